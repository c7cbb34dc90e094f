"""`stress` and `plan` call no timetable the one to run if it overflows more, thins an hour or has new conflicts."""

from dataclasses import replace

import numpy as np
import pytest

import urtplan
from tests.facts import figures
from tests.feeds import TRAINS, is_unchanged, load, metro, trip
from tests.hubs import CERTAIN, make_hub
from urtplan.simulation import judge_a_change, wording
from urtplan.simulation.judge_a_change import Objection, Reason, thinned_hours_s

EIGHT = 8 * 3600


def listed(hub, minutes):
    return replace(hub, departures={"Line 1": EIGHT + 60 * np.array(minutes)})


def test_less_waiting_does_not_pay_for_a_platform_that_overflows():
    """Today's trains are bunched around one large crowd, which riders elsewhere pay for. Even gaps let it overflow."""
    service = {"platform_capacity": 700, "line_riders_per_hour": 50_000, "doors": 100, "headway_range_s": [600, 600]}
    hub = make_hub([(EIGHT + 1500, 900)], CERTAIN | {"walk_spread_s": 360}, [service])
    (line,) = urtplan.stress(listed(hub, [0, 24, 26, 28, 50]), start="08:00", end="08:50", trains=5, days=5).services
    assert line.balance(line.proposed, "current").is_clear
    assert (line.risk(line.proposed).chance_overflow, line.risk("current").chance_overflow) == (1, 0)
    assert (line.advised, line.objection) == ("current", Objection(Reason.MORE_OVERFLOW))


def test_one_headway_all_day_is_not_advised_where_it_thins_the_rush_hour():
    hub = make_hub([(EIGHT, 0)], CERTAIN, [{"other_passengers_per_s": 0.2}])
    rush_and_lull = listed(hub, [*range(0, 60, 3), *range(60, 121, 10)])
    result = urtplan.stress(rush_and_lull, days=5)
    assert result.services[0].balance("even_with_margin", "current").is_clear
    assert result.services[0].advised == "current"
    thinned = Objection(Reason.FEWER_TRAINS, hour_s=EIGHT)
    assert result.services[0].objection == result.planning.services[0].objection == thinned
    assert figures(result.planning.warning) == ["08:00", "09:00"]
    assert result.planning.warning in result.planning.summary


def test_each_reason_has_words_of_its_own():
    assert len({wording.fault(Objection(reason)) for reason in Reason}) == len(Reason)


@pytest.mark.parametrize(("last_minute", "thinned"), [(59, []), (61, []), (63, [EIGHT])])
def test_a_small_shift_over_the_edge_of_an_hour_does_not_thin_it(last_minute, thinned):
    today_s, new_s = (EIGHT + 60 * np.array([10, 30, minute]) for minute in (59, last_minute))
    assert thinned_hours_s(today_s, new_s) == thinned


@pytest.mark.slow
@pytest.mark.parametrize(("hour", "advised"), [(7, "current"), (9, "even_with_margin")])
def test_a_timetable_with_a_new_conflict_is_not_advised_and_the_feed_stays_as_it_is(tmp_path, hour, advised):
    ours = [metro(f"m{minute}", minute, block_id=minute) for minute in (440, 445, 475, 479)]
    other = trip("other", f"park {hour}:36, zoo {hour}:39", "N")
    service = {"other_passengers_per_s": 0.2, "share": 0}
    hub = load(tmp_path, [*TRAINS, *ours, other], CERTAIN, service, types={"N": 1})
    result = urtplan.stress(hub, days=5, output=tmp_path / "out")
    assert result.services[0].advised == advised
    assert result.services[0].objection == (Objection(Reason.NEW_CONFLICTS, 1) if advised == "current" else None)
    assert is_unchanged(tmp_path / "out", tmp_path / "feed") == (advised == "current")
    assert result.to_dict()["services"][0]["new_conflicts"] == 0


@pytest.mark.slow
def test_a_change_to_the_one_rule_reaches_every_command(monkeypatch):
    def advice():
        answer, retiming = urtplan.answer("busy-morning"), urtplan.retime("three-trips")
        stress = urtplan.stress(start="18:00", end="19:00", trains="enough", step=30, days=40)
        return {
            "answer": bool(answer.changes),
            "retime": retiming.advised != "current",
            "stress": stress.services[0].advised != "current",
            "plan": stress.planning.services[0].objection is None,
        }

    assert advice() == {"answer": True, "retime": True, "stress": True, "plan": True}
    monkeypatch.setattr(judge_a_change, "_is_clearly_better", lambda verdict: False)
    assert advice() == {"answer": False, "retime": False, "stress": False, "plan": False}
