"""Can a timetable be run? Find its conflicts on the track, its short layovers, and the vehicles that it needs.

The checker knows nothing of how a timetable was made. It reads the same `Traffic` as a retiming, so it can catch a
wrong search, but not a wrong guess at the tracks.
"""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from urthub.model import DAY, Hub, InputError, Service, Window, clock
from urthub.model.line_operations import LEG_TIMES, NO_CHANGE, TRACK_ENDS, Change, Traffic, changed_leg_times
from urtlib.method import Numbers
from urtplan.simulation.current_timetable import departures_around

_IN_WORDS = {
    "overtaking": "{second} passes {first} by",
    "headway": "{first} and {second}, {gap_s} s apart at",
    "platform": "{second} arrives while {first} still stands at",
    "connection": "{first} misses its connection with {second} at",
}


class Conflict(NamedTuple):
    """Two trips that get in each other's way, or miss each other, at a `stop`. `_IN_WORDS` has each `kind`."""

    time_s: int
    stop: str
    first_trip: str
    second_trip: str
    overtakes: bool
    gap_s: int
    kind: str = "headway"

    def __str__(self) -> str:
        words = _IN_WORDS[self.kind].format(first=self.first_trip, second=self.second_trip, gap_s=self.gap_s)
        return f"{words} {self.stop} at {clock(self.time_s)}"


class Check(NamedTuple):
    """What a checker finds: a `Conflict` for each pair of trains, and each service's `vehicles`.

    `short_layovers` has the `trip_id` that ends, the `next_trip_id`, the `layover_s` and whether it `is_new`.
    What is *new* is worse than today. `return_empty` names the services whose vehicles are enough only if their added
    trains run back empty.
    """

    conflicts: list[Conflict]
    new_conflicts: list[Conflict]
    short_layovers: pd.DataFrame
    vehicles: dict[str, int]
    return_empty: frozenset[str] = frozenset()


def check(traffic: Traffic, change: Change = NO_CHANGE, names: list[str] | None = None) -> Check:
    """Check a feed's day as it is, or after a change. `names` are trip ids for the change's copies."""
    trains = traffic.after(change)
    trains = trains.join(traffic.runs, on="run").join(traffic.limits, on="run")
    if names:
        trains.loc[: len(names) - 1, "trip_id"] = names
    trains["start_s"] += trains.shift_s - trains.longer_s
    trains["end_s"] += trains.shift_s
    turns = traffic.turns
    if not change.keeps_vehicles:
        trains["block"] = ""
        turns = turns.head(0)
    close = _too_close(traffic.legs, trains)
    lost = [
        Conflict(row.leaves_s, row.stop, row.from_trip_id, row.to_trip_id, False, row.spare_s, "connection")
        for row in _lost_connections(traffic, trains).itertuples()
    ]
    one_way = _vehicles(traffic, trains)
    if_they_return = _vehicles(traffic, _with_empty_returns(trains)) if trains.is_extra.any() else one_way
    return Check(
        conflicts=_worst_of_each_pair(close, trains),
        new_conflicts=sorted([*_worst_of_each_pair(close[close.is_new], trains), *lost]),
        short_layovers=_short_layovers(turns, trains),
        vehicles={name: min(one_way[name], if_they_return[name]) for name in one_way},
        return_empty=frozenset(name for name in one_way if if_they_return[name] < one_way[name]),
    )


def vehicles_for_cycle(departures_s: np.ndarray, cycle_s: float | np.ndarray) -> int:
    """The vehicles needed without a feed: the most departures in any half-open span as long as a round trip."""
    not_yet_back = np.searchsorted(departures_s, departures_s + cycle_s) - np.arange(len(departures_s))
    return int(not_yet_back.max(initial=0))


