"""From the ids and names that a user gives to the stops of a feed."""

from collections.abc import Iterable

import numpy as np
import pandas as pd

from urthub.gtfs.feed import Feed
from urthub.model import InputError, some, suggest

NEARBY_M = 500


def platform_ids(feed: Feed, ids: Iterable[str]) -> list[str]:
    """These stops, and all that have one of them as their parent station."""
    ids, stops = list(ids), feed.stops
    return list(stops.index[stops.index.isin(ids) | stops.parent_station.isin(ids)])


def positions_m(feed: Feed, ids: Iterable[str]) -> np.ndarray:
    """Stops as points in space (m), a row each."""
    degrees = feed.stops.loc[list(ids), ["stop_lat", "stop_lon"]].apply(pd.to_numeric, errors="coerce")
    lat, lon = np.radians(degrees.to_numpy(float).T)
    return 6_371_000 * np.column_stack([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)])


def distances_m(points: np.ndarray, others: np.ndarray) -> np.ndarray:
    """Metres from each point to each of the others; NaN where a stop has no position."""
    return np.linalg.norm(points[:, None] - others, axis=2)


def on_routes(trips: pd.DataFrame, routes: Iterable[str]) -> pd.Series:
    """Which trips are on these routes, given by id, short name or long name."""
    return trips[["route_id", "route_short_name", "route_long_name"]].isin(list(routes)).any(axis=1)


def trips_calling_at(feed: Feed, ids: Iterable[str]) -> pd.DataFrame:
    """The trips that ever call at these stops, a row a call, with its `stop_id` and `arrival_time`."""
    calls = feed.stop_times.mentioning("stop_id", ids)
    calls = calls.reindex(columns=["trip_id", "stop_id", "arrival_time"], fill_value="")
    return calls.join(feed.trips, on="trip_id", how="inner").reset_index(drop=True)


def describe_stops(feed: Feed, ids: Iterable[str]) -> str:
    """A line for each stop that is served: its id, its name and its routes."""
    lines = [
        f"\n  {stop!r}: {feed.stops.stop_name[stop]} (routes {some(sorted(set(calls.route)))})"
        for stop, calls in trips_calling_at(feed, ids).groupby("stop_id")
    ]
    if len(lines) > 30:
        lines[30:] = [f"\n  and {len(lines) - 30} more"]
    return "".join(lines)


def find_stops(feed: Feed, wanted: Iterable[str], routes: tuple[str, ...] = ()) -> list[str]:
    """The stop ids for a scenario's `stops`. A name must mean one station, once `routes` is applied."""
    found = []
    names = feed.stops.stop_name.str.strip().str.casefold()
    for word in wanted:
        if word in feed.stops.index:
            found += platform_ids(feed, [word])
            continue
        ids = platform_ids(feed, names.index[names == word.strip().casefold()])
        if not ids:
            containing = names.index[names.str.contains(word.casefold(), regex=False)]
            similar = describe_stops(feed, platform_ids(feed, containing))
            hint = f" Set stops to some of:{similar}" if similar else suggest(word, names) or " See its stops.txt."
            raise InputError(f"{feed.name}: no stop has the id or name {word!r}.{hint}")
        calls = trips_calling_at(feed, ids)
        if routes and on_routes(calls, routes).any():
            calls = calls[on_routes(calls, routes)]
        if not _one_station(feed, calls):
            raise InputError(
                f"{feed.name}: {word!r} could be several stations. Set stops to the ids meant, or add routes:"
                + describe_stops(feed, calls.stop_id.unique())
            )
        found += ids
    return found


def _one_station(feed: Feed, calls: pd.DataFrame) -> bool:
    """Stops are one station if they have one parent, or stand together and share a route, like facing platforms."""
    ids = calls.stop_id.unique()
    parents = set(feed.stops.parent_station[ids])
    if len(ids) < 2 or (len(parents) == 1 and parents != {""}):
        return True
    points = positions_m(feed, ids)
    together = not (distances_m(points, points) > NEARBY_M).any()
    stops_per_route = calls.groupby("route_id").stop_id.nunique()
    return together and bool((stops_per_route == len(ids)).any())
