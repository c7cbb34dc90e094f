"""The hourly model: its queue, its fitness, the GA, and the trade-off."""

from collections.abc import Sequence
from itertools import cycle

import numpy as np
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.colors import LogNorm
from matplotlib.ticker import LogLocator, NullFormatter

from urtlib.core.clock import HOUR
from urtlib.figures.style import BLUE, GREY, LOOKS, PLAIN_NUMBERS, RED, SKY, clock_axis, count_axis, legend, title
from urtlib.hourly.focus import busiest_service
from urtlib.hourly.ga import Evolution
from urtlib.hourly.model import ServicePlan, all_plans
from urtlib.hourly.optimisation import Choice, Optimisation, worst_of
from urtlib.hourly.tradeoff import tradeoff_curve

_WORDS = {"current": "Today", "best": "Optimum", "lean": "Lean"}
_DRAWABLE = (1e-3, 1e4)  # a fitness may be zero or infinite, and a scale can show neither


def queues(axes: Axes, plans: Sequence[ServicePlan]) -> None:
    """People on each service's platform through the period."""
    period = plans[0].source
    for plan, line in zip(plans, cycle(["-", "--", ":", "-."])):
        service, trains = period.service(plan.name), plan.table
        # Each train is two points at one time: those who wait for it, and those whom it leaves.
        times_s = [period.start_s, *np.repeat(trains.departure_s, 2)]
        people = [service.initial_queue, *trains[["waiting", "left_behind"]].to_numpy().ravel()]
        if times_s[-1] < period.end_s:
            people.append(people[-1] + period.rate(service) * (period.end_s - times_s[-1]))
            times_s.append(period.end_s)
        axes.plot(times_s, people, linestyle=line, label=plan.name[:40] if len(plans) > 1 else None)
        if len(plans) == 1:
            axes.fill_between(times_s, people, color=SKY, alpha=0.4, linewidth=0)
            title(axes, plan.name)
            if service.platform_capacity < 3 * max(people):
                axes.axhline(service.platform_capacity, color="black", ls="--", lw=1, label="Platform capacity")
    axes.margins(x=0)
    clock_axis(axes)
    count_axis(axes, "People waiting")
    legend(axes, 1)


def landscape(axes: Axes, choice: Choice) -> None:
    """Fitness over the busiest service's plans, with any other services held at their best."""
    service = busiest_service(choice.source)
    plans = all_plans(choice.best, service.name).pivot(index="dwell_s", columns="headway_s")
    fitness = plans.fitness.clip(*_DRAWABLE).to_numpy()
    headways_s, dwells_s = plans.fitness.columns, plans.index
    box = (headways_s[0] - 0.5, headways_s[-1] + 0.5, dwells_s[0] - 0.5, dwells_s[-1] + 0.5)
    scale = LogNorm(fitness.min(), max(fitness.max(), 3 * fitness.min()))
    image = axes.imshow(fitness, extent=box, origin="lower", aspect="auto", cmap="cividis_r", norm=scale)
    _plain_log(axes.figure.colorbar(image, ax=axes, label="Fitness (lower is better)").ax.yaxis)

    for name in ("current", "best"):
        plan = choice.plans[name].service(service.name)
        if plan.trains:
            axes.plot(plan.headway_s, plan.dwell_s, ls="", ms=8, mec="white", label=_label(name, plan), **LOOKS[name])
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
    title(axes, service.name)
    legend(axes)


def convergence(axes: Axes, evolution: Evolution) -> None:
    """Each run's best fitness so far, by generation. Most is gained early, so the generations are on a log scale."""
    so_far = np.clip(evolution.best_so_far, *_DRAWABLE)
    generations = np.arange(1, so_far.shape[1] + 1)
    lines = axes.step(generations, so_far.T, where="post", color=SKY, linewidth=0.7)
    lines[0].set_label("Each run")
    axes.step(generations, np.median(so_far, axis=0), where="post", color=BLUE, linewidth=2, label="Median")
    axes.axhline(np.clip(evolution.optimum.fitness, *_DRAWABLE), color="black", ls="--", lw=1, label="Optimum")
    axes.set(xscale="log", xlabel="Generation (log scale)", ylabel="Best fitness so far")
    _plain_log(axes.xaxis)
    legend(axes, 3)


def trains_against_waiting(axes: Axes, optimisation: Optimisation) -> None:
    """Mean wait against trains an hour on the busiest service in the worst period, one point a headway."""
    axes.set(xlabel="Trains an hour", ylabel="Mean wait (s)")
    if not optimisation.periods:
        axes.text(0.5, 0.5, "Nothing needs adjusting", transform=axes.transAxes, ha="center")
        return
    choice = worst_of(optimisation.periods)
    service = busiest_service(choice.source)
    curve = tradeoff_curve(choice.source, service)
    for rows, colour, line, label in (
        (curve.serves, BLUE, "-", "Serves everyone"),
        (~curve.serves, RED, ":", "Strands or overflows"),
    ):
        if rows.any():
            axes.plot(HOUR / curve.headway_s, curve.mean_wait_s.where(rows), color=colour, ls=line, label=label)
    ceiling_s = 1.5 * curve.mean_wait_s.max()  # a plan far above the rest is drawn here, with its value
    for name, whole in choice.plans.items():
        plan = whole.service(service.name)
        point = HOUR / plan.headway_s, min(plan.mean_wait_s, ceiling_s)
        axes.plot(*point, linestyle="", label=_label(name, plan), **LOOKS[name])
        if plan.mean_wait_s > ceiling_s:
            axes.annotate(f"{plan.mean_wait_s:,.0f} s, off the scale", point, (10, -4), textcoords="offset points")
    count_axis(axes, "Mean wait (s)")
    title(axes, service.name)
    legend(axes)


def _label(name: str, plan: ServicePlan) -> str:
    runs = f"{plan.headway_s:.0f} / {plan.dwell_s:.0f} s" if plan.trains else "no trains"
    return f"{_WORDS[name]}, {runs}"


def _plain_log(axis: Axis) -> None:
    """Ticks like 0.2, 0.5 and 1, in place of powers of ten. The narrower the range, the more of them a decade."""
    low, high = axis.get_view_interval()
    if high > 1000 * low:
        marks: tuple[float, ...] = (1,)
    elif high > 10 * low:
        marks = (1, 2, 5)
    else:
        marks = (1, 1.5, 2, 3, 4, 6, 8)
    axis.set(major_locator=LogLocator(subs=marks), major_formatter=PLAIN_NUMBERS, minor_formatter=NullFormatter())
