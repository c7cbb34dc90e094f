"""How late trains were, from a column of delays or of actual times; and whether those delays can be true."""

import datetime as dt
import re
from dataclasses import replace
from functools import cache
from pathlib import Path

import numpy as np
import pandas as pd

from urthub.model import DAY, HOUR, InputError, Reading, Source, clock, count, some
from urthub.spreadsheets import CELLS, ROLES
from urthub.spreadsheets.cell_patterns import looks_like_dates, looks_like_delays
from urthub.spreadsheets.column import Column
from urthub.spreadsheets.find_columns import ask_for_column, columns_headed, columns_of_numbers, find_column
from urthub.spreadsheets.find_header import read_table
from urthub.spreadsheets.parse_delays import parse_delays
from urthub.spreadsheets.parse_times import parse_times
from urthub.spreadsheets.skip_non_arrivals import skip_non_arrivals
from urthub.spreadsheets.table import Read, Table

_EARLIEST_S, _LATEST_S = -2 * HOUR, 6 * HOUR  # real logs have a few trains that are four or five hours late
_CLEARLY_OFF_S = 600
_FAR_S = HOUR / 2  # few trains are further than this from their schedule


def read_delays(source: Path | pd.DataFrame, options: Source, _day: Reading) -> Read:
    """Observed delays, as `delay_s`. An early train has a negative one."""
    table = read_table(source, options, "delay")
    delay = find_column(table, "delay", looks_like_delays)
    if not delay:
        raise ask_for_column(table, "delay", "no header names the delays", columns_of_numbers(table))
    table.skip(table.rows.index[delay.blank], "with no delay")
    skip_non_arrivals(table, "arrival")
    return table.gives(plausible(delays_in(delay), delay).dropna().to_frame("delay_s"))


def _words_and_values(column: Column) -> tuple[pd.Series, Column]:
    """0 for the rows that say "on time", and NaN for the others; and the column in the rows that have a digit."""
    table = column.table
    table.check_sound(column.position)
    words = [text for text in column.cells.unique() if not re.search(r"\d|^[#=]", text)]
    is_on_time = column.cells.isin(list(filter(CELLS["on_time"].fullmatch, words)))
    has_a_value = ~column.cells.isin(words)
    if not has_a_value.any():
        raise InputError(f"{table.name}: the column {column.header!r} holds no time or number. Name another column.")
    unknown = column.cells[~has_a_value & ~is_on_time & ~column.blank]
    if len(unknown):
        table.warn(f"took {some(map(repr, unknown.unique()), 3)} for no report (row {some(unknown.index, 3)}).")
    return pd.Series(np.where(is_on_time, 0, np.nan), table.rows.index), column.in_rows(has_a_value)


def delays_in(column: Column) -> pd.Series:
    """A column of delays, in seconds."""
    delays_s, valued = _words_and_values(column)
    delays_s[valued.cells.index] = parse_delays(valued)
    nines = [text for text in column.cells.unique() if re.fullmatch(r"-?99+(?:\.0)?", text)]
    return _without_placeholders(delays_s, column.cells[column.cells.isin(nines)], column.table)


def actual_less_scheduled(actual: Column, rows: pd.DataFrame) -> pd.Series:
    """The delays (s) of the `rows` that have an actual time. A time's own date and UTC offset count."""
    delays_s, valued = _words_and_values(actual)
    due = rows.loc[valued.cells.index]
    came = parse_times(_with_its_date(valued))
    if (np.isnan(came.offset_s) != due.offset_s.isna()).any() and not actual.table.options.timezone:
        cause = (
            'some times have a UTC offset, and others have none. Set timezone to the local one, like "Europe/Helsinki"'
        )
        raise actual.table.ask(cause, "timezone", ["UTC", "Europe/Helsinki", "America/New_York"])
    apart_s = came.start_s - due.time_s - np.nan_to_num(came.offset_s - due.offset_s)

    due_day = due.date.map({date: dt.date.fromisoformat(date).toordinal() for date in due.date.unique()})
    has_one_dummy_date = pd.Series(came.days).value_counts().max() > len(due) / 2 and due.date.nunique() > 2
    by_its_date_s = apart_s + (came.days - due_day) * DAY
    by_the_clock_s = (apart_s + DAY / 2) % DAY - DAY / 2  # 00:05 is ten minutes after 23:55
    delays_s[due.index] = by_the_clock_s if has_one_dummy_date else by_its_date_s.fillna(by_the_clock_s)

    came_s = pd.Series(came.start_s % DAY, due.index)
    delays_s = _without_false_midnights(delays_s, came_s, valued)
    return _without_placeholders(delays_s, came_s.map(cache(clock)), actual.table, due.time_s)


