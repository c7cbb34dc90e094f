"""A station's arrivals and departures on one day, from a GTFS feed, on the metro's clock."""

from typing import Literal

import numpy as np
import pandas as pd

from urtlib.core.clock import DAY, clock
from urtlib.core.errors import InputError
from urtlib.core.scenario import Source
from urtlib.core.words import some
from urtlib.readers.calendars import Calendar, Day
from urtlib.readers.coupling import number_the_trains, through_running_notes
from urtlib.readers.feed import Feed
from urtlib.readers.modes import MAINLINE
from urtlib.readers.remarks import clock_notes, idle_call_notes, repair_notes, unknown_trip_notes
from urtlib.readers.stations import find_stops, on_routes, trips_calling_at
from urtlib.readers.trips import calls_at, gtfs_seconds

Kind = Literal["arrival", "departure"]

_LONGEST_RUN_DAYS = 7


def read_feed_arrivals(feed: Feed, source: Source, day: Day) -> tuple[pd.DataFrame, list[str]]:
    """Arrivals as in `Hub.arrivals`, with unknown passengers; and notes. A row is a trip, of the train `unit`."""
    rows, notes = select_calls(feed, source, day, "arrival")
    rows["train"] = rows.trip_short_name.where(rows.trip_short_name != "", rows.trip_id)
    rows = rows.assign(date=day.date.isoformat(), end_s=rows.time_s, passengers=np.nan)
    return rows[["date", "train", "time_s", "end_s", "passengers", "route", "route_id", "trip_id", "unit"]], notes


def read_feed_departures(feed: Feed, source: Source, day: Day, name: str) -> tuple[pd.DataFrame, list[str]]:
    """A service's departures as from `select`, and notes. A row is a trip, of the train `unit`."""
    rows, notes = select_calls(feed, source, day, "departure")
    directions = set(rows.direction_id) - {""}
    name_of = feed.stops.stop_name
    next_stops = [name_of.get(stop, stop) for stop in rows.next_stop.unique()]
    previous_stops = {name_of.get(stop, stop) for stop in rows.previous_stop.unique()}
    goes_both_ways = len(previous_stops.intersection(next_stops)) > 1  # whatever direction_id says
    if len(directions) > 1 or goes_both_ways or (not directions and len(next_stops) > 1):
        notes.append(
            f"{name}: its departures mix directions (next stop: {some(dict.fromkeys(next_stops))}), as if any "
            "train would do for any passenger. Give each direction its own service, with direction or the "
            "platform's id in stops."
        )
    return rows, notes


def select_calls(feed: Feed, source: Source, day: Day, kind: Kind) -> tuple[pd.DataFrame, list[str]]:
    """The day's calls that a scenario's keys pick, in order of `time_s`; and notes."""
    place = f"{feed.name}, {some(source.stops)}"
    stops = find_stops(feed, source.stops, source.routes)
    here = trips_calling_at(feed, stops)
    if unknown := [route for route in source.routes if not on_routes(here, [route]).any()]:
        known = some(here.route.unique(), 20)
        raise InputError(f"{place}: no route {some(unknown)} calls. Set routes to some of {known}.")
    picked = here[is_picked(source, here)]
    calls = calls_around(feed, stops, picked, day, kind)
    today = calls[calls.is_today]
    useful = today[today[f"is_{kind}"] & ~today.is_on_demand]
    check_trips(feed, useful)
    if useful.empty:
        check_other_dates(feed, stops, picked, day, kind)
        if unknown_trips := unknown_trip_notes(feed, stops, picked):
            raise InputError(f"{place}: there is no {kind} on any date, having {unknown_trips[0]}")
        raise InputError(
            f"{place}: there is no timed {kind} on any date. A trip that starts here brings nobody, and one that ends "
            "here takes nobody; check stops, routes and direction, which the feed may leave blank."
        )

    useful = useful.astype({"time_s": int, "run_offset_s": int}).sort_values(["time_s", "trip_id"], ignore_index=True)
    useful, coupled = number_the_trains(feed, useful, kind)
    notes = [
        *clock_notes(feed, day, useful, calls[~calls.is_today], kind),
        *repair_notes(useful),
        *coupled,
        *through_running_notes(feed, today),
        *idle_call_notes(today, kind),
        *unknown_trip_notes(feed, stops, picked),
    ]
    return useful, [f"{place}: {note}" for note in notes]


