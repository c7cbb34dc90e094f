"""One look for every figure: Okabe and Ito's colour-blind-safe palette, and never colour alone.

Nothing here changes Matplotlib's global settings. Matplotlib is slow to import, so that waits for the first figure.
"""

from __future__ import annotations

import textwrap
from collections.abc import Sequence
from typing import TYPE_CHECKING, TypedDict

import numpy as np

from urthub.model import DAY, HOUR, InputError, clock
from urthub.model.hub import is_a_label
from urthub.names_as_text import fonts_for, is_cjk

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.axis import Axis
    from matplotlib.text import Text

WIDTH_IN = 4.4
"""A phone shows a figure about 330 pixels wide. At this width, 10-point labels are then still 10 pixels high."""

BLUE = "#0072B2"
ORANGE = "#E69F00"
GREEN = "#009E73"
RED = "#D55E00"
PURPLE = "#CC79A7"
SKY = "#56B4E9"
GREY = "#666666"


class Look(TypedDict):
    """How a plan or a timetable is marked in every figure."""

    color: str
    marker: str


def panels(rows: int = 1) -> np.ndarray:
    """The axes of a new figure, one above another."""
    import matplotlib.pyplot as plt

    from urtlib.display.truetype import Figure

    figure = plt.figure(figsize=(WIDTH_IN, 2.1 + 1.3 * rows), dpi=150, layout="constrained", FigureClass=Figure)
    column = figure.subplots(rows, sharex=True, squeeze=False)[:, 0]
    for axes in column:
        axes.set_prop_cycle(color=[BLUE, RED, GREEN, ORANGE, PURPLE, SKY])
        axes.spines[["top", "right"]].set_visible(False)
        axes.grid(axis="y", color="#E5E5E5")
        axes.set_axisbelow(True)
        axes.yaxis.set_major_formatter(_plain_number)
    return column


def given_or_new(axes: Axes | None) -> Axes:
    """The axes that a user gave, or else new ones."""
    from matplotlib.axes import Axes

    if not isinstance(axes, Axes | None):
        raise InputError(f"ax is a {type(axes).__name__}. Give one Matplotlib Axes, or none.")
    return axes or panels()[0]


def _plain_number(value: float, _: int) -> str:
    return f"{value:z,.8g}"


def plain_log_ticks(axis: Axis) -> None:
    """Ticks like 0.2, 0.5 and 1, in place of powers of ten. The narrower the range, the more of them a decade."""
    from matplotlib.ticker import LogLocator, NullFormatter

    low, high = axis.get_view_interval()
    if high > 1000 * low:
        marks: tuple[float, ...] = (1,)
    elif high > 10 * low:
        marks = (1, 2, 5)
    else:
        marks = (1, 1.5, 2, 3, 4, 6, 8)
    axis.set(major_locator=LogLocator(subs=marks), major_formatter=_plain_number, minor_formatter=NullFormatter())


def clock_axis(axes: Axes, start_s: float | None = None, end_s: float | None = None) -> None:
    """Show seconds on the x axis as clock times."""
    from matplotlib.ticker import Locator

    class ClockTicks(Locator):
        """At most five ticks, at round times of day."""

        def __call__(self) -> Sequence[float]:
            assert self.axis
            start_s, end_s = self.axis.get_view_interval()
            steps_s = [60, 120, 300, 600, 900, 1800, *(hours * HOUR for hours in (1, 2, 3, 4, 6, 12))]
            step_s = next((step_s for step_s in steps_s if end_s - start_s < 5 * step_s), DAY)
            first = max(np.ceil(start_s / step_s), 0)
            return list(np.arange(first, end_s // step_s + 1) * step_s)

    axes.xaxis.set_major_locator(ClockTicks())
    axes.xaxis.set_major_formatter(lambda time_s, _: clock(time_s))
    axes.set_xlabel("Time of day")
    if start_s is not None:
        axes.set_xlim(start_s, end_s)


def count_axis(axes: Axes, label: str) -> None:
    """Start the y axis at zero."""
    axes.set_ylim(0, max(axes.get_ylim()[1], 1))
    axes.set_ylabel(label)


def title(axes: Axes, name: str) -> None:
    """A name from the user's files as a title. It is wrapped to fit."""
    letters_a_line = 22 if is_cjk(name) else 40
    _as_text(axes.set_title(textwrap.fill(name[:120], letters_a_line), fontsize=10))


def axis_labels(axes: Axes, across: str, up: str) -> None:
    """Label both axes with words that may hold a name from the user's files."""
    _as_text(axes.set_xlabel(textwrap.fill(across[:80], 40)))
    _as_text(axes.set_ylabel(textwrap.fill(up[:80], 32)))


def name_rows(axes: Axes, names: Sequence[str]) -> None:
    """Label the y axis from the top down, a name at each whole number."""
    axes.set_yticks(range(len(names)), [textwrap.fill(name[:60], 18) for name in names])
    axes.set_ylim(len(names) - 0.5, -0.5)
    axes.grid(False)
    for label in axes.get_yticklabels():
        _as_text(label)


def _as_text(label: Text) -> None:
    """Show a name as it is written: a $ stays a dollar, and Chinese gets a font."""
    label.set(parse_math=False, fontfamily=fonts_for(label.get_text()))
    if is_cjk(label.get_text()):
        from matplotlib.patheffects import Normal

        label.set_path_effects([Normal()])  # as outlines, since a PDF cannot embed the usual CJK fonts as TrueType


def label_synthetic(axes: Axes, notes: Sequence[str]) -> None:
    """Say at the side of the axes that the data are synthetic, if these notes say so."""
    words = "Synthetic data"
    is_synthetic = any(is_a_label(note) for note in notes)
    if is_synthetic and words not in [text.get_text() for text in axes.texts]:
        axes.text(1.01, 0.5, words, transform=axes.transAxes, rotation=270, va="center", color=GREY)


def legend(axes: Axes, columns: int = 2) -> None:
    """A legend under the x axis's label, where it hides nothing."""
    from matplotlib.transforms import ScaledTranslation

    if not axes.get_legend_handles_labels()[0]:
        return
    below = axes.transAxes + ScaledTranslation(0, -0.42, axes.figure.dpi_scale_trans)
    box = axes.legend(
        loc="upper center",
        bbox_to_anchor=(0.45, 0),
        bbox_transform=below,
        ncols=columns,
        frameon=False,
        columnspacing=1,
        handlelength=1.4,
    )
    for label in box.get_texts():
        _as_text(label)
