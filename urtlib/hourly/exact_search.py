"""The exact optimum of the hourly model, for any number of services.

Fitness is `mismatch(total capacity) + the sum of the services' costs`, so a partial plan is just a point
(capacity, cost). The mismatch changes no faster than a known slope. A point can therefore be dropped when a
neighbour is cheaper by more than that slope could ever win back, or when it cannot beat a plan already in hand.
Services are added one at a time, and few points survive each step.
"""

from typing import NamedTuple

import numpy as np

from urthub.model import Service
from urtlib.hourly.demand_by_period import Period
from urtlib.hourly.score_plans import Choices, breach_of_limits, score_every_plan
from urtlib.hourly.service_values import NOBODY

_MOST_PAIRS = 200_000_000  # of a partial plan and a next option: about ten seconds' work, shared among the services
_BATCH = 1_000_000  # pairs held in memory at once


class Optimum(NamedTuple):
    """The best plan, and a proven bound on how far its fitness is from the optimum (0 unless points were thinned)."""

    choices: Choices
    gap: float


class _Points(NamedTuple):
    capacity: np.ndarray
    cost: np.ndarray
    choices: np.ndarray  # a row a point: headway and dwell for each service so far

    def take(self, which: np.ndarray) -> "_Points":
        return _Points(self.capacity[which], self.cost[which], self.choices[which])


def exact_optimum(period: Period, max_trains: int | None = None) -> Optimum:
    """The best plan. Where a service has no feasible plan, only those that break its limits least are considered."""
    options = [_options(period, service, max_trains) for service in period.services]
    good = _good_plan(period, options)
    choices, gap = np.hstack([point.choices for point in good]), 0.0
    capacity, cost = sum(point.capacity for point in good), sum(point.cost for point in good)
    in_hand = (period.mismatch(capacity) + cost).item()
    if len(options) > 1 and np.isfinite(in_hand):
        finalists, gap = _Proof(period, options, in_hand).finalists()
        if len(finalists.cost):
            choices = finalists.choices[np.argmin(period.mismatch(finalists.capacity) + finalists.cost)]
    return Optimum(choices.reshape(-1, 2).tolist(), gap)


def _options(period: Period, service: Service, max_trains: int | None) -> _Points:
    plans = score_every_plan(period, service)
    over = breach_of_limits(service, plans, max_trains)
    keep = over <= over.min() + NOBODY
    choices = np.column_stack([plans.headway_s[keep], plans.dwell_s[keep]])
    return _Points(plans.capacity[keep], plans.cost[keep], choices)


def _good_plan(period: Period, options: list[_Points]) -> list[_Points]:
    """A good option for each service, found by improving one at a time. For a single service it is the optimum."""
    capacities = np.array([period.transfers(service) / period.objective.target for service in period.services])
    chosen = {}
    rounds = 1 if len(options) == 1 else 3
    for _ in range(rounds):
        for n, points in enumerate(options):
            elsewhere = np.delete(capacities, n).sum()
            best = np.argmin(period.mismatch(elsewhere + points.capacity) + points.cost)
            chosen[n] = points.take(np.array([best]))
            capacities[n] = points.capacity[best]
    return list(chosen.values())


class _Proof:
    """Finds every whole plan that could be as good as the one in hand."""

    def __init__(self, period: Period, options: list[_Points], in_hand: float):
        self.period, self.options, self.in_hand = period, options, in_hand
        weight, target, demand = period.objective.matching_weight, period.objective.target, period.demand
        self.ideal = demand / target  # the total capacity with no mismatch

        # The mismatch has the slope weight x demand / capacity^2, so it is steepest at the least capacity that a
        # winning plan can have. `rising` bounds it above the ideal capacity, and `falling` below.
        self.rising = self.falling = 0.0
        if weight and demand:
            most_mismatch = in_hand - sum(points.cost.min() for points in options)
            least = demand / (target + most_mismatch / weight)
            least = max(least, sum(points.capacity.min() for points in options))
            self.rising = weight * demand / max(self.ideal, least) ** 2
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
        least_mismatch = self.period.mismatch(np.clip(self.ideal, least, most))
        at_best = least_mismatch + cost + sum(points.cost.min() for points in rest)
        kept = np.flatnonzero(at_best <= self.in_hand + 1e-12)

        upwards = kept[np.argsort(capacity[kept], kind="stable")]
        upwards = upwards[_new_lows(cost[upwards] - self.falling * capacity[upwards])]
        downwards = upwards[::-1]
        return downwards[_new_lows(cost[downwards] + self.rising * capacity[downwards])]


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
