# %% [markdown] tags=["paper"]
# # Which of the paper's numbers hold?
#
# To replicate a paper is to compute its results again from its inputs. This chapter keeps the account. Its **ledger** lists
# each number that the paper derives, in a table or in the text, beside ours. It is about the paper alone, whichever
# scenario is given.

# %% tags=["parameters"]
scenario = ""  # a scenario file; empty for the paper's case

# %% tags=["hide-input"]
import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import urtlib

# %% [markdown]
# ## How a number is judged
#
# A printed number has been rounded. So we count it as **reproduced** if ours would round to it: if the two are within half a
# unit of the last printed digit. Take the mean waits of Table 11, which has one decimal for its new plan and none for its
# initial one.

# %%
initial = urtlib.evaluate("hongqiao", period="18:00", headway_s=440, dwell_s=30)
optimal = urtlib.evaluate("hongqiao", period="18:00", headway_s=355, dwell_s=40)

waits = urtlib.paper_table(11).set_index("scheme").mean_wait_s.to_frame("published")
waits["ours"] = [initial.mean_wait_s, optimal.mean_wait_s]
waits["tolerance"] = [0.5, 0.05]
waits["reproduced"] = (waits.ours - waits.published).abs() <= waits.tolerance
waits.round(2)

# %% [markdown]
# `urtlib.verify` does this for every number. Where the paper says "about", it allows half the unit that the paper rounds to.
# There are three other verdicts:
#
# - **calibrated**: it agrees, but only because we chose an input to make it agree.
# - **differs**: we get another value.
# - **not checkable**: it rests on data that the paper does not publish.

# %% alt="Bar chart of how many of the paper's numbers have each of the four verdicts."
ledger = urtlib.verify()
verdicts = ledger.claims.set_index("id").verdict
for scheme, reproduced in waits.reproduced.items():
    assert reproduced == (verdicts[f"table11.mean_wait_s.{scheme}"] == "reproduced")
ledger.plot()
plt.show()

# %% [markdown]
# Do not read too much into the first bar. Many of its numbers are one published value divided by another, like the matching
# degrees of Table 7. They show that the paper's arithmetic is careful, and say nothing about its model of the queue.
#
# ## What differs

# %%
urtlib.show(ledger.with_verdict("differs").drop(columns="tolerance"))

# %% [markdown]
# And these agree only by calibration.

# %%
urtlib.show(ledger.with_verdict("calibrated").drop(columns="tolerance"))

# %% [markdown]
# ## Two tables that disagree
#
# Table 8 gives the inputs for the peak hour, and Table 7 gives that hour's capacity. The equations of chapters 2 and 3 lead
# from the one to the other, so we can check that they meet.

# %%
given = pd.concat([urtlib.paper_table(8), urtlib.paper_table(9)]).set_index("key").value
free_share = given.max_load_factor - given.load_on_arrival
room = given.train_capacity * free_share + given.alighting_per_train
open_s = given.dwell_s - given.door_time_s
through_doors = given.doors * given.boarding_per_door_per_s * open_s
can_board = min(room, through_doors)
without_flow_control = can_board * 3600 / given.headway_s

from_table_8 = without_flow_control * (1 - given.flow_control)
in_table_7 = urtlib.paper_table(7).set_index("period").capacity["18:00-19:00"]
pd.Series({"from Table 8": from_table_8, "in Table 7": in_table_7}).round()

# %% [markdown]
# They do not. We can keep either table, but not both, so the library has two scenarios.
#
# - `hongqiao-printed` takes Tables 8 and 9 at their word.
# - `hongqiao`, which this book follows, keeps Table 7. It sends all transfers to the one line, as that table does, and it has
#   the flow control that turns Table 8's other inputs into Table 7's capacity:

# %%
calibrated = 1 - in_table_7 / without_flow_control
assert np.isclose(calibrated, urtlib.load("hongqiao").services[0].flow_control)
print(f"{calibrated:.4f}")

# %% [markdown]
# Neither scenario gives all the fitness values of Table 10.

# %%
table_10 = urtlib.paper_table(10)[["headway_s", "dwell_s", "fitness"]]
for case in "hongqiao", "hongqiao-printed":
    for row, headway, dwell in table_10[["headway_s", "dwell_s"]].itertuples():
        plan = urtlib.evaluate(case, period="18:00", headway_s=headway, dwell_s=dwell)
        table_10.loc[row, case] = plan.fitness