def _without_false_midnights(delays_s: pd.Series, came_s: pd.Series, actual: Column) -> pd.Series:
    """A system may write 00:00 for no report. Late trains would come at 23:59 or 00:01 about as often."""
    off_s = delays_s[came_s.index].abs()
    says_zero = (came_s == 0) & ~actual.cells.str.match(r"\W*24")
    is_beside_midnight = came_s.between(1, 60) | (came_s >= DAY - 60)
    is_late = off_s > _CLEARLY_OFF_S
    suspects = off_s[says_zero & is_late]
    is_a_run = len(suspects) > 1 or (suspects > _FAR_S).any()
    if not is_a_run or len(suspects) <= 2 * (is_beside_midnight & is_late).sum():
        return delays_s
    numbers = off_s.index[says_zero & (off_s > _CLEARLY_OFF_S / 2)]
    actual.table.warn(
        f"took 00:00 in {actual.header!r} for no report, on {count(len(numbers), 'train')} not due then "
        f"(row {some(numbers, 3)}). For a train that did come at midnight, write 24:00."
    )
    return delays_s.mask(delays_s.index.isin(numbers))


def _with_its_date(actual: Column) -> Column:
    """The actual times, after their dates if those stand in a column like "actual date"."""
    table = replace(actual.table, rows=actual.table.rows.copy(), notes=[])  # the schedule's notes hold for these too
    for column in columns_headed(table, ROLES["actual"]):
        if column.position != actual.position and looks_like_dates(column.sample):
            column.use()
            table.rows[actual.position] = (column.cells + " " + actual.cells).str.strip()
    return Column(table, actual.position)


def _without_placeholders(
    delays_s: pd.Series, values: pd.Series, table: Table, due_s: pd.Series | None = None
) -> pd.Series:
    """Trains that are truly far from their schedule have all sorts of `values`. A placeholder is always the same."""
    is_far = delays_s.abs() > _FAR_S
    piles = values[is_far].value_counts()
    for value in piles.index[piles >= max(3, is_far.sum() / 5)]:
        numbers = values.index[values == value]
        if due_s is None or due_s[numbers].nunique() > 1:  # one train may be as late every day
            delays_s = delays_s.mask(delays_s.index.isin(numbers))
            table.warn(
                f"{count(len(numbers), 'train')} have {value}, far from their schedule. That was taken for a "
                f"placeholder, and not for a report (row {some(numbers, 3)})."
            )
    return delays_s


def plausible(delays_s: pd.Series, column: Column) -> pd.Series:
    """The delays, with NaN for a few that cannot be true. If most cannot be true, the table has been misread."""
    table, known_s = column.table, delays_s.dropna()
    absurd = known_s[~known_s.between(_EARLIEST_S, _LATEST_S)]
    advice = "Check that the two times keep one clock and are not swapped, or check columns.delay and delay_unit"
    if 2 * len(absurd) >= len(known_s):
        example = f" (row {absurd.index[0]}: {absurd.iloc[0] / HOUR:+,.1f} hours)" if len(absurd) else ""
        raise InputError(f"{table.name}: by {column.header!r}, most delays are of many hours{example}. {advice}.")
    if len(absurd):
        table.warn(
            f"{count(len(absurd), 'delay')} of over {_LATEST_S // HOUR} hours late or {-_EARLIEST_S // HOUR} hours "
            f"early counted as no report (row {some(absurd.index, 3)}, with {column.cells[absurd.index[0]]!r})."
        )
    kept_s = known_s.drop(absurd.index)
    is_hours_late = kept_s > 3 * HOUR
    if kept_s.median() > _FAR_S or kept_s.mean() < -60 or is_hours_late.mean() > 0.01:
        low, median, high = kept_s.quantile([0, 0.5, 1]) / 60
        table.warn(f"delays run from {low:.0f} to {high:.0f} minutes, with a median of {median:.0f}. {advice}.")
    return delays_s.drop(absurd.index)
