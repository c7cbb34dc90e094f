"""Columns of text to numbers, dates and times. What could be read in two ways is refused, or noted."""

import datetime as dt
import re
import unicodedata
from collections.abc import Callable
from contextlib import suppress
from functools import lru_cache
from zoneinfo import ZoneInfo

import numpy as np
import pandas as pd

from urtlib.core.clock import DAY, HOUR, parse_time
from urtlib.core.words import some
from urtlib.readers.headers import Table

NOTHING = r"(?i)[-–—−_/.\s]*|n/?a|#n/a|null|none|nan"

_NUMERIC_DATE = r"(\d{1,4})[-/.年] ?(\d{1,2})[-/.月] ?(\d{1,4})日?"
_DATE = re.compile(
    rf"(?:[A-Za-z]{{3,9}},? )?({_NUMERIC_DATE}|\d{{8}}"
    r"|\d{1,2}[- ][A-Za-z]{3,9}\.?[- ,]+\d{2,4}|[A-Za-z]{3,9}\.? \d{1,2},? \d{4})(?![\d:]),?[ T]*"
)
_OFFSET = re.compile(r"\s*(?:Z|UTC|GMT|([+-])(\d\d)(?::?(\d\d))?)$")
_DASH = re.compile(r"\s*(?:[-‐‑‒–—―−~〜至到]+|to)\s*")
_EXCEL_EPOCH = dt.date(1899, 12, 30).toordinal()
_time = lru_cache(maxsize=100_000)(parse_time)


def _each(table: Table, column: int, parse: Callable[[str], object]) -> np.ndarray:
    """Parse each distinct value once, and blame the first row of one that fails."""
    codes, texts = pd.factorize(table.rows[column])
    parsed = []
    for code, text in enumerate(texts):
        try:
            parsed.append(parse(unicodedata.normalize("NFKC", text).removeprefix("'")))
        except ValueError as error:
            row = table.rows.index[np.argmax(codes == code)]
            raise table.error(row, f"in column {table.header[column]!r}, {error}") from None
    return np.array(parsed, dtype=float)[codes]


def numbers(table: Table, column: int, signed: bool = False) -> np.ndarray:
    """A column of numbers; NaN where a cell is empty."""
    decimal = table.options.decimal or _decimal_mark(table, column)
    group = "." if decimal == "," else ","
    pattern = re.compile(rf"[-+]?(\d{{1,3}}([{group} '’]\d{{3}})+|\d*)([{decimal}]\d*)?([eE][-+]?\d+)?")

    def parse(text: str) -> float:
        if re.fullmatch(NOTHING, text):
            return np.nan
        text = text.replace("−", "-").removesuffix("人")
        if not pattern.fullmatch(text) or not re.match(r"\W*\d", text):
            raise ValueError(f"{text!r} is not a number. Correct it, or set decimal if the mark is not {decimal!r}")
        value = float(re.sub(f"[{group} '’]", "", text).replace(",", "."))
        if value < 0 and not signed:
            raise ValueError(f"{text} is negative. A count is zero or more")
        if abs(value) > 1e9:
            raise ValueError(f"{text} is too large to be meant. Correct it")
        return value

    return _each(table, column, parse)


def _decimal_mark(table: Table, column: int) -> str:
    texts = [text for text in table.rows[column].unique() if re.fullmatch(r"[-−+]?\d[\d.,'’\s]*", text)]
    marked = [text for text in texts if re.search("[.,]", text)]
    for text in marked:
        last = max(".,", key=text.rfind)
        if text.count(last) > 1:
            return "." if last == "," else ","
        if not re.fullmatch(r"[-−+]?[1-9]\d?[.,]\d{3}", text):
            return last
    if not marked:
        return "."
    # Only values like 1,234 remain. The file's own convention, or whole numbers in the hundreds, mean thousands.
    group = "," if "," in marked[0] else "."
    whole = [int(text) for text in texts if text.isdigit()]
    usual = (table.delimiter, group) in {(",", ","), ("\t", ","), ("", ","), (";", ".")}
    if not (usual or (whole and max(whole) < 1000 and np.median(whole) >= 100)):
        row = table.rows[column].eq(marked[0]).idxmax()
        raise table.error(row, f'{marked[0]!r} could be a decimal or thousands. Set decimal to "." or ","')
    table.notes.append(f'{table.name}: read {marked[0]} as thousands. If it is a decimal, set decimal = "{group}".')
    return "." if group == "," else ","


