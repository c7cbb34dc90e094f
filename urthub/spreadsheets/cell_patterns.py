"""Tell from the look of some cells what they hold. Most of the cells decide, so that one odd row changes nothing."""

import re

import numpy as np
import pandas as pd

from urthub.spreadsheets import CELLS

NOTHING = r"(?i)[-–—−_/.:\s]*|n/?a|#n/a|null|none|nan"
EXCEL_DATE = r"[3-6]\d{4}"  # days since 1899, in a cell that has lost its date format
ISO_DATE = r"\d{4}-\d\d-\d\d"
NUMERIC_DATE = r"(\d{1,4})[-/.年] ?(\d{1,2})[-/.月] ?(\d{1,4})日?"

DATE = re.compile(
    r"(?:[A-Za-z]{3,9},? )?"  # a weekday
    rf"(?P<date>{NUMERIC_DATE}"  # 2024-03-01 or 1/3/24
    r"|\d{8}|\d\d[A-Za-z]{3}20\d\d"  # 20240301 or 01MAR2024
    r"|\d{1,2}[- ][A-Za-z]{3,9}\.?[- ,]+\d{2,4}"  # 1 Mar 2024
    r"|[A-Za-z]{3,9}\.? \d{1,2},? \d{4})"  # March 1, 2024
    r"(?![\d:]),?[ T]*"  # what parts it from a time
)
DASH = re.compile(r"\s*(?:[-‐‑‒–—―−~〜至到]+|to)\s*")  # between the two ends of a period
DOTTED_SECONDS = re.compile(r"[0-2]?\d\.[0-5]\d\.[0-5]\d")  # 7.05.30, which could also be a date


def mostly(fits: pd.Series | np.ndarray) -> bool:
    """Whether over half of the rows fit. A reading rests on most rows, so that one odd row cannot change it."""
    return bool(2 * np.count_nonzero(fits) > len(fits))


def odd_ones(fits: pd.Series) -> pd.Series:
    """Which rows are in the minority, whether they are those that fit or those that do not."""
    return fits if mostly(~fits) else ~fits


def lone_cells(cells: pd.DataFrame) -> pd.Series:
    """The text of each row that has only one filled cell, as a title or a footnote has."""
    return cells[(cells != "").sum(axis=1) == 1].sum(axis=1)


def looks_like_times(cells: pd.Series) -> bool:
    """Whether these cells are times of day. Words like "cancelled" may stand among them."""
    with_digits = cells[cells.str.contains(r"\d")]
    is_a_time = with_digits.str.contains(CELLS["time_like"])
    if not is_a_time.any():
        return False
    could_be = is_a_time | with_digits.str.fullmatch(r"[0-2]\d\.?[0-5]\d")  # 1705 is a time only beside 0705
    is_one_among_words = could_be.sum() == 1 and (cells != "").sum() > 2
    return not is_one_among_words and (is_a_time.mean() >= 0.5 or could_be.mean() > 0.8)


def looks_like_counts(cells: pd.Series) -> bool:
    """Whether these cells are neither words nor clock times. A column headed "arrivals" may hold times or people."""
    filled = cells[~cells.str.fullmatch(NOTHING)]
    are_words = mostly(~filled.str.contains(r"\d|^[#=]"))
    without_fractions = filled.str.replace(r"^[01][.,]\d+$", "1", regex=True)  # 1.200 is people, and no part of a day
    return not are_words and not looks_like_times(without_fractions)


def looks_like_delays(cells: pd.Series) -> bool:
    """Whether some cells begin with a number, or all are blank. Under "late", a yes or a no is no delay."""
    return bool(cells.str.match(r"\W*(?:\d|PT)").any() or not cells.any())


def looks_like_dates(cells: pd.Series) -> bool:
    """Whether most of these cells are one date each. A long cell is a range or a list of dates."""
    single = [cell for cell in cells if (DATE.match(cell) and len(cell) < 30) or re.fullmatch(EXCEL_DATE, cell)]
    return 2 * len(single) > (cells != "").sum()