def _too_close(legs: pd.DataFrame, trains: pd.DataFrame) -> pd.DataFrame:
    """A row for each time that a train passes the one ahead on a track, or is too near it at either end."""
    changes = trains[["run", "shift_s", "longer_s", "hub_s", "is_extra", "shortest_s"]]
    legs = changes.reset_index(names="train").merge(legs, on="run")
    today = legs[LEG_TIMES]
    legs[LEG_TIMES] = changed_leg_times(legs)
    found = []
    for end in TRACK_ENDS:
        order = legs.sort_values(["track", end.passes, end.passes_the_other]).index
        ahead, behind = _successive(legs, order)
        ahead_today, behind_today = _successive(today, order)
        shortest_s = np.maximum(ahead.shortest_s, behind.shortest_s)
        are_ours = (ahead.track == behind.track) & (ahead.train != behind.train) & (shortest_s > 0)
        ends = ["leaves_s", "reaches_s"]
        are_coupled = ((ahead[ends] == behind[ends]) & (ahead_today[ends] == behind_today[ends])).all(axis=1)
        are_ours &= ~(are_coupled & (ahead.run != behind.run))  # two trips that run as one train
        is_added = ahead.is_extra | behind.is_extra  # an added train has no conflict today
        pairs = pd.DataFrame({"first": ahead.train, "second": behind.train})
        pairs = pairs.assign(time_s=behind[end.passes], stop=behind[end.stop])

        gap_s = behind[end.passes] - ahead[end.passes]
        todays_gap_s = behind_today[end.passes] - ahead_today[end.passes]
        near = pairs.assign(kind="headway", gap_s=gap_s, is_new=is_added | (gap_s < abs(todays_gap_s)))
        found.append(near[are_ours & (gap_s < shortest_s)])

        empty_s = behind[end.arrives] - ahead[end.departs]  # the time for which the platform has no train
        in_this_order_s = behind_today[end.arrives] - ahead_today[end.departs]
        in_the_other_s = ahead_today[end.arrives] - behind_today[end.departs]
        is_worse = empty_s < np.where(todays_gap_s >= 0, in_this_order_s, in_the_other_s)
        occupied = pairs.assign(kind="platform", time_s=behind[end.arrives], gap_s=empty_s, is_new=is_added | is_worse)
        found.append(occupied[are_ours & (empty_s < 0)])

        if end.stop == "stop":
            lead_s = ahead.reaches_s - behind.reaches_s
            passes_today = todays_gap_s * (ahead_today.reaches_s - behind_today.reaches_s) > 0
            passing = pairs.assign(kind="overtaking", time_s=behind.reaches_s, stop=behind.next_stop, gap_s=lead_s)
            found.append(passing.assign(is_new=is_added | ~passes_today)[are_ours & (lead_s > 0)])
    return pd.concat(found, ignore_index=True)


def _successive(rows: pd.DataFrame, order: pd.Index) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Each row in this order but the last, and the row that follows it."""
    return rows.loc[order[:-1]].reset_index(drop=True), rows.loc[order[1:]].reset_index(drop=True)


def _worst_of_each_pair(close: pd.DataFrame, trains: pd.DataFrame) -> list[Conflict]:
    """One conflict for each pair of trains: where one first passes the other, or else where they are nearest."""
    pair, overtakes = close[["first", "second"]], close.kind == "overtaking"
    ranked = close.assign(one=pair.min(axis=1), other=pair.max(axis=1), rank=close.gap_s.mask(overtakes, -DAY))
    worst = ranked.assign(overtakes=overtakes).sort_values(["rank", "time_s"]).drop_duplicates(["one", "other"])
    names = trains.trip_id.tolist()
    return sorted(
        Conflict(row.time_s, row.stop, names[row.first], names[row.second], row.overtakes, row.gap_s, row.kind)
        for row in worst.itertuples()
    )


def _lost_connections(traffic: Traffic, trains: pd.DataFrame) -> pd.DataFrame:
    """The connections that no longer leave time to change, and leave less than today."""
    today, now = traffic.connections, traffic.connections_after(trains)
    return now[now.spare_s < today.spare_s.clip(upper=0)]


def _short_layovers(turns: pd.DataFrame, trains: pd.DataFrame) -> pd.DataFrame:
    by_run = trains.drop_duplicates("run").set_index("run")
    ending, starting = (by_run.loc[runs].reset_index() for runs in (turns.run, turns.next_run))
    layover_s = starting.start_s - ending.end_s
    turnaround_s = np.maximum(ending.turnaround_s, starting.turnaround_s)
    table = pd.DataFrame({"trip_id": ending.trip_id, "next_trip_id": starting.trip_id, "layover_s": layover_s})
    table["is_new"] = starting.shift_s - starting.longer_s < ending.shift_s
    return table[((turnaround_s > 0) | table.is_new) & (layover_s < turnaround_s)].reset_index(drop=True)


def _with_empty_returns(trains: pd.DataFrame) -> pd.DataFrame:
    """The trains, and a run back for each added one. That takes the trip's own time, and starts after a turnaround."""
    added = trains[trains.is_extra]
    start_s = added.end_s + added.turnaround_s
    running_s = added.end_s - added.start_s - added.longer_s
    back = added.assign(origin=added.terminus, terminus=added.origin, start_s=start_s, end_s=start_s + running_s)
    return pd.concat([trains, back], ignore_index=True)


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


