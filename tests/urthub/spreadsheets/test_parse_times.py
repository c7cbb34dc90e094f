"""Times without a colon, and periods across the columns."""

import datetime as dt

import openpyxl
import pandas as pd
import pytest

import urtlib
import urtplan
from tests.facts import noted
from tests.hubs import read_back, read_text
from urthub.model import clock


def read_times(tmp_path, cells, header="arrival", **keys):
    rows = [f"T{n};{cell};10" for n, cell in enumerate(cells.split("|"))]
    result = read_text(tmp_path, "\n".join([f"train;{header};pax", *rows]), **keys)
    return " ".join(map(clock, result.arrivals.time_s))


@pytest.mark.parametrize(
    "cells",
    [
        "0610|1840|0005",
        "610|1840|5",
        "061000|184000|000500",
        "06.10|18.40|00.05",
        "06,10|18,40|00,05",
        "6.10.00|18.40.00|0.05.00",
        "6.10 am|6.40 PM|12.05 a.m.",
        "06:10|1840|00:05",
        "6:10|18.40|0:05",
        "13.3.2025 6.10|13.3.2025 18.40|14.3.2025 0.05",
        "20250303 0610|20250303 1840|20250304 0005",
        "'06:10:00'|'18:40:00'|'00:05:00'",
        '="0610"|="1840"|="0005"',
        "‘06:10’|“18:40”|'00:05",
    ],
)
def test_ways_to_write_the_same_three_times(tmp_path, cells):
    assert read_times(tmp_path, cells) == "06:10 18:40 24:05"


def test_parts_of_a_minute(tmp_path):
    assert read_times(tmp_path, "06:10½|0611¼|06.12 ¾|0613H") == "06:10:30 06:11:15 06:12:45 06:13:30"


@pytest.mark.parametrize(
    ("cells", "readings"),
    [
        ("6.25|18.50", {"clock": "06:25 18:50", "hours": "06:15 18:30"}),
        ("6.5|18|19.25", {"clock": "06:50 18:00 19:25", "hours": "06:30 18:00 19:15"}),
        ("0.25|0.50", {"clock": "24:25 24:50", "days": "06:00 12:00"}),
        ("0.0833|7.0833", {"hours": "07:05 24:05"}),
        ("370|1120", {"minutes": "06:10 18:40"}),
        ("22200|61000", {"seconds": "06:10 16:56:40"}),
        ("6|18", {"hours": "06:00 18:00"}),
    ],
)
def test_a_column_that_could_be_read_in_two_ways_gets_a_question(tmp_path, cells, readings):
    with pytest.raises(urtlib.InputError, match=r"in\.csv, row \d: in column 'arrival'.*decimal hours.*time_format"):
        read_times(tmp_path, cells)
    assert {name: read_times(tmp_path, cells, time_format=name) for name in readings} == readings


def test_what_else_tells_a_clock_from_a_count(tmp_path):
    many = [f"7.{minute:02d}" for minute in range(2, 60, 6)]
    assert read_times(tmp_path, "|".join(many)) == " ".join(f"0{time}".replace(".", ":") for time in many)
    assert read_times(tmp_path, "0.256944444|0.5|1") == "06:10 12:00 24:00"
    with pytest.raises(urtlib.InputError, match="time_format"):
        read_times(tmp_path, "425|440", header="arrival (min)")
    with pytest.raises(urtlib.InputError, match=r"row 3: .*impossible time"):
        read_times(tmp_path, "0610|0675")
    with pytest.raises(urtlib.InputError, match=r"row 2: .*Check time_format"):
        read_times(tmp_path, "610", time_format="hours")
    with pytest.raises(urtlib.InputError, match="time_format"):  # numbers in a workbook, where 0.25 is no 06:00
        urtplan.inspect(pd.DataFrame({"time": [0.25, 7.2]}))


@pytest.mark.parametrize(
    "table",
    [
        "time,arrivals\n610,500\n1840,40",
        "train,arrivals,pax\nA,0610,500\nB,1840,40",
        "arrival;departure;pax\n6.10.00;6.12.00;500\n18.40.00;18.45.00;40",
        "'train','time','pax'\n'A','06:10','500'\n'B','18:40','40'",
    ],
)
def test_the_right_columns_are_found(tmp_path, table):
    result = read_text(tmp_path, table)
    assert (read_back(result), result.arrivals.date.tolist()) == ([("06:10", 500), ("18:40", 40)], ["", ""])
    assert set(result.arrivals.train) <= {"", "A", "B"}


