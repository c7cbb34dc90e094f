"""Who arrives, what a train can take, and how the two match."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from urtlib.core.capacity import door_flow, places, room, through_doors
from urtlib.core.scenario import Service
from urtlib.figures.style import BLUE, GREEN, GREY, ORANGE, RED, SKY, canvas, clock_axis, count_axis, legend, title


def _bars(axes: Axes, periods: pd.DataFrame, heights: pd.Series, **look: Any) -> None:
    if len(periods):
        axes.bar((periods.start_s + periods.end_s) / 2, heights, 0.85 * (periods.end_s - periods.start_s), **look)


def by_period(periods: pd.DataFrame, arrivals: pd.DataFrame | None = None) -> Figure:
    """Passengers in each period (the paper's Figure 3) and, given a list of trains, their number (Figure 2)."""
    figure, axes = canvas(1 + (arrivals is not None), height=3 if arrivals is None else 4.2, sharex=True, squeeze=False)
    _bars(axes[0, 0], periods, periods.passengers, color=BLUE)
    count_axis(axes[0, 0], "Arriving passengers")
    if arrivals is not None:
        trains = np.searchsorted(arrivals.time_s, periods.end_s) - np.searchsorted(arrivals.time_s, periods.start_s)
        _bars(axes[1, 0], periods, trains, color=SKY)
        count_axis(axes[1, 0], "Arriving trains")
    clock_axis(axes[-1, 0], periods.start_s.min(), periods.end_s.max())
    return figure


def burst(trains: pd.DataFrame) -> Figure:
    """Each train of a burst as a bar. Trains that arrive together are stacked."""
    figure, axes = canvas(height=3)
    below = trains.groupby("time_s").passengers.cumsum() - trains.passengers
    bars = axes.bar(trains.time_s, trains.passengers, 44, bottom=below, color=SKY, edgecolor="white")
    axes.bar_label(bars, trains.train.str[:10], label_type="center", rotation=90, fontsize=8)
    clock_axis(axes, trains.time_s.min() - 60, trains.time_s.max() + 60)
    count_axis(axes, "Arriving passengers")
    return figure


def two_limits(service: Service) -> Figure:
    """Boarding second by second when room runs out first, and when time does (Figure 4)."""
    filling = room(service) / (door_flow(service) or np.inf)
    figure, pair = canvas(1, 2, height=2.9, sharey=True, sharex=True)
    for axes, words, part in zip(pair, ("A. Room runs out", "B. The doors close"), (1.3, 0.55), strict=True):
        seconds = np.linspace(0, service.door_time_s + part * (filling or 10), 200)
        axes.plot(seconds, np.minimum(through_doors(service, seconds), room(service)), color=BLUE, label="Boarded")
        axes.axhline(room(service), color=GREY, linestyle="--", label="Room on the train")
        axes.axvline(seconds[-1], color=RED, linestyle=":", label="End of the dwell")
        axes.set(title=words, xlabel="Time at the platform (s)")
    count_axis(pair[0], "Passengers")
    return legend(figure)


def places_by_dwell(service: Service) -> Figure:
    """Eq. 1 over the dwells allowed, before and after flow control."""
    figure, axes = canvas(height=3)
    low, high = min(service.dwell_range_s[0], service.dwell_s), max(service.dwell_range_s[1], service.dwell_s)
    dwells = np.linspace(low, high, 200)
    if service.flow_control:
        free = np.minimum(through_doors(service, dwells), room(service))
        axes.plot(dwells, free, color=GREY, linestyle="--", label="Before flow control")
    axes.plot(dwells, places(service, dwells), color=BLUE, label="Usable places")
    axes.plot(service.dwell_s, places(service, service.dwell_s), "s", color=RED, label="Today")
    axes.set_xlabel("Dwell (s)")
    count_axis(axes, "Places per train")
    title(axes, service.name)
    return legend(figure)


def degrees(periods: pd.DataFrame, target: float) -> Figure:
    """The matching degree of each period (Table 7). A period with no capacity runs off the top."""
    figure, axes = canvas(height=3)
    finite = np.isfinite(periods.matching_degree)
    top = 1.12 * max([target, *periods.matching_degree[finite]])
    for rows, look in (
        (~periods.adjust, {"color": BLUE, "label": "Enough capacity"}),
        (periods.adjust & finite, {"color": RED, "hatch": "//", "edgecolor": "white", "label": "To adjust"}),
        (~finite, {"color": "white", "hatch": "xx", "edgecolor": GREY, "label": "No capacity"}),
    ):
        _bars(axes, periods[rows], periods.matching_degree[rows].clip(upper=top), **look)
    axes.axhline(target, color="black", linestyle="--", linewidth=1, label=f"Target, {target:g}")
    axes.set(ylim=(0, top), ylabel="Matching degree")
    clock_axis(axes, periods.start_s.min(), periods.end_s.max())
    return legend(figure)


def before_and_after(periods: pd.DataFrame, capacity_after: pd.Series) -> Figure:
    """Capacity over demand, today and adjusted (Figure 1)."""
    figure, pair = canvas(2, height=4.2, sharex=True, sharey=True)
    times = periods[["start_s", "end_s"]].to_numpy().ravel()
    for axes, words, capacity, colour in (
        (pair[0], "Today", periods.capacity, RED),
        (pair[1], "Adjusted", capacity_after, GREEN),
    ):
        _bars(axes, periods, periods.demand, color=SKY, label="Transfer demand")
        axes.plot(times, np.repeat(capacity, 2), color=colour, label=f"Capacity, {words.lower()}")
        axes.set_title(words)
    for axes in pair:
        count_axis(axes, "Passengers")
    clock_axis(pair[1], times.min(), times.max())
    return legend(figure)


def how_often(table: pd.DataFrame) -> Figure:
    """The share of days on which each period falls short."""
    figure, axes = canvas(height=2.8)
    _bars(axes, table, 100 * table.share_of_days, color=ORANGE)
    axes.set(ylim=(0, 100), ylabel="Days short (%)")
    clock_axis(axes, table.start_s.min(), table.end_s.max())
    return figure
