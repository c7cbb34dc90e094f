# %% [markdown]
# # When do the crowds come?
#
# A metro timetable follows the city's rush hours. Mainline trains keep their own hours, and each delivers its
# passengers all at once. So before we ask what the metro should run, we measure how unevenly people arrive.
#
# ```{figure} _static/hub.svg
# :alt: Mainline trains unload; a share of their passengers walk to a metro platform, join others there, and leave on metro trains.
# :class: urt-diagram
#
# People flow through a hub from top to bottom. This chapter is about the mainline trains, and the next is about the metro.
# ```
#
# Every chapter works in the same way. It states an equation, computes it in a few lines of NumPy or pandas, and then
# checks with an `assert` that our library, `urtlib`, gets the same. You can change any line, or put
# your own numbers in the first cell, and run it again. The folded cell loads the scenario with those numbers, as `case`.
# Numbers such as Eq. 5 or Table 7 refer to [the paper](bibliography.md) that this book starts from.

# %% [markdown] tags=["paper"]
# [Run the chapters on your numbers](running.md) has the steps.

# %% tags=["parameters"]
scenario = ""  # a scenario file; empty for the paper's case
arrivals = None  # a table's path, in place of the scenario's arrivals
period = None  # a time like "17:00"; None for the most crowded period
service = None  # a service's name; None for the busiest
changes = {}  # any other key of the scenario, like {"initial_queue": 200}
# Below, None keeps the scenario's value. Numbers in the text do not follow a change.
transfer_share = None  # k_r: share of arriving passengers who take the metro
share = None  # k_i: share of the transfers, given to every service alike
passengers_per_train = None  # F_g: people on a train that has no count
date = None  # the day to read, like "2024-03-01"

# %% tags=["hide-input"]
import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import urtlib

inputs = {
    "transfer_share": transfer_share,
    "share": share,
    "passengers_per_train": passengers_per_train,
    "date": date,
}
case = urtlib.load(scenario, arrivals=arrivals, changes=[inputs, changes])

# %% [markdown]
# ## From hour to hour
#
# A **scenario** is a file that describes a hub: who arrives, and which metro lines carry them away. We ask the library for
# the scenario's day, and for the passengers who arrive in each period of it. If the file covers several days, we get
# the most crowded one. Times are in seconds after midnight.

# %% alt="Bar chart of the passengers who arrive by mainline train in each period of the day, with their mean." caption="Mainline passengers in each period. A metro that is sized for the dashed mean is too small wherever a bar rises above it."
day = urtlib.focus(case).day
periods = urtlib.match(day).periods
length_s = periods.end_s - periods.start_s

ax = urtlib.canvas(day, clock=True)
ax.bar(periods.start_s, periods.passengers, width=0.9 * length_s, align="edge")
ax.axhline(periods.passengers.mean(), color="black", linestyle="--", label="Mean")
ax.set_ylabel("Arriving passengers")
ax.legend()
plt.show()

# %%
fluctuation = {
    "Quietest period": periods.passengers.min(),
    "Mean period": periods.passengers.mean(),
    "Busiest period": periods.passengers.max(),
    "Largest rise from one period to the next": periods.passengers.diff().max(),
}
urtlib.show(pd.Series(fluctuation).round(), "Arriving passengers.")

# %% [markdown] tags=["paper"]
# These are the paper's hourly totals for Shanghai Hongqiao, from its Table 7. The busiest hour brings 15,061 people, about
# twice the mean. No single timetable suits both that hour and the early morning.

# %% [markdown]
# ## From minute to minute
#
# Hourly totals hide what a platform feels. A **burst** is a few minutes in which several mainline trains arrive together.

# %% [markdown] tags=["paper"]
# The paper lists one burst, in its Table 6.

# %% tags=["paper"]
burst = urtlib.paper_table(6)
urtlib.show(burst)

# %% [markdown] tags=["paper"]
# We count those passengers as they step off, and compare them with the same hour's total arriving at a steady rate.

