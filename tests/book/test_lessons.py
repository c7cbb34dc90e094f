"""How a chapter is written: in the open, on public names alone, and with no prose from code."""

import ast
import json
import re

import jupytext
import pytest
from bs4 import BeautifulSoup

import urtlib
import urtplan
from urthub.scenario_file import ROOT
from urtplan.book.chapters import tags_to_leave_out
from urtplan.simulation.sampled_days import SKEW, TAIL, WIDTH

PUBLIC = {"urtlib": set(urtlib.__all__) - set(urtplan.__all__), "urtplan": set(urtplan.__all__)}
SOURCES = sorted((ROOT / "notebooks").glob("*.py"))
LESSONS = [path for path in SOURCES if path.stem not in ("index", "evidence", "11-explorer")]


def tags(cell):
    """A cell's tags, but for those that say which hubs' books have it."""
    return [tag for tag in cell.metadata.get("tags", []) if not tag.startswith(("if-", "unless-"))]


def code_cells(path):
    return [cell for cell in jupytext.read(path).cells if cell.cell_type == "code"]


def nodes(cell, kind):
    return [node for node in ast.walk(ast.parse(cell.source)) if isinstance(node, kind)]


def lines(cell):
    return [line for line in cell.source.splitlines() if line.strip()]


@pytest.mark.parametrize("source", SOURCES, ids=lambda path: path.stem)
def test_each_pair_is_in_step(source):
    def cells(path):
        return [
            (cell.cell_type, cell.source, *map(cell.metadata.get, ("tags", "alt", "caption")))
            for cell in jupytext.read(path).cells
        ]

    assert cells(source) == cells(source.with_suffix(".ipynb")), "run `make baselines`"


@pytest.mark.parametrize("source", SOURCES, ids=lambda path: path.stem)
def test_only_public_names_and_no_prose_from_code(source):
    for cell in code_cells(source):
        modules = [node.module for node in nodes(cell, ast.ImportFrom)]
        modules += [name.name for node in nodes(cell, ast.Import) for name in node.names if name.name not in PUBLIC]
        assert [module for module in modules if module.startswith("urt")] == []
        for node in nodes(cell, ast.Attribute):
            assert not node.attr.startswith("_")
            if (package := ast.unparse(node.value)) in PUBLIC:
                assert node.attr in PUBLIC[package]
        words = [
            part.value for node in nodes(cell, ast.JoinedStr) for part in node.values if isinstance(part, ast.Constant)
        ]
        assert " " not in "".join(words), cell.source
        assert "paper" not in tags(cell) or not nodes(cell, ast.If | ast.IfExp), cell.source
        assert not any(tag.startswith("nbval") for tag in tags(cell))
        assert "NBVAL" not in cell.source


@pytest.mark.parametrize("source", LESSONS, ids=lambda path: path.stem)
def test_a_lesson_works_in_short_open_cells_and_checks_itself(source):
    cells = code_cells(source)
    for_any_hub = [cell for cell in cells if not tags(cell)]
    assert sum(len(lines(cell)) for cell in for_any_hub) >= 15
    assert any(nodes(cell, ast.Assert) for cell in for_any_hub)
    assert [cell.source for cell in cells if len(lines(cell)) > 15] == []
    folded = [line for cell in cells if "hide-input" in tags(cell) for line in lines(cell)]
    sets_up = r'(import|from) |inputs = {|    "(\w+)": \2,|}|scenario = |case = urtlib.load\('
    assert all(re.match(sets_up, line) for line in folded)
    assert not any(tag.startswith("remove") for cell in cells for tag in tags(cell))


@pytest.mark.parametrize("source", SOURCES, ids=lambda path: path.stem)
def test_figures_have_captions_solutions_have_words_and_no_output_is_bare(source):
    cells = jupytext.read(source.with_suffix(".ipynb")).cells
    for cell, following in zip(cells, [*cells[1:], None], strict=True):
        if cell.cell_type != "code":
            continue
        assert not re.search(r"(?<!tol=)\b\de-\d", cell.source), "a guard belongs in the library"
        assert "solution" not in tags(cell) or (following.cell_type, tags(following)) == ("markdown", ["solution"])
        for output in cell.outputs:
            text = output.get("text") or output.data.get("text/plain") or output.data["text/html"]
            assert "dtype:" not in text
            assert re.search("[A-Za-z]", text), text
            assert "image/png" not in output.get("data", {}) or cell.metadata.get("caption")


@pytest.mark.parametrize("source", SOURCES, ids=lambda path: path.stem)
def test_an_output_has_its_plain_text_first_and_with_every_number_of_its_html(source):
    """nbval reports the first form of an output that differs."""
    for cell in json.loads(source.with_suffix(".ipynb").read_text("utf-8"))["cells"]:
        for forms in (output["data"] for output in cell.get("outputs", []) if "data" in output):
            assert next(iter(forms)) == "text/plain", "run `make baselines`"
            table = BeautifulSoup("".join(forms.get("text/html", "")), "html.parser")
            numbers = [each.get_text() for each in table.select("td.number")]
            assert [number for number in numbers if number not in "".join(forms["text/plain"])] == []


def test_each_condition_on_a_cell_is_one_that_the_builder_knows():
    known = {tag.partition("-")[2] for tag in tags_to_leave_out(urtplan.answer("three-trips"))}
    used = {tag for source in SOURCES for cell in jupytext.read(source).cells for tag in cell.metadata.get("tags", [])}
    assert {tag.partition("-")[2] for tag in used if tag.startswith(("if-", "unless-"))} == known - {""}


def test_the_released_parameters():
    found = {}
    for source in SOURCES:
        (cell,) = [cell for cell in code_cells(source) if "parameters" in tags(cell)]
        exec(cell.source, {}, found.setdefault(source.stem, {}))
    plain = ["01-demand", "02-capacity", "03-matching", "04-model", "06-comparison", "07-optimum", "08-ledger"]
    for name in [*plain, "09-trains", "11-explorer"]:
        assert found[name]["scenario"] == ""
    assert found["index"] == found["answer"] == {"scenario": "", "seed": 0}
    assert found["05-genetic"].items() >= {"scenario": "", "seed": 0, "runs": 30}.items()
    assert found["10-stress"] == {"scenario": "", "seed": 0, "days": 1000}


def test_the_delays_that_are_drawn_by_hand_have_the_librarys_constants():
    code = (ROOT / "notebooks" / "10-stress.py").read_text("utf-8")
    assert f"np.sinh((rng.standard_normal(trains) + {SKEW}) / {TAIL})" in code
    assert f"(1 + {WIDTH} * (stretched - on_average))" in code
