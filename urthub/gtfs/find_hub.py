"""Find a hub in GTFS feeds: where mainline trains arrive, and which metro lines leave from beside them."""

import shlex
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from urthub.gtfs import stations
from urthub.gtfs.calendar import Day
from urthub.gtfs.feed import BUS, FERRY_OR_CABLEWAY, MAINLINE, METRO, TRAM, Feed
from urthub.gtfs.station_timetable import Kind, calls_around, check_other_dates, check_trips, trips_by_mode
from urthub.gtfs.stop_times import stop_times_of, trips_on
from urthub.model import HOUR, WARNING, InputError, count, some, suggest
from urthub.model.scenario import MAX_SERVICES

_ONWARD = (METRO, TRAM, BUS, FERRY_OR_CABLEWAY)  # passengers go on by the first of these that the hub has
_FREQUENT_S = 15 * 60  # a line with this usual headway, or a shorter one, could be a metro
_MANY_TRIPS = 0.25  # of a route's trips at a stop. Fewer may be trains that turn round from one platform to the other

_CallsByFeed = dict[Feed, pd.DataFrame]
_StopsByFeed = dict[Feed, list[str]]


@dataclass(frozen=True, eq=False)
class FoundTrains:
    """Some trains of a feed, and the scenario keys that pick exactly those."""

    name: str
    feed: Feed
    stops: list[str]
    routes: list[str]
    direction: int | None
    times_s: np.ndarray
    vehicle: str  # by the feed's route_type


class FoundHub(NamedTuple):
    """The hub's name, its mainline arrivals if they were wanted, and a service for each onward line and direction."""

    name: str
    mainline: FoundTrains | None
    services: list[FoundTrains]
    notes: list[str]


def find_hub(
    feeds: Sequence[Feed], names: Sequence[str], day: Day, mainline: bool, metro: Sequence[str] = ()
) -> FoundHub:
    """Look around the named stations on one day. The routes in `metro` count as metro lines, whatever their type."""
    named = [_stops_named(feeds, name) for name in names]
    nearby = _with_metro_routes(_nearby_trips(feeds, named), metro)
    where = f"within {stations.NEARBY_M} m of {some(names)}"
    if modes := sorted({mode for here in nearby.values() for mode in here.vehicle}):
        where += f"; what calls there is {some(modes)}"
    arrivals = None
    if mainline:
        trains = _running(nearby, MAINLINE, "arrival", day)
        if not trains:
            raise InputError(
                f"No mainline train (route_type 2, 1xx or 3xx) arrives {where}. "
                "Add the railway's feed, or give a table with --arrivals."
            )
        busiest = max(trains, key=lambda feed: len(trains[feed]))  # a scenario takes its arrivals from one feed
        arrivals = _found("", busiest, trains[busiest], None)
    for mode in _ONWARD:
        if onward := _running(nearby, mode, "departure", day):
            notes: list[str] = []
            lines = [service for feed, calls in onward.items() for service in _services(feed, calls, notes)]
            services = _busiest_with_their_own_names(lines, notes)
            if mode != METRO:
                routes = sorted({route for calls in onward.values() for route in calls.route})
                notes.append(
                    f"{WARNING}No metro leaves from near the hub, so the plan is for its {mode} ({some(routes)}), with "
                    f"vehicles assumed to be of that size. {_how_to_name_the_metro(nearby, day)}"
                )
            chosen = [arrivals, *services] if arrivals else services
            notes += _left_out_notes(nearby, chosen, day, mainline)
            return FoundHub(" / ".join(dict.fromkeys(map(_name_in_the_feeds, named, names))), arrivals, services, notes)
    raise InputError(f"No metro, tram or bus leaves {where}. {_how_to_name_the_metro(nearby, day)}")


def _with_metro_routes(nearby: _CallsByFeed, routes: Sequence[str]) -> _CallsByFeed:
    """The nearby calls, with "metro" as the `vehicle` of these routes."""
    for route in routes:
        if not any(stations.on_routes(here, [route]).any() for here in nearby.values()):
            known = sorted({name for here in nearby.values() for name in here.route})
            raise InputError(f"No route {route!r} calls near the hub. Give --metro one of {some(known, 20)}.")
    return {
        feed: here.assign(vehicle=here.vehicle.mask(stations.on_routes(here, routes), METRO))
        for feed, here in nearby.items()
    }


