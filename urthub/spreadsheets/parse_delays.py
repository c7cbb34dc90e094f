"""Read a column's text as delays: numbers in one unit, or lengths of time like 0:04, 0:01:30 and 4 min."""

import re

import pandas as pd

from urthub.spreadsheets.column import Column
from urthub.spreadsheets.parse_numbers_dates import parse_each, parse_numbers

_UNITS_S = {"seconds": 1, "minutes": 60}
_TWO_PARTS = re.compile(r"[-+−]? ?(\d+):([0-5]\d)")  # hours and minutes, or minutes and seconds
_HAS_ITS_UNIT = r":|(?<![\d.])[eE]|[a-df-zA-DF-Z']"  # a colon, a letter that is no exponent, or the sign for minutes


def parse_delays(column: Column) -> pd.Series:
    """A column of delays, in seconds."""
    has_its_unit = column.cells.isin([text for text in column.cells.unique() if re.search(_HAS_ITS_UNIT, text)])
    lengths, numbers = column.in_rows(has_its_unit), column.in_rows(~has_its_unit)
    delays_s = pd.Series(0.0, column.cells.index)
    if has_its_unit.any():
        unit = _unit_after_the_colon(lengths)
        delays_s[has_its_unit] = parse_each(lengths, lambda text: _length_s(text, unit))
    if not has_its_unit.any() or (numbers.cells != "0").any():  # 0 needs no unit
        delays_s[~has_its_unit] = parse_numbers(numbers, signed=True) * _UNITS_S[_unit(numbers)]
    return delays_s


def _unit(column: Column) -> str:
    """The unit of a delay that is a bare number, by `delay_unit` or by a word in the header."""
    given = column.table.options.delay_unit
    units = [given] if given else list(filter(column.mentions, _UNITS_S))
    if len(units) != 1:
        example = f"{column.cells.iloc[0]!r} in row {column.cells.index[0]}"
        cause = f"{column.header!r} has no unit for a delay like {example}. Set delay_unit"
        raise column.table.ask(cause, "delay_unit", list(_UNITS_S))
    return units[0]


def _unit_after_the_colon(column: Column) -> str:
    """Whether 0:04 is 4 minutes or 4 seconds. Few trains are an hour late, and many are a minute late."""
    if given := column.table.options.delay_unit:
        return given
    parts = column.cells.str.extract(f"^{_TWO_PARTS.pattern}$").dropna().astype(int)
    parts = parts[parts.any(axis=1)]
    if parts.empty:
        return "minutes"
    example, share_with_a_first_part = column.cells[parts.index[0]], (parts[0] > 0).mean()
    if column.mentions("seconds") or share_with_a_first_part > 0.5:
        unit = "seconds"
    elif share_with_a_first_part < 0.1 or (parts[0] > 0).sum() == 1:
        unit = "minutes"
    else:
        cause = f"in column {column.header!r}, {example!r} could end in minutes or in seconds. Set delay_unit to which"
        raise column.table.error(parts.index[0], cause, "delay_unit", ["minutes", "seconds"])
    reading = f"{example} (row {parts.index[0]}) as {_length_s(example, unit):g} s"
    column.table.note(f"read a delay of {reading}. If that is wrong, set delay_unit.")
    return unit


def _length_s(text: str, unit_after_the_colon: str) -> float:
    sign = -1 if text.startswith(("-", "−")) else 1
    if parts := _TWO_PARTS.fullmatch(text):
        return sign * (60 * int(parts[1]) + int(parts[2])) * _UNITS_S[unit_after_the_colon]
    try:
        plain = text.replace("−", "-").replace(",", ".").replace("'", " min")  # pandas would read 1,5 as 15
        return float(pd.Timedelta(plain).total_seconds())
    except (ValueError, OverflowError):
        raise ValueError(f"{text!r} is not a delay. Write it as a number, or like 0:04:30") from None
