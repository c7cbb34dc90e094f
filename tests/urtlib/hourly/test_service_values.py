import numpy as np
import pytest

from tests.hubs import make_hub
from urthub.model.through_the_day import during, in_force
from urtlib.hourly.service_values import limited_by, places
from urtlib.paper import published
from urtplan.simulation.platform_simulation import dwell_to_board


def test_line_2_by_hand():
    service = published.peak_hour("hongqiao-printed").services[0]
    assert places(service, 3600) == pytest.approx((2480 * 1.1 + 268) * 0.4)
    assert places(service, 30) == pytest.approx(60 * 25 * 0.4)
    assert places(service, 60) == pytest.approx(2996 * 0.4)
    assert places(service, 3) == 0
    assert [limited_by(service, dwell) for dwell in (54, 55)] == ["doors", "room"]


def test_the_fitted_dwell_is_the_shortest_that_boards():
    service = make_hub([(0, 0)]).services[0]
    assert dwell_to_board(service, np.array([0, 150, 151, 250, 9999])).tolist() == [20, 20, 21, 30, 60]


def test_periods_hold_up_to_their_end_and_across_midnight():
    periods = [{"from": "23:00", "to": "01:00", "doors": 2}, {"from": "00:30", "to": "06:00", "doors": 4}]
    service = make_hub([(0, 0)], services=[{"periods": periods}]).services[0]
    hours = np.array([22.9, 23, 24.2, 24.5, 5, 6])
    assert in_force(service, lambda now: now.doors, hours * 3600).tolist() == [10, 2, 2, 4, 4, 10]


def test_a_period_averages_frequency_and_keeps_the_tightest_limits():
    change = {
        "from": "08:30",
        "to": "10:00",
        "headway_s": 300,
        "platform_capacity": 70,
        "doors": 3,
        "dwell_range_s": [30, 90],
    }
    merged = during(make_hub([(0, 0)], services=[{"periods": [change]}]).services[0], 8 * 3600, 9 * 3600, places)
    assert merged.doors == 3
    assert (merged.headway_s, merged.platform_capacity, merged.dwell_range_s) == (pytest.approx(400), 70, (30, 60))