def _how_to_name_the_metro(nearby: _CallsByFeed, day: Day) -> str:
    """What to do where no metro was found. A feed may give a metro the route_type of a railway."""
    try:
        railway = _running(nearby, MAINLINE, "departure", day)
    except InputError:  # the railway's departures are needed only for this hint, so a fault in them stops nothing
        railway = {}
    headways_s: dict[str, float] = {}
    for feed, calls in railway.items():
        for (route_id, _), one_way in calls.groupby(["route_id", "direction_id"]):
            namesakes = nearby[feed].route_id[nearby[feed].route == one_way.route.iloc[0]]
            route = one_way.route.iloc[0] if namesakes.nunique() == 1 else route_id
            gaps_s = np.diff(np.unique(one_way.time_s))
            if len(gaps_s) > 1 and np.median(gaps_s) <= _FREQUENT_S:
                headways_s[route] = float(np.median(gaps_s))
    otherwise = "add its feed, name its stop with another --station, or name its route with --metro."
    if not headways_s:
        return f"If there is a metro, {otherwise}"
    most_frequent_first = sorted(headways_s, key=lambda route: headways_s[route])
    lines = some((f"{route!r} every {headways_s[route] / 60:.0f} minutes" for route in most_frequent_first), 4)
    flag = f"--metro {shlex.quote(most_frequent_first[0])}"
    return (
        f"The feed types some frequent departures as mainline trains ({lines}). If such a line is the metro, run "
        f"init in a new folder, with a flag like {flag} for each of its routes. For any other metro, {otherwise}"
    )


def _name_in_the_feeds(stops: _StopsByFeed, given: str) -> str:
    """What the feeds call the stops that a user's id or name stands for. A station's name beats its platforms'."""
    rows = pd.concat([feed.stops.loc[ids] for feed, ids in stops.items()])
    named = rows[rows.stop_name.str.strip() != ""]
    own_stations = named[named.index.isin(rows.parent_station)]
    names = own_stations.stop_name if len(own_stations) else named.stop_name
    return min(names.mode(), key=len, default=given).strip()


def _nearby_trips(feeds: Sequence[Feed], named: Sequence[_StopsByFeed]) -> _CallsByFeed:
    """A row for each call near the named stations, with its stop's distance in `metres`."""
    hub = np.vstack([stations.positions_m(feed, ids) for each in named for feed, ids in each.items()])
    nearby = {}
    for feed in feeds:
        apart = stations.distances_m(stations.positions_m(feed, feed.stops.index), hub)
        metres = pd.Series(np.nan_to_num(apart, nan=np.inf).min(axis=1), feed.stops.index)
        metres[[stop for each in named for stop in each.get(feed, [])]] = 0  # even without a position
        near = metres[metres <= stations.NEARBY_M]
        if len(near):
            here = stations.trips_calling_at(feed, near.index)
            nearby[feed] = here.assign(metres=here.stop_id.map(near))
    return nearby


def _at_the_hub(feed: Feed, here: pd.DataFrame, kind: Kind) -> pd.DataFrame:
    """Leave out the calls at a route's neighbouring stations.

    A station is a neighbour if many trips call there just before or after a station that is nearer to the hub.
    Distance alone cannot tell a neighbour from the other direction's platform, which may have a name of its own.
    """
    here = here.assign(station=here.stop_id.map(feed.stops.station))
    rows = stop_times_of(feed, here.trip_id.unique())
    rows = rows[["trip_id", "stop_id"]].assign(route_id=rows.trip_id.map(feed.trips.route_id))
    rows["station"] = rows.stop_id.map(feed.stops.station)
    is_of_the_kind = rows.trip_id.duplicated(keep="first" if kind == "arrival" else "last")
    of_use = here[here.station.isin(rows.station[is_of_the_kind])]  # nothing leaves from a stop where all trips end
    metres = rows.station.map(of_use.groupby("station").metres.min())
    along_a_trip = metres.groupby(rows.trip_id)
    beside_a_nearer = (along_a_trip.shift(1) < metres) | (along_a_trip.shift(-1) < metres)
    share = beside_a_nearer.groupby([rows.route_id, rows.station]).mean()
    neighbours = share.index[share >= _MANY_TRIPS]
    if kind == "arrival":  # all routes' arrivals are read from one list of stops
        return here[~here.station.isin(neighbours.get_level_values("station"))]
    return here[~pd.MultiIndex.from_frame(here[["route_id", "station"]]).isin(neighbours)]


def _running(nearby: _CallsByFeed, mode: str, kind: Kind, day: Day) -> _CallsByFeed:
    """Each feed's arrivals or departures by one mode, on the day."""
    running, idle = {}, {}
    for feed, near in nearby.items():
        if not (near.vehicle == mode).any():
            continue
        here = _at_the_hub(feed, near[near.vehicle == mode], kind)
        # One route's platform may be another's neighbouring station, so routes with other stops are read apart.
        stops_of_route = here.groupby("route_id").stop_id.agg(lambda ids: "\n".join(sorted(set(ids))))
        parts = [
            calls_around(feed, sorted(set(routes.stop_id)), routes, day, kind)
            for _, routes in here.groupby(here.route_id.map(stops_of_route))
        ]
        calls = pd.concat(parts, ignore_index=True)
        calls = calls[calls.is_useful]
        check_trips(feed, calls)
        if len(calls):
            running[feed] = calls.sort_values("time_s", kind="stable")
        else:
            idle[feed] = here
    if not running:
        for feed, here in idle.items():
            check_other_dates(feed, sorted(set(here.stop_id)), here, day, kind)
    return running


