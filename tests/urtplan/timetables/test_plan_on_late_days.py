"""What `plan` says is left of its gain when trains are late."""

import pandas as pd
import pytest

import urtplan
from tests.facts import gives
from tests.hubs import CERTAIN, lumpy, make_hub, random_trains
from urtplan.simulation.judge_a_change import Objection, Reason

START = 8 * 3600
WINDOW = {"start": "08:00", "end": "10:00", "trains": 20}


@pytest.mark.parametrize("delay_s", [20, 1800])
def test_a_plan_says_what_is_left_when_trains_are_late(tmp_path, delay_s):
    hub = lumpy(mean_delay_s=delay_s)
    planning = urtplan.plan(hub, **WINDOW, output=tmp_path)
    assert planning.summary in pd.read_excel(tmp_path / "timetable.xlsx", "Notes", engine="calamine").Notes.tolist()
    late = planning.to_dict()["services"][0]["when_late"]
    (line,) = urtplan.stress(hub, **WINDOW, days=250).services
    assert late["gain_s"] == pytest.approx(line.difference("even", "best").mean)
    assert late["even_does_as_well"] == (delay_s == 1800)
    assert gives(planning.summary, 250, *(f"{late['mean_wait_s'][name]:.1f}" for name in ("best", "even")))
    break_even = f"{float(format(late['break_even_riders_per_hour'], '.2g')):,.0f}"
    assert gives(planning.summary, break_even) == (delay_s == 20)
    assert not gives(urtplan.plan(lumpy(**CERTAIN), **WINDOW).summary, 250)  # with no delays, no days are sampled


def test_a_plan_and_its_files_say_when_todays_ample_dwells_beat_it(tmp_path):
    service = {"headway_s": 360, "dwell_s": 60, "dwell_range_s": [6, 60]}
    hub = make_hub(random_trains(0, 14, START, START + 7000, 450), {"walk_spread_s": 120}, [service])
    planning = urtplan.plan(hub, **WINDOW, output=tmp_path)
    assert planning.services[0].objection == Objection(Reason.MORE_WAITING)
    assert planning.warning
    assert planning.warning in planning.summary
    assert planning.warning in planning.notes[0]
