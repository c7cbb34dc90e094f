# %% [markdown]
# # What can we gain with today's trains and vehicles?
#
# The last two chapters made a new timetable for one platform. It may need vehicles that do not exist, or clash with another
# line, and its uneven gaps are paid for at every other station. A scheduler would rather keep today's trips, and nudge each by
# a minute or two. That is a **retiming**. Which nudges save the most, with every rider counted?

# %% tags=["parameters"]
scenario = ""  # a scenario file; empty for a made-up line
seed = 0

# %% tags=["hide-input"]
from itertools import product

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import urtlib
from scipy.sparse import csgraph, csr_array

# %% [markdown]
# ## Three trips by hand
#
# Our toy is made up, and counts in minutes after 08:00. A metro leaves every five minutes. The first and the last stay where
# they are, so three trips can move. Two large crowds each miss a train by a minute, and a small one comes in between.

# %%
toy = urtlib.load("three-trips")
today = np.array([0, 5, 10, 15, 20])
crowd_at = (toy.arrivals.time_s - 8 * 3600) // 60
people = toy.arrivals.passengers
elsewhere = toy.services[0].line_riders_per_hour / 60  # boardings a minute
urtlib.show(pd.DataFrame({"minute": crowd_at, "people": people}))

# %% [markdown]
# Take one gap, from a departure at $s$ to the next at $t$. Whoever reaches the hub in it waits until $t$, as long as the train has
# room. At the line's other stations, $r$ riders a minute come at random, and wait half the gap on average. So the gap costs
#
# $$
# w(s, t) = \sum_{s < \text{arrival} \le t} (t - \text{arrival}) + r \, \frac{(t - s)^2}{2}.
# $$


# %%
def gap_wait(s: int, t: int, riders: float = elsewhere) -> float:
    in_the_gap = (crowd_at > s) & (crowd_at <= t)
    at_the_hub = (people * (t - crowd_at))[in_the_gap].sum()
    return at_the_hub + riders * (t - s) ** 2 / 2


def total_wait(shifts: tuple[int, ...], riders: float = elsewhere) -> float:
    times = today + np.array([0, *shifts, 0])
    return sum(gap_wait(times[j], times[j + 1], riders) for j in range(4))


# %% [markdown]
# Let each trip stay (0) or leave a minute later (1). That makes eight timetables, and we can try them all.

# %%
choices = list(product([0, 1], repeat=3))
tried = pd.DataFrame(choices, columns=["first trip", "second trip", "third trip"])
tried["minutes waited"] = [round(total_wait(shifts)) for shifts in choices]
best = min(choices, key=total_wait)
urtlib.show(tried.sort_values("minutes waited"))

# %% [markdown]
# The first and the third trip wait for their crowds. The second has no crowd to wait for, and moving it alone makes things worse.
# Yet in the best timetable it moves too, to keep the gaps even. So what is best for one trip depends on its neighbours. And we cannot try every
# timetable of a real day: 500 trips with 25 shifts each make $25^{500}$.
#
# ## Why one cut finds the best
#
# Write $x = 1$ if the train that opens a gap moves, and $y = 1$ if the one that closes it does. The gap has four possible costs
# $w_{xy}$, and one formula gives all four:
#
# $$
# w_{00} + (w_{10} - w_{00})\, x + (w_{11} - w_{10})\, y + k \,(1 - x)\, y,
# $$
#
# where $k = w_{01} + w_{10} - w_{00} - w_{11}$. Each train has a cost of its own for moving, and $k$ is paid if the second moves
# without the first. Work it out, and $k$ is the number who come, here or elsewhere, in the minute by which the first could move.
# So **$k$ is never negative**.

# %%
own = np.zeros(5)  # what moving costs each train, or saves if below zero
k = np.zeros(4)
for j in range(4):
    s, t = today[j], today[j + 1]
    w = np.array([[gap_wait(s + x, t + y) for y in (0, 1)] for x in (0, 1)])
    own[j] += w[1, 0] - w[0, 0]
    own[j + 1] += w[1, 1] - w[1, 0]
    k[j] = w[0, 1] + w[1, 0] - w[0, 0] - w[1, 1]
assert (k >= 0).all()
urtlib.show(pd.DataFrame({"minute": today, "own cost": own, "k before it": [0, *k]}))

# %% [markdown]
# Now draw a network, with a node for each train and two more, called *moves* and *stays*. A timetable **cuts** it in two: the
# trains that move on one side, and the rest on the other. We give the edges weights so that those which lead from the moving side
# to the staying side add up to the timetable's waiting, less a constant.
#
# | Edge | Weight | It is cut if |
# |---|---|---|
# | A train → *stays* | What its move costs | It moves |
# | *Moves* → a train | What its move would save | It stays |
# | A train → the one before | $k$ | It moves alone |
# | A fixed train → *stays* | Too heavy to cut | A rule is broken |

# %%
MOVES, STAYS = 5, 6
weight = np.zeros((7, 7), dtype=np.int32)  # from a row's node to a column's
for j in range(5):
    weight[j, STAYS] = max(own[j], 0)
    weight[MOVES, j] = max(-own[j], 0)
for j in range(4):
    weight[j + 1, j] = k[j]
weight[[0, 4], STAYS] = 1_000_000

# %% [markdown]
# The best timetable is the lightest cut. As no weight is negative, there is a fast way to find it. Take the edges for pipes, and
# send all the water that they can carry from *moves* to *stays*. The pipes that hold back the flow are the lightest cut, and the trains
# that more water could still reach are those that move.

