"""Sampled days have the delays and loads that the manual gives them."""

from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

import urtplan
from tests.hubs import lumpy
from urtplan.simulation.sampled_days import (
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
)

WINDOW = {"start": "08:00", "end": "10:00", "trains": 20}


def test_a_day_depends_only_on_the_seed_and_its_number():
    def waits(days, seed):
        return urtplan.stress(lumpy(), **WINDOW, days=days, seed=seed).services[0].days["robust"].mean_wait_s.tolist()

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
