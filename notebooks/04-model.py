# %% [markdown]
# # What makes one plan better than another?
#
# A **plan** gives a service one headway and one dwell for a period. To compare plans, we follow the queue on the
# platform from train to train, and then boil it down to one score.

# %% tags=["parameters"]
scenario = ""  # a scenario file; empty for the paper's case

# %% tags=["hide-input"]
import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import urtlib

# %% [markdown]
# We score today's plan, for the same service and period as before. To score another, change the last two lines.

# %%
focus = urtlib.focus(scenario)
hub, period, line = focus.hub, focus.period, focus.service
print(focus.summary)

headway_s = min(line.headway_s, period.length_s)  # at least one train a period
dwell_s = line.dwell_s

# %% [markdown]
# ## The queue
#
# The paper spreads a period's transfers evenly over its length $T$. Other passengers, who come from the street, add
# $v$ a second. So people reach the platform at a steady rate:
#
# $$
# a = \frac{F\,k_r\,k_i}{T} + v.
# $$
#
# In one headway, $aI$ of them gather. Everything turns on whether they fit into one train's $c$ usable places.

# %%
plan = urtlib.evaluate(hub, period=period, headway_s=headway_s, dwell_s=dwell_s)
places = plan.services[0].places  # as in chapter 2

transfers = period.passengers * period.transfer_share * line.share
rate = transfers / period.length_s + line.other_passengers_per_s
gathering = rate * headway_s
pd.Series({"gather in one headway": gathering, "usable places": places}).round()

# %% [markdown]
# The period has $m$ whole headways, and a train at the end of each. Train $j$ finds $W_j$ people waiting: the newcomers,
# and the $R_{j-1}$ whom the train before it left behind. It takes as many as it can, and leaves $R_j$:
#
# $$
# \begin{aligned} W_j &= R_{j-1} + aI, \\ R_j &= \max(W_j - c,\ 0). \end{aligned}
# $$

# %%
trains = int(period.length_s / headway_s + 1e-9)  # so that 6.999... counts as 7
left_behind = line.initial_queue
rows = []
for train in range(1, trains + 1):
    waiting = left_behind + gathering
    left_behind = max(waiting - places, 0)
    rows.append({"train": train, "waiting": waiting, "left_behind": left_behind})

queue = pd.DataFrame(rows).set_index("train")
queue.round().astype(int)

# %% [markdown]
# If the newcomers do not fit, the queue grows with every train. Those whom the last train leaves are **stranded**. The
# library gets the same queue, and can draw it: each drop is a train.

# %% alt="People on the platform through the period. The count climbs between trains, and drops when each one leaves."
assert np.allclose(queue.left_behind, plan.services[0].table.left_behind)
plan.plot()
plt.show()

# %% [markdown] tags=["paper"]
# At Hongqiao as calibrated, 1,355 people gather for 814 places, so every train leaves more behind than the last. This is our reading of
# the paper's Eq. 8 to 16. It does not follow them to the letter, and [one table](paper-readings.ipynb#where-we-leave-the-paper) says where, why, and to what effect.

# %% [markdown]
# ## The wait
#
# A newcomer waits half a headway on average for the next train. Anyone whom that train leaves behind waits a whole
# headway more. We add up both kinds of waiting, and divide by everyone who came:
#
# $$
# \bar w = \frac{\sum_j \left( aI \cdot I/2 + R_j I \right)}{a I m}.
# $$

# %%
newcomers = gathering * trains
waiting_for_the_first_train_s = newcomers * headway_s / 2
waiting_after_being_left_s = queue.left_behind.sum() * headway_s
all_waiting_s = waiting_for_the_first_train_s + waiting_after_being_left_s
mean_wait_s = all_waiting_s / newcomers if newcomers > 0 else headway_s / 2
print(f"{mean_wait_s:.1f}")

# %% [markdown]
# ## The score
#
# The paper has two objectives: a matching degree $P$ near its target $P^*$ (Eq. 17), and a short wait $\bar w$ (Eq. 18). To discourage
# a crowded platform it adds a penalty on $\bar R$, the people left behind by the average train. It gives each of the three a weight, and calls the sum the **fitness** (Eq. 24).
# Despite the name, lower is better.
#
# $$
# \text{fitness} = \varphi\,\lvert P - P^* \rvert + \delta\,\bar w + \beta\,\bar R.
# $$

# %%
weights = period.objective
off_target = abs(plan.matching_degree - weights.target)

terms = pd.DataFrame(columns=["value", "weight"], dtype=float)
terms.loc["off target"] = off_target, weights.matching_weight
terms.loc["mean wait (s)"] = mean_wait_s, weights.waiting_weight
terms.loc["mean left behind"] = queue.left_behind.mean(), weights.stranding_weight
terms["adds"] = (terms.value * terms.weight).fillna(0)
fitness = terms.adds.sum()
terms.round(4)

# %% [markdown]
# A good score is not enough. A plan is **feasible** only if its headway and dwell are whole seconds within the ranges
# that the scenario allows, and no crowd $W_j$ exceeds what the platform can safely hold (Eq. 19 to 21, and 23). The library
# scores the plan as we did, and says which limits it breaks.

# %%
assert np.isclose(plan.mean_wait_s, mean_wait_s)
assert np.isclose(plan.fitness, fitness)
plan

# %% [markdown]
# ## Every plan at a glance
#
# A plan is only two numbers, so we can draw the fitness of all of them as a map. Capacity grows towards the top left,
# with more trains and longer dwells. The fitness punishes too much capacity as well as too little, so good plans, in
# the light colour, lie along the line on which $P$ meets its target. A quiet period, in which every plan has places to
# spare, has no such line. Stripes cover the plans that overfill the platform.

# %% alt="Map of the fitness over all headways and dwells, with today's plan and the optimum marked."
urtlib.optimise(hub, period=period).periods[0].plot()
plt.show()

# %% [markdown] tags=["paper"]
# ## The paper's inputs
#
# We have now met all that the model needs. Table 8 gives the trains, the limits and the weights, and Table 9 the passengers of the peak
# hour. Here they are under [our keys](glossary.md#symbols), with percentages as fractions. The model also rests on
# [eight assumptions](paper.md#the-eight-assumptions).

# %% tags=["paper"]
tables = {number: urtlib.paper_table(number).set_index("key") for number in (8, 9)}
inputs = pd.concat(tables, names=["table"]).fillna("")
inputs.assign(value=inputs.value.map("{:g}".format))

# %% [markdown] tags=["paper"]
# The scenario `hongqiao-printed` is exactly these. The calibrated one, which the chapters follow, changes `flow_control` and `share`.

# %% [markdown]
# ## What we learned
#
# A plan's worth comes down to one comparison, of $aI$ with $c$, and to one score. With several services, each has its own
# queue; they share one matching degree, and their waits are averaged over their passengers. The next chapters look for
# the plan with the lowest score, and ask whether that is a plan to run.
#
# ## Exercise
#
# Keep the headway, but give every train the longest dwell allowed. How many fewer are stranded?

# %% tags=["solution"]
longest_s = line.dwell_range_s[1]
longer = urtlib.evaluate(hub, period=period, headway_s=headway_s, dwell_s=longest_s)
pd.Series({"stranded before": plan.stranded, "after": longer.stranded}).round()
