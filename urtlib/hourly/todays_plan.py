"""Today's capacity and headway in a period. Every command and every chapter gets them here.

The scenario lists a service's departures, or gives its headway. If the table of arrivals gives a capacity, that headway
is scaled in each period until it yields the table's capacity. Listed departures are never scaled.
"""

import numpy as np
import pandas as pd

from urthub.model.hub import Hub
from urthub.model.scenario import Service
from urthub.model.through_the_day import Quantity, Stretches, average, during, in_force, mean_over, pieces
from urtlib import method
from urtlib.hourly.service_values import places
from urtlib.method import Numbers

_ROUNDING = 1e-6  # two capacities that differ by a smaller share are the same, so that a whole headway stays whole


def as_it_runs(hub: Hub, service: Service, start_s: int, end_s: int, capacity: float) -> Service:
    """A service's values in a period, with the headway that yields its `capacity` today."""
    now = during(service, start_s, end_s, places)
    headway_s = now.headway_s or np.inf
    if service.name in hub.departures:
        times_s = hub.departures[service.name]
        trains = int(np.count_nonzero((times_s >= start_s) & (times_s < end_s)))
        headway_s = (end_s - start_s) / trains if trains else np.inf
    at_that_headway = float(method.capacity(places(now, now.dwell_s), headway_s, end_s - start_s))
    if at_that_headway and abs(capacity - at_that_headway) > _ROUNDING * capacity:
        headway_s = float(headway_s * at_that_headway / capacity) if capacity else np.inf
    return now.model_copy(update={"headway_s": headway_s})


def scheduled_capacity(hub: Hub, service: Service, start_s: np.ndarray, end_s: np.ndarray) -> np.ndarray:
    """The places that the scenario's own timetable offers in each period, U (Eq. 6 and 7)."""
    if service.name not in hub.departures:
        return average(service, _capacity_per_s, start_s, end_s) * (end_s - start_s)
    times_s = hub.departures[service.name]
    per_train = in_force(service, lambda now: places(now, now.dwell_s), times_s)
    offered = np.append(0, np.cumsum(per_train))  # by the first 0, 1, 2... trains
    return offered[np.searchsorted(times_s, end_s)] - offered[np.searchsorted(times_s, start_s)]


def _capacity_per_s(now: Service) -> Numbers:
    return method.capacity(places(now, now.dwell_s), now.headway_s or np.inf, period_s=1)


def capacities_by_period(hub: Hub, start_s: np.ndarray, end_s: np.ndarray) -> dict[str, np.ndarray]:
    """Each service's capacity today in some periods. If the table gives capacities, the periods must be its own."""
    capacity = {service.name: scheduled_capacity(hub, service, start_s, end_s) for service in hub.services}
    is_settled = {name: np.full(len(start_s), name in hub.departures) for name in capacity}
    for columns, names in hub.measured:
        given = hub.arrivals[columns].to_numpy().sum(axis=1)  # NaN where a cell is blank
        settled = sum(capacity[name] * is_settled[name] for name in names)
        free = sum(capacity[name] * ~is_settled[name] for name in names)
        left_to_share = np.maximum(given - settled, 0)
        for name in names:
            is_scaled = ~is_settled[name] & ~np.isnan(given) & (free > 0)
            share = np.divide(capacity[name], free, out=np.zeros(len(given)), where=is_scaled)
            capacity[name] = np.where(is_scaled, share * left_to_share, capacity[name])
            is_settled[name] |= ~np.isnan(given)
    return capacity


def capacities_in_windows(hub: Hub, dates: pd.Series, start_s: np.ndarray, end_s: np.ndarray) -> dict[str, np.ndarray]:
    """Each service's capacity today in stretches of time that need not be the table's periods."""
    capacity = {service.name: scheduled_capacity(hub, service, start_s, end_s) for service in hub.services}
    for date in hub.dates if hub.measured else ():
        day, which = hub.on(date), (dates == date).to_numpy()
        for service in hub.services:
            if service.name not in hub.departures:
                per_s = mean_over(scaled_rate(day, service, _capacity_per_s), start_s[which], end_s[which])
                capacity[service.name][which] = per_s * (end_s - start_s)[which]
    return capacity


def scaled_rate(day: Hub, service: Service, rate: Quantity) -> Stretches:
    """A rate that rises with a service's trains, through one day. A period of the table scales it until the next."""
    own = pieces(service, rate)
    if not day.measured:
        return own
    start_s, end_s = day.arrivals.time_s.to_numpy(), day.arrivals.end_s.to_numpy()
    scheduled = scheduled_capacity(day, service, start_s, end_s)
    today = capacities_by_period(day, start_s, end_s)[service.name]
    is_scaled = np.abs(today - scheduled) > _ROUNDING * today
    factors = np.divide(today, scheduled, out=np.ones(len(today)), where=is_scaled)

    edges_s = np.union1d(own.edges_s, start_s)
    from_s = edges_s[:-1]
    period = np.maximum(np.searchsorted(start_s, from_s, side="right") - 1, 0)
    unscaled = own.values[np.searchsorted(own.edges_s, from_s, side="right") - 1]
    return Stretches(edges_s, unscaled * factors[period])
