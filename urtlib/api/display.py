"""Tables, figures and pages for a notebook. Matplotlib and IPython load when they are first needed."""

from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from urtlib.api.inputs import hub_of
from urtlib.book.answer import Answer, answer_of
from urtlib.book.explorer import explorer_html
from urtlib.core.errors import InputError
from urtlib.core.hub import Hub
from urtlib.core.results import Result
from urtlib.core.tables import as_table, readable, to_html
from urtlib.export.sheets import to_csv
from urtlib.figures.style import clock_axis, label_synthetic, panels
from urtlib.hourly.focus import tightest_period
from urtlib.hourly.matching import worst_day
from urtlib.hourly.period import busiest_service
from urtlib.paper import published
from urtlib.readers.arguments import check_whole
from urtlib.readers.load import is_papers_case

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def show(table: pd.DataFrame | pd.Series | Result, caption: str = "", *, rows: int = 60, download: str = "") -> None:
    """Show a table or a result in a notebook, with plain headings, clock times and rounded numbers.

    Parameters
    ----------
    rows
        The most rows to show. A line under the table says if there are more.
    download
        A name under which a built book offers the whole table as CSV.
    """
    from IPython.display import display

    if not isinstance(table, pd.DataFrame | pd.Series | Result):
        raise InputError(f"A {type(table).__name__} cannot be shown. Give a DataFrame, a Series or a result.")
    check_whole(rows, "rows", least=1)
    shown = as_table(table.table if isinstance(table, Result) else table)
    page = to_html(shown, str(caption), rows)
    if isinstance(table, Result):
        page += table.conclusion_html()
    for_the_book = {"urt": {"name": download, "csv": to_csv(shown)}} if download else {}
    text = readable(shown, rows).to_string(index=False)  # for a terminal
    display({"text/html": page, "text/plain": text}, metadata=for_the_book, raw=True)


def canvas(scenario: str | Path | Hub | None = None, *, rows: int = 1, clock: bool = False) -> "Axes | np.ndarray":
    """Matplotlib axes in the book's style, which can be read on a phone.

    Parameters
    ----------
    scenario
        The hub whose results will be drawn. If its arrivals are synthetic, the axes say so.
    rows
        With more than one, return an array of axes that stand one above another and share their x axis.
    clock
        Show seconds on the x axis as times of day.
    """
    check_whole(rows, "rows", least=1)
    labels = () if scenario is None else hub_of(scenario).labels
    all_axes = panels(rows)
    for axes in all_axes:
        label_synthetic(axes, labels)
    if clock:
        clock_axis(all_axes[-1])
    return all_axes[0] if rows == 1 else all_axes


def answer(scenario: str | Path | Hub | None = None, *, seed: int = 0) -> Answer:
    """A hub's one-page answer: which periods fall short, what to run, and what that rests on."""
    return answer_of(hub_of(scenario), seed)


def explore(scenario: str | Path | Hub | None = None) -> None:
    """Show sliders for the hourly model in a notebook, starting from today's plan for the tightest period."""
    from IPython.display import display

    period = tightest_period(worst_day(hub_of(scenario)))
    papers_plan = published.plans(period)["optimal"] if is_papers_case(scenario) else None
    display({"text/html": explorer_html(period, busiest_service(period), papers_plan)}, raw=True)
