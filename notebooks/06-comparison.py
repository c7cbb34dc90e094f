# %% [markdown]
# # What does a new plan change?
#
# A score is not something that a passenger feels. Here two plans stand side by side, train by train: how full each
# train leaves, and whom it leaves behind.

# %% tags=["parameters"]
scenario = ""  # a scenario file; empty for the paper's case

# %% tags=["hide-input"]
import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import urtlib

# %% [markdown]
# We compare today's plan with the one that has the lowest fitness, for the same service and period as before.

# %%
focus = urtlib.focus(scenario)
hub, period, line = focus.hub, focus.period, focus.service
choice = urtlib.optimise(hub, period=period).periods[0]
plans = {"today": choice.current.services[0], "optimum": choice.best.services[0]}
print(plans["today"].summary)
print(plans["optimum"].summary)

# %% [markdown]
# ## Train by train
#
# This is the queue of [chapter 4](04-model.ipynb) again, with two things added. Train $j$ leaves $j$ headways after the
# period starts. And it leaves with those who stayed on board, $C\alpha - D$, and those who have just boarded, so its load
# factor is
#
# $$
# \frac{\max(C\alpha - D,\ 0) + \min(W_j,\ c)}{C}.
# $$


# %%
def follow(trains: int, gathering: float, places: float, queue: float) -> pd.DataFrame:
    """A row for each train. `queue` people wait when the period starts."""
    left_behind = queue
    rows = []
    for _ in range(trains):
        waiting = left_behind + gathering
        boarded = min(waiting, places)
        left_behind = waiting - boarded
        rows.append((waiting, boarded, left_behind))
    columns = ["waiting", "boarded", "left_behind"]
    return pd.DataFrame(rows, columns=columns, dtype=float)


# %% [markdown]
# We follow both plans. The library has the same table for every plan that it scores.

# %%
rate = period.demand / period.length_s + line.other_passengers_per_s
staying = max(line.train_capacity * line.load_on_arrival - line.alighting_per_train, 0)
trains = {}
for name, plan in plans.items():
    table = follow(plan.trains, rate * plan.headway_s, plan.places, line.initial_queue)
    table.insert(0, "departure_s", period.start_s + (table.index + 1) * plan.headway_s)
    assert np.allclose(table, plan.table[table.columns])
    table["load_factor"] = (staying + table.boarded) / max(line.train_capacity, 1)
    trains[name] = table

urtlib.show(trains["today"], "Today's trains.", rows=10)

# %% alt="The load factor of each departure, and the people whom it leaves behind, under today's plan and the optimum."
loads, left = urtlib.canvas(hub, rows=2, clock=True)
for name, marker in ("optimum", "o"), ("today", "s"):
    table = trains[name]
    loads.plot(table.departure_s, 100 * table.load_factor, marker, ms=4, label=name)
    left.plot(table.departure_s, table.left_behind, marker, ms=4)
loads.set(ylabel="Load factor (%)", ylim=(0, 105 * line.max_load_factor))
left.set(ylabel="Left behind", ylim=(None, max(left.get_ylim()[1], 5)))
loads.legend(ncols=2)
plt.show()

# %% [markdown]
# A train can leave people behind without being full: its doors close first, or flow control keeps the room for later
# stations.
#
# ## The plans in a few numbers
#
# These are the indicators by which the paper compares plans. The matching degree and the fitness belong to the period;
# the rest sum up the trains above. The library calls today's plan *current*, and the optimum *best*.

# %%
both_plans = choice.table[choice.table.plan.isin(["current", "best"])]
urtlib.show(both_plans, download="comparison")

# %% [markdown] tags=["paper"]
# ## The paper's Table 11
#
# The paper makes this comparison for its own answer, which is not our optimum: a train every 355 s with a 40 s dwell,
# in place of 440 s and 30 s. We follow both plans train by train, and take its indicators from the result.
# In the mean wait of chapter 4, $aIm$ cancels, and leaves $\bar w = I/2 + \bar R / a$.

# %% tags=["paper"]
case = urtlib.load("hongqiao")
peak = urtlib.focus(case).period
peak_rate = peak.demand / peak.length_s + peak.services[0].other_passengers_per_s
table_11 = urtlib.paper_table(11).set_index("scheme")
ours = pd.DataFrame(columns=table_11.columns, dtype=float)
for scheme, headway_s, dwell_s in ("initial", 440, 30), ("optimal", 355, 40):
    plan = urtlib.evaluate(case, period=peak, headway_s=headway_s, dwell_s=dwell_s)
    queue = follow(plan.trains, peak_rate * headway_s, plan.services[0].places, 0)
    wait_s = headway_s / 2 + queue.left_behind.mean() / peak_rate
    stranded = queue.left_behind.iloc[-1]
    assert np.allclose([wait_s, stranded], [plan.mean_wait_s, plan.stranded])
    ours.loc[scheme] = plan.fitness, plan.matching_degree, wait_s, stranded, len(queue)

# %% tags=["paper"]
both = pd.concat({"paper": table_11, "ours": ours}).swaplevel()
both.loc[["initial", "optimal"]].T.map("{:.4g}".format)

# %% [markdown] tags=["paper"]
# For the paper's new plan we agree on the trains, the wait and the empty platform, and as calibrated, nearly on the rest. For the
# initial plan we do not: our mean wait is 1,010 s, against its 415 s. Ours is no correction. Our queue leaves people behind again and
# again, where the paper assumes that nobody is left more than once. [Under that assumption](paper-readings.ipynb) we get 396 s.
#
# One limit deserves a look. The platform holds 1,000 people, and the crowd before each train depends on how many of
# the transfers want this line. Our calibrated case, `hongqiao`, sends it all of them, as Table 7 does. With the
# inputs as Table 9 prints them, it gets 70%.

# %% tags=["paper"]
crowd = {}
for example in "hongqiao", "hongqiao-printed":
    plan = urtlib.evaluate(example, period="18:00", headway_s=355, dwell_s=40)
    crowd[example] = plan.services[0].peak_platform
pd.Series(crowd).round()

# %% [markdown] tags=["paper"]
# So the paper's plan fits the platform with its printed inputs, and slightly overfills it as calibrated. That is
# no fault of the paper's: [another calibration](08-ledger.ipynb#two-tables-that-disagree) fits as well, and has no overflow.

# %% [markdown]
# ## What we learned
#
# Once each train can take its own newcomers, the queue is gone, and the mean wait is half a headway. Beyond that point
# a shorter wait can only be bought with more trains. The next chapter asks how many are worth running.
#
# ## Exercise
#
# Under today's plan, how many trains find more people waiting than the platform can safely hold?

# %% tags=["solution"]
overfull = trains["today"].waiting > line.platform_capacity
pd.Series({"trains": len(overfull), "find the platform overfull": overfull.sum()})
