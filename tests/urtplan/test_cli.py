import json
import subprocess
import sys

import pytest
from typer.main import get_command

import urtlib
import urtplan
from tests.hubs import write_hub
from urthub.model import clock
from urtplan import cli


@pytest.fixture
def urt(monkeypatch, capsys):
    def run(*arguments):
        monkeypatch.setattr(sys, "argv", ["urt", *map(str, arguments)])
        monkeypatch.setattr(cli.signal, "signal", lambda *_: None)
        monkeypatch.setenv("PYTHONSAFEPATH", "")  # so that what main sets is undone
        with pytest.raises(SystemExit) as stop:
            cli.main()
        return stop.value.code, *capsys.readouterr()

    return run


def test_only_background_is_hidden_and_a_note_that_holds_for_several_services_is_given_once(urt, tmp_path):
    services = [{"share": 0.2, "headway_s": 600 - 60 * (n > 1)} for n in range(5)]
    scenario = write_hub(tmp_path, arrivals={"synthetic": True}, services=services)
    few, every = (urt("retime", scenario, *flag)[1] for flag in ([], ["--all-notes"]))
    stored = json.loads(urt("retime", scenario, "--json")[1])["notes"]
    assert 5 < few.count("Note: ") == every.count("Note: ") < len(stored)
    assert ("Background: " in few, "Background: " in every, "Add --all-notes" in few) == (False, True, True)
    assert few.split("Note: ")[1].startswith("The arrivals are synthetic")
    assert "Note: Line 1; Line 2: no gap may grow" in every
    assert all(note.split(": ", 1)[-1] in every for note in stored)


@pytest.mark.slow
@pytest.mark.parametrize("command", ["inspect", "match", "optimise", "plan", "stress", "retime", "answer"])
@pytest.mark.parametrize("services", [1, 5])
def test_a_conclusion_has_at_most_120_words(urt, tmp_path, command, services):
    """Every second hour is overfull, and the services have long names."""
    table = "time,pax\n" + "\n".join(
        f"{hour}:{minute},{2000 * services}" for hour in (6, 8, 10, 12) for minute in (10, 14)
    )
    line = {"share": 0.99 / services, "platform_capacity": 500, "cycle_s": 3000, "line_riders_per_hour": 500}
    line |= {"headway_range_s": [300, 900], "train_capacity": 2000, "dwell_range_s": [28, 40]}
    names = [f"Line {n} of the old metro to the far side of the town by way of the zoo" for n in range(services)]
    scenario = write_hub(tmp_path, table, {"walk_spread_s": 240}, [line | {"name": name} for name in names])
    options = {"plan": ["--step", "60"], "stress": ["--step", "60", "--days", "20"]}.get(command, [])
    assert len(json.loads(urt(command, scenario, *options, "--json")[1])["summary"].split()) <= 120


PEAK = ("--from", "18:00", "--to", "19:00")


@pytest.mark.slow
@pytest.mark.parametrize(
    ("arguments", "path", "keys"),
    [
        (
            ["answer"],
            "services.0.advised",
            "departures_s dwells_s mean_wait_s worst_hour_overflow held_outside vehicles",
        ),
        (["verify"], "claims.0", "id published computed verdict"),
        (["inspect", "hongqiao"], "arrivals.0", "time_s passengers"),
        (["inspect", "hongqiao"], "services.0", "name departures_s"),
        (["match"], "periods.0", "start_s end_s passengers capacity matching_degree grade adjust"),
        (["match", "--window", "10"], "periods.0", "start_s end_s passengers capacity matching_degree grade adjust"),
        (["optimise"], "periods.0.current", "fitness matching_degree mean_wait_s stranded"),
        (["optimize", "--method", "ga", "--runs", "2"], "periods.0.best.services.0", "name headway_s dwell_s"),
        (
            ["plan", *PEAK, "--tradeoff"],
            "services.0.even",
            "departures_s dwells_s mean_wait_s left_behind peak_platform",
        ),
        (["stress", *PEAK, "--days", "1"], "services.0.robust", "mean_wait_s mean_wait_s_interval"),
    ],
)
def test_the_contract(urt, arguments, path, keys):
    code, out, _ = urt(*arguments, "--json")
    whole = found = json.loads(out, parse_constant=pytest.fail)
    for step in path.split("."):
        found = found[int(step) if step.isdigit() else step]
    assert (code, set(keys.split()) - set(found)) == (0, set())
    assert urt(*arguments)[1].splitlines()[-1] == whole["summary"]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["match", "nowhere.toml"], "no such scenario"),
        (["answer", "--risk", "20"], "from 0 to 1"),
        (["answer", "--risk", "nan"], "from 0 to 1"),
        (["answer", "--extra-trains", "-1"], "--extra-trains is -1"),
        (["match", "--window", "0"], "1 to 1440"),
        (["optimise", "--period", "04:00"], "06:00–24:00"),
        (["optimise", "--period", "noon"], "--period"),
        (["optimise", "--runs", "0"], "--runs"),
        (["plan", "--from", "19:00", "--to", "18:00"], "--from before --to"),
        (["plan", "--step", "0"], "step"),
        (["plan", "--trains", "many"], "whole number"),
        (["stress", *PEAK, "--days", "0"], "--days"),
        (["inspect", "x.csv", "--set", "timezon=UTC"], "Did you mean 'timezone'"),
        (["init", "x", "--station", "A"], "go together"),
        (["book", "nowhere.toml"], "no such scenario"),
    ],
)
def test_bad_input_exits_2_with_a_message(urt, arguments, message):
    code, out, err = urt(*arguments, "--json")
    assert (code, out) == (2, "")
    assert message in err


