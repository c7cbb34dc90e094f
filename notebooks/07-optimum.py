# %% [markdown]
# # Is the optimum a good plan?
#
# A plan is two whole numbers, each in a short range. So we need no search at all: we can score every plan, and take
# the best. Then we look at what the winner does, and ask whether an operator would want it.

# %% tags=["parameters"]
scenario = ""  # a scenario file; empty for the paper's case
arrivals = None  # a table's path, in place of the scenario's arrivals
period = None  # a time like "17:00"; None for the most crowded period
service = None  # a service's name; None for the busiest
changes = {}  # any other key of the scenario, like {"initial_queue": 200}
# Below, None keeps the scenario's value. Numbers in the text do not follow a change.
transfer_share = None  # k_r: share of arriving passengers who take the metro
train_cost = None  # γ: weight on each train an hour
waiting_weight = None  # δ: weight on each second of mean wait
platform_capacity = None  # E: the most people who can safely wait
headway_range_s = None  # [I_min, I_max]: the headways allowed, in seconds
dwell_range_s = None  # [t_min, t_max]: the dwells allowed, in seconds

# %% tags=["hide-input"]
import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import urtlib

inputs = {
    "transfer_share": transfer_share,
    "train_cost": train_cost,
    "waiting_weight": waiting_weight,
    "platform_capacity": platform_capacity,
    "headway_range_s": headway_range_s,
    "dwell_range_s": dwell_range_s,
}
case = urtlib.load(scenario, arrivals=arrivals, changes=[inputs, changes])

# %% [markdown]
# ## Score every plan
#
# The library lists each headway with each dwell, and the whole trains that fit into the period. For all those plans at once, we work
# out the usable places and the matching degree, as in chapters 2 and 3.

# %%
focus = urtlib.focus(case, period=period, service=service, lesson=True)
hub, period, line = focus.hub, focus.period, focus.service
print(focus.summary)

every_plan = urtlib.every_plan(hub, period=period)
plans = every_plan[["headway_s", "dwell_s", "trains"]].copy()

# %%
free_share = line.max_load_factor - line.load_on_arrival
room = line.train_capacity * free_share + line.alighting_per_train
open_s = plans.dwell_s - line.door_time_s
through_doors = line.doors * line.boarding_per_door_per_s * open_s
places = np.minimum(room, through_doors) * (1 - line.flow_control)
capacity = places * period.length_s / plans.headway_s
matching_degree = period.demand / capacity

# %% [markdown]
# The queue is that of chapter 4. A plan with fewer trains stops earlier than the others. A plan's overflow is the number of
# people by which its largest crowd exceeds the platform's capacity.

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

plans["stranded"] = left_behind.round(6)
plans["overflow"] = np.maximum(peak - line.platform_capacity, 0).round(6)

# %% [markdown]
# Now we can compute the fitness of every plan, and check it against the library's.

# %%
mean_left_behind = all_left_behind / plans.trains
plans["mean_wait_s"] = plans.headway_s / 2 + mean_left_behind / rate

weights = period.objective
off_target = abs(matching_degree - weights.target)
plans["fitness"] = weights.matching_weight * off_target
plans["fitness"] += weights.waiting_weight * plans.mean_wait_s
plans["fitness"] += weights.stranding_weight * mean_left_behind
plans["fitness"] += weights.train_cost * 3600 / plans.headway_s
assert np.allclose(plans.fitness, every_plan.fitness)

# %% [markdown]
# Then we rank the plans. Those with no overflow come first, and among them the lowest fitness wins. The library's search picks the same winner.
#
# A hub's services share one fitness, and have too many combinations to list. [The search](methods.md#the-hourly-search) then finds the optimum
# without listing them. So we rank by the fitness of the whole hub, in which any other services run their part of that optimum.

# %%
optimisation = urtlib.optimise(focus.day, period=period)
choice = optimisation.periods[0]
in_the_hub = urtlib.every_plan(
    focus.day, period=period, service=line.name, others=choice.best
)
ranking = plans.assign(fitness=in_the_hub.fitness).sort_values(["overflow", "fitness"])
assert np.isclose(ranking.fitness.iloc[0], choice.best.fitness, atol=choice.gap)
urtlib.show(ranking, "All plans, with the best first.", rows=5)

