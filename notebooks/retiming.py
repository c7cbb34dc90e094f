# %% [markdown]
# # What can we gain with today's trains and vehicles?
#
# The last chapters made a new timetable for one platform. It may need vehicles that do not exist, or clash with another
# line, and its uneven gaps lengthen the wait at every other station. A trip is one run along the line, and each vehicle makes many trips a day. A scheduler would rather keep today's trips, and nudge each by
# a minute or two. That is a **retiming**. Which nudges save the most waiting, when we count the passengers at every station?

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
# We start with a made-up toy, which counts time in minutes after 08:00. Five metro trains leave, one every five minutes. The first and the last stay where
# they are, so three trains can move. Two large crowds each miss a train by a minute, and a small crowd comes in between.

# %%
toy = urtlib.load("three-trips")
today = np.array([0, 5, 10, 15, 20])
crowd_at = (toy.arrivals.time_s - 8 * 3600) // 60
people = toy.arrivals.passengers
elsewhere = toy.services[0].line_riders_per_hour / 60  # boardings a minute
urtlib.show(pd.DataFrame({"minute": crowd_at, "people": people}), "Made-up crowds.")

# %% [markdown]
# Take one gap, from a departure at minute $s$ to the next at minute $t$. Whoever reaches the hub in that gap waits until $t$, as long as the train has
# room. At the line's other stations, $r$ passengers a minute come at random, and wait half the gap on average. So the gap costs this many minutes of waiting:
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
# Let each of the three trains stay (0) or leave a minute later (1). That makes eight timetables, and we can try them all. We name each train by its time today.

# %%
choices = list(product([0, 1], repeat=3))
tried = pd.DataFrame(choices, columns=["08:05", "08:10", "08:15"])
tried["minutes waited"] = [round(total_wait(shifts)) for shifts in choices]
best = min(choices, key=total_wait)
urtlib.show(tried.sort_values("minutes waited"))

# %% [markdown]
# Moving all three trains cuts the waiting from 1,105 minutes to 520. The 08:05 and the 08:15 wait for their crowds. The 08:10 has no crowd to wait for,
# and moving it alone makes things worse. Yet in the best timetable it moves too, to keep the gaps even.
#
# So what is best for one train depends on its neighbours. And we cannot try every timetable of a real day, since $500$ trips with $25$ shifts each make $25^{500}$ timetables.
#
# ## Split the cost between the trains
#
# There is a faster way, which starts by rewriting the cost of a gap. Write $x = 1$ if the train that opens the gap moves, and $y = 1$ if the train that closes it does. The gap has four
# possible costs $w_{xy}$, and one formula gives all four:
#
# $$
# w_{00} + (w_{10} - w_{00})\, x + (w_{11} - w_{10})\, y + k \,(1 - x)\, y.
# $$
#
# Here $k = w_{01} + w_{10} - w_{00} - w_{11}$. The first term is the same in every timetable. The next two give each train a cost of its own for moving. The last
# is a penalty $k$, which is paid if a train moves and the train before it stays. That penalty works out as the number of people who come, at any station, in the minute after the
# earlier train's time. So it is never negative.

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
# Now we build a network, with a node for each train and two more nodes, called Moves and Stays. A timetable cuts the network in two: Moves and the
# trains that move are on one side, and the rest are on the other. We weight the arrows so that those which lead from the moving side
# to the staying side add up to the timetable's waiting, less a constant.
#
# | Arrow | Weight | It is cut if |
# |---|---|---|
# | From a train to Stays | The train's own cost | The train moves |
# | From Moves to a train | The train's own saving | The train stays |
# | From a train to the one before | The penalty | The train moves, and the one before stays |
# | From a fixed train to Stays | Too heavy to cut | Never |

# %%
MOVES, STAYS, FIXED = 5, 6, 1_000_000
weight = np.zeros((7, 7), dtype=np.int32)  # from a row's node to a column's
for j in range(5):
    weight[j, STAYS] = max(own[j], 0)
    weight[MOVES, j] = max(-own[j], 0)
