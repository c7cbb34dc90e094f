"""Find the header row among a sheet's cells, and keep the rows of data under it."""

import re
from pathlib import Path

import pandas as pd

from urthub.model import InputError, Source
from urthub.spreadsheets import CELLS, HEADERS, ROLES
from urthub.spreadsheets.cell_patterns import looks_like_times
from urthub.spreadsheets.column import all_columns
from urthub.spreadsheets.grid import Sheet
from urthub.spreadsheets.header_words import has_role, squash
from urthub.spreadsheets.missing_keys import Question
from urthub.spreadsheets.open_file import read_sheets
from urthub.spreadsheets.periods_across import (
    column_of_measures,
    holds_counts,
    one_row_per_period,
    period_columns,
    turned,
)
from urthub.spreadsheets.table import Table
from urthub.spreadsheets.trains_across import with_a_row_for_each_train

_NO_HEADER = -1  # in place of the header's row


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
    if is_a_timetable and (by_train := with_a_row_for_each_train(chosen, options, roles[0])):
        return by_train
    table = _table_under(header_row, chosen, options)
    if "arrival" in roles and (labels := column_of_measures(table)) is not None:
        table = turned(table, header_row, labels)
    repeats = table.rows.eq(table.header).all(axis=1)
    table.skip(table.rows.index[repeats], "repeating the header")
    table.skip(_totals_without_a_time(table), "of totals")
    table.skip(_unsaved_total(table), "of formulas with no value, at the foot of the table")
    table.apply_filters()
    periods = period_columns(table.header) if "arrival" in roles else []
    if periods and len(table.rows) and not _has_times_down(table):
        # Where periods run across, a header like "Hour" names the columns to its right, and its own cells are days.
        table.header = ["date" if re.fullmatch(HEADERS["time"], squash(header)) else header for header in table.header]
        return one_row_per_period(table, periods)
    return table


def _has_times_down(table: Table) -> bool:
    """Whether each row has its own time. Then headers like 1, 2 and 3 are weekdays or coaches, and not hours."""
    if table.options.columns.time:
        return True
    for position, header in enumerate(table.header):
        if has_role(header, "arrival"):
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
        periods = period_columns(list(cells))
        under = sheet.cells.loc[row + 1 :].head(50)
        are_data = ordinary is not None and row > ordinary and all(cells[n].isdigit() for n in periods)
        if periods and not are_data and holds_counts(under[periods]):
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
    labels = [text for column in all_columns(table) for text in column.words if CELLS["total"].fullmatch(text)]
    is_labelled = table.rows.isin(labels).any(axis=1)
    periods = period_columns(table.header)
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
