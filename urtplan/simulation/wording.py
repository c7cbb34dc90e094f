"""Sentences on what a simulation found: the days that judge, a gain, and the holding at the gates."""

import math
from collections.abc import Callable, Iterable

import numpy as np
import pandas as pd

from urthub.model import HOUR, WARNING, Hub, Window, clock, count, listed, number, some, span, spans
from urthub.model.observations import LEAST_SEEN, NEARLY_ALL
from urtplan.simulation.compare_timetables import Balance
from urtplan.simulation.judge_a_change import Objection, Reason, Verdict
from urtplan.simulation.observed_days import History
from urtplan.simulation.platform_simulation import Queue
from urtplan.simulation.sampled_days import is_certain

_LEAST_STEP = 0.1  # of the passenger-hours in a sentence


def judged_days(hub: Hub, days: int) -> str:
    """Like "250 sampled days" or "21 observed days"."""
    if is_certain(hub):
        return "the scheduled day alone"
    if hub.history is None:
        return count(days, "sampled day")
    if hub.scenario.arrivals.synthetic or "history" in hub.generated:
        return f"{count(days, 'day')} of a synthetic history"
    return count(days, "observed day")


def unlisted_trains(hub: Hub) -> str:
    """A sentence for a conclusion, if a history lacks trains that were then run on time."""
    if hub.history is None or not History(hub).is_partial:
        return ""
    return "Unlogged trains are assumed punctual."


def day_notes(hub: Hub) -> list[str]:
    """Sentences on how the days vary, what had to be assumed, and whether the timetable changed during a history."""
    if hub.history is None:
        return [_sampled_days_note(hub)]
    history = History(hub)
    learned, judged = history.learned, history.judged
    words = (
        f"The history's first {len(learned)} days ({learned[0]} to {learned[-1]}) are used to choose the timetable, "
        f"and the other {len(judged)} ({judged[0]} to {judged[-1]}) to test it."
    )
    if len(judged) < 20:
        words += f" With so few, a bad day means the worst of those {len(judged)}."
    if not history.has_counts:
        words += (
            " The history has no passenger counts, so each train brings its usual load, which understates crowding."
        )
    notes = [words, *history.notes]
    if history.is_partial:
        notes.append(
            f"{WARNING}The test days list only {history.listed_share:.0%} of the timetable's trains, as a log of late "
            "trains would. A train that a day does not list is taken to run on time. If it did not run, list it as "
            "cancelled."
        )
    elif len(history.unseen):
        times = some(map(clock, history.unseen.time_s), 3)
        notes.append(f"The history lacks {count(len(history.unseen), 'train')} ({times}), assumed to run on time.")
    if history.idle:
        notes.append(f"Left out {count(len(history.idle), 'date')} on which no train came ({some(history.idle, 3)}).")
    if history.new_share > 1 - LEAST_SEEN:
        notes.append(
            f"On the test days, {history.new_share:.0%} of trains are not in the timetable, which may have "
            "changed. To test one season, keep only its dates in the history."
        )
    elif history.listed_share + len(history.unseen) / len(hub.arrivals) < NEARLY_ALL and not history.is_partial:
        notes.append(
            f"The test days list only {history.listed_share:.0%} of the timetable's trains, and the others bring "
            "nobody. If those trains did run, add their rows, or the crowds are understated."
        )
    return notes


def _sampled_days_note(hub: Hub) -> str:
    options = hub.scenario.arrivals
    assumed = {value.key for value in hub.assumed}

    def mark(key: str) -> str:
        return " (assumed)" if key in assumed else ""

    if not hub.per_train:
        late = "no train is late (the arrivals are counts by period)"
    elif hub.delays_s is None:
        late = f"trains are {options.mean_delay_s:g} s late on average{mark('mean_delay_s')}"
    else:
        late = f"delays are drawn from {len(hub.delays_s):,} observed ones, with a mean of {hub.delays_s.mean():.0f} s"
    loads = f"passenger numbers vary by {options.load_cv:.0%}{mark('load_cv')}"
    share = f"the transfer share by {options.transfer_share_cv:.0%}{mark('transfer_share_cv')}"
    return f"On sampled days, {late}, {loads} and {share}."


def break_even(balance: Balance) -> str:
    """How many boardings at other stations would cancel a gain, as a clause that follows a claim of that gain."""
    if math.isinf(balance.break_even):
        return "and adds no waiting at other stations"
    rounded = float(f"{balance.break_even:.2g}")
    where = "other stations" if balance.services == 1 else "each service's other stations"
    return f"unless more than {number(rounded)} people an hour board at {where}"


