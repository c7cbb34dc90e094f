# %% [markdown]
# # Which one timetable should we run?
#
# An operator needs one timetable. Today's was made for the whole line, and our hub is only one of its stations. So we start from today's, take no train away, and try three changes:
# longer dwells, then added trains, and then better timing.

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
# On our made-up morning, a metro train leaves every six minutes, and stands for 30 s. This time we also count the train at 07:00.

# %% alt="The people on the platform through the morning under today's timetable. The crowd exceeds the platform's capacity in two bursts." caption="Today's timetable, with punctual trains. In two bursts the crowd rises above the dashed capacity."
morning = urtlib.load("busy-morning")
(metro,) = morning.services
today_s = np.arange(7 * 3600, 9.5 * 3600 + 1, metro.headway_s)
today = urtplan.replay(morning, departures=today_s, dwell_s=metro.dwell_s)
today.plot()
plt.show()

# %% [markdown]
# We add places only in the hours that fall short: those above the target, and those whose platform overflows on more than one day in five.
#
# ## First, a longer dwell
#
# In the symbols of [chapter 2](02-capacity.ipynb), the doors can fill a train's room once the dwell reaches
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
# Today's trains have room for 940 people, but their doors close after 600. A dwell of 45 s mends that, though it delays everyone on board.
#
# ## Then, trains where the crowd is
#
# The crowd before a train is everyone who has come, less those whom earlier trains have carried away.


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
# While the platform overflows, we add a train in the gap before the largest crowd. For comparison, we also shorten the headway all morning.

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
# It takes 3 well-placed trains, or 12 evenly spaced ones. But late trains move the crowds. So `urtplan.answer` works on many
# sampled days, and adds each train where the platform overflows most often.

# %% alt="The mean crowd before each train, today and as advised, with the added trains marked in the morning's peak." caption="The crowd before each train, averaged over the sampled days. The added trains, marked under the axis, stand in the peak alone."
advised = urtplan.answer(morning)
assert advised.extra_trains > added["Where the crowd is"]
advised.plot_crowd()
plt.show()

# %% [markdown]
# ## Last, timing and a test
#
# A retiming costs no trains, but a new timetable has to be printed and learned. So we retime only if that shortens the mean wait by five seconds.
#
# We then [judge each change](methods.md#the-test-of-a-change) on days that it was not chosen on. It stays if it clearly lessens the waiting or the overflow, and clearly worsens neither.

# %%
assert advised.changes == ["dwell", "trains"]
urtlib.show(advised)

# %% [markdown]
# The longer dwell and the added trains pass. The retiming is dropped, since the platform would overflow too often again. The one train
# that moves only makes room for an added train.
#
# ## How much rests on a guess?
#
# We only assumed that half of the passengers change to the metro. So here is the answer with a fifth fewer and a fifth more of them.

# %%
urtlib.show(advised.by_transfers, " ".join(morning.labels))

# %% [markdown]
# The advice runs from 5 added trains to 18. Counting the transfers would settle far more than sampling more days.
# The chance of overflow can stay above one day in five, since other days judge the advice, and since the peak has room for only so many trains.
#
# ## A whole day

# %% [markdown] tags=["paper"]
# We use [a synthetic day](data.md) at Hongqiao, and assume that the evening's headway and dwell run all day. Today's queue then grows for hours, since nobody in the model gives up. So the gain is overstated, and is no finding about Shanghai.

# %%
answer = urtplan.answer(scenario or "hongqiao-synthetic", seed=seed)
urtlib.show(answer)

# %% [markdown]
# We allow each hour to overflow on one day in five. This day has many busy hours, so on most days some hour overflows, and the gates need a plan too.
# `urt answer -o` writes the advised timetable as a workbook, and as [a new feed](gtfs.md#from-answer-to-feed) if today's came from one.

# %%
urtlib.show(answer.timetable.drop(columns="timetable"), rows=4, download="timetable")

# %% [markdown]
# ## What we learned
#
# Where a hub falls short in bursts, a few trains at the bursts do the work of many. A hub that falls short all day still needs many. Our way of placing the trains is
# [a rule of thumb](methods.md#the-answer), but a scheduler can see the reason for each change. Now try [your own hub](own-hub.md).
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
# It takes 18 added trains in place of 9. Each step towards safety costs more than the last.
