"""From a hub to the trips that may move, and the rules between them."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from urtlib.core.clock import DAY, Window
from urtlib.core.current_timetable import departures_around, window_or_day
from urtlib.core.errors import MAX_CUT_EDGES, MAX_SHIFT_S, InputError
from urtlib.core.hub import Hub
from urtlib.core.scenario import Service
from urtlib.core.traffic import Traffic
from urtlib.retiming.cut import STAYS, Rules
from urtlib.retiming.platform import Platform
from urtlib.retiming.rules import fleet_rule, headway_rules, line_rules, tightest_rules
from urtlib.trainwise.days import expected_day


class Request(NamedTuple):
    """A window, whose ends default to each service's own day; and the shifts allowed."""

    start_s: int | None = None
    end_s: int | None = None
    max_shift_s: int = 120
    step_s: int = 10
    seed: int = 0

    @property
    def reach(self) -> int:
        """The largest shift, in steps."""
        return self.max_shift_s // self.step_s

    @property
    def offsets_s(self) -> np.ndarray:
        """Every shift allowed."""
        return np.arange(-self.reach, self.reach + 1) * self.step_s


class Problem(NamedTuple):
    """Services that are solved together: those on one feed, with its `traffic`, or one that has no feed.

    `trips` has the number in the cut of each of the traffic's runs, or else of each of the service's departures.
    """

    platforms: list[Platform]
    trips: np.ndarray
    reach: int
    rules: Rules
    traffic: Traffic | None

    @property
    def movable(self) -> int:
        """How many trips may move."""
        return int(self.trips.max(initial=STAYS)) + 1


def todays_day(hub: Hub, service: Service, request: Request) -> np.ndarray:
    """All of a service's departures today, inside the request's window and outside it."""
    return departures_around(hub, service, window_or_day(hub, service, request.start_s, request.end_s))


def in_the_window(times_s: np.ndarray, request: Request) -> np.ndarray:
    """The positions of the departures in the window; none unless they leave some time to wait in."""
    end_s = 3 * DAY if request.end_s is None else request.end_s
    inside = np.flatnonzero((times_s >= (request.start_s or 0)) & (times_s <= end_s))
    return inside if len(np.unique(times_s[inside])) > 1 else inside[:0]


def check_size(trips: int, request: Request) -> None:
    """Refuse shifts that would take minutes or gigabytes to search."""
    if request.max_shift_s > MAX_SHIFT_S:
        raise InputError(
            f"--max-shift is {request.max_shift_s:,} s, over the limit of {MAX_SHIFT_S:,} s. "
            "Give less; for a wholly new timetable, run urt plan."
        )
    edges = trips * (2 * request.reach) ** 2
    if edges > MAX_CUT_EDGES:
        reach = int((MAX_CUT_EDGES / trips) ** 0.5 / 2)
        raise InputError(
            f"Shifting {trips:,} trips by up to {request.max_shift_s:,} s in steps of {request.step_s} s takes a cut "
            f"of {edges:,} edges, over the limit of {MAX_CUT_EDGES:,}. Keep --max-shift within {reach} times --step, "
            "or shorten the window."
        )


def problems_of(hub: Hub, request: Request) -> list[Problem]:
    """A problem for each feed, and for each service without one. Services with no gap in the window are left out."""
    if 0 < request.max_shift_s < request.step_s:
        raise InputError("--max-shift is less than --step, so no trip could move. Raise the one, or lower the other.")
    trains = {service.name: len(in_the_window(todays_day(hub, service, request), request)) for service in hub.services}
    if not any(trains.values()):
        raise InputError("No service has two departures in the window. Put --from before --to, and widen it.")
    check_size(sum(trains.values()), request)
    without = [service for service in hub.services if trains[service.name] and not service.gtfs]
    problems = [without_a_feed(hub, service, request) for service in without]
    problems += [on_a_feed(hub, traffic, request) for traffic in hub.traffic]
    return [problem for problem in problems if problem.platforms]


def without_a_feed(hub: Hub, service: Service, request: Request) -> Problem:
    """A service that has a list of departures, or a headway."""
    day_s = todays_day(hub, service, request)
    inside = in_the_window(day_s, request)
    trips = _numbered(np.isin(np.arange(len(day_s)), inside[1:-1]))
    platform = _platform_of(hub, service, day_s[inside], trips[inside], request)
    found = headway_rules(platform)
    if service.cycle_s:
        found.append(fleet_rule(day_s, trips, service.cycle_s))
        found.append(fleet_rule(platform.today_s, platform.trips, service.cycle_s))  # spares may be stabled
    return Problem([platform], trips, request.reach, tightest_rules(found, request.step_s, request.reach), None)


def on_a_feed(hub: Hub, traffic: Traffic, request: Request) -> Problem:
    """The services of one feed. A run may move only if it is free in every service that it serves."""
    is_free, is_held = np.zeros((2, len(traffic.runs)), dtype=bool)
    leaders = np.arange(len(traffic.runs))  # coupled runs move with the first of them
    in_windows: dict[str, pd.DataFrame] = {}
    for service in traffic.services:
        here = traffic.departures[service.name]
        trains = here.drop_duplicates("unit")
        inside = trains.iloc[in_the_window(trains.time_s.to_numpy(), request)]
        may_move = here.unit.isin(inside.unit[1:-1])
        np.minimum.at(leaders, here.run, here.groupby("unit").run.transform("min"))
        is_free[leaders[here.run[may_move]]] = True
        is_held[leaders[here.run[~may_move]]] = True
        if len(inside):
            in_windows[service.name] = inside
    trips = _numbered(is_free & ~is_held)[leaders]

    platforms, found = [], line_rules(traffic, trips)
    for name, inside in in_windows.items():
        platforms.append(_platform_of(hub, hub.service(name), inside.time_s.to_numpy(), trips[inside.run], request))
        found += headway_rules(platforms[-1])
    return Problem(platforms, trips, request.reach, tightest_rules(found, request.step_s, request.reach), traffic)


def _numbered(may_move: np.ndarray) -> np.ndarray:
    return np.where(may_move, np.cumsum(may_move) - 1, STAYS)


def _platform_of(hub: Hub, service: Service, today_s: np.ndarray, trips: np.ndarray, request: Request) -> Platform:
    window = Window(int(today_s[0]), int(today_s[-1]))
    return Platform(service, today_s, trips, expected_day(hub, service, window, request.seed), request.offsets_s)
