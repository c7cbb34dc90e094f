"""A retiming as a problem to solve: the trips that may move, the waiting under each shift, and the rules to keep.

Every rule says by how much one trip may shift later than another. Where today's timetable already breaks a rule, that
amount is zero, so the breach gets no worse.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
import pandas as pd

from urthub.model import DAY, Hub, InputError, Service, Window
from urthub.model.line_operations import TRACK_ENDS, Traffic
from urthub.model.platforms import joined, on_its_track
from urthub.model.through_the_day import average, in_force, per_train
from urtlib.hourly.service_values import places
from urtplan.retiming.minimum_cut import STAYS, Costs, Rules
from urtplan.simulation.arrival_curve import Curve
from urtplan.simulation.current_timetable import departures_around, todays_dwells_s, window_or_day
from urtplan.simulation.platform_simulation import Schedule, carried_away, line_riders_per_s, line_wait_s
from urtplan.simulation.sampled_days import expected_day
from urtplan.timetables.conflicts_and_fleet import vehicles_for_cycle

MAX_SHIFT_S = 3600
MAX_CUT_EDGES = 8_000_000


class Platform:
    """Today's departures in the window, both ends included, with the `expected` arrivals between them.

    `trips` has each one's number in the cut. A train keeps the places and dwell of its time today. Methods take
    the `shifts` of all the cut's trips, in steps, and one more 0 for `STAYS`; or several such, a row each.
    """

    weight = 1.0  # of this platform's waiting, in what the search minimises

    def __init__(self, service: Service, today_s: np.ndarray, trips: np.ndarray, expected: Curve, request: "Request"):
        self.service, self.today_s, self.trips, self.expected = service, today_s, trips, expected
        self.dwells_s = request.dwells_s(service, today_s[1:])
        offsets_s = request.offsets_s
        self.places = per_train(service, places, today_s[1:], self.dwells_s)

        # How many have come, at the hub and elsewhere: a row for each train, and a column for each shift.
        self.times_s = today_s[:, None] + offsets_s
        self.arrived = expected.at(self.times_s.ravel()).reshape(self.times_s.shape)
        self.arrived[0] = 0  # the train that opens the window takes none of ours
        origin_s = self.times_s.min() - 1
        self.elsewhere = average(service, line_riders_per_s, origin_s, self.times_s) * (self.times_s - origin_s)
        self._no_shift = len(offsets_s) // 2

        # The area under both arrival curves, from which each train takes away.
        saved_elsewhere_s = self.elsewhere[:-1, self._no_shift] @ np.diff(today_s)
        waited_elsewhere_s = line_wait_s(service, today_s[:-1], today_s[1:]).sum()
        self._with_no_trains_s = expected.area(today_s[-1]).item() + waited_elsewhere_s + saved_elsewhere_s

    @property
    def range_s(self) -> tuple[np.ndarray, np.ndarray]:
        """The least and the most that each gap may be: the tightest of any period that its train can move into."""
        ranges_s = in_force(self.service, lambda now: now.headway_range_s, self.times_s[1:])
        return ranges_s[..., 0].max(axis=1), ranges_s[..., 1].min(axis=1)

    def costs(self) -> Costs:
        """Everyone's waiting in each gap, less a constant, as long as every train takes all who have come.

        Waiting is the area under the arrivals, which is constant, less that under the boardings. A train at s raises
        the boardings to A(s) until the next leaves at t, and so saves A(s) (t - s).
        """
        gaps_s = self.times_s[1:, None, :] - self.times_s[:-1, :, None]
        saved = (self.arrived + self.elsewhere)[:-1, :, None] * gaps_s
        return Costs(self.trips[:-1], self.trips[1:], -self.weight * saved)

    def departures_s(self, shifts: np.ndarray) -> np.ndarray:
        """When the trains leave."""
        return self._at(self.times_s, shifts)

    def schedule(self, shifts: np.ndarray) -> Schedule:
        """The trains after the one that opens the window."""
        return Schedule(self.departures_s(shifts)[1:], self.dwells_s, self.today_s[1:])

    def with_its_first_train(self, shifts: np.ndarray) -> Schedule:
        """All the trains in the window. The first takes none of this service's riders, but may take another's."""
        return Schedule(self.departures_s(shifts), np.append(self.service.dwell_s, self.dwells_s), self.today_s)

    def wait_s(self, shifts: np.ndarray, with_room_for_all: bool = False) -> np.ndarray:
        """Passenger-seconds waited at the hub and elsewhere: what a `Queue` gives, but quick enough for a search."""
        gaps_s = np.diff(np.atleast_2d(self.departures_s(shifts)))
        boarded = np.atleast_2d(self._at(self.arrived, shifts))[:, 1:]
        if not with_room_for_all:
            boarded = carried_away(boarded, self.places)
        saved_s = (boarded[:, :-1] * gaps_s[:, 1:]).sum(axis=1)
        saved_elsewhere_s = (self._at(self.elsewhere, shifts)[..., :-1] * gaps_s).sum(axis=1)
        return self._with_no_trains_s - saved_s - saved_elsewhere_s

    def _at(self, table: np.ndarray, shifts: np.ndarray) -> np.ndarray:
        return table[np.arange(len(table)), self._no_shift + shifts[..., self.trips]]


class Request(NamedTuple):
    """A window, whose ends default to each service's own day; and the shifts allowed."""

    start_s: int | None = None
    end_s: int | None = None
    max_shift_s: int = 120
    step_s: int = 10
    seed: int = 0
    dwells_s: Callable[[Service, np.ndarray], np.ndarray] = todays_dwells_s  # for a service's trains at some times

    @property
    def reach(self) -> int:
        """The largest shift, in steps."""
        return self.max_shift_s // self.step_s

    @property
    def offsets_s(self) -> np.ndarray:
        """Every shift allowed."""
        return np.arange(-self.reach, self.reach + 1) * self.step_s


