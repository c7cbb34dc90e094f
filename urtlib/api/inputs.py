"""From what a caller passes as `scenario`, `period` or `service` to the thing meant."""

import os
from pathlib import Path

import pandas as pd

from urtlib.core.bundle import EXAMPLES, PAPER, PAPER_BY_TRAIN
from urtlib.core.errors import InputError
from urtlib.core.hub import Hub
from urtlib.core.scenario import Service
from urtlib.hourly.focus import Focus
from urtlib.hourly.matching import match_periods, worst_day
from urtlib.hourly.period import Period, including, period_of
from urtlib.readers.arguments import Time, time_of_day
from urtlib.readers.load import load_hub, locate

When = Time | Period
"""A period, or any time in it."""


def load(scenario: str | Path | None = None, *, arrivals: pd.DataFrame | None = None) -> Hub:
    """Read a scenario and the files that it names.

    Parameters
    ----------
    scenario
        A TOML file, a folder with a scenario.toml, or the name of a bundled example. The default is the paper's case.
    arrivals
        A table to use in place of the scenario's arrivals file.
    """
    if not isinstance(scenario, str | os.PathLike | None):
        remedy = "Give its .hub or its .day" if isinstance(scenario, Focus) else "Give a path or an example's name"
        raise InputError(f"A {type(scenario).__name__} is not a scenario. {remedy}.")
    return load_hub(locate(scenario) if scenario else EXAMPLES[PAPER], arrivals)


def hub_of(scenario: str | Path | Hub | None, by_train: bool = False) -> Hub:
    """The paper gives no list of trains, so where one is needed its case defaults to the synthetic day."""
    if isinstance(scenario, Hub):
        return scenario
    if scenario is None or (isinstance(scenario, str) and not scenario):
        return load(EXAMPLES[PAPER_BY_TRAIN if by_train else PAPER])
    return load(scenario)


def time_in(hub: Hub, period: When, name: str) -> int:
    """A time (s) that lies in the period meant."""
    return period.start_s if isinstance(period, Period) else int(time_of_day(hub, period, name))


def day_of(hub: Hub, period: When | None) -> Hub:
    """The day of a `Period`, or else the worst."""
    if isinstance(period, Period) and period.date in hub.dates:
        return hub.on(period.date)
    return worst_day(hub)


def period_in(day: Hub, period: When) -> Period:
    """The period meant, with this day's own passengers and services."""
    rows = including(match_periods(day), time_in(day, period, "period"))
    return period_of(day, rows.iloc[0])


def one_service(hub: Hub, name: str | None) -> Service:
    """The named service. A hub's only service needs no name."""
    if name is not None:
        return hub.service(name)
    if len(hub.services) > 1:
        names = ", ".join(repr(service.name) for service in hub.services)
        raise InputError(f"The hub has several services. Set service to one of {names}.")
    return hub.services[0]
