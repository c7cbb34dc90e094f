"""Where a shifted trip overtakes another, or comes too close to it, anywhere along its run."""

from itertools import starmap
from typing import NamedTuple

import numpy as np
import pandas as pd

from urtlib.core.clock import HOUR, clock
from urtlib.core.words import count, some
from urtlib.export.changes import Change
from urtlib.readers import trips
from urtlib.readers.calendars import Calendar, Day
from urtlib.readers.feed import Feed


class Conflict(NamedTuple):
    """Two trips, in the order in which they set out. Either the second `overtakes` by a stop, or is close there."""

    time_s: int
    stop: str
    first_trip: str
    second_trip: str
    overtakes: bool
    gap_s: int

    def __str__(self) -> str:
        place = f"{self.stop} at {clock(self.time_s)}"
        if self.overtakes:
            return f"{self.second_trip} passes {self.first_trip} by {place}"
        return f"{self.first_trip} and {self.second_trip}, {self.gap_s} s apart at {place}"


def find_conflicts(feed: Feed, day: Day, change: Change, shortest_s: int) -> list[Conflict]:
    """The new conflicts between trains that run the same way through the same stops, in order of time."""
    runs = _Runs(feed, _new_day(feed, day, change), shortest_s)
    pairs = ((run, other) for run in np.flatnonzero(runs.moved_s).tolist() for other in runs.suspects(run))
    return sorted(filter(None, starmap(runs.conflict, pairs)))


def in_words(conflicts: list[Conflict], shortest_s: int) -> list[str]:
    """A note on the overtaking, and one on the trains that come close."""
    notes = []
    if passing := [each for each in conflicts if each.overtakes]:
        notes.append(f"shifted trips overtake {count(len(passing), 'time')}: {some(passing, 3)}.")
    if close := [each for each in conflicts if not each.overtakes]:
        notes.append(
            f"trains come closer than today, and than {shortest_s} s, {count(len(close), 'time')}. "
            f"The closest are {min(close, key=lambda each: each.gap_s)}."
        )
    return notes


def _new_day(feed: Feed, day: Day, change: Change) -> pd.DataFrame:
    """The calls of the copies, and of the trains that share their stops: a row for each `run` and stop, in order."""
    shifted = trips.stop_times(feed, change.copies.trip_id.unique())
    alike = feed.trips[feed.trips.vehicle.isin(feed.trips.vehicle[change.copies.trip_id])].reset_index()
    running = Calendar(feed, alike.service_id).running(day, days_before=1)
    others = alike[["trip_id", "service_id"]].merge(running, on="service_id")
    others = others[~_keys(others).isin(_keys(change.retired))]
    times = trips.stop_times(feed, {*others.trip_id, *change.copies.trip_id})
    others = others.merge(trips.runs(feed, times), on="trip_id")

    offsets_s = [day.offset_s(feed, date) for date in change.copies.service_date]
    runs = pd.concat([change.copies.assign(offset_s=offsets_s), others.assign(moved_s=0, new_id=others.trip_id)])
    runs = runs.reset_index(drop=True)
    runs = runs[["trip_id", "new_id", "moved_s"]].assign(later_s=runs.shift_s + runs.offset_s, run=runs.index)
    start_s = runs.trip_id.map(times.groupby("trip_id").arrival_s.min()) + runs.later_s
    end_s = runs.trip_id.map(times.groupby("trip_id").departure_s.max()) + runs.later_s
    is_moved = runs.moved_s != 0
    runs = runs[(end_s > start_s[is_moved].min() - HOUR) & (start_s < end_s[is_moved].max() + HOUR)]

    times = times[times.stop_id.isin(shifted.stop_id) & times.arrival_s.notna()]
    calls = runs.merge(times[["trip_id", "stop_id", "arrival_s", "departure_s"]].assign(row=times.index), on="trip_id")
    calls["arrival_s"] += calls.later_s
    calls["departure_s"] += calls.later_s
    return calls.sort_values(["run", "row"]).drop_duplicates(["run", "stop_id"])  # of a loop, the first time round


def _keys(rows: pd.DataFrame) -> pd.MultiIndex:
    return pd.MultiIndex.from_frame(rows[["trip_id", "service_date"]])


class _Runs:
    """The day's trains as tables with a row a run and a column a stop; NaN where a run does not call."""

    def __init__(self, feed: Feed, calls: pd.DataFrame, shortest_s: int):
        self.shortest_s = shortest_s
        run, stop = pd.factorize(calls.run)[0], pd.factorize(calls.stop_id)[0]
        self.stops = [feed.stops.stop_name.get(stop_id) or stop_id for stop_id in calls.stop_id.unique()]
        self.names = calls.drop_duplicates("run").new_id.tolist()
        self.moved_s = calls.drop_duplicates("run").moved_s.to_numpy()
        self.order = np.full((len(self.names), len(self.stops)), np.nan)
        self.order[run, stop] = calls.row
        self.times_s = np.full((*self.order.shape, 2), np.nan)  # an arrival and a departure
        self.times_s[run, stop] = calls[["arrival_s", "departure_s"]]
        self.start_s = calls.arrival_s.groupby(run).min().to_numpy()
        self.end_s = calls.departure_s.groupby(run).max().to_numpy()

    def _stops_of(self, run: int) -> np.ndarray:
        return np.argsort(self.order[run])[: np.isfinite(self.order[run]).sum()]  # NaN sorts last

    def suspects(self, run: int) -> np.ndarray:
        """The runs that are not well ahead of a moved one, or well behind it, at every stop that they share."""
        stops = self._stops_of(run)
        meanwhile = (self.start_s < self.end_s[run] + self.shortest_s) & (
            self.end_s > self.start_s[run] - self.shortest_s
        )
        not_yet_compared = (self.moved_s == 0) | (np.arange(len(self.names)) > run)
        others = np.flatnonzero(meanwhile & not_yet_compared & (self.moved_s != self.moved_s[run]))
        leads_s = self.times_s[np.ix_(others, stops)] - self.times_s[run, stops]
        is_near = (leads_s < self.shortest_s).any(axis=(1, 2)) & (leads_s > -self.shortest_s).any(axis=(1, 2))
        return others[is_near]

    def conflict(self, run: int, other: int) -> Conflict | None:
        """What is wrong between two runs, if they go the same way and it is worse than today."""
        stops = self._stops_of(run)
        shared = stops[np.isfinite(self.order[other, stops])]
        if self.order[other, shared[0]] >= self.order[other, shared[-1]]:
            return None
        first, second = sorted([run, other], key=lambda each: self.times_s[each, shared].ravel().tolist())
        first_s, second_s = self.times_s[first, shared].ravel(), self.times_s[second, shared].ravel()
        gaps_s = second_s - first_s
        overtakes = bool((gaps_s < 0).any())
        event = np.argmax(gaps_s < 0) if overtakes else gaps_s.argmin()
        todays_gap_s = gaps_s[event] + self.moved_s[first] - self.moved_s[second]
        if not overtakes and gaps_s[event] >= abs(todays_gap_s):
            return None
        stop = self.stops[shared[event // 2]]
        time_s, gap_s = int(second_s[event]), int(abs(gaps_s[event]))
        return Conflict(time_s, stop, self.names[first], self.names[second], overtakes, gap_s)
