"""With counts by period there are no crowds to time, so each short period gets the hourly model's leanest plan."""

import math
from itertools import pairwise

import numpy as np

from urthub.model import Hub, Service
from urtlib import method
from urtlib.hourly.demand_by_period import Period, match_periods, period_of, worst_first
from urtlib.hourly.exact_search import exact_optimum
from urtlib.hourly.score_plans import is_enough, leanest, score_plans
from urtplan.advice.draft import Draft, at_the_platform, is_free_of_conflicts
from urtplan.advice.longer_dwells import with_a_longer_dwell
from urtplan.advice.room_for_a_train import with_one_in_a_free_place, with_trains_added


def short_periods(hub: Hub) -> list[Period]:
    """The periods above the target in which the metro runs, the worst first."""
    rows = worst_first(match_periods(hub))
    periods = [period_of(hub, row) for _, row in rows[rows.adjust].iterrows()]
    return [period for period in periods if not period.is_closed]


def run_lean_plans(hub: Hub, draft: Draft, most: float) -> list[Draft]:
    """The drafts with 0, 1, 2... short periods on their lean plan, or on their best where none is lean."""
    drafts = [draft]
    for period in short_periods(hub):
        choices = leanest(period) or exact_optimum(period, None).choices
        for today, (headway_s, dwell_s) in zip(period.services, choices, strict=True):
            service = hub.service(today.name)
            if _needs_more_trains(period, today, headway_s, dwell_s):
                draft = _with_a_shorter_headway(hub, draft, service, period, headway_s, most - draft.is_extra.sum())
            draft = with_a_longer_dwell(hub, draft, service, period.start_s, period.end_s, dwell_s)
        drafts.append(draft)
    return drafts


def _needs_more_trains(period: Period, today: Service, headway_s: float, dwell_s: float) -> bool:
    """Whether a plan has a shorter headway than today's. Rounding today's down to a whole second does not count."""
    today_s = today.headway_s or np.inf
    if headway_s == np.floor(today_s) and is_enough(period, today, score_plans(period, today, today_s, dwell_s)):
        return False
    return headway_s < today_s < np.inf


def _with_a_shorter_headway(
    hub: Hub, draft: Draft, service: Service, period: Period, headway_s: float, most: float
) -> Draft:
    """Add trains between the two that enclose a period, until the headway is reached or no more can run."""
    own_s = draft.departure_s[draft.service == service.name].to_numpy()
    first_s = own_s[own_s <= period.start_s].max(initial=own_s[0])
    last_s = own_s[own_s >= period.end_s].min(initial=own_s[-1])
    platform = at_the_platform(hub, draft, service)
    stretch = platform[platform.departure_s.between(first_s, last_s)]
    gaps_now = (stretch.service == service.name).sum() - 1
    wanted = math.ceil((last_s - first_s) / headway_s) - gaps_now
    wanted = int(min(wanted, most))
    if wanted <= 0:
        return draft
    times_s = first_s + (np.arange(wanted) + 0.5) * (last_s - first_s) / wanted
    evenly = with_trains_added(hub, draft, service, stretch, times_s)
    if evenly is not None and is_free_of_conflicts(hub, evenly, draft, service):
        return evenly

    # The trains cannot be spaced evenly, so each takes a free place in the longest gap that has one.
    trains = len(draft) + wanted
    tried: set[tuple[int, int]] = set()
    while len(draft) < trains:
        own_s = draft.departure_s[(draft.service == service.name) & draft.departure_s.between(first_s, last_s)]
        if not (gaps := set(pairwise(own_s)) - tried):
            break
        gap = max(sorted(gaps), key=np.ptp)
        tried.add(gap)
        new = with_one_in_a_free_place(hub, draft, service, *gap)
        if new is not None and is_free_of_conflicts(hub, new, draft, service):
            draft = new
    return draft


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
