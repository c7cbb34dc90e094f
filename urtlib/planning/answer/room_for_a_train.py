"""Where does another train fit, at the hub's platform and along its line?"""

import numpy as np
import pandas as pd

from urtlib.hub import HOUR, Hub, Service
from urtlib.hub.service_values import in_force
from urtlib.planning.answer.draft import Draft, copies_of, feed_of, in_order, is_a_break


def with_trains_added(
    hub: Hub, draft: Draft, service: Service, stretch: Draft, times_s: np.ndarray, evenly: bool = True
) -> Draft | None:
    """Add trains among a stretch of a platform's trains, and space them all `evenly` between the first and the last.

    None if that breaks the shortest headway, takes a train out of an hour, or runs a train while the metro is closed.
    """
    own = draft[draft.service == service.name]
    added = own.iloc[_nearest(own.departure_s, times_s)].assign(departure_s=times_s, is_extra=True)
    spaced = in_order(pd.concat([stretch, added]))
    if evenly:
        first_s, last_s = stretch.departure_s.iloc[[0, -1]]
        spaced["departure_s"] = np.linspace(first_s, last_s, len(spaced)).round().astype(int)
    if spaced.is_fixed.any() or is_a_break(stretch.departure_s.to_numpy()).any():
        return None
    new = in_order(pd.concat([draft.drop(stretch.index), spaced]))
    for name, trains in spaced.groupby("service"):
        shortest_s = in_force(hub.service(name), lambda now: now.headway_range_s[0], trains.departure_s.to_numpy())
        if np.diff(spaced.departure_s).min() < max(shortest_s.max(), trains.dwell_s.max()):
            return None
        if not _keeps_its_day(new[new.service == name]):
            return None
    return new


def _nearest(departures_s: pd.Series, times_s: np.ndarray) -> np.ndarray:
    return np.abs(departures_s.to_numpy() - times_s[:, None]).argmin(axis=1)


def _keeps_its_day(trains: Draft) -> bool:
    """Whether a service has today's first and last departures and breaks, and in no hour fewer trains than today."""
    today_s, new_s = trains.today_s[~trains.is_extra].to_numpy(), trains.departure_s.to_numpy()
    if (new_s[0], new_s[-1]) != (today_s.min(), today_s.max()):
        return False
    per_hour, per_hour_today = np.bincount(new_s // HOUR), np.bincount(today_s // HOUR)
    return bool((per_hour >= per_hour_today).all() and not per_hour[per_hour_today == 0].any())


def free_times_s(hub: Hub, draft: Draft, service: Service, times_s: np.ndarray) -> np.ndarray:
    """Those of these departure times at which a copy of the nearest train would meet no other train on its way.

    On each track, the copy must stay wholly ahead of another train or wholly behind it. That rules out one range of
    shifts for each of the other trains' legs.
    """
    if not (traffic := feed_of(hub, service)):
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