for j in range(4):
    weight[j + 1, j] = k[j]
weight[[0, 4], STAYS] = FIXED

# %% alt="The network of five trains between the nodes Moves and Stays, with the weight of each arrow and the best cut in red." caption="The toy as a network. In the best timetable, the blue nodes move. The three red arrows lead from blue to grey, and no other way to colour the trains cuts less weight."
spot = np.array([[0, 1], [1, 1], [2, 1], [3, 1], [4, 1], [2, 2], [2, 0]])
moving = [False, *map(bool, best), False, True, False]
ax = urtlib.canvas()
for start, end in np.argwhere(weight):
    colour = "tab:red" if moving[start] and not moving[end] else "grey"
    arrow = {"arrowstyle": "->", "color": colour, "shrinkA": 17, "shrinkB": 17}
    ax.annotate("", spot[end], spot[start], arrowprops=arrow)
    label = "fixed" if weight[start, end] == FIXED else weight[start, end]
    ax.text(*(spot[start] + spot[end]) / 2 + [0, 0.08], label, ha="center")
for (x, y), name, moves in zip(spot, [*names, "Moves", "Stays"], moving, strict=True):
    box = {"boxstyle": "round", "color": "lightskyblue" if moves else "lightgrey"}
    ax.text(x, y, name, ha="center", va="center", bbox=box, fontsize=10)
ax.set(xlim=(-0.4, 4.4), ylim=(-0.2, 2.2))
ax.set_axis_off()
plt.show()

# %% [markdown]
# The best timetable is the cut with the least weight, which is called the **minimum cut**. Since no weight is negative, there is a fast way to find it {cite:p}`maximum_flow`.
# Think of the arrows as pipes, and send as much water as they can carry from Moves to Stays. The full pipes that hold back the flow are the minimum cut, and the trains
# that more water could still reach are those that move.

# %%
pipes = csr_array(weight)
spare = pipes - csgraph.maximum_flow(pipes, MOVES, STAYS).flow
reached = csgraph.breadth_first_order(spare > 0, MOVES, return_predecessors=False)
assert tuple(int(j in reached) for j in (1, 2, 3)) == best
urtlib.show(pd.Series({name: j in reached for j, name in enumerate(names)}), "Moves?")

# %% [markdown]
# The cut moves the same three trains as trying every timetable did. `urtplan.retime` works in the same way, with more shifts to choose from. Each train then has a chain of nodes, one for each
# shift that it could take. Each rule of the railway, such as "stay two minutes behind that train", becomes arrows that are too heavy to cut.

# %%
nudged = urtplan.retime(toy, start="08:00", end="08:20", max_shift=60, step=60)
assert nudged.shifts.shift_s.tolist() == [0, *(60 * shift for shift in best), 0]
saved = total_wait((0, 0, 0)) - total_wait(best)
assert np.isclose(60 * nudged.balance.net_h.mean, saved)

# %% [markdown]
# ## A whole line
#
# On a real line, each trip moves as a whole, by up to two minutes, and keeps its running times and dwells. To check the rest of the line, we need its timetable. Most
# operators publish theirs as a feed in **GTFS**, the General Transit Feed Specification {cite:p}`gtfs`, which is a set of tables that list every stop of every trip.
# [These rules](methods.md#retiming) keep the new timetable one that can be run:
#
# - At the hub, each gap stays within the headways allowed.
# - With a feed, trains keep their order and their distance at every stop, and each vehicle keeps its time to turn round.
# - Without a feed, the line needs no more vehicles than today, if the scenario gives a vehicle's round trip.
#
# The shifts are chosen for the mean arrival curve of many days with late trains. The table shows the waits for that curve. The gain in the text below the table is judged on other days,
# which the search has not seen. Waiting is added up in passenger-hours: sixty people who each wait a minute make one. A conflict is two trains that come too close to each other.

