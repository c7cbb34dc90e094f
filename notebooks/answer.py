# %% [markdown]
# # Which one timetable should we run?
#
# The chapters so far studied what is possible. An operator needs one timetable, and needs to be able to run it. Today's timetable was made
# for the whole line, and our hub is only one of its stations. So we start from today's, take no train away, and try three changes:
# longer dwells, then added trains, and then better timing. We keep a change only if it clearly helps.

# %% tags=["parameters"]
scenario = ""  # a scenario file, for the last section; empty for a synthetic day
seed = 0

# %% tags=["hide-input"]
import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import urtlib
import urtplan

# %% [markdown]
# ## The busy morning again
#
# We return to our made-up morning. Twelve mainline trains arrive, and seven large ones come between 08:00 and 09:00. Today a metro train leaves
# every six minutes, and stands for 30 s.

# %% alt="The people on the platform through the morning under today's timetable. The crowd exceeds the platform's capacity in two bursts." caption="Today's timetable, on a morning when every train is punctual. In two bursts the crowd rises above the dashed capacity, and people have to be held at the gates."
morning = urtlib.load("busy-morning")
(metro,) = morning.services
today_s = np.arange(7 * 3600, 9.5 * 3600 + 1, metro.headway_s)
today = urtplan.replay(morning, departures=today_s, dwell_s=metro.dwell_s)
today.plot()
plt.show()

# %% [markdown]
# We say that an hour falls short if its matching degree is above the target, or if its platform overflows on more than one day in five.
# We lengthen dwells and add trains only for the hours that fall short.
#
# ## First, a longer dwell
#
# A train takes as many people as it has room for, or as can get through its doors, whichever is fewer. Where the doors are the limit, a
# longer dwell gives more places without another train. In the symbols of [chapter 2](02-capacity.ipynb), the doors can fill the room once the dwell reaches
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

no_new_trains = urtplan.answer(morning, extra_trains=0)
assert no_new_trains.shifts.dwell_s.max() == dwell_s
found = {
    "Room inside": room,
    "Through the doors today": through_doors_today,
    "Dwell that fills the room (s)": dwell_s,
}
urtlib.show(pd.Series(found))

# %% [markdown]
# Today's trains have room for 940 people, but their doors close after 600. A dwell of 45 s mends that, at a price: everyone who rides through the hub sits there
# longer, and the vehicle's round trip takes longer. The library counts both costs.
#
# ## Then, trains where the crowd is
#
# With the longer dwell, a train can fill its whole room. The crowd just before a train leaves is then everyone who has come so far, less
# those whom earlier trains have carried away.


# %%
def crowds(departures_s: np.ndarray) -> np.ndarray:
    walk = morning.scenario.arrivals
    first_s = morning.arrivals.time_s + walk.walk_s - walk.walk_spread_s / 2
    transfers = morning.arrivals.passengers * walk.transfer_share
    waiting, carried = [], 0
    for time_s in departures_s[1:]:
        share_come = np.interp(time_s - first_s, [0, walk.walk_spread_s], [0, 1])
        others = metro.other_passengers_per_s * (time_s - departures_s[0])
        waiting.append((transfers * share_come).sum() + others - carried)
        carried += min(waiting[-1], room)
    return np.array(waiting)


longer = urtplan.replay(morning, departures=today_s, dwell_s=dwell_s)
assert np.allclose(crowds(today_s), longer.trains.waiting)

# %% [markdown]
# While the platform still overflows, we find the largest crowd, and add a train in the middle of the gap before it. For comparison, we also add trains
# in the usual way, by shortening the headway all morning.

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
    "Where the crowd is": len(where_needed_s) - len(today_s),
    "Evenly, all morning": len(evenly_s) - len(today_s),
}
urtlib.show(pd.Series(added), "Trains added to end the overflow on a punctual day.")

# %% [markdown]
# It takes 3 well-placed trains, or 12 evenly spaced ones. Most of the evenly spaced trains run when nobody needs them.
#
# But a punctual day is rare. When a mainline train is late, its crowd lands in another gap, or on top of another crowd. So `urtplan.answer` works on many
# sampled days, and adds each train where the platform overflows on the most days. It also evens out the gaps
# on either side of the new train. It never breaks the shortest headway. With a feed, it adds a train only where the whole line has room for it.

