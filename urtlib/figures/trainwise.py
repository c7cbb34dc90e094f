"""The train-by-train model and its stress test."""

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from urtlib.core.timeofday import in_force
from urtlib.figures.style import BLUE, GREY, LOOKS, ORANGE, SKY, canvas, clock_axis, count_axis, legend, mark, title
from urtlib.trainwise.demand import Window
from urtlib.trainwise.planning import ServiceTimetables
from urtlib.trainwise.queue import Queue
from urtlib.trainwise.stress import ServiceStress

_INPUTS = {
    "transfer_share": "Transfer share",
    "flow_control": "Flow control",
    "boarding_per_door_per_s": "Boarding rate",
    "walk_s": "Walk time",
    "load_on_arrival": "Load on arrival",
}


def _trace(planned: ServiceTimetables, name: str) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    timetable = planned.timetables[name]
    return Queue(planned.curve, planned.service, timetable.departures_s, timetable.dwells_s).trace()


def cumulative(planned: ServiceTimetables, zoom: Window) -> Figure:
    """Cumulative arrivals against boardings. The area between them is the waiting."""
    figure, pair = canvas(1, 2, height=3.5, sharey=True)
    for axes, name in zip(pair, ("even", "best"), strict=True):
        times, arrived, carried = _trace(planned, name)
        shown = np.union1d(times[(times > zoom.start_s) & (times < zoom.end_s)], zoom)
        base = np.interp(zoom.start_s, times, carried)
        arrived, carried = (np.interp(shown, times, values) - base for values in (arrived, carried))
        axes.fill_between(shown, carried, arrived, color=GREY, alpha=0.25, linewidth=0, label="Waiting")
        axes.plot(shown, arrived, color="black", linewidth=1, label="Reached the platform")
        axes.plot(shown, carried, color=LOOKS[name]["color"], label=f"Boarded, {name}")
        axes.set_title(name)
        clock_axis(axes, *zoom, ticks=4.5)
    count_axis(pair[0], "Passengers, cumulative")
    return legend(figure)


def platform(planned: ServiceTimetables) -> Figure:
    """People on the platform through the window, under each timetable."""
    figure, rows = canvas(3, height=5, sharex=True)
    for axes, name in zip(rows, planned.timetables, strict=True):
        times, arrived, carried = _trace(planned, name)
        axes.fill_between(times, arrived - carried, color=LOOKS[name]["color"], linewidth=0)
        limit = in_force(planned.service, lambda now: now.platform_capacity, times)
        if limit.min() < 3 * planned.even.peak_platform:
            axes.plot(times, limit, color="black", linestyle="--", linewidth=1, label="Platform capacity")
        axes.set_title(name)
        count_axis(axes, "People waiting")
    rows[2].set_ylim(rows[1].set_ylim(0, max(axes.get_ylim()[1] for axes in rows[1:])))
    clock_axis(rows[2], *planned.window)
    return legend(figure)


def connections(planned: ServiceTimetables, arrivals: pd.DataFrame, walk_s: float, zoom: Window) -> Figure:
    """Mainline arrivals, moved on by the walk, over the departures of each timetable."""
    figure, (top, bottom) = canvas(2, height=3.8, sharex=True, height_ratios=(3, 2))
    rows = arrivals.groupby(["time_s", "end_s"], as_index=False).passengers.sum()
    rows = rows[(rows.end_s + walk_s >= zoom.start_s) & (rows.time_s + walk_s <= zoom.end_s)]
    widths = np.maximum(rows.end_s - rows.time_s, (zoom.end_s - zoom.start_s) / 120)
    top.bar((rows.time_s + rows.end_s) / 2 + walk_s, rows.passengers, widths, color=GREY)
    count_axis(top, "Mainline passengers")
    for level, (name, timetable) in enumerate(planned.timetables.items()):
        bottom.plot(timetable.departures_s, np.full(len(timetable.departures_s), level), linestyle="", **LOOKS[name])
    bottom.set(yticks=range(3), yticklabels=planned.timetables, ylim=(2.6, -0.6))
    clock_axis(bottom, *zoom, "Time at the metro platform")
    title(top, planned.name)
    return figure


def tradeoff(planned: ServiceTimetables, table: pd.DataFrame) -> Figure:
    """Mean wait against the number of trains, with today's point."""
    figure, axes = canvas(height=3.4)
    for name, rows in table.groupby("timetable", sort=False):
        axes.plot(rows.trains, rows.mean_wait_s, label=name, **LOOKS[name])
    today = planned.current
    mark(axes, len(today.departures_s), today.mean_wait_s, 1.5 * table.mean_wait_s.max(), "current", "current")
    if fewest := planned.fewest_trains["first_train"]:
        axes.axvline(fewest, color=GREY, linestyle="--", linewidth=1, label="Fewest that can leave nobody behind")
    axes.xaxis.set_major_locator(MaxNLocator(integer=True))
    axes.set_xlabel("Trains in the window")
    count_axis(axes, "Mean wait (s)")
    title(axes, planned.name)
    return legend(figure)


def spread(stressed: ServiceStress) -> Figure:
    """The range of daily mean waits under each timetable."""
    figure, axes = canvas(height=2.8)
    for level, (name, days) in enumerate(stressed.days.items()):
        low, high = days.mean_wait_s.quantile([0.05, 0.95])
        axes.plot([low, high], [level, level], color=LOOKS[name]["color"], linewidth=2)
        axes.plot(days.mean_wait_s.mean(), level, markersize=7, **LOOKS[name])
    names = [name.replace("_", " ") for name in stressed.days]
    axes.set(yticks=range(len(names)), yticklabels=names, ylim=(len(names) - 0.5, -0.5), xlim=(0, None))
    axes.set_xlabel("A day's mean wait (s)")
    title(axes, stressed.name)
    return figure


def gain_by_delay(table: pd.DataFrame) -> Figure:
    """What timing saves, against how late trains run."""
    figure, axes = canvas(height=3.2)
    for name, rows in table.groupby("timetable"):
        minutes, colour = rows.mean_delay_s / 60, LOOKS[name]["color"]
        axes.fill_between(minutes, rows.gain_s_low, rows.gain_s_high, color=colour, alpha=0.2, linewidth=0)
        axes.plot(minutes, rows.gain_s, label=name, **LOOKS[name])
    axes.axhline(0, color="black", linewidth=1, label="even")
    axes.set(xlabel="Mean delay of mainline trains (min)", ylabel="Mean wait saved (s)")
    return legend(figure)


def swings(table: pd.DataFrame, by: float) -> Figure:
    """How far each input moves the mean wait."""
    figure, axes = canvas(height=3.1)
    levels = np.arange(len(table))
    for side, offset, look in ("lower", -0.2, {"color": SKY}), ("higher", 0.2, {"color": ORANGE, "hatch": "//"}):
        bars = axes.barh(levels + offset, table[side], 0.38, edgecolor="white", label=f"{by:.0%} {side}", **look)
        axes.bar_label(bars, [f"{change:+z,.1f}" for change in table[side]], padding=3, fontsize=8)
    axes.axvline(0, color=BLUE, linewidth=1)
    axes.use_sticky_edges = False
    axes.margins(x=0.15)
    axes.set(yticks=levels, yticklabels=table.input.map(_INPUTS), xlabel="Change in mean wait (s)")
    axes.invert_yaxis()
    axes.grid(False)
    return legend(figure)
