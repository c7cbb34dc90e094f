"""Prove which plan is best for several services, without scoring every combination of their plans.

Eq. 24 is `mismatch(total capacity) + the sum of the services' costs`, so a partial plan is just a point
(capacity, cost). The mismatch changes no faster than a known slope. A point can therefore be dropped when a
neighbour is cheaper by more than that slope could ever win back, or when it cannot beat a plan already in hand.
Services are added one at a time, and few points survive each step.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from urtlib.hourly.demand_by_period import Period
from urtlib.hourly.score_plans import Totals, score_together
from urtlib.method import Numbers

_MOST_PAIRS = 200_000_000  # of a partial plan and a next option: about ten seconds' work, shared among the services
_GRID_POINTS = 25  # along each of the three quantities on which the fitness depends
_BATCH = 1_000_000  # pairs held in memory at once


class _Points(NamedTuple):
    """Plans for one service or for several, as the proof sees them."""

    capacity: np.ndarray
    cost: np.ndarray
    choices: np.ndarray  # a row a point: the position of its option for each service so far

    def take(self, which: np.ndarray) -> "_Points":
        return _Points(self.capacity[which], self.cost[which], self.choices[which])


def _mismatch(period: Period, capacity: Numbers) -> np.ndarray:
    """The first term of the fitness, in the shape that the proof assumes."""
    weight, target = period.weights.matching_weight, period.weights.target
    if not weight or not period.demand:  # then the capacity does not matter, even if it is 0
        return np.full(np.shape(capacity), weight * target)
    with np.errstate(divide="ignore"):
        return weight * np.abs(np.divide(period.demand, capacity) - target)


def _cost(period: Period, part: Totals) -> np.ndarray:
    """The other terms, in the shape that the proof assumes."""
    weights = period.objective
    queue = weights.waiting_weight * part.mean_wait_s + weights.stranding_weight * part.mean_left_behind
    return queue + weights.train_cost * part.trains_per_hour


def has_the_papers_shape(period: Period, parts: Sequence[Totals]) -> bool:
    """Whether the fitness is what the proof assumes, which holds unless the equations have been edited.

    The two are compared on a grid, from the least capacity, wait and crowd that these options add up to, to the most.
    The trains have a term of their own, so they need no axis, and rise with the capacity.
    """
    axes = []
    for of_each_service in zip(*parts, strict=True):
        least = sum(values.min() for values in of_each_service)
        most = sum(values.max() for values in of_each_service)
        axes.append(np.linspace(least, most, _GRID_POINTS))
    *of_eq_24, trains_per_hour = axes
    capacity, mean_wait_s, mean_left_behind = np.meshgrid(*of_eq_24, sparse=True)
    grid = Totals(capacity, mean_wait_s, mean_left_behind, trains_per_hour.reshape(capacity.shape))
    assumed = _mismatch(period, grid.capacity) + _cost(period, grid)
    return np.allclose(score_together(period, [grid]).fitness, assumed, rtol=1e-10, atol=1e-12)


def prove(period: Period, parts: Sequence[Totals], good: Sequence[int]) -> tuple[Sequence[int], float]:
    """The position of each service's best option, from those of a `good` plan; and the most that thinning has cost."""
    options = [_Points(part.capacity, _cost(period, part), np.arange(len(part.capacity))[:, None]) for part in parts]
    capacity = sum(points.capacity[position] for points, position in zip(options, good, strict=True))
    cost = sum(points.cost[position] for points, position in zip(options, good, strict=True))
    in_hand = float(_mismatch(period, capacity) + cost)
    if not np.isfinite(in_hand):
        return good, 0.0
    finalists, gap = _Proof(period, options, in_hand).finalists()
    if not len(finalists.cost):
        return good, gap
    return finalists.choices[np.argmin(_mismatch(period, finalists.capacity) + finalists.cost)].tolist(), gap


