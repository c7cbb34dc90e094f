# %% [markdown]
# # When does the metro fall short?
#
# We know who arrives, and what a train can take. Their ratio shows which periods need another timetable.

# %% tags=["parameters"]
scenario = ""  # a scenario file; empty for the bundled case

# %%
import urtlib
from urtlib.book import page
from urtlib.book.case import Case
from urtlib.book.page import say, text
from urtlib.core.words import count, number
from urtlib.figures import demand

case = Case(scenario)
hub = case.day

# %% [markdown]
# ## The matching degree
#
# A **service** is one metro line in one direction. With a **headway** of $I$ seconds between trains, it offers
# $U = c\,T/I$ places in a period of length $T$. If a share $k_i$ of the transfers want service $i$, the
# **matching degree** is demand over capacity (Eq. 4 to 7):
#
# $$
# P = \frac{F\,k_r \sum_i k_i}{\sum_i U_i}.
# $$
#
# Above 1, people are left over. Far below it, trains run empty. The paper grades $P$ from *very good* to
# *very poor* ([the bands](glossary.md#grades)), and adjusts any period above a **target** that leaves a little slack.

# %% tags=["teach"]
matching = urtlib.match(hub)

# %%
say(text(matching.summary))
page.figure(demand.degrees(matching.periods, matching.target), f"The matching degree through the day{case.synthetic}.")

# %%
source = "the input table's, where it gives one" if "capacity" in hub.arrivals else "that of today's timetable"
caption = f"Capacity is {source}." + " The degrees are those of the paper's Table 7." * case.is_paper
page.table(matching.periods.drop(columns="date"), caption, download="matching")

# %% tags=["hub"]
if len(case.hub.dates) > 1:
    everyday = urtlib.match(case.hub)
    say(
        f"That was the worst day. Over all {len(case.hub.dates):,}, some period falls short on",
        f"{count(everyday.short.date.nunique(), 'day')}.",
    )
    page.figure(demand.how_often(everyday.how_often), "How often each period is above the target.")
    page.table(everyday.how_often, "Days short, and the highest matching degree, by period.", download="how-often")

# %% tags=["hub"]
if hub.per_train:
    bursts = urtlib.match(hub, window=10)
    say(
        "The same ratio over ten minutes, with the metro's side shifted by the walk to its platform, finds bursts.",
        text(bursts.summary),
    )
    worst = bursts.table.sort_values("matching_degree", ascending=False, kind="stable").drop(columns="date")
    page.table(worst, "The worst ten-minute windows.", download="bursts", most=5)

# %% [markdown]
# ## Before and after
#
# The aim is a capacity that rises where demand does, and is otherwise left alone.

# %%
if len(matching.short):
    say("Here each period to adjust runs the plan that [a later chapter](07-optimum.ipynb) advises.")
    page.figure(
        demand.before_and_after(matching.periods, case.adjusted_capacity),
        f"Capacity and demand{case.synthetic}, today and adjusted. The paper's Figure 1 sketches this idea.",
    )
else:
    say("On this day no period needs adjusting, so there is no after to show.")

# %% [markdown]
# ## What we learned

# %%
running = " in which the metro is fully open" * bool(matching.worst.start_s != case.period.start_s)
say(
    f"We should adjust {page.periods(matching.short)}." if len(matching.short) else "Capacity is enough all day.",
    f"The next chapters look closely at {case.when}, the tightest{running}.",
    "A ratio cannot say how long anyone waits, or how full the platform gets. That takes a queue.",
)

# %% [markdown]
# ## Exercise
#
# How many places would put the tightest period exactly on target?

# %% tags=["solution"]
say(
    f"Divide its demand by the target: {number(case.period.demand)} / {matching.target:g} = {number(case.period.demand / matching.target)}."
)
