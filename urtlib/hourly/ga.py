"""The paper's genetic algorithm (Section V.C), with all runs advancing together.

The paper leaves these open; here they are fixed as follows.

- Selection: the better of two individuals drawn at random.
- Crossover: one cut, anywhere in the chromosome.
- Mutation: the probability applies to each bit.
- Out-of-range genes: read as the nearest value in range.
- Limits: a plan that breaks one ranks below every plan that breaks them less.
- Survival: the generation gap is the share replaced, worst first. At 1.0 nobody survives, so a run's answer is the
  best plan that it ever saw.
- Start: random chromosomes, and today's plan.
"""

from dataclasses import dataclass

import numpy as np

from urtlib.core.errors import MAX_GA_EVALUATIONS, InputError
from urtlib.core.scenario import Genetic, Service
from urtlib.hourly.model import Period, Plan, evaluate, every_plan, excess


def gene_bits(service: Service) -> tuple[int, int]:
    """Bits for headway and dwell: the paper's 9 and 6, or more where the ranges need them."""
    return max(9, service.headway_range_s[1].bit_length()), max(6, service.dwell_range_s[1].bit_length())


def chromosome(service: Service, headway_s: float, dwell_s: float) -> str:
    """A plan as plain binary: headway, then dwell (Figure 6)."""
    genes = zip((headway_s, dwell_s), gene_bits(service), strict=True)
    return "".join(f"{round(min(value, 2**bits - 1)):0{bits}b}" for value, bits in genes)


@dataclass(frozen=True, eq=False)
class Evolution:
    """Each run's answer, and the `best` and `mean` fitness of each generation (runs by generations)."""

    plans: tuple[Plan, ...]
    best: np.ndarray
    mean: np.ndarray
    found_in: np.ndarray
    winner: int

    @property
    def fitness(self) -> np.ndarray:
        """The fitness of each run's answer."""
        return np.array([plan.fitness for plan in self.plans])

    def hits(self, optimum: Plan) -> int:
        """How many runs found a plan as good as the optimum."""
        return int(np.isclose(self.fitness, optimum.fitness, rtol=0, atol=1e-9).sum())


def evolve(period: Period, settings: Genetic, runs: int, seed: int, max_trains: int | None = None) -> Evolution:
    """Run the algorithm `runs` times."""
    size, services = settings.population, period.services
    if runs * size * max(settings.generations, 50) * len(services) > MAX_GA_EVALUATIONS:
        raise InputError(
            f"The GA would score more than the limit of {MAX_GA_EVALUATIONS:,} plans. "
            "Lower --runs, or population or generations under [ga]."
        )
    rng = np.random.default_rng(seed)
    tables = [every_plan(period, service) for service in services]
    breaches = [excess(service, table, max_trains) for service, table in zip(services, tables, strict=True)]
    widths = [bits for service in services for bits in gene_bits(service)]
    place_values = np.zeros((sum(widths), len(widths)), dtype=np.float32)
    for gene, end in enumerate(np.cumsum(widths)):
        place_values[end - widths[gene] : end, gene] = 2 ** np.arange(widths[gene])[::-1]
    low, high = np.array([limits for s in services for limits in (s.headway_range_s, s.dwell_range_s)]).T

    bits = rng.random((runs, size, sum(widths))) < 0.5
    bits[:, 0] = [bit == "1" for s in services for bit in chromosome(s, s.headway_s or np.inf, s.dwell_s)]
    run = np.arange(runs)
    best, mean = np.empty((2, runs, settings.generations))
    record, answer = np.full((2, runs), np.inf), np.zeros((runs, len(widths)), dtype=int)
    found_in = np.zeros(runs, dtype=int)
    for generation in range(settings.generations):
        genes = np.clip((bits @ place_values).astype(int), low, high)
        cells = [(genes[..., n] - low[n], genes[..., n + 1] - low[n + 1]) for n in range(0, len(widths), 2)]
        capacity = sum(table.capacity[cell] for table, cell in zip(tables, cells, strict=True))
        fitness = period.mismatch(capacity) + sum(table.cost[cell] for table, cell in zip(tables, cells, strict=True))
        breach = np.round(np.sum([over[cell] for over, cell in zip(breaches, cells, strict=True)], axis=0), 6)
        order = np.lexsort((fitness, breach))
        top = np.array([breach[run, order[:, 0]], fitness[run, order[:, 0]]])
        best[:, generation], mean[:, generation] = top[1], fitness.mean(axis=1)
        better = (top[0] < record[0]) | ((top[0] == record[0]) & (top[1] < record[1]))
        record[:, better], found_in[better] = top[:, better], generation + 1
        answer[better] = genes[run, order[:, 0]][better]
        bits = _breed(bits[run[:, None], order], settings, rng)
    plans = tuple(evaluate(period, genes.reshape(-1, 2).tolist(), max_trains) for genes in answer)
    return Evolution(plans, best, mean, found_in, int(np.lexsort(record[::-1])[0]))


def _breed(ranked: np.ndarray, settings: Genetic, rng: np.random.Generator) -> np.ndarray:
    """The next generation, from chromosomes sorted best first."""
    runs, size, length = ranked.shape
    born = max(round(size * settings.generation_gap), 1)
    pairs = (runs, (born + 1) // 2)
    mothers, fathers = ranked[np.arange(runs)[:, None], rng.integers(size, size=(2, 2, *pairs)).min(axis=0)]
    cut = np.where(rng.random(pairs) < settings.crossover, rng.integers(1, length, size=pairs), length)
    swapped = (mothers ^ fathers) & (np.arange(length) >= cut[..., None])
    children = np.concatenate([mothers ^ swapped, fathers ^ swapped], axis=1)[:, :born]
    children ^= rng.random(children.shape, dtype=np.float32) < settings.mutation
    return np.concatenate([ranked[:, : size - born], children], axis=1)
