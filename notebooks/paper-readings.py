# %% [markdown] tags=["paper"]
# # Did we misread the equations?
#
# Our model [differs from the paper's equations in several places](paper-departures.md), and that could be why [our numbers differ](08-ledger.ipynb). In this appendix
# you can score a plan the paper's way, our way, or any way in between. We call each such way a reading. Then we try every reading, to see whether one of them gives the paper's results.

# %% tags=["parameters"]
scenario = ""  # not used: this page is always about the paper's case

# %% tags=["hide-input"]
import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import urtlib

# %% [markdown]
# ## Score a plan yourself
#
# Six of our departures from the paper change the scores, so a reading makes six choices. Here is today's plan as we read it, except that a person
# is left behind only once, as the paper assumes. Change any line, and run the cells again.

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
# The capacity is that of chapter 3 in every reading. The readings differ in whose transfers they set against it.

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
# Next we work out who gathers in one headway, and how many of them can board.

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
# Then comes the queue. The paper does not say how it makes sure that nobody is left behind twice. We take it to mean that those whom a train leaves wait one more
# headway, and then go without taking anyone's place. Everyone who misses a train then counts as stranded.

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
urtlib.show(scores.drop("peak_platform").to_frame().T)

# %% [markdown]
# ## One departure at a time
#
# Each row of the next tables undoes one of our departures, and keeps the others. The last row takes the paper literally: it undoes all six, with the inputs as printed.

# %%
one_change = {
    "Flow control holds back arrivals": {"control_holds_back": "arrivals"},
    "The wait adds up passengers": {"wait_adds_up": "passengers"},
    "The wait is divided by all transfers": {"wait_divided_by": "transfers"},
    "The first train leaves at once": {"first_train": "at the start"},
    "Nobody is left behind twice": {"left_behind": "once"},
    "The degree counts both lines": {"degree_counts": "all lines"},
}
variants = {"Our reading": {"reading": inputs}}
for name, change in one_change.items():
    variants[name] = {"reading": inputs, **change}
variants["The paper, literally"] = {"reading": "literal"}

# %%
table_11 = urtlib.paper_table(11).set_index("scheme")
columns = ["fitness", "mean_wait_s", "stranded"]


def under_each_reading(scheme: str, headway_s: int, dwell_s: int) -> pd.DataFrame:
    rows = {"Published": table_11.loc[scheme]}
    for name, variant in variants.items():
        rows[name] = urtlib.paper_score(headway_s, dwell_s, **variant)
    return pd.DataFrame(rows).T[columns].rename_axis("reading")


today = under_each_reading("initial", 440, 30)
urtlib.show(today, "Today's plan.")

# %% [markdown]
# No reading gives the published row. Taken literally, the equations strand nobody, and the mean wait is under a second. So they cannot be quite what the authors
# computed. The published wait of 415 s comes closest if nobody is left behind twice. The published 3,733 stranded come closest if the first train leaves at once, but that may be chance, since
# it simply drops one headway's passengers.

# %%
papers = under_each_reading("optimal", 355, 40)
urtlib.show(papers, "The paper's plan.")

# %% [markdown]
# For the paper's plan, our reading gives the published wait exactly. So the authors very probably added up passenger-seconds too, and Eq. 16 has only a slip in it.
# Counting both lines in the matching degree changes neither table, since that matters only as printed.
#
# ## How large is the gain?
#
# The paper says that its plan cuts the mean wait by 57.2%. That depends on the wait under today's plan, and so on the reading.

# %%
cut = 1 - papers.mean_wait_s / today.mean_wait_s
shown = [
    "Published",
    "Our reading",
    "Nobody is left behind twice",
    "Flow control holds back arrivals",
]
urtlib.show(cut[shown].map("{:.1%}".format).rename(None), "Fall in the mean wait.")

