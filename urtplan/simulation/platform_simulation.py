"""Run a timetable against an arrival curve. Passengers board first come, first served."""

from collections.abc import Iterable
from copy import copy
from functools import cached_property
from typing import NamedTuple, Self

import numpy as np

from urthub.model import HOUR, Service
from urthub.model.through_the_day import in_force, per_train, pieces
from urtlib import method
from urtlib.hourly.service_values import NOBODY, places, room_and_doors
from urtplan.simulation.arrival_curve import Curve


class Schedule(NamedTuple):
    """Departure times and dwells, as a `Queue` takes them. A retimed train keeps the places of its `as_at_s`."""

    departures_s: np.ndarray
    dwells_s: np.ndarray | None = None
    as_at_s: np.ndarray | None = None


class Elsewhere(NamedTuple):
    """What a timetable's gaps cost the riders at the line's other stations."""

    wait_s: float  # in passenger-seconds, for the scenario's riders
    squared_gaps: float  # their sum, which gives the cost for any other steady rate of riders


def carried_away(arrived: np.ndarray, places: np.ndarray) -> np.ndarray:
    """How many have boarded by each train: min(arrived, those on earlier trains + its places). A column is a train.

    A loop over trains would be slow, but the same number is all the places offered so far, less those that left empty:
    the most by which places have ever led arrivals.
    """
    offered = np.cumsum(places)
    left_empty = np.maximum(np.maximum.accumulate(offered - arrived, axis=1), 0)
    return offered - left_empty


def line_riders_per_s(service: Service) -> float:
    """Boardings a second at the line's other stations."""
    return service.line_riders_per_hour / HOUR


def line_wait_s(service: Service, last_train_s: np.ndarray, next_train_s: np.ndarray) -> np.ndarray:
    """Passenger-seconds waited at the line's other stations, in each gap between two trains.

    Those riders come at random, so a steady rate costs rate x gap^2 / 2. Where the rate changes inside a gap, the
    change costs the same over the rest of that gap.
    """
    waited_s = in_force(service, line_riders_per_s, last_train_s) * (next_train_s - last_train_s) ** 2 / 2
    edges_s, rates = pieces(service, line_riders_per_s)
    for change_s, change in zip(edges_s[1:-1], np.diff(rates), strict=True):
        if change and last_train_s.min() < change_s < next_train_s.max():
            is_inside = (last_train_s < change_s) & (change_s < next_train_s)
            waited_s += np.where(is_inside, change * (next_train_s - change_s) ** 2 / 2, 0)
    return waited_s


