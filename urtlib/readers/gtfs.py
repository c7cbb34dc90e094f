"""A station's arrivals and departures on one service day, from a GTFS feed.

The day is the feed's own service day: its trips with their times as written, past 24:00 too. The previous day's
after-midnight trips belong to that day, and are left out, so no trip is counted twice.
"""

import datetime as dt

import numpy as np
import pandas as pd

from urtlib.core.errors import InputError
from urtlib.core.scenario import Source
from urtlib.core.words import count, some
from urtlib.readers.feed import Feed
from urtlib.readers.stations import find_stops, on_routes, served


def read_arrivals(feed: Feed, source: Source, date: dt.date) -> tuple[pd.DataFrame, list[str]]:
    """Arrivals as in `Hub.arrivals`, with unknown passengers and each train's route and trip; and notes."""
    rows, notes = select(feed, source, date, "arrival")
    rows["train"] = rows.trip_short_name.where(rows.trip_short_name != "", rows.trip_id)
    rows = rows.assign(date=date.isoformat(), end_s=rows.time_s, passengers=np.nan)
    return rows[["date", "train", "time_s", "end_s", "passengers", "route", "route_id", "trip_id"]], notes


def read_departures(feed: Feed, source: Source, date: dt.date, name: str) -> tuple[np.ndarray, list[str]]:
    """A service's departure times (s), and notes."""
    rows, notes = select(feed, source, date, "departure")
    directions = set(rows.direction_id) - {""}
    if len(directions) > 1 or (not directions and rows.next_stop.nunique() > 1):
        towards = some(feed.stops.stop_name.reindex(rows.next_stop.unique()).unique())
        notes.append(
            f"{name}: its departures mix directions (next stop: {towards}), as if any train would do for any "
            "passenger. Give each direction its own service, with direction or the platform's id in stops."
        )
    return rows.time_s.to_numpy(), notes


def select(feed: Feed, source: Source, date: dt.date, kind: str) -> tuple[pd.DataFrame, list[str]]:
    """The calls that a scenario's keys pick, as arrivals or as departures, in order of `time_s`; and notes."""
    place = f"{feed.name}, {some(source.stops)}"
    notes = []
    stops = find_stops(feed, source.stops, source.routes)
    trips = served(feed, stops)
    if unknown := [route for route in source.routes if not on_routes(trips, [route]).any()]:
        known = some(trips.route.unique(), 20)
        raise InputError(f"{place}: no route {some(unknown)} calls. Set routes to some of {known}.")
    if source.routes:
        trips = trips[on_routes(trips, source.routes)]
    if source.direction is not None:
        if blank := (trips.direction_id == "").sum():
            notes.append(f"{place}: direction leaves out {count(blank, 'trip')} with a blank direction_id.")
        trips = trips[trips.direction_id == str(source.direction)]
    running = trips.trip_id[trips.service_id.isin(feed.services_on(date))]
    today = on_date(feed, calls(feed, stops, running), date, kind)
    useful = today[today[f"is_{kind}"]]
    if useful.empty:
        ever = calls(feed, stops, trips.trip_id).query(f"is_{kind}")
        if len(ever):
            raise no_service(feed, place, ever, date, kind)
        raise InputError(
            f"{place}: there is no {kind} on any date. A trip that starts here brings nobody, and one that ends here "
            "takes nobody; check stops, routes and direction, which the feed may leave blank."
        )
    if idle := len(today) - len(useful):
        why = "start here or set nobody down" if kind == "arrival" else "end here or pick nobody up"
        notes.append(f"{place}: left out {count(idle, 'call')} by trips that {why}.")
    if guessed := useful.interpolated.sum():
        notes.append(f"{place}: interpolated {count(guessed, 'blank time')}.")
    return useful.reset_index(drop=True), notes


def no_service(feed: Feed, place: str, rows: pd.DataFrame, date: dt.date, kind: str) -> InputError:
    """The error for a date on which none of these calls is made, with dates on which some are."""
    dates = feed.dates_of(set(rows.service_id))
    by_nearness = sorted(dates, key=lambda day: abs(day - date))
    nearest = sorted(by_nearness[:3])
    when = f"from {dates[0]} to {dates[-1]}; set date to one such as {some(nearest)}" if dates else "on no date"
    return InputError(f"{place}: there is no {kind} on {date}. Trains call {when}.")


