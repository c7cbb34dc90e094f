# %% [markdown] tags=["paper"]
# # Which of the paper's numbers hold?
#
# This ledger lists every number that the paper derives, in its tables or its text, beside ours. It is about the paper
# alone, whichever scenario is given.

# %% tags=["parameters"]
scenario = ""  # a scenario file; empty for the bundled case

# %%
import pandas as pd

import urtlib
from urtlib.book import page
from urtlib.book.page import say
from urtlib.core.words import number
from urtlib.figures import hourly, style
from urtlib.paper import published, readings

style.use()
ledger = urtlib.verify()

# %% [markdown]
# ## The score
#
# A number is **reproduced** if ours is within half a unit of its last printed digit: for $d$ decimals,
# $\lvert \text{ours} - \text{published} \rvert \le 0.5 \times 10^{-d}$. Where the paper says "about", we allow half
# the unit that it rounds to. It is **calibrated** if it agrees only because we set an input to make it agree.

# %%
page.table(pd.DataFrame([ledger.score]), "Numbers by verdict.")
say(
    "Not all are equally hard to reproduce. Many are one division of two published values, and none of those tests the queue."
)

# %% [markdown]
# ## What differs

# %%
page.table(ledger.with_verdict("differs").drop(columns="tolerance"), "Numbers that we compute differently.")
page.table(ledger.with_verdict("calibrated").drop(columns="tolerance"), "Numbers that agree by calibration.")

# %% [markdown]
# ## Two scenarios
#
# Tables 7 and 8 cannot both be right under Eq. 7, so the library ships both. *As printed* takes Tables 8 and 9 at
# their word. *As measured*, the book's default, sends all transfers to the one service, as Table 7 does, and sets flow
# control to give Table 7's capacity for the peak hour.

# %%
say(
    f"That flow control is {readings.calibrated_flow_control():.4f}, where Table 8 prints {published.inputs().flow_control:g}."
)
table = published.table(10, as_text=True)[["scheme", "headway_s", "dwell_s", "fitness"]]
table = table.astype({"headway_s": int, "dwell_s": int}).rename(columns={"fitness": "published"})
for name, example in ("as_measured", "hongqiao"), ("as_printed", "hongqiao-printed"):
    table[name] = [f"{plan.fitness:.4f}" for plan in published.plans(published.peak_hour(example)).values()]
page.table(table, "The fitness of Table 10's plans under each scenario.")

# %% [markdown]
# ## Did we misread the equations?
#
# The library departs from the printed equations in two places. Eq. 11 and 13 let flow control thin the arrivals while
# Eq. 15 leaves the train whole; we shrink the train, as Eq. 6 does. And the integral in Eq. 16 counts passengers, where
# a waiting time needs passenger-seconds. Here is what the equations give to the letter.

# %%
literal = readings.score(readings.Reading())
page.table(literal.reset_index(), "The literal reading. Arriving and places are per train.")
say(
    f"""Read that way, everyone fits under
    today's plan. Nobody is stranded, where the paper reports {number(published.table(11).stranded[0])}, and the mean wait
    is {literal.mean_wait_s.iloc[0]:.1f} s. This cannot be what the authors computed."""
)

# %%
sweep = readings.sweep()
say(
    f"""So we tried every combination of {len(readings.CHOICES)} open questions: which shares count, how trains are
    rounded, what flow control scales, whether alighting is per train or per hour, and how waiting and stranding are
    averaged. That makes {len(sweep):,} readings. The paper's plan is the optimum in
    {(sweep.better_plans == 0).sum()} of them; at least {sweep.better_plans.min()} plans always beat it. No reading meets
    more than {sweep.hits.max()} of the {sweep.targets[0]} model results in Tables 10 and 11."""
)
page.figure(hourly.readings(sweep), "How many plans beat the paper's, across readings. An optimum would stand at zero.")

# %% [markdown]
# ## Smaller points

# %%
given = published.inputs()
page.bullets(
    [
        f"Today's headway of {given.headway_s:g} s is itself above the limit of {given.headway_max_s:g} s.",
        f"""Table 9 does not say whether its {given.alighting_per_train:g} alighting passengers are per train or per hour.
        In our model only per train reproduces a fitness in Table 10, yet a train arrives with just
        {given.train_capacity * given.load_on_arrival:g} on board.""",
        "Table 5's bands leave gaps between two-decimal values, which [we close](glossary.md#grades).",
        r"The waiting weight is $\delta$ in Eq. 24 and $\mu$ just below it, and an index in Eq. 22 is garbled.",
    ]
)

# %% [markdown]
# ## The rest of the ledger

# %%
page.table(ledger.with_verdict("reproduced"), "Numbers that we reproduce.")
unchecked = (
    ledger.with_verdict("not checkable")
    .groupby("reason", sort=False)
    .agg(location=("location", "first"), numbers=("claim", "size"))
)
page.table(
    unchecked.reset_index()[["location", "numbers", "reason"]], "Numbers that cannot be checked, by what is missing."
)
page.table(ledger.table.assign(reason=ledger.claims.reason), "The whole ledger", download="ledger", most=0)

# %% [markdown]
# ## What we learned
#
# The paper's diagnosis is sound and its arithmetic careful: the matching degrees, the periods to adjust and the
# chromosomes all hold. It also publishes enough of its inputs to be checked. Its optimisation
# results do not follow from its equations under any reading that we tried, and its plan is an improvement but no optimum.
