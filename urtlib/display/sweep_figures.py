"""The figures of a sweep. `rows` are those of one period in `Sweep.plans`, and `column` is the one to draw."""

from __future__ import annotations

from itertools import cycle
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from urthub.model import span
from urtlib.display import figure_style as style
from urtlib.display.tables import heading, readable

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MOST_LABELS = 6  # that fit along one side of a map


def lines(axes: Axes, rows: pd.DataFrame, key: str, column: str) -> None:
    """A line for each service, against the values of one key."""
    rows = rows.sort_values(key, kind="stable")
    for (name, its_own), marker in zip(rows.groupby("service", sort=False), cycle("osD^v")):
        axes.plot(its_own[key], its_own[column], marker=marker, markersize=4, label=name[:40])
    _mark_infeasible(axes, rows[key][~rows.feasible], rows[column][~rows.feasible])
    style.axis_labels(axes, heading(key), _label(column))
    style.title(axes, _period(rows))
    style.legend(axes, 1)


def grid(axes: Axes, rows: pd.DataFrame, across: str, up: str, column: str) -> None:
    """A map of one service, with a cell for each pair of values of two keys. A small map has its numbers written in."""
    cells = rows.drop_duplicates([across, up]).sort_values([across, up])
    x, y = (pd.factorize(cells[key], sort=True)[0] for key in (across, up))
    values = np.full((y.max() + 1, x.max() + 1), np.nan)
    values[y, x] = cells[column]
    image = axes.imshow(values, origin="lower", aspect="auto", cmap="Blues", alpha=0.6)
    axes.figure.colorbar(image, ax=axes, label=_label(column))

    text = readable(cells[[across, up, column]])
    for axis, positions, labels in (axes.xaxis, x, text.iloc[:, 0]), (axes.yaxis, y, text.iloc[:, 1]):
        step = positions.max() // _MOST_LABELS + 1
        is_labelled = positions % step == 0
        ticks = dict(zip(positions[is_labelled], labels[is_labelled], strict=True))
        axis.set_ticks(list(ticks), list(ticks.values()), parse_math=False)
    is_small = max(values.shape) <= _MOST_LABELS
    if is_small:
        for cell_x, cell_y, words in zip(x, y, text.iloc[:, 2], strict=True):
            axes.text(cell_x, cell_y, words, ha="center", va="center")
    _mark_infeasible(axes, x[~cells.feasible], y[~cells.feasible] + 0.3 * is_small)
    axes.grid(False)
    style.axis_labels(axes, heading(across), heading(up))
    style.title(axes, f"{rows.service.iloc[0]}, {_period(rows)}")
    style.legend(axes, 1)


def _mark_infeasible(axes: Axes, x: pd.Series | np.ndarray, y: pd.Series | np.ndarray) -> None:
    if len(x):
        axes.plot(x, y, "kx", label="No plan is feasible")


def _label(column: str) -> str:
    return "Matching degree today" if column == "matching_degree" else f"{heading(column)} of the best plan"


def _period(rows: pd.DataFrame) -> str:
    return span(rows.start_s.iloc[0], rows.end_s.iloc[0])
