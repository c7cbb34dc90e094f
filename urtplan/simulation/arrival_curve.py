"""The arrival curve: how many have reached a platform by each moment of a window, on one day or on many at once."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple, Self

import numpy as np

from urthub.model import HOUR, Hub, Service, Window
from urthub.model.through_the_day import average, in_force, pieces
from urtlib import method
from urtlib.method import Numbers


class _Position(NamedTuple):
    knot: np.ndarray  # the last knot at or before a time, counted through all the days
    since_s: np.ndarray  # the time since that knot
    total: np.ndarray  # the curve's height at the time


@dataclass(frozen=True, eq=False)
class Curve:
    """Cumulative arrivals, straight between knots. Arrays have a row a day; two knots at one time make a jump."""

    window: Window
    times_s: np.ndarray
    totals: np.ndarray
    initial_queue: float
    labels: tuple[str, ...] = ()

    def at(self, times_s: Numbers) -> np.ndarray:
        """How many have arrived by each time, the initial queue included."""
        return self._locate(times_s).total

    def area(self, times_s: Numbers) -> np.ndarray:
        """The area under the curve up to each time: the passenger-seconds waited if no train ever came."""
        strips = np.diff(self.times_s) * (self.totals[:, 1:] + self.totals[:, :-1]) / 2
        up_to_each_knot = np.pad(np.cumsum(strips, axis=1), ((0, 0), (1, 0)))
        knot, since_s, total = self._locate(times_s)
        last_strip = since_s * (self.totals.ravel()[knot] + total) / 2
        return up_to_each_knot.ravel()[knot] + last_strip

    def people_a_minute(self, edges_s: np.ndarray) -> np.ndarray:
        """The flow onto the platform on the first day, between each of these times and the next."""
        return 60 * np.diff(self.at(edges_s)[0]) / np.diff(edges_s)

    def busiest_hour(self) -> Window:
        """On a curve of one day, the hour in which most people come. Starts are tried every quarter hour."""
        start_s, end_s = self.window
        starts_s = np.arange(start_s, max(end_s - HOUR, start_s) + 1, 900)
        busiest_s = int(starts_s[np.argmax(self.at(starts_s + HOUR) - self.at(starts_s))])
        return Window(busiest_s, min(busiest_s + HOUR, end_s))

    def _locate(self, times_s: Numbers) -> _Position:
        """Find times on every day's curve. NumPy searches one array at a time, so the days are laid end to end."""
        day_offsets_s = np.arange(len(self.times_s))[:, None] * 2.0**20
        times_s = np.clip(times_s, self.window.start_s - 1, self.window.end_s)
        knot = np.searchsorted((self.times_s + day_offsets_s).ravel(), times_s + day_offsets_s, side="right") - 1
        knots_s, totals = self.times_s.ravel(), self.totals.ravel()
        since_s = times_s - knots_s[knot]
        rise = totals[knot + 1] - totals[knot]
        run_s = knots_s[knot + 1] - knots_s[knot]
        return _Position(knot, since_s, totals[knot] + rise * since_s / run_s)


class RememberingCurve(Curve):
    """A curve for a search, which reads it at nearly the same times again and again, and so keeps what it has read."""

    @classmethod
    def of(cls, curve: Curve) -> Self:
        """The same days."""
        return cls(curve.window, curve.times_s, curve.totals, curve.initial_queue, curve.labels)

    @cached_property
    def _by_time(self) -> dict[float, np.ndarray]:
        return {}

    def at(self, times_s: Numbers) -> np.ndarray:
        if np.ndim(times_s) != 1:
            return super().at(times_s)
        wanted_s = np.asarray(times_s).tolist()
        if new_s := [time_s for time_s in wanted_s if time_s not in self._by_time]:
            self._by_time.update(zip(new_s, super().at(np.array(new_s)).T.copy(), strict=True))
        return np.array([self._by_time[time_s] for time_s in wanted_s]).T


class Crowds(NamedTuple):
    """When each train's or period's transfers begin and finish reaching the platform, and how many they are."""

    first_s: np.ndarray
    last_s: np.ndarray
    people: np.ndarray

    def changed(self, delays_s: Numbers, scale: Numbers) -> "Crowds":
        """The same crowds, later and larger, with a row a day."""
        by_day = np.atleast_2d(self.first_s + delays_s, self.last_s + delays_s, self.people * scale)
        return Crowds(*np.broadcast_arrays(*by_day))


