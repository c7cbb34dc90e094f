# %% [markdown]
# # Does the genetic algorithm find the best plan?
#
# The paper searches for a good plan by imitating evolution. We run its algorithm and, since the true optimum can be
# computed, mark its work.

# %% tags=["parameters"]
scenario = ""  # a scenario file; empty for the bundled case
seed = 0
runs = 30

# %%
import numpy as np
import pandas as pd

from urtlib.book import page
from urtlib.book.case import Case
from urtlib.book.page import say
from urtlib.core.words import number
from urtlib.figures import hourly
from urtlib.hourly.ga import chromosome, evolve
from urtlib.paper import published

case = Case(scenario)
period, service, optimum, settings = case.period, case.service, case.choice.best, case.hub.scenario.ga

# %% [markdown]
# ## Plans as chromosomes
#
# A **chromosome** is a plan in binary: bits $b$ for the headway, then bits for the dwell, for each service in turn.
# A run of $n$ bits stands for $\sum_{q=1}^{n} b_q\,2^{\,n-q}$ seconds.

# %%
page.figure(
    hourly.genes(service, service.headway_range_s[0], round(service.dwell_s)),
    "The chromosome of the shortest headway with today's dwell, as in the paper's Figure 6.",
)

# %% [markdown]
# The algorithm keeps a population of chromosomes. In each **generation** it picks parents that score well, swaps the
# tails of each pair (*crossover*), and flips some bits at random (*mutation*). The paper gives the rates but leaves
# the rest open. These are our choices:
#
# | Left open | Our choice |
# |---|---|
# | First generation | Random chromosomes, and today's plan |
# | Selection | The better of two drawn at random |
# | Crossover | One cut, anywhere |
# | Mutation | The rate applies to each bit |
# | A value out of range | Read as the nearest value in range |
# | An overflowing platform | Ranks below every plan that overflows less |
# | A run's answer | The best plan that it ever saw |
#
# ## The runs

# %% tags=["teach"]
evolution = evolve(period, settings, runs, seed)

# %%
say(
    f"""We make {runs} runs of {settings.generations} generations, with a population of {settings.population}. Each
    generation replaces {settings.generation_gap:.0%} of it; the crossover rate is {settings.crossover:g} and the mutation
    rate {settings.mutation:g}. **{evolution.hits(optimum)} of the {runs} runs find the optimum.** The median run has its
    answer in generation {np.median(evolution.found_in):.0f}, with a fitness of {number(np.median(evolution.fitness), 4)}
    against the optimum's {number(optimum.fitness, 4)}."""
)
page.figure(
    hourly.convergence(evolution, optimum),
    "The best run, generation by generation, like the paper's Figure 7. Mutation keeps making poor plans, which holds the mean up.",
)

# %% [markdown] tags=["paper"]
# ## The paper's run
#
# Table 10 shows plans from the paper's own run, and we can score each of them.

# %% tags=["paper"]
if case.is_paper:
    printed = published.table(10)
    ours = [plan.fitness for plan in published.plans(period).values()]
    table = printed.assign(published=printed.fitness.map("{:.3f}".format), ours=[f"{value:.3f}" for value in ours])
    page.table(table.drop(columns="fitness"), "The paper's Table 10: its fitness for each plan, and ours.")
    said = published.text().value
    say(
        f"""The paper reports {said.run_minutes} minutes a run, and a best plan found in generation {said.found_in}. Our
        worst run ends at a fitness of {evolution.fitness.max():.3f}; its best ends at {printed.fitness.iloc[-1]:.3f}.
        Without its code we cannot say why. It may have had a constraint that the text does not mention."""
    )

# %% [markdown]
# ## What we learned

# %%
size = np.prod([(np.ptp(s.headway_range_s) + 1.0) * (np.ptp(s.dwell_range_s) + 1.0) for s in period.services])
say(
    "The algorithm works here." if evolution.hits(optimum) > runs / 2 else "Most runs stop short of the optimum here.",
    f"""One run scores {settings.population * settings.generations:,} plans, out of
    {number(size) if size < 1e12 else f"{size:.1e}"} in all, and cannot tell whether it has found the best. An exact search can, so it is the
    default from here on.""",
)

# %% [markdown]
# ## Exercise
#
# Write the optimum as a chromosome.

# %% tags=["solution"]
rows = [
    {
        "service": s.name,
        "headway_s": p.headway_s,
        "dwell_s": p.dwell_s,
        "chromosome": chromosome(s, p.headway_s, p.dwell_s),
    }
    for s, p in zip(period.services, optimum.services, strict=True)
]
page.table(pd.DataFrame(rows), "The headway's bits come first.")
