"""Tables for people. Each column is described once, in `columns.csv`, for the terminal, HTML, CSV and Excel."""

import html
import math
from collections.abc import Callable
from functools import cache, partial
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from urthub.changes import is_a_key
from urthub.model import clock, number, span
from urthub.names_as_text import not_a_formula
from urtlib.display import labels

EXCEL_TIME = "[hh]:mm:ss"
if TYPE_CHECKING:
    from jinja2 import Template

_MOST_COLUMNS = 10  # that fit the book's page
_LETTERS_ON_A_PHONE = 42
_LETTERS_BETWEEN_COLUMNS = 2
_PEOPLE = ("passengers", "demand", "capacity", "stranded", "waiting", "boarded")  # always written as whole numbers
_WRITERS: dict[str, Callable[..., str]] = {
    "whole number": number,
    "1 decimal": partial(number, digits=1),
    "2 decimals": partial(number, digits=2),
    "3 decimals": partial(number, digits=3),
    "4 decimals": partial(number, digits=4),
    "percent": "{:z.0%}".format,
    "percent with a decimal": "{:z.1%}".format,
    "growth": lambda share: "no limit" if math.isinf(share) else f"{share:+z.0%}",
    "time": clock,
    "time with seconds": partial(clock, seconds=True),
    "yes or no": lambda is_true: "yes" if is_true else "no",
    "text": str,
}
# A column that columns.csv does not list is headed by its name, and how to write it is told from its values.
_COLUMNS = pd.read_csv(Path(__file__).with_name("columns.csv"), index_col="column")


def heading(column: str) -> str:
    """A column's name for people, with its unit."""
    if (measure := _measure(column)) != column:
        return f"{column.removeprefix(f'{measure} of ')}: {heading(measure).lower()}"
    if "." in column and is_a_key(column):
        service, _, key = column.rpartition(".")
        return f"{service}: {heading(key).lower()}"
    spelled_out = column[:1].upper() + column[1:].replace("_", " ")
    return _COLUMNS.heading.get(column, spelled_out)


def _measure(column: str) -> str:
    """What a column holds. One service's column is named like `headway_s of Line 1`, and holds `headway_s`."""
    measure, of, _ = column.partition(" of ")
    return measure if of and measure in ("capacity", "matching_degree", "headway_s", "dwell_s") else column


def excel_format(column: str) -> str:
    """A column's number format in Excel. The two ends of an interval have the format of their measure."""
    measure = column.removesuffix("_low").removesuffix("_high")
    return _COLUMNS.in_excel.get(measure, "#,##0")


def as_table(shown: pd.DataFrame | pd.Series) -> pd.DataFrame:
    """A user's table with text for its headers. Its index becomes a column, unless that only numbers the rows."""
    table = shown.to_frame(shown.name or "value") if isinstance(shown, pd.Series) else shown
    if any(table.index.names) or table.index.dtype.kind != "i":
        table = table.reset_index()
    return table.rename(columns=str)


def as_list_of_values(values: pd.Series) -> pd.DataFrame:
    """Named values of different kinds, like a count beside a share, each written with the digits that it has."""
    return pd.DataFrame({"quantity": values.index.map(str), "value": [_one_value(value) for value in values]})


def _one_value(value: object) -> str:
    if isinstance(value, bool | np.bool_):
        return "yes" if value else "no"
    if not isinstance(value, int | float | np.number):
        return str(value)
    if pd.isna(value):
        return "–"
    return number(float(value), digits=4).rstrip("0").rstrip(".")


def readable(table: pd.DataFrame, most_rows: int | None = None) -> pd.DataFrame:
    """The first rows as text, under plain headings. Empty columns go, and an interval joins its measure's cell."""
    table = labels.with_plain_columns(table)
    first = table.iloc[:most_rows]
    return pd.DataFrame({heading(column): _cells(first, column) for column in table if _is_shown(table, column)})


def _is_shown(table: pd.DataFrame, column: str) -> bool:
    measure, _, end = column.rpartition("_")
    ends_an_interval = end in ("low", "high") and _has_interval(table, measure)
    ends_a_period = column == "end_s" and ("start_s" in table or "time_s" in table)
    qualifies_a_label = (column == "grade_side" and "grade" in table) or (column == "is_optimum" and "plan" in table)
    if ends_an_interval or ends_a_period or qualifies_a_label:
        return False  # written into another column's cells
    values = table[column]
    if column == "service" and values.nunique() == 1:
        return False
    return bool((values.notna() & (values != "")).any())


def _has_interval(table: pd.DataFrame, column: str) -> bool:
    return all(name in table for name in (column, f"{column}_low", f"{column}_high"))


