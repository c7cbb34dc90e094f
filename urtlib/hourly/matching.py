"""The matching degree: transfer demand over metro capacity, period by period (the paper's Eq. 4 to 7, Table 5)."""

from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import pandas as pd

from urtlib import method
from urtlib.core.clock import span
from urtlib.core.current_timetable import todays_capacity
from urtlib.core.errors import InputError
from urtlib.core.hub import Hub, halves
from urtlib.core.results import Result
from urtlib.core.timeofday import average
from urtlib.core.words import count, number
from urtlib.figures import figures
from urtlib.hourly.counting import bursts, count_periods, count_windows

if TYPE_CHECKING:
    from matplotlib.axes import Axes


@dataclass(frozen=True, repr=False)
class Matching(Result):
    """The matching degree of each period.

    `periods` has `date`, `start_s`, `end_s`, `passengers` (off mainline trains), `demand` (those bound for the
    services), `capacity`, `matching_degree`, `grade` and `adjust`. With a window, a period starts at every arrival,
    and `burst` marks the worst of each overlapping group that is to be adjusted.
    """

    periods: pd.DataFrame
    target: float
    notes: tuple[str, ...] = ()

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
        """The periods; the bursts for a window; how often each period falls short for many days."""
        if "burst" in self.periods:
            return self.short if len(self.short) else self.periods.loc[[self.worst.name]].drop(columns="burst")
        return self.how_often if self.periods.date.nunique() > 1 else self.periods

    @property
    def summary(self) -> str:
        """How many periods fall short, and the worst."""
        worst, short = self.worst, self.short
        kind = "burst" if "burst" in self.periods else "period"
        if short.empty:
            found = f"No {kind} is"
        elif len(short) == 1:
            found = f"1 {kind} is"
        else:
            found = f"{count(len(short), kind)} are"
        when = span(worst.start_s, worst.end_s, worst.date if self.periods.date.nunique() > 1 else "")
        level = f"the highest is {when}, at {number(worst.matching_degree, 3)}"
        if closed := (short.capacity == 0).sum():
            level = f"in {closed:,} of them, such as {when}, the metro has no capacity at all"
        return f"{found} above the target matching degree of {self.target:g}; {level}."

    def content(self) -> dict[str, object]:
        return {"periods": self.periods}

    def _draw(self, axes: "Axes") -> None:
        figures.matching(axes, self.periods, self.table, self.target)


def match_periods(hub: Hub, window_s: int | None = None) -> pd.DataFrame:
    """`Matching.periods`: for clock hours, the table's own periods, or a window that opens at each arrival.

    With a window, the metro's side is later by the walk.
    """
    options = hub.scenario.arrivals
    rows = count_windows(hub, window_s) if window_s else count_periods(hub)
    walk_s = options.walk_s if window_s else 0.0
    start_s, end_s = rows.start_s.to_numpy(), rows.end_s.to_numpy()
    share = sum(average(service, lambda now: now.share, start_s, end_s) for service in hub.services)
    capacity = sum(todays_capacity(hub, service, start_s + walk_s, end_s + walk_s) for service in hub.services)
    if "capacity" in rows:  # a capacity that the table gives is used in place of the computed one
        capacity = rows.pop("capacity").fillna(pd.Series(capacity))

    rows["passengers"] = rows.passengers.clip(lower=0)
    rows["demand"] = method.transfers(rows.passengers, options.transfer_share, share)
    rows["capacity"] = capacity
    rows["matching_degree"] = method.matching_degree(rows.demand, rows.capacity)
    rows["grade"] = method.grade(rows.matching_degree)
    rows["adjust"] = rows.matching_degree > hub.scenario.objective.target + 1e-12
    if window_s:
        rows["burst"] = bursts(rows)
    return rows


def worst_first(periods: pd.DataFrame) -> pd.DataFrame:
    """Periods from the highest matching degree down; among equals, from the most passengers."""
    return periods.sort_values(["matching_degree", "passengers"], ascending=False, kind="stable")


def worst_date(hub: Hub) -> str:
    """The day with the most demand beyond the target, or else the day of the worst period."""
    rows = match_periods(hub)
    beyond = (rows.demand - hub.scenario.objective.target * rows.capacity).clip(lower=0).groupby(rows.date).sum()
    return str(beyond.idxmax() if beyond.max() > 0 else worst_first(rows).date.iloc[0])


def matching_of(hub: Hub, window_min: float | None = None) -> Matching:
    """Match a hub's periods, or its windows of so many minutes."""
    target, notes = hub.scenario.objective.target, hub.notes
    if window_min is None:
        return Matching(match_periods(hub), target, notes)
    if not 1 <= window_min <= 1440:
        raise InputError(f"A window of {window_min:g} minutes cannot be used. Give 1 to 1440.")
    if not hub.per_train:
        notes += ("The counts are by period, so bursts inside a period cannot be seen. Give a row per train.",)
    return Matching(match_periods(hub, round(window_min * 60)), target, notes)


def worst_day(hub: Hub) -> Hub:
    """The hub itself if it has one day; otherwise its worst day, with a note. A day that is to judge is passed over."""
    if len(hub.dates) == 1:
        return hub
    candidates, which = hub, "the worst"
    if hub.history is not None:
        is_judged = hub.arrivals.date.isin(halves(hub.history.date).judged)
        if is_judged.any() and not is_judged.all():
            candidates, which = replace(hub, arrivals=hub.arrivals[~is_judged]), "the worst that is not kept to judge"
    date = worst_date(candidates)
    note = f"The arrivals cover {len(hub.dates)} days; this is {which}, {date}. Set date to choose another."
    return replace(hub.on(date), notes=(*hub.notes, note))
