"""Run the chapters in this process, which is much quicker than a kernel each, and keep what a reader would see."""

import ast
import html
import io
import re
from contextlib import redirect_stdout
from unittest.mock import patch

import jupytext
import matplotlib.pyplot as plt
from matplotlib.text import Text

from urthub.scenario_file import ROOT

PHONE_PX = 328  # the width of a figure on a 360-pixel screen


def smallest_label_px(figure):
    """The height of a figure's smallest text, once the figure is shrunk to fit a phone."""
    figure.draw_without_rendering()
    points = min(text.get_fontsize() for text in figure.findobj(Text) if text.get_text() and text.get_visible())
    return points / 72 * PHONE_PX / figure.get_tightbbox().width


def run_chapter(name, scenario=None, skip=("paper",), on_figure=lambda figure: None, **parameters):
    """The chapter's outputs as plain text. Each of its asserts must hold, and each figure must fit a phone.

    Without a scenario, its parameters stay as they are. With one, it makes few runs and samples few days.
    Any other `parameters` are set as papermill sets them.
    """
    shown, names = io.StringIO(), {}

    def show_figure():
        assert smallest_label_px(plt.gcf()) >= 10
        on_figure(plt.gcf())
        plt.close("all")

    with (
        redirect_stdout(shown),
        patch("IPython.display.display", lambda data, **_: print(data["text/html"])),
        patch("matplotlib.pyplot.show", show_figure),
    ):
        for cell in jupytext.read(ROOT / "notebooks" / f"{name}.py").cells:
            tags = cell.metadata.get("tags", ())
            if cell.cell_type == "code" and not set(tags) & set(skip):
                run_cell(cell.source, names)
            if "parameters" in tags and scenario:
                names.update(scenario=str(scenario), runs=3, days=50)
            if "parameters" in tags:
                names.update(parameters)
    return " ".join(html.unescape(re.sub(r"(?s)<(script|style)[^>]*>.*?</\1>|<[^>]+>", " ", shown.getvalue())).split())


def run_cell(source, names):
    module = ast.parse(source)
    last = module.body.pop() if isinstance(module.body[-1], ast.Expr) else None
    exec(compile(module, source, "exec"), names)
    value = eval(ast.unparse(last), names) if last else None
    if value is not None:
        print(value._repr_html_() if hasattr(value, "_repr_html_") else value)
