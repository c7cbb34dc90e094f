"""timetable.csv has every train, and says what became of today's."""

import numpy as np
import openpyxl
import pandas as pd
import pytest

import urtlib
import urtplan
from tests.hubs import lumpy, write_hub


def written(folder, name="timetable"):
    return pd.read_csv(folder / f"{name}.csv")


def test_the_answer_lists_every_train_with_todays_time(tmp_path):
    (service,) = urtplan.answer("busy-morning", output=tmp_path).to_dict()["services"]
    trains, today_s = written(tmp_path), service["today"]["departures_s"]
    assert trains.departure_s.tolist() == service["advised"]["departures_s"]
    assert trains.dwell_s.tolist() == service["advised"]["dwells_s"]
    assert trains.todays_departure_s.dropna().tolist() == written(tmp_path, "today").departure_s.tolist() == today_s
    assert trains.todays_dwell_s.dropna().tolist() == service["today"]["dwells_s"]

    assert (trains.change == "added").sum() == len(trains) - len(today_s) > 0
    assert ((trains.change == "added") == trains.todays_departure.isna()).all()
    assert ((trains.change == "kept") == (trains.departure == trains.todays_departure)).all()
    assert set(trains.change) == {"kept", "moved", "added"}
    assert openpyxl.load_workbook(tmp_path / "timetable.xlsx")["Timetable"].max_row == len(trains) + 1


def test_two_first_trains_in_one_minute_both_have_a_row(tmp_path):
    (tmp_path / "metro.csv").write_text("train,time\nA,8:00\nB,8:00\nC,8:20\nD,8:50\n")
    scenario = write_hub(tmp_path, services=[{"headway_s": None, "departures": "metro.csv"}])
    trains = urtplan.answer(scenario, extra_trains=0).timetable
    assert trains.todays_departure_s.tolist() == urtlib.load(scenario).departures["Line 1"].tolist()


def test_the_retiming_lists_every_train_with_its_shift(tmp_path):
    retiming = urtplan.retime(lumpy().varied("headway_range_s", lambda _: (120, 900)), output=tmp_path)
    trains = written(tmp_path)
    assert (trains.departure_s - trains.todays_departure_s).tolist() == retiming.shifts.shift_s.tolist()
    assert (trains.change == "moved").sum() == np.count_nonzero(retiming.shifts.shift_s) > 0


@pytest.mark.parametrize("command", [urtplan.answer, urtplan.plan, urtplan.stress, urtplan.retime])
def test_people_are_whole_and_add_up(tmp_path, command):
    simulated = command(lumpy(), output=tmp_path).trains
    for name in "today", "timetable":
        people = written(tmp_path, name)[["waiting", "boarded", "left_behind"]]
        assert (people.dtypes == "int64").all()
        assert (people.waiting == people.boarded + people.left_behind).all()
    assert people.waiting.tolist()[-len(simulated) :] == pytest.approx(simulated.waiting, abs=0.5)


def test_with_counts_by_period_each_number_of_added_trains_has_one_risk(tmp_path):
    table = "period,passengers\n07:00-08:00,1500\n08:00-09:00,1700\n"
    answer = urtplan.answer(write_hub(tmp_path, table, services=[{"platform_capacity": 330}]))
    assert answer.changes == ["dwell"]
    ((added, overflow, _),) = answer.risk_by_trains.to_numpy()
    assert (added, overflow) == (0, answer.indicators.worst_hour_overflow.iloc[-1])
