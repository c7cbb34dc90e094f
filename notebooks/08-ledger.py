# %% [markdown] tags=["paper"]
# # Which of the paper's numbers hold?
#
# To replicate a paper is to compute its results again from its inputs. This chapter keeps the account. Its **ledger** lists
# each **claim**, a number that the paper derives or states in two places, beside ours. It is about the paper alone, whichever
# scenario is given.

# %% tags=["parameters"]
scenario = ""  # a scenario file; empty for the paper's case

# %% tags=["hide-input"]
import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import urtlib

# %% [markdown]
# ## The score
#
# Not every match is worth the same, so each claim has one of three kinds of **evidence**:
#
# - **model**: the paper's equations or its search make it from its inputs. Only these test the method.
# - **arithmetic**: it follows from other printed results, like a percentage from two entries of a table.
# - **input**: it is a fact about the data or the settings.
#
# And each has one of four verdicts:
#
# - **reproduced**: we get it from the paper's own inputs.
# - **calibrated**: we get it only with an input that we fitted to Table 7, [as below](#two-tables-that-disagree).
# - **differs**: we get another value.
# - **not checkable**: it rests on something that the paper does not publish.

# %% alt="Stacked bars of the verdicts for the model, the arithmetic and the inputs. The model has the fewest that are reproduced."
ledger = urtlib.verify()
print(ledger.summary)
ledger.plot()
plt.show()

# %% [markdown]
# These are the model's claims that can be checked. A plan is written as its headway and its dwell. *Computed* is our value as
# calibrated, and *as printed* is our value from the paper's inputs as they stand.

# %%
claims = ledger.table.assign(reason=ledger.claims.reason)
of_the_model = claims[claims.evidence == "model"]
checked = of_the_model[of_the_model.verdict != "not checkable"]
urtlib.show(checked[["claim", "published", "computed", "as_printed", "verdict"]])

# %% [markdown]
# What is reproduced is also what is easiest: the trains that fit into an hour, an empty platform, and a wait of half a headway.
# Even these use [our reading](paper-readings.ipynb) of the equations. The claims are not independent, either: the peak's capacity is
# listed once for each scenario, and the initial matching degree is that capacity in another form. So read the score as a list, and
# not as a percentage.

# %%
not_reproduced = checked[checked.verdict != "reproduced"]
urtlib.show(not_reproduced[["claim", "reason"]], "Why the others fall short.")

# %% [markdown]
# ## How a number is judged
#
# A printed number has been rounded. So ours agrees if it would round to it: if the two are within half a unit of the last
# printed digit. Take the mean waits of Table 11, which has one decimal for its new plan and none for its initial one.

# %%
initial = urtlib.evaluate("hongqiao", period="18:00", headway_s=440, dwell_s=30)
optimal = urtlib.evaluate("hongqiao", period="18:00", headway_s=355, dwell_s=40)

waits = urtlib.paper_table(11).set_index("scheme").mean_wait_s.to_frame("published")
waits["ours"] = [initial.mean_wait_s, optimal.mean_wait_s]
waits["tolerance"] = [0.5, 0.05]
waits["agrees"] = (waits.ours - waits.published).abs() <= waits.tolerance

verdicts = ledger.claims.set_index("id").verdict
for scheme, agrees in waits.agrees.items():
    assert agrees == (verdicts[f"table11.mean_wait_s.{scheme}"] == "reproduced")
waits.round(2)

# %% [markdown]
# The rule is looser in two cases. One is a calibrated value, [below](#how-closely-the-calibration-is-fixed). The other is a number
# that the paper gives as "nearly" or "about", or as a range. It agrees if ours is within half of the round unit, or inside
# the range. None of these is held to the printed digit, and none is the model's.

# %%
rough = claims[ledger.claims.rough & (claims.verdict == "reproduced")]
urtlib.show(rough[["claim", "published", "computed", "tolerance"]])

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
# - **As printed** (`hongqiao-printed`) takes Tables 8 and 9 at their word.
# - **As calibrated** (`hongqiao`), which this book follows, keeps Table 7. It sends all transfers to the one line, as that table does, and it has
#   the flow control that turns Table 8's other inputs into Table 7's capacity:

# %%
calibrated = 1 - in_table_7 / without_flow_control
assert np.isclose(calibrated, urtlib.load("hongqiao").services[0].flow_control)
print(f"{calibrated:.4f}")

# %% [markdown]
# These two inputs are fitted, and were not observed. So a match that needs them is no reproduction.
#
# Nor is ours the only calibration. The paper says that Table 7 is for Line 2 alone. But suppose that its capacity is that of both lines, and
# that Line 2 has the same share of it as of the transfers. Then Table 9's share can stay, and the flow control has to move only a little.

# %%
recalibrated = 1 - given.share * in_table_7 / without_flow_control
print(f"{recalibrated:.4f}")

