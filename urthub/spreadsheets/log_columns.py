"""Tell which columns of a log say when trains were due and when they came, by their headers and by their values."""

from pathlib import Path

import pandas as pd

from urthub.model import InputError, Source
from urthub.model.hub import FEWEST_DATES
from urthub.spreadsheets import ROLES
from urthub.spreadsheets.cell_patterns import DATE, looks_like_dates, looks_like_delays, looks_like_times
from urthub.spreadsheets.column import Column, all_columns
from urthub.spreadsheets.find_columns import ask_for_column, columns_of_numbers, columns_of_times, find_column
from urthub.spreadsheets.find_header import read_table
from urthub.spreadsheets.missing_keys import Question
from urthub.spreadsheets.table import Table


def is_a_log(path: Path, options: Source) -> bool:
    """Whether a table says when trains were due and when they came, on enough dates to be a history."""
    try:
        table = read_table(path, options, "scheduled", "arrival")
    except InputError:
        return False  # reading it as a timetable will say what is wrong
    dated = [cells.drop_duplicates() for _, cells in table.rows.items() if looks_like_dates(cells.head(50))]
    dates = [cells.str.extract(DATE).date.fillna(cells).nunique() for cells in dated]
    if max(dates, default=0) < FEWEST_DATES:
        return False
    try:
        outcome_column(scheduled_column(table))
    except Question as question:  # a column is missing, but a value may show which it is
        return question.is_sure and (question.key != "columns.time" or _says_how_late(table))
    except InputError:
        return False
    return True


def _says_how_late(table: Table) -> bool:
    return bool(_delays(table)) or len(_times_of_arrival(table)) > 1


def _is_about_a_delay(column: Column) -> bool:
    return column.mentions("delay") and not column.mentions("not_a_delay")


def _delays(table: Table) -> list[Column]:
    """The columns of values whose header speaks of a delay. Those that also name the arrival win."""
    about_it = [column for column in _of_the_arrival(all_columns(table)) if _is_about_a_delay(column)]
    delays = [column for column in about_it if looks_like_delays(column.sample)]
    return [column for column in delays if column.mentions("arriving")] or delays


def _different_times(column: Column) -> int:
    """How many times of day a column holds. A schedule has the same ones every day, and actual times vary."""
    return int(column.cells.drop_duplicates().str.replace(DATE, "", regex=True).nunique())


def _of_the_arrival(columns: list[Column]) -> list[Column]:
    """The columns whose header says nothing of a departure, or of when the row was written."""
    arriving = [column for column in columns if not column.mentions("departing")]
    # A "timestamp" may be either the arrival's or the report's.
    return [column for column in arriving if column.is_headed(ROLES["arrival"]) or not column.mentions("reported_at")]


def _times_of_arrival(table: Table) -> list[Column]:
    """The columns that could say when trains were due or came, with the most regular first."""
    times = [column for column in _of_the_arrival(columns_of_times(table)) if not _is_about_a_delay(column)]
    return sorted(times, key=_different_times)


def _varies_more(column: Column, than: Column) -> bool:
    return _different_times(column) >= 2 * _different_times(than)


def scheduled_column(table: Table) -> Column:
    """The column of scheduled times. Under a header like "arrival", those must not be the ones that vary."""
    if found := find_column(table, "scheduled"):
        return found
    candidates = [column for column in _times_of_arrival(table) if not column.is_headed(ROLES["actual"])]
    is_sure = len(candidates) == 1 or (len(candidates) == 2 and _varies_more(candidates[1], candidates[0]))
    found = find_column(table, "arrival", besides="actual")
    if found and (not is_sure or found.position == candidates[0].position):
        return found
    if not candidates and _delays(table) and (actual := find_column(table, "actual", looks_like_times)):
        return actual  # the delays will be taken off it
    choices = candidates if columns_of_times(table) else columns_of_numbers(table)  # like 705
    raise ask_for_column(table, "time", "no header names the scheduled time", choices, is_sure)


def _are_not_dates(cells: pd.Series) -> bool:
    return looks_like_times(cells) or not looks_like_dates(cells)


def outcome_column(scheduled: Column) -> Column:
    """The column of actual times, or else of delays."""
    table = scheduled.table
    others = [column for column in _times_of_arrival(table) if column.position != scheduled.position]
    found = find_column(table, "delay") if table.options.columns.delay else find_column(table, "actual", _are_not_dates)
    if found and found.position == scheduled.position and not table.options.columns.actual:
        found = None
    if not found:  # beside the schedule, an arrival that varies is the actual one. A delay could be the departure's
        arrivals = [each for each in others if each.mentions("arriving") and _varies_more(each, scheduled)]
        found = arrivals[0] if len(arrivals) == 1 else find_column(table, "delay", looks_like_delays)
    found = found or next((column for column in others if column.is_headed("arrival(?:time)?")), None)
    if found and found.position == scheduled.position:
        raise InputError(f"{table.name}: {found.header!r} cannot say both when trains were due and when they came.")
    if found:
        return found

    cause = "no header names the actual time or the delay"
    is_sure = len(others) == 1 and _varies_more(others[0], scheduled)
    numbers, delays = _of_the_arrival(columns_of_numbers(table)), _delays(table)
    if is_sure or (others and not delays):
        raise ask_for_column(table, "actual", cause, [*others, scheduled], is_sure)
    raise ask_for_column(table, "delay", cause, delays or numbers, is_sure=len(delays) == 1)