def on_date(feed: Feed, rows: pd.DataFrame, date: dt.date, kind: str) -> pd.DataFrame:
    """The calls on a date, with a row for each repeat of a trip, which is `shift_s` later than its stop times."""
    rows = rows[rows.service_id.isin(feed.services_on(date))].merge(feed.frequencies, on="trip_id", how="left")
    rows["shift_s"] = (rows.start_s - rows.first_s).fillna(0).astype(int)
    rows["time_s"] = rows[f"{kind}_s"].astype(int) + rows.shift_s
    return rows.sort_values(["time_s", "trip_id"], ignore_index=True)


def calls(feed: Feed, stops: list[str], trips: pd.Series | None = None) -> pd.DataFrame:
    """The calls of some trips, or of all, at these stops, with the columns of `Feed.trips`.

    A call `is_arrival` if it comes from elsewhere and sets down, and `is_departure` if it picks up and goes elsewhere.
    """
    if trips is None:
        trips = served(feed, stops).trip_id
    rows = _in_order(feed, feed.times_of(trips.unique()))
    trip = pd.factorize(rows.trip_id)[0]
    is_first = np.diff(trip, prepend=-1) != 0
    is_last = np.diff(trip, append=-1) != 0

    arrival = feed.seconds("stop_times.txt", rows, "arrival_time")
    departure = feed.seconds("stop_times.txt", rows, "departure_time")
    arrival = np.where(np.isnan(arrival), departure, arrival)  # where one time is given, it stands for both
    departure = np.where(np.isnan(departure), arrival, departure)
    blank = np.isnan(arrival)
    open_ended = blank & (is_first | is_last)
    if open_ended.any():
        name = rows.trip_id[open_ended].iloc[0]
        raise InputError(f"{feed.name}, stop_times.txt, trip {name!r}: its first and last stop need a time. Add it.")
    if blank.any():
        arrival[blank] = departure[blank] = _interpolate(arrival, departure, _numbers(rows.shape_dist_traveled))

    here = rows.stop_id.isin(stops).to_numpy()
    was_here, will_be_here = np.roll(here, 1), np.roll(here, -1)
    table = rows[["trip_id", "stop_id"]].assign(
        next_stop=rows.stop_id.shift(-1),
        arrival_s=arrival,
        departure_s=departure,
        first_s=departure[is_first][trip],
        interpolated=blank,
        is_arrival=~is_first & ~was_here & (rows.drop_off_type != "1"),
        is_departure=~is_last & ~will_be_here & (rows.pickup_type != "1"),
    )
    return table[here].join(feed.trips, on="trip_id", how="inner").reset_index(drop=True)


def _in_order(feed: Feed, rows: pd.DataFrame) -> pd.DataFrame:
    """Stop times trip by trip, each from its first stop to its last."""
    order = _numbers(rows.stop_sequence)
    if np.isnan(order).any():
        name = rows.trip_id[np.isnan(order)].iloc[0]
        raise InputError(f"{feed.name}, stop_times.txt, trip {name!r}: stop_sequence is no number.")
    return rows.assign(order=order).sort_values(["trip_id", "order"]).drop_duplicates(["trip_id", "order"])


def _numbers(column: pd.Series) -> np.ndarray:
    """NaN for what is no number. Each distinct text is converted once."""
    codes, texts = pd.factorize(column)
    return pd.to_numeric(texts, errors="coerce").to_numpy(float)[codes]


def _interpolate(arrival: np.ndarray, departure: np.ndarray, distance: np.ndarray) -> np.ndarray:
    """Times for the blank stops: by distance between the timed stops around them if it is given, else evenly."""
    blank, timed = np.flatnonzero(np.isnan(arrival)), np.flatnonzero(~np.isnan(arrival))
    next_timed = np.searchsorted(timed, blank)
    before, after = timed[next_timed - 1], timed[next_timed]
    with np.errstate(divide="ignore", invalid="ignore"):
        by_distance = (distance[blank] - distance[before]) / (distance[after] - distance[before])
    by_stops = (blank - before) / (after - before)
    along = np.where((by_distance >= 0) & (by_distance <= 1), by_distance, by_stops)
    return departure[before] + np.round(along * (arrival[after] - departure[before]))
