"""Is a changed train's path free along its line? Only the trains that are under way at the same time are looked at.

This quick test guides the searches. It is never more lenient than the checker, which then judges the whole day.
"""

from typing import NamedTuple

import numpy as np

from urthub.model import Hub, Service
from urthub.model.line_operations import LEG_TIMES, Traffic, is_before_the_hub
from urtplan.advice.draft import Trains, numbered_runs

_ENTERS, _LEAVES, _REACHES, _CLEARS = range(len(LEG_TIMES))


class _Paths(NamedTuple):
    """Each train's `run`, and how the train differs from that run. It leaves the hub at `hub_s` today."""

    run: np.ndarray
    hub_s: np.ndarray
    shift_s: np.ndarray
    longer_s: np.ndarray
    is_extra: np.ndarray


class _Legs(NamedTuple):
    """Each leg's row in the `_Paths` and its track, with its `LEG_TIMES` as they now are and as they are today."""

    path: np.ndarray
    track: np.ndarray
    now_s: np.ndarray
    today_s: np.ndarray

    def take(self, which: np.ndarray) -> "_Legs":
        return _Legs(*(column[which] for column in self))


class _Pairs(NamedTuple):
    """Legs of two trains on one track, and the headway that each pair must keep."""

    own: _Legs
    other: _Legs
    headway_s: np.ndarray


class Tracks:
    """The tracks of all a hub's feeds. A service without a feed has no tracks to check, so its paths are all free."""

    def __init__(self, hub: Hub):
        self._feeds: dict[str, _Feed] = {}
        for traffic in hub.traffic:
            self._feeds |= dict.fromkeys((service.name for service in traffic.services), _Feed(traffic))

    def are_free(self, trains: Trains, service: Service, from_s: int, to_s: int) -> bool:
        """Whether the changed trains that leave the hub between two times have no new conflict on a service's feed."""
        feed = self._feeds.get(service.name)
        return feed.is_free(trains, from_s, to_s) if feed else True

    def free_times_s(self, trains: Trains, service: Service, times_s: np.ndarray) -> np.ndarray:
        """Those of these departure times at which a copy of the service's nearest train would meet no other train."""
        feed = self._feeds.get(service.name)
        if not feed or not len(times_s):
            return times_s
        own = trains[trains.service == service.name]
        models = nearest(own.departure_s, times_s)
        is_free = np.zeros(len(times_s), dtype=bool)
        for model in np.unique(models):
            shifts_s = times_s[models == model] - own.departure_s[model]
            is_free[models == model] = feed.has_room_for_a_copy(trains, own[[model]], shifts_s)
        return times_s[is_free]


def nearest(departures_s: np.ndarray, times_s: np.ndarray) -> np.ndarray:
    """For each time, the position of the nearest departure."""
    return np.abs(departures_s - times_s[:, None]).argmin(axis=1)


