"""Retiming: one cut against HiGHS, real feeds from end to end, growth, and South Station with its riders elsewhere."""

import tempfile
from collections.abc import Sequence
from dataclasses import replace
from itertools import product
from pathlib import Path

import numpy as np
import pandas as pd

import urtlib
import urtplan
from benchmarks.cases import alone, helsinki, new_york, samples, south_station, timed
from tests import retiming_peer
from urthub.model import Hub
from urtplan.retiming.costs_and_constraints import Platform, Problem, Request, problems_of
from urtplan.retiming.minimum_cut import STAYS, Rules
from urtplan.retiming.search import solve
from urtplan.simulation.compare_timetables import Balance

DEFAULTS = Request()


def waiting_h(problem: Problem, shifts: np.ndarray) -> float:
    return sum(each.weight * each.wait_s(shifts).item() for each in problem.weighed) / 3600


def repeated(problem: Problem, times: int) -> Problem:
    """So many copies of a problem's services in one cut, each with trips of its own."""

    def renumbered(trips: np.ndarray, copy: int) -> np.ndarray:
        return np.where(trips == STAYS, STAYS, trips + copy * problem.movable)

    def copies(platforms: Sequence[Platform]) -> list[Platform]:
        made = []
        for copy, each in product(range(times), platforms):
            made.append(Platform(each.service, each.today_s, renumbered(each.trips, copy), each.expected, DEFAULTS))
            made[-1].weight = each.weight
        return made

    trips, first, second = (
        np.concatenate([renumbered(numbers, copy) for copy in range(times)])
        for numbers in (problem.trips, problem.rules.first, problem.rules.second)
    )
    rules = Rules(first, second, np.tile(problem.rules.slack, times))
    shared = tuple(copies(problem.shared))
    return problem._replace(platforms=copies(problem.platforms), shared=shared, trips=trips, rules=rules)


def feed_to_feed(scenario: Path) -> str:
    result = urtplan.retime(scenario, output=scenario.parent / "retimed")
    return f"{len(result.services)} services, {len(result.shifts):,} trips"


def red_line_riders_per_hour(folder: Path) -> float:
    """Northbound boardings in the two hours of the morning peak, at every stop but South Station."""
    loads = pd.read_csv(folder / "tables/red_line_weekday.csv")
    elsewhere = loads.query("dir_id == 'NB' and time_period_name == 'AM_PEAK' and stop_name != 'South Station'")
    return elsewhere.average_ons.sum() / 2


def south_station_rows(folder: Path) -> list[str]:
    """Markdown rows: each timetable's gain on an even headway, with the Red Line's real riders elsewhere."""
    blind, request = south_station(folder)
    riders = red_line_riders_per_hour(folder)
    hub: Hub = blind.varied("line_riders_per_hour", lambda _: riders)
    stressed = {"ignored": urtplan.stress(blind, **request), "counted": urtplan.stress(hub, **request)}

    rows = []
    for how, stress in stressed.items():
        (service,) = stress.services
        balances = {"Fitted to the schedule": service.planned.balance, "Fitted to late trains": service.balance()}
        for name, balance in balances.items():
            rows.append(_markdown(name, how, replace(balance, lost_s=riders * balance.lost_per_rider_s)))
    retimed = urtplan.retime(hub, start=request["start"], end=request["end"])
    return [*rows, _markdown("Retimed", "counted", retimed.balance)]


def _markdown(name: str, other_stations: str, balance: Balance) -> str:
    hours = [f"{value:.1f}".replace("-", "−") for value in (balance.hub_h.mean, balance.line_h, balance.net_h.mean)]
    return f"| {name} | {other_stations} | {' | '.join(hours)} | {balance.break_even:,.0f} |"


if __name__ == "__main__":
    print(f"South Station, with {red_line_riders_per_hour(samples()):,.0f} boardings an hour at other stations:")
    print(*south_station_rows(samples()), sep="\n")
    with tempfile.TemporaryDirectory() as folder:
        scenario = helsinki(samples(), Path(folder, "helsinki"))
        (problem,) = problems_of(urtlib.load(scenario), DEFAULTS)
        ours_s, ours = timed(solve, problem, repeats=5)
        peer_s, peer = timed(retiming_peer.highs, problem)
        print(
            f"Helsinki, {problem.movable} trips free: {ours_s:.2f} s, HiGHS {peer_s:.1f} s, {peer_s / ours_s:.0f}x; "
            f"waiting {waiting_h(problem, ours.shifts):.4f} h, HiGHS {waiting_h(problem, peer):.4f} h"
        )
        large_s, _ = timed(solve, repeated(problem, 10), repeats=3)
        print(f"Ten times its trips: {large_s:.1f} s, {large_s / ours_s:.1f} times as long")
        print(f"retime on the loaded hub: {timed(urtplan.retime, urtlib.load(scenario))[0]:.2f} s")
        for name, path in ("Helsinki", scenario), ("New York", new_york(samples(), Path(folder, "new-york"))):
            seconds, peak, size = alone(feed_to_feed, path)
            print(f"{name} from feed to feed, {size}: {seconds:.1f} s and {peak:.0f} MB")
