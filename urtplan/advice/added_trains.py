"""Add trains one at a time, each where the platform overflows on most days."""

from collections.abc import Iterator
from itertools import chain
from typing import NamedTuple

import numpy as np

from urthub.arguments import Progress
from urthub.model import HOUR, Hub
from urtplan.advice.draft import Trains
from urtplan.advice.free_paths import Tracks
from urtplan.advice.room_for_a_train import Room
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


class Tried(NamedTuple):
    """Some trains, with the shortfall of each service at one platform."""

    trains: Trains
    shortfalls: dict[str, Shortfall]

    @property
    def total(self) -> Total:
        """The shortfalls added up."""
        found = self.shortfalls.values()
        return Total(sum(each.people for each in found), sum(len(each.short_hours_s) for each in found))


def add_trains(
    hub: Hub, tracks: Tracks, trains: Trains, demands: list[Demand], most: float, progress: Progress | None
) -> Iterator[Trains]:
    """The trains with 1, 2, 3... added. They end when no hour is short, or when no place for a train is left."""
    shortfalls = shortfalls_of(demands, trains)
    gaps = {name: _gaps_in_short_hours(name, shortfall) for name, shortfall in shortfalls.items()}
    tried: set[tuple[str, int, int]] = set()
    while trains.is_extra.sum() < most:
        untried = [gap for gap in chain(*gaps.values()) if (gap.service, gap.start_s, gap.end_s) not in tried]
        if progress:
            progress(len(tried), len(tried) + len(untried))
        if not untried:
            return
        gap = max(untried)
        tried.add((gap.service, gap.start_s, gap.end_s))
        (demand,) = (each for each in demands if gap.service in each.days)
        before = Tried(trains, {name: shortfalls[name] for name in demand.days})
        if better := _with_a_train_in(gap, Room(hub, tracks, hub.service(gap.service)), demand, before):
            trains = better.trains
            shortfalls |= better.shortfalls
            gaps |= {name: _gaps_in_short_hours(name, shortfall) for name, shortfall in better.shortfalls.items()}
            yield trains


def _gaps_in_short_hours(name: str, shortfall: Shortfall) -> list[Gap]:
    queue = shortfall.queue
    chances = shortfall.crowd.is_over.mean(axis=0)[np.searchsorted(shortfall.crowd.times_s, queue.times_s)]
    queues = queue.waiting.mean(axis=0)
    ends_s, starts_s = queue.times_s, queue.times_s - queue.gaps_s
    starts_in_one = np.isin(starts_s // HOUR * HOUR, shortfall.short_hours_s)
    ends_in_one = np.isin(ends_s // HOUR * HOUR, shortfall.short_hours_s)
    wanted = np.flatnonzero((starts_in_one | ends_in_one) & (starts_s < ends_s))
    return [Gap(chances[n], queues[n], name, int(starts_s[n]), int(ends_s[n])) for n in wanted]


def _with_a_train_in(gap: Gap, room: Room, demand: Demand, before: Tried) -> Tried | None:
    """The trains with one more in a gap, where that helps and can run.

    The neighbours are spaced in the way that helps most. If no way can run, they stay, and the train takes the free
    time that is nearest to the middle of the gap.
    """

    def helps(after: Tried) -> bool:
        fewer_people = after.total.people <= before.total.people - _LEAST_HELP
        return fewer_people or after.total.short_hours < before.total.short_hours

    def best_of(candidates: list[Trains | None]) -> Tried | None:
        tried = [Tried(each, demand.shortfalls(each)) for each in candidates if each is not None]
        return min(filter(helps, tried), key=lambda each: each.total, default=None)

    trains, middle_s = before.trains, (gap.start_s + gap.end_s) // 2
    stretches = [room.around(trains, middle_s, neighbours) for neighbours in _NEIGHBOURS]
    evenly = best_of([room.add(trains, rows, np.array([middle_s])) for rows in stretches])
    return evenly or best_of([room.add_in_a_free_place(trains, gap.start_s, gap.end_s)])
