"""A feed's trips as stops and seconds. A trip's fault is recorded, not raised: the trip may never be needed."""

import datetime as dt
import re
from collections.abc import Iterable
from functools import lru_cache

import numpy as np
import pandas as pd

from urthub.gtfs.calendar import Calendar
from urthub.gtfs.feed import Feed, with_columns
from urthub.model import DAY, HOUR, InputError, count

MAX_REPEATS, MAX_REPEATED_STOP_TIMES = 200_000, 2_000_000  # from frequencies.txt, over all the trips that are needed

_COLUMNS = """trip_id stop_id stop_sequence arrival_time departure_time pickup_type drop_off_type shape_dist_traveled
    start_pickup_drop_off_window"""
_TIME = re.compile(r"\s*(\d{1,3}):([0-5]\d)(?::([0-5]\d)(?:\.0+)?)?\s*")
_LEAST_WRAP_S = 6 * HOUR  # a time this much earlier than the one before is on the next day, and not just a slip
_NO_TIME = -1


def gtfs_seconds(cells: pd.Series) -> np.ndarray:
    """H:MM:SS as seconds; NaN for a blank, and -1 for what is no time."""
    codes, texts = pd.factorize(cells)
    return np.array(list(map(_seconds, texts.tolist())), dtype=float)[codes]


@lru_cache(maxsize=20_000)
def _seconds(text: str) -> float:
    if found := _TIME.fullmatch(text):
        return int(found[1]) * HOUR + int(found[2]) * 60 + int(found[3] or 0)
    return _NO_TIME if text.strip() else np.nan


def stop_times_of(feed: Feed, trips: Iterable[str]) -> pd.DataFrame:
    """The trips' rows of stop_times.txt, each trip from its first stop to its last.

    Added are `trip` (a number), `arrival_s`, `departure_s`, whether they were `interpolated` or `wrapped`, and any
    `fault` of the row.
    """
    rows = with_columns(feed.stop_times.of_trips(trips), _COLUMNS)
    trip, order = pd.factorize(rows.trip_id)[0], _numbers(rows.stop_sequence)
    in_order = np.lexsort([order, trip])
    if ((np.diff(trip[in_order]) == 0) & (np.diff(order[in_order]) == 0)).any():  # some rows may be there twice
        in_order = in_order[~rows.duplicated(["trip_id", "stop_sequence", "stop_id"]).to_numpy()[in_order]]
    rows, trip, order = rows.take(in_order).reset_index(drop=True), trip[in_order], order[in_order]
    times = np.column_stack([gtfs_seconds(rows.arrival_time), gtfs_seconds(rows.departure_time)])

    fault = np.full(len(rows), "", dtype=object)
    for row, side in np.argwhere(times == _NO_TIME):
        text = rows[["arrival_time", "departure_time"][side]][row]
        fault[row] = f"stop_times.txt, trip {rows.trip_id[row]!r}: {text!r} is not a time. Write it like 07:05:00."
    for row in np.flatnonzero(np.isnan(order)):
        fault[row] = f"stop_times.txt, trip {rows.trip_id[row]!r}: stop_sequence is no number. Number its stops."
    times[times == _NO_TIME] = np.nan

    times, wrapped = _unwrapped(times, trip)
    times = np.where(np.isnan(times), times[:, ::-1], times)  # where one time is given, it stands for both
    blank = np.isnan(times[:, 0])
    rows["trip"] = trip
    rows["arrival_s"], rows["departure_s"] = times.T
    if blank.any():
        rows.loc[blank, "arrival_s"] = rows.loc[blank, "departure_s"] = _interpolated(rows)
    return rows.assign(interpolated=blank, wrapped=wrapped, fault=pd.Series(fault, dtype=object))


