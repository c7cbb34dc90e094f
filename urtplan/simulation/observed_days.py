"""Set a history of actual arrivals beside the timetable, and turn its days into crowds."""

import math
from collections.abc import Sequence
from dataclasses import replace
from statistics import NormalDist

import numpy as np
import pandas as pd

from urthub.model import Hub, InputError, Service, count, halves, some
from urthub.model.observations import LEAST_SEEN, days_like, has_only_late_trains, same_trains, with_slots, without
from urtplan.simulation.arrival_curve import Crowds, crowds

_LEAST_KNOWN = 0.5  # the share of the history's rows that must be in the timetable


class History:
    """A one-day hub's history, on the days of the same kind as that day, or on `every_day`.

    `rows` has every train of every day: `date`, `train`, the scheduled `time_s` and `end_s`, `delay_s`, `passengers`,
    and when it came as `came_s`. A train that did not come has no passengers, and no delay. Where a timetable has a
    train at a new time, `time_s` is the new time, so that the train takes its delays along.

    A train that the days learned from never list runs on time. If the history `is_partial`, like a log of late trains
    alone, then so does every train on each day that does not list it.
    """

    def __init__(self, hub: Hub, every_day: bool = False):
        assert hub.history is not None
        self.hub = hub
        log, self.notes = (hub.history, []) if every_day else days_like(hub.history, hub.dates[0])
        self.idle = sorted(set(log.date) - set(log.date[log.delay_s.notna()]))
        self.learned, self.judged = (sorted(set(half) - set(self.idle)) for half in halves(log.date))
        if min(len(self.learned), len(self.judged)) < 2:
            raise InputError(
                f"The history has no actual time on {count(len(self.idle), 'date')} ({some(self.idle, 3)}), which "
                "leaves too few to learn from or to judge on. Fill them in, or delete those dates."
            )
        self.has_counts = bool(log.passengers[log.date.isin(self.learned)].notna().any())

        timetable = hub.arrivals.reset_index(drop=True)
        rows = log.assign(position=same_trains(log, timetable), came_s=log.time_s + log.delay_s)
        self.is_known = rows.position >= 0
        self.is_learned, self.is_judged = rows.date.isin(self.learned), rows.date.isin(self.judged)
        self.unseen = timetable[~timetable.index.isin(rows.position[self.is_learned])]
        has_only_late = has_only_late_trains(log.delay_s)
        self._check_fit(may_lack_trains=has_only_late)
        self.is_partial = self._is_partial(has_only_late, every_day)

        load = rows.passengers.fillna(rows.position.map(timetable.passengers)).fillna(timetable.passengers.mean())
        rows["passengers"] = load.where(rows.delay_s.notna(), 0)
        if not hub.scenario.arrivals.history_stands_in:
            rows["time_s"] = rows.position.map(timetable.time_s).fillna(rows.time_s)
        unlisted = timetable if self.is_partial else self.unseen
        on_time = unlisted.drop(columns="date").assign(position=unlisted.index, delay_s=0.0)
        on_time = on_time.assign(came_s=on_time.time_s).merge(rows[["date"]].drop_duplicates(), how="cross")
        on_time = without(on_time, rows, ["date", "position"])
        everyone = pd.concat([rows, on_time], ignore_index=True) if len(on_time) else rows
        lengths_s = timetable.end_s - timetable.time_s  # 0, unless the arrivals are counts by period
        length_s = everyone.position.map(lengths_s).fillna(lengths_s.min())
        self.rows = with_slots(everyone.assign(end_s=everyone.time_s + length_s))

    def _check_fit(self, may_lack_trains: bool) -> None:
        trains = len(self.hub.arrivals)
        known = self.is_known[self.is_learned].mean()
        lacks_too_many = len(self.unseen) > (1 - LEAST_SEEN) * trains and not may_lack_trains
        if lacks_too_many or known < _LEAST_KNOWN:
            raise InputError(
                f"The history does not fit the timetable. On its first {len(self.learned)} dates, it has "
                f"{trains - len(self.unseen):,} of the timetable's {count(trains, 'train')}, by name or by time, "
                f"and {known:.0%} of its own rows are in the timetable. Give both for the same station, hours and "
                "season; or remove file, and the history stands in for it."
            )

    def _is_partial(self, has_only_late: bool, every_day: bool) -> bool:
        """Whether the days lack many trains, or lack some while nearly all that they list are late."""
        rows_a_day = min(self.is_learned.sum() / len(self.learned), self.is_judged.sum() / len(self.judged))
        if has_only_late:
            return bool(rows_a_day < len(self.hub.arrivals))
        may_have_weekends = every_day  # on which fewer trains run
        return bool(rows_a_day < LEAST_SEEN * len(self.hub.arrivals) and not may_have_weekends)

    @property
    def new_share(self) -> float:
        """The share of the judged days' trains that are not in the timetable."""
        return (~self.is_known[self.is_judged]).mean()

    @property
    def listed_share(self) -> float:
        """The share of the timetable's trains that an average judged day lists."""
        return self.is_known[self.is_judged].sum() / len(self.judged) / len(self.hub.arrivals)

    def crowds(self, service: Service, dates: Sequence[str]) -> Crowds:
        """The crowds as they came, with a row a date. A date with fewer trains is filled up with empty ones."""
        rows = self.rows[self.rows.date.isin(dates)]
        as_due = crowds(replace(self.hub, arrivals=rows), service)
        as_they_came = as_due.changed(rows.delay_s.fillna(0).to_numpy(), 1.0)
        day, nth = pd.Index(dates).get_indexer(rows.date), rows.groupby("date").cumcount().to_numpy()
        by_day = np.zeros((3, len(dates), nth.max() + 1))
        by_day[:, day, nth] = np.vstack(as_they_came)
        return Crowds(*by_day)

    def smoothed(self, service: Service, at_least: int) -> Crowds:
        """Copies of the learned days, each whole, and moved a little earlier or later.

        A few days show only a few of the times at which a train may come, and a timetable would fit those too closely.
        The moves are a normal kernel, as wide as Silverman's rule makes it for the scatter of one train's delays.
        """
        days = len(self.learned)
        copies = math.ceil(at_least / days)
        rows = self.rows[self.rows.date.isin(self.learned)].dropna(subset="delay_s")
        off_its_habit_s = rows.delay_s - rows.groupby("time_s").delay_s.transform("median")
        scatter_s = np.ptp(np.quantile(off_its_habit_s, [0.25, 0.75])) / 1.34
        width_s = 0.9 * scatter_s * days**-0.2
        moves_s = [width_s * NormalDist().inv_cdf((n + 0.5) / copies) for n in range(copies)]
        repeated = Crowds(*(np.tile(part, (copies, 1)) for part in self.crowds(service, self.learned)))
        return repeated.changed(np.repeat(moves_s, days)[:, None], 1.0)