class NewTimes(NamedTuple):
    """The departures that a service is to have inside a window."""

    service: Service
    window: Window
    departures_s: np.ndarray
    is_todays: bool = False


def change_for(traffic: Traffic, plans: Sequence[NewTimes]) -> Change:
    """The change to a feed's runs that makes each service leave at its planned times inside its window."""
    changed = [plan for plan in plans if plan.service in traffic.services and not plan.is_todays]
    if not changed:
        return NO_CHANGE
    changes = [_for_one_service(traffic.departures[plan.service.name], plan) for plan in changed]
    retired = np.concatenate([change.retired for change in changes])
    if len(set(retired)) < len(retired):
        raise InputError(f"{traffic.feed}: two services share trips, so both cannot be shifted. Part them with routes.")
    return Change(retired, pd.concat([change.copies for change in changes], ignore_index=True), keeps_vehicles=False)


def _for_one_service(today: pd.DataFrame, plan: NewTimes) -> Change:
    service, window, times_s, _ = plan
    if today.run.duplicated().any():
        raise InputError(f"{service.name}: a trip leaves the hub twice, so it cannot be shifted. Narrow its stops.")
    inside = today[(today.time_s > window.start_s) & (today.time_s <= window.end_s)]
    models = (inside if len(inside) else today).drop_duplicates("unit")
    models = models.iloc[_assign(models.time_s.to_numpy(), times_s)]
    moves = pd.DataFrame({"unit": models.unit.to_numpy(), "shift_s": times_s - models.time_s.to_numpy()})
    nearest_first = moves.sort_values("shift_s", key=abs, kind="stable")
    moves["is_extra"] = nearest_first.unit.duplicated() | ~moves.unit.isin(inside.unit)
    copies = moves.merge(today[["unit", "run"]], on="unit").drop(columns="unit")  # coupled runs move together
    return Change(inside.run.to_numpy(), copies, keeps_vehicles=False)


def _assign(old: np.ndarray, new: np.ndarray) -> np.ndarray:
    """For each new time, the old trip to copy. Trips keep their order and move as little as they can in all."""
    if len(new) <= len(old):
        return nearest_in_order(new, old)
    taken_over = new[nearest_in_order(old, new)]
    return np.abs(new[:, None] - taken_over).argmin(axis=1)  # an added train copies its nearest neighbour


def nearest_in_order(few: np.ndarray, many: np.ndarray) -> np.ndarray:
    """For each of a few times, one of many, in order and with the least total distance.

    Taking the nearest each time could use up a partner that a later one needs more. So this is dynamic programming
    over how many of the longer list have been skipped so far, a number that can only grow.
    """
    skips = np.arange(len(many) - len(few) + 1)
    distance = np.zeros(len(skips))
    skipped_before = []
    for n, time in enumerate(few):
        least = np.minimum.accumulate(distance)  # over this many skips or fewer
        skipped_before.append(np.maximum.accumulate(np.where(distance == least, skips, 0)))
        distance = least + np.abs(many[n + skips] - time)
    partners = np.zeros(len(few), dtype=int)
    skipped = int(np.argmin(distance))
    for n in reversed(range(len(few))):
        partners[n] = n + skipped
        skipped = skipped_before[n][skipped]
    return partners


