"""Runs inside a notebook's kernel: each figure that is shown also comes back as vector files."""

import base64
import sys

from IPython.core.interactiveshell import InteractiveShell

FIGURE_FILES = "application/vnd.urt.figure+json"
"""The kind of output that holds a figure's files, in Base64, by the end of their names."""


class _FigureFiles:
    """One of IPython's formatters. Those registered by type are reset when Matplotlib is set up, so this has none."""

    enabled = True

    def __call__(self, shown: object) -> dict[str, str] | None:
        figures = sys.modules.get("matplotlib.figure")
        if not figures or not isinstance(shown, figures.Figure) or not shown.axes:
            return None
        from urtplan.export.figures import vector_files

        files = vector_files(shown, for_a_phone=True)
        return {ending: base64.b64encode(content).decode() for ending, content in files.items()}

    def pop(self, *_: object) -> None:
        """Matplotlib calls this on every formatter, to make it forget figures."""


def keep_figure_files() -> None:
    """From now on, add `FIGURE_FILES` to the output of each figure."""
    InteractiveShell.instance().display_formatter.formatters[FIGURE_FILES] = _FigureFiles()  # type: ignore[union-attr]
