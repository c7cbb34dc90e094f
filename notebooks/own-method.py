# %% [markdown] tags=["paper"]
# # Change the method
#
# You may want another fitness than the paper's, other genetic operators, or another search altogether. None of those needs an edit to the library.
# We try each on a hub with two lines, where the search is hard enough to tell methods apart. Its day of trains is synthetic, and most values for its second line are assumed.

# %% tags=["parameters"]
scenario = ""  # a scenario file with one or two services; empty for Hongqiao
arrivals = None  # a table's path, in place of the scenario's arrivals
period = None  # a time like "17:00"; None for the most crowded period
changes = {}  # any key of the scenario, like {"population": 100}
seed = 0  # of the random numbers
runs = 30  # how often each search is run

# %% tags=["hide-input"]
import numpy as np
import pandas as pd
import urtlib
from scipy.optimize import differential_evolution

scenario = scenario or "hongqiao-two-lines"
case = urtlib.load(scenario, arrivals=arrivals, changes=changes)

# %%
focus = urtlib.focus(case, period=period)
day, period = focus.day, focus.period
optimum = urtlib.optimise(day, period=period).periods[0].best
urtlib.show(optimum, "The optimum of the paper's fitness.")

# %% [markdown]
# ## A fitness of your own
#
# The simplest change is [a cost for each train](sensitivity.ipynb#the-cost-of-a-train), which is the key `train_cost`. For anything else, write a function.
# It gets many `plans` at once, as [five arrays](api.md#change-the-method), and returns a number for each plan. One of the arrays, `paper`, is the scenario's own fitness.
# Here each further train costs more than the one before, as it would if the depot ran short.

# %%
with_a_cost = urtlib.load(day, changes={"train_cost": 0.01})
steady = urtlib.optimise(with_a_cost, period=period)
urtlib.show(steady.periods[0].best.table, "The same cost for each train.")

rising = urtlib.optimise(
    day,
    period=period,
    fitness=lambda plans: plans.paper + 0.0004 * plans.trains_per_hour**2,
)
urtlib.show(rising.periods[0].best.table, "A rising cost.")

# %% [markdown]
# Either cost leads to fewer trains with longer dwells. Both plans are exact: with a fitness of your own, the search scores every pair of plans for the two lines.
# `evaluate`, `every_plan`, `evolve` and `sweep` take `fitness=` too.
#
# ## Operators of your own
#
# `breed=` takes the place of selection, crossover and mutation. It gets an array of bits with three axes: the runs, each run's chromosomes from the best to the worst, and their bits.
# It returns the next generation in the same shape. The paper's algorithm replaces the whole population, and so can lose its best plan. This one breeds as the paper's does, but lets the best chromosome survive.


# %%
def keep_the_best(
    ranked: np.ndarray, settings: urtlib.method.Settings, rng: np.random.Generator
) -> np.ndarray:
    children = urtlib.method.breed(ranked, settings, rng)
    children[:, 0] = ranked[:, 0]
    return children


papers = urtlib.evolve(day, period=period, runs=runs, seed=seed)
elitist = urtlib.evolve(day, period=period, runs=runs, seed=seed, breed=keep_the_best)

# %% [markdown]
# ## A search of your own
#
# `urtlib.scorer` gives the problem as a plain function. A plan is each line's headway and dwell in turn. For an array of plans, the function returns their fitness,
# and how far each breaks the limits. Its `bounds` are the ranges allowed. That is all that SciPy's differential evolution needs.

# %%
score = urtlib.scorer(day, period=period)


def with_a_penalty(plans_in_columns: np.ndarray) -> np.ndarray:
    fitness, breach = score(plans_in_columns.T)
    return fitness + 1000 * breach


assert np.isclose(score(np.ravel(optimum.choices))[0], optimum.fitness)

# %% [markdown]
# For a fair race, we allow it no more plans in a generation, and no more generations, than the genetic algorithm has.

# %%
ga, genes = day.scenario.ga, len(score.bounds)
budget = {"popsize": ga.population // genes, "maxiter": ga.generations - 1, "tol": 0}
in_batches = {"vectorized": True, "updating": "deferred", "polish": False}
rng = np.random.default_rng(seed)

by_scipy = []
for _ in range(runs):
    found = differential_evolution(
        with_a_penalty, score.bounds, integrality=True, seed=rng, **budget, **in_batches
    )
    by_scipy.append(found.fun)

# %% [markdown]
# ## Which search wins?
#
# We judge each run by how far its fitness ends above the exact optimum's.

# %%
ends = {
    "The paper's algorithm": papers.fitness,
    "The same, keeping the best": elitist.fitness,
    "Differential evolution": by_scipy,
}
excess = 100 * (pd.DataFrame(ends) / optimum.fitness - 1).round(9)
race = {
    "runs": excess.count(),
    "runs that found the optimum": (excess == 0).sum(),
    "median run above it (%)": excess.median(),
    "worst run above it (%)": excess.max(),
}
urtlib.show(pd.DataFrame(race).rename_axis("search"))

# %% [markdown]
# On two lines, the paper's algorithm comes near the optimum in every run, and reaches it in none of these. Keeping the best chromosome helps, and differential evolution finds the optimum in every run.
# Yet even the worst run ends only 2.7% above the optimum's fitness. This is one period of one hub, with settings that nobody tuned for it, so it is no ranking of the methods in general.
