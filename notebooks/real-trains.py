# %% [markdown] tags=["paper"]
# # Does the paper's plan survive real trains?
#
# The hourly model lets people reach the platform at a steady rate, and the paper's plan then leaves nobody behind. But
# [chapter 1](01-demand.ipynb#both-scales-at-once) showed that real passengers come in bursts. So we run the evening peak once more, train by train, on
# Hongqiao's real timetable. From here on we go beyond the paper, with the planner's toolkit `urtplan`.

# %% tags=["parameters"]
scenario = ""  # not used: this page is always about the paper's case

# %% tags=["hide-input"]
import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import urtlib
import urtplan

# %% [markdown]
# ## Real times, assumed loads
#
# The [list of trains](data.md) from 2016 counts no passengers. So we assume that each hour's trains share that hour's passengers in Table 7 equally.

# %%
day = urtlib.load("hongqiao-2016")
(line,) = day.services
walk = day.scenario.arrivals
evening = day.arrivals[day.arrivals.time_s // 3600 == 18]

in_table_7 = urtlib.paper_table(7).set_index("period").passengers["18:00-19:00"]
on_each_train = in_table_7 / len(evening)
assert np.allclose(evening.passengers, on_each_train)
found = {"Mainline trains": len(evening), "People on each (assumed)": on_each_train}
urtlib.show(pd.Series(found).round(), "From 18:00 to 19:00.")

# %% [markdown]
# ## The arrival curve
#
# The paper gives a walk of ten minutes to the platform. Some people are faster than others, so we assume that each trainload gets there
# evenly over five minutes, around that mean.
#
# The **arrival curve** $A(s)$ counts everyone who has reached the platform by second $s$, from the trains or from the street {cite:p}`queueing`.
# We start with an empty platform at 18:10, and count the people who come in the next hour. The metro runs on until they have all left.

# %%
start_s = 18 * 3600 + round(walk.walk_s)
seconds = np.arange(start_s, start_s + 2 * 3600)
counted_until_s = np.minimum(seconds, start_s + 3600)


def arrival_curve(spread_s: float) -> pd.Series:
    arrived = line.other_passengers_per_s * counted_until_s
    for train in day.arrivals.itertuples():
        first_s = train.time_s + walk.walk_s - spread_s / 2
        transfers = walk.transfer_share * train.passengers
        surge_s = [first_s, first_s + spread_s]
        arrived += np.interp(counted_until_s, surge_s, [0, transfers])
    return pd.Series(arrived - arrived[0], index=seconds)


real = arrival_curve(walk.walk_spread_s)

# %% [markdown]
# ## The queue
#
# We try the three plans of [chapter 6](06-comparison.ipynb), and a fourth that runs the optimum's trains with the paper's dwell.

# %%
plans = pd.DataFrame(columns=["headway_s", "dwell_s"]).rename_axis("plan")
plans.loc["Today's"] = 440, 30
plans.loc["The paper's"] = 355, 40
plans.loc["The optimum"] = 150, 20
plans.loc["With room to spare"] = 150, 40

hourly = {}
for name, headway_s, dwell_s in plans.itertuples():
    hourly[name] = urtlib.evaluate(period="18:00", headway_s=headway_s, dwell_s=dwell_s)
plans["places"] = [plan.services[0].places for plan in hourly.values()]
plans["fitness"] = [plan.fitness for plan in hourly.values()]
urtlib.show(plans, "By the hourly model.")

# %% [markdown]
# Metro train $j$ leaves at second $s_j$. It takes everyone who has come, unless its $c$ usable places fill first. So the number who have boarded
# by then is
#
# $$
# B_j = \min\{A(s_j),\ B_{j-1} + c\}.
# $$


# %%
def run(name: str, arrived: pd.Series, first_after_s: int) -> pd.DataFrame:
    """A row for each of a plan's trains. The first leaves so long after the start."""
    rows, boarded = {}, 0
    for departure_s in seconds[first_after_s :: plans.headway_s[name]]:
        waiting = arrived[departure_s] - boarded
        boarding = min(waiting, plans.places[name])
        boarded += boarding
        rows[departure_s] = waiting, boarding
    return pd.DataFrame.from_dict(rows, "index", columns=["waiting", "boarding"])


# %% [markdown]
# `urtplan.replay` runs any timetable in this way, and it finds the same crowd before each of the hour's trains.

# %%
for plan in plans.itertuples():
    trains = run(plan.Index, real, plan.headway_s).loc[: start_s + 3600]
    timetable = {"departures": trains.index, "start": start_s, "dwell_s": plan.dwell_s}
    assert np.allclose(trains.waiting, urtplan.replay(day, **timetable).trains.waiting)

# %% [markdown]
# ## The connection timetable (Figures 8 and 9)
#
# The paper draws the mainline and the metro together, before and after its change. We have not seen those images, so this is our own version.

# %% alt="Mainline arrivals, metro departures and the queue between them, under today's plan and under the paper's." caption="Mainline trains arrive along the top, and their passengers join the queue ten minutes later. Metro trains leave along the bottom. Today's queue grows through the hour. Under the paper's plan it stops growing, but rises above the dashed capacity before most trains. The loads are assumed."
panels = urtlib.canvas(rows=2, clock=True)
for ax, name in zip(panels, ["Today's", "The paper's"], strict=True):
    trains = run(name, real, plans.headway_s[name])
    boarded = trains.boarding.cumsum().reindex(seconds, method="ffill", fill_value=0)
    queue = ax.fill_between(seconds[::5], (real - boarded)[::5], color="lightskyblue")
    (mainline,) = ax.plot(evening.time_s, np.full(len(evening), 6000), "kv", ms=5)
    (metro,) = ax.plot(trains.index, np.full(len(trains), -450), "^", ms=5)
    limit = ax.axhline(line.platform_capacity, color="black", linestyle="--", lw=1)
    ax.set(title=name + " plan", ylabel="People", xlim=(18 * 3600, 19.4 * 3600))
panels[0].set_xlabel("")
labels = ["Mainline arrival", "Metro departure", "Queue", "Platform capacity"]
marks = [mainline, metro, queue, limit]
ax.figure.legend(marks, labels, loc="outside lower center", ncols=2, frameon=False)
plt.show()

# %% [markdown]
# ## The wait and the crowd
#
# The mean wait is the mean time at which people leave, less the mean time at which they come. A plan does not say when its first train leaves, and one lucky start would
# prove nothing. So we average over starting times, five seconds apart.


# %%
def outcome(name: str, arrived: pd.Series) -> pd.Series:
    came_s = np.average(seconds[1:] - 0.5, weights=np.diff(arrived))
    rows = []
    for first_after_s in range(5, plans.headway_s[name] + 1, 5):
        trains = run(name, arrived, first_after_s)
        left_s = np.average(trains.index, weights=trains.boarding)
        rows.append((left_s - came_s, trains.waiting.max()))
    return pd.DataFrame(rows, columns=["mean wait (s)", "largest crowd"]).mean()


# %%
table = pd.DataFrame({name: outcome(name, real) for name in plans.index}).T.round()
promised_s = [f"{plan.mean_wait_s:,.1f}" for plan in hourly.values()]
table.insert(0, "wait by the hourly model (s)", promised_s)
urtlib.show(table.rename_axis("plan"), "On the real trains, with assumed loads.")

# %% [markdown]
# The paper's plan is far better than today's, with a mean wait of 251 s in place of 1,447 s. Today's wait is overstated, since nobody in the model gives up. It also exceeds the hourly model's partly because we follow the queue past the end of the hour.
#
# But the hourly model promised 177.5 s, and the crowd reaches 1,710 on a platform that holds 1,000 people.
# Not all of that excess is due to bursts: our version of the case sends every transfer to this platform, and so
# [overfills it slightly even with a steady flow](paper-inputs.ipynb#does-the-papers-plan-fit-the-platform).
#
# Our own optimum misses its promise by even more: its wait doubles, from 75 s to 155 s. Both plans were chosen to just fit the average hour, and so neither has room for a burst.
# The plan with room to spare keeps its promise. Yet its fitness is worse than either of theirs, because the fitness counts spare places as waste.

# %% [markdown]
# ## Are the bursts overstated?
#
# They may be. Our list is a year older than the paper's data, and has 247 trains where the paper counts 268. And we share the paper's busiest hour among only 17 trains, so that each carries 886 people. The
# trains of the paper's Table 6 carry 395 to 647.
#
# To see how much that matters, we put fewer people on each train, and let the rest of the hour's passengers come at a steady rate.

# %%
steady = real.iloc[-1] * (counted_until_s - start_s) / 3600


def with_loads_of(people: float) -> pd.Series:
    """The hour's arrival curve, if only so many come on each listed train."""
    in_trainloads = people / on_each_train
    return in_trainloads * real + (1 - in_trainloads) * steady


with_no_bursts_s = outcome("The paper's", with_loads_of(0))["mean wait (s)"]
assert np.isclose(with_no_bursts_s, hourly["The paper's"].mean_wait_s, atol=0.5)

# %% alt="The mean wait under three plans against the people on each train. Two lines rise as the trains get fuller, and the third stays flat." caption="At the left, everyone comes at a steady rate, as in the hourly model. At the right, everyone comes on the listed trains. The grey band has the loads of the paper's Table 6."
loads = np.linspace(0, on_each_train, 9)
in_table_6 = urtlib.paper_table(6).passengers
new_plans = ["The paper's", "The optimum", "With room to spare"]

ax = urtlib.canvas()
for name, marker in zip(new_plans, "PoD", strict=True):
    outcomes = pd.DataFrame(outcome(name, with_loads_of(n)) for n in loads)
    ax.plot(loads, outcomes["mean wait (s)"], marker=marker, label=name)
ax.axvspan(in_table_6.min(), in_table_6.max(), color="lightgrey", alpha=0.5, zorder=0)
ax.set(xlabel="People on each mainline train", ylabel="Mean wait (s)", ylim=(0, None))
ax.figure.legend(loc="outside lower center", ncols=2, frameon=False)
plt.show()

# %%
lighter = with_loads_of(in_table_6.mean())
table = pd.DataFrame({name: outcome(name, lighter) for name in new_plans}).T
urtlib.show(table.round().rename_axis("plan"), "With the mean load of Table 6.")

# %% [markdown]
# With Table 6's loads, about half of the extra wait goes: the paper's plan gives 213 s, and the optimum 110 s. The optimum's crowd then fits the platform.
# So the size of the effect is uncertain, but both plans still wait longer than the hourly model says.
#
# ## What we learned
#
# The paper's plan survives, in that it keeps the queue from growing. But a plan that just fits the average hour has no room for a burst, and that holds for
# the exact optimum too. The hourly model's wait is a best case for evenly spaced trains. One remedy is spare room, and [the next chapter](09-trains.ipynb) tries another: trains that leave when the crowd arrives.
#
# ## Exercise
#
# We only assumed that a trainload spreads out over five minutes. Try two minutes, and ten. Does the finding hold?

# %% tags=["solution"]
waits_s = pd.DataFrame(index=pd.Index(new_plans, name="plan"))
for label, spread_s in ("two minutes", 120), ("ten minutes", 600):
    arrived = arrival_curve(spread_s)
    waits_s[label] = [outcome(n, arrived)["mean wait (s)"] for n in new_plans]
urtlib.show(waits_s.round(), "Mean wait (s), by the spread of the walk.")

# %% [markdown] tags=["solution"]
# It holds, though its size changes. A wide spread smooths the bursts, so the walk is worth measuring. The plan with room to spare hardly notices either way.
