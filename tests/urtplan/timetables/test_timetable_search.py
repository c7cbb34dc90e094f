"""The search against brute force, which scores every timetable with a plain loop."""

from itertools import combinations, pairwise

import numpy as np
import pytest

import urtlib
import urtplan
from benchmarks.cases import hongqiao_2016, south_station
from tests.facts import figures
from tests.hubs import make_hub, random_trains
from urthub.model import clock
from urtplan.timetables import timetable_search

START = 8 * 3600


def random_case(seed):
    rng = np.random.default_rng(seed)
    step, trains = 60, int(rng.integers(3, 6))
    length = int(rng.integers(12, 17)) * step + int(rng.choice([0, 0, 25]))
    service = {
        "train_capacity": int(rng.choice([90, 150, 250, 500])),
        "platform_capacity": float(rng.choice([200, 260, 330, 420, 1e9])),
        "other_passengers_per_s": float(rng.choice([0, 0.1, 0.3])),
        "headway_range_s": [int(rng.choice([60, 100, 120])), int(rng.choice([360, 420, 600]))],
        "line_riders_per_hour": int(rng.choice([0, 0, 400, 20_000])),
        "initial_queue": int(rng.choice([0, 0, 100])),
    }
    if rng.random() < 0.4:
        change = {
            "train_capacity": 200,
            "headway_range_s": [120, 300],
            "platform_capacity": 300,
            "line_riders_per_hour": 900,
        }
        change = {key: value for key, value in change.items() if rng.random() < 0.6}
        service["periods"] = [{"from": "08:05", "to": "08:11"} | change]
    rows = random_trains(seed, 4, START, START + length, 300)
    return make_hub(rows, {"walk_spread_s": int(rng.choice([0, 120, 300]))}, [service]), length, trains