def _date_reader(table: Table, column: int) -> Callable[[str], int]:
    """A function from a date's text to its ordinal, with day and month in the order that the column shows."""
    order = table.options.date_order
    if order is None:
        heads = {text[:10] for text in table.rows[column].unique()}
        pairs = {(int(m[1]), int(m[2])) for text in heads if (m := re.match(r"(\d\d?)[-/.] ?(\d\d?)[-/.]", text))}
        if any(first > 12 for first, _ in pairs) or all(first == second for first, second in pairs):
            order = "dmy"
        elif any(second > 12 for _, second in pairs):
            order = "mdy"

    @lru_cache(maxsize=100_000)
    def read(text: str) -> int:
        if not (found := re.fullmatch(_NUMERIC_DATE, text)):
            words = " ".join(re.findall(r"\w+", re.sub(r"([A-Za-z]{3})[A-Za-z]*", r"\1", text)))
            for layout in ("%Y%m%d", "%d %b %Y", "%d %b %y", "%b %d %Y"):
                with suppress(ValueError):
                    return dt.datetime.strptime(words, layout).toordinal()
            raise ValueError(f"{text!r} is not a date; write it like 2024-03-01")
        year, month, day = map(int, found.groups())
        if len(found[1]) <= 2:
            if order is None:
                raise ValueError(f'{text!r} could be day first or month first. Set date_order to "dmy" or "mdy"')
            year, month, day = day + 2000 * (day < 100), *((month, year) if order == "dmy" else (year, month))
        try:
            return dt.date(year, month, day).toordinal()
        except ValueError:
            raise ValueError(f"{text!r} is an impossible date; correct it, or check date_order") from None

    return read


def dates(table: Table, column: int) -> np.ndarray:
    """A column of dates, as ordinals."""
    read = _date_reader(table, column)

    def parse(text: str) -> int:
        if re.fullmatch(r"[3-6]\d{4}", text):
            return _EXCEL_EPOCH + int(text)
        return read(found[1] if (found := _DATE.match(text)) else text)

    return _each(table, column, parse)


def times(table: Table, column: int) -> np.ndarray:
    """A column of times, date-times or periods, as rows of (date ordinal or NaN, start in s, end in s)."""
    read_date = _date_reader(table, column)
    zone = ZoneInfo(table.options.timezone) if table.options.timezone else None
    whole_hours = table.header[column].lower() == "hour"
    in_utc, offsets = bool(re.search("UTC|GMT", table.header[column], re.IGNORECASE)), set()

    def parse(text: str) -> tuple[float, float, float]:
        if whole_hours and text.isdigit() and int(text) < 48:
            return np.nan, int(text) * HOUR, (int(text) + 1) * HOUR
        if re.fullmatch(r"[01][.,]\d{4,}|[3-6]\d{4}[.,]\d+" + ("" if table.delimiter else r"|0\.\d+"), text):
            serial = float(text.replace(",", "."))  # an Excel time that has lost its format
            days = int(serial) if serial > 2 else 0
            seconds = round((serial - days) * DAY)
            return _EXCEL_EPOCH + days if days else np.nan, seconds, seconds
        day: float = np.nan
        if found := _DATE.match(text):
            day, text = read_date(found[1]), text[found.end() :] or ("" if table.delimiter else "00:00")
            text += "Z" * (in_utc and not _OFFSET.search(text))
            offset = _OFFSET.search(text)
            if offset and (offset[1] != "-" or found[0].endswith("T") or re.match(r"\d+:\d\d:", text)):  # or a period
                seconds = _time(text[: offset.start()])
                offsets.add(offset[0].strip())
                if zone:
                    ahead = (int(offset[2] or 0) * HOUR + int(offset[3] or 0) * 60) * (-1 if offset[1] == "-" else 1)
                    utc = dt.datetime.fromordinal(int(day)).replace(tzinfo=dt.UTC) + dt.timedelta(0, seconds - ahead)
                    local = utc.astimezone(zone)
                    day, seconds = local.toordinal(), local.hour * HOUR + local.minute * 60 + local.second
                return day, seconds, seconds
        first, *last = _DASH.split(text, maxsplit=1)
        if not last or not first:
            return day, _time(text), _time(text)
        half = re.search(r"(?i)[ap]\.?m\.?$", last[0])
        start, end = _time(first), _time(last[0])
        if half and first[-1].isdigit() and start + 12 * HOUR < (end or DAY):  # 6:00-7:00 PM
            start += 12 * HOUR
        if start == end:
            raise ValueError(f"the period {text!r} has no length; correct its end")
        return day, start, end + DAY * (end < start)

    parsed = _each(table, column, parse)
    if in_utc and not offsets:
        table.notes.append(f"{table.name}: times in UTC need a date to be converted, so they were taken as written.")
    if offsets and not zone:
        table.notes.append(
            f"{table.name}: the times are marked {some(sorted(offsets))} and were taken as written. "
            'If that is not local time, set timezone, like "America/New_York".'
        )
    return parsed


def looks_like_times(cells: pd.Series) -> bool:
    """Whether any of these cells could be a time of day."""
    return bool(cells.str.contains(r"(?i)\d\s*[:：h时点]\s*\d|\d ?[ap]m|^(?:[01]|\d{5})[.,]\d+$").any())


def looks_like_dates(cells: pd.Series) -> bool:
    """Whether most of these cells are one date each."""
    single = [cell for cell in cells if (_DATE.match(cell) and len(cell) < 30) or re.fullmatch(r"[3-6]\d{4}", cell)]
    return 2 * len(single) > (cells != "").sum()
