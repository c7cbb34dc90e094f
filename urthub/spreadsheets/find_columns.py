"""Tell which column holds what, from its header and the look of its cells. No value is read yet."""

from collections.abc import Callable

import pandas as pd

from urthub.model import InputError, some
from urthub.spreadsheets import HEADERS, ROLES
from urthub.spreadsheets.cell_patterns import DOTTED_SECONDS, looks_like_dates, looks_like_times, mostly
from urthub.spreadsheets.column import Column, all_columns
from urthub.spreadsheets.find_header import key_for
from urthub.spreadsheets.table import Table

HALF_DAY = r"(?i)[ap]\.?m\.?"

_NO_HOUR = r"(?:[5-9]|\d\d+)\d:"  # begins a code like 85:11
_AT_THIS_STATION, _AT_THE_TERMINUS = "到站时间", "到达时间"  # China Railway's timetables have both


def columns_headed(table: Table, pattern: str) -> list[Column]:
    """The columns whose header fits a pattern."""
    return [column for column in all_columns(table) if column.is_headed(pattern)]


def columns_about(table: Table, *topics: str) -> list[Column]:
    """The columns whose header has a word for one of these topics."""
    return [column for column in all_columns(table) if column.mentions(*topics)]


def columns_of_times(table: Table) -> list[Column]:
    """The columns that hold times, whatever their headers."""
    timed = [column for column in all_columns(table) if looks_like_times(column.sample)]
    return [column for column in timed if not mostly(column.sample.str.match(_NO_HOUR))]


def columns_of_numbers(table: Table) -> list[Column]:
    """The columns that hold mostly numbers, whatever their headers."""
    is_a_number = r"[-+]?[\d.,]+"
    return [
        each for each in all_columns(table) if each.sample[each.sample != ""].str.fullmatch(is_a_number).mean() > 0.5
    ]


def ask_for_column(table: Table, key: str, cause: str, choices: list[Column], is_sure: bool = False) -> InputError:
    """An error that asks for a key under `columns`, and shows a value from each column that it could name."""
    examples = [f"{column.name!r} has {column.labels[0]!r}" for column in choices if column.labels]
    seen = f" ({some(examples, 4)})" if examples else f"; the headers are {table.header}"
    return table.ask(f"{cause}{seen}. Set columns.{key}", f"columns.{key}", [each.name for each in choices], is_sure)


def find_column(
    table: Table, role: str, fits: Callable[[pd.Series], bool] = lambda _: True, besides: str | None = None
) -> Column | None:
    """The column for a role: the one that the scenario names, or else the one whose header and content fit.

    A header that also fits the role `besides` is passed over.
    """
    key = key_for(role)
    if name := getattr(table.options.columns, key, None):
        position = table.position(name, f"columns.{key}")
        table.check_sound(position)
        return Column(table, position)
    candidates = columns_headed(table, ROLES[role])
    if besides:
        candidates = [column for column in candidates if not column.is_headed(ROLES[besides])]
    for column in candidates:
        table.check_sound(column.position)
    found = [column for column in candidates if fits(column.sample)]
    if not found:
        return None
    headers = [column.header for column in found]
    if sorted(headers) == sorted([_AT_THIS_STATION, _AT_THE_TERMINUS]):
        table.note(
            f"took {_AT_THIS_STATION} as the arrival here, and {_AT_THE_TERMINUS} as the arrival at the terminus. "
            "Set columns.time if that is wrong."
        )
        table.used.update(column.position for column in found)
        return found[headers.index(_AT_THIS_STATION)]
    if role == "train":  # it is only a label, so any will do
        return found[0]
    return Column(table, table.only([column.position for column in found], f"columns.{key}"))


