"""When the platform overflows, and by how many."""

import numpy as np
import pandas as pd
import pytest
from typer.testing import CliRunner

import urtplan
from tests.facts import figures, noted
from tests.hubs import CERTAIN, make_hub, random_trains, write_hub
from urtlib import cli
from urtplan.simulation.compare_timetables import overflow_of
from urtplan.simulation.platform_crowd import Crowd

WINDOW = {"start": "08:00", "end": "11:00", "trains": 18}


def test_the_hours_peak_against_a_count_by_the_second():
    service = {"platform_capacity": 300, "train_capacity": 500, "headway_range_s": [120, 9000]}
    trains = random_trains(3, 25, 27_000, 40_000)
    departures_s = np.array([29_000, 29_500, 31_000, 32_400, 33_000, 39_700, 40_100])  # none from 10:00 to 11:00
    hub = make_hub(trains, {"walk_spread_s": 200}, [service])
    timetable = urtplan.replay(hub, departures=departures_s, start=28_500, dwell_s=60)
    waiting, peaks = 0.0, dict.fromkeys(range(7, 12), 0.0)
    for second in range(28_501, 40_101):
        waiting += sum(people / 200 for time_s, people in trains if time_s - 100 < second <= time_s + 100)
        peaks[(second - 1) // 3600] = max(peaks[(second - 1) // 3600], waiting - 300)
        if second in departures_s:
            waiting = max(waiting - 500, 0)
    assert Crowd(timetable.source).held_by_hour()[0] == pytest.approx(list(peaks.values()), abs=0.01)


def test_a_bad_day_is_the_nineteenth_of_twenty():
    hub = make_hub([(30_000, 100), (34_000, 100)], CERTAIN, [{"platform_capacity": 400}])
    dates = pd.bdate_range("2025-01-01", periods=40)
    quiet = pd.DataFrame({"date": dates, "time_s": 30_000, "delay_s": 0, "passengers": 100})
    busy = quiet.assign(time_s=34_000, passengers=np.tile(np.arange(310, 510, 10), 2))
    result = urtplan.stress(hub.with_history(pd.concat([quiet, busy])), **WINDOW)
    (line,) = result.services
    risk = line.risk()
    assert risk.hours[["chance_overflow", "held_outside"]].to_numpy().tolist() == [[0, 0], [0.5, 90], [0, 0]]
    assert risk.chance_overflow == line.estimate(risk.timetable, "chance_overflow").mean
    assert figures(result.summary)[-6:] == ["50%", "1", "20", "90", "09:00", "10:00"]
    assert figures(line.warning)[-4::3] == ["90", "90"]  # as advised, and however many trains run
    assert line.risk_by_trains.iloc[-1][["trains", "held_outside"]].tolist() == [90, 90]

    few = urtplan.stress(hub.with_history(pd.concat([quiet[30:], busy[30:]])), **WINDOW)
    assert figures(few.summary)[-4:] == ["5", "100", "09:00", "10:00"]  # a bad day is the worst of the five
    assert noted(few, "bad day", 5)


def test_the_hours_figures_cover_nineteen_days_in_twenty_and_the_largest_is_the_days():
    """Each of three hours overflows on one day in twenty, so no hour has a bad day of its own."""
    held = np.zeros((20, 3))
    held[[0, 1, 2], [0, 1, 2]] = 30, 50, 70
    assert overflow_of(held, by_hour=True)["held_outside"].tolist() == [30, 50, 0]
    assert overflow_of(held)["held_outside"] == 50


def test_more_trains_against_a_steady_flow():
    service = {"other_passengers_per_s": 1.0, "platform_capacity": 400, "doors": 20}
    result = urtplan.stress(make_hub([(30_000, 0)], CERTAIN, [service]), **WINDOW, days=3)
    risks = result.risk_by_trains
    assert (risks.trains.min(), risks.trains.max()) == (18, 90)
    assert risks.held_outside.to_numpy() == pytest.approx(np.maximum(10_800 / risks.trains - 400, 0), abs=1)
    assert figures(result.services[0].warning)[-1] == str(risks.trains[risks.trains >= 27].min())


def test_the_command_prints_and_exports_the_risk(tmp_path):
    scenario = write_hub(tmp_path, services=[{"platform_capacity": 1000}])
    words = ["stress", str(scenario), "--days", "100", "-o", str(tmp_path / "out")]
    printed = CliRunner().invoke(cli.app, words, catch_exceptions=False).output
    for part in ("hour by hour", "with more trains", "at the gates during 08:00"):
        assert part in printed
    content = urtplan.stress(scenario, days=100).to_dict()["services"][0]
    by_hour = pd.DataFrame(content[content["advised"]]["by_hour"])
    assert pd.read_csv(tmp_path / "out/risk-by-hour.csv").held_outside.tolist() == by_hour.held_outside.tolist()
    assert len(pd.read_csv(tmp_path / "out/risk-by-trains.csv")) == len(content["risk_by_trains"])
    assert urtplan.stress(write_hub(tmp_path), days=100).services[0].risk().chance_overflow == 0
