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

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from urthub.model import Hub, InputError, Service, Window, count, span
from urthub.model.through_the_day import pieces
from urtlib.hourly.service_values import NOBODY
from urtplan.simulation.arrival_curve import Curve, arrival_curve
from urtplan.simulation.current_timetable import todays_departures, train_too_long_before, train_too_soon_after
from urtplan.simulation.platform_simulation import Queue, line_riders_per_s, line_wait_s
from urtplan.timetables.departure_grid import Grid, evenly

MAX_LABELS = 30_000_000
_BEAM = 200  # the labels that the first pass keeps after each train
_BATCH = 500_000  # moves tried at once

Trains = int | str | None
"""A number of trains; "enough" for today's and as few more as are needed; or None for today's number."""


class _Labels(NamedTuple):
    time: np.ndarray  # index on the grid
    carried: np.ndarray
    cost: np.ndarray  # waiting so far, and the least that those left behind have still to wait
    parent: np.ndarray
    forced: np.ndarray  # rule 4 applies

    def take(self, which: np.ndarray) -> "_Labels":
        return _Labels(*(field[which] for field in self))


class _Outlook(NamedTuple):
    """For a label at each time, with some number of trains to go."""

    need: np.ndarray  # the least that it must have carried (rule 1)
    bound: np.ndarray  # the least that the rest can cost (rule 2)


class _Route(NamedTuple):
    times: list[int]  # on the grid; empty if there is no route
    cost: float


