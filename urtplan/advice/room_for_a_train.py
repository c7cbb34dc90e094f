"""Where does another train fit, at the hub's platform and along its line?"""

import numpy as np
import pandas as pd

from urthub.model import HOUR, Hub, Service
from urthub.model.through_the_day import in_force
from urtplan.advice.draft import Draft, at_the_platform, copies_of, feed_of, in_order
from urtplan.simulation.current_timetable import is_a_break
from urtplan.timetables.conflicts_and_fleet import nearest_in_order

_STEP_S = 10  # between the times tried for a train whose neighbours stay where they are


def with_trains_added(
    hub: Hub, draft: Draft, service: Service, stretch: Draft, times_s: np.ndarray, evenly: bool = True
) -> Draft | None:
    """Add trains among a stretch of a platform's trains, and space them all `evenly` between the first and the last.

    None if that breaks the headway range, takes a train out of an hour, or runs a train while the metro is closed.
    """
    if len(stretch) < 2 or stretch.is_fixed.any() or is_a_break(stretch.departure_s.to_numpy()).any():
        return None
    own = draft[draft.service == service.name]
    added = own.iloc[_nearest(own.departure_s, times_s)].assign(departure_s=times_s, is_extra=True)
    spaced = in_order(pd.concat([stretch, added]))
    if evenly:
        first_s, last_s = stretch.departure_s.iloc[[0, -1]]
        spaced["departure_s"] = np.linspace(first_s, last_s, len(spaced)).round().astype(int)
        spaced = _with_todays_trains_nearest(spaced, service)
    new = in_order(pd.concat([draft.drop(stretch.index), spaced]))
    for name, trains in spaced.groupby("service"):
        shortest_s = in_force(hub.service(name), lambda now: now.headway_range_s[0], trains.departure_s.to_numpy())
        if trains.is_fixed.any() or np.diff(spaced.departure_s).min() < max(shortest_s.max(), trains.dwell_s.max()):
            return None
        if not _keeps_its_day(new[new.service == name], hub.service(name)):
            return None
    return new


def with_one_in_a_free_place(hub: Hub, draft: Draft, service: Service, start_s: int, end_s: int) -> Draft | None:
    """Add a train to a gap, at the free time that is nearest to its middle. Its neighbours stay where they are."""
    platform, middle_s = at_the_platform(hub, draft, service), (start_s + end_s) // 2
    times_s = np.arange(start_s, end_s, _STEP_S)
    to_the_nearest_s = np.abs(times_s[:, None] - platform.departure_s.to_numpy()).min(axis=1)
    free_s = _free_times_s(hub, draft, service, times_s[to_the_nearest_s >= service.at(middle_s).headway_range_s[0]])
    if not len(free_s):
        return None
    time_s = free_s[np.abs(free_s - middle_s).argmin()]
    return with_trains_added(hub, draft, service, around(platform, time_s, 1), np.array([time_s]), evenly=False)


def around(trains: Draft, time_s: int, neighbours: int) -> Draft:
    """So many trains on each side of a time. There are none if it is before the first train or after the last."""
    following = np.searchsorted(trains.departure_s, time_s, side="right")
    if not 0 < following < len(trains):
        return trains.head(0)
    return trains.iloc[max(following - neighbours, 0) : following + neighbours]


def _with_todays_trains_nearest(spaced: Draft, service: Service) -> Draft:
    """Share out a service's times again, so that today's trains move least and the added trains take the rest."""
    own = spaced[spaced.service == service.name]
    times_s, todays, added = own.departure_s.to_numpy(), own[~own.is_extra], own[own.is_extra]
    taken = nearest_in_order(todays.today_s.to_numpy(), times_s)
    todays, added = todays.assign(departure_s=times_s[taken]), added.assign(departure_s=np.delete(times_s, taken))
    return in_order(pd.concat([spaced.drop(own.index), todays, added]))


def _nearest(departures_s: pd.Series, times_s: np.ndarray) -> np.ndarray:
    return np.abs(departures_s.to_numpy() - times_s[:, None]).argmin(axis=1)


def _keeps_its_day(trains: Draft, service: Service) -> bool:
    """Whether a service keeps its first and last departures and its breaks, with no thinner hour or overlong gap."""
    today_s, new_s = np.sort(trains.today_s[~trains.is_extra]), trains.departure_s.to_numpy()
    if (new_s[0], new_s[-1]) != (today_s[0], today_s[-1]):
        return False
    middles_s = (new_s[:-1] + new_s[1:]) / 2
    todays_gaps_s = np.append(np.diff(today_s), 0)[np.searchsorted(today_s, middles_s, side="right") - 1]
    longest_s = in_force(service, lambda now: now.headway_range_s[1], new_s[1:])
    if (np.diff(new_s) > np.maximum(todays_gaps_s, longest_s)).any():
        return False
    per_hour, per_hour_today = np.bincount(new_s // HOUR), np.bincount(today_s // HOUR)
    return bool((per_hour >= per_hour_today).all() and not per_hour[per_hour_today == 0].any())


def _free_times_s(hub: Hub, draft: Draft, service: Service, times_s: np.ndarray) -> np.ndarray:
    """Those of these departure times at which a copy of the nearest train would meet no other train on its way.

    On each track, the copy must stay wholly ahead of another train or wholly behind it. That rules out one range of
    shifts for each of the other trains' legs.
    """
    if not len(times_s) or not (traffic := feed_of(hub, service)):
        return times_s
    traffic = traffic.changed(copies_of(traffic, draft))
    legs, here = traffic.legs.join(traffic.limits, on="run"), traffic.departures[service.name]
    models = _nearest(here.time_s, times_s)
    is_free = np.zeros(len(times_s), dtype=bool)
    for model in np.unique(models):
        pairs = legs[legs.run == here.run[model]].reset_index().merge(legs.reset_index(), on="track")
        own, other = (legs.loc[rows].reset_index() for rows in (pairs.index_x, pairs.index_y))
        shifts_s = times_s[models == model, None] - here.time_s[model]
        is_blocked = (shifts_s > -_delay_to_follow_s(other, own)) & (shifts_s < _delay_to_follow_s(own, other))
        is_free[models == model] = ~is_blocked.any(axis=1)
    return times_s[is_free]


def _delay_to_follow_s(behind: pd.DataFrame, ahead: pd.DataFrame) -> np.ndarray:
    """For pairs of legs on one track, the least shift with which one train keeps clear behind the other."""
    headway_s = np.maximum(behind.shortest_s, ahead.shortest_s)
    for_the_headway_s = np.maximum(ahead.leaves_s - behind.leaves_s, ahead.reaches_s - behind.reaches_s) + headway_s
    for_the_platforms_s = np.maximum(ahead.leaves_s - behind.enters_s, ahead.clears_s - behind.reaches_s)
    return np.maximum(for_the_headway_s, for_the_platforms_s).to_numpy()
