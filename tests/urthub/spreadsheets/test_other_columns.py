"""Every column is accounted for: it is used, or it is named, or it brings a warning or a question."""

import re
import shlex

import pytest

import urtlib
import urtplan
from tests.facts import noted, warned
from tests.hubs import read_text, write_hub
from tests.urthub.spreadsheets.test_missing_keys import refusal, urt

ORDINARY = """Train,Station,Arrival,Departure,From,To,Operator,Platform,Passengers,Remark,Cancelled,
IC 11,Central,07:05,07:08,Northfield,Seaport,Coast Rail,1,600,Dining car,no,
RE 13,Central,07:10,07:12,Seaport,Northfield,Vale Trains,2a,400,,no,
IC 15,Central,07:35,07:38,Northfield,Millbrook,Coast Rail,1,700,Waits until 07:38 for the freight train,no,"""


def test_an_ordinary_table_brings_no_doubt_and_its_unused_columns_are_named(tmp_path):
    result = read_text(tmp_path, ORDINARY)
    assert (len(result.arrivals), warned(result)) == (3, False)
    assert noted(result, "did not use 6 columns ('Departure', 'From', 'To', 'Operator', 'Platform', 'Remark')")


def test_only_inspect_names_the_unused_columns_of_each_table(tmp_path):
    (tmp_path / "gates.csv").write_text("period,entries,exits\n07:00-07:10,5,6\n")
    hub = urtlib.load(write_hub(tmp_path, ORDINARY, {"gate_counts": "gates.csv"}))
    assert not noted(hub, "did not use")
    assert noted(urtplan.inspect(hub), "arrivals.csv", "'Platform'")
    assert noted(urtplan.inspect(hub), "gates.csv", "1 column ('exits')")


JOURNEYS = """Train,{},{},Departure time,Arrival time
41,Northfield,Central,06:10,07:05
43,Central,Millbrook,06:30,07:20
45,Millbrook,Seaport,06:40,07:35
47,Seaport,Central,07:00,08:10"""


def with_column(header, cells, counts="600,400,700,300"):
    rows = zip(counts.split(","), cells.split(","), strict=True)
    lines = [f"{n + 11},07:{n}5,{people},{cell}" for n, (people, cell) in enumerate(rows)]
    return "\n".join([f"train,arrival,passengers,{header}", *lines])


def flags_in(words, after):
    return shlex.split(re.search(rf"{after}\s+((?:--set (?:'[^']*'|\S*[^\s.]) ?)+)", words)[1])


@pytest.mark.parametrize(
    "headers", [("Departure City", "Arrival City"), ("From", "To"), ("Origin", "Destination"), ("Partenza", "Arrivo")]
)
def test_a_list_of_journeys_needs_the_hub(tmp_path, headers):
    table = JOURNEYS.format(*headers)
    with pytest.raises(urtlib.InputError, match=rf"(?s)'{headers[1]}'.*where\.{headers[1]}=\?"):
        read_text(tmp_path, table)
    result = read_text(tmp_path, table, where={headers[1]: "Central"})
    assert result.arrivals.train.tolist() == ["41", "47"]


@pytest.mark.parametrize(
    ("table", "trains_kept"),
    [
        (with_column("Ort", "Mitte,Hafen,Mitte,Mitte"), 3),
        (with_column("城市", "上海,南京,上海,上海"), 3),
        (with_column("Destination", "Central,Seaport,Central,Central"), 3),
        (with_column("Calendar", "A,B,A,A"), 3),
        (with_column("Note", "busy,busy,Does not run on Sundays,busy"), 3),
        (with_column("Service ID", "WKD,SUN,WKD,SAT").replace("train", "Zug"), 2),
        ("arrival,BPUIC\n07:05,8503000\n07:35,8503000\n07:10,8507000\n07:40,8507000", 2),
        ("arrival,운행일\n07:05,평일\n07:35,평일\n07:10,주말\n07:40,주말", 2),
        (with_column("Laji", "IC,TAV,IC,TAV", "600,,700,"), 2),
        (with_column("Type", "IC,Freight,IC,IC", "600,0,700,300"), 3),
    ],
)
def test_a_column_that_splits_the_rows_brings_a_warning_and_both_its_flags_work(tmp_path, table, trains_kept):
    [warning] = [note for note in read_text(tmp_path, table).notes if note.startswith("Warning")]
    scenario = write_hub(tmp_path, table, {"passengers_per_train": 1})
    for source in (tmp_path / "in.csv", scenario):
        for after, trains in ("a flag like", trains_kept), ("keep all, add", 4):
            output = urt("inspect", source, *flags_in(warning, after))
            assert (f"Read {trains} trains" in output, "Warning" in output) == (True, False)


@pytest.mark.parametrize(
    ("header", "cells", "left"),
    [
        ("Type", "IC,Freight,RE,Empty stock", "11 13"),
        ("x", "ICE,Güterzug,ICE,RB", "11 13 14"),
        ("is_freight", "0,1,0,0", "11 13 14"),
        ("Passenger train", "Y,N,Y,Y", "11 13 14"),
    ],
)
def test_trains_that_bring_nobody_are_asked_about(tmp_path, header, cells, left):
    (tmp_path / "in.csv").write_text(with_column(header, cells, ",,,"), "utf-8")
    flags = flags_in(refusal(urt, "inspect", tmp_path / "in.csv"), "command:")
    urt("init", tmp_path / "hub", "--arrivals", tmp_path / "in.csv", *flags)
    assert urtlib.load(tmp_path / "hub").arrivals.train.tolist() == left.split()


@pytest.mark.parametrize(
    ("header", "cells"),
    [
        ("Platform", "1,2,1,3"),
        ("Arrival platform", "North,South,North,North"),
        ("Arrival status", "On time,Late,On time,Early"),
        ("Remark", "Busy,Dining car,Busy,Busy"),
        ("Huomautus", ",Ravintolavaunu,,"),
        ("Operator", "Coast Rail,Vale Trains,Coast Rail,Coast Rail"),
        ("Coming from", "Leeds,York,Leeds,Leeds"),
        ("x", "IC,RE,IC,IC"),
        ("Pattern", "all,limited,all,all"),
        ("Actual arrival time (observed)", ",,,"),
        ("Journey time", "0:55,1:05,0:55,2:10"),
    ],
)
def test_ordinary_columns_bring_no_warning(tmp_path, header, cells):
    result = read_text(tmp_path, with_column(header, cells))
    assert (len(result.arrivals), warned(result)) == (4, False)


def test_further_times_bring_a_warning_that_can_be_settled(tmp_path):
    table = "Station,T1,T2,T3\nNorthfield,06:45,07:15,07:45\nCentral,07:05,07:35,08:05\n"
    result = read_text(tmp_path, table, where={"Station": "Central"}, columns={"time": "T1"})
    assert warned(result, "'T2', 'T3'", "remove columns.time")
    [warning, *_] = read_text(tmp_path, with_column("Relief", "07:06,,07:26,07:36")).notes
    assert "Warning" not in urt("inspect", tmp_path / "in.csv", *flags_in(warning, "add"))


def test_a_services_doubt_is_settled_under_its_name(tmp_path):
    (tmp_path / "metro.csv").write_text("departure,Ort\n7:00,Mitte\n7:02,Hafen\n7:10,Mitte\n")
    scenario = write_hub(tmp_path, services=[{"headway_s": None, "departures": "metro.csv"}])
    flags = flags_in(urtlib.load(scenario).notes[0], "a flag like")
    assert "Line 1 has 2 departures" in urt("inspect", scenario, *flags)
