import base64
import io

import matplotlib.image
import nbformat
import numpy as np
import pytest

import urtlib
from tests.book.browser import audit, check_explorer
from urtlib.book.case import Case
from urtlib.core.bundle import ROOT
from urtlib.figures import demand, style


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    return urtlib.build_book(output=tmp_path_factory.mktemp("book")).parent


def figures(path):
    cells = [cell for cell in nbformat.read(path, 4).cells if "hub" not in cell.metadata.get("tags", ())]
    images = [out.data["image/png"] for cell in cells for out in cell.get("outputs", []) if "image/png" in out.data]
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
    assert compared >= 20


def test_a_bar_one_percent_taller_counts_as_a_change():
    def drawn(periods):
        png = io.BytesIO()
        demand.by_period(periods).savefig(png)
        return matplotlib.image.imread(io.BytesIO(png.getvalue()))

    style.use()
    periods = urtlib.match().periods
    taller = periods.assign(passengers=periods.passengers * np.where(periods.index == 8, 1.01, 1))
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
    assert "The paper's plan: 355 s / 40 s" in check_explorer(browser, site, Case())
