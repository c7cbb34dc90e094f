"""Gate counts against what the model expects."""

import numpy as np
from matplotlib.axes import Axes

from urtlib.figures.style import BLUE, GREY, ORANGE, clock_axis, count_axis, legend, title
from urtlib.gates.calibration import Calibration

_PERIODS = 36  # more cannot be told apart on a phone


def counts(axes: Axes, calibration: Calibration) -> None:
    """The busiest stretch of the last day, which is a judged one unless there is only one."""
    date = calibration.periods.date.max()
    day = calibration.periods[calibration.periods.date == date]
    last = int(np.argmax(day.entries.rolling(_PERIODS, min_periods=1).sum()))
    first = max(last + 1 - _PERIODS, 0)
    shown = day.iloc[first : first + _PERIODS]
    widths_s = shown.end_s - shown.start_s
    middles_s = shown.start_s + widths_s / 2
    axes.bar(middles_s, shown.entries, widths_s, color=GREY, alpha=0.35, label="counted")
    if shown.model.notna().any():
        axes.plot(middles_s, shown.model, color=BLUE, marker="o", markersize=3, label="model")
    axes.plot(middles_s, shown.smooth, color=ORANGE, linestyle="--", label="smooth")
    clock_axis(axes, shown.start_s.min(), shown.end_s.max())
    count_axis(axes, "Entries a period")
    title(axes, date)
    legend(axes, 3)
