# %% [markdown]
# # What does a new plan change?
#
# A passenger does not feel a fitness. So here we set plans side by side, train by train, and ask how full each
# train leaves and whom it leaves behind.

# %% tags=["parameters"]
scenario = ""  # a scenario file; empty for the paper's case
arrivals = None  # a table's path, in place of the scenario's arrivals
period = None  # a time like "17:00"; None for the most crowded period
service = None  # a service's name; None for the busiest
changes = {}  # any other key of the scenario, like {"initial_queue": 200}
# Below, None keeps the scenario's value. Numbers in the text do not follow a change.
transfer_share = None  # k_r: share of arriving passengers who take the metro
flow_control = None  # μ: share of the places kept for later stations
platform_capacity = None  # E: the most people who can safely wait
target = None  # P*: the matching degree to aim at
train_cost = None  # γ: weight on each train an hour

# %% tags=["hide-input"]
import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import urtlib

inputs = {
    "transfer_share": transfer_share,
    "flow_control": flow_control,
    "platform_capacity": platform_capacity,
    "target": target,
    "train_cost": train_cost,
}
case = urtlib.load(scenario, arrivals=arrivals, changes=[inputs, changes])

# %% [markdown]
# We compare today's plan with the hub's optimum, and follow the same service and period as before.

# %%
whole = urtlib.focus(case, period=period)  # for the tables of the whole hub
focus = urtlib.focus(case, period=period, service=service, lesson=True)
day, period, line = focus.day, focus.period, focus.service
choice = urtlib.optimise(day, period=period).periods[0]
today, optimum = choice.current.service(line.name), choice.best.service(line.name)
print(focus.summary)

# %% [markdown]
# ## Train by train
#
# This is the queue of [chapter 4](04-model.ipynb) again, written as a function so that we can follow any plan. Train $j$ leaves
# $j$ headways after the period starts (one headway later than in Eq. 8), and $\min(W_j,\ c)$ people board it.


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
    return pd.DataFrame(rows, columns=["waiting", "boarded", "left_behind"])


# %% [markdown]
# The library keeps the same table for every plan that it scores. It adds each train's departure time, and its load factor as it
# leaves, which counts those who stayed on board too.

# %%
rate = period.demand / period.length_s + line.other_passengers_per_s
for plan in today, optimum:
    queue = follow(plan.trains, rate * plan.headway_s, plan.places, line.initial_queue)
    assert np.allclose(queue, plan.table[queue.columns])

urtlib.show(today.table, "Today's trains.", rows=10)

# %% [markdown] tags=["paper"]
# Today's trains leave only 33% full, and yet thousands are left behind. The doors close first, and flow control keeps much of the
# room for later stations.
#
# The paper's own answer is a train every 355 s with a 40 s dwell. We draw it beside today's plan and the optimum.


# %%
def draw(tables: dict[str, pd.DataFrame], hub: urtlib.Hub) -> None:
    """Each plan's trains: how full they leave, and whom they leave behind."""
    loads, left = urtlib.canvas(hub, rows=2, clock=True)
    left.update_datalim([(0, 100)], updatex=False)  # gives a row of zeros a scale
    for (name, table), marker in zip(tables.items(), "osP", strict=False):
        loads.plot(table.departure_s, 100 * table.load_factor, marker, label=name)
        left.plot(table.departure_s, table.left_behind, marker)
    loads.set(ylabel="Load factor (%)", ylim=(0, 125))
    left.set_ylabel("People left behind")
    loads.legend()


# %% tags=["hub"] alt="The load factor of each departure, and the people whom it leaves behind, under today's plan and the optimum." caption="Each mark is a train. The upper panel shows how full it leaves, and the lower one how many people it leaves on the platform."
draw({"The best plan": optimum.table, "Today's plan": today.table}, day)
plt.show()

# %% tags=["paper"] alt="The load factor of each departure, and the people left behind, under the optimum, today's plan and the paper's plan." caption="Each mark is a train. Today's trains leave more and more people behind. Both new plans leave nobody, but the optimum runs many more trains, and emptier ones."
hongqiao = urtlib.load("hongqiao")
plans = {
    "The optimum": urtlib.optimise(hongqiao, period="18:00").periods[0].best,
    "Today's plan": urtlib.evaluate(hongqiao, period="18:00"),
    "The paper's plan": urtlib.evaluate(
        hongqiao, period="18:00", headway_s=355, dwell_s=40
    ),
}
draw({name: plan.services[0].table for name, plan in plans.items()}, hongqiao)
plt.show()

# %% [markdown]
# ## The plans in a few numbers (Table 11)
#
# The paper's Table 11 compares two plans by five numbers. Here is that table for today's plan and the optimum, over all the hub's services.

