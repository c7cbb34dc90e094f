"""The shifts against brute force, which knows only the rules as the manual states them; and against HiGHS."""

from dataclasses import replace
from itertools import pairwise, product

import numpy as np
import pytest

import urtlib
import urtplan
from benchmarks.cases import helsinki
from tests.hubs import CERTAIN, make_hub, random_trains
from tests.retiming_peer import highs
from urthub.model import clock
from urtplan.retiming.costs_and_constraints import Request, problems_of
from urtplan.retiming.minimum_cut import STAYS, Costs, Rules, best_shifts
from urtplan.retiming.search import solve

START = 8 * 3600
SPREAD_S, STEP_S, MAX_SHIFT_S = 90, 30, 60


def random_case(seed, trains, places):
    """A hub with listed departures. Some of its gaps are outside the headway range."""
    rng = np.random.default_rng(seed)
    today_s = START + np.cumsum([0, *rng.integers(100, 460, trains - 1)])
    service = {
        "headway_s": None,
        "departures": "metro.csv",
        "headway_range_s": [150, 420],
        "train_capacity": places,
        "doors": 1000,
        "other_passengers_per_s": float(rng.choice([0, 0.1])),
        "line_riders_per_hour": int(rng.choice([0, 300, 5000])),
        "cycle_s": [None, int(rng.integers(500, 1000))][seed % 2],
    }
    if seed % 3 == 0:  # from the minute of the third train
        later = {"line_riders_per_hour": int(rng.choice([0, 9000])), "train_capacity": places + 100}
        service["periods"] = [{"from": clock(today_s[2] // 60 * 60), "to": "20:00", **later}]
    crowds = random_trains(seed, trains, START + SPREAD_S, today_s[-1] - SPREAD_S, 400)
    hub = make_hub(crowds, CERTAIN | {"walk_spread_s": SPREAD_S}, [service])
    return replace(hub, departures={"Line 1": today_s})


def waiting_h(hub, departures_s):
    """The area between arrivals and boardings, second by second, and the wait elsewhere."""
    line, seconds = hub.services[0], np.arange(departures_s[0], departures_s[-1] + 1)
    crowds = hub.arrivals
    there = np.clip((seconds[:, None] - crowds.time_s.to_numpy()) / SPREAD_S + 0.5, 0, 1)
    arrived = there @ crowds.passengers.to_numpy() + line.other_passengers_per_s * (seconds - seconds[0])
    total_s, boarded = (arrived[:-1] + arrived[1:]).sum() / 2, 0
    starts_s = line.changes_s
    rates = np.array([line.at(time_s).line_riders_per_hour / 3600 for time_s in starts_s])
    for (before_s, now_s), today_s in zip(pairwise(departures_s), hub.departures["Line 1"][1:], strict=True):
        come_at_s = np.arange(before_s, now_s) + 0.5
        total_s += rates[np.searchsorted(starts_s, come_at_s) - 1] @ (now_s - come_at_s) - boarded * (now_s - before_s)
        boarded = min(arrived[now_s - seconds[0]], boarded + line.at(today_s).train_capacity)
    return total_s / 3600


def vehicles(departures_s, cycle_s):
    return max(sum(start_s <= time_s < start_s + cycle_s for time_s in departures_s) for start_s in departures_s)


def keeps_the_rules(hub, departures_s):
    line, today_s = hub.services[0], hub.departures["Line 1"]
    (shortest_s, longest_s), gaps_s, todays_gaps_s = line.headway_range_s, np.diff(departures_s), np.diff(today_s)
    in_range = (gaps_s >= np.minimum(shortest_s, todays_gaps_s)) & (gaps_s <= np.maximum(longest_s, todays_gaps_s))
    has_vehicles = not line.cycle_s or vehicles(departures_s, line.cycle_s) <= vehicles(today_s, line.cycle_s)
    return in_range.all() and has_vehicles


def brute_force_h(hub, charge_h=0):
    today_s = hub.departures["Line 1"]
    shifts_s = product(range(-MAX_SHIFT_S, MAX_SHIFT_S + 1, STEP_S), repeat=len(today_s) - 2)
    timetables = (today_s + np.array([0, *each, 0]) for each in shifts_s)
    allowed = (each for each in timetables if keeps_the_rules(hub, each))
    return min(waiting_h(hub, each) + charge_h * np.count_nonzero(each - today_s) for each in allowed)


def retimed_h(hub):
    """What `retime` leaves of the waiting, once its answer has passed the rules and its figures the count above."""
    result = urtplan.retime(hub, step=STEP_S, max_shift=MAX_SHIFT_S)
    (service,), shifts_s = result.services, result.shifts.shift_s.to_numpy()
    assert (shifts_s[[0, -1]] == 0).all()
    assert (shifts_s % STEP_S == 0).all()
    assert abs(shifts_s).max() <= MAX_SHIFT_S
    assert service.retimed.departures_s.tolist() == (hub.departures["Line 1"] + shifts_s).tolist()
    assert keeps_the_rules(hub, service.retimed.departures_s)
    for each in service.current, service.retimed:
        assert each.hub_wait_h + each.line_wait_h == pytest.approx(waiting_h(hub, each.departures_s))
        cycle_s = hub.services[0].cycle_s
        assert each.vehicles == (cycle_s and vehicles(each.departures_s, cycle_s))
    return waiting_h(hub, service.retimed.departures_s), result.gap


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(30))
def test_with_room_for_all_it_equals_brute_force(seed):
    hub = random_case(seed, 6, places=10_000)
    assert retimed_h(hub) == (pytest.approx(brute_force_h(hub)), 0)


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(10))
def test_with_a_charge_on_each_moved_trip_it_equals_brute_force(seed):
    hub, charge_h = random_case(seed, 6, places=10_000), 1 + seed % 3
    (problem,) = problems_of(hub, Request(max_shift_s=MAX_SHIFT_S, step_s=STEP_S))
    shifts = solve(problem, np.full(problem.movable, 3600.0 * charge_h)).shifts
    ours_h = waiting_h(hub, problem.platforms[0].departures_s(shifts)) + charge_h * np.count_nonzero(shifts)
    assert ours_h == pytest.approx(brute_force_h(hub, charge_h))


@pytest.mark.slow
def test_with_full_trains_the_gap_bounds_what_is_missed():
    gaps, missed = [], []
    for seed in range(30):
        hub = random_case(seed, 6, places=300)
        (ours_h, gap_h), best_h = retimed_h(hub), brute_force_h(hub)
        assert ours_h - gap_h - 1e-6 <= best_h <= ours_h + 1e-6
        gaps.append(gap_h)
        missed.append(ours_h / best_h - 1)
    assert np.count_nonzero(gaps) >= 20
    assert np.isclose(missed, 0).sum() >= 29


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(40))
def test_a_long_day_keeps_every_rule_and_is_never_worse(seed):
    hub = random_case(seed, 40, places=[150, 250, 400, 10_000][seed // 2 % 4])
    assert retimed_h(hub)[0] <= waiting_h(hub, hub.departures["Line 1"])


@pytest.mark.parametrize("scale", [1e-3, 1, 1e12])
@pytest.mark.parametrize("seed", range(8))
def test_the_cut_on_any_graph_and_at_any_scale(seed, scale):
    rng, trips, reach = np.random.default_rng(seed), 4, 2
    pairs = np.array([rng.choice([STAYS, *range(trips)], 2, replace=False) for _ in range(10)])
    joint = -rng.random((7, 5, 5)).cumsum(axis=1).cumsum(axis=2)
    tables = joint - joint.mean(axis=1, keepdims=True) - joint.mean(axis=2, keepdims=True) + rng.random((7, 5, 1)) * 5
    costs, rules = Costs(*pairs[:7].T, scale * tables), Rules(*pairs[7:].T, rng.integers(0, 3, 3))

    def cost(shifts):
        shifts = np.append(shifts, 0)
        if (shifts[rules.first] - shifts[rules.second] > rules.slack).any():
            return np.inf
        return tables[range(7), shifts[costs.first] + reach, shifts[costs.second] + reach].sum()

    least = min(map(cost, product(range(-reach, reach + 1), repeat=trips)))
    assert cost(best_shifts(trips, reach, costs, rules)) == pytest.approx(least, abs=1e-3 if scale < 1 else 1e-5)


def test_helsinkis_day_against_highs(samples, tmp_path):
    """The benchmark does the same in steps of 10 s, which takes HiGHS much longer."""
    (problem,) = problems_of(urtlib.load(helsinki(samples, tmp_path)), Request(step_s=30))
    ours, theirs = solve(problem).shifts, highs(problem)
    ours_s, theirs_s, today_s = (
        sum(platform.wait_s(shifts).item() for platform in problem.platforms) for shifts in (ours, theirs, 0 * ours)
    )
    assert len(problem.platforms) == 4
    assert ours_s == pytest.approx(theirs_s, abs=1)
    assert ours_s < today_s - 3600
