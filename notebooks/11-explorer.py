# %% [markdown]
# # Explorer
#
# What happens if you run more trains, hold the doors longer, or the crowd grows? Move a slider, with the mouse or the
# arrow keys, and [the hourly model](04-model.ipynb) answers. It starts from today's plan for the period that the chapters follow.

# %% tags=["parameters"]
scenario = ""  # a scenario file; empty for the paper's case

# %% tags=["hide-input"]
import urtlib

# %%
print(urtlib.focus(scenario).period.when)
urtlib.explore(scenario)

# %% [markdown]
# On the map, light is a good (low) fitness, stripes mean that the platform overflows, and the ring is your plan. The
# buttons jump to the marked plans. If the hub has several services, the map is for the selected one, with the others as
# you left them.
#
# Try to strand nobody with as few trains as you can. Then change flow control, and watch the optimum move.