# %% alt="The mean crowd before each train, today and as advised, with the added trains marked in the morning's peak." caption="The crowd just before each train leaves, averaged over the sampled days. The marks under the axis are the added trains. They stand in the peak alone, and bring the crowd well under the capacity."
advised = urtplan.answer(morning)
assert advised.extra_trains > added["Where the crowd is"]
advised.plot_crowd()
plt.show()

# %% [markdown]
# If you have fewer trains to spare, read the risk that is left from the next figure, and give your number as `extra_trains`. The gates must then hold the rest of the crowd.

# %% alt="The worst hour's chance of overflow, and the people held outside on a bad day. Both fall as trains are added." caption="Added trains lower both the share of days with an overflow and the people held at the gates. The curves start from today's trains with the longer dwell."
advised.plot_risk()
plt.show()

# %% [markdown]
# ## Last, timing and a test
#
# The third change costs no trains. It is a retiming, which moves each trip by up to two minutes so that trains meet the crowds. But a new timetable has to be
# printed, rostered and learned. So we retime only if that shortens the mean wait by five seconds, and we move only the trips that pay for themselves.
#
# Each change was chosen on one set of days, and will look too good on those. So we judge it on other days, against the timetable without it. A
# change stays if it clearly lessens the waiting or the overflow, and clearly worsens neither. The waiting counts everyone: at the hub, at the line's other
# stations, and on board. If no change passes, the answer is to keep today's timetable.

# %%
assert advised.changes == ["dwell", "trains"]
urtlib.show(advised)

# %% [markdown]
# On this morning the longer dwell and the added trains pass the test. The retiming is dropped, since it would let the platform overflow too often again. The one train
# that does move only makes room for an added train.
#
# The risk that is left is a little above one day in five, because the trains were placed for other days than those that judge them. The chapter on overflow needed more trains for about the same risk.
# There we placed the trains for a short wait, and here we place them for a safe platform.
#
# ## How much rests on a guess?
#
# The interval in the conclusion looks narrow, but it covers only the luck of the sampled days. It takes every input as true, and we only assumed that half of the
# passengers change to the metro. So the library finds the answer twice more, with a fifth fewer and a fifth more transfers.

# %%
urtlib.show(advised.by_transfers, " ".join(morning.labels))

# %% [markdown]
# The advice runs from 5 added trains to 18, and the gain halves or doubles. Counting the transfers would therefore settle far more than sampling more days.
#
# ## A whole day
#
# Here is the same method on a whole day. A train may now move by more than two minutes, if it has to make room for added trains.

# %% [markdown] tags=["paper"]
# We use [a synthetic day](data.md) at Hongqiao. We assume that today's headway and dwell, which the paper gives only for the evening, run all day. That timetable falls short for most of the day, so the answer adds
# trains for most of the day too. In the model, today's queue grows for hours, since nobody gives up and takes a taxi. So the gain in waiting is overstated, and it is no finding about Shanghai.

# %%
answer = urtplan.answer(scenario or "hongqiao-synthetic", seed=seed)
urtlib.show(answer)

# %% [markdown]
# The limit on the risk applies to each hour by itself. So an overflow at some hour of the day can be far more likely than one in any given hour. Where that happens on most days, the
# conclusion says so first, since the timetable then works only together with a plan for the gates.
#
# This is the advised timetable. `urt answer -o` also writes it as a workbook. If today's timetable came from a feed, it writes [a new feed](gtfs.md#from-answer-to-feed) too.

# %%
urtlib.show(answer.timetable.drop(columns="timetable"), rows=4, download="timetable")

# %% [markdown]
# ## What we learned
#
# A hub falls short in bursts, so a few trains at the bursts do the work of many that are spread over the day. Our way of placing them is a
# rule of thumb, and a cleverer search might need fewer. In return, the timetable starts from today's, and every change in it has a reason that a
# scheduler can see. To get this answer for a station that you know, go on to [Your own hub](own-hub.md).
#
# ## Exercise
#
# The operator of the busy morning accepts an overflow on only one day in twenty. How many trains does that take?

# %% tags=["solution"]
safer = urtplan.answer(morning, risk=0.05)
trains = {
    "One day in five": advised.extra_trains,
    "One day in twenty": safer.extra_trains,
}
urtlib.show(pd.Series(trains), "Trains added, by the risk accepted.")

# %% [markdown] tags=["solution"]
# It takes 18 added trains in place of 9. Rare delays put the crowds where no added train stands yet, so each step towards safety costs more than the last.
