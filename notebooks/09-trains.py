# %% [markdown]
# # What if trains leave when the crowd arrives?
#
# So far passengers have trickled in evenly. Real ones come in trainloads, so the same metro trains can serve them better by
# leaving just after each crowd has reached the platform. This chapter goes beyond the paper, and gives each train its own
# time and dwell.

# %% tags=["parameters"]
scenario = ""  # a scenario file; empty for the paper's case

# %% tags=["hide-input"]
import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import urtlib

# %% [markdown] tags=["paper"]
# The paper publishes no list of trains, so **this chapter and the next use a synthetic day** of 268 trains. It keeps Table 7's
# hourly totals and Table 6's trains, and the rest is generated. The evening's plan is assumed to run all day. The results
# show the method; they are not findings about Shanghai.

# %% [markdown]
# We work one service and one period by hand, and then let the library plan the whole day. People need time to walk from
# their train to the metro, so our window is the period moved on by that walk.

# %%
focus = urtlib.focus(scenario, by_train=True)
hub, period, line = focus.hub, focus.period, focus.service
mainline = hub.scenario.arrivals  # the scenario's settings for arriving passengers

start_s = period.start_s + round(mainline.walk_s)
end_s = start_s + period.length_s
seconds = np.arange(start_s, end_s + 1)
print(focus.summary)

# %% [markdown]
# ## The arrival curve
#
# Some walk faster than others. So a trainload's transfers reach the platform as a **crowd**: evenly, over a few minutes
# around the mean walking time. If the arrivals are totals by period, each period is one long crowd, and there is little to
# time a train for.

# %%
spread_s = mainline.walk_spread_s if hub.per_train else 0
crowds = pd.DataFrame()
crowds["first_s"] = hub.arrivals.time_s + mainline.walk_s - spread_s / 2
crowds["last_s"] = hub.arrivals.end_s + mainline.walk_s + spread_s / 2
share = period.transfer_share * line.share
crowds["people"] = share * hub.arrivals.passengers.clip(lower=0)

# %% [markdown]
# The **arrival curve** $A(s)$ counts everyone who has reached the platform by second $s$: the part of each crowd that is
# there, and the passengers from the street. A train has just left when the window opens, so we count from then.

# %%
from_trains = np.zeros(len(seconds))
for first_s, last_s, people in crowds.to_numpy():
    duration_s = max(last_s - first_s, 1e-9)  # a crowd may come all at once
    still_walking = np.clip((last_s - seconds) / duration_s, 0, 1)
    from_trains += people * (1 - still_walking)

from_the_street = line.other_passengers_per_s * (seconds - start_s)
arrived = line.initial_queue + from_trains - from_trains[0] + from_the_street
print(f"{arrived[-1]:,.0f}")

# %% [markdown]
# ## One queue
#
# We run about as many trains as today, evenly spaced, and give them the longest dwell so that each has all its $c$ places.
# Train $j$ leaves at second $s_j$. It takes everyone who has come, unless it fills first. So the number who have boarded
# by then is
#
# $$
# B_j = \min\{A(s_j),\ B_{j-1} + c\}.
# $$

# %%
trains = max(round(period.length_s / line.headway_s), 1)
departures_s = np.linspace(start_s, end_s, trains + 1)[1:].round().astype(int)
dwell_s = line.dwell_range_s[1]
places = urtlib.evaluate(hub, period=period, dwell_s=dwell_s).services[0].places


def boarded_by(departures_s: np.ndarray) -> np.ndarray:
    """How many have boarded by each second of the window."""
    boarded = np.zeros(len(seconds))
    for now in np.sort(departures_s) - start_s:
        on_earlier_trains = boarded[now]
        boarded[now:] = min(arrived[now], on_earlier_trains + places)
    return boarded


# %% alt="Two rising curves: people who have reached the platform, and a staircase of those who have boarded."
boarded = boarded_by(departures_s)

ax = urtlib.canvas(hub, clock=True)
ax.plot(seconds, arrived, color="black", linewidth=1, label="Reached the platform")
ax.plot(seconds, boarded, label="Boarded")
ax.fill_between(seconds, boarded, arrived, color="lightgrey", label="Waiting")
ax.set_ylabel("Passengers so far")
ax.legend()
plt.show()

# %% [markdown]
# Each step is a train. The height between the curves is the crowd on the platform, and each person in it waits one more
# second every second. So the grey area is all the waiting, and we divide it by everyone who came.


# %%
def mean_wait_s(departures_s: np.ndarray) -> float:
    on_platform = arrived - boarded_by(departures_s)
    newcomers = arrived[-1] - line.initial_queue
    return on_platform[:-1].sum() / newcomers if newcomers > 1e-6 else 0.0


print(f"{mean_wait_s(departures_s):.1f}")

# %% [markdown]
# `urtlib.replay` runs any timetable in this way. It measures the area exactly, where we added it up by whole seconds.

