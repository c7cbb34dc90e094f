# %% [markdown]
# # Which one timetable should we run?
#
# The chapters so far studied what is possible. An operator needs one timetable, and needs to be able to run it. Today's timetable was made
# for the whole line, and our hub is only one of its stations. So we start from today's, take no train away, and try three changes,
# the cheapest first: longer dwells, added trains, and better timing. We keep a change only if it clearly helps.

# %% tags=["parameters"]
scenario = ""  # a scenario file; empty for a synthetic day
seed = 0

# %% tags=["hide-input"]
import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import urtlib

# %% [markdown]
# ## A busy morning
#
# Our example is made up. Twelve mainline trains arrive in one morning, and seven large ones come between 08:00 and 09:00. A metro leaves
# every six minutes, and stands for 30 s. The figure shows its platform on a day when every train is punctual. In two bursts the crowd rises above the
# dashed line, and then people have to be held at the gates.

# %% alt="The people on the platform through the morning under today's timetable. The crowd exceeds the platform's capacity in two bursts."
morning = urtlib.load("busy-morning")
(metro,) = morning.services
today_s = np.arange(7 * 3600, 9.5 * 3600 + 1, metro.headway_s)
today = urtlib.replay(morning, departures=today_s, dwell_s=metro.dwell_s)
today.plot()
plt.show()

# %% [markdown]
# We call an hour **short** if its matching degree is above the target, or if its platform overflows on more than one day in five.
# We lengthen dwells and add trains only for the short hours.
#
# ## First, a longer dwell
#
# A train takes as many people as it has room for, or as can get through its doors, whichever is fewer. Where the doors are the limit, a
# longer dwell gives more places without another train. It stops helping when the doors can fill the room:
#
# $$
# t = \tau + \frac{\text{room}}{L \, \omega}.
# $$

# %%
free_places = metro.train_capacity * (metro.max_load_factor - metro.load_on_arrival)
room = free_places + metro.alighting_per_train
door_flow = metro.doors * metro.boarding_per_door_per_s
through_doors_today = door_flow * (metro.dwell_s - metro.door_time_s)
dwell_s = np.ceil(metro.door_time_s + room / door_flow)

no_new_trains = urtlib.answer(morning, extra_trains=0)
assert no_new_trains.shifts.dwell_s.max() == dwell_s
found = {
    "room": room,
    "through the doors today": through_doors_today,
    "dwell to fill it (s)": dwell_s,
}
urtlib.show(pd.DataFrame([found]))

# %% [markdown]
# Today's trains leave with room to spare while people still wait. A longer dwell mends that, at a price: everyone who rides through the hub sits there
# longer, and the vehicle comes back later. The library counts both.
#
# ## Then, trains where the crowd is
#
# With the longer dwell, a train can take the whole room. The crowd just before a train leaves is then everyone who has come so far, less
# those whom earlier trains have carried away.


# %%
def crowds(departures_s: np.ndarray) -> np.ndarray:
    walk = morning.scenario.arrivals
    first_s = morning.arrivals.time_s + walk.walk_s - walk.walk_spread_s / 2
    transfers = morning.arrivals.passengers * walk.transfer_share
    waiting, carried = [], 0
    for time_s in departures_s[1:]:
        share_come = ((time_s - first_s) / walk.walk_spread_s).clip(0, 1)
        others = metro.other_passengers_per_s * (time_s - departures_s[0])
        waiting.append((transfers * share_come).sum() + others - carried)
        carried += min(waiting[-1], room)
    return np.array(waiting)


longer = urtlib.replay(morning, departures=today_s, dwell_s=dwell_s)
assert np.allclose(crowds(today_s), longer.trains.waiting)

# %% [markdown]
# While the platform still overflows, we find the largest crowd, and add a train in the middle of the gap before it. To see what that is
# worth, we also add trains the usual way, by shortening the headway all morning.

# %%
where_needed_s = today_s
while crowds(where_needed_s).max() > metro.platform_capacity:
    gap = crowds(where_needed_s).argmax()
    middle_s = where_needed_s[gap : gap + 2].mean()
    where_needed_s = np.insert(where_needed_s, gap + 1, middle_s)

