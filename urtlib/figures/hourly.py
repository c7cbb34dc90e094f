"""The hourly model: its queue, its fitness, the GA, and the trade-off."""

from collections.abc import Mapping

import numpy as np
import pandas as pd
from matplotlib.axis import Axis
from matplotlib.colors import LogNorm
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, LogLocator, NullFormatter

from urtlib.core.scenario import Service
from urtlib.figures.style import (
    BLUE,
    GREY,
    LOOKS,
    ORANGE,
    RED,
    SKY,
    canvas,
    clock_axis,
    count_axis,
    legend,
    mark,
    title,
)
from urtlib.hourly.ga import Evolution, chromosome, gene_bits
from urtlib.hourly.model import Plan, ServicePlan, every_plan, excess, outcome, timetable
from urtlib.hourly.period import Period

_PLAIN = FuncFormatter(lambda value, _: f"{value:,g}")


def _plain_log(axis: Axis) -> None:
    low, high = axis.get_view_interval()
    marks = (1,) if high > 300 * low else (1, 2, 5) if high > 10 * low else (1, 1.5, 2, 3, 4, 6, 8)
    axis.set(
        major_locator=LogLocator(subs=marks),
        major_formatter=_PLAIN,
        minor_formatter=NullFormatter(),
    )


def queue(period: Period, service: Service, plan: ServicePlan) -> Figure:
    """People on the platform through the period."""
    figure, axes = canvas(height=3)
    trains = timetable(period, service, plan)
    times = [period.start_s, *np.repeat(trains.departure_s, 2)]
    people = [service.initial_queue, *trains[["waiting", "left_behind"]].to_numpy().ravel()]
    end = max(period.end_s, times[-1])
    times, people = [*times, end], [*people, people[-1] + period.rate(service) * (end - times[-1])]
    axes.fill_between(times, people, color=SKY, alpha=0.4, linewidth=0)
    axes.plot(times, people, color=BLUE, label="On the platform")
    if service.platform_capacity < 3 * max(people):
        axes.axhline(service.platform_capacity, color="black", linestyle="--", linewidth=1, label="Platform capacity")
    clock_axis(axes, period.start_s, end)
    count_axis(axes, "People waiting")
    title(axes, service.name)
    return legend(figure)


def landscape(period: Period, which: int, held: Plan, marks: Mapping[str, Plan]) -> Figure:
    """Fitness over one service's plans, with the other services held at a plan."""
    service, plans = period.services[which], every_plan(period, period.services[which])
    others = [
        outcome(period, other, plan.headway_s, plan.dwell_s)
        for other, plan in zip(period.services, held.services, strict=True)
        if other is not service
    ]
    fitness = (
        period.mismatch(plans.capacity + sum(o.capacity for o in others)) + plans.cost + sum(o.cost for o in others)
    )
    fitness = np.clip(fitness, 1e-3, 1e4)
    figure, axes = canvas(height=3.9)
    (left, right), (bottom, top) = service.headway_range_s, service.dwell_range_s
    box = (left - 0.5, right + 0.5, bottom - 0.5, top + 0.5)
    norm = LogNorm(fitness.min(), max(fitness.max(), 3 * fitness.min()))
    image = axes.imshow(fitness.T, extent=box, origin="lower", aspect="auto", cmap="cividis_r", norm=norm)
    _plain_log(figure.colorbar(image, label="Fitness (lower is better)").ax.yaxis)
    if (crowded := excess(service, plans, None) > 0).any() and min(crowded.shape) > 1:
        hatch = axes.contourf(plans.headway_s, plans.dwell_s, crowded, [0.5, 1.5], colors="none", hatches=["//"])
        hatch.set(edgecolor="white", linewidth=0)
        axes.fill([], [], facecolor=GREY, edgecolor="white", hatch="///", label="Platform overflows")
    for name, plan in marks.items():
        if np.isfinite((point := plan.services[which]).headway_s):
            look = LOOKS[name] | {"markersize": 9, "markeredgecolor": "white", "linestyle": "", "clip_on": False}
            axes.plot(point.headway_s, point.dwell_s, label=_label(name, point), zorder=5, **look)
    axes.use_sticky_edges = False
    axes.autoscale()
    axes.margins(0.02, 0.04)
    axes.grid(False)
    axes.set(xlabel="Headway (s)", ylabel="Dwell (s)")
    title(axes, service.name)
    return legend(figure, 2)


def _label(name: str, plan: ServicePlan) -> str:
    words = {"current": "Today", "best": "Optimum", "paper": "The paper's plan", "lean": "Lean plan"}[name]
    return f"{words}: {plan.headway_s:.0f} s / {plan.dwell_s:.0f} s" if plan.trains else f"{words}: no trains"


