"""The chapters on awkward hubs, run in this process for speed."""

import re

import jupytext
import pytest

from tests.hubs import write_hub
from urtlib.book import explorer, notebooks, page
from urtlib.book.case import Case
from urtlib.core.bundle import ROOT
from urtlib.figures import style

SOURCES = sorted((ROOT / "notebooks").glob("*.py"))


@pytest.mark.parametrize("source", SOURCES, ids=lambda path: path.stem)
def test_each_pair_is_in_step_and_holds_no_logic(source):
    def cells(path):
        return [(cell.cell_type, cell.source, cell.metadata.get("tags")) for cell in jupytext.read(path).cells]

    assert cells(source) == cells(source.with_suffix(".ipynb")), "run `make baselines`"
    assert not re.search(r"^\s*(def|class) ", source.read_text("utf-8"), re.MULTILINE)


@pytest.fixture
def read_book(monkeypatch):
    def read(scenario):
        shown, chapters, planned = [], {}, not Case(scenario).obstacle
        for module in (page, explorer):
            monkeypatch.setattr(module, "display", lambda data, **_: shown.append(data))
        monkeypatch.setattr(
            "matplotlib.figure.Figure.savefig", lambda figure, *_, **__: figure.draw_without_rendering()
        )
        for source in SOURCES:
            notebook, names = notebooks.read(source, is_paper=False), {}
            if notebook and (planned or source.stem not in ("09-trains", "10-stress")):
                for cell in (cell for cell in notebook.cells if cell.cell_type == "code"):
                    exec(cell.source, names)
                    if "parameters" in cell.metadata.get("tags", ()):
                        names |= {"scenario": str(scenario), "runs": 3, "days": 50}
                words = " ".join(text for data in shown for kind, text in data.items() if kind != "image/png")
                chapters[source.stem] = re.sub(r"(?s)<(script|style)>.*?</\1>|\\", "", words)
                shown.clear()
        for name, words in chapters.items():
            assert not re.search(r"\b(nan|inf|None|Hongqiao|Line 2 up)\b(?! clears)", words), name
        return chapters

    return read


def test_a_quiet_day_counted_by_period(tmp_path, read_book):
    book = read_book(write_hub(tmp_path, "period,passengers\n08:00-09:00,0\n09:00-10:00,0\n"))
    assert "No period falls short" in book["index"]
    assert "keep today's timetable" in book["index"]
    assert "no trains to delay" in book["10-stress"]


def test_no_feasible_plan_on_the_worst_of_several_days(tmp_path, read_book):
    table = "date,time,pax\n2024-03-01,8:10,100\n2024-03-02,8:10,9000\n2024-03-02,8:40,9000\n"
    book = read_book(write_hub(tmp_path, table, services=[{"platform_capacity": 100}]))
    assert "on 2024-03-02, the worst of its 2 days" in book["index"]
    assert "against a platform_capacity of 100" in book["index"]
    assert "falls short on 1 day" in book["03-matching"]


def test_no_capacity_at_all_and_a_day_that_fits_no_grid(tmp_path, read_book):
    (tmp_path / "metro.csv").write_text("time\n5:00\n5:07\n")
    metro = {"headway_s": None, "departures": "metro.csv", "flow_control": 1, "headway_range_s": [125, 125]}
    book = read_book(write_hub(tmp_path, services=[metro]))
    assert "there is no capacity at all" in book["index"]
    assert "cannot be planned train by train" in book["index"]
    assert "has no trains today" in book["04-model"]


def test_one_message_when_a_font_is_missing(tmp_path, monkeypatch, caplog):
    monkeypatch.setattr(style.font_manager, "findSystemFonts", list)
    Case(write_hub(tmp_path))
    Case(write_hub(tmp_path, services=[{"name": "二号线"}]))
    assert caplog.messages == [style.FONT_HELP]


@pytest.mark.filterwarnings("error")
def test_chinese_names_are_drawn_where_a_font_is_installed():
    if not style.use(["二号线"]):
        pytest.skip("no CJK font is installed")
    figure, axes = style.canvas()
    style.title(axes, "二号线 $x^$")
    figure.draw_without_rendering()  # warns of any missing glyph, and fails on bad maths
    assert axes.get_title("left") == "二号线 $x^$"
