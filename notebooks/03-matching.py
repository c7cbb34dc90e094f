# %% [markdown]
# # When does the metro fall short?
#
# We know how many people arrive, and how many one train can take. In this chapter we set the two against each other,
# period by period, and find the periods that need another timetable.

# %% tags=["parameters"]
scenario = ""  # a scenario file; empty for the paper's case
arrivals = None  # a table's path, in place of the scenario's arrivals
period = None  # a time like "17:00"; None for the most crowded period
service = None  # a service's name; None for the busiest
changes = {}  # any other key of the scenario, like {"initial_queue": 200}
# Below, None keeps the scenario's value. Numbers in the text do not follow a change.
transfer_share = None  # k_r: share of arriving passengers who take the metro
share = None  # k_i: share of the transfers, given to every service alike
target = None  # P*: the matching degree to aim at
dwell_s = None  # t: today's dwell, in seconds
flow_control = None  # μ: share of the places kept for later stations

# %% tags=["hide-input"]
import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import urtlib

inputs = {
    "transfer_share": transfer_share,
    "share": share,
    "target": target,
    "dwell_s": dwell_s,
    "flow_control": flow_control,
}
case = urtlib.load(scenario, arrivals=arrivals, changes=[inputs, changes])

# %% [markdown]
# ## Demand and capacity in one period
#
# We begin with the service and the period of the last chapter.

# %%
focus = urtlib.focus(case, period=period, service=service, lesson=True)
hub, period, line = focus.hub, focus.period, focus.service
today = urtlib.evaluate(hub, period=period)
print(focus.summary)

# %% [markdown]
# The demand is the number of mainline passengers who want this service. Of the $F$ who arrive, a share $k_r$ go on by
# metro, and a share $k_i$ of those want service $i$.
#
# The capacity $U$ is the number of places on offer. With a headway $I$, a period of length $T$ has $T/I$ trains, each with $c$
# usable places (Eq. 6 and 7):
#
# $$
# \text{demand} = F\,k_r\,k_i, \qquad U = c\,\frac{T}{I}.
# $$

# %%
demand = period.passengers * period.transfer_share * line.share
trains = period.length_s / line.headway_s
capacity = today.services[0].places * trains
found = {"Demand (people)": demand, "Trains": trains, "Capacity (places)": capacity}
urtlib.show(pd.Series(found).round(1))

# %% [markdown]
# ## The matching degree
#
# The paper's central measure is the ratio of the two, the **matching degree** $P$ (Eq. 4):
#
# $$
# P = \frac{\text{demand}}{U}.
# $$
#
# At $P = 1$ every place is taken. Above that, people are left over, and far below it, trains run empty. A full train is
# no comfort, and arrivals are never quite even. So the paper aims a little lower, at a target $P^*$. Every period above the
# target needs a new timetable.

# %%
degree = demand / capacity
assert np.isclose(degree, today.matching_degree)

target = period.objective.target
found = {"Matching degree": round(today.matching_degree, 3), "Target": target}
urtlib.show(pd.Series(found))

# %% [markdown] tags=["paper"]
# A matching degree of 1.583 means that about three people want every two places.

# %% [markdown]
# ## The whole day (Table 7)
#
# `urtlib.match` finds the matching degree of every period. It adds up the demands and the capacities of all a hub's services.
# If the table of arrivals gives a period's capacity, as the paper's Table 7 does, we take today's headway to be the one that yields that capacity.

# %% alt="Bar chart of the matching degree in each period. Bars above the dashed target are periods to adjust." caption="The matching degree through the day. Any bar that rises above the dashed target is a period that needs a new timetable."
day = urtlib.focus(case).day
matching = urtlib.match(day)
matching.plot()
plt.show()

# %% [markdown]
# The paper also gives each matching degree [a grade](glossary.md#grades). The grade is best just under the target, and
# worsens on both sides, since empty trains are a waste.

# %% [markdown] tags=["hub", "if-several-services"]
# Where a hub has several services, each one's own matching degree stands beside the hub's.

# %%
urtlib.show(matching, download="matching")

# %% [markdown]
# To bring a period down to the target, its capacity must rise to its demand divided by $P^*$. The other periods can stay as they
# are. So the aim is a capacity that follows the crowds.

# %% alt="Demand in each period as bars, with lines for today's capacity and triangles for the capacity that meets the target." caption="Demand against today's capacity. Where a period falls short, a triangle marks the capacity that would meet the target."
periods = matching.periods
start_s, end_s = periods.start_s, periods.end_s
middle_s = (start_s + end_s) / 2
needed = (periods.demand / matching.target).where(periods.adjust)

ax = urtlib.canvas(day, clock=True)
ax.bar(middle_s, periods.demand, end_s - start_s, color="lightgrey", label="Demand")
ax.hlines(periods.capacity, start_s, end_s, color="black", label="Capacity today")
ax.plot(middle_s, needed, "v", label="Capacity needed")
ax.set_ylabel("Passengers")
ax.figure.legend(loc="outside lower center", ncols=2, frameon=False)
plt.show()

