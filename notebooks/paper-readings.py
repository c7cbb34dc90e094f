# %% [markdown] tags=["paper"]
# # Did we misread the equations?
#
# The model of chapters 2 to 4 is not the paper's to the letter, and that could be why [our numbers differ](08-ledger.ipynb). This
# page lists each place where we know that we leave the paper, measures what each does, and lets you score a plan the paper's way, ours, or
# any way in between. It is about the paper alone, whichever scenario is given.

# %% tags=["parameters"]
scenario = ""  # a scenario file; empty for the paper's case

# %% tags=["hide-input"]
import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import urtlib

# %% [markdown]
# ## Where we leave the paper
#
# There are nine deviations. The last column says what happens if we undo that one alone, as calibrated unless it says otherwise. Under our
# reading, the initial plan has a mean wait of 1,010 s and strands 4,324, where Table 11 has 415 s and 3,733.
#
# | The paper | We | Why | With the paper's form |
# |---|---|---|---|
# | **Flow control** holds back a share of the arrivals, and leaves the train whole (Eq. 11 to 15) | Let it hold back a share of the places | The paper does so itself in Eq. 6, and people who are held back still wait somewhere | The initial plan strands nobody, and its fitness falls to 0.671 |
# | **The waiting integral** adds up passengers (Eq. 16) | Add up passengers times seconds | A wait is a time | The final plan's wait is 1 s, against the published 177.5 s |
# | **The mean wait** divides by all transfers, $F k_r$ (Eq. 24) | Divide by everyone who reaches this platform | It is their waiting that Eq. 16 adds up | The final plan's wait is 184 s, or 131 s as printed |
# | **The first train** leaves as counting starts, and so meets nobody (Eq. 8 and 14) | Let it leave one headway in | Eq. 7 counts on every train's places | The initial plan's eight trains see only seven headways of passengers. It strands 3,784, and its wait is 922 s |
# | **Nobody is left behind twice** (assumption 8) | Carry the queue over without limit | So does Eq. 14, and the initial plan cannot keep the assumption | The initial wait is 396 s, which is close, but its fitness falls to 1.475, against the published 2.326 |
# | **The matching degree** sets all transfers against the capacity (Eq. 4) | Count only those who want the lines in the scenario | Table 9 sends some to Line 10, whose trains are left out | No change. As printed, the initial degree rises from 1.503 to 2.148 |
# | **Those who get off** in the whole period are added to each train's room (Eq. 7) | Add one train's | So does Eq. 1 | No change, since we give each train the whole of Table 9's figure |
# | **An overfull platform** is ruled out (Eq. 19), but the search only adds a penalty for those left behind (Section V.C) | Keep the penalty, and also rule such plans out | It is a safety limit | No score changes, nor the optimum. The final plan is then allowed, as it always is as printed |
# | **The last train** must arrive within a headway of the period's end (Eq. 22) | Count the trains that have left by then, and impose nothing | A plan breaks it only if one more train stands at the platform as the period ends | No score changes, nor the optimum. [Some other plans drop out](#the-last-train) |
#
# ## Score a plan yourself
#
# A **reading** makes one choice for each deviation. The first six change the scores, so we work those by hand. Here is the initial plan
# under assumption (8), with all else as we read it. Change any line, and run the cells again.

# %%
headway_s, dwell_s = 440, 30
inputs = "calibrated"  # or "printed"
reading = {
    "control_holds_back": "places",  # the paper: "arrivals"
    "wait_adds_up": "passenger-seconds",  # the paper: "passengers"
    "wait_divided_by": "arrivals",  # the paper: "transfers"
    "first_train": "after a headway",  # the paper: "at the start"
    "left_behind": "once",  # ours: "again and again"
    "degree_counts": "this line",  # the paper: "all lines"
}

# %% [markdown]
# The capacity is that of chapter 3 in every reading. What differs is whose transfers are set against it.

# %%
examples = {"calibrated": "hongqiao", "printed": "hongqiao-printed"}
case = urtlib.focus(examples[inputs])
peak, line = case.period, case.service
ours = urtlib.evaluate(case.hub, period=peak, headway_s=headway_s, dwell_s=dwell_s)
places = ours.services[0].places

transfers = peak.passengers * peak.transfer_share
demand = {"this line": transfers * line.share, "all lines": transfers}
degree = demand[reading["degree_counts"]] / (places * 3600 / headway_s)

# %% [markdown]
# Next, who gathers in one headway, and how many of them can board.

# %%
transfer_rate = transfers * line.share / 3600
other_rate = line.other_passengers_per_s
can_board = places
if reading["control_holds_back"] == "arrivals":
    transfer_rate *= 1 - line.flow_control
    other_rate *= 1 - line.flow_control
    can_board = places / (1 - line.flow_control)  # the whole train
