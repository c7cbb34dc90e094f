"""The genetic algorithm (Section V.C). All runs advance together, a row each.

A plan is a list of whole seconds: the headway I and the dwell t of each service in
turn. Each of those values is a gene.
"""

from collections.abc import Callable, Sequence
from itertools import cycle
from typing import NamedTuple

import numpy as np

Score = Callable[[np.ndarray], tuple[np.ndarray, np.ndarray]]
"""Takes plans along an array's last axis. Returns the fitness of each, and by how much
each breaks a limit such as the platform's capacity (Eq. 19)."""


class Settings(NamedTuple):
    """The algorithm's control parameters."""

    population: int
    generation_gap: float  # the share of the population that each generation replaces
    crossover: float  # the chance that two parents swap their tails
    mutation: float  # the chance that a bit flips
    generations: int  # MAXGEN


Breed = Callable[[np.ndarray, Settings, np.random.Generator], np.ndarray]
"""Makes the next generation, as `breed` does."""


class Runs(NamedTuple):
    """A row for each run. A run's answer is the best plan that it ever saw."""

    answers: np.ndarray
    best_so_far: np.ndarray  # the best plan's fitness, up to each generation
    mean: np.ndarray  # each generation's mean fitness
    found_in: np.ndarray  # the generation that found the answer, counted from 1
    winner: int  # the row of the run with the best answer


def gene_bits(longest_s: Sequence[int]) -> list[int]:
    """Return each gene's bits: 9 for I and 6 for t, or more if `longest_s` needs it."""
    genes = zip(longest_s, cycle([9, 6]))
    return [max(least, int(seconds).bit_length()) for seconds, least in genes]


def chromosome(plan_s: Sequence[float], bits: Sequence[int]) -> str:
    """Return a plan in binary (Fig. 6). A value too large for its `bits` is capped."""
    code = ""
    for seconds, width in zip(plan_s, bits, strict=True):
        code += np.binary_repr(round(min(seconds, 2**width - 1)), width)
    return code


def breed(
    ranked: np.ndarray, settings: Settings, rng: np.random.Generator
) -> np.ndarray:
    """Return the next generation, by selection, crossover and mutation.

    `ranked` is an array of bits with three axes: the runs, each run's chromosomes from
    the best to the worst, and their bits. The next generation has the same shape.
    """
    runs, size, length = ranked.shape
    born = max(round(size * settings.generation_gap), 1)
    couples = (runs, (born + 1) // 2)

    # Selection: each parent is the better of two, drawn at random from the ranking.
    rivals = rng.integers(size, size=(2, 2, *couples))
    mothers, fathers = ranked[np.arange(runs)[:, None], rivals.min(axis=0)]

    # Crossover: to swap two tails, flip the bits after the cut in which they differ.
    crosses = rng.random(couples) < settings.crossover
    cut = np.where(crosses, rng.integers(1, length, size=couples), length)
    flips = (mothers ^ fathers) & (np.arange(length) >= cut[..., None])
    children = np.concatenate([mothers ^ flips, fathers ^ flips], axis=1)[:, :born]

    # Mutation: each bit may flip.
    children ^= rng.random(children.shape, dtype=np.float32) < settings.mutation
    survivors = ranked[:, : size - born]
    return np.concatenate([survivors, children], axis=1)


def evolve(
    score: Score,
    shortest_s: Sequence[int],
    longest_s: Sequence[int],
    today_s: Sequence[float],
    settings: Settings,
    runs: int = 1,
    seed: int = 0,
    breed: Breed = breed,
    watch: Callable[[np.ndarray], object] | None = None,
) -> Runs:
    """Search for the plan with the best `score`, in so many `runs` from one `seed`.

    Each gene stays between its `shortest_s` and `longest_s` (Eq. 20, 21 and 23). The
    first generation is random, except that it includes the plan `today_s`. `breed`
    makes each next one. After each generation, `watch` gets every run's best plan.
    """
    rng = np.random.default_rng(seed)
    bits = gene_bits(longest_s)
    place_values = _place_values(bits)
    population = rng.random((runs, settings.population, sum(bits))) < 0.5
    population[:, 0] = [bit == "1" for bit in chromosome(today_s, bits)]

    each_run = np.arange(runs)
    answers = np.zeros((runs, len(bits)), dtype=int)
    found_in = np.zeros(runs, dtype=int)
    best_fitness, best_breach = np.full((2, runs), np.inf)
    best_so_far, mean = np.empty((2, runs, settings.generations))
    for generation in range(settings.generations):
        decoded_s = (population @ place_values).astype(int)
        plans_s = np.clip(decoded_s, shortest_s, longest_s)
        fitness, breach = score(plans_s)
        ranking = np.lexsort((fitness, breach))  # by breach, and then by fitness
        leader = each_run, ranking[:, 0]

        is_safer = breach[leader] < best_breach
        is_fitter = (breach[leader] == best_breach) & (fitness[leader] < best_fitness)
        improved = is_safer | is_fitter
        answers[improved] = plans_s[leader][improved]
        best_fitness[improved] = fitness[leader][improved]
        best_breach[improved] = breach[leader][improved]
        found_in[improved] = generation + 1

        best_so_far[:, generation] = best_fitness
        mean[:, generation] = fitness.mean(axis=1)
        if watch:
            watch(answers.copy())
        population = breed(population[each_run[:, None], ranking], settings, rng)
    winner = int(np.lexsort((best_fitness, best_breach))[0])
    return Runs(answers, best_so_far, mean, found_in, winner)


def _place_values(bits: Sequence[int]) -> np.ndarray:
    """Return a row a bit and a column a gene, so that one product decodes all plans."""
    values = np.zeros((sum(bits), len(bits)), dtype=np.float32)
    for gene, width in enumerate(bits):
        first_bit = sum(bits[:gene])
        values[first_bit : first_bit + width, gene] = 2 ** np.arange(width)[::-1]
    return values
