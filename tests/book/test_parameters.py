"""The chapters on the paper take anyone's numbers: each parameter moves an output, and the tables are the hub's."""

import re
import subprocess
import sys
from functools import cache
from unittest.mock import patch

import jupytext
import nbformat
import pytest

import urtlib
from tests.book.reader import run_chapter
from tests.hubs import write_hub
from urthub.scenario_file import ROOT
from urtlib.display.tables import readable, to_html
from urtlib.explorer import explorer_html

pytestmark = pytest.mark.slow

CHAPTERS = [path.stem for path in sorted((ROOT / "notebooks").glob("0[1-7]*.py"))] + ["11-explorer", "sensitivity"]
TRAINS = "date,time,pax\n2024-03-01,17:10,900\n2024-03-02,17:10,3000\n2024-03-02,18:10,4000\n2024-03-02,18:40,\n"
OTHER_VALUES = {  # as papermill's -p gives them, and so never as a list or a mapping
    "arrivals": "other.csv",
    "boarding_per_door_per_s": 1.2,
    "changes": '{"transfer_share": 0.8, "doors": 12}',
    "crossover": 0.1,
    "date": "2024-03-01",
    "doors": 12,
    "dwell_range_s": "[30, 40]",
    "dwell_s": 40,
    "flow_control": 0.2,
    "generation_gap": 0.5,
    "generations": 7,
    "headway_range_s": "[200, 280]",
    "headway_s": 250,
    "load_on_arrival": 0.2,
    "matching_weight": 1,
    "max_load_factor": 1.2,
    "mutation": 0.3,
    "other_passengers_per_s": 0.2,
    "passengers_per_train": 900,
    "period": "17:00",
    "platform_capacity": 150,
    "population": 100,
    "runs": 2,
    "scenario": "busy-morning",
    "seed": 1,
    "service": 10,
    "share": 0.45,
    "stranding_weight": 0.002,
    "target": 0.75,
    "train_capacity": 1200,
    "train_cost": 0.02,
    "transfer_share": 0.7,
    "waiting_weight": 0.003,
}


def parameters_of(chapter):
    cells = jupytext.read(ROOT / "notebooks" / f"{chapter}.py").cells
    first = next(cell for cell in cells if cell.cell_type == "code")
    assert first.metadata["tags"] == ["parameters"]
    return re.findall(r"^(\w+) = .*  # \S", first.source, re.MULTILINE)


@pytest.fixture(scope="module")
def scenario(tmp_path_factory):
    folder = tmp_path_factory.mktemp("two lines")
    (folder / "other.csv").write_text("period,passengers\n08:00-09:00,5000\n")
    ranges = {"headway_range_s": [180, 320], "dwell_range_s": [20, 45]}
    services = [{"name": "2", "share": 0.6} | ranges, {"name": "10", "share": 0.4} | ranges]
    return write_hub(folder, TRAINS, {"passengers_per_train": 300}, services, ga={"generations": 5})


@cache
def outputs(chapter, scenario, **parameters):
    """All that a chapter shows, with the explorer's data. The figures are checked elsewhere."""
    explorers = []
    with (
        patch("tests.book.reader.smallest_label_px", lambda _: 10),
        patch("urtlib.api.explorer_html", lambda *given: explorers.append(explorer_html(*given)) or ""),
    ):
        return run_chapter(chapter, **{"scenario": scenario} | parameters) + "".join(explorers)


@pytest.mark.parametrize(
    ("chapter", "parameter"), [(each, name) for each in [*CHAPTERS, "own-method"] for name in parameters_of(each)]
)
def test_a_parameter_moves_an_output(monkeypatch, scenario, chapter, parameter):
    monkeypatch.chdir(scenario.parent)
    value = OTHER_VALUES[parameter]
    changed = outputs(chapter, value) if parameter == "scenario" else outputs(chapter, scenario, **{parameter: value})
    assert changed != outputs(chapter, scenario)


@pytest.mark.parametrize("chapter", CHAPTERS)
def test_the_manual_lists_each_chapters_parameters(chapter):
    manual = (ROOT / "book" / "running.md").read_text("utf-8")
    listed = re.findall(r"`(\w+)`", re.search(rf"^\| `{chapter}` \|(.*)", manual, re.MULTILINE)[1])
    assert parameters_of(chapter) == ["scenario", "arrivals", "period", "service", "changes", *listed]


def as_text(table):
    return " ".join(re.sub(r"<[^>]+>", " ", to_html(table)).replace("&#x27;", "'").split())


def test_the_chapters_report_the_tables_of_the_whole_hub(scenario):
    day = urtlib.load(scenario, changes={"date": "2024-03-02"})
    asked = {"period": "17:00", "service": 10}
    assert as_text(urtlib.match(day).table) in outputs("03-matching", scenario, **asked)
    by_ga = urtlib.optimise(day, period="17:00", method="ga", runs=3)
    assert as_text(by_ga.records) in outputs("05-genetic", scenario, **asked)

    (choice,) = urtlib.optimise(day, period="17:00").periods
    assert as_text(choice.comparison) in outputs("06-comparison", scenario, **asked)
    best, fitness = choice.best.service("10"), f"{choice.best.fitness:.4f}"
    assert f"The exact search {fitness.rstrip('0')}" in outputs("05-genetic", scenario, **asked)
    first_of_the_ranking = re.search(r"Fitness (\d+) (\d+) (?:\S+ ){4}(\S+)", outputs("07-optimum", scenario, **asked))
    assert first_of_the_ranking.groups() == (str(best.headway_s), str(best.dwell_s), fitness)


def papermill(scenario, *parameters):
    command = [sys.executable, "-m", "papermill", ROOT / "notebooks" / "06-comparison.ipynb", "out.ipynb"]
    flags = [word for pair in [("scenario", scenario), *parameters] for word in ("-p", *pair)]
    return subprocess.run([*command, *flags], cwd=scenario.parent, capture_output=True, text=True)


def test_papermill_itself_with_a_time_and_a_line_called_10(scenario):
    run = papermill(scenario, ("period", "17:00"), ("service", "10"), ("changes", "10.doors=12"), ("target", "0.8"))
    assert (run.returncode, "unknown parameter" in run.stderr) == (0, False)
    cells = nbformat.read(scenario.parent / "out.ipynb", 4).cells
    shown = [out.get("text") or out.data["text/plain"] for cell in cells for out in cell.get("outputs", [])]
    hub = urtlib.load(scenario, changes={"10.doors": 12, "target": 0.8, "date": "2024-03-02"})
    assert shown[0].startswith("Test: 10, 17:00–18:00")
    assert readable(urtlib.optimise(hub, period="17:00").periods[0].comparison).to_string(index=False) in "\n".join(
        shown
    )
    assert "Did you mean 'doors'?" in papermill(scenario, ("changes", "door=12")).stderr
