# %% [markdown] tags=["paper"]
# # Which of the paper's numbers hold?
#
# To replicate a paper is to compute its results again from its inputs. The last chapters did that here and there, and this
# one keeps the account. We call each number that the paper derives a claim, and our list of them the ledger.

# %% tags=["parameters"]
scenario = ""  # not used: this page is always about the paper's case

# %% tags=["hide-input"]
import matplotlib.pyplot as plt
import pandas as pd
import urtlib

# %% [markdown]
# ## How a number is judged
#
# A printed number has been rounded, so our value agrees with it if ours would round to the same digits. Take the mean waits of the
# paper's Table 11. It prints the wait under today's plan in whole seconds, and the wait under its own plan to a tenth.

# %%
today = urtlib.evaluate("hongqiao", period="18:00", headway_s=440, dwell_s=30)
papers = urtlib.evaluate("hongqiao", period="18:00", headway_s=355, dwell_s=40)

waits = pd.DataFrame({"mean wait under": ["Today's plan", "The paper's plan"]})
waits["published"] = urtlib.paper_table(11).mean_wait_s
waits["ours"] = [round(today.mean_wait_s), round(papers.mean_wait_s, 1)]
agrees = waits.ours == waits.published
urtlib.show(waits.map(lambda cell: str(cell).removesuffix(".0")))

# %% [markdown]
# One wait agrees, and the other is far off. `urtlib.verify` judges every claim in this way, and gives it one of four verdicts.
#
# | Verdict | Meaning |
# |---|---|
# | reproduced | We get the number from the paper's inputs, as printed |
# | calibrated | We get it only as calibrated, with [the inputs that we fitted](paper-inputs.ipynb#three-choices-that-we-fitted) |
# | differs | We get another number |
# | not checkable | It rests on something that the paper does not publish |

# %%
ledger = urtlib.verify()
verdicts = ledger.claims.set_index("id").verdict
ids = ["table11.mean_wait_s.initial", "table11.mean_wait_s.optimal"]
assert list(verdicts[ids] == "reproduced") == list(agrees)

# %% [markdown]
# ## The count
#
# Not every match is worth the same, so we sort the claims into three kinds. A claim of the model is one that the paper's equations or its
# search produce, and only those test the method. A claim of arithmetic follows from other printed results, like a percentage.
# A claim about an input is a fact about the data or the settings. We count only independent claims, and so leave out those that repeat another claim, and matches that we fitted our inputs to get.

# %%
counts = ledger.independent
counts = counts.assign(checked=counts.drop(columns="not checkable").sum(axis=1))
urtlib.show(counts.T.rename_axis("verdict"), "Independent claims.")

# %% alt="Stacked bars of the verdicts for the model, the arithmetic and the inputs. The model has the fewest that are reproduced." caption="The same counts as bars. Nearly all of the arithmetic is reproduced, but little of the model is. The number at the right of a bar counts only its white part."
ledger.plot()
plt.show()

# %% [markdown]
# ## The model's claims
#
# Here are the 10 independent claims of the model that we can check. A name like 440/30 is a plan's headway and dwell in seconds. The paper calls today's plan the initial one, and
# its own plan the optimal one.

# %%
claims = ledger.table.rename(columns={"computed": "as calibrated"})
claims["reason"] = ledger.claims.reason
# One claim is about the printed inputs alone.
capacity = ledger.claims.id == "table7.capacity.printed"
claims.loc[capacity, "as_printed"] = claims.loc[capacity, "as calibrated"]
claims.loc[capacity, "as calibrated"] = "–"

is_checked = (claims.evidence == "model") & (claims.verdict != "not checkable")
is_independent = ledger.claims.independent.astype(bool)

counted = claims[is_checked & is_independent]
urtlib.show(counted[["claim", "published", "as_printed", "as calibrated", "verdict"]])

# %% [markdown]
# The claims that we reproduce are the easiest ones: the trains that fit into an hour, and a wait of half a
# headway. That wait rests on [our reading](paper-departures.md) of the equations, and we trust that reading partly because it gives this wait.
# The fitness of 355/40 misses its last digit as calibrated, but a flow control that is [very slightly higher](paper-claims.ipynb#how-closely-the-calibration-is-fixed) than ours
# fits Table 7 just as well, and gives that digit too. For the others, this is as much as we can say:

# %%
urtlib.show(counted[counted.verdict == "differs"][["claim", "reason"]])

# %% [markdown]
# The first of those differences, and the two about the initial plan, may share one cause: how the paper counts the people who are left behind. So these six rows may have fewer than six causes.

# %% [markdown]
# ## The claims that we do not count
#
# Three more claims agree as calibrated. But we chose our inputs so that they would, so they are no evidence. The peak's capacity is in both lists: we
# count its failure as printed, but not its match after fitting.

# %%
others = claims[is_checked & ~is_independent]
is_fitted = others.verdict == "calibrated"
urtlib.show(others[is_fitted][["claim", "published", "reason"]])

# %% [markdown]
# Another four only repeat a claim that we have counted:
#
# - The fitness of today's plan is mostly its wait and its queue, added up.
# - The optimal dwell belongs to the same plan as the optimal headway.
# - The paper's plan has a wait of half a headway, which already says that nobody is stranded.
# - That plan's fitness and wait fix its matching degree. The printed degree does not fit them, and we count that mismatch once, as a claim of arithmetic.

# %%
repeats = others[~is_fitted]
urtlib.show(repeats[["claim", "published", "as calibrated", "verdict"]])

# %% [markdown]
# ## What we learned
#
# The paper publishes enough to be checked, and nearly all its arithmetic holds. The evening peak does fall short, and the paper's plan is a real
# improvement. But of the model's results that we can check, most do not follow from its equations as we read them, and its plan is not the optimum.
#
# Two appendices go further. [One](paper-readings.ipynb) asks whether we simply misread the equations, and [the other](paper-claims.ipynb) has the rest
# of the ledger. [Chapter 9](real-trains.ipynb) returns to the bursts of chapter 1, and tries the paper's plan on real trains.
