"""Can a timetable be run? Its conflicts on the track, its short layovers, and the vehicles that it needs.

This knows nothing of how a timetable was made. It reads the same `Traffic` as a retiming, so it can catch a wrong
search, but not a wrong guess at the tracks.
"""

from typing import NamedTuple

import numpy as np
import pandas as pd

from urtlib.core.clock import clock
from urtlib.core.traffic import NO_CHANGE, Change, Traffic
from urtlib.core.words import count, some


class Conflict(NamedTuple):
    """Two trips, in the order in which they set out. Either the second `overtakes` by a stop, or is close there."""

    time_s: int
    stop: str
    first_trip: str
    second_trip: str
    overtakes: bool
    gap_s: int

    def __str__(self) -> str:
        place = f"{self.stop} at {clock(self.time_s)}"
        if self.overtakes:
            return f"{self.second_trip} passes {self.first_trip} by {place}"
        return f"{self.first_trip} and {self.second_trip}, {self.gap_s} s apart at {place}"


class Check(NamedTuple):
    """What a checker finds: a `Conflict` for each pair of trains, and each service's `vehicles`.

    `short_layovers` has the `trip_id` that ends, the `next_trip_id`, the `layover_s` and whether it `is_new`.
    What is *new* is worse than today.
    """

    conflicts: list[Conflict]
    new_conflicts: list[Conflict]
    short_layovers: pd.DataFrame
    vehicles: dict[str, int]


def check(traffic: Traffic, change: Change = NO_CHANGE, names: list[str] | None = None) -> Check:
    """Check a feed's day as it is, or after a change. `names` are trip ids for the change's copies."""
    trains = traffic.after(change)
    trains = trains.join(traffic.runs, on="run").join(traffic.limits, on="run")
    if names:
        trains.loc[: len(names) - 1, "trip_id"] = names
    trains["start_s"] += trains.shift_s
    trains["end_s"] += trains.shift_s
    turns = traffic.turns
    if not change.keeps_vehicles:
        trains["block"] = ""
        turns = turns.head(0)
    close = _too_close(traffic.legs, trains)
    return Check(
        conflicts=_worst_of_each_pair(close, trains),
        new_conflicts=_worst_of_each_pair(close[close.is_new], trains),
        short_layovers=_short_layovers(turns, trains),
        vehicles=_vehicles(traffic, trains),
    )


def vehicles_for_cycle(departures_s: np.ndarray, cycle_s: float) -> int:
    """The vehicles needed without a feed: the most departures in any half-open span as long as a round trip."""
    not_yet_back = np.searchsorted(departures_s, departures_s + cycle_s) - np.arange(len(departures_s))
    return int(not_yet_back.max(initial=0))


def conflict_notes(conflicts: list[Conflict]) -> list[str]:
    """A note on the new overtaking, and one on the trains that come close."""
    notes = []
    if passing := [each for each in conflicts if each.overtakes]:
        notes.append(f"shifted trips overtake {count(len(passing), 'time')}: {some(passing, 3)}.")
    if close := [each for each in conflicts if not each.overtakes]:
        notes.append(
            f"trains come closer than today, and than the shortest headway, {count(len(close), 'time')}. "
            f"The closest are {min(close, key=lambda each: each.gap_s)}."
        )
    return notes


