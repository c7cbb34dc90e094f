import hashlib
import shutil
import subprocess
import sys
from pathlib import Path

import jupytext
import nbformat
import papermill
import pytest

import urtlib
import urtplan
from tests.book.browser import audit, check_explorer
from tests.hubs import write_hub
from urthub.scenario_file import ROOT
from urtplan.book import build
from urtplan.book.contents import HUBS_CHAPTERS, pages_in
from urtplan.book.execute import execute

HUB = "<b>Nord</b> $5 & $6 {{x}} _a_ `b`"
LINE = "=二号线 </script><i>$x^$</i> | -- [a](b)"

pytestmark = pytest.mark.slow


@pytest.fixture(scope="module")
def scenario(tmp_path_factory):
    table = "train,time,pax\n<u>$1$,8:05,1500\nB,8:12,1400\nC,8:40,1700\nD,9:20,600\n"
    services = [
        {"name": LINE, "share": 0.6, "initial_queue": 200, "platform_capacity": 900},
        {"name": "Tram", "share": 0.2},
        {"name": "M1 towards Helsingin yliopisto", "share": 0.1, "platform_capacity": 150},
        {"name": "M2 towards Kamppi", "share": 0.1},
    ]
    return write_hub(
        tmp_path_factory.mktemp("my {hub}"),
        table,
        {"walk_s": 120, "walk_spread_s": 200},
        services,
        objective={"target": 0.75, "train_cost": 0.002},
    )


@pytest.fixture(scope="module")
def site(scenario):
    return urtplan.build_book(scenario, output=scenario.parent / "site", changes={"name": HUB}).parent


def test_the_book_is_about_their_hub_alone(scenario, site):
    for path in [*site.glob("*.html"), *site.glob("_downloads/*/*")]:
        text = path.read_text("utf-8", "replace")
        assert [
            word
            for word in (
                "Hongqiao",
                "Birmingham",
                "Beijing",
                "urtlib developers",
                "1.583",
                "15,061",
                str(scenario.parent),
            )
            if word in text
        ] == [], path.name
    assert hashlib.sha256(scenario.read_bytes()).hexdigest() in (site / "downloads.html").read_text("utf-8")
    (timetable,) = site.glob("_downloads/*/timetable.csv")
    assert f"'{LINE}" in timetable.read_text("utf-8")


def test_the_book_has_the_papers_steps_the_evidence_and_only_the_linked_pages_of_the_manual(site):
    pages = {path.stem for path in site.glob("*.html")} - {"search"}
    manual = {"glossary", "scenario", "records", "methods", "bibliography"}
    assert pages == {*pages_in(HUBS_CHAPTERS), "downloads", *manual}


def test_every_page_and_names_stay_text(browser, site):
    pages = audit(browser, site, "dark")
    assert HUB in pages["index.html"]
    assert all(LINE in pages[name] for name in ("index.html", "evidence.html", "11-explorer.html"))
    tab = browser.new_page()
    tab.goto((site / "02-capacity.html").as_uri())
    assert LINE in tab.inner_text(".cell_output pre")


def test_the_answer_for_four_services_fits_one_screen(browser, site):
    tab = browser.new_page(viewport={"width": 1440, "height": 900})
    tab.goto((site / "index.html").as_uri())
    assert tab.locator(".urt-answer tbody tr:visible").count() == 4
    box = tab.locator(".urt-answer").bounding_box()
    assert box["y"] + box["height"] <= 900


def test_the_explorer(browser, scenario, site):
    assert "paper" not in check_explorer(browser, site, scenario)


def test_a_failing_cell_fails_the_build_and_leaves_the_book_whole(scenario, site, monkeypatch):
    def snapshot():
        return {path: path.is_file() and path.read_bytes() for path in site.rglob("*")}

    before = snapshot()
    broken = '# %% tags=["parameters"]\nscenario = ""\n\n# %%\n1 / 0\n'
    monkeypatch.setattr(build, "read_chapter", lambda *_: jupytext.reads(broken, "py"))
    with pytest.raises(papermill.PapermillExecutionError, match=r"(?s)ZeroDivisionError.*stopped at its chapter \w"):
        urtplan.build_book(scenario, output=site)
    assert snapshot() == before


def test_a_chapter_runs_alone_under_papermill_from_any_folder(scenario):
    command = [sys.executable, "-m", "papermill", ROOT / "notebooks" / "03-matching.ipynb", "out.ipynb"]
    relative = Path(scenario.parent.name, scenario.name)
    subprocess.run([*command, "-p", "scenario", relative], cwd=scenario.parents[1], check=True)
    cells = nbformat.read(scenario.parents[1] / "out.ipynb", 4).cells
    assert urtlib.match(scenario).summary in str([cell.get("outputs") for cell in cells])


def test_nbval_holds_a_downloaded_notebook_to_its_numbers(scenario, site, tmp_path):
    """The steps of book/checking.md."""
    for file in scenario, scenario.with_name("arrivals.csv"), *site.glob("_downloads/*/03-matching.ipynb"):
        shutil.copy(file, tmp_path)
    command = [sys.executable, "-m", "pytest", "--nbval", "--nbval-current-env", tmp_path]
    assert subprocess.run(command, cwd=tmp_path, capture_output=True).returncode == 0

    arrivals = tmp_path / "arrivals.csv"
    arrivals.write_text(arrivals.read_text("utf-8").replace("1400", "1450"), "utf-8")
    moved = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
    assert (moved.returncode, "mismatch 'text/plain'" in moved.stdout, "<td" in moved.stdout) == (1, True, False)


def test_kernels_import_nothing_from_the_working_folder(tmp_path, monkeypatch):
    for module in ("pandas", "ipykernel_launcher"):
        (tmp_path / f"{module}.py").write_text("raise RuntimeError('imported from the working folder')")
    monkeypatch.chdir(tmp_path)
    chapter = '# %% tags=["parameters"]\nscenario = ""\n\n# %%\nimport pandas\nprint(pandas.Series([1, 2]).sum())\n'
    assert execute(jupytext.reads(chapter, "py"), {}).cells[-1].outputs[0].text == "3\n"