def _cells(table: pd.DataFrame, column: str) -> list[str]:
    if column == "start_s" and "end_s" in table:
        return list(map(span, table.start_s, table.end_s))
    write = _writer(table[column])
    cells = ["–" if pd.isna(value) else write(value) for value in table[column]]
    if column in labels.BY_COLUMN:
        cells = [labels.BY_COLUMN[column].get(cell, cell) for cell in cells]
    if column == "plan":
        return list(map(labels.plan_label, cells, table.get("is_optimum", [True] * len(table))))
    if column == "grade" and "grade_side" in table:
        return [", ".join(filter(None, words)) for words in zip(cells, table.grade_side, strict=True)]
    if not _has_interval(table, column):
        return cells
    intervals = zip(cells, table[f"{column}_low"], table[f"{column}_high"], strict=True)
    return [f"{cell} ({write(low)} to {write(high)})" for cell, low, high in intervals]


def _writer(values: pd.Series) -> Callable[..., str]:
    """The function that turns one of a column's values into text."""
    measure = _measure(values.name)
    if measure in _COLUMNS.index:
        return _WRITERS[_COLUMNS.written_as[measure]]
    if values.dtype == bool:
        return _WRITERS["yes or no"]
    if not pd.api.types.is_numeric_dtype(values):
        return str
    if is_a_key(measure.removeprefix("todays_")):  # an input is written as it was given
        return "{:z,.10g}".format
    # A column of small numbers, like a share or a ratio, would say nothing if it were rounded to whole ones.
    finite = values[np.isfinite(values)]
    is_small = measure not in _PEOPLE and finite.abs().max() < 10 and (finite % 1 != 0).any()
    return partial(number, digits=3) if is_small else number


def is_numeric(cells: pd.Series) -> bool:
    """Whether a column of `readable` text holds only numbers, times and intervals, and so is aligned to the right."""
    is_a_code = cells.name == heading("chromosome")  # its digits may wrap, which a number's may not
    return not is_a_code and bool(cells.str.fullmatch(r"[-+–→∞\d.,%: ()to]*").all())


def grouped(text: pd.DataFrame) -> dict[str, pd.DataFrame]:
    """Split `readable` rows by service, where that saves repeating its name. Otherwise the one group has no name."""
    service = heading("service")
    if service not in text or text[service].is_unique:
        return {"": text}
    return {name: rows.drop(columns=service) for name, rows in text.groupby(service, sort=False)}


def to_text(table: pd.DataFrame, caption: str = "", most_rows: int | None = None) -> str:
    """What `to_html` shows, for a terminal and for nbval's report. It is rounded, and so the same on every machine."""
    rows = "There is nothing to list." if table.empty else readable(table, most_rows).to_string(index=False)
    return f"{caption}\n{rows}" if caption else rows


def to_html(table: pd.DataFrame, caption: str = "", most_rows: int | None = None, headed: bool = True) -> str:
    """The table as HTML in which all text stays text. If rows are left out, a line under it says so."""
    if table.empty:
        return f'<p class="urt-caption mathjax_ignore">{html.escape(to_text(table, caption))}</p>'
    groups = grouped(readable(table, most_rows))
    text = pd.concat(groups.values())
    template = _html_template()
    parts = _to_fit_a_page(list(text))
    numeric = {column: is_numeric(text[column]) for column in text}
    shown = len(table.iloc[:most_rows])
    layout = {"groups": groups, "parts": parts, "numeric": numeric, "is_wide": not _fits_a_phone(text)}
    return template.render(caption=caption, headed=headed, shown=shown, total=len(table), **layout)


def _fits_a_phone(text: pd.DataFrame) -> bool:
    """Whether the columns fit side by side, each as narrow as its longest word."""
    letters = 0
    for column in text:
        words = " ".join([column, *text[column]]).split()
        letters += max(map(len, words)) + _LETTERS_BETWEEN_COLUMNS
    return letters <= _LETTERS_ON_A_PHONE


@cache
def _html_template() -> "Template":
    from jinja2 import Template

    template = Template(Path(__file__).with_name("table.html").read_text("utf-8"))
    template.globals.update(escaped=html.escape, number=number)
    return template


def _to_fit_a_page(headings: list[str]) -> list[list[str]]:
    """A comparison of timetables that is too wide goes on in a second table, which names them again."""
    timetable = heading("timetable")
    if len(headings) <= _MOST_COLUMNS or headings[0] != timetable:
        return [headings]
    return [headings[: _MOST_COLUMNS - 1], [timetable, *headings[_MOST_COLUMNS - 1 :]]]


def to_csv(table: pd.DataFrame) -> str:
    """The table as CSV for programs. Each time in seconds gets a column beside it with the same time as HH:MM:SS."""
    table = table.dropna(axis=1, how="all") if len(table) else table
    table = table.round({column: 4 for column in table if column in _COLUMNS.index or not is_a_key(column)})
    for column in table:
        if excel_format(column) == EXCEL_TIME:
            times = ["" if pd.isna(time) else clock(time, seconds=True) for time in table[column]]
            table.insert(table.columns.get_loc(column), column.removesuffix("_s"), times)
        elif table[column].dtype.kind not in "iufb":
            table[column] = table[column].map(not_a_formula)
    return table.rename(columns=not_a_formula).to_csv(index=False, lineterminator="\n")
