"""What `urt optimise` returns: a headway and a dwell for each period that needs them."""

import textwrap
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import partial

import numpy as np
import pandas as pd

from urthub.arguments import Progress
from urthub.model import WARNING, Hub, Service, count, hourly_platform_notes, named, number, some, span, spans
from urthub.model.scenario import Genetic
from urtlib.display import figures
from urtlib.hourly import score_plans
from urtlib.hourly.demand_by_period import Period, busiest_service, including, match_periods, period_of
from urtlib.hourly.exact_search import MOST_COMBINATIONS, exact_optimum
from urtlib.hourly.own_fitness import Fitness
from urtlib.results import Result
from urtlib.results.evaluate import Plan, plan_of
from urtlib.results.evolve import SAME_FITNESS, evolution_of
from urtlib.results.evolve import Evolution as Evolution  # it was released under this module's name
from urtlib.results.todays_notes import capacity_notes, split_notes


@dataclass(frozen=True)
class Choice(Result):
    """One period's plans.

    `best` minimises the fitness, to within `gap`. `lean` adds the fewest trains that serve everyone and meet the
    target, if any plan does. `fewest_trains` gives, by service, the fewest that strand nobody within the platform's
    capacity. When the method is the GA, `ga` holds the runs' statistics, and `records` the rows of Table 10.
    """

    date: str
    start_s: int
    end_s: int
    current: Plan
    best: Plan
    gap: float
    lean: Plan | None
    fewest_trains: dict[str, int | None]
    ga: dict[str, float | None] | None = None
    source: Period = field(default=None, repr=False, compare=False)  # type: ignore[assignment]
    notes: tuple[str, ...] = field(default=(), repr=False, compare=False)
    records: tuple[dict[str, object], ...] = field(default=(), compare=False)

    @property
    def is_optimum(self) -> bool:
        """Whether `best` is feasible, and proven to have the lowest fitness."""
        return self.best.feasible and self.gap <= SAME_FITNESS

    @property
    def comparison(self) -> pd.DataFrame:
        """The paper's Table 11, with a row for today's plan and one for the best, over all the services."""
        measures = ("fitness", "matching_degree", "mean_wait_s", "stranded", "trains")
        plans = {"current": self.current, "best": self.best}
        rows = [self._names(key) | {each: getattr(plan, each) for each in measures} for key, plan in plans.items()]
        return pd.DataFrame(rows)

    def _names(self, key: str) -> dict[str, object]:
        return {"plan": key, "is_optimum": key == "best" and self.is_optimum}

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
        return [self._names(key) | row for key, plan in self.plans.items() for row in plan.rows()]

    @property
    def verdict(self) -> str:
        """What the best plan runs, and what that gains."""
        best = self.best
        if not best.feasible:
            broken = textwrap.shorten(some(best.limits, 2), 300, placeholder="…")
            cause = "the genetic algorithm found no feasible plan" if self.ga else "no plan is feasible"
            return f"{cause}. In the plan that breaks the limits least, {broken}"
        runs = some((f"{named([s.name])} every {s.headway_s} s with a {s.dwell_s} s dwell" for s in best.services), 3)
        waits = f"{number(best.mean_wait_s)} s, against {number(self.current.mean_wait_s)} s today"
        which = "the optimum" if self.is_optimum else "the best plan found"
        words = f"{which} runs {runs}. With {count(best.trains, 'train')}, its mean wait is {waits}"
        lowest = self.ga["optimum"] if self.ga else None
        if lowest is not None and not self.is_optimum:
            words += f". Its fitness is {number(best.fitness, 4)}, which is {self.gap:.2g} above the exact optimum's"
        if self.lean and self.lean.trains < best.trains:
            fewest = count(self.lean.trains, "train")
            words += f". The plan with the fewest trains carries everyone and meets the target with {fewest}"
        return words

    def plot(self, ax: "figures.Axes | None" = None, service: str | None = None) -> "figures.Axes":
        """Draw the fitness of all plans of one `service`, by default the busiest. The others run their `best` plan."""
        return self._plot_with(ax, partial(self._draw, service=service))

    def _draw(self, axes: "figures.Axes", service: str | None = None) -> None:
        name = _chosen(self.source, service).name
        marked = _plans_of_service(self, name).query("plan != 'lean'")
        figures.landscape(axes, name, score_plans.all_plans(self.source, name, self.best.choices), marked)


