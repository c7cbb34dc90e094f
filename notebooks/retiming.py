# %% [markdown]
# # What can we gain with today's trains and vehicles?
#
# A new timetable for one platform may need vehicles that do not exist, or clash with another line. A scheduler would rather keep today's trips, and nudge each by
# a minute or two. That is a **retiming**. Which nudges save the most waiting, over all the line's stations?

# %% tags=["parameters"]
scenario = ""  # a scenario file; empty for a made-up line
seed = 0

# %% tags=["hide-input"]
from itertools import product

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import urtlib
import urtplan
from scipy.sparse import csgraph, csr_array

# %% [markdown]
# ## Three trips by hand
#
# In this made-up toy, five metro trains leave, one every five minutes from 08:00. The middle three can move. Two large crowds each miss a train by a minute.

# %%
toy = urtlib.load("three-trips")
today = np.array([0, 5, 10, 15, 20])
crowd_at = (toy.arrivals.time_s - 8 * 3600) // 60
people = toy.arrivals.passengers
elsewhere = toy.services[0].line_riders_per_hour / 60  # boardings a minute
urtlib.show(pd.DataFrame({"minute": crowd_at, "people": people}), "Made-up crowds.")

# %% [markdown]
# Take the gap between departures at minutes $s$ and $t$. Whoever reaches the hub in that gap waits until $t$. At the other stations, $r$ passengers a minute come at random, and wait half the gap on average. So the gap costs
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
# Let each of the three trains stay (0) or leave a minute later (1). We try all eight timetables.

# %%
choices = list(product([0, 1], repeat=3))
tried = pd.DataFrame(choices, columns=["08:05", "08:10", "08:15"])
tried["minutes waited"] = [round(total_wait(shifts)) for shifts in choices]
best = min(choices, key=total_wait)
urtlib.show(tried.sort_values("minutes waited"))

# %% [markdown]
# Moving all three trains cuts the waiting from 1,105 minutes to 520. The 08:10 has no crowd to wait for, but moves to keep the gaps even. So a train's best shift depends on its neighbours, and a real day has far too many timetables to try.
#
# ## Split the cost between the trains
#
# Write $x = 1$ if the train that opens a gap moves, and $y = 1$ if the train that closes it does. One formula gives the gap's four
# possible costs $w_{xy}$:
#
# $$
# w_{00} + (w_{10} - w_{00})\, x + (w_{11} - w_{10})\, y + k \,(1 - x)\, y.
# $$
#
# The middle terms give each train its own cost for moving. The last is a penalty $k = w_{01} + w_{10} - w_{00} - w_{11}$, which is paid if a train moves and the train before it stays. That penalty is never negative, which the next step relies on.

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

names = [f"08:{minute:02d}" for minute in today]
costs = pd.DataFrame({"train": names, "own cost": own})
costs["penalty if the train before stays"] = [np.nan, *k]
urtlib.show(costs, "In minutes of waiting. A cost below zero is a saving.")

# %% [markdown]
# ## The timetable as a cut
#
# Now we build a network, with a node for each train and two more, called Moves and Stays. A timetable puts each train on one side or the other. The arrows that lead from the moving side
# to the staying side then add up to its waiting, less a constant.
#
# | Arrow | Weight |
# |---|---|
# | From a train to Stays | The train's own cost |
# | From Moves to a train | The train's own saving |
# | From a train to the one before | The penalty |
# | From a fixed train to Stays | Too heavy to cut |

# %%
MOVES, STAYS, FIXED = 5, 6, 1_000_000
weight = np.zeros((7, 7), dtype=np.int32)  # from a row's node to a column's
for j in range(5):
    weight[j, STAYS] = max(own[j], 0)
    weight[MOVES, j] = max(-own[j], 0)
for j in range(4):
    weight[j + 1, j] = k[j]
weight[[0, 4], STAYS] = FIXED

# %% alt="The network of five trains between the nodes Moves and Stays, with the weight of each arrow and the best cut in red." caption="In the best timetable, the blue nodes move. The red arrows lead from blue to grey, and no other colouring cuts less weight."
spot = np.array([[0, 1], [1, 1], [2, 1], [3, 1], [4, 1], [2, 2], [2, 0]])
moving = [False, *map(bool, best), False, True, False]
ax = urtlib.canvas()
for start, end in np.argwhere(weight):
    colour = "tab:red" if moving[start] and not moving[end] else "grey"
    arrow = {"arrowstyle": "->", "color": colour, "shrinkA": 17, "shrinkB": 17}
    ax.annotate("", spot[end], spot[start], arrowprops=arrow)
    label = "fixed" if weight[start, end] == FIXED else weight[start, end]
    middle = (spot[start] + spot[end]) / 2 + [0, 0.1]
    ax.text(*middle, label, ha="center", bbox={"color": "white", "pad": 1})
