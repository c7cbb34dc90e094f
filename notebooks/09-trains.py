# %% [markdown]
# # What if trains leave when the crowd arrives?
#
# A metro train that leaves just before a crowd arrives runs empty, and one that leaves just after saves hundreds of people a long wait.
# So we stop spacing the trains evenly, and give each its own time and dwell.

# %% tags=["parameters"]
scenario = ""  # only for the notebook's section on your own hub

# %% tags=["hide-input"]
import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import urtlib
import urtplan

# %% [markdown]
# ## A busy morning
#
# We make up a hub that is small enough to see every train. Twelve mainline trains arrive, and half of their passengers walk to the metro. A metro train leaves every six minutes, and stands for 30 s.
# The platform holds 1,000 people.

# %%
morning = urtlib.load("busy-morning")
(metro,) = morning.services
mainline = morning.scenario.arrivals  # the settings for the arriving passengers
start_s, end_s = 7 * 3600, 9 * 3600 + 1800
urtlib.show(morning.arrivals[["train", "time_s", "passengers"]], "Made-up arrivals.")

# %% [markdown]
# ## Waiting is an area
#
# We build the arrival curve as in [the last chapter](real-trains.ipynb#the-arrival-curve). Here the walk takes five minutes, and a trainload spreads over four.

# %%
seconds = np.arange(start_s, end_s + 1)
arrived = metro.other_passengers_per_s * (seconds - start_s)
for train in morning.arrivals.itertuples():
    first_s = train.time_s + mainline.walk_s - mainline.walk_spread_s / 2
    last_s = first_s + mainline.walk_spread_s
    transfers = mainline.transfer_share * train.passengers
    arrived += np.interp(seconds, [first_s, last_s], [0, transfers])

# %% [markdown]
# Beside that curve we count those who have boarded. We keep today's evenly spaced trains, but give them the longest dwell.

# %%
evenly_s = np.arange(start_s + 360, end_s + 1, 360)
dwell_s = metro.dwell_range_s[1]
places = urtlib.evaluate(morning, period="08:00", dwell_s=dwell_s).services[0].places


def boarded_by(departures_s: np.ndarray) -> np.ndarray:
    """How many have boarded by each second of the morning."""
    boarded = np.zeros(len(seconds))
    for now in np.sort(departures_s) - start_s:
        on_earlier_trains = boarded[now]
        boarded[now:] = min(arrived[now], on_earlier_trains + places)
    return boarded


# %% alt="Two rising curves: people who have reached the platform, and a staircase of those who have boarded." caption="Each step of the blue line is a metro train. The grey gap is the crowd on the platform, which is largest during the bursts."
boarded = boarded_by(evenly_s)

ax = urtlib.canvas(morning, clock=True)
ax.plot(seconds, arrived, color="black", linewidth=1, label="Reached the platform")
ax.plot(seconds, boarded, label="Boarded")
ax.fill_between(seconds, boarded, arrived, color="lightgrey", label="Waiting")
ax.set(xlim=(7.9 * 3600, 9.2 * 3600), ylabel="Passengers so far")
ax.legend(loc="lower right")
plt.show()

# %% [markdown]
# Each person in the crowd waits one more second every second. So the grey area is all the waiting, and we divide it by everyone who came.


# %%
def mean_wait_s(departures_s: np.ndarray) -> float:
    on_platform = arrived - boarded_by(departures_s)
    return on_platform.sum() / arrived[-1]


replayed = urtplan.replay(morning, departures=evenly_s, start=start_s, dwell_s=dwell_s)
assert np.isclose(replayed.mean_wait_s, mean_wait_s(evenly_s), atol=1)
found = {"Mean wait (s)": replayed.mean_wait_s, "Largest crowd": replayed.peak_platform}
urtlib.show(pd.Series(found).round())

