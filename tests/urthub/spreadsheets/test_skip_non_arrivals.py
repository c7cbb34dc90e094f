"""Rows that are no arrivals at the hub are skipped with a note, or asked about. None is counted in silence."""

import pytest

import urtlib
import urtplan
from tests.facts import noted, warned
from tests.hubs import read_back, read_text, write_hub

THREE = "train,arrival,pax,{}\nA,06:10,500,{}\nB,06:25,40,{}\nC,09:00,75,{}\n"
ALL = [("06:10", 500), ("06:25", 40), ("09:00", 75)]
WITHOUT_B = [ALL[0], ALL[2]]


@pytest.mark.parametrize(
    "header",
    [
        "Station",
        "stop_name",
        "stationShortCode",
        "LOCATION",
        "站名",
        "Bahnhof",
        "HALTESTELLEN_NAME",
        "Stop:Station name",
        "Arriving at",
        "LocationSignature",
    ],
)
def test_several_stations_need_where(tmp_path, header):
    table = THREE.format(header, "Hub", "Zoo", "Hub low level")
    with pytest.raises(urtlib.InputError, match=f"in.csv: the column '{header}' names several stations.*Set where"):
        read_text(tmp_path, table)
    assert read_back(read_text(tmp_path, table, where={header: "hub"})) == ALL[:1]
    assert read_back(read_text(tmp_path, table, where={header: ["Hub", "Hub low level"]})) == WITHOUT_B
    assert read_back(read_text(tmp_path, table, exclude={header: "Zoo"})) == WITHOUT_B


@pytest.mark.parametrize(
    "cells",
    [
        ("station,stop_id", "Hub,1", "HUB,2", ",3"),
        ("origin station", "Zoo", "Port", "Zoo"),
        ("departure station,previous stop,Startbahnhof", "Zoo,a,b", "Port,c,d", "Zoo,e,f"),
        ("non-stop", "yes", "no", "yes"),
        ("departure_cancelled", "0", "1", "0"),
        ("cancelled,cancellation reason", "no,", "no,M8", "no,"),
        ("status", "On time", "not cancelled", "Late"),
        ("origin", "Cancale", "Cancún", "Annulus"),
    ],
)
def test_columns_that_rule_no_row_out(tmp_path, cells):
    result = read_text(tmp_path, THREE.format(*cells))
    assert read_back(result) == ALL
    assert [note for note in result.notes if "did not use" not in note] == ["in.csv: passengers from 'pax'."]


def test_stations_under_an_unknown_header_show_in_trains_that_call_again(tmp_path):
    table = "train,time,pax,punkt\nA,06:10,500,Hub\nA,06:25,40,Zoo\nC,09:00,75,Hub\nC,09:15,9,Zoo\n"
    with pytest.raises(urtlib.InputError, match=r"'punkt' has each train several times.*where"):
        read_text(tmp_path, table)
    assert read_back(read_text(tmp_path, table, where={"punkt": "Hub"})) == WITHOUT_B
    by_number = read_text(tmp_path, table.replace("Hub", "17").replace("Zoo", "18"))
    assert noted(by_number, 2, "(A, C)")


@pytest.mark.parametrize(
    ("cells", "note"),
    [
        (("is_canceled", "False", "True", "False"), "1 row cancelled"),
        (("Cancelled?", "", "Y", ""), "1 row cancelled"),
        (("Arrival cancelled,Departure cancelled", "0,1", "1,1", "0,0"), "1 row cancelled"),
        (("ran", "yes", "no", "yes"), "1 row cancelled"),
        (("status", "ran", "CANCELLED", "not reported"), "1 row cancelled"),
        (("remarks", "", "Cancelled - no driver", "busy"), "1 row cancelled"),
        (("状态", "正点", "停运", "晚点"), "1 row cancelled"),
        (("FAELLT_AUS_TF", "false", "true", "false"), "1 row cancelled"),
        (("Hinweis", "", "Zug fällt aus", "voll"), "1 row cancelled"),
        (("备注", "", "今日停运", ""), "1 row cancelled"),
        (("remarks", "", "Not running today", ""), "1 row cancelled"),
        (("trainStopping", "true", "false", "true"), "1 row that 'trainStopping' marks as passing"),
        (("DURCHFAHRT_TF", "false", "true", "false"), "1 row that 'DURCHFAHRT_TF' marks as passing"),
        (("type", "ARRIVAL", "DEPARTURE", "ARRIVAL"), "1 row that 'type' marks as no arrival"),
    ],
)
def test_rows_that_the_table_rules_out(tmp_path, cells, note):
    result = read_text(tmp_path, THREE.format(*cells))
    assert read_back(result) == WITHOUT_B
    assert f"skipped {note}" in " ".join(result.notes)
    assert "(row 3)" in " ".join(result.notes)


