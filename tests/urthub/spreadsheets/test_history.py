"""Logs of actual arrivals give the right delays, or say that they cannot be true."""

import numpy as np
import pandas as pd
import pytest

import urtlib
import urtplan
from tests.facts import noted, warned
from tests.hubs import read_back, read_text, write_hub
from tests.urthub.spreadsheets.test_observations import ALONE, DATES, load
from urthub.model import Reading, Source
from urthub.spreadsheets.history import read_history


def warnings_of(hub):
    return " ".join(note for note in hub.notes if note.startswith("Warning"))


def dated(tmp_path, rows, more=(), dates=DATES, **keys):
    """A log whose rows have {0} for the date."""
    lines = ["scheduled,actual", *(row.format(date) for date in dates for row in rows), *more]
    (tmp_path / "log.csv").write_text("\n".join(lines))
    return urtlib.load(write_hub(tmp_path, arrivals=ALONE | keys))


@pytest.mark.parametrize(
    ("header", "word", "delay_s"),
    [
        ("actual", "--:--", np.nan),
        ("actual", "On time", 0),
        ("actual", "pünktlich", 0),
        ("actual", "No report", np.nan),
        ("delay_min", "RT", 0),
        ("delay_min", "?", np.nan),
    ],
)
def test_words_in_place_of_a_time(tmp_path, header, word, delay_s):
    hub = load(tmp_path, f"scheduled,{header}", [f"08:10,{word}", "08:20,08:24" if header == "actual" else "08:20,4"])
    assert np.array_equal(hub.history.delay_s[:2], [delay_s, 240], equal_nan=True)
    assert (word in warnings_of(hub)) == (word in ("No report", "?"))


def test_the_delay_between_two_instants_needs_no_time_zone(tmp_path):
    clocks_change = "2025-03-30T01:55:00+01:00,2025-03-30T03:02:00+02:00"
    rows = ["{0}T07:05:00+01:00,{0}T06:09:00Z", "{0}T23:58:00+01:00,{0}T17:02:00-06:00"]
    for keys in ({}, {"timezone": "Europe/Berlin"}):
        hub = dated(tmp_path, rows, ["2025-03-29T23:00:00+01:00,2025-03-29T22:04:00Z", clocks_change], **keys)
        assert (hub.history.delay_s.tolist(), warnings_of(hub)) == ([240] * 21 + [420], "")


def test_a_local_time_beside_an_instant_needs_the_zone(tmp_path):
    rows = ["{0} 07:05,{0}T06:09:00Z"]
    with pytest.raises(urtlib.InputError, match="Set timezone"):
        dated(tmp_path, rows)
    assert set(dated(tmp_path, rows, timezone="Europe/Berlin").history.delay_s) == {240}


def test_an_actual_times_own_date_counts(tmp_path):
    more = [
        "2025-03-14 09:00,1970-01-01 00:00",
        "2025-03-14 10:00,2025-03-15 10:04",
        "2025-03-14 23:58,2025-03-15 00:02",
    ]
    hub = dated(tmp_path, ["{0} 07:05,{0} 07:09"], more)
    assert np.array_equal(hub.history.delay_s[-4:], [240, np.nan, np.nan, 240], equal_nan=True)
    assert warned(hub, "00:00", "(row 12)")
    assert warned(hub, 6, "row 13", "2025-03-15 10:04")
    assert set(dated(tmp_path, ["{0} 07:05,1970-01-01 07:09"]).history.delay_s) == {240}  # one dummy date for all


@pytest.mark.parametrize("placeholder", ["00:00", "23:59"])
def test_delays_that_pile_up_on_one_time_are_no_reports(tmp_path, placeholder):
    more = [f"{date},{due},{placeholder}" for date in DATES[:3] for due in ("21:00", "23:50")]
    hub = load(tmp_path, "scheduled,actual", ["08:10,08:14"], more=more)
    assert hub.history.delay_s.dropna().tolist() == [240] * 10
    assert warned(hub, 6, placeholder)


def test_a_log_whose_trains_are_all_far_off_is_questioned(tmp_path):
    assert "with a median of 64" in warnings_of(load(tmp_path, "scheduled,actual", ["08:10,09:14"]))
    for header, row in ("scheduled,actual", "08:10,16:14"), ("scheduled,delay_min", "08:10,600"):
        with pytest.raises(urtlib.InputError, match="most delays are of many hours"):
            load(tmp_path, header, [row])


