"""Retime a hub's services, have the checker confirm the answer, and judge it on days that it has not seen."""

import numpy as np
import pandas as pd

from urtlib.core.clock import HOUR, clock
from urtlib.core.hub import Hub
from urtlib.core.traffic import Change, Traffic
from urtlib.core.words import count, number, some
from urtlib.retiming.judging import Trips, service_retiming
from urtlib.retiming.platform import Platform
from urtlib.retiming.problem import Problem, Request, in_the_window, problems_of, todays_day
from urtlib.retiming.result import FeedChange, Retiming, ServiceRetiming
from urtlib.retiming.search import solve
from urtlib.trainwise.check import Check, check
from urtlib.trainwise.days import notes_on_the_days
from urtlib.trainwise.demand import outside_notes, transfers_outside
from urtlib.trainwise.needs import Needs, fleet_notes, needs_from_checks, needs_from_the_cycle
from urtlib.trainwise.planning import LEFT_OUT, SPREAD_EVENLY, sharing_a_platform


def retiming_of(hub: Hub, request: Request) -> Retiming:
    """Retime every service of a one-day hub."""
    retimed, feeds, more_notes, gap_h = {}, [], [], 0.0
    for problem in problems_of(hub, request):
        solution = solve(problem)
        gap_h += solution.gap_s / HOUR
        shifts_s = solution.shifts[problem.trips] * request.step_s
        if traffic := problem.traffic:
            change = Change.moving(shifts_s)
            feeds.append(FeedChange(traffic, change))
            today = check(traffic)
            to_run = needs_from_checks(traffic, check(traffic, change), today)
            trips = [
                trips_on_the_feed(traffic, each, shifts_s, to_run[each.service.name]) for each in problem.platforms
            ]
            more_notes += _already_broken(traffic, today)
        else:
            trips = [trips_without_a_feed(hub, problem, shifts_s, request)]
        for platform, its_trips in zip(problem.platforms, trips, strict=True):
            result = service_retiming(hub, platform, problem.platforms, solution.shifts, its_trips, request.seed)
            retimed[result.name] = result
            more_notes += [f"{result.name}: {note}" for note in _service_notes(hub, platform, result)]

    services = tuple(retimed[service.name] for service in hub.services if service.name in retimed)
    if idle := [service.name for service in hub.services if service.name not in retimed]:
        more_notes.append(f"Left as it is, with fewer than two departures in the window: {some(idle)}.")
    if not hub.per_train:
        more_notes.append(SPREAD_EVENLY)
    if gap_h:
        more_notes.append(
            "Trains fill on the expected day, so the result is not proven best. Its gap to the bound, of "
            f"{number(gap_h, 1)} passenger-hours, includes waiting that only more places would end."
        )
    if uncounted := [service.name for service in services if not service.current.line_wait_h]:
        more_notes.append(f"No riders elsewhere are counted on {some(uncounted)}. Set line_riders_per_hour.")
    if sharing := dict.fromkeys(name for pair in sharing_a_platform(hub) for name in pair):
        more_notes.append(
            f"Some services share a platform ({some(sharing, 4)}), but each rider is taken to wait for one of them. "
            "If most would take either, list the routes of both in one service."
        )
    more_notes += fleet_notes({service.name: service.needs for service in services})
    notes = (*hub.notes, *more_notes, *notes_on_the_days(hub), LEFT_OUT)
    return Retiming(services, gap_h, services[0].judged_on, tuple(feeds), notes)


def trips_without_a_feed(hub: Hub, problem: Problem, shifts_s: np.ndarray, request: Request) -> Trips:
    """A trip without a name of its own is numbered."""
    service = problem.platforms[0].service
    day_s = todays_day(hub, service, request)
    names = hub.trip_ids.get(service.name, [])
    if len(names) != len(day_s):
        names = [""] * len(day_s)
    trip_ids = [name or str(number) for number, name in enumerate(names, 1)]
    shifts = pd.DataFrame({"trip_id": trip_ids, "departure_s": day_s, "shift_s": shifts_s})
    to_run = needs_from_the_cycle(service, day_s + shifts_s, day_s)
    return Trips(shifts.iloc[in_the_window(day_s, request)].reset_index(drop=True), to_run, None)


def trips_on_the_feed(traffic: Traffic, platform: Platform, shifts_s: np.ndarray, to_run: Needs) -> Trips:
    here = traffic.departures[platform.service.name]
    here = here[here.time_s.between(*platform.expected.window)].reset_index(drop=True)
    here = here.join(traffic.runs[["trip_id", "later_s"]], on="run").assign(shift_s=shifts_s[here.run])
    shifts = here.rename(columns={"time_s": "departure_s"})[["trip_id", "departure_s", "shift_s"]]

    calls = here.reset_index(names="train").merge(traffic.calls, on="trip_id")
    is_the_hub = calls.departure_s + calls.later_s == calls.time_s
    km = calls.km - calls.km.where(is_the_hub).groupby(calls.train).transform("first")
    twice = calls[["train", "shift_s"]].assign(km=km).loc[calls.index.repeat(2)]  # arriving, and leaving
    times_s = calls[["arrival_s", "departure_s"]].add(calls.later_s, axis=0).to_numpy().ravel()
    return Trips(shifts, to_run, twice.assign(time_s=times_s).reset_index(drop=True))


def _service_notes(hub: Hub, platform: Platform, result: ServiceRetiming) -> list[str]:
    window = platform.expected.window
    notes = outside_notes(transfers_outside(hub, platform.service, window), window)
    if platform.service.name not in hub.departures:
        notes.append(
            f"today's trains are counted by headway_s from {clock(window.start_s)}. If they leave at other times, "
            "list them as departures."
        )
    shortest_s, longest_s = platform.range_s
    gaps_s = np.diff(platform.today_s)
    if len(gaps_s) > 1 and (gaps_s >= longest_s).all():
        notes.append("no gap may grow, so no train can move. Raise the longest of headway_range_s.")
    elif len(gaps_s) > 1 and (gaps_s <= shortest_s).all():
        notes.append("no gap may shrink, so no train can move. Lower the shortest of headway_range_s.")
    elif broken := ((gaps_s < shortest_s) | (gaps_s > longest_s)).sum():
        notes.append(f"today has {count(broken, 'gap')} outside headway_range_s. No shift makes that worse.")
    if result.retimed.left_behind >= 0.5:
        left, today = number(result.retimed.left_behind), number(result.current.left_behind)
        notes.append(f"the last train leaves {left} behind (today {today}), whose further wait is not counted.")
    return notes


def _already_broken(traffic: Traffic, today: Check) -> list[str]:
    faults = []
    if today.conflicts:
        faults.append(f"{count(len(today.conflicts), 'pair')} of trains that pass, or are under the shortest headway")
    if len(today.short_layovers):
        layovers_s = today.short_layovers.layover_s
        faults.append(f"{count(len(layovers_s), 'layover')} under turnaround_s, down to {layovers_s.min()} s")
    return [f"{traffic.feed}: today has {', and '.join(faults)}. No shift makes that worse."] if faults else []
