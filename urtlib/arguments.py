"""Turn the arguments `scenario` and `period` into the day and the period that they mean."""

from pathlib import Path

from urthub.arguments import Time, hub_of, time_of_day
from urthub.model import Hub
from urtlib.hourly import demand_by_period
from urtlib.hourly.demand_by_period import Period, worst_day
from urtlib.hourly.own_fitness import Fitness, kept_fitness

When = Time | Period
"""A period, or any time in it."""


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
