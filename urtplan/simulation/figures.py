"""The figure of one timetable's platform, and how every figure marks and names a timetable."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from urtlib.display import figure_style as style
from urtlib.display.figure_style import BLUE, GREEN, ORANGE, RED, SKY, Look
from urtlib.display.labels import TIMETABLES

if TYPE_CHECKING:
    from matplotlib.axes import Axes

LOOKS: dict[str, Look] = {
    "current": {"color": RED, "marker": "s"},
    "even": {"color": ORANGE, "marker": "^"},
    "even_with_margin": {"color": SKY, "marker": "v"},
    "best": {"color": BLUE, "marker": "o"},
    "robust": {"color": GREEN, "marker": "D"},
    "retimed": {"color": BLUE, "marker": "o"},
}
HELD_OUTSIDE = "People held at the gates\non a bad day"


def named(timetable: str) -> str:
    """A timetable's name in a legend."""
    return TIMETABLES[timetable].capitalize()


def platform(axes: Axes, name: str, times_s: np.ndarray, waiting: np.ndarray, capacity: np.ndarray) -> None:
    """The people on a platform at each time, and its capacity then."""
    axes.fill_between(times_s, waiting, color=SKY, linewidth=0)
    if capacity.min() < 3 * waiting.max():
        axes.plot(times_s, capacity, color="black", linestyle="--", linewidth=1, label="Platform capacity")
    style.clock_axis(axes, times_s[0], times_s[-1])
    style.count_axis(axes, "People waiting")
    style.title(axes, name)
    style.legend(axes)
