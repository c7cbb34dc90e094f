"""Find the column that names the trains by its values, where no header does."""

import numpy as np
import pandas as pd

from urthub.spreadsheets import ROLES
from urthub.spreadsheets.cell_patterns import looks_like_dates, mostly
from urthub.spreadsheets.column import Column, all_columns
from urthub.spreadsheets.table import Table

_SAMPLE = 5000  # rows that hold a whole day, even of many stations
_CODE = r"(?=.*\d)[^\s:]{3,}|\w+ \d{2,}"  # three characters or more, with a digit. A platform's number is shorter
_NEARLY_ALL = 0.8


def column_of_trains(rows: pd.DataFrame, table: Table) -> Column | None:
    """Where the `rows` have no train names of their own, a column that stands for the trains, whatever its header."""
    first_rows = rows.head(_SAMPLE).sort_index()
    day = first_rows[first_rows.date == first_rows.date.mode()[0]]
    if day.train.is_unique or (day.end_s > day.time_s).any():
        return None
    candidates = [column for column in all_columns(table) if _could_name_trains(column, day)]
    with_digits_first = sorted(candidates, key=lambda column: not mostly(column.sample.str.contains(r"\d")))
    for column in with_digits_first:
        if _keeps_its_time(column.cells[first_rows.index], first_rows) or _recurs_in_a_day(column, day):
            return column
    return None


def _could_name_trains(column: Column, day: pd.DataFrame) -> bool:
    is_read = column.position in column.table.used
    is_known = column.is_headed("|".join(ROLES.values())) or column.mentions("origin", "destination", "delay")
    if is_read or is_known or column.mentions("a_platform", "arriving", "departing"):
        return False
    codes = column.cells[day.index]
    are_moments = looks_like_dates(codes) or mostly(codes.str.contains(r"\d:\d\d"))
    return codes.nunique() > day.train.nunique() and not are_moments


def _keeps_its_time(codes: pd.Series, rows: pd.DataFrame) -> bool:
    """Whether each code comes again and again at a time of its own, as a train does from day to day."""
    rows_alike = codes.groupby([codes, rows.time_s]).transform("size")
    rows_of_the_code = codes.groupby(codes).transform("size")
    is_steady = (rows_alike > 1) & (2 * rows_alike > rows_of_the_code) & (codes != "")
    return bool(is_steady.mean() >= _NEARLY_ALL)


def _recurs_in_a_day(column: Column, day: pd.DataFrame) -> bool:
    """Whether each code has several rows that are close in time, as a train's calls along its run are.

    The rows of a line, or of a type of coach, are spread over the day. Rows that follow one another may be less close.
    """
    codes = column.cells[day.index]
    if not mostly(codes.str.fullmatch(_CODE)) or codes.duplicated(keep=False).mean() < _NEARLY_ALL:
        return False
    are_neighbours = (codes != codes.shift()).sum() == codes.nunique()
    return are_close(day.time_s, [codes], 2 if are_neighbours else 4) or column.mentions("run_id")


def are_close(times_s: pd.Series, trains: list[pd.Series], parts: int) -> bool:
    """Whether a train's rows usually lie within one of so many parts of the day. A line's rows span the whole day."""
    by_train = times_s.groupby(trains)
    return bool((by_train.max() - by_train.min()).median() <= np.ptp(times_s) / parts)
