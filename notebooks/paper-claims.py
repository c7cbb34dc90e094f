# %% [markdown] tags=["paper"]
# # The rest of the ledger
#
# [Chapter 8](08-ledger.ipynb) judged the claims of the paper's model. This appendix is for a reader who wants every detail. It looks closely
# at Table 7, and then lists the other claims.

# %% tags=["parameters"]
scenario = ""  # not used: this page is always about the paper's case

# %% tags=["hide-input"]
import numpy as np
import pandas as pd
import urtlib

# %% [markdown]
# ## Where Table 7's capacities may come from
#
# Every matching degree in Table 7 is that hour's demand divided by its capacity. The division also works backwards, and does so more exactly than we would expect. A degree with three decimals has lost some detail, since several whole capacities would all round to it.
# So if we divide the demand by the rounded degree, we should usually miss the printed capacity by a few people.

# %%
given = urtlib.paper_table(8).set_index("key").value
table_7 = urtlib.paper_table(7).set_index("period")
demand = given.transfer_share * table_7.passengers
degree = table_7.matching_degree

hours = table_7.capacity.to_frame("printed capacity")
hours["demand ÷ degree"] = (demand / degree).round()
fewest = np.ceil(demand / (degree + 0.0005))
most = np.floor(demand / (degree - 0.0005))
hours["capacities that fit"] = most - fewest + 1
assert (hours["demand ÷ degree"] == hours["printed capacity"]).all()
urtlib.show(hours)

# %% [markdown]
# We never miss, although the last column shows that several capacities would fit each degree. The likeliest explanation is an ordinary one: the degrees were computed first, and the capacities
# were filled in from them for print. That would make no degree wrong. But our agreement with Table 7 would then only undo the authors' own division, and so would be no independent check.
#
# ## How closely the calibration is fixed
#
# It would also mean that we know the peak's capacity no better than its matching degree of 1.583. Any flow control that gives this degree is then
# as good a calibration as ours. Here are the two extremes, and the fitness that each gives to the paper's plan.

# %%
calibrated = urtlib.load("hongqiao").services[0].flow_control
today = urtlib.evaluate("hongqiao", period="18:00")
papers = urtlib.evaluate("hongqiao", period="18:00", headway_s=355, dwell_s=40)

extremes = pd.DataFrame({"degree today": [1.5825, 1.5835]})
stretch = extremes["degree today"] / today.matching_degree
extremes["flow control"] = 1 - (1 - calibrated) / stretch
off_target = papers.matching_degree * stretch - 0.9
waiting_term = given.waiting_weight * papers.mean_wait_s
extremes["fitness of the plan"] = given.matching_weight * off_target + waiting_term
urtlib.show(extremes.map("{:.5f}".format))

# %% [markdown]
# The second fitness rounds to the published 0.273, though our own value, 0.2724, does not. It would be unfair to say that this claim differs. So the
# ledger allows each calibrated result as much extra tolerance as these extremes move it.
#
# ## Sums and inputs that disagree
#
# The paper's sums are careful. Only these claims disagree with something else that it prints. The rise in transfers is just half of the
# rise in passengers, so [our count](08-ledger.ipynb#the-count) takes the two as one claim.

# %%
ledger = urtlib.verify()
claims = ledger.table.assign(reason=ledger.claims.reason)
others = claims[claims.evidence != "model"]
at_odds = others[others.verdict == "differs"]
urtlib.show(at_odds[["claim", "location", "published", "computed", "reason"]])

# %% [markdown]
# Some smaller points are not claims of their own:
#
# - Today's plan is said to run all evening, yet Table 7 gives those hours different capacities. A flow control that changes by the
#   hour would explain that, and the paper's example of a burst does assume another flow control. That example also assumes a shorter dwell than today's.
# - The grades of Table 5 leave gaps between their bands, which [we close](glossary.md#grades).
# - The weight on waiting is called $\delta$ in Eq. 24, and $\mu$ just below it.
#
# ## Sums and inputs that agree
#
# The paper gives some numbers as "nearly" or "about", or as a range. Ours agrees if it is within the tolerance shown, or inside the range. For a peak, ours is the middle of the busiest hour.

# %%
rough = claims[ledger.claims.rough & (claims.verdict == "reproduced")]
urtlib.show(rough[["claim", "published", "computed", "tolerance"]])

# %% [markdown]
# The rest agree to the printed digit, as do the matching degrees of Table 7.

# %%
exact = others.drop(rough.index).query("verdict == 'reproduced'")
exact = exact[exact.location != "Table 7"]
urtlib.show(exact[["claim", "published", "computed"]])

# %% [markdown]
# ## Claims that cannot be checked

# %%
by_reason = ledger.with_verdict("not checkable").groupby("reason", sort=False)
unchecked = by_reason.agg(location=("location", "first"), claims=("claim", "size"))
urtlib.show(unchecked, "How many claims we cannot check, by what is missing.")

# %% [markdown]
# ## The whole ledger
#
# The file has every claim, with its place in the paper and its verdict. `urt verify` prints the same list.

# %%
urtlib.show(claims, rows=1, download="ledger")
