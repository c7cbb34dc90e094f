"""What `plan` says is left of its gain when trains are late."""

import pandas as pd
import pytest

import urtplan
from tests.hubs import CERTAIN, lumpy, make_hub, random_trains

START = 8 * 3600
WINDOW = {"start": "08:00", "end": "10:00", "trains": 20}


@pytest.mark.parametrize(
    ("delay_s", "words"), [(20, "beats even spacing, unless more than"), (1800, "not clearly better than even spacing")]
)
def test_a_plan_says_what_is_left_when_trains_are_late(tmp_path, delay_s, words):
    hub = lumpy(mean_delay_s=delay_s)
    planning = urtplan.plan(hub, **WINDOW, output=tmp_path)
    assert words in planning.summary
    assert words in " ".join(pd.read_excel(tmp_path / "timetable.xlsx", "Notes", engine="calamine").Notes)
    late = planning.to_dict()["services"][0]["when_late"]
    (line,) = urtplan.stress(hub, **WINDOW, days=250).services
    assert late["gain_s"] == pytest.approx(line.difference("even", "best").mean)
    assert late["even_does_as_well"] == (delay_s == 1800)
    assert "no delays to test that with" in urtplan.plan(lumpy(**CERTAIN), **WINDOW).summary


def test_a_plan_and_its_files_say_when_todays_ample_dwells_beat_it(tmp_path):
    service = {"headway_s": 360, "dwell_s": 60, "dwell_range_s": [6, 60]}
    hub = make_hub(random_trains(0, 14, START, START + 7000, 450), {"walk_spread_s": 120}, [service])
    planning = urtplan.plan(hub, **WINDOW, output=tmp_path)
    assert "Do not run it, since it lengthens the waiting." in planning.summary
    assert planning.notes[0].startswith("The files hold the timetable fitted to the schedule. Do not run it")
