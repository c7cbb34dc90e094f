"""What `urt optimise` and `urtlib.evolve` return: a headway and a dwell for each period that needs them."""

import textwrap
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import cached_property, partial

import numpy as np
import pandas as pd

from urthub.model import WARNING, Hub, count, named, number, some, span, spans
from urthub.model.scenario import Genetic
from urtlib.display import figures
from urtlib.hourly import score_plans
from urtlib.hourly.demand_by_period import Period, busiest_service, including, match_periods, period_of
from urtlib.hourly.exact_search import MOST_COMBINATIONS, exact_optimum
from urtlib.results import Result
from urtlib.results.evaluate import Plan, plan_of
from urtlib.results.todays_notes import capacity_notes, split_notes

Progress = Callable[[int, int], None]
"""Called with how many steps are done, and how many there are."""


@dataclass(frozen=True)
class Choice(Result):
    """One period's plans.

    `best` minimises the paper's fitness, to within `gap`. `lean` adds the fewest trains that serve everyone and meet
    the target, if any plan does. `fewest_trains` gives, by service, the fewest that strand nobody within the platform's
    capacity. `ga` holds the runs' statistics when the method is the GA.
    """

    date: str
    start_s: int
    end_s: int
    current: Plan
    best: Plan
    gap: float
    lean: Plan | None
    fewest_trains: dict[str, int | None]
    ga: dict[str, float] | None = None
    source: Period = field(default=None, repr=False, compare=False)  # type: ignore[assignment]
    notes: tuple[str, ...] = field(default=(), repr=False, compare=False)

    @property
    def plans(self) -> dict[str, Plan]:
        """`current`, `best` and, if there is one, `lean`."""
        plans = {"current": self.current, "best": self.best}
        if self.lean:
            plans["lean"] = self.lean
        return plans

    @property
    def table(self) -> pd.DataFrame:
        """A row for each plan and service."""
        return pd.DataFrame(self.rows())

    @property
    def summary(self) -> str:
        """The best plan."""
        return f"For {span(self.start_s, self.end_s, self.date)}, {self.verdict}."

    def rows(self) -> list[dict[str, object]]:
        """The rows of `table`."""
        return [{"plan": name, **row} for name, plan in self.plans.items() for row in plan.rows()]

    @property
    def verdict(self) -> str:
        """What the best plan runs, and what that gains."""
        best = self.best
        if not best.feasible:
            broken = textwrap.shorten(some(best.limits, 2), 300, placeholder="…")
            return f"no plan is feasible. In the plan that breaks the limits least, {broken}"
        runs = some((f"{named([s.name])} every {s.headway_s} s with a {s.dwell_s} s dwell" for s in best.services), 3)
        waits = f"{number(best.mean_wait_s)} s, against {number(self.current.mean_wait_s)} s today"
        words = f"the optimum runs {runs}. With {count(best.trains, 'train')}, its mean wait is {waits}"
        if self.lean and self.lean.trains < best.trains:
            fewest = count(self.lean.trains, "train")
            words += f". The plan with the fewest trains carries everyone and meets the target with {fewest}"
        return words

    def _draw(self, axes: "figures.Axes") -> None:
        name = busiest_service(self.source).name
        marked = _plans_of_service(self, name).query("plan != 'lean'")
        best = [(service.headway_s, service.dwell_s) for service in self.best.services]
        figures.landscape(axes, name, score_plans.all_plans(self.source, name, best), marked)


@dataclass(frozen=True, repr=False)
class Optimisation(Result):
    """The plans for each period, and for the worst the `tradeoff` between trains and waiting."""

    periods: tuple[Choice, ...]
    tradeoff: pd.DataFrame
    notes: tuple[str, ...] = ()

    @property
    def table(self) -> pd.DataFrame:
        """A row for each period, plan and service."""
        return pd.DataFrame(
            {"date": choice.date, "start_s": choice.start_s, "end_s": choice.end_s, **row}
            for choice in self.periods
            for row in choice.rows()
        )

    @property
    def summary(self) -> str:
        """The best plan for the worst period."""
        if not self.periods:
            return "No period in which the metro runs is above the target matching degree, so nothing needs adjusting."
        worst = _worst_of(self.periods)
        when = span(worst.start_s, worst.end_s, worst.date)
        if len(self.periods) > 1:
            when += f", the worst of {len(self.periods):,} periods"
        return f"For {when}, {worst.verdict}."

    def _draw(self, axes: "figures.Axes") -> None:
        name, curve, marked = "", pd.DataFrame(), pd.DataFrame()
        if self.periods:
            worst = _worst_of(self.periods)
            service = busiest_service(worst.source)
            name, curve = service.name, score_plans.tradeoff_curve(worst.source, service)
            marked = _plans_of_service(worst, name)
        figures.trains_against_waiting(axes, name, curve, marked)


def _plans_of_service(choice: Choice, name: str) -> pd.DataFrame:
    return pd.DataFrame({"plan": key, **plan.service(name).content()} for key, plan in choice.plans.items())


def _worst_of(choices: Sequence[Choice]) -> Choice:
    """The period with the highest matching degree today; among equals, the one that strands most people."""
    return max(choices, key=lambda choice: (choice.current.matching_degree, choice.current.stranded))


