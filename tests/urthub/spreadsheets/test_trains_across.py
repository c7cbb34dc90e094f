"""A printed timetable, with a column for each train, is read once the station is named."""

import pytest

import urtlib
from tests.facts import noted, warned
from tests.hubs import read_text, trains, write_hub

PLAIN = "Station,T1,T2,T3\nNorthfield,06:45,07:15,07:45\nCentral,07:05,07:35,08:05\nSeaport,07:25,07:55,08:25\n"
AT_CENTRAL = {"T1": "07:05", "T2": "07:35", "T3": "08:05"}
PRINTED = """Table 12: Northfield to Seaport
Train no.,km,,1001,1003,1005,1007
Days,,,Mon-Fri,Daily,Sat,Daily
Northfield,0.00,dep,06:45,07:15,07:45,
Mill,12.50,dep,06:55,|,07:55,
Central,20.10,arr,07:05,07:35,08:05,
,,dep,07:08,,08:08,08:30
Seaport,31.00,arr,07:25,...,08:25,08:50
Train no.,km,,1009,1011
Days,,,Daily,Daily
Northfield,0.00,dep,23:45,09:15
Mill,12.50,dep,23:55,09:25
Central,20.10,arr,00:05,|
,,dep,00:08,|
Seaport,31.00,arr,00:25,09:55
Source: made up"""
CENTRAL = {"where": {"station": "Central"}}


def upside_down(table):
    header, *rows = table.splitlines()
    return "\n".join([header, *reversed(rows)])


@pytest.mark.parametrize(
    "table",
    [
        PLAIN,
        PLAIN.replace("Station", ""),
        PLAIN.replace("Station", "Train"),
        PLAIN.replace(":", ""),
        PLAIN.replace(":", "."),
        PLAIN.replace("Central", "Central arr."),
        PLAIN.partition("Seaport")[0],
        upside_down(PLAIN),
        "\n".join(",".join(reversed(row.split(","))) for row in PLAIN.splitlines()),
    ],
)
def test_the_station_is_asked_for_and_then_every_train_is_read(tmp_path, table):
    with pytest.raises(urtlib.InputError, match=r"(?s)several stations.*where\.[Ss]tation=\?.*'Central'"):
        read_text(tmp_path, table)
    result = read_text(tmp_path, table, **CENTRAL)
    assert (trains(result), warned(result)) == (AT_CENTRAL, False)


def test_a_page_of_a_printed_timetable(tmp_path):
    result = read_text(tmp_path, PRINTED, **CENTRAL)
    assert trains(result) == {"1001": "07:05", "1003": "07:35", "1009": "24:05"}
    assert noted(result, "start at the station", "7 (1007)")
    assert noted(result, "did not use column #2")
    assert "1005" in trains(read_text(tmp_path, PRINTED, date="2025-03-08", **CENTRAL))


def test_departures_are_a_stations_last_times(tmp_path):
    (tmp_path / "metro.csv").write_text(PRINTED)
    service = {"headway_s": None, "departures": "metro.csv", **CENTRAL}
    hub = urtlib.load(write_hub(tmp_path, services=[service]))
    assert hub.trip_ids["Line 1"] == ["1001", "1007", "1009"]
    assert hub.departures["Line 1"].tolist() == [25_680, 30_600, 86_880]


def test_a_station_where_every_train_starts_needs_a_mark(tmp_path):
    keys = {"where": {"station": "Northfield"}}
    with pytest.raises(urtlib.InputError, match=r"every train seems to start .* write arr after .* row 2"):
        read_text(tmp_path, PLAIN, **keys)
    assert len(read_text(tmp_path, PLAIN.replace("Northfield", "Northfield arr"), **keys).arrivals) == 3


@pytest.mark.parametrize("label", ["Arrival", "Time"])
def test_an_ordinary_table_on_its_side(tmp_path, label):
    result = read_text(tmp_path, f"Train,T1,T2,T3\n{label},07:05,07:35,08:05\nPassengers,5,6,7\nPlatform,1,2,1\n")
    assert (trains(result), result.arrivals.passengers.tolist()) == (AT_CENTRAL, [5, 6, 7])
    assert (result.arrivals.end_s == result.arrivals.time_s).all()


def test_a_column_for_each_station_needs_only_its_name(tmp_path):
    table = "Train,Northfield,Central\nT1,06:45,07:05\nT2,07:15,07:35\nT3,07:45,08:05\n"
    result = read_text(tmp_path, table, columns={"time": "Central"})
    assert (trains(result), warned(result)) == (AT_CENTRAL, False)


def at_london(tmp_path, rows, key="station", **keys):
    return read_text(tmp_path, rows.replace(" / ", "\n"), where={key: "London"}, **keys)


@pytest.mark.parametrize(
    "rows",
    [
        "Station,101,201 / ,Mon-Fri,Sat / Leeds,06:05,06:15 / London,08:05,08:15",
        "Mondays to Fridays / Station,101,103 / Leeds,06:05,06:35 / London,08:05,| / "
        "Saturdays / Station,201,203 / Leeds,06:15,06:45 / London,08:15,|",
    ],
)
def test_days_in_a_row_or_a_title(tmp_path, rows):
    assert trains(at_london(tmp_path, rows, date="2025-03-04")) == {"101": "08:05"}
    assert trains(at_london(tmp_path, rows, date="2025-03-08")) == {"201": "08:15"}


@pytest.mark.parametrize(("corner", "key"), [("Stazione", "station"), ("Stazione", "Stazione"), ("Halt", "Halt")])
def test_a_table_that_reads_upwards_with_a_train_that_does_not_stop(tmp_path, corner, key):
    rows = f"{corner},101,103 / London,08:05,00:35 / Doncaster,06:36,pass / Leeds,06:05,22:35"
    assert trains(at_london(tmp_path, rows, key)) == {"101": "08:05", "103": "24:35"}


def test_words_that_stand_for_more_trains_bring_a_warning(tmp_path):
    rows = "Station,101,,199 / Leeds,06:05,and every,21:05 / London,08:05,hour until,23:05"
    assert warned(at_london(tmp_path, rows), "#3", "and every hour until")
