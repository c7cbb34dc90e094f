"""Which trains share a track, and which trip each vehicle runs next. A feed seldom says, so both are inferred.

Trains that run from one stop to the same next stop share a track. So do a fast train and a slow one between two stops
that both call at, unless today's timetable shows that they can pass there. A vehicle goes on to the next trip of its
block. Without a block that can be trusted, vehicles leave each terminal in the order in which they came.
"""

from collections import deque
from collections.abc import Iterable, Iterator
from itertools import pairwise

import numpy as np
import pandas as pd

from urthub.gtfs.feed import Feed
from urthub.model.line_operations import LEG_TIMES

Pattern = tuple[str, ...]
"""The stops of a trip, in order."""

Stretch = tuple[str, str]
"""From one stop to a later one."""


def legs_of(times: pd.DataFrame, runs: pd.DataFrame, own_trips: set[str]) -> pd.DataFrame:
    """`Traffic.legs` for the tracks that the services' own trips use. `times` comes from `stop_times_of`."""
    rows_by_trip = times.groupby("trip_id", sort=False).indices
    stop_ids = times.stop_id.to_numpy()
    patterns = {trip: tuple(stop_ids[rows]) for trip, rows in rows_by_trip.items()}
    numbers = {pattern: number for number, pattern in enumerate(dict.fromkeys(patterns.values()))}
    of_patterns = _legs_of_patterns(list(numbers), {patterns[trip] for trip in own_trips})

    of_runs = pd.DataFrame({"run": runs.index, "later_s": runs.later_s})
    of_runs["pattern"] = [numbers[patterns[trip]] for trip in runs.trip_id]
    of_runs["first_row"] = [rows_by_trip[trip][0] for trip in runs.trip_id]
    legs = of_runs.merge(of_patterns, on="pattern")
    stays_s = times[["arrival_s", "departure_s"]].to_numpy()
    legs[["enters_s", "leaves_s"]] = stays_s[legs.first_row + legs.first_call] + legs[["later_s"]].to_numpy()
    legs[["reaches_s", "clears_s"]] = stays_s[legs.first_row + legs.last_call] + legs[["later_s"]].to_numpy()
    legs = legs.sort_values(["track", "leaves_s", "reaches_s"], ignore_index=True)

    stops_on_the_way = legs.way != ""
    legs = legs[~(stops_on_the_way & legs.track.isin(_with_room_to_pass(legs)))]
    columns = ["run", "track", "stop", "next_stop", *LEG_TIMES]
    return legs[columns].astype(dict.fromkeys(LEG_TIMES, int)).reset_index(drop=True)


def _legs_of_patterns(patterns: list[Pattern], own: set[Pattern]) -> pd.DataFrame:
    """Each `pattern`'s legs, from its `first_call` to its `last_call`, with the stops on the `way`."""
    stretches = {stretch for one in own for other in patterns for stretch in _in_common(one, other)}
    tracks = {stretch: number for number, stretch in enumerate(sorted(stretches))}
    legs = []
    for number, pattern in enumerate(patterns):
        for first, stop in enumerate(pattern):
            for last in range(first + 1, len(pattern)):
                next_stop, way = pattern[last], pattern[first + 1 : last]
                if (stop, next_stop) in tracks and stop not in way and next_stop not in way:  # a loop passes twice
                    legs.append((number, tracks[stop, next_stop], stop, next_stop, first, last, " ".join(way)))
    return pd.DataFrame(legs, columns=["pattern", "track", "stop", "next_stop", "first_call", "last_call", "way"])


def _in_common(one: Pattern, other: Pattern) -> set[Stretch]:
    """The stretches from each stop that two patterns share to the next that they share, where both go that way."""
    shared = set(one) & set(other)
    ours, theirs = (set(pairwise(stop for stop in pattern if stop in shared)) for pattern in (one, other))
    return ours & theirs


def _with_room_to_pass(legs: pd.DataFrame) -> np.ndarray:
    """The tracks on which a train passes one that makes other stops. The legs are in order of leaving."""
    before = legs.shift()
    passes = (legs.track == before.track) & (legs.way != before.way) & (legs.reaches_s < before.reaches_s)
    return legs.track[passes].unique()


