"""Replay a timetable against an arrival curve, first come first served."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from urtlib.core.capacity import NOBODY, dwell_to_board, load_factor, places
from urtlib.core.scenario import Service
from urtlib.core.timeofday import in_force, per_train
from urtlib.trainwise.demand import Curve


class Queue:
    """The platform under one timetable, on every day of a curve. Without dwells, each is the longest allowed.

    `arrived` and `carried` are cumulative, with a row a day and a column for each departure and the window's end.
    """

    def __init__(self, curve: Curve, service: Service, departures_s: np.ndarray, dwells_s: np.ndarray | None = None):
        self.curve, self.service, self.departures_s = curve, service, departures_s
        if dwells_s is None:
            dwells_s = in_force(service, lambda now: now.dwell_range_s[1], departures_s)
        self.dwells_s, self.places = dwells_s, per_train(service, places, departures_s, dwells_s)
        self.times_s = np.append(departures_s, curve.window.end_s)
        self.arrived = curve.at(self.times_s)
        # carried_j = min(arrived_j, carried_(j-1) + places_j), unrolled
        offered = np.cumsum(np.append(self.places, 0))
        self.carried = offered + np.minimum(np.minimum.accumulate(self.arrived - offered, axis=1), 0)
        self.before = _shifted(self.carried, 1)
        self.waiting = self.arrived - self.before
        self.left = np.where(self.arrived - self.carried > NOBODY, self.arrived - self.carried, 0)
        last = departures_s[-1] if len(departures_s) else curve.window.start_s
        limits = np.append(departures_s, last if last == curve.window.end_s else curve.window.end_s - 1)
        self.platform = in_force(service, lambda now: now.platform_capacity, limits)

    @property
    def boarded(self) -> np.ndarray:
        """How many board each train."""
        return np.maximum(self.carried - self.before, 0)[:, :-1]

    @cached_property
    def wait_s(self) -> np.ndarray:
        """All waiting inside the window, in passenger-seconds."""
        return self.curve.area(self.times_s[-1])[:, 0] - (self.carried[:, :-1] * np.diff(self.times_s)).sum(axis=1)

    @property
    def riders_wait_s(self) -> float:
        """Passenger-seconds waited elsewhere on the line: rate x headway^2 / 2 a gap."""
        rate = in_force(self.service, lambda now: now.line_riders_per_hour / 3600, self.times_s)
        return float((rate * np.diff(self.times_s, prepend=self.curve.window.start_s) ** 2).sum() / 2)

    @property
    def mean_wait_s(self) -> np.ndarray:
        """All waiting inside the window over all who arrive in it."""
        people = self.arrived[:, -1] - self.curve.initial_queue
        return np.where(people > NOBODY, self.wait_s / np.maximum(people, NOBODY), 0)

    @property
    def overflows(self) -> np.ndarray:
        """Whether the platform is ever above its capacity."""
        return np.asarray((self.waiting > self.platform + NOBODY).any(axis=1))

    @property
    def leaves_anyone(self) -> np.ndarray:
        """Whether any train leaves anyone behind."""
        return np.asarray(self.left[:, :-1].any(axis=1))

    def missed(self, trains: int) -> np.ndarray:
        """How many see at least this many trains leave without them."""
        ahead = np.maximum(self.carried, _shifted(self.arrived, trains))
        people = (_shifted(self.arrived, trains - 1) - ahead)[:, :-1]
        return np.where(people > NOBODY, people, 0).sum(axis=1)

    def wait_percentile_s(self, share: float) -> np.ndarray:
        """The wait that this share of passengers do not exceed, to 0.05 s. Waits still running end with the window."""
        gone = np.hstack([self.carried[:, :-1], self.arrived[:, -1:]])
        low = np.zeros((len(gone), 1))
        width = 2.0 ** np.ceil(np.log2(self.curve.window.end_s - self.curve.window.start_s + 1))
        while (width := width / 2) > 0.03:
            longer = np.maximum(np.minimum(gone, self.curve.at(self.times_s - low - width)) - self.before, 0)
            low += width * (longer.sum(axis=1, keepdims=True) > (1 - share) * gone[:, -1:] + NOBODY)
        return low[:, 0]

    def trace(self) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """For drawing the first day: times, with each departure twice, and how many have arrived and left by then."""
        knots = np.clip(self.curve.times_s[0], *self.curve.window)
        times = np.sort(np.concatenate([knots, self.departures_s - 1e-3, self.departures_s]))
        carried = np.append(0, self.carried[0])[np.searchsorted(self.departures_s, times, side="right")]
        return times, self.curve.at(times)[0], carried

    def fitted_dwells(self) -> np.ndarray:
        """For each train, the shortest dwell that boards its passengers on every day."""
        return per_train(self.service, dwell_to_board, self.departures_s, self.boarded.max(axis=0))


def _shifted(values: np.ndarray, columns: int) -> np.ndarray:
    return np.pad(values, ((0, 0), (columns, 0)))[:, : values.shape[1]]


@dataclass(frozen=True, eq=False)
class Timetable:
    """A timetable and what it does on one day.

    `left_behind` is who still waits when the window ends, so `boarded + left_behind` is `passengers`.
    `missed_a_train` and `missed_two` count those who see a train, or two, leave without them. `trains` has a row a
    departure: `departure_s`, `headway_s`, `dwell_s`, `waiting`, `boarded`, `left_behind`, `load_factor`, `space_m2`.
    """

    departures_s: np.ndarray
    dwells_s: np.ndarray
    mean_wait_s: float
    p95_wait_s: float
    passengers: float
    boarded: float
    left_behind: float
    missed_a_train: float
    missed_two: float
    peak_platform: float
    minutes_over: float
    space_m2: float | None
    riders_wait_h: float | None
    trains: pd.DataFrame


def replay(curve: Curve, service: Service, departures_s: np.ndarray, dwells_s: np.ndarray | None = None) -> Timetable:
    """Run a timetable on a one-day curve. Without dwells, each is the shortest that boards the train's passengers."""
    if dwells_s is None:
        dwells_s = Queue(curve, service, departures_s).fitted_dwells()
    queue = Queue(curve, service, departures_s, dwells_s)
    gaps, waiting = np.diff(queue.times_s, prepend=curve.window.start_s), queue.waiting[0]
    full_from = np.interp(queue.before[0] + queue.platform + NOBODY, curve.totals[0], curve.times_s[0])
    over_s = np.clip(queue.times_s - full_from, 0, gaps)[waiting > queue.platform + NOBODY].sum()
    space = in_force(service, lambda now: now.platform_area_m2 or np.nan, queue.times_s) / np.maximum(waiting, 1)
    trains = pd.DataFrame({"departure_s": departures_s, "headway_s": gaps[:-1], "dwell_s": dwells_s}).assign(
        waiting=waiting[:-1],
        boarded=queue.boarded[0],
        left_behind=queue.left[0, :-1],
        load_factor=per_train(service, load_factor, departures_s, queue.boarded[0]),
        space_m2=space[:-1],
    )
    return Timetable(
        departures_s=departures_s,
        dwells_s=dwells_s if (dwells_s % 1).any() else dwells_s.astype(int),
        mean_wait_s=queue.mean_wait_s.item(),
        p95_wait_s=queue.wait_percentile_s(0.95).item(),
        passengers=float(queue.arrived[0, -1]),
        boarded=float(queue.carried[0, -1]),
        left_behind=float(queue.left[0, -1]),
        missed_a_train=queue.missed(1).item(),
        missed_two=queue.missed(2).item(),
        peak_platform=float(waiting.max()),
        minutes_over=float(over_s) / 60,
        space_m2=None if np.isnan(space).all() else float(np.nanmin(space)),
        riders_wait_h=queue.riders_wait_s / 3600 or None,
        trains=trains,
    )