for (x, y), name, moves in zip(spot, [*names, "Moves", "Stays"], moving, strict=True):
    box = {"boxstyle": "round", "color": "lightskyblue" if moves else "lightgrey"}
    ax.text(x, y, name, ha="center", va="center", bbox=box, fontsize=10)
ax.set(xlim=(-0.4, 4.4), ylim=(-0.2, 2.2), xticks=[], yticks=[], frame_on=False)
plt.show()

# %% [markdown]
# The best timetable is the cut with the least weight, the **minimum cut** {cite:p}`maximum_flow`.
# To find it, think of the arrows as pipes, and send as much water as they can carry from Moves to Stays. The trains that more water could still reach are those that move.

# %%
pipes = csr_array(weight)
spare = pipes - csgraph.maximum_flow(pipes, MOVES, STAYS).flow
reached = csgraph.breadth_first_order(spare > 0, MOVES, return_predecessors=False)
assert tuple(int(j in reached) for j in (1, 2, 3)) == best
urtlib.show(pd.Series({name: j in reached for j, name in enumerate(names)}), "Moves?")

# %% [markdown]
# The cut moves the same three trains, and so does `urtplan.retime`.

# %%
nudged = urtplan.retime(toy, start="08:00", end="08:20", max_shift=60, step=60)
assert nudged.shifts.shift_s.tolist() == [0, *(60 * shift for shift in best), 0]
saved = total_wait((0, 0, 0)) - total_wait(best)
assert np.isclose(60 * nudged.balance.net_h.mean, saved)

# %% [markdown]
# ## A whole line
#
# On a real line, each trip moves as a whole, by up to two minutes. So each trip gets a chain of nodes, one for each possible shift, and the place where the cut crosses that chain gives its shift.
#
# A vehicle needs time to turn round between trips, and two trains must not come too close, which would be a conflict. [Such rules](methods.md#retiming) become arrows that are too heavy to cut. They come from the line's
# timetable, which most operators publish as a feed in **GTFS** {cite:p}`gtfs`.
#
# We choose the shifts on days with late trains, and judge them on other such days. Sixty people who each wait a minute make one passenger-hour.

# %% [markdown] tags=["paper"]
# Our line is made up, and 600 people an hour board at its other stations in each direction.

# %%
hub = urtlib.load(scenario or "harbour-line")
retiming = urtplan.retime(hub, seed=seed)
retiming

# %% alt="Time and distance of a few trains, dashed as they run today and solid as retimed, with the crowds at the hub." caption="The trains around the largest crowd, dashed as they run today and solid as retimed. The grey band at the hub is thick when many people reach the platform."
service = max(retiming.services, key=lambda each: each.balance.net_h.mean)
service.plot()
plt.show()

# %% [markdown]
# The scheduler gets a shift for each departure, and `urt retime -o` writes [a new feed](gtfs.md#feeds-from-the-other-commands).

# %%
urtlib.show(retiming.shifts, rows=5, download="shifts")

# %% [markdown]
# Uneven gaps lengthen the wait at the other stations. The last column below says how many would have to board there to cancel the gain.

# %%
urtlib.show(retiming.gains, "Passenger-hours saved a day, with 95% intervals.")

# %% [markdown] tags=["paper"]
# On our made-up line, the hub's passengers save 60.0 hours a day, and those at other stations lose 8.7.

# %% [markdown]
# ## What we learned
#
# A gap's cost depends only on the two trains at its ends, so one cut finds the best of all retimings. Full trains break that argument, and the library then improves the cut's answer by trial.
# A retiming adds no places, so it cannot cure a hub that has too few.
#
# ## Exercise
#
# In the toy, how many boardings a minute at the other stations make the best shifts worthless?

# %% tags=["solution"]
saved_at_the_hub = total_wait((0, 0, 0), riders=0) - total_wait(best, riders=0)
lost_per_rider = (saved_at_the_hub - saved) / elsewhere
worthless_at = saved_at_the_hub / lost_per_rider
assert np.isclose(60 * worthless_at, nudged.balance.break_even)
boardings = {"In the toy": elsewhere, "To cancel the gain": worthless_at}
urtlib.show(pd.Series(boardings).round(), "Boardings a minute at other stations.")

# %% [markdown] tags=["solution"]
# It would take 595, where the toy has 10. The three trains move together, so only two gaps become uneven.
