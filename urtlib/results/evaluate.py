"""What `urtlib.evaluate` returns: a plan for one period, with its score."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd

from urthub.arguments import check_dwell
from urthub.model import HasServices, InputError, Service, count, number
from urtlib import method
from urtlib.display import figures
from urtlib.hourly.demand_by_period import Period
from urtlib.hourly.score_plans import SERVICE_COLUMNS, Choices, part_of, score_plans, score_together
from urtlib.hourly.service_values import NOBODY, limited_by, load_factor, places
from urtlib.results import Result


@dataclass(frozen=True)
class ServicePlan(Result):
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
    source: Period = field(default=None, repr=False, compare=False)  # type: ignore[assignment]
    notes: tuple[str, ...] = field(default=(), repr=False, compare=False)

    @property
    def table(self) -> pd.DataFrame:
        """A row a train (Eq. 8, 14, 15), with `departure_s`, `waiting`, `boarded`, `left_behind` and `load_factor`."""
        period = self.source
        service = period.service(self.name)
        train = np.arange(1, self.trains + 1)
        headway_s = self.headway_s if self.trains else 0.0
        rate, initial_queue = period.rate(service), service.initial_queue
        waiting, left = method.queue_by_train(rate, headway_s, self.places, self.trains, initial_queue)
        table = pd.DataFrame({"departure_s": period.start_s + train * self.headway_s, "waiting": waiting})
        boarded = waiting - left
        return table.assign(boarded=boarded, left_behind=left, load_factor=load_factor(service, boarded))

    @property
    def summary(self) -> str:
        """What the service runs, and the wait that it gives."""
        if not self.trains:
            return f"{self.name} runs no trains."
        trains = count(self.trains, "train")
        pattern = f"one every {number(self.headway_s)} s with a {number(self.dwell_s)} s dwell"
        return f"{self.name} runs {trains}, {pattern}. The mean wait is {number(self.mean_wait_s)} s."

    def _draw(self, axes: "figures.Axes") -> None:
        _draw_queues(axes, self.source, [self])


@dataclass(frozen=True)
class Plan(Result, HasServices[ServicePlan]):
    """A headway and a dwell for every service. `limits` describes each limit that it breaks."""

    fitness: float
    matching_degree: float
    mean_wait_s: float
    stranded: float
    feasible: bool
    limits: tuple[str, ...]
    services: tuple[ServicePlan, ...]
    source: Period = field(default=None, repr=False, compare=False)  # type: ignore[assignment]
    notes: tuple[str, ...] = field(default=(), repr=False, compare=False)

    @property
    def trains(self) -> int:
        """Trains in the period, over all services."""
        return sum(service.trains for service in self.services)

    @property
    def choices(self) -> Choices:
        """Each service's headway and dwell."""
        return [(service.headway_s, service.dwell_s) for service in self.services]

    @property
    def table(self) -> pd.DataFrame:
        """A row for each service."""
        return pd.DataFrame(self.rows())

    @property
    def summary(self) -> str:
        """The wait, the stranded, and whether the plan is feasible."""
        verdict = "It is feasible" if self.feasible else f"It is not feasible: {'; '.join(self.limits)}"
        runs = "runs no trains"
        if self.trains:
            runs = f"runs {count(self.trains, 'train')}, has a mean wait of {number(self.mean_wait_s)} s"
        stranded = count(self.stranded, "passenger") if round(self.stranded) else "nobody"
        return f"For {self.source.when}, the plan {runs} and leaves {stranded} stranded. {verdict}."

    def rows(self) -> list[dict[str, object]]:
        """A row for each service, unnamed if it is the only one. `matching_degree` and `fitness` are the plan's."""
        rows = []
        for service in self.services:
            name = service.name if len(self.services) > 1 else ""
            its_own = {column: getattr(service, column) for column in SERVICE_COLUMNS}
            rows.append({"service": name, **its_own, "matching_degree": self.matching_degree, "fitness": self.fitness})
        return rows

    def _draw(self, axes: "figures.Axes") -> None:
        _draw_queues(axes, self.source, self.services)


def _draw_queues(axes: "figures.Axes", period: Period, plans: Sequence[ServicePlan]) -> None:
    crowds = {}
    for plan in plans:
        service, trains = period.service(plan.name), plan.table
        # Each train is two points at one time: those who wait for it, and those whom it leaves.
        times_s = [period.start_s, *np.repeat(trains.departure_s, 2)]
        people = [service.initial_queue, *trains[["waiting", "left_behind"]].to_numpy().ravel()]
        if times_s[-1] < period.end_s:
            people.append(people[-1] + period.rate(service) * (period.end_s - times_s[-1]))
            times_s.append(period.end_s)
        crowds[plan.name] = pd.Series(people, times_s)
    figures.queues(axes, crowds, service.platform_capacity)


def plan_of(period: Period, choices: Choices, max_trains: int | None = None) -> Plan:
    """Score one (headway, dwell) for each service."""
    parts, totals, limits = [], [], []
    for service, (headway_s, dwell_s) in zip(period.services, choices, strict=True):
        result = score_plans(period, service, headway_s, dwell_s)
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
            source=period,
            notes=period.labels,
        )
        parts.append(part)
        limits += [f"{service.name} {broken}" for broken in _broken(service, part, max_trains)]
        totals.append(part_of(period, service, result))
    scores = score_together(period, totals)
    return Plan(
        fitness=float(scores.fitness),
        matching_degree=float(scores.matching_degree),
        mean_wait_s=float(scores.mean_wait_s),
        stranded=sum(part.stranded for part in parts),
        feasible=not limits,
        limits=tuple(limits),
        services=tuple(parts),
        source=period,
        notes=period.labels,
    )


def _whole_if_possible(seconds: float) -> float:
    return int(seconds) if float(seconds).is_integer() else float(seconds)


def _broken(service: Service, plan: ServicePlan, max_trains: int | None) -> list[str]:
    broken = []
    if max_trains is not None and plan.trains > max_trains:
        broken.append(f"runs {plan.trains} trains, over the limit of {max_trains}")
    if plan.peak_platform > service.platform_capacity + NOBODY:
        limit = service.platform_capacity
        broken.append(f"has {plan.peak_platform:,.0f} people waiting on a platform that holds {limit:,.0f}")
    for name in ("headway", "dwell"):
        low, high = getattr(service, f"{name}_range_s")
        if not low <= getattr(plan, f"{name}_s") <= high:
            broken.append(f"has a {name} outside its range of {low} to {high} s")
    return broken


def own_plan(period: Period, headways_s: np.ndarray | None, dwells_s: np.ndarray | None) -> Plan:
    """Score a headway and a dwell for each service. What is not given stays as it is today."""
    choices, fractions = [], []
    for n, service in enumerate(period.services):
        headway_s = (service.headway_s or np.inf) if headways_s is None else headways_s[n]
        dwell_s = service.dwell_s if dwells_s is None else dwells_s[n]
        if headway_s < 1:
            raise InputError(f"headway_s is {headway_s:g} s for {service.name}. Give 1 s or more.")
        check_dwell(service, dwell_s, service.name)
        choices.append((headway_s, dwell_s))
        # Today's headway may be a mean of listed departures, so only a new value has to be whole.
        for name, new_s, today_s in ("headway", headway_s, service.headway_s), ("dwell", dwell_s, service.dwell_s):
            if new_s != today_s and new_s != np.floor(new_s):
                fractions.append(f"{service.name} has a {name} that is not a whole number of seconds")
    plan = plan_of(period, choices)
    limits = (*plan.limits, *fractions)
    return replace(plan, feasible=not limits, limits=limits)
