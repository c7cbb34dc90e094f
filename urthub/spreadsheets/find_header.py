"""Find the header row among a sheet's cells, and keep the rows of data under it.

Counts with a row a day and a column a period, as operators publish them, are turned into a row a period.
So is a table like the paper's Table 7, which has a row of passengers and a row of capacities.
"""

import re
import unicodedata
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

from urthub.model import InputError, Source, count, some
from urthub.spreadsheets import CELLS, HEADERS, ROLES
from urthub.spreadsheets.excel_faults import Marks
from urthub.spreadsheets.grid import Sheet
from urthub.spreadsheets.missing_keys import Question
from urthub.spreadsheets.open_file import read_sheets
from urthub.spreadsheets.table import DASH, NOTHING, Table, looks_like_times, squash
from urthub.spreadsheets.trains_across import with_a_row_for_each_train

_NO_HEADER = -1  # in place of the header's row
_CLOCK = r"\d\d?[:.h]\d\d(?::00)?(?: ?[ap]m)?|\d\d? ?[ap]m|\d\d[0-5][05]"
_HOUR = r"\d\d? ?[h时点時시]?(?:간대)?"
_PERIOD_HEADING = re.compile(rf"(?i)(?:{_CLOCK}|\d\d[0-5]9|{_HOUR}){DASH.pattern}(?:{_CLOCK}|\d\d[0-5]9|{_HOUR})")
_START = re.compile(rf"(?i){_CLOCK}")


def key_for(role: str) -> str:
    """The key under `columns` with which a scenario names the column for a role."""
    if role in ("arrival", "departure", "scheduled"):
        return "time"
    return "passengers" if role == "entries" else role


def read_table(source: Path | pd.DataFrame, options: Source, *roles: str, is_a_timetable: bool = False) -> Table:
    """The table whose header has a column for one of these roles, less title, total and filtered-out rows.

    If it `is_a_timetable`, it may have a column for each train.
    """
    sheets = read_sheets(source, options)
    headed = [(sheet, row) for sheet in sheets if (row := _header_row(sheet, options, roles)) is not None]
    if not headed:
        headed = [(sheet, _header_by_its_look(sheet)) for sheet in sheets if len(sheet.cells)]
    if not headed:
        raise InputError(f"{sheets[0].name}: there are no rows. Give a table with a header and a row per train.")
    in_view = [(sheet, row) for sheet, row in headed if not sheet.is_hidden] or headed
    if len(in_view) > 1:
        names = "; ".join(sheet.name for sheet, _ in in_view)
        titles = [sheet.title for sheet, _ in in_view]
        raise Question(f"Several sheets could hold the table: {names}. Set sheet to one.", "sheet", titles)
    chosen, header_row = in_view[0]
    for sheet, _ in headed:
        if sheet.is_hidden and options.sheet is None:
            outcome = "no other has a table, so it was read" if sheet is chosen else "it was left out"
            chosen.notes.append(f"{sheet.name} is hidden; {outcome}. Set sheet to choose.")
    if is_a_timetable and (turned := with_a_row_for_each_train(chosen, options, roles[0])):
        return turned
    table = _table_under(header_row, chosen, options)
    if "arrival" in roles and (labels := _column_of_measures(table)) is not None:
        table = _turned(table, header_row, labels)
    repeats = table.rows.eq(table.header).all(axis=1)
    table.skip(table.rows.index[repeats], "repeating the header")
    table.skip(_totals_without_a_time(table), "of totals")
    table.skip(_unsaved_total(table), "of formulas with no value, at the foot of the table")
    table.apply_filters()
    periods = _period_columns(table.header) if "arrival" in roles else []
    if periods and len(table.rows) and not _has_times_down(table):
        # Where periods run across, a header like "Hour" names the columns to its right, and its own cells are days.
        table.header = ["date" if re.fullmatch(HEADERS["time"], squash(header)) else header for header in table.header]
        return _one_row_per_period(table, periods)
    return table


