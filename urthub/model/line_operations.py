"""A day of trains on a feed, from end to end: the tracks that they share, and each vehicle's next trip."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import NamedTuple, Self

import numpy as np
import pandas as pd

from urthub.model.scenario import Service
from urthub.model.through_the_day import in_force

RUN = ["trip_id", "service_date", "run_offset_s"]
"""The columns that tell one run from another."""

NO_RUN = -1
"""In a connection, a train of the feed that is not one of the runs, and so never moves."""

LEG_TIMES = ["enters_s", "leaves_s", "reaches_s", "clears_s"]
"""When a train arrives at one stop and leaves it, and when it arrives at the next stop and leaves that."""


class TrackEnd(NamedTuple):
    """The columns of `Traffic.legs` for one end of a track."""

    stop: str
    passes: str  # when a train passes this end
    passes_the_other: str
    arrives: str  # at this end's stop
    departs: str


TRACK_ENDS = (
    TrackEnd("stop", "leaves_s", "reaches_s", arrives="enters_s", departs="leaves_s"),
    TrackEnd("next_stop", "reaches_s", "leaves_s", arrives="reaches_s", departs="clears_s"),
)


class Change(NamedTuple):
    """A change to a day's runs. The `retired` runs stop running, and `copies` run in their place.

    Each copy is of a `run`, and is `shift_s` later than today. It `is_extra` if another copy stays nearer to that run.
    A copy may also stand `longer_s` at the hub, which its run leaves at `hub_s` today. The copy then runs that much
    earlier as far as the hub. Copies keep their blocks (a vehicle's trips) only if the change `keeps_vehicles`.
    """

    retired: np.ndarray
    copies: pd.DataFrame
    keeps_vehicles: bool

    @classmethod
    def moving(cls, shifts_s: np.ndarray) -> Self:
        """Move each run by its own number of seconds."""
        moved = np.flatnonzero(shifts_s)
        return cls(moved, pd.DataFrame({"run": moved, "shift_s": shifts_s[moved], "is_extra": False}), True)


NO_CHANGE = Change.moving(np.zeros(0, dtype=int))


def is_before_the_hub(times_s: np.ndarray, hub_s: np.ndarray) -> np.ndarray:
    """For rows of `LEG_TIMES`, which times come before the departure from the hub. A longer dwell moves those."""
    _, leaves_s, _, clears_s = times_s.T
    return np.column_stack([leaves_s <= hub_s, leaves_s < hub_s, clears_s <= hub_s, clears_s < hub_s])


def changed_leg_times(legs: pd.DataFrame) -> pd.DataFrame:
    """The `LEG_TIMES` of legs that have the columns of `Change.copies`, once their trains are changed."""
    is_earlier = is_before_the_hub(legs[LEG_TIMES].to_numpy(), legs.hub_s.to_numpy())
    return legs[LEG_TIMES].add(legs.shift_s, axis=0) - is_earlier * legs[["longer_s"]].to_numpy()


@dataclass(frozen=True, eq=False, repr=False)
class Traffic:
    """The trains of a hub's services on one feed, and those with which they share track or vehicles.

    A *run* is one train's journey: a trip, or one repeat of it. It is known by its row in `runs`.

    :ivar runs: Each one's `trip_id` and `service_date`. It is `run_offset_s` after that trip's stop times, and
        `later_s` after them on the day's clock. Also its `block`, `origin`, `start_s`, `terminus`, `end_s`, `fleet`.
    :ivar legs: Each `run`'s way over a `track`, from a `stop` to the `next_stop`, with its `LEG_TIMES`.
    :ivar turns: A vehicle ends a `run`, and after a `layover_s` starts its `next_run`.
    :ivar connections: The feed's transfers from a `run` to a `next_run`, which `leaves_s` a `stop`, with `spare_s`.
        The two trains' ids are `from_trip_id` and `to_trip_id`.
    :ivar departures: For each service, the `run`s that leave the hub, by `time_s`. Coupled runs share a `unit`.
    :ivar calls: For drawing the runs: `trip_id`, `stop`, `km` from the trip's start, `arrival_s` and `departure_s`.
    """

    feed: str
    runs: pd.DataFrame
    legs: pd.DataFrame
    turns: pd.DataFrame
    connections: pd.DataFrame
    departures: dict[str, pd.DataFrame]
    calls: pd.DataFrame
    notes: tuple[str, ...]
    services: tuple[Service, ...]

    def under(self, services: Iterable[Service]) -> Self:
        """The same trains, with the limits that these services set. Services on other feeds are left out."""
        return replace(self, services=tuple(each for each in services if each.gtfs and each.name in self.departures))

    @property
    def limits(self) -> pd.DataFrame:
        """Each run's `shortest_s` headway and its `turnaround_s`; 0 for a run on no service."""
        shortest_s, turnaround_s = np.zeros((2, len(self.runs)))
        for service in self.services:
            here = self.departures[service.name]
            own_s = in_force(service, lambda now: now.headway_range_s[0], here.time_s.to_numpy())
            np.maximum.at(shortest_s, here.run, own_s)
            np.maximum.at(turnaround_s, here.run, service.turnaround_s)
        return pd.DataFrame({"shortest_s": shortest_s, "turnaround_s": turnaround_s})

    def fleet_of(self, name: str) -> int:
        """The fleet that runs a service."""
        return int(self.runs.fleet[self.departures[name].run[0]])

    def after(self, change: Change) -> pd.DataFrame:
        """A row for each train that runs after a change, the copies first, with the columns of `Change.copies`."""
        kept = pd.DataFrame({"run": self.runs.index.difference(change.retired)})
        kept = kept.assign(shift_s=0, is_extra=False, longer_s=0, hub_s=0)
        trains = pd.concat([change.copies.reindex(columns=kept.columns, fill_value=0), kept], ignore_index=True)
        return trains.astype(kept.dtypes)

    def changed(self, change: Change) -> Self:
        """The traffic after a change that takes no train away. Runs keep their numbers, and extra ones follow."""
        trains = self.after(change).sort_values(["is_extra", "run"], kind="stable", ignore_index=True)
        runs = self.runs.loc[trains.run].reset_index(drop=True)
        runs["start_s"] += trains.shift_s - trains.longer_s
        runs["end_s"] += trains.shift_s
        layovers_s = runs.start_s.to_numpy()[self.turns.next_run] - runs.end_s.to_numpy()[self.turns.run]

        numbered = trains.reset_index(names="train")
        legs = numbered.merge(self.legs, on="run")
        legs = legs.assign(run=legs.train, **changed_leg_times(legs))[self.legs.columns]
        departures = {}
        for name, today in self.departures.items():
            here = today.merge(numbered, on="run")
            here = here.assign(run=here.train, time_s=here.time_s + here.shift_s)
            here["unit"] = here.groupby(["time_s", "unit"]).ngroup()
            departures[name] = here.sort_values("unit", kind="stable", ignore_index=True)[today.columns]
        turns, connections = self.turns.assign(layover_s=layovers_s), self.connections_after(trains)
        return replace(self, runs=runs, legs=legs, turns=turns, connections=connections, departures=departures)

    def connections_after(self, trains: pd.DataFrame) -> pd.DataFrame:
        """The `connections` with the times that they have among these `trains`, which come from `after`."""
        by_run = trains[~trains.is_extra].set_index("run")[["shift_s", "longer_s", "hub_s"]]
        feeder_s = by_run.shift_s.reindex(self.connections.run, fill_value=0).to_numpy()
        onward = by_run.reindex(self.connections.next_run, fill_value=0)
        is_before_the_hub = self.connections.leaves_s.to_numpy() < onward.hub_s
        onward_s = (onward.shift_s - onward.longer_s.where(is_before_the_hub, 0)).to_numpy()
        leaves_s, spare_s = self.connections.leaves_s + onward_s, self.connections.spare_s + onward_s - feeder_s
        return self.connections.assign(leaves_s=leaves_s, spare_s=spare_s)
