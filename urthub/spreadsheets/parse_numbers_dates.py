"""Read a column's text as numbers or dates. What could be read in two ways is refused, or noted."""

import datetime as dt
import re
import unicodedata
from collections.abc import Callable
from contextlib import suppress
from functools import lru_cache

import numpy as np
import pandas as pd

from urthub.spreadsheets.cell_patterns import DATE, EXCEL_DATE, NOTHING, NUMERIC_DATE
from urthub.spreadsheets.column import Column
from urthub.spreadsheets.missing_keys import Question

_OTHER_MARK = {".": ",", ",": "."}
_USUAL_THOUSANDS_MARK = {",": ",", "\t": ",", "": ",", ";": "."}  # by the file's delimiter


def parse_each(column: Column, parse: Callable[[str], object]) -> np.ndarray:
    """Parse each distinct value once, and blame the first row of one that fails."""
    column.table.check_sound(column.position)
    column.use()
    codes, texts = pd.factorize(column.cells)
    parsed = []
    for code, text in enumerate(texts):
        try:
            parsed.append(parse(unicodedata.normalize("NFKC", text).removeprefix("'")))
        except ValueError as error:
            row = column.cells.index[np.argmax(codes == code)]
            needs = (error.key, error.choices) if isinstance(error, Question) else ()
            raise column.table.error(row, f"in column {column.header!r}, {error}", *needs) from None
    return np.array(parsed, dtype=float)[codes]


def parse_numbers(column: Column, signed: bool = False) -> np.ndarray:
    """A column of numbers; NaN where a cell is empty."""
    decimal = column.table.options.decimal or _decimal_mark(column)
    thousands = f"[{_OTHER_MARK[decimal]} '’]"
    pattern = re.compile(
        rf"[-+]?(\d{{1,3}}({thousands}\d{{3}})+|\d*)"  # the whole part, grouped in threes or not at all
        rf"([{decimal}]\d*)?([eE][-+]?\d+)?"  # decimals, and an exponent
    )

    def parse(text: str) -> float:
        if re.fullmatch(NOTHING, text):
            return np.nan
        if text.startswith(("#", "=")):  # a workbook that was saved as text
            raise ValueError(f"{text!r} is a spreadsheet's error or formula. Put the number in its place")
        text = text.replace("−", "-").removesuffix("人")
        if not pattern.fullmatch(text) or not re.match(r"\W*\d", text):
            other_remedy = f", or set decimal if the mark is not {decimal!r}" if re.search(r"\d[.,]\d", text) else ""
            raise ValueError(f"{text!r} is not a number. Correct it{other_remedy}")
        value = float(re.sub(thousands, "", text).replace(",", "."))
        if value < 0 and not signed:
            raise ValueError(f"{text} is negative. A count is zero or more")
        if abs(value) > 1e9:
            raise ValueError(f"{text} is too large to be meant. Correct it")
        return value

    return parse_each(column, parse)


def _decimal_mark(column: Column) -> str:
    """Point or comma, by most of the numbers that can be read in only one way."""
    texts = [text for text in column.cells.unique() if re.fullmatch(r"[-−+]?\d[\d.,'’\s]*", text)]
    marked = [text for text in texts if re.search("[.,]", text)]
    if not marked:
        return "."
    shown = {text: mark for text in marked if (mark := _own_decimal_mark(text))}
    if shown:
        votes = column.cells.map(shown).dropna()
        mark = votes.mode()[0]
        would_be_decimals = [text for text in marked if text not in shown and mark in text]
        if len(votes) == 1 and len(would_be_decimals) > 1:
            cause = f"only this row shows that {would_be_decimals[0]!r} is a decimal. Correct the row, or set decimal"
            raise column.table.error(votes.index[0], cause, "decimal", [".", ","])
        return str(mark)

    # Only values like 1,234 remain. The file's own convention, or whole numbers in the hundreds, mean thousands.
    example = marked[0]
    mark = "," if "," in example else "."
    whole = [int(text) for text in texts if text.isdigit()]
    among_hundreds = bool(whole) and 100 <= np.median(whole) < 1000 and sum(each >= 1000 for each in whole) <= 1
    if mark != _USUAL_THOUSANDS_MARK.get(column.table.delimiter) and not among_hundreds:
        row = column.cells.eq(example).idxmax()
        cause = f"{example!r} could be a decimal or thousands. Set decimal to the decimal mark"
        raise column.table.error(row, cause, "decimal", [".", ","])
    column.table.note(f'read {example} as thousands. If it is a decimal, set decimal = "{mark}".')
    return _OTHER_MARK[mark]


