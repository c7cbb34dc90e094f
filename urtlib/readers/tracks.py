"""Which trains share a track. A feed does not say, so it is inferred from their stops and times.

Trains that run from one stop to the same next stop share a track. So do a fast train and a slow one between two stops
that both call at, unless today's timetable shows that they can pass there.
"""

from itertools import pairwise

import numpy as np
import pandas as pd

Pattern = tuple[str, ...]
"""The stops of a trip, in order."""

Stretch = tuple[str, str]
"""From one stop to a later one."""


def legs_of(times: pd.DataFrame, runs: pd.DataFrame, watched: set[str]) -> pd.DataFrame:
    """`Traffic.legs` for the tracks that the watched trips use. `times` is as from `trips.stop_times`."""
    rows_by_trip = times.groupby("trip_id", sort=False).indices
    stop_ids = times.stop_id.to_numpy()
    patterns = {trip: tuple(stop_ids[rows]) for trip, rows in rows_by_trip.items()}
    numbers = {pattern: number for number, pattern in enumerate(dict.fromkeys(patterns.values()))}
    of_patterns = _legs_of_patterns(list(numbers), {patterns[trip] for trip in watched})

    of_runs = pd.DataFrame({"run": runs.index, "later_s": runs.later_s})
    of_runs["pattern"] = [numbers[patterns[trip]] for trip in runs.trip_id]
    of_runs["first_row"] = [rows_by_trip[trip][0] for trip in runs.trip_id]
    legs = of_runs.merge(of_patterns, on="pattern")
    legs["leaves_s"] = times.departure_s.to_numpy()[legs.first_row + legs.first_call] + legs.later_s
    legs["reaches_s"] = times.arrival_s.to_numpy()[legs.first_row + legs.last_call] + legs.later_s
    legs = legs.sort_values(["track", "leaves_s", "reaches_s"], ignore_index=True)

    stops_on_the_way = legs.way != ""
    legs = legs[~(stops_on_the_way & legs.track.isin(_with_room_to_pass(legs)))]
    columns = ["run", "track", "stop", "next_stop", "leaves_s", "reaches_s"]
    return legs[columns].astype({"leaves_s": int, "reaches_s": int}).reset_index(drop=True)


def _legs_of_patterns(patterns: list[Pattern], watched: set[Pattern]) -> pd.DataFrame:
    """Each `pattern`'s legs, from its `first_call` to its `last_call`, with the stops on the `way`."""
    stretches = {stretch for one in watched for other in patterns for stretch in _in_common(one, other)}
    tracks = {stretch: number for number, stretch in enumerate(sorted(stretches))}
    legs = []
    for number, pattern in enumerate(patterns):
        for first, stop in enumerate(pattern):
            for last in range(first + 1, len(pattern)):
                next_stop, way = pattern[last], pattern[first + 1 : last]
                if (stop, next_stop) in tracks and stop not in way and next_stop not in way:  # a loop passes twice
                    legs.append((number, tracks[stop, next_stop], stop, next_stop, first, last, " ".join(way)))
    return pd.DataFrame(legs, columns=["pattern", "track", "stop", "next_stop", "first_call", "last_call", "way"])


def _in_common(one: Pattern, other: Pattern) -> list[Stretch]:
    """The stretches from each stop that two patterns share to the next that they share, where both go that way."""
    if one == other:
        return list(pairwise(one))
    shared = set(one) & set(other)
    ours, theirs = (set(pairwise(stop for stop in pattern if stop in shared)) for pattern in (one, other))
    return list(ours & theirs)


def _with_room_to_pass(legs: pd.DataFrame) -> np.ndarray:
    """The tracks on which a train passes one that makes other stops. The legs are in order of leaving."""
    before = legs.shift()
    passes = (legs.track == before.track) & (legs.way != before.way) & (legs.reaches_s < before.reaches_s)
    return legs.track[passes].unique()
