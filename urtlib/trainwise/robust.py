"""A timetable planned for late trains and uncertain loads.

While no train is full, waiting is linear in the arrival curve, so the timetable that is best for the mean curve is
best on average. Full trains break that, so a few candidates are tried on many days. This is a heuristic.
"""

from typing import NamedTuple

import numpy as np

from urtlib.core.hub import Hub
from urtlib.trainwise.days import days_to_learn_from, is_certain
from urtlib.trainwise.grid import Grid
from urtlib.trainwise.planning import ServiceTimetables
from urtlib.trainwise.queue import Queue
from urtlib.trainwise.sampling import estimate
from urtlib.trainwise.search import Search

_MARGINS = (0, 0.2)


class Schedule(NamedTuple):
    """Departure times and dwells, in seconds."""

    departures_s: np.ndarray
    dwells_s: np.ndarray


def with_margins(hub: Hub, planned: ServiceTimetables, seed: int) -> dict[str, Schedule]:
    """`even`, `best` and `robust`, each with dwells long enough for the busiest of the days used for choosing."""
    if is_certain(hub):
        best = Schedule(planned.best.departures_s, planned.best.dwells_s)
        return {"even": Schedule(planned.even.departures_s, planned.even.dwells_s), "best": best, "robust": best}
    service, trains = planned.service, len(planned.best.departures_s)
    days = days_to_learn_from(hub, service, planned.window, seed)
    even = Queue(days, service, planned.even.departures_s)
    fitted = Queue(days, service, planned.best.departures_s)
    candidates = []
    for margin in _MARGINS:
        search = Search(Grid(days, service, planned.search.grid.step_s, margin))
        candidates.append(Queue(days, service, search.solve(trains, prove=False)))
    queues = {"even": even, "best": fitted, "robust": _choose(even, fitted, candidates)}
    return {name: _with_margin(queue, planned) for name, queue in queues.items()}


def _choose(even: Queue, fitted: Queue, candidates: list[Queue]) -> Queue:
    """Leave the even headway only for a clear gain. Among clear gains, prefer the platform that overflows least."""
    winners = [queue for queue in candidates if _clearly_beats(queue, even) and _clearly_beats(queue, fitted)]
    if winners:
        return min(winners, key=lambda queue: (round(queue.overflows.mean(), 1), _cost(queue).mean()))
    better_than_even = [queue for queue in (fitted, *candidates) if _clearly_beats(queue, even)]
    return min(better_than_even, key=lambda queue: _cost(queue).mean(), default=even)


def _cost(queue: Queue) -> np.ndarray:
    return queue.wait_s + queue.line_wait_s


def _clearly_beats(queue: Queue, rival: Queue) -> bool:
    return estimate(_cost(queue) - _cost(rival)).high < 0


def _with_margin(sampled: Queue, planned: ServiceTimetables) -> Schedule:
    on_time = Queue(planned.curve, planned.service, sampled.departures_s)
    dwells_s = np.maximum(sampled.fitted_dwells(), on_time.fitted_dwells())
    return Schedule(sampled.departures_s, dwells_s.astype(int))
