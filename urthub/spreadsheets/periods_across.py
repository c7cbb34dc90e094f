"""Turn a table with a column for each period into one with a row for each period.

Operators publish counts with a row a day. The paper's Table 7 has a row of passengers and a row of capacities.
"""

import re
import unicodedata
from dataclasses import replace

import numpy as np
import pandas as pd

from urthub.model import InputError, count, some
from urthub.spreadsheets import CELLS, HEADERS, ROLES
from urthub.spreadsheets.cell_patterns import DASH, NOTHING
from urthub.spreadsheets.excel_faults import Marks
from urthub.spreadsheets.header_words import squash
from urthub.spreadsheets.table import Table

_CLOCK = r"\d\d?[:.h]\d\d(?::00)?(?: ?[ap]m)?|\d\d? ?[ap]m|\d\d[0-5][05]"
_HOUR = r"\d\d? ?[h时点時시]?(?:간대)?"
_PERIOD_HEADING = re.compile(rf"(?i)(?:{_CLOCK}|\d\d[0-5]9|{_HOUR}){DASH.pattern}(?:{_CLOCK}|\d\d[0-5]9|{_HOUR})")
_START = re.compile(rf"(?i){_CLOCK}")


def period_columns(header: list[str]) -> list[int]:
    """The positions of the headers that are periods, or their starts. There are none in an ordinary header."""
    texts = [unicodedata.normalize("NFKC", text) for text in header]
    periods = [n for n, text in enumerate(texts) if _PERIOD_HEADING.fullmatch(text)]
    different = {texts[n] for n in periods}
    # Headers like 03-04 and 03-05 are dates, since two periods would not begin at the same time.
    are_dates = len({DASH.split(text)[0] for text in different}) < len(different)
    if len(periods) >= 2 and not are_dates:
        return periods
    starts = [n for n, text in enumerate(texts) if _START.fullmatch(text) and not re.fullmatch(r"20[0-5]\d", text)]
    as_digits = [int(texts[n][:2]) * 60 + int(texts[n][2:]) for n in starts if texts[n].isdigit()]
    steps = np.diff(as_digits) % 1440
    are_counts = len(steps) > 0 and (steps % max(steps.min(), 1)).any()  # periods are a whole number of steps apart
    if len(starts) >= 3 and not are_counts:
        return [n for n, text in enumerate(texts) if _START.fullmatch(text)]
    hours = {n: int(re.sub(r"\D", "", text)) for n, text in enumerate(texts) if re.fullmatch(_HOUR, text)}
    in_a_row = (np.diff(list(hours.values())) % 24 == 1).all()
    return list(hours) if len(hours) >= 3 and in_a_row and max(hours.values()) < 30 else []


def holds_counts(cells: pd.DataFrame) -> bool:
    """Whether some of these cells are numbers, and at most one is a time."""
    texts = pd.Series(cells.to_numpy().ravel(), dtype=object)
    is_a_time = texts.str.contains(":")
    return bool(texts[~is_a_time].str.match(r"\d").any() and is_a_time.sum() <= 1)


def _holds_numbers(cells: pd.Series) -> bool:
    """Whether a column could be counts too. A date has more digits, or more dots."""
    written = cells[~cells.str.fullmatch(NOTHING)]
    return bool(len(written) and written.str.fullmatch(r"\d{1,3}(?:[, ]?\d{3})?(?:[.,]\d+)?").all())


def _as_a_period(heading: str) -> str:
    """A column's heading as a cell of periods would have it. A bare hour, like 7, becomes 7:00."""
    period = unicodedata.normalize("NFKC", heading)
    return re.sub(r"\D", "", period) + ":00" if re.fullmatch(_HOUR, period) else period


def one_row_per_period(table: Table, positions: list[int]) -> Table:
    """A row for each of the table's rows and each period. Its number says both, like "2 (07:00-08:00)"."""
    day_totals = "|".join(ROLES[role] for role in ("passengers", "capacity"))
    ignored = [n for n, header in enumerate(table.header) if re.fullmatch(day_totals, squash(header))]
    beside = [position for position in table.rows if position not in positions + ignored]
    parts = []
    for position in positions:
        table.check_sound(position)
        heading = table.header[position]
        part = table.rows[beside].assign(period=_as_a_period(heading), passengers=table.rows[position])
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
    used = {new for new, old in enumerate(beside) if old in table.used}
    return replace(table, header=header, rows=rows, marks=marks, has_a_row_a_day=True, used=used)


def column_of_measures(table: Table) -> int | None:
    """Where the periods run across: the position of a column whose labels include a capacity, if there is one."""
    periods = period_columns(table.header)
    for position in table.rows if periods else ():
        if position not in periods and any(map(CELLS["about_capacity"].search, table.rows[position].head(50))):
            return int(position)
    return None


def turned(table: Table, header_row: int, labels: int) -> Table:
    """The table with its rows as columns. It may go on under a further row of periods, as the paper's does."""
    positions = period_columns(table.header)
    for position in positions:
        table.check_sound(position)
    names = {n: f"{header_row} ({table.header[n]})" for n in positions}
    periods = {names[n]: {"period": table.header[n]} for n in positions}
    for row, cells in table.rows.iterrows():
        label = cells[labels]
        if re.fullmatch(HEADERS["time"], squash(label)) or cells.str.contains(r"\d:\d\d").sum() > 1:
            names = {n: f"{row} ({cells[n]})" for n in positions if cells[n]}
            periods |= {names[n]: {"period": cells[n]} for n in names}
        elif any(cells[n] for n in names):
            for n, name in names.items():
                if label in periods[name]:
                    raise table.error(row, f"a second row is labelled {label!r}. Give each row a label of its own")
                periods[name][label] = cells[n]
    if len({table.header[n] for n in positions}) < len(positions):
        raise InputError(f"{table.name}: two columns are headed by the same period. Keep one day's periods.")

    rows = pd.DataFrame.from_dict(periods, orient="index").fillna("").astype(object)
    rows["period"] = rows.period.map(_as_a_period)
    table.note("read each column as a period, and each row's label as a header.")
    return replace(
        table, header=list(rows), rows=rows.set_axis(range(rows.shape[1]), axis=1), marks=Marks(), used=set()
    )
