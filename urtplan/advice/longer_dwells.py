"""The cheapest change: keep the doors open longer in the short hours."""

import numpy as np

from urthub.model import HOUR, Hub, Service
from urthub.model.through_the_day import in_force, per_train
from urtlib.hourly.service_values import places
from urtplan.advice.draft import Draft, at_the_platform, is_free_of_conflicts
from urtplan.advice.short_hours import Demand, shortfalls_of
from urtplan.simulation.platform_simulation import Queue


def lengthen_dwells(hub: Hub, draft: Draft, demands: list[Demand]) -> Draft:
    """Give each short hour the shortest dwell with which the doors hold nobody back on any day learned from."""
    for shortfall in shortfalls_of(demands, draft).values():
        queue = shortfall.queue
        with_the_longest_dwells = Queue(queue.curve, queue.service, queue.departures_s)
        needed_s = with_the_longest_dwells.fitted_dwells()
        for hour_s in shortfall.short_hours_s:
            dwell_s = needed_s[queue.departures_s // HOUR * HOUR == hour_s].max(initial=0)
            draft = with_a_longer_dwell(hub, draft, queue.service, hour_s, hour_s + HOUR, dwell_s)
    return draft


def with_a_longer_dwell(hub: Hub, draft: Draft, service: Service, start_s: int, end_s: int, dwell_s: float) -> Draft:
    """Lengthen a service's dwells in a period, where that gives a train more places.

    A train keeps its departure, and so arrives earlier. If that brings a conflict, half as much is tried, and so on.
    """
    platform = at_the_platform(hub, draft, service)
    gaps_s = platform.departure_s.diff().fillna(np.inf)
    is_in_the_period = platform.departure_s.between(start_s, end_s, inclusive="left")
    trains = platform[(platform.service == service.name) & is_in_the_period & ~platform.is_fixed]
    times_s, todays_s = trains.today_s.to_numpy(), trains.dwell_s.to_numpy()

    longest_s = np.minimum(in_force(service, lambda now: now.dwell_range_s[1], times_s), gaps_s[trains.index])
    wanted_s = np.minimum(longest_s.to_numpy(), dwell_s)
    doors_are_the_limit = per_train(service, places, times_s, wanted_s) > per_train(service, places, times_s, todays_s)
    longer_s = np.where(doors_are_the_limit, wanted_s - todays_s, 0).astype(int)
    while longer_s.any():
        longer = draft.copy()
        longer.loc[trains.index, "dwell_s"] += longer_s
        longer.loc[trains.index, "longer_s"] += longer_s
        if is_free_of_conflicts(hub, longer, draft, service):
            return longer
        longer_s //= 2
    return draft