def test_other_signs_that_delays_are_misread(tmp_path):
    assert "not swapped" in warnings_of(load(tmp_path, "scheduled,actual", ["08:14,08:10"]))
    assert "50% of trains have no report" in warnings_of(load(tmp_path, "scheduled,delay_min", ["08:10,", "08:20,4"]))
    assert "set timezone" in warnings_of(dated(tmp_path, ["{0}T07:05Z,{0}T07:09Z"]))
    hub = load(tmp_path, "scheduled,delay_min", ["08:10,-99", "08:20,4", "08:30,45"])
    assert (set(hub.history.delay_s.dropna()), "10 trains have -99" in warnings_of(hub)) == ({240, 2700}, True)


def test_the_actual_date_may_have_a_column_of_its_own(tmp_path):
    more = [f"{date},08:10,{date},08:14" for date in DATES] + ["2025-03-14,09:00,2025-03-15,09:01"]
    hub = load(tmp_path, "scheduled,actual date,actual time", [], more=more)
    assert np.array_equal(hub.history.delay_s, [240] * 10 + [np.nan], equal_nan=True)


def test_minutes_late_are_never_read_as_a_time_of_day(tmp_path):
    def keys(header):
        return ALONE | {"columns": {"actual": header}, "time_format": "minutes"}

    hub = load(tmp_path, "scheduled,minutes late", ["07:05,4"], arrivals=keys("minutes late"))
    assert set(hub.history.delay_s) == {240}
    with pytest.raises(urtlib.InputError, match=r"many hours.*columns.delay"):
        load(tmp_path, "scheduled,vertraging", ["07:05,4"], arrivals=keys("vertraging"))


@pytest.mark.parametrize("name", ["train", "key"])
def test_of_a_trains_reports_the_last_counts(tmp_path, name):
    rows = ["1A01,07:05,0,10", "1A01,07:05,4,20", "1A01,07:05,,", "1A02,07:20,12,30", "1A02,07:20,10,40"]
    hub = load(tmp_path, f"{name},scheduled,delay_min,pax", rows)
    assert hub.history[["delay_s", "passengers"]].to_numpy().tolist() == [[240, 20], [600, 40]] * 10


def test_the_last_report_is_the_latest_and_may_cancel_the_train(tmp_path):
    rows = ["A1,07:05,4,,2025-03-20 07:10", "A1,07:05,0,,2025-03-20 06:00"]
    rows += ["B2,07:20,1,,2025-03-20 06:00", "B2,07:20,,cancelled,2025-03-20 07:10"]
    hub = load(tmp_path, "train,scheduled,delay_min,status,polled_at", rows)
    assert np.array_equal(hub.history.delay_s, [240, np.nan] * 10, equal_nan=True)


def test_repeated_reports_of_trains_without_names_are_pointed_out(tmp_path):
    hub = load(tmp_path, "scheduled,delay_min", ["07:05,0", "07:05,4"])
    assert "nearly every time is repeated" in warnings_of(hub)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("date", "load_then"), [(None, 900), ("2025-04-01", 900), ("2025-04-05", 400), ("2025-04-06", 250)]
)
@pytest.mark.parametrize("file", [None, "arrivals.csv"])
def test_loads_come_from_days_of_the_same_kind(tmp_path, date, load_then, file):
    days = pd.date_range("2025-03-03", periods=28)
    more = [f"{day:%F},08:09,08:11,{({5: 400, 6: 250}).get(day.day_of_week, 900)}" for day in days]
    more += [f"{day:%F},09:00,09:01,5" for day in days]
    load(tmp_path, "scheduled,actual,passengers", [], more=more)
    hub = urtlib.load(write_hub(tmp_path, "time\n08:10\n09:00\n", {"history": "log.csv", "date": date, "file": file}))
    assert hub.arrivals.passengers.tolist() == [load_then, 5]
    assert noted(hub, 28)


def test_a_history_without_days_of_that_kind_is_pointed_out(tmp_path):
    hub = load(tmp_path, "scheduled,actual", ["08:10,08:11"], arrivals=ALONE | {"date": "2025-04-05"})
    assert "too few weekend days" in warnings_of(hub)


def test_a_train_that_ran_at_several_times_is_in_the_timetable_once(tmp_path):
    more = [f"{date},09:0{min(n // 2, 2)},09:05" for n, date in enumerate(DATES)]
    hub = load(tmp_path, "scheduled,actual", ["08:10,08:11"], more=more)
    assert read_back(hub) == [("08:10", 100), ("09:02", 100)]


