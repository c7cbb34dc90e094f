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
    """Passengers by period or by clock hour; trains, where nobody was counted. Several days give their mean."""
    periods = rows.rename(columns={"time_s": "start_s"})
    if (rows.time_s == rows.end_s).all():
        hour_s = rows.time_s // HOUR * HOUR
        periods = periods.assign(start_s=hour_s, end_s=hour_s + HOUR)
    totals = periods.groupby(["start_s", "end_s"], as_index=False).passengers.agg(["sum", "size"])
    counted = rows.passengers.notna().any()
    days = rows.date.nunique()
    _bars(axes, totals, totals["sum" if counted else "size"] / days, BLUE)
    label = "Arriving passengers" if counted else "Arriving trains"
    count_axis(axes, f"{label}, mean day" if days > 1 else label)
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
        axes.plot((periods.start_s + periods.end_s) / 2, periods.matching_degree, ".", color=GREY, markersize=2)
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