def scorer(hub, length):
    """A function from departures to (left at the end, overflows, cost), or None if a headway is out of range."""
    service, spread, seconds = hub.services[0], hub.scenario.arrivals.walk_spread_s, np.arange(length + 1)

    def arrived(times):
        total = service.initial_queue + service.other_passengers_per_s * times
        for row in hub.arrivals.itertuples():
            since = np.append(times, 0) + START - row.time_s
            share = np.clip(since / spread + 0.5, 0, 1) if spread else since >= 0
            total = total + row.passengers * (share[:-1] * 1.0 - share[-1])
        return total

    totals, area = arrived(seconds), arrived(seconds[:-1] + 0.5).sum()
    values = {time: service.at(START + time) for time in [*range(0, length, 60), length]}
    riders = np.array([values[second // 60 * 60].line_riders_per_hour / 3600 for second in seconds])

    def score(departures):
        carried, cost, overflows = 0, area, False
        for before, time in pairwise([0, *departures]):
            now, gap = values[time], time - before
            if not now.headway_range_s[0] <= gap <= now.headway_range_s[1]:
                return None
            cost += riders[before:time] @ (time - seconds[before:time] - 0.5) - carried * gap
            overflows |= totals[time] - carried > now.platform_capacity + 1e-6
            carried = min(totals[time], carried + now.train_capacity)
        return round(totals[-1] - carried, 5), bool(overflows), cost

    return score


@pytest.mark.slow
def test_brute_force(monkeypatch):
    monkeypatch.setattr(timetable_search, "_BATCH", 40)
    binding = full = 0
    for seed in range(300):
        hub, length, trains = random_case(seed)
        score = scorer(hub, length)
        scores = [s for times in combinations(range(60, length, 60), trains - 1) if (s := score([*times, length]))]
        request = {"start": "08:00", "end": clock(START + length), "trains": trains, "step": 60}
        if not scores:
            with pytest.raises(urtlib.InputError, match="cannot fill"):
                urtplan.plan(hub, **request)
            continue
        planned = urtplan.plan(hub, **request).services[0]
        best = planned.best
        with monkeypatch.context() as narrow:
            narrow.setattr(timetable_search, "_BEAM", 1)  # then the proving pass has to do the work
            proved_s = planned.search.solve(trains)
        for departures_s in best.departures_s, proved_s:
            assert score((departures_s - START).tolist()) == pytest.approx(min(scores), abs=1e-4), seed
        assert best.left_behind == pytest.approx(min(scores)[0], abs=1e-4)
        binding += min(scores) != min(scores, key=lambda s: (s[0], s[2]))
        full += best.missed_a_train > 0
    assert binding >= 5
    assert full >= 100


@pytest.mark.parametrize("seed", range(6))
def test_the_exchange_rule_loses_nothing_on_long_crowded_windows(seed):
    service = {"train_capacity": 330, "other_passengers_per_s": 0.1, "line_riders_per_hour": 600 * (seed % 2)}
    hub = make_hub(random_trains(seed, 22, START, START + 7200), {"walk_spread_s": 200}, [service])
    planned = urtplan.plan(hub, start="08:00", end="10:00", trains=22, step=20).services[0]
    assert planned.best.missed_a_train > 0
    costs = []
    for movable in (planned.search._movable.copy(), False):
        planned.search._movable[:] = movable
        outlooks = planned.search._backward(22, planned.best.boarded, False)
        costs.append(planned.search._forward(22, outlooks, False, 1e18).cost)
    assert costs[0] == pytest.approx(costs[1], rel=1e-9)


def test_an_impossible_request_gives_the_range_and_a_default_moves_into_it():
    for trains in (0, 8, 31):
        with pytest.raises(urtlib.InputError, match="Between 9 and 30 trains would"):
            urtplan.plan(start="18:00", end="19:00", trains=trains)
    moved = urtplan.plan(start="18:00", end="19:00")
    assert len(moved.services[0].best.departures_s) == 9
    assert figures(moved.caveats[0])[-3:] == ["9", "30", "9"]  # the numbers that fit, and the one that was taken


def test_a_search_past_the_limit_is_refused():
    with pytest.raises(urtlib.InputError, match="over the limit"):
        urtplan.plan(
            make_hub([(START, 5)], services=[{"headway_range_s": [1, 9000]}]), start="05:00", end="23:00", step=1
        )


def test_the_fewest_trains_and_the_gains():
    def planned(trains):
        return urtplan.plan(start="17:00", end="19:00", trains=trains).services[0]

    today = planned("enough")
    assert today.best.minutes_over == 0 < planned(today.fewest_trains["platform"] - 1).best.minutes_over
    assert sum(today.gains_s.values()) == pytest.approx(today.current.mean_wait_s - today.best.mean_wait_s)
    assert today.tradeoff().query("timetable == 'best'").mean_wait_s.is_monotonic_decreasing


def test_riders_elsewhere_even_out_the_headways():
    def unevenness(riders):
        hub = make_hub(random_trains(1, 6, START, START + 3600), services=[{"line_riders_per_hour": riders}])
        return urtplan.plan(hub, start="08:00", end="09:00", trains=10).services[0].best.trains.headway_s.std()

    assert unevenness(0) > unevenness(5000) > unevenness(1e7) == 0


def even_and_best_waits_s(hub, request):
    planned = urtplan.plan(hub, **request).services[0]
    return planned.even.mean_wait_s, planned.best.mean_wait_s


def test_hongqiaos_real_timetable():
    assert even_and_best_waits_s(*hongqiao_2016()) == pytest.approx((178.7, 158.1), abs=0.05)


def test_south_stations_real_timetable(samples):
    assert even_and_best_waits_s(*south_station(samples)) == pytest.approx((208.5, 128.2), abs=0.05)


@pytest.mark.parametrize(
    ("start", "end", "hours"),
    [("22:00", "03:30", (22, 27.5)), ("02:00", "08:00", (2, 8)), ("00:00", "01:00", (24, 25))],
)
def test_windows_around_midnight(start, end, hours):
    window = urtplan.plan(make_hub([(START, 5)]), start=start, end=end, step=60).services[0].window
    assert (window.start_s / 3600, window.end_s / 3600) == hours


def test_the_default_window_ends_on_one_of_todays_trains():
    planned = urtplan.plan(make_hub([(START + 300, 200)], services=[{"headway_s": 360}])).services[0]
    assert (planned.window, planned.current.left_behind) == ((START, START + 360), 0)
    assert "whose further wait is not counted" in " ".join(
        urtplan.plan(
            make_hub([(START, START + 1100, 99)], services=[{"headway_s": 360}]), start="08:00", end="08:17"
        ).caveats
    )