class Problem(NamedTuple):
    """Services that are solved together: those on one feed, with its `traffic`, or those on one track without a feed.

    `trips` has the number in the cut of each of the traffic's runs, or else of each service's departures in turn.
    Where services share a platform, `shared` has each one's riders again, now with the trains of them all.
    """

    platforms: list[Platform]
    trips: np.ndarray
    reach: int
    rules: Rules
    traffic: Traffic | None
    shared: tuple[Platform, ...] = ()

    @property
    def weighed(self) -> list[Platform]:
        """The platforms whose waiting is minimised."""
        return [*self.platforms, *self.shared]

    @property
    def movable(self) -> int:
        """How many trips may move."""
        return int(self.trips.max(initial=STAYS)) + 1

    def wait_s(self, shifts: np.ndarray, with_room_for_all: bool = False) -> float:
        """The waiting that is minimised, in passenger-seconds."""
        return sum(each.weight * each.wait_s(shifts, with_room_for_all).item() for each in self.weighed)


def todays_day(hub: Hub, service: Service, request: Request) -> np.ndarray:
    """All of a service's departures today, inside the request's window and outside it."""
    return departures_around(hub, service, window_or_day(hub, service, request.start_s, request.end_s))


def in_the_window(times_s: np.ndarray, request: Request) -> np.ndarray:
    """The positions of the departures in the window. There are none unless trains leave at two different times."""
    end_s = 3 * DAY if request.end_s is None else request.end_s
    inside = np.flatnonzero((times_s >= (request.start_s or 0)) & (times_s <= end_s))
    return inside if len(np.unique(times_s[inside])) > 1 else inside[:0]


