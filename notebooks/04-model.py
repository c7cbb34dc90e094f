# %% [markdown]
# # What makes one plan better than another?
#
# A **plan** gives a service one headway and one dwell for a period. To compare plans, we follow the queue on the
# platform from train to train, and then sum up each plan in one number.

# %% tags=["parameters"]
scenario = ""  # a scenario file; empty for the paper's case
arrivals = None  # a table's path, in place of the scenario's arrivals
period = None  # a time like "17:00"; None for the most crowded period
service = None  # a service's name; None for the busiest
changes = {}  # any other key of the scenario, like {"initial_queue": 200}
headway_s = None  # I: the headway to try, in seconds; None for today's
dwell_s = None  # t: the dwell to try, in seconds; None for today's
# Below, None keeps the scenario's value. Numbers in the text do not follow a change.
transfer_share = None  # k_r: share of arriving passengers who take the metro
other_passengers_per_s = None  # v: people a second from the street
matching_weight = None  # φ: weight on missing the target
waiting_weight = None  # δ: weight on each second of mean wait
stranding_weight = None  # β: weight on each person left behind

# %% tags=["hide-input"]
import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import urtlib

inputs = {
    "transfer_share": transfer_share,
    "other_passengers_per_s": other_passengers_per_s,
    "matching_weight": matching_weight,
    "waiting_weight": waiting_weight,
    "stranding_weight": stranding_weight,
}
case = urtlib.load(scenario, arrivals=arrivals, changes=[inputs, changes])

# %% [markdown]
# We start with today's plan, for the same service and period as before. To try another, set `headway_s` and `dwell_s` above.

# %%
focus = urtlib.focus(case, period=period, service=service, lesson=True)
hub, period, line = focus.hub, focus.period, focus.service
print(focus.summary)

plan = urtlib.evaluate(hub, period=period, headway_s=headway_s, dwell_s=dwell_s)
headway_s, dwell_s = plan.services[0].headway_s, plan.services[0].dwell_s

# %% [markdown]
# ## The queue
#
# The paper spreads a period's transfers evenly over its length $T$. Other passengers, who come from the street, add
# $v$ a second. So people reach the platform at a steady rate:
#
# $$
# a = \frac{F\,k_r\,k_i}{T} + v.
# $$
#
# In one headway, $aI$ of them gather. Everything depends on whether they fit into one train's $c$ usable places.

# %%
places = plan.services[0].places  # as in chapter 2

transfers = period.passengers * period.transfer_share * line.share
rate = transfers / period.length_s + line.other_passengers_per_s
gathering = rate * headway_s
found = {"People who gather in one headway": gathering, "Usable places": places}
urtlib.show(pd.Series(found).round())

# %% [markdown] tags=["paper"]
# They do not fit: 1,355 people gather for 814 places. So every train leaves more people behind than the one before.

# %% alt="People on the platform through the period. The count climbs between trains, and drops when each one leaves." caption="The crowd climbs while people arrive, and drops when a train leaves. If a drop does not reach zero, that train has left people behind."
plan.plot()
plt.show()

# %% [markdown]
# We can compute the corners of that line. The period has $m$ whole headways, with a train at the end of each. Train $j$ finds
# $W_j$ people waiting: the newcomers, and the $R_{j-1}$ whom the train before left behind. It takes as many as it can, and
# leaves $R_j$:
#
# $$
# \begin{aligned} W_j &= R_{j-1} + aI, \\ R_j &= \max(W_j - c,\ 0). \end{aligned}
# $$
#
# The people whom the period's last train leaves behind are **stranded**.

# %%
left_behind = line.initial_queue
rows = []
for train in range(1, plan.trains + 1):
    waiting = left_behind + gathering
    left_behind = max(waiting - places, 0)
    rows.append({"train": train, "waiting": waiting, "left_behind": left_behind})

queue = pd.DataFrame(rows)
assert np.allclose(queue.left_behind, plan.services[0].table.left_behind)
urtlib.show(queue)

# %% [markdown] tags=["paper"]
# The hour's last train strands 4,324 people. This queue is our reading of the paper's Eq. 8 to 16, which we cannot
# follow to the letter. [A page after this chapter](paper-departures.md) says where we differ from them, and why.

# %% [markdown]
# ## The wait
#
# A newcomer waits half a headway on average for the next train. Anyone whom that train leaves behind waits a whole
# headway more. We add up both kinds of waiting, and divide by everyone who came:
#
# $$
# \bar w = \frac{\sum_j \left( aI \cdot I/2 + R_j I \right)}{a I m}.
# $$

