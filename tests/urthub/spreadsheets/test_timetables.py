import datetime as dt

import openpyxl
import pandas as pd
import pytest
import xlwt

import urtlib
import urtplan
from tests.hubs import read_text, write_hub
from urthub.spreadsheets import grid, open_file

CLEAN = "train,time,passengers\nNA,07:05,1234\n002,19:05,560\nG3,24:15,80\n"
EXPECTED = [["NA", 25500, 1234], ["002", 68700, 560], ["G3", 87300, 80]]
CHINESE = CLEAN.replace("train,time,passengers", "车次,到站时间,下车人数")
SEMICOLONS = CLEAN.replace(",", ";")


def rows(result):
    return result.arrivals[["train", "time_s", "passengers"]].to_numpy().tolist()


def timed(*times):
    return CLEAN.replace("07:05", times[0]).replace("19:05", times[1]).replace("24:15", times[2])


FORMS = {
    "bom": CLEAN.encode("utf-8-sig"),
    "utf-16": CLEAN.replace(",", "\t").encode("utf-16"),
    "utf-16 without a mark": CLEAN.encode("utf-16-be"),
    "gbk": CHINESE.encode("gbk"),
    "cp1252": ("Arrivées à Genève\n" + CLEAN).encode("cp1252"),
    "old mac lines": CLEAN.replace("\n", "\r"),
    "sep line": "sep=;\r\n" + SEMICOLONS,
    "decimal commas": SEMICOLONS.replace("1234", "1.234,0").replace("560", "560,0"),
    "thousands, comma": CLEAN.replace("1234", '"1,234"'),
    "thousands, point": SEMICOLONS.replace("1234", "1.234"),
    "thousands, space": CLEAN.replace("1234", "1\u202f234"),
    "title and totals": "Arrivals\nby train, 2024\n\n" + CLEAN + ",,\nTotal,,1874\nSource: the operator\n",
    "unlabelled total": CLEAN + ",,1874\n",
    "chinese total": CHINESE + "合计,,1874\n",
    "order and case": "PAX , Arrival Time ,Train No.\n80,00:15,G3\n1234, 7:05 ,NA\n560,19:05:00,002\n",
    "am and pm": timed("7:05 AM", "7:05 p.m.", "12:15 AM"),
    "full width": timed("7：05", "１９：０５", "0：15"),
    "date-times": timed("2024-03-01 07:05", "2024-03-01T19:05:00", "2024-03-02 00:15"),
    "am and pm apart": "train,time,half,pax\nNA,7:05,AM,1234\n002,7:05,PM,560\nG3,12:15,AM,80\n",
    "offsets without seconds": timed("2024-03-01T07:05-05:00", "2024-03-01T19:05-05:00", "2024-03-02T00:15-05:00"),
    "one date for all": timed("13/03/2024 07:05", "13/03/2024 19:05", "13/03/2024 00:15"),
    "unformatted excel": timed("0.295138889", "0.795138889", "1.010416667"),
    "departures beside": "train,departure,arrival,pax\nNA,7:10,07:05,1234\n002,,19:05,560\nG3,,0:15,80\nS,9:00,--,\n",
}


@pytest.mark.parametrize("form", FORMS)
def test_messy_forms_read_like_the_clean_file(tmp_path, form):
    assert rows(read_text(tmp_path, FORMS[form])) == EXPECTED


@pytest.mark.parametrize(
    ("name", "encoding"),
    [
        ("Zürich–Genève", "cp1252"),
        ("Сапсан Москва", "cp1251"),
        *((name, "gbk") for name in ("和谐号", "北京南", "车次 到达 客流", "南京 杭州 合肥", "济南 宁波 福州 昆明")),
        *((name, "cp949") for name in ("무궁화호", "서울 부산", "열차번호 도착시간 인원", "새마을 동대구 광명")),
    ],
)
def test_names_survive_a_code_page(tmp_path, name, encoding):
    assert read_text(tmp_path, CLEAN.replace("NA", name).encode(encoding)).arrivals.train[0] == name


