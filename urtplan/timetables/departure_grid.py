"""The times at which a train may leave, the moves between them, and what can be known without searching.

A move is a gap between two departures. Matrices have a row for each length of move and a column for each time.
Having carried more people is never worse, so questions of feasibility need one number a time, not a search.
"""

from functools import cached_property

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from urthub.model import InputError, Service, Window
from urthub.model.through_the_day import in_force
from urtlib.hourly.service_values import NOBODY, places
from urtplan.simulation.arrival_curve import Curve

MAX_SEARCH_STEPS = 5_000_000_000
MAX_GRID_MOVES = 20_000_000


def evenly(window: Window, trains: int) -> np.ndarray:
    """Evenly spaced departures, to the second."""
    return np.round(np.linspace(*window, trains + 1)[1:]).astype(int)


class Grid:
    """One service's window on a grid of `step_s`, for the mean of a curve's days.

    A gap obeys the limits in force when it ends. `margin` is the share of each train's places, and of the platform,
    that is held back.
    """

    def __init__(self, curve: Curve, service: Service, step_s: int, margin: float = 0):
        self.service, self.step_s, self.window = service, step_s, curve.window
        times = np.append(np.arange(*curve.window, step_s), curve.window.end_s)
        self.times_s = times
        self._low_s, self._high_s = in_force(service, lambda now: now.headway_range_s, times).T
        self.shortest_s, self.longest_s = self._low_s.min(), self._high_s.max()

        # A move's length is in steps. The last step may be a short one, so the longest move has one more.
        fewest_steps = max(int(self.shortest_s // step_s), 1)
        most_steps = int(min(self.longest_s, np.ptp(times)) // step_s) + 1
        self.lengths = np.arange(fewest_steps, max(most_steps, fewest_steps) + 1)
        self._check(len(times) * len(self.lengths), MAX_GRID_MOVES, "possible gaps")
        self.allowed = (self.gaps_s >= self.ahead(self._low_s, np.inf)) & (self.gaps_s <= self.ahead(self._high_s, 0))

        parts = np.array_split(times, len(times) * len(curve.totals) // 10**6 + 1)  # to bound the memory
        mean_arrived = np.concatenate([curve.at(part).mean(axis=0) for part in parts])
        self.arrived = np.maximum.accumulate(mean_arrived)  # rounding must never make it fall
        self.area = np.concatenate([curve.area(part).mean(axis=0) for part in parts])
        self.places = in_force(service, lambda now: places(now, now.dwell_range_s[1]), times) * (1 - margin)
        self.platform = in_force(service, lambda now: now.platform_capacity, times) * (1 - margin)

        # What 1, 2, 3... trains can carry is worked out only as far as it is asked for, and then kept.
        self._front = self._no_train_yet()
        self._carried: list[float] = []

    def _check(self, size: float, limit: int, what: str) -> None:
        if size > limit:
            raise InputError(
                f"{self.service.name}: the search has {size:,.0f} {what}, over the limit of {limit:,}. "
                "Use a longer --step, a shorter window or a narrower headway_range_s."
            )

    def check_size(self, trains: int) -> None:
        """Refuse a search that would run for minutes."""
        most_that_fit = len(self.times_s) / self.lengths[0]
        self._check(min(trains, most_that_fit) * self.allowed.size, MAX_SEARCH_STEPS, "steps")

    def ahead(self, values: np.ndarray, beyond: float) -> np.ndarray:
        """For each move, the value at the time at which it ends, or `beyond` past the window. Nothing is copied."""
        padded = np.append(values, np.full(self.lengths[-1], beyond))
        return sliding_window_view(padded, len(values))[self.lengths[0] :]

    def behind(self, values: np.ndarray, beyond: float) -> np.ndarray:
        """For each move that ends at a time, the value where that move starts, or `beyond` before the window."""
        return self.ahead(values[::-1], beyond)[:, ::-1]

    @property
    def gaps_s(self) -> np.ndarray:
        """The length of each move."""
        return self.ahead(self.times_s, 0) - self.times_s

    @cached_property
    def _arriving(self) -> np.ndarray:
        """0 for the moves that may end at each time, and -inf for the others."""
        gaps = self.times_s - self.behind(self.times_s, np.inf)
        return np.where((gaps >= self._low_s) & (gaps <= self._high_s), 0, -np.inf)

    def _no_train_yet(self) -> np.ndarray:
        """For each time, the most that trains can have carried if the last leaves then; -inf if none can leave then."""
        return np.append(0, np.full(len(self.times_s) - 1, -np.inf))

    def _add_train(self, carried: np.ndarray, platform: bool = False, first_train: bool = False) -> np.ndarray:
        """Like `_no_train_yet`, with one train more than `carried` has."""
        possible = np.flatnonzero(carried > -np.inf)
        band = slice(possible[0] + self.lengths[0], possible[-1] + self.lengths[-1] + 1)  # one move away
        before = (self.behind(carried, -np.inf)[:, band] + self._arriving[:, band]).max(axis=0)
        waiting = self.arrived[band] - before - NOBODY
        broken = (platform & (waiting > self.platform[band])) | (first_train & (waiting > self.places[band]))
        carried = np.full(len(carried), -np.inf)
        carried[band] = np.where(broken, -np.inf, np.minimum(self.arrived[band], before + self.places[band]))
        return carried

    def fewest(self, platform: bool = False, first_train: bool = False) -> int | None:
        """The fewest trains that carry everyone by the window's end; None if no number does.

        `platform` keeps the platform within its capacity, and `first_train` lets no train leave anyone behind.
        """
        carried, trains = self._no_train_yet(), 0
        while carried.max() > -np.inf:
            trains += 1
            self.check_size(trains)
            carried = self._add_train(carried, platform, first_train)
            if carried[-1] >= self.arrived[-1] - NOBODY:
                return trains
        return None

    def fitting(self, up_to: int) -> dict[int, float]:
        """The numbers of trains, up to some number, that fit the window, and the most that each can carry."""
        while len(self._carried) < up_to and self._front.max() > -np.inf:
            self.check_size(len(self._carried) + 1)
            self._front = self._add_train(self._front)
            self._carried.append(float(self._front[-1]))
        return {trains: carried for trains, carried in enumerate(self._carried[:up_to], 1) if carried > -np.inf}

    @cached_property
    def train_range(self) -> tuple[int, int] | None:
        """The fewest and the most trains that fit the window; None if no number does."""
        earliest = np.searchsorted(self.times_s, self.times_s - self._high_s)
        latest = np.searchsorted(self.times_s, self.times_s - self._low_s, side="right")
        fewest = np.full(len(self.times_s), np.inf)  # with a train at each time, and none after it
        most = np.full(len(self.times_s), -np.inf)
        fewest[0] = most[0] = 0
        for n in range(1, len(self.times_s)):
            train_before = slice(earliest[n], latest[n])
            fewest[n] = fewest[train_before].min(initial=np.inf) + 1
            most[n] = most[train_before].max(initial=-np.inf) + 1
        return (int(fewest[-1]), int(most[-1])) if np.isfinite(fewest[-1]) else None
