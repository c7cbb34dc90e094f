"""One message asks for every key that is missing, and what it says to paste gives the right reading."""

import re
import shlex
import tomllib

import pandas as pd
import pytest
from typer.testing import CliRunner

import urtlib
import urtplan
from tests.hubs import read_text, write_hub
from urtlib import cli

DAYS = list(enumerate(pd.bdate_range("2025-03-03", periods=10)))
LOG = "dag,station,gepland,echt\n" + "".join(
    f"{day:%d/%m/%Y},{station},07:{due},07:{due + n}\n"
    for n, day in DAYS
    for station, due in (("Zoo", 10), ("Hub", 30))
)
GATES = "dag,tijd,out,in\n2025-03-03,07:00,1,65\n2025-03-03,07:05,2,25\n"
DELAYS_S = [60 * n for n, _ in DAYS]


def urt(*words):
    return CliRunner().invoke(cli.app, list(map(str, words)), catch_exceptions=False).output


def refusal(function, *arguments):
    with pytest.raises(urtlib.InputError) as error:
        function(*arguments)
    return str(error.value)


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "log.csv").write_text(LOG)
    (tmp_path / "gates.csv").write_text(GATES)
    return tmp_path


def check(hub):
    assert (hub.history.delay_s.tolist(), set(hub.history.time_s)) == (DELAYS_S, {27_000})
    assert hub.gate_counts.entries.tolist() == [65, 25]


def test_the_lines_to_paste_in_a_scenario(folder):
    keys = {"history": {"file": "log.csv", "encoding": "utf-8"}, "gate_counts": "gates.csv"}
    message = refusal(urtlib.load, write_hub(folder, arrivals=keys))
    assert 'history = { file = "log.csv", encoding = "utf-8", ' in message
    assert "where.station, choose from 'Hub', 'Zoo'" in message
    lines = "\n".join(re.findall(r"(?m)^  (.+)", message))
    assert "where has a ? for station" in refusal(urtlib.load, write_hub(folder, arrivals=tomllib.loads(lines)))
    lines = lines.replace('station = "?"', 'station = "Hub"').replace('"?"', '"in"')
    check(urtlib.load(write_hub(folder, arrivals=tomllib.loads(lines))))


@pytest.mark.parametrize("flag", ["--history", "--arrivals"])
def test_the_flags_to_paste_after_init(folder, flag):
    command = ["init", "hub", flag, "log.csv", "--gate-counts", "gates.csv"]
    flags = " ".join(re.findall(r"(?m)^  (.+)", refusal(urt, *command)))
    assert not (folder / "hub").exists()
    urt(*command, *shlex.split(flags.replace("station=?", "station=Hub").replace("?", "in")))
    (folder / "log.csv").unlink()
    check(urtlib.load("hub"))
    assert "echt, less gepland" in urt("inspect", "hub")


def test_a_value_is_left_open_unless_the_table_shows_it(folder):
    (folder / "log.csv").write_text("date,a,b\n" + "".join(f"{day:%F},07:10,07:12\n" for _, day in DAYS))
    assert "'columns.time=?' --set 'columns.actual=?'" in refusal(urt, "init", "hub", "--history", "log.csv")
    assert "'columns.time=?'" in refusal(read_text, folder, "train,departure\nA,07:05\n")
    assert "Put one of" in refusal(lambda: read_text(folder, "time,status\n7:05,C\n", exclude={"status": "?"}))


def test_only_a_log_on_enough_dates_becomes_the_history(folder):
    def options(header, days, *flags):
        rows = [f"{day:%F},07:10,07:{12 + n}\n" for n, day in DAYS[:days]]
        (folder / "log.csv").write_text(f"date,{header}\n" + "".join(rows))
        hub = f"hub{len(list(folder.iterdir()))}"
        urt("init", hub, "--arrivals", "log.csv", *flags)
        return urtlib.load(hub).scenario.arrivals

    assert options("scheduled,actual", 10).history.file == "log.csv"
    assert "actual, less scheduled" in urt("inspect", "log.csv")
    assert options("scheduled,actual", 9, "--set=columns.time=actual").file == "log.csv"
    assert options("scheduled,actual", 10, "--set=columns.time=actual").file == "log.csv"
    assert options("arrival,departure", 10).file == "log.csv"


def test_two_tables_of_one_name_are_both_kept(folder):
    (folder / "gates").mkdir()
    (folder / "gates/log.csv").write_text(GATES)
    history = {
        "file": folder / "log.csv",
        "where": {"station": "Hub"},
        "columns": {"time": "gepland", "actual": "echt"},
    }
    gates = {"file": "gates/log.csv", "columns": {"time": "tijd", "passengers": "in"}}
    check(urtlib.load(urtplan.init("hub", history=history, gate_counts=gates)))


def test_a_warning_is_never_folded_away(folder):
    rows = [f"{day:%F},07:10,{'07:12' if n else '19:00'}\n" for n, day in DAYS]
    (folder / "log.csv").write_text("date,scheduled,actual\n" + "".join(rows))
    urt("init", "hub", "--history", "log.csv")
    warning = "Warning: log.csv: 1 delay of over 6 hours late"
    assert urt("answer", "hub").splitlines()[-2].startswith(warning)
    assert warning in urtplan.answer("hub")._repr_html_().partition("<details>")[0]


@pytest.mark.parametrize(
    ("header", "flags"),
    [
        ("gbtt_pta,actual_ta,gbtt_ptd,actual_td", "--set columns.time=gbtt_pta"),
        ("ANKUNFTSZEIT,AN_PROGNOSE,ABFAHRTSZEIT,AB_PROGNOSE", ""),
        ("plannedTimeArr,realTimeArr,plannedTimeDep,realTimeDep", "--set columns.time=plannedTimeArr"),
        ("a,b,c,d", "--set 'columns.time=?' --set 'columns.actual=?'"),
    ],
)
def test_departures_are_never_offered_as_arrivals(folder, header, flags):
    """Every train starts at Zoo, where it has no arrival. The operator's code looks like a time."""
    rows = [f"{day:%d%b%Y},85:11,Zoo,,,07:10,07:{10 + n}" for n, day in DAYS]
    rows += [f"{day:%d%b%Y},85:11,Hub,07:30,07:{30 + n},07:32,07:{35 + n}" for n, day in DAYS]
    (folder / "log.csv").write_text("\n".join([f"day,by,station,{header}", *rows]))
    command = ["init", "hub", "--history", "log.csv"]
    assert f"  {flags} --set 'where.station=?'\n".replace("   ", "  ") in refusal(urt, *command)
    urt(*command, *shlex.split(flags.replace("time=?", "time=a").replace("?", "b")), "--set=where.station=Hub")
    assert urtlib.load("hub").history.delay_s.tolist() == DELAYS_S


def test_init_writes_nothing_for_a_log_without_a_timetable(folder):
    (folder / "log.csv").write_text("date,time,delay_min\n" + "".join(f"{day:%F},07:{10 + n},0\n" for n, day in DAYS))
    assert "no train is scheduled at one time" in refusal(urt, "init", "hub", "--history", "log.csv")
    assert not (folder / "hub").exists()
