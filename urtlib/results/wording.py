"""Sentences that several results share: on the days that judge, on a gain, and on vehicles and conflicts."""

import math
from collections.abc import Mapping

from urtlib.hub import Hub, Window, clock, count, number, some, span
from urtlib.planning.simulation.compare_timetables import Balance
from urtlib.planning.simulation.observed_days import LEAST_SEEN, History
from urtlib.planning.timetables.conflicts_and_fleet import Needs

SPREAD_EVENLY = "The counts are by period and were spread evenly, so timing has little to gain."
LEFT_OUT = (
    "Crews, and crowding at the line's later stations, are outside the model. Riders elsewhere are taken to come at "
    "random, and count only as far as line_riders_per_hour says."
)


def judged_days(hub: Hub, days: int) -> str:
    """Like "250 sampled days" or "21 observed days"."""
    if hub.history is None:
        return count(days, "sampled day")
    if hub.scenario.arrivals.synthetic or "history" in hub.generated:
        return f"{count(days, 'day')} of a synthetic history"
    return count(days, "observed day")


def day_notes(hub: Hub) -> list[str]:
    """Sentences on how the days vary, what had to be assumed, and whether the timetable changed during a history."""
    if hub.history is None:
        return [_sampled_days_note(hub)]
    history = History(hub)
    learned, judged = history.learned, history.judged
    words = (
        f"The history's first {len(learned)} days ({learned[0]} to {learned[-1]}) are learned from, and the other "
        f"{len(judged)} ({judged[0]} to {judged[-1]}) judge."
    )
    if not history.has_counts:
        words += " It has no counts, so each train is judged with its usual load, which understates crowding."
    notes = [words]
    if len(history.unseen):
        times = some(map(clock, history.unseen.time_s), 3)
        notes.append(f"The history lacks {count(len(history.unseen), 'train')} ({times}), taken to run on time.")
    if history.idle:
        notes.append(f"Left out {count(len(history.idle), 'date')} on which no train came ({some(history.idle, 3)}).")
    if history.new_share > 1 - LEAST_SEEN:
        notes.append(
            f"On the judged days, {history.new_share:.0%} of trains are not in the timetable, which may have "
            "changed. To judge one season, cut the history to it."
        )
    if history.listed_share < LEAST_SEEN:
        notes.append(
            f"The judged days list only {history.listed_share:.0%} of the timetable's trains, and the others bring "
            "nobody. If rows are missing, the crowds are understated."
        )
    return notes


def _sampled_days_note(hub: Hub) -> str:
    options = hub.scenario.arrivals
    assumed = {value.key for value in hub.assumed}

    def mark(key: str) -> str:
        return " (assumed)" if key in assumed else ""

    if not hub.per_train:
        late = "nothing is late, as the counts are by period"
    elif hub.delays_s is None:
        late = f"trains are {options.mean_delay_s:g} s late on average{mark('mean_delay_s')}"
    else:
        late = f"delays are drawn from {len(hub.delays_s):,} observed ones, with a mean of {hub.delays_s.mean():.0f} s"
    loads = f"loads vary by {options.load_cv:.0%}{mark('load_cv')}"
    share = f"the transfer share by {options.transfer_share_cv:.0%}{mark('transfer_share_cv')}"
    return f"On sampled days {late}, {loads} and {share}."


def break_even(balance: Balance) -> str:
    """The break-even, as words that follow "the gain"."""
    if math.isinf(balance.break_even):
        return "costs riders elsewhere nothing, as the gaps are no more uneven"
    rounded = float(f"{balance.break_even:.2g}")
    where = "the line" if balance.services == 1 else "each service"
    return f"is gone if {number(rounded)} an hour board elsewhere on {where}"


def what_it_needs(subject: str, needs: Mapping[str, Needs], briefly: bool = False) -> str:
    """A sentence on what a `subject` like "The best timetable" needs and, unless `briefly`, what to do about that."""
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


def closing_notes(hub: Hub, needs: Mapping[str, Needs]) -> list[str]:
    """The last notes on a timetable: how its vehicles were counted, how the days vary, and what the model omits."""
    notes = []
    for each in needs.values():
        preface = "Vehicles and conflicts are unchecked. " if each.vehicles is None else ""
        notes += [preface + note for note in each.notes]
    if unknown := [name for name, each in needs.items() if each.vehicles is None and not each.notes]:
        notes.append(f"The fleet is unchecked on {some(unknown)}. Give cycle_s, a vehicle's shortest round trip.")
    return [*dict.fromkeys(notes), *day_notes(hub), LEFT_OUT]


def outside_notes(transfers: float, window: Window) -> list[str]:
    """A note on the transfers outside a window, if there are any."""
    return [f"{count(transfers, 'transfer')} outside {span(*window)} went uncounted."] if transfers >= 0.5 else []
