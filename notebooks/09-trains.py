# %% [markdown]
# # What if trains leave when the crowd arrives?
#
# So far, passengers have reached the platform at a steady rate. Real passengers come in trainloads. A metro train that leaves just before a crowd
# arrives runs empty, and one that leaves just after saves hundreds of people a long wait. From here on we go beyond the paper, and give each
# train its own time and dwell.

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
# We need a hub that is small enough to see every train, so we have made one up. Twelve mainline trains arrive in one morning, and seven large ones come
# between 08:00 and 09:00. Half of their passengers walk to the metro. A metro train leaves every six minutes, and stands for 30 s.
# The platform holds 1,000 people.

# %%
morning = urtlib.load("busy-morning")
(metro,) = morning.services
mainline = morning.scenario.arrivals  # the settings for the arriving passengers
start_s, end_s = 7 * 3600, 9 * 3600 + 1800
urtlib.show(morning.arrivals[["train", "time_s", "passengers"]], "Made-up arrivals.")

# %% [markdown]
# ## The arrival curve
#
# The walk to the platform takes five minutes on average, but some people are faster than others. So each trainload reaches the platform
# evenly over four minutes, around the mean walking time.
#
# The arrival curve $A(s)$ counts everyone who has reached the platform by second $s$. It adds up the part of each trainload that
# is there, and the passengers from the street {cite:p}`queueing`.

# %%
seconds = np.arange(start_s, end_s + 1)
arrived = metro.other_passengers_per_s * (seconds - start_s)
for train in morning.arrivals.itertuples():
    first_s = train.time_s + mainline.walk_s - mainline.walk_spread_s / 2
    last_s = first_s + mainline.walk_spread_s
    transfers = mainline.transfer_share * train.passengers
    arrived += np.interp(seconds, [first_s, last_s], [0, transfers])

# %% [markdown]
# ## One queue
#
# We keep today's evenly spaced trains, but give them the longest dwell, so that each has all of its $c$ usable places.
# Train $j$ leaves at second $s_j$. It takes everyone who has come, unless it fills first. So the number who have boarded
# by then is
#
# $$
# B_j = \min\{A(s_j),\ B_{j-1} + c\}.
# $$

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


# %% alt="Two rising curves: people who have reached the platform, and a staircase of those who have boarded." caption="Each step of the blue line is a metro train. The grey gap between the lines is the crowd on the platform. It is tallest where the black line is steep, during the bursts."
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
# `urtplan.replay` runs any timetable in this way. It measures the area exactly, where we add it up by whole seconds.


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
# The crowd of 1,351 is also too large for the platform.
#
# ## A timetable fitted to the schedule
#
# `urtplan.plan` keeps the number of trains, and chooses all their departure times together. Its first aim is to leave nobody on the platform at the end, and
# its second is to keep the crowd within the platform's capacity. Among the timetables that do best at those, it finds the one with the least
# waiting, at the hub and at the line's other stations together. [The search](methods.md#the-timetable-search) is exact, for departures on a grid of 10 s. We compare three timetables.
#
# | Timetable | Departures | Dwells |
# |---|---|---|
# | Today's | Every six minutes | All the same |
# | Evenly spaced | Here, the same as today's | Just long enough for each train's passengers |
# | Fitted to the schedule | Timed for the crowds | Just long enough for each train's passengers |

# %% alt="People reaching the platform each minute in the busiest hour, above the departures of the three timetables." caption="The grey shape is the flow of people onto the platform in the busiest hour, and each mark below it is a departure. The fitted trains bunch up under each surge, and thin out between surges."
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
# Longer dwells at the bursts cut the mean wait from 358 s to 232 s. Timing then cuts it to 101 s, with no extra train. Timing also keeps the crowd
# within the platform's capacity.

# %% alt="People on the platform through the morning, under the evenly spaced timetable and the one fitted to the schedule." caption="With evenly spaced trains, two bursts push the crowd over the dashed capacity. The fitted trains take each crowd away as it forms."
upper, lower = urtlib.canvas(morning, rows=2)
planned.even.plot(upper).set(title="Evenly spaced", xlabel="")
planned.best.plot(lower).set(title="Fitted to the schedule", ylim=upper.get_ylim())
upper.get_legend().remove()
plt.show()

# %% [markdown]
# ## How many trains?
#
# How many trains to run is a matter of money, and the model cannot settle it. But it can show what each train buys.

# %% alt="Mean wait against the number of trains, for evenly spaced and for fitted timetables." caption="More trains shorten the wait under both kinds of timetable. With 20 trains, the fitted timetable already does better than 33 evenly spaced ones. At the far left, every gap is the longest allowed, so there is no timing to choose."
tradeoff = planned.tradeoff().pivot(index="trains", columns="timetable").mean_wait_s
assert tradeoff.best[20] < tradeoff.even[33]

ax = urtlib.canvas(morning)
ax.plot(tradeoff.best, marker="o", label="Fitted to the schedule")
ax.plot(tradeoff.even, marker="^", label="Evenly spaced")
ax.set(xlabel="Trains in the morning", ylabel="Mean wait (s)", ylim=(0, None))
ax.legend()
plt.show()

# %% [markdown] tags=["hub"]
# ## The scenario's own hub
#
# Here is the same search for the scenario's whole day. We ask for `"enough"` trains: today's number, and more only if it takes more to
# carry everyone within the platform's capacity. The last column is a first check on days with late trains, which
# [the next chapter](10-stress.ipynb) explains.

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
# Waiting is the area between two curves. A timetable shrinks that area by putting its departures where the arrival curve has just been steep.
#
# That has a price. Uneven gaps lengthen the wait at the line's other stations, where people come at random. The search can weigh that only if the scenario
# says how many board there. A new timetable may also need more vehicles. Above all, we have fitted it to a morning on which every mainline train is on time.
#
# ## Exercise
#
# Go back to the evenly spaced trains. You may add one train, at any half minute. When should it leave, and how much does the choice matter?

# %% tags=["solution"]
candidates_s = seconds[30:-1:30]
waits_s = [mean_wait_s(np.append(evenly_s, extra_s)) for extra_s in candidates_s]
options = pd.DataFrame({"departure_s": candidates_s, "mean_wait_s": waits_s})
ranked = options.round(6).sort_values("mean_wait_s", kind="stable")
urtlib.show(ranked.iloc[[0, -1]], "The best time for one more train, and the worst.")
urtlib.show(pd.Series({"With no extra train (s)": round(mean_wait_s(evenly_s), 1)}))

# %% [markdown] tags=["solution"]
# The best time is in the middle of a burst, where the extra train takes people who would otherwise be left behind. At the worst time, the train leaves
# together with another, finds nobody waiting, and saves nothing.
