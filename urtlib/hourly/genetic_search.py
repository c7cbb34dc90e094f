"""A period as a problem for any search, and the paper's genetic algorithm on that problem."""

from dataclasses import dataclass
from functools import cached_property, partial
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from urthub.model import InputError
from urthub.model.scenario import Genetic
from urtlib import method
from urtlib.hourly.demand_by_period import Period
from urtlib.hourly.score_plans import Totals, breach_of_limits, part_of, score_every_plan, score_plans, score_together
from urtlib.method.genetic_algorithm import Breed, Score

MAX_GA_EVALUATIONS = 100_000_000


@dataclass(frozen=True, eq=False)
class Scorer:
    """Scores a period's plans. A plan is the headway and the dwell of each service in turn, in seconds.

    Call it with one plan, or with an array that has plans along its last axis. It returns two arrays: each plan's
    fitness, and its breach of the limits, which is 0 for a feasible plan. Values other than today's are
    rounded to whole seconds.
    """

    period: Period
    max_trains: int | None = None

    @cached_property
    def bounds(self) -> list[tuple[int, int]]:
        """The shortest and the longest that each value of a plan may be."""
        return [limits for each in self.period.services for limits in (each.headway_range_s, each.dwell_range_s)]

    @property
    def today_s(self) -> list[float]:
        """Today's plan."""
        return [seconds for choice in self.period.today for seconds in choice]

    def __call__(self, plans_s: ArrayLike) -> tuple[np.ndarray, np.ndarray]:
        """Each plan's fitness and breach. The breach adds the people over a platform and the seconds out of range."""
        genes_s = np.moveaxis(self._checked(plans_s), -1, 0)
        parts, breach = [], np.zeros(genes_s.shape[1:])
        for service, headway_s, dwell_s in zip(self.period.services, genes_s[::2], genes_s[1::2], strict=True):
            plans = score_plans(self.period, service, np.maximum(headway_s, 1), dwell_s)
            parts.append(part_of(self.period, service, plans))
            breach += breach_of_limits(service, plans, self.max_trains)
        for seconds, (shortest_s, longest_s) in zip(genes_s, self.bounds, strict=True):
            breach += np.maximum(shortest_s - seconds, 0) + np.maximum(seconds - longest_s, 0)
        return score_together(self.period, parts).fitness, np.round(breach, 6)

    def _checked(self, plans_s: ArrayLike) -> np.ndarray:
        values = np.asarray(plans_s)
        if values.dtype.kind not in "fiu" or values.shape[-1:] != (len(self.bounds),) or np.isnan(values).any():
            raise InputError(
                f"A plan is {len(self.bounds)} numbers: the headway and the dwell of each service in turn. These plans "
                f"have the shape {values.shape}. Put each plan along the last axis, and give numbers alone."
            )
        return np.where(values == self.today_s, values, np.round(values)).astype(float)


class Search(NamedTuple):
    """The `runs`, and the `records` of the best run: each plan that beat all before it, by its generation."""

    runs: method.Runs
    records: dict[int, np.ndarray]


def run_genetic_algorithm(score: Scorer, settings: Genetic, runs: int, seed: int, breed: Breed | None = None) -> Search:
    """Run the paper's algorithm on a period. A user's `breed` takes the place of its three operators."""
    if runs * settings.population * max(settings.generations, 50) * len(score.period.services) > MAX_GA_EVALUATIONS:
        raise InputError(
            f"The GA would score more than the limit of {MAX_GA_EVALUATIONS:,} plans. "
            "Lower --runs, or population or generations under [ga]."
        )
    shortest_s, longest_s = zip(*score.bounds, strict=True)
    best_by_generation: list[np.ndarray] = []
    found = method.evolve(
        _looking_up(score),
        shortest_s,
        longest_s,
        score.today_s,
        method.Settings(**dict(settings)),
        runs,
        seed,
        breed=partial(_checked_generation, breed) if breed else method.breed,
        watch=best_by_generation.append,
    )
    best_s = np.array([of_each_run[found.winner] for of_each_run in best_by_generation])
    is_a_record = np.append(True, np.diff(best_s, axis=0).any(axis=1))
    return Search(found, {int(n) + 1: best_s[n] for n in np.flatnonzero(is_a_record)})


def _looking_up(score: Scorer) -> Score:
    """The same scores in half the time, for plans in range. Each service's plans are scored once, and looked up."""
    period = score.period
    parts, breaches = [], []
    for service in period.services:
        plans = score_every_plan(period, service)
        parts.append(Totals(*map(np.ravel, part_of(period, service, plans))))
        breaches.append(breach_of_limits(service, plans, score.max_trains).ravel())
    shortest_s, longest_s = np.transpose(score.bounds)
    dwell_counts = (longest_s - shortest_s + 1)[1::2]

    def look_up(plans_s: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        positions = plans_s - shortest_s
        found, breach = [], np.zeros(plans_s.shape[:2])
        for n, part in enumerate(parts):
            headway, dwell = positions[..., 2 * n], positions[..., 2 * n + 1]  # the service's two genes
            cell = headway * dwell_counts[n] + dwell
            found.append(part.take(cell))
            breach += breaches[n][cell]
        return score_together(period, found).fitness, np.round(breach, 6)

    return look_up


def _checked_generation(
    breed: Breed, ranked: np.ndarray, settings: method.Settings, rng: np.random.Generator
) -> np.ndarray:
    children = np.asarray(breed(ranked, settings, rng))
    if children.shape != ranked.shape:
        raise InputError(
            f"breed returned the shape {children.shape}. Return the next generation in the shape of the last, "
            f"{ranked.shape}: the runs, their chromosomes, and the bits."
        )
    if children.dtype != bool and not np.isin(children, (0, 1)).all():
        raise InputError("breed returned values that are not bits. Return True and False, or 1 and 0.")
    return children.astype(bool)