def genes(service: Service, headway_s: int, dwell_s: int) -> Figure:
    """A chromosome, bit by bit (Figure 6)."""
    figure, axes = canvas(height=1.1)
    bits, split = chromosome(service, headway_s, dwell_s), gene_bits(service)[0]
    cells = axes.bar(range(len(bits)), 1, 0.92, color=[SKY if n < split else ORANGE for n in range(len(bits))])
    axes.bar_label(cells, list(bits), label_type="center", fontsize=13)
    axes.text((split - 1) / 2, -0.2, f"Headway: {headway_s} s", ha="center", va="top")
    axes.text((split + len(bits) - 1) / 2, -0.2, f"Dwell: {dwell_s} s", ha="center", va="top")
    axes.set_axis_off()
    return figure


def convergence(evolution: Evolution, optimum: Plan) -> Figure:
    """Best and mean fitness by generation in the winning run (Figure 7), over the band of all runs' records."""
    figure, axes = canvas(height=3.4)
    best, mean = (np.clip(values, 1e-3, 1e4) for values in (evolution.best, evolution.mean))
    generations, records = np.arange(1, best.shape[1] + 1), np.minimum.accumulate(best, axis=1)
    band = {"color": SKY, "alpha": 0.5, "linewidth": 0, "label": "Best so far, all runs"}
    axes.fill_between(generations, records.min(axis=0), records.max(axis=0), **band)
    axes.plot(generations, mean[evolution.winner], "^", markersize=3, color=ORANGE, label="Generation's mean")
    axes.plot(generations, best[evolution.winner], "o", markersize=2.5, color=BLUE, label="Generation's best")
    axes.axhline(np.clip(optimum.fitness, 1e-3, 1e4), color="black", linestyle="--", linewidth=1, label="Exact optimum")
    lowest = min(best.min(), max(optimum.fitness, 1e-3))
    axes.set(ylim=(0.85 * lowest, 1.2 * mean.max()), yscale="log", xlabel="Generation", ylabel="Fitness (log scale)")
    _plain_log(axes.yaxis)
    return legend(figure, 2)


def timetables(period: Period, which: int, plans: Mapping[str, Plan]) -> Figure:
    """Each departure's load factor, and who it leaves behind, under two plans (Figures 8 and 9)."""
    service = period.services[which]
    figure, grid = canvas(2, len(plans), height=4.2, sharex=True, sharey="row")
    for (loads, left), (name, plan) in zip(grid.T, plans.items(), strict=True):
        trains = timetable(period, service, plan.services[which])
        width = min(plan.services[which].headway_s * 0.6, period.length_s / 25)
        loads.bar(trains.departure_s, 100 * trains.load_factor, width, color=LOOKS[name]["color"])
        left.bar(trains.departure_s, trains.left_behind, width, color=GREY)
        if not (trains.left_behind > 0.5).any():
            left.text(0.5, 0.5, "Nobody" if len(trains) else "No trains", transform=left.transAxes, ha="center")
        loads.set_title(_label(name, plan.services[which]))
        clock_axis(left, period.start_s, period.end_s + period.length_s / 30, "Departure", ticks=4.5)
    grid[0, 0].set(ylim=(0, 100 * service.max_load_factor), ylabel="Load factor (%)")
    count_axis(grid[1, 0], "Left behind")
    return figure


def tradeoff(period: Period, which: int, curve: pd.DataFrame, marks: Mapping[str, Plan]) -> Figure:
    """Mean wait against trains an hour, one point a headway."""
    figure, axes = canvas(height=3.6)
    hourly = 3600 / curve.headway_s
    for rows, look in (
        (curve.serves, {"color": BLUE, "label": "Serves everyone"}),
        (~curve.serves, {"color": RED, "linestyle": ":", "label": "Strands or overflows"}),
    ):
        if rows.any():
            axes.plot(hourly, curve.mean_wait_s.where(rows), **look)
    for name, plan in marks.items():
        point = plan.services[which]
        mark(axes, 3600 / point.headway_s, point.mean_wait_s, 1.5 * curve.mean_wait_s.max(), _label(name, point), name)
    axes.set_xlabel("Trains an hour")
    count_axis(axes, "Mean wait (s)")
    title(axes, period.services[which].name)
    return legend(figure, 3)


def readings(sweep: pd.DataFrame) -> Figure:
    """How many plans beat the paper's, over all readings of its equations."""
    figure, axes = canvas(height=2.8)
    axes.hist(sweep.better_plans, bins=np.arange(0, sweep.better_plans.max() + 200, 200), color=BLUE, rwidth=0.9)
    axes.set(xlabel="Plans with a lower fitness than the paper's optimum", xlim=(0, None))
    axes.xaxis.set_major_formatter(_PLAIN)
    count_axis(axes, "Readings")
    return figure
