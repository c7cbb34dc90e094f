"""Estimates and paired differences, against closed forms and SciPy."""

from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

from tests.hubs import CERTAIN, make_hub
from urthub.model import Window
from urtplan.simulation.arrival_curve import arrival_curve
from urtplan.simulation.compare_timetables import compare, estimate
from urtplan.simulation.platform_simulation import Queue, Schedule
from urtplan.simulation.sampled_days import sampled_days

START = 8 * 3600


@pytest.mark.slow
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


def test_a_comparison_by_hand():
    # On three days, 100 people come at 100, 160 and 220 s. One timetable has trains at 300 and 600 s, and the other at
    # 240 and 600 s. Elsewhere, one rider comes in ten seconds.
    hub = make_hub([(100, 100)], services=[{"line_riders_per_hour": 360, "platform_capacity": 70}])
    service, window = hub.services[0], Window(0, 600)
    batches = [arrival_curve(hub, service, window, np.array(late_s)[:, None]) for late_s in ([0, 60], [120])]
    schedules = {"even": Schedule(np.array([300, 600])), "early": Schedule(np.array([240, 600]))}
    comparison = compare(batches, service, schedules, with_held=True)

    assert comparison.days["even"].mean_wait_s.tolist() == pytest.approx([200, 140, 80])
    assert comparison.difference("even", "early") == pytest.approx((60, 60, 60))
    balance = comparison.balance("early", "even")
    assert (balance.hub_h.mean, balance.line_h) == pytest.approx((6000 / 3600, -0.1 * 60**2 / 3600))
    assert (comparison.clearly_gains("early", "even"), comparison.clearly_gains("even", "early")) == (True, False)
    assert comparison.overflow("even") == {"chance_overflow": 1, "held_outside": 30}

    crowded = service.model_copy(update={"line_riders_per_hour": 1.01 * balance.break_even})
    comparison = compare(batches, crowded, schedules)
    assert (comparison.waits_less("early", "even"), comparison.clearly_gains("early", "even")) == (True, False)
