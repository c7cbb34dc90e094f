"""Sentences that several results share: on the days that judge, a gain, the gates, and vehicles and conflicts."""

import math
import textwrap
from collections.abc import Iterable, Mapping

import numpy as np
import pandas as pd

from urtlib.hub import HOUR, Hub, Window, clock, count, number, some, span, spans, warnings_first
from urtlib.planning.simulation.compare_timetables import Balance
from urtlib.planning.simulation.judge_a_change import Verdict, thinned_hours_s
from urtlib.planning.simulation.observed_days import LEAST_SEEN, History
from urtlib.planning.simulation.sampled_days import is_certain
from urtlib.planning.timetables.conflicts_and_fleet import Needs, new_conflicts

SPREAD_EVENLY = "The counts are by period and were spread evenly, so timing has little to gain."
ONLY_A_STUDY = "This is a study. For the timetable to run, use urt answer."
LEFT_OUT = (
    "Crews, and crowding at the line's later stations, are outside the model. Riders elsewhere are taken to come at "
    "random, and count only as far as line_riders_per_hour says."
)


def judged_days(hub: Hub, days: int) -> str:
    """Like "250 sampled days" or "21 observed days"."""
    if is_certain(hub):
        return "the scheduled day alone"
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
    if len(judged) < 20:
        words += f" A bad day is only the worst of those {len(judged)}."
    if not history.has_counts:
        words += " It has no counts, so each train is judged with its usual load, which understates crowding."
    notes = [words, *history.notes]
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


def gain(verdict: Verdict, judged_on: str) -> str:
    """A sentence on what a change saves, at the hub and elsewhere together."""
    net = verdict.balance.net_h
    words = f"Judged on {judged_on}, that {_saves(net.mean)} passenger-hours a day net"
    if verdict.if_shared:
        return f"{words}, or {_saves(verdict.if_shared.net_h.mean)} if riders take any train."
    low, high = number(net.low, 1), number(net.high, 1)
    return f"{words}." if low == high or net.mean < 0 else f"{words} ({low} to {high})."


def _saves(hours: float) -> str:
    return f"{'costs' if hours < 0 else 'saves'} {number(abs(hours), 1)}"


def bad_day(days: int) -> str:
    """What the 95th percentile of so many days is."""
    return "a bad day (1 in 20)" if days >= 20 else f"the worst of {count(days, 'judged day')}"


def share(chance: float) -> str:
    """A percentage, with a decimal where it would otherwise look like none."""
    return f"{chance:.1%}" if 0 < chance < 0.01 else f"{chance:.0%}"


def hours_of(times_s: Iterable[int]) -> str:
    """The clock hours in which some times fall, like "07:00–09:00 and 17:00–18:00"."""
    starts_s = sorted({time_s // HOUR * HOUR for time_s in times_s})
    return spans(starts_s, [start_s + HOUR for start_s in starts_s])


def at_the_gates(which_day: str, held_outside: float, hours: pd.DataFrame) -> str:
    """A sentence on how many people to hold outside on a bad day, and in which of the `hours`. Empty if nobody."""
    if not held_outside:
        return ""
    starts_s = hours.start_s[hours.held_outside > 0]
    when = f" in {hours_of(starts_s)}" if len(starts_s) else ", though at no regular hour"
    return f"On {which_day}, hold up to {count(held_outside, 'passenger')} at the gates{when}."


def sentences(*parts: str) -> str:
    """The sentences that are not empty, as one text."""
    return " ".join(filter(None, parts))


def named(names: Iterable[str]) -> str:
    """Services' names, few and short enough for a conclusion."""
    return some((textwrap.shorten(name, 45, placeholder="…") if " " in name else name for name in names), 2)


def what_it_needs(subject: str, needs: Mapping[str, Needs]) -> str:
    """A sentence on the vehicles and conflicts of a `subject` like "The best timetable". Empty if they are unknown."""
    fleets = {each.fleet: each for each in needs.values() if each.vehicles is not None}
    if not fleets:
        return ""
    vehicles = sum(each.vehicles or 0 for each in fleets.values())
    today = sum(each.vehicles_today or 0 for each in fleets.values())
    counted = [name for fleet in fleets for name in fleet]
    where = "" if set(needs) <= set(counted) else f" on {count(len(counted), 'service')}"
    words = f"{subject} needs {count(vehicles, 'vehicle')}{where} (today {today})"
    if (conflicts := new_conflicts(needs)) is not None:
        words += f", and has {count(len(conflicts), 'new conflict') if conflicts else 'no new conflict'}"
    return f"{words}."


def all_notes(hub: Hub, warnings: Iterable[str], needs: Mapping[str, Needs]) -> tuple[str, ...]:
    """A timetable's notes, the most important first: warnings on the input, its own, and then the rest."""
    notes = [*warnings, *hub.notes]
    for each in needs.values():
        preface = "Vehicles and conflicts are unchecked. " if each.vehicles is None else ""
        notes += [preface + note for note in each.notes]
    if unknown := [name for name, each in needs.items() if each.vehicles is None and not each.notes]:
        notes.append(f"The fleet is unchecked on {some(unknown)}. Give cycle_s, a vehicle's shortest round trip.")
    return tuple(dict.fromkeys([*hub.labels, *warnings_first([*notes, *day_notes(hub), LEFT_OUT])]))


def why_it_cannot_run(today_s: np.ndarray, new_s: np.ndarray, conflicts: int) -> str:
    """What stands against a study's timetable, whatever it gains, as words that follow "it". Empty if nothing does."""
    if conflicts:
        return f"has {count(conflicts, 'new conflict')}"
    if len(thinned_s := thinned_hours_s(today_s, new_s)):
        return f"takes trains out of {span(thinned_s[0], thinned_s[0] + HOUR)}"
    return ""


def outside_notes(transfers: float, window: Window) -> list[str]:
    """A note on the transfers outside a window, if there are any."""
    return [f"{count(transfers, 'transfer')} outside {span(*window)} went uncounted."] if transfers >= 0.5 else []