# %% tags=["paper"] alt="A staircase of the passengers from six trains, which climbs far faster than the straight line of the hour's mean rate." caption="Each step is one train of the burst. The dashed line shows what the same minutes would bring if the hour's passengers came evenly."
arrival_s = pd.to_timedelta(burst.time + ":00").dt.total_seconds()
window_s = arrival_s[0] + np.array([0, 600])
hour_total = urtlib.paper_table(7).set_index("period").passengers["17:00-18:00"]
so_far = [0, *burst.passengers.cumsum(), burst.passengers.sum()]

ax = urtlib.canvas(clock=True)
ax.step([window_s[0], *arrival_s, window_s[1]], so_far, where="post", label="The burst")
ax.plot(window_s, [0, hour_total / 6], "k--", label="The hour's mean rate")
ax.set_ylabel("Passengers so far")
ax.legend()
plt.show()

# %% tags=["paper"]
in_ten_minutes = {"The burst": so_far[-1], "At the hour's mean rate": hour_total / 6}
urtlib.show(pd.Series(in_ten_minutes).round(), "Passengers in those ten minutes.")

# %% [markdown] tags=["paper"]
# The burst brings 3,032 people where the hourly total suggests 2,029. A metro with just enough places for the hour would
# leave about a third of them waiting.
#
# To see a whole day of bursts we need every train, and the paper publishes no such list. So we take the real timetable of
# 10 March 2016, a year before the paper's counts ([its source](data.md)).
#
# ## Trains by hour (Figure 2)

