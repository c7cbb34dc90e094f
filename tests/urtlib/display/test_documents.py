"""Tables in LaTeX and Markdown hold what the page holds, as a Markdown parser and LaTeX itself read them."""

import shutil
import subprocess
from dataclasses import replace

import pytest
from bs4 import BeautifulSoup
from markdown_it import MarkdownIt
from pypdf import PdfReader

import urtlib
from tests.hubs import make_hub

NAMES = [r"[1] A&B 50% $x_1$ #2 {\bf ~^}", "*<b>*|`c` -- [a](b) &amp;"]


@pytest.fixture(scope="module")
def result():
    hub = make_hub([(28_800, 32_400, 9000)], {"synthetic": True}, [{"name": name, "share": 0.5} for name in NAMES])
    return urtlib.evaluate(replace(hub, notes=hub.labels), period="8:00")


def cells(html):
    rows = BeautifulSoup(html, "html.parser").select("tr")
    return [[cell.get_text() for cell in row.select("th, td")] for row in rows]


def test_markdown_shows_the_cells_of_the_page(result):
    html = MarkdownIt().enable(["table", "strikethrough"]).render(result.to_markdown())
    assert cells(html) == cells(result._repr_html_())
    assert [row[0] for row in cells(html)[1:]] == NAMES
    assert "synthetic" in html


def test_latex_has_the_pages_headings_and_rounding():
    latex = urtlib.match().to_latex()
    assert r"18:00--19:00 & 15,061 & 10,543 & 6,660 & 1.583 & " in latex
    assert ("Matching degree" in latex, "_" in latex) == (True, False)


def test_another_table_of_a_result():
    result = urtlib.optimise(period="18:00")
    assert "| 18:00–19:00 | optimum | 0.11" in result.to_markdown(result.comparison)
    with pytest.raises(urtlib.InputError, match="table is 'comparison'"):
        result.to_latex("comparison")


def test_a_table_without_rows_gives_the_conclusion():
    result = urtlib.optimise(make_hub([(28_800, 32_400, 10)]))
    assert result.to_latex() == result.to_markdown() == f"{result.summary}\n"


@pytest.mark.slow
@pytest.mark.skipif(not shutil.which("pdflatex"), reason="pdflatex is not on PATH")
def test_latex_prints_the_names_as_they_are_written(result, tmp_path):
    preamble = r"\documentclass{article}\usepackage[paperwidth=40cm]{geometry}\usepackage{booktabs}"
    (tmp_path / "t.tex").write_text(rf"{preamble}\begin{{document}}{result.to_latex()}\end{{document}}", "utf-8")
    subprocess.run(["pdflatex", "-halt-on-error", "t.tex"], cwd=tmp_path, check=True, capture_output=True)
    printed = "".join(PdfReader(tmp_path / "t.pdf").pages[0].extract_text().split())
    for words in ("[1]A&B50%$x", r"#2{\bf", "*<b>*|", "--[a](b)&amp;", "synthetic"):
        assert words in printed