def calls_around(feed: Feed, stops: list[str], picked: pd.DataFrame, day: Day, kind: Kind) -> pd.DataFrame:
    """Some trips' calls on the service days around a day, with `service_date`, `time_s` and whether each `is_today`."""
    calendar = Calendar(feed, picked.service_id)
    calendar.check()
    running = calendar.running(day, _days_under_way(picked) if kind == "arrival" else 0)
    calls = calls_at(feed, stops, picked.trip_id[picked.service_id.isin(running.service_id)])
    calls = calls.merge(running, on="service_id")
    calls["time_s"] = calls[f"{kind}_s"] + calls.run_offset_s + calls.offset_s
    return calls.assign(is_today=_in_the_day(calls, day, kind))


def is_picked(source: Source, here: pd.DataFrame) -> pd.Series:
    """Which trips are on the routes, and in the direction, that a scenario names."""
    picked = pd.Series(True, here.index)
    if source.routes:
        picked &= on_routes(here, source.routes)
    if source.direction is not None:
        picked &= here.direction_id == str(source.direction)
    return picked


def _days_under_way(here: pd.DataFrame) -> int:
    """How many service days back a train may have set out. Times that wrap at midnight do not show it."""
    shown = int(np.nanmax(gtfs_seconds(here.arrival_time), initial=0) // DAY)
    hidden = _LONGEST_RUN_DAYS if (here.vehicle == MAINLINE).any() else 1
    return shown + hidden


def _in_the_day(calls: pd.DataFrame, day: Day, kind: Kind) -> pd.Series:
    """Which calls belong to the day. The metro's day also keeps its own last trains, however late they run."""
    is_own = calls.service_date == day.date
    in_time = calls.time_s < day.starts_s + DAY
    if kind == "departure":
        in_time |= is_own
    return ((calls.time_s >= day.starts_s) & in_time) | (calls.time_s.isna() & is_own)


def check_trips(feed: Feed, calls: pd.DataFrame) -> None:
    """Refuse calls that are needed, if their trip has a fault."""
    faults = calls.fault[calls.fault != ""]
    if len(faults):
        raise InputError(f"{feed.name}, {faults.iloc[0]}")
    untimed = calls.trip_id[calls.time_s.isna()]
    if len(untimed):
        raise InputError(
            f"{feed.name}, stop_times.txt, trip {untimed.iloc[0]!r}: its first and last stop need a time. Add it."
        )


def check_other_dates(feed: Feed, stops: list[str], picked: pd.DataFrame, day: Day, kind: Kind) -> None:
    """For a day without a call: if these trips make some on other days, refuse it, and name such days."""
    calls = calls_at(feed, stops, picked.trip_id)
    dates = Calendar(feed, calls.service_id[calls[f"is_{kind}"] & ~calls.is_on_demand]).dates()
    if not dates:
        return
    place = f"{feed.name}, {some(feed.stops.stop_name.reindex(stops).unique())}"
    if day.date in dates:
        raise InputError(
            f"{place}: every {kind} of {day.date} is outside the 24 hours from {clock(day.starts_s)}. "
            "Set date or day_starts so that they fall inside."
        )
    by_nearness = sorted(dates, key=lambda date: abs(date - day.date))
    raise InputError(
        f"{place}: there is no {kind} on {day.date}. "
        f"Trains call from {dates[0]} to {dates[-1]}; set date to one such as {some(sorted(by_nearness[:3]))}."
    )
