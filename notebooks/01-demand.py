# %% [markdown]
# # When do the crowds come?
#
# A metro timetable follows the city's rush hours. Mainline trains keep their own hours, and each delivers its
# passengers all at once. So before asking what the metro should run, we measure how unevenly people arrive.
#
# Every chapter works in the same way. It states an equation, computes it in a few lines of NumPy or pandas, and then
# checks with an `assert` that the library, `urtlib`, gets the same. You can change any line and
# [run it again](running.md).

# %% tags=["parameters"]
scenario = ""  # a scenario file; empty for the paper's case

# %% tags=["hide-input"]
import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import urtlib

# %% [markdown]
# ## The arrivals
#
# A **scenario** describes a hub: who arrives, and which metro lines carry them away. Its arrivals are a table, with a
# row for each mainline train, or for each period if only totals are known. `urtlib.focus` gives us one day of it:
# of several, the one on which the metro is shortest of places. For now only the passengers matter; the metro's lines and its
# capacity come in the next two chapters.

# %%
day = urtlib.focus(scenario).day
urtlib.show(urtlib.inspect(day), rows=4)

# %% [markdown] tags=["paper"]
# These are the paper's hourly totals for Shanghai Hongqiao, from its Table 7. It publishes no full list of trains.

# %% [markdown]
# ## From hour to hour
#
# The passengers $F$ of a period are the sum of what its $g$ trains set down (the paper's Eq. 5):
#
# $$
# F = F_1 + F_2 + \dots + F_g.
# $$
#
# Times are seconds after midnight. A row runs from `time_s` to `end_s`, and for a train the two are equal. We count a
# train in its clock hour, and keep a period as it is.

# %%
arrivals = day.arrivals
is_train = arrivals.end_s == arrivals.time_s
clock_hour_s = arrivals.time_s // 3600 * 3600
period_start_s = np.where(is_train, clock_hour_s, arrivals.time_s)
passengers = arrivals.passengers.groupby(period_start_s).sum()
passengers = passengers.clip(lower=0)  # a published average can dip below zero

# %% [markdown]
# The library counts in the same way, and also lists the hours in which no train comes.

# %% alt="Bar chart of the passengers who arrive by mainline train in each period of the day."
periods = urtlib.match(day).periods
passengers = passengers.reindex(periods.start_s, fill_value=0)
assert np.allclose(passengers, periods.passengers)

length_s = (periods.end_s - periods.start_s).to_numpy()
ax = urtlib.canvas(day, clock=True)
ax.bar(periods.start_s, passengers, width=0.9 * length_s, align="edge")
ax.set_ylabel("Arriving passengers")
plt.show()

# %% [markdown]
# A metro that is sized for the mean period is too small for the busiest. The further apart these figures are, the
# more there is to gain from a timetable that changes through the day.

# %%
fluctuation = {
    "quietest period": passengers.min(),
    "mean period": passengers.mean(),
    "busiest period": passengers.max(),
    "largest rise from one to the next": passengers.diff().fillna(0).max(),
}
pd.Series(fluctuation).round()

# %% [markdown]
# ## From minute to minute
#
# Hourly totals smooth over what a platform feels. A **burst** is a few minutes in which several trains arrive
# together. To find the worst, we open a ten-minute window at every arrival and count the people inside it.


# %%
def arrived_before(time_s: int) -> float:
    """Everyone who has left a mainline train before this time."""
    duration_s = np.maximum(arrivals.end_s - arrivals.time_s, 1)  # 1 s for a train
    share_so_far = np.clip((time_s - arrivals.time_s) / duration_s, 0, 1)
    return (share_so_far * arrivals.passengers).sum()


opens_s = arrivals.time_s.unique()
worst_burst = max(arrived_before(s + 600) - arrived_before(s) for s in opens_s)
assert np.isclose(worst_burst, urtlib.match(day, window=10).periods.passengers.max())

spread_evenly = 600 * (passengers / length_s).max()
pd.Series({"worst ten minutes": worst_burst, "if spread evenly": spread_evenly}).round()

# %% [markdown]
# With a list of trains, the worst ten minutes are usually far above ten minutes of the busiest hour. Totals by period cannot show a burst: their
# passengers have to be spread evenly, and then the two agree.

# %% [markdown] tags=["paper"]
# That is so here. But the paper does list one burst, in its Table 6.

# %% tags=["paper"]
burst = urtlib.paper_table(6)
burst

# %% tags=["paper"]
hourly = urtlib.paper_table(7).set_index("period").passengers
print(f"{burst.passengers.sum() / hourly['17:00-18:00']:.0%}")

# %% [markdown] tags=["paper"]
# So these 6 trains bring 3,032 people, or 25% of their hour's passengers, in 9 minutes.

# %% [markdown]
# ## Who goes on by metro
#
# Others take a bus or a taxi. The share $k_r$ who go on by metro is the **transfer share**, and we call them
# **transfers**. A period brings $k_r F$ of them.

# %%
transfer_share = day.scenario.arrivals.transfer_share
transfers = transfer_share * passengers
pd.Series({"transfer share": transfer_share, "peak transfers": round(transfers.max())})

# %% [markdown] tags=["paper"]
# The paper's case study takes 70%. Its own Table 1, of how people leave five Chinese hubs, gives the metro less,
# and 42.5% at Hongqiao. So the case is a demanding one.

# %% tags=["paper"]
urtlib.paper_table(1).set_index("station")[["metro_percent"]]

# %% [markdown]
# ## What we learned
#
# Demand varies on two scales: between hours, and between minutes. The next chapters follow the paper in treating the
# first, and spread each period's passengers evenly. The second needs a model that plans train by train.
#
# ## Exercise
#
# In the period with the densest arrivals, how many transfers head for the metro each second?

# %% tags=["solution"]
transfers_per_s = transfers / length_s
print(f"{transfers_per_s.max():.2f}")
