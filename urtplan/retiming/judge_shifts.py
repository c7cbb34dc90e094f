"""What a set of shifts means for one service: its trips, their paths and vehicles, and its passengers."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from urthub.model import Hub, Service
from urthub.model.line_operations import Traffic
from urtplan.retiming.costs_and_constraints import Platform, Problem, Request, in_the_window, todays_day
from urtplan.simulation.arrival_curve import Curve, arrival_curve
from urtplan.simulation.judge_a_change import OnThePlatform, compare_on_the_platform
from urtplan.simulation.platform_crowd import side_by_side
from urtplan.simulation.platform_simulation import Queue
from urtplan.simulation.sampled_days import common_days_to_judge_on
from urtplan.timetables.conflicts_and_fleet import Needs, needs_from_the_cycle


class Trips(NamedTuple):
    """The parts of a `ServiceRetiming` that depend on where its timetable came from."""

    shifts: pd.DataFrame
    needs: Needs
    paths: pd.DataFrame | None


def trips_without_a_feed(hub: Hub, problem: Problem, shifts_s: np.ndarray, request: Request) -> list[Trips]:
    """The trips of each service of a problem that has no feed."""
    found = []
    for platform in problem.platforms:
        day_s = todays_day(hub, platform.service, request)
        own_s, shifts_s = np.split(shifts_s, [len(day_s)])
        found.append(_listed_trips(hub, platform.service, day_s, own_s, request))
    return found


def _listed_trips(hub: Hub, service: Service, day_s: np.ndarray, shifts_s: np.ndarray, request: Request) -> Trips:
    """A trip without a name of its own is numbered."""
    names = hub.trip_ids.get(service.name, [])
    if len(names) != len(day_s):
        names = [""] * len(day_s)
    trip_ids = [name or str(number) for number, name in enumerate(names, 1)]
    shifts = pd.DataFrame({"trip_id": trip_ids, "departure_s": day_s, "shift_s": shifts_s})
    to_run = needs_from_the_cycle(service, day_s + shifts_s, day_s)
    return Trips(shifts.iloc[in_the_window(day_s, request)].reset_index(drop=True), to_run, None)


def trips_on_the_feed(traffic: Traffic, platform: Platform, shifts_s: np.ndarray, to_run: dict[str, Needs]) -> Trips:
    """The trips of a service that is on a feed, with their paths along the line."""
    here = traffic.departures[platform.service.name]
    here = here[here.time_s.between(*platform.expected.window)].reset_index(drop=True)
    here = here.join(traffic.runs[["trip_id", "later_s"]], on="run").assign(shift_s=shifts_s[here.run])
    shifts = here.rename(columns={"time_s": "departure_s"})[["trip_id", "departure_s", "shift_s"]]

    calls = here.reset_index(names="train").merge(traffic.calls, on="trip_id")
    is_the_hub = calls.departure_s + calls.later_s == calls.time_s
    km = calls.km - calls.km.where(is_the_hub).groupby(calls.train).transform("first")
    twice = calls[["train", "shift_s"]].assign(km=km).loc[calls.index.repeat(2)]  # arriving, and leaving
    times_s = calls[["arrival_s", "departure_s"]].add(calls.later_s, axis=0).to_numpy().ravel()
    return Trips(shifts, to_run[platform.service.name], twice.assign(time_s=times_s).reset_index(drop=True))


class Solved(NamedTuple):
    """One service, with the `shifts` of the problem that it is part of."""

    platform: Platform
    shifts: np.ndarray
    trips: Trips

    def shifts_under(self, timetable: str) -> np.ndarray:
        """The shifts of the `current` or the `retimed` timetable."""
        return self.shifts if timetable == "retimed" else np.zeros_like(self.shifts)


class Evidence(NamedTuple):
    """One service's passengers under the `current` and the `retimed` timetable."""

    unseen_days: OnThePlatform
    mean_day: dict[str, Queue]
    scheduled_day: dict[str, Queue]


def judge(hub: Hub, solved: dict[str, Solved], seed: int) -> dict[str, Evidence]:
    """Run all the services together, since some may share a platform."""
    expected, scheduled, unseen = {}, {}, {}
    for name, (platform, _, _) in solved.items():
        expected[name] = platform.expected
        scheduled[name] = arrival_curve(hub, platform.service, platform.expected.window)
        unseen[name] = common_days_to_judge_on(hub, platform.service, platform.expected.window, seed)

    schedules = {}
    for timetable in ("current", "retimed"):
        schedules[timetable] = {
            name: each.platform.with_its_first_train(each.shifts_under(timetable)) for name, each in solved.items()
        }
    mean_day, scheduled_day = _queues(hub, solved, expected), _queues(hub, solved, scheduled)
    evidence = {}
    for name in solved:
        compared = compare_on_the_platform(hub, hub.service(name), unseen, schedules)
        evidence[name] = Evidence(compared, mean_day[name], scheduled_day[name])
    return evidence


def _queues(hub: Hub, solved: dict[str, Solved], curves: dict[str, Curve]) -> dict[str, dict[str, Queue]]:
    """The queues on one day, by service and then by timetable."""
    queues: dict[str, dict[str, Queue]] = {name: {} for name in solved}
    for timetable in ("current", "retimed"):
        alone = {}
        for name, each in solved.items():
            schedule = each.platform.schedule(each.shifts_under(timetable))
            alone[name] = Queue(curves[name], each.platform.service, *schedule)
        for name, queue in side_by_side(hub, alone).items():
            queues[name][timetable] = queue
    return queues
