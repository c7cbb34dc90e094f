# %% [markdown]
# # Which inputs matter?
#
# Nobody knows a hub's inputs exactly. The transfer share comes from a survey, the flow control is a policy, and the weights are a matter of taste.
# So before we trust an optimum, we change one input at a time, solve again, and see how far the optimum moves.

# %% tags=["parameters"]
scenario = ""  # a scenario file; empty for the paper's case
arrivals = None  # a table's path, in place of the scenario's arrivals
period = None  # a time like "17:00"; None for the most crowded period
service = None  # a service's name; None for the busiest
changes = {}  # any other key of the scenario, like {"initial_queue": 200}
# Below, None keeps the scenario's value. Numbers in the text do not follow a change.
transfer_share = None  # k_r: share of arriving passengers who take the metro
flow_control = None  # μ: share of the places kept for later stations
train_cost = None  # γ: weight on each train an hour
target = None  # P*: the matching degree to aim at
platform_capacity = None  # E: the most people who can safely wait

# %% tags=["hide-input"]
import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import urtlib

inputs = {
    "transfer_share": transfer_share,
    "flow_control": flow_control,
    "train_cost": train_cost,
    "target": target,
    "platform_capacity": platform_capacity,
}
case = urtlib.load(scenario, arrivals=arrivals, changes=[inputs, changes])

# %%
focus = urtlib.focus(case, period=period, service=service)
day, line = focus.day, focus.service
options = {"period": focus.period, "progress": False}
print(day.scenario.name, focus.period.when, sep=", ")

# %% [markdown]
# ## The transfer share
#
# `urtlib.load` takes a hub and some changes, and gives the hub that editing the scenario would give. So a loop over the transfer share $k_r$ takes a few lines.

# %%
shares = [0.4, 0.5, 0.6, 0.7]
rows = []
for share in shares:
    changed = urtlib.load(day, changes={"transfer_share": share})
    choice = urtlib.optimise(changed, period=focus.period).periods[0]
    best = choice.best.service(line.name)
    rows.append((share, choice.current.matching_degree, best.headway_s, best.dwell_s))

columns = ["transfer_share", "matching_degree", "headway_s", "dwell_s"]
by_hand = pd.DataFrame(rows, columns=columns)

# %% [markdown]
# `urtlib.sweep` does the same for any keys, and for every service.

# %% [markdown] tags=["hub"]
# In a quiet period, the best headway can jump to the shortest allowed. To meet the target there would take such long waits that the fitness gives up the target, and trains cost it nothing.

# %%
by_share = urtlib.sweep(day, {"transfer_share": shares}, **options)
of_our_line = by_share.table[by_share.table.service == line.name]
assert np.allclose(of_our_line[columns], by_hand)
urtlib.show(by_share, download="by-transfer-share")

# %% [markdown] tags=["paper"]
# The share matters a great deal. At 0.4, today's timetable is almost on target, and at the paper's 0.7 it is far short. The optimum's headway falls from 262 s
# to 150 s, while its dwell never leaves the shortest allowed.

# %% [markdown]
# ## The flow control
#
# The flow control $\mu$ takes places away from each train, just as the transfer share adds people. Given two keys, `sweep` tries every pair of their values, and draws a map.

# %% alt="A grid of transfer shares and flow controls, with the best headway written in each cell." caption="The best headway for each pair of inputs. Lighter cells have shorter headways, and so more trains."
both = {"transfer_share": shares, "flow_control": [0.3, 0.4, 0.5, 0.6]}
urtlib.sweep(day, both, **options).plot(service=line.name)
plt.show()

# %% [markdown] tags=["paper"]
# Equal headways lie along a diagonal. In this grid, the optimum depends on little but the ratio $k_r / (1 - \mu)$, which sets the people who want a train against the places that it may
# give them. So an error in one input can hide an error in the other.

# %% [markdown]
# ## The cost of a train
#
# [Chapter 7](07-optimum.ipynb#what-the-fitness-rewards) found that the paper's fitness cannot see what a train costs. The key `train_cost` adds a weight $\gamma$
# for each train an hour, over all services:
#
# $$
# \text{fitness} = \varphi\,\lvert P - P^* \rvert + \delta\,\bar w + \beta\,\bar R + \gamma \sum_i \frac{3600}{I_i}.
# $$
#
# If nothing else changes, one more train an hour is then worth running only if it cuts the mean wait by $\gamma / \delta$ seconds.

# %% alt="The best headway against the cost of a train, with a line for each service." caption="The best headway for each cost of a train. Where a line is flat, the target or a limit, such as the platform's capacity, holds the plan in place."
costs = [0, 0.005, 0.01, 0.015, 0.02, 0.025, 0.03]
by_cost = urtlib.sweep(day, {"train_cost": costs}, **options)
by_cost.plot()
plt.show()

# %% [markdown] tags=["paper"]
# A small cost changes nothing. Above that, the optimum trades trains for longer dwells, until the platform can hold no more of the crowd that gathers in one headway.
#
# ## Did the paper's authors have a cost in mind?
#
# That was our calibrated case. With the paper's inputs as printed, fewer people want Line 2, and the platform allows longer headways. We set the optimum for three costs beside the paper's own plan.

# %% tags=["paper"]
three_costs = {"train_cost": [0, 0.015, 0.025]}
printed = urtlib.sweep("hongqiao-printed", three_costs, period="18:00", progress=False)
papers = urtlib.evaluate("hongqiao-printed", period="18:00", headway_s=355, dwell_s=40)

optima = printed.table.assign(plan="optimum")
side_by_side = pd.concat([optima, papers.table.assign(plan="the paper's")])
measures = ["plan", "train_cost", "headway_s", "dwell_s", "trains", "mean_wait_s"]
urtlib.show(side_by_side[measures], "The evening peak, as printed.")

# %% [markdown] tags=["paper"]
# With no cost, the optimum is a train every 158 s with a 20 s dwell. At a cost of 0.025 it is 348 s with 38 s, and runs the same 10 trains as the paper's plan of 355 s with 40 s.
# At that cost, one train an hour is worth 17 s of mean wait, and the calibrated case runs 11 trains.
#
# So the paper's plan is close to what an operator who pays for trains would choose, and the paper does name saving cost as one of its aims. This is the fairest account of its answer that we have.
# But we chose that cost with the answer in view, and the paper's Eq. 24 has no such term. We cannot know that its authors meant one.
# To try other ideas of what they meant, you can [change the method](own-method.ipynb) itself.

# %% [markdown]
# ## What we learned
#
# An optimum that is exact to the second is only as certain as its inputs. A sweep shows which inputs are worth measuring with care, and which weights an operator has to decide on.
#
# ## Exercise
#
# Does the optimum depend on how quickly people board? Try a few values of `boarding_per_door_per_s`.

# %% tags=["solution"]
speeds = {"boarding_per_door_per_s": [1, 1.5, 2]}
by_speed = urtlib.sweep(day, speeds, **options).table
of_our_line = by_speed[by_speed.service == line.name]
urtlib.show(of_our_line[[*speeds, "headway_s", "dwell_s"]], line.name)

# %% [markdown] tags=["solution"]
# Where the doors are the limit, quicker boarding adds places to each train. The optimum then shortens the dwell, or runs fewer trains, to keep the matching degree on target.
