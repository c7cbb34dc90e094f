"""One look for every figure: Okabe and Ito's colour-blind-safe palette, and never colour alone."""

import re
import textwrap
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import matplotlib as mpl
from matplotlib import font_manager
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, MultipleLocator

from urtlib.core.clock import DAY, clock
from urtlib.core.words import number

BLUE, ORANGE, GREEN, RED, PURPLE, SKY, GREY = (
    "#0072B2",
    "#E69F00",
    "#009E73",
    "#D55E00",
    "#CC79A7",
    "#56B4E9",
    "#666666",
)
LOOKS: dict[str, dict[str, Any]] = {
    "current": {"color": RED, "marker": "s"},
    "even": {"color": ORANGE, "marker": "^"},
    "even_with_margin": {"color": SKY, "marker": "v"},
    "best": {"color": BLUE, "marker": "o"},
    "robust": {"color": GREEN, "marker": "D"},
    "lean": {"color": GREEN, "marker": "D"},
    "paper": {"color": PURPLE, "marker": "P"},
}
FONT_HELP = (
    "Names in Chinese, Japanese or Korean show as boxes in figures, as no font for them is installed. "
    "Install Noto Sans CJK (on Debian or Ubuntu: apt install fonts-noto-cjk), and build again."
)
_CJK_FILES = r"(?i)NotoSans(CJK|SC)|SourceHanSans|wqy|msyh|simhei|PingFang|STHeiti|Hiragino Sans GB|DroidSansFallback"


def use(names: Iterable[str] = ()) -> bool:
    """Set the style for figures that will show these names. False if they need a CJK font and there is none."""
    mpl.rcdefaults()
    mpl.rcParams.update(
        {
            "figure.constrained_layout.use": True,
            "savefig.dpi": 150,
            "font.size": 10,
            "font.family": ["DejaVu Sans"],
            "text.parse_math": False,  # a $ in a name is a dollar
            "axes.spines.top": False,
            "axes.spines.right": False,
            "axes.titlelocation": "left",
            "axes.titlesize": 10,
            "axes.titleweight": "bold",
            "axes.axisbelow": True,
            "axes.grid": True,
            "axes.grid.axis": "y",
            "grid.color": "#E5E5E5",
            "legend.frameon": False,
        }
    )
    if not re.search("[\u2e80-\u9fff\uac00-\ud7af]", "".join(names)):
        return True
    found = sorted(path for path in font_manager.findSystemFonts() if re.search(_CJK_FILES, Path(path).name))
    for path in found:
        font_manager.fontManager.addfont(path)  # it may be newer than Matplotlib's cache
    mpl.rcParams["font.family"] = ["DejaVu Sans", *(font_manager.get_font(path).family_name for path in found[:1])]
    return bool(found)


def canvas(rows: int = 1, columns: int = 1, height: float = 3.2, **options: Any) -> tuple[Figure, Any]:
    """A figure as wide as the page's text, and its axes."""
    figure = Figure(figsize=(7.2, height))
    return figure, figure.subplots(rows, columns, **options)


def clock_axis(axes: Axes, start_s: float, end_s: float, label: str = "Time of day", ticks: float = 9.5) -> None:
    """Show seconds on the x axis as clock times."""
    steps = (60, 120, 300, 600, 900, 1800, 3600, 7200, 10800, 21600, 43200)
    axes.xaxis.set_major_locator(
        MultipleLocator(next((step for step in steps if (end_s - start_s) / step <= ticks), DAY))
    )
    axes.xaxis.set_major_formatter(FuncFormatter(lambda time, _: clock(time)))
    axes.set(xlim=(start_s, end_s), xlabel=label)


def count_axis(axes: Axes, label: str) -> None:
    """Start the y axis at zero, and group its thousands."""
    axes.set_ylim(0, max(axes.get_ylim()[1], 1))
    axes.yaxis.set_major_formatter(FuncFormatter(lambda value, _: number(value, int(value % 1 > 0))))
    axes.set_ylabel(label)


def mark(axes: Axes, x: float, wait_s: float, ceiling_s: float, label: str, look: str) -> None:
    """Mark a plan's mean wait. One far above the rest is drawn at the ceiling, with its value."""
    axes.plot(x, min(wait_s, ceiling_s), linestyle="", label=label, **LOOKS[look])
    if wait_s > ceiling_s:
        axes.annotate(
            f"{wait_s:,.0f} s, off the scale",
            (x, ceiling_s),
            (10, -3),
            textcoords="offset points",
            backgroundcolor="white",
        )


def title(axes: Axes, text: str) -> None:
    """A title that fits."""
    axes.set_title(textwrap.fill(text[:160], 80))


def legend(figure: Figure, columns: int = 4) -> Figure:
    """One legend under the figure, where it hides nothing."""
    entries = {
        label: sign for axes in figure.axes for sign, label in zip(*axes.get_legend_handles_labels(), strict=True)
    }
    if entries:
        figure.legend(entries.values(), entries.keys(), loc="outside lower center", ncols=columns)
    return figure
