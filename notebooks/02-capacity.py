# %% [markdown]
# # How many can one train take?
#
# Seldom the number on its data sheet. A metro train arrives partly full, its doors pass only so many people a second,
# and the operator keeps some room for the stations still to come.

# %% tags=["parameters"]
scenario = ""  # a scenario file; empty for the paper's case

# %% tags=["hide-input"]
import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import urtlib

# %% [markdown]
# A **service** is one metro line in one direction. A hub may have several, and their values may change through the
# day. To keep the sums short, the lessons follow one service in one period: the busiest service, in the period with most
# passengers for each place. `urtlib.focus` picks them, and passes over periods in which some services have stopped running.

# %%
focus = urtlib.focus(scenario)
hub, period, line = focus.hub, focus.period, focus.service
focus

# %% [markdown] tags=["paper"]
# The paper studies the same: *Line 2 up*, which runs [from Hongqiao into the city](paper.md#the-hub), in the evening peak.

# %% [markdown]
# ## The room inside
#
# A train is rated for $C$ passengers. How full it is, as a share of $C$, is its **load factor**. It arrives with a
# load factor $\alpha$, and may leave with at most $\alpha_{\max}$. The $D$ people who get off here free their places
# too. So it has room for
#
# $$
# C\,(\alpha_{\max} - \alpha) + D.
# $$
#
# The room can exceed $C$, since $\alpha_{\max}$ may be above 1: a rush-hour train is often fuller than its rating.
# At a terminus the train arrives empty, and $\alpha = D = 0$ (the paper's Eq. 3).

# %%
free_share = line.max_load_factor - line.load_on_arrival
room = line.train_capacity * free_share + line.alighting_per_train
pd.Series({"rated for": line.train_capacity, "room inside": room}).round()

# %% [markdown]
# ## The doors
#
# Room is no use to someone who cannot reach it. A train stands at the platform for its **dwell** $t$, and loses
# $\tau$ seconds of that to opening and closing its doors. In the rest, each of its $L$ doors passes $\omega$ people a
# second (Eq. 2):
#
# $$
# L\,\omega\,(t - \tau).
# $$


# %%
def through_doors(dwell_s: float | np.ndarray) -> np.ndarray:
    """How many can get through the doors in one stop."""
    open_s = np.maximum(dwell_s - line.door_time_s, 0)
    return line.doors * line.boarding_per_door_per_s * open_s


pd.Series({"dwell (s)": line.dwell_s, "through the doors": through_doors(line.dwell_s)})

# %% [markdown]
# ## The usable places
#
# A train takes as many as fit inside, or as many as get through its doors, whichever is fewer (Eq. 1). The paper calls
# that number $N$, the *effective evacuation capacity*.
#
# One thing remains. A hub could fill every train, and leave nothing for the rest of the line. So the operator holds
# back a share $\mu$ of the places, with gates or barriers. This is **flow control**, and what it leaves are the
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
pd.Series({"flow control": line.flow_control, "usable places": places}).round(3)

# %% [markdown]
# The library does the same for any plan, and also says which of the two limits binds. From here on we let it.

# %%
today = urtlib.evaluate(hub, period=period).services[0]
assert np.isclose(today.places, places)
print(today.limited_by)

# %% [markdown] tags=["paper"]
# The flow control here, 45.7%, is not the paper's. Its Table 8 prints 60%, but with that value its equations do not
# give the capacity that its Table 7 prints for this hour. We use the one value that does. So this input is
# **calibrated**: chosen to agree, and not observed. [The ledger](08-ledger.ipynb) shows the printed value beside it.

# %% [markdown]
# ## What a longer dwell buys
#
# While the doors are the limit, each extra second at the platform adds places. Once the room is, the curve goes flat.

# %% alt="Usable places per train against the dwell, over the dwells allowed, with today's dwell marked."
shortest_s, longest_s = line.dwell_range_s
dwells_s = np.arange(shortest_s, longest_s + 1)

ax = urtlib.canvas()
ax.plot(dwells_s, usable_places(dwells_s), label="Dwells allowed")
ax.plot(line.dwell_s, places, "s", label="Today")
ax.set(xlabel="Dwell (s)", ylabel="Usable places per train", ylim=(0, None))
ax.legend()
plt.show()

# %% [markdown] tags=["paper"]
# At Hongqiao the doors are the limit. As calibrated, a longer dwell would raise a train's 814 usable places to 1,626, without
# adding a single train.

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
print(places_by_dwell.idxmax())  # the first dwell that reaches the maximum
