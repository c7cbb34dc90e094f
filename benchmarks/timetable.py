"""The timetable search: its gain on real timetables, its speed against HiGHS, and its growth."""

import numpy as np
from scipy import sparse
from scipy.optimize import Bounds, LinearConstraint, OptimizeResult, milp

import urtplan
from benchmarks.cases import Request, alone, hongqiao_2016, samples, south_station, timed
from tests.hubs import make_hub, random_trains
from urthub.model import Hub
from urtplan.timetables.departure_grid import Grid
from urtplan.timetables.timetable_search import Search

TIMED_OUT = 1  # the status with which `milp` stops at its time limit


def highs(grid: Grid, trains: int, left: float) -> OptimizeResult:
    """The time-indexed MILP: whether a train leaves at each step, and the queue after it. Minimises all waiting."""
    steps = len(grid.times_s) - 1
    shortest, longest = (int(seconds // grid.step_s) for seconds in (grid.shortest_s, grid.longest_s))
    one, none = sparse.eye(steps), sparse.csr_matrix((steps, steps))
    fall, newcomers = sparse.eye(steps, k=-1) - one, np.diff(grid.arrived)  # boarded = fall @ queue + newcomers

    def spans(length: int) -> sparse.spmatrix:
        runs = sparse.diags([1.0] * length, range(length), (steps - length + 1, steps))
        return sparse.hstack([runs, sparse.csr_matrix(runs.shape)])

    constraints = [
        LinearConstraint(sparse.hstack([none, fall]), lb=-newcomers),
        LinearConstraint(sparse.hstack([-grid.places[-1] * one, fall]), ub=-newcomers),
        LinearConstraint(spans(shortest), ub=1),
        LinearConstraint(spans(longest), lb=1),
        LinearConstraint(spans(steps), trains, trains),
    ]
    low, high = np.zeros(2 * steps), np.repeat([1, np.inf], steps)
    low[steps - 1], high[: shortest - 1], high[-1] = 1, 0, left + 1e-6
    cost = np.repeat([0.0, grid.step_s], steps)
    cost[-1] = 0
    result = milp(
        cost,
        constraints=constraints,
        integrality=np.repeat([1, 0], steps),
        bounds=Bounds(low, high),
        options={"time_limit": 60},
    )
    result.fun += grid.area[-1] - grid.arrived[:-1].sum() * grid.step_s  # waiting within each step
    return result


def plan(hub: Hub, request: Request) -> tuple[float, float]:
    planned = urtplan.plan(hub, **request).services[0]
    return planned.even.mean_wait_s, planned.best.mean_wait_s


def report(name: str, hub: Hub, request: Request) -> None:
    seconds, peak, (even, best) = alone(plan, hub, request)
    print(
        f"{name}: evenly spaced {even:.1f} s, fitted to the schedule {best:.1f} s; "
        f"took {seconds:.2f} s and {peak:.0f} MB"
    )


if __name__ == "__main__":
    day = {"start": "06:00", "end": "23:00", "trains": 153}
    for name, mainline, metro in ("A synthetic day", 1, 1), ("10x mainline trains", 10, 1), ("10x both", 10, 10):
        service = {"train_capacity": 700 / metro, "doors": 60, "headway_range_s": [120 // metro, 600 // metro]}
        trains = random_trains(0, 268 * mainline, 6 * 3600, 23 * 3600, 600 // mainline)
        report(name, make_hub(trains, {"walk_spread_s": 300}, [service]), day | {"trains": 153 * metro})
    report("hongqiao_2016", *hongqiao_2016())
    hub, request = south_station(samples())
    report("south_station", hub, request)
    report("south_station on a 1 s grid", hub, request | {"step": 1})
    hours = {"south_station": (hub, "08:00", "09:00"), "hongqiao_2016": (hongqiao_2016()[0], "18:00", "19:00")}
    for name, (hub, start, end) in hours.items():
        planned = urtplan.plan(hub, start=start, end=end, trains=10).services[0]
        ours_s, _ = timed(lambda p: Search(Grid(p.curve, p.service, 10)).solve(10), planned, repeats=9)
        peer_s, peer = timed(highs, planned.search.grid, 10, planned.best.left_behind)
        ratio = f"{peer_s / ours_s:,.0f} times"
        if peer.status == TIMED_OUT:  # HiGHS would have needed longer, so the ratio is only a lower bound
            ratio = f"over {ratio}"
        print(
            f"{name}, {start} to {end}: {ours_s * 1000:.1f} ms, HiGHS {peer_s:.1f} s with a gap of "
            f"{peer.mip_gap:.1%}, {ratio}; mean wait {planned.best.mean_wait_s:.2f} s, "
            f"HiGHS {peer.fun / planned.best.passengers:.2f} s"
        )