gathering = (transfer_rate + other_rate) * headway_s

newcomers = np.full(ours.trains, gathering)
if reading["first_train"] == "at the start":
    newcomers[0] = 0

# %% [markdown]
# Now the queue. The paper does not say how it applies assumption (8). We take it to mean that those whom a train leaves wait one more
# headway, and then go, without taking anyone's place. All who miss a train then count as stranded.

# %%
left_behind = np.zeros(ours.trains)
queue = 0
for train, people in enumerate(newcomers):
    left_behind[train] = max(queue + people - can_board, 0)
    if reading["left_behind"] == "again and again":
        queue = left_behind[train]

stranded = left_behind.sum() if reading["left_behind"] == "once" else queue

# %%
gaps = np.count_nonzero(newcomers)
if reading["wait_adds_up"] == "passenger-seconds":
    first_waits = gaps * gathering * headway_s / 2
else:  # Eq. 16 as printed, in which flow control spares the other passengers
    first_waits = gaps * (transfer_rate + line.other_passengers_per_s) * headway_s
all_waiting = first_waits + left_behind.sum() * headway_s
people = {"arrivals": newcomers.sum(), "transfers": transfers}
mean_wait_s = all_waiting / people[reading["wait_divided_by"]]

weights = peak.objective
fitness = weights.matching_weight * abs(degree - weights.target)
fitness += weights.waiting_weight * mean_wait_s
fitness += weights.stranding_weight * left_behind.mean()

# %% [markdown]
# `urtlib.paper_score` does all that in one call.

# %%
scores = urtlib.paper_score(headway_s, dwell_s, inputs, **reading)
by_hand = [fitness, degree, mean_wait_s, stranded]
assert np.allclose(by_hand, scores.drop("peak_platform"), rtol=1e-4, atol=0.01)
scores.round(3)

# %% [markdown]
# ## One deviation at a time
#
# These two tables are behind the last column above. Each row undoes one deviation. The last row is the **literal** reading: all six
# undone, with the inputs as printed. First, the fitness of the five plans in Table 10.

# %%
papers_form = {
    "control_holds_back": "arrivals",
    "wait_adds_up": "passengers",
    "wait_divided_by": "transfers",
    "first_train": "at the start",
    "left_behind": "once",
    "degree_counts": "all lines",
}
variants = {"ours": {"reading": inputs}}
for question, answer in papers_form.items():
    variants[question] = {"reading": inputs, question: answer}
variants["literal"] = {"reading": "literal"}

# %%
table_10 = urtlib.paper_table(10)
fitnesses = pd.DataFrame()
for plan in table_10.itertuples():
    column = f"{plan.headway_s}/{plan.dwell_s}"
    fitnesses.loc["published", column] = plan.fitness
    for name, variant in variants.items():
        scored = urtlib.paper_score(plan.headway_s, plan.dwell_s, **variant)
        fitnesses.loc[name, column] = scored.fitness
fitnesses.round(3)

# %% [markdown]
# And the indicators of Table 11, for the initial plan and the paper's final one.

# %%
table_11 = urtlib.paper_table(11).set_index("scheme")
headings = {"matching_degree": "degree", "mean_wait_s": "wait", "stranded": "stranded"}
indicators = {}
for scheme, plan in ("initial", (440, 30)), ("optimal", (355, 40)):
    rows = {"published": table_11.loc[scheme]}
    for name, variant in variants.items():
        rows[name] = urtlib.paper_score(*plan, **variant)
    indicators[scheme] = pd.DataFrame(rows).T[list(headings)].rename(columns=headings)
pd.concat(indicators, axis=1).map("{:.4g}".format)

# %% [markdown]
# To the letter, nobody is ever stranded, and the mean wait is under a second. So the printed equations cannot be quite what the authors
# computed. Our waiting integral and our mean wait, together, give their wait for the final plan. For the initial plan, as calibrated, the paper's
# first train comes closer to its stranded than ours does, and assumption (8) closer to its wait. The first may be chance: it drops a headway of passengers, which
# Eq. 22 forbids, and as printed it is far off.
#
# ## How large is the gain?
#
# The paper says that its plan cuts the mean wait by 57.2%. That turns on the initial wait, and so on assumption (8).

# %%
waits = pd.concat(indicators, axis=1).xs("wait", axis=1, level=1)
cut = 1 - waits.optimal / waits.initial
cut[["published", "ours", "left_behind", "control_holds_back"]].map("{:.1%}".format)

