"""The days on which a timetable is chosen, and the others on which it is judged: observed if there is a history."""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from urtlib.core.capacity import NOBODY
from urtlib.core.clock import Window, clock
from urtlib.core.hub import Hub
from urtlib.core.scenario import Service
from urtlib.core.words import count, number, some
from urtlib.trainwise.balance import Balance
from urtlib.trainwise.demand import Crowds, Curve, crowds, curve_of
from urtlib.trainwise.history import LEAST_SEEN, History
from urtlib.trainwise.sampling import BATCH, CHOOSING, JUDGING, draw_days, load_factors, sampled_days


def is_certain(hub: Hub) -> bool:
    """Whether every day is the scheduled one."""
    if hub.history is not None:
        return False
    options = hub.scenario.arrivals
    late = options.mean_delay_s if hub.delays_s is None else hub.delays_s.any()
    return not ((late and hub.per_train) or options.load_cv or options.transfer_share_cv)


def days_to_learn_from(hub: Hub, service: Service, window: Window, seed: int) -> Curve:
    """A batch of days. Where a history has no counts, its loads are sampled, so that dwells get their margin."""
    if hub.history is None:
        return next(sampled_days(hub, service, window, BATCH, seed, CHOOSING))
    history = History(hub)
    days = history.smoothed(service, BATCH)
    if not history.has_counts:
        days = days.changed(0.0, load_factors(hub, days.people.shape, *np.random.default_rng(seed).spawn(2)))
    return curve_of(days, service, window, hub.labels)


def expected_day(hub: Hub, service: Service, window: Window, seed: int) -> Curve:
    """The mean of the days to choose on, as one curve. Sampled loads would only average out, so none are drawn."""
    days = crowds(hub, service).changed(0.0, 1.0)
    if hub.history is not None:
        days = History(hub).smoothed(service, BATCH)
    elif (delays_s := draw_days(hub, seed, CHOOSING, 0).delays_s).any():
        days = days.changed(delays_s, 1.0)
    first_s, last_s, people = (part.reshape(1, -1) for part in days)
    return curve_of(Crowds(first_s, last_s, people / len(days.people)), service, window, hub.labels)


def days_to_judge_on(hub: Hub, service: Service, window: Window, days: int, seed: int) -> Iterator[Curve]:
    """In batches: so many sampled days, or all the later days of a history, as they happened."""
    if hub.history is None:
        yield from sampled_days(hub, service, window, days, seed, JUDGING)
    else:
        curve = common_days_to_judge_on(hub, service, window, seed)
        has_a_wait = curve.totals[:, -1] - curve.initial_queue > NOBODY  # a day without passengers has no mean wait
        if has_a_wait.any():
            curve = replace(curve, times_s=curve.times_s[has_a_wait], totals=curve.totals[has_a_wait])
        yield curve


def common_days_to_judge_on(hub: Hub, service: Service, window: Window, seed: int) -> Curve:
    """One batch of days to judge on, with none left out, so that several services can be added up day by day."""
    if hub.history is None:
        return next(sampled_days(hub, service, window, BATCH, seed, JUDGING))
    history = History(hub)
    return curve_of(history.crowds(service, history.judged), service, window, hub.labels)


def judged_days_in_words(hub: Hub, days: int) -> str:
    """Like "250 sampled days" or "21 observed days"."""
    if hub.history is None:
        return count(days, "sampled day")
    if hub.scenario.arrivals.synthetic or "history" in hub.generated:
        return f"{count(days, 'day')} of a synthetic history"
    return count(days, "observed day")


def notes_on_the_days(hub: Hub) -> list[str]:
    """Sentences on how the days vary, and which of that is assumed."""
    if hub.history is None:
        return [_uncertainty(hub)]
    history = History(hub)
    learned, judged = history.learned, history.judged
    words = (
        f"The history's first {len(learned)} days ({learned[0]} to {learned[-1]}) are learned from, and the other "
        f"{len(judged)} ({judged[0]} to {judged[-1]}) judge."
    )
    if not history.has_counts:
        words += " It has no counts, so each train is judged with its usual load, which understates crowding."
    return [words, *_history_notes(history)]


def _history_notes(history: History) -> list[str]:
    """What had to be assumed, and a warning if the timetable changed between the history's two halves."""
    notes = []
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


def _uncertainty(hub: Hub) -> str:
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


def break_even_in_words(balance: Balance) -> str:
    """The break-even, as words that follow "the gain"."""
    if math.isinf(balance.break_even):
        return "costs riders elsewhere nothing, as the gaps are no more uneven"
    rounded = float(f"{balance.break_even:.2g}")
    where = "the line" if balance.services == 1 else "each service"
    return f"is gone if {number(rounded)} an hour board elsewhere on {where}"


def balance_content(balance: Balance) -> dict[str, object]:
    """A balance's keys in the JSON."""
    return {
        **balance.hub_h.as_keys("hub_gain_h"),
        "line_gain_h": balance.line_h,
        **balance.net_h.as_keys("net_gain_h"),
        "break_even_riders_per_hour": balance.break_even,
    }
