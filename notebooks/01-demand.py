# %% [markdown]
# # When do the crowds come?
#
# A metro timetable follows the city's rush hours. Mainline trains keep their own hours, and each delivers its
# passengers all at once. So before asking what the metro should run, we look at how unevenly people arrive.

# %% tags=["parameters"]
scenario = ""  # a scenario file; empty for the bundled case

# %%
import urtlib
from urtlib.book import page
from urtlib.book.case import Case
from urtlib.book.page import say, text
from urtlib.core.clock import span
from urtlib.core.words import count, number
from urtlib.figures import demand
from urtlib.paper import published

case = Case(scenario)
periods, options = case.matching.periods, case.hub.scenario.arrivals

# %% [markdown]
# ## Through the day
#
# A period's arrivals $F$ are the sum of what its $g$ trains set down.
# Only a share $k_r$, the **transfer share**, goes on by metro:
#
# $$
# F = F_1 + F_2 + \dots + F_g, \qquad \text{transfers} = k_r F.
# $$

# %%
busiest = periods.loc[periods.passengers.idxmax()]
say(
    f"At {text(case.hub.scenario.name)}, {count(periods.passengers.sum(), 'passenger')} arrive",
    f"on {busiest.date}." if busiest.date else "in the day.",
    f"That is the worst of {len(case.hub.dates):,} days, and the one that this book follows."
    * (len(case.hub.dates) > 1),
    "These arrivals are synthetic." * options.synthetic,
    f"The busiest period is {span(busiest.start_s, busiest.end_s)}, with {number(busiest.passengers)} against a mean of",
    f"{number(periods.passengers.mean())}. The transfer share is taken as {options.transfer_share:.0%}.",
)
page.figure(
    demand.by_period(periods, case.day.arrivals if case.hub.per_train else None),
    f"Arrivals by mainline train{case.synthetic}." + " This redraws the paper's Figure 3." * case.is_paper,
)

# %% tags=["paper"]
if case.is_paper:
    shares = published.table(1).set_index("station").metro_percent
    say(
        f"""That share is generous. In the paper's Table 1 the metro takes {shares.min():g}% to {shares.max():g}% of
        onward trips at {len(shares)} Chinese hubs, and {shares["Shanghai Hongqiao"]:g}% at this one."""
    )

# %% [markdown]
# ## Within the hour
#
# Hourly totals smooth over what a platform feels. A **burst** is a few minutes in which several trains arrive together.

# %% tags=["paper"]
if case.is_paper:
    trains = urtlib.inspect(published.path(6)).arrivals
    start, end, people = trains.time_s.min(), trains.time_s.max(), trains.passengers.sum()
    hour = periods[periods.start_s <= start].iloc[-1]
    say(
        f"""The paper lists one: {len(trains)} trains in {span(start, end)}, with {number(people)} passengers. That is
        {people / hour.passengers:.0%} of the hour's arrivals in {(end - start) / 3600:.0%} of its time."""
    )
    page.figure(demand.burst(trains), "The burst in the paper's Table 6. Each bar is a train.")

# %% tags=["hub"]
if not case.hub.per_train and not case.is_paper:
    say("These counts are by period, so no burst can be seen. A list of trains would show them.")
elif not case.is_paper:
    windows = urtlib.match(case.day, window=10).periods
    top = windows.loc[windows.passengers.idxmax()]
    trains = case.day.arrivals.query("@top.start_s <= time_s < @top.end_s")
    say(
        f"""The busiest ten minutes are {span(top.start_s, top.end_s)}, with {count(len(trains), "train")} and
        {count(top.passengers, "passenger")}. The busiest hour, spread evenly, would bring
        {number(busiest.passengers / 6)} in that time."""
    )
    page.figure(demand.burst(trains), f"The busiest ten minutes{case.synthetic}. Each bar is a train.")

# %% [markdown]
# ## What we learned
#
# Demand can vary on two scales: between hours, and between minutes. The next chapters follow the paper in treating
# the first, and spread each period's passengers evenly. The second needs a model that plans train by train.
#
# ## Exercise
#
# In the busiest period, how many transferring passengers head for the metro each second?

# %% tags=["solution"]
rate = busiest.passengers * options.transfer_share / (busiest.end_s - busiest.start_s)
say(f"Multiply the arrivals by the transfer share, and divide by the period's length: {rate:.2f} a second.")