def _left_out_notes(nearby: _CallsByFeed, chosen: Sequence[FoundTrains], day: Day, mainline: bool) -> Iterator[str]:
    """Notes on the day's trips at other stops nearby. Those at the chosen stops are noted when the scenario is read."""
    for feed, here in nearby.items():
        stops = {stop for found in chosen if found.feed is feed for stop in found.stops}
        elsewhere = here[~here.trip_id.isin(here.trip_id[here.stop_id.isin(stops)])]
        calls = trips_on(feed, list(here.stop_id.unique()), elsewhere, day.date)
        could_matter = (calls.is_arrival & mainline) | (calls.is_departure & (calls.vehicle != MAINLINE))
        if trips := trips_by_mode(feed, calls[could_matter]):
            yield f"{feed.name}: left out, at other stops within {stations.NEARBY_M} m, {trips}."


def _found(name: str, feed: Feed, calls: pd.DataFrame, direction: int | None) -> FoundTrains:
    stops, routes = sorted(set(calls.stop_id)), sorted(set(calls.route_id))
    times_s = np.unique(calls.time_s.to_numpy())
    return FoundTrains(name, feed, stops, routes, direction, times_s, vehicle=calls.vehicle.mode()[0])


def _stops_named(feeds: Sequence[Feed], name: str) -> _StopsByFeed:
    """The stops with this id or name or, failing that, with this in their name. They must be in one place."""
    word = name.strip().casefold()
    exact, containing = {}, {}
    for feed in feeds:
        names = feed.stops.stop_name.str.casefold()
        exact[feed] = names.index[(names == word) | (names.index == name)]
        containing[feed] = names.index[names.str.contains(word, regex=False)]
    fitting = exact if any(map(len, exact.values())) else containing
    found = {feed: stations.platform_ids(feed, ids) for feed, ids in fitting.items() if len(ids)}
    if not found:
        hint = suggest(word, {stop.casefold() for feed in feeds for stop in feed.stops.stop_name}) or " See stops.txt."
        raise InputError(f"No stop in {some(feed.name for feed in feeds)} is called {name!r}.{hint}")
    points = np.vstack([stations.positions_m(feed, ids) for feed, ids in found.items()])[:2000]
    if (stations.distances_m(points, points) > 2 * stations.NEARBY_M).any():
        listed = "".join(stations.describe_stops(feed, ids) for feed, ids in found.items())
        raise InputError(f"{name!r} could be several stations. Give --station one of these ids or names:{listed}")
    return found


def _services(feed: Feed, calls: pd.DataFrame, notes: list[str]) -> list[FoundTrains]:
    """A service for each line and direction. A line that runs part of the day joins its platform's main line."""
    # Where a route leaves some directions blank, the key `direction` would lose those trips, so its stops must do.
    has_blanks = (calls.direction_id == "").groupby(calls.route).transform("any")
    calls = calls.assign(direction_id=calls.direction_id.mask(has_blanks, ""))
    next_station = calls.next_stop.map(feed.stops.station).fillna(calls.next_stop)
    platforms = next_station.groupby([calls.route, calls.direction_id, calls.stop_id])
    towards = platforms.transform(lambda names: names.mode().iloc[0])
    by_line = calls.groupby([calls.route, calls.direction_id, towards])
    lines = sorted((line for _, line in by_line), key=len, reverse=True)

    groups: list[pd.DataFrame] = []
    for line in lines:
        part_time = len(line) < 10 or line.time_s.diff().max() > 2 * HOUR
        same_way = [n for n, group in enumerate(groups) if _platform(group) == _platform(line)]
        if part_time and same_way:
            route, main_route = line.route.iloc[0], groups[same_way[0]].route.iloc[0]
            notes.append(f"{route} runs only part of the day, so it is counted as one service with {main_route}.")
            groups[same_way[0]] = pd.concat([groups[same_way[0]], line])
        else:
            groups.append(line)
    found = []
    for group in groups:
        next_stop, direction = group.next_stop.mode().iloc[0], group.direction_id.iloc[0]
        name = f"{' + '.join(group.route.unique())} towards {feed.stops.stop_name.get(next_stop) or next_stop}"
        found.append(_found(name, feed, group, int(direction) if direction else None))
    return sorted(found, key=lambda each: each.name)


def _platform(line: pd.DataFrame) -> tuple[str, str]:
    return line.stop_id.mode().iloc[0], line.direction_id.iloc[0]


def _busiest_with_their_own_names(lines: list[FoundTrains], notes: list[str]) -> list[FoundTrains]:
    by_departures = sorted(lines, key=lambda line: -len(line.times_s))
    if surplus := by_departures[MAX_SERVICES:]:
        names = some(line.name for line in surplus)
        notes.append(
            f"A scenario holds {MAX_SERVICES} services, so {count(len(surplus), 'quiet one')} fell out: {names}."
        )
    services: list[FoundTrains] = []
    for line in lines:
        if line not in surplus:
            is_taken = any(service.name == line.name for service in services)
            services.append(replace(line, name=f"{line.name} ({len(services) + 1})") if is_taken else line)
    return services
