# %% [markdown]
# # Explorer
#
# What happens if you run more trains, hold the doors longer, or the crowd grows? Move a slider, with the mouse or the
# arrow keys, and [the hourly model](04-model.ipynb) answers.

# %% tags=["parameters"]
scenario = ""  # a scenario file; empty for the bundled case

# %%
from urtlib.book.case import Case
from urtlib.book.explorer import explorer
from urtlib.book.page import say, text
from urtlib.paper import published

case = Case(scenario)
papers_plan = None

# %% tags=["paper"]
if case.is_paper:
    papers_plan = published.plans(case.period)["optimal"]

# %%
say(
    f"It starts from today's plan for {case.when} at {text(case.hub.scenario.name)}{case.synthetic}.",
    "The map and its optimum are for the selected service, with the others as you left them."
    * (len(case.hub.services) > 1),
)
explorer(case.period, case.which, papers_plan)

# %% [markdown]
# On the map, light is a good (low) fitness, stripes mean that the platform overflows, and the ring is your plan. The
# buttons jump to the marked plans.
#
# Try to strand nobody with as few trains as you can. Then change flow control, and watch the optimum move.
