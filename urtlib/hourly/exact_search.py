"""The exact optimum of the hourly model, for any number of services.

Every plan of a single service is scored. Several services have too many combinations for that to be quick, so
`pruning` proves that most cannot win. That proof needs the shape of Eq. 24. If a check finds that the fitness has
another shape, or if the user gives a fitness, every combination is scored after all, up to a limit.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from urthub.model import InputError, Service
from urtlib.hourly import pruning
from urtlib.hourly.demand_by_period import Period
from urtlib.hourly.score_plans import Choices, Totals, breach_of_limits, part_of, score_every_plan, score_together
from urtlib.hourly.service_values import NOBODY

MOST_COMBINATIONS = 2_000_000_000  # enough for two services with wide ranges, and about half a minute's work
_ROUNDS = 3  # in which each service's option is improved, for a plan that is good and need not be the best
_BATCH = 100_000  # combinations held in memory at once


class Optimum(NamedTuple):
    """The best plan, and a proven bound on how far its fitness is from the optimum.

    The `gap` is 0 unless the proof had to thin its points. It is infinite if there is no proof at all.
    """

    choices: Choices
    gap: float


class NoOptimumError(InputError):
    """With the user's own fitness, there are too many plans to score them all, or none is allowed."""


class _Options(NamedTuple):
    """The plans among which one service may choose."""

    choices: np.ndarray  # a row a plan, with its headway and dwell
    part: Totals


def exact_optimum(period: Period, max_trains: int | None = None) -> Optimum:
    """The best plan. Where a service has no feasible plan, only those that break its limits least are considered."""
    options = [_options(period, service, max_trains) for service in period.services]
    positions, gap = _search(period, [each.part for each in options])
    winner = [each.part.take(position) for each, position in zip(options, positions, strict=True)]
    if period.fitness and score_together(period, winner).fitness == np.inf:
        raise NoOptimumError(f"fitness is infinite for every feasible plan in {period.when}. Let it rule out fewer.")
    choices = [each.choices[position].tolist() for each, position in zip(options, positions, strict=True)]
    return Optimum(choices, gap)


def _options(period: Period, service: Service, max_trains: int | None) -> _Options:
    plans = score_every_plan(period, service)
    over = breach_of_limits(service, plans, max_trains)
    keep = over <= over.min() + NOBODY
    choices = np.column_stack([plans.headway_s[keep], plans.dwell_s[keep]])
    return _Options(choices, part_of(period, service, plans).take(keep))


def _search(period: Period, parts: Sequence[Totals]) -> tuple[Sequence[int], float]:
    """The position of each service's best option, and the `gap`."""
    combinations = math.prod(len(part.capacity) for part in parts)
    if period.fitness:
        _check_each_plan_is_scored_alone(period, parts)
    if len(parts) == 1:
        return [int(np.argmin(score_together(period, parts).fitness))], 0.0
    if not period.fitness and pruning.has_the_papers_shape(period, parts):
        positions, gap = pruning.prove(period, parts, _good_plan(period, parts))
        winner = [part.take(position) for part, position in zip(parts, positions, strict=True)]
        if pruning.has_the_papers_shape(period, winner):  # an edit may lie between the points that were compared
            return positions, gap
    if combinations <= MOST_COMBINATIONS:
        return _best_combination(period, parts), 0.0
    if period.fitness:
        raise NoOptimumError(
            f"With a fitness of your own, the exact search scores every plan. In {period.when} the services have "
            f"{combinations:.3g} combinations, over the limit of {MOST_COMBINATIONS:,}. Use the genetic algorithm, "
            'with method="ga" or urtlib.evolve; or narrow headway_range_s or dwell_range_s.'
        )
    return _good_plan(period, parts), math.inf


def _check_each_plan_is_scored_alone(period: Period, parts: Sequence[Totals]) -> None:
    """Plans are scored in batches. A fitness that looks across its batch would make their scores incomparable."""
    first_and_last = np.array([0, -1])
    together = score_together(period, [part.take(first_and_last) for part in parts]).fitness
    alone = [score_together(period, [part.take(which) for part in parts]).fitness for which in first_and_last]
    if not np.allclose(together, alone):
        raise InputError(
            "fitness gave one plan two scores, when it came alone and when it came with another. "
            "Score each plan from its own values. Scale by a fixed number, and not by the plans' maximum or mean."
        )


def _best_combination(period: Period, parts: Sequence[Totals]) -> list[int]:
    """Score every combination: a row for each choice of the earlier services, and a column for each of the last."""
    *earlier, last = parts
    sizes = [len(part.capacity) for part in earlier]
    rows, rows_at_once = math.prod(sizes), max(_BATCH // len(last.capacity), 1)
    leaders = []
    for first_row in range(0, rows, rows_at_once):
        positions = np.unravel_index(np.arange(first_row, min(first_row + rows_at_once, rows)), sizes)
        chosen = [part.take(which[:, None]) for part, which in zip(earlier, positions, strict=True)]
        fitness = score_together(period, [*chosen, last]).fitness
        row, column = np.unravel_index(np.argmin(fitness), fitness.shape)
        leaders.append((fitness[row, column], [*(int(which[row]) for which in positions), int(column)]))
    _, best = min(leaders)
    return best


def _good_plan(period: Period, parts: Sequence[Totals]) -> list[int]:
    """Improve one service at a time. At first, the others are taken to meet the target, with nobody waiting."""
    ideal = [period.transfers(service) / period.objective.target for service in period.services]
    held = [Totals(np.array(capacity), *np.zeros(3)) for capacity in ideal]
    positions = [0] * len(parts)
    for _ in range(_ROUNDS):
        for n, part in enumerate(parts):
            others = held[:n] + held[n + 1 :]
            positions[n] = int(np.argmin(score_together(period, [*others, part]).fitness))
            held[n] = part.take(positions[n])
    return positions