# %% [markdown]
# With assumption (8) as we take it, and all else our way, we come close to the paper's figure. That is one reading of many: with the paper's flow control, the
# initial plan leaves nobody behind, and the cut is far smaller. Ours is larger because our queue never sheds anyone. The assumption cannot
# hold if everyone stays, since from the third train on, the queue from before is more than a trainload. But real people give up and take a taxi, or are
# held outside, and the paper reports no observed wait. So we do not know the true gain, and do not claim that it is larger than the paper's.
#
# ## Every reading at once
#
# The paper also leaves six questions open, or answers them twice.
#
# | Question | Its name | Answers |
# |---|---|---|
# | Table 8's flow control, or one of [the two that fit Table 7](08-ledger.ipynb#two-tables-that-disagree)? | `flow_control` | `printed`, `calibrated`, `recalibrated` |
# | Does the line get Table 9's share of the transfers, or all, as in Table 7? | `share` | `printed`, `calibrated` |
# | Does a fraction of a train add capacity? | `trains_in_capacity` | `fraction`, `floor`, `ceiling` |
# | How many trains does the queue see? | `trains_in_queue` | `floor`, `ceiling` |
# | Does each train set down Table 9's passengers, or do the hour's trains share them? | `alighting` | `per train`, `per hour` |
# | Is the penalty on the mean left behind, or on Table 11's stranded? | `penalty_on` | `mean`, `stranded` |
#
# `paper_score` takes these too, and lets flow control hold back `both` places and arrivals, or `neither`. We try every combination, and ask two things of
# each. How many of the scores in Tables 10 and 11 come out as printed? And how many plans that fit the platform score better than the
# paper's? If a reading were the authors' own, and their search had found its optimum, the answers would be *all* and *none*.

# %%
readings = urtlib.paper_readings()
findings = {
    "readings": len(readings),
    "scores to meet": readings.targets.max(),
    "most that one reading meets": readings.hits.max(),
    "fewest plans that beat the paper's": readings.better_plans.min(),
}
pd.Series(findings)

# %% alt="Histogram of how many plans beat the paper's, across all readings. No reading is at zero."
ax = urtlib.canvas()
bins = np.arange(0, readings.better_plans.max() + 100, 100)
ax.hist(readings.better_plans, bins)
ax.set(xlabel="Plans that beat the paper's", ylabel="Readings", xlim=(0, None))
plt.show()

# %% [markdown]
# No reading passes either test. Many of them give the same scores, so their number is no measure of how sure we are. What counts is
# that the paper's plan loses under each answer that we could think of.
#
# ## The last train
#
# That leaves Eq. 22, which could rule out the plans that beat the paper's. A train arrives a dwell before it leaves (Eq. 9). The last one's arrival $A$ must be no more than a headway
# before the period's end:
#
# $$
# T - I \le A \le T.
# $$
#
# In our copy of the text, the index on $I$ is unclear. It may be the plan's headway, or today's, which the paper defines just below and
# uses in no other equation. We try both, and add the tighter of the paper's two limits on the dwell, 40 s. These are the plans that still
# beat the paper's, with the inputs chosen above: as calibrated.

# %%
plans = urtlib.every_plan(case.hub, period=peak)
papers_fitness = urtlib.paper_score(355, 40, inputs).fitness
better = plans[plans.feasible & (plans.fitness < papers_fitness)]

to_spare_s = 3600 - (better.trains * better.headway_s - better.dwell_s)
rules = pd.DataFrame(index=better.index)
rules["within its own headway"] = to_spare_s <= better.headway_s
rules["within today's headway"] = to_spare_s <= line.headway_s
rules["dwell of at most 40 s"] = better.dwell_s <= 40
rules["all three"] = rules.all(axis=1)
assert rules.loc[better.fitness.idxmin(), "all three"]  # the optimum keeps them
rules.sum()

# %% [markdown]
# ## What we learned
#
# The initial plan's wait and stranded depend heavily on the reading, and none gives either exactly. So there, the difference may well be our
# misreading. The optimum is another matter: no reading makes it the paper's. Nor can a limit on trains have kept its search from
# short headways, since Table 10 has a plan with twice as many trains as the final one.
#
# ## Exercise
#
# Suppose all the same that no more trains may run than in the paper's plan. Is that plan then the best, with the inputs as printed?

# %% tags=["solution"]
as_printed = urtlib.every_plan("hongqiao-printed", period="18:00")
allowed = as_printed[as_printed.feasible & (as_printed.trains <= 10)]
by_fitness = allowed.set_index(["headway_s", "dwell_s"]).fitness.sort_values()
by_fitness.loc[[by_fitness.index[0], (355, 40)]].round(3)