def _has_times_down(table: Table) -> bool:
    """Whether each row has its own time. Then headers like 1, 2 and 3 are weekdays or coaches, and not hours."""
    if table.options.columns.time:
        return True
    for position, header in enumerate(table.header):
        if re.fullmatch(ROLES["arrival"], squash(header)):
            cells = table.rows[position].head(50)
            if looks_like_times(cells[~cells.str.endswith(" 00:00:00")]):  # that is how a DataFrame gives a date
                return True
    return False


def _header_row(sheet: Sheet, options: Source, roles: tuple[str, ...]) -> int | None:
    """The header's row: of the top rows that name a wanted column, the one with most known headers, then cells."""
    named = getattr(options.columns, key_for(roles[0]), None)
    any_role = "|".join(ROLES.values())
    if not named:
        wanted = "|".join(ROLES[role] for role in roles)
    elif named.startswith("#"):
        wanted = any_role  # the column goes by its number, so any known header will do
    else:
        wanted = re.escape(squash(named))
    scores = {}
    for row, cells in sheet.cells.head(50).iterrows():
        words = [squash(cell) for cell in _in_two_rows(sheet, row) or cells if cell]
        if any(re.fullmatch(wanted, word) for word in words) and not _is_data(sheet, row):
            known = [word for word in words if re.fullmatch(any_role, word)]
            scores[row] = (len(known), len(words))
    ordinary = max(scores, key=lambda row: scores[row], default=None)
    if "arrival" in roles and not named:
        return _row_of_periods(sheet, ordinary) or ordinary
    return ordinary


def _header_by_its_look(sheet: Sheet) -> int:
    """The first row that is as wide as the data, unless that row is data too."""
    widths = (sheet.cells.head(50) != "").sum(axis=1)
    first = (widths > 0.7 * widths.median()).idxmax()
    cells = sheet.cells.loc[first]
    if not cells.str.contains(CELLS["time_like"]).any() and not cells.str.fullmatch(r"\W*\d[\d\W]*").any():
        return int(first)
    return _NO_HEADER


def _is_data(sheet: Sheet, row: int) -> bool:
    """Whether a row is data, though it may say "ARRIVAL": it has a time, with another time above or under it."""
    is_a_time = re.compile(r"(?:\S+[ T])?\d\d?:\d\d").match
    timed = [position for position, cell in sheet.cells.loc[row].items() if is_a_time(cell)]
    beside = pd.concat([sheet.cells.loc[: row - 1].tail(1), sheet.cells.loc[row + 1 :].head(1)])
    return any(map(is_a_time, beside[timed].to_numpy().ravel()))


def _row_of_periods(sheet: Sheet, ordinary: int | None) -> int | None:
    """The first row with periods across it and counts under them. It may lie under a heading like "Hour"."""
    top = sheet.cells.head(50)
    if ordinary is not None:
        top = top.loc[: ordinary + 1]
    for row, cells in top.iterrows():
        periods = _period_columns(list(cells))
        under = sheet.cells.loc[row + 1 :].head(50)
        are_data = ordinary is not None and row > ordinary and all(cells[n].isdigit() for n in periods)
        if periods and not are_data and _holds_counts(under[periods]):
            return row
    return None


def _table_under(header_row: int, sheet: Sheet, options: Source) -> Table:
    if header_row == _NO_HEADER:
        sheet.notes.append(f'{sheet.name}: there is no header row, so the columns go by their numbers, like "#1".')
        numbers = [f"#{position + 1}" for position in sheet.cells]
        return Table(sheet.name, numbers, sheet.cells, sheet.delimiter, options, sheet.notes, sheet.marks)
    header = list(sheet.cells.loc[header_row])
    table = Table(sheet.name, header, sheet.cells.drop(header_row), sheet.delimiter, options, sheet.notes, sheet.marks)
    table.skip(table.rows.index[table.rows.index < header_row], "above the header")
    if joined := _in_two_rows(sheet, header_row):
        table.header, table.rows = joined, table.rows.drop(header_row + 1)
        table.note(f"read rows {header_row} and {header_row + 1} as one header.")
    if sheet.delimiter == ",":
        # An unquoted 1,200 splits in two, and pushes digits past the last header.
        width = max(n for n, name in enumerate(table.header) if name) + 1
        spilled = table.rows.iloc[:, width : width + 1].map(str.isdigit).any(axis=1)
        table.refuse(spilled, "there are more cells than headers. Put numbers like 1,200 in quotes")
    return table


