"""One day, one period and one service of a hub: a problem small enough to work through by hand."""

from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from urtlib.core.hub import Hub
from urtlib.core.results import Result
from urtlib.core.scenario import Service
from urtlib.figures import figures
from urtlib.hourly.matching import match_periods, worst_first
from urtlib.hourly.period import Period, period_of

if TYPE_CHECKING:
    from matplotlib.axes import Axes


@dataclass(frozen=True, eq=False, repr=False)
class Focus(Result):
    """One service in one period.

    `day` is the hub on one day, with all its services. `hub` is that day with the one `service` alone, which keeps
    its values for the `period` all day. Either hub can be passed to a function in place of a scenario.
    """

    day: Hub
    hub: Hub
    period: Period
    notes: tuple[str, ...] = ()

    @property
    def service(self) -> Service:
        """The service. Its attributes are the keys of the scenario file, and `headway_s` is today's mean."""
        return self.period.services[0]

    @property
    def table(self) -> pd.DataFrame:
        """The period, the passengers who arrive in it, and the transfers who want this service."""
        period = self.period
        row = {"start_s": period.start_s, "end_s": period.end_s, "passengers": period.passengers}
        return pd.DataFrame([{**row, "transfers_to_this_service": period.demand}])

    @property
    def summary(self) -> str:
        """Which service and period these are."""
        words = f"{self.day.scenario.name}: {self.service.name}, {self.period.when}"
        if len(self.day.services) > 1:
            words += f", taken apart from the hub's other services ({len(self.day.services)} in all)"
        return f"{words}."

    def _draw(self, axes: "Axes") -> None:
        figures.arrivals(axes, self.day.arrivals, (self.period.start_s, self.period.end_s))


def tightest_period(day: Hub) -> Period:
    """The period with the highest matching degree, among those in which the most services run."""
    periods = [(period_of(day, row), row.capacity) for _, row in worst_first(match_periods(day)).iterrows()]
    running = [_running(period) if capacity > 0 else 0 for period, capacity in periods]
    period, _ = periods[running.index(max(running))]
    return period


def _running(period: Period) -> int:
    return sum(service.headway_s != np.inf for service in period.services)


def focus_of(day: Hub, period: Period, name: str) -> Focus:
    """Leave out every service but one."""
    alone = (period.service(name),)
    scenario = day.scenario.model_copy(update={"services": alone})
    departures = {key: times_s for key, times_s in day.departures.items() if key == name}
    arrivals = day.arrivals.drop(columns="capacity", errors="ignore")  # it is that of all the services together
    hub = replace(day, scenario=scenario, arrivals=arrivals, departures=departures, notes=day.labels)
    return Focus(day, hub, replace(period, services=alone), day.labels)