def test_cancelled_in_place_of_a_time_and_cancelled_trains_that_are_asked_for(tmp_path):
    table = THREE.format("status", "ran", "cancelled", "ran")
    assert read_back(read_text(tmp_path, THREE.format("", "", "", "").replace("06:25", "Cancelled"))) == WITHOUT_B
    assert read_back(read_text(tmp_path, table, where={"status": ["ran", "cancelled"]})) == ALL
    with pytest.raises(urtlib.InputError, match=r"3 rows cancelled.*No arrival is left"):
        read_text(tmp_path, table.replace("ran", "cancelled"))


@pytest.mark.parametrize(
    "cells",
    [
        ("status", "A", "C", "A"),
        ("status", "ran", "part cancelled", "ran"),
        ("cancel_code", "", "M8", ""),
        ("cancelled", "0", "-1", "0"),
        ("备注", "", "周末停运", ""),
        ("notes", "", "Cancelled after Derby", ""),
    ],
)
def test_a_label_that_may_mean_cancelled_is_asked_about(tmp_path, cells):
    table, header, label = THREE.format(*cells), cells[0], cells[2]
    with pytest.raises(urtlib.InputError, match=f"row 3: the column '{header}' says '{label}'.*exclude"):
        read_text(tmp_path, table)
    assert read_back(read_text(tmp_path, table, exclude={header: [label]})) == WITHOUT_B
    assert read_back(read_text(tmp_path, table, exclude={header: []})) == ALL


@pytest.mark.parametrize(
    ("cells", "keys", "note"),
    [
        (("status", "1", "4", "1"), {}, "counted trains whose 'status' is 1, 4"),
        (("destination", "Hub", "Zoo", "Hub"), {}, "although 'destination' varies"),
        (("Terminal", "Hub", "Zoo", "Hub"), {}, "although 'Terminal' varies"),
        (("location", "Platform 1", "Platform 2a", "Platform 1"), {}, "If those are stations"),
        (("stop_number", "4", "12", "7"), {}, "counted rows whose 'stop_number' is 4, 12, 7"),
        (("line", "a", "b", "a"), {"where": {"line": ["a", "b", "z"]}}, "where names 'z', but no row has that"),
    ],
)
def test_doubts_too_slight_to_stop_for_are_noted(tmp_path, cells, keys, note):
    result = read_text(tmp_path, THREE.format(*cells), **keys)
    assert (read_back(result), note in " ".join(result.notes)) == (ALL, True)


@pytest.mark.parametrize(
    ("header", "stand_in", "real"),
    [("stop_sequence", "1", "7"), ("departure", "14:30", "00:04"), ("seq,departure", "1,00:30", "12,05:10")],
)
def test_midnight_as_a_stand_in_and_as_a_time(tmp_path, header, stand_in, real):
    table = f"train,arrival,{header}\nA,06:10:00,{real}\nB,00:00:00,{stand_in}\nC,00:00:00,{real}\n"
    result = read_text(tmp_path, table)
    assert result.arrivals[["train", "time_s"]].to_numpy().tolist() == [["A", 22200], ["C", 86400]]
    assert noted(result, 1, "00:00", "(row 3)")


