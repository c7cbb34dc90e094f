"""With counts by period there are no crowds to time, so each short period gets the hourly model's leanest plan."""

import math

import numpy as np
import pandas as pd

from urtlib.hub import Hub, Service
from urtlib.planning.answer.draft import Draft, at_the_platform, is_free_of_conflicts
from urtlib.planning.answer.longer_dwells import with_a_longer_dwell
from urtlib.planning.answer.room_for_a_train import with_trains_added
from urtlib.planning.hourly.demand_by_period import Period, match_periods, period_of, worst_first
from urtlib.planning.hourly.exact_search import exact_optimum
from urtlib.planning.hourly.score_plans import leanest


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
            if headway_s < (today.headway_s or 0) < np.inf:
                draft = _with_a_shorter_headway(hub, draft, service, period, headway_s, most - draft.is_extra.sum())
            draft = with_a_longer_dwell(hub, draft, service, period.start_s, period.end_s, dwell_s)
        drafts.append(draft)
    return drafts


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
    for trains in range(int(min(wanted, most)), 0, -1):
        times_s = first_s + (np.arange(trains) + 0.5) * (last_s - first_s) / trains
        new = with_trains_added(hub, draft, service, stretch, times_s)
        if new is not None and is_free_of_conflicts(hub, new, service, first_s, last_s):
            return new
    return draft


def as_run(draft: Draft, period: Period) -> list[tuple[float, float]]:
    """Each service's mean headway and dwell in a period under a draft."""
    choices = []
    for service, today in zip(period.services, period.today, strict=True):
        trains = draft[draft.service == service.name]
        trains = trains.assign(headway_s=trains.departure_s.diff())
        inside = trains[trains.departure_s.between(period.start_s, period.end_s, inclusive="left")]
        is_respaced = (inside.is_extra | (inside.departure_s != inside.today_s)).any()
        headway_s = inside.headway_s.median() if is_respaced else today[0]
        choices.append((today[0] if pd.isna(headway_s) else headway_s, today[1] + np.max([0, *inside.longer_s])))
    return choices