def _frequencies(feed: Feed, trip_ids: pd.Series) -> pd.DataFrame:
    """Some trips' rows of frequencies.txt: `trip_id`, `start_s`, `headway_s`, `how_many` repeats, and any `fault`."""
    rows = feed.frequencies[feed.frequencies.trip_id.isin(trip_ids)]
    start, end, headway = gtfs_seconds(rows.start_time), gtfs_seconds(rows.end_time), _numbers(rows.headway_secs)
    is_sound = (start >= 0) & (end >= 0) & (headway >= 1) & np.isfinite(headway)
    end = np.where(start - end >= _LEAST_WRAP_S, end + DAY, end)
    is_sound &= end >= start
    start, headway = np.where(is_sound, start, np.nan), np.where(is_sound, headway, 1)
    how_many = np.fmax(np.ceil((end - start) / headway), 1).astype(int)  # a faulty row makes one, to carry its fault
    advice = "needs two times in order and a headway above 0. Correct it."
    faults = np.where(is_sound, "", [f"frequencies.txt, row {number}: {advice}" for number in rows.index])
    return rows[["trip_id"]].assign(start_s=start, headway_s=headway, how_many=how_many, fault=faults)


def runs_a_day(feed: Feed, trip_ids: pd.Series) -> pd.Series:
    """How many times each trip runs. The repeats are only counted, so there is no limit on them."""
    repeats = _frequencies(feed, trip_ids).drop_duplicates().groupby("trip_id").how_many.sum()
    return trip_ids.map(repeats).fillna(1)


def _repeats(feed: Feed, trip_ids: pd.Series) -> pd.DataFrame:
    """When each repeat begins: `trip_id`, `start_s`, `fault`. `trip_ids` names a trip once for each of its stops."""
    rows = _frequencies(feed, trip_ids)
    stop_times = rows.how_many * rows.trip_id.map(trip_ids.value_counts())
    if rows.how_many.sum() > MAX_REPEATS or stop_times.sum() > MAX_REPEATED_STOP_TIMES:
        raise InputError(
            f"{feed.name}, frequencies.txt: makes {count(rows.how_many.sum(), 'repeat')} with {stop_times.sum():,} "
            f"stop times, and row {stop_times.idxmax()} makes the most. The limit is {MAX_REPEATS:,} repeats and "
            f"{MAX_REPEATED_STOP_TIMES:,} stop times. Correct that row's times and headway_secs, or cut the feed down "
            "to the routes that serve the hub."
        )
    repeats = rows.loc[rows.index.repeat(rows.how_many)]
    repeats["start_s"] += repeats.groupby(level=0).cumcount() * repeats.headway_s
    return repeats[["trip_id", "start_s", "fault"]].drop_duplicates()


def runs_of(feed: Feed, times: pd.DataFrame) -> pd.DataFrame:
    """A row for each time in a service day that a trip runs, with its `trip_id` and any `fault`.

    A repeat in frequencies.txt runs `run_offset_s` after the trip's stop times. For any other trip that is 0.
    """
    is_first = np.diff(times.trip, prepend=-1) != 0
    runs = times.loc[is_first, ["trip_id", "departure_s", "fault"]].assign(run_offset_s=0.0)
    faulty = times[times.fault.to_numpy() != ""]
    if len(faulty):
        runs["fault"] = runs.trip_id.map(faulty.groupby("trip_id").fault.first()).fillna("")
    if len(feed.frequencies):
        runs = runs.merge(_repeats(feed, times.trip_id), on="trip_id", how="left", suffixes=("", "_in_repeats"))
        is_repeated = runs.fault_in_repeats.notna()
        runs["run_offset_s"] = (runs.start_s - runs.departure_s).where(is_repeated, 0)
        runs["fault"] = runs.fault.mask(is_repeated & (runs.fault == ""), runs.fault_in_repeats)
    return runs[["trip_id", "run_offset_s", "fault"]]


def calls_at(feed: Feed, stops: list[str], trips: Iterable[str]) -> pd.DataFrame:
    """The `_calls` of some trips at these stops, with a row for each time that a trip runs."""
    rows = stop_times_of(feed, set(trips))
    return _calls(feed, stops, rows).merge(runs_of(feed, rows), on="trip_id")


def trips_on(feed: Feed, stops: list[str], trips: pd.DataFrame, date: dt.date) -> pd.DataFrame:
    """The `_calls` of those trips that the feed files under one date. A trip's repeats are not listed."""
    running = Calendar(feed, trips.service_id).services_on(date)
    return _calls(feed, stops, stop_times_of(feed, set(trips.trip_id[trips.service_id.isin(running)])))


