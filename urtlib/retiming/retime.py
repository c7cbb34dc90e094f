"""Retime a hub's services, have the checker confirm the answer, and judge it on days that it has not seen."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from urtlib.core.clock import HOUR
from urtlib.core.hub import Hub
from urtlib.core.traffic import Change, Traffic
from urtlib.core.words import count, number, some
from urtlib.retiming.platform import Platform
from urtlib.retiming.problem import Problem, Request, in_the_window, problems_of, todays_day
from urtlib.retiming.result import FeedChange, Retiming, ServiceRetiming, Waiting
from urtlib.retiming.search import Solution, solve
from urtlib.trainwise import days, needs
from urtlib.trainwise.balance import between
from urtlib.trainwise.check import Check, check, in_a_cycle
from urtlib.trainwise.demand import arrival_curve, outside, outside_notes
from urtlib.trainwise.needs import Needs
from urtlib.trainwise.planning import LEFT_OUT, sharing_a_platform
from urtlib.trainwise.queue import timetable_of


class _Trips(NamedTuple):
    """The parts of a `ServiceRetiming` that depend on where its timetable came from."""

    shifts: pd.DataFrame
    needs: Needs
    paths: pd.DataFrame | None


def retime(hub: Hub, request: Request) -> Retiming:
    """Retime every service of a one-day hub."""
    retimed, feeds, remarks, gap_h = {}, [], [], 0.0
    for problem in problems_of(hub, request):
        solution = solve(problem)
        gap_h += solution.gap_s / HOUR
        moves_s = solution.shifts[problem.trips] * request.step_s
        if traffic := problem.traffic:
            feeds.append(FeedChange(traffic, Change.moving(moves_s)))
            today = check(traffic)
            to_run = needs.from_checks(traffic, check(traffic, Change.moving(moves_s)), today)
            trips = [_on_the_feed(traffic, each, moves_s, to_run[each.service.name]) for each in problem.platforms]
            remarks += _already_broken(traffic, today)
        else:
            trips = [_without_a_feed(hub, problem, moves_s, request)]
        for platform, its_trips in zip(problem.platforms, trips, strict=True):
            result = _judged(hub, platform, solution, its_trips, request.seed)
            retimed[result.name] = result
            remarks += [f"{result.name}: {remark}" for remark in _remarks(hub, platform, result)]

    services = tuple(retimed[service.name] for service in hub.services if service.name in retimed)
    if idle := [service.name for service in hub.services if service.name not in retimed]:
        remarks.append(f"Left as it is, with fewer than two departures in the window: {some(idle)}.")
    if not hub.per_train:
        remarks.append("The counts are by period and were spread evenly, so timing has little to gain.")
    if gap_h:
        remarks.append(
            "Trains fill on the expected day, so these shifts are not proven best. With room for all, the best would "
            f"save {number(gap_h, 1)} passenger-hours more."
        )
    if uncounted := [service.name for service in services if not service.current.line_wait_h]:
        remarks.append(f"No riders elsewhere are counted on {some(uncounted)}. Set line_riders_per_hour.")
    if sharing := dict.fromkeys(name for pair in sharing_a_platform(hub) for name in pair):
        remarks.append(
            f"Some services share a platform ({some(sharing, 4)}), but each rider is taken to wait for one of them. "
            "If most would take either, list the routes of both in one service."
        )
    remarks += needs.notes({service.name: service.needs for service in services})
    notes = (*hub.notes, *remarks, *days.basis(hub), LEFT_OUT)
    return Retiming(services, gap_h, services[0].judged_on, tuple(feeds), notes)


def _without_a_feed(hub: Hub, problem: Problem, moves_s: np.ndarray, request: Request) -> _Trips:
    """A trip without a name of its own is numbered."""
    service = problem.platforms[0].service
    day_s = todays_day(hub, service, request)
    names = hub.trip_ids.get(service.name, [])
    if len(names) != len(day_s):
        names = [""] * len(day_s)
    trip_ids = [name or str(number) for number, name in enumerate(names, 1)]
    shifts = pd.DataFrame({"trip_id": trip_ids, "departure_s": day_s, "shift_s": moves_s})
    to_run = Needs((service.name,))
    if service.cycle_s:
        to_run = Needs(
            (service.name,), in_a_cycle(day_s + moves_s, service.cycle_s), in_a_cycle(day_s, service.cycle_s)
        )
    return _Trips(shifts.iloc[in_the_window(day_s, request)].reset_index(drop=True), to_run, None)


def _on_the_feed(traffic: Traffic, platform: Platform, moves_s: np.ndarray, to_run: Needs) -> _Trips:
    here = traffic.departures[platform.service.name]
    here = here[here.time_s.between(*platform.expected.window)].reset_index(drop=True)
    here = here.join(traffic.runs[["trip_id", "later_s"]], on="run").assign(shift_s=moves_s[here.run])
    shifts = here.rename(columns={"time_s": "departure_s"})[["trip_id", "departure_s", "shift_s"]]

    calls = here.reset_index(names="train").merge(traffic.calls, on="trip_id")
    is_the_hub = calls.departure_s + calls.later_s == calls.time_s
    km = calls.km - calls.km.where(is_the_hub).groupby(calls.train).transform("first")
    twice = calls[["train", "shift_s"]].assign(km=km).loc[calls.index.repeat(2)]  # arriving, and leaving
    times_s = calls[["arrival_s", "departure_s"]].add(calls.later_s, axis=0).to_numpy().ravel()
    return _Trips(shifts, to_run, twice.assign(time_s=times_s).reset_index(drop=True))


def _judged(hub: Hub, platform: Platform, solution: Solution, trips: _Trips, seed: int) -> ServiceRetiming:
    service, window = platform.service, platform.expected.window
    shifts = {"current": np.zeros_like(solution.shifts), "retimed": solution.shifts}
    unseen = days.same_for_all(hub, service, window, seed)
    scheduled = arrival_curve(hub, service, window)
    judged_on = "the scheduled day alone" if days.is_certain(hub) else days.in_words(hub, len(unseen.totals))
    queues = {name: platform.queue(each, unseen) for name, each in shifts.items()}
    lost_s = platform.line_wait_s(platform.departures_s(solution.shifts)) - platform.line_wait_s(platform.today_s)
    edges_s = np.append(np.arange(*window, 30), window.end_s)
    people_a_minute = 60 * np.diff(platform.expected.at(edges_s)[0]) / np.diff(edges_s)
    return ServiceRetiming(
        name=service.name,
        current=_waiting(platform, shifts["current"], trips.needs.vehicles_today),
        retimed=_waiting(platform, shifts["retimed"], trips.needs.vehicles),
        balance=replace(between(queues["retimed"], queues["current"]), lost_s=lost_s),
        needs=trips.needs,
        shifts=trips.shifts,
        on_schedule={name: timetable_of(platform.queue(each, scheduled)) for name, each in shifts.items()},
        paths=trips.paths,
        flow=pd.DataFrame({"time_s": (edges_s[:-1] + edges_s[1:]) / 2, "people_a_minute": people_a_minute}),
        judged_on=judged_on,
        notes=hub.labels,
    )


def _waiting(platform: Platform, shifts: np.ndarray, vehicles: int | None) -> Waiting:
    queue = platform.queue(shifts)
    return Waiting(
        departures_s=platform.departures_s(shifts),
        mean_wait_s=queue.mean_wait_s.item(),
        hub_wait_h=queue.wait_s.item() / HOUR,
        line_wait_h=platform.line_wait_s(platform.departures_s(shifts)) / HOUR,
        left_behind=float(queue.left[0, -1]),
        vehicles=vehicles,
    )


def _remarks(hub: Hub, platform: Platform, result: ServiceRetiming) -> list[str]:
    window = platform.expected.window
    remarks = outside_notes(outside(hub, platform.service, window), window)
    shortest_s, longest_s = platform.range_s
    gaps_s = np.diff(platform.today_s)
    if len(gaps_s) > 1 and (gaps_s >= longest_s).all():
        remarks.append("no gap may grow, so no train can move. Raise the longest of headway_range_s.")
    elif len(gaps_s) > 1 and (gaps_s <= shortest_s).all():
        remarks.append("no gap may shrink, so no train can move. Lower the shortest of headway_range_s.")
    elif broken := ((gaps_s < shortest_s) | (gaps_s > longest_s)).sum():
        remarks.append(f"today has {count(broken, 'gap')} outside headway_range_s. No shift makes that worse.")
    if result.retimed.left_behind >= 0.5:
        left, today = number(result.retimed.left_behind), number(result.current.left_behind)
        remarks.append(f"the last train leaves {left} behind (today {today}), whose further wait is not counted.")
    return remarks


def _already_broken(traffic: Traffic, today: Check) -> list[str]:
    faults = []
    if today.conflicts:
        faults.append(f"{count(len(today.conflicts), 'pair')} of trains that pass, or are under the shortest headway")
    if len(today.short_layovers):
        faults.append(f"{count(len(today.short_layovers), 'layover')} under turnaround_s")
    return [f"{traffic.feed}: today has {', and '.join(faults)}. No shift makes that worse."] if faults else []