evenly_s = today_s
while crowds(evenly_s).max() > metro.platform_capacity:
    evenly_s = np.linspace(today_s[0], today_s[-1], len(evenly_s) + 1)

# %%
added = {
    "where needed": len(where_needed_s) - len(today_s),
    "evenly": len(evenly_s) - len(today_s),
}
assert added["where needed"] < added["evenly"]
urtlib.show(
    pd.DataFrame([added]), "Trains added to end the overflow on a punctual day."
)

# %% [markdown]
# A shorter headway takes more trains, since most of them run when nobody needs them.
#
# But a punctual day is rare. When a mainline train is late, its crowd lands in another gap, or on top of another crowd. So `urtlib.answer` does
# the same on 250 days with late trains and uncertain loads, and adds each train where the platform overflows on most of those days. It also evens out the gaps
# on either side. It never breaks the shortest headway and, with a feed, it takes only a place that is free along the whole line.
#
# In the figure, each line is the crowd just before a train leaves, averaged over the days. The marks under the axis are the added trains. They
# stand in the peak alone, and there they bring the crowd well under the platform's capacity.

# %% alt="The mean crowd before each train, today and as advised, with the added trains marked in the morning's peak."
advised = urtlib.answer(morning)
assert advised.extra_trains > added["where needed"]
advised.plot_crowd()
plt.show()

# %% [markdown]
# Each train lowers the risk, and none removes it. If you have fewer trains to spare, read the risk that is left from this figure, and give
# your number as `extra_trains`. The gates must then hold the rest of the crowd.

# %% alt="The worst hour's chance of overflow, and the people held outside on a bad day. Both fall as trains are added."
advised.plot_risk()
plt.show()

# %% [markdown]
# ## Last, timing and a test
#
# The third change costs no trains. It moves each trip by up to two minutes, so that trains meet the crowds.
#
# Each change was chosen on one set of days, and will flatter itself on those. So we judge it on other days, against the timetable without it. A
# change stays if it clearly lessens the waiting or the overflow, and clearly worsens neither. The waiting counts everyone: at the hub, at the line's other
# stations, and on board. If no change passes, the answer is to keep today's timetable.

# %%
assert advised.changes == ["dwell", "trains"]
urtlib.show(advised.table, advised.summary)

# %% [markdown]
# On this morning the longer dwell and the added trains pass. The retiming is dropped, since it would let the platform overflow too often again. The few trains
# that do move only make room for the added ones.

# %% [markdown]
# ## A whole day
#
# Here is the same method on this book's own hub.

# %% [markdown] tags=["paper"]
# That is the **synthetic** Hongqiao day with the calibrated inputs. Today's timetable falls short there for most of the day, so the answer adds
# trains for most of the day too. Today's queue grows for hours in the model, since nobody gives up and takes a taxi. So the gain in waiting is
# overstated, and the fall in overflow says more.

# %%
answer = urtlib.answer(scenario or "hongqiao-synthetic", seed=seed)
urtlib.show(answer.table, answer.summary)

# %% [markdown]
# This is the timetable to run. `urt answer -o` also writes it as a workbook and, if it came from one, [as a feed](gtfs.md#from-answer-to-feed).

# %%
urtlib.show(answer.trains, rows=4, download="timetable")

# %% [markdown]
# ## What we learned
#
# A hub falls short in bursts, so trains that are placed at the bursts do the work of many more that are spread over the day. This way of placing them is a
# heuristic, and a cleverer search might need fewer. In return, the timetable stays close to today's, and every change in it has a reason that a
# scheduler can see.
#
# ## Exercise
#
# The operator of the busy morning accepts an overflow on only one day in twenty. How many trains does that take?

# %% tags=["solution"]
safer = urtlib.answer(morning, risk=0.05)
assert safer.extra_trains > advised.extra_trains
# It takes more trains, since rare days put the crowds where no added train stands yet.
trains = {
    "one day in five": advised.extra_trains,
    "one day in twenty": safer.extra_trains,
}
urtlib.show(pd.DataFrame([trains]), "Trains added.")
