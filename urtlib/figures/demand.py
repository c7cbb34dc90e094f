"""Who arrives, and how that matches the metro's capacity."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.container import BarContainer

from urtlib.core.clock import HOUR
from urtlib.figures.style import BLUE, GREY, ORANGE, RED, clock_axis, count_axis, legend
from urtlib.hourly.focus import Focus
from urtlib.hourly.matching import Matching


def arrivals(axes: Axes, rows: pd.DataFrame) -> None:
    """A line for each train, or a bar for each period. Several days are drawn on top of one another."""
    if rows.passengers.isna().all():
        trains = (rows.time_s // HOUR * HOUR).value_counts()
        axes.bar(trains.index + HOUR / 2, trains, 0.85 * HOUR, color=BLUE)
        count_axis(axes, "Arriving trains")
    elif (rows.time_s == rows.end_s).all():
        axes.vlines(rows.time_s, 0, rows.passengers, color=BLUE, linewidth=1)
        count_axis(axes, "Passengers on each train")
    else:
        _bars(axes, rows.rename(columns={"time_s": "start_s"}), rows.passengers, BLUE)
        count_axis(axes, "Arriving passengers")
    clock_axis(axes)


def in_focus(axes: Axes, focus: Focus) -> None:
    """The day's arrivals, with the period shaded."""
    arrivals(axes, focus.day.arrivals)
    axes.axvspan(focus.period.start_s, focus.period.end_s, color=ORANGE, alpha=0.3, zorder=0, label="The period")
    legend(axes)


def matching(axes: Axes, result: Matching) -> None:
    """The matching degree of each period or burst; for several days, how often each period falls short."""
    periods = result.periods
    if "burst" in periods:
        _degrees(axes, result.table, result.target)
    elif periods.date.nunique() > 1:
        _bars(axes, result.how_often, 100 * result.how_often.share_of_days, ORANGE)
        axes.set(ylim=(0, 100), ylabel="Days short (%)")
    else:
        _degrees(axes, periods, result.target)
    clock_axis(axes, periods.start_s.min(), periods.end_s.max())
    legend(axes, 3 if np.isfinite(periods.matching_degree).all() else 2)


def _degrees(axes: Axes, periods: pd.DataFrame, target: float) -> None:
    """A period with no capacity runs off the top."""
    finite = np.isfinite(periods.matching_degree)
    top = 1.12 * max([target, *periods.matching_degree[finite]])
    for rows, colour, hatch, label in (
        (periods[~periods.adjust], BLUE, "", "Enough"),
        (periods[periods.adjust & finite], RED, "//", "To adjust"),
        (periods[~finite], GREY, "xx", "No capacity"),
    ):
        if len(rows):
            _bars(axes, rows, rows.matching_degree.clip(upper=top), colour, hatch).set_label(label)
    axes.axhline(target, color="black", linestyle="--", linewidth=1, label=f"Target, {target:g}")
    axes.set(ylim=(0, top), ylabel="Matching degree")


def _bars(axes: Axes, periods: pd.DataFrame, heights: pd.Series, colour: str, hatch: str = "") -> BarContainer:
    middles_s = (periods.start_s + periods.end_s) / 2
    widths_s = 0.85 * (periods.end_s - periods.start_s)
    return axes.bar(middles_s, heights, widths_s, color=colour, hatch=hatch, edgecolor="white", linewidth=0)
