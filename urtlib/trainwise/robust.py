"""A timetable planned for late trains and uncertain loads.

While no train is full, waiting is linear in the arrival curve, so the timetable that is best for the mean curve is
best on average. Full trains break that, so a few candidates are tried on sampled days. This is a heuristic.
"""

from typing import NamedTuple

import numpy as np

from urtlib.core.hub import Hub
from urtlib.trainwise.grid import Grid
from urtlib.trainwise.planning import ServiceTimetables
from urtlib.trainwise.queue import Queue
from urtlib.trainwise.sampling import BATCH, CHOOSING, estimate, is_certain, sampled_days
from urtlib.trainwise.search import Search

_MARGINS = (0, 0.2)


class Schedule(NamedTuple):
    """Departure times and dwells, in seconds."""

    departures_s: np.ndarray
    dwells_s: np.ndarray


def with_margins(hub: Hub, planned: ServiceTimetables, seed: int) -> dict[str, Schedule]:
    """`even`, `best` and `robust`, each with dwells long enough for the busiest of the days used for choosing."""
    if is_certain(hub):
        even, best = (Schedule(each.departures_s, each.dwells_s) for each in (planned.even, planned.best))
        return {"even": even, "best": best, "robust": best}
    service, grid = planned.service, planned.search.grid
    days = next(sampled_days(hub, service, planned.window, BATCH, seed, CHOOSING))
    times = [planned.even.departures_s, planned.best.departures_s]
    times += [Search(Grid(days, service, grid.step_s, margin)).solve(len(times[0]), prove=False) for margin in _MARGINS]
    queues = [Queue(days, service, each) for each in times]
    costs = [queue.wait_s + queue.riders_wait_s for queue in queues]

    # Leave the even headway only for a clear gain; among clear gains, prefer the platform that overflows least often.
    def beats(n: int, rivals: tuple[int, ...]) -> bool:
        return all(estimate(costs[n] - costs[rival]).high < 0 for rival in rivals)

    winners = [n for n in range(2, len(times)) if beats(n, (0, 1))]
    if winners:
        chosen = min(winners, key=lambda n: (round(queues[n].overflows.mean(), 1), costs[n].mean()))
    else:
        chosen = min([n for n in range(1, len(times)) if beats(n, (0,))] or [0], key=lambda n: costs[n].mean())

    def schedule(n: int) -> Schedule:
        on_time = Queue(planned.curve, service, times[n]).fitted_dwells()
        return Schedule(times[n], np.maximum(queues[n].fitted_dwells(), on_time).astype(int))

    return {"even": schedule(0), "best": schedule(1), "robust": schedule(chosen)}
