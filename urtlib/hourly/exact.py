"""The exact optimum of the hourly model, for any number of services.

Fitness is `mismatch(total capacity) + the sum of the services' costs`, so a partial plan is just a point
(capacity, cost). The mismatch changes no faster than a known slope. A point can therefore be dropped when a
neighbour is cheaper by more than that slope could ever win back, or when it cannot beat a plan already in hand.
Services are added one at a time, and few points survive each step.
"""

from typing import NamedTuple

import numpy as np

from urtlib.core.scenario import Service
from urtlib.hourly.model import Period, Plan, evaluate, every_plan, excess

_MOST_PAIRS = 200_000_000  # about ten seconds' work, shared among the services


class _Points(NamedTuple):
    capacity: np.ndarray
    cost: np.ndarray
    choices: np.ndarray  # a row a point: headway and dwell for each service so far

    def take(self, which: np.ndarray) -> "_Points":
        return _Points(*(field[which] for field in self))


def search(period: Period, max_trains: int | None = None) -> tuple[Plan, float]:
    """The best plan, and a proven bound on how far it is from the optimum (0 unless points had to be thinned).

    Where a service has no feasible plan, only those that break its limits least are considered.
    """
    options = [_options(period, service, max_trains) for service in period.services]
    chosen = _descend(period, options)
    choices, gap = np.concatenate([points.choices[n] for points, n in zip(options, chosen, strict=True)]), 0.0
    if len(options) > 1:
        capacity, cost = np.sum([points.take(n)[:2] for points, n in zip(options, chosen, strict=True)], axis=0)
        in_hand = float(period.mismatch(capacity) + cost)
        if np.isfinite(in_hand):
            choices, gap = _prove(period, options, in_hand, choices)
    return evaluate(period, choices.reshape(-1, 2).tolist(), max_trains), gap


def _options(period: Period, service: Service, max_trains: int | None) -> _Points:
    plans = every_plan(period, service)
    over = excess(service, plans, max_trains)
    keep = over <= over.min() + 1e-6 * (over.min() > 0)
    return _Points(
        plans.capacity[keep], plans.cost[keep], np.column_stack([plans.headway_s[keep], plans.dwell_s[keep]])
    )


def _descend(period: Period, options: list[_Points]) -> list[np.ndarray]:
    """A good plan to measure against: improve one service at a time. For one service it is the optimum."""
    held = np.array([period.transfers(service) / period.objective.target for service in period.services])
    chosen = [np.array(0)] * len(options)
    for _ in range(1 if len(options) == 1 else 3):
        for n, points in enumerate(options):
            chosen[n] = np.array(np.argmin(period.mismatch(np.delete(held, n).sum() + points.capacity) + points.cost))
            held[n] = points.capacity[chosen[n]]
    return chosen


def _prove(period: Period, options: list[_Points], in_hand: float, choices: np.ndarray) -> tuple[np.ndarray, float]:
    weight, target, demand = period.objective.matching_weight, period.objective.target, period.demand
    spare = in_hand - sum(points.cost.min() for points in options)
    ideal = demand / target
    rising = falling = 0.0  # the steepest that the mismatch gets as capacity rises, and as it falls
    if weight and demand:
        least = max(demand / (target + spare / weight), sum(points.capacity.min() for points in options))
        rising, falling = weight * demand / max(ideal, least) ** 2, weight * demand / least**2

    def promising(capacity: np.ndarray, cost: np.ndarray, rest: list[_Points]) -> np.ndarray:
        low, high = (capacity + sum(end(points.capacity) for points in rest) for end in (np.min, np.max))
        bound = period.mismatch(np.clip(ideal, low, high)) + cost + sum(points.cost.min() for points in rest)
        kept = np.flatnonzero(bound <= in_hand + 1e-12)
        kept = kept[np.argsort(capacity[kept], kind="stable")]
        for slope, step in ((-falling, 1), (rising, -1)):
            kept = kept[::step]
            level = cost[kept] + slope * capacity[kept]
            kept = kept[level < np.minimum.accumulate(np.append(np.inf, level[:-1]))[: len(level)]]
        return kept

    options = [
        points.take(promising(points.capacity, points.cost, options[:n] + options[n + 1 :]))
        for n, points in enumerate(options)
    ]
    if not all(len(points.cost) for points in options):
        return choices, 0.0
    partial, gap = options[0], 0.0
    for n, points in enumerate(options[1:], 2):
        room = max(_MOST_PAIRS // len(options) // len(points.cost), 2)
        if len(partial.cost) > room:
            partial, width = _thin(partial, room)
            gap += width * max(rising, falling)
        batches = []
        for rows in np.array_split(np.arange(len(partial.cost)), len(partial.cost) * len(points.cost) // 10**6 + 1):
            capacity, cost = (np.add.outer(partial[k][rows], points[k]).ravel() for k in (0, 1))
            kept = promising(capacity, cost, options[n:])
            first, second = np.divmod(kept, len(points.cost))
            batches.append((capacity[kept], cost[kept], np.c_[partial.choices[rows[first]], points.choices[second]]))
        partial = _Points(*map(np.concatenate, zip(*batches, strict=True)))
        partial = partial.take(promising(partial.capacity, partial.cost, options[n:]))
        if not len(partial.cost):
            return choices, gap
    return partial.choices[np.argmin(period.mismatch(partial.capacity) + partial.cost)], gap


def _thin(points: _Points, bins: int) -> tuple[_Points, float]:
    """Keep the cheapest point in each of so many bins of capacity; also return a bin's width."""
    width = float(np.ptp(points.capacity)) / bins
    order = np.argsort(points.cost)
    first = np.unique((points.capacity[order] - points.capacity.min()) // width, return_index=True)[1]
    return points.take(order[first]), width
