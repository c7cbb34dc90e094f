"""A timetable planned for late trains and uncertain loads.

While no train is full, waiting is linear in the arrival curve, so the timetable that is best for the mean curve is
best on average. Full trains break that, so a few candidates are tried on many days. This is a heuristic.
"""

import numpy as np

from urtlib.core.hub import Hub
from urtlib.trainwise.balance import Comparison, compare
from urtlib.trainwise.days import days_to_learn_from, is_certain
from urtlib.trainwise.grid import Grid
from urtlib.trainwise.queue import Queue, Schedule
from urtlib.trainwise.search import Search

_CANDIDATES = {"for the mean day": 0, "with room to spare": 0.2}  # the share of places and platform held back


def with_margins(hub: Hub, even: Queue, best: Queue, step_s: int, seed: int) -> dict[str, Schedule]:
    """From a plan's two timetables on the scheduled day: `even`, `best` and `robust`, with dwells for a busy day."""
    service, trains = best.service, len(best.departures_s)
    schedules = {"even": Schedule(even.departures_s), "best": Schedule(best.departures_s)}
    days, robust = best.curve, "best"
    if not is_certain(hub):
        days = days_to_learn_from(hub, service, best.curve.window, seed)
        for name, margin in _CANDIDATES.items():
            schedules[name] = Schedule(Search(Grid(days, service, step_s, margin)).solve(trains, prove=False))
        robust = _most_robust(compare([days], service, schedules, ["hub_wait_h", "chance_overflow"]))

    def with_margin(name: str) -> Schedule:
        """Each dwell is long enough for the scheduled day, and for the busiest of the days learned from."""
        departures_s = schedules[name].departures_s
        on_schedule_s, when_busy_s = (Queue(each, service, departures_s).fitted_dwells() for each in (best.curve, days))
        return Schedule(departures_s, np.maximum(on_schedule_s, when_busy_s).astype(int))

    return {"even": with_margin("even"), "best": with_margin("best"), "robust": with_margin(robust)}


def _most_robust(comparison: Comparison) -> str:
    """Leave the even headway only for a sure gain. Among sure gains, prefer the platform that overflows least."""

    def beats(name: str, rival: str) -> bool:
        return comparison.balance(name, rival).net_h.low > 0

    def waiting_h(name: str) -> float:
        return -comparison.balance(name, "even").net_h.mean

    def overflows(name: str) -> float:
        return np.round(comparison.estimate(name, "chance_overflow").mean, 1)

    if winners := [name for name in _CANDIDATES if beats(name, "even") and beats(name, "best")]:
        return min(winners, key=lambda name: (overflows(name), waiting_h(name)))
    better_than_even = [name for name in ("best", *_CANDIDATES) if beats(name, "even")]
    return min(better_than_even, key=waiting_h, default="even")