# %%
pipes = csr_array(weight)
spare = pipes - csgraph.maximum_flow(pipes, MOVES, STAYS).flow
reached = csgraph.breadth_first_order(spare > 0, MOVES, return_predecessors=False)
by_the_cut = tuple(int(j in reached) for j in (1, 2, 3))
assert by_the_cut == best
print(by_the_cut)

# %% [markdown]
# `urtlib.retime` does the same with more choices. A trip has a chain of nodes, one for each statement "it leaves at least this much
# later". Every rule of the railway, such as "stay two minutes behind that train", becomes edges that are too heavy to cut. Here a trip
# may also leave a minute early, which does not help.

# %%
nudged = urtlib.retime(toy, start="08:00", end="08:20", max_shift=60, step=60)
assert nudged.shifts.shift_s.tolist() == [0, *(60 * shift for shift in best), 0]
saved = total_wait((0, 0, 0)) - total_wait(best)
assert np.isclose(60 * nudged.balance.net_h.mean, saved)
urtlib.show(nudged.shifts)

# %% [markdown]
# ## A line
#
# On a real line each trip moves as a whole, by up to two minutes, and keeps its running times and dwells.
# [The rules](methods.md#retiming) keep the timetable one that can be run:
#
# - At the hub, each gap stays within the headway range.
# - With a GTFS feed, trains keep their order and their distance at every stop, whatever their route, and each vehicle keeps its
#   time to turn round.
# - Without a feed, the line needs no more vehicles than today, if the scenario gives its round trip as `cycle_s`.
#
# The shifts are chosen for the **expected day**, whose arrival curve is the mean of many days with late trains. The table shows that
# day. The gain in the sentence below it is judged on other days, which the search has not seen.

# %% [markdown] tags=["paper"]
# The paper gives no timetable for the rest of its line, so ours is **made up**: a short one with a GTFS feed, whose vehicles have two
# minutes to spare at each end.

# %%
hub = urtlib.load(scenario or "harbour-line")
retiming = urtlib.retime(hub, seed=seed)
retiming

# %% [markdown]
# In a time–distance diagram each train is a line. Here are those around the largest crowd of the service that gains most. The grey band
# swells when people reach the hub's platform: look for trains that now pass just after it. Without a feed, only the hub is known.

# %% alt="Time and distance of a few trains, dashed as they run today and solid as retimed, with the crowds at the hub."
service = max(retiming.services, key=lambda each: each.balance.net_h.mean)
service.plot()
plt.show()

# %% [markdown]
# This is what the scheduler gets: a shift for each trip. The repeats of a trip that a feed runs by frequency share its name.
# `urt retime -o` also writes [the feed](gtfs.md#a-studys-feed).

# %%
urtlib.show(retiming.shifts, rows=5, download="shifts")

# %% [markdown]
# ## Who gains, and who pays?
#
# If today's gaps are even, any shift costs the riders elsewhere something. If they are ragged, those riders can gain too. And where services
# share vehicles or track, one may lose so that another can gain more. The
# **break-even** is the number of boardings an hour elsewhere at which these shifts would gain nothing. Compare it with what you know of the line.

# %%
urtlib.show(retiming.gains, "Passenger-hours saved a day, with 95% intervals.")

# %% [markdown]
# ## How far need trips move?
#
# We solve the day again for several limits on the shift, in coarser steps. Each gain is judged as before, on days that the search has not
# seen. Where the curve flattens, larger shifts would trouble the scheduler for nothing.

# %% alt="Passenger-hours saved a day, at the hub and net, against the largest shift allowed."
limits_s = [0, 30, 60, 120, 180, 240]
gains = [urtlib.retime(hub, max_shift=s, step=30, seed=seed).balance for s in limits_s]

ax = urtlib.canvas(hub)
ax.plot(limits_s, [gain.hub_h.mean for gain in gains], marker="^", label="At the hub")
ax.plot(limits_s, [gain.net_h.mean for gain in gains], marker="o", label="Net")
ax.set(xlabel="Largest shift allowed (s)", ylabel="Passenger-hours saved a day")
ax.legend()
plt.show()

# %% [markdown]
# ## What we learned
#
# The cost of a gap depends only on the two trains at its ends, and moving both costs no more than moving each alone. That lets one cut
# find the best of all retimings, for a whole network at once. Full trains break the argument, since those left behind tie one gap to the
# next. The library then improves the cut's answer by trial, and reports as `gap` how much more could at most be saved.
#
# A train that waits for a crowd also lets the platform fill. The cut does not see that, so the library checks it afterwards, and advises
# against shifts that overfill it. A retiming adds no places, so it cannot cure a hub that has too few. Crews, and crowding at the line's later stations, are outside the model.
#
# ## Exercise
#
# Go back to the toy. How many boardings a minute elsewhere make the best shifts worthless? Would other shifts still gain?

# %% tags=["solution"]
saved_at_the_hub = total_wait((0, 0, 0), riders=0) - total_wait(best, riders=0)
lost_per_rider = (saved_at_the_hub - saved) / elsewhere
break_even = saved_at_the_hub / lost_per_rider
assert np.isclose(60 * break_even, nudged.balance.break_even)

least = min(total_wait(shifts, break_even) for shifts in choices)
others_gain = total_wait((0, 0, 0), break_even) - least
pd.Series({"boardings a minute": break_even, "most that any shifts save": others_gain})
