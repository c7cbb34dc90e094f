"""The shifts with the least waiting: by one cut and, where trains fill, by a local search after it."""

from collections import defaultdict
from typing import NamedTuple

import numpy as np

from urtplan.retiming.costs_and_constraints import Platform, Problem
from urtplan.retiming.minimum_cut import STAYS, Costs, best_shifts

_NOTHING_S = 0.01  # less waiting than this, in passenger-seconds, is rounding error
_TRAINS_AT_ONCE = (1, 2, 4)  # the sizes of the groups of successive trains that the local search moves
_MOST_SWEEPS = 20
_FEW_TRIPS = 600  # up to this many, the local search starts both from the cut and from today's timetable


class Solution(NamedTuple):
    """`shifts` as a `Platform` takes them. No others that keep the rules save over `gap_s` passenger-seconds more."""

    shifts: np.ndarray
    gap_s: float


def solve(problem: Problem, charge_s: np.ndarray | None = None) -> Solution:
    """The shifts with the least waiting: never worse than today's timetable, and exact if no train is full.

    The cut assumes that every train takes everyone. Full trains only add waiting, so the cut gives a lower bound.
    `charge_s` has, for each trip, the passenger-seconds that moving it at all must save. They count as waiting.
    """
    charges_s = np.append(np.zeros(problem.movable) if charge_s is None else charge_s, 0)

    def wait_s(shifts: np.ndarray, with_room_for_all: bool = False) -> float:
        return problem.wait_s(shifts, with_room_for_all) + charges_s @ (shifts != 0)

    by_platform = [platform.costs() for platform in problem.weighed]
    costs = Costs(*map(np.concatenate, zip(*by_platform, _charges(charges_s, problem.reach), strict=True)))
    cut = np.append(best_shifts(problem.movable, problem.reach, costs, problem.rules), 0)
    today = np.zeros_like(cut)
    bound_s = wait_s(cut, with_room_for_all=True)

    best = cut
    if wait_s(cut) > bound_s + _NOTHING_S:
        starts = sorted([cut, today], key=wait_s)
        if problem.movable > _FEW_TRIPS:
            starts = starts[:1]
        best = min((_improved(problem, charges_s, start) for start in starts), key=wait_s)
    if wait_s(best) > wait_s(today) - _NOTHING_S:
        best = today
    gap_s = wait_s(best) - bound_s
    return Solution(best, gap_s if gap_s > _NOTHING_S else 0.0)


def _charges(charges_s: np.ndarray, reach: int) -> Costs:
    """The charges as costs of the cut. Each depends on one trip alone, so the cut stays exact."""
    trips = np.flatnonzero(charges_s)
    is_moved = np.ones((2 * reach + 1, 2 * reach + 1))
    is_moved[reach] = 0
    return Costs(trips, np.full(len(trips), STAYS), charges_s[trips, None, None] * is_moved)


def _improved(problem: Problem, charges_s: np.ndarray, start: np.ndarray) -> np.ndarray:
    """Move one train or a few neighbours to where the true queue waits least, until no such move helps."""
    shifts = start.copy()
    platforms_of = defaultdict(list)
    for platform in problem.weighed:
        for trip in set(platform.trips):
            platforms_of[trip].append(platform)

    moved = np.ones(len(shifts), dtype=bool)
    for _ in range(_MOST_SWEEPS):
        before = shifts.copy()
        for platform in problem.platforms:
            for group in _groups_near(platform, moved):
                affected = dict.fromkeys(each for trip in group for each in platforms_of[trip])
                shifts[group] += _best_move(problem, charges_s, shifts, group, list(affected))
        moved = shifts != before
        if not moved.any():
            break
    return shifts


def _groups_near(platform: Platform, moved: np.ndarray) -> list[np.ndarray]:
    """The groups of successive trains that include, or are next to, one that has moved."""
    trips, groups = platform.trips, []
    for size in _TRAINS_AT_ONCE:
        for first in range(1, len(trips) - size):
            group, with_neighbours = trips[first : first + size], trips[first - 1 : first + size + 1]
            if moved[with_neighbours].any() and STAYS not in group:
                groups.append(group)
    return groups


def _best_move(
    problem: Problem, charges_s: np.ndarray, shifts: np.ndarray, group: np.ndarray, affected: list[Platform]
) -> int:
    """Of the steps by which the rules let a group move, the one with the least waiting."""
    rules = problem.rules
    in_group = np.zeros(len(shifts), dtype=int)
    in_group[group] = 1
    # 1 where moving later uses up a rule's slack, and -1 where moving earlier does.
    pull = in_group[rules.first] - in_group[rules.second]
    touched = np.flatnonzero(pull)
    spare = rules.slack[touched] - shifts[rules.first[touched]] + shifts[rules.second[touched]]
    later = spare[pull[touched] > 0].min(initial=problem.reach - shifts[group].max())
    earlier = spare[pull[touched] < 0].min(initial=problem.reach + shifts[group].min())
    if not earlier and not later:
        return 0
    moves = np.arange(-earlier, later + 1)
    candidates = shifts + moves[:, None] * in_group
    waits_s = np.sum([platform.weight * platform.wait_s(candidates) for platform in affected], axis=0)
    waits_s += (candidates[:, group] != 0) @ charges_s[group]
    return int(moves[waits_s.argmin()]) if waits_s.min() < waits_s[earlier] - _NOTHING_S else 0