def _in_two_rows(sheet: Sheet, row: int) -> list[str]:
    """The joined header if it takes two rows, like a wide "Arrival" over "Planned" and "Actual"; else nothing."""
    if row + 1 not in sheet.cells.index:
        return []
    upper, lower = list(sheet.cells.loc[row]), list(sheet.cells.loc[row + 1])
    if re.search(r"\d", "".join(lower)) and not _are_lines_under_a_capacity(upper, lower):
        return []
    is_wide = [n > 0 and not upper[n] and bool(lower[n - 1] and lower[n]) for n in range(len(upper))]
    is_a_title = sum(map(bool, upper)) < 2
    has_its_own = any(top and bottom in ("", top) for top, bottom in zip(upper, lower, strict=True))
    if is_a_title or not has_its_own or not any(is_wide):
        return []
    header, above = [], ""
    for top, bottom, goes_on in zip(upper, lower, is_wide, strict=True):
        above = above if goes_on else top
        header.append(above if above == bottom else f"{above} {bottom}".strip())
    return header


def _are_lines_under_a_capacity(upper: list[str], lower: list[str]) -> bool:
    """Whether a row with digits still belongs to the header, as "Line 1" and "Line 3" do under a wide "Capacity"."""
    are_names = all(re.search(r"[^\W\d]", cell) for cell in lower if cell)
    return are_names and not lower[0] and any(map(CELLS["about_capacity"].search, upper))


def _totals_without_a_time(table: Table) -> list[int]:
    """The rows of totals that can be told before any value is read. The module `totals` tells the others.

    Where the times run down, a row with a word like "Total" and no time could be no arrival. Where the periods run
    across, every row has times, so its numbers must show that it is a total.
    """
    labels = [cell for cell in pd.unique(table.rows.to_numpy().ravel()) if CELLS["total"].fullmatch(cell)]
    is_labelled = table.rows.isin(labels).any(axis=1)
    periods = _period_columns(table.header)
    if not periods or _has_times_down(table):
        labelled = table.rows[is_labelled]
        return [row for row, cells in labelled.iterrows() if not cells.str.contains(CELLS["time_like"]).any()]
    digits = table.rows[periods].map(lambda cell: re.sub(r"[,.'\s](?=\d{3}\b)", "", cell))  # without thousands marks
    numbers = digits.apply(pd.to_numeric, errors="coerce").fillna(0)
    people = numbers.sum(axis=1)
    parts = numbers[~is_labelled]
    is_the_sum = (2 * numbers == parts.sum()).all(axis=1) & (len(parts) > 2) & (people > 0)
    is_too_small = (people > 0) & (people < people[~is_labelled].median())
    return list(table.rows.index[is_the_sum | (is_labelled & ~is_too_small)])


def _unsaved_total(table: Table) -> list[int]:
    """The last row, if it has only formulas without values, under numbers. A script that adds a sum leaves that."""
    if len(table.rows) < 2:
        return []
    row, cells = table.rows.index[-1], table.rows.iloc[-1]
    broken = [position for position in table.rows if (row, position) in table.marks.broken]
    only_broken = (cells.drop(broken) == "").all()
    over_numbers = all(re.fullmatch(r"[\d.]*", cell) for cell in table.rows.iloc[-2][broken])
    return [row] if only_broken and over_numbers else []


def _period_columns(header: list[str]) -> list[int]:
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


def _holds_counts(cells: pd.DataFrame) -> bool:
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


def _one_row_per_period(table: Table, positions: list[int]) -> Table:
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


def _column_of_measures(table: Table) -> int | None:
    """Where the periods run across: the position of a column whose labels include a capacity, if there is one."""
    periods = _period_columns(table.header)
    for position in table.rows if periods else ():
        if position not in periods and any(map(CELLS["about_capacity"].search, table.rows[position].head(50))):
            return int(position)
    return None


def _turned(table: Table, header_row: int, labels: int) -> Table:
    """The table with its rows as columns. It may go on under a further row of periods, as the paper's does."""
    positions = _period_columns(table.header)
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