# %% [markdown]
# A steady flow would wait half a headway, or 180 s. These passengers wait 232 s, because a burst brings more people than the 940 whom one train can take.
#
# ## A timetable fitted to the schedule
#
# `urtplan.plan` keeps the number of trains, and moves them so as to shrink the grey area, with the crowd kept within the platform's capacity where that can be done.
# [The search](methods.md#the-timetable-search) is exact, for departures on a grid of 10 s.
#
# We compare three timetables. Today's trains keep their short dwell. The evenly spaced ones keep today's times, but each stands long enough for its passengers. The fitted ones choose their times too.

# %% alt="People reaching the platform each minute in the busiest hour, above the departures of the three timetables." caption="The grey shape is the flow of people onto the platform, and each mark is a departure. The fitted trains bunch up under each surge."
planning = urtplan.plan(morning, start="07:00", end="09:30")
(planned,) = planning.services
planned.plot()
plt.show()

# %% [markdown]
# The evenly spaced timetable is the fair rival of the fitted one, since the two differ only in their timing.

# %%
columns = ["timetable", "trains", "mean_wait_s", "peak_platform"]
urtlib.show(planning.table[columns], "On a morning when every train is punctual.")

# %% [markdown]
# Longer dwells at the bursts cut the mean wait from 358 s to 232 s. Timing then cuts it to 101 s, with no extra train.

# %% alt="People on the platform through the morning, under the evenly spaced timetable and the one fitted to the schedule." caption="With evenly spaced trains, two bursts push the crowd over the dashed capacity. The fitted trains take each crowd away as it forms."
upper, lower = urtlib.canvas(morning, rows=2)
planned.even.plot(upper).set(title="Evenly spaced", xlabel="")
planned.best.plot(lower).set(title="Fitted to the schedule", ylim=upper.get_ylim())
upper.get_legend().remove()
plt.show()

# %% [markdown] tags=["hub"]
# ## The scenario's own hub
#
# Here is the same search for the scenario's whole day. `"enough"` trains are today's number, or more if it takes more to carry everyone safely. The last column is a check on days with late trains.

# %% tags=["hub"]
day = urtlib.focus(scenario, by_train=True).day
own = urtplan.plan(day, trains="enough")
urtlib.show(own, download="indicators")

# %% tags=["hub"] alt="People reaching the busiest platform each minute in its busiest hour, above the departures of the three timetables." caption="The flow of people onto the busiest platform in its busiest hour. Each mark below it is a departure."
busiest = max(own.services, key=lambda service: service.best.passengers)
busiest.plot()
plt.show()

# %% tags=["hub"]
caption = "The timetable that is fitted to the schedule."
urtlib.show(own.trains, caption, rows=4, download="best-on-schedule")

# %% tags=["hub"]
caption = "What other numbers of trains would give on the busiest service."
urtlib.show(busiest.tradeoff(), caption, rows=2, download="tradeoff")

# %% [markdown]
# ## What we learned
#
# A timetable shortens the wait by putting its departures just after the surges. But this morning is a best case, with a few large trains that are all on time. On Hongqiao's busier day
# [the gain is far smaller](benchmarks.md#the-timetable-search-timetable). Uneven gaps also lengthen the wait at the line's other stations.
#
# ## Exercise
#
# Add one train to the evenly spaced ones, at any half minute. When should it leave?

# %% tags=["solution"]
candidates_s = seconds[30:-1:30]
waits_s = [mean_wait_s(np.append(evenly_s, extra_s)) for extra_s in candidates_s]
options = pd.DataFrame({"departure_s": candidates_s, "mean_wait_s": waits_s})
ranked = options.round(6).sort_values("mean_wait_s", kind="stable")
urtlib.show(ranked.iloc[[0, -1]], "The best time for one more train, and the worst.")
urtlib.show(pd.Series({"With no extra train (s)": round(mean_wait_s(evenly_s), 1)}))

# %% [markdown] tags=["solution"]
# The best time is in the middle of a burst, where the extra train takes people who would be left behind. At the worst time, it leaves together with another train, and saves nothing.
