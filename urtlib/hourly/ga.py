"""The paper's genetic algorithm, run on one period of a hub."""

from collections import Counter
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from urtlib import method
from urtlib.core.errors import MAX_GA_EVALUATIONS, InputError
from urtlib.core.results import Result
from urtlib.core.scenario import Genetic
from urtlib.core.words import count, number
from urtlib.figures import figures
from urtlib.hourly.exact import exact_optimum
from urtlib.hourly.model import Plan, plan_of
from urtlib.hourly.outcome import breach_of_limits, score_every_plan
from urtlib.hourly.period import Period

if TYPE_CHECKING:
    from matplotlib.axes import Axes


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
        return plan_of(self.period, exact_optimum(self.period, self.max_trains).choices, self.max_trains)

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

    def _draw(self, axes: "Axes") -> None:
        figures.convergence(axes, self.best_so_far, self.optimum.fitness)


def run_genetic_algorithm(
    period: Period, settings: Genetic, runs: int, seed: int, max_trains: int | None = None
) -> method.Runs:
    """Run the paper's algorithm on a period. Each service's plans are scored once, and the algorithm looks them up."""
    services = period.services
    if runs * settings.population * max(settings.generations, 50) * len(services) > MAX_GA_EVALUATIONS:
        raise InputError(
            f"The GA would score more than the limit of {MAX_GA_EVALUATIONS:,} plans. "
            "Lower --runs, or population or generations under [ga]."
        )
    tables = [score_every_plan(period, service) for service in services]
    breaches = [breach_of_limits(service, table, max_trains) for service, table in zip(services, tables, strict=True)]
    ranges_s = [(service.headway_range_s, service.dwell_range_s) for service in services]
    shortest_s, longest_s = np.reshape(ranges_s, (-1, 2)).T

    def score(plans_s: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        positions = plans_s - shortest_s
        capacity, cost, breach = np.zeros((3, *plans_s.shape[:2]))
        for n, table in enumerate(tables):
            cell = positions[..., 2 * n], positions[..., 2 * n + 1]
            capacity += table.capacity[cell]
            cost += table.cost[cell]
            breach += breaches[n][cell]
        return period.mismatch(capacity) + cost, np.round(breach, 6)

    today_s = np.ravel(period.today).tolist()
    return method.evolve(score, shortest_s, longest_s, today_s, method.Settings(**dict(settings)), runs, seed)


def evolution_of(period: Period, settings: Genetic, runs: int, seed: int, max_trains: int | None = None) -> Evolution:
    """Run the genetic algorithm `runs` times, and score each run's answer."""
    found = run_genetic_algorithm(period, settings, runs, seed, max_trains)
    plans = tuple(plan_of(period, answer.reshape(-1, 2).tolist(), max_trains) for answer in found.answers)
    return Evolution(
        plans, found.best_so_far, found.mean, found.found_in, found.winner, period, max_trains, period.labels
    )