# %%
newcomers = gathering * plan.trains
first_wait_s = headway_s / 2
further_wait_s = queue.left_behind.sum() * headway_s / newcomers
mean_wait_s = first_wait_s + further_wait_s
waits_s = {
    "For the first train": first_wait_s,
    "After being left behind": further_wait_s,
    "In all": mean_wait_s,
}
urtlib.show(pd.Series(waits_s).round(1), "The mean wait (s).")

# %% [markdown] tags=["paper"]
# The mean wait is 1,010 s, or more than a quarter of an hour. Most of it comes from being left behind.

# %% [markdown]
# ## The fitness
#
# The paper has two aims: a matching degree $P$ near its target $P^*$ (Eq. 17), and a short wait $\bar w$ (Eq. 18). To discourage
# a crowded platform, it adds a penalty on $\bar R$, the number of people whom the average train leaves behind. It gives each of the three a
# weight, and calls the sum the **fitness** (Eq. 24):
#
# $$
# \text{fitness} = \varphi\,\lvert P - P^* \rvert + \delta\,\bar w + \beta\,\bar R.
# $$
#
# Despite the name, lower is better. To score a plan means to compute its fitness. The paper puts no price on the trains themselves. A scenario can do so with
# `train_cost`, a fourth weight $\gamma$ on the trains an hour, which is zero unless you set it.

# %%
weights = period.objective
off_target = abs(plan.matching_degree - weights.target)

terms = pd.DataFrame(columns=["value", "weight"], dtype=float).rename_axis("term")
terms.loc["Distance from the target"] = off_target, weights.matching_weight
terms.loc["Mean wait (s)"] = mean_wait_s, weights.waiting_weight
terms.loc["Mean left behind"] = queue.left_behind.mean(), weights.stranding_weight
terms.loc["Trains an hour"] = 3600 / headway_s, weights.train_cost
terms["value × weight"] = terms.value * terms.weight
fitness = terms["value × weight"].sum()
urtlib.show(terms.map("{:.4g}".format))

# %% [markdown]
# The fitness is the sum of the last column. A low fitness is not enough, though. A plan is **feasible** only if its headway and dwell
# are whole seconds within the ranges allowed, and no crowd $W_j$ is more than the platform can safely hold
# (Eq. 19, 20, 21 and 23). The library scores the plan as we did, and says whether it is feasible.

# %% [markdown] tags=["hub", "if-shared-platform"]
# Some of this hub's services share a platform. The hourly model cannot add up their crowds, since it does not know when each train leaves. So here and in the next chapters, a feasible plan may still overflow.
# [The answer](index.ipynb) does add the crowds up.

# %%
assert np.isclose(plan.mean_wait_s, mean_wait_s)
assert np.isclose(plan.fitness, fitness)
plan

# %% [markdown]
# ## Every plan at a glance
#
# A plan is only two numbers, so we can draw the fitness of all plans as a map. Capacity grows towards the top left,
# with more trains and longer dwells.

# %% [markdown] tags=["hub", "if-several-services"]
# The map shows the fitness of the whole hub. Any other services run their part of the hub's optimum.

# %% alt="Map of the fitness over all headways and dwells, with today's plan and the optimum marked." caption="The fitness of every plan, where light is good. The optimum is the feasible plan with the lowest fitness. Stripes cover any plans that let the platform overflow."
urtlib.optimise(focus.day, period=period).periods[0].plot(service=line.name)
plt.show()

# %% [markdown] tags=["paper"]
# The good plans lie in a light valley, along whose lower edge the matching degree is on target. Below the valley, trains leave people behind.
# Above it, they have places that nobody uses, which the fitness punishes too.

# %% [markdown]
# ## What we learned
#
# A plan's worth comes down to one comparison, of the people who gather with the usable places, and to one number, the fitness.
# At a hub with several services, each has its own queue. They share one matching degree, and their waits are averaged over their passengers.
# You can now try plans yourself in [the explorer](11-explorer.ipynb).
#
# ## Exercise
#
# Keep the headway, but give every train the longest dwell allowed. How many people are stranded then?

# %% tags=["solution"]
longest_s = line.dwell_range_s[1]
longer = urtlib.evaluate(hub, period=period, headway_s=headway_s, dwell_s=longest_s)
stranded = {"With this dwell": plan.stranded, "With the longest": longer.stranded}
urtlib.show(pd.Series(stranded).round(), "People stranded.")

# %% [markdown] tags=["solution"]
# A longer dwell adds usable places as long as the doors are the limit. Once a train can take all who gather in one headway, the queue stops growing.

# %% [markdown] tags=["solution", "paper"]
# At Hongqiao the longer dwell alone strands nobody. But the crowd that gathers in one headway is still too large for the platform, so the
# metro needs more trains as well.