def _check_size(trips: int, request: Request) -> None:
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
    """A problem for each feed, and for each track without one. Services with no gap in the window are left out."""
    if 0 < request.max_shift_s < request.step_s:
        raise InputError("--max-shift is less than --step, so no trip could move. Raise the one, or lower the other.")
    trains = {service.name: len(in_the_window(todays_day(hub, service, request), request)) for service in hub.services}
    if not any(trains.values()):
        raise InputError("No service has two departures in the window. Put --from before --to, and widen it.")
    _check_size(sum(trains.values()), request)
    without = [service.name for service in hub.services if trains[service.name] and not service.gtfs]
    tracks = joined(without, (set(on_its_track(hub, name)).intersection(without) for name in without))
    problems = [_without_a_feed(hub, names, request) for names in tracks]
    problems += [_on_a_feed(hub, traffic, request) for traffic in hub.traffic]
    return [problem for problem in problems if problem.platforms]


def _without_a_feed(hub: Hub, names: list[str], request: Request) -> Problem:
    """The services of one track, which each have a list of departures, or a headway."""
    platforms, found, all_trips = [], [], np.zeros(0, dtype=int)
    for service in map(hub.service, names):
        day_s = todays_day(hub, service, request)
        inside = in_the_window(day_s, request)
        may_move = np.isin(np.arange(len(day_s)), inside[1:-1])
        all_trips = _numbered(np.append(all_trips != STAYS, may_move))
        trips = all_trips[-len(day_s) :]
        platform = _platform_of(hub, service, day_s[inside], trips[inside], request)
        platforms.append(platform)
        found += _headway_rules(platform)
        if service.cycle_s:
            found.append(_fleet_rule(day_s, trips, service.cycle_s))  # no more vehicles over the day
            # Nor more inside the window, since the day's other vehicles may be in the depot then.
            found.append(_fleet_rule(platform.today_s, platform.trips, service.cycle_s))
    shared = _for_riders_of_any_train(hub, platforms, request)
    for both in shared:
        no_nearer, _ = _headway_rules(both)
        found.append(no_nearer)
    rules = _tightest_rules(found, request.step_s, request.reach)
    return Problem(platforms, all_trips, request.reach, rules, None, tuple(shared))


def _on_a_feed(hub: Hub, traffic: Traffic, request: Request) -> Problem:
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

    platforms, found = [], _line_rules(traffic, trips)
    for name, inside in in_windows.items():
        platforms.append(_platform_of(hub, hub.service(name), inside.time_s.to_numpy(), trips[inside.run], request))
        found += _headway_rules(platforms[-1])
    shared = _for_riders_of_any_train(hub, platforms, request)
    for both in shared:
        found.append(_may_gain(both.trips[:-1], both.trips[1:], np.diff(both.today_s)))  # they keep their order
    rules = _tightest_rules(found, request.step_s, request.reach)
    return Problem(platforms, trips, request.reach, rules, traffic, tuple(shared))


def _for_riders_of_any_train(hub: Hub, platforms: list[Platform], request: Request) -> list[Platform]:
    """A second platform for each service that shares its track. Each of the two then gets half the weight."""
    shared = []
    for own in platforms:
        sharing = on_its_track(hub, own.service.name)
        if partners := [each for each in platforms if each is not own and each.service.name in sharing]:
            both = _with_partners(own, partners, request)
            own.weight = both.weight = 0.5
            shared.append(both)
    return shared


def _with_partners(own: Platform, partners: list[Platform], request: Request) -> Platform:
    """A platform as it is for riders who take any train: the partners' trains fall between its own."""
    times_s = np.concatenate([each.today_s for each in partners])
    trips = np.concatenate([each.trips for each in partners])
    between = (times_s > own.today_s[0]) & (times_s < own.today_s[-1])
    times_s, trips = np.append(own.today_s, times_s[between]), np.append(own.trips, trips[between])
    in_order = np.argsort(times_s, kind="stable")
    return Platform(own.service, times_s[in_order], trips[in_order], own.expected, request)


def _numbered(may_move: np.ndarray) -> np.ndarray:
    return np.where(may_move, np.cumsum(may_move) - 1, STAYS)


