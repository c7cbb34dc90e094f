"""Where a shifted trip overtakes another, or comes too close to it, anywhere along its run."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import pandas as pd

from urtlib.core.clock import clock
from urtlib.core.words import count, some
from urtlib.export.changes import Change
from urtlib.readers import trips
from urtlib.readers.calendars import Calendar, Day
from urtlib.readers.feed import Feed
from urtlib.readers.stations import served


class _Conflict(NamedTuple):
    time_s: float
    stop_id: str
    first: str  # trip ids, in the order in which the two set out
    second: str
    gap_s: float | None  # None if the second overtakes the first


def conflicts(feed: Feed, day: Day, change: Change, shortest_s: int) -> list[str]:
    """Notes on the new conflicts between trains that run the same way through the same stops."""
    found = sorted(_find(_new_day(feed, day, change), shortest_s), key=lambda conflict: conflict.time_s)

    def where(conflict: _Conflict) -> str:
        return f"{feed.stops.stop_name.get(conflict.stop_id) or conflict.stop_id} at {clock(conflict.time_s)}"

    notes = []
    if passing := [f"{each.second} passes {each.first} by {where(each)}" for each in found if each.gap_s is None]:
        notes.append(
            f"shifted trips overtake {count(len(passing), 'time')}: {some(passing, 5)}. "
            "Unless there is a track to pass on, raise the shortest headway in headway_range_s."
        )
    if close := [each for each in found if each.gap_s is not None]:
        worst = min(close, key=lambda conflict: conflict.gap_s or 0)
        notes.append(
            f"{count(len(close), 'pair')} of trains come closer than today, and than {shortest_s} s. The closest are "
            f"{worst.first} and {worst.second}, {worst.gap_s:.0f} s apart at {where(worst)}."
        )
    return notes


def _new_day(feed: Feed, day: Day, change: Change) -> pd.DataFrame:
    """The calls of the copies, and of the trains that share their stops: a row for each `run` and stop, in order."""
    shifted = trips.stop_times(feed, change.copies.trip_id.unique())
    sharing = served(feed, shifted.stop_id.unique()).drop_duplicates("trip_id")
    sharing = sharing[sharing.vehicle.isin(feed.trips.vehicle[change.copies.trip_id])]
    running = Calendar(feed, sharing.service_id).running(day, days_before=1)
    others = sharing[["trip_id", "service_id"]].merge(running, on="service_id")
    others = others[~_keys(others).isin(_keys(change.retired))]
    times = trips.stop_times(feed, {*others.trip_id, *change.copies.trip_id})
    others = others.merge(trips.runs(feed, times), on="trip_id")

    offsets_s = [day.offset_s(feed, date) for date in change.copies.service_date]
    runs = pd.concat([change.copies.assign(offset_s=offsets_s), others.assign(moved_s=0, new_id=others.trip_id)])
    runs = runs[["trip_id", "new_id", "moved_s"]].assign(later_s=runs.shift_s + runs.offset_s, run=range(len(runs)))
    calls = runs.merge(times[["trip_id", "stop_id", "arrival_s", "departure_s"]].assign(row=times.index), on="trip_id")
    calls["arrival_s"] += calls.later_s
    calls["departure_s"] += calls.later_s
    calls = calls[calls.stop_id.isin(shifted.stop_id) & calls.arrival_s.notna()]
    return calls.sort_values(["run", "row"]).drop_duplicates(["run", "stop_id"])  # of a loop, the first time round


def _keys(rows: pd.DataFrame) -> pd.MultiIndex:
    return pd.MultiIndex.from_frame(rows[["trip_id", "service_date"]])


def _find(calls: pd.DataFrame, shortest_s: int) -> Iterator[_Conflict]:
    """Compare each moved run with those under way at the same time. The tables have a row a run and a column a stop."""
    stop_ids = pd.Index(calls.stop_id.unique())
    runs = calls.groupby("run").agg(
        name=("new_id", "first"),
        moved_s=("moved_s", "first"),
        start_s=("arrival_s", "min"),
        end_s=("departure_s", "max"),
    )
    arrivals, departures, order = (
        calls.pivot(index="run", columns="stop_id", values=values)[stop_ids].to_numpy(float)
        for values in ("arrival_s", "departure_s", "row")
    )
    names, moved_s, start_s, end_s = (runs[column].to_numpy() for column in runs)
    for run in np.flatnonzero(moved_s):
        own_stops = np.argsort(order[run])[: np.isfinite(order[run]).sum()]
        meanwhile = (start_s < end_s[run] + shortest_s) & (end_s > start_s[run] - shortest_s)
        not_yet_compared = (moved_s == 0) | (np.arange(len(runs)) > run)
        for other in np.flatnonzero(meanwhile & not_yet_compared & (moved_s != moved_s[run])):
            shared = own_stops[np.isfinite(order[other, own_stops])]
            if len(shared) < 2 or order[other, shared[0]] > order[other, shared[-1]]:
                continue  # it crosses, or runs the other way
            # At each shared stop, an arrival and then a departure.
            ours_s, theirs_s = (
                np.column_stack([arrivals[n, shared], departures[n, shared]]).ravel() for n in (run, other)
            )
            lead_s = theirs_s - ours_s
            if np.abs(lead_s).min() >= shortest_s and lead_s.min() * lead_s.max() > 0:
                continue
            we_lead = lead_s[np.argmax(lead_s != 0)] >= 0
            pair = (names[run], names[other]) if we_lead else (names[other], names[run])
            behind = lead_s < 0 if we_lead else lead_s > 0
            closest = np.abs(lead_s).argmin()
            todays_lead_s = lead_s[closest] + moved_s[run] - moved_s[other]
            if behind.any():
                event = behind.argmax()
                yield _Conflict(min(ours_s[event], theirs_s[event]), stop_ids[shared[event // 2]], *pair, None)
            elif abs(lead_s[closest]) < abs(todays_lead_s):
                yield _Conflict(ours_s[closest], stop_ids[shared[closest // 2]], *pair, abs(lead_s[closest]))