@pytest.mark.parametrize(
    ("header", "places", "left"),
    [
        ("stop_sequence", ("7.0", "1.0", "2.0"), "AC"),
        ("stop_sequence", (7, 0, 1), "AC"),
        ("SEQ", (7, 1, 2), "AC"),
        ("seq", (1, 2, 3), "ABC"),  # it numbers the rows
    ],
)
def test_a_train_that_starts_here_does_not_arrive(tmp_path, header, places, left):
    table = f"train,arrival,{header}\n" + "A,06:10,{}\nB,06:25,{}\nC,09:00,{}\n".format(*places)
    result = read_text(tmp_path, table)
    assert "".join(result.arrivals.train) == left
    assert noted(result, 1, "(row 3)") == (left == "AC")
    assert len(read_text(tmp_path, table, exclude={header: []}).arrivals) == 3


def test_a_lone_midnight_counts_with_a_note(tmp_path):
    result = read_text(tmp_path, "train,arrival\nA,06:10\nB,00:00:00\n")
    assert result.arrivals.time_s.tolist() == [22200, 86400]
    assert noted(result, "00:00", "midnight", "(row 3)")


def test_many_midnights_with_nothing_to_tell_by_are_asked_about(tmp_path):
    table = "train,arrival,pax\nA,06:10,500\nB,00:00,20\n"
    assert read_back(read_text(tmp_path, table)) == [ALL[0], ("24:00", 20)]
    table += "C,00:00,0\n"
    with pytest.raises(urtlib.InputError, match=r"row 3: '00:00' in column 'arrival' could be midnight.*exclude"):
        read_text(tmp_path, table)
    assert read_back(read_text(tmp_path, table, exclude={"arrival": "00:00"})) == ALL[:1]
    assert len(read_text(tmp_path, table.replace("00:00", "24:00")).arrivals) == 3
    with pytest.raises(urtlib.InputError, match="row 3: '00:00'"):  # the first stop of a run, yet with passengers
        read_text(tmp_path, "seq,arrival,pax\n4,06:10,500\n1,00:00,20\n")


def test_a_named_train_at_one_time_on_one_date_counts_once(tmp_path):
    table = """date,train,time,pax,polled
        2025-03-03,A,06:10,,1
        2025-03-03,A,6:10:00,500,2
        2025-03-03,A,06:10,500,3
        2025-03-03,B,06:10,40,3
        2025-03-04,A,06:10,75,4
        2025-03-04,,07:00,9,5
        2025-03-04,,07:00,9,5"""
    result = read_text(tmp_path, table)
    assert result.arrivals.passengers.tolist() == [500, 40, 75, 9, 9]
    assert noted(result, 2, "(row 2, 4)")
    assert noted(result, 1, "(row 8)")
    with pytest.raises(urtlib.InputError, match=r"row 4: train 'A' is repeated .* differ in .*'polled'.*where"):
        read_text(tmp_path, table.replace("500,3", "510,3"))


def test_a_line_may_arrive_from_both_directions_at_once(tmp_path):
    table = "service,direction,time,pax\nS1,north,06:10,500\nS1,south,06:10,40\n"
    assert read_text(tmp_path, table).arrivals.passengers.sum() == 540


@pytest.mark.parametrize(
    ("header", "rows", "trains"),
    [
        ("service,time,coming from", "Intercity,6:10,Leeds Intercity,6:10,York Intercity,6:10,York", 2),
        ("train_name,time,final_destination", "S1,6:10,North S1,6:10,South S1,6:30,North S1,6:30,South", 4),
        ("Train Name,time,Train No", "Express,6:10,12951 Express,6:10,12953", 2),
        ("service,time,coming from", "A1,6:10,Leeds A1,7:10,York B2,6:20,Leeds B2,7:20,York", 4),
        ("train,time,origin", "G12,6:10,Wuxi G12,6:10,Suzhou", 1),  # listed from each station on its way
    ],
)
def test_a_line_s_name_is_not_a_train_s(tmp_path, header, rows, trains):
    assert len(read_text(tmp_path, "\n".join([header, *rows.split()])).arrivals) == trains