def test_workbooks_and_frames(tmp_path):
    cells = [
        ["Arrivals"],
        [],
        ["Train", "Time", "Passengers"],
        ["NA", dt.time(7, 5), 1234],
        ["002", dt.time(19, 5), 560.0],
    ]
    book = openpyxl.Workbook()
    book.active.append(["Read me first"])
    sheet = book.create_sheet("Data")
    for row in [*cells, ["G3", dt.timedelta(hours=24, minutes=15), 80]]:
        sheet.append(row)
    book.save(tmp_path / "in.xlsx")
    assert rows(urtplan.inspect(tmp_path / "in.xlsx")) == EXPECTED
    book.copy_worksheet(sheet)
    book.save(tmp_path / "in.xlsx")
    with pytest.raises(urtlib.InputError, match="Set sheet"):
        urtplan.inspect(tmp_path / "in.xlsx")
    assert rows(urtplan.inspect(tmp_path / "in.xlsx", sheet="Data")) == EXPECTED

    old = xlwt.Workbook()
    sheet = old.add_sheet("Data")
    for y, row in enumerate([*cells, ["G3", 24.25 / 24, 80]]):
        for x, cell in enumerate(row):
            sheet.write(y, x, cell, xlwt.easyxf(num_format_str="h:mm" if x == 1 else "General"))
    old.save(tmp_path / "in.xls")
    assert rows(urtplan.inspect(tmp_path / "in.xls")) == EXPECTED

    times = pd.to_timedelta([row[1] for row in EXPECTED], "s")
    frame = pd.DataFrame({"train": ["NA", "002", "G3"], "time": times, "pax": [1234, 560, 80]})
    assert rows(urtplan.inspect(frame)) == EXPECTED
    assert rows(urtplan.inspect(frame.assign(time=times + pd.Timestamp("2024-03-01")).set_index("time"))) == EXPECTED
    assert rows(urtlib.load(write_hub(tmp_path), arrivals=frame)) == EXPECTED


@pytest.mark.parametrize("dash", ["-", " – ", "—", "~", " to ", "至", "－", "−"])
def test_periods(tmp_path, dash):
    arrivals = read_text(tmp_path, f"period,passengers\n23:00{dash}00:00,5\n18:00{dash}19:00,7\n").arrivals
    assert arrivals[["time_s", "end_s", "passengers"]].to_numpy().tolist() == [[64800, 68400, 7], [82800, 86400, 5]]


@pytest.mark.parametrize(
    "table",
    [
        "hour,pax\n22,1\n23,1",
        "Hour,pax\n22:00,1\n23:00,1",
        "from,to,pax\n22:00,23:00,1\n23:00,0:00,1",
        "time,end,pax\n22:00,23:00,1\n23:00,24:00,1",
        "period,pax\n22:00-22:59,1\n23:00-23:59,1",
        "period,pax\n10:00-11:00 PM,1\n11:00-12:00 AM,1",
    ],
)
def test_other_ways_to_write_periods(tmp_path, table):
    assert (read_text(tmp_path, table).arrivals[["time_s", "end_s"]] / 3600).to_numpy().tolist() == [[22, 23], [23, 24]]


def test_dates_under_any_header(tmp_path):
    assert read_text(tmp_path, "run on,time\n2024-03-01,8:00\n2024-03-02,8:00").arrivals.date.nunique() == 2


def test_departures_in_two_directions_are_pointed_out(tmp_path):
    (tmp_path / "metro.csv").write_text("direction,departure\nN,8:00\nS,8:00\n")
    notes = urtlib.load(write_hub(tmp_path, services=[{"headway_s": None, "departures": "metro.csv"}])).notes
    assert all(words in " ".join(notes) for words in ("mix directions", "1 departure at the time of another"))


def test_a_time_zone_converts_and_its_absence_is_noted(tmp_path):
    utc = timed("2024-01-01 12:05:00+00", "2024-01-02T00:05:00Z", "2024-01-01 06:15:00+01:00")
    assert rows(read_text(tmp_path, utc, timezone="America/New_York")) == EXPECTED
    assert "set timezone" in " ".join(read_text(tmp_path, utc).notes)


def test_two_days_less_than_24_hours_apart_stay_two(tmp_path):
    table = "date,time,passengers\n2024-03-01,18:00,1\n2024-03-02,00:15,2\n2024-03-02,09:00,3\n"
    assert read_text(tmp_path, table).arrivals.date.tolist() == ["2024-03-01", "2024-03-01", "2024-03-02"]
    assert read_text(tmp_path, table, date="2024-03-02").arrivals.passengers.tolist() == [3]


