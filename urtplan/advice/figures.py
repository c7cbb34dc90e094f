"""The figures of `urt answer`."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from urtlib.display import figure_style as style
from urtlib.display.figure_style import BLUE, GREY, RED
from urtplan.simulation.figures import HELD_OUTSIDE, named
from urtplan.simulation.platform_crowd import Crowd

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def crowd_today_and_advised(axes: Axes, name: str, before: Crowd, after: Crowd, added_s: pd.Series) -> None:
    """The people who wait as each train leaves, by time. A strip under the axis marks the added trains."""
    today, advised = (pd.Series(crowd.people.mean(axis=0), crowd.times_s) for crowd in (before, after))
    capacity = pd.Series(after.capacity, after.times_s)
    axes.plot(today, color=GREY, linewidth=1.2, label=named("current"))
    axes.plot(advised, color=BLUE, linewidth=1.2, label=named("advised"))
    top = max(today.max(), advised.max(), 1)
    if capacity.min() < 3 * top:
        axes.plot(capacity, color="black", linestyle="--", linewidth=1, label="Platform capacity")
    style.count_axis(axes, "People waiting,\nmean of the days")
    if len(added_s):
        level = -0.04 * axes.get_ylim()[1]
        axes.plot(added_s, np.full(len(added_s), level), "|", color=RED, markersize=6, label="Added train")
        axes.set_ylim(bottom=2 * level)
    axes.margins(x=0)
    style.clock_axis(axes)
    style.title(axes, name)
    style.legend(axes)


def risk_against_trains(axes: Axes, table: pd.DataFrame) -> None:
    """The worst hour's chance of overflow, and the people held outside, against the trains added."""
    if not table.extra_trains.any():
        axes.text(0.5, 0.5, "No train is added", transform=axes.transAxes, ha="center")
        axes.set_axis_off()
        return
    axes.plot(table.extra_trains, 100 * table.worst_hour_overflow, color=BLUE, label="Days with overflow (left axis)")
    axes.plot([], [], "--", color=RED, label="People held at the gates (right axis)")
    axes.set(xlabel="Trains added", ylabel="Days on which the\nworst hour overflows (%)", ylim=(0, 105))
    axes.locator_params(axis="x", integer=True)
    right = axes.twinx()
    right.plot(table.extra_trains, table.held_outside, "--", color=RED)
    right.spines["top"].set_visible(False)
    right.yaxis.set_major_formatter("{x:,.0f}")
    style.count_axis(right, HELD_OUTSIDE)
    style.legend(axes, 1)
