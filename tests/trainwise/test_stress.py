from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import urtlib
from tests.hubs import CERTAIN, make_hub, random_trains
from urtlib.hub import Window
from urtlib.planning.simulation.compare_timetables import estimate
from urtlib.planning.simulation.platform_simulation import Queue
from urtlib.planning.simulation.sampled_days import (
    CHOOSING,
    JUDGING,
    MEMORY_S,
    SHARED,
    SKEW,
    TAIL,
    WIDTH,
    draw_days,
    luck,
    relative_delay,
    sampled_days,
)
from urtlib.planning.timetables.robust_timetable import headroom, swings

START = 8 * 3600
WINDOW = {"start": "08:00", "end": "10:00", "trains": 20}


def lumpy(seed=0, **arrivals):
    service = {"other_passengers_per_s": 0.05, "platform_capacity": 700}
    return make_hub(random_trains(seed, 14, START, START + 7000, 450), {"walk_spread_s": 120} | arrivals, [service])


def test_with_no_uncertainty_the_results_are_the_plans():
    hub = lumpy(**CERTAIN)
    planned, stressed = urtlib.plan(hub, **WINDOW).services[0], urtlib.stress(hub, **WINDOW, days=5).services[0]
    for name, timetable in (planned.timetables | {"robust": planned.best}).items():
        assert stressed.estimate(name) == pytest.approx([timetable.mean_wait_s] * 3)
        assert stressed.estimate(name, "p95_wait_s").mean == pytest.approx(timetable.p95_wait_s)
        assert stressed.timetables[name].dwells_s.tolist() == timetable.dwells_s.tolist()


def test_a_day_depends_only_on_the_seed_and_its_number():
    def waits(days, seed):
        return urtlib.stress(lumpy(), **WINDOW, days=days, seed=seed).services[0].days["robust"].mean_wait_s.tolist()

    assert waits(300, 1)[:40] == pytest.approx(waits(40, 1), rel=1e-12)
    assert waits(40, 1) != waits(40, 2)
    choosing, judging = (draw_days(lumpy(), 1, stream, 0)[0] for stream in (CHOOSING, JUDGING))
    assert not np.isin(choosing, judging).any()


def test_draws_have_their_documented_moments():
    late_s, scale = draw_days(lumpy(mean_delay_s=90, load_cv=0.3, transfer_share_cv=0), 0, 0, 0)
    assert (late_s.mean(), scale.mean(), scale.std()) == pytest.approx((90, 1, 0.3), rel=0.1)
    shares = draw_days(lumpy(transfer_share=0.5, load_cv=0, transfer_share_cv=0.1), 0, 0, 0)[1]
    assert (np.ptp(shares, axis=1).max(), shares.std()) == pytest.approx((0, 0.1), rel=0.15)
    assert set(draw_days(replace(lumpy(), delays_s=np.array([-30, 500])), 0, 0, 0)[0].ravel()) == {-30, 500}


def test_delays_are_johnsons_with_a_mean_of_one():
    peer = stats.johnsonsu(-SKEW, TAIL, scale=WIDTH)
    shares = np.array([0.01, 0.2, 0.5, 0.9, 0.999])
    assert relative_delay(stats.norm.ppf(shares)) == pytest.approx(peer.ppf(shares) - peer.mean() + 1)


def test_trains_close_in_time_share_part_of_their_luck():
    times_s = np.array([0, 0, 1800, 3600, 36_000])
    drawn = luck(times_s, 200_000, np.random.default_rng(0))
    shared = SHARED * np.exp(-np.abs(times_s[:, None] - times_s) / MEMORY_S)
    assert np.cov(drawn.T) == pytest.approx(shared + (1 - SHARED) * np.eye(5), abs=0.01)


def test_intervals_cover_a_closed_form():
    # One trainload, late by an exponential time with mean m, meets a train every h seconds. It waits
    # h / (1 - exp(-h / m)) - m on average; the small train, second of all, is its train with chance q (1 - q).
    mean, headway = 200, 300
    q, departures = np.exp(-headway / mean), START + np.arange(1, 41) * headway
    small = {"from": "08:10", "to": "08:11", "train_capacity": 10}
    hub = make_hub([(START, 100)], CERTAIN, [{}, {"share": 0, "periods": [small]}])
    hub = replace(hub, delays_s=stats.expon.ppf((np.arange(20_000) + 0.5) / 20_000, scale=mean))
    covered = np.zeros(2)
    for seed in range(1200):
        days = next(sampled_days(hub, hub.services[0], Window(START, departures[-1]), 200, seed, 1))
        wait = estimate(Queue(days, hub.services[0], departures).mean_wait_s)
        chance = estimate(Queue(days, hub.services[1], departures).leaves_anyone)
        covered += wait.low <= headway / (1 - q) - mean <= wait.high, chance.low <= q * (1 - q) <= chance.high
    assert covered / 1200 == pytest.approx([0.95, 0.95], abs=0.025)


