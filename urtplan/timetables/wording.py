"""Sentences on a new timetable: its name, its vehicles and conflicts, and its notes."""

from collections.abc import Iterable, Mapping

from urthub.model import BACKGROUND, Hub, count, listed, some, warnings_first
from urthub.model.platforms import shared_platforms
from urtlib.display.labels import TIMETABLES
from urtlib.results.todays_notes import capacity_notes
from urtplan.simulation.wording import day_notes
from urtplan.timetables.conflicts_and_fleet import Needs, new_conflicts

IN_A_SENTENCE = {
    "best": f"the timetable {TIMETABLES['best']}",
    "robust": f"the timetable {TIMETABLES['robust']}",
    "even_with_margin": f"the {TIMETABLES['even']} timetable with longer dwells",
}
SPREAD_EVENLY = (
    "The arrivals are counts by period, which were spread evenly over each period. So there are no crowds to time the "
    "trains to."
)
ONLY_TO_COMPARE = "These timetables are for comparison; urt answer advises one to run."
LEFT_OUT = (
    f"{BACKGROUND}The model leaves out crews, and crowding at the line's later stations. Passengers who board at the "
    "line's other stations are assumed to come at random, at the rate that line_riders_per_hour gives."
)


def what_it_needs(subject: str, needs: Mapping[str, Needs]) -> str:
    """A sentence on the vehicles and conflicts of a `subject` like "The new timetable". Empty if they are unknown."""
    fleets = {each.fleet: each for each in needs.values() if each.vehicles is not None}
    if not fleets:
        return ""
    vehicles = sum(each.vehicles or 0 for each in fleets.values())
    today = sum(each.vehicles_today or 0 for each in fleets.values())
    counted = [name for fleet in fleets for name in fleet]
    where = "" if set(needs) <= set(counted) else f" on {count(len(counted), 'service')}"
    words = f"{subject} needs {count(vehicles, 'vehicle')}{where} (today {today})"
    if (conflicts := new_conflicts(needs)) is not None:
        words += f", with {count(len(conflicts), 'new conflict') if conflicts else 'no new conflict'}"
    if any(each.return_empty for each in fleets.values()):
        return f"{words}. Added trains return empty, on unchecked paths."
    return f"{words}."


def _platform_notes(hub: Hub) -> list[str]:
    notes = []
    for names in shared_platforms(hub):
        words = f"{listed(names)} share a platform. Each service shows the whole crowd there, so do not add them up."
        if not set(names) <= set(hub.departures):
            words += " The crowd depends on how their trains take turns. To settle that, give each its departures."
        notes.append(words)
    return notes


def all_notes(hub: Hub, warnings: Iterable[str], needs: Mapping[str, Needs]) -> tuple[str, ...]:
    """A timetable's notes, the most important first: warnings on the input, its own, and then the rest."""
    notes = [*warnings, *_platform_notes(hub), *hub.notes, *capacity_notes(hub)]
    for each in needs.values():
        preface = "Vehicles and conflicts could not be checked. " if each.vehicles is None else ""
        notes += [preface + note for note in each.notes]
    if unknown := [name for name, each in needs.items() if each.vehicles is None and not each.notes]:
        notes.append(f"To count the vehicles that {some(unknown)} would need, set cycle_s, the shortest round trip.")
    return tuple(dict.fromkeys([*hub.labels, *warnings_first([*notes, *day_notes(hub), LEFT_OUT])]))