class _Feed:
    """One feed's traffic, as arrays."""

    def __init__(self, traffic: Traffic):
        legs = traffic.legs.sort_values("run", kind="stable")
        self.track, self.times_s = legs.track.to_numpy(), legs[LEG_TIMES].to_numpy()
        self.first_leg = np.searchsorted(legs.run, np.arange(len(traffic.runs) + 1))
        self.start_s = legs.groupby("run").enters_s.min().reindex(traffic.runs.index).to_numpy()
        self.end_s = legs.groupby("run").clears_s.max().reindex(traffic.runs.index).to_numpy()
        self.shortest_s = traffic.limits.shortest_s.to_numpy()
        self.connections = traffic.connections[["run", "next_run", "leaves_s", "spare_s"]].to_numpy(float).T

        numbered = numbered_runs(traffic)
        numbered = numbered[numbered.service.isin(service.name for service in traffic.services)]
        self.runs_of = {name: rows[["number", "run"]].to_numpy().T for name, rows in numbered.groupby("service")}
        self.other_runs = traffic.runs.index.difference(numbered.run).to_numpy()

    def is_free(self, trains: Trains, from_s: int, to_s: int) -> bool:
        paths = self._with_the_other_runs(self._paths_of(trains))
        leaves_s = paths.hub_s + paths.shift_s
        is_changed = (paths.shift_s != 0) | (paths.longer_s > 0) | paths.is_extra
        changed = np.flatnonzero(is_changed & (leaves_s >= from_s) & (leaves_s <= to_s))
        if not len(changed):
            return True
        if self._loses_a_connection(paths):
            return False
        own = self._legs(paths, changed)
        pairs = self._pairs(own, self.shortest_s[paths.run[own.path]], paths, reach_s=0)
        ours_s, theirs_s, headway_s = pairs.own.now_s, pairs.other.now_s, pairs.headway_s
        is_behind = _spare_s(ours_s, theirs_s, headway_s).min(axis=0) >= 0
        is_ahead = _spare_s(theirs_s, ours_s, headway_s).min(axis=0) >= 0
        too_close = ~is_behind & ~is_ahead & (pairs.own.path != pairs.other.path)
        close = _Pairs(pairs.own.take(too_close), pairs.other.take(too_close), headway_s[too_close])
        return bool(_is_no_worse_than_today(close, paths).all())

    def has_room_for_a_copy(self, trains: Trains, model: Trains, shifts_s: np.ndarray) -> np.ndarray:
        """On each track, a copy must stay wholly ahead of another train or wholly behind it."""
        copy = self._paths_of(model)
        own = self._legs(copy, np.arange(len(copy.run)))
        paths = self._with_the_other_runs(self._paths_of(trains))
        pairs = self._pairs(own, self.shortest_s[copy.run[own.path]], paths, reach_s=np.abs(shifts_s).max())
        behind_from_s = -_spare_s(pairs.own.now_s, pairs.other.now_s, pairs.headway_s).min(axis=0)
        ahead_until_s = _spare_s(pairs.other.now_s, pairs.own.now_s, pairs.headway_s).min(axis=0)
        is_blocked = (shifts_s[:, None] > ahead_until_s) & (shifts_s[:, None] < behind_from_s)
        return ~is_blocked.any(axis=1)

    def _paths_of(self, trains: Trains) -> _Paths:
        rows, runs = [], []
        for name, (numbers, its_runs) in self.runs_of.items():
            own = np.flatnonzero(trains.service == name)
            train, position = _matches(trains.number[own], numbers)
            rows.append(own[train])
            runs.append(its_runs[position])
        ours = trains[np.concatenate(rows)]
        return _Paths(np.concatenate(runs), ours.today_s, ours.departure_s - ours.today_s, ours.longer_s, ours.is_extra)

    def _with_the_other_runs(self, paths: _Paths) -> _Paths:
        """Add the runs that are on none of the hub's services, and so never change."""
        changes = (np.append(column, np.zeros(len(self.other_runs), column.dtype)) for column in paths[1:])
        return _Paths(np.append(paths.run, self.other_runs), *changes)

    def _legs(self, paths: _Paths, which: np.ndarray) -> _Legs:
        runs = paths.run[which]
        position, rows = _ranges(self.first_leg[runs], self.first_leg[runs + 1])
        path, today_s = which[position], self.times_s[rows]
        earlier_s = is_before_the_hub(today_s, paths.hub_s[path]) * paths.longer_s[path, None]
        return _Legs(path, self.track[rows], today_s + paths.shift_s[path, None] - earlier_s, today_s)

    def _pairs(self, own: _Legs, own_headway_s: np.ndarray, paths: _Paths, reach_s: int) -> _Pairs:
        """Each of our legs, with each leg on its track of a train that is under way within `reach_s` of ours."""
        reach_s += self.shortest_s.max()
        starts_in_time = self.start_s[paths.run] + paths.shift_s - paths.longer_s < own.now_s.max() + reach_s
        ends_late_enough = self.end_s[paths.run] + paths.shift_s > own.now_s.min() - reach_s
        others = self._legs(paths, np.flatnonzero(starts_in_time & ends_late_enough))
        by_track = np.argsort(others.track)
        ours, position = _matches(own.track, others.track[by_track])
        theirs = by_track[position]
        is_near = others.now_s[theirs, _ENTERS] < own.now_s[ours, _CLEARS] + reach_s
        is_near &= others.now_s[theirs, _CLEARS] > own.now_s[ours, _ENTERS] - reach_s
        ours, theirs = ours[is_near], theirs[is_near]
        headway_s = np.maximum(own_headway_s[ours], self.shortest_s[paths.run[others.path[theirs]]])
        return _Pairs(own.take(ours), others.take(theirs), headway_s)

    def _loses_a_connection(self, paths: _Paths) -> bool:
        feeder, onward, leaves_s, spare_s = self.connections
        feeder, onward, todays = feeder.astype(int), onward.astype(int), ~paths.is_extra
        by_run = np.zeros((3, len(self.start_s) + 1))  # the last column is for `NO_RUN`
        by_run[:, paths.run[todays]] = paths.shift_s[todays], paths.longer_s[todays], paths.hub_s[todays]
        shift_s, longer_s, hub_s = by_run
        onward_s = shift_s[onward] - np.where(leaves_s < hub_s[onward], longer_s[onward], 0)
        return bool((spare_s + onward_s - shift_s[feeder] < np.minimum(spare_s, 0)).any())


