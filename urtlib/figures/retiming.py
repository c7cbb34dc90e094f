"""Today's trips, and where a retiming moves them."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from urtlib.figures.style import BLUE, GREY, LOOKS, ORANGE, clock_axis, legend, name_rows, title
from urtlib.retiming.result import Retiming, ServiceRetiming

_TRAINS_SHOWN = 7


def time_and_distance(axes: Axes, service: ServiceRetiming) -> None:
    """The trains around the largest crowd, before and after. A band at the hub swells with the flow onto its platform.

    Without a feed the line is unknown, and each train is a short stroke that leaves the hub.
    """
    start_s, end_s = _busiest(service)
    paths = _strokes(service, (end_s - start_s) / 12) if service.paths is None else service.paths
    paths = paths[paths.train.isin(paths.train[paths.time_s.between(start_s, end_s)])]

    flow = service.flow[service.flow.time_s.between(start_s - 60, end_s + 60)]
    back_km, on_km = _covered_km(paths, service, start_s, end_s)
    length_km = on_km - back_km or 1
    swell = 0.1 * length_km * flow.people_a_minute / max(flow.people_a_minute.max(), 1)
    axes.fill_between(flow.time_s, -swell, swell, color=GREY, alpha=0.35, linewidth=0, label="reach the platform")
    for name, moved, dashes in ("current", 0, "--"), ("retimed", 1, "-"):
        for n, (_, path) in enumerate(paths.groupby("train")):
            times_s, label = path.time_s + moved * path.shift_s, "" if n else name
            axes.plot(times_s, path.km, dashes, color=LOOKS[name]["color"], linewidth=1.2, label=label)
    axes.set_ylim(min(back_km - length_km / 20, -length_km / 8), max(on_km + length_km / 20, length_km / 8))
    if service.paths is None:
        axes.set_yticks([0, 1], ["Hub", "Onward"])
    else:
        axes.set_ylabel("Distance past the hub (km)")
    clock_axis(axes, start_s, end_s)
    title(axes, service.name)
    legend(axes, 3)


def _busiest(service: ServiceRetiming) -> tuple[float, float]:
    """The span of a few trains around the greatest flow."""
    today_s = service.current.departures_s
    peak_s = service.flow.time_s[service.flow.people_a_minute.round(3).idxmax()]
    first = np.searchsorted(today_s, peak_s) - _TRAINS_SHOWN // 2
    shown_s = today_s[max(min(first, len(today_s) - _TRAINS_SHOWN), 0) :][:_TRAINS_SHOWN]
    margin_s = np.ptp(shown_s) / 12 + 30
    return shown_s[0] - margin_s, shown_s[-1] + margin_s


def _covered_km(paths: pd.DataFrame, service: ServiceRetiming, start_s: float, end_s: float) -> np.ndarray:
    """Where the middle train is at both ends of the span. More of a long line would only crowd the figure."""
    middle = (service.shifts.departure_s - (start_s + end_s) / 2).abs().idxmin()
    path = paths[paths.train == middle]
    return np.interp([start_s, end_s], path.time_s, path.km)


def _strokes(service: ServiceRetiming, length_s: float) -> pd.DataFrame:
    leaving = service.shifts.reset_index(names="train").assign(km=0, time_s=service.shifts.departure_s)
    return pd.concat([leaving, leaving.assign(km=1, time_s=leaving.time_s + length_s)])


def gains(axes: Axes, retiming: Retiming) -> None:
    """What each service saves at the hub and elsewhere, and a mark for the net gain with its interval."""
    table = retiming.gains.head(len(retiming.services))
    rows = np.arange(len(table))
    axes.barh(rows - 0.25, table.hub_gain_h, 0.24, color=BLUE, label="at the hub")
    axes.barh(rows, table.line_gain_h, 0.24, color=ORANGE, hatch="//", edgecolor="white", label="elsewhere")
    half_width = table.net_gain_h_high - table.net_gain_h
    axes.errorbar(table.net_gain_h, rows + 0.25, xerr=half_width.clip(lower=0), fmt="kD", markersize=4, label="net")
    axes.axvline(0, color="black", linewidth=0.8)
    axes.use_sticky_edges = False
    name_rows(axes, list(table.service))
    axes.set_xlabel("Passenger-hours saved a day")
    legend(axes, 3)
