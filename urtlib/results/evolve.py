"""What `urtlib.evolve` returns: the runs of the genetic algorithm, and the paper's Table 10."""

from collections import Counter
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from urthub.model import count, number
from urthub.model.scenario import Genetic
from urtlib import method
from urtlib.display import figures
from urtlib.hourly.demand_by_period import Period
from urtlib.hourly.exact_search import NoOptimumError, Optimum, exact_optimum
from urtlib.hourly.genetic_search import Scorer, run_genetic_algorithm
from urtlib.method.genetic_algorithm import Breed
from urtlib.results import Result
from urtlib.results.evaluate import Plan, plan_of

SAME_FITNESS = 1e-9  # two plans whose fitness differs by less are equally good


@dataclass(frozen=True, eq=False, repr=False)
class Evolution(Result):
    """Runs of the genetic algorithm.

    `plans` holds each run's answer, `found_in` the generation that found it, and `winner` the position of the best.
    `best_so_far` and `mean` have a row a run and a column a generation: the fitness of the run's best plan up to
    then, and the generation's mean fitness. `record_plans` has the best run's records, by generation.
    """

    plans: tuple[Plan, ...]
    best_so_far: np.ndarray
    mean: np.ndarray
    found_in: np.ndarray
    winner: int
    period: Period
    max_trains: int | None = None
    notes: tuple[str, ...] = ()
    record_plans: dict[int, Plan] | None = None

    @property
    def fitness(self) -> np.ndarray:
        """The fitness of each run's answer."""
        return np.array([plan.fitness for plan in self.plans])

    @cached_property
    def _exact(self) -> Optimum:
        try:
            return exact_optimum(self.period, self.max_trains)
        except NoOptimumError:
            return Optimum([], np.inf)

    @cached_property
    def optimum(self) -> Plan | None:
        """The plan that the exact search finds. None if a changed fitness leaves too many plans to score them all."""
        return plan_of(self.period, self._exact.choices, self.max_trains) if self._exact.gap < np.inf else None

    @property
    def gap(self) -> float:
        """The most by which the best run's fitness can be above the lowest."""
        best, optimum = self.plans[self.winner], self.optimum
        return self._exact.gap + (best.fitness - optimum.fitness if optimum and best.fitness > optimum.fitness else 0)

    @property
    def records(self) -> pd.DataFrame:
        """The paper's Table 10, with today's plan and each plan that beat all before it in the best run.

        A row has the `generation`, the `chromosome`, each service's headway and dwell, and the `fitness`.
        """
        today, records = plan_of(self.period, self.period.today), self.record_plans or {}
        rows = [{"plan": "current", "is_optimum": False, "generation": None, **_record(today)}]
        for generation, plan in records.items():
            kind = "best" if generation == max(records) else "record"
            is_optimum = kind == "best" and plan.feasible and self.gap <= SAME_FITNESS
            rows.append({"plan": kind, "is_optimum": is_optimum, "generation": generation, **_record(plan)})
        return pd.DataFrame(rows)

    def hits(self, plan: Plan) -> int:
        """How many runs found a plan as good as this one."""
        is_as_fit = np.isclose(self.fitness, plan.fitness, rtol=0, atol=SAME_FITNESS)
        return int(np.sum(is_as_fit & [answer.feasible == plan.feasible for answer in self.plans]))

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
        best = number(self.plans[self.winner].fitness, 4)
        found = f"The best of {count(runs, 'run')} has a fitness of {best}. The optimum is not known."
        if self.optimum:
            hits, lowest = self.hits(self.optimum), number(self.optimum.fitness, 4)
            found = f"{hits} of {count(runs, 'run')} found the exact optimum, whose fitness is {lowest}."
            if not hits:
                found += f" The best run's is {best}."
        halfway = np.median(self.found_in)
        return f"{found} Half of the runs had found their final plan by generation {halfway:.0f} of {generations}."

    def content(self) -> dict[str, object]:
        return {"table": self.table, "records": self.records}

    def _draw(self, axes: "figures.Axes") -> None:
        figures.convergence(axes, self.best_so_far, self.optimum.fitness if self.optimum else None)


def _record(plan: Plan) -> dict[str, object]:
    codes = []
    genes_s: dict[str, float] = {}
    for service, runs in zip(plan.source.services, plan.services, strict=True):
        bits = method.gene_bits([service.headway_range_s[1], service.dwell_range_s[1]])
        fits = runs.headway_s <= 2 ** bits[0] - 1 and runs.dwell_s <= 2 ** bits[1] - 1  # today's plan may not
        codes.append(method.chromosome([runs.headway_s, runs.dwell_s], bits) if fits else "–")
        whose = f" of {service.name}" if len(plan.services) > 1 else ""
        genes_s |= {f"headway_s{whose}": runs.headway_s, f"dwell_s{whose}": runs.dwell_s}
    return {"chromosome": " ".join(codes), **genes_s, "fitness": plan.fitness, "feasible": plan.feasible}


def evolution_of(
    period: Period,
    settings: Genetic,
    runs: int,
    seed: int,
    max_trains: int | None = None,
    breed: Breed | None = None,
) -> Evolution:
    """Run the genetic algorithm `runs` times, and score each run's answer and the best run's records."""
    found, records_s = run_genetic_algorithm(Scorer(period, max_trains), settings, runs, seed, breed)

    def scored(genes_s: np.ndarray) -> Plan:
        return plan_of(period, genes_s.reshape(-1, 2).tolist(), max_trains)

    return Evolution(
        plans=tuple(map(scored, found.answers)),
        best_so_far=found.best_so_far,
        mean=found.mean,
        found_in=found.found_in,
        winner=found.winner,
        period=period,
        max_trains=max_trains,
        notes=period.labels,
        record_plans={generation: scored(genes_s) for generation, genes_s in records_s.items()},
    )