final_plan = pd.DataFrame()
final_plan["printed"] = urtlib.paper_score(355, 40, "printed")
final_plan["calibrated"] = urtlib.paper_score(355, 40, "calibrated")
other_fit = urtlib.paper_score(355, 40, "printed", flow_control="recalibrated")
final_plan["recalibrated"] = other_fit
final_plan.round(4)

# %% [markdown]
# That fits the paper's final plan just as well, and its crowd stays under the platform's limit. So the two tables may be closer than they look,
# and what holds only as calibrated, like an overfull platform, is no finding against the paper.
#
# ## Where Table 7's capacities may come from
#
# Every matching degree of Table 7 is its demand over its capacity ([chapter 3](03-matching.ipynb)). But the division also works
# backwards, and too well. A degree with three decimals has lost some detail: several whole capacities would all round to it.
# So if we divide the demand by the *rounded* degree, we should usually miss the printed capacity by a few people.

# %%
table_7 = urtlib.paper_table(7).set_index("period")
demand = given.transfer_share * table_7.passengers
degree = table_7.matching_degree

table_7["worked back"] = (demand / degree).round().astype(int)
fewest = np.ceil(demand / (degree + 0.0005))
most = np.floor(demand / (degree - 0.0005))
table_7["capacities that fit"] = (most - fewest + 1).astype(int)
assert (table_7["worked back"] == table_7.capacity).all()
table_7

# %% [markdown]
# We never miss. Suppose that the capacities came first. Then each would be any one of those that fit, with about equal chance,
# and the odds against hitting all of them are the product of the last column.

# %%
odds = table_7["capacities that fit"].astype(float).prod()
print(f"{odds:.1e}")

# %% [markdown]
# So the capacities seem to have been worked out from the rounded degrees, and not the degrees from the capacities. We do not know how
# the table was made, and there is an innocent way for this to happen: the degrees may have been computed properly, and the row of
# capacities filled in from them for print. It does not show that any degree is wrong. But if it happened, our 18 matches
# undo the authors' own division, and so confirm nothing about the metro.
#
# ## How closely the calibration is fixed
#
# It would also mean that the peak's capacity is known no better than its degree, 1.583. Any flow control that gives this degree
# is as good a calibration as ours. Here are the two extremes, and what they make of the paper's final plan, which strands nobody.

# %%
peak_demand = demand["18:00-19:00"]
extremes = pd.DataFrame({"initial degree": [1.5825, 1.5835]})
usable = peak_demand / extremes["initial degree"] / without_flow_control
extremes["flow control"] = 1 - usable

degree_after = optimal.matching_degree * (1 - calibrated) / usable
matching = given.matching_weight * (degree_after - 0.9)
extremes["fitness of 355/40"] = matching + given.waiting_weight * optimal.mean_wait_s
extremes.round(5)

# %% [markdown]
# The second rounds to the published 0.273, though our own value, 0.2724, does not. It would be unfair to say that this fitness differs. So the
# ledger keeps our value, widens the tolerance of each calibrated result by as much as these extremes move it, and calls this one *calibrated*.
#
# ## Arithmetic and inputs
#
# The paper's sums are careful. These few claims disagree with something else that it prints.

# %%
others = claims[claims.evidence != "model"]
at_odds = others[others.verdict == "differs"]
urtlib.show(at_odds[["location", "claim", "published", "computed", "reason"]])

# %% [markdown]
# Some smaller points are no claims of their own:
#
# - Today's headway of 440 s is itself above the limit of 420 s.
# - Table 9's 268 alighting passengers are probably an hour's, since a train arrives with just 248 on board. Yet Eq. 7 adds the hour's total to
#   every train's room. We add it to every train too, since only that gives the third fitness of Table 10, as calibrated.
# - The initial plan is said to run all evening, yet Table 7 gives its hours different capacities. Flow control that changes by the
#   hour would explain that, and the worked burst does assume another value. It also assumes a shorter dwell than that plan's.
# - The grades of Table 5 leave gaps between their bands, which [we close](glossary.md#grades).
# - The waiting weight is $\delta$ in Eq. 24 and $\mu$ just below it.
#
# ## The rest of the ledger

# %%
by_reason = ledger.with_verdict("not checkable").groupby("reason", sort=False)
unchecked = by_reason.agg(location=("location", "first"), claims=("claim", "size"))
urtlib.show(unchecked, "Claims that cannot be checked, by what is missing.")

# %%
exact = others.drop(rough.index).query("verdict == 'reproduced'")
exact = exact[exact.location != "Table 7"]  # shown above
columns = ["evidence", "claim", "published", "computed"]
urtlib.show(exact[columns], "The other sums and inputs that agree to the digit.")

# %%
urtlib.show(claims, "The whole ledger.", rows=1, download="ledger")

# %% [markdown]
# ## What we learned
#
# The paper publishes enough to be checked, and nearly all its arithmetic holds. Its diagnosis follows from its own
# table, though we cannot check the capacities in that table. Its plan is an improvement. But most results of its optimisation do not
# follow from its equations as we read them, and its plan is no optimum. [The next page](paper-readings.ipynb) asks whether that is
# because we misread them.
