"""What if the trains are later, the estimates wrong, or the crowds larger?"""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd

from urtlib.core.capacity import NOBODY
from urtlib.core.hub import Hub
from urtlib.trainwise.balance import between
from urtlib.trainwise.days import days_to_judge_on
from urtlib.trainwise.demand import arrival_curve
from urtlib.trainwise.planning import ServiceTimetables
from urtlib.trainwise.queue import Queue, Timetable
from urtlib.trainwise.robust import with_margins
from urtlib.trainwise.sampling import BATCH, JUDGING, estimate, sampled_days

INPUTS = {
    "transfer_share": 1,
    "flow_control": 1,
    "boarding_per_door_per_s": np.inf,
    "walk_s": np.inf,
    "load_on_arrival": np.inf,
}
"""The estimates to vary, and the most that each can be."""


def gain_by_delay(hub: Hub, planned: ServiceTimetables, mean_delays_s: Sequence[float], seed: int = 0) -> pd.DataFrame:
    """The mean wait that timing saves on an even headway: `mean_delay_s`, `timetable`, `gain_s` and `break_even`.

    Every timetable has a margin in its dwells, so only timing differs. `robust` is planned again for each delay.
    """
    rows = []
    for delay in mean_delays_s:
        late = replace(hub, delays_s=None, history=None).varied("mean_delay_s", partial(_instead, delay))
        days = next(sampled_days(late, planned.service, planned.window, BATCH, seed, JUDGING))
        schedules = with_margins(late, planned, seed)
        even = Queue(days, planned.service, *schedules["even"])
        for name in ("best", "robust"):
            timed = Queue(days, planned.service, *schedules[name])
            rows.append((delay, name, *estimate(even.mean_wait_s - timed.mean_wait_s), between(timed, even).break_even))
    return pd.DataFrame(
        rows, columns=["mean_delay_s", "timetable", "gain_s", "gain_s_low", "gain_s_high", "break_even"]
    )


def swings(hub: Hub, planned: ServiceTimetables, timetable: Timetable, by: float, seed: int = 0) -> pd.DataFrame:
    """The change in a timetable's mean wait (s) when each `input` is `lower` or `higher` by a share; largest first."""

    def wait(world: Hub) -> float:
        service = world.service(planned.name)
        days = next(days_to_judge_on(world, service, planned.window, BATCH, seed))
        return float(Queue(days, service, timetable.departures_s, timetable.dwells_s).mean_wait_s.mean())

    as_estimated = wait(hub)
    rows = []
    for key, most in INPUTS.items():
        lower = wait(hub.varied(key, partial(_scaled, 1 - by, most)))
        higher = wait(hub.varied(key, partial(_scaled, 1 + by, most)))
        rows.append({"input": key, "lower": lower - as_estimated, "higher": higher - as_estimated})
    table = pd.DataFrame(rows)
    largest_change = table[["lower", "higher"]].abs().max(axis=1)
    return table.iloc[np.argsort(-largest_change, kind="stable")].reset_index(drop=True)


def headroom(hub: Hub, planned: ServiceTimetables, departures_s: np.ndarray, dwells_s: np.ndarray | None) -> float:
    """The growth in transfers, as a share, at which some train first leaves someone behind on the scheduled day.

    It is negative if that happens already. Without dwells, each is the longest allowed.
    """
    queue = Queue(planned.curve, planned.service, departures_s, dwells_s)
    others_so_far = arrival_curve(hub, planned.service, planned.window, scale=0.0).at(departures_s)[0]
    transfers = np.diff(queue.arrived[0, :-1] - others_so_far, prepend=0)  # for each train
    others = np.diff(others_so_far, prepend=0)
    if (others > queue.places + NOBODY).any():
        return -1.0
    busy = transfers > NOBODY
    return float(np.min((queue.places - others)[busy] / transfers[busy], initial=np.inf)) - 1


def _instead(new: float, _: float) -> float:
    return new


def _scaled(factor: float, most: float, value: float) -> float:
    return min(value * factor, most)
