"""Which trips are one train: a trip that is listed twice, portions that run coupled, or a run under two ids."""

from collections import defaultdict
from itertools import combinations
from typing import NamedTuple

import numpy as np
import pandas as pd

from urthub.gtfs.feed import Feed
from urthub.model import clock, some


class _Trip(NamedTuple):
    row: int
    trip_id: str
    name: str
    platform: str
    stations: set[str]  # the names of the stops in `way`
    way: tuple[tuple[str, float], ...]  # the two stops before or after the hub, each with the running time


def number_the_trains(feed: Feed, calls: pd.DataFrame, kind: str) -> tuple[pd.DataFrame, list[str]]:
    """Add a column `unit`, which gives the trips of one train the same number; and notes on such trips."""
    at_one_time = defaultdict(list)
    ways = calls.way_in if kind == "arrival" else calls.way_out
    for n in calls.index[calls.time_s.duplicated(keep=False)]:
        beside = {feed.stops.stop_name.get(stop) or stop for stop, _ in ways[n]}
        trip = _Trip(n, calls.trip_id[n], calls.trip_short_name[n], calls.stop_id[n], beside, ways[n])
        at_one_time[calls.time_s[n]].append(trip)

    units = np.arange(len(calls))
    coupled, abreast = [], []
    for time_s, trips in at_one_time.items():
        their_units = units[trips[0].row : trips[-1].row + 1]  # a view: the calls are in order of time
        for one, other in combinations(trips, 2):
            pair = f"{one.trip_id} + {other.trip_id} at {clock(time_s)}"
            if _are_one_train(one, other):
                coupled.append(pair)
                their_units[their_units == units[other.row]] = units[one.row]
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


def running_through(feed: Feed, calls: pd.DataFrame) -> set[str]:
    """The trips that end at the hub and go on as another trip, with their passengers on board."""
    ending, starting = calls[calls.next_stop == ""], calls[calls.previous_stop == ""]
    if ending.empty or starting.empty:
        return set()
    in_seat = feed.transfers[(feed.transfers.transfer_type == "4") & feed.transfers.to_trip_id.isin(starting.trip_id)]
    pairs = ending[ending.block_id != ""].merge(starting, on="block_id", suffixes=("", "_on"))
    names = feed.stops.stop_name
    goes_on = pairs.previous_stop.map(names) != pairs.next_stop_on.map(names)  # and does not turn back
    by_block = pairs.trip_id[goes_on & (pairs.time_s_on - pairs.time_s).between(0, 600)]
    return {*in_seat.from_trip_id, *by_block} & set(ending.trip_id)
