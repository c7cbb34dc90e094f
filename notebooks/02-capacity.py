# %% [markdown]
# # How many can one train take?
#
# A metro train seldom takes the number on its data sheet. It arrives partly full, its doors pass only so many people a
# second, and the operator keeps some room for the stations still to come.

# %% tags=["parameters"]
scenario = ""  # a scenario file; empty for the paper's case
arrivals = None  # a table's path, in place of the scenario's arrivals
period = None  # a time like "17:00"; None for the most crowded period
service = None  # a service's name; None for the busiest
changes = {}  # any other key of the scenario, like {"initial_queue": 200}
# Below, None keeps the scenario's value. Numbers in the text do not follow a change.
train_capacity = None  # C: rated passengers per train
max_load_factor = None  # α_max: the fullest load allowed, as a share of C
load_on_arrival = None  # α: the load on reaching the hub, as a share of C
doors = None  # L: doors on the platform side
boarding_per_door_per_s = None  # ω: people a second through one door
dwell_s = None  # t: today's dwell, in seconds
flow_control = None  # μ: share of the places kept for later stations

# %% tags=["hide-input"]
import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import urtlib

inputs = {
    "train_capacity": train_capacity,
    "max_load_factor": max_load_factor,
    "load_on_arrival": load_on_arrival,
    "doors": doors,
    "boarding_per_door_per_s": boarding_per_door_per_s,
    "dwell_s": dwell_s,
    "flow_control": flow_control,
}
case = urtlib.load(scenario, arrivals=arrivals, changes=[inputs, changes])

# %% [markdown]
# A **service** is one metro line in one direction. A hub may have several. To keep the sums short, the lessons follow one
# service in one period. Unless the first cell names them, `urtlib.focus` picks the period with the most passengers for each place on the metro, and the busiest
# service in that period.

# %%
focus = urtlib.focus(case, period=period, service=service, lesson=True)
hub, period, line = focus.hub, focus.period, focus.service
print(focus.summary)

# %% [markdown] tags=["paper"]
# The paper studies the same service and hour: Line 2 into the city, in the evening peak.

# %% [markdown]
# ## The room inside
#
# A train is rated for $C$ passengers. Its **load factor** is how full it is, as a share of $C$. It arrives with a
# load factor $\alpha$, and may leave with at most $\alpha_{\max}$. The $D$ people who get off here free their places
# too. So the train has room for
#
# $$
# C\,(\alpha_{\max} - \alpha) + D.
# $$
#
# At a terminus the train arrives empty, and $\alpha = D = 0$ (Eq. 3).

# %%
free_share = line.max_load_factor - line.load_on_arrival
room = line.train_capacity * free_share + line.alighting_per_train
urtlib.show(pd.Series({"Rated for": line.train_capacity, "Room inside": room}).round())

# %% [markdown] tags=["paper"]
# The room of 2,996 is more than the rating, because the paper lets a rush-hour train leave fuller than it is rated for.
#
# One input is odd. If Table 9's 268 people get off each train, [as we read it](paper-inputs.ipynb#three-choices-that-we-fitted), then more people leave a train than the 248 that it carries.
# That matters only at the longest dwells, since the doors are usually the tighter limit.

# %% [markdown]
# ## The doors
#
# Room is no use to someone who cannot reach it. A train stands at the platform for its dwell $t$, and loses
# $\tau$ seconds of that to opening and closing its doors. For the rest of the dwell, each of its $L$ doors passes $\omega$
# people a second (Eq. 2):
#
# $$
# L\,\omega\,(t - \tau).
# $$


# %%
def through_doors(dwell_s: float | np.ndarray) -> np.ndarray:
    """How many can get through the doors in one stop."""
    open_s = dwell_s - line.door_time_s
    return line.doors * line.boarding_per_door_per_s * open_s


stop = {"Dwell (s)": line.dwell_s, "Through the doors": through_doors(line.dwell_s)}
urtlib.show(pd.Series(stop).round())

# %% [markdown] tags=["paper"]
# In today's 30 s, only 1,500 people get through the doors. That is half of what would fit inside.

# %% [markdown]
# ## The usable places
#
# A train takes as many as fit inside, or as many as get through its doors, whichever is fewer (Eq. 1). The paper calls
# that number $N$, the effective evacuation capacity.
#
# One thing remains. A hub could fill every train, and leave nothing for the rest of the line. So the operator uses flow
# control: gates or barriers hold back a share $\mu$ of the places for later stations. What remains are the
# **usable places** $c$:
#
# $$
# N = \min\{\text{room},\ \text{doors}\}, \qquad c = N\,(1 - \mu).
# $$


# %%
def usable_places(dwell_s: float | np.ndarray) -> np.ndarray:
    """How many of the hub's passengers one train can take."""
    can_board = np.minimum(room, through_doors(dwell_s))
    return can_board * (1 - line.flow_control)


places = usable_places(line.dwell_s)

# %% [markdown]
# The library does the same sum, and also says which of the two limits applies.

# %%
today = urtlib.evaluate(hub, period=period).services[0]
assert np.isclose(today.places, places)
found = {
    "Flow control": round(line.flow_control, 3),
    "Usable places": round(places),
    "Limited by": today.limited_by,
}
urtlib.show(pd.Series(found))

# %% [markdown] tags=["paper"]
# So a train that is rated for 2,480 people takes 814 at Hongqiao. We fitted the flow control of 0.457 to the paper's Table 7. The paper itself prints 0.6.

# %% [markdown]
# ## What a longer dwell buys
#
# While the doors are the limit, each extra second at the platform adds places. Once the train is full, more time adds nothing.

# %% alt="Usable places per train against the dwell, over the dwells allowed, with today's dwell marked." caption="Usable places for each dwell that is allowed. The line climbs where the doors are the limit, and is flat where the room is."
shortest_s, longest_s = line.dwell_range_s
dwells_s = np.arange(shortest_s, longest_s + 1)

ax = urtlib.canvas(hub)
ax.plot(dwells_s, usable_places(dwells_s), label="Dwells allowed")
ax.plot(line.dwell_s, places, "s", label="Today")
ax.set(xlabel="Dwell (s)", ylabel="Usable places per train", ylim=(0, None))
ax.legend()
plt.show()

# %% [markdown] tags=["paper"]
# Today's dwell is on the rising part. A longer one would raise a train's 814 usable places to 1,626. That doubles the
# metro's capacity without adding a single train.

# %% [markdown]
# ## What we learned
#
# An operator has two ways to carry more people. One is to run more trains. The other, as long as the doors are the
# limit, is to let each train stand longer.
#
# ## Exercise
#
# What is the shortest dwell allowed that gives a train all the places that it can have?

# %% tags=["solution"]
places_by_dwell = pd.Series(usable_places(dwells_s), index=dwells_s)
enough_s = places_by_dwell.idxmax()  # the first dwell that reaches the maximum
urtlib.show(pd.Series({"Shortest dwell with the most places (s)": enough_s}))

# %% [markdown] tags=["solution"]
# This is where the line in the figure stops climbing. Any longer dwell delays the people on board, and takes nobody more.
