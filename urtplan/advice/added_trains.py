"""Add trains one at a time, each where the platform overflows on most days."""

from typing import NamedTuple

import numpy as np

from urthub.model import HOUR, Hub
from urtplan.advice.draft import Draft, at_the_platform, is_free_of_conflicts
from urtplan.advice.room_for_a_train import around, with_one_in_a_free_place, with_trains_added
from urtplan.advice.short_hours import Demand, Shortfall, shortfalls_of

_NEIGHBOURS = (1, 2, 3)  # the numbers of trains on each side over which the gaps may be evened out
_LEAST_HELP = 1  # a train must take this much off `Shortfall.people`, unless it leaves fewer hours short


class Gap(NamedTuple):
    """The time between two of a service's trains, with the platform and the service's own queue at its end."""

    chance_overflow: float
    queue: float
    service: str
    start_s: int
    end_s: int


class Total(NamedTuple):
    """The shortfalls of the services at one platform, added up."""

    people: float
    short_hours: int


def _total(shortfalls: list[Shortfall]) -> Total:
    return Total(sum(each.people for each in shortfalls), sum(len(each.short_hours_s) for each in shortfalls))


def add_trains(hub: Hub, draft: Draft, demands: list[Demand], most: float) -> list[Draft]:
    """The drafts with 0, 1, 2... added trains. They end when no hour is short, or when no place for a train is left."""
    drafts = [draft]
    shortfalls = shortfalls_of(demands, draft)
    tried: set[tuple[str, int, int]] = set()
    while len(drafts) <= most:
        gaps = [gap for name, shortfall in shortfalls.items() for gap in _gaps_in_short_hours(name, shortfall)]
        untried = [gap for gap in gaps if (gap.service, gap.start_s, gap.end_s) not in tried]
        if not untried:
            break
        gap = max(untried)
        tried.add((gap.service, gap.start_s, gap.end_s))
        (demand,) = (each for each in demands if gap.service in each.days)
        before = _total([shortfalls[name] for name in demand.days])
        better = _with_a_train_in(hub, drafts[-1], gap, demand, before)
        if better is not None:
            drafts.append(better)
            shortfalls |= demand.shortfalls(better)
    return drafts


def _gaps_in_short_hours(name: str, shortfall: Shortfall) -> list[Gap]:
    queue = shortfall.queue
    chances = shortfall.crowd.is_over.mean(axis=0)[np.searchsorted(shortfall.crowd.times_s, queue.times_s)]
    queues = queue.waiting.mean(axis=0)
    ends_s, starts_s = queue.times_s, queue.times_s - queue.gaps_s
    starts_in_one = np.isin(starts_s // HOUR * HOUR, shortfall.short_hours_s)
    ends_in_one = np.isin(ends_s // HOUR * HOUR, shortfall.short_hours_s)
    wanted = np.flatnonzero((starts_in_one | ends_in_one) & (starts_s < ends_s))
    return [Gap(chances[n], queues[n], name, int(starts_s[n]), int(ends_s[n])) for n in wanted]


def _with_a_train_in(hub: Hub, draft: Draft, gap: Gap, demand: Demand, before: Total) -> Draft | None:
    """The draft with a train in a gap, where that helps and has no conflict.

    The neighbours are spaced in the way that helps most. If no way can run, they stay, and the train takes the free
    time that is nearest to the middle of the gap.
    """
    service = hub.service(gap.service)
    platform = at_the_platform(hub, draft, service)
    middle_s = (gap.start_s + gap.end_s) // 2

    def best_of(candidates: list[Draft | None]) -> Draft | None:
        drafts = [each for each in candidates if each is not None]
        totals = [_total([*demand.shortfalls(each).values()]) for each in drafts]
        for after, candidate in sorted(zip(totals, drafts, strict=True), key=lambda pair: pair[0]):
            helps = after.people <= before.people - _LEAST_HELP or after.short_hours < before.short_hours
            if helps and is_free_of_conflicts(hub, candidate, draft, service):
                return candidate
        return None

    stretches = [around(platform, middle_s, neighbours) for neighbours in _NEIGHBOURS]
    best = best_of([with_trains_added(hub, draft, service, stretch, np.array([middle_s])) for stretch in stretches])
    if best is None:
        return best_of([with_one_in_a_free_place(hub, draft, service, gap.start_s, gap.end_s)])
    return best
