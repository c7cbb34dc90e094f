"""Plan a timetable for late trains and uncertain loads, and see how it fares if the estimates are wrong.

While no train is full, waiting is linear in the arrival curve, so the timetable that is best for the mean curve is
best on average. Full trains break that, so a few candidates are tried on many days. This is a heuristic.
"""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np
import pandas as pd

from urthub.model import Hub
from urtlib.hourly.service_values import NOBODY
from urtplan.simulation.arrival_curve import arrival_curve
from urtplan.simulation.compare_timetables import Comparison, compare, compare_on_test_days
from urtplan.simulation.platform_simulation import Queue, Schedule
from urtplan.simulation.sampled_days import BATCH, days_to_judge_on, days_to_learn_from, is_certain
from urtplan.timetables.departure_grid import Grid, evenly
from urtplan.timetables.timetable_search import Search

_CANDIDATES = {"for the mean day": 0, "with room to spare": 0.2}  # the share of places and platform held back

_MOST_OF_INPUT = {  # the inputs that `swings` varies, and the most that each can be
    "transfer_share": 1,
    "flow_control": 1,
    "boarding_per_door_per_s": np.inf,
    "walk_s": np.inf,
    "load_on_arrival": np.inf,
}


def with_margins(hub: Hub, best: Queue, grid: Grid, seed: int) -> dict[str, Schedule]:
    """The `even`, `best` and `robust` timetables, with dwells for a busy day. `best` is given on the scheduled day."""
    service, trains = grid.service, len(best.departures_s)
    schedules = {"even": Schedule(evenly(grid.window, trains)), "best": Schedule(best.departures_s)}
    days, robust = best.curve, "best"
    if not is_certain(hub):
        days = days_to_learn_from(hub, service, best.curve.window, seed)
        for name, margin in _CANDIDATES.items():
            schedules[name] = Schedule(Search(Grid(days, service, grid.step_s, margin)).solve(trains, prove=False))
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


def gain_by_delay(hub: Hub, best: Queue, grid: Grid, delays_s: Iterable[float], seed: int) -> pd.DataFrame:
    """The mean wait that `best` and `robust` save on an even headway, for each mean delay.

    Every timetable has a margin in its dwells, so only timing differs. `robust` is planned again for each delay.
    """
    rows = []
    for delay_s in delays_s:
        late = replace(hub, delays_s=None, history=None).varied("mean_delay_s", lambda _: delay_s)  # noqa: B023 (it is used at once)
        days = days_to_judge_on(late, grid.service, grid.window, BATCH, seed)
        judged = compare(days, grid.service, with_margins(late, best, grid, seed))
        for name in ("best", "robust"):
            rows.append((delay_s, name, *judged.difference("even", name), judged.balance(name, "even").break_even))
    columns = ["mean_delay_s", "timetable", "gain_s", "gain_s_low", "gain_s_high", "break_even"]
    return pd.DataFrame(rows, columns=columns)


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


def risk_with_more_trains(hub: Hub, grid: Grid, even: Queue, days: int, seed: int) -> pd.DataFrame:
    """The overflow with eight numbers of `trains`, up to the most that fit: evenly spaced, at the longest dwell.

    The other services at the platform keep the trains that are `beside` the `even` timetable.
    """
    fewest = len(even.departures_s)
    _, most = grid.train_range or (fewest, fewest)
    numbers = np.unique(np.geomspace(fewest, most, 8).round().astype(int))
    queues = {str(n): Queue(even.curve, even.service, evenly(grid.window, n)).next_to(even.beside) for n in numbers}
    comparison = compare_on_test_days(hub, queues, days, seed, measures=[])
    return pd.DataFrame({"trains": trains, **comparison.overflow(str(trains))} for trains in numbers)


def to_propose(judged: Iterable[Comparison]) -> str:
    """The stress test's own timetable for a platform: `robust` if its timing pays on every service there."""
    timing_pays = all(each.clearly_gains("robust", "even_with_margin") for each in judged)
    return "robust" if timing_pays else "even_with_margin"
