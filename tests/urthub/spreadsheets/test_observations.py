"""Histories and gate counts, as people keep them."""

import numpy as np
import pandas as pd
import pytest

import urtlib
from tests.facts import noted
from tests.hubs import read_back, write_hub

DATES = [f"2025-03-{day:02d}" for day in (3, 4, 5, 6, 7, 10, 11, 12, 13, 14)]
ALONE = {"file": None, "history": "log.csv", "passengers_per_train": 100}


def load(tmp_path, header, rows, dates=DATES, arrivals=ALONE, more=()):
    lines = [f"date,{header}", *(f"{date},{row}" for date in dates for row in rows), *more]
    (tmp_path / "log.csv").write_text("\n".join(lines), "utf-8")
    return urtlib.load(write_hub(tmp_path, arrivals=arrivals))


@pytest.mark.parametrize(
    ("header", "rows"),
    [
        ("scheduled,actual", ["08:10,08:08", "23:55,00:05"]),
        ("Actual arrival,Planned arrival", ["0808,0810", "2405,2355"]),
        ("scheduled,arrival", ["08:10,08:08", "23:55,00:05"]),
        ("time,delay_min", ["08:10,-2", "23:55,10"]),
        ("计划到达时间,晚点秒", ["08:10,-120", "23:55,600"]),
    ],
)
def test_ways_to_say_how_late(tmp_path, header, rows):
    hub = load(tmp_path, header, rows)
    assert hub.history.delay_s.tolist() == [-120, 600] * 10
    assert hub.history.date.unique().tolist() == DATES
    assert (read_back(hub), hub.has_counts) == ([("08:10", 100), ("23:55", 100)], False)


def test_trains_that_did_not_come_were_still_due(tmp_path):
    hub = load(tmp_path, "scheduled,actual,status", ["08:10,08:10,cancelled", "08:20,,ran", "08:30,08:31,ran"])
    assert np.array_equal(hub.history.delay_s[:3], [np.nan, np.nan, 60], equal_nan=True)
    assert len(hub.arrivals) == 3
    assert noted(hub, 10, "cancelled", "row 2, 5")
    assert noted(hub, 10, "no report", "row 3, 6")


def test_the_timetable_is_what_is_due_on_most_of_the_earlier_days(tmp_path):
    more = [f"{date},09:00,09:00,70" for date in DATES[:3]] + [f"{date},10:00,10:00,5" for date in DATES[3:]]
    more += [f"{date},08:10,08:15,{n}" for n, date in enumerate(DATES)]
    hub = load(tmp_path, "scheduled,actual,passengers", ["08:10,08:11,300"], more=more)
    assert (read_back(hub), hub.has_counts) == ([("08:10", 300), ("08:10", 2), ("09:00", 70)], True)


def test_the_first_nights_trains_make_no_day_of_their_own(tmp_path):
    rows = ["00:10,23:59", *(f"{hour}:00,{hour}:01" for hour in range(8, 14))]
    dates = [f"2025-03-{day:02d}" for day in range(3, 13)]
    hub = load(tmp_path, "scheduled,actual", rows, dates)
    assert hub.history.date.unique().tolist() == dates
    assert hub.history.iloc[6][["time_s", "delay_s"]].tolist() == [87_000, -660]
    assert noted(hub, 1, "2025-03-02")


@pytest.mark.parametrize(
    ("header", "row", "dates", "message"),
    [
        ("scheduled,actual", "08:10,08:11", DATES[:9], "log.csv: covers 9 dates, and a history needs 10"),
        ("scheduled,platform", "08:10,4", DATES, "log.csv: no header names the actual time"),
        ("actual,platform", "08:10,4", DATES, "log.csv: no header names the scheduled time"),
        ("scheduled,delay", "08:10,4", DATES, "'delay' has no unit"),
        ("scheduled,actual", "08:10,8:1x", DATES, "log.csv, row 2: in column 'actual', '8:1x' is not a time"),
        ("scheduled,actual", "08:10,", DATES, "the column 'actual' holds no time"),
    ],
)
def test_a_history_that_cannot_be_used(tmp_path, header, row, dates, message):
    with pytest.raises(urtlib.InputError, match=message):
        load(tmp_path, header, [row], dates)


def test_whose_reading_keys_apply(tmp_path):
    table = "station,due,came", ["Hub,08:10,08:11", "Zoo,08:20,08:29"]
    keys = {"where": {"station": "Hub"}, "columns": {"time": "due", "actual": "came"}}
    for arrivals in (ALONE | keys, {"history": {"file": "log.csv", **keys}}):
        assert load(tmp_path, *table, arrivals=arrivals).history.delay_s.tolist() == [60] * 10
    with pytest.raises(urtlib.InputError, match=r'history = { file = "log.csv", columns = '):
        load(tmp_path, *table, arrivals={"history": "log.csv"})


@pytest.mark.parametrize(
    ("header", "rows"),
    [
        ("period,entries", ["07:00-07:02,5", "07:02-07:04,9"]),
        ("time,exits,entries", ["07:00,1,5", "07:02,1,9"]),
        ("from,to,进站量", ["07:00,07:02,5", "07:02,07:04,9", "07:04,07:06,"]),
        ("07:00-07:02,07:02-07:04", ["5,9"]),
    ],
)
def test_gate_counts(tmp_path, header, rows):
    counts = load(tmp_path, header, rows, DATES[:1], {"gate_counts": "log.csv"}).gate_counts
    assert counts.to_numpy().tolist() == [[DATES[0], 25_200, 25_320, 5], [DATES[0], 25_320, 25_440, 9]]


@pytest.mark.parametrize(
    ("header", "rows", "message"),
    [
        ("period,gate,entries", ["07:00-07:10,a,5", "07:00-07:10,a,9"], "row 3: the period 07:00–07:10 overlaps"),
        ("period,exits", ["07:00-07:10,5"], "no header names the entries"),
        ("time,entries", ["07:00,5", "07:02,1", "07:05,1"], "row 4: .* not on the usual step"),
    ],
)
def test_gate_counts_that_cannot_be_used(tmp_path, header, rows, message):
    with pytest.raises(urtlib.InputError, match=message):
        load(tmp_path, header, rows, DATES[:1], {"gate_counts": "log.csv"})


def test_records_from_python_are_checked_and_labelled(tmp_path):
    hub = urtlib.load(write_hub(tmp_path))
    rows = pd.DataFrame({"date": pd.to_datetime(DATES), "time_s": 29_400, "delay_s": 60})
    assert hub.with_history(rows).history.date.tolist() == DATES
    assert hub.with_history(rows).labels == ()
    assert "history are synthetic" in hub.with_history(rows, synthetic=True).notes[0]
    for bad, message in (
        (rows[:9], "covers 9 dates"),
        (rows.assign(delay_s="x"), "row 0"),
        (rows[["date"]], "no column"),
    ):
        with pytest.raises(urtlib.InputError, match=message):
            hub.with_history(bad)


def test_a_timetable_without_counts_takes_the_historys(tmp_path):
    load(tmp_path, "scheduled,actual,passengers", ["08:10,08:11,700", "08:40,08:41,300"])
    keys = {"history": "log.csv", "passengers_per_train": 5}
    hub = urtlib.load(write_hub(tmp_path, "time,pax\n08:10,\n08:40,250\n09:00,\n", keys))
    assert (read_back(hub), hub.has_counts) == ([("08:10", 700), ("08:40", 250), ("09:00", 500)], True)
