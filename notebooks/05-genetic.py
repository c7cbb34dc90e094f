# %% [markdown]
# # Does the genetic algorithm find the best plan?
#
# The paper searches for a good plan by imitating evolution. A **genetic algorithm** keeps a population of plans,
# lets the better ones breed, and hopes that the children are better still. We build a small one, and then check its work
# against the true optimum.

# %% tags=["parameters"]
scenario = ""  # a scenario file; empty for the paper's case
arrivals = None  # a table's path, in place of the scenario's arrivals
period = None  # a time like "17:00"; None for the most crowded period
service = None  # a service's name; None for the busiest
changes = {}  # any other key of the scenario, like {"initial_queue": 200}
seed = 0  # of the random numbers
runs = 30  # how often the library's algorithm is run
# Below, None keeps the scenario's value. Numbers in the text do not follow a change.
transfer_share = None  # k_r: share of arriving passengers who take the metro
population = None  # chromosomes in a generation
generations = None  # MAXGEN: generations in a run
crossover = None  # chance that two parents swap their tails
mutation = None  # chance that a bit flips
generation_gap = None  # share of the population that each generation replaces

# %% tags=["hide-input"]
import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import urtlib

inputs = {
    "transfer_share": transfer_share,
    "population": population,
    "generations": generations,
    "crossover": crossover,
    "mutation": mutation,
    "generation_gap": generation_gap,
}
case = urtlib.load(scenario, arrivals=arrivals, changes=[inputs, changes])

# %%
whole = urtlib.focus(case, period=period)  # for the tables of the whole hub
focus = urtlib.focus(case, period=period, service=service, lesson=True)
day, period, line = focus.day, focus.period, focus.service
settings = case.scenario.ga
rng = np.random.default_rng(seed)
print(focus.summary)

# %% [markdown]
# ## Plans as chromosomes
#
# To breed plans, we write each as a string of bits, its **chromosome**. The first bits are the headway in binary, and the rest are the
# dwell. Some strings give a value outside the range allowed, and we then take the nearest value inside it.

# %%
headway_bits = line.headway_range_s[1].bit_length()
dwell_bits = line.dwell_range_s[1].bit_length()


def decode(chromosome: str) -> tuple[int, int]:
    """The headway and the dwell that a string of bits stands for."""
    headway_s = int(chromosome[:headway_bits], base=2)
    dwell_s = int(chromosome[headway_bits:], base=2)
    headway_s = np.clip(headway_s, *line.headway_range_s)
    dwell_s = np.clip(dwell_s, *line.dwell_range_s)
    return int(headway_s), int(dwell_s)


# %% [markdown]
# Our first generation is 20 chromosomes of random bits.

# %%
length = headway_bits + dwell_bits
pool = ["".join(rng.choice(["0", "1"], length)) for _ in range(20)]

decoded = pd.DataFrame(map(decode, pool), columns=["headway_s", "dwell_s"])
decoded.insert(0, "chromosome", pool)
urtlib.show(decoded, rows=3)

# %% [markdown]
# We score each chromosome by the fitness of [chapter 4](04-model.ipynb#the-fitness), which we look up in the library's table of all plans. A plan
# that lets the platform overflow pays a heavy penalty. We also have the library's exact search find the optimum, to judge our algorithm by.

# %% [markdown] tags=["hub", "if-several-services"]
# Our small algorithm searches one service. Any others run their part of the hub's optimum, so the fitness is that of the whole hub.

# %%
optimum = urtlib.optimise(day, period=period).periods[0].best
plans = urtlib.every_plan(day, period=period, service=line.name, others=optimum)
plans = plans.set_index(["headway_s", "dwell_s"])
overflow = np.maximum(plans.peak_platform - line.platform_capacity, 0)
scores = (plans.fitness + 1000 * overflow).to_dict()


def score(chromosome: str) -> float:
    """Lower is better."""
    return scores[decode(chromosome)]


# %% [markdown]
# ## Select, cross, mutate
#
# Three steps make a child.
#
# 1. Selection draws two chromosomes at random, and lets the better one be a parent. A second draw gives the other parent.
# 2. Crossover cuts both parents at one place, and joins the head of one to the tail of the other.
# 3. Mutation flips each bit with a small probability. That brings in values which no parent had.

# %% alt="Three rows of bits. The child has the mother's bits up to a cut, and the father's bits after it." caption="A crossover. The child takes the mother's bits up to the dashed cut, and the father's bits after it."
mother, father, cut = pool[1], pool[2], 3
family = {"Mother": mother, "Father": father, "Child": mother[:cut] + father[cut:]}
from_father = [[0] * length, [1] * length, [0] * cut + [1] * (length - cut)]

ax = urtlib.canvas()
ax.imshow(from_father, cmap="Paired", vmax=5.5, aspect=1.5, alpha=0.6)
for row, chromosome in enumerate(family.values()):
    for place, bit in enumerate(chromosome):
        ax.text(place, row, bit, ha="center", va="center")
