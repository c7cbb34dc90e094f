"""Choose a headway and a dwell for each period that needs them."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from urtlib.core.clock import DAY, clock, span
from urtlib.core.errors import InputError
from urtlib.core.hub import Hub
from urtlib.core.results import Result
from urtlib.core.scenario import Genetic
from urtlib.core.words import count, number, some
from urtlib.hourly import exact, ga
from urtlib.hourly.matching import match
from urtlib.hourly.model import Period, Plan, period_of, today
from urtlib.hourly.tradeoff import by_trains, fewest_trains, leanest, tradeoff

_Runs = tuple[Genetic, int, int] | None

Progress = Callable[[int, int], None]
"""Called with how many steps are done, and how many there are."""


@dataclass(frozen=True)
class Choice:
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

    @property
    def advised(self) -> Plan:
        """The lean plan, or the best where there is none."""
        return self.lean or self.best


def compare(plans: Mapping[str, Plan | None]) -> pd.DataFrame:
    """A row for each named plan and service. `matching_degree` and `fitness` belong to the whole plan."""
    return pd.DataFrame(_rows(plans)).replace({"plan": {"best": "optimum"}})


def _rows(plans: Mapping[str, Plan | None]) -> list[dict[str, Any]]:
    columns = ("headway_s", "dwell_s", "trains", "mean_wait_s", "stranded", "peak_platform")
    return [
        {"plan": name, "service": service.name if len(plan.services) > 1 else ""}
        | {column: getattr(service, column) for column in columns}
        | {"matching_degree": plan.matching_degree, "fitness": plan.fitness}
        for name, plan in plans.items()
        if plan
        for service in plan.services
    ]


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
            {"date": choice.date, "start_s": choice.start_s, "end_s": choice.end_s} | row
            for choice in self.periods
            for row in _rows({"current": choice.current, "best": choice.best, "lean": choice.lean})
        )

    @property
    def summary(self) -> str:
        """The best plan for the worst period."""
        if not self.periods:
            return "No period is above the target matching degree, so nothing needs adjusting."
        worst = _worst(self.periods)
        when = span(worst.start_s, worst.end_s) + f" on {worst.date}" * bool(worst.date)
        when += f", the worst of {len(self.periods):,} periods" * (len(self.periods) > 1)
        if not worst.best.feasible:
            return f"For {when}, no plan is feasible; in the nearest, {' and '.join(worst.best.limits)}."
        runs = " and ".join(f"{s.name} every {s.headway_s} s with a {s.dwell_s} s dwell" for s in worst.best.services)
        lean = f", though {worst.lean.trains} would do" if worst.lean and worst.lean.trains < worst.best.trains else ""
        return (
            f"For {when}, the best plan runs {runs}: a mean wait of {number(worst.best.mean_wait_s)} s against "
            f"{number(worst.current.mean_wait_s)} s today, with {count(worst.best.trains, 'train')}{lean}."
        )

    def _content(self) -> dict[str, Any]:
        return {"periods": self.periods, "tradeoff": self.tradeoff}


def _worst(choices: tuple[Choice, ...]) -> Choice:
    return max(choices, key=lambda choice: (choice.current.matching_degree, choice.current.stranded))


def optimise(
    hub: Hub,
    time_s: int | None = None,
    method: str = "exact",
    seed: int = 0,
    runs: int = 30,
    max_trains: int | None = None,
    progress: Progress | None = None,
) -> Optimisation:
    """Optimise the period around `time_s`, or every period to adjust, on every day."""
    if method not in ("exact", "ga"):
        raise InputError(f"The method {method!r} is not known. Use exact or ga.")
    if runs < 1 or seed < 0 or (max_trains is not None and max_trains < 1):
        raise InputError("--runs and --max-trains must be 1 or more, and --seed 0 or more.")
    rows = match(hub).periods
    wanted = rows[rows.adjust if time_s is None else (rows.start_s <= time_s) & (time_s < rows.end_s)]
    if time_s is not None and wanted.empty:
        covered = span(rows.start_s.min(), rows.end_s.max())
        raise InputError(f"No period of the arrivals includes {clock(time_s)}. Choose a time in {covered}.")
    periods = [period_of(hub, row) for row in wanted.itertuples()]
    settings = (hub.scenario.ga, runs, seed) if method == "ga" else None
    choices = tuple(_choose_all(periods, max_trains, settings, progress))
    notes, curve = list(hub.notes), pd.DataFrame()
    if choices:
        worst = periods[choices.index(_worst(choices))]
        curve = pd.concat([by_trains(tradeoff(worst, s)).assign(service=s.name) for s in worst.services])
        notes += _remarks(choices)
    changes = {time for service in hub.services if service.periods for time in service.changes_s}
    if split := sorted(
        {span(p.start_s, p.end_s) for p in periods for t in changes if 0 < (t - p.start_s) % DAY < p.length_s}
    ):
        notes.append(
            f"Values change inside {some(split)}. There, all plans are scored with the period's fewest places."
        )
    if "capacity" in hub.arrivals:
        notes.append("Periods are picked by the table's capacity; plans, today's too, are scored by the model's.")
    return Optimisation(choices, curve.reset_index(drop=True), tuple(notes))


def _choose_all(
    periods: list[Period], max_trains: int | None, genetic: _Runs, progress: Progress | None
) -> list[Choice]:
    from joblib import Parallel, delayed

    workers = -1 if len(periods) > (30 if genetic else 400) else 1  # starting workers takes about a second
    jobs = (delayed(choose)(period, max_trains, genetic) for period in periods)
    choices = []
    for choice in Parallel(workers, return_as="generator")(jobs):
        choices.append(choice)
        if progress:
            progress(len(choices), len(periods))
    return choices


def choose(period: Period, max_trains: int | None = None, genetic: _Runs = None) -> Choice:
    """One period's plans. `genetic` is (settings, runs, seed) to let the GA pick the best plan."""
    best, gap = exact.search(period, max_trains)
    statistics: dict[str, float] | None = None
    if genetic:
        settings, runs, seed = genetic
        evolution = ga.evolve(period, settings, runs, seed, max_trains)
        optimum, best = best, evolution.plans[evolution.winner]
        statistics = {"runs": runs, "seed": seed, "hits": evolution.hits(optimum)}
        statistics |= {"optimum": optimum.fitness, "median_fitness": float(np.median(evolution.fitness))}
        gap += best.fitness - optimum.fitness if best.fitness > optimum.fitness else 0
    fewest = {service.name: fewest_trains(period, service) for service in period.services}
    lean = leanest(period, max_trains)
    return Choice(period.date, period.start_s, period.end_s, today(period), best, gap, lean, fewest, statistics)


def _remarks(choices: tuple[Choice, ...]) -> list[str]:
    remarks = []
    if stuck := [choice for choice in choices if not choice.best.feasible]:
        first = stuck[0]
        remarks.append(
            f"No plan is feasible in {count(len(stuck), 'period')}, so best is the plan that breaks the limits least. "
            f"In {span(first.start_s, first.end_s)}, {' and '.join(first.best.limits)}."
        )
    if runs := [choice.ga for choice in choices if choice.ga]:
        hits, total = (sum(each[key] for each in runs) for key in ("hits", "runs"))
        remarks.append(f"{hits} of {total} GA runs found the exact optimum.")
    if (gap := max(choice.gap for choice in choices)) > 1e-12:
        remarks.append(f"Each best plan is proven to be within {gap:.2g} of the optimum fitness.")
    return remarks