def test_departures_are_sifted_in_the_same_way(tmp_path):
    rows = ["a,Hub,7:58,8:00,False", "a,Hub,7:58,8:00,False", "b,Hub,8:08,8:10,True", "c,Hub,8:18,0:00,False"]
    rows += ["d,Hub,8:28,8:30,False", "d,Zoo,8:33,8:34,False"]
    (tmp_path / "metro.csv").write_text("\n".join(["train,stop,arrival,departure,cancelled", *rows]))
    service = {"headway_s": None, "departures": "metro.csv"}
    with pytest.raises(urtlib.InputError, match=r"metro\.csv: the column 'stop' names several stations"):
        urtlib.load(write_hub(tmp_path, services=[service]))
    for where in ({"stop": ["Hub"]}, {"stop": "Hub", "cancelled": False}):
        hub = urtlib.load(write_hub(tmp_path, services=[service | {"where": where}]))
        assert hub.departures["Line 1"].tolist() == [28800, 30600]


def test_a_real_log_loses_its_cancelled_trains(samples):
    result = urtplan.inspect(samples / "birmingham/intercity.csv", columns={"time": "scheduled"})
    assert len(result.arrivals) == 11_181 - 181


@pytest.mark.parametrize("days", [("2025-03-03", "2025-03-04"), ("Monday 3 March", "Tuesday 4 March")])
def test_days_as_headings_do_not_pile_up(tmp_path, days):
    table = "train,time\n{}\nA,06:10\n{}\nA,06:10\n".format(*days)
    with pytest.raises(urtlib.InputError, match=f"row 4: '{days[1]}' heads another day's rows"):
        read_text(tmp_path, table)
    assert len(read_text(tmp_path, "train,time\n{}\nA,06:10\nB,06:20\n{}\n".format(*days)).arrivals) == 2
    with pytest.raises(urtlib.InputError, match="row 4: in column 'date', the date is missing"):
        read_text(tmp_path, "date,time,pax\n2025-03-03,06:10,1\n2025-03-04,06:10,2\n,06:20,3\n")


def test_a_row_that_says_arrival_is_not_the_header(tmp_path):
    table = "type,scheduledTime\nARRIVAL,2025-03-03T06:10\nDEPARTURE,2025-03-03T06:12\nARRIVAL,2025-03-03T06:20\n"
    with pytest.raises(urtlib.InputError, match=r"--set columns.time=scheduledTime"):
        read_text(tmp_path, table)
    assert read_text(tmp_path, table, columns={"time": "scheduledTime"}).arrivals.time_s.tolist() == [22200, 22800]


@pytest.mark.parametrize("in_order_of", [0, 1, 2])
@pytest.mark.parametrize(("header", "code"), [("rid", "900{}"), ("ref", "1A0{}"), ("Nr.", "IC 1{}")])
def test_pooled_stations_show_under_any_headers(tmp_path, header, code, in_order_of):
    stops = {"NORTH": "05", "MILL": "20", "HUB": "40"}
    rows = [(code.format(n), stop, f"{7 + n:02d}:{minute}") for n in range(4) for stop, minute in stops.items()]
    table = "\n".join([f"{header},tpl,arrival", *map(",".join, sorted(rows, key=lambda row: row[in_order_of]))])
    with pytest.raises(urtlib.InputError, match="'tpl' has each train several times"):
        read_text(tmp_path, table)
    assert read_text(tmp_path, table, where={"tpl": "HUB"}).arrivals.time_s.tolist() == [27600, 31200, 34800, 38400]
    by_number = read_text(tmp_path, table.replace("NORTH", "1").replace("MILL", "2").replace("HUB", "3"))
    assert warned(by_number, "in.csv", 4)


def test_a_fleet_of_few_types_is_not_taken_for_trains_that_recur(tmp_path):
    rows = [f"{6 + n}:00,{('CRH380', 'CR400')[n % 2]},{'ABCDEF'[n // 2]}" for n in range(12)]
    assert len(read_text(tmp_path, "\n".join(["arrival,stock,crew", *rows])).arrivals) == 12