@pytest.mark.parametrize(
    "periods", ["2200-2300 2300-2400", "22.00–23.00 23.00–0.00", "22-23 23-24", "22时-23时 23时-24时"]
)
def test_periods_without_colons(tmp_path, periods):
    arrivals = read_text(tmp_path, "period,pax\n{},1\n{},1".format(*periods.split())).arrivals
    assert (arrivals[["time_s", "end_s"]] / 3600).to_numpy().tolist() == [[22, 23], [23, 24]]


DAYS = "2025-06-02,11,12,13\n2025-06-03,21,22,23\n"
BY_PERIOD = [
    [date, hour * 3600, (hour + 1) * 3600, 10 * day + hour - 21]
    for day, date in enumerate(["2025-06-02", "2025-06-03"], 1)
    for hour in (22, 23, 24)
]


def periods_of(result):
    return result.arrivals[["date", "time_s", "end_s", "passengers"]].to_numpy().tolist()


@pytest.mark.parametrize(
    "header",
    [
        "date,22:00-23:00,23:00-24:00,24:00-25:00",
        "date,22:00-23:00,23:00-00:00,00:00-01:00",
        "Passengers by hour\nDay,22:00,23:00,00:00",
        "Date/Time,22:00-22:59,23:00-23:59,00:00-00:59",
        ",Hour\ndate,22-23,23-24,24-25",
        "date,22,23,0",
        "日期,22时,23时,24时",
        ",2200,2300,2400",
        "date,10 pm,11 pm,12 am",
    ],
)
def test_periods_across_the_columns(tmp_path, header):
    assert periods_of(read_text(tmp_path, f"{header}\n{DAYS}")) == BY_PERIOD


def test_totals_stations_and_bad_cells_among_periods_across(tmp_path):
    table = """date,station,22-23,23-24,24-25,later,Total
        2025-06-02,Hub,11,12,13,1,37
        2025-06-02,Zoo,1,1,1,1,4
        2025-06-03,Hub,21,22,23,1,67
        Total,,33,35,37,3,108"""
    with pytest.raises(urtlib.InputError, match="'station' names several stations"):
        read_text(tmp_path, table)
    result = read_text(tmp_path, table, where={"station": "Hub"})
    assert periods_of(result) == BY_PERIOD
    assert noted(result, "'later', 'Total'")
    with pytest.raises(urtlib.InputError, match=r"row 4 \(23-24\): .*'many' is not a number"):
        read_text(tmp_path, table.replace("21,22", "21,many"), where={"station": "Hub"})


def test_periods_across_a_workbook(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["Date", dt.time(22), dt.time(23), dt.time(0)])
    book.active.append([dt.date(2025, 6, 2), 11, 12, 13])
    book.active.append([dt.date(2025, 6, 3), 21, 22, 23])
    book.save(tmp_path / "in.xlsx")
    assert periods_of(urtplan.inspect(tmp_path / "in.xlsx")) == BY_PERIOD


def test_a_row_of_small_numbers_is_not_a_header_of_hours(tmp_path):
    assert read_back(read_text(tmp_path, "train,platform,pax,time\n1,2,3,6:10\n4,4,4,7:10")) == [
        ("06:10", 3),
        ("07:10", 4),
    ]


@pytest.mark.parametrize("keys", [{}, {"columns": {"time": "arrival"}}])
def test_a_timetable_with_numbered_columns_stays_a_timetable(tmp_path, keys):
    table = "train,arrival,pax,1,2,3,4\nA,06:10,500,1,1,0,1\nB,06:25,40,1,0,0,1\n"
    assert read_back(read_text(tmp_path, table, **keys)) == [("06:10", 500), ("06:25", 40)]


def test_numbers_beside_the_periods_are_named(tmp_path):
    table = "date,before 6,6-7,7-8,later\n2025-03-03,,10,20,2.5\n2025-03-04,4,30,40,1\n"
    assert noted(read_text(tmp_path, table), "'before 6', 'later'")


def test_a_header_in_traditional_chinese(tmp_path):
    assert read_text(tmp_path, "時段,passengers\n07:00,5\n08:00,6\n").arrivals.end_s.tolist() == [28800, 32400]


def test_whole_numbers_as_pandas_saves_them(tmp_path):
    result = read_text(tmp_path, "train,arrival\n1.0,705.0\n,1310.0\n3.0,\n4.0,5.0\n")
    assert result.arrivals[["train", "time_s"]].to_numpy().tolist() == [["1", 25500], ["", 47400], ["4", 86700]]
