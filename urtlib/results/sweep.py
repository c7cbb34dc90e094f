"""What `urtlib.sweep` returns: the best plan for every combination of some changed inputs."""

from dataclasses import dataclass
from functools import partial

import pandas as pd

from urthub.arguments import Progress, check_choice
from urthub.input_grid import Combination, changed_days
from urthub.model import Hub, InputError, count, hourly_platform_notes, listed, named, span
from urtlib.display import sweep_figures
from urtlib.hourly.demand_by_period import Period, including, match_periods, period_of, worst_day
from urtlib.hourly.exact_search import exact_optimum
from urtlib.hourly.own_fitness import Fitness
from urtlib.hourly.score_plans import Choices
from urtlib.results import Result
from urtlib.results.evaluate import plan_of
from urtlib.results.todays_notes import capacity_notes

_OF_A_SERVICE = ("headway_s", "dwell_s", "trains", "mean_wait_s")


@dataclass(frozen=True, eq=False, repr=False)
class Sweep(Result):
    """The best plan under each combination of the values of some `keys`.

    `plans` has a row for each combination, period and service. After the `keys` and the period, it gives the hub's
    `matching_degree` today. The rest is of the best plan: the service's `headway_s`, `dwell_s`, `trains` and
    `mean_wait_s`, and the hub's `fitness` and whether the plan is `feasible`. If `headway_s` or `dwell_s` is one of
    the keys, its column is named like `todays_dwell_s`.
    """

    plans: pd.DataFrame
    keys: tuple[str, ...]
    notes: tuple[str, ...] = ()

    @property
    def table(self) -> pd.DataFrame:
        """The `plans`."""
        return self.plans

    @property
    def caption(self) -> str:
        """Which columns are today's."""
        return "The matching degree is today's. The columns after it are those of the best plan."

    @property
    def summary(self) -> str:
        """How far the best headway moves in the worst period."""
        rows = self._worst_period()
        ranges = []
        for name, headways_s in rows.groupby("service", sort=False).headway_s:
            shortest_s, longest_s = headways_s.min(), headways_s.max()
            between = f"{shortest_s} s" if shortest_s == longest_s else f"{shortest_s} to {longest_s} s"
            ranges.append(f"{between} for {named([name])}")
        combinations = count(len(rows) / rows.service.nunique(), "combination" if self.keys[1:] else "value")
        when = span(*rows[["start_s", "end_s", "date"]].iloc[0])
        words = f"Over {combinations} of {listed(self.keys)}, the best headway in {when} is {listed(ranges)}."
        if not rows.feasible.all():
            words += f" No plan is feasible in {(~rows.feasible).sum() // rows.service.nunique():,} of them."
        return words

    def content(self) -> dict[str, object]:
        return {"keys": self.keys, "table": self.plans}

    def _worst_period(self) -> pd.DataFrame:
        return self.plans[self.plans.start_s == self.plans.start_s[self.plans.matching_degree.idxmax()]]

    def plot(
        self, ax: "sweep_figures.Axes | None" = None, column: str = "headway_s", service: str | None = None
    ) -> "sweep_figures.Axes":
        """Draw a `column` in the worst period: against one key as a line for each service, or against two as a map.

        `service` names the one service to draw. A map is of the first, by default.
        """
        check_choice(column, "column", ("matching_degree", *_OF_A_SERVICE, "fitness"))
        if service is not None:
            check_choice(service, "service", list(self.plans.service.unique()))
        return self._plot_with(ax, partial(self._draw, column=column, service=service))

    def _draw(self, axes: "sweep_figures.Axes", column: str = "headway_s", service: str | None = None) -> None:
        rows = self._worst_period()
        varied = [key for key in self.keys if rows[key].nunique() > 1] or list(self.keys[:1])
        if len(varied) > 2:
            raise InputError(f"A figure can show two keys, and {listed(varied)} all vary. Sweep fewer, or use table.")
        if service is not None or len(varied) == 2 or column not in _OF_A_SERVICE:
            rows = rows[rows.service == (service or rows.service.iloc[0])]
        if column not in _OF_A_SERVICE:
            rows = rows.assign(service="The whole hub")
        if len(varied) == 2:
            sweep_figures.grid(axes, rows, varied[0], varied[1], column)
        else:
            sweep_figures.lines(axes, rows, varied[0], column)


def sweep_of(
    hub: Hub,
    day: Hub,
    combinations: list[Combination],
    time_s: int | None,
    fitness: Fitness | None,
    progress: Progress,
) -> Sweep:
    """Solve the period around `time_s` under each combination, or else each period that is short under any of them."""
    days = list(map(worst_day, changed_days(hub, day, combinations)))  # so a wrong value is refused before any search
    matchings = [match_periods(each) for each in days]
    starts_s = _short_under_any(matchings) if time_s is None else set()
    rows, is_proven = [], True
    for done, (changes, each, matching) in enumerate(zip(combinations, days, matchings, strict=True), 1):
        inputs = {_column_for(key): _as_a_cell(value) for key, value in changes}
        wanted = matching[matching.start_s.isin(starts_s)] if time_s is None else including(matching, time_s)
        for _, row in wanted.iterrows():
            period = period_of(each, row, fitness)
            choices, gap = exact_optimum(period)
            is_proven &= not gap
            rows += [inputs | best for best in _rows_of(period, row.matching_degree, choices)]
        progress(done, len(days))

    notes = [*day.notes, *capacity_notes(day), *hourly_platform_notes(day)]
    if day.measured:
        notes.append(
            "A change to the trains leaves today's matching degree as it is, since the table gives a capacity."
        )
    if not is_proven:
        notes.append("Some of the best plans are not proven to be the optimum. urtlib.optimise gives their gap.")
    return Sweep(pd.DataFrame(rows), tuple(inputs), tuple(notes))


def _short_under_any(matchings: list[pd.DataFrame]) -> set[int]:
    """The starts of the periods above the target in which the metro runs. If there is none, that of the tightest."""
    periods = pd.concat(matchings, ignore_index=True)
    running = periods[periods.capacity > 0] if periods.capacity.any() else periods
    return set(running.start_s[running.adjust]) or {running.start_s[running.matching_degree.idxmax()]}


def _column_for(key: str) -> str:
    """A key's column. Three keys share their name with a column that every sweep has."""
    return {"headway_s": "todays_headway_s", "dwell_s": "todays_dwell_s", "date": "date_read"}.get(key, key)


def _as_a_cell(value: object) -> object:
    return value if isinstance(value, int | float) else str(value)


def _rows_of(period: Period, degree_today: float, choices: Choices) -> list[dict[str, object]]:
    best = plan_of(period, choices)
    when = {"date": period.date, "start_s": period.start_s, "end_s": period.end_s}
    rows = []
    for service in best.services:
        row = {**when, "service": service.name, "matching_degree": degree_today}
        row |= {measure: getattr(service, measure) for measure in _OF_A_SERVICE}
        rows.append(row | {"fitness": best.fitness, "feasible": best.feasible})
    return rows