class _Proof:
    """Finds every whole plan that could be as good as the one in hand."""

    def __init__(self, period: Period, options: list[_Points], in_hand: float):
        self.period, self.options, self.in_hand = period, options, in_hand
        weight, target, demand = period.objective.matching_weight, period.objective.target, period.demand
        self.ideal = demand / target  # the total capacity with no mismatch

        # The mismatch has the slope weight x demand / capacity^2, so it is steepest at the least capacity that a
        # winning plan can have. `rising` bounds it above the ideal capacity, and `falling` below.
        self.rising = self.falling = self.steepest_at = 0.0
        if weight and demand:
            most_mismatch = in_hand - sum(points.cost.min() for points in options)
            least = demand / (target + most_mismatch / weight)
            least = max(least, sum(points.capacity.min() for points in options))
            self.steepest_at = max(self.ideal, least)
            self.rising = weight * demand / self.steepest_at**2
            self.falling = weight * demand / least**2

    def finalists(self) -> tuple[_Points, float]:
        """The whole plans that survive, and the most that thinning can have cost."""
        options = []
        for n, points in enumerate(self.options):
            others = self.options[:n] + self.options[n + 1 :]
            options.append(points.take(self._promising(points.capacity, points.cost, others)))
        for points in options:
            if not len(points.cost):
                return points, 0.0

        partial, *rest = options
        gap = 0.0
        while rest and len(partial.cost):
            points = rest.pop(0)
            room = max(_MOST_PAIRS // len(options) // len(points.cost), 2)
            if len(partial.cost) > room:
                bin_width = float(np.ptp(partial.capacity)) / room
                partial = _thin(partial, bin_width)
                gap += bin_width * max(self.rising, self.falling)
            partial = self._add_service(partial, points, rest)
        return partial, gap

    def _add_service(self, partial: _Points, points: _Points, rest: list[_Points]) -> _Points:
        """Pair each partial plan with each option of the next service, and keep the promising pairs."""
        pairs = len(partial.cost) * len(points.cost)
        batches = []
        for rows in np.array_split(np.arange(len(partial.cost)), pairs // _BATCH + 1):
            capacity = np.add.outer(partial.capacity[rows], points.capacity).ravel()
            cost = np.add.outer(partial.cost[rows], points.cost).ravel()
            kept = self._promising(capacity, cost, rest)
            row, option = np.divmod(kept, len(points.cost))
            choices = np.hstack([partial.choices[rows[row]], points.choices[option]])
            batches.append(_Points(capacity[kept], cost[kept], choices))
        joined = _Points(*map(np.concatenate, zip(*batches, strict=True)))
        return joined.take(self._promising(joined.capacity, joined.cost, rest))

    def _promising(self, capacity: np.ndarray, cost: np.ndarray, rest: list[_Points]) -> np.ndarray:
        """The positions of the points that may still win, once the rest of the services are added."""
        least = capacity + sum(points.capacity.min() for points in rest)
        most = capacity + sum(points.capacity.max() for points in rest)
        least_mismatch = _mismatch(self.period, np.clip(self.ideal, least, most))
        at_best = least_mismatch + cost + sum(points.cost.min() for points in rest)
        kept = np.flatnonzero(at_best <= self.in_hand + 1e-12)

        upwards = kept[np.argsort(capacity[kept], kind="stable")]
        upwards = upwards[_new_lows(cost[upwards] - self.falling * capacity[upwards])]
        downwards = upwards[::-1]
        return downwards[_new_lows(cost[downwards] + self._rise_up_to(least[downwards]))]

    def _rise_up_to(self, capacity: np.ndarray) -> np.ndarray:
        """How far the mismatch can have risen at each total capacity. Past `steepest_at` it rises ever more slowly."""
        straight = self.rising * np.minimum(capacity, self.steepest_at)
        return straight + _mismatch(self.period, np.maximum(capacity, self.steepest_at))


def _new_lows(values: np.ndarray) -> np.ndarray:
    """Which values are below all that come before them."""
    lowest_before = np.minimum.accumulate(np.append(np.inf, values))[:-1]
    return values < lowest_before


def _thin(points: _Points, bin_width: float) -> _Points:
    """Keep the cheapest point in each bin of capacity."""
    cheapest_first = np.argsort(points.cost)
    bins = (points.capacity[cheapest_first] - points.capacity.min()) // bin_width
    _, first_in_bin = np.unique(bins, return_index=True)
    return points.take(cheapest_first[first_in_bin])
