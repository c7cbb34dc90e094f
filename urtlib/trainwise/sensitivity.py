"""What if the trains are later, the estimates wrong, or the crowds larger?"""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np
import pandas as pd

from urtlib.core.capacity import NOBODY
from urtlib.core.hub import Hub
from urtlib.trainwise.balance import compare
from urtlib.trainwise.days import days_to_judge_on
from urtlib.trainwise.demand import Curve, arrival_curve
from urtlib.trainwise.grid import Grid, evenly
from urtlib.trainwise.queue import Queue, Schedule
from urtlib.trainwise.robust import with_margins
from urtlib.trainwise.sampling import BATCH

_MOST_OF_INPUT = {  # the estimates that `swings` varies, and the most that each can be
    "transfer_share": 1,
    "flow_control": 1,
    "boarding_per_door_per_s": np.inf,
    "walk_s": np.inf,
    "load_on_arrival": np.inf,
}


def gain_with_delay(hub: Hub, even: Queue, best: Queue, step_s: int, mean_delay_s: float, seed: int) -> list[tuple]:
    """The rows of `ServiceStress.gain_by_delay` for one mean delay.

    Every timetable has a margin in its dwells, so only timing differs. `robust` is planned again for this delay.
    """
    late = replace(hub, delays_s=None, history=None).varied("mean_delay_s", lambda _: mean_delay_s)
    days = days_to_judge_on(late, best.service, best.curve.window, BATCH, seed)
    comparison = compare(days, best.service, with_margins(late, even, best, step_s, seed))
    rows = []
    for name in ("best", "robust"):
        break_even = comparison.balance(name, "even").break_even
        rows.append((mean_delay_s, name, *comparison.difference("even", name), break_even))
    return rows


def swings(hub: Hub, timetable: Queue, by: float, seed: int) -> pd.DataFrame:
    """The change in a timetable's mean wait (s) when each `input` is `lower` or `higher` by a share; largest first."""

    def wait_s(key: str, factor: float) -> float:
        varied = hub.varied(key, lambda value: min(value * factor, _MOST_OF_INPUT[key]))
        service = varied.service(timetable.service.name)
        days = days_to_judge_on(varied, service, timetable.curve.window, BATCH, seed)
        return compare(days, service, {key: timetable.schedule}, ["mean_wait_s"]).estimate(key).mean

    as_estimated_s = wait_s("walk_s", 1)
    rows = [(key, wait_s(key, 1 - by) - as_estimated_s, wait_s(key, 1 + by) - as_estimated_s) for key in _MOST_OF_INPUT]
    table = pd.DataFrame(rows, columns=["input", "lower", "higher"])
    largest_change = table[["lower", "higher"]].abs().max(axis=1)
    return table.iloc[np.argsort(-largest_change, kind="stable")].reset_index(drop=True)


def headroom(hub: Hub, queue: Queue) -> float:
    """The growth in transfers, as a share, at which some train first leaves someone behind on the scheduled day.

    It is negative if that happens already.
    """
    others_so_far = arrival_curve(hub, queue.service, queue.curve.window, scale=0.0).at(queue.departures_s)[0]
    transfers = np.diff(queue.arrived[0, :-1] - others_so_far, prepend=0)  # for each train
    others = np.diff(others_so_far, prepend=0)
    if (others > queue.places + NOBODY).any():
        return -1.0
    busy = transfers > NOBODY
    return float(np.min((queue.places - others)[busy] / transfers[busy], initial=np.inf)) - 1


def risk_with_more_trains(grid: Grid, fewest: int, days: Iterable[Curve]) -> pd.DataFrame:
    """The overflow with eight numbers of `trains`, up to the most that fit: evenly spaced, at the longest dwell."""
    _, most = grid.train_range or (fewest, fewest)
    numbers = np.unique(np.geomspace(fewest, most, 8).round().astype(int))
    schedules = {str(trains): Schedule(evenly(grid.window, trains)) for trains in numbers}
    comparison = compare(days, grid.service, schedules, measures=[], with_held=True)
    return pd.DataFrame({"trains": trains, **comparison.overflow(str(trains))} for trains in numbers)
