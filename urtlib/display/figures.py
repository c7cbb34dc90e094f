"""Each result's figure. A function draws tables and arrays on the axes that it is given."""

from __future__ import annotations

from collections.abc import Mapping
from itertools import cycle
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from urthub.model import HOUR
from urtlib.display import figure_style as style
from urtlib.display.figure_style import BLUE, GREY, LOOKS, ORANGE, RED, SKY
from urtlib.display.labels import PLANS, TIMETABLES

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_DRAWABLE = (1e-3, 1e4)  # a fitness may be zero or infinite, and a log scale can show neither
_HELD_OUTSIDE = "People held at the gates\non a bad day"
_TRAINS_SHOWN = 7
_GATE_PERIODS_SHOWN = 36  # more cannot be told apart on a phone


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
    from matplotlib.colors import LogNorm

    plans = every_plan.pivot(index="dwell_s", columns="headway_s")
    fitness = plans.fitness.clip(*_DRAWABLE).to_numpy()
    headways_s, dwells_s = plans.fitness.columns, plans.index
    box = (headways_s[0] - 0.5, headways_s[-1] + 0.5, dwells_s[0] - 0.5, dwells_s[-1] + 0.5)
    scale = LogNorm(fitness.min(), max(fitness.max(), 3 * fitness.min()))
    image = axes.imshow(fitness, extent=box, origin="lower", aspect="auto", cmap="cividis_r", norm=scale)
    style.plain_log_ticks(axes.figure.colorbar(image, ax=axes, label="Fitness (lower is better)").ax.yaxis)

    for _, plan in marked[marked.trains > 0].iterrows():
        axes.plot(plan.headway_s, plan.dwell_s, ls="", ms=8, mec="white", label=_label(plan), **LOOKS[plan.plan])
    overflows = ~plans.feasible.to_numpy()
    if overflows.any() and min(overflows.shape) > 1:
        stripes = axes.contourf(headways_s, dwells_s, overflows, [0.5, 1.5], colors="none", hatches=["//"])
        stripes.set(edgecolor="white", linewidth=0)
        axes.fill([], [], facecolor=GREY, edgecolor="white", hatch="///", label="Platform overflows")
    axes.use_sticky_edges = False
    axes.autoscale()
    axes.margins(0.03, 0.05)
    axes.grid(False)
    axes.set(xlabel="Headway (s)", ylabel="Dwell (s)")
    style.title(axes, name)
    style.legend(axes, 1)


def convergence(axes: Axes, best_so_far: np.ndarray, optimum: float) -> None:
    """Each run's best fitness so far, by generation. Most is gained early, so the generations are on a log scale."""
    so_far = np.clip(best_so_far, *_DRAWABLE)
    generations = np.arange(1, so_far.shape[1] + 1)
    lines = axes.step(generations, so_far.T, where="post", color=SKY, linewidth=0.7)
    lines[0].set_label("Each run")
    axes.step(generations, np.median(so_far, axis=0), where="post", color=BLUE, linewidth=2, label="Median of the runs")
    axes.axhline(np.clip(optimum, *_DRAWABLE), color="black", ls="--", lw=1, label="Exact optimum")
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
        axes.plot(*point, linestyle="", label=_label(plan), **LOOKS[plan.plan])
        if plan.mean_wait_s > ceiling_s:
            axes.annotate(f"{plan.mean_wait_s:,.0f} s, off the scale", point, (10, -4), textcoords="offset points")
    style.count_axis(axes, "Mean wait (s)")
    style.title(axes, name)
    style.legend(axes, 1)


def _label(plan: pd.Series) -> str:
    runs = f"headway {plan.headway_s:.0f} s, dwell {plan.dwell_s:.0f} s" if plan.trains else "no trains"
    return f"{PLANS[plan.plan].capitalize()}: {runs}"


