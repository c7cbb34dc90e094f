# %% [markdown]
# # Does the genetic algorithm find the best plan?
#
# The paper searches for a good plan by imitating evolution. A **genetic algorithm** (GA) keeps a population of plans,
# lets the better ones breed, and hopes that the children are better still. We build a small one, and then mark its work
# against the true optimum.

# %% tags=["parameters"]
scenario = ""  # a scenario file; empty for the paper's case
seed = 0
runs = 30

# %% tags=["hide-input"]
import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import urtlib

# %%
focus = urtlib.focus(scenario)
hub, period, line = focus.hub, focus.period, focus.service
settings = hub.scenario.ga
rng = np.random.default_rng(seed)
print(focus.summary)

# %% [markdown]
# ## Plans as chromosomes
#
# To breed plans, we write each as a string of bits, its **chromosome**: the headway in binary, and then the dwell. The
# paper gives them 9 and 6 bits, and we take more if the ranges need it. Not every string is a plan that is allowed, so
# when we **decode** one, a value out of range becomes the nearest in range.

# %%
headway_bits = max(9, line.headway_range_s[1].bit_length())
dwell_bits = max(6, line.dwell_range_s[1].bit_length())


def decode(chromosome: str) -> tuple[int, int]:
    """The headway and the dwell that a string of bits stands for."""
    headway_s = int(chromosome[:headway_bits], base=2)
    dwell_s = int(chromosome[headway_bits:], base=2)
    headway_s = np.clip(headway_s, *line.headway_range_s)
    dwell_s = np.clip(dwell_s, *line.dwell_range_s)
    return int(headway_s), int(dwell_s)


# %%
length = headway_bits + dwell_bits
population = ["".join(rng.choice(["0", "1"], length)) for _ in range(20)]
{chromosome: decode(chromosome) for chromosome in population[:3]}

# %% [markdown]
# That is our first **generation**: 20 chromosomes of random bits. Each is scored by the fitness of the last chapter,
# which we look up in the library's table of all plans. A plan that overfills the platform pays a heavy penalty.

# %%
plans = urtlib.every_plan(hub, period=period).set_index(["headway_s", "dwell_s"])
overflow = np.maximum(plans.peak_platform - line.platform_capacity, 0)
scores = (plans.fitness + 1000 * overflow).to_dict()


def score(chromosome: str) -> float:
    """Lower is better."""
    return scores[decode(chromosome)]


# %% [markdown]
# ## Select, cross, mutate
#
# Three steps make a child. **Selection** draws two chromosomes at random, and lets the better be a parent. **Crossover**
# cuts two parents at one place, and joins the head of one to the tail of the other. **Mutation** flips each bit with a
# small probability, which brings in values that no parent had.


# %%
def select(population: list[str]) -> str:
    rivals = rng.choice(population, 2)
    return min(rivals, key=score)


def cross(mother: str, father: str) -> str:
    if rng.random() >= settings.crossover:  # some children are plain copies
        return mother
    cut = rng.integers(1, len(mother))
    return mother[:cut] + father[cut:]


# %%
def mutate(chromosome: str) -> str:
    flipped = {"0": "1", "1": "0"}
    mutant = ""
    for bit in chromosome:
        mutant += flipped[bit] if rng.random() < settings.mutation else bit
    return mutant


def child_of(population: list[str]) -> str:
    mother, father = select(population), select(population)
    return mutate(cross(mother, father))


# %% [markdown]
# ## One run
#
# In each generation, children replace the whole population. A good plan can be lost that way, so we keep the best
# that we have seen. The table lists each generation that set a new record.

# %%
best = min(population, key=score)
records = {1: best}
for generation in range(2, 61):
    population = [child_of(population) for _ in population]
    leader = min(population, key=score)
    if score(leader) < score(best):
        best = leader
        records[generation] = best

history = plans.loc[[decode(record) for record in records.values()]].reset_index()
history.insert(0, "generation", list(records))
urtlib.show(history[["generation", "headway_s", "dwell_s", "fitness", "feasible"]])

