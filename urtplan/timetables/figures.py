"""The figures of `urt plan`."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from urtlib.display import figure_style as style
from urtlib.display.figure_style import GREY
from urtlib.display.labels import TIMETABLES
from urtplan.simulation.figures import LOOKS, named

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def connections(
    axes: Axes, name: str, edges_s: np.ndarray, per_minute: np.ndarray, departures: Mapping[str, np.ndarray]
) -> None:
    """The flow onto a platform between some times, over the departures (s) of each timetable."""
    axes.stairs(per_minute, edges_s, fill=True, color=GREY, alpha=0.45, label="People reaching the platform")
    top = max(per_minute.max(), 1)
    for row, (timetable, departures_s) in enumerate(departures.items(), 1):
        level = np.full(len(departures_s), -0.1 * top * row)  # a strip of its own, under the axis
        label = f"Departures: {TIMETABLES[timetable]}"
        axes.plot(departures_s, level, linestyle="", markersize=5, label=label, **LOOKS[timetable])
    axes.set_yticks([tick for tick in axes.get_yticks() if 0 <= tick <= top])
    axes.set(ylim=(-0.38 * top, 1.05 * top), ylabel="People a minute")
    style.clock_axis(axes, edges_s[0], edges_s[-1])
    style.title(axes, name)
    style.legend(axes, 1)


def mean_waits(axes: Axes, table: pd.DataFrame) -> None:
    """Each service's mean wait under its three timetables, and a mark for what it is when trains are late."""
    services = list(table.service.unique())
    rows = np.arange(len(services))
    for name, offset, hatch in ("current", -0.27, "//"), ("even", 0, ".."), ("best", 0.27, ""):
        waits_s, late_s = table.loc[table.timetable == name, ["mean_wait_s", "mean_wait_late_s"]].to_numpy().T
        colour = LOOKS[name]["color"]
        axes.barh(rows + offset, waits_s, 0.25, color=colour, hatch=hatch, edgecolor="white", label=named(name))
        axes.plot(late_s, rows + offset, "k|", markersize=9, label="With late trains" if name == "best" else "")
        for row, wait_s, when_late_s in zip(rows + offset, waits_s, late_s, strict=True):
            end = (max(wait_s, when_late_s), row)
            words = f"{wait_s:,.0f} → {when_late_s:,.0f}"
            axes.annotate(words, end, xytext=(4, 0), textcoords="offset points", va="center")
    style.name_rows(axes, services)
    axes.set_xlabel("Mean wait (s), punctual → late")
    axes.margins(x=0.5)
    axes.set_xlim(left=0)
    style.legend(axes)
