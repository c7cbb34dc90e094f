"""What a headway and a dwell do to one service's queue (the paper's Eq. 14 to 23), for many plans at once."""

from typing import NamedTuple

import numpy as np

from urtlib.core.capacity import NOBODY, Numbers, places
from urtlib.core.errors import MAX_PLANS_PER_SERVICE, InputError
from urtlib.core.scenario import Service
from urtlib.hourly.period import Period


class Outcome(NamedTuple):
    """One service under many plans; every field is an array with an entry a plan."""

    headway_s: np.ndarray  # I
    dwell_s: np.ndarray  # t
    trains: np.ndarray  # m
    capacity: np.ndarray  # U
    mean_wait_s: np.ndarray
    stranded: np.ndarray  # R_m
    peak_platform: np.ndarray  # the largest W_j
    cost: np.ndarray  # this service's part of Eq. 24's waiting and stranding terms


def outcome(period: Period, service: Service, headway_s: Numbers, dwell_s: Numbers) -> Outcome:
    """Run one service's queue (Eq. 14 to 16) under each plan.

    Every train changes the queue by the same `growth`, a I - c. So R_j = max(R_0 + j growth, 0), its sum is an
    arithmetic series, and thousands of plans are scored with no loop over trains. A period shorter than the headway
    still gets one train. With an infinite headway there is none, and people wait out the period.
    """
    headway, dwell = np.asarray(headway_s, dtype=float), np.asarray(dwell_s, dtype=float)
    rate, initial = period.rate(service), service.initial_queue
    runs = np.isfinite(headway)
    gap_s = np.where(runs, headway, period.length_s)
    usable = np.where(runs, places(service, dwell), 0)
    trains = np.maximum(np.floor(period.length_s / gap_s + 1e-9), 1)
    growth = rate * gap_s - usable

    # Only the trains that go before the queue has cleared leave anyone behind. One that grows never clears.
    until_clear = np.floor(initial / np.maximum(-growth, 1e-300))
    overfull = np.where(growth < 0, np.minimum(until_clear, trains), trains)
    mean_left = (overfull * initial + growth * overfull * (overfull + 1) / 2) / trains
    mean_wait_s = gap_s / 2 + (mean_left / rate if rate else 0)
    most_left = np.maximum(initial, initial + (trains - 1) * growth)  # before the first train, or before the last

    waiting_cost = period.objective.waiting_weight * period.weight(service) * mean_wait_s
    stranding_cost = period.objective.stranding_weight * mean_left / len(period.services)
    plans = Outcome(
        headway_s=headway,
        dwell_s=dwell,
        trains=np.where(runs, trains, 0),
        capacity=usable * period.length_s / gap_s,
        mean_wait_s=mean_wait_s,
        stranded=np.maximum(initial + trains * growth, 0),
        peak_platform=most_left + rate * gap_s,
        cost=waiting_cost + stranding_cost,
    )
    return Outcome(*np.broadcast_arrays(*plans))  # what depends on the headway alone was computed only once


def whole_seconds(limits: tuple[int, int]) -> np.ndarray:
    """Every second of a range, with both its ends."""
    low, high = limits
    return np.arange(low, high + 1)


def every_plan(period: Period, service: Service) -> Outcome:
    """All whole-second headways (rows) and dwells (columns) in range (Eq. 20, 21 and 23)."""
    headways, dwells = whole_seconds(service.headway_range_s), whole_seconds(service.dwell_range_s)
    if headways.size * dwells.size > MAX_PLANS_PER_SERVICE:
        raise InputError(
            f"{service.name}: its ranges hold {headways.size * dwells.size:,} plans, over the limit of "
            f"{MAX_PLANS_PER_SERVICE:,}. Narrow headway_range_s or dwell_range_s."
        )
    return outcome(period, service, headways[:, None], dwells)


def excess(service: Service, plans: Outcome, max_trains: int | None = None) -> np.ndarray:
    """How far each plan breaks the limits; 0 if feasible. A train too many outweighs any crowd (Eq. 19)."""
    crowd = plans.peak_platform - service.platform_capacity
    crowd = np.where(crowd > NOBODY, crowd, 0)
    return crowd if max_trains is None else crowd + 1e9 * np.maximum(plans.trains - max_trains, 0)