class Queue:
    """One service's passengers under one timetable, on every day of a curve. Without dwells, each is the longest.

    `arrived` and `carried` are cumulative, with a row a day and a column for each departure and the window's end.
    A train has the places of the time at which it leaves, or of its time in `as_at_s`.
    """

    beside: tuple["Queue", ...] = ()  # the queues of the other services at its platform

    def __init__(
        self,
        curve: Curve,
        service: Service,
        departures_s: np.ndarray,
        dwells_s: np.ndarray | None = None,
        as_at_s: np.ndarray | None = None,
    ):
        if dwells_s is None:
            dwells_s = in_force(service, lambda now: now.dwell_range_s[1], departures_s)
        self.curve, self.service = curve, service
        self.departures_s, self.dwells_s = departures_s, dwells_s
        self.as_at_s = departures_s if as_at_s is None else as_at_s
        self.places = per_train(service, places, self.as_at_s, dwells_s)
        self.times_s = np.append(departures_s, curve.window.end_s)
        self.arrived = curve.at(self.times_s)
        self.carried = carried_away(self.arrived, np.append(self.places, 0))
        self.before = _shifted(self.carried, 1)  # carried by the earlier trains
        self.waiting = self.arrived - self.before
        self.left = np.where(self.arrived - self.carried > NOBODY, self.arrived - self.carried, 0)

    def next_to(self, others: Iterable["Queue"]) -> Self:
        """The same queue, with those of the other services at its platform, on the same days."""
        queue = copy(self)
        queue.beside = tuple(others)
        return queue

    def waiting_at(self, times_s: np.ndarray) -> np.ndarray:
        """How many wait at each time, before any train of that very moment leaves. Nobody waits after the window."""
        next_train = np.searchsorted(self.times_s[:-1], times_s)
        waiting = self.curve.at(times_s) - self.before[:, next_train]
        waiting[:, times_s > self.curve.window.end_s] = 0
        return waiting

    @property
    def boarded(self) -> np.ndarray:
        """How many board each train."""
        return np.maximum(self.carried - self.before, 0)[:, :-1]

    @cached_property
    def wait_s(self) -> np.ndarray:
        """All waiting inside the window, in passenger-seconds."""
        under_arrivals = self.curve.area(self.times_s[-1])[:, 0]
        under_boardings = (self.carried[:, :-1] * np.diff(self.times_s)).sum(axis=1)
        return under_arrivals - under_boardings

    @property
    def gaps_s(self) -> np.ndarray:
        """The time before each departure, and before the window's end."""
        return np.diff(self.times_s, prepend=self.curve.window.start_s)

    @property
    def elsewhere(self) -> Elsewhere:
        """The waiting at the line's other stations, inside the window."""
        last_train_s = np.append(self.curve.window.start_s, self.departures_s)
        wait_s = line_wait_s(self.service, last_train_s, self.times_s).sum()
        return Elsewhere(float(wait_s), float((self.gaps_s**2).sum()))

    @property
    def schedule(self) -> Schedule:
        """The timetable, to be run on other days."""
        return Schedule(self.departures_s, self.dwells_s, self.as_at_s)

    @property
    def mean_wait_s(self) -> np.ndarray:
        """All waiting inside the window over all who arrive in it."""
        people = self.arrived[:, -1] - self.curve.initial_queue
        return np.where(people > NOBODY, self.wait_s / np.maximum(people, NOBODY), 0)

    @property
    def leaves_anyone(self) -> np.ndarray:
        """Whether any train leaves anyone behind."""
        return np.asarray(self.left[:, :-1].any(axis=1))

    def missed(self, trains: int) -> np.ndarray:
        """How many see at least this many trains leave without them."""
        # Count each person at the train that is their n-th miss: they came n headways ago, and have not been carried.
        came_in_time = _shifted(self.arrived, trains - 1)
        gone_or_counted = np.maximum(self.carried, _shifted(self.arrived, trains))
        people = (came_in_time - gone_or_counted)[:, :-1]
        return np.where(people > NOBODY, people, 0).sum(axis=1)

    def wait_percentile_s(self, share: float) -> np.ndarray:
        """The wait that this share of passengers do not exceed, to 0.05 s. Waits still running end with the window.

        Passengers are a flow here, not a list that could be sorted. So each day's answer is found by halving.
        """
        gone = np.hstack([self.carried[:, :-1], self.arrived[:, -1:]])
        allowed = (1 - share) * gone[:, -1:] + NOBODY
        wait_s = np.zeros((len(gone), 1))
        step_s = 2.0 ** np.ceil(np.log2(self.curve.window.end_s - self.curve.window.start_s + 1)) / 2
        while step_s > 0.03:
            came_earlier = self.curve.at(self.times_s - wait_s - step_s)
            waited_longer = np.maximum(np.minimum(gone, came_earlier) - self.before, 0).sum(axis=1, keepdims=True)
            wait_s += np.where(waited_longer > allowed, step_s, 0)
            step_s /= 2
        return wait_s[:, 0]

    def fitted_dwells(self) -> np.ndarray:
        """For each train, the shortest dwell that boards its passengers on every day."""
        return per_train(self.service, dwell_to_board, self.departures_s, self.boarded.max(axis=0))


def _shifted(values: np.ndarray, columns: int) -> np.ndarray:
    """Each row moved to the right, with zeros coming in: the values of so many trains earlier."""
    return np.pad(values, ((0, 0), (columns, 0)))[:, : values.shape[1]]


def dwell_to_board(service: Service, passengers: np.ndarray) -> np.ndarray:
    """The shortest whole-second dwell in range that boards these passengers, or the longest if none does."""
    shortest_s, longest_s = service.dwell_range_s
    _, through_doors = room_and_doors(service, np.arange(shortest_s, longest_s + 1))
    let_in = method.places(np.inf, through_doors, service.flow_control)  # by each dwell, if there is room
    seconds_more = np.searchsorted(let_in, passengers - 1e-8)
    needed_s = np.where(passengers > NOBODY, shortest_s + seconds_more, shortest_s)
    return np.minimum(needed_s, longest_s).astype(float)
