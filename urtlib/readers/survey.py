"""Find a hub in GTFS feeds: where mainline trains arrive, and which metro lines leave from beside them."""

import datetime as dt
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd

from urtlib.core.clock import HOUR
from urtlib.core.errors import InputError
from urtlib.core.words import some, suggest
from urtlib.readers import gtfs, stations
from urtlib.readers.feed import Feed

# Basic and extended route types. Where a hub has no metro, trams and then buses carry the passengers away.
_MAINLINE = r"2|1[01]\d"
_ONWARD = (r"1|12|4\d\d", r"0|9\d\d", r"3|11|7\d\d|800")


@dataclass(frozen=True, eq=False)
class Found:
    """Some trains of a feed, and the scenario keys that pick exactly those."""

    name: str
    feed: Feed
    stops: list[str]
    routes: list[str]
    direction: int | None
    times_s: np.ndarray


class Survey(NamedTuple):
    """The mainline arrivals, if they were wanted, and a service for each onward line and direction."""

    mainline: Found | None
    services: list[Found]
    notes: list[str]


def survey(feeds: Sequence[Feed], names: Sequence[str], date: dt.date, mainline: bool) -> Survey:
    """Look around the named stations on one date."""
    calls = _nearby_calls(feeds, names)
    where = f"within {stations.NEARBY_M} m of {some(names)}"
    arrivals, notes = None, []
    if mainline:
        trains = _running(calls, _MAINLINE, "arrival", date, names)
        if not trains:
            raise InputError(
                f"No mainline train (route_type 2 or 100 to 119) arrives {where}. Add its feed, or --arrivals."
            )
        busiest, *others = trains
        arrivals = _found("", busiest, trains[busiest], None)
        for feed in others:
            notes.append(f"Left out {len(trains[feed])} arrivals in {feed.name}: a scenario takes them from one feed.")
    for route_types in _ONWARD:
        if onward := _running(calls, route_types, "departure", date, names):
            services = [service for feed, rows in onward.items() for service in _services(feed, rows, notes)]
            return Survey(arrivals, services, notes)
    raise InputError(f"No metro, tram or bus leaves {where}. Add its feed, or name its stop with another --station.")


def _nearby_calls(feeds: Sequence[Feed], names: Sequence[str]) -> dict[Feed, pd.DataFrame]:
    """Each route's calls at whichever of its stations is nearest the named ones, if that is nearby."""
    named = [_named(feeds, name) for name in names]
    hub = np.vstack([stations.positions(feed, ids) for each in named for feed, ids in each.items()])
    calls = {}
    for feed in feeds:
        apart = stations.distances(stations.positions(feed, feed.stops.index), hub)
        metres = pd.Series(np.nan_to_num(apart, nan=np.inf).min(axis=1), feed.stops.index)
        metres[[stop for each in named for stop in each.get(feed, [])]] = 0  # even without a position
        near = feed.stops[metres <= stations.NEARBY_M]
        if near.empty:
            continue
        # Neighbouring stations of one line may both be near, so each station's calls are read on their own.
        station = near.parent_station.where(near.parent_station != "", near.stop_name)
        by_station = [
            gtfs.calls(feed, list(stops.index)).assign(metres=metres[stops.index].min())
            for _, stops in near.groupby(station)
        ]
        rows = pd.concat(by_station, ignore_index=True)
        calls[feed] = rows[rows.metres == rows.groupby("route_id").metres.transform("min")]
    return calls


def _running(
    calls: dict[Feed, pd.DataFrame], route_types: str, kind: str, date: dt.date, names: Sequence[str]
) -> dict[Feed, pd.DataFrame]:
    """The date's arrivals or departures on some types of route, from the busiest feed down."""
    ever = {feed: rows[rows.route_type.str.fullmatch(route_types) & rows[f"is_{kind}"]] for feed, rows in calls.items()}
    today = {feed: gtfs.on_date(feed, rows, date, kind) for feed, rows in ever.items() if len(rows)}
    running = [feed for feed, rows in today.items() if len(rows)]
    if today and not running:
        feed = next(iter(today))
        raise gtfs.no_service(feed, f"{feed.name}, {some(names)}", ever[feed], date, kind)
    running.sort(key=lambda feed: -len(today[feed]))
    return {feed: today[feed] for feed in running}


def _found(name: str, feed: Feed, calls: pd.DataFrame, direction: int | None) -> Found:
    stops, routes = sorted(set(calls.stop_id)), sorted(set(calls.route_id))
    return Found(name, feed, stops, routes, direction, np.sort(calls.time_s.to_numpy()))


def _named(feeds: Sequence[Feed], name: str) -> dict[Feed, list[str]]:
    """The stops with this id or name or, failing that, with this in their name. They must be in one place."""
    word = name.strip().casefold()
    for exact in (True, False):
        found = {}
        for feed in feeds:
            names = feed.stops.stop_name.str.casefold()
            fits = (names == word) | (names.index == name) if exact else names.str.contains(word, regex=False)
            if fits.any():
                found[feed] = stations.platforms(feed, names.index[fits])
        if found:
            points = np.vstack([stations.positions(feed, ids) for feed, ids in found.items()])[:2000]
            if (stations.distances(points, points) > 2 * stations.NEARBY_M).any():
                listed = "".join(stations.describe(feed, ids) for feed, ids in found.items())
                raise InputError(
                    f"{name!r} could be several stations. Give --station one of these ids or names:{listed}"
                )
            return found
    hint = suggest(word, {stop.casefold() for feed in feeds for stop in feed.stops.stop_name})
    raise InputError(f"No stop in {some(feed.name for feed in feeds)} is called {name!r}.{hint or ' See stops.txt.'}")


def _services(feed: Feed, rows: pd.DataFrame, notes: list[str]) -> list[Found]:
    """A service for each line and direction. A line that runs part of the day joins its platform's main line."""
    heading = rows.direction_id.where(rows.direction_id != "", "from " + rows.stop_id)
    lines = sorted((part for _, part in rows.groupby([rows.route, heading])), key=len, reverse=True)
    groups: list[pd.DataFrame] = []
    for line in lines:
        part_time = len(line) < 10 or line.time_s.diff().max() > 2 * HOUR
        same_way = [n for n, group in enumerate(groups) if _platform(group) == _platform(line)]
        if part_time and same_way:
            notes.append(f"{line.route.iloc[0]} runs part of the day, so it joins {groups[same_way[0]].route.iloc[0]}.")
            groups[same_way[0]] = pd.concat([groups[same_way[0]], line])
        else:
            groups.append(line)
    found: list[Found] = []
    for group in groups:
        next_stop, direction = group.next_stop.mode().iloc[0], group.direction_id.iloc[0]
        name = f"{' + '.join(group.route.unique())} towards {feed.stops.stop_name.get(next_stop) or next_stop}"
        if any(each.name == name for each in found):
            name += f" ({len(found) + 1})"
        found.append(_found(name, feed, group, int(direction) if direction else None))
    return sorted(found, key=lambda each: each.name)


def _platform(line: pd.DataFrame) -> tuple[str, str]:
    return line.stop_id.mode().iloc[0], line.direction_id.iloc[0]