class Search:
    """Solves a grid for any number of trains. Its outlooks count trains from the end, so all numbers share them."""

    def __init__(self, grid: Grid):
        self.grid = grid
        self._outlooks: dict[tuple[float, bool], list[_Outlook]] = {}

        # What each move costs if it starts from an empty platform.
        waiting = grid.ahead(grid.area, 0) - grid.area - grid.arrived * grid.gaps_s
        elsewhere = line_wait_s(grid.service, grid.times_s, grid.ahead(grid.times_s, 0))
        self._cost = np.where(grid.allowed, waiting + elsewhere, np.inf)
        # Whoever is left behind waits at least the shortest headway more, except at the window's end.
        self._next_gap_s = np.append(np.full(len(grid.times_s) - 1, grid.shortest_s), 0)

        # Rule 4 holds where a step earlier changes nothing but the waiting. A move is the longest if the same
        # arrival could not be reached from a step earlier.
        allowed_from_earlier = np.pad(grid.allowed[1:, :-1], ((0, 1), (1, 0)))
        longest = grid.allowed & ~allowed_from_earlier
        unchanged = np.all([values[1:] == values[:-1] for values in (grid.places, grid.platform)], axis=0)
        most_line_riders_per_s = pieces(grid.service, line_riders_per_s).values.max()
        outweighs_riders = grid.places > most_line_riders_per_s * (grid.longest_s + grid.step_s)
        self._longest = longest.argmax(axis=0)
        self._movable = np.append(False, unchanged) & outweighs_riders & (longest.sum(axis=0) <= 1)

    def solve(self, trains: int, prove: bool = True) -> np.ndarray:
        """Departure times (s). Without `prove`, stop after the first pass."""
        grid = self.grid
        grid.check_size(trains)
        most_carried = grid.fitting(max(trains, 0))
        if trains not in most_carried:
            raise InputError(why_trains_do_not_fit(grid, trains))
        for platform in (True, False):  # within the platform's capacity if that can be done
            outlooks = self._backward(trains, most_carried[trains], platform)
            if outlooks[trains].need[0] <= 0:
                break
        route = self._forward(trains, outlooks, platform, np.inf)
        if prove:
            clearly_less = route.cost - 1e-10 * abs(route.cost) - 1e-6
            better = self._forward(trains, outlooks, platform, clearly_less)
            if better.times:
                route = better
        return grid.times_s[route.times]

    def _backward(self, trains: int, target: float, platform: bool) -> list[_Outlook]:
        """The outlook with 0, 1, 2... trains to go, if `target` people are to be carried by the end."""
        grid, key = self.grid, (round(target, 6), platform)
        if key not in self._outlooks:
            # Outlooks take much memory, so drop those for any other target.
            self._outlooks = {old: kept for old, kept in self._outlooks.items() if old[0] == key[0]}
            only_at_the_end = np.append(np.full(len(grid.times_s) - 1, np.inf), 0)
            self._outlooks[key] = [_Outlook(only_at_the_end + target - NOBODY, only_at_the_end)]
        outlooks = self._outlooks[key]
        if len(outlooks) > trains:
            return outlooks

        least_cost = self._least_cost(platform)
        barred = np.where(np.isinf(least_cost), np.inf, 0)
        to_fit_the_platform = grid.arrived - grid.platform - NOBODY if platform else -np.inf
        while len(outlooks) <= trains:
            later = outlooks[-1]
            live = np.flatnonzero(np.isfinite(later.need))
            band = slice(max(live[0] - grid.lengths[-1], 0), live[-1]) if len(live) else slice(0)  # one move before
            need_before_the_train = np.maximum(later.need - grid.places, to_fit_the_platform)
            need, bound = np.full((2, len(grid.times_s)), np.inf)
            need[band] = (grid.ahead(need_before_the_train, np.inf)[:, band] + barred[:, band]).min(axis=0)
            bound[band] = (grid.ahead(later.bound, np.inf)[:, band] + least_cost[:, band]).min(axis=0)
            hopeless = need > grid.arrived
            need[hopeless] = bound[hopeless] = np.inf
            outlooks.append(_Outlook(need, bound))
        return outlooks

    def _least_cost(self, platform: bool) -> np.ndarray:
        """A lower bound on each move's cost: as if the platform were empty at its start."""
        grid = self.grid
        newcomers = grid.ahead(grid.arrived, 0) - grid.arrived
        left_behind = np.maximum(newcomers - grid.ahead(grid.places, 0), 0)
        cost = self._cost + left_behind * grid.ahead(self._next_gap_s, 0)
        if platform:
            cost[newcomers > grid.ahead(grid.platform, 0) + NOBODY] = np.inf
        return cost

    def _forward(self, trains: int, outlooks: list[_Outlook], platform: bool, to_beat: float) -> _Route:
        """The cheapest route below `to_beat`, or an empty one. With nothing to beat, this is the first pass."""
        labels = _Labels(
            time=np.zeros(1, dtype=np.int32),
            carried=np.zeros(1),
            cost=self.grid.arrived[:1] * self._next_gap_s[0],
            parent=np.zeros(1, dtype=np.int32),
            forced=np.zeros(1, dtype=bool),
        )
        trail, stored = [], 0
        for outlook in reversed(outlooks[:trains]):
            labels = self._add_train(labels, outlook, platform, to_beat)
            if not len(labels.time):
                return _Route([], np.inf)
            if to_beat == np.inf:  # rule 4 relies on the label one step earlier, which the first pass may drop
                labels = labels._replace(forced=np.zeros_like(labels.forced))
                by_promise = np.argsort(labels.cost + outlook.bound[labels.time], kind="stable")
                labels = labels.take(by_promise[:_BEAM])
            trail.append((labels.time, labels.parent))
            stored += len(labels.time)
            if stored > MAX_LABELS:
                raise InputError(
                    f"{self.grid.service.name}: trains run full for so long that the search passed its limit of "
                    f"{MAX_LABELS:,} partial timetables. Use a longer --step, a shorter window or more trains."
                )
        backwards = []
        label = int(np.argmin(labels.cost))
        for time, parent in reversed(trail):
            backwards.append(int(time[label]))
            label = parent[label]
        return _Route(backwards[::-1], float(labels.cost.min()))

    def _add_train(self, labels: _Labels, outlook: _Outlook, platform: bool, to_beat: float) -> _Labels:
        """Extend all labels, in batches that bound the memory."""
        moves = np.where(labels.forced, 1, len(self.grid.lengths))
        cuts = np.searchsorted(np.cumsum(moves), np.arange(_BATCH, moves.sum(), _BATCH))
        batches = []
        for some in np.split(np.arange(len(moves), dtype=np.int32), cuts):
            batches.append(self._undominated(self._extend(labels, some, outlook, platform, to_beat)))
        if len(batches) == 1:
            return batches[0]
        fields = zip(*batches, strict=True)
        return self._undominated(_Labels(*map(np.concatenate, fields)))

    def _extend(self, labels: _Labels, some: np.ndarray, outlook: _Outlook, platform: bool, to_beat: float) -> _Labels:
        """Add one train to some labels in every way, and apply rules 1, 2 and 4."""
        grid = self.grid
        free, forced = some[~labels.forced[some]], some[labels.forced[some]]
        origin = labels.time[free]
        at_best = labels.cost[free] + self._cost[:, origin] + grid.ahead(outlook.bound, np.inf)[:, origin]
        free_move, free_label = np.nonzero(at_best < to_beat)
        move = np.append(free_move, self._longest[labels.time[forced]])
        parent = np.append(free[free_label], forced)

        origin, before = labels.time[parent], labels.carried[parent]
        time = np.minimum(origin + grid.lengths[move], len(grid.times_s) - 1).astype(np.int32)
        if_full = before + grid.places[time]
        carried = np.minimum(grid.arrived[time], if_full)

        # Those whom the last train left have been charged the shortest gap already, and now pay the rest of this one.
        rest_of_gap_s = grid.times_s[time] - grid.times_s[origin] - self._next_gap_s[origin]
        cost = labels.cost[parent] + self._cost[move, origin] + (grid.arrived[origin] - before) * rest_of_gap_s
        cost += (grid.arrived[time] - carried) * self._next_gap_s[time]

        keep = (cost + outlook.bound[time] < to_beat) & (carried >= outlook.need[time] - NOBODY / 100)
        if platform:
            keep &= grid.arrived[time] - before <= grid.platform[time] + NOBODY * 1.01
        could_leave_earlier = self._movable[time] & (move > 0) & grid.allowed[move - 1, origin]
        full_by_then = grid.arrived[time - 1] >= if_full
        return _Labels(time, carried, cost, parent, could_leave_earlier & full_by_then).take(np.flatnonzero(keep))

    def _undominated(self, labels: _Labels) -> _Labels:
        """Rule 3. A label that empties the platform beats every dearer one, which spares most of the sorting."""
        arrived = self.grid.arrived
        emptied = labels.carried >= arrived[labels.time]
        cheapest = np.full(len(arrived), np.inf)
        np.minimum.at(cheapest, labels.time[emptied], labels.cost[emptied])
        kept = np.flatnonzero(labels.cost <= cheapest[labels.time])
        kept = kept[np.lexsort((labels.cost[kept], labels.time[kept]))]

        # In order of time and then cost, a label stays if it has carried more than all before it at its time. With
        # the time in the high bits of one number and the load in the low, one running maximum does every time at once.
        load = (labels.carried[kept] / (arrived[-1] + 1) * 2**44).astype(int)
        key = (labels.time[kept].astype(np.int64) << 44) + load
        highest_before = np.maximum.accumulate(np.append(-1, key))[:-1]
        return labels.take(kept[key > highest_before])


