"""Which trips are one train: a trip that is listed twice, portions that run coupled, or a run under two ids."""

from collections import defaultdict
from itertools import combinations
from typing import NamedTuple

import numpy as np
import pandas as pd

from urtlib.hub import clock, count, some
from urtlib.inputs.gtfs.feed import Feed


class _Trip(NamedTuple):
    row: int
    trip_id: str
    name: str
    platform: str
    stations: set[str]  # the names of the stops in `way`
    way: tuple[tuple[str, float], ...]  # the two stops before or after the hub, each with the running time


def number_the_trains(feed: Feed, calls: pd.DataFrame, kind: str) -> tuple[pd.DataFrame, list[str]]:
    """Add a column `unit`, which gives the trips of one train the same number; and notes on such trips."""
    units = np.arange(len(calls))
    at_one_time = defaultdict(list)
    ways = calls.way_in if kind == "arrival" else calls.way_out
    for n in np.flatnonzero(calls.time_s.duplicated(keep=False)).tolist():
        way = ways.iloc[n]
        beside = {feed.stops.stop_name.get(stop) or stop for stop, _ in way}
        trip = _Trip(n, calls.trip_id.iloc[n], calls.trip_short_name.iloc[n], calls.stop_id.iloc[n], beside, way)
        at_one_time[calls.time_s.iloc[n]].append(trip)

    coupled, abreast = [], []
    for time_s, trips in at_one_time.items():
        for one, other in combinations(trips, 2):
            pair = f"{one.trip_id} + {other.trip_id} at {clock(time_s)}"
            if _are_one_train(one, other):
                coupled.append(pair)
                units[units == units[other.row]] = units[one.row]
            elif (one.platform, one.way[0]) == (other.platform, other.way[0]):
                abreast.append(pair)
    notes = []
    if coupled:
        notes.append(f"counted duplicate or coupled trips as one train: {some(coupled, 3)}.")
    if abreast:
        notes.append(f"counted trips that run together for only one stop as separate trains: {some(abreast, 3)}.")
    return calls.assign(unit=units), notes


def _are_one_train(one: _Trip, other: _Trip) -> bool:
    """Two trips at one time are one train if they share a name and a nearby stop, or two nearby stops and times.

    One stop proves little, since trains run side by side into a terminus. If a trip has only that one stop, the two
    trips must also use the same platform at the hub.
    """
    if one.name and one.name == other.name and one.stations & other.stations:
        return True
    stops = min(len(one.way), len(other.way))
    return one.way[:stops] == other.way[:stops] and (stops > 1 or one.platform == other.platform)


def through_running_notes(feed: Feed, calls: pd.DataFrame) -> list[str]:
    """A note on trains that end one trip at the hub and go on as another, with their passengers on board."""
    ending, starting = calls[calls.next_stop == ""], calls[calls.previous_stop == ""]
    if ending.empty or starting.empty:
        return []
    links = feed.optional_table("transfers.txt", "from_trip_id to_trip_id transfer_type")
    links = links[(links.transfer_type == "4") & links.to_trip_id.isin(starting.trip_id)]
    through = set(links.from_trip_id) & set(ending.trip_id)

    pairs = ending[ending.block_id != ""].merge(starting, on="block_id", suffixes=("", "_on"))
    names = feed.stops.stop_name
    goes_on = pairs.previous_stop.map(names) != pairs.next_stop_on.map(names)  # and does not turn back
    through |= set(pairs.trip_id[goes_on & (pairs.time_s_on - pairs.time_s).between(0, 600)])
    if not through:
        return []
    return [
        f"counted {count(len(through), 'train')} running through under a new trip id once ({some(sorted(through), 3)})."
    ]
