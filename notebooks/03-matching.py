# %% [markdown]
# # When does the metro fall short?
#
# We know how many people arrive, and how many one train can take. In this chapter we set the two against each other,
# period by period, and find the periods that need another timetable.

# %% tags=["parameters"]
scenario = ""  # a scenario file; empty for the paper's case

# %% tags=["hide-input"]
import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import urtlib

# %% [markdown]
# ## Demand and capacity in one period
#
# We begin with the service and the period of the last chapter.

# %%
focus = urtlib.focus(scenario)
hub, period, line = focus.hub, focus.period, focus.service
today = urtlib.evaluate(hub, period=period)
print(focus.summary)

# %% [markdown]
# **Demand** is the number of mainline passengers who want this service. Of the $F$ who arrive, a share $k_r$ go on by
# metro, and a share $k_i$ of those want service $i$.
#
# **Capacity** is the number of places on offer. The time from one train to the next is the **headway** $I$. A period of
# length $T$ then has $T/I$ trains, each with $c$ usable places (the paper's Eq. 6 and 7):
#
# $$
# \text{demand} = F\,k_r\,k_i, \qquad U = c\,\frac{T}{I}.
# $$

# %%
demand = period.passengers * period.transfer_share * line.share
trains = period.length_s / line.headway_s
capacity = today.services[0].places * trains
pd.Series({"demand": demand, "trains": trains, "capacity": capacity}).round(1)

# %% [markdown]
# ## The matching degree
#
# The paper's central measure is the ratio of the two, the **matching degree** $P$ (Eq. 4):
#
# $$
# P = \frac{\text{demand}}{U}.
# $$
#
# At $P = 1$ every place is taken. Above that, people are left over; far below it, trains run empty.


# %%
def matching_degree(demand: float, capacity: float) -> float:
    """Passengers for each place."""
    if demand == 0:
        return 0.0
    return demand / capacity if capacity > 0 else np.inf


degree = matching_degree(demand, capacity)
assert np.isclose(degree, today.matching_degree)
print(f"{degree:.3f}")

# %% [markdown]
# A full train is no comfort, and arrivals are never quite even. So the paper aims a little below 1, at a **target**
# $P^*$, and marks every period above the target as one **to adjust**. It also gives each degree
# [a grade](glossary.md#grades), which is best just under the target and worsens on both sides.

# %%
target = period.objective.target
pd.Series({"target": target, "to adjust": degree > target})

# %% [markdown] tags=["paper"]
# ## The paper's Table 7
#
# Table 7 gives the passengers, the capacity and the matching degree of every hour at Hongqiao. It sets all transfers
# against one capacity, so $k_i = 1$. We take 70% of its passengers as transfers, divide by its capacity, and hold
# the result against its matching degree.
# To agree in the third decimal, the two may differ by 0.0005 at most.

# %% tags=["paper"]
table_7 = urtlib.paper_table(7).set_index("period")
table_8 = urtlib.paper_table(8).set_index("key").value
table_7["ours"] = table_8.transfer_share * table_7.passengers / table_7.capacity

assert np.allclose(table_7.ours, table_7.matching_degree, rtol=0, atol=0.0005)
assert np.allclose(table_7.ours, urtlib.match("hongqiao").periods.matching_degree)
table_7[table_7.ours > 0.9].round(3)

# %% [markdown] tags=["paper"]
# All 18 hours agree, and the 5 shown are above the target of 0.9: the same hours that the paper picks. This checks
# the paper's arithmetic and no more, since the capacities are its own, and
# [seem to have been worked out from the degrees](08-ledger.ipynb#where-table-7s-capacities-may-come-from).
#
# How many hours fall short also turns on the transfer share. Here they are counted for the share that Table 1 gives
# for Hongqiao, for the top of the range that the paper calls usual in China, and for the one in Table 8.