def _too_close(legs: pd.DataFrame, trains: pd.DataFrame) -> pd.DataFrame:
    """A row for each time that a train passes the one ahead on a track, or is too near it at either end."""
    legs = trains[["run", "shift_s", "shortest_s"]].reset_index(names="train").merge(legs, on="run")
    legs["leaves_s"] += legs.shift_s
    legs["reaches_s"] += legs.shift_s
    found = []
    for stop, here, there in ("stop", "leaves_s", "reaches_s"), ("next_stop", "reaches_s", "leaves_s"):
        in_order = legs.sort_values(["track", here, there])
        ahead, behind = (rows.reset_index(drop=True) for rows in (in_order[:-1], in_order[1:]))
        gap_s, other_gap_s = behind[here] - ahead[here], behind[there] - ahead[there]
        opened_s = behind.shift_s - ahead.shift_s
        shortest_s = np.maximum(ahead.shortest_s, behind.shortest_s)
        are_ours = (ahead.track == behind.track) & (ahead.train != behind.train) & (shortest_s > 0)
        pairs = pd.DataFrame({"first": ahead.train, "second": behind.train})

        is_closer = (gap_s < abs(gap_s - opened_s)) | (ahead.run == behind.run)  # two copies of one run are both new
        near = pairs.assign(time_s=behind[here], stop=behind[stop], overtakes=False, gap_s=gap_s, is_new=is_closer)
        found.append(near[are_ours & (gap_s < shortest_s)])
        if here == "leaves_s":
            passes_today = (gap_s - opened_s) * (other_gap_s - opened_s) < 0
            passing = pairs.assign(time_s=behind.reaches_s, stop=behind.next_stop, overtakes=True, gap_s=-other_gap_s)
            found.append(passing.assign(is_new=~passes_today)[are_ours & (other_gap_s < 0)])
    return pd.concat(found, ignore_index=True)


def _worst_of_each_pair(close: pd.DataFrame, trains: pd.DataFrame) -> list[Conflict]:
    """Where one first passes the other, or else where they are nearest."""
    pair = close[["first", "second"]]
    ranked = close.assign(one=pair.min(axis=1), other=pair.max(axis=1), rank=close.gap_s.mask(close.overtakes, -1))
    worst = ranked.sort_values(["rank", "time_s"]).drop_duplicates(["one", "other"])
    names = trains.trip_id.tolist()
    return sorted(
        Conflict(row.time_s, row.stop, names[row.first], names[row.second], row.overtakes, row.gap_s)
        for row in worst.itertuples()
    )


def _short_layovers(turns: pd.DataFrame, trains: pd.DataFrame) -> pd.DataFrame:
    by_run = trains.drop_duplicates("run").set_index("run")
    ending, starting = (by_run.loc[runs].reset_index() for runs in (turns.run, turns.next_run))
    layover_s = starting.start_s - ending.end_s
    turnaround_s = np.maximum(ending.turnaround_s, starting.turnaround_s)
    table = pd.DataFrame({"trip_id": ending.trip_id, "next_trip_id": starting.trip_id, "layover_s": layover_s})
    table["is_new"] = starting.shift_s < ending.shift_s
    return table[(turnaround_s > 0) & (layover_s < turnaround_s)].reset_index(drop=True)


def _vehicles(traffic: Traffic, trains: pd.DataFrame) -> dict[str, int]:
    """For each service, the vehicles of the fleet that runs it: one for each block, and enough for the other trains.

    At a terminal, those are the most by which departures ever lead the vehicles that are ready. A vehicle is ready
    after the turnaround, or after the shortest layover there today if that is less.
    """
    turnaround_s = min(service.turnaround_s for service in traffic.services)
    todays_least_s = traffic.turns.layover_s.groupby(traffic.turns.run.map(traffic.runs.terminus)).min()
    free = trains[trains.block == ""]
    pause_s = free.terminus.map(todays_least_s).astype(float).fillna(turnaround_s).clip(0, turnaround_s)
    leaving = pd.DataFrame({"fleet": free.fleet, "terminal": free.origin, "time_s": free.start_s, "out": 1})
    ready = pd.DataFrame({"fleet": free.fleet, "terminal": free.terminus, "time_s": free.end_s + pause_s, "out": -1})
    events = pd.concat([leaving, ready], ignore_index=True).sort_values(["time_s", "out"])
    events["lead"] = events.groupby("terminal").out.cumsum().clip(lower=0)
    at_terminals = events.groupby(["fleet", "terminal"]).lead.max().groupby("fleet").sum()
    in_blocks = trains[trains.block != ""].groupby("fleet").block.nunique()
    by_fleet = at_terminals.add(in_blocks, fill_value=0)
    return {service.name: int(by_fleet.get(traffic.fleet_of(service.name), 0)) for service in traffic.services}