@pytest.mark.parametrize(
    ("content", "message", "keys"),
    [
        ("planned arrival,actual arrival\n7:05,7:09\n", "columns.time", {"columns": {"time": "Actual arrival"}}),
        ("time,time\n7:05,7:09\n", "#1", {"columns": {"time": "#2"}}),
        ("when,pax\n7:09,3\n", "columns.time", {"columns": {"time": "when"}}),
        ("time,pax,alightings\n7:09,3,4\n", "columns.passengers", {"columns": {"passengers": "pax"}}),
        ("time,pax\n01/02/2024 7:09,3\n", "row 2.*date_order", {"date_order": "dmy"}),
        ("time,pax\n7:09,1.234\n", "row 2.*decimal", {"decimal": "."}),
    ],
)
def test_ambiguity_names_the_key_that_settles_it(tmp_path, content, message, keys):
    with pytest.raises(urtlib.InputError, match=message):
        read_text(tmp_path, content)
    assert read_text(tmp_path, content, **keys).arrivals.time_s.tolist() == [25740]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (CLEAN.replace("560", "-5"), r"in\.csv, row 3: .*negative"),
        ("Title\n\n" + CLEAN.replace("19:05", "19:65"), "row 5: .*impossible time"),
        (CLEAN.replace("560", "many"), "row 3: .*not a number"),
        (CLEAN.replace("19:05", ""), "row 3: there are passengers but no time"),
        (CLEAN.replace("1234", "1,234"), "row 2: there are more cells than headers"),
        (CLEAN.replace("19:05", "19:00-20:00"), "row 3: trains and periods are mixed"),
        ("time,pax\n7:00-8:00,1\n7:30-8:30,1\n", "row 3: .*overlaps"),
        ("time,average offs\n7:00,100\n8:00,-50\n", "row 3: .*negative"),
        ("time,Passengers (thousands)\n7:00,1.5\n", "not in people"),
        ("day,time,pax\n1,7:00,1\n2,7:00,1\n", "several days"),
        ("", "no rows"),
        ("time,pax\n", "no arrival"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR" + bytes(range(256)), "in.csv"),
        (b"PK\x03\x04 broken", "cannot be opened as a workbook"),
    ],
)
def test_bad_rows_get_file_row_and_cause(tmp_path, content, message):
    with pytest.raises(urtlib.InputError, match=message):
        read_text(tmp_path, content)


def test_whatever_is_skipped_is_counted(tmp_path):
    table = "stop,time,pax\nA,7:00,1\nB,7:05,2\nA,----,\nA,----,0\n"
    notes = " ".join(read_text(tmp_path, table, where={"stop": "a"}).notes)
    assert "1 row where stop is not 'a' (row 3)" in notes
    assert "2 rows with no arrival time (row 4, 5)" in notes


def test_a_missing_count_needs_a_default(tmp_path):
    table = "time,pax\n7:00,10\n8:00,\n"
    with pytest.raises(urtlib.InputError, match=r"row 3.*passengers_per_train"):
        urtlib.load(write_hub(tmp_path, table))
    assert urtlib.load(write_hub(tmp_path, table, {"passengers_per_train": 7})).arrivals.passengers.tolist() == [10, 7]


@pytest.mark.parametrize(("module", "limit"), [(open_file, "MAX_FILE_BYTES"), (grid, "MAX_ROWS")])
def test_limits(tmp_path, monkeypatch, module, limit):
    monkeypatch.setattr(module, limit, 2)
    with pytest.raises(urtlib.InputError, match="over the limit"):
        read_text(tmp_path, CLEAN)


def test_delays_need_a_unit(tmp_path):
    path = write_hub(tmp_path, arrivals={"delays": "late.csv"})
    (tmp_path / "late.csv").write_text("train,Delay (min)\nA,2\nB,-0.5\n")
    assert urtlib.load(path).delays_s.tolist() == [120, -30]
    (tmp_path / "late.csv").write_text("delay\n2\n")
    with pytest.raises(urtlib.InputError, match="no unit"):
        urtlib.load(path)


def test_sample_tables(samples):
    for name in ("hongqiao_arrivals_2016-03-10.csv", "hongqiao_arrivals_2016-03-10_gbk.csv"):
        result = urtplan.inspect(samples / "tables" / name)
        assert "247 trains with no passenger counts, from 07:08 to 23:23" in result.summary
        assert "到达时间" in " ".join(result.notes)
    assert "253 rows with no arrival" in " ".join(urtplan.inspect(samples / "tables/hongqiao_all_calls.csv").notes)
    for keys in ({}, {"timezone": "America/New_York"}):
        boston = urtplan.inspect(samples / "tables/south_station_inbound.csv", **keys).arrivals
        assert (len(boston), boston.passengers.sum(), boston.date.nunique()) == (171, 20_941, 1)


