import base64
import io
from dataclasses import replace

import matplotlib.image
import nbformat
import numpy as np
import pytest

import urtlib
from tests.book.browser import audit, check_explorer
from urtlib.inputs.scenario_file import ROOT


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    return urtlib.build_book(output=tmp_path_factory.mktemp("book")).parent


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
    for committed in (ROOT / "notebooks").glob("*.ipynb"):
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


@pytest.mark.parametrize("theme", ["light", "dark"])
def test_every_page(browser, site, theme):
    assert "replication score" in audit(browser, site, theme)["index.html"]


def test_search(browser, site):
    tab = browser.new_page()
    tab.goto((site / "index.html").as_uri())
    tab.keyboard.press("Control+k")
    tab.keyboard.type("chromosome\n")
    tab.wait_for_url("**/search.html*")
    tab.click("#search-results a[href^='05-genetic']")
    assert "genetic algorithm" in tab.inner_text("article h1")


def test_the_explorer(browser, site):
    assert "The paper's plan: 355 s / 40 s" in check_explorer(browser, site, None)


def test_a_chapters_code_is_open_and_with_its_tables_fits_the_page(browser, site):
    tab = browser.new_page(viewport={"width": 1280, "height": 800})
    for path in [
        *site.glob("0*.html"),
        site / "10-stress.html",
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
