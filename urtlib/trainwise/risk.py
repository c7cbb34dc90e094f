"""When a platform overflows, how many people must then wait outside it, and what more trains would change."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
import pandas as pd

from urtlib.core.capacity import NOBODY
from urtlib.core.clock import HOUR, Window, span
from urtlib.core.results import Result
from urtlib.core.words import count, number, spans
from urtlib.trainwise.demand import Curve
from urtlib.trainwise.planning import ServiceTimetables, evenly
from urtlib.trainwise.queue import Queue

BAD_DAY = 0.95  # the share of days that are no worse
_NUMBERS_TO_TRY = 8


def hour_edges_s(window: Window) -> np.ndarray:
    """The window's ends, and the whole hours between them."""
    whole_s = np.arange((window.start_s // HOUR + 1) * HOUR, window.end_s, HOUR)
    return np.concatenate([[window.start_s], whole_s, [window.end_s]])


def held_by_hour(queue: Queue) -> np.ndarray:
    """The most people beyond the platform's capacity, with a row a day and a column an hour.

    The crowd only grows between trains, so it is largest just before a departure, or as the hour ends.
    """
    ends_s = hour_edges_s(queue.curve.window)[1:]
    next_train = np.searchsorted(queue.times_s, ends_s)
    held = queue.curve.at(ends_s) - queue.before[:, next_train] - queue.platform[next_train]
    hours = np.searchsorted(ends_s, queue.times_s)
    at_departures = queue.waiting - queue.platform
    for hour in np.unique(hours):
        held[:, hour] = np.maximum(held[:, hour], at_departures[:, hours == hour].max(axis=1))
    return np.where(held > NOBODY, held, 0).astype(np.float32)


def _figures(held: np.ndarray) -> dict[str, np.ndarray]:
    """From a row a day: how often anyone is held outside, and how many on a bad day."""
    on_a_bad_day = np.quantile(held, BAD_DAY, axis=0, method="inverted_cdf")
    return {"chance_overflow": (held > 0).mean(axis=0), "held_outside": np.ceil(on_a_bad_day).astype(float)}


@dataclass(frozen=True, eq=False, repr=False)
class Risk(Result):
    """The crowding of one service's platform under one `timetable`.

    `chance_overflow` is the share of days on which it is ever over its capacity. `held_outside` is the most people
    who must wait outside at one time on a bad day: the 95th percentile. `hours` gives both from `start_s` to `end_s`.
    """

    name: str
    timetable: str
    chance_overflow: float
    held_outside: float
    hours: pd.DataFrame
    notes: tuple[str, ...] = ()

    @property
    def table(self) -> pd.DataFrame:
        """A row an hour."""
        return self.hours

    @property
    def to_staff(self) -> pd.DataFrame:
        """The `hours` in which, on a bad day, someone must be held outside."""
        return self.hours[self.hours.held_outside > 0]

    @property
    def summary(self) -> str:
        """How often the platform overflows, when to staff the gates, and for how many people."""
        if not self.chance_overflow:
            return f"The platform of {self.name} overflows on none of the judged days."
        words = f"The platform of {self.name} overflows on {_percent(self.chance_overflow)} of days"
        if not self.held_outside:
            return f"{words}."
        worst = self.hours.sort_values(["held_outside", "chance_overflow"], kind="stable").iloc[-1]
        words += f". On a bad day (1 in 20), up to {count(self.held_outside, 'passenger')} must be held outside"
        if self.to_staff.empty:
            return f"{words}, at no regular hour; {span(worst.start_s, worst.end_s)} is the likeliest."
        when = spans(self.to_staff.start_s, self.to_staff.end_s)
        if len(self.to_staff) == 1:
            return f"{words}: staff the gates {when}."
        return f"{words}: staff the gates {when}, and above all {span(worst.start_s, worst.end_s)}."

    def content(self) -> dict[str, object]:
        return {"chance_overflow": self.chance_overflow, "held_outside": self.held_outside, "by_hour": self.hours}


def _percent(share: float) -> str:
    return "under 1%" if share < 0.01 else f"{share:.0%}"


def risk_of(name: str, timetable: str, held: np.ndarray, window: Window, notes: tuple[str, ...]) -> Risk:
    """The risk, from `held_by_hour` on many days."""
    edges_s = hour_edges_s(window)
    hours = pd.DataFrame({"start_s": edges_s[:-1], "end_s": edges_s[1:], **_figures(held)})
    whole_day = _figures(held.max(axis=1))
    return Risk(name, timetable, float(whole_day["chance_overflow"]), float(whole_day["held_outside"]), hours, notes)


def risk_with_more_trains(planned: ServiceTimetables, days: Iterable[Curve]) -> pd.DataFrame:
    """The risk with the plan's number of `trains` and with more, up to all that fit: evenly, at the longest dwell."""
    fewest = len(planned.even.departures_s)
    _, most = planned.search.grid.train_range or (fewest, fewest)
    numbers = np.unique(np.geomspace(fewest, most, _NUMBERS_TO_TRY).round().astype(int))
    batches = []
    for curve in days:
        queues = (Queue(curve, planned.service, evenly(planned.window, trains)) for trains in numbers)
        batches.append(np.column_stack([held_by_hour(queue).max(axis=1) for queue in queues]))
    return pd.DataFrame({"trains": numbers, **_figures(np.vstack(batches))})


def more_trains_in_words(risks: pd.DataFrame) -> str:
    """A sentence on a table from `by_trains`."""
    safe = risks[risks.held_outside == 0]
    if safe.empty:
        most = risks.iloc[-1]
        return f"With {count(most.trains, 'train')}, the most that fit, it would still be {number(most.held_outside)}."
    return f"With {count(safe.trains.iloc[0], 'evenly spaced train')} at the longest dwell, it would be none."
