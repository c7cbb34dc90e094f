"""What a headway and a dwell do to one period: queue, waiting and fitness (the paper's Eq. 8 to 24)."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from urtlib.core.capacity import NOBODY, limited_by, load_factor, places
from urtlib.core.errors import MAX_PLANS_PER_SERVICE, InputError
from urtlib.core.hub import Hub
from urtlib.core.scenario import Objective, Service
from urtlib.core.timeofday import during
from urtlib.hourly.matching import matching_degree


@dataclass(frozen=True)
class Period:
    """One period's problem. Each service holds its values for this period, and today's headway (inf: no trains)."""

    start_s: int
    end_s: int
    passengers: float  # F
    transfer_share: float  # k_r
    services: tuple[Service, ...]
    objective: Objective
    date: str = ""

    @property
    def length_s(self) -> int:
        """T."""
        return self.end_s - self.start_s

    @property
    def demand(self) -> float:
        """Mainline passengers bound for the services: F k_r sum(k_i) (Eq. 10)."""
        return sum(map(self.transfers, self.services))

    def transfers(self, service: Service) -> float:
        """Mainline passengers bound for one service."""
        return self.passengers * self.transfer_share * service.share

    def rate(self, service: Service) -> float:
        """a: passengers a second reaching one service's platform (Eq. 11 and 13)."""
        return self.transfers(service) / self.length_s + service.other_passengers_per_s

    def weight(self, service: Service) -> float:
        """A service's part in the mean wait."""
        total = sum(map(self.rate, self.services))
        return self.rate(service) / total if total else 1 / len(self.services)

    def mismatch(self, capacity: Any) -> Any:
        """Eq. 24's first term, phi |P - target|: the only one that ties the services together."""
        distance = np.abs(matching_degree(self.demand, capacity) - self.objective.target)
        return self.objective.matching_weight * distance if self.objective.matching_weight else np.zeros_like(distance)


def period_of(hub: Hub, row: Any) -> Period:
    """The problem for a row of `Matching.periods`."""
    start, end, services = int(row.start_s), int(row.end_s), []
    for service in hub.services:
        now = during(service, start, end)
        if (times := hub.departures.get(service.name)) is not None:
            trains = int(np.count_nonzero((times >= start) & (times < end)))
            now = now.model_copy(update={"headway_s": (end - start) / trains if trains else np.inf})
        services.append(now)
    share, objective = hub.scenario.arrivals.transfer_share, hub.scenario.objective
    return Period(start, end, float(row.passengers), share, tuple(services), objective, row.date)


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


def outcome(period: Period, service: Service, headway_s: Any, dwell_s: Any) -> Outcome:
    """Run one service's queue (Eq. 14 to 16) under each plan.

    Every train changes the queue by the same `a I - c`, so `R_j = max(R_0 + j (a I - c), 0)` and its sum are closed
    forms. A period shorter than the headway still gets one train.
    """
    headway, dwell = np.broadcast_arrays(np.asarray(headway_s, dtype=float), np.asarray(dwell_s, dtype=float))
    rate, first, room = period.rate(service), service.initial_queue, places(service, dwell)
    runs = np.isfinite(headway)
    gap, room = np.where(runs, headway, period.length_s), room * runs
    trains = np.maximum(np.floor(period.length_s / gap + 1e-9), 1)
    growth = rate * gap - room
    leaving = np.where(growth < 0, np.minimum(np.floor(first / np.maximum(-growth, 1e-300)), trains), trains)
    mean_stranded = (leaving * first + growth * leaving * (leaving + 1) / 2) / trains
    wait = gap / 2 + (mean_stranded / rate if rate else 0)
    peak = np.maximum(first, first + (trains - 1) * growth) + rate * gap
    weights = period.objective
    cost = weights.waiting_weight * period.weight(service) * wait
    cost = cost + weights.stranding_weight * mean_stranded / len(period.services)
    stranded = np.maximum(first + trains * growth, 0)
    return Outcome(headway, dwell, trains * runs, room * period.length_s / gap, wait, stranded, peak, cost)


def every_plan(period: Period, service: Service) -> Outcome:
    """All whole-second headways (rows) and dwells (columns) in range (Eq. 20, 21 and 23)."""
    headways, dwells = (np.arange(low, high + 1) for low, high in (service.headway_range_s, service.dwell_range_s))
    if headways.size * dwells.size > MAX_PLANS_PER_SERVICE:
        raise InputError(
            f"{service.name}: its ranges hold {headways.size * dwells.size:,} plans, over the limit of "
            f"{MAX_PLANS_PER_SERVICE:,}. Narrow headway_range_s or dwell_range_s."
        )
    return outcome(period, service, headways[:, None], dwells)


def excess(service: Service, plans: Outcome, max_trains: int | None) -> np.ndarray:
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


def evaluate(period: Period, choices: Sequence[Sequence[float]], max_trains: int | None = None) -> Plan:
    """Score one (headway, dwell) for each service."""
    parts, limits, capacity, cost, wait = [], [], 0.0, 0.0, 0.0
    for service, (headway, dwell) in zip(period.services, choices, strict=True):
        got = outcome(period, service, headway, dwell)
        capacity, cost = capacity + float(got.capacity), cost + float(got.cost)
        wait += period.weight(service) * float(got.mean_wait_s)
        headway, dwell = (int(value) if float(value).is_integer() else float(value) for value in (headway, dwell))
        room = float(places(service, dwell)), limited_by(service, dwell)
        queue = float(got.mean_wait_s), float(got.stranded), float(got.peak_platform)
        parts.append(ServicePlan(service.name, headway, dwell, int(got.trains), *room, *queue))
        limits += [f"{service.name} {broken}" for broken in _broken(service, parts[-1], max_trains)]
    fitness, degree = float(period.mismatch(capacity)) + cost, float(matching_degree(period.demand, capacity))
    return Plan(fitness, degree, wait, sum(part.stranded for part in parts), not limits, tuple(limits), tuple(parts))


def _broken(service: Service, plan: ServicePlan, max_trains: int | None) -> list[str]:
    broken = []
    if max_trains is not None and plan.trains > max_trains:
        broken.append(f"runs {plan.trains} trains against a max_trains of {max_trains}")
    if plan.peak_platform > service.platform_capacity + NOBODY:
        limit = service.platform_capacity
        broken.append(f"has {plan.peak_platform:,.0f} people waiting against a platform_capacity of {limit:,.0f}")
    for name, (low, high) in (("headway", service.headway_range_s), ("dwell", service.dwell_range_s)):
        if not low <= getattr(plan, f"{name}_s") <= high:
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
    order, arriving = np.arange(plan.trains + 1), period.rate(service) * min(plan.headway_s, 1e9)
    left = np.maximum(service.initial_queue + order * (arriving - plan.places), 0)
    waiting = left[:-1] + arriving
    table = {"departure_s": period.start_s + order[1:] * plan.headway_s, "waiting": waiting}
    boarded = waiting - left[1:]
    return pd.DataFrame(table).assign(boarded=boarded, left_behind=left[1:], load_factor=load_factor(service, boarded))