def why_trains_do_not_fit(grid: Grid, trains: int) -> str:
    """Why this many trains do not fit, and what would."""
    limits = f"headways of {grid.shortest_s:g} to {grid.longest_s:g} s on a {grid.step_s} s grid"
    remedy = "No number would: change the window, --step or headway_range_s"
    if grid.train_range:
        fewest, most = grid.train_range
        remedy = f"Between {fewest} and {most} trains would"
    return f"{grid.service.name}: {count(trains, 'train')} cannot fill {span(*grid.window)} with {limits}. {remedy}."


class WindowPlan(NamedTuple):
    """One service's best departures. They are not as many as `wanted` if that number does not fit the window."""

    curve: Curve
    search: Search
    departures_s: np.ndarray
    wanted: int
    fewest_trains: dict[str, int | None]


def plan_between_todays_trains(hub: Hub, service: Service, window: Window, trains: Trains, step_s: int) -> WindowPlan:
    """Plan one service. Where a gap to today's trains outside the window would break the headways, move that end."""

    def fits(wider: Window) -> bool:
        if trains is None or isinstance(trains, str):
            return True
        return trains in Grid(arrival_curve(hub, service, wider), service, step_s).fitting(trains)

    if next_s := train_too_soon_after(hub, service, window.end_s):
        in_good_time_s = next_s - service.at(next_s).headway_range_s[0]
        end_s = next_s if fits(Window(window.start_s, next_s)) else max(in_good_time_s, window.start_s + 1)
        window = Window(window.start_s, end_s)
    plan = _plan_window(hub, service, window, trains, step_s)
    before_s = train_too_long_before(hub, service, window.start_s, plan.departures_s[0])
    if before_s is not None and fits(Window(before_s, window.end_s)):
        return _plan_window(hub, service, Window(before_s, window.end_s), trains, step_s)
    return plan


def _plan_window(hub: Hub, service: Service, window: Window, trains: Trains, step_s: int) -> WindowPlan:
    curve = arrival_curve(hub, service, window)
    grid = Grid(curve, service, step_s)
    wanted = len(todays_departures(hub, service, window)) if trains is None or isinstance(trains, str) else trains
    grid.check_size(wanted)
    fewest = {
        "clear": grid.fewest(),
        "platform": grid.fewest(platform=True),
        "first_train": grid.fewest(platform=True, first_train=True),
    }
    if trains == "enough":
        wanted = max(wanted, fewest["platform"] or fewest["clear"] or 0)
    planned = wanted
    if trains in (None, "enough") and wanted not in grid.fitting(wanted) and grid.train_range:
        planned = int(np.clip(wanted, *grid.train_range))
    search = Search(grid)
    return WindowPlan(curve, search, search.solve(planned), wanted, fewest)


def gains_by_cause_s(current: Queue, even: Queue, best: Queue) -> dict[str, float]:
    """Split the fall in mean wait from `current` to `best` into what is due to `dwell`, `trains` and `timing`."""
    curve, service, today_s = current.curve, current.service, current.departures_s
    with_free_dwells = Queue(curve, service, today_s)
    todays_trains_evenly = Queue(curve, service, evenly(curve.window, len(today_s)))
    dwell_s = (current.mean_wait_s - with_free_dwells.mean_wait_s).item()
    trains_s = (todays_trains_evenly.mean_wait_s - even.mean_wait_s).item()
    total_s = (current.mean_wait_s - best.mean_wait_s).item()
    return {"dwell": dwell_s, "trains": trains_s, "timing": total_s - (dwell_s + trains_s)}


def numbers_to_try(grid: Grid, planned: int, fewest_trains: Iterable[int | None]) -> list[int]:
    """For a trade-off: the `planned` number, and six that fit, from just under the fewest to half as many again."""
    landmarks = [planned, *filter(None, fewest_trains)]
    fitting = np.array(list(grid.fitting(max(planned * 3 // 2 + 1, *landmarks))))
    wanted = np.linspace(max(0.85 * min(landmarks), fitting[0]), fitting[-1], 6)
    nearest = [int(fitting[np.abs(fitting - trains).argmin()]) for trains in wanted]
    return sorted({planned, *nearest})
