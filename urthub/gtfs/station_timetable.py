"""A station's arrivals and departures on one day, on the metro's clock, with notes on what was left out."""

from collections.abc import Iterator
from functools import cached_property
from pathlib import Path
from typing import Literal
from zoneinfo import ZoneInfo

import numpy as np
import pandas as pd

from urthub.gtfs.calendar import Calendar, Day
from urthub.gtfs.coupled_trains import number_the_trains, running_through
from urthub.gtfs.feed import MAINLINE, Feed, zone_named
from urthub.gtfs.stations import find_stops, on_routes, trips_calling_at
from urthub.gtfs.stop_times import calls_at, gtfs_seconds, runs_a_day, trips_on
from urthub.model import DAY, HOUR, InputError, Source, clock, count, some
from urthub.model.scenario import Scenario

Kind = Literal["arrival", "departure"]

_LONGEST_RUN_DAYS = 7


def read_feed_arrivals(feed: Feed, source: Source, day: Day) -> tuple[pd.DataFrame, list[str]]:
    """Arrivals like `Hub.arrivals`, without passengers; and notes. Coupled trips have a row each and share a `unit`."""
    rows, notes = select_calls(feed, source, day, "arrival")
    rows["train"] = rows.trip_short_name.where(rows.trip_short_name != "", rows.trip_id)
    rows = rows.assign(date=day.date.isoformat(), end_s=rows.time_s, passengers=np.nan)
    return rows[["date", "train", "time_s", "end_s", "passengers", "route", "route_id", "trip_id", "unit"]], notes


def read_feed_departures(feed: Feed, source: Source, day: Day, name: str) -> tuple[pd.DataFrame, list[str]]:
    """A service's departures as from `select_calls`, and notes. Coupled trips have a row each, and share a `unit`."""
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
    picked = here[_is_picked(source, here)]
    calls = calls_around(feed, stops, picked, day, kind)
    useful = calls[calls.is_useful]
    check_trips(feed, useful)
    if useful.empty:
        check_other_dates(feed, stops, picked, day, kind)
        if unknown_trips := next(_unknown_trip_notes(feed, stops, picked), None):
            raise InputError(f"{place}: there is no {kind} on any date, having {unknown_trips}")
        raise InputError(
            f"{place}: there is no timed {kind} on any date. A trip that starts here brings nobody, and one that ends "
            "here takes nobody; check stops, routes and direction, which the feed may leave blank."
        )

    useful = useful.astype({"time_s": int, "run_offset_s": int}).sort_values(["time_s", "trip_id"], ignore_index=True)
    useful, coupled = number_the_trains(feed, useful, kind)
    notes = [
        *_time_notes(feed, day, useful, calls[~calls.is_today], kind),
        *coupled,
        *_idle_call_notes(feed, calls[calls.is_today], kind),
        *_unknown_trip_notes(feed, stops, picked),
    ]
    return useful, [f"{place}: {note}" for note in notes]


def calls_around(feed: Feed, stops: list[str], picked: pd.DataFrame, day: Day, kind: Kind) -> pd.DataFrame:
    """Some trips' calls on the service days around a day, with `service_date` and `time_s`.

    A call `is_today` if it belongs to the day, and `is_useful` if it is also an arrival or departure at a known time.
    """
    calendar = Calendar(feed, picked.service_id)
    calendar.check()
    running = calendar.running(day, _days_under_way(picked) if kind == "arrival" else 0)
    calls = calls_at(feed, stops, picked.trip_id[picked.service_id.isin(running.service_id)])
    calls = calls.merge(running, on="service_id")
    calls["time_s"] = calls[f"{kind}_s"] + calls.run_offset_s + calls.offset_s

    is_own = calls.service_date == day.date
    in_time = calls.time_s < day.starts_s + DAY
    if kind == "departure":  # the metro's day also keeps its own last trains, however late they run
        in_time |= is_own
    is_today = ((calls.time_s >= day.starts_s) & in_time) | (calls.time_s.isna() & is_own)
    return calls.assign(is_today=is_today, is_useful=is_today & calls[f"is_{kind}"] & ~calls.is_on_demand)


def _is_picked(source: Source, here: pd.DataFrame) -> pd.Series:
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
    """Refuse a day without any call if these trips do call on other days, and name some of those days."""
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


def trips_by_mode(feed: Feed, calls: pd.DataFrame) -> str:
    """The runs that make these calls in words, like "12 trips by bus (7, 9)"; nothing if there are none."""
    phrases = []
    for mode, trips in calls.drop_duplicates("trip_id").groupby("vehicle"):
        runs = runs_a_day(feed, trips.trip_id).sum()
        phrases.append(f"{count(runs, 'trip')} by {mode} ({some(sorted(set(trips.route)), 4)})")
    return "; ".join(phrases)


