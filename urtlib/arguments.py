"""Turn the arguments `scenario`, `period` and `service` into the hub, the period and the service that they mean."""

import os
from pathlib import Path

from urthub.arguments import Time, time_of_day
from urthub.load_hub import load_hub
from urthub.model import Hub, InputError, Service
from urthub.scenario_file import EXAMPLES, PAPER, PAPER_BY_TRAIN, locate
from urtlib.hourly import demand_by_period
from urtlib.hourly.demand_by_period import Period, worst_day
from urtlib.hourly.own_fitness import Fitness, kept_fitness
from urtlib.results.match import Focus

When = Time | Period
"""A period, or any time in it."""


def scenario_path(scenario: str | Path | None) -> Path:
    """The file that a path, a folder or an example's name stands for. The default is the paper's case."""
    if not isinstance(scenario, str | os.PathLike | None):
        remedy = "Give its .hub or its .day" if isinstance(scenario, Focus) else "Give a path or an example's name"
        raise InputError(f"A {type(scenario).__name__} is not a scenario. {remedy}.")
    return locate(scenario) if scenario else EXAMPLES[PAPER]


def default_scenario(by_train: bool) -> Path:
    """The paper's case or, where a list of trains is needed, its synthetic day."""
    return EXAMPLES[PAPER_BY_TRAIN if by_train else PAPER]


def hub_of(scenario: str | Path | Hub | None, by_train: bool = False) -> Hub:
    """Load a scenario, or else the default one."""
    if isinstance(scenario, Hub):
        return scenario
    if scenario is None or (isinstance(scenario, str) and not scenario):
        return load_hub(default_scenario(by_train))
    return load_hub(scenario_path(scenario))


def time_in(hub: Hub, period: When, name: str) -> int:
    """A time (s) that lies in the period meant."""
    return period.start_s if isinstance(period, Period) else int(time_of_day(hub, period, name))


def day_of(scenario: str | Path | Hub | None, period: When | None = None, by_train: bool = False) -> Hub:
    """A scenario's hub on one day: the day of a `Period`, or else the most crowded one."""
    hub = hub_of(scenario, by_train)
    if isinstance(period, Period) and period.date in hub.dates:
        return hub.on(period.date)
    return worst_day(hub)


def period_in(day: Hub, period: When, fitness: Fitness | None = None) -> Period:
    """The period meant, with this day's own passengers and services."""
    rows = demand_by_period.including(demand_by_period.match_periods(day), time_in(day, period, "period"))
    return demand_by_period.period_of(day, rows.iloc[0], kept_fitness(fitness))


def one_service(hub: Hub, name: str | None) -> Service:
    """The named service. A hub's only service needs no name."""
    if name is not None:
        return hub.service(name)
    if len(hub.services) > 1:
        names = ", ".join(repr(service.name) for service in hub.services)
        raise InputError(f"The hub has several services. Set service to one of {names}.")
    return hub.services[0]