def gain(verdict: Verdict, judged_on: str, riders: str = "Riders", in_full: bool = True) -> str:
    """What a change saves. A loss at other stations is taken off, but a gain by the `riders` there is counted apart."""
    balance = verdict.balance
    is_apart = balance.line_h >= _LEAST_STEP
    saved = balance.hub_h if is_apart else balance.net_h
    where = "over the whole line" if balance.line_h <= -_LEAST_STEP else "at the hub"
    words = f"Judged on {judged_on}, this {_saves(saved.mean)} {where}"
    if not in_full:
        return f"{words}."
    if saved.mean > 0 and saved.high - saved.low >= _LEAST_STEP:
        step = _known_to(saved.mean)
        low, high = _in_steps(saved.low, step, np.floor), _in_steps(saved.high, step, np.ceil)
        words += f" (95% interval, for the days' luck alone: {low} to {high})"
    return f"{words}. {riders} elsewhere save {roughly(balance.line_h)} passenger-hours." if is_apart else f"{words}."


def roughly(value: float) -> str:
    """A number in a sentence. Its inputs are estimates, so it has two significant digits, and at most one decimal."""
    return _in_steps(value, _known_to(value), np.round)


def _known_to(value: float) -> float:
    """The place of a number's second digit, like 10 for 634."""
    return 10 ** math.floor(math.log10(max(abs(value), 1))) / 10


def _in_steps(value: float, step: float, rounded: Callable[[float], float]) -> str:
    return number(step * rounded(value / step), digits=1 if step < 1 else 0)


def shared_platform_notes(verdict: Verdict) -> list[str]:
    """A note on what a change saves if riders take any train, where services share a platform."""
    if not verdict.if_shared:
        return []
    return [
        "Some services share a platform, and the saving quoted is for riders who wait for their own service. If they "
        f"board the first train of any service, the change {_saves(verdict.if_shared.net_h.mean)}."
    ]


def _saves(hours: float) -> str:
    return f"{'costs' if hours < 0 else 'saves'} about {roughly(abs(hours))} passenger-hours a day"


def platform_name(queue: Queue) -> str:
    """The services whose passengers make up the crowd on a queue's platform."""
    return listed(each.service.name for each in (queue, *queue.beside))


def bad_day(days: int) -> str:
    """What the 95th percentile of so many days is."""
    return "a bad day (1 in 20)" if days >= 20 else f"the worst of {count(days, 'test day')}"


def share(chance: float) -> str:
    """A percentage, with a decimal where it would otherwise look like none."""
    return f"{chance:.1%}" if 0 < chance < 0.01 else f"{chance:.0%}"


def during(times_s: Iterable[int], until_s: float = math.inf) -> str:
    """The clock hours of some times, like "during 07:00–09:00 and 17:00–18:00"."""
    starts_s = sorted({time_s // HOUR * HOUR for time_s in times_s})
    ends_s = [min(start_s + HOUR, until_s) for start_s in starts_s]
    return f"during {spans(starts_s, ends_s)}"


def at_the_gates(which_day: str, hours: pd.DataFrame) -> str:
    """A sentence on how many people to hold outside on a bad day, and in which of the `hours`. Empty if nobody."""
    to_staff = hours[hours.held_outside > 0]
    if to_staff.empty:
        return ""
    people = count(to_staff.held_outside.max(), "passenger")
    when = during(to_staff.start_s, until_s=60 * math.ceil(to_staff.end_s.max() / 60))
    return f"On {which_day}, hold up to {people} at the gates {when}."


def sentences(*parts: str) -> str:
    """The sentences that are not empty, as one text."""
    return " ".join(filter(None, parts))


def outside_notes(transfers: float, window: Window) -> list[str]:
    """A note on the transfers outside a window, if there are any."""
    if transfers < 0.5:
        return []
    return [f"{count(transfers, 'transfer')} who reach the platform outside {span(*window)} are not in these figures."]


def fault(objection: Objection) -> str:
    """An objection to a timetable, as words that follow its name, like "lengthens the waiting"."""
    hour = span(objection.hour_s, objection.hour_s + HOUR)
    faults = {
        Reason.NEW_CONFLICTS: f"has {count(objection.conflicts, 'new conflict')}",
        Reason.FEWER_TRAINS: f"runs fewer trains than today {during([objection.hour_s])}",
        Reason.MORE_OVERFLOW: "makes a platform overflow more",
        Reason.MORE_WAITING: "lengthens the waiting",
        Reason.MORE_WAITING_IF_SHARED: "lengthens the waiting of riders who board any service",
        Reason.ANOTHER_VEHICLE: "needs another vehicle",
        Reason.NEWLY_OVERFULL: f"lets a platform overflow too often in {hour}",
        Reason.SHORT_AGAIN: f"leaves too few places in {hour}",
        Reason.NO_CLEAR_GAIN: "brings no clear gain",
        Reason.SMALL_GAIN: f"would move {count(objection.moved, 'train')} {_for_a_trifle(objection.gain_s)}",
    }
    return faults[objection.reason]


def _for_a_trifle(gain_s: float) -> str:
    if round(gain_s, 1) <= 0:
        return "without shortening the mean wait at the hub"
    digits = 2 if round(gain_s, 1) == math.ceil(gain_s) else 1  # 4.97 s must not read as the 5 s that it misses
    return f"to shorten the mean wait at the hub by only {round(gain_s, digits):g} s"
