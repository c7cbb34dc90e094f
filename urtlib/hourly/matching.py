"""The matching degree: transfer demand over metro capacity, period by period (the paper's Eq. 4 to 7, Table 5)."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from urtlib.core.capacity import places
from urtlib.core.clock import DAY, HOUR, span
from urtlib.core.errors import InputError
from urtlib.core.hub import Hub
from urtlib.core.results import Result
from urtlib.core.scenario import Service
from urtlib.core.timeofday import average, in_force
from urtlib.core.words import count, number

# Table 5 leaves gaps between two-decimal bands. Here each band runs from just above the one before to its upper edge.
GRADE_EDGES = (0.37, 0.53, 0.69, 0.85, 0.90, 0.95, 1.00, 1.10)
GRADES = ("very poor", "poor", "even", "good", "very good", "good", "even", "poor", "very poor")


def matching_degree(demand: Any, capacity: Any) -> Any:
    """P (Eq. 4). It is 0 where nobody transfers, and infinite where somebody does and there is no capacity."""
    with np.errstate(divide="ignore", invalid="ignore"):
        return np.where(np.asarray(demand) > 0, np.divide(demand, capacity), 0.0)


def grade(degree: Any) -> Any:
    """Table 5's word for a matching degree."""
    return np.array(GRADES)[np.searchsorted(GRADE_EDGES, np.round(degree, 12))]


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
    def ranked(self) -> pd.DataFrame:
        """The periods from the highest matching degree down; among equals, from the most passengers."""
        return self.periods.sort_values(["matching_degree", "passengers"], ascending=False, kind="stable")

    @property
    def worst(self) -> pd.Series:
        """The period with the highest matching degree; among equals, the one with most passengers."""
        return self.ranked.iloc[0]

    @property
    def worst_date(self) -> str:
        """The day with the most demand beyond the target, or else the day of the worst period."""
        rows = self.periods
        beyond = (rows.demand - self.target * rows.capacity).clip(lower=0).groupby(rows.date).sum()
        return str(beyond.idxmax() if beyond.max() > 0 else self.worst.date)

    @property
    def short(self) -> pd.DataFrame:
        """The periods to adjust or, with a window, the bursts."""
        return self.periods[self.periods.get("burst", self.periods.adjust)].drop(columns="burst", errors="ignore")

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
        worst, short = self.worst, len(self.short)
        kind = "burst" if "burst" in self.periods else "period"
        found = f"{count(short, kind)} {'is' if short == 1 else 'are'}" if short else f"No {kind} is"
        when = span(worst.start_s, worst.end_s) + f" on {worst.date}" * (self.periods.date.nunique() > 1)
        closed = int((self.short.capacity == 0).sum())
        level = f"the highest is {when}, at {number(worst.matching_degree, 3)}"
        level = f"in {closed:,} of them, such as {when}, the metro has no capacity at all" if closed else level
        return f"{found} above the target matching degree of {self.target:g}; {level}."

    def _content(self) -> dict[str, Any]:
        return {"periods": self.periods}


def match(hub: Hub, window_min: float | None = None) -> Matching:
    """Match clock hours, the table's own periods, or sliding windows whose metro side is shifted by the walk."""
    options, target, notes = hub.scenario.arrivals, hub.scenario.objective.target, hub.notes
    if window_min is None:
        rows, shift = count_periods(hub), 0.0
    elif 1 <= window_min <= 1440:
        rows, shift = _windows(hub.arrivals, round(window_min * 60)), options.walk_s
        if not hub.per_train:
            notes += ("The counts are by period, so bursts inside a period cannot be seen. Give a row per train.",)
    else:
        raise InputError(f"A window of {window_min:g} minutes cannot be used. Give 1 to 1440.")
    rows["passengers"] = rows.passengers.clip(lower=0)
    start, end = rows.start_s.to_numpy(), rows.end_s.to_numpy()
    computed = sum(_capacity(hub, service, start + shift, end + shift) for service in hub.services)
    capacity = rows.pop("capacity").fillna(pd.Series(computed)) if "capacity" in rows else computed
    share = sum(average(service, lambda now: now.share, start, end) for service in hub.services)
    rows["demand"], rows["capacity"] = rows.passengers * options.transfer_share * share, capacity
    rows["matching_degree"] = matching_degree(rows.demand, rows.capacity)
    rows["grade"], rows["adjust"] = grade(rows.matching_degree), rows.matching_degree > target + 1e-12
    if window_min is not None:
        rows["burst"] = _bursts(rows)
    return Matching(rows, target, notes)


