"""The best timetable on a grid, exactly.

Trains are placed one at a time, at the longest dwell. A label is a partial timetable: the time of its last train, how
many it has carried, and the waiting so far. Four rules drop labels without losing the optimum:

1. Need. It has carried too few to finish with the fewest left over, or within the platform's capacity.
2. Bound. Its waiting, plus a lower bound on the rest, is no better than a timetable already in hand. A first pass
   that keeps only the most promising labels supplies that timetable.
3. Dominance. Another at the same time has carried as many at no more cost.
4. Exchange. A train that would be just as full one step earlier should leave then, unless that would make the next
   gap too long. So such a label has one move, the longest.
"""

from typing import NamedTuple

import numpy as np

from urtlib.core.capacity import NOBODY
from urtlib.core.clock import span
from urtlib.core.errors import MAX_LABELS, InputError
from urtlib.core.words import count
from urtlib.trainwise.grid import Grid

_BEAM = 200
_BATCH = 500_000  # moves tried at once


class _Labels(NamedTuple):
    time: np.ndarray  # index on the grid
    carried: np.ndarray
    cost: np.ndarray  # waiting so far, and the least that those left behind have still to wait
    parent: np.ndarray
    forced: np.ndarray  # rule 4 applies

    def take(self, which: np.ndarray) -> "_Labels":
        return _Labels(*(field[which] for field in self))


