"""Give every row a service day, a start and an end, and skip the rows that have no time."""

import datetime as dt
import re

import numpy as np
import pandas as pd

from urthub.model import DAY, HOUR, InputError, count, some
from urthub.spreadsheets import CELLS, HEADERS, find_columns
from urthub.spreadsheets.cell_patterns import DATE, lone_cells, looks_like_dates, mostly, odd_ones
from urthub.spreadsheets.column import Column
from urthub.spreadsheets.parse_numbers_dates import parse_dates
from urthub.spreadsheets.parse_times import parse_times
from urthub.spreadsheets.periods import whole_periods
from urthub.spreadsheets.table import Table
from urthub.spreadsheets.totals import skip_totals_of_the_table

_FULL_DAY = 3  # rows


def timed_rows(
    table: Table, role: str, day_starts_s: int, passengers: Column | None = None, are_periods: bool = False
) -> pd.DataFrame:
    """Drop the rows that have no time, and return `date`, `time_s`, `end_s` and any UTC `offset_s` for the others.

    `days_later` says how many service days before that time a train set out, if a mark like +1 shows it.
    """
    time, end = find_columns.time_columns(table, role)
    if passengers and passengers.position == time.position:
        raise InputError(f"{table.name}: no column of times was found in {table.header}. Set columns.time.")
    _skip_untimed(time, passengers, role)
    if not time.is_headed(f"time|period|{role}") and time.header not in "".join(table.notes):
        table.note(f"times from {time.header!r}.")
    find_columns.join_am_pm(time)

    days, start_s, end_s, offset_s, days_later = parse_times(time)
    table.taken["start_s" if are_periods else "time_s"] = time.header
    if end:
        end_s = parse_times(end).start_s
        end_s = np.where(end_s <= start_s, end_s + DAY, end_s)  # a period that runs past midnight
    if role == "arrival":
        start_s, end_s = whole_periods(time, start_s, end_s, are_periods)

    undated = np.isnan(days)
    is_next_day = start_s >= DAY
    if undated.all() and mostly(is_next_day) and not mostly(start_s < DAY + day_starts_s):
        table.note("the times are past 24:00, as on the stand-in date 1900-01-01, so 24 hours were taken off.")
        start_s, end_s = start_s - DAY * is_next_day, end_s - DAY * is_next_day

    is_odd = odd_ones(pd.Series(undated, table.rows.index))
    table.refuse(is_odd, "some times have a date, and others have none. Write this time like the others")
    date = find_columns.date_column(time) if undated.all() else None
    if date:
        days = parse_dates(date)
    table.taken["date"] = (date or time).header

    after_midnight = start_s < day_starts_s
    service_days_later = np.where(after_midnight, np.maximum(days_later - 1, 0), days_later)
    if days_later.any():
        rows_marked = some(table.rows.index[days_later > 0], 3)
        tell = table.warn if days_later.max() > 1 else table.note  # a board may write +2 for two minutes late
        tell(f"read a mark like +1 after a time as a number of days since the train set out (row {rows_marked}).")
    if np.isnan(days).all():
        dates = np.full(len(days), "")
    else:
        _check_not_swapped(days, table)
        night_ends_each_row = table.has_a_row_a_day and not after_midnight[0]
        already_service_days = night_ends_each_row or (date is not None and date.is_headed(HEADERS["service_date"]))
        service_days = days + service_days_later if already_service_days else days + days_later - after_midnight
        strays = _strays(service_days, (days + days_later) * DAY + start_s, start_s < day_starts_s + 3 * HOUR)
        if strays.any():
            table.note(
                "the rows span less than 24 hours, so they were read as one service day, "
                f"with {count(strays.sum(), 'row')} from the small hours of another at its end."
            )
            service_days = np.full_like(service_days, service_days[~strays][0])
            after_midnight |= strays
        dates = _iso_dates(service_days)
        _warn_of_a_lone_date(pd.Series(dates, table.rows.index)[~after_midnight], table)
    to_next_day_s = np.where(after_midnight, DAY, 0)
    columns = {
        "date": dates,
        "time_s": start_s + to_next_day_s,
        "end_s": end_s + to_next_day_s,
        "offset_s": offset_s,
        "days_later": service_days_later,
    }
    return pd.DataFrame(columns, index=table.rows.index).astype({"time_s": int, "end_s": int})


