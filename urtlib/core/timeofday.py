"""A service's values as functions of the time of day."""

from collections.abc import Callable
from typing import Any

import numpy as np

from urtlib.core.capacity import places
from urtlib.core.clock import DAY
from urtlib.core.scenario import Service, Values

Quantity = Callable[[Service], Any]


def pieces(service: Service, quantity: Quantity) -> tuple[np.ndarray, np.ndarray]:
    """The edges (s) of the stretches in which nothing changes, over five days, and the quantity in each stretch."""
    changes = service.changes_s
    edges = np.add.outer(DAY * np.arange(-1, 4), changes).ravel()
    return np.append(edges, 4 * DAY), np.array([quantity(service.at(time)) for time in changes] * 5, dtype=float)


def in_force(service: Service, quantity: Quantity, times_s: np.ndarray) -> np.ndarray:
    """The quantity at each of these times."""
    edges, values = pieces(service, quantity)
    return values[np.searchsorted(edges, times_s % DAY, side="right") - 1]


def per_train(service: Service, function: Callable[[Service, Any], Any], times_s: Any, values: Any) -> np.ndarray:
    """`function(service, value)` for each train, with the service as it is when that train leaves."""
    stretch = np.searchsorted(service.changes_s, times_s % DAY, side="right") - 1
    result = np.zeros(len(times_s))
    for n, time in enumerate(service.changes_s):
        result[stretch == n] = function(service.at(time), values[stretch == n])
    return result


def average(service: Service, quantity: Quantity, start_s: Any, end_s: Any) -> np.ndarray:
    """The quantity's mean over each period from start_s to end_s."""
    if not service.periods:
        return np.full(np.shape(start_s), quantity(service))
    edges, values = pieces(service, quantity)
    total = np.append(0, np.cumsum(values * np.diff(edges)))
    return (np.interp(end_s, edges, total) - np.interp(start_s, edges, total)) / (end_s - start_s)


def during(service: Service, start_s: int, end_s: int) -> Service:
    """One set of values for a period in which they may change, such that a plan for it holds throughout.

    The trains are those of the stretch with the fewest places, limits are the tightest, and rates are means over time.
    """
    edges = pieces(service, lambda _: 0)[0]
    edges = np.array([start_s, *edges[(edges > start_s) & (edges < end_s)], end_s])
    parts, weights = [service.at(time) for time in edges[:-1]], np.diff(edges)
    merged: dict[str, Any] = {}
    for key in Values.model_fields:
        values = [getattr(part, key) for part in parts]
        if len(set(values)) == 1 or None in values:
            continue
        if key.endswith("range_s"):
            low, high = max(value[0] for value in values), min(value[1] for value in values)
            merged[key] = (low, max(low, high))
        elif key == "headway_s":  # frequencies add up; headways do not
            merged[key] = float(1 / np.average(1 / np.array(values), weights=weights))
        elif key == "platform_capacity":
            merged[key] = min(values)
        elif key == "initial_queue":
            merged[key] = values[0]
        elif key in ("share", "other_passengers_per_s"):
            merged[key] = float(np.average(values, weights=weights))
    tightest = min(parts, key=lambda part: (places(part, part.dwell_s), places(part, part.dwell_range_s[1])))
    return tightest.model_copy(update=merged)
