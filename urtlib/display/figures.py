"""The figures of the hourly model and the ledger. A function draws tables and arrays on the axes that it is given."""

from __future__ import annotations

from collections.abc import Mapping
from itertools import cycle
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from urthub.model import HOUR
from urtlib.display import figure_style as style
from urtlib.display.figure_style import BLUE, GREEN, GREY, ORANGE, RED, SKY, Look
from urtlib.display.labels import plan_label

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_LOOKS: dict[str, Look] = {
    "current": {"color": RED, "marker": "s"},
    "best": {"color": BLUE, "marker": "o"},
    "lean": {"color": GREEN, "marker": "D"},
}
_SMALLEST = 1e-3  # a fitness may be zero, which a log scale cannot show


def arrivals(axes: Axes, rows: pd.DataFrame, shaded_s: tuple[int, int] | None = None) -> None:
    """Passengers by period or by clock hour, or trains if nobody was counted. Several days are shown as their mean."""
    periods = rows.rename(columns={"time_s": "start_s"})
    if (rows.time_s == rows.end_s).all():
        hour_s = rows.time_s // HOUR * HOUR
        periods = periods.assign(start_s=hour_s, end_s=hour_s + HOUR)
    totals = periods.groupby(["start_s", "end_s"], as_index=False).passengers.agg(["sum", "size"])
    counted = rows.passengers.notna().any()
    days = rows.date.nunique()
    _bars(axes, totals, totals["sum" if counted else "size"] / days, BLUE)
    label = "Arriving passengers" if counted else "Arriving trains"
    style.count_axis(axes, f"{label} (daily mean)" if days > 1 else label)
    style.clock_axis(axes)
    if shaded_s:
        axes.axvspan(*shaded_s, color=ORANGE, alpha=0.3, zorder=0, label="The period in focus")
        style.legend(axes)


def matching(axes: Axes, periods: pd.DataFrame, table: pd.DataFrame, target: float) -> None:
    """The matching degree of each period or burst; for several days, how often each period falls short."""
    if "burst" in periods:
        axes.plot((periods.start_s + periods.end_s) / 2, periods.matching_degree, ".", color=GREY, markersize=2)
        _degrees(axes, table, target)
    elif periods.date.nunique() > 1:
        _bars(axes, table, 100 * table.share_of_days, ORANGE)
        axes.set(ylim=(0, 100), ylabel="Days above the target (%)")
    else:
        _degrees(axes, periods, target)
    style.clock_axis(axes, periods.start_s.min(), periods.end_s.max())
    style.legend(axes)


def _degrees(axes: Axes, periods: pd.DataFrame, target: float) -> None:
    """A bar for each period's matching degree. The bar of a period with no capacity runs off the top."""
    finite = np.isfinite(periods.matching_degree)
    top = 1.12 * max([target, *periods.matching_degree[finite]])
    for rows, colour, hatch, label in (
        (periods[~periods.adjust], BLUE, "", "Within the target"),
        (periods[periods.adjust & finite], RED, "//", "Above the target"),
        (periods[~finite], GREY, "xx", "No capacity"),
    ):
        if len(rows):
            _bars(axes, rows, rows.matching_degree.clip(upper=top), colour, hatch, label)
    axes.axhline(target, color="black", linestyle="--", linewidth=1, label=f"Target of {target:g}")
    axes.set(ylim=(0, top), ylabel="Matching degree")


def _bars(axes: Axes, periods: pd.DataFrame, heights: pd.Series, colour: str, hatch: str = "", label: str = "") -> None:
    middles_s = (periods.start_s + periods.end_s) / 2
    widths_s = 0.85 * (periods.end_s - periods.start_s)
    axes.bar(middles_s, heights, widths_s, color=colour, hatch=hatch, edgecolor="white", linewidth=0, label=label)


def queues(axes: Axes, crowds: Mapping[str, pd.Series], platform_capacity: float) -> None:
    """The people on each service's platform, by time. The `platform_capacity` is drawn for a single service."""
    for (name, people), line in zip(crowds.items(), cycle(["-", "--", ":", "-."])):
        axes.plot(people.index, people, linestyle=line, label=name[:40] if len(crowds) > 1 else None)
        if len(crowds) == 1:
            axes.fill_between(people.index, people, color=SKY, alpha=0.4, linewidth=0)
            style.title(axes, name)
            if platform_capacity < 3 * people.max():
                axes.axhline(platform_capacity, color="black", ls="--", lw=1, label="Platform capacity")
    axes.margins(x=0)
    style.clock_axis(axes)
    style.count_axis(axes, "People waiting")
    style.legend(axes, 1)


