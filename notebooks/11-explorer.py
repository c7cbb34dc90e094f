# %% [markdown]
# # Explorer
#
# What happens if you run more trains, hold the doors open longer, or the crowd grows? Move a slider, with the mouse or the
# arrow keys, and [the hourly model](04-model.ipynb) answers. The period is the most crowded one, as in the chapters.

# %% tags=["parameters"]
scenario = ""  # a scenario file; empty for the paper's case
arrivals = None  # a table's path, in place of the scenario's arrivals
period = None  # a time like "17:00"; None for the most crowded period
service = None  # a service's name; None for the busiest
changes = {}  # any other key of the scenario, like {"initial_queue": 200}
# Below, None keeps the scenario's value. Numbers in the text do not follow a change.
transfer_share = None  # k_r: share of arriving passengers who take the metro
target = None  # P*: the matching degree to aim at
train_cost = None  # γ: weight on each train an hour
platform_capacity = None  # E: the most people who can safely wait

# %% tags=["hide-input"]
import urtlib

inputs = {
    "transfer_share": transfer_share,
    "target": target,
    "train_cost": train_cost,
    "platform_capacity": platform_capacity,
}
case = urtlib.load(scenario, arrivals=arrivals, changes=[inputs, changes])

# %%
print(urtlib.focus(case, period=period, service=service).summary)
urtlib.explore(case, period=period, service=service)

# %% [markdown]
# On the map, light is a good (low) fitness, stripes mean that the platform overflows, and the ring is your plan. The
# buttons jump to the marked plans.
#
# Try to strand nobody, and to keep the largest crowd within the platform's capacity, with as few trains as you can. Does the optimum
# use that few? Then change the flow control, and watch the optimum move.

# %% [markdown] tags=["paper"]
# The explorer starts with the chapters' version of the case, which is called [as calibrated](paper-inputs.ipynb#the-tables-do-not-agree). The version as printed has the paper's inputs unchanged.
# Switch to that version to try the plans that [beat the paper's in chapter 7](07-optimum.ipynb#where-the-papers-plan-stands). Your headway and dwell stay as they are.

# %% [markdown] tags=["hub", "if-several-services"]
# With one service, the sliders start from today's plan. With several, they start from the hub's optimum, so the map is that of [chapter 4](04-model.ipynb#every-plan-at-a-glance).
# The sliders then move the selected service alone, and a button moves every service. So the buttons give the two rows of [Table 11](06-comparison.ipynb#the-plans-in-a-few-numbers-table-11).
