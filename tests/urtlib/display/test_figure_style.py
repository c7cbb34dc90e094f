"""Names in any script are drawn as they are written."""

import pytest

import urtlib
from urthub.names_as_text import FONT_HELP, _cjk_fonts, fonts_for
from urtlib.display.figure_style import title

pytestmark = pytest.mark.filterwarnings("error::UserWarning")


def test_one_message_when_a_font_is_missing(monkeypatch, caplog):
    monkeypatch.setattr("matplotlib.font_manager.findSystemFonts", list)
    _cjk_fonts.cache_clear()
    for name in ("Metro", "二号线", "十号线"):
        assert fonts_for(name) == ["DejaVu Sans"]
    _cjk_fonts.cache_clear()
    assert caplog.messages == [FONT_HELP]


def test_chinese_names_are_drawn_where_a_font_is_installed():
    if len(fonts_for("二号线")) == 1:
        pytest.skip("no CJK font is installed")
    axes = urtlib.canvas()
    title(axes, "二号线 $x^$")
    axes.figure.draw_without_rendering()  # warns of any missing glyph, and fails on bad maths
    assert axes.get_title() == "二号线 $x^$"