class Search:
    """Solves a grid for any number of trains. Its tables count trains from the end, so all numbers share them."""

    def __init__(self, grid: Grid):
        self.grid = grid
        gaps = grid.gaps_s
        waiting = grid.ahead(grid.area, 0) - grid.area - grid.arrived * gaps + grid.ahead(grid.riders, 0) * gaps**2 / 2
        self._cost = np.where(grid.allowed, waiting, np.inf)  # of each move, from an empty platform
        self._next_gap_s = np.append(np.full(len(grid.times_s) - 1, grid.shortest_s), 0)  # at least
        self._tables: dict[tuple[float, bool], tuple[list[np.ndarray], list[np.ndarray]]] = {}

        longest = grid.allowed & ~np.pad(grid.allowed[1:, :-1], ((0, 1), (1, 0)))
        same = [values[1:] == values[:-1] for values in (grid.places, grid.platform, grid.riders)]
        worth = grid.places > grid.riders.max() * (grid.longest_s + grid.step_s)  # what riders lose is outweighed
        self._longest = longest.argmax(axis=0)
        self._movable = np.append(False, np.all(same, axis=0)) & worth & (longest.sum(axis=0) <= 1)

    def solve(self, trains: int, prove: bool = True) -> np.ndarray:
        """Departure times (s). Without `prove`, stop after the first pass."""
        grid = self.grid
        grid.check_size(trains)
        if trains not in grid.fitting(max(trains, 0)):
            raise InputError(impossible(grid, trains))
        for platform in (True, False):
            need, bound = self._backward(trains, grid.fitting(trains)[trains], platform)
            if need[trains][0] <= 0:
                break
        route, cost = self._forward(trains, need, bound, platform, np.inf)
        if prove:
            better, _ = self._forward(trains, need, bound, platform, cost - 1e-10 * abs(cost) - 1e-6)
            route = better or route
        return grid.times_s[route]

    def _backward(self, trains: int, target: float, platform: bool) -> tuple[list[np.ndarray], list[np.ndarray]]:
        """With 0, 1, 2... trains to go at each time: the least carried that will do, and a bound on the cost to go."""
        grid, key = self.grid, (round(target, 6), platform)
        if key not in self._tables:
            last = np.append(np.full(len(grid.times_s) - 1, np.inf), 0)
            self._tables = {old: tables for old, tables in self._tables.items() if old[0] == key[0]}
            self._tables[key] = [last + target - NOBODY], [last]
        need, bound = self._tables[key]
        if len(need) <= trains:
            newcomers = grid.ahead(grid.arrived, 0) - grid.arrived
            relaxed = self._cost + np.maximum(newcomers - grid.ahead(grid.places, 0), 0) * grid.ahead(
                self._next_gap_s, 0
            )
            if platform:
                relaxed[newcomers > grid.ahead(grid.platform, 0) + NOBODY] = np.inf
            barred = np.where(np.isinf(relaxed), np.inf, 0)
            crowd = grid.arrived - grid.platform - NOBODY if platform else -np.inf
        while len(need) <= trains:
            live = np.flatnonzero(np.isfinite(need[-1]))
            band = slice(*np.maximum([live[0] - grid.lengths[-1], live[-1]], 0)) if len(live) else slice(0)
            least, rest = np.full((2, len(grid.times_s)), np.inf)
            before = np.maximum(need[-1] - grid.places, crowd)
            least[band] = (grid.ahead(before, np.inf)[:, band] + barred[:, band]).min(axis=0)
            rest[band] = (grid.ahead(bound[-1], np.inf)[:, band] + relaxed[:, band]).min(axis=0)
            least[least > grid.arrived] = rest[least > grid.arrived] = np.inf
            need.append(least)
            bound.append(rest)
        return need, bound

    def _forward(
        self, trains: int, need: list[np.ndarray], bound: list[np.ndarray], platform: bool, to_beat: float
    ) -> tuple[list[int], float]:
        """The cheapest route below `to_beat`, or an empty one. With nothing to beat, this is the first pass."""
        start = np.zeros(1, dtype=np.int32)
        labels = _Labels(start, np.zeros(1), self.grid.arrived[:1] * self._next_gap_s[0], start, start > 0)
        trail, stored = [], 0
        for to_go in range(trains - 1, -1, -1):
            moves = np.where(labels.forced, 1, len(self._cost))
            cuts = np.searchsorted(np.cumsum(moves), np.arange(_BATCH, moves.sum(), _BATCH))
            batches = [
                self._undominated(self._extend(labels, some, need[to_go], to_beat, bound[to_go], platform))
                for some in np.split(np.arange(len(moves), dtype=np.int32), cuts)
            ]
            labels = _Labels(*map(np.concatenate, zip(*batches, strict=True)))
            labels = self._undominated(labels) if len(cuts) else labels
            if not len(labels.time):
                return [], np.inf
            if to_beat == np.inf:
                labels = labels._replace(forced=np.zeros_like(labels.forced))
                labels = labels.take(np.argsort(labels.cost + bound[to_go][labels.time], kind="stable")[:_BEAM])
            trail.append((labels.time, labels.parent))
            if (stored := stored + len(labels.time)) > MAX_LABELS:
                raise InputError(
                    f"{self.grid.name}: trains run full for so long that the search passed its limit of "
                    f"{MAX_LABELS:,} partial timetables. Use a longer --step, a shorter window or more trains."
                )
        route, label = [], int(np.argmin(labels.cost))
        for time, parent in reversed(trail):
            route.append(int(time[label]))
            label = parent[label]
        return route[::-1], float(labels.cost.min())

    def _extend(
        self, labels: _Labels, some: np.ndarray, need: np.ndarray, to_beat: float, bound: np.ndarray, platform: bool
    ) -> _Labels:
        """Add one train to some labels in every way, and apply rules 1, 2 and 4."""
        grid, free, forced = self.grid, some[~labels.forced[some]], some[labels.forced[some]]
        origin = labels.time[free]
        hopeful = labels.cost[free] + self._cost[:, origin] + grid.ahead(bound, np.inf)[:, origin] < to_beat
        move, parent = np.nonzero(hopeful)
        move, parent = np.append(move, self._longest[labels.time[forced]]), np.append(free[parent], forced)
        origin, before = labels.time[parent], labels.carried[parent]
        time = np.minimum(origin + grid.lengths[move], len(grid.times_s) - 1).astype(np.int32)
        full = before + grid.places[time]
        carried = np.minimum(grid.arrived[time], full)
        longer_s = grid.times_s[time] - grid.times_s[origin] - self._next_gap_s[origin]
        cost = labels.cost[parent] + self._cost[move, origin] + (grid.arrived[origin] - before) * longer_s
        cost += (grid.arrived[time] - carried) * self._next_gap_s[time]
        keep = (cost + bound[time] < to_beat) & (carried >= need[time] - NOBODY / 100)
        if platform:
            keep &= grid.arrived[time] - before <= grid.platform[time] + NOBODY * 1.01
        slack = self._movable[time] & (move > 0) & grid.allowed[move - 1, origin] & (grid.arrived[time - 1] >= full)
        return _Labels(time, carried, cost, parent, slack).take(np.flatnonzero(keep))

    def _undominated(self, labels: _Labels) -> _Labels:
        """Rule 3. A label that empties the platform beats every dearer one, which spares most of the sorting."""
        arrived = self.grid.arrived
        emptied = labels.carried >= arrived[labels.time]
        cheapest = np.full(len(arrived), np.inf)
        np.minimum.at(cheapest, labels.time[emptied], labels.cost[emptied])
        kept = np.flatnonzero(labels.cost <= cheapest[labels.time])
        kept = kept[np.lexsort((labels.cost[kept], labels.time[kept]))]
        # One rising number for (time, carried), so that a running maximum compares labels of the same time only.
        key = (labels.time[kept].astype(np.int64) << 44) + (labels.carried[kept] / (arrived[-1] + 1) * 2**44).astype(
            int
        )
        return labels.take(kept[key > np.maximum.accumulate(np.append(-1, key))[:-1]])


def impossible(grid: Grid, trains: int) -> str:
    """Why this many trains do not fit, and what would."""
    limits = f"headways of {grid.shortest_s:g} to {grid.longest_s:g} s on a {grid.step_s} s grid"
    fits = "Between {} and {} trains would".format(*grid.train_range) if grid.train_range else ""
    return (
        f"{grid.name}: {count(trains, 'train')} cannot fill {span(*grid.window)} with {limits}. "
        f"{fits or 'No number would: change the window, --step or headway_range_s'}."
    )