@dataclass(frozen=True, repr=False)
class Optimisation(Result):
    """The plans for each period, and for the worst the `tradeoff` between trains and waiting."""

    periods: tuple[Choice, ...]
    tradeoff: pd.DataFrame
    notes: tuple[str, ...] = ()

    @property
    def table(self) -> pd.DataFrame:
        """A row for each period, plan and service."""
        return self._of_each_period(Choice.rows)

    @property
    def comparison(self) -> pd.DataFrame:
        """The paper's Table 11 for each period, with today's plan against the best, over all the services."""
        return self._of_each_period(lambda choice: choice.comparison.to_dict("records"))

    @property
    def records(self) -> pd.DataFrame:
        """The paper's Table 10 for the worst period, if the method is the GA. Each `Choice` has its own `records`."""
        return pd.DataFrame(worst_of(self.periods).records if self.periods else ())

    def _of_each_period(self, rows_of: Callable[[Choice], Sequence[dict[str, object]]]) -> pd.DataFrame:
        return pd.DataFrame(
            {"date": choice.date, "start_s": choice.start_s, "end_s": choice.end_s, **row}
            for choice in self.periods
            for row in rows_of(choice)
        )

    @property
    def summary(self) -> str:
        """The best plan for the worst period."""
        if not self.periods:
            return "No period in which the metro runs is above the target matching degree, so nothing needs adjusting."
        worst = worst_of(self.periods)
        when = span(worst.start_s, worst.end_s, worst.date)
        if len(self.periods) > 1:
            when += f", the worst of {len(self.periods):,} periods"
        return f"For {when}, {worst.verdict}."

    def plot(self, ax: "figures.Axes | None" = None, service: str | None = None) -> "figures.Axes":
        """Draw trains against waiting in the worst period, for one `service`. The default is the busiest."""
        return self._plot_with(ax, partial(self._draw, service=service))

    def _draw(self, axes: "figures.Axes", service: str | None = None) -> None:
        name, curve, marked = "", pd.DataFrame(), pd.DataFrame()
        if self.periods:
            worst = worst_of(self.periods)
            line = _chosen(worst.source, service)
            name, curve = line.name, score_plans.tradeoff_curve(worst.source, line)
            marked = _plans_of_service(worst, name)
        figures.trains_against_waiting(axes, name, curve, marked)


def _plans_of_service(choice: Choice, name: str) -> pd.DataFrame:
    rows = [{"plan": key, **plan.service(name).content()} for key, plan in choice.plans.items()]
    return pd.DataFrame(rows).assign(is_optimum=choice.is_optimum)


def _chosen(period: Period, name: str | None) -> Service:
    return busiest_service(period) if name is None else period.service(name)


def worst_of(choices: Sequence[Choice]) -> Choice:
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
    fitness: Fitness | None = None,
) -> Optimisation:
    """Optimise the period around `time_s`, or every period to adjust, on every day."""
    from joblib import Parallel, delayed

    rows = match_periods(hub)
    wanted = rows[rows.adjust] if time_s is None else including(rows, time_s)
    periods = [period_of(hub, row, fitness) for _, row in wanted.iterrows()]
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
        curve = score_plans.trains_against_waiting(worst_of(choices).source)
        notes += _search_notes(choices)
    notes += [*capacity_notes(hub), *split_notes(hub, periods), *hourly_platform_notes(hub)]
    return Optimisation(tuple(choices), curve, tuple(dict.fromkeys([*notes, *hub.notes])))


def _choice_of(period: Period, max_trains: int | None, genetic: Genetic | None, runs: int, seed: int) -> Choice:
    """One period's plans. With `genetic` settings, the best plan is the best of so many `runs` of the GA."""
    statistics, records = None, []
    if genetic:
        evolution = evolution_of(period, genetic, runs, seed, max_trains)
        best, optimum, gap = evolution.plans[evolution.winner], evolution.optimum, evolution.gap
        statistics = {
            "runs": runs,
            "seed": seed,
            "hits": evolution.hits(optimum) if optimum else None,
            "optimum": optimum.fitness if optimum else None,
            "median_fitness": float(np.median(evolution.fitness)),
        }
        records = evolution.records.to_dict("records")
    else:
        choices, gap = exact_optimum(period, max_trains)
        best = plan_of(period, choices, max_trains)
    lean = score_plans.leanest(period, max_trains)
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
        records=tuple(records),
    )


def _search_notes(choices: Sequence[Choice]) -> list[str]:
    notes = []
    if stuck := [choice for choice in choices if not choice.best.feasible]:
        first = stuck[0]
        notes.append(
            f"No feasible plan was found in {count(len(stuck), 'period')}, so the best found is the one that breaks "
            f"the limits least. In {span(first.start_s, first.end_s)}, {' and '.join(first.best.limits)}."
        )
    if judged := [choice.ga for choice in choices if choice.ga and choice.ga["hits"] is not None]:
        hits = sum(each["hits"] or 0 for each in judged)
        total = sum(each["runs"] or 0 for each in judged)
        notes.append(f"{hits} of {total} runs of the genetic algorithm found the exact optimum.")
    gap = max(choice.gap for choice in choices)
    if np.isinf(gap):
        notes.append(
            f"{WARNING}The best plans found are not proven to be the optimum. Under a changed fitness, a proof needs "
            f"at most {MOST_COMBINATIONS:,} combinations of plans, and a finite fitness for one of them. "
            "Narrow headway_range_s or dwell_range_s."
        )
    elif gap > SAME_FITNESS:
        notes.append(f"Each best plan found is proven to be within {gap:.2g} of the lowest fitness.")
    return notes