def test_inspect_shows_the_columns_their_ranges_and_some_rows(tmp_path):
    (tmp_path / "gates.csv").write_text("day,time,taps\n2025-03-03,07:00,5\n2025-03-03,07:05,1200\n")
    keys = ALONE | {"gate_counts": "gates.csv"}
    result = urtplan.inspect(load(tmp_path, "STA,ATA", ["08:10,08:08", "23:55,00:05"], arrivals=keys))
    history, gates = (result.to_dict()[key] for key in ("history", "gate_counts"))
    assert [list(column.values()) for column in history["columns"] + gates["columns"][-1:]] == [
        ["date", "date", DATES[0], DATES[-1]],
        ["time_s", "STA", "08:10", "23:55"],
        ["delay_s", "ATA, less STA", "-120", "600"],
        ["entries", "taps", "5", "1,200"],
    ]
    assert (history["rows"], len(history["first_rows"])) == (20, 5)
    assert "ATA, less STA" in result._repr_html_()


def test_lines_that_run_all_day_raise_no_alarm(tmp_path):
    rows = [f"S{1 + hour % 2},{hour}:00,{hour}:02" for hour in range(6, 20)]
    assert warnings_of(load(tmp_path, "train,scheduled,actual", rows)) == ""


@pytest.mark.parametrize(
    ("header", "written", "unit", "delays_s"),
    [
        ("delay", "00:04 -0:02 +01:05", "minutes", [240, -120, 3900]),
        ("delay", "00:04 -0:02 0", None, [240, -120, 0]),
        ("delay", "04:30 -1:00 0:20", None, [270, -60, 20]),
        ("delay (mm:ss)", "00:04 -0:02 00:50", None, [4, -2, 50]),
        ("delay", "0:01:30 -00:00:20 00:00:00", None, [90, -20, 0]),
        ("delay_min", "0:01:30 4 +2", None, [90, 240, 120]),
        ("delay", "4min 30s PT2M", None, [240, 30, 120]),
        ("delay", '"1,5min" 2\' 1h', None, [90, 120, 3600]),
    ],
)
def test_delays_written_as_lengths_of_time(tmp_path, header, written, unit, delays_s):
    rows = [f"0{7 + n}:05,{delay}" for n, delay in enumerate(written.split())]
    hub = load(tmp_path, f"time,{header}", rows, arrivals=ALONE | {"delay_unit": unit})
    assert hub.history.delay_s.tolist() == delays_s * 10


def test_delays_that_could_end_in_minutes_or_seconds_are_asked_about(tmp_path):
    with pytest.raises(urtlib.InputError, match=r"row 2: .*'0:40' could end in minutes or in seconds"):
        load(tmp_path, "time,delay", ["07:05,0:40", "08:05,0:20", "09:05,1:10"])


def test_delays_as_pandas_holds_and_saves_them(tmp_path):
    log = pd.DataFrame({"date": DATES, "time": "07:05", "delay": pd.to_timedelta([-120, 90] * 5, "s")})
    log.to_csv(tmp_path / "log.csv", index=False)
    for source in (log, tmp_path / "log.csv"):
        assert read_history(source, Source(), Reading()).rows.delay_s.tolist() == [-120, 90] * 5


def test_a_flag_for_lateness_is_not_the_delay(tmp_path):
    assert set(load(tmp_path, "time,late,delay_min", ["07:05,yes,4"]).history.delay_s) == {240}