def _calls(feed: Feed, stops: list[str], rows: pd.DataFrame) -> pd.DataFrame:
    """The calls at these stops among some trips' stop times, with the columns of `Feed.trips`.

    A call `is_arrival` if it comes from elsewhere and sets down, and `is_departure` if it picks up and goes elsewhere.
    `way_in` and `way_out` are the two stops on either side, the nearer first, each with the running time.
    """
    here = rows[rows.stop_id.isin(stops)]
    trip, stop_id = rows.trip.to_numpy(), rows.stop_id.to_numpy()
    arrival_s, departure_s = rows.arrival_s.to_numpy(), rows.departure_s.to_numpy()

    def way(row: int, step: int) -> tuple[tuple[str, float], ...]:
        beside = [n for n in (row + step, row + 2 * step) if 0 <= n < len(trip) and trip[n] == trip[row]]
        return tuple((stop_id[n], arrival_s[max(n, row)] - departure_s[min(n, row)]) for n in beside)

    way_in, way_out = ([way(row, step) for row in here.index] for step in (-1, 1))
    previous = np.array([each[0][0] if each else "" for each in way_in], object)
    following = np.array([each[0][0] if each else "" for each in way_out], object)
    no_other_station = ["", *stops]
    is_unordered = np.isin(trip[here.index], trip[np.isnan(_numbers(rows.stop_sequence))])  # so any call may count
    comes_in = ~np.isin(previous, no_other_station) | is_unordered
    goes_on = ~np.isin(following, no_other_station) | is_unordered
    about = {
        "previous_stop": previous,
        "next_stop": following,
        "way_in": pd.Series(way_in, here.index, object),
        "way_out": pd.Series(way_out, here.index, object),
        "is_on_demand": here.start_pickup_drop_off_window != "",
        "is_arrival": comes_in & (here.drop_off_type != "1"),
        "is_departure": goes_on & (here.pickup_type != "1"),
        "runs_backwards": np.array([bool(each) and each[0][1] < 0 for each in way_in], bool),
    }
    kept = ("trip_id", "stop_id", "arrival_s", "departure_s", "interpolated", "wrapped")
    as_given = {name: here[name] for name in kept}
    return pd.DataFrame(as_given | about).join(feed.trips, on="trip_id", how="inner").reset_index(drop=True)


def _numbers(column: pd.Series) -> np.ndarray:
    """NaN for what is no number. Each distinct text is converted once."""
    codes, texts = pd.factorize(column)
    return pd.to_numeric(texts, errors="coerce").to_numpy(float)[codes]


def _unwrapped(times: np.ndarray, trip: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Some feeds start again at 00:00 in the middle of a trip. Return times that run on, and which rows changed."""
    flat, owner = times.ravel().copy(), np.repeat(trip, 2)
    timed = np.flatnonzero(~np.isnan(flat))
    same_trip = np.diff(owner[timed]) == 0
    if not (same_trip & (np.diff(flat[timed]) < 0)).any():
        return times, np.zeros(len(times), bool)

    # A 00:00:00 with the same day's times on both sides of it stands for a blank.
    others = pd.Series(flat).where(flat > 0).groupby(owner)
    flat[(flat == 0) & (others.ffill() <= others.bfill())] = np.nan
    before = pd.Series(flat).groupby(owner).ffill().groupby(owner).shift()
    midnights = (before - flat >= _LEAST_WRAP_S).groupby(owner).cumsum().to_numpy()
    return (flat + midnights * DAY).reshape(-1, 2), midnights.reshape(-1, 2).any(axis=1)


def _interpolated(rows: pd.DataFrame) -> pd.Series:
    """Times for the blank stops: by distance between the timed stops around them if it is given, else evenly.

    A stop with no timed one on one side stays blank.
    """
    row, distance = rows.index.to_series(), pd.Series(_numbers(rows.shape_dist_traveled))
    timed_rows = row.where(rows.arrival_s.notna()).groupby(rows.trip)
    before, after = timed_rows.ffill(), timed_rows.bfill()
    by_distance = (distance - before.map(distance)) / (after.map(distance) - before.map(distance))
    along = by_distance.where(by_distance.between(0, 1), (row - before) / (after - before))
    leaves_s, reaches_s = before.map(rows.departure_s), after.map(rows.arrival_s)
    return leaves_s + (along * (reaches_s - leaves_s)).round()