# %% [markdown] tags=["paper"]
# The evening peak needs by far the most added capacity. Today's capacities here are those of Table 7, and the paper gives a
# timetable only for the evening.
#
# ## The paper's Table 7
#
# The paper prints a matching degree for each hour too. We take 70% of its passengers as transfers, divide by its
# capacity, and compare.

# %% tags=["paper"]
papers_share = urtlib.paper_table(8).set_index("key").value.transfer_share
table_7 = urtlib.paper_table(7).set_index("period")
degrees = table_7.rename(columns={"matching_degree": "published degree"})
degrees["our degree"] = papers_share * table_7.passengers / table_7.capacity

assert (degrees["our degree"].round(3) == degrees["published degree"]).all()
in_the_library = urtlib.match("hongqiao").periods.matching_degree
assert np.allclose(degrees["our degree"], in_the_library)
urtlib.show(degrees.round(3), "The paper's Table 7, with our matching degrees.")

# %% [markdown] tags=["paper"]
# All 18 hours agree to the last digit, and we pick the same 5 hours as the paper does. That checks its arithmetic and no more,
# since we took the capacities from its table. Those capacities
# [may have been filled in from the rounded degrees](paper-claims.ipynb#where-table-7s-capacities-may-come-from).
#
# How many hours fall short also depends on the transfer share. We count them for three shares from the paper: the one that it reports for Hongqiao, the top of the range that it calls usual in China, and the one in its case study.

# %% tags=["paper"]
shares = pd.DataFrame({"transfer share": [0.425, 0.6, papers_share]})
shares["source"] = ["Hongqiao in Table 1", "Top of the usual range", "The case study"]
passengers_a_place = table_7.passengers / table_7.capacity
shares["hours that fall short"] = [
    (share * passengers_a_place > 0.9).sum() for share in shares["transfer share"]
]
urtlib.show(shares)

# %% [markdown] tags=["paper"]
# The evening peak falls short under every share. The other hours do so only if the share is high.
#
# ## The paper's burst
#
# The paper applies the same ratio to the burst of [chapter 1](01-demand.ipynb#from-minute-to-minute). Those passengers walk for
# 10 minutes, so it sets them against the trains that leave that much later, on both metro lines. In this example it
# assumes that 60% transfer.

# %% tags=["paper"]
said = urtlib.paper_table("text").value
burst_demand = float(said.burst_share) * urtlib.paper_table(6).passengers.sum()
burst_capacity = float(said.burst_capacity)
burst_percent = round(100 * burst_demand / burst_capacity, 2)

assert burst_percent == float(said.burst_degree)
burst = {
    "Demand (people)": round(burst_demand),
    "Capacity (places)": burst_capacity,
    "Matching degree (%)": burst_percent,
}
urtlib.show(pd.Series(burst))

# %% [markdown] tags=["paper"]
# That is exactly the 120.08% that the paper prints. We have to take its capacity on trust, since it gives neither the departures in those minutes nor the
# size of Line 10's trains.

# %% [markdown] tags=["hub", "if-several-days"]
# ## Other days
#
# That was the most crowded day. This table counts the days on which each period is above the target.

# %% tags=["hub", "if-several-days"]
how_often = urtlib.match(case).how_often
most_often = how_often.sort_values(["days_short", "matching_degree"], ascending=False)
urtlib.show(most_often, rows=5, download="how-often")

# %% [markdown] tags=["hub", "if-trains"]
# ## Shorter periods
#
# An hour can look comfortable and still hold ten bad minutes. So we take the same ratio over a sliding window. The window's
# passengers need time to walk to the metro, so we set them against the trains that leave that much later. These are the worst windows.

# %% tags=["hub", "if-trains"]
bursts = urtlib.match(day, window=10).table
worst_first = bursts.sort_values("matching_degree", ascending=False, kind="stable")
urtlib.show(worst_first.drop(columns="date"), rows=5, download="bursts")

# %% [markdown]
# ## What we learned
#
# The matching degree says when the metro falls short, and by how many places. It cannot say how long anyone waits,
# or how full the platform gets. For that we have to follow the queue.
#
# ## Exercise
#
# Keep today's dwell. How many trains would put our period exactly on target, if a fraction of a train could run?

# %% tags=["solution"]
capacity_needed = demand / target
trains_needed = capacity_needed / today.services[0].places
urtlib.show(pd.Series({"Trains today": trains, "On target": trains_needed}).round(1))

# %% [markdown] tags=["solution"]
# The target fixes the capacity, and each train adds its usable places. So the number of trains must change in the ratio of
# the matching degree to its target.

# %% [markdown] tags=["solution", "paper"]
# At Hongqiao that means 14.4 trains in place of 8.2. A longer dwell is a far cheaper way to get those places.