# %% tags=["paper"]
passengers_a_place = table_7.passengers / table_7.capacity
shares = pd.Series([0.425, 0.6, table_8.transfer_share], name="transfer share")
hours_short = [(share * passengers_a_place > 0.9).sum() for share in shares]
pd.Series(hours_short, index=shares)

# %% [markdown] tags=["paper"]
# The evening peak falls short under each. The other hours need a high share.
#
# ## The paper's burst
#
# Section IV.D applies the same ratio to the few minutes of Table 6, which [chapter 1](01-demand.ipynb) showed. Those passengers walk
# for 10 minutes, so they are set against the metro trains that leave that much later, on both of the hub's lines. This example
# assumes that 60% transfer.

# %% tags=["paper"]
said = urtlib.paper_table("text").value
burst_demand = float(said.burst_share) * urtlib.paper_table(6).passengers.sum()
burst_capacity = float(said.burst_capacity)
burst_degree = burst_demand / burst_capacity

assert round(100 * burst_degree, 2) == float(said.burst_degree)
burst = {"demand": burst_demand, "capacity": burst_capacity, "degree": burst_degree}
pd.Series(burst).round(4)

# %% [markdown] tags=["paper"]
# That is the paper's 120.08%. We have to take its capacity on trust. It gives the example's dwell, 20 s, and its flow control,
# 53% on Line 2 and 46% on Line 10, but neither the departures nor the size of Line 10's trains.

# %% [markdown]
# ## The whole day
#
# `urtlib.match` does this for every period, and for all of a hub's services together: it adds up their demands, and
# their capacities. If the table of arrivals gives a period's capacity, it takes that in place of $U$.

# %% alt="Bar chart of the matching degree in each period. Bars above the dashed target are periods to adjust."
matching = urtlib.match(focus.day)
matching.plot()
plt.show()

# %%
urtlib.show(matching, download="matching")

# %% [markdown]
# To bring a period down to the target, its capacity must rise to its demand divided by $P^*$. The other periods can stay as they
# are. So the aim is a capacity that follows the crowds.

# %% alt="Demand in each period as bars, under lines for today's capacity and for the capacity that meets the target."
periods = matching.periods
start_s, end_s = periods.start_s, periods.end_s
middle_s = (start_s + end_s) / 2
needed = (periods.demand / target).where(periods.adjust)

ax = urtlib.canvas(focus.day, clock=True)
ax.bar(middle_s, periods.demand, end_s - start_s, color="lightgrey", label="Demand")
ax.hlines(periods.capacity, start_s, end_s, color="black", label="Capacity today")
ax.plot(middle_s, needed, "v", label="Capacity needed")
ax.set_ylabel("Passengers")
ax.legend()
plt.show()

# %% [markdown] tags=["hub"]
# ## Other days, and shorter periods
#
# That was one day. If the arrivals cover several, this table counts the days on which each period is above the target.

# %% tags=["hub"]
how_often = urtlib.match(scenario).how_often
most_often = how_often.sort_values(["days_short", "matching_degree"], ascending=False)
urtlib.show(most_often, rows=5, download="how-often")

# %% [markdown] tags=["hub"]
# An hour can look comfortable and still hold ten bad minutes. So we take the same ratio over a sliding window. Its
# passengers need some time to walk to the metro, and they are set against the trains that leave that much later. These are the worst ten-minute windows.

# %% tags=["hub"]
bursts = urtlib.match(focus.day, window=10).table
worst_first = bursts.sort_values("matching_degree", ascending=False, kind="stable")
urtlib.show(worst_first.drop(columns="date"), rows=5, download="bursts")

# %% [markdown]
# ## What we learned
#
# The matching degree says *when* the metro falls short, and by how many places. It cannot say how long anyone waits,
# or how full the platform gets. For that we have to follow the queue.
#
# ## Exercise
#
# Keep today's dwell. How many trains would put our period exactly on target, if a fraction of a train could run?

# %% tags=["solution"]
capacity_needed = demand / target
places = today.services[0].places
trains_needed = capacity_needed / places if places > 0 else np.inf
print(f"{trains_needed:.1f}")