def on_date(rows: pd.DataFrame, table: Table, date: dt.date | None) -> pd.DataFrame:
    """The rows of one date, if one is asked for. A table without dates is taken to be of that date."""
    if date is None:
        return rows
    if rows.date.iloc[0] == "":
        return rows.assign(date=date.isoformat())
    keep = rows.date == date.isoformat()
    if not keep.any():
        raise InputError(f"{table.name}: no row is dated {date}. Set date to one of {some(rows.date.unique())}.")
    if not keep.all():
        table.note(f"skipped {count((~keep).sum(), 'row')} of other dates than {date}.")
    return rows[keep]


def _skip_untimed(time: Column, passengers: Column | None, role: str) -> None:
    """Skip footnotes, unlabelled totals and trains that do not arrive, but never a count of people."""
    table = time.table
    lone_texts = lone_cells(table.rows)
    _check_no_day_headings(lone_texts, table)
    begins_with_a_word = r"\W*[^\W\d]{2}"
    table.skip([row for row, text in lone_texts.items() if re.match(begins_with_a_word, text)], "of text")

    if passengers:
        skip_totals_of_the_table(time, passengers)
    untimed = time.blank
    if passengers:
        has_people = passengers.cells[untimed].str.contains("[1-9]")
        table.refuse(has_people, "there are passengers but no time. Add the time, or delete the row")
    table.skip(table.rows.index[untimed], f"with no {role} time")
    if table.rows.empty:
        raise InputError(f"{table.name}: there is no {role} under the header. Give a row for each.")


def _check_no_day_headings(lone_texts: pd.Series, table: Table) -> None:
    """Refuse days that stand as headings among undated rows, since all those days would be read as one."""
    days = [row for row, text in lone_texts.items() if CELLS["weekday"].match(text) or DATE.fullmatch(text)]
    if not days:
        return
    full_rows = table.rows.drop(lone_texts.index)
    if full_rows.empty or any(looks_like_dates(full_rows[position]) for position in full_rows):
        return
    for row in days:
        if full_rows.index[0] < row < full_rows.index[-1]:
            raise table.error(row, f"{lone_texts[row]!r} heads another day's rows. Give each row its date, in a column")


def _check_not_swapped(days: np.ndarray, table: Table) -> None:
    """A spreadsheet in another locale makes 03/09 into 9 March, and leaves 13/09 alone. The rows then leap about."""
    dates = [dt.date.fromordinal(int(day)) for day in pd.unique(days)]
    swapped = [date.replace(month=date.day, day=date.month) if date.day <= 12 else date for date in dates]
    leaps, leaps_if_swapped = (np.abs(np.diff([date.toordinal() for date in each])) for each in (dates, swapped))
    if len(dates) < 4 or 2 * leaps_if_swapped.sum() > leaps.sum() or np.median(leaps_if_swapped) > 7:
        return
    date, meant = next(pair for pair in zip(dates, swapped, strict=True) if pair[0] != pair[1])
    cause = (
        f"the dates scatter over months, but follow one another if day and month are swapped ({date} for {meant}). "
        "Check date_order. If a spreadsheet swapped them, import the original file again with its dates as text"
    )
    if any(date.day > 12 for date in dates):
        raise InputError(f"{table.name}: {cause}.")
    table.warn(f"{cause}.")  # the same day of each month is possible too


def _warn_of_a_lone_date(dates: pd.Series, table: Table) -> None:
    """A slip in one date makes a day of its own, among days that have many rows."""
    rows_a_date = dates.value_counts()
    lone_dates = rows_a_date.index[rows_a_date == 1]
    if len(lone_dates) == 1 and len(dates) > _FULL_DAY * (len(rows_a_date) - 1) > 0:
        row = dates.eq(lone_dates[0]).idxmax()
        table.warn(f"only row {row} is dated {lone_dates[0]}, so it makes a day of its own. Check its date.")


def _strays(service_days: np.ndarray, moments_s: np.ndarray, in_small_hours: np.ndarray) -> np.ndarray:
    """In a table of under 24 hours, which rows are from the small hours and would make a day of their own."""
    usual = pd.Series(service_days).mode().iloc[-1]
    strays = service_days != usual
    if np.ptp(moments_s) < DAY and in_small_hours[strays].all():
        return strays
    return np.zeros_like(strays)


def _iso_dates(days: np.ndarray) -> np.ndarray:
    """Ordinals as ISO dates. Each distinct day is written once."""
    distinct, which = np.unique(days, return_inverse=True)
    return np.array([dt.date.fromordinal(int(day)).isoformat() for day in distinct], dtype=object)[which]