# %% [markdown] tags=["paper"]
# The optimum is a train every 150 s with a 20 s dwell. That is 24 trains in the hour, where the paper runs 10.

# %% [markdown] tags=["paper"]
# ## Where the paper's plan stands
#
# The paper calls a train every 355 s with a 40 s dwell its optimum. Perhaps its authors had a limit on trains in mind, and the inputs that we fitted might be
# unfair to them. So we start with a test that allows for both. So far we have worked the case [as calibrated](paper-inputs.ipynb#the-tables-do-not-agree). Now we take it as printed, with
# the inputs of the paper's Tables 8 and 9 unchanged, and allow no more whole trains in the hour than its own plan runs.

# %% tags=["paper"]
plan = {"period": "18:00", "headway_s": 355, "dwell_s": 40}
papers = urtlib.evaluate("hongqiao-printed", **plan)
as_printed = urtlib.every_plan("hongqiao-printed", period="18:00")

rivals = as_printed[as_printed.feasible & (as_printed.trains <= papers.trains)]
better = rivals[rivals.fitness < papers.fitness].sort_values("fitness")
no_more_often = better[better.headway_s >= 355]
compared = {
    "The paper's": papers.table.iloc[0],
    "The best of its rivals": better.iloc[0],
    "The best that runs no more often": no_more_often.iloc[0],
}
columns = ["headway_s", "dwell_s", "trains", "mean_wait_s", "fitness"]
urtlib.show(pd.DataFrame(compared).T[columns].rename_axis("plan"), "As printed.")

# %% [markdown] tags=["paper"]
# The best rival is a train every 328 s with a 36 s dwell. It fits the same 10 whole trains into the hour, and shortens the mean wait from 177.5 s to 164.0 s. That gain is small, and comes from running a little more often.
# A plan that runs no more often than the paper's gains no waiting at all, and wins only by lying nearer the target.

# %% tags=["paper"] alt="Plans that run no more trains than the paper's, by headway and fitness. A cluster of them lies below the paper's plan." caption="Feasible plans with no more trains than the paper's, as printed. Each blue dot has a lower fitness than the paper's plan. Each V is one dwell. Plans with a far worse fitness are off the top."
ax = urtlib.canvas()
ax.plot(rivals.headway_s, rivals.fitness, ".", color="lightgrey", label="Worse")
ax.plot(better.headway_s, better.fitness, ".", label="Better")
ax.plot(355, papers.fitness, "kP", markersize=10, label="The paper's plan")
ax.set(xlabel="Headway (s)", ylabel="Fitness (lower is better)", ylim=(0.24, 0.34))
compact = {"columnspacing": 1, "handletextpad": 0, "frameon": False}
ax.figure.legend(loc="outside lower center", ncols=3, **compact)
plt.show()

# %% tags=["paper"]
found = {
    "With no more whole trains": len(better),
    "Of those, with no shorter a headway": len(no_more_often),
}
urtlib.show(pd.Series(found), "Plans that beat the paper's.")

# %% [markdown] tags=["paper"]
# In all, 118 such plans beat the paper's, and 32 of them run no more often. The count depends on our reading of the fitness, and the gains are small. So the paper's plan is
# not the optimum, but it is a good plan for its number of trains.
#
# As calibrated, this test cannot be made, since every plan with so few trains lets the platform overflow, and so does the paper's.
# Without a limit on trains, many plans are better in both versions of the case.

# %% tags=["paper"]
counts = pd.DataFrame(columns=["all plans", "feasible and better"], dtype=int)
for version, name in ("As printed", "hongqiao-printed"), ("As calibrated", "hongqiao"):
    every = urtlib.every_plan(name, period="18:00")
    is_better = every.fitness < urtlib.evaluate(name, **plan).fitness
    counts.loc[version] = len(every), (every.feasible & is_better).sum()
urtlib.show(counts.rename_axis("version"))