def terminals_of(feed: Feed, runs: pd.DataFrame) -> dict[str, pd.Series]:
    """Each run's `origin` and `terminus`, from its `first_stop` and `last_stop`, and apart for each kind of `vehicle`.

    A train often arrives at one platform and leaves from another, so a terminal is the parent station. Without a
    parent, a stop where trains both end and start is its own terminal, and other stops are joined by their name.
    """
    stops = feed.stops.reindex(pd.concat([runs.first_stop, runs.last_stop]).unique(), fill_value="")
    ids = stops.index.to_series()
    turns_here = ids.isin(runs.first_stop) & ids.isin(runs.last_stop)
    places = stops.stop_name.mask(turns_here | (stops.stop_name == ""), ids)
    places = places.mask(stops.parent_station != "", stops.parent_station)
    kind = runs.vehicle + " at "
    return {"origin": kind + runs.first_stop.map(places), "terminus": kind + runs.last_stop.map(places)}


def trusted_blocks(runs: pd.DataFrame, times: pd.DataFrame) -> pd.Series:
    """Each run's `block`, or a blank if the block's trips cannot be one vehicle. `times` comes from `stop_times_of`."""
    trains = _without_coupled_portions(runs[runs.block != ""], times).sort_values(["start_s", "end_s"])
    # GTFS lets each service day give a block_id to another vehicle. That shows where one day runs into the next.
    is_reused = runs.block.isin(_under_way_at_once(trains, runs.block))
    blocks = runs.block.mask(is_reused, runs.block + " on " + runs.service_date.astype(str))
    return blocks.mask(blocks.isin(_under_way_at_once(trains, blocks)), "")


def _without_coupled_portions(runs: pd.DataFrame, times: pd.DataFrame) -> pd.DataFrame:
    """Runs of a block that leave a stop together, for the same next stop, are one train. Keep the longest of them."""
    calls = times.loc[times.trip_id.isin(runs.trip_id), ["trip_id", "stop_id", "departure_s"]]
    calls["next_stop"] = calls.groupby("trip_id").stop_id.shift(-1)
    longest_first = runs.loc[(runs.start_s - runs.end_s).sort_values(kind="stable").index]
    legs = longest_first[["trip_id", "block", "later_s"]].reset_index(names="run").merge(calls.dropna(), on="trip_id")
    legs["departure_s"] += legs.later_s
    leader = legs.groupby(["block", "stop_id", "next_stop", "departure_s"]).run.transform("first")
    return runs.drop(legs.run[legs.run != leader])


def _under_way_at_once(runs: pd.DataFrame, blocks: pd.Series) -> pd.Series:
    """The blocks in which a run starts before the one ahead has ended. The runs are in order of starting."""
    blocks = blocks[runs.index]
    return blocks[runs.start_s < runs.end_s.groupby(blocks).shift()]


def fleet_numbers(runs: pd.DataFrame, services: Iterable[pd.Series]) -> np.ndarray:
    """Number each run's fleet. Runs are of one fleet if they share a terminal, a block or one of the `services`."""
    from scipy.sparse import coo_array, csgraph  # slow to import

    blocked = runs[runs.block != ""]
    links = [runs.origin, runs.terminus, "block " + blocked.block]
    links += [pd.Series(f"service {n}", runs.index[runs.trip_id.isin(ids)]) for n, ids in enumerate(services)]
    joins = pd.concat(links)
    numbers, names = pd.factorize(joins)
    size = len(runs) + len(names)  # the graph's nodes are the runs, and then what joins them
    edges = (runs.index.get_indexer(joins.index), len(runs) + numbers)
    graph = coo_array((np.ones(len(joins)), edges), shape=(size, size))
    return csgraph.connected_components(graph.tocsr(), directed=False)[1][: len(runs)]


def turns_of(runs: pd.DataFrame) -> pd.DataFrame:
    """Each `run`, with the `next_run` of its vehicle and the `layover_s` between them. Runs are in order of leaving."""
    blocks = runs[runs.block != ""].sort_values(["start_s", "end_s"]).groupby("block")
    pairs = [pair for _, block in blocks for pair in pairwise(block.index)]
    pairs += _first_in_first_out(runs[runs.block == ""])
    turns = pd.DataFrame(pairs, columns=["run", "next_run"], dtype=int)
    return turns.assign(layover_s=runs.start_s.to_numpy()[turns.next_run] - runs.end_s.to_numpy()[turns.run])


def _first_in_first_out(runs: pd.DataFrame) -> Iterator[tuple[int, int]]:
    """Pair each departure with the vehicle that has waited longest at its terminal, if any vehicle waits there."""
    by_terminus = runs.sort_values("end_s", kind="stable").groupby("terminus").end_s
    arrivals = {terminus: deque(ends_s.index) for terminus, ends_s in by_terminus}
    end_s = runs.end_s.to_dict()
    for run, origin, start_s in runs[["origin", "start_s"]].itertuples():
        vehicles = arrivals.get(origin)
        if vehicles and end_s[vehicles[0]] <= start_s:
            yield vehicles.popleft(), run
