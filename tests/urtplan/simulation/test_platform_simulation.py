import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import urtlib
import urtplan
from tests import simulation
from tests.hubs import make_hub, random_trains
from urthub.model import Window
from urtlib.hourly.demand_by_period import period_of
from urtlib.results.evaluate import plan_of
from urtplan.simulation.arrival_curve import arrival_curve, transfers_outside
from urtplan.simulation.result import replay_timetable


def run(hub, window, departures, dwell=None):
    dwells = None if dwell is None else np.full(len(departures), float(dwell))
    service = hub.services[0]
    return replay_timetable(
        arrival_curve(hub, service, Window(*window)), service, np.array(departures, dtype=int), dwells
    )


def test_one_trainload_by_hand():
    # 600 people reach the platform at 100 s. Trains with 250 places leave at 200, 400 and 600 s.
    hub = make_hub([(40, 600)], {"walk_s": 60}, [{"platform_capacity": 300, "platform_area_m2": 900}])
    got = run(hub, (0, 600), [200, 400, 600], 30)
    assert got.trains.boarded.tolist() == [250, 250, 100]
    assert got.trains.load_factor.tolist() == [0.25, 0.25, 0.1]
    assert got.mean_wait_s == pytest.approx((250 * 100 + 250 * 300 + 100 * 500) / 600)
    assert got.p95_wait_s == pytest.approx(500, abs=0.05)
    assert (got.missed_a_train, got.missed_two, got.left_behind, got.peak_platform) == (350, 100, 0, 600)
    assert (got.minutes_over, got.space_m2) == pytest.approx((5, 1.5))
    assert run(hub, (0, 600), [200, 400, 600]).dwells_s.tolist() == [60, 20, 20]


def test_even_demand_gives_the_hourly_models_queue():
    hub = make_hub([(28800, 32400, 1800)], services=[{"initial_queue": 40, "other_passengers_per_s": 0.1}])
    period = period_of(hub, urtlib.match(hub).worst)
    hourly = plan_of(period, period.today).services[0].table
    ours = urtplan.plan(hub, start="08:00", end="09:00").services[0].current.trains
    for column in hourly:
        assert ours[column].tolist() == pytest.approx(hourly[column].tolist())


@pytest.mark.parametrize(("seed", "spread"), [(0, 0), (1, 300), (2, 300), (3, 90)])
def test_simpy_agrees(seed, spread):
    trains, departures = random_trains(seed, 14, -200, 3700), np.arange(290, 3600, 290)
    hub = make_hub(trains, {"walk_spread_s": spread}, [{"other_passengers_per_s": 0.2}])
    ours = run(hub, (0, 3600), departures, 40)
    peer = simulation.simulate(simulation.arrival_times(trains, spread, 0.2, 0, 3600), departures, [350] * 12, 0, 3600)
    assert ours.missed_a_train > 100
    assert ours.trains.waiting.tolist() == pytest.approx(peer["waiting"], abs=3)
    assert ours.trains.boarded.tolist() == pytest.approx(peer["boarded"], abs=3)
    assert ours.mean_wait_s == pytest.approx(peer["waits"].mean(), rel=0.003)
    assert ours.p95_wait_s == pytest.approx(np.quantile(peer["waits"], 0.95), abs=3)
    assert (ours.missed_a_train, ours.missed_two) == pytest.approx(
        [(peer["missed"] >= n).sum() for n in (1, 2)], abs=12
    )


@given(st.integers(0, 999), st.sampled_from([0, 1, 300]), st.sets(st.integers(1, 1800), max_size=9))
def test_passengers_are_conserved(seed, spread, departures):
    trains = random_trains(seed, 8, -300, 2100)
    hub = make_hub(trains, {"walk_spread_s": spread}, [{"other_passengers_per_s": 0.1, "initial_queue": 7}])
    got = run(hub, (0, 1800), sorted(departures))
    accounted = got.trains.boarded.sum() + got.left_behind + transfers_outside(hub, hub.services[0], Window(0, 1800))
    assert accounted == pytest.approx(sum(people for _, people in trains) + 180 + 7)


def test_riders_elsewhere_come_at_the_rate_of_their_own_time_in_every_command():
    # One a second come until 08:05, and three after. All leave at 08:10 or 08:20.
    busy = {"from": "08:05", "to": "09:00", "line_riders_per_hour": 10_800}
    hub = make_hub([(29_000, 10)], services=[{"line_riders_per_hour": 3600, "periods": [busy]}])
    by_hand_h = (300 * 450 + 900 * 150 + 1800 * 300) / 3600
    window = {"start": "08:00", "end": "08:20"}
    assert urtplan.plan(hub, **window).services[0].current.riders_wait_h == pytest.approx(by_hand_h)
    assert urtplan.retime(hub, **window).services[0].current.line_wait_h == pytest.approx(by_hand_h)
