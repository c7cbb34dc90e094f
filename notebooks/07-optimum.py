# %% [markdown]
# # Is the optimum a good plan?
#
# A plan is two whole numbers, each in a short range. So we need no search at all: we can score every plan, and take
# the best. Then we look at what the winner does, and ask whether an operator would want it.

# %% tags=["parameters"]
scenario = ""  # a scenario file; empty for the paper's case

# %% tags=["hide-input"]
from itertools import product

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import urtlib

# %% [markdown]
# ## Score every plan
#
# We list each headway with each dwell, a plan to a row, and work out its usable places and its matching degree as in
# chapters 2 and 3.

# %%
focus = urtlib.focus(scenario)
hub, period, line = focus.hub, focus.period, focus.service
print(focus.summary)

headways_s = range(line.headway_range_s[0], line.headway_range_s[1] + 1)
dwells_s = range(line.dwell_range_s[0], line.dwell_range_s[1] + 1)
plans = pd.DataFrame(product(headways_s, dwells_s), columns=["headway_s", "dwell_s"])

# %%
free_share = line.max_load_factor - line.load_on_arrival
room = line.train_capacity * free_share + line.alighting_per_train
open_s = np.maximum(plans.dwell_s - line.door_time_s, 0)
through_doors = line.doors * line.boarding_per_door_per_s * open_s
places = np.minimum(room, through_doors) * (1 - line.flow_control)
capacity = places * period.length_s / plans.headway_s

