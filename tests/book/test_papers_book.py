import base64
import io
import json
from dataclasses import replace
from unittest.mock import patch

import matplotlib.image
import nbformat
import numpy as np
import pytest

import urtlib
import urtplan
from benchmarks.samples import find_samples
from tests.book import figure_data
from tests.book.browser import CHROMIUM, audit, check_explorer
from tests.pdfs import check_book, kinds_of_font
from urthub.scenario_file import ROOT
from urtplan.book.chapters import read_chapter
from urtplan.book.contents import pages_in, papers_parts
from urtplan.book.pages import notebook_buttons

pytestmark = pytest.mark.slow
NOTEBOOKS = [path for path in sorted((ROOT / "notebooks").glob("*.ipynb")) if path.stem != "evidence"]


@pytest.fixture(scope="module")
def plotted(tmp_path_factory):
    """The folder in which each chapter leaves what its figures plot."""
    return tmp_path_factory.mktemp("plotted")


@pytest.fixture(scope="module")
def site(tmp_path_factory, plotted):
    """The book. To spare a second run of each chapter, a cell that the page leaves out records its figures."""

    def with_a_recorder(name, left_out):
        chapter = read_chapter(name, left_out)
        code = f"import sys; sys.path.insert(0, {str(ROOT)!r}); from tests.book.figure_data import record_figures\n"
        code += f"record_figures({str(plotted / name)!r})"
        chapter.cells.insert(0, nbformat.v4.new_code_cell(code, metadata={"tags": ["remove-cell"]}))
        return chapter

    with patch("urtplan.book.build.read_chapter", with_a_recorder):
        return urtplan.build_book(output=tmp_path_factory.mktemp("book"), pdf=bool(CHROMIUM)).parent


@pytest.mark.parametrize("name", figure_data.CHAPTERS)
def test_each_figure_plots_the_recorded_data_and_fits_a_phone(site, plotted, name):
    recorded = json.loads(figure_data.RECORD.read_text("utf-8"))
    expected = {key: data for key, data in recorded.items() if key.startswith(f"{name},")}
    drawn = json.loads((plotted / name).read_text("utf-8"))
    found = figure_data.entries(name, [figure["data"] for figure in drawn])
    changed = [key for key in expected | found if not figure_data.same(found.get(key), expected.get(key))]
    assert changed == [], "if that is meant, run `make baselines`"
    assert all(figure["smallest_label_px"] >= 10 for figure in drawn)


def figures(path):
    cells = [cell for cell in nbformat.read(path, 4).cells if "hub" not in cell.metadata.get("tags", ())]
    shown = [output.get("data", {}) for cell in cells for output in cell.get("outputs", [])]
    images = [data["image/png"] for data in shown if "image/png" in data]
    return [matplotlib.image.imread(io.BytesIO(base64.b64decode(image))) for image in images]


def same(one, other):
    """Equal but for the shading of a few edge pixels."""
    return one.shape == other.shape and (np.abs(one - other).max(axis=2) > 0.25).sum() < 20


def test_figures_equal_the_committed_ones(site):
    """nbval does not look at images."""
    compared = 0
    for committed in NOTEBOOKS:
        (fresh,) = site.glob(f"_downloads/*/{committed.name}")
        for n, pair in enumerate(zip(figures(committed), figures(fresh), strict=True), 1):
            assert same(*pair), f"figure {n} of {committed.name} changed; if that is meant, run `make baselines`"
            compared += 1
    assert compared >= 19


def test_a_bar_one_percent_taller_counts_as_a_change():
    def drawn(periods):
        png = io.BytesIO()
        replace(matching, periods=periods).plot().figure.savefig(png)
        return matplotlib.image.imread(io.BytesIO(png.getvalue()))

    matching = urtlib.match()
    periods = matching.periods
    taller = periods.assign(matching_degree=periods.matching_degree * np.where(periods.index == 8, 1.01, 1))
    assert same(drawn(periods), drawn(periods))
    assert not same(drawn(periods), drawn(taller))


def test_every_page(browser, site):
    assert "What we found" in audit(browser, site, "light", "dark")["index.html"]


def test_each_chapter_offers_its_own_notebook(browser, site):
    tab = browser.new_page()
    tab.route("**/tex-svg-full.js", lambda route: route.abort())
    for source in NOTEBOOKS:
        tab.goto((site / f"{source.stem}.html").as_uri())
        link = tab.locator(".urt-buttons a", has_text="Download the notebook").get_attribute("href")
        assert link.endswith(f"/{source.stem}.ipynb")
        assert nbformat.read(site / link, 4).cells


def test_binder_and_source_buttons_need_the_repository_that_holds_the_notebooks(monkeypatch, tmp_path):
    def opening():
        return " ".join(notebook_buttons("01-demand"))

    monkeypatch.setenv("GITHUB_REPOSITORY", "owner/hub")
    monkeypatch.setenv("GITHUB_SHA", "abc123")
    monkeypatch.setenv("GITHUB_WORKSPACE", str(ROOT))
    assert "(https://mybinder.org/v2/gh/owner/hub/abc123?urlpath=lab/tree/notebooks/01-demand.ipynb)" in opening()
    assert "(https://github.com/owner/hub/blob/abc123/notebooks/01-demand.ipynb)" in opening()
    monkeypatch.setenv("GITHUB_WORKSPACE", str(tmp_path))  # a user's repository, with urtlib installed from a wheel
    assert "https:" not in opening()