@pytest.mark.parametrize("arguments", [["optimise"], ["plan", *PEAK], ["stress", *PEAK, "--days", "20"]])
def test_tables_with_long_labels_fit_80_columns(urt, monkeypatch, arguments):
    monkeypatch.setenv("COLUMNS", "80")
    rows = [line for line in urt(*arguments)[1].splitlines() if line.startswith(" ")]
    assert any("today's" in row for row in rows)
    assert max(map(len, rows)) <= 80


def test_tables_are_headed_for_people_while_the_json_keeps_its_keys(urt, tmp_path):
    scenario = write_hub(tmp_path)
    answer, planning = urtplan.answer(scenario), urtplan.plan(scenario, step=60)
    assert {"on", "run", "days overfull (%)"} <= set(answer.to_dict()["table"][0])
    assert "Days with overflow in any hour (%)" in answer._repr_html_()
    assert ("left_behind" in planning.table, "Still waiting at the end" in planning._repr_html_()) == (True, True)
    assert urt("answer", scenario)[1].startswith(answer.caption)
    read = urtplan.inspect(scenario)
    (times_s,) = read.departures.values()
    assert read.summary.endswith(f"departures from {clock(times_s[0])} to {clock(times_s[-1])}.")


def test_names_are_not_terminal_markup(urt, tmp_path):
    (tmp_path / "in.csv").write_text("train,time\n[red]:smile:\x1b[2J,7:00\n")
    assert "[red]:smile: [2J" in urt("inspect", tmp_path / "in.csv")[1]


def test_a_command_loads_no_library_that_it_does_not_use():
    code = "import sys, urtlib; urtlib.match().summary; print({'matplotlib', 'scipy', 'openpyxl'} & set(sys.modules))"
    assert subprocess.run([sys.executable, "-c", code], capture_output=True, text=True).stdout == "set()\n"


def test_help_loads_no_heavy_library():
    code = "import atexit, sys, urtplan.cli; atexit.register(lambda: print(*sys.modules)); urtplan.cli.main()"
    printed = subprocess.run([sys.executable, "-c", code, "--help"], capture_output=True, text=True).stdout.split()
    assert {"Usage:", "typer", "numpy", "pandas", "pydantic", "matplotlib"} & set(printed) == {"Usage:", "typer"}


@pytest.mark.slow
def test_workers_import_nothing_from_the_working_folder(tmp_path):
    table = "date,time,passengers\n" + "".join(f"2025-03-{day:02d},8:10,9000\n" for day in range(1, 32))
    scenario = write_hub(tmp_path, table)
    (tmp_path / "numpy.py").write_text("raise SystemExit('the wrong numpy')")
    as_urt_starts = "import sys; sys.path.remove(''); from urtplan.cli import main; main()"
    command = [sys.executable, "-c", as_urt_starts, "optimise", scenario, "--method", "ga", "--runs", "1", "--json"]
    run = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
    assert len(json.loads(run.stdout)["periods"]) == 31


@pytest.mark.parametrize("command", get_command(cli.app).commands)
def test_every_command_has_help(urt, command):
    code, out, _ = urt(command, "--help")
    assert (code, "--json" in out) == (0, True)


def test_a_repeated_filter_makes_a_list_that_init_keeps(urt, tmp_path):
    (tmp_path / "in.csv").write_text("station,time,line\nA,7:00,x\nB,7:10,x\nC,7:20,x\nA,7:30,y\nD,7:40,x\n")
    keys = [f"--set=where.station={name}" for name in "ABC"]
    urt("init", tmp_path / "hub", "--arrivals", tmp_path / "in.csv", *keys, "--set=exclude.line=y")
    assert "Read 3 trains" in urt("inspect", tmp_path / "hub")[1]


@pytest.mark.slow
@pytest.mark.parametrize("command", ["inspect", "match", "optimise", "plan", "stress", "retime", "answer"])
def test_set_gives_what_an_edit_of_the_scenario_gives(urt, tmp_path, command):
    (tmp_path / "edited").mkdir()
    table, line = "time,pax\n08:10,1900\n08:40,1200\n", {"name": "10", "headway_range_s": [120, 900]}
    plain = write_hub(tmp_path, table, services=[line])
    edited = write_hub(tmp_path / "edited", table, {"transfer_share": 0.9}, [line | {"headway_s": 450}])
    changed = urt(command, plain, "--set", "10.headway_s=450", "--set", "transfer_share=0.9", "--json")
    assert changed == urt(command, edited, "--json") != urt(command, plain, "--json")
    status, _, error = urt(command, plain, "--set", "headway=450")
    assert (status, "Did you mean 'headway_s'?" in error) == (2, True)


def test_every_command_that_takes_a_scenario_takes_set():
    for name, command in get_command(cli.app).commands.items():
        assert name == "verify" or any("--set" in each.opts for each in command.params)


@pytest.mark.slow
def test_a_fitted_scenario_keeps_the_changes_that_it_was_fitted_with(urt, tmp_path):
    changes = ["--set", "doors=33", "--set", "Line 2 up.dwell_range_s=[25, 55]", "--set", "target=0.8"]
    assert urt("calibrate", *changes, "-o", tmp_path)[0] == 0
    fitted = urtlib.load(tmp_path)
    (service,) = fitted.services
    assert (service.doors, service.dwell_range_s, fitted.scenario.objective.target) == (33, (25, 55), 0.8)