def _own_decimal_mark(number: str) -> str | None:
    """The decimal mark that a number shows by itself. One like 1,234 shows none."""
    last_mark = max(".,", key=number.rfind)
    if number.count(last_mark) > 1:  # 1,234,567
        return _OTHER_MARK[last_mark]
    return None if re.fullmatch(r"[-−+]?[1-9]\d?[.,]\d{3}", number) else last_mark


def parse_dates(column: Column) -> np.ndarray:
    """A column of dates, as ordinals."""
    order = date_order(column)

    def parse(text: str) -> int:
        if not text:
            raise ValueError("the date is missing. Give each row its own")
        if re.fullmatch(EXCEL_DATE, text):
            return excel_epoch(column) + int(text)
        found = DATE.match(text)
        return parse_date(found["date"] if found else text, order)

    return parse_each(column, parse)


def excel_epoch(column: Column) -> int:
    """The day from which a date that has lost its format counts."""
    day = dt.date(1904, 1, 1) if column.table.marks.counts_from_1904 else dt.date(1899, 12, 30)
    return day.toordinal()


def date_order(column: Column) -> str | None:
    """Whether 01/02/2024 has the day first ("dmy") or the month ("mdy"); None if no date in the column shows it."""
    if column.table.options.date_order:
        return column.table.options.date_order
    beginnings = {text[:10] for text in column.cells.unique()}
    matches = [re.match(r"(\d\d?)[-/.] ?(\d\d?)[-/.]", text) for text in beginnings]
    pairs = {found.string: (int(found[1]), int(found[2])) for found in matches if found}
    if all(first == second for first, second in pairs.values()):
        return "dmy"
    shown = {text: "dmy" if first > 12 else "mdy" for text, (first, second) in pairs.items() if max(first, second) > 12}
    votes = column.cells.str[:10].map(shown).dropna()
    if len(votes) == 1 and len(pairs) > 1:
        column.table.note(
            f"only row {votes.index[0]} shows whether dates have the day or the month first. "
            "If its date is wrong, correct it and set date_order."
        )
    return str(votes.mode()[0]) if len(votes) else None


@lru_cache(maxsize=100_000)
def parse_date(text: str, order: str | None) -> int:
    found = re.fullmatch(NUMERIC_DATE, text)
    if not found:
        return _spelled_date(text)
    parts = [int(part) for part in found.groups()]
    if len(found[1]) > 2:
        year, month, day = parts
    elif order == "dmy":
        day, month, year = parts
    elif order == "mdy":
        month, day, year = parts
    else:
        raise Question(f"{text!r} could be day first or month first. Set date_order", "date_order", ["dmy", "mdy"])
    if len(found[1]) <= 2 and year < 100:
        year += 2000
    try:
        return dt.date(year, month, day).toordinal()
    except ValueError:
        raise ValueError(f"{text!r} is an impossible date; correct it, or check date_order") from None


def _spelled_date(text: str) -> int:
    short_month = re.sub(r"([A-Za-z]{3})[A-Za-z]*", r"\1", text)  # March and Sept become Mar and Sep
    words = " ".join(re.findall(r"\w+", short_month))
    for layout in ("%Y%m%d", "%d%b%Y", "%d %b %Y", "%d %b %y", "%b %d %Y"):
        with suppress(ValueError):
            return dt.datetime.strptime(words, layout).toordinal()
    raise ValueError(f"{text!r} is not a date; write it like 2024-03-01")
