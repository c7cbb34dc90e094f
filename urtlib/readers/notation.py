"""How people write times, dates and "nothing" in a cell. These patterns recognise a value; `values` reads it."""

import re

import pandas as pd

NOTHING = r"(?i)[-–—−_/.\s]*|n/?a|#n/a|null|none|nan"
YES = {"true", "t", "1", "1.0", "yes", "y", "x", "ja", "wahr", "oui", "是"}
NO = {"false", "f", "0", "0.0", "no", "n", "nein", "falsch", "non", "否"}
HALF_DAY = r"(?i)[ap]\.?m\.?"
EXCEL_DATE = r"[3-6]\d{4}"  # days since 1899, in a cell that has lost its date format
NUMERIC_DATE = r"(\d{1,4})[-/.年] ?(\d{1,2})[-/.月] ?(\d{1,4})日?"

DATE = re.compile(
    r"(?:[A-Za-z]{3,9},? )?"  # a weekday
    rf"(?P<date>{NUMERIC_DATE}"  # 2024-03-01 or 1/3/24
    r"|\d{8}"  # 20240301
    r"|\d{1,2}[- ][A-Za-z]{3,9}\.?[- ,]+\d{2,4}"  # 1 Mar 2024
    r"|[A-Za-z]{3,9}\.? \d{1,2},? \d{4})"  # March 1, 2024
    r"(?![\d:]),?[ T]*"  # what parts it from a time
)
OFFSET = re.compile(r"\s*(?:Z|UTC|GMT|(?P<sign>[+-])(?P<hours>\d\d)(?::?(?P<minutes>\d\d))?)$")
DASH = re.compile(r"\s*(?:[-‐‑‒–—―−~〜至到]+|to)\s*")  # between the two ends of a period
DOTTED_SECONDS = re.compile(r"[0-2]?\d\.[0-5]\d\.[0-5]\d")  # 7.05.30, which could also be a date

_TIME_LIKE = (
    r"(?i)\d\s*[:：h时点]\s*\d"  # 7:05
    r"|\d ?[ap]m"  # 7 pm
    r"|^(?:[01]|\d{5})[.,]\d+$"  # Excel's fraction of a day
    r"|^0\d[.]?[0-5]\d(?:$|[-–~ ]|\.[0-5]\d$)"  # 0705 or 07.05
    r"|^\d\d?\.?[0-5]\d ?[-–~] ?\d\d?\.?[0-5]\d$"  # 1800-1900
)


def looks_like_times(cells: pd.Series) -> bool:
    """Whether any of these cells could be a time of day."""
    return bool(cells.str.contains(_TIME_LIKE).any())


def looks_like_counts(cells: pd.Series) -> bool:
    """Whether no cell is a clock time. The header "arrivals" stands over times as often as over people."""
    return not looks_like_times(cells[cells.str.contains(r":|^0\d")])


def looks_like_dates(cells: pd.Series) -> bool:
    """Whether most of these cells are one date each. A long cell is a range or a list of dates."""
    single = [cell for cell in cells if (DATE.match(cell) and len(cell) < 30) or re.fullmatch(EXCEL_DATE, cell)]
    return 2 * len(single) > (cells != "").sum()
