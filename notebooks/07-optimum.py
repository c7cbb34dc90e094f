# %% [markdown]
# # Is the optimum a good plan?
#
# An optimum is only as good as its objective. We find the true one, see what it rewards, and then ask the question
# that an operator would ask.

# %% tags=["parameters"]
scenario = ""  # a scenario file; empty for the bundled case

# %%
import urtlib
from urtlib.book import answer, page
from urtlib.book.case import Case
from urtlib.book.page import say, text
from urtlib.core.clock import clock
from urtlib.core.words import number
from urtlib.figures import hourly
from urtlib.hourly.model import better_plans
from urtlib.hourly.optimisation import compare
from urtlib.hourly.tradeoff import by_trains, reweigh, tradeoff
from urtlib.paper import published

case = Case(scenario)
hub, period, service, start = case.day, case.period, case.service, clock(case.period.start_s)

# %% [markdown]
# ## The exact optimum
#
# One service has few enough plans to score them all. Several have too many, but they interact only through their
# total capacity, which lets [the search](methods.md#the-hourly-search) skip nearly all and still prove its answer.

# %% tags=["teach"]
choice = urtlib.optimise(hub, period=start).periods[0]

# %%
marks = {"current": choice.current, "best": choice.best} | ({"lean": choice.lean} if choice.lean else {})
say(
    f"In {case.when} the optimum runs {page.runs(choice.best)}.",
    f"No plan is feasible, and in this one, the nearest, {text(page.listed(choice.best.limits))}."
    * (not choice.best.feasible),
    f"Its fitness is proven to be within {choice.gap:.2g} of the best possible." * (choice.gap > 0),
)

# %% tags=["paper"]
if case.is_paper:
    marks["paper"] = published.plans(period)["optimal"]
    say(
        f"""Its fitness is {choice.best.fitness:.3f}. The paper's plan scores {marks["paper"].fitness:.3f}, and
        {better_plans(period, marks["paper"]):,} plans beat it. These figures, and those below, are for the case as measured."""
    )

# %% [markdown]
# Look again at the fitness, $\varphi\,\lvert P - P^* \rvert + \delta\,\bar w + \beta\,\bar R$. The paper means
# its first term to hold down cost, by penalising unused capacity. That fails in two ways:
#
# - **Trains are free.** A shorter headway lowers the wait, and only the places that it adds are charged for.
# - **Spare places are a fault.** A plan can improve its score by closing the doors early, only to push $P$ back up
#   to its target. So many trains with short dwells look as thrifty as a few with long ones.
#
# ## Trains against waiting
#
# An operator pays for trains. So for each headway we take the dwell that serves passengers best, and ask what the
# trains buy. A plan **serves everyone** if it strands nobody and keeps the platform within its capacity. The
# **lean plan** adds as few trains to today's as will serve everyone and meet the target on each service.

# %%
curve, fewest = tradeoff(period, service), choice.fewest_trains[service.name]
say(
    f"On {text(service.name)}, the fewest trains that serve everyone in {case.when} are **{fewest}**."
    if fewest
    else f"On {text(service.name)}, no number of trains in range serves everyone in {case.when}.",
    "The longest headway allowed permits no fewer." * bool(fewest == curve.trains.min()),
    f"The optimum runs {choice.best.services[case.which].trains}.",
    "There is no lean plan for this period." * (not choice.lean),
)
page.figure(
    hourly.tradeoff(period, case.which, curve, marks),
    f"Mean wait against frequency{case.synthetic}. Once nobody is stranded, halving the wait takes twice the trains.",
)

# %%
page.table(compare(marks), f"The plans for {case.when}.")
page.table(by_trains(curve), f"What each number of trains buys on {service.name}.", download="hourly-tradeoff", most=6)

# %% tags=["paper"]
if case.is_paper:
    say(
        """Here is the lean plan for each hour to adjust. The paper gives today's plan for the evening alone, so we apply
        it to every hour. Outside the peak, these figures for today therefore do not follow Table 7's capacities."""
    )
    page.table(answer.by_period(case.optimisation), "Today → lean plan.")

# %% [markdown] tags=["paper"]
# ## The weights decide
#
# The paper sets its three weights by trial. Changing one at a time shows what each does to the optimum.

# %% tags=["paper"]
if case.is_paper:
    table = reweigh(period)
    page.table(table, "The optimum's headway / dwell (s) when one weight is multiplied by a factor.")
    say(
        """Only the balance between matching and waiting matters. Favour waiting, and the optimum runs to the shortest
        headway allowed. Favour matching, and it picks whichever plan happens to land nearest the target. The stranding
        weight does nothing, since good plans strand nobody."""
    )

# %% [markdown]
# ## What we learned
#
# Fitness is a poor judge of what to run, because it cannot see cost. Fix what must hold, which is that nobody is
# stranded and the platform is safe, and then choose a point on the curve of trains against waiting.
#
# ## Exercise
#
# The depot can spare two more trains than today's busiest service runs. What is the best plan within that limit?

# %% tags=["solution"]
most = max(s.trains for s in choice.current.services) + 2
capped = urtlib.optimise(hub, period=start, max_trains=most).periods[0].best
say(
    f"With at most {most} trains a service, it runs {page.runs(capped)}, for a mean wait of {number(capped.mean_wait_s)} s.",
    f"That is not feasible: {text(page.listed(capped.limits))}." * (not capped.feasible),
)
