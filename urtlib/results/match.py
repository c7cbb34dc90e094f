"""What `urt match` and `urtlib.focus` return: each period's matching degree, and one period looked at closely."""

from dataclasses import dataclass, replace

import pandas as pd

from urthub.model import Hub, Service, count, number, span
from urthub.model.capacities import capacity_columns
from urthub.model.through_the_day import changes_inside
from urtlib import method
from urtlib.display import figures
from urtlib.hourly.demand_by_period import Period, match_periods, worst_first
from urtlib.hourly.service_values import places
from urtlib.results import Result
from urtlib.results.todays_notes import capacity_notes


@dataclass(frozen=True, repr=False)
class Matching(Result):
    """The matching degree of each period.

    `periods` has `date`, `start_s`, `end_s`, `passengers` (off mainline trains), `demand` (those bound for the
    services), `capacity`, `matching_degree`, `grade`, `grade_side` (such as "room to spare") and `adjust`. With a
    window, a period starts at every arrival, and `burst` marks the worst of each overlapping group to adjust.
    If the hub has several services, `services` gives each `service` its own `demand`, `capacity` and `matching_degree`.
    """

    periods: pd.DataFrame
    target: float
    notes: tuple[str, ...] = ()
    services: pd.DataFrame | None = None

    @property
    def worst(self) -> pd.Series:
        """The period with the highest matching degree; among equals, the one with most passengers."""
        return worst_first(self.periods).iloc[0]

    @property
    def short(self) -> pd.DataFrame:
        """The periods to adjust or, with a window, the bursts."""
        if "burst" in self.periods:
            return self.periods[self.periods.burst].drop(columns="burst")
        return self.periods[self.periods.adjust]

    @property
    def how_often(self) -> pd.DataFrame:
        """A row for each period of the day, with `days_short`, `share_of_days` and the highest `matching_degree`."""
        groups = self.periods.groupby(["start_s", "end_s"], as_index=False)
        table = groups.agg(days_short=("adjust", "sum"), matching_degree=("matching_degree", "max"))
        return table.assign(share_of_days=table.days_short / self.periods.date.nunique())

    @property
    def table(self) -> pd.DataFrame:
        """The paper's Table 7; or the bursts, for a window; or how often each period falls short, for many days."""
        if "burst" in self.periods:
            return self.short if len(self.short) else self.periods.loc[[self.worst.name]].drop(columns="burst")
        return self.how_often if self.periods.date.nunique() > 1 else self.by_period

    @property
    def by_period(self) -> pd.DataFrame:
        """Table 7. It is `periods`, with a column like `matching_degree of Line 1` for each of several services."""
        table = self.periods.copy()
        if self.services is not None:
            for name, rows in self.services.groupby("service", sort=False):
                table.insert(table.columns.get_loc("grade"), f"matching_degree of {name}", rows.matching_degree)
        return table

    @property
    def summary(self) -> str:
        """How many periods fall short, and the worst."""
        worst, short = self.worst, self.short
        kind = "burst" if "burst" in self.periods else "period"
        found = count(len(short), kind) if len(short) else f"No {kind}"
        verb = "are" if len(short) > 1 else "is"
        when = span(worst.start_s, worst.end_s, worst.date if self.periods.date.nunique() > 1 else "")
        level = f"The highest degree is {number(worst.matching_degree, 3)}, in {when}"
        if closed := (short.capacity == 0).sum():
            level = f"In {closed:,} of them, such as {when}, the metro has no capacity at all"
        return f"{found} {verb} above the target matching degree of {self.target:g}. {level}."

    def content(self) -> dict[str, object]:
        if self.services is None:
            return {"periods": self.periods}
        return {"periods": self.periods, "services": self.services}

    def _draw(self, axes: "figures.Axes") -> None:
        figures.matching(axes, self.periods, self.table, self.target)