table_10.round(4)

# %% [markdown]
# ## Did we misread the equations?
#
# The queue of chapter 4 is not the paper's to the letter, and that could be why we differ. One change concerns flow
# control. We let it take places away from the train, as the paper itself does when it computes capacity (Eq. 6). But in its
# queue (Eq. 11 to 15), flow control keeps a share of the *passengers* off the platform, and the train stays whole. Here is
# that version, for the initial plan: how many people wait for each train, how many can board, and how many are stranded.

# %%
transfers = given.passengers * given.transfer_share * given.share
rate = transfers / 3600 + given.other_passengers_per_s
let_through = rate * given.headway_s * (1 - given.flow_control)
stranded = max(let_through - can_board, 0) * (3600 // given.headway_s)
literally = {"waiting": let_through, "can board": can_board, "stranded": stranded}
pd.Series(literally).round()

# %% [markdown]
# Read this way, everyone fits with room to spare, yet Table 11 reports 3,733 stranded. So the printed equations cannot be
# quite what the authors computed. Another slip points the same way: the integral in Eq. 16 adds up passengers, where a
# waiting time needs passengers multiplied by seconds.
#
# What did they compute, then? We found 11 questions that could be answered in more than one way. We call one answer to each
# a **reading**, and try every combination. The first answers make up the literal reading, which we have just worked.
#
# | Question | To the letter | Or else |
# |---|---|---|
# | Which flow control? | Table 8's | The calibrated one |
# | Whose transfers count in the matching degree? | All lines' | This line's |
# | Whose transfers reach the platform? | This line's | All lines' |
# | Does a fraction of a train add capacity? | Yes | Round down, or up |
# | How many trains does the queue see? | Round down | Round up |
# | Does flow control hold back passengers? | Yes | No |
# | Does it take places from a train in the queue? | No | Yes |
# | Are those who get off given per train? | Yes | Per hour |
# | What does the waiting integral add up? | Passengers | Passenger-seconds |
# | Whom is the waiting divided by? | All transfers | All on this platform |
# | Which stranding is penalised? | The mean train's | The last train's |

# %%
readings = urtlib.paper_readings()
literal = readings.iloc[0]
assert literal.stranded == stranded

# %% [markdown]
# For each reading we ask two things. How many of the model's results in Tables 10 and 11 come out as printed? And how many
# plans score better than the paper's? If a reading were the authors' own, the answers should be *all* and *none*.

# %%
findings = {
    "readings": len(readings),
    "results to meet": readings.targets.max(),
    "most that one reading meets": readings.hits.max(),
    "fewest plans that beat the paper's": readings.better_plans.min(),
}
pd.Series(findings)

# %% alt="Histogram of how many plans beat the paper's, across all readings. No reading is at zero."
ax = urtlib.canvas()
bins = np.arange(0, readings.better_plans.max() + 200, 200)
ax.hist(readings.better_plans, bins, rwidth=0.9)
ax.set(xlabel="Plans that beat the paper's", ylabel="Readings", xlim=(0, None))
plt.show()

# %% [markdown]
# No reading that we tried passes either test.
#
# ## Smaller points
#
# - Today's headway of 440 s is itself above the limit of 420 s.
# - Table 9 does not say whether its 268 alighting passengers are per train or per hour. We take per train, since only that
#   matches a fitness in Table 10. Yet a train arrives with just 248 on board.
# - The grades of Table 5 leave gaps between their bands, which [we close](glossary.md#grades).
# - The waiting weight is $\delta$ in Eq. 24 and $\mu$ just below it, and an index in Eq. 22 is garbled.
#
# ## The rest of the ledger

# %%
urtlib.show(ledger.with_verdict("reproduced"), "Numbers that we reproduce.")

# %%
by_reason = ledger.with_verdict("not checkable").groupby("reason", sort=False)
unchecked = by_reason.agg(location=("location", "first"), numbers=("claim", "size"))
urtlib.show(unchecked, "Numbers that cannot be checked, by what is missing.")

# %%
whole = ledger.table.assign(reason=ledger.claims.reason)
urtlib.show(whole, "The whole ledger.", rows=2, download="ledger")

# %% [markdown]
# ## What we learned
#
# The paper's diagnosis follows from its data: the matching degrees and the hours to adjust all hold. It also publishes
# enough of its inputs to be checked. But its optimisation results do not follow from its
# equations under any reading that we tried, and its plan is an improvement but no optimum.