def optimisation_of(
    hub: Hub,
    time_s: int | None = None,
    method: str = "exact",
    seed: int = 0,
    runs: int = 30,
    max_trains: int | None = None,
    progress: Progress | None = None,
) -> Optimisation:
    """Optimise the period around `time_s`, or every period to adjust, on every day."""
    from joblib import Parallel, delayed

    rows = match_periods(hub)
    wanted = rows[rows.adjust] if time_s is None else including(rows, time_s)
    periods = [period_of(hub, row) for _, row in wanted.iterrows()]
    notes = list(hub.labels)
    if time_s is None and (closed := [period for period in periods if period.is_closed]):
        periods = [period for period in periods if not period.is_closed]
        ends_s = dict(sorted((period.start_s, period.end_s) for period in closed))  # by start, and once for all dates
        when = spans(ends_s.keys(), ends_s.values())
        notes.append(f"Left out {when}, when no service runs. To plan one of those periods, name it with --period.")

    genetic = hub.scenario.ga if method == "ga" else None
    choose = partial(_choice_of, max_trains=max_trains, genetic=genetic, runs=runs, seed=seed)
    workers = -1 if len(periods) > (30 if genetic else 400) else 1  # starting workers takes about a second
    choices = []
    for choice in Parallel(workers, return_as="generator")(map(delayed(choose), periods)):
        choices.append(choice)
        if progress:
            progress(len(choices), len(periods))

    curve = pd.DataFrame()
    if choices:
        curve = score_plans.trains_against_waiting(_worst_of(choices).source)
        notes += _search_notes(choices)
    notes += [*capacity_notes(hub), *split_notes(hub, periods)]
    return Optimisation(tuple(choices), curve, tuple(dict.fromkeys([*notes, *hub.notes])))


def _choice_of(period: Period, max_trains: int | None, genetic: Genetic | None, runs: int, seed: int) -> Choice:
    """One period's plans. With `genetic` settings, the best plan is the best of so many `runs` of the GA."""
    choices, gap = exact_optimum(period, max_trains)
    optimum, lean = plan_of(period, choices, max_trains), score_plans.leanest(period, max_trains)
    best, statistics = optimum, None
    if genetic:
        evolution = evolution_of(period, genetic, runs, seed, max_trains)
        best = evolution.plans[evolution.winner]
        if best.fitness > optimum.fitness:
            gap += best.fitness - optimum.fitness
        statistics = {
            "runs": runs,
            "seed": seed,
            "hits": evolution.hits(optimum),
            "optimum": optimum.fitness,
            "median_fitness": float(np.median(evolution.fitness)),
        }
    return Choice(
        date=period.date,
        start_s=period.start_s,
        end_s=period.end_s,
        current=plan_of(period, period.today),
        best=best,
        gap=gap,
        lean=plan_of(period, lean, max_trains) if lean else None,
        fewest_trains={service.name: score_plans.fewest_trains(period, service) for service in period.services},
        ga=statistics,
        source=period,
        notes=period.labels,
    )


def _search_notes(choices: Sequence[Choice]) -> list[str]:
    notes = []
    if stuck := [choice for choice in choices if not choice.best.feasible]:
        first = stuck[0]
        notes.append(
            f"No plan is feasible in {count(len(stuck), 'period')}, so the plan shown as the optimum is the one that "
            f"breaks the limits least. In {span(first.start_s, first.end_s)}, {' and '.join(first.best.limits)}."
        )
    if runs := [choice.ga for choice in choices if choice.ga]:
        hits = sum(each["hits"] for each in runs)
        total = sum(each["runs"] for each in runs)
        notes.append(f"{hits} of {total} runs of the genetic algorithm found the exact optimum.")
    gap = max(choice.gap for choice in choices)
    if np.isinf(gap):
        notes.append(
            f"{WARNING}The plans shown as the optimum are not proven to be the best. The fitness no longer has the "
            f"shape of Eq. 24, and the services have over {MOST_COMBINATIONS:,} combinations of plans. "
            "Narrow headway_range_s or dwell_range_s."
        )
    elif gap > 1e-12:
        notes.append(f"Each plan shown as the optimum is proven to be within {gap:.2g} of the lowest fitness.")
    return notes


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
            f"{number(self.optimum.fitness, 4)}. Half of the runs had found their final plan by generation "
            f"{np.median(self.found_in):.0f} of {generations}."
        )

    def content(self) -> dict[str, object]:
        return {"table": self.table}

    def _draw(self, axes: "figures.Axes") -> None:
        figures.convergence(axes, self.best_so_far, self.optimum.fitness)


def evolution_of(period: Period, settings: Genetic, runs: int, seed: int, max_trains: int | None = None) -> Evolution:
    """Run the genetic algorithm `runs` times, and score each run's answer."""
    found = score_plans.run_genetic_algorithm(period, settings, runs, seed, max_trains)
    plans = tuple(plan_of(period, answer.reshape(-1, 2).tolist(), max_trains) for answer in found.answers)
    return Evolution(
        plans, found.best_so_far, found.mean, found.found_in, found.winner, period, max_trains, period.labels
    )