def test_the_chapter_on_real_days_says_whether_it_was_run(site):
    page = (site / "real-days.html").read_text("utf-8")
    assert ("was not run again" in page) == (find_samples() is None)


def test_every_figure_is_as_wide_as_the_text_light_and_offered_as_a_pdf_with_truetype(browser, site):
    tab = browser.new_page(viewport={"width": 1440, "height": 900})
    tab.goto((site / "03-matching.html").as_uri())
    text_px = tab.locator("article section > p").first.bounding_box()["width"]
    assert [round(each.bounding_box()["width"] / text_px, 2) for each in tab.locator("article img").all()] == [1, 1]
    with_pages = [link.get_attribute("href") for link in tab.locator("figcaption a[download]").all()]
    assert with_pages[:2] == ["figures/03-matching-1.svg", "figures/03-matching-1.pdf"]

    pdfs = list((site / "figures").glob("*.pdf"))
    assert len(pdfs) == sum(len(figures(path)) for path in NOTEBOOKS)
    assert set().union(*map(kinds_of_font, pdfs)) == {"/CIDFontType2"}
    assert max(path.stat().st_size for path in (site / "figures").iterdir()) < 250_000


def test_each_figure_of_the_real_days_is_stored_for_a_book_without_the_samples():
    stored = list((ROOT / "notebooks" / "figures").glob("real-days-*"))
    assert len(stored) == 3 * len(figures(ROOT / "notebooks" / "real-days.ipynb")), "run `make baselines`"


def test_the_pdf(browser, site):
    text = check_book(site, pages_in(papers_parts()))
    assert "The urtlib developers" in text


def test_search(browser, site):
    tab = browser.new_page()
    tab.goto((site / "index.html").as_uri())
    tab.keyboard.press("Control+k")
    tab.keyboard.type("chromosome\n")
    tab.wait_for_url("**/search.html*")
    tab.click("#search-results a[href^='05-genetic']")
    assert "genetic algorithm" in tab.inner_text("article h1")


def test_the_explorer(browser, site):
    assert "The paper's plan: headway 355 s, dwell 40 s" in check_explorer(browser, site, None)


def open_explorer(browser, site):
    tab = browser.new_page()
    tab.goto((site / "11-explorer.html").as_uri())
    return tab


def test_the_explorer_keeps_a_plan_across_the_versions_and_resets(browser, site):
    tab = open_explorer(browser, site)
    at_the_start = tab.inner_text("#urt-explorer")
    assert tab.input_value("#version") == "As calibrated"
    tab.fill("#headway", "328")
    tab.fill("#dwell", "36")
    for version, example in ("As printed", "hongqiao-printed"), ("As calibrated", "hongqiao"):
        tab.select_option("#version", version)
        rival = urtlib.evaluate(example, period="18:00", headway_s=328, dwell_s=36)
        assert tab.inner_text("#fitness") == f"{rival.fitness:.4f}"
        optimum = urtlib.optimise(example, period="18:00").periods[0].best
        assert f"Optimum: headway {optimum.services[0].headway_s:g} s" in tab.inner_text("#marks")
        assert tab.locator("#scale span").first.inner_text() == f"{optimum.fitness:.2f}"

    tab.press("#passengers", "End")
    tab.press("#flow", "Home")
    tab.click("#start-again")
    assert tab.inner_text("#urt-explorer") == at_the_start


def test_the_explorer_draws_an_infinite_fitness_in_black(browser, site):
    tab = open_explorer(browser, site)
    tab.press("#flow", "End")  # no places at all
    colours = "canvas => [...canvas.getContext('2d').getImageData(300, 300, 40, 1).data].filter((_, n) => n % 4 < 3)"
    assert np.median(tab.locator("#urt-explorer canvas").evaluate(colours)) == 0  # the rest are stripes
    assert tab.inner_text("#scale") == tab.inner_text("#fitness") == "∞"


def test_a_chapters_code_is_open_and_with_its_tables_fits_the_page(browser, site):
    tab = browser.new_page(viewport={"width": 1280, "height": 800})
    tab.route("**/tex-svg-full.js", lambda route: route.abort())  # slow to load, and no code or table holds maths
    for path in [
        *site.glob("0*.html"),
        site / "real-trains.html",
        site / "10-stress.html",
        site / "overflow.html",
        site / "real-days.html",
        site / "answer.html",
        site / "paper-inputs.html",
        site / "paper-claims.html",
        site / "retiming.html",
        site / "calibration.html",
        site / "paper-readings.html",
    ]:
        tab.goto(path.as_uri())
        assert len("\n".join(tab.locator(".cell_input pre:visible").all_inner_texts()).splitlines()) >= 15
        for summary in tab.locator(".tag_solution summary").all():
            summary.click()
            assert tab.locator(".tag_solution .cell_input pre").is_visible()
        clipped = "boxes => boxes.filter(box => box.scrollWidth > box.clientWidth).map(box => box.innerText)"
        assert tab.locator(".cell_input pre, .urt-table, .text_html").evaluate_all(clipped) == []