def count_periods(hub: Hub) -> pd.DataFrame:
    """Passengers by `date`, `start_s` and `end_s` (Eq. 5): every clock hour from a day's first train to its last."""
    rows = hub.arrivals
    if not hub.per_train:
        return rows.drop(columns="train").rename(columns={"time_s": "start_s"})
    hours = (rows.time_s // HOUR * HOUR).rename("start_s")
    ends = hours.groupby(rows.date).agg(["min", "max"])
    every = [(date, hour) for date, first, last in ends.itertuples() for hour in range(first, last + 1, HOUR)]
    table = rows.passengers.groupby([rows.date, hours]).sum().reindex(every, fill_value=0).reset_index()
    table.insert(2, "end_s", table.start_s + HOUR)
    return table


def _capacity(hub: Hub, service: Service, start: np.ndarray, end: np.ndarray) -> np.ndarray:
    """U (Eq. 6 and 7) under today's timetable."""
    times = hub.departures.get(service.name)
    if times is None:
        return average(service, lambda now: places(now, now.dwell_s) / now.headway_s, start, end) * (end - start)
    total = np.append(0, np.cumsum(in_force(service, lambda now: places(now, now.dwell_s), times)))
    return total[np.searchsorted(times, end)] - total[np.searchsorted(times, start)]


def _windows(arrivals: pd.DataFrame, length_s: int) -> pd.DataFrame:
    start = arrivals.time_s.to_numpy() + pd.factorize(arrivals.date)[0] * 4 * DAY  # days laid end to end
    end, total = start + (arrivals.end_s - arrivals.time_s).to_numpy(), np.append(0, np.cumsum(arrivals.passengers))

    def before(times: np.ndarray) -> np.ndarray:
        if (start == end).all():
            return total[np.searchsorted(start, times)]
        return np.interp(times, np.column_stack([start, end]).ravel(), np.repeat(total, 2)[1:-1])

    rows = pd.DataFrame({"date": arrivals.date, "start_s": arrivals.time_s, "end_s": arrivals.time_s + length_s})
    rows["passengers"] = np.round(before(start + length_s) - before(start), 6)
    return rows.drop_duplicates(["date", "start_s"], ignore_index=True)


def _bursts(rows: pd.DataFrame) -> np.ndarray:
    """Take windows from the worst down, leaving out any that overlaps one already taken."""
    start = rows.start_s.to_numpy() + pd.factorize(rows.date)[0] * 4 * DAY
    length = (rows.end_s - rows.start_s).iloc[0]
    first, last = np.searchsorted(start, start - length, side="right"), np.searchsorted(start, start + length)
    free, burst = rows.adjust.to_numpy(copy=True), np.zeros(len(rows), dtype=bool)
    for n in np.lexsort((-rows.passengers, -rows.matching_degree)):
        if free[n]:
            burst[n], free[first[n] : last[n]] = True, False
    return burst


def worst_day(hub: Hub) -> Hub:
    """The hub itself if it has one day; otherwise its worst day, with a note."""
    if len(hub.dates) == 1:
        return hub
    date = match(hub).worst_date
    note = f"The arrivals cover {len(hub.dates)} days; this is the worst, {date}. Set date to choose another."
    return replace(hub.on(date), notes=(*hub.notes, note))
