"""In which hours does a draft fall short, on the days that are learned from?"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from urthub.model import DAY, HOUR, Hub, Service
from urthub.model.scenario import Override
from urthub.model.through_the_day import per_train
from urtlib.hourly.service_values import NOBODY, places
from urtlib.hourly.todays_plan import scheduled_capacity
from urtplan.advice.draft import Draft, schedule_of
from urtplan.simulation.arrival_curve import Curve, crowds
from urtplan.simulation.current_timetable import all_departures, is_a_break, service_day
from urtplan.simulation.platform_simulation import Queue
from urtplan.simulation.sampled_days import days_to_learn_from


def while_open(hub: Hub) -> Hub:
    """The hub without the people who come during a break in a service, such as the night's."""
    services = []
    for service in hub.services:
        can_close = service.name in hub.departures or hub.measured  # a table may give a period no capacity
        today_s = all_departures(hub, service) if can_close else np.zeros(0, dtype=int)
        due_s = (today_s - round(hub.scenario.arrivals.walk_s)) % DAY  # a mainline train due then just connects
        breaks = [
            Override.model_construct(
                start_s=int(due_s[gap]), end_s=int(due_s[gap + 1]), share=0, other_passengers_per_s=0
            )
            for gap in np.flatnonzero(is_a_break(today_s))
        ]
        services.append(service.model_copy(update={"periods": (*service.periods, *breaks)}))
    return replace(hub, scenario=hub.scenario.model_copy(update={"services": tuple(services)}))


def _transfers_while_open(hub: Hub, service: Service) -> np.ndarray:
    """For each row of the arrivals, those of a service's transfers who come between its first train and its last."""
    first_s, last_s, people = crowds(hub, service)
    window = service_day(hub, service)
    is_inside = (last_s > window.start_s) & (last_s <= window.end_s)  # this decides for a crowd with no spread
    inside_s, spread_s = np.clip(last_s, *window) - np.clip(first_s, *window), last_s - first_s
    return people * np.divide(inside_s, spread_s, out=is_inside.astype(float), where=spread_s > 0)


def finding_it_closed(hub: Hub) -> pd.DataFrame:
    """The rows of the arrivals from which some `transfers` find their service closed."""
    open_hub = while_open(hub)
    everyone = sum(crowds(hub, service).people for service in hub.services)
    served = sum(_transfers_while_open(open_hub, service) for service in open_hub.services)
    rows = hub.arrivals.assign(transfers=everyone - served)
    return rows[rows.transfers > NOBODY]


def queue_of(days: Curve, service: Service, draft: Draft) -> Queue:
    """A service's platform under a draft."""
    trains = draft[(draft.service == service.name) & draft.departure_s.between(*days.window, inclusive="right")]
    return Queue(days, service, *schedule_of(trains))


class Shortfall(NamedTuple):
    """One service under a draft. `people` adds up, over the hours, those held outside and the places lacking."""

    queue: Queue
    short_hours_s: np.ndarray
    overfull_hours_s: np.ndarray
    people: float


class Demand:
    """One service's passengers, against which drafts are tried. `risk` is the share of days that may overflow."""

    def __init__(self, hub: Hub, service: Service, today: Draft, risk: float, seed: int):
        self.service, self.risk = service, risk
        window = service_day(hub, service)
        self.days = days_to_learn_from(hub, service, window, seed)
        self.hours_s = np.array(window.hour_edges_s[:-1]) // HOUR * HOUR
        today = today[today.service == service.name]
        self._is_open = np.isin(self.hours_s, today.departure_s // HOUR * HOUR)

        transfers = self._by_hour(hub.arrivals.time_s, _transfers_while_open(hub, service))
        capacity = scheduled_capacity(hub, service, self.hours_s, self.hours_s + HOUR)
        lacking_today = transfers / hub.scenario.objective.target - capacity
        self._places_needed = self._places(today) + lacking_today

    def shortfall(self, draft: Draft) -> Shortfall:
        """An hour is short if its matching degree is above the target, or if it overflows on too many days."""
        queue = queue_of(self.days, self.service, draft)
        held = queue.held_by_hour()
        lacking = np.maximum(self._places_needed - self._places(draft[draft.service == self.service.name]), 0)
        is_overfull = self._is_open & ((held > 0).mean(axis=0) > self.risk)
        is_short = is_overfull | (self._is_open & (lacking > NOBODY))
        people = (held.mean(axis=0) + lacking)[self._is_open].sum()
        return Shortfall(queue, self.hours_s[is_short], self.hours_s[is_overfull], float(people))

    def _places(self, trains: Draft) -> np.ndarray:
        in_each = per_train(self.service, places, trains.today_s.to_numpy(), trains.dwell_s.to_numpy())
        return self._by_hour(trains.departure_s, in_each)

    def _by_hour(self, times_s: pd.Series, amounts: np.ndarray) -> np.ndarray:
        is_in_the_hour = times_s.to_numpy() // HOUR * HOUR == self.hours_s[:, None]
        return is_in_the_hour @ amounts
