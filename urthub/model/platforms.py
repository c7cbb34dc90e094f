"""Which services share a platform, so that their crowds add up, and which of those also share its track."""

from collections.abc import Iterable, Sequence
from itertools import combinations

import numpy as np

from urthub.model.hub import Hub
from urthub.model.messages import WARNING, listed, some
from urthub.model.scenario import Service


def joined(names: Sequence[str], links: Iterable[Iterable[str]]) -> list[list[str]]:
    """The names in groups, in their own order. Names that are linked, directly or through others, are in one group."""
    group_of = {name: {name} for name in names}
    for link in links:
        group = set().union(*(group_of[name] for name in link))
        group_of.update(dict.fromkeys(group, group))
    groups = [[other for other in names if other in group_of[name]] for name in names]
    return [group for name, group in zip(names, groups, strict=True) if group[0] == name]


def _share_a_platform(first: Service, second: Service) -> bool:
    """The key `platform` decides. Without that key, two services share the stop that both leave in one direction."""
    if first.platform and second.platform:
        return first.platform.casefold().split() == second.platform.casefold().split()
    go_opposite_ways = {first.direction, second.direction} == {0, 1}
    return _leave_one_stop(first, second) and not go_opposite_ways


def _leave_one_stop(first: Service, second: Service) -> bool:
    return bool(first.gtfs and first.gtfs == second.gtfs and set(first.stops) & set(second.stops))


def _share_a_track(hub: Hub, first: Service, second: Service) -> bool:
    """A feed tells which way the trains go. Without one, trains that take turns at a platform today must go on so."""
    if not _share_a_platform(first, second):
        return False
    if first.gtfs or second.gtfs:
        return _leave_one_stop(first, second) and first.direction == second.direction
    if first.name not in hub.departures or second.name not in hub.departures:
        return False
    ours_s, theirs_s = hub.departures[first.name], hub.departures[second.name]
    return bool(np.abs(ours_s[:, None] - theirs_s).min() >= max(first.dwell_s, second.dwell_s))


def platforms(hub: Hub) -> list[list[str]]:
    """The names of the services at each platform."""
    pairs = [(one.name, other.name) for one, other in combinations(hub.services, 2) if _share_a_platform(one, other)]
    return joined([service.name for service in hub.services], pairs)


def shared_platforms(hub: Hub) -> list[list[str]]:
    """Those of the `platforms` that have several services."""
    return [names for names in platforms(hub) if len(names) > 1]


def neighbours_of(hub: Hub, name: str) -> list[str]:
    """The other services whose passengers wait on a service's platform."""
    return [other for names in platforms(hub) if name in names for other in names if other != name]


def on_its_track(hub: Hub, name: str) -> list[str]:
    """The name of a service, and those of the services that leave from the same edge of its platform."""
    own = hub.service(name)
    return [name, *(other.name for other in hub.services if other is not own and _share_a_track(hub, own, other))]


def hourly_platform_notes(hub: Hub) -> list[str]:
    """A warning for the results of the hourly model, which cannot add up the crowds on a shared platform."""
    if not (shared := shared_platforms(hub)):
        return []
    return [
        f"{WARNING}Some services share a platform: {some(map(listed, shared))}. The hourly model sets each one's "
        "crowd alone against the whole platform_capacity, so a feasible plan may overflow. The answer adds the crowds "
        "up, train by train."
    ]