def _platform_of(hub: Hub, service: Service, today_s: np.ndarray, trips: np.ndarray, request: Request) -> Platform:
    window = Window(int(today_s[0]), int(today_s[-1]))
    return Platform(service, today_s, trips, expected_day(hub, service, window, request.seed), request)


def _headway_rules(platform: Platform) -> list[pd.DataFrame]:
    """Each gap stays within the headway range, and is long enough for the dwell of the train that closes it."""
    ahead, behind, gaps_s = platform.trips[:-1], platform.trips[1:], np.diff(platform.today_s)
    shortest_s, longest_s = platform.range_s
    shortest_s = np.maximum(shortest_s, platform.dwells_s)
    return [_may_gain(ahead, behind, gaps_s - shortest_s), _may_gain(behind, ahead, longest_s - gaps_s)]


def _fleet_rule(departures_s: np.ndarray, trips: np.ndarray, cycle_s: float) -> pd.DataFrame:
    """With n vehicles, each departure is a round trip or more after the nth before it."""
    n = vehicles_for_cycle(departures_s, cycle_s)
    return _may_gain(trips[:-n], trips[n:], departures_s[n:] - departures_s[:-n] - cycle_s)


def _line_rules(traffic: Traffic, trips: np.ndarray) -> list[pd.DataFrame]:
    """The rules of every track, layover and connection. `trips` has each run's number in the cut."""
    shortest_s, turnaround_s = traffic.limits[["shortest_s", "turnaround_s"]].to_numpy().T

    # Trains on a track keep their order and their separation, and none reaches a stop where another stands.
    rules = []
    for end in TRACK_ENDS:
        legs = traffic.legs.sort_values(["track", end.passes, end.passes_the_other])
        followed = np.flatnonzero(np.diff(legs.track) == 0)
        first, second = legs.iloc[followed].reset_index(), legs.iloc[followed + 1].reset_index()
        ahead, behind = trips[first.run], trips[second.run]
        gaps_s = second[end.passes] - first[end.passes]
        needed_s = np.maximum(shortest_s[first.run], shortest_s[second.run])
        rules.append(_may_gain(ahead, behind, gaps_s - needed_s))
        rules.append(_may_gain(ahead, behind, second[end.arrives] - first[end.departs]))
        are_coupled = (gaps_s == 0) & (second[end.passes_the_other] == first[end.passes_the_other])
        rules.append(_may_gain(behind[are_coupled], ahead[are_coupled], 0))

    ending, starting, layovers_s = traffic.turns[["run", "next_run", "layover_s"]].to_numpy().T
    needed_s = np.maximum(turnaround_s[ending], turnaround_s[starting])
    rules.append(_may_gain(trips[ending], trips[starting], layovers_s - needed_s))

    feeder, onward, spare_s = traffic.connections[["run", "next_run", "spare_s"]].to_numpy().T
    or_no_run = np.append(trips, STAYS)
    return [*rules, _may_gain(or_no_run[feeder], or_no_run[onward], spare_s)]


def _tightest_rules(rules: list[pd.DataFrame], step_s: int, reach: int) -> Rules:
    """The tightest rule for each pair of trips, if any shift can break it."""
    table = pd.concat(rules)
    table["slack"] = (table.slack_s.clip(lower=0) // step_s).astype(int)
    can_break = (table.slack < 2 * reach) & (table.ahead != table.behind)
    tightest = table[can_break].groupby(["ahead", "behind"], as_index=False).slack.min()
    return Rules(*tightest.to_numpy(int).T)


def _may_gain(ahead: np.ndarray, behind: np.ndarray, slack_s: np.ndarray | float) -> pd.DataFrame:
    """The trips `ahead` may shift later than those `behind` by no more than this."""
    return pd.DataFrame({"ahead": ahead, "behind": behind, "slack_s": slack_s})
