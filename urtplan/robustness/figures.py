"""The figures of `urt stress`."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING

import pandas as pd

from urtlib.display import figure_style as style
from urtlib.display.figure_style import GREY, RED
from urtplan.simulation.figures import HELD_OUTSIDE, LOOKS, named

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def spread(axes: Axes, waits_s: Mapping[str, pd.DataFrame]) -> None:
    """Each service's mean waits, with a row a day and a column a timetable.

    A single service has a line for each timetable. Of several services, each has two timetables side by side.
    """
    if len(waits_s) == 1:
        ((service, days),) = waits_s.items()
        for row, name in enumerate(days):
            _range_of_days(axes, row, days[name], name)
        style.name_rows(axes, [named(name) for name in days])
        style.title(axes, service)
    else:
        labelled = set()
        for row, days in enumerate(waits_s.values()):
            for offset, name in (-0.15, days.columns[0]), (0.15, days.columns[-1]):
                _range_of_days(axes, row + offset, days[name], name, "" if name in labelled else named(name))
                labelled.add(name)
        style.name_rows(axes, list(waits_s))
    axes.plot([], [], color=GREY, linewidth=2, label="Range of 9 days in 10")
    axes.set(xlim=(0, None), xlabel="A day's mean wait (s)")
    style.legend(axes, 1)


def _range_of_days(axes: Axes, row: float, waits_s: pd.Series, name: str, label: str = "") -> None:
    """A mark at the mean, and a line over nine days in ten."""
    axes.plot(waits_s.quantile([0.05, 0.95]), [row, row], color=LOOKS[name]["color"], linewidth=2)
    axes.plot(waits_s.mean(), row, linestyle="", markersize=6, label=label, **LOOKS[name])


def held_outside(axes: Axes, name: str, hours: pd.DataFrame) -> None:
    """A bar an hour for the people who must wait outside on a bad day. Over it stands the chance that anyone must."""
    widths_s = hours.end_s - hours.start_s
    bars = axes.bar(hours.start_s, hours.held_outside, widths_s, align="edge", color=RED, edgecolor="white")
    chances = [f"{chance:.0%}" if chance >= 0.005 else "" for chance in hours.chance_overflow]
    axes.bar_label(bars, chances, padding=2, rotation=90 if len(hours) > 8 else 0)
    axes.margins(y=0.25)
    style.clock_axis(axes, hours.start_s.min(), hours.end_s.max())
    style.count_axis(axes, HELD_OUTSIDE)
    style.title(axes, name)
    bars.set_label("Over each bar: the chance of overflow")
    style.legend(axes)