class Needs(NamedTuple):
    """One service's timetable, run together with those of the others.

    `vehicles` are for the whole day, and for all the services of the `fleet`. `conflicts` are the new ones on its feed.
    Either is None if it cannot be told. If added trains `return_empty`, the count of vehicles relies on that.
    """

    fleet: tuple[str, ...]
    vehicles: int | None = None
    vehicles_today: int | None = None
    conflicts: tuple[Conflict, ...] | None = None
    notes: tuple[str, ...] = ()
    return_empty: bool = False

    def indicators(self) -> dict[str, int | None]:
        """Its columns in a table, and its keys in the JSON."""
        return {"vehicles": self.vehicles, "new_conflicts": None if self.conflicts is None else len(self.conflicts)}

    @property
    def today(self) -> "Needs":
        """The needs of today's timetable, which has no new conflicts."""
        conflicts = None if self.conflicts is None else ()
        return self._replace(vehicles=self.vehicles_today, conflicts=conflicts, return_empty=False)


def new_conflicts(needs: Mapping[str, Needs]) -> list[Conflict] | None:
    """The new conflicts of all the services, in order of time. None if no service is on a feed."""
    feeds = {each.conflicts for each in needs.values() if each.conflicts is not None}
    return sorted(conflict for feed in feeds for conflict in feed) if feeds else None


def needs_of(hub: Hub, plans: Sequence[NewTimes]) -> dict[str, Needs]:
    """What each service's new timetable needs, told from its feed or else from its `cycle_s`."""
    found = {plan.service.name: _needs_without_a_feed(hub, plan) for plan in plans if not plan.service.gtfs}
    why: tuple[str, ...] = ()
    try:
        for traffic in hub.traffic:
            found |= needs_on_the_feed(traffic, change_for(traffic, plans))
    except InputError as error:  # the plan itself needs only the hub's own stops
        why = (str(error),)
    names = [plan.service.name for plan in plans]
    return {name: found.get(name, Needs((name,), notes=why)) for name in names}


def _needs_without_a_feed(hub: Hub, plan: NewTimes) -> Needs:
    service, window, departures_s, _ = plan
    today_s = departures_around(hub, service, window)
    outside_s = today_s[(today_s <= window.start_s) | (today_s > window.end_s)]
    return needs_from_the_cycle(service, np.sort(np.append(outside_s, departures_s)), today_s)


def needs_from_the_cycle(service: Service, new_s: np.ndarray, today_s: np.ndarray, longer_s: Numbers = 0) -> Needs:
    """The needs of a service without a feed, from its whole day's departures and what longer dwells add to each trip.

    Without `cycle_s` they are unknown.
    """
    fleet = (service.name,)
    if not service.cycle_s:
        return Needs(fleet)
    vehicles = vehicles_for_cycle(new_s, service.cycle_s + longer_s)
    return Needs(fleet, vehicles, vehicles_for_cycle(today_s, service.cycle_s))


def needs_on_the_feed(traffic: Traffic, change: Change) -> dict[str, Needs]:
    """The needs of a feed's services after a change. If that has no blocks, today's are counted without them too."""
    new, today = check(traffic, change), check(traffic, NO_CHANGE._replace(keeps_vehicles=change.keeps_vehicles))
    conflicts = tuple(new.new_conflicts)
    fleets = {name: traffic.fleet_of(name) for name in new.vehicles}
    found = {}
    for name, fleet in fleets.items():
        sharing = tuple(other for other in fleets if fleets[other] == fleet)
        vehicles = new.vehicles[name], today.vehicles[name]
        found[name] = Needs(sharing, *vehicles, conflicts, traffic.notes, name in new.return_empty)
    return found
