import hashlib

import jupytext
import papermill
import pytest

import urtlib
from tests.book.browser import audit, check_explorer
from tests.hubs import write_hub
from urtlib.book import notebooks
from urtlib.book.case import Case
from urtlib.core.bundle import ROOT

HUB = "<b>Nord</b> $5 & $6 {{x}} _a_ `b`"
LINE = "=二号线 </script><i>$x^$</i> | -- [a](b)"


@pytest.fixture(scope="module")
def scenario(tmp_path_factory):
    table = "train,time,pax\n<u>$1$,8:05,1500\nB,8:12,1400\nC,8:40,1700\nD,9:20,600\n"
    services = [
        {"name": LINE, "share": 0.6, "initial_queue": 200, "platform_capacity": 900},
        {"name": "Tram", "share": 0.3},
    ]
    return write_hub(
        tmp_path_factory.mktemp("my {hub}"), table, {"walk_s": 120, "walk_spread_s": 200}, services, name=HUB
    )


@pytest.fixture(scope="module")
def site(scenario):
    return urtlib.build_book(scenario, output=scenario.parent / "site").parent


def test_the_book_is_about_their_hub_alone(scenario, site):
    for path in [*site.glob("*.html"), *site.glob("_downloads/*/*")]:
        text = path.read_text("utf-8")
        assert [word for word in ("Hongqiao", "1.583", "15,061", str(scenario.parent)) if word in text] == [], path.name
    assert hashlib.sha256(scenario.read_bytes()).hexdigest() in (site / "downloads.html").read_text("utf-8")
    (timetable,) = site.glob("_downloads/*/timetable.csv")
    assert f"'{LINE}" in timetable.read_text("utf-8")


def test_every_page_and_names_stay_text(browser, site):
    pages = audit(browser, site, "dark")
    assert HUB in pages["index.html"]
    assert all(LINE in pages[name] for name in ("index.html", "02-capacity.html", "10-stress.html", "11-explorer.html"))


def test_the_explorer(browser, scenario, site):
    assert "paper" not in check_explorer(browser, site, Case(scenario))


def test_a_failing_cell_fails_the_build_and_leaves_the_book_whole(scenario, site, monkeypatch):
    def snapshot():
        return {path: path.is_file() and path.read_bytes() for path in site.rglob("*")}

    before = snapshot()
    broken = '# %% tags=["parameters"]\nscenario = ""\n\n# %%\n1 / 0\n'
    monkeypatch.setattr(
        notebooks, "read", lambda path, _: jupytext.reads(broken, "py") if path.stem == "index" else None
    )
    with pytest.raises(papermill.PapermillExecutionError, match="ZeroDivisionError"):
        urtlib.build_book(scenario, output=site)
    assert snapshot() == before


def test_a_chapter_runs_alone_under_papermill(scenario):
    path = ROOT / "notebooks" / "06-comparison.ipynb"
    done = papermill.execute_notebook(path, None, {"scenario": str(scenario)}, progress_bar=False)
    shown = str([output.data for cell in done.cells for output in cell.get("outputs", []) if "data" in output])
    assert "Tram" in shown
    assert "3,733" not in shown