def time_columns(table: Table, role: str) -> tuple[Column, Column | None]:
    """The column of times or periods, and the column of the periods' ends if they have their own."""
    time = find_column(table, role, looks_like_times)
    if time and not time.is_headed(f"time|{HEADERS['period']}|{ROLES['start']}"):
        return time, None  # headed like "arrival", so each row is a train, and has no end
    start = find_column(table, "start", looks_like_times)
    if first := time or start:
        end = find_column(table, "end", looks_like_times)
        return first, end if end and end.position != first.position else None
    if by_header_alone := find_column(table, role, besides="passengers") or find_column(table, role):
        return by_header_alone, None
    if start := find_column(table, "start", _are_numbers):
        return start, find_column(table, "end", _are_numbers)
    candidates = columns_of_times(table)
    end = find_column(table, "end", looks_like_times if candidates else _are_numbers)
    if role == "arrival" and end and len(candidates) <= 1:
        return end, None
    is_sure = len(candidates) == 1 and not candidates[0].mentions(other_event(role))
    cause = f"no header names the {role} times"
    if role == "arrival" and columns_headed(table, ROLES["actual"]):
        cause = f"a log can be a history if it covers ten dates. For a timetable, {cause}"
    raise ask_for_column(table, "time", cause, candidates or columns_of_numbers(table) or all_columns(table), is_sure)


def own_event(role: str) -> str:
    """The topic of the vocabulary for the event that is being read."""
    return "arriving" if role == "arrival" else "departing"


def other_event(role: str) -> str:
    """The topic of the vocabulary for the event that is not being read."""
    return "departing" if role == "arrival" else "arriving"


def ends_its_period(time: Column) -> bool:
    """Whether a single time marks the end of its period, and not the start."""
    given = time.table.options.period_ending
    return (time.mentions("an_end") or time.is_headed("to")) if given is None else given


def _are_numbers(cells: pd.Series) -> bool:
    return bool(cells.str.fullmatch(r"[\d.,]+").any())


def join_am_pm(time: Column) -> None:
    """Where AM and PM stand in a column of their own, write them after the times."""
    table = time.table
    for column in all_columns(table):
        if mostly(column.sample.str.fullmatch(HALF_DAY)):
            table.refuse(~column.cells.str.fullmatch(HALF_DAY), f"{column.header!r} says neither AM nor PM. Write one")
            column.use()
            table.rows = table.rows.copy()
            table.rows[time.position] = time.cells + " " + column.cells


def _has_written_dates(column: Column) -> bool:
    """Only dates with separators count. Digits alone, under an unknown header, are more likely an id."""
    written = column.sample[~column.sample.str.fullmatch(r"\d*")]
    return len(written) > 1 and looks_like_dates(written)


def date_column(time: Column) -> Column | None:
    """The column of dates beside the times, whatever its header: days must never pile up into one unnoticed."""
    table = time.table
    if by_header := find_column(table, "date", looks_like_dates):
        return by_header
    others = [column for column in all_columns(table) if column.position != time.position]
    varied = [column for column in others if column.cells.nunique() > 1]
    unread = [column for column in varied if column.is_filtered or column.position not in table.used]
    written = list(filter(_has_written_dates, unread))
    if mostly(time.sample.str.fullmatch(DOTTED_SECONDS.pattern)):  # then other columns like it are times too
        written = [column for column in written if not column.sample.str.fullmatch(DOTTED_SECONDS.pattern).any()]
    if len(written) > 1:
        raise ask_for_column(table, "date", "several columns hold dates", written)
    if written:
        table.note(f"dates from {written[0].header!r}.")
        return written[0]
    days = find_column(table, "date")
    if days and days.position in [column.position for column in varied] and days.position not in table.used:
        if days.cells.str.len().max() < 20:
            raise InputError(
                f"{table.name}: {days.header!r} holds several days ({some(days.cells.unique(), 3)}), but "
                "not as dates. Write them like 2024-03-01, or pick one with where."
            )
        table.note(f"{days.header!r} is not one date a row, so all rows count as one day. Set date to pick one.")
    return None
