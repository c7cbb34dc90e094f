"""The paper's genetic algorithm (Section V.C), with all runs advancing together.

book/methods.md lists our choices for the steps that the paper leaves open. With a generation gap of 1 nobody
survives, so a run's answer is the best plan that it ever saw.
"""

from collections import Counter
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
import pandas as pd

from urtlib.core.errors import MAX_GA_EVALUATIONS, InputError
from urtlib.core.results import Result
from urtlib.core.scenario import Genetic, Service
from urtlib.core.words import count, number
from urtlib.hourly import exact
from urtlib.hourly.model import Plan, evaluate
from urtlib.hourly.outcome import every_plan, excess
from urtlib.hourly.period import Period


def gene_bits(service: Service) -> tuple[int, int]:
    """Bits for headway and dwell: the paper's 9 and 6, or more where the ranges need them."""
    return max(9, service.headway_range_s[1].bit_length()), max(6, service.dwell_range_s[1].bit_length())


def chromosome(service: Service, headway_s: float, dwell_s: float) -> str:
    """A plan as plain binary: headway, then dwell (Section V.C). A value too large for its gene becomes the largest."""
    code = ""
    for seconds, bits in zip((headway_s, dwell_s), gene_bits(service), strict=True):
        code += np.binary_repr(round(min(seconds, 2**bits - 1)), bits)
    return code


@dataclass(frozen=True, eq=False, repr=False)
class Evolution(Result):
    """Runs of the genetic algorithm.

    `plans` holds each run's answer, `found_in` the generation that found it, and `winner` the position of the best.
    `best_so_far` and `mean` have a row a run and a column a generation: the fitness of the run's best plan up to
    then, and the generation's mean fitness.
    """

    plans: tuple[Plan, ...]
    best_so_far: np.ndarray
    mean: np.ndarray
    found_in: np.ndarray
    winner: int
    period: Period
    max_trains: int | None = None
    notes: tuple[str, ...] = ()

    @property
    def fitness(self) -> np.ndarray:
        """The fitness of each run's answer."""
        return np.array([plan.fitness for plan in self.plans])

    @cached_property
    def optimum(self) -> Plan:
        """The plan that the exact search finds."""
        return exact.search(self.period, self.max_trains).plan

    def hits(self, plan: Plan) -> int:
        """How many runs found a plan as good as this one."""
        return int(np.isclose(self.fitness, plan.fitness, rtol=0, atol=1e-9).sum())

    @property
    def table(self) -> pd.DataFrame:
        """A row for each distinct answer and service, the best first, with the number of `runs` that gave it."""
        answers = Counter(sorted(self.plans, key=lambda plan: (not plan.feasible, plan.fitness)))
        table = pd.DataFrame({"runs": runs, **row} for plan, runs in answers.items() for row in plan.rows())
        return table[["runs", "service", "headway_s", "dwell_s", "fitness"]]

    @property
    def summary(self) -> str:
        """How often the optimum was found, and how soon."""
        runs, generations = self.best_so_far.shape
        return (
            f"{self.hits(self.optimum)} of {count(runs, 'run')} found the exact optimum, whose fitness is "
            f"{number(self.optimum.fitness, 4)}; the median run had its answer in generation "
            f"{np.median(self.found_in):.0f} of {generations}."
        )


class _Scores(NamedTuple):
    """Arrays with a row a run and a column an individual."""

    genes: np.ndarray  # along a third axis: headway and dwell for each service
    fitness: np.ndarray
    breach: np.ndarray  # how far the limits are broken


