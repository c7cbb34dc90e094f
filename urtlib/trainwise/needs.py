"""What it takes to run new timetables: the vehicles beside today's, and the conflicts to be cleared."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from urtlib.core.current_timetable import departures_around
from urtlib.core.errors import InputError
from urtlib.core.hub import Hub
from urtlib.core.scenario import Service
from urtlib.core.traffic import NO_CHANGE, Traffic
from urtlib.core.words import count, some
from urtlib.trainwise.changes import NewTimes, change_for
from urtlib.trainwise.check import Check, Conflict, check, vehicles_for_cycle


class Needs(NamedTuple):
    """One service's timetable, run together with those of the others.

    `vehicles` are for the whole day, and for all the services of the `fleet`. `conflicts` are the new ones on its feed.
    Either is None if it cannot be told.
    """

    fleet: tuple[str, ...]
    vehicles: int | None = None
    vehicles_today: int | None = None
    conflicts: tuple[Conflict, ...] | None = None
    notes: tuple[str, ...] = ()

    def indicators(self) -> dict[str, int | None]:
        """Its columns in a table, and its keys in the JSON."""
        return {"vehicles": self.vehicles, "new_conflicts": None if self.conflicts is None else len(self.conflicts)}

    @property
    def today(self) -> "Needs":
        """The same for today's timetable."""
        return self._replace(vehicles=self.vehicles_today, conflicts=None if self.conflicts is None else ())


def needs_of(hub: Hub, plans: Sequence[NewTimes]) -> dict[str, Needs]:
    """By service: from its feed, or else from its `cycle_s`."""
    found = {plan.service.name: _needs_without_a_feed(hub, plan) for plan in plans if not plan.service.gtfs}
    why: tuple[str, ...] = ()
    try:
        for traffic in hub.traffic:
            without_blocks = check(traffic, NO_CHANGE._replace(keeps_vehicles=False))  # as a new timetable has none
            found |= needs_from_checks(traffic, check(traffic, change_for(traffic, plans)), without_blocks)
    except InputError as error:  # the plan itself needs only the hub's own stops
        why = (str(error),)
    names = [plan.service.name for plan in plans]
    return {name: found.get(name, Needs((name,), notes=why)) for name in names}


def _needs_without_a_feed(hub: Hub, plan: NewTimes) -> Needs:
    service, window, departures_s = plan
    today_s = departures_around(hub, service, window)
    outside_s = today_s[(today_s <= window.start_s) | (today_s > window.end_s)]
    return needs_from_the_cycle(service, np.sort(np.append(outside_s, departures_s)), today_s)


def needs_from_the_cycle(service: Service, new_s: np.ndarray, today_s: np.ndarray) -> Needs:
    """The needs of a service without a feed, from its whole day's departures. Without `cycle_s` they are unknown."""
    fleet = (service.name,)
    if not service.cycle_s:
        return Needs(fleet)
    return Needs(fleet, vehicles_for_cycle(new_s, service.cycle_s), vehicles_for_cycle(today_s, service.cycle_s))


def needs_from_checks(traffic: Traffic, new: Check, today: Check) -> dict[str, Needs]:
    """The needs of a feed's services, from checks on a change and on today's timetable."""
    conflicts = tuple(new.new_conflicts)
    fleets = {name: traffic.fleet_of(name) for name in new.vehicles}
    found = {}
    for name, fleet in fleets.items():
        sharing = tuple(other for other in fleets if fleets[other] == fleet)
        found[name] = Needs(sharing, new.vehicles[name], today.vehicles[name], conflicts, traffic.notes)
    return found


def needs_in_words(subject: str, needs: Mapping[str, Needs], briefly: bool = False) -> str:
    """What some timetables need, and unless `briefly` what to do about it. `subject` is like "The best timetable"."""
    fleets = {each.fleet: each for each in needs.values() if each.vehicles is not None}
    if not fleets:
        return ""
    vehicles = sum(each.vehicles or 0 for each in fleets.values())
    today = sum(each.vehicles_today or 0 for each in fleets.values())
    counted = [name for fleet in fleets for name in fleet]
    where = "" if set(needs) <= set(counted) else f" on {some(counted, 3)}"
    words = f"{subject} needs {count(vehicles, 'vehicle')}{where} (today {today})"
    short = [each for each in fleets.values() if (each.vehicles or 0) > (each.vehicles_today or 0)]
    if short and len(fleets) > 1:
        words += f", with more on {some((name for each in short for name in each.fleet), 3)}"

    feeds = {each.conflicts for each in fleets.values() if each.conflicts is not None}
    conflicts = sorted(conflict for feed in feeds for conflict in feed)
    if feeds:
        words += f", and has {count(len(conflicts), 'new conflict') if conflicts else 'no new conflict'} on the track"
    if conflicts and not briefly:
        words += f". The first is this: {conflicts[0]}"
    if (short or conflicts) and not briefly:
        words += ". To stay with today's trains and vehicles, run urt retime"
    return f"{words}."


def fleet_notes(needs: Mapping[str, Needs]) -> list[str]:
    """How the vehicles were counted, and on which services they were not."""
    notes = []
    for each in needs.values():
        preface = "Vehicles and conflicts are unchecked. " if each.vehicles is None else ""
        notes += [preface + note for note in each.notes]
    if unknown := [name for name, each in needs.items() if each.vehicles is None and not each.notes]:
        notes.append(f"The fleet is unchecked on {some(unknown)}. Give cycle_s, a vehicle's shortest round trip.")
    return list(dict.fromkeys(notes))
