"""The figures of `urt retime`."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from urtlib.display import figure_style as style
from urtlib.display.figure_style import BLUE, GREY, ORANGE
from urtplan.simulation.figures import LOOKS, named

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_TRAINS_SHOWN = 7


def time_and_distance(
    axes: Axes, name: str, shifts: pd.DataFrame, paths: pd.DataFrame | None, flow: pd.DataFrame
) -> None:
    """The trains around the largest crowd, before and after. A band at the hub swells with the flow onto its platform.

    Without a feed the line is unknown, and each train is a short stroke that leaves the hub.
    """
    start_s, end_s = _around_the_peak_s(shifts.departure_s.unique(), flow)
    if paths is None:
        leaving = shifts.reset_index(names="train").assign(km=0, time_s=shifts.departure_s)
        paths = pd.concat([leaving, leaving.assign(km=1, time_s=leaving.time_s + (end_s - start_s) / 12)])
        axes.set_yticks([0, 1], ["Hub", "Onward"])
    else:
        axes.set_ylabel("Distance past the hub (km)")
    paths = paths[paths.train.isin(paths.train[paths.time_s.between(start_s, end_s)])]
    flow = flow[flow.time_s.between(start_s - 60, end_s + 60)]

    # Show as much of the line as the middle train covers in that time. More would only crowd the figure.
    middle = paths[paths.train == (shifts.departure_s - (start_s + end_s) / 2).abs().idxmin()]
    back_km, on_km = np.interp([start_s, end_s], middle.time_s, middle.km)
    length_km = on_km - back_km or 1
    swell = 0.1 * length_km * flow.people_a_minute / max(flow.people_a_minute.max(), 1)
    label = "People reaching the hub's platform"
    axes.fill_between(flow.time_s, -swell, swell, color=GREY, alpha=0.35, linewidth=0, label=label)
    for timetable, moved, dashes in ("current", 0, "--"), ("retimed", 1, "-"):
        for n, (_, path) in enumerate(paths.groupby("train")):
            times_s, label = path.time_s + moved * path.shift_s, "" if n else f"{named(timetable)} trains"
            axes.plot(times_s, path.km, dashes, color=LOOKS[timetable]["color"], linewidth=1.2, label=label)
    axes.set_ylim(min(back_km - length_km / 20, -length_km / 8), max(on_km + length_km / 20, length_km / 8))
    style.clock_axis(axes, start_s, end_s)
    style.title(axes, name)
    style.legend(axes, 1)


def _around_the_peak_s(today_s: np.ndarray, flow: pd.DataFrame) -> tuple[float, float]:
    """The span of a few trains around the greatest flow."""
    peak_s = flow.time_s[flow.people_a_minute.round(3).idxmax()]
    first = np.searchsorted(today_s, peak_s) - _TRAINS_SHOWN // 2
    shown_s = today_s[max(min(first, len(today_s) - _TRAINS_SHOWN), 0) :][:_TRAINS_SHOWN]
    margin_s = np.ptp(shown_s) / 12 + 30
    return shown_s[0] - margin_s, shown_s[-1] + margin_s


def gains(axes: Axes, table: pd.DataFrame) -> None:
    """What each service saves at the hub and elsewhere, and a mark for the net gain with its interval."""
    rows = np.arange(len(table))
    axes.barh(rows - 0.25, table.hub_gain_h, 0.24, color=BLUE, label="At the hub")
    axes.barh(rows, table.line_gain_h, 0.24, color=ORANGE, hatch="//", edgecolor="white", label="At other stations")
    half_width = (table.net_gain_h_high - table.net_gain_h).clip(lower=0)
    axes.errorbar(table.net_gain_h, rows + 0.25, xerr=half_width, fmt="kD", ms=4, label="In all, with 95% interval")
    axes.axvline(0, color="black", linewidth=0.8)
    axes.use_sticky_edges = False
    style.name_rows(axes, list(table.service))
    axes.set_xlabel("Passenger-hours saved a day")
    style.legend(axes, 1)
