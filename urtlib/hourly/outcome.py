"""What a headway and a dwell do to one service's queue (the paper's Eq. 14 to 23), for many plans at once."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from urtlib import method
from urtlib.core.capacity import NOBODY, places
from urtlib.core.errors import MAX_PLANS_PER_SERVICE, InputError
from urtlib.core.scenario import Service
from urtlib.hourly.period import Period
from urtlib.method import Numbers

Choices = Sequence[Sequence[float]]
"""A plan for a period: the headway and the dwell of each service, in seconds."""


class ScoredPlans(NamedTuple):
    """One service under many plans; every field is an array with an entry a plan."""

    headway_s: np.ndarray  # I
    dwell_s: np.ndarray  # t
    trains: np.ndarray  # m
    capacity: np.ndarray  # U
    mean_wait_s: np.ndarray
    mean_left_behind: np.ndarray  # the mean of R_j
    stranded: np.ndarray  # R_m
    peak_platform: np.ndarray  # the largest W_j
    cost: np.ndarray  # this service's part of Eq. 24's waiting and stranding terms


def score_plans(period: Period, service: Service, headway_s: Numbers, dwell_s: Numbers) -> ScoredPlans:
    """Run one service's queue under each plan.

    An infinite headway means no trains. That is scored as one train without places, at the period's end.
    """
    headway_s, dwell_s = np.asarray(headway_s, dtype=float), np.asarray(dwell_s, dtype=float)
    has_trains = np.isfinite(headway_s)
    gap_s = np.where(has_trains, headway_s, period.length_s)
    usable = np.where(has_trains, places(service, dwell_s), 0)
    trains = method.trains(period.length_s, gap_s)
    queue = method.queue_outcome(period.rate(service), gap_s, usable, trains, service.initial_queue)
    capacity = method.capacity(usable, gap_s, period.length_s)
    weights, share = period.objective.weights, period.weight(service)
    cost = method.queue_terms(queue.mean_wait_s, queue.mean_left_behind, weights, share, len(period.services))

    # What depends on the headway alone was computed once for all dwells, and is now repeated for each.
    fields = np.broadcast_arrays(headway_s, dwell_s, np.where(has_trains, trains, 0), capacity, *queue, cost)
    return ScoredPlans(*fields)


def whole_seconds(limits: tuple[int, int]) -> np.ndarray:
    """Every second of a range, with both its ends."""
    low, high = limits
    return np.arange(low, high + 1)


def score_every_plan(period: Period, service: Service) -> ScoredPlans:
    """All whole-second headways (rows) and dwells (columns) in range (Eq. 20, 21 and 23)."""
    headways, dwells = whole_seconds(service.headway_range_s), whole_seconds(service.dwell_range_s)
    if headways.size * dwells.size > MAX_PLANS_PER_SERVICE:
        raise InputError(
            f"{service.name}: its ranges hold {headways.size * dwells.size:,} plans, over the limit of "
            f"{MAX_PLANS_PER_SERVICE:,}. Narrow headway_range_s or dwell_range_s."
        )
    return score_plans(period, service, headways[:, None], dwells)


def breach_of_limits(service: Service, plans: ScoredPlans, max_trains: int | None = None) -> np.ndarray:
    """How far each plan breaks the limits; 0 if feasible. A train too many outweighs any crowd (Eq. 19)."""
    crowd = plans.peak_platform - service.platform_capacity
    crowd = np.where(crowd > NOBODY, crowd, 0)
    return crowd if max_trains is None else crowd + 1e9 * np.maximum(plans.trains - max_trains, 0)