@pytest.mark.parametrize("named", ["train,", ""])
@pytest.mark.parametrize(("header", "unit_s"), [("delay_min", 60), ("delay_s", 1)])
@pytest.mark.parametrize("includes_delay", [True, False])
def test_a_time_that_includes_the_delay(tmp_path, named, header, unit_s, includes_delay):
    rng = np.random.default_rng(0)
    due_s = [7 * 3600 + 300, 12 * 3600, 23 * 3600 + 3480, 26 * 3600 + 3480]  # the last may come in the next day
    delays_s = rng.integers(0, 600 // unit_s, (10, 4)) * unit_s
    lines = [f"{named}time,{header}"]
    for date, delays in zip(DATES, delays_s, strict=True):
        for n, delay_s in enumerate(delays):
            time = pd.Timestamp(date) + pd.Timedelta(seconds=due_s[n] + delay_s * includes_delay)
            lines.append(f"{named and f'T{n},'}{time:%F %H:%M},{delay_s // unit_s}")
    (tmp_path / "log.csv").write_text("\n".join(lines))
    hub = urtlib.load(write_hub(tmp_path, arrivals=ALONE))
    assert hub.history.time_s.tolist() == due_s * 10
    assert hub.history.delay_s.tolist() == delays_s.ravel().tolist()
    assert hub.history.date.tolist() == sorted(DATES * 4)
    assert warned(hub, "actual time") == includes_delay


@pytest.mark.parametrize(
    ("header", "ran", "cut_short"),
    [
        ("actual_departure", "07:12", "cancelled"),
        ("left", "07:12", "Cancelled"),
        ("departure status", "ok", "cancelled"),
        ("dep_cancelled", "0", "1"),
        ("remark", "", "Cancelled from here to York"),
    ],
)
def test_a_train_that_came_and_went_no_further_brought_its_passengers(tmp_path, header, ran, cut_short):
    rows = [f"07:05,07:09,{ran}", f"07:35,07:44,{cut_short}", f"08:05,cancelled,{cut_short}"]
    hub = load(tmp_path, f"scheduled,actual,{header}", rows)
    assert np.array_equal(hub.history.delay_s, [240, 540, np.nan] * 10, equal_nan=True)


def test_a_cancelled_train_with_an_actual_time_is_pointed_out(tmp_path):
    assert warned(load(tmp_path, "scheduled,actual,status", ["07:05,07:09,ran", "07:35,07:44,cancelled"]), 10, "row 3")


@pytest.mark.parametrize(
    ("due", "written", "days", "delay_s"),
    [
        ("21:20", "00:00", 1, np.nan),
        ("21:20", "00:00:00", 4, np.nan),
        ("23:45", "00:00", 4, np.nan),
        ("23:45", "00:00", 1, 900),
        ("23:45", "24:00", 4, 900),
        ("23:58", "00:00", 4, 120),
    ],
)
def test_midnight_as_an_actual_time(tmp_path, due, written, days, delay_s):
    more = [f"{date},{due},{written if n < days else due}" for n, date in enumerate(DATES)]
    hub = load(tmp_path, "scheduled,actual", ["08:10,08:14"], more=more)
    assert np.array_equal(hub.history.delay_s[1::2], [delay_s] * days + [0] * (10 - days), equal_nan=True)
    assert warned(hub, "00:00") == np.isnan(delay_s)


@pytest.mark.parametrize("mark", ["+1", " +1", " (+1d)", "(+1)", " [+1 day]", "⁺¹"])
@pytest.mark.parametrize("header", ["date", "service date"])
def test_a_mark_for_the_next_day(tmp_path, header, mark):
    table = f"{header},time\n2025-03-03,18:00\n2025-03-03,00:15{mark}\n2025-03-03,07:20{mark}\n2025-03-04,19:00"
    arrivals = read_text(tmp_path, table).arrivals
    expected = [["2025-03-03", 64_800], ["2025-03-03", 87_300], ["2025-03-04", 26_400], ["2025-03-04", 68_400]]
    assert arrivals[["date", "time_s"]].to_numpy().tolist() == expected
    assert read_text(tmp_path, f"time\n07:20{mark}\n").arrivals.time_s.tolist() == [26_400]
    assert set(load(tmp_path, "scheduled,actual", [f"23:55,00:05{mark}"]).history.delay_s) == {600}


@pytest.mark.parametrize("header", ["train_num", "uid", "Zugnummer", "juna", "x"])
@pytest.mark.parametrize("names", [("11", "12", "13"), ("Comet", "Meteor", "Nova")])
@pytest.mark.parametrize("reports", [1, 2])
def test_a_column_that_names_the_same_train_each_day_is_the_train(tmp_path, header, names, reports):
    times = zip(names, ("07:05", "07:20", "07:20"), strict=True)  # two trains are due at once
    rows = [f"{1 + n % 2},{name},{time},{late}" for n, (name, time) in enumerate(times) for late in (0, 4)[-reports:]]
    hub = load(tmp_path, f"platform,{header},scheduled,delay_min", rows)
    assert (hub.history.train.tolist(), set(hub.history.delay_s)) == (list(names) * 10, {240})
    assert noted(hub, header)


def test_neither_a_time_nor_a_days_name_is_a_train_or_a_station(tmp_path):
    more = [f"{date},0802,080{3 + n % 2},0806,{pd.Timestamp(date).day_name()}" for n, date in enumerate(DATES)]
    more += [f"{date},0902,090{3 + n % 2},0906,{pd.Timestamp(date).day_name()}" for n, date in enumerate(DATES)]
    keys = ALONE | {"columns": {"time": "gbtt_pta", "actual": "actual_ta"}}
    hub = load(tmp_path, "gbtt_pta,actual_ta,gbtt_ptd,Weekday", [], arrivals=keys, more=more)
    assert (set(hub.history.train), warnings_of(hub)) == ({""}, "")


def test_actual_times_and_delays_give_the_schedule(tmp_path):
    more = [f"{date},07:{10 + n},{n}" for n, date in enumerate(DATES)]
    hub = load(tmp_path, "actual arrival,delay_min", [], more=more)
    assert (read_back(hub), hub.history.delay_s.max(), warned(hub)) == ([("07:10", 100)], 540, False)