class _Judge:
    """Decodes chromosomes, and looks up their scores in a table of each service's plans."""

    def __init__(self, period: Period, max_trains: int | None):
        self.period = period
        self.tables = [every_plan(period, service) for service in period.services]
        self.breaches = [excess(s, table, max_trains) for s, table in zip(period.services, self.tables, strict=True)]
        ranges = [(service.headway_range_s, service.dwell_range_s) for service in period.services]
        self.low, self.high = np.reshape(ranges, (-1, 2)).T

        # A row a bit and a column a gene, so that one matrix product decodes every chromosome.
        widths = [bits for service in period.services for bits in gene_bits(service)]
        self.place_values = np.zeros((sum(widths), len(widths)), dtype=np.float32)
        for gene, width in enumerate(widths):
            first_bit = sum(widths[:gene])
            self.place_values[first_bit : first_bit + width, gene] = 2 ** np.arange(width)[::-1]

    def score(self, population: np.ndarray) -> _Scores:
        genes = np.clip((population @ self.place_values).astype(int), self.low, self.high)
        offsets = genes - self.low
        capacity, cost, breach = np.zeros((3, *population.shape[:2]))
        for n, table in enumerate(self.tables):
            cell = offsets[..., 2 * n], offsets[..., 2 * n + 1]
            capacity += table.capacity[cell]
            cost += table.cost[cell]
            breach += self.breaches[n][cell]
        return _Scores(genes, self.period.mismatch(capacity) + cost, np.round(breach, 6))


def evolve(period: Period, settings: Genetic, runs: int, seed: int, max_trains: int | None = None) -> Evolution:
    """Run the algorithm `runs` times."""
    if runs * settings.population * max(settings.generations, 50) * len(period.services) > MAX_GA_EVALUATIONS:
        raise InputError(
            f"The GA would score more than the limit of {MAX_GA_EVALUATIONS:,} plans. "
            "Lower --runs, or population or generations under [ga]."
        )
    rng = np.random.default_rng(seed)
    judge = _Judge(period, max_trains)
    today = "".join(chromosome(service, service.headway_s or np.inf, service.dwell_s) for service in period.services)
    population = rng.random((runs, settings.population, len(today))) < 0.5
    population[:, 0] = [bit == "1" for bit in today]

    each_run = np.arange(runs)
    so_far, mean = np.empty((2, runs, settings.generations))
    record = _Scores(np.zeros((runs, len(judge.low)), dtype=int), np.full(runs, np.inf), np.full(runs, np.inf))
    found_in = np.zeros(runs, dtype=int)
    for generation in range(settings.generations):
        scores = judge.score(population)
        ranking = np.lexsort((scores.fitness, scores.breach))  # by breach, and then by fitness
        leader = each_run, ranking[:, 0]
        fitness, breach = scores.fitness[leader], scores.breach[leader]

        improved = (breach < record.breach) | ((breach == record.breach) & (fitness < record.fitness))
        record.genes[improved] = scores.genes[leader][improved]
        record.fitness[improved] = fitness[improved]
        record.breach[improved] = breach[improved]
        found_in[improved] = generation + 1
        so_far[:, generation] = record.fitness
        mean[:, generation] = scores.fitness.mean(axis=1)
        population = _breed(population[each_run[:, None], ranking], settings, rng)

    plans = tuple(evaluate(period, genes.reshape(-1, 2).tolist(), max_trains) for genes in record.genes)
    winner = int(np.lexsort((record.fitness, record.breach))[0])
    return Evolution(plans, so_far, mean, found_in, winner, period, max_trains, period.labels)


def _breed(ranked: np.ndarray, settings: Genetic, rng: np.random.Generator) -> np.ndarray:
    """The next generation, from chromosomes sorted best first."""
    runs, size, length = ranked.shape
    born = max(round(size * settings.generation_gap), 1)
    couples = (runs, (born + 1) // 2)

    # Selection: of two places in the ranking, the lower is the better individual.
    rivals = rng.integers(size, size=(2, 2, *couples))
    mothers, fathers = ranked[np.arange(runs)[:, None], rivals.min(axis=0)]

    # Crossover: to swap two tails, flip the bits after the cut in which they differ. A cut at the end swaps nothing.
    crosses = rng.random(couples) < settings.crossover
    cut = np.where(crosses, rng.integers(1, length, size=couples), length)
    flips = (mothers ^ fathers) & (np.arange(length) >= cut[..., None])
    children = np.concatenate([mothers ^ flips, fathers ^ flips], axis=1)[:, :born]

    children ^= rng.random(children.shape, dtype=np.float32) < settings.mutation
    survivors = ranked[:, : size - born]
    return np.concatenate([survivors, children], axis=1)