ax.axvline(cut - 0.5, color="black", linestyle="--")
ax.axvline(headway_bits - 0.5, color="white", linewidth=4)
ax.set_xticks([headway_bits // 2, length - dwell_bits // 2], ["Headway", "Dwell"])
ax.set_yticks(range(3), family)
ax.grid(False)
plt.show()


# %%
def select(pool: list[str]) -> str:
    rivals = rng.choice(pool, 2)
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


def child_of(pool: list[str]) -> str:
    mother, father = select(pool), select(pool)
    return mutate(cross(mother, father))


# %% [markdown]
# ## One run
#
# In each generation, children replace the whole population. A good plan can be lost that way, so we remember the best
# that we have seen. The table lists each generation that set a new record.

# %%
best = min(pool, key=score)
records = {1: best}
for generation in range(2, 61):
    pool = [child_of(pool) for _ in pool]
    leader = min(pool, key=score)
    if score(leader) < score(best):
        best = leader
        records[generation] = best

history = plans.loc[[decode(record) for record in records.values()]].reset_index()
history.insert(0, "generation", list(records))
urtlib.show(history[["generation", "headway_s", "dwell_s", "fitness"]])

# %% [markdown]
# The run cannot tell whether its last record is the best plan there is. We can, because we know the optimum.

# %%
its_part = optimum.service(line.name)
assert np.isclose(plans.fitness[its_part.headway_s, its_part.dwell_s], optimum.fitness)

fitnesses = {"Our run": history.fitness.iloc[-1], "The exact search": optimum.fitness}
urtlib.show(pd.Series(fitnesses), "Fitness.")

# %% [markdown] tags=["paper"]
# Our small algorithm has found the optimum, and needed only a few generations to do so.

# %% [markdown]
# ## Many runs
#
# One run may be lucky, so the paper makes many. The library's algorithm has the same three steps, searches all a hub's services at once, and has these settings.

# %%
chosen = {
    "Plans in the population": settings.population,
    "Share of them replaced in each generation": settings.generation_gap,
    "Chance of a crossover": settings.crossover,
    "Chance that a bit flips": settings.mutation,
    "Generations until a run stops": settings.generations,
}
urtlib.show(pd.Series(chosen))

# %% [markdown]
# The paper does not say how it selects or crosses, so the details of those steps are [our choices](methods.md#the-genetic-algorithm).

# %%
evolution = urtlib.evolve(whole.day, period=whole.period, runs=runs, seed=seed)
urtlib.show(evolution, "The plans that the runs ended on.", rows=8)

# %% alt="The best fitness so far in each run, by generation, with the median run and the exact optimum." caption="Each thin line is one run's best plan so far. The runs have converged where their lines come together on the dashed optimum."
evolution.plot()
plt.show()

# %% [markdown]
# ## The best run (Table 10)
#
# The paper keeps the best of its runs, and tells that run's story in its Table 10. Here is the same table for our best run. It starts with
# today's plan, and then has each plan that set a record, with its generation and its chromosome. A feasible plan beats any that is not, whatever their fitness.

# %%
urtlib.show(evolution.records, whole.period.when, download="table-10")

# %% [markdown] tags=["paper"]
# Even the first generation, which is random, holds a plan far better than today's. The later records are small refinements.
#
# ## The paper's run (Table 10 and Figure 7)
#
# The settings above are the paper's own, though it does not say whether its chance of a mutation is for a bit or for a whole chromosome. It made 30 runs, and kept the best. Its Table 10 shows today's plan, which it calls initial, and four plans from that run. One of those is a random
# member of its generation.
# Their chromosomes decode to the printed headways and dwells, so we can score each of them.

# %% tags=["paper"]
table_10 = urtlib.paper_table(10)
table_10 = table_10.rename(columns={"scheme": "plan", "fitness": "published fitness"})
for n, row in table_10.iterrows():
    headway_s = int(row.chromosome[:9], base=2)
    dwell_s = int(row.chromosome[9:], base=2)
    assert (headway_s, dwell_s) == (row.headway_s, row.dwell_s)
    plan = urtlib.evaluate(period="18:00", headway_s=headway_s, dwell_s=dwell_s)
    table_10.loc[n, "our fitness"] = plan.fitness
urtlib.show(table_10.drop(columns="chromosome"), "The paper's plans.")

# %% [markdown] tags=["paper"]
# The last row is the paper's answer, which we score almost as the paper does.
#
# The paper's Figure 7 plots its best run, with each generation's best fitness and the population's mean. We have not seen that image, but the paper's
# Table 10 and its text give three of the points. We draw them with our own best run.

# %% tags=["paper"] alt="Our best run's best and mean fitness by generation, with three points of the paper's run and the exact optimum." caption="Our best run, and the three known points of the paper's. Our best plan soon reaches the dashed optimum. The population's mean stays far above it, because mutation keeps making poor plans."
ours = urtlib.evolve("hongqiao", period="18:00")
generation = np.arange(1, ours.mean.shape[1] + 1)
known = table_10.tail(3).assign(generation=[34, 160, 197])

ax = urtlib.canvas()
ax.plot(generation, ours.best_so_far[ours.winner], label="Our best so far")
ax.plot(generation, ours.mean[ours.winner], linewidth=0.7, label="Our mean")
ax.plot(known.generation, known["published fitness"], "kP", label="The paper's best")
ax.axhline(ours.optimum.fitness, color="black", ls="--", lw=1, label="Exact optimum")
ax.set(xlabel="Generation", ylabel="Fitness (lower is better)", ylim=(0, None))
ax.figure.legend(loc="outside lower center", ncols=2, frameon=False)
plt.show()

# %% [markdown] tags=["paper"]
# The paper's best run ends at a fitness of 0.273, while the worst of our 30 ends at 0.113. Its run found its answer in generation 197
# of 200, so it may still have been improving. Or its fitness may differ from our reading, since we score its plan of generation 160 quite differently. Or it may have had a constraint that the text does not mention. Without its code we cannot say.
#
# ## Two harder tests
#
# Our search has had it easy in two ways. We clip a dwell that is too short to the shortest one allowed, and that happens to be the optimum's dwell. So a third of all
# random chromosomes already have the right dwell. A search could reject such chromosomes instead, and the paper does not say which it does.
#
# We have also planned only one line, whose plans are few enough to list. So we add Line 10, with [values that are mostly assumed](data.md). Here is the optimum for both lines together.

# %% tags=["paper"]
both_lines = urtlib.optimise("hongqiao-two-lines", period="18:00").periods[0].best
urtlib.show(both_lines.table, "Lines 2 and 10. Most of Line 10's values are assumed.")

# %% [markdown] tags=["paper"]
# To reject a chromosome, we let the genes take any value that their bits can hold, and rank a plan that is out of range below all others.


# %% tags=["paper"]
def rejecting(example: str, runs: int) -> np.ndarray:
    """The fitness that each run ends on, if no value is clipped."""
    problem = urtlib.scorer(example, period="18:00")
    shortest_s, longest_s = np.transpose(problem.bounds)

    def score_or_reject(plans_s: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        fitness, breach = problem(plans_s)
        is_allowed = ((plans_s >= shortest_s) & (plans_s <= longest_s)).all(axis=-1)
        return fitness, np.where(is_allowed, breach, np.inf)

    any_s = [0] * len(longest_s), [511, 63] * (len(longest_s) // 2)
    papers = urtlib.method.Settings(**dict(urtlib.load(example).scenario.ga))
    found = urtlib.method.evolve(score_or_reject, *any_s, problem.today_s, papers, runs)
    return found.best_so_far[:, -1]


# %% tags=["paper"]
rows = {}
for lines, example in ("One line", "hongqiao"), ("Two lines", "hongqiao-two-lines"):
    clipped = [urtlib.evolve(example, period="18:00", runs=n) for n in (30, 300)]
    ends = {
        "clipped": [each.fitness for each in clipped],
        "rejected": [rejecting(example, n) for n in (30, 300)],
    }
    for rule, both in ends.items():
        few, many = (100 * (end / clipped[0].optimum.fitness - 1) for end in both)
        hits = np.isclose(few, 0).sum(), np.isclose(many, 0).sum()
        rows[lines + ", " + rule] = *hits, f"{np.median(many):.1f}"

columns = ["found in 30 runs", "found in 300 runs", "median run above it (%)"]
tests = pd.DataFrame(rows.values(), pd.Index(rows, name="search"), columns)
urtlib.show(tests, "How often the optimum is found, and how far off the runs end.")

# %% [markdown] tags=["paper"]
# On one line, all 30 runs find the optimum if we clip, and 13 do if we reject. On two lines, none of the 30 finds it under either rule. With clipping the median run still ends within
# 0.9% of the optimum's fitness, which is good enough for a timetable. With rejection it ends about 25% above. So a detail that the paper leaves out decides how well its search works.

# %% [markdown]
# ## What we learned
#
# A genetic algorithm needs nothing but a way to score a plan, which makes it easy to apply. But it gives no proof, and it scores
# thousands of plans on the way. Where a problem has only thousands of plans, we might as well score them all, as
# [chapter 7](07-optimum.ipynb) does. Several lines have too many plans to list, but [an exact search](methods.md#the-hourly-search) still exists for this fitness.
# So the algorithm earns its place only with a fitness for which no such search is known.
#
# ## Exercise
#
# Take mutation away, and breed 60 generations from the last population. How many different chromosomes are left?

# %% tags=["solution"]
inbred = pool
for _ in range(60):
    inbred = [cross(select(inbred), select(inbred)) for _ in inbred]
kinds = {"With mutation": len(set(pool)), "Without": len(set(inbred))}
urtlib.show(pd.Series(kinds), "Different chromosomes in the population.")

# %% [markdown] tags=["solution"]
# Selection copies the better chromosomes over the others, and crossover can only shuffle the bits that remain. Without mutation, the
# population loses its variety, and the search stops wherever it happens to be.
