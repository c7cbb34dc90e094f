"""When a platform overflows, how many people must then wait outside it, and what more trains would change."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

import pandas as pd

from urtlib.core.clock import span
from urtlib.core.results import Result
from urtlib.core.words import count, number, spans
from urtlib.figures import figures

if TYPE_CHECKING:
    from matplotlib.axes import Axes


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

    def _draw(self, axes: "Axes") -> None:
        figures.held_outside(axes, self.name, self.hours)


def _percent(share: float) -> str:
    return "under 1%" if share < 0.01 else f"{share:.0%}"


def more_trains_in_words(risks: pd.DataFrame) -> str:
    """A sentence on a table from `by_trains`."""
    safe = risks[risks.held_outside == 0]
    if safe.empty:
        most = risks.iloc[-1]
        return f"With {count(most.trains, 'train')}, the most that fit, it would still be {number(most.held_outside)}."
    return f"With {count(safe.trains.iloc[0], 'evenly spaced train')} at the longest dwell, it would be none."
