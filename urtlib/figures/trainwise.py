"""The train-by-train model and its stress test."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes

from urtlib.core.clock import HOUR, Window
from urtlib.core.timeofday import in_force
from urtlib.figures.style import GREY, LOOKS, RED, SKY, clock_axis, count_axis, legend, name_rows, title
from urtlib.trainwise.demand import Curve
from urtlib.trainwise.planning import Planning, ServiceTimetables
from urtlib.trainwise.queue import Timetable
from urtlib.trainwise.risk import Risk
from urtlib.trainwise.stress import ServiceStress


def platform(axes: Axes, timetable: Timetable) -> None:
    """People on the platform through the window."""
    queue = timetable.source
    times_s, arrived, carried = queue.trace()
    axes.fill_between(times_s, arrived - carried, color=SKY, linewidth=0)
    capacity = in_force(queue.service, lambda now: now.platform_capacity, times_s)
    if capacity.min() < 3 * timetable.peak_platform:
        axes.plot(times_s, capacity, color="black", linestyle="--", linewidth=1, label="Platform capacity")
    clock_axis(axes, *queue.curve.window)
    count_axis(axes, "People waiting")
    title(axes, queue.service.name)


def connections(axes: Axes, planned: ServiceTimetables) -> None:
    """The flow onto the platform in the busiest hour, over the departures of each timetable."""
    hour = _busiest_hour(planned.curve)
    edges_s = np.linspace(*hour, 121)
    per_minute = np.diff(planned.curve.at(edges_s)[0]) / np.diff(edges_s) * 60
    axes.stairs(per_minute, edges_s, fill=True, color=GREY, alpha=0.45)
    top = max(per_minute.max(), 1)
    for row, (name, timetable) in enumerate(planned.timetables.items(), 1):
        level = np.full(len(timetable.departures_s), -0.1 * top * row)  # a strip of its own, under the axis
        axes.plot(timetable.departures_s, level, linestyle="", markersize=5, label=name, **LOOKS[name])
    axes.set_yticks([tick for tick in axes.get_yticks() if 0 <= tick <= top])
    axes.set(ylim=(-0.38 * top, 1.05 * top), ylabel="People a minute")
    clock_axis(axes, *hour)
    title(axes, planned.name)
    legend(axes, 3)


def _busiest_hour(curve: Curve) -> Window:
    start_s, end_s = curve.window
    starts_s = np.arange(start_s, max(end_s - HOUR, start_s) + 1, 900)
    busiest_s = int(starts_s[np.argmax(curve.at(starts_s + HOUR) - curve.at(starts_s))])
    return Window(busiest_s, min(busiest_s + HOUR, end_s))


def mean_waits(axes: Axes, planning: Planning) -> None:
    """Each service's mean wait under its three timetables, and a mark for what it is when trains are late."""
    rows = np.arange(len(planning.services))
    for name, offset, hatch in ("current", -0.27, "//"), ("even", 0, ".."), ("best", 0.27, ""):
        waits_s = [service.timetables[name].mean_wait_s for service in planning.services]
        colour = LOOKS[name]["color"]
        axes.barh(rows + offset, waits_s, 0.25, color=colour, hatch=hatch, edgecolor="white", label=name)
        late_s = [service.when_late.waits_s[name] for service in planning.services]
        axes.plot(late_s, rows + offset, "k|", markersize=9, label="when late" if name == "best" else "")
        for row, wait_s, when_late_s in zip(rows + offset, waits_s, late_s, strict=True):
            end = (max(wait_s, when_late_s), row)
            axes.annotate(
                f"{wait_s:,.0f} → {when_late_s:,.0f}", end, xytext=(4, 0), textcoords="offset points", va="center"
            )
    name_rows(axes, [service.name for service in planning.services])
    axes.set_xlabel("Mean wait (s)")
    axes.margins(x=0.5)
    axes.set_xlim(left=0)
    legend(axes)


def spread(axes: Axes, services: Sequence[ServiceStress]) -> None:
    """The daily mean waits: a mark at their mean, and a line over nine days in ten.

    One service has a row for each timetable. Of several, each has a row, for today's timetable and the advised one.
    """
    if len(services) == 1:
        (service,) = services
        for row, name in enumerate(service.days):
            _range(axes, row, service, name)
        name_rows(axes, [name.replace("_", " ") for name in service.days])
        title(axes, service.name)
    else:
        labelled = set()
        for row, service in enumerate(services):
            for offset, name in (-0.15, "current"), (0.15, service.advised):
                _range(axes, row + offset, service, name, label="" if name in labelled else name.replace("_", " "))
                labelled.add(name)
        name_rows(axes, [service.name for service in services])
        legend(axes)
    axes.set(xlim=(0, None), xlabel="A day's mean wait (s)")


def _range(axes: Axes, row: float, service: ServiceStress, name: str, label: str = "") -> None:
    waits_s = service.days[name].mean_wait_s
    axes.plot(waits_s.quantile([0.05, 0.95]), [row, row], color=LOOKS[name]["color"], linewidth=2)
    axes.plot(waits_s.mean(), row, linestyle="", markersize=6, label=label, **LOOKS[name])


def held_outside(axes: Axes, risk: Risk) -> None:
    """A bar an hour for the people who must wait outside on a bad day. Over it stands the chance that anyone must."""
    hours = risk.hours
    widths_s = hours.end_s - hours.start_s
    bars = axes.bar(hours.start_s, hours.held_outside, widths_s, align="edge", color=RED, edgecolor="white")
    chances = [f"{chance:.0%}" if chance >= 0.005 else "" for chance in hours.chance_overflow]
    axes.bar_label(bars, chances, padding=2, rotation=90 if len(hours) > 8 else 0)
    axes.margins(y=0.25)
    clock_axis(axes, hours.start_s.min(), hours.end_s.max())
    axes.set_xlabel("Time of day, and its chance of overflow")
    count_axis(axes, "Held outside on a bad day")
    title(axes, risk.name)
