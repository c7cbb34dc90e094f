"""The cheapest change: keep the doors open longer in the short hours."""

import numpy as np

from urthub.model import HOUR, Hub, Service, Window
from urthub.model.through_the_day import in_force, per_train
from urtlib.hourly.service_values import places
from urtplan.advice.draft import Trains, rows_on_its_track
from urtplan.advice.free_paths import Tracks
from urtplan.advice.short_hours import Demand, shortfalls_of
from urtplan.simulation.platform_simulation import Queue


def lengthen_dwells(hub: Hub, tracks: Tracks, trains: Trains, demands: list[Demand]) -> Trains:
    """Give each short hour the shortest dwell with which the doors hold nobody back on any day learned from."""
    for shortfall in shortfalls_of(demands, trains).values():
        queue = shortfall.queue
        with_the_longest_dwells = Queue(queue.curve, queue.service, queue.departures_s)
        needed_s = with_the_longest_dwells.fitted_dwells()
        for hour_s in shortfall.short_hours_s:
            dwell_s = needed_s[queue.departures_s // HOUR * HOUR == hour_s].max(initial=0)
            trains = with_a_longer_dwell(hub, tracks, trains, queue.service, Window(hour_s, hour_s + HOUR), dwell_s)
    return trains


def with_a_longer_dwell(
    hub: Hub, tracks: Tracks, trains: Trains, service: Service, period: Window, dwell_s: float
) -> Trains:
    """Lengthen a service's dwells in a period, where that gives a train more places.

    A train keeps its departure, and so arrives earlier. If that brings a conflict, half as much is tried, and so on.
    """
    rows = rows_on_its_track(hub, trains, service)
    platform = trains[rows]
    is_in_the_period = (platform.departure_s >= period.start_s) & (platform.departure_s < period.end_s)
    may_change = (platform.service == service.name) & is_in_the_period & ~platform.is_fixed
    gaps_s = np.diff(platform.departure_s, prepend=-np.inf)[may_change]
    times_s, todays_s = platform.today_s[may_change], platform.dwell_s[may_change]

    longest_s = np.minimum(in_force(service, lambda now: now.dwell_range_s[1], times_s), gaps_s)
    wanted_s = np.minimum(longest_s, dwell_s)
    doors_are_the_limit = per_train(service, places, times_s, wanted_s) > per_train(service, places, times_s, todays_s)
    longer_s = np.where(doors_are_the_limit, wanted_s - todays_s, 0).astype(int)
    while longer_s.any():
        longer = trains.copy()
        longer.dwell_s[rows[may_change]] += longer_s
        longer.longer_s[rows[may_change]] += longer_s
        if tracks.are_free(longer, service, *period):
            return longer
        longer_s //= 2
    return trains
