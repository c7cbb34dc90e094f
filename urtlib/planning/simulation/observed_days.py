"""Set a history of actual arrivals beside the timetable, and turn its days into crowds."""

import math
from collections.abc import Sequence
from dataclasses import replace
from statistics import NormalDist

import numpy as np
import pandas as pd

from urtlib.hub import Hub, InputError, Service, count, halves, some
from urtlib.planning.simulation.arrival_curve import Crowds, crowds

LEAST_SEEN = 0.8  # the share of the timetable's trains that the history must list
_LEAST_KNOWN = 0.5  # the share of the history's rows that must be in the timetable
SLOT = ["minute", "nth"]  # the columns that identify one train from day to day
FRIDAY = 4


class History:
    """A one-day hub's history. A train is known by the minute at which it is due, and its place among those due then.

    `rows` has every train of every day: `date`, `train`, the scheduled `time_s` and `end_s`, `delay_s` and
    `passengers`. A train that did not come has no passengers, and no delay.
    """

    def __init__(self, hub: Hub):
        assert hub.history is not None
        self.hub = hub
        self.idle = sorted(set(hub.history.date) - set(hub.history.date[hub.history.delay_s.notna()]))
        self.learned, self.judged = (sorted(set(half) - set(self.idle)) for half in halves(hub.history.date))
        if min(len(self.learned), len(self.judged)) < 2:
            raise InputError(
                f"The history has no actual time on {count(len(self.idle), 'date')} ({some(self.idle, 3)}), which "
                "leaves too few to learn from or to judge on. Fill them in, or delete those dates."
            )
        self.has_counts = bool(hub.history.passengers[hub.history.date.isin(self.learned)].notna().any())

        timetable = with_slots(hub.arrivals)
        timetable["length_s"] = timetable.end_s - timetable.time_s
        usual = timetable[[*SLOT, "length_s"]].assign(usual_load=timetable.passengers)
        rows = with_slots(hub.history).merge(usual, how="left", on=SLOT)
        self.is_known = rows.usual_load.notna()
        self.is_learned, self.is_judged = rows.date.isin(self.learned), rows.date.isin(self.judged)
        self.unseen = _without(timetable, rows[self.is_learned], SLOT)
        self._check_fit()

        load = rows.passengers.fillna(rows.usual_load).fillna(timetable.passengers.mean())
        rows["passengers"] = load.where(rows.delay_s.notna(), 0)
        rows["end_s"] = rows.time_s + rows.length_s.fillna(timetable.length_s.min())
        on_time = self.unseen.drop(columns="date").merge(rows[["date"]].drop_duplicates(), how="cross")
        on_time = _without(on_time, rows, ["date", *SLOT]).assign(delay_s=0.0)
        everyone = pd.concat([rows, on_time]) if len(on_time) else rows
        self.rows = everyone[["date", "train", "time_s", "end_s", "delay_s", "passengers", *SLOT]]

    def _check_fit(self) -> None:
        trains = len(self.hub.arrivals)
        known = self.is_known[self.is_learned].mean()
        if len(self.unseen) > (1 - LEAST_SEEN) * trains or known < _LEAST_KNOWN:
            raise InputError(
                f"The history does not fit the timetable. On its first {len(self.learned)} dates, it has "
                f"{trains - len(self.unseen):,} of the timetable's {count(trains, 'train')} at their scheduled minute, "
                f"and {known:.0%} of its own rows are in the timetable. Give both for the same station, hours and "
                "season; or remove file, and the history stands in for it."
            )

    @property
    def new_share(self) -> float:
        """The share of the judged days' trains that are not in the timetable."""
        return (~self.is_known[self.is_judged]).mean()

    @property
    def listed_share(self) -> float:
        """The share of the timetable's trains that an average judged day lists."""
        return self.is_known[self.is_judged].sum() / len(self.judged) / (len(self.hub.arrivals) - len(self.unseen))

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


def with_slots(rows: pd.DataFrame) -> pd.DataFrame:
    """Add the `minute` at which each train is due, and which `nth` of that date's trains it is then."""
    slotted = rows.assign(minute=(rows.time_s // 60).astype(int))
    return slotted.assign(nth=slotted.groupby(["date", "minute"]).cumcount())


def weekdays(dates: pd.Series) -> pd.Series:
    """0 for Monday; -1 where there is no date."""
    return pd.to_datetime(dates, format="%Y-%m-%d").dt.day_of_week.fillna(-1).astype(int)


def _without(rows: pd.DataFrame, others: pd.DataFrame, key: list[str]) -> pd.DataFrame:
    return rows[~pd.MultiIndex.from_frame(rows[key]).isin(pd.MultiIndex.from_frame(others[key]))]
