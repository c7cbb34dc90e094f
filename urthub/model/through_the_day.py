"""A service's values through the day, which its periods may change."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from urthub.model.scenario import Service, Values
from urthub.model.time_of_day import DAY

Quantity = Callable[[Service], ArrayLike | None]
"""Picks or computes something from a service's values, like `lambda now: now.share`."""

_DAYS = range(-1, 4)  # a service day runs past midnight, and a walk or a delay further still


class Stretches(NamedTuple):
    """Stretches of time in which nothing changes: their edges, and a quantity's value in each."""

    edges_s: np.ndarray
    values: np.ndarray


def pieces(service: Service, quantity: Quantity) -> Stretches:
    """The stretches of the day in which a quantity is steady, repeated for the days before and after."""
    changes_s = service.changes_s
    starts_s = [day * DAY + time for day in _DAYS for time in changes_s]
    one_day = [quantity(service.at(time)) for time in changes_s]
    return Stretches(np.array([*starts_s, _DAYS.stop * DAY]), np.array(one_day * len(_DAYS), dtype=float))


def in_force(service: Service, quantity: Quantity, times_s: np.ndarray) -> np.ndarray:
    """The quantity at each of these times."""
    edges, values = pieces(service, quantity)
    return values[np.searchsorted(edges, times_s % DAY, side="right") - 1]


def per_train(
    service: Service, function: Callable[[Service, np.ndarray], np.ndarray], times_s: np.ndarray, values: np.ndarray
) -> np.ndarray:
    """`function(service, value)` for each train, with the service as it is when that train leaves."""
    stretch = np.searchsorted(service.changes_s, times_s % DAY, side="right") - 1
    result = np.zeros(len(times_s))
    for n, time in enumerate(service.changes_s):
        result[stretch == n] = function(service.at(time), values[stretch == n])
    return result


def average(service: Service, quantity: Quantity, start_s: np.ndarray, end_s: np.ndarray) -> np.ndarray:
    """The quantity's mean over each period from start_s to end_s."""
    if not service.periods:
        return np.full(np.shape(end_s), quantity(service))
    return mean_over(pieces(service, quantity), start_s, end_s)


def mean_over(stretches: Stretches, start_s: np.ndarray, end_s: np.ndarray) -> np.ndarray:
    """The mean of some stretches' values over each period from start_s to end_s."""
    edges, values = stretches
    total = np.append(0, np.cumsum(values * np.diff(edges)))
    return (np.interp(end_s, edges, total) - np.interp(start_s, edges, total)) / (end_s - start_s)


def during(service: Service, start_s: int, end_s: int, places: Callable[[Service, float], ArrayLike]) -> Service:
    """One set of values for a period in which they may change, such that a plan for it holds throughout.

    The trains are those of the stretch with the fewest `places` for a dwell. Limits are the tightest, and rates are
    means over time.
    """
    edges = pieces(service, lambda _: 0).edges_s
    inside = edges[(edges > start_s) & (edges < end_s)]
    parts = [service.at(time) for time in (start_s, *inside)]
    lengths_s = np.diff([start_s, *inside, end_s])

    merged: dict[str, object] = {}
    for key in Values.model_fields:
        values = [getattr(part, key) for part in parts]
        if len(set(values)) == 1 or None in values:
            continue
        if key.endswith("range_s"):
            low = max(low for low, _ in values)
            high = min(high for _, high in values)
            merged[key] = (low, max(low, high))
        elif key == "headway_s":  # frequencies add up; headways do not
            merged[key] = float(1 / np.average(1 / np.array(values), weights=lengths_s))
        elif key == "platform_capacity":
            merged[key] = min(values)
        elif key == "initial_queue":
            merged[key] = values[0]
        elif key in ("share", "other_passengers_per_s"):
            merged[key] = float(np.average(values, weights=lengths_s))
    tightest = min(parts, key=lambda part: (places(part, part.dwell_s), places(part, part.dwell_range_s[1])))
    return tightest.model_copy(update=merged)


def changes_inside(service: Service, start_s: int, end_s: int) -> bool:
    """Whether a service's values change partway through a period."""
    return bool(service.periods) and any(0 < (time_s - start_s) % DAY < end_s - start_s for time_s in service.changes_s)
