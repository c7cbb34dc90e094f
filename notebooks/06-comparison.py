# %% [markdown]
# # What does a new plan change?
#
# A score is not something that a passenger feels. Here two plans stand side by side, train by train.

# %% tags=["parameters"]
scenario = ""  # a scenario file; empty for the bundled case

# %%
from urtlib.book import page
from urtlib.book.case import Case
from urtlib.book.page import say, text
from urtlib.core.words import number
from urtlib.figures import hourly
from urtlib.hourly.model import timetable
from urtlib.hourly.optimisation import compare
from urtlib.paper import published

case = Case(scenario)
period, service, before = case.period, case.service, case.choice.current
name, after = "best", case.choice.best

# %% tags=["paper"]
if case.is_paper:
    name, after = "paper", published.plans(period)["optimal"]

# %% [markdown]
# ## Two plans
#
# Train $j$ leaves $j$ headways after the period's start. It takes $\min(W_j, c)$ people, so its load factor is
#
# $$
# \frac{\max(C\alpha - D,\, 0) + \min(W_j,\, c)}{C}.
# $$

# %%
say(
    f"In {case.when}, today's plan runs {page.runs(before)}.",
    f"{'The plan that the paper advises' if case.is_paper else 'The optimum'} runs {page.runs(after)}.",
)
page.figure(
    hourly.timetables(period, case.which, {"current": before, name: after}),
    f"Each bar is a departure of {service.name}{case.synthetic}: how full it leaves, and whom it leaves behind. Compare the paper's Figures 8 and 9.",
)

# %%
page.table(
    compare({"current": before, name: after}),
    "The two plans, in the hourly model.",
    download="comparison",
)
say(
    "A train can leave people behind without being full: its doors close first, or flow control keeps the room for others."
    * (before.stranded > 0.5)
)

# %% [markdown] tags=["paper"]
# ## Against Table 11

# %% tags=["paper"]
if case.is_paper:
    printed = published.table(11)
    (split,) = published.plans(published.peak_hour("hongqiao-printed"))["optimal"].services
    page.table(published.beside_ours(period), "The paper's Table 11, and the same indicators as we compute them.")
    say(
        f"""For the new plan we agree on the trains, the wait and the empty platform, and nearly on the rest. For today's
        plan we find a mean wait of {number(before.mean_wait_s)} s, not {number(printed.mean_wait_s[0])} s. So the gain is,
        if anything, larger than the paper claims. With all transfers on this line, its plan gathers
        {number(after.services[0].peak_platform)} people before each train, on a platform limited to
        {number(service.platform_capacity)}. With Table 9's split between two lines it gathers {number(split.peak_platform)},
        which fits."""
    )

# %% [markdown]
# ## What we learned

# %%
say(
    f"""The new plan takes the mean wait from {number(before.mean_wait_s)} s to {number(after.mean_wait_s)} s. It runs
    {after.trains} trains in the period, against {before.trains} today.""",
    f"It strands {number(after.stranded)}, against {number(before.stranded)}."
    * (before.stranded + after.stranded > 0.5),
    f"It is not feasible: {text(page.listed(after.limits))}." * (not after.feasible and not case.is_paper),
)

# %% [markdown]
# ## Exercise
#
# Under today's plan, how many trains find more people waiting than the platform can safely hold?

# %% tags=["solution"]
trains = timetable(period, service, before.services[case.which])
say(
    f"On {text(service.name)}, $W_j > E$ for {(trains.waiting > service.platform_capacity).sum()} of {len(trains)} trains."
)