def landscape(axes: Axes, name: str, every_plan: pd.DataFrame, marked: pd.DataFrame) -> None:
    """The fitness of all a service's plans, as from `urtlib.every_plan`. `marked` has a row for each named `plan`."""
    from matplotlib import colormaps, colors

    plans = every_plan.pivot(index="dwell_s", columns="headway_s")
    is_signed = (every_plan.fitness < 0).any()  # a user's own fitness may be
    fitness = np.maximum(_finite(plans.fitness.to_numpy()), -np.inf if is_signed else _SMALLEST)
    headways_s, dwells_s = plans.fitness.columns, plans.index
    box = (headways_s[0] - 0.5, headways_s[-1] + 0.5, dwells_s[0] - 0.5, dwells_s[-1] + 0.5)
    scale = None if is_signed else colors.LogNorm(fitness.min(), max(fitness.max(), 3 * fitness.min()))
    fitness[plans.fitness == np.inf] = np.nan  # which is drawn in black
    bands = colormaps["YlGnBu"].resampled(7).with_extremes(bad="black")
    image = axes.imshow(fitness, bands, scale, extent=box, origin="lower", aspect="auto", interpolation="none")
    colour_bar = axes.figure.colorbar(image, ax=axes, label="Fitness (lower is better)")
    if not is_signed:
        style.plain_log_ticks(colour_bar.ax.yaxis)

    for _, plan in marked[marked.trains > 0].iterrows():
        axes.plot(plan.headway_s, plan.dwell_s, ls="", ms=8, mec="white", label=_label(plan), **_LOOKS[plan.plan])
    overflows = ~plans.feasible.to_numpy()
    if overflows.any() and min(overflows.shape) > 1:
        stripes = axes.contourf(headways_s, dwells_s, overflows, [0.5, 1.5], colors="none", hatches=["//"])
        stripes.set(edgecolor="#999999", linewidth=0)
        axes.fill([], [], facecolor="white", edgecolor="#999999", hatch="///", label="Platform overflows")
    axes.use_sticky_edges = False
    axes.margins(0.03, 0.05)
    axes.grid(False)
    axes.set(xlabel="Headway (s)", ylabel="Dwell (s)")
    style.title(axes, name)
    style.legend(axes, 1)


def _finite(fitness: np.ndarray) -> np.ndarray:
    """An infinite fitness is drawn like the nearest one that is finite."""
    finite = fitness[np.isfinite(fitness)]
    return np.clip(fitness, finite.min(), finite.max()) if finite.size else np.ones_like(fitness)


def convergence(axes: Axes, best_so_far: np.ndarray, optimum: float | None) -> None:
    """Each run's best fitness so far, by generation. Most is gained early, so the generations are on a log scale."""
    so_far = _finite(best_so_far)
    generations = np.arange(1, so_far.shape[1] + 1)
    lines = axes.step(generations, so_far.T, where="post", color=SKY, linewidth=0.7)
    lines[0].set_label("Each run")
    axes.step(generations, np.median(so_far, axis=0), where="post", color=BLUE, linewidth=2, label="Median of the runs")
    if optimum is not None and np.isfinite(optimum):
        axes.axhline(optimum, color="black", ls="--", lw=1, label="Exact optimum")
    axes.set(xscale="log", xlabel="Generation (log scale)", ylabel="Best fitness so far")
    style.plain_log_ticks(axes.xaxis)
    style.legend(axes)


def trains_against_waiting(axes: Axes, name: str, curve: pd.DataFrame, marked: pd.DataFrame) -> None:
    """A service's mean wait against its trains an hour, a point a headway. `marked` is as for `landscape`."""
    axes.set(xlabel="Trains an hour", ylabel="Mean wait (s)")
    if curve.empty:
        axes.text(0.5, 0.5, "Nothing needs adjusting", transform=axes.transAxes, ha="center")
        return
    for rows, colour, line, label in (
        (curve.serves, BLUE, "-", "Plans that carry everyone"),
        (~curve.serves, RED, ":", "Plans that strand people or overflow"),
    ):
        if rows.any():
            axes.plot(HOUR / curve.headway_s, curve.mean_wait_s.where(rows), color=colour, ls=line, label=label)
    ceiling_s = 1.5 * curve.mean_wait_s.max()  # a plan far above the rest is drawn here, with its value
    for _, plan in marked.iterrows():
        point = HOUR / plan.headway_s, min(plan.mean_wait_s, ceiling_s)
        axes.plot(*point, linestyle="", label=_label(plan), **_LOOKS[plan.plan])
        if plan.mean_wait_s > ceiling_s:
            axes.annotate(f"{plan.mean_wait_s:,.0f} s, off the scale", point, (10, -4), textcoords="offset points")
    style.count_axis(axes, "Mean wait (s)")
    style.title(axes, name)
    style.legend(axes, 1)


def _label(plan: pd.Series) -> str:
    runs = f"headway {plan.headway_s:.0f} s, dwell {plan.dwell_s:.0f} s" if plan.trains else "no trains"
    return f"{plan_label(plan.plan, plan.is_optimum).capitalize()}: {runs}"


def verdicts(axes: Axes, counts: pd.DataFrame) -> None:
    """The number of claims, with a row for each kind of evidence and a column for each verdict."""
    looks = [(SKY, ""), (SKY, "////"), (ORANGE, "xxx"), ("white", "")]
    starts = counts.cumsum(axis=1) - counts
    for verdict, (colour, hatch) in zip(counts, looks, strict=True):
        numbers = counts[verdict]
        bars = axes.barh(range(len(counts)), numbers, 0.5, starts[verdict], color=colour, hatch=hatch)
        bars.set_label(verdict.capitalize())
        for bar, number in zip(bars, numbers, strict=True):
            bar.set(edgecolor=GREY, linewidth=0.5)
            if verdict != "not checkable":
                axes.text(bar.get_center()[0], bar.get_y(), str(number or ""), ha="center", va="bottom")
    # The last counts stand beside their bars: above two thin ones, 1 and 1 would read as 11.
    axes.bar_label(bars, counts["not checkable"], padding=3)
    axes.margins(x=0.1)
    style.name_rows(axes, list(counts.index))
    axes.set_xlabel("Claims in the paper")
    style.legend(axes)