# %% tags=["paper"] alt="Bar chart of the high-speed trains that were due at Hongqiao in each hour. The bars rise through the day." caption="The real trains that were due at Hongqiao in each hour of 10 March 2016. The paper's Figure 2 shows the same count for its own day."
due_s = urtlib.load("hongqiao-2016").arrivals.time_s
trains_by_hour = (due_s // 3600 * 3600).value_counts()

ax = urtlib.canvas(clock=True)
ax.bar(trains_by_hour.index, trains_by_hour, width=3240, align="edge")
ax.set_ylabel("Arriving trains")
plt.show()

# %% tags=["paper"]
counted = {
    "In the day": trains_by_hour.sum(),
    "In the mean hour": round(trains_by_hour.mean(), 1),
    "In the busiest hour": trains_by_hour.max(),
}
urtlib.show(pd.Series(counted), "Arriving trains.")

# %% [markdown] tags=["paper"]
# The list has 247 trains, with 14.5 in the mean hour and 24 in the busiest. That is close to what the paper says of its own day: 268 trains, more than 15 an hour, and about 24 at most.
#
# The list counts no passengers, so we assume that each hour's trains share that hour's total in Table 7 equally.

# %% [markdown] tags=["hub", "unless-trains"]
# Counts by period cannot show a burst. That takes a list of the trains, with a time for each.

# %% [markdown] tags=["paper"]
# ## Both scales at once

# %% [markdown] tags=["if-trains"]
# Take a day's list of trains. The passengers $F$ of an hour are the sum of what its $g$ trains set down (Eq. 5):
#
# $$
# F = F_1 + F_2 + \dots + F_g.
# $$
#
# We add up the trains in this way for each clock hour, and again for a window of ten minutes that slides through the day.

# %% tags=["if-trains"]
# Counts by period list no trains, so the real list of 2016 then stands in.
listed = case if case.per_train else urtlib.load("hongqiao-2016")
lesson = urtlib.focus(listed, by_train=True, lesson=True)
trains = lesson.day.arrivals
by_hour = trains.passengers.groupby(trains.time_s // 3600 * 3600).sum()


def passengers_within(opens_s: int, length_s: int = 600) -> float:
    """Everyone whose train arrives in the window that opens at this time."""
    is_inside = trains.time_s.between(opens_s, opens_s + length_s, inclusive="left")
    return trains.passengers[is_inside].sum()


# %% tags=["hub", "if-trains"]
print(lesson.summary)

# %% tags=["if-trains"] alt="Passengers in a sliding ten-minute window through the day, as a spiky line, around the level of each hour's mean." caption="The black bars show the change from hour to hour. The blue line swings above and below them within each hour: its spikes are the bursts."
minutes_s = np.arange(by_hour.index[0], by_hour.index[-1] + 3600, 60)
sliding = [passengers_within(opens_s) for opens_s in minutes_s]

ax = urtlib.canvas(lesson.day, clock=True)
ax.plot(minutes_s, sliding, linewidth=0.6, label="Each ten minutes")
ax.hlines(by_hour / 6, by_hour.index, by_hour.index + 3600, "k", label="Hour's mean")
ax.set_ylabel("Passengers in ten minutes")
ax.figure.legend(loc="outside lower center", ncols=2, frameon=False)
plt.show()

# %% tags=["if-trains"]
worst_burst = max(passengers_within(opens_s) for opens_s in trains.time_s)
windows = urtlib.match(lesson.day, window=10).periods
assert np.isclose(worst_burst, windows.passengers.max())

peaks = {"Worst burst": worst_burst, "Mean of the busiest hour": by_hour.max() / 6}
urtlib.show(pd.Series(peaks).round(), "Passengers in ten minutes.")

# %% [markdown] tags=["paper"]
# With these real times and assumed loads, the worst burst brings 4,565 people. That is far more than the 2,510 that we would expect from even the
# busiest hour. [Chapter 9](real-trains.ipynb) asks what such bursts do to the paper's plan.

# %% [markdown]
# ## Who goes on by metro
#
# Some passengers take a bus or a taxi. We call those who go on by metro the **transfers**. If their share is $k_r$, a period
# brings $k_r F$ transfers (Eq. 10). A share $k_i$ of those want one metro line, in one direction. We count them for one period, by default the most crowded.

# %%
focus = urtlib.focus(case, period=period, service=service)
transfers = focus.period.transfer_share * focus.period.passengers
for_this_line = focus.service.share * transfers
assert np.isclose(for_this_line, focus.period.demand)

found = {
    "Transfer share": focus.period.transfer_share,
    "Transfers": round(transfers),
    "Those who want this line": round(for_this_line),
}
urtlib.show(pd.Series(found), focus.summary)

# %% [markdown] tags=["paper"]
# In our version of the case, all the transfers want Line 2, though the paper sends some to Line 10. The transfer share of 0.7 is that of the paper's case study. The paper's own Table 1 shows how people leave five Chinese hubs.

# %% tags=["paper"]
metro_share = urtlib.paper_table(1).set_index("station").metro_percent
urtlib.show(metro_share.rename(None).round(1), "Share who leave by metro (%).")

# %% [markdown] tags=["paper"]
# Each of those shares is lower, and Hongqiao's is only 42.5%. So the case study is a demanding one.

# %% [markdown]
# ## What we learned
#
# Demand varies on two scales: between hours, and between minutes. The next chapters follow the paper, and treat only the
# first: they spread each period's passengers evenly. Bursts need a model that plans train by train.

# %% [markdown] tags=["if-trains"]
# ## Exercise
#
# Does a burst look worse in a shorter window? Find the most passengers a minute for several lengths of window.

# %% tags=["solution", "if-trains"]
rates = pd.DataFrame({"window (minutes)": [5, 10, 30, 60]})
for n, minutes in enumerate(rates["window (minutes)"]):
    most = max(passengers_within(opens_s, 60 * minutes) for opens_s in trains.time_s)
    rates.loc[n, "most passengers a minute"] = round(most / minutes)
urtlib.show(rates)

# %% [markdown] tags=["solution", "if-trains"]
# A shorter window finds a higher rate, since a long one averages a burst with the lull after it. The window that matters
# to a platform is about one headway long, because that is how long people gather before a train takes them away.
