"""Today's headway and capacity in a period, whether the scenario lists departures or gives a headway."""

import numpy as np

from urthub.model.hub import Hub
from urthub.model.scenario import Service
from urthub.model.through_the_day import average, in_force
from urtlib import method
from urtlib.hourly.service_values import during, places
from urtlib.method import Numbers


def as_it_runs(hub: Hub, service: Service, start_s: int, end_s: int) -> Service:
    """A service's values in a period. Where today's departures are listed, the headway is their mean."""
    now = during(service, start_s, end_s)
    if service.name not in hub.departures:
        return now
    times_s = hub.departures[service.name]
    trains = int(np.count_nonzero((times_s >= start_s) & (times_s < end_s)))
    headway_s = (end_s - start_s) / trains if trains else np.inf
    return now.model_copy(update={"headway_s": headway_s})


def todays_capacity(hub: Hub, service: Service, start_s: np.ndarray, end_s: np.ndarray) -> np.ndarray:
    """The places that today's trains offer in each period, U (Eq. 6 and 7)."""
    if service.name not in hub.departures:
        return average(service, _capacity_per_s, start_s, end_s) * (end_s - start_s)
    times_s = hub.departures[service.name]
    per_train = in_force(service, lambda now: places(now, now.dwell_s), times_s)
    offered = np.append(0, np.cumsum(per_train))  # by the first 0, 1, 2... trains
    return offered[np.searchsorted(times_s, end_s)] - offered[np.searchsorted(times_s, start_s)]


def _capacity_per_s(now: Service) -> Numbers:
    return method.capacity(places(now, now.dwell_s), now.headway_s or np.inf, period_s=1)
