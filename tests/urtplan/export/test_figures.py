"""Figures as files that a page and a journal can take."""

import io

import matplotlib
import matplotlib.pyplot as plt
import numpy as np
import pytest
from matplotlib.backends.backend_pdf import PdfPages
from pypdf import PdfReader

import urtlib
from tests.pdfs import kinds_of_font
from urthub.names_as_text import fonts_for
from urtlib.display.figure_style import title
from urtplan.export.figures import vector_files


@pytest.fixture(autouse=True)
def closed_afterwards():
    yield
    plt.close("all")


def test_a_figure_that_a_user_saves_as_pdf_embeds_truetype_and_changes_no_setting(tmp_path):
    urtlib.match().plot().figure.savefig(tmp_path / "figure.pdf")
    assert kinds_of_font(tmp_path / "figure.pdf") == {"/CIDFontType2"}
    assert matplotlib.rcParams["pdf.fonttype"] == 3


def test_a_page_of_pdfpages_can_still_be_read(tmp_path):
    with PdfPages(tmp_path / "pages.pdf") as pages:
        pages.savefig(urtlib.match().plot().figure)
    assert "Matching degree" in PdfReader(tmp_path / "pages.pdf").pages[0].extract_text()


def test_a_chinese_name_is_drawn_with_no_font_that_truetype_cannot_hold():
    if len(fonts_for("二号线")) == 1:
        pytest.skip("no CJK font is installed")
    axes = urtlib.canvas()
    title(axes, "二号线")
    assert b"Noto" not in vector_files(axes.figure)[".pdf"]


@pytest.mark.parametrize("draw", ["plot", "scatter", "bar"])
def test_a_layer_of_thousands_of_points_becomes_pixels_and_the_rest_stays_vector(draw):
    def svg(points):
        axes, x = urtlib.canvas(), np.arange(points)
        getattr(axes, draw)(x, np.sin(x), *["."] * (draw == "plot"))
        return vector_files(axes.figure)[".svg"]

    assert b"<image" not in svg(50)
    many = svg(1200)
    assert (many.count(b"<image"), b"DejaVuSans" in many) == (1, True)


def test_the_files_are_wide_and_the_same_each_time_and_the_figure_is_left_as_it_was():
    figure = urtlib.match().plot().figure
    files = vector_files(figure, for_a_phone=True)
    assert PdfReader(io.BytesIO(files[".pdf"])).pages[0].mediabox.width == pytest.approx(7.2 * 72)
    assert (figure.get_figwidth(), figure.get_constrained_layout()) == (4.4, True)
    assert vector_files(urtlib.match().plot().figure, for_a_phone=True) == files


def test_a_users_own_figure_embeds_truetype_too():
    figure, axes = plt.subplots()
    axes.set_title("Mine")
    assert kinds_of_font(io.BytesIO(vector_files(figure)[".pdf"])) == {"/CIDFontType2"}
