# %% [markdown]
# # What makes one plan better than another?
#
# A **plan** gives each service one headway and one dwell for a period. To compare plans, we follow the queue on the
# platform and boil it down to one score.

# %% tags=["parameters"]
scenario = ""  # a scenario file; empty for the bundled case

# %%
from urtlib.book import page
from urtlib.book.case import Case
from urtlib.book.page import say, text
from urtlib.core.words import count, number
from urtlib.figures import hourly
from urtlib.hourly.model import evaluate
from urtlib.hourly.optimisation import compare

case = Case(scenario)
period, service, choice = case.period, case.service, case.choice

# %% [markdown]
# ## The queue
#
# Transfers are spread evenly over the period, and other passengers add $v$ a second. So people reach a service's
# platform at the steady rate $a = F k_r k_i / T + v$. The period has $m = \lfloor T / I \rfloor$ trains. Train $j$
# finds $W_j$ people waiting and leaves $R_j$ behind (our reading of Eq. 8 to 15):
#
# $$
# \begin{aligned} W_j &= R_{j-1} + aI, \\ R_j &= \max(W_j - c,\, 0). \end{aligned}
# $$
#
# Everything turns on whether one headway's arrivals $aI$ fit into one train's usable places $c$. If not, the queue
# grows with every train. Those whom the last train leaves, $R_m$, are **stranded**.

# %%
now = choice.current.services[case.which]
say(
    f"""In {case.when} on {text(service.name)}, {number(period.rate(service) * now.headway_s)} people arrive in each of
    today's headways, for {number(now.places)} places."""
    if now.trains
    else f"In {case.when}, {text(service.name)} has no trains today.",
    f"The crowd peaks at {number(now.peak_platform)}, and the number stranded is {number(now.stranded)}.",
)
page.figure(
    hourly.queue(period, service, now), f"The platform under today's plan{case.synthetic}. Each drop is a train."
)

# %% [markdown]
# ## The score
#
# A newcomer waits half a headway on average, and anyone left behind waits a whole one more. The mean wait, after Eq. 16, is
#
# $$
# \bar w = \frac{\sum_j \left( a I^2/2 + R_j I \right)}{a I m}.
# $$
#
# The **fitness** adds three things to avoid: a matching degree off its target $P^*$, waiting, and the mean number
# $\bar R$ that a train leaves behind (Eq. 17, 18 and 24). Despite its name, lower is better.
#
# $$
# \text{fitness} = \varphi\,\lvert P - P^* \rvert + \delta\,\bar w + \beta\,\bar R.
# $$
#
# A plan is **feasible** if its headway and dwell are whole seconds within their ranges, and no $W_j$ exceeds the
# platform's capacity $E$ (Eq. 19 to 23). Several services share one $P$; their waits are averaged over passengers.

# %%
weights = period.objective
say(
    rf"""The weights are $\varphi = {weights.matching_weight:g}$, $\delta = {weights.waiting_weight:g}$ and
    $\beta = {weights.stranding_weight:g}$. With only two numbers to choose for a service, we can draw every plan.""",
    "The other services are held at their optimum." * (len(period.services) > 1),
)
page.figure(
    hourly.landscape(period, case.which, choice.best, {"current": choice.current, "best": choice.best}),
    f"The fitness of every plan in {case.when}. Light is good. Capacity grows towards the top left.",
)

# %% [markdown] tags=["paper"]
# The printed equations differ from these in two places, and cannot have produced the paper's tables.
# [The ledger](08-ledger.ipynb) sets out both readings.

# %% [markdown]
# ## What we learned

# %%
say(
    f"""Today's plan scores {number(choice.current.fitness, 3)}, and the optimum {number(choice.best.fitness, 3)}.
    Fitness penalises too much capacity as well as too little, so good plans lie along the line on which $P$ meets
    its target, where such a line exists.""",
    "Here no plan is feasible, so *optimum* means the plan that breaks the limits least." * (not choice.best.feasible),
)

# %% [markdown]
# ## Exercise
#
# Keep today's headway, but give every train the longest dwell allowed. What changes?

# %% tags=["solution"]
longer = evaluate(period, [(s.headway_s, s.dwell_range_s[1]) for s in period.services])
page.table(compare({"current": choice.current, "longest dwell": longer}), "The same trains, with a longer dwell.")
say(
    f"It strands {count(choice.current.stranded - longer.stranded, 'passenger')} fewer, with no extra train."
    if longer.stranded < choice.current.stranded - 0.5
    else "It strands no fewer: a longer dwell helps only where the doors keep people out."
)
