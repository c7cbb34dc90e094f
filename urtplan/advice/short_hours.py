"""In which hours does a draft fall short, on the days that are learned from?"""

from collections.abc import Mapping
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from urthub.model import DAY, HOUR, Hub, Service
from urthub.model.scenario import Override
from urthub.model.through_the_day import per_train
from urtlib.hourly.service_values import NOBODY, places
from urtlib.hourly.todays_plan import scheduled_capacity
from urtplan.advice.draft import Draft, Trains, schedule_of
from urtplan.simulation.arrival_curve import Curve, RememberingCurve, crowds
from urtplan.simulation.current_timetable import all_departures, is_a_break, service_day
from urtplan.simulation.platform_crowd import Crowd, side_by_side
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


def _runs_all_night(hub: Hub, service: Service) -> bool:
    """Whether no break comes between a service's last train and the next day's first."""
    listed_s = hub.departures.get(service.name)
    return listed_s is not None and not is_a_break(np.array([listed_s[-1], listed_s[0] + DAY])).item()


class NotPlannedFor(NamedTuple):
    """The rows of the arrivals from which some `transfers` reach no train of the day."""

    closed: pd.DataFrame  # their service is closed
    at_the_days_end: pd.DataFrame  # their service runs all night, and their train belongs to another day


def not_planned_for(hub: Hub) -> NotPlannedFor:
    """The transfers whom the answer leaves out."""
    open_hub = while_open(hub)
    closed, at_the_days_end = np.zeros((2, len(hub.arrivals)))
    for service, outside_breaks in zip(hub.services, open_hub.services, strict=True):
        not_in_a_break = crowds(open_hub, outside_breaks).people
        outside_its_day = not_in_a_break - _transfers_while_open(open_hub, outside_breaks)
        closed += crowds(hub, service).people - not_in_a_break
        if _runs_all_night(hub, service):
            at_the_days_end += outside_its_day
        else:
            closed += outside_its_day
    return NotPlannedFor(*(hub.arrivals.assign(transfers=each)[each > NOBODY] for each in (closed, at_the_days_end)))


def queues_of(hub: Hub, days: Mapping[str, Curve], draft: Draft | Trains) -> dict[str, Queue]:
    """The queues of some services under a draft, each next to those that share its platform."""
    queues = {}
    for name, curve in days.items():
        is_inside = (draft.departure_s > curve.window.start_s) & (draft.departure_s <= curve.window.end_s)
        queues[name] = Queue(curve, hub.service(name), *schedule_of(draft[(draft.service == name) & is_inside]))
    return side_by_side(hub, queues)


class Shortfall(NamedTuple):
    """One service under a draft. `people` adds up, over the hours, those held outside and the places lacking."""

    queue: Queue
    crowd: Crowd
    short_hours_s: np.ndarray
    overfull_hours_s: np.ndarray
    people: float


class Demand:
    """The passengers of one platform, against which drafts are tried. `risk` is the share of days that may overflow."""

    def __init__(self, hub: Hub, names: list[str], today: Trains, risk: float, seed: int):
        self.hub, self.risk = hub, risk
        services = [hub.service(name) for name in names]
        days = {each.name: days_to_learn_from(hub, each, service_day(hub, each), seed) for each in services}
        self.days = {name: RememberingCurve.of(curve) for name, curve in days.items()}
        self._hours = {each.name: _Hours(hub, each, today[today.service == each.name]) for each in services}

    def shortfalls(self, draft: Trains) -> dict[str, Shortfall]:
        """By service. An hour is short if its matching degree is above the target, or if it overflows too often."""
        found = {}
        for name, queue in queues_of(self.hub, self.days, draft).items():
            hours, crowd = self._hours[name], Crowd(queue)
            held, lacking = crowd.held_by_hour(), hours.places_lacking(draft[draft.service == name])
            is_overfull = hours.is_open & ((held > 0).mean(axis=0) > self.risk)
            is_short = is_overfull | (hours.is_open & (lacking > NOBODY))
            people = float((held.mean(axis=0) + lacking)[hours.is_open].sum())
            found[name] = Shortfall(queue, crowd, hours.starts_s[is_short], hours.starts_s[is_overfull], people)
        return found


def shortfalls_of(demands: list[Demand], draft: Trains) -> dict[str, Shortfall]:
    """The shortfall of every service."""
    return {name: shortfall for demand in demands for name, shortfall in demand.shortfalls(draft).items()}


class _Hours:
    """The clock hours of one service's day, and the places that each needs to meet the target."""

    def __init__(self, hub: Hub, service: Service, today: Trains):
        self.service = service
        self.starts_s = np.array(service_day(hub, service).hour_edges_s[:-1]) // HOUR * HOUR
        self.is_open = np.isin(self.starts_s, today.departure_s // HOUR * HOUR)
        transfers = self._by_hour(hub.arrivals.time_s.to_numpy(), _transfers_while_open(hub, service))
        capacity = scheduled_capacity(hub, service, self.starts_s, self.starts_s + HOUR)
        lacking_today = transfers / hub.scenario.objective.target - capacity
        self._places_needed = self._places(today) + lacking_today

    def places_lacking(self, trains: Trains) -> np.ndarray:
        return np.maximum(self._places_needed - self._places(trains), 0)

    def _places(self, trains: Trains) -> np.ndarray:
        return self._by_hour(trains.departure_s, per_train(self.service, places, trains.today_s, trains.dwell_s))

    def _by_hour(self, times_s: np.ndarray, amounts: np.ndarray) -> np.ndarray:
        is_in_the_hour = times_s // HOUR * HOUR == self.starts_s[:, None]
        return is_in_the_hour @ amounts
