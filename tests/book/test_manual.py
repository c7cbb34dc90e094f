"""The manual's examples run, and its reference is complete."""

import re
import shlex
import subprocess
import sys
from pathlib import Path

import pytest
from typer.main import get_command
from typer.testing import CliRunner

import urtlib
from tests.hubs import make_hub
from urthub.model import scenario
from urthub.scenario_file import ROOT
from urtlib.paper import published
from urtplan import cli


def page(name):
    return (ROOT / "book" / f"{name}.md").read_text("utf-8")


@pytest.mark.slow
@pytest.mark.parametrize("name", ["own-hub", "gtfs", "scenario", "reading", "records", "commands", "running"])
def test_examples(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("notebooks").symlink_to(ROOT / "notebooks")
    ran = 0
    for kind, body in re.findall(r"^```(.+?)\n(.*?)^```", page(name), re.MULTILINE | re.DOTALL):
        if file := re.match(r":caption: (.+)\n\n", body):
            Path(file[1]).write_text(body[file.end() :], "utf-8")
        elif kind == "python":
            exec(body, {})
        elif kind == "sh":
            for words in map(shlex.split, body.replace("\\\n", "").splitlines()):
                if words[0] == "papermill":
                    run = subprocess.run([sys.executable, "-m", *words], capture_output=True, text=True)
                    assert (run.returncode, "unknown parameter" in run.stderr) == (0, False), run.stderr
                    continue
                if words[1] == "book":  # .ci/run runs this one, from a wheel; here it is enough that the hub loads
                    words[1] = "inspect"
                assert CliRunner().invoke(cli.app, words[1:], catch_exceptions=False).exit_code == 0
                ran += 1
    assert ran >= 2


def test_the_example_of_the_python_api(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    exec(re.search(r"(?s)```python\n(.*?)```", page("api"))[1], {})
    assert Path("platform.png").exists()


def test_every_key_option_and_function_is_documented():
    sections = (
        scenario.Scenario,
        scenario.Arrivals,
        scenario.Service,
        scenario.Load,
        scenario.Objective,
        scenario.Genetic,
        scenario.Book,
    )
    keys = {field.alias or key for section in sections for key, field in section.model_fields.items()}
    assert [key for key in keys if not re.search(rf"`\[*{key}]*`", page("scenario"))] == []
    options = [p.opts for command in get_command(cli.app).commands.values() for p in command.params]
    assert [names for names in options if names[0][0] == "-" and not any(n in page("commands") for n in names)] == []
    assert [name for name in urtlib.__all__ if name not in page("api") or not getattr(urtlib, name).__doc__] == []


def test_the_methods_page_shows_all_its_source_and_an_example_that_agrees_with_optimise(capsys):
    shown = re.findall(r"literalinclude} method/(\w+)", page("method-code"))
    assert shown == re.findall(r"`(\w+)`", urtlib.method.__doc__)
    assert {*shown, "__init__"} == {path.stem for path in (ROOT / "urtlib/method").glob("*.py")}

    exec(re.search(r"(?s)```python\n(.*?)```", page("method-code"))[1], {})
    service = {"other_passengers_per_s": 0.1, "platform_capacity": 800}
    hub = make_hub([(28_800, 32_400, 12_000)], {"transfer_share": 0.5}, [service])
    (best,) = urtlib.optimise(hub).periods[0].best.services
    assert capsys.readouterr().out == f"{best.headway_s} {best.dwell_s}\n"


def test_the_map_has_each_part_of_the_paper_once():
    def first_column(heading):
        rows = page("paper-map").split(f"## {heading}")[1].split("\n## ")[0]
        cells = re.findall(r"^\| (.+?) \|", rows, re.MULTILINE)[1:]
        return [part for cell in cells for part in cell.split(", ")]

    for heading, last in ("Equations", 24), ("Tables", 11), ("Figures", 9):
        assert sorted(map(int, first_column(heading))) == list(range(1, last + 1))
    assert " ".join(first_column("Sections")) == "I II III IV.A IV.B IV.C IV.D V V.A V.B V.C VI.A VI.B VII"


def test_the_glossarys_grades_are_table_5_without_its_gaps():
    bands, low = set(), None
    for row in published.table(5, as_text=True).itertuples():
        if low is None:
            bands.add((row.grade, rf"P \le {row.high}"))
        elif row.high == "inf":
            bands.add((row.grade, f"P > {low}"))
        else:
            bands.add((row.grade, rf"{low} < P \le {row.high}"))
        low = row.high
    rows = re.findall(
        r"^\| ([a-z ]+) \|(.*)", page("glossary").split("## Grades")[1].replace("fair", "even"), re.MULTILINE
    )
    assert {(grade, band) for grade, cells in rows for band in re.findall(r"\$(.+?)\$", cells)} == bands


def test_the_documented_settings_are_the_defaults():
    defaults = scenario.Objective().model_dump() | scenario.Genetic().model_dump()
    assert [key for key, value in defaults.items() if f"| `{key}` | {value} |" not in page("scenario")] == []
