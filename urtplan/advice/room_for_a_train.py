"""Where does another train fit, at the hub's platform and along its line?"""

import numpy as np

from urthub.model import HOUR, Hub, Service
from urthub.model.through_the_day import in_force
from urtplan.advice.draft import Trains, merged, rows_on_its_track
from urtplan.advice.free_paths import Tracks, nearest
from urtplan.simulation.current_timetable import is_a_break
from urtplan.timetables.conflicts_and_fleet import nearest_in_order

_STEP_S = 10  # between the times tried for a train whose neighbours stay where they are


class Room:
    """Adds trains to one service, where they can run. Each method returns all the new trains, or else None."""

    def __init__(self, hub: Hub, tracks: Tracks, service: Service):
        self.hub, self.tracks, self.service = hub, tracks, service

    def around(self, trains: Trains, time_s: int, neighbours: int) -> np.ndarray:
        """The rows of so many trains at the platform on each side of a time. There are none outside the day."""
        rows = rows_on_its_track(self.hub, trains, self.service)
        following = np.searchsorted(trains.departure_s[rows], time_s, side="right")
        if not 0 < following < len(rows):
            return rows[:0]
        return rows[max(following - neighbours, 0) : following + neighbours]

    def add(self, trains: Trains, rows: np.ndarray, times_s: np.ndarray, evenly: bool = True) -> Trains | None:
        """Add trains among those of some `rows`, and space them all `evenly` between the first and the last.

        That must keep the headway range, take no train out of an hour, run none during a break, and bring no conflict.
        """
        stretch = trains[rows]
        if len(stretch) < 2 or stretch.is_fixed.any() or is_a_break(stretch.departure_s).any():
            return None
        own = trains[trains.service == self.service.name]
        added = own[nearest(own.departure_s, times_s)]
        added.departure_s, added.is_extra = times_s, True
        spaced = merged(stretch, added)
        first_s, last_s = stretch.departure_s[[0, -1]]
        if evenly:
            spaced.departure_s = np.linspace(first_s, last_s, len(spaced)).round()
            spaced = _with_todays_trains_nearest(spaced, self.service)

        services = [self.hub.service(name) for name in set(spaced.service)]
        if spaced.is_fixed.any() or not all(_are_far_enough_apart(spaced, each) for each in services):
            return None
        new = merged(np.delete(trains, rows), spaced)
        if not all(_keeps_its_day(new[new.service == each.name], each) for each in services):
            return None
        return new if self.tracks.are_free(new, self.service, first_s, last_s) else None

    def add_in_a_free_place(self, trains: Trains, start_s: int, end_s: int) -> Trains | None:
        """Add a train to a gap, at the free time that is nearest to its middle. Its neighbours stay where they are."""
        middle_s, times_s = (start_s + end_s) // 2, np.arange(start_s, end_s, _STEP_S)
        at_the_platform_s = trains.departure_s[rows_on_its_track(self.hub, trains, self.service)]
        to_the_nearest_s = np.abs(times_s[:, None] - at_the_platform_s).min(axis=1)
        times_s = times_s[to_the_nearest_s >= self.service.at(middle_s).headway_range_s[0]]
        free_s = self.tracks.free_times_s(trains, self.service, times_s)
        if not len(free_s):
            return None
        time_s = free_s[np.abs(free_s - middle_s).argmin()]
        return self.add(trains, self.around(trains, time_s, 1), np.array([time_s]), evenly=False)


def _with_todays_trains_nearest(spaced: Trains, service: Service) -> Trains:
    """Share out a service's times again, so that today's trains move least and the added trains take the rest."""
    is_own = spaced.service == service.name
    own = spaced[is_own]
    times_s, todays, added = own.departure_s, own[~own.is_extra], own[own.is_extra]
    taken = nearest_in_order(todays.today_s, times_s)
    todays.departure_s, added.departure_s = times_s[taken], np.delete(times_s, taken)
    return merged(spaced[~is_own], todays, added)


def _are_far_enough_apart(spaced: Trains, service: Service) -> bool:
    """Whether every gap at the platform allows a service's shortest headway, and its dwells."""
    own = spaced[spaced.service == service.name]
    shortest_s = in_force(service, lambda now: now.headway_range_s[0], own.departure_s)
    return bool(np.diff(spaced.departure_s).min() >= max(shortest_s.max(), own.dwell_s.max()))


def _keeps_its_day(trains: Trains, service: Service) -> bool:
    """Whether a service keeps its first and last departures and its breaks, with no thinner hour or overlong gap."""
    today_s, new_s = np.sort(trains.today_s[~trains.is_extra]), trains.departure_s
    if (new_s[0], new_s[-1]) != (today_s[0], today_s[-1]):
        return False
    middles_s = (new_s[:-1] + new_s[1:]) / 2
    todays_gaps_s = np.append(np.diff(today_s), 0)[np.searchsorted(today_s, middles_s, side="right") - 1]
    longest_s = in_force(service, lambda now: now.headway_range_s[1], new_s[1:])
    if (np.diff(new_s) > np.maximum(todays_gaps_s, longest_s)).any():
        return False
    per_hour, per_hour_today = np.bincount(new_s // HOUR), np.bincount(today_s // HOUR)
    return bool((per_hour >= per_hour_today).all() and not per_hour[per_hour_today == 0].any())