# %% [markdown] tags=["paper"]
# The paper gives no timetable for the rest of its line, so we have made up a short line with a feed. Its vehicles have two minutes to spare at each end, and 600 people an hour board at its other stations in each direction.

# %%
hub = urtlib.load(scenario or "harbour-line")
retiming = urtplan.retime(hub, seed=seed)
retiming

# %% [markdown]
# A scheduler would look at the result in a diagram of time against distance, in which each train is a line.

# %% alt="Time and distance of a few trains, dashed as they run today and solid as retimed, with the crowds at the hub." caption="The trains around the largest crowd, dashed as they run today and solid as retimed. The grey band at the hub is thick when many people reach the platform."
service = max(retiming.services, key=lambda each: each.balance.net_h.mean)
service.plot()
plt.show()

# %% [markdown]
# The scheduler gets a shift for each of today's departures. In a terminal, the library's command `urt retime -o` also writes [a new feed](gtfs.md#feeds-from-the-other-commands).

# %%
urtlib.show(retiming.shifts, rows=5, download="shifts")

# %% [markdown] tags=["paper"]
# These trips all have one name, because our feed describes a single trip called "out", and repeats it every six minutes.

# %% [markdown]
# ## Who gains, and who pays?
#
# If today's gaps are even, any shift lengthens the wait at the other stations. The more people board there, the less is left of the gain. The last column gives the
# number of boardings an hour at other stations at which these shifts would gain nothing. Compare that number with what you know of the line.

# %%
urtlib.show(retiming.gains, "Passenger-hours saved a day, with 95% intervals.")

# %% [markdown] tags=["paper"]
# On our made-up line, the hub's passengers save 60.0 hours a day, and those at other stations lose 8.7.

# %% [markdown]
# ## How far need trips move?
#
# We solve the day again for several limits on the shift, in coarser steps.

# %% alt="Passenger-hours saved a day, at the hub and at all stations together, against the largest shift allowed." caption="The gain for each limit on the shift. Where the curves flatten, larger shifts would trouble the scheduler for nothing."
limits_s = [0, 30, 60, 120, 180, 240]
gains = [urtplan.retime(hub, max_shift=s, step=30, seed=seed).balance for s in limits_s]

ax = urtlib.canvas(hub)
ax.plot(limits_s, [gain.hub_h.mean for gain in gains], "^-", label="At the hub")
ax.plot(limits_s, [gain.net_h.mean for gain in gains], "o-", label="At all stations")
ax.set(xlabel="Largest shift allowed (s)", ylabel="Passenger-hours saved a day")
ax.legend()
plt.show()

# %% [markdown]
# ## What we learned
#
# The cost of a gap depends only on the two trains at its ends. That lets one cut find the best of all retimings, for a whole network at once. Full trains break the argument, since
# the people left behind tie one gap to the next. The library then improves the cut's answer by trial.
#
# A train that waits for a crowd also lets the platform fill. The cut does not see that, so the library checks the platform afterwards. And a retiming adds no places, so it
# cannot cure a hub that has too few.
#
# ## Exercise
#
# Go back to the toy. How many boardings a minute at the other stations make the best shifts worthless?

# %% tags=["solution"]
saved_at_the_hub = total_wait((0, 0, 0), riders=0) - total_wait(best, riders=0)
lost_per_rider = (saved_at_the_hub - saved) / elsewhere
worthless_at = saved_at_the_hub / lost_per_rider
assert np.isclose(60 * worthless_at, nudged.balance.break_even)
boardings = {"In the toy": elsewhere, "To cancel the gain": worthless_at}
urtlib.show(pd.Series(boardings).round(), "Boardings a minute at other stations.")

# %% [markdown] tags=["solution"]
# It would take 595 boardings a minute, where the toy has 10. The three trains move together, so only two gaps become uneven, and the other stations lose very little.