def platform(axes: Axes, name: str, times_s: np.ndarray, waiting: np.ndarray, capacity: np.ndarray) -> None:
    """The people on a platform at each time, and its capacity then."""
    axes.fill_between(times_s, waiting, color=SKY, linewidth=0)
    if capacity.min() < 3 * waiting.max():
        axes.plot(times_s, capacity, color="black", linestyle="--", linewidth=1, label="Platform capacity")
    style.clock_axis(axes, times_s[0], times_s[-1])
    style.count_axis(axes, "People waiting")
    style.title(axes, name)
    style.legend(axes)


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
        axes.barh(rows + offset, waits_s, 0.25, color=colour, hatch=hatch, edgecolor="white", label=_named(name))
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


def _named(timetable: str) -> str:
    return TIMETABLES[timetable].capitalize()


def spread(axes: Axes, waits_s: Mapping[str, pd.DataFrame]) -> None:
    """Each service's mean waits, with a row a day and a column a timetable.

    A single service has a line for each timetable. Of several services, each has two timetables side by side.
    """
    if len(waits_s) == 1:
        ((service, days),) = waits_s.items()
        for row, name in enumerate(days):
            _range_of_days(axes, row, days[name], name)
        style.name_rows(axes, [_named(name) for name in days])
        style.title(axes, service)
    else:
        labelled = set()
        for row, days in enumerate(waits_s.values()):
            for offset, name in (-0.15, days.columns[0]), (0.15, days.columns[-1]):
                _range_of_days(axes, row + offset, days[name], name, "" if name in labelled else _named(name))
                labelled.add(name)
        style.name_rows(axes, list(waits_s))
    axes.plot([], [], color=GREY, linewidth=2, label="Range of 9 days in 10")
    axes.set(xlim=(0, None), xlabel="A day's mean wait (s)")
    style.legend(axes, 1)


def _range_of_days(axes: Axes, row: float, waits_s: pd.Series, name: str, label: str = "") -> None:
    """A mark at the mean, and a line over nine days in ten."""
    axes.plot(waits_s.quantile([0.05, 0.95]), [row, row], color=LOOKS[name]["color"], linewidth=2)
    axes.plot(waits_s.mean(), row, linestyle="", markersize=6, label=label, **LOOKS[name])


def held_outside(axes: Axes, name: str, hours: pd.DataFrame) -> None:
    """A bar an hour for the people who must wait outside on a bad day. Over it stands the chance that anyone must."""
    widths_s = hours.end_s - hours.start_s
    bars = axes.bar(hours.start_s, hours.held_outside, widths_s, align="edge", color=RED, edgecolor="white")
    chances = [f"{chance:.0%}" if chance >= 0.005 else "" for chance in hours.chance_overflow]
    axes.bar_label(bars, chances, padding=2, rotation=90 if len(hours) > 8 else 0)
    axes.margins(y=0.25)
    style.clock_axis(axes, hours.start_s.min(), hours.end_s.max())
    style.count_axis(axes, _HELD_OUTSIDE)
    style.title(axes, name)
    bars.set_label("Over each bar: the chance of overflow")
    style.legend(axes)


def crowd_today_and_advised(
    axes: Axes, name: str, today: pd.Series, advised: pd.Series, capacity: pd.Series, added_s: pd.Series
) -> None:
    """The people who wait as each train leaves, by time. A strip under the axis marks the added trains."""
    axes.plot(today, color=GREY, linewidth=1.2, label=_named("current"))
    axes.plot(advised, color=BLUE, linewidth=1.2, label=_named("advised"))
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
    style.count_axis(right, _HELD_OUTSIDE)
    style.legend(axes, 1)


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
            times_s, label = path.time_s + moved * path.shift_s, "" if n else f"{_named(timetable)} trains"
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


def verdicts(axes: Axes, counts: pd.DataFrame) -> None:
    """The number of claims, with a row for each kind of evidence and a column for each verdict."""
    looks = [(SKY, ""), (SKY, "////"), (ORANGE, "...."), ("white", "")]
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