plans["trains"] = np.maximum(period.length_s // plans.headway_s, 1)
plans["matching_degree"] = (period.demand / capacity).fillna(0)

# %% [markdown]
# The queue is that of chapter 4, run for all plans at once. A plan with fewer trains stops earlier than the others.

# %%
rate = period.demand / period.length_s + line.other_passengers_per_s
left_behind = np.full(len(plans), float(line.initial_queue))
all_left_behind = np.zeros(len(plans))
peak = np.zeros(len(plans))
for train in range(1, plans.trains.max() + 1):
    runs = train <= plans.trains
    waiting = left_behind + rate * plans.headway_s
    peak[runs] = np.maximum(peak, waiting)[runs]
    left_behind[runs] = np.maximum(waiting - places, 0)[runs]
    all_left_behind[runs] += left_behind[runs]

plans["stranded"] = left_behind
plans["overflow"] = np.maximum(peak - line.platform_capacity, 0).round(6)

# %% [markdown]
# Now the fitness, and the ranking. Plans that keep the platform within its capacity come first, and among them the lowest
# fitness wins.

# %%
mean_left_behind = all_left_behind / plans.trains
extra_wait_s = mean_left_behind / rate if rate > 0 else 0
plans["mean_wait_s"] = plans.headway_s / 2 + extra_wait_s

weights = period.objective
off_target = (plans.matching_degree - weights.target).abs()
terms = pd.DataFrame({"matching": weights.matching_weight * off_target})
terms["waiting"] = weights.waiting_weight * plans.mean_wait_s
terms["stranding"] = weights.stranding_weight * mean_left_behind
plans["fitness"] = terms.sum(axis=1)

ranking = plans.sort_values(["overflow", "fitness"])
urtlib.show(ranking.drop(columns="overflow"), "All plans, the best first.", rows=5)

# %% [markdown]
# The library agrees on every plan, and its search picks the same winner. For several services there are too many
# combinations to list, and [the search](methods.md#the-hourly-search) then proves its answer without listing them.

# %%
assert np.allclose(plans.fitness, urtlib.every_plan(hub, period=period).fitness)

optimisation = urtlib.optimise(hub, period=period)
choice = optimisation.periods[0]
assert np.isclose(ranking.fitness.iloc[0], choice.best.fitness)
choice.best

# %% [markdown] tags=["paper"]
# ## Where the paper's plan stands
#
# The paper advises a train every 355 s with a 40 s dwell. We count the feasible plans that score lower, in
# [both scenarios](08-ledger.ipynb#two-tables-that-disagree).

# %% tags=["paper"]
cases = {"As calibrated": "hongqiao", "As printed": "hongqiao-printed"}
rivals, counts = {}, {}
for name, case in cases.items():
    papers_plan = urtlib.evaluate(case, period="18:00", headway_s=355, dwell_s=40)
    every = urtlib.every_plan(case, period="18:00")
    better = every[every.feasible & (every.fitness < papers_plan.fitness)]
    counts[name] = {"all plans": len(every), "better than the paper's": len(better)}
    rivals[name] = every
pd.DataFrame(counts)

# %% tags=["paper"] alt="Map of the fitness at Hongqiao, as calibrated. The paper's plan lies on the light band, far from the optimum at its other end."
ax = urtlib.optimise("hongqiao", period="18:00").periods[0].plot()
ax.plot(355, 40, "P", color="black", markersize=9, markeredgecolor="white")
ax.text(345, 43, "Paper", ha="right", backgroundcolor="white")
plt.show()

# %% [markdown] tags=["paper"]
# That map is as calibrated. The paper's plan lies on the light band, where the matching degree is on target. It is just inside the
# stripes, though as printed it fits the platform (chapter 6). But the fitness keeps falling along
# that band, all the way to its far end: a train every 150 s with a 20 s dwell. That is 24 trains an hour, where the
# paper runs 10.
#
# We can follow the band by taking the best dwell for each headway. The two scenarios then tell one story.

# %% tags=["paper"] alt="The lowest fitness at each headway, in both scenarios. The paper's plan lies on the curves, which fall further towards short headways."
ax = urtlib.canvas()
for (name, every), dashes in zip(rivals.items(), ["-", "--"], strict=True):
    lowest = every.groupby("headway_s").fitness.min()
    ax.plot(lowest, dashes, linewidth=1, label=name)
    ax.plot(lowest.idxmin(), lowest.min(), "o", color=ax.lines[-1].get_color())

final = urtlib.paper_table(10).iloc[-1]
ax.plot(final.headway_s, final.fitness, "kP", markersize=9)
ax.text(final.headway_s - 10, final.fitness + 0.01, "The paper's plan", ha="right")
ax.text(140, 0.08, "The optima")
ax.set(xlabel="Headway (s)", ylabel="Fitness (lower is better)", ylim=(0, None))
ax.legend(loc="lower right")
plt.show()

# %% [markdown] tags=["paper"]
# The cross is the fitness that the paper prints. It found about the best dwell for its headway, and not the best headway.

# %% [markdown]
# ## What the fitness rewards
#
# The paper means its first term, $\varphi\,\lvert P - P^* \rvert$, to hold down cost: more trains bring more places, and
# places that nobody uses push $P$ below its target. But where the doors limit boarding, a plan can dodge that charge.
#
# 1. It runs more trains, which shortens the wait.
# 2. It cuts each train's dwell, so that fewer people can board. The extra places vanish, and $P$ moves back up towards its target.
#
# Many trains with short dwells then look as thrifty as a few with long ones. The fitness counts places, but an
# operator pays for trains.
#
# The weights only decide how far this goes. Here we multiply one weight at a time by a factor, and list the winner's
# headway in seconds.

# %%
factors = [0.01, 0.1, 1, 10, 100]
winners_headway_s = pd.DataFrame(index=pd.Index(factors, name="factor"))
least_overflow = plans.overflow == plans.overflow.min()
for term in terms:
    for factor in factors:
        reweighted = terms[least_overflow].copy()
        reweighted[term] *= factor
        winner = reweighted.sum(axis=1).idxmin()
        winners_headway_s.loc[factor, term] = plans.headway_s[winner]
winners_headway_s.astype(int)

# %% [markdown] tags=["paper"]
# At Hongqiao as calibrated, only the balance between matching and waiting matters. Favour waiting, and the winner runs as many trains
# as are allowed. Favour matching, and it stays where it is. The stranding weight does nothing, since good plans strand nobody.
# None of these weights brings the winner near the paper's plan.

# %% [markdown]
# ## Trains against waiting
#
# So we ask the operator's question: what does each extra train buy? First we fix what must hold. A plan **serves
# everyone** if it strands nobody and keeps the platform within its capacity. Then, for each number of trains, we take the
# shortest wait among such plans. An empty table would mean that no plan in range serves everyone.

# %%
serves_everyone = (plans.stranded < 1e-6) & (plans.overflow == 0)
by_wait = plans[serves_everyone].sort_values(["trains", "mean_wait_s", "dwell_s"])
tradeoff = by_wait.drop_duplicates("trains")[["trains", "headway_s", "mean_wait_s"]]

fewest_trains = min(tradeoff.trains, default=None)
assert fewest_trains == choice.fewest_trains[line.name]
urtlib.show(tradeoff, rows=6, download="hourly-tradeoff")

# %% [markdown]
# Once nobody is left behind, the wait is half a headway, so halving it takes twice the trains. The table counts whole
# trains, and so favours a headway that just fails to fit one more into the period. The figure counts fractions of a train too.
#
# It marks one more plan. The **lean plan** is the longest headway, no longer than today's, that serves everyone and meets the
# target. A period in which no plan does both has none.

# %% alt="Mean wait against trains an hour, with today's plan, the optimum and the lean plan marked."
optimisation.plot()
plt.show()

# %% [markdown] tags=["paper"]
# As calibrated, 11 trains serve everyone, against the optimum's 24. As printed, 8 do, against 22.

# %% [markdown]
# ## The whole hub
#
# For a real decision, the library takes all the services together, in every period that is above the target. In its table,
# *current* is today's plan, *best* has the lowest fitness, and *lean* is the one that we would run.

# %%
urtlib.show(urtlib.optimise(focus.day), rows=15, download="plans")

# %% [markdown] tags=["paper"]
# These hours were picked by the capacities of Table 7. But to score a plan we need its headway and dwell, and the paper gives
# today's for the evening alone. We apply them to every hour. So outside the peak, the matching degree of *current* is not
# Table 7's, and may even be below the target.

# %% [markdown]
# ## What we learned
#
# An optimum is only as good as its objective, and this one cannot see what trains cost. It is better to fix what must
# hold, that nobody is stranded and the platform is safe, and then to choose a point on the curve of trains against waiting.
#
# ## Exercise
#
# The depot can spare three more trains than run today. Which plans are the best within that limit? An overflow above zero
# means that even they overfill the platform.

# %% tags=["solution"]
most_trains = choice.current.trains + 3
affordable = ranking[ranking.trains <= most_trains]
urtlib.show(affordable, rows=3)