# %%
replayed = urtlib.replay(hub, departures=departures_s, start=start_s, dwell_s=dwell_s)
assert np.isclose(replayed.boarded, boarded[-1])
assert np.isclose(replayed.mean_wait_s, mean_wait_s(departures_s), atol=1)
replayed

# %% [markdown]
# ## The best timetable for the day
#
# A train that leaves just before a crowd wastes its places, and one that leaves just after saves many people a long wait.
# `urtlib.plan` chooses all the departure times together, and compares three timetables:
#
# - **current** is today's, as it stands.
# - **even** spaces its trains evenly. It has as many as *best*, which makes it the fair baseline.
# - **best** first leaves as few people as possible at the end of the day. Then it keeps the platform within its capacity, if
#   that can be done. Within those two aims it has the least waiting. [The search](methods.md#the-timetable-search) is
#   exact, for departures on a 10 s grid.
#
# In *even* and *best*, each dwell is the shortest that boards that train's passengers. We ask for `"enough"` trains: today's
# number, and more only if it takes more to carry everyone within the platform's capacity. In the table, *miss a train*
# counts those who see one leave without them, and *left behind* those who still wait when the day ends. The capacity in *minutes
# over capacity* is the platform's. *Vehicles* and *new conflicts* show where a feed, or the line's round trip, lets us count them. The last column is a first check on days with late trains, which [the next chapter](10-stress.ipynb) explains.

# %%
planning = urtlib.plan(focus.day, trains="enough")
urtlib.show(planning, download="indicators")

# %% [markdown]
# Below is our service's busiest hour. The grey shape is the flow of people onto the platform, and each mark under it is a
# departure. Look for the marks of *best* at the end of each surge.

# %% alt="People reaching the platform each minute in the busiest hour, above the departures of the three timetables."
planned = planning.service(line.name)
planned.plot()
plt.show()

# %% [markdown]
# And here is the platform through the day. The top panel has its own scale. A dashed line is the platform's capacity, where
# the crowd comes near it.

# %% alt="People on the platform through the day under the current, the even and the best timetable."
panels = urtlib.canvas(focus.day, rows=3)
for ax, (name, timetable) in zip(panels, planned.timetables.items(), strict=True):
    timetable.plot(ax)
    ax.set_title(name)
    ax.label_outer()
top = max(ax.get_ylim()[1] for ax in panels[1:])
plt.setp(panels[1:], ylim=(0, top))
plt.show()

# %% [markdown] tags=["paper"]
# The top panel is no picture of Shanghai. It runs the evening's plan, with a calibrated flow control, for a whole day, which the paper never says was done,
# and lets nobody give up. The fair comparison is between the other two.

# %% [markdown]
# This is how the best timetable begins, on a day that runs to schedule.

# %%
urtlib.show(planning.trains, rows=4, download="best-on-schedule")

# %% [markdown]
# ## Where the gain comes from
#
# Going from *current* to *best* changes three things at once: the dwells, the number of trains, and their timing. These are
# the seconds of mean wait that each one saves. If today's trains are irregular, *timing* includes what merely evening them out
# would save. So the gain from meeting the crowds is the one of *best* over *even*, in the table above.

# %%
pd.Series(planned.gains_s).map("{:z.1f}".format)

# %% [markdown]
# How many trains to run is a matter of money, and the model cannot settle it. It can show what each one buys.

# %% alt="Mean wait against the number of trains in the day, for even and for best timetables."
tradeoff = planned.tradeoff()

ax = urtlib.canvas(focus.day)
for name, marker in ("best", "o"), ("even", "^"):
    rows = tradeoff[tradeoff.timetable == name]
    ax.plot(rows.trains, rows.mean_wait_s, marker=marker, label=name)
ax.set(xlabel="Trains in the day", ylabel="Mean wait (s)", ylim=(0, None))
ax.legend()
plt.show()

# %%
urtlib.show(tradeoff, "The points of that curve.", rows=2, download="tradeoff")

# %% [markdown]
# ## What we learned
#
# Waiting is the area between two curves, and a timetable shrinks it by putting its steps where the arrival curve has just
# been steep. That has a price. Uneven headways lengthen the wait at the line's other stations, which is counted only if the
# scenario gives `line_riders_per_hour`; the conclusion says how many such riders would undo the gain. A new timetable may also need more
# vehicles, which [a retiming](methods.md#retiming) does not. And the fit is to a day on which every mainline train is on time.
#
# ## Exercise
#
# Go back to the window that we worked by hand. You may add one train, at any half minute. When should it leave, and how
# much does the choice matter?

# %% tags=["solution"]
candidates_s = seconds[30:-1:30]
waits_s = [mean_wait_s(np.append(departures_s, extra_s)) for extra_s in candidates_s]
options = pd.DataFrame({"departure_s": candidates_s, "mean_wait_s": waits_s})
ranked = options.round(6).sort_values("mean_wait_s", kind="stable")
urtlib.show(ranked.iloc[[0, -1]], "The best time for one more train, and the worst.")
