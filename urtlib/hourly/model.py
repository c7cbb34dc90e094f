"""What a headway and a dwell do to one period: queue, waiting and fitness (the paper's Eq. 8 to 24)."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd

from urtlib.core.capacity import NOBODY, Numbers, limited_by, load_factor, places
from urtlib.core.errors import MAX_PLANS_PER_SERVICE, InputError
from urtlib.core.scenario import Service
from urtlib.hourly.matching import matching_degree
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
    headway, dwell = np.broadcast_arrays(np.asarray(headway_s, dtype=float), np.asarray(dwell_s, dtype=float))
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
    return Outcome(
        headway_s=headway,
        dwell_s=dwell,
        trains=np.where(runs, trains, 0),
        capacity=usable * period.length_s / gap_s,
        mean_wait_s=mean_wait_s,
        stranded=np.maximum(initial + trains * growth, 0),
        peak_platform=most_left + rate * gap_s,
        cost=waiting_cost + stranding_cost,
    )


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


@dataclass(frozen=True)
class ServicePlan:
    """One service's headway and dwell, and what follows from them. `limited_by` is "doors" or "room"."""

    name: str
    headway_s: float
    dwell_s: float
    trains: int
    places: float
    limited_by: str
    mean_wait_s: float
    stranded: float
    peak_platform: float


@dataclass(frozen=True)
class Plan:
    """A headway and a dwell for every service. `limits` words each limit that it breaks."""

    fitness: float
    matching_degree: float
    mean_wait_s: float
    stranded: float
    feasible: bool
    limits: tuple[str, ...]
    services: tuple[ServicePlan, ...]

    @property
    def trains(self) -> int:
        """Trains in the period, over all services."""
        return sum(service.trains for service in self.services)

    def rows(self) -> list[dict[str, object]]:
        """A row for each service, unnamed if it is the only one. `matching_degree` and `fitness` are the plan's."""
        return [
            {
                "service": service.name if len(self.services) > 1 else "",
                "headway_s": service.headway_s,
                "dwell_s": service.dwell_s,
                "trains": service.trains,
                "mean_wait_s": service.mean_wait_s,
                "stranded": service.stranded,
                "peak_platform": service.peak_platform,
                "matching_degree": self.matching_degree,
                "fitness": self.fitness,
            }
            for service in self.services
        ]


def evaluate(period: Period, choices: Sequence[Sequence[float]], max_trains: int | None = None) -> Plan:
    """Score one (headway, dwell) for each service."""
    parts, limits = [], []
    capacity = cost = mean_wait_s = 0.0
    for service, (headway_s, dwell_s) in zip(period.services, choices, strict=True):
        result = outcome(period, service, headway_s, dwell_s)
        part = ServicePlan(
            name=service.name,
            headway_s=_whole_if_possible(headway_s),
            dwell_s=_whole_if_possible(dwell_s),
            trains=int(result.trains),
            places=float(places(service, dwell_s)),
            limited_by=limited_by(service, dwell_s),
            mean_wait_s=float(result.mean_wait_s),
            stranded=float(result.stranded),
            peak_platform=float(result.peak_platform),
        )
        parts.append(part)
        limits += [f"{service.name} {broken}" for broken in _broken(service, part, max_trains)]
        capacity += float(result.capacity)
        cost += float(result.cost)
        mean_wait_s += period.weight(service) * part.mean_wait_s
    return Plan(
        fitness=float(period.mismatch(capacity)) + cost,
        matching_degree=float(matching_degree(period.demand, capacity)),
        mean_wait_s=mean_wait_s,
        stranded=sum(part.stranded for part in parts),
        feasible=not limits,
        limits=tuple(limits),
        services=tuple(parts),
    )


def _whole_if_possible(seconds: float) -> float:
    return int(seconds) if float(seconds).is_integer() else float(seconds)


def _broken(service: Service, plan: ServicePlan, max_trains: int | None) -> list[str]:
    broken = []
    if max_trains is not None and plan.trains > max_trains:
        broken.append(f"runs {plan.trains} trains against a max_trains of {max_trains}")
    if plan.peak_platform > service.platform_capacity + NOBODY:
        limit = service.platform_capacity
        broken.append(f"has {plan.peak_platform:,.0f} people waiting against a platform_capacity of {limit:,.0f}")
    for name, seconds, (low, high) in (
        ("headway", plan.headway_s, service.headway_range_s),
        ("dwell", plan.dwell_s, service.dwell_range_s),
    ):
        if not low <= seconds <= high:
            broken.append(f"has a {name} outside its range of {low} to {high} s")
    return broken


def today(period: Period) -> Plan:
    """Today's plan."""
    return evaluate(period, [(service.headway_s or np.inf, service.dwell_s) for service in period.services])


def better_plans(period: Period, plan: Plan) -> int:
    """How many feasible plans of a one-service period have a lower fitness than this one."""
    (service,) = period.services
    plans = every_plan(period, service)
    fitness = period.mismatch(plans.capacity) + plans.cost
    return int(((fitness < plan.fitness - 1e-12) & (excess(service, plans, None) == 0)).sum())


def timetable(period: Period, service: Service, plan: ServicePlan) -> pd.DataFrame:
    """A row a train (Eq. 8, 14, 15): `departure_s`, `waiting`, `boarded`, `left_behind` and `load_factor`."""
    train = np.arange(1, plan.trains + 1)
    arriving = period.rate(service) * plan.headway_s if plan.trains else 0.0
    left = np.maximum(service.initial_queue + train * (arriving - plan.places), 0)
    waiting = np.append(service.initial_queue, left)[:-1] + arriving
    boarded = waiting - left
    return pd.DataFrame(
        {
            "departure_s": period.start_s + train * plan.headway_s,
            "waiting": waiting,
            "boarded": boarded,
            "left_behind": left,
            "load_factor": load_factor(service, boarded),
        }
    )