def crowds(hub: Hub, service: Service) -> Crowds:
    """The crowds bound for one service."""
    rows, options = hub.arrivals, hub.scenario.arrivals
    start_s, end_s = rows.time_s.to_numpy(), rows.end_s.to_numpy()
    if hub.per_train:
        share = in_force(service, lambda now: now.share, start_s)
    else:
        share = average(service, lambda now: now.share, start_s, end_s)
    people = method.transfers(rows.passengers.clip(lower=0).to_numpy(), options.transfer_share, share)
    return Crowds(*hub.on_the_platform_s, np.asarray(people))


def arrival_curve(hub: Hub, service: Service, window: Window, delays_s: Numbers = 0.0, scale: Numbers = 1.0) -> Curve:
    """One service's curve. `delays_s` and `scale` may have a row a day and a column a mainline train."""
    return curve_of(crowds(hub, service).changed(delays_s, scale), service, window, hub.labels)


def curve_of(by_day: Crowds, service: Service, window: Window, labels: tuple[str, ...]) -> Curve:
    """The curve of crowds that have a row a day.

    The curve is built from knots: times at which its slope changes, or at which it jumps. A crowd makes the slope
    steeper at its first passenger, and less steep again at its last.
    """
    first_s, last_s, people = by_day
    sudden = last_s - first_s < 1e-3  # a crowd with no spread is a jump
    rate = np.where(sudden, 0, people / np.maximum(last_s - first_s, 1e-3))
    jump = np.where(sudden & (last_s > window.start_s) & (last_s <= window.end_s), people, 0)

    # Knots outside the window move to its edge, so that those who come outside it are not counted.
    fixed_knots = _fixed_knots(service, window)
    fixed_s, fixed_changes, fixed_jumps = (np.tile(column, (len(people), 1)) for column in fixed_knots.T)
    times_s = np.hstack([fixed_s, np.clip(first_s, *window), np.clip(last_s, *window)])
    slope_changes = np.hstack([fixed_changes, rate, -rate])
    jumps = np.hstack([fixed_jumps, np.zeros_like(jump), jump])

    in_order = np.argsort(times_s, axis=1, kind="stable")
    times_s = np.take_along_axis(times_s, in_order, axis=1)
    slopes = np.cumsum(np.take_along_axis(slope_changes, in_order, axis=1), axis=1)
    newcomers = np.take_along_axis(jumps, in_order, axis=1)
    newcomers[:, 1:] += np.maximum(slopes[:, :-1], 0) * np.diff(times_s)
    initial_queue = service.at(window.start_s).initial_queue
    return Curve(window, times_s, np.cumsum(newcomers, axis=1), initial_queue, labels)


def _fixed_knots(service: Service, window: Window) -> np.ndarray:
    """The knots that every day has, as rows of (time, change of slope, jump): the window's ends and other riders."""
    at_start = service.at(window.start_s)
    knots: list[tuple[float, float, float]] = [
        (window.start_s - 1, 0, 0),
        (window.start_s, at_start.other_passengers_per_s, 0),
        (window.start_s, 0, at_start.initial_queue),
    ]
    edges_s, rates = pieces(service, lambda now: now.other_passengers_per_s)
    for n in np.flatnonzero((edges_s > window.start_s) & (edges_s < window.end_s)):
        knots.append((edges_s[n], rates[n] - rates[n - 1], 0))
    knots += [(window.end_s, 0, 0), (window.end_s + 1, 0, 0)]
    return np.array(knots, dtype=float)


def transfers_outside(hub: Hub, service: Service, window: Window) -> float:
    """How many transfers reach the platform before the window or after it."""
    transfers_only = hub.varied("other_passengers_per_s", lambda _: 0)
    curve = arrival_curve(transfers_only, transfers_only.service(service.name), window)
    everyone = crowds(hub, service).people.sum()
    return max(float(everyone - curve.at(window.end_s).item() + curve.initial_queue), 0)
