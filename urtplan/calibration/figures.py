"""The figure of `urt calibrate`."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from urtlib.display import figure_style as style
from urtlib.display.figure_style import BLUE, GREY, ORANGE

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_GATE_PERIODS_SHOWN = 36  # more cannot be told apart on a phone


def gate_counts(axes: Axes, periods: pd.DataFrame) -> None:
    """The counts and the forecasts in the busiest stretch of the last day."""
    date = periods.date.max()
    day = periods[periods.date == date]
    last = int(np.argmax(day.entries.rolling(_GATE_PERIODS_SHOWN, min_periods=1).sum()))
    first = max(last + 1 - _GATE_PERIODS_SHOWN, 0)
    shown = day.iloc[first : first + _GATE_PERIODS_SHOWN]
    widths_s = shown.end_s - shown.start_s
    middles_s = shown.start_s + widths_s / 2
    axes.bar(middles_s, shown.entries, widths_s, color=GREY, alpha=0.35, label="Counted at the gates")
    if shown.model.notna().any():
        axes.plot(middles_s, shown.model, color=BLUE, marker="o", markersize=3, label="Forecast from the trains")
    axes.plot(middles_s, shown.smooth, color=ORANGE, linestyle="--", label="Smooth curve that ignores the trains")
    style.clock_axis(axes, shown.start_s.min(), shown.end_s.max())
    style.count_axis(axes, "Entries a period")
    style.title(axes, date)
    style.legend(axes, 1)