def test_a_table_of_delays_skips_cancelled_trains_and_other_stations(tmp_path):
    table = "station,status,late by\nHub,ran,2\nHub,cancelled,0\nZoo,ran,9\nHub,ran,On time\nHub,ran,999\nHub,ran,1\n"
    (tmp_path / "late.csv").write_text(table)
    with pytest.raises(urtlib.InputError, match=r'(?s)several stations.*delays = { file = "late.csv", '):
        urtlib.load(write_hub(tmp_path, arrivals={"delays": "late.csv"}))
    keys = {"file": "late.csv", "where": {"station": "Hub"}, "columns": {"delay": "late by"}, "delay_unit": "minutes"}
    hub = urtlib.load(write_hub(tmp_path, arrivals={"delays": keys}))
    assert (hub.delays_s.tolist(), "late.csv" in hub.inputs) == ([120, 0, 60], True)


def test_a_table_without_a_header_is_read_by_position(tmp_path):
    table, keys = CLEAN.partition("\n")[2], {"train": "#1", "time": "#2", "passengers": "#3"}
    assert rows(read_text(tmp_path, table, columns=keys)) == EXPECTED
    assert rows(read_text(tmp_path, "Arrivals in March\n" + table, columns=keys)) == EXPECTED
    assert rows(read_text(tmp_path, "a,b,c\n" + table, columns=keys)) == EXPECTED
    assert rows(read_text(tmp_path, "NA,0705,1234", columns=keys)) == EXPECTED[:1]
    with pytest.raises(urtlib.InputError, match=r"--set 'columns.time=#2'"):
        read_text(tmp_path, table)


@pytest.mark.parametrize(
    "days", [pd.date_range("2025-03-03", "2025-03-14"), pd.bdate_range("2025-01-01", "2025-12-31")]
)
def test_days_and_months_that_a_spreadsheet_swapped(tmp_path, days):
    def table(dates):
        return "date,time\n" + "".join(f"{date},08:00\n" for date in dates)

    assert read_text(tmp_path, table(days.strftime("%d/%m/%Y"))).arrivals.date.nunique() == len(days)
    half_swapped = [day.strftime("%Y-%d-%m" if day.day <= 12 else "%d/%m/%Y") for day in days]
    with pytest.raises(urtlib.InputError, match="day and month are swapped"):
        read_text(tmp_path, table(half_swapped))
    all_swapped = read_text(tmp_path, table(half_swapped[:6]))
    assert all_swapped.notes[0].startswith("Warning: in.csv: the dates scatter")


def test_a_table_of_delays_is_not_asked_about_its_statuses(tmp_path):
    (tmp_path / "late.csv").write_text("status,delay_s\nA,30\nC,\nA,90\n")
    assert urtlib.load(write_hub(tmp_path, arrivals={"delays": "late.csv"})).delays_s.tolist() == [30, 90]


def test_periods_across_may_leave_out_some_hours(tmp_path):
    arrivals = read_text(tmp_path, "date,0700,0800,1700,1800\n2025-03-03,1,2,3,4\n").arrivals
    assert (arrivals.time_s / 3600).tolist() == [7, 8, 17, 18]


@pytest.mark.parametrize(
    "rows",
    [
        "A,07:05,500 B,07:20,300 Overall,,800",
        "A,07:05,500 B,07:20,300 ,Yhteensä,800",
        ",,800 A,07:05,500 B,07:20,300",
        "A,07:05,500 morning,,500 B,07:20,300 later,,300 day,,800",
        "A,07:05,500 B,07:20,300 Total,23:59,800",
        "A,07:05,500 Total-Express,0720,300",
    ],
)
def test_a_total_is_told_by_its_value(tmp_path, rows):
    result = read_text(tmp_path, "\n".join(["train,time,passengers", *rows.split()]))
    assert result.arrivals.passengers.tolist() == [500, 300]


def test_a_period_that_adds_up_the_day_is_a_total_but_a_train_among_few_is_not(tmp_path):
    hours = "".join(f"{hour}:00-{hour + 1}:00,100\n" for hour in range(6, 18))
    assert read_text(tmp_path, f"period,pax\n{hours}6:00-18:00,1200").arrivals.passengers.sum() == 1200
    assert len(read_text(tmp_path, "time,pax\n7:05,500\n7:20,300\n7:45,800").arrivals) == 3


def test_words_are_never_the_passengers(tmp_path):
    assert read_text(tmp_path, "time,load,pax\n7:05,high,500\n7:20,low,300").arrivals.passengers.sum() == 800


def test_a_numbered_train_is_never_a_total(tmp_path):
    with pytest.raises(urtlib.InputError, match="row 3: there are passengers but no time"):
        read_text(tmp_path, "train,time,pax\nIC 1,07:05,400\nIC 3,,400\nIC 5,07:35,650")
    rows = "".join(f"RB {n},07:{10 + n},50\n" for n in range(10))
    assert len(read_text(tmp_path, f"train,time,pax\n{rows}ICE 77,08:35,500").arrivals) == 11
