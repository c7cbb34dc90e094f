"""The crowd on a platform, which is the queues of all its services added up, and that crowd against the capacity."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from urthub.model import Hub, Service
from urthub.model.platforms import neighbours_of
from urthub.model.through_the_day import in_force
from urtlib.hourly.service_values import NOBODY
from urtplan.simulation.arrival_curve import arrival_curve
from urtplan.simulation.current_timetable import service_day
from urtplan.simulation.platform_simulation import Queue

_A_MOMENT_S = 1e-6


class Crowd:
    """Everyone who waits on the platform of a queue, inside that queue's window.

    The crowd only grows between trains. So it is counted at `times_s`: just before any service's train leaves, and as
    the window ends. `people` has a row a day and a column for each of those times.
    """

    def __init__(self, queue: Queue):
        self.queues, self.window = (queue, *queue.beside), queue.curve.window
        every_s = np.unique(np.concatenate([each.times_s for each in self.queues]))
        self.times_s = every_s[(every_s >= self.window.start_s) & (every_s <= self.window.end_s)]
        if queue.beside:
            self.people = self.at(self.times_s)
        else:  # the queue has these numbers already
            self.people = queue.waiting[:, np.searchsorted(queue.times_s, self.times_s)]

        # If no train leaves at the window's end, the last crowd stands under the limit of the moment before.
        limit_times_s = self.times_s.copy()
        if self.window.end_s not in queue.departures_s:
            limit_times_s[-1] -= 1
        self.capacity = self.capacity_at(limit_times_s)

    def at(self, times_s: np.ndarray) -> np.ndarray:
        """How many wait at each time, before any train of that very moment leaves."""
        own, *others = (each.waiting_at(times_s) for each in self.queues)
        return sum(others, own)

    def capacity_at(self, times_s: np.ndarray) -> np.ndarray:
        """The most who may wait at each time. If the services give different limits, the lowest holds."""
        limits = [in_force(each.service, lambda now: now.platform_capacity, times_s) for each in self.queues]
        return np.min(limits, axis=0)

    @property
    def is_over(self) -> np.ndarray:
        """For each of `people`, whether that is more than the platform holds."""
        return self.people > self.capacity + NOBODY

    @property
    def overflows(self) -> np.ndarray:
        """For each day, whether the platform is ever above its capacity."""
        return np.asarray(self.is_over.any(axis=1))

    def held_by_hour(self) -> np.ndarray:
        """The most people beyond the platform's capacity, with a row a day and a column an hour."""
        ends_s = np.array(self.window.hour_edges_s[1:])
        held = self.at(ends_s) - self.capacity[np.searchsorted(self.times_s, ends_s)]  # as each hour ends
        hours, first_of_each = np.unique(np.searchsorted(ends_s, self.times_s), return_index=True)
        before_a_train = np.maximum.reduceat(self.people - self.capacity, first_of_each, axis=1)
        held[:, hours] = np.maximum(held[:, hours], before_a_train)
        return np.where(held > NOBODY, held, 0).astype(np.float32)

    def through_the_day(self) -> tuple[np.ndarray, np.ndarray]:
        """Times on the first day, and the people who wait then. The crowd changes steadily from each to the next."""
        knots_s = np.concatenate([each.curve.times_s[0] for each in self.queues])
        changes_s = np.concatenate([knots_s, knots_s - _A_MOMENT_S, self.times_s, self.times_s + _A_MOMENT_S])
        times_s = np.unique(np.clip(changes_s, *self.window))
        return times_s, self.at(times_s)[0]

    def minutes_over(self) -> float:
        """On the first day, how long the platform is above its capacity."""
        times_s, people = self.through_the_day()
        capacity = self.capacity[np.searchsorted(self.times_s, times_s[1:])]  # that of the next train's time
        excess = np.maximum(people[1:] - capacity - NOBODY, 0)
        growth = np.maximum(np.diff(people), excess)
        share_over = np.divide(excess, growth, out=np.zeros_like(excess), where=excess > 0)
        return float(share_over @ np.diff(times_s)) / 60

    def space_m2(self, times_s: np.ndarray) -> np.ndarray:
        """On the first day, the area for each person at each time; NaN where the area is unknown."""
        areas_m2 = [in_force(each.service, lambda now: now.platform_area_m2 or np.nan, times_s) for each in self.queues]
        return np.fmin.reduce(areas_m2) / np.maximum(self.at(times_s)[0], 1)


def side_by_side(hub: Hub, queues: Mapping[str, Queue]) -> dict[str, Queue]:
    """Queues on the same days, by service, each now next to those that share its platform."""
    return {
        name: queue.next_to(queues[other] for other in neighbours_of(hub, name) if other in queues)
        for name, queue in queues.items()
    }


def with_platforms_divided(hub: Hub) -> Hub:
    """The hub for a search that plans one service at a time, where each service has only its part of a platform.

    The parts follow the day's passengers. If every queue keeps within its part, their sum keeps within the whole.
    """

    def passengers(service: Service) -> float:
        return max(arrival_curve(hub, service, service_day(hub, service)).totals[0, -1], NOBODY)

    def with_its_part(service: Service) -> Service:
        neighbours = [hub.service(name) for name in neighbours_of(hub, service.name)]
        if not neighbours:
            return service
        part = passengers(service) / sum(map(passengers, [service, *neighbours]))
        theirs = min(each.platform_capacity for each in neighbours)
        divided = hub.varied("platform_capacity", lambda own: float(part * min(own, theirs)))
        return divided.service(service.name)

    services = tuple(map(with_its_part, hub.services))
    return replace(hub, scenario=hub.scenario.model_copy(update={"services": services}))
