"""Counts as operators publish them, with a row a day and a column a period, turned into a row a period."""

import re
import unicodedata
from dataclasses import replace

import numpy as np
import pandas as pd

from urtlib.core.errors import InputError
from urtlib.core.words import count, some
from urtlib.readers.marks import Marks
from urtlib.readers.notation import DASH, NOTHING
from urtlib.readers.table import Table

_CLOCK = r"\d\d?[:.h]\d\d(?::00)?(?: ?[ap]m)?|\d\d? ?[ap]m|\d\d[0-5][05]"
_HOUR = r"\d\d? ?[h时点時시]?"
_PERIOD_HEADING = re.compile(rf"(?i)(?:{_CLOCK}|\d\d[0-5]9|{_HOUR}){DASH.pattern}(?:{_CLOCK}|\d\d[0-5]9|{_HOUR})")
_START = re.compile(rf"(?i){_CLOCK}")


def period_columns(header: list[str]) -> list[int]:
    """The positions of the headers that are periods, or their starts. There are none in an ordinary header."""
    texts = [unicodedata.normalize("NFKC", text) for text in header]
    periods = [n for n, text in enumerate(texts) if _PERIOD_HEADING.fullmatch(text)]
    if len(periods) >= 2 and not _are_days_of_a_month([texts[n] for n in periods]):
        return periods
    starts = [n for n, text in enumerate(texts) if _START.fullmatch(text) and not re.fullmatch(r"20[0-5]\d", text)]
    if len(starts) >= 3:
        return [n for n, text in enumerate(texts) if _START.fullmatch(text)]
    hours = {n: int(re.sub(r"\D", "", text)) for n, text in enumerate(texts) if re.fullmatch(_HOUR, text)}
    in_a_row = (np.diff(list(hours.values())) % 24 == 1).all()
    return list(hours) if len(hours) >= 3 and in_a_row and max(hours.values()) < 30 else []


def _are_days_of_a_month(texts: list[str]) -> bool:
    """03-04 and 03-05 begin alike, as no two periods do."""
    different = set(texts)
    return len({DASH.split(text)[0] for text in different}) < len(different)


def holds_counts(cells: pd.DataFrame) -> bool:
    """Whether some of these cells are numbers, and none is a time."""
    texts = pd.Series(cells.to_numpy().ravel(), dtype=object)
    return bool(texts.str.match(r"\d").any() and not texts.str.contains(":").any())


def _holds_numbers(cells: pd.Series) -> bool:
    """Whether a column could be counts too. A date has more digits, or more dots."""
    written = cells[~cells.str.fullmatch(NOTHING)]
    return bool(len(written) and written.str.fullmatch(r"\d{1,3}(?:[, ]?\d{3})?(?:[.,]\d+)?").all())


def one_row_per_period(table: Table, positions: list[int], ignored: list[int]) -> Table:
    """A row for each of the table's rows and each period. Its number says both, like "2 (07:00-08:00)"."""
    beside = [position for position in table.rows if position not in positions + ignored]
    parts = []
    for position in positions:
        table.check_sound(position)
        heading = table.header[position]
        period = unicodedata.normalize("NFKC", heading)
        if re.fullmatch(_HOUR, period):
            period = re.sub(r"\D", "", period) + ":00"
        part = table.rows[beside].assign(period=period, passengers=table.rows[position])
        parts.append(part.set_axis([f"{row} ({heading})" for row in part.index]))
    for position in beside:
        if table.header[position]:
            table.check_sound(position)
    headings = [table.header[position] for position in positions]
    if len(set(headings)) < len(headings):
        twice = next(heading for heading in headings if headings.count(heading) > 1)
        raise InputError(f"{table.name}: two columns are headed {twice!r}. Keep only the one that counts arrivals.")

    table.note(
        f"read {count(len(positions), 'column')} ({some(headings, 2)}) as periods, and their cells as passengers."
    )
    numeric = [n for n in sorted(beside + ignored) if _holds_numbers(table.rows[n])]
    if numeric:
        table.note(f"did not count {some(repr(table.header[n]) for n in numeric)}: the header is no period.")
    header = [*(table.header[position] for position in beside), "period", "passengers"]
    rows = pd.concat(parts).set_axis(range(len(header)), axis=1).astype(object)
    marks = Marks(counts_from_1904=table.marks.counts_from_1904)
    return replace(table, header=header, rows=rows, marks=marks, has_a_row_a_day=True)
