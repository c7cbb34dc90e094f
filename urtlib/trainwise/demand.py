"""The arrival curve: how many have reached a platform by each moment of a window, on one day or on many at once."""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from urtlib.core.hub import Hub
from urtlib.core.scenario import Service
from urtlib.core.timeofday import average, in_force, pieces


class Window(NamedTuple):
    """A train has just left at `start_s`, and the last of the plan leaves at `end_s`."""

    start_s: int
    end_s: int


@dataclass(frozen=True, eq=False)
class Curve:
    """Cumulative arrivals, straight between knots. Arrays have a row a day; two knots at one time make a jump."""

    window: Window
    times_s: np.ndarray
    totals: np.ndarray
    initial_queue: float

    def _locate(self, times_s: Any) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """The flat index of the knot before each time, the time since that knot, and the total at the time."""
        apart = np.arange(len(self.times_s))[:, None] * 2.0**20  # lay the days end to end, and search them all at once
        times = np.clip(times_s, self.window.start_s - 1, self.window.end_s)
        knot = np.searchsorted((self.times_s + apart).ravel(), times + apart, side="right") - 1
        knots, totals = self.times_s.ravel(), self.totals.ravel()
        since = times - knots[knot]
        return knot, since, totals[knot] + (totals[knot + 1] - totals[knot]) * since / (knots[knot + 1] - knots[knot])

    def at(self, times_s: Any) -> np.ndarray:
        """How many have arrived by each time, the initial queue included."""
        return self._locate(times_s)[2]

    def area(self, times_s: Any) -> np.ndarray:
        """The area under the curve up to each time: the passenger-seconds waited if no train ever came."""
        strips = np.diff(self.times_s) * (self.totals[:, 1:] + self.totals[:, :-1]) / 2
        knot, since, total = self._locate(times_s)
        before = np.pad(np.cumsum(strips, axis=1), ((0, 0), (1, 0))).ravel()[knot]
        return before + since * (self.totals.ravel()[knot] + total) / 2


def crowds(hub: Hub, service: Service) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """When each train's or period's transfers begin and finish reaching the platform, and how many they are."""
    rows, options = hub.arrivals, hub.scenario.arrivals
    start, end = rows.time_s.to_numpy(), rows.end_s.to_numpy()
    if hub.per_train:
        share, half = in_force(service, lambda now: now.share, start), options.walk_spread_s / 2
    else:
        share, half = average(service, lambda now: now.share, start, end), 0
    people = rows.passengers.clip(lower=0).to_numpy() * options.transfer_share * share
    return start + options.walk_s - half, end + options.walk_s + half, people


def arrival_curve(hub: Hub, service: Service, window: Window, delays_s: Any = 0.0, scale: Any = 1.0) -> Curve:
    """One service's curve. `delays_s` and `scale` may have a row a day and a column a mainline train."""
    start, end, people = crowds(hub, service)
    start, end, people = np.broadcast_arrays(*np.atleast_2d(start + delays_s, end + delays_s, people * scale))
    sudden = end - start < 1e-3
    rate = np.where(sudden, 0, people / np.maximum(end - start, 1e-3))
    jump = people * (sudden & (end > window.start_s) & (end <= window.end_s))
    edges, others = pieces(service, lambda now: now.other_passengers_per_s)
    inside = (edges > window.start_s) & (edges < window.end_s)
    queue, first = service.at(window.start_s).initial_queue, service.at(window.start_s).other_passengers_per_s

    # Each knot is (time, change of slope, jump). Those outside the window move to its edge.
    fixed = [(window.start_s - 1, 0, 0), (window.start_s, first, 0), (window.start_s, 0, queue)]
    fixed += [(edges[n], others[n] - others[n - 1], 0) for n in np.flatnonzero(inside)]
    fixed += [(window.end_s, 0, 0), (window.end_s + 1, 0, 0)]
    moving = [np.clip(start, *window), np.clip(end, *window)], [rate, -rate], [np.zeros_like(jump), jump]
    times, slopes, jumps = (
        np.hstack([np.tile(column, (len(start), 1)), *parts])
        for column, parts in zip(np.array(fixed, dtype=float).T, moving, strict=True)
    )
    order = np.argsort(times, axis=1, kind="stable")
    times, slopes, jumps = (np.take_along_axis(values, order, axis=1) for values in (times, slopes, jumps))
    jumps[:, 1:] += np.maximum(np.cumsum(slopes, axis=1)[:, :-1], 0) * np.diff(times)
    return Curve(window, times, np.cumsum(jumps, axis=1), queue)


def outside(hub: Hub, service: Service, window: Window) -> float:
    """How many transfers reach the platform before the window or after it."""
    alone = hub.varied("other_passengers_per_s", lambda _: 0)
    curve = arrival_curve(alone, alone.services[hub.services.index(service)], window)
    return max(float(crowds(hub, service)[2].sum() - curve.at(window.end_s).item() + curve.initial_queue), 0)