# %%
of_the_hub = urtlib.optimise(whole.day, period=whole.period).periods[0]
urtlib.show(of_the_hub.comparison, whole.period.when, download="table-11")

# %% [markdown] tags=["hub"]
# The optimum is the paper's answer for this one period, and takes no account of the rest of the line. It is not the timetable to run, which is on [the first page](index.ipynb).

# %% [markdown] tags=["paper"]
# The optimum cuts the mean wait from 1,010 s to 75 s, with three times as many trains.

# %% [markdown]
# These are the headways and dwells behind those numbers, with the largest crowd that each lets gather.

# %%
both_plans = of_the_hub.table.query("plan != 'lean'")
both_plans = both_plans.drop(columns=["matching_degree", "fitness"])
urtlib.show(both_plans, download="comparison")

# %% [markdown] tags=["paper"]
# The optimum's trains come so often that it can even shorten the dwell.
#
# ## The paper's Table 11
#
# The paper makes the same comparison between today's plan and its own answer. We set its numbers beside ours.

# %% tags=["paper"]
table_11 = urtlib.paper_table(11).set_index("scheme")
names = ["Fitness", "Matching degree", "Mean wait (s)", "Stranded", "Trains"]
for scheme, name in ("initial", "Today's plan"), ("optimal", "The paper's plan"):
    both = table_11.loc[scheme].to_frame("published")
    both["ours"] = [getattr(plans[name], measure) for measure in both.index]
    both.index = pd.Index(names, name="measure")
    urtlib.show(both.map("{:.4g}".format), name)

# %% [markdown] tags=["paper"]
# For the paper's plan we agree on the trains, the wait and the stranded, and nearly on the rest. For today's plan we do not:
# our mean wait is 1,010 s, against the paper's 415 s. We do not claim that our figure is the right one. Our queue can leave a person behind many
# times, where the paper assumes that this happens only once. [Under that assumption](paper-departures.md#how-often-a-person-is-left-behind) we get 396 s.

# %% [markdown] tags=["if-short-periods"]
# ## Every period that falls short
#
# The method treats each period that is above the target in the same way, and leaves the others as they are.

# %% tags=["if-short-periods"] alt="The matching degree in each period, today and under each short period's optimum, with the target." caption="The matching degree through the day, before and after. The two lines part only in the periods that were above the dashed target."
all_day = urtlib.optimise(whole.day)
matching = urtlib.match(whole.day)
before = matching.periods.set_index("start_s").matching_degree
after = before.copy()
for short in all_day.periods:
    after[short.start_s] = short.best.matching_degree
middle_s = (matching.periods.start_s + matching.periods.end_s) / 2

ax = urtlib.canvas(whole.day, clock=True)
ax.plot(middle_s, after, "o-", markersize=4, zorder=3, label="After")
ax.plot(middle_s, before, "s:", label="Today")
ax.axhline(matching.target, color="black", linestyle="--", lw=1, label="Target")
ax.set(ylabel="Matching degree", ylim=(0, None))
ax.figure.legend(loc="outside lower center", ncols=3, frameon=False)
plt.show()

# %% tags=["paper"]
five_hours = urtlib.optimise("hongqiao").table.query("plan != 'lean'")
columns = ["start_s", "end_s", "plan", "is_optimum", "headway_s", "dwell_s", "trains"]
urtlib.show(five_hours[[*columns, "mean_wait_s"]], "The hours that fall short.")

# %% [markdown] tags=["paper"]
# The paper optimises only the worst of its five hours. Every one of them can be brought to the target, and the optimum always takes the same way there: the shortest dwell, 20 s, and about twice the trains or more.
# It does so even in the hour that starts at 14:00, where one more second of dwell would have met the target.
#
# Today's headways in this table are the ones that yield Table 7's capacities. The paper reports a single headway for the whole evening, and none for the afternoon.

# %% [markdown]
# ## What we learned
#
# Once each train can take everyone who has gathered, the queue is gone, and the mean wait is half a headway. Beyond that point,
# only more trains can shorten the wait. The next chapter asks how many are worth running.
#
# ## Exercise
#
# Under today's plan, how many trains find more people waiting than the platform can safely hold?

# %% tags=["solution"]
overfull = today.table.waiting > line.platform_capacity
counts = {"All trains": len(overfull), "Those that find too many": overfull.sum()}
urtlib.show(pd.Series(counts))

# %% [markdown] tags=["solution"]
# The crowd is largest just before a train leaves, so those are the only moments that we need to check. A single such train makes a plan infeasible.

# %% [markdown] tags=["solution", "paper"]
# At Hongqiao every train finds too many people, even the first. So the headway is too long, whatever the dwell.