def _time_notes(feed: Feed, day: Day, ours: pd.DataFrame, others: pd.DataFrame, kind: str) -> Iterator[str]:
    """Notes on times that were moved to another time zone or day, that were repaired, or that look wrong."""
    if ahead_s := day.offset_s(feed, day.date):
        yield f"moved its times by {ahead_s / HOUR:+g} h, from the time zone {feed.zone} to the metro's, {day.zone}."
    if day.zone and not feed.zone:
        yield f"agency.txt gives no valid time zone, so its times were taken to be in {day.zone}."
    moves = []
    borrowed = ours.service_date[ours.service_date != day.date]
    if len(borrowed):
        moves.append(f"took {count(len(borrowed), kind)} that the feed files under {some(sorted(set(borrowed)))}")
    if lent := (others[f"is_{kind}"] & (others.service_date == day.date)).sum():
        moves.append(f"left {count(lent, kind)} filed under {day.date} to another day")
    if moves:
        yield f"{' and '.join(moves)}, since one night runs past midnight to {clock(day.starts_s)}."
    if guessed := ours.interpolated.sum():
        yield f"interpolated {count(guessed, 'blank time')}."
    if wrapped := _trips_in_words(ours, ours.wrapped):
        yield f"the times of {wrapped} start again at midnight, and were read as running on past 24:00."
    if backwards := _trips_in_words(ours, ours.runs_backwards):
        yield f"the time here of {backwards} is earlier than at the stop before, and was taken as written."


def _idle_call_notes(feed: Feed, today: pd.DataFrame, kind: str) -> Iterator[str]:
    """Notes on calls that bring or take nobody at a known time."""
    if through := sorted(running_through(feed, today)):
        yield f"counted {count(len(through), 'train')} running through under a new trip id once ({some(through, 3)})."
    if on_demand := _trips_in_words(today, today.is_on_demand):
        yield f"left out {on_demand} on demand, with a window in place of a time."
    if idle := (~today[f"is_{kind}"] & ~today.is_on_demand).sum():
        why = "start here or set nobody down" if kind == "arrival" else "end here or pick nobody up"
        yield f"left out {count(idle, 'call')} by trips that {why}."


def _unknown_trip_notes(feed: Feed, stops: list[str], picked: pd.DataFrame) -> Iterator[str]:
    """Notes on trips whose days of running cannot be told from the feed."""
    calls = feed.stop_times.mentioning("stop_id", stops)
    if missing := _trips_in_words(calls, feed.trips.index.get_indexer(calls.trip_id) < 0):
        yield f"left out {missing} that trips.txt lacks. Add a row there for each that runs."
    weekly, dated = feed.calendars
    in_a_calendar = {*weekly.service_id.unique(), *dated.service_id.unique()}
    if undated := _trips_in_words(picked, ~picked.service_id.isin(in_a_calendar)):
        yield f"left out {undated} whose service_id is in no calendar. Add it to one, if it runs."
    if doubled := _trips_in_words(picked, picked.is_listed_twice):
        yield f"took the first row of trips.txt for {doubled} with several that differ."


def _trips_in_words(rows: pd.DataFrame, which: pd.Series) -> str:
    """Like "2 trips (a, b)"; nothing if there are none."""
    ids = pd.unique(rows.trip_id.to_numpy()[which])
    return f"{count(len(ids), 'trip')} ({some(ids, 3)})" if len(ids) else ""


class Feeds:
    """The feeds that a scenario names, each opened once, and the day on which they are all read."""

    def __init__(self, scenario: Scenario, folder: Path, with_arrivals: bool = True):
        self.options, self.folder = scenario.arrivals, folder
        self.mainline: list[Source] = [self.options] if self.options.gtfs and with_arrivals else []
        self.metros = [service for service in scenario.services if service.gtfs]
        self._opened: dict[Path, Feed] = {}

    def of(self, source: Source) -> Feed:
        """The feed of the arrivals, or of a service."""
        path = (self.folder / str(source.gtfs)).resolve()
        if path not in self._opened:
            self._opened[path] = Feed(path)
        return self._opened[path]

    @cached_property
    def day(self) -> Day:
        """The scenario's date, in the time zone of the metro's feed, or else of `timezone`, or else of the hub."""
        options = self.options
        assert options.date  # a scenario with a feed always has one
        zones = [self.of(service).zone for service in self.metros]
        if options.timezone:
            zones.append(ZoneInfo(options.timezone))
        if self.mainline and not any(zones):
            stops = self.of(options).stops
            platforms = stops.loc[find_stops(self.of(options), options.stops, options.routes)]
            parents = stops[stops.index.isin(platforms.parent_station)]
            zones += map(zone_named, [*parents.stop_timezone, *platforms.stop_timezone])
        return Day(options.date, options.day_starts, next(filter(None, zones), None))

    def left_out_notes(self) -> list[str]:
        """Notes on the trips at the scenario's stops that its routes and directions all leave out."""
        notes = []
        for feed in self._opened.values():
            sources = [source for source in (*self.mainline, *self.metros) if self.of(source) is feed]
            any_filter = any(source.routes or source.direction is not None for source in sources)
            if any_filter and (missed := self._left_out(feed, sources)):
                notes.append(f"{feed.name}: routes or direction leave out, at the same stops, {missed}.")
        return notes

    def _left_out(self, feed: Feed, sources: list[Source]) -> str:
        """In words, the day's runs at these sources' stops that none of the sources picks."""
        stops = [find_stops(feed, source.stops, source.routes) for source in sources]
        calling = [trips_calling_at(feed, ids) for ids in stops]
        taken: set[str] = set()
        for source, here in zip(sources, calling, strict=True):
            taken.update(here.trip_id[_is_picked(source, here)])
        missed = []
        for source, ids, here in zip(sources, stops, calling, strict=True):
            others = here[~here.trip_id.isin(taken)]
            if len(others):
                calls = trips_on(feed, ids, others, self.day.date)
                missed.append(calls[calls.is_arrival if source is self.options else calls.is_departure])
        return trips_by_mode(feed, pd.concat(missed)) if missed else ""