def matching_of(hub: Hub, window_min: float | None = None) -> Matching:
    """Match a hub's periods, or its windows of so many minutes."""
    target, notes = hub.scenario.objective.target, [*hub.notes, *capacity_notes(hub)]
    if window_min and not hub.per_train:
        notes.append("The counts are by period, so bursts inside a period cannot be seen. Give a row per train.")
    if window_min:
        notes.append(
            f"Each window is set against the trains of {hub.scenario.arrivals.walk_s:g} s later, after the walk."
        )
    periods = match_periods(hub, round(window_min * 60) if window_min else None)
    tables = []
    for service in hub.services:
        demand, capacity = periods.pop(f"demand of {service.name}"), periods.pop(f"capacity of {service.name}")
        its_own = periods[["date", "start_s", "end_s"]].assign(service=service.name, demand=demand, capacity=capacity)
        tables.append(its_own.assign(matching_degree=method.matching_degree(demand, capacity)))
    if len(tables) == 1:
        return Matching(periods, target, tuple(notes))

    in_calm_periods = pd.concat([table[~periods.adjust & (table.capacity > 0)] for table in tables])
    for row in in_calm_periods.nlargest(1, "matching_degree").itertuples():
        if round(row.matching_degree, 3) > target:
            notes.append(
                f"The hub's matching degree can hide a crowded service. In {span(row.start_s, row.end_s, row.date)} "
                f"the hub is within the target, but {row.service} has {number(row.matching_degree, 3)}."
            )
    return Matching(periods, target, tuple(notes), pd.concat(tables))


@dataclass(frozen=True, eq=False, repr=False)
class Focus(Result):
    """One service in one period.

    `day` is the hub on one day, with all its services. `hub` is that day with the one `service` alone, which keeps
    its values for the `period` all day. Either hub can be passed to a function in place of a scenario.
    """

    day: Hub
    hub: Hub
    period: Period
    notes: tuple[str, ...] = ()
    stands_in_because: str = ""  # why this made-up hub takes the place of the user's in a lesson

    @property
    def service(self) -> Service:
        """The service. Its attributes are the keys of the scenario file, and `headway_s` is today's mean."""
        return self.period.services[0]

    @property
    def table(self) -> pd.DataFrame:
        """The period, the passengers who arrive in it, and the transfers who want this service."""
        period = self.period
        row = {"start_s": period.start_s, "end_s": period.end_s, "passengers": period.passengers}
        return pd.DataFrame([{**row, "transfers_to_this_service": period.demand}])

    @property
    def summary(self) -> str:
        """Which service and period these are."""
        words = f"{self.day.scenario.name}: {self.service.name}, {self.period.when}"
        if len(self.day.services) > 1:
            words += f". This is one of the hub's {len(self.day.services)} services"
        if self.stands_in_because:
            return f"This lesson uses a made-up hub, since {self.stands_in_because}. {words}."
        return f"{words}."

    def content(self) -> dict[str, object]:
        return {"table": self.table}

    def _draw(self, axes: "figures.Axes") -> None:
        figures.arrivals(axes, self.day.arrivals, (self.period.start_s, self.period.end_s))


def why_no_lesson(focus: Focus, needs_trains: bool) -> str:
    """Why a chapter's plain formulas would fail on this service and period. Empty if they would not."""
    period, line = focus.period, focus.service
    ((headway_s, dwell_s),) = period.today
    if needs_trains and not focus.day.per_train:
        return "your hub's passengers are counted by period and not by train"
    if period.demand <= 0:
        return "nobody changes to the metro in your hub's most crowded period"
    if headway_s > period.length_s:
        return "your metro runs less than one train in the most crowded period"
    if min(dwell_s, *line.dwell_range_s) <= line.door_time_s:
        return "your metro's shortest dwell leaves no time to board"
    if places(line, dwell_s) <= 0:
        return "your metro's trains have no places in the most crowded period"
    return ""


def focus_of(day: Hub, period: Period, name: str) -> Focus:
    """Narrow a day to one period and to the service with this name."""
    service = period.service(name)
    alone = (service,)
    as_given = day.service(service.name)
    # Listed departures take no headway that could stand for values which change inside the period.
    keeps_its_periods = service.name in day.departures and changes_inside(as_given, period.start_s, period.end_s)
    scenario = day.scenario.model_copy(update={"services": (as_given,) if keeps_its_periods else alone})
    departures = {key: times_s for key, times_s in day.departures.items() if key == service.name}
    arrivals = day.arrivals.drop(columns=capacity_columns(day.arrivals))  # its headway already yields its part
    hub = replace(day, scenario=scenario, arrivals=arrivals, departures=departures, notes=day.labels, is_edited=True)
    return Focus(day, hub, replace(period, services=alone), day.labels)
