"""The times at which a train may leave, the moves between them, and what can be known without searching.

A move is a gap between two departures. Matrices have a row for each length of move and a column for each time.
Having carried more people is never worse, so questions of feasibility need one number a time, not a search.
"""

from collections.abc import Iterator
from functools import cached_property
from itertools import count as counting
from itertools import islice

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from urtlib.core.capacity import NOBODY, places
from urtlib.core.errors import MAX_GRID_MOVES, MAX_SEARCH_STEPS, InputError
from urtlib.core.scenario import Service
from urtlib.core.timeofday import in_force
from urtlib.trainwise.demand import Curve


class Grid:
    """One service's window on a grid of `step_s`, for the mean of a curve's days.

    A gap obeys the limits in force when it ends. `margin` is the share of each train's places, and of the platform,
    that is held back.
    """

    def __init__(self, curve: Curve, service: Service, step_s: int, margin: float = 0):
        self.name, self.step_s, self.window = service.name, step_s, curve.window
        self.times_s = times = np.append(np.arange(*curve.window, step_s), curve.window.end_s)
        low, high = in_force(service, lambda now: now.headway_range_s, times).T
        self.shortest_s, self.longest_s = low.min(), high.max()
        first = max(int(self.shortest_s // step_s), 1)
        self.lengths = np.arange(first, max(int(min(self.longest_s, np.ptp(times)) // step_s) + 2, first + 1))
        self._check(len(times) * len(self.lengths), MAX_GRID_MOVES, "possible gaps")
        parts = np.array_split(times, len(times) * len(curve.totals) // 10**6 + 1)
        self.arrived = np.maximum.accumulate(np.concatenate([curve.at(part).mean(axis=0) for part in parts]))
        self.area = np.concatenate([curve.area(part).mean(axis=0) for part in parts])
        self.places = in_force(service, lambda now: places(now, now.dwell_range_s[1]), times) * (1 - margin)
        self.platform = in_force(service, lambda now: now.platform_capacity, times) * (1 - margin)
        self.riders = in_force(service, lambda now: now.line_riders_per_hour / 3600, times)
        self._low, self._high = low, high
        self._counter, self._carried = self.most_carried(), list[float]()
        self.allowed = (self.gaps_s >= self.ahead(low, np.inf)) & (self.gaps_s <= self.ahead(high, 0))

    def _check(self, size: float, limit: int, what: str) -> None:
        if size > limit:
            raise InputError(
                f"{self.name}: the search has {size:,.0f} {what}, over the limit of {limit:,}. "
                "Use a longer --step, a shorter window or a narrower headway_range_s."
            )

    def check_size(self, trains: int) -> None:
        """Refuse a search that would run for minutes."""
        self._check(min(trains, len(self.times_s) / self.lengths[0]) * self.allowed.size, MAX_SEARCH_STEPS, "steps")

    def ahead(self, values: np.ndarray, beyond: float) -> np.ndarray:
        """For each move, the value at the time that it leads to. A view: nothing is copied."""
        padded = np.append(values, np.full(self.lengths[-1], beyond))
        return sliding_window_view(padded, len(values))[self.lengths[0] :]

    def behind(self, values: np.ndarray, beyond: float) -> np.ndarray:
        """For each move that ends at a time, the value at the time that it comes from."""
        return self.ahead(values[::-1], beyond)[:, ::-1]

    @property
    def gaps_s(self) -> np.ndarray:
        """The length of each move."""
        return self.ahead(self.times_s, 0) - self.times_s

    @cached_property
    def _arriving(self) -> np.ndarray:
        """0 for the moves that may end at each time, and -inf for the others."""
        gaps = self.times_s - self.behind(self.times_s, np.inf)
        return np.where((gaps >= self._low) & (gaps <= self._high), 0, -np.inf)

    def most_carried(self, platform: bool = False, first_train: bool = False) -> Iterator[float]:
        """The most that 1, 2, 3... trains can carry by the window's end; -inf where that many do not fit.

        `platform` keeps the platform within its capacity, and `first_train` lets no train leave anyone behind.
        """
        carried = np.full(len(self.times_s), -np.inf)
        carried[0] = 0
        for trains in counting(1):
            self.check_size(trains)
            live = np.flatnonzero(carried > -np.inf)
            if not len(live):
                return
            band = slice(live[0] + self.lengths[0], live[-1] + self.lengths[-1] + 1)
            before = (self.behind(carried, -np.inf)[:, band] + self._arriving[:, band]).max(axis=0)
            waiting = self.arrived[band] - before - NOBODY
            broken = (platform & (waiting > self.platform[band])) | (first_train & (waiting > self.places[band]))
            carried = np.full(len(carried), -np.inf)
            carried[band] = np.where(broken, -np.inf, np.minimum(self.arrived[band], before + self.places[band]))
            yield float(carried[-1])

    def fewest(self, platform: bool = False, first_train: bool = False) -> int | None:
        """The fewest trains that carry everyone by the window's end; None if no number does."""
        reach = enumerate(self.most_carried(platform, first_train), 1)
        return next((trains for trains, carried in reach if carried >= self.arrived[-1] - NOBODY), None)

    def fitting(self, up_to: int) -> dict[int, float]:
        """The numbers of trains, up to some number, that fit the window, and the most that each can carry."""
        self._carried += islice(self._counter, max(up_to - len(self._carried), 0))
        return {trains: carried for trains, carried in enumerate(self._carried[:up_to], 1) if carried > -np.inf}

    @cached_property
    def train_range(self) -> tuple[int, int] | None:
        """The fewest and the most trains that fit the window; None if no number does."""
        earliest = np.searchsorted(self.times_s, self.times_s - self._high)
        latest = np.searchsorted(self.times_s, self.times_s - self._low, side="right")
        counts = np.full((len(self.times_s), 2), np.inf)  # up to each time: the fewest, and minus the most
        counts[0] = 0
        for n in range(1, len(counts)):
            counts[n] = counts[earliest[n] : latest[n]].min(axis=0, initial=np.inf) + np.array([1, -1])
        return (int(counts[-1, 0]), -int(counts[-1, 1])) if np.isfinite(counts[-1, 0]) else None