@pytest.mark.parametrize("days", [2, 3, 4, 10, 500])
def test_intervals_against_scipy(days):
    values = np.random.default_rng(0).normal(size=days)
    peer = stats.ttest_1samp(values, 0).confidence_interval()
    assert np.ptp(estimate(values)) == pytest.approx(peer.high - peer.low, rel=0.01)
    wilson = stats.binomtest(int((values > 0).sum()), days).proportion_ci(method="wilson")
    assert estimate(values > 0)[1:] == pytest.approx(tuple(wilson))


@pytest.mark.parametrize(("seed", "delay"), [(0, 30), (1, 180), (2, 600), (3, 3000)])
def test_robust_is_no_worse_on_fresh_days(seed, delay):
    stressed = urtlib.stress(lumpy(seed, mean_delay_s=delay), **WINDOW, days=500).services[0]
    assert stressed.difference("robust", "even").mean <= 0
    assert stressed.difference("robust", "best").mean <= 0


def test_the_advice():
    def advised(hub, trains):
        return urtlib.stress(hub, **WINDOW | {"trains": trains}, days=200).services[0].advised

    steady = make_hub([(START, 0)], services=[{"other_passengers_per_s": 0.2}])
    assert [advised(lumpy(), 20), advised(steady, 20), advised(steady, 12)] == ["robust", "even_with_margin", "current"]


def test_headroom_is_where_stranding_begins():
    hub = lumpy(transfer_share=0.5)
    planned = urtlib.plan(hub, **WINDOW).services[0]
    growth = headroom(hub, Queue(planned.curve, planned.service, planned.even.departures_s))
    grown = [hub.varied("transfer_share", lambda share, by=by: share * (1 + growth) * by) for by in (0.999, 1.001)]
    assert [urtlib.plan(each, **WINDOW).services[0].even.missed_a_train > 0 for each in grown] == [False, True]


def test_sensitivity():
    hub = lumpy(walk_s=300, mean_delay_s=20)
    planned = urtlib.plan(hub, **WINDOW).services[0]
    changes = swings(hub, planned.best.source, 0.2, 0).set_index("input")
    assert changes.loc["flow_control"].tolist() == [0, 0]  # it is zero, and stays so
    assert changes.lower["boarding_per_door_per_s"] > 0 > changes.higher["boarding_per_door_per_s"]
    gains = urtlib.stress(hub, **WINDOW, days=1).services[0].gain_by_delay([0, 120, 1200])
    assert gains.query("timetable == 'best'").gain_s.is_monotonic_decreasing


@pytest.mark.parametrize(
    ("delay_s", "words"), [(20, "the gain on even goes from"), (1800, "an even headway does as well")]
)
def test_a_plan_says_what_is_left_when_trains_are_late(tmp_path, delay_s, words):
    hub = lumpy(mean_delay_s=delay_s)
    planning = urtlib.plan(hub, **WINDOW, output=tmp_path)
    assert words in planning.summary
    assert words in " ".join(pd.read_excel(tmp_path / "timetable.xlsx", "Notes", engine="calamine").Notes)
    late = planning.to_dict()["services"][0]["when_late"]
    (line,) = urtlib.stress(hub, **WINDOW, days=250).services
    assert late["gain_s"] == pytest.approx(line.difference("even", "best").mean)
    assert late["even_does_as_well"] == (delay_s == 1800)
    assert ("run urt stress" in planning.summary) == (delay_s == 1800)
    assert "this gain is untested" in urtlib.plan(lumpy(**CERTAIN), **WINDOW).summary


def test_a_plan_says_when_todays_ample_dwells_beat_it():
    service = {"headway_s": 360, "dwell_s": 60, "dwell_range_s": [6, 60]}
    hub = make_hub(random_trains(0, 14, START, START + 7000, 450), {"walk_spread_s": 120}, [service])
    assert "Today's timetable beats it." in urtlib.plan(hub, **WINDOW).summary