# %% [markdown]
# The run cannot tell whether its last record is the best plan there is. We can, because the library also has an exact
# search. No run can beat that.

# %%
optimum = urtlib.optimise(hub, period=period).periods[0].best
found = plans.loc[decode(best)]
assert found.fitness >= optimum.fitness - 1e-9 or not found.feasible
pd.Series({"our run": found.fitness, "exact optimum": optimum.fitness}).round(4)

# %% [markdown]
# ## Many runs
#
# One run may be lucky, so the paper makes many. The library's GA has the same three steps, and runs them with the
# scenario's settings. The *generation gap* is the share of the population that children replace.

# %%
settings.model_dump()

# %% [markdown]
# The last of them is the **stopping rule**. A run ends after that many generations, the paper's *MAXGEN*, whether or not it is still
# improving.
#
# The library's GA differs from ours in small ways: today's plan joins the first generation, each couple has two children, and a plan
# that overfills the platform simply ranks below every plan that overfills it less. The paper does not say how it selects or
# crosses, so those steps are [our choices](methods.md#the-genetic-algorithm).

# %%
evolution = urtlib.evolve(hub, period=period, runs=runs, seed=seed)
urtlib.show(evolution, "The answers that the runs gave.", rows=6)

# %% [markdown]
# Each thin line below is one run's best plan so far. The runs **converge** where their lines come together on the
# optimum. A line can rise only when a run gives up a low fitness for a plan that overfills the platform less.

# %% alt="The best fitness so far in each run, by generation, with the median run and the exact optimum."
evolution.plot()
plt.show()

# %% [markdown] tags=["paper"]
# ## The paper's run
#
# The settings above are the paper's own. It made 30 runs, and kept the best. Each run scores nearly as many plans as there are.

# %% tags=["paper"]
case = urtlib.load("hongqiao")
said = urtlib.paper_table("text").value
for key, value in case.scenario.ga.model_dump().items():
    assert value == float(said[key])

in_one_run = int(said.population) * int(said.generations)
in_all = len(urtlib.every_plan(case, period="18:00"))
pd.Series({"scored in one run": in_one_run, "all plans": in_all})

# %% [markdown] tags=["paper"]
# Its runs converged after 180 to 200 generations, and the best found its answer in generation 197, just before the rule stopped it. So
# it may still have been improving.
#
# Table 10 shows five plans from that run. Their chromosomes decode to the printed headways and dwells, and we
# can score each of them.

# %% tags=["paper"]
table_10 = urtlib.paper_table(10).set_index("scheme")
for scheme, row in table_10.iterrows():
    headway_s = int(row.chromosome[:9], base=2)
    dwell_s = int(row.chromosome[9:], base=2)
    assert (headway_s, dwell_s) == (row.headway_s, row.dwell_s)
    plan = urtlib.evaluate(case, period="18:00", headway_s=headway_s, dwell_s=dwell_s)
    table_10.loc[scheme, "our fitness"] = plan.fitness
table_10.drop(columns="chromosome").round(3)

# %% [markdown] tags=["paper"]
# As calibrated, we score the paper's final plan almost as it does. Yet its run ends at a fitness of 0.273, and the worst of our 30 at
# 0.113. Without its code we cannot say why. It may have had a constraint that the text does not mention.

# %% [markdown]
# ## What we learned
#
# A GA needs nothing but a way to score a plan, which makes it easy to apply. But it gives no proof, and it scores
# thousands of plans on the way. Where a problem has only thousands, we might as well score them all, as
# [chapter 7](07-optimum.ipynb) does.
#
# ## Exercise
#
# Take mutation away, and breed 60 generations from the last population. How many different chromosomes are left?

# %% tags=["solution"]
inbred = population
for _ in range(60):
    inbred = [cross(select(inbred), select(inbred)) for _ in inbred]
pd.Series({"with mutation": len(set(population)), "without": len(set(inbred))})
