import pytest

import urtplan
from tests.hubs import CERTAIN, lumpy, make_hub
from urtplan.robustness.robust_timetable import headroom, swings
from urtplan.simulation.platform_simulation import Queue

START = 8 * 3600
WINDOW = {"start": "08:00", "end": "10:00", "trains": 20}


def test_with_no_uncertainty_the_results_are_the_plans():
    hub = lumpy(**CERTAIN)
    planned, stressed = urtplan.plan(hub, **WINDOW).services[0], urtplan.stress(hub, **WINDOW, days=5).services[0]
    for name, timetable in (planned.timetables | {"robust": planned.best}).items():
        assert stressed.estimate(name) == pytest.approx([timetable.mean_wait_s] * 3)
        assert stressed.estimate(name, "p95_wait_s").mean == pytest.approx(timetable.p95_wait_s)
        assert stressed.timetables[name].dwells_s.tolist() == timetable.dwells_s.tolist()


@pytest.mark.parametrize(("seed", "delay"), [(0, 30), (1, 180), (2, 600), (3, 3000)])
def test_robust_is_no_worse_on_fresh_days(seed, delay):
    stressed = urtplan.stress(lumpy(seed, mean_delay_s=delay), **WINDOW, days=500).services[0]
    assert stressed.difference("robust", "even").mean <= 0
    assert stressed.difference("robust", "best").mean <= 0


def test_the_advice():
    def advised(hub, trains):
        return urtplan.stress(hub, **WINDOW | {"trains": trains}, days=200).services[0].advised

    steady = make_hub([(START, 0)], services=[{"other_passengers_per_s": 0.2}])
    assert [advised(lumpy(), 20), advised(steady, 20), advised(steady, 12)] == ["robust", "even_with_margin", "current"]


def test_headroom_is_where_stranding_begins():
    hub = lumpy(transfer_share=0.5)
    planned = urtplan.plan(hub, **WINDOW).services[0]
    growth = headroom(hub, Queue(planned.curve, planned.service, planned.even.departures_s))
    grown = [hub.varied("transfer_share", lambda share, by=by: share * (1 + growth) * by) for by in (0.999, 1.001)]
    assert [urtplan.plan(each, **WINDOW).services[0].even.missed_a_train > 0 for each in grown] == [False, True]


def test_sensitivity():
    hub = lumpy(walk_s=300, mean_delay_s=20)
    planned = urtplan.plan(hub, **WINDOW).services[0]
    changes = swings(hub, planned.best.source, 0.2, 0).set_index("input")
    assert changes.loc["flow_control"].tolist() == [0, 0]  # it is zero, and stays so
    assert changes.lower["boarding_per_door_per_s"] > 0 > changes.higher["boarding_per_door_per_s"]
    gains = urtplan.stress(hub, **WINDOW, days=1).services[0].gain_by_delay([0, 120, 1200])
    assert gains.query("timetable == 'best'").gain_s.is_monotonic_decreasing
