"""`urt match -o` and `urt optimise -o`."""

import json

import pandas as pd
import pytest
from typer.testing import CliRunner

import urtlib
from tests.hubs import write_hub
from tests.pdfs import kinds_of_font
from urtplan import cli


def run(*words):
    return CliRunner().invoke(cli.app, list(map(str, words)), catch_exceptions=False).stdout


def names(folder):
    return {path.name for path in folder.iterdir() if not path.name.startswith(".")}


def test_match_writes_table_7_and_its_figure_and_json_stays_alone(tmp_path):
    printed = json.loads(run("match", "-o", tmp_path, "--json"))
    assert names(tmp_path) == {f"matching.{kind}" for kind in ("csv", "md", "tex", "svg", "pdf", "txt")}
    written = pd.read_csv(tmp_path / "matching.csv").matching_degree
    assert written.tolist() == pytest.approx([row["matching_degree"] for row in printed["periods"]], abs=5e-5)
    assert (tmp_path / "matching.tex").read_text("utf-8") == urtlib.match().to_latex()
    assert kinds_of_font(tmp_path / "matching.pdf") == {"/CIDFontType2"}


@pytest.mark.slow
def test_optimise_writes_tables_10_and_11_and_a_later_run_leaves_no_stale_table(tmp_path):
    run("optimise", "--period", "18:00", "--method", "ga", "--runs", 2, "-o", tmp_path)
    assert {"table-10.tex", "table-11.md", "plans.csv", "fitness.pdf", "trains-against-waiting.svg"} <= names(tmp_path)
    run("optimise", "--period", "18:00", "-o", tmp_path)
    assert "table-10.tex" not in names(tmp_path)
    assert pd.read_csv(tmp_path / "table-11.csv").trains.tolist() == [8, 24]


def test_with_nothing_to_adjust_only_the_conclusion_is_written(tmp_path):
    run("optimise", write_hub(tmp_path, "time,passengers\n08:10,9\n"), "-o", tmp_path / "out")
    assert names(tmp_path / "out") == {"optimisation.txt"}


def test_a_users_file_is_never_overwritten(tmp_path):
    (tmp_path / "matching.csv").write_text("mine")
    with pytest.raises(urtlib.InputError, match=r"matching\.csv would be overwritten"):
        run("match", "-o", tmp_path)
    assert (names(tmp_path), (tmp_path / "matching.csv").read_text()) == ({"matching.csv"}, "mine")