def _ranges(starts: np.ndarray, ends: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Every whole number from each start to before its end, and which range that number is from."""
    lengths = ends - starts
    which = np.repeat(np.arange(len(starts)), lengths)
    in_earlier_ranges = np.cumsum(lengths) - lengths
    return which, starts[which] + np.arange(len(which)) - in_earlier_ranges[which]


def _matches(keys: np.ndarray, sorted_keys: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The positions of every pair of equal keys, as a join of two tables would find them."""
    return _ranges(np.searchsorted(sorted_keys, keys), np.searchsorted(sorted_keys, keys, side="right"))


def _spare_s(behind: np.ndarray, ahead: np.ndarray, headway_s: np.ndarray) -> np.ndarray:
    """The time that one leg has to spare behind another: a row for the headway and for the platform at each end."""
    return np.array(
        [
            behind[:, _LEAVES] - ahead[:, _LEAVES] - headway_s,
            behind[:, _REACHES] - ahead[:, _REACHES] - headway_s,
            behind[:, _ENTERS] - ahead[:, _LEAVES],
            behind[:, _REACHES] - ahead[:, _CLEARS],
        ]
    )


def _is_no_worse_than_today(close: _Pairs, paths: _Paths) -> np.ndarray:
    """Of legs that are too close, which run as one train, or are today's trains and no closer than today."""
    own, other, headway_s = close
    ends = [_LEAVES, _REACHES]
    apart_s, apart_today_s = own.now_s - other.now_s, own.today_s - other.today_s
    are_coupled = ~apart_s[:, ends].any(axis=1) & ~apart_today_s[:, ends].any(axis=1)
    are_coupled &= paths.run[own.path] != paths.run[other.path]

    moves_s = np.hstack([own.now_s - own.today_s, other.now_s - other.today_s])
    no_closer = np.ptp(moves_s, axis=1) == 0  # both legs have moved alike
    for behind, ahead in (own, other), (other, own):
        follows_today = (behind.today_s[:, ends] > ahead.today_s[:, ends]).all(axis=1)
        least_s = np.minimum(_spare_s(behind.today_s, ahead.today_s, headway_s), 0)
        no_closer |= follows_today & (_spare_s(behind.now_s, ahead.now_s, headway_s) >= least_s).all(axis=0)
    return are_coupled | (no_closer & ~paths.is_extra[own.path] & ~paths.is_extra[other.path])
