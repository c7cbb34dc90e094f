"""Find a hub in GTFS feeds: where mainline trains arrive, and which metro lines leave from beside them."""

import datetime as dt
from collections.abc import Sequence
from dataclasses import dataclass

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


def survey(
    feeds: Sequence[Feed], names: Sequence[str], date: dt.date, mainline: bool
) -> tuple[Found | None, list[Found], list[str]]:
    """The mainline arrivals (if wanted), a service for each onward line and direction, and notes."""
    named = [_named(feeds, name) for name in names]
    centre = np.vstack([stations.positions(feed, ids) for each in named for feed, ids in each.items()])
    tables, notes = [], []
    for n, feed in enumerate(feeds):
        apart = stations.distances(stations.positions(feed, feed.stops.index), centre)
        metres = pd.Series(np.nan_to_num(apart, nan=np.inf).min(axis=1), feed.stops.index)
        metres[[stop for each in named for stop in each.get(feed, [])]] = 0
        # Neighbouring stations of one line may both be near, so each station's calls are read on their own.
        near = feed.stops[metres <= stations.NEARBY_M]
        for _, ids in near.groupby(near.parent_station.where(near.parent_station != "", near.stop_name)):
            rows = gtfs.calls(feed, list(ids.index))
            tables.append(rows.assign(feed=n, metres=metres[ids.index].min()))
    rows = pd.concat(tables, ignore_index=True)
    rows = rows[rows.metres == rows.groupby(["feed", "route_id"]).metres.transform("min")]

    def running(pattern: str, kind: str) -> list[tuple[Feed, pd.DataFrame]]:
        fitting = rows[rows.route_type.str.fullmatch(pattern) & rows[f"is_{kind}"]]
        today = [(feeds[n], gtfs.on_date(feeds[n], part, date, kind)) for n, part in fitting.groupby("feed")]
        if today and not any(len(part) for _, part in today):
            feed, part = feeds[fitting.feed.min()], fitting[fitting.feed == fitting.feed.min()]
            raise gtfs.no_service(feed, f"{feed.name}, {some(names)}", part, date, kind)
        return sorted([(feed, part) for feed, part in today if len(part)], key=lambda pair: -len(pair[1]))

    where, arrivals = f"within {stations.NEARBY_M} m of {some(names)}", None
    if mainline:
        if not (trains := running(_MAINLINE, "arrival")):
            raise InputError(
                f"No mainline train (route_type 2 or 100 to 119) arrives {where}. Add its feed, or --arrivals."
            )
        feed, part = trains[0]
        arrivals = Found("", feed, sorted(set(part.stop_id)), sorted(set(part.route_id)), None, part.time_s.to_numpy())
        notes += [
            f"Left out {len(part)} arrivals in {feed.name}: a scenario takes them from one feed."
            for feed, part in trains[1:]
        ]
    onward = next(filter(None, (running(pattern, "departure") for pattern in _ONWARD)), None)
    if not onward:
        raise InputError(
            f"No metro, tram or bus leaves {where}. Add its feed, or name its stop with another --station."
        )
    return arrivals, [found for feed, part in onward for found in _services(feed, part, notes)], notes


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
        name += f" ({len(found) + 1})" * any(each.name == name for each in found)
        keys = sorted(set(group.stop_id)), sorted(set(group.route_id)), int(direction) if direction else None
        found.append(Found(name, feed, *keys, np.sort(group.time_s.to_numpy())))
    return sorted(found, key=lambda each: each.name)


def _platform(line: pd.DataFrame) -> tuple[str, str]:
    return line.stop_id.mode().iloc[0], line.direction_id.iloc[0]
