"""Estimates and paired differences, against closed forms and SciPy."""

from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

from tests.hubs import CERTAIN, make_hub
from urtlib.hub import Window
from urtlib.planning.simulation.compare_timetables import estimate
from urtlib.planning.simulation.platform_simulation import Queue
from urtlib.planning.simulation.sampled_days import sampled_days

START = 8 * 3600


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