# %% tags=["paper"] alt="Map of the fitness at Hongqiao, as calibrated. The paper's plan lies in the light valley, far from the optimum at its other end." caption="The map of chapter 4, as calibrated, with the paper's plan as a cross. That plan is in the light valley, but the fitness keeps falling along the valley towards short headways. The cross lies in the stripes only under our calibration."
ax = urtlib.optimise("hongqiao", period="18:00").periods[0].plot()
ax.plot(355, 40, "P", color="black", markersize=9, markeredgecolor="white")
ax.text(345, 43, "Paper", ha="right", backgroundcolor="white")
plt.show()

# %% [markdown]
# ## What the fitness rewards
#
# The paper means the first term of its fitness, $\varphi\,\lvert P - P^* \rvert$, to hold down cost. More trains bring more places, and
# places that nobody uses push the matching degree below its target. But where the doors limit boarding, a plan can dodge that charge:
#
# 1. It runs more trains, which shortens the wait.
# 2. It cuts each train's dwell, so that fewer people can board. The unused places vanish, and the matching degree is on target again.
#
# Many trains with short dwells then look as thrifty as a few trains with long dwells. The fitness counts places, but an
# operator pays for trains.
#
# ## Trains against waiting
#
# So we ask the operator's question: what does each extra train buy? We keep only the plans that carry everyone, which means that they strand nobody and
# have no overflow. For each number of whole trains, we then take the shortest wait.

# %%
carries_everyone = (plans.stranded == 0) & (plans.overflow == 0)
by_wait = plans[carries_everyone].sort_values(["trains", "mean_wait_s", "dwell_s"])
tradeoff = by_wait.drop_duplicates("trains")[["trains", "headway_s", "mean_wait_s"]]
urtlib.show(tradeoff, "Plans that carry everyone.", rows=6, download="hourly-tradeoff")

# %% [markdown]
# Once nobody is left behind, the wait is half a headway. So it takes twice the trains to halve the wait.
#
# An operator might well run the plan with the fewest trains: the longest headway that carries everyone and meets the target. The library looks for
# that plan too, and never gives it a longer headway than today's.

# %% alt="Mean wait against trains an hour, with today's plan, the optimum and the plan with the fewest trains marked." caption="The shortest mean wait for each headway, shown as trains an hour. The curve flattens, so each further train buys less than the one before."
optimisation.plot(service=line.name)
plt.show()

# %% [markdown] tags=["hub"]
# Several headways fit the same number of whole trains into a period. The table above has the shortest of them. The plan with the fewest trains has the longest that carries everyone, and so do the tables of `urt optimise`.

# %% [markdown] tags=["paper"]
# The table's first row and the diamond run the same number of whole trains. The row has the shortest headway that gives this number, and
# the diamond has the longest that still carries everyone. As calibrated, 11 trains carry everyone, against the optimum's 24. As printed, 8 trains do, against the optimum's 22.

# %% [markdown] tags=["hub", "if-short-periods"]
# ## The whole hub
#
# The library also takes all the services together, in every period that is above the target.

# %% tags=["hub", "if-short-periods"]
urtlib.show(urtlib.optimise(urtlib.focus(case).day), rows=15, download="plans")

# %% [markdown]
# ## What we learned
#
# An optimum is only as good as its objective, and this objective cannot see what trains cost. It is better to demand that nobody is
# stranded and that the platform is safe, and then to choose a point on the curve of trains against waiting. Or one can
# [put a price on the trains](sensitivity.ipynb#the-cost-of-a-train).

# %% [markdown] tags=["paper"]
# At one such price, which we chose in hindsight, the optimum [comes close to the paper's plan](sensitivity.ipynb#did-the-papers-authors-have-a-cost-in-mind).

# %% [markdown]
# ## Exercise
#
# The depot can spare three more trains than run today. Which plans are the best within that limit?

# %% tags=["solution"]
most_trains = choice.current.service(line.name).trains + 3
affordable = ranking[ranking.trains <= most_trains]
urtlib.show(affordable, rows=3)

# %% [markdown] tags=["solution"]
# The ranking is already in order, so we only drop the plans that need too many trains.

# %% [markdown] tags=["solution", "paper"]
# The best of them runs 11 trains, every 301 s, with a 35 s dwell. It carries everyone with under half of the optimum's trains.
