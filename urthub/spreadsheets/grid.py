"""A sheet as a grid of text, whatever kind of file it came from, and the limits on its size."""

import datetime as dt
import re
from dataclasses import dataclass, field

import pandas as pd

from urthub.model import HOUR, InputError, clock
from urthub.spreadsheets.excel_faults import Marks

MAX_ROWS = 3_000_000
_FEW_CELLS = 500_000  # a grid of this size costs little, however empty it is
_PLACES_A_VALUE = 100  # in a grid that is nearly empty
_QUOTED = re.compile("(?:['‘“]|=?\")([^'‘’“”\"]*)['’”\"]")
_DAY_ZERO = {1900: dt.datetime(1899, 12, 31), 1904: dt.datetime(1904, 1, 1)}  # of Excel's two date systems


@dataclass
class Sheet:
    """Cells as trimmed text. `delimiter` is empty unless they come from a text file."""

    name: str
    cells: pd.DataFrame
    delimiter: str = ""
    notes: list[str] = field(default_factory=list)
    marks: Marks = field(default_factory=Marks)
    is_hidden: bool = False
    title: str = ""  # in a workbook


def check_rows(name: str, rows: int) -> None:
    """Refuse a table with too many rows."""
    if rows > MAX_ROWS:
        raise InputError(f"{name}: {rows:,} rows is over the limit of {MAX_ROWS:,}. Split it by year.")


def is_nearly_empty(rows: int, columns: int, values: int) -> bool:
    """Whether a grid would take far more memory than its values need, as one stray cell in a far corner makes it."""
    return rows * columns > _FEW_CELLS + _PLACES_A_VALUE * values


def check_is_a_table(name: str, rows: int, columns: int, values: int, last_cell: str) -> None:
    """Refuse a grid that is too large, or nearly empty although each of its rows and columns has a value."""
    if is_nearly_empty(rows, columns, values):
        raise InputError(
            f"{name}: its values are scattered over {rows:,} rows and {columns:,} columns, as far as {last_cell}. "
            "Delete what lies outside the table, or copy the table to a new file."
        )
    if rows * columns > 40 * MAX_ROWS:
        raise InputError(f"{name}: over the limit of {40 * MAX_ROWS:,} cells. Delete the columns that are not needed.")


def grid_of(rows: dict[int, list[str]], name: str) -> pd.DataFrame:
    """Rows of text, by their numbers, filled up to one width."""
    lengths = list(map(len, rows.values()))
    width = max(lengths, default=0)
    check_is_a_table(name, len(rows), width, sum(lengths), f"column #{width}")
    for row in rows.values():
        row += [""] * (width - len(row))
    return pd.DataFrame(list(rows.values()), index=list(rows), dtype=object)


def unquoted(cell: str) -> str:
    """A cell without the quotes that keep a spreadsheet from changing it: '07:05' or ="07:05"."""
    text = cell.strip()
    if text.endswith(("'", "’", "”", '"')) and (quoted := _QUOTED.fullmatch(text)):
        return quoted[1].strip()
    return text


def cell_text(cell: object) -> str:
    """A typed cell, written so that it can be read in only one way."""
    if isinstance(cell, str):
        return unquoted(cell)
    if pd.isna(cell):
        return ""
    if type(cell) is dt.date and cell.year in _DAY_ZERO:  # exactly 24:00
        cell = dt.datetime.combine(cell, dt.time())
    if isinstance(cell, dt.datetime):
        to_the_second = (cell + dt.timedelta(seconds=0.5)).replace(microsecond=0)
        if to_the_second.year in _DAY_ZERO:  # how Excel holds a time past 24:00
            return cell_text(to_the_second - _DAY_ZERO[to_the_second.year])
        if to_the_second.year > 1900:
            return to_the_second.isoformat(" ")
        return cell_text(to_the_second.time())
    if isinstance(cell, dt.time):
        return clock(cell.hour * HOUR + cell.minute * 60 + cell.second + cell.microsecond / 1e6, seconds=True)
    if isinstance(cell, dt.timedelta):
        sign = "-" if cell < dt.timedelta(0) else ""  # as for a train that is early
        return sign + clock(abs(cell.total_seconds()), seconds=True)
    if isinstance(cell, float) and cell.is_integer():
        return str(int(cell))
    if isinstance(cell, float) and re.search(r"\.\d{3}$", str(cell)):
        return f"{cell}0"  # 1.234 could be taken for thousands, and 1.2340 cannot
    return str(cell)