# %% [markdown]
# If nobody is left behind twice, we come close to the paper's figure. Our own figure is larger, because nobody ever leaves our queue. The paper's assumption cannot
# hold if everyone stays, since the queue soon grows to more than a trainload. But real people give up and take a taxi, and the paper reports no observed wait. So we do not know the
# true gain, and we do not claim that it is larger than the paper's.
#
# ## Every reading at once
#
# The paper also leaves six questions open, or answers them in two ways.
#
# | Question | Its name in `paper_score` |
# |---|---|
# | Is the flow control the printed one, or one of [the two that fit Table 7](paper-inputs.ipynb#does-the-papers-plan-fit-the-platform)? | `flow_control` |
# | Does Line 2 get Table 9's share of the transfers, or all of them? | `share` |
# | Does a fraction of a train add capacity, or is it rounded down or up? | `trains_in_capacity` |
# | Is the number of trains in the queue rounded down or up? | `trains_in_queue` |
# | Do the people who get off in Table 9 leave each train, or all the hour's trains together? | `alighting` |
# | Is the penalty on the mean left behind, or on the stranded? | `penalty_on` |
#
# We try every combination of the answers and of our six departures. We also let flow control hold back both places and arrivals, or neither. If one of these readings were
# the authors' own, it would give all their results: the five fitnesses of Table 10, and the matching degree, the wait and the stranded of both plans in Table 11. And if their search had found that reading's optimum, no feasible plan would beat theirs.

# %%
readings = urtlib.paper_readings()
findings = {
    "Readings tried": len(readings),
    "Published results to match": readings.targets.max(),
    "The most that any reading matches": readings.hits.max(),
    "The fewest plans that beat the paper's": readings.better_plans.min(),
}
urtlib.show(pd.Series(findings))

# %% alt="Histogram of how many plans beat the paper's, across all readings. No reading is at zero." caption="How many plans beat the paper's, under each reading, with no limit on trains. If the paper's plan were ever the optimum, a bar would stand at zero."
ax = urtlib.canvas()
bins = np.arange(0, readings.better_plans.max() + 100, 100)
ax.hist(readings.better_plans, bins)
ax.set(xlabel="Plans that beat the paper's", ylabel="Readings", xlim=(0, None))
plt.show()

# %% [markdown]
# No reading matches more than 4 of the 11 results to the printed digit. (Chapter 8 allows calibrated results a little more tolerance, and so matches a fifth.)
# Under every reading, at least 115 plans beat the paper's. Many readings give the same scores, so their number is no measure of how sure we are. What counts is
# that the paper's plan loses under every reading that we could think of.
#
# ## The last train
#
# One equation is left, Eq. 22, and it could rule out the plans that beat the paper's. A train arrives one dwell before it leaves (Eq. 9). The last train's arrival $A$ must be no more than a headway
# before the period's end:
#
# $$
# T - I \le A \le T.
# $$
#
# In our copy of the text, it is unclear whether $I$ is the plan's headway or today's. We try both, and also add the limit of 40 s on the dwell from the paper's text, though its Table 8 allows 60 s.

# %%
plans = urtlib.every_plan(case.hub, period=peak)
papers_fitness = urtlib.paper_score(355, 40, inputs).fitness
better = plans[plans.feasible & (plans.fitness < papers_fitness)]

to_spare_s = 3600 - (better.trains * better.headway_s - better.dwell_s)
rules = pd.DataFrame(index=better.index)
rules["Last train within its own headway"] = to_spare_s <= better.headway_s
rules["Last train within today's headway"] = to_spare_s <= line.headway_s
rules["Dwell of at most 40 s"] = better.dwell_s <= 40
rules["All three rules"] = rules.all(axis=1)
assert rules.loc[better.fitness.idxmin(), "All three rules"]  # the optimum keeps them
urtlib.show(rules.sum(), "Plans that keep a rule and still beat the paper's.")

# %% [markdown]
# As calibrated, 1,338 better plans keep all three rules, and the optimum is one of them.
#
# ## What we learned
#
# The wait and the stranded under today's plan depend heavily on the reading, and no reading gives either exactly. So those differences may well be our
# misreading. The optimum is another matter, since no reading makes it the paper's plan.
#
# ## Exercise
#
# Under our reading, a person can be left behind many times. Why does that choice not matter for the paper's plan?

# %% tags=["solution"]
strands = pd.Series(index=["again and again", "once"], dtype=float)
for how_often in strands.index:
    strands[how_often] = urtlib.paper_score(355, 40, left_behind=how_often).stranded
urtlib.show(strands, "People stranded by the paper's plan, if left behind …")

# %% [markdown] tags=["solution"]
# The paper's plan leaves nobody behind even once, so there is no queue for the two readings to disagree about. Good plans are like that, which is why this
# choice changes the size of the gain and not the optimum.
