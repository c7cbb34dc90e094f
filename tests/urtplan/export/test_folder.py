import sys
from pathlib import Path
from subprocess import PIPE, Popen

import openpyxl
import pandas as pd
import pytest

import urtlib
import urtplan
from tests import feeds
from tests.hubs import write_hub
from urtplan.export.folder import MANIFEST, publishing


def publish(folder, **files):
    with publishing(folder, "test") as new:
        for name, text in files.items():
            (new / name).write_text(text)


def contents(folder):
    return {path.name: path.read_text() for path in folder.iterdir() if path.name != MANIFEST}


def test_only_our_own_files_are_replaced_or_removed(tmp_path):
    publish(tmp_path, a="1", stale="1", edited="1")
    (tmp_path / "mine").write_text("mine")
    (tmp_path / "edited").write_text("mine")
    publish(tmp_path, a="2")
    assert contents(tmp_path) == {"a": "2", "mine": "mine", "edited": "mine"}
    for name in ("mine", "edited"):
        with pytest.raises(urtlib.InputError, match=f"{name} would be overwritten"):
            publish(tmp_path, **{"a": "3", name: "3"})
    assert contents(tmp_path) == {"a": "2", "mine": "mine", "edited": "mine"}


@pytest.mark.parametrize("moves", range(6))
def test_an_interruption_at_any_point_leaves_the_old_files_whole(tmp_path, monkeypatch, moves):
    publish(tmp_path, a="1", b="1")
    rename, left = Path.rename, iter(range(moves, -1, -1))

    def interrupted(source, target):
        if next(left) == 0:
            raise KeyboardInterrupt
        return rename(source, target)

    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr(Path, "rename", interrupted)
        publish(tmp_path, a="2", b="2")
    assert contents(tmp_path) == {"a": "1", "b": "1"}
    publish(tmp_path, a="3")
    assert contents(tmp_path) == {"a": "3"}


def test_the_timetable_as_csv_and_workbook_with_a_name_that_looks_like_a_formula(tmp_path):
    path = write_hub(tmp_path, services=[{"name": "=1+1"}])
    best = urtplan.plan(path, start="08:00", end="09:00", output=tmp_path / "out").services[0].best
    table = pd.read_csv(tmp_path / "out/timetable.csv")
    assert table.departure_s.tolist() == best.departures_s.tolist()
    assert (table.service[0], table.departure.iloc[-1]) == ("'=1+1", "09:00:00")
    book = openpyxl.load_workbook(tmp_path / "out/timetable.xlsx")
    assert book.sheetnames == ["Timetable", "Indicators", "Today", "Notes"]
    assert (book["Timetable"]["A2"].value, book["Timetable"]["A2"].data_type) == ("=1+1", "s")
    assert [cell.value.total_seconds() for cell in book["Timetable"]["C"][1:]] == best.departures_s.tolist()


def test_an_output_that_the_scenario_now_reads_is_neither_replaced_nor_removed(tmp_path):
    feeds.load(tmp_path)
    scenario = tmp_path / "scenario.toml"
    urtplan.plan(scenario, output=tmp_path / "out")
    scenario.write_text(scenario.read_text().replace('"feed"', '"out/../out/gtfs.zip"'))
    before = (tmp_path / "out/gtfs.zip").read_bytes()
    with pytest.raises(urtlib.InputError, match=r"gtfs\.zip would be overwritten, but the scenario reads it"):
        urtplan.answer(scenario, output=tmp_path / "out")
    with publishing(tmp_path / "out", "timetable", inputs=urtlib.load(scenario).input_paths) as new:
        (new / "a").write_text("1")
    assert {path.name for path in (tmp_path / "out").iterdir()} == {MANIFEST, "a", "gtfs.zip"}
    assert (tmp_path / "out/gtfs.zip").read_bytes() == before


@pytest.mark.slow
def test_a_killed_runs_folder_is_cleared_but_not_a_live_runs_or_the_users(tmp_path):
    (tmp_path / ".urt-my-notes/new").mkdir(parents=True)
    (tmp_path / ".urt-my-notes/ideas.txt").write_text("mine")
    code = "from pathlib import Path; from urtplan.export.folder import publishing\n"
    code += "with publishing(Path(), 'other'): print(flush=True); input()"
    with Popen([sys.executable, "-c", code], cwd=tmp_path, stdin=PIPE, stdout=PIPE) as run:
        run.stdout.readline()
        publish(tmp_path, a="1")
        assert len(list(tmp_path.glob(".urt-*/new"))) == 2
        run.kill()
    publish(tmp_path, a="2")
    assert {path.name for path in tmp_path.iterdir()} == {MANIFEST, "a", ".urt-my-notes"}
