"""With counts by period there are no crowds to time, so each short period gets the hourly model's leanest plan."""

import math
from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from urthub.model import Hub, Service, Window
from urtlib import method
from urtlib.hourly.demand_by_period import Period, match_periods, period_of, worst_first
from urtlib.hourly.exact_search import exact_optimum
from urtlib.hourly.score_plans import is_enough, leanest, score_plans
from urtplan.advice.draft import Draft, Trains, rows_on_its_track
from urtplan.advice.free_paths import Tracks
from urtplan.advice.longer_dwells import with_a_longer_dwell
from urtplan.advice.room_for_a_train import Room


def short_periods(hub: Hub) -> list[Period]:
    """The periods above the target in which the metro runs, the worst first."""
    rows = worst_first(match_periods(hub))
    periods = [period_of(hub, row) for _, row in rows[rows.adjust].iterrows()]
    return [period for period in periods if not period.is_closed]


def run_lean_plans(hub: Hub, tracks: Tracks, trains: Trains, most: float) -> Iterator[Trains]:
    """The trains with 1, 2, 3... short periods on their lean plan, or on their best where none is lean."""
    for period in short_periods(hub):
        choices = leanest(period) or exact_optimum(period, None).choices
        for today, (headway_s, dwell_s) in zip(period.services, choices, strict=True):
            service = hub.service(today.name)
            if _needs_more_trains(period, today, headway_s, dwell_s):
                room = Room(hub, tracks, service)
                trains = _with_a_shorter_headway(room, trains, period, headway_s, most - trains.is_extra.sum())
            trains = with_a_longer_dwell(hub, tracks, trains, service, Window(period.start_s, period.end_s), dwell_s)
        yield trains


def _needs_more_trains(period: Period, today: Service, headway_s: float, dwell_s: float) -> bool:
    """Whether a plan has a shorter headway than today's. Rounding today's down to a whole second does not count."""
    today_s = today.headway_s or np.inf
    if headway_s == np.floor(today_s) and is_enough(period, today, score_plans(period, today, today_s, dwell_s)):
        return False
    return headway_s < today_s < np.inf


def _with_a_shorter_headway(room: Room, trains: Trains, period: Period, headway_s: float, most: float) -> Trains:
    """Add trains between the two that enclose a period, until the headway is reached or no more can run."""
    own_s = trains.departure_s[trains.service == room.service.name]
    first_s = own_s[own_s <= period.start_s].max(initial=own_s[0])
    last_s = own_s[own_s >= period.end_s].min(initial=own_s[-1])

    def between_the_two(times_s: np.ndarray) -> np.ndarray:
        return (times_s >= first_s) & (times_s <= last_s)

    gaps_now = between_the_two(own_s).sum() - 1
    wanted = math.ceil((last_s - first_s) / headway_s) - gaps_now
    wanted = int(min(wanted, most))
    if wanted <= 0:
        return trains
    rows = rows_on_its_track(room.hub, trains, room.service)
    times_s = first_s + (np.arange(wanted) + 0.5) * (last_s - first_s) / wanted
    evenly = room.add(trains, rows[between_the_two(trains.departure_s[rows])], times_s)
    if evenly is not None:
        return evenly

    # The trains cannot be spaced evenly, so each takes a free place in the longest gap that has one.
    enough = len(trains) + wanted
    tried: set[tuple[int, int]] = set()
    while len(trains) < enough:
        own_s = trains.departure_s[trains.service == room.service.name]
        if not (gaps := set(pairwise(own_s[between_the_two(own_s)])) - tried):
            break
        gap = max(sorted(gaps), key=np.ptp)
        tried.add(gap)
        new = room.add_in_a_free_place(trains, *gap)
        if new is not None:
            trains = new
    return trains


def as_run(draft: Draft, period: Period) -> list[tuple[float, float]]:
    """Each service's mean headway and dwell in a period under a draft."""
    choices = []
    for service, (headway_s, dwell_s) in zip(period.services, period.today, strict=True):
        trains = draft[draft.service == service.name]
        inside = trains[trains.departure_s.between(period.start_s, period.end_s, inclusive="left")]
        gaps = np.ptp(np.interp([period.start_s, period.end_s], trains.departure_s, range(len(trains))))
        if gaps and (inside.is_extra | (inside.departure_s != inside.today_s)).any():
            headway_s = period.length_s / gaps
        choices.append((headway_s, dwell_s + np.max([0, *inside.longer_s])))
    return choices


def still_short_s(hub: Hub, draft: Draft) -> list[int]:
    """The starts of the periods that are still above the target under a draft."""
    starts_s = []
    for period in short_periods(hub):
        choices = zip(period.services, as_run(draft, period), strict=True)
        capacity = sum(score_plans(period, service, *choice).capacity for service, choice in choices)
        if method.matching_degree(period.demand - 1, capacity) > period.objective.target:  # by over one passenger
            starts_s.append(period.start_s)
    return sorted(starts_s)
