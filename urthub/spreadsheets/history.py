"""Read a log of arrivals as they happened: each train's date, scheduled time and delay."""

from pathlib import Path

import numpy as np
import pandas as pd

from urthub.model import DAY, InputError, Reading, Source, count, some
from urthub.model.hub import check_enough_dates
from urthub.spreadsheets import ROLES
from urthub.spreadsheets.cell_patterns import looks_like_counts, looks_like_dates
from urthub.spreadsheets.column import Column
from urthub.spreadsheets.delays import actual_less_scheduled, delays_in, plausible
from urthub.spreadsheets.find_columns import columns_about, find_column
from urthub.spreadsheets.find_header import read_table
from urthub.spreadsheets.log_columns import outcome_column, scheduled_column
from urthub.spreadsheets.missing_keys import with_key
from urthub.spreadsheets.one_row_per_train import each_train_once, without_placeholder_times
from urthub.spreadsheets.other_columns import check_other_columns
from urthub.spreadsheets.parse_times import parse_times
from urthub.spreadsheets.service_days import timed_rows
from urthub.spreadsheets.skip_non_arrivals import skip_other_calls, which_were_cancelled
from urthub.spreadsheets.table import Read, Table
from urthub.spreadsheets.timetables import names_in, people_in

_FRAGMENT = 0.25  # of the fullest date's trains. A date with fewer may be only the end of a night


def read_history(source: Path | pd.DataFrame, options: Source, day: Reading) -> Read:
    """A table like `Hub.history`."""
    table = read_table(source, options, "scheduled", "arrival")
    scheduled = scheduled_column(table)
    table.options = with_key(options, "columns.time", scheduled.name)  # for the later steps
    outcome = outcome_column(scheduled)
    skip_other_calls(table, "arrival")
    is_a_delay = options.columns.delay or outcome.is_headed(ROLES["delay"])
    is_reported = outcome.cells.str.contains(r"\d") & (not is_a_delay)  # a cancelled train often has a delay of 0
    is_cancelled = which_were_cancelled(table, is_reported)
    _warn_if_cancelled_trains_came(is_cancelled & is_reported & (outcome.cells != scheduled.cells), outcome)
    table.skip(table.rows.index[is_cancelled & ~scheduled.cells.str.contains(r"\d")], "cancelled, with no time")

    passengers = find_column(table, "passengers", looks_like_counts)
    rows = timed_rows(table, "arrival", day.day_starts)
    table.refuse(rows.end_s > rows.time_s, "a history has a row for each train, and this is a period. Give a time")
    if rows.date.iloc[0] == "":
        raise InputError(f"{table.name}: a history has a row for each train and date. Give it a column of each.")
    rows["passengers"] = people_in(passengers) if passengers else np.nan
    rows["train"] = names_in(table)
    rows = without_placeholder_times(rows, table, "arrival")

    rows["is_cancelled"] = is_cancelled
    ran = outcome.in_rows(~rows.is_cancelled)
    delays_s = delays_in(ran) if is_a_delay else actual_less_scheduled(ran, rows)
    rows["delay_s"] = plausible(delays_s, outcome)
    table.taken["delay_s"] = outcome.header if is_a_delay else f"{outcome.header}, less {scheduled.header}"
    if is_a_delay:
        rows = _on_schedule(rows, scheduled, day.day_starts)
    if not outcome.is_headed("actual|delay(?:s|min)?"):
        table.note(f"delays from {outcome.header!r}.")
    rows = each_train_once(_latest_report_first(rows, outcome), table)
    check_other_columns(table, rows, "arrival", is_a_timetable=False)

    no_report = rows.delay_s.isna() & ~rows.is_cancelled
    for absent, why in (rows.is_cancelled, "cancelled"), (no_report, "with no report"):
        if absent.any():
            numbers = rows.index[absent].sort_values()
            table.note(f"{count(len(numbers), 'train')} {why} brought nobody (row {some(numbers, 3)}).")
    if no_report.mean() > 0.2:
        table.warn(f"{no_report.mean():.0%} of trains have no report. If a blank means on time, write 'on time' there.")
    rows = _whole_days(rows.sort_index(), table)
    check_enough_dates(rows, table.name)
    in_order = rows.sort_values(["date", "time_s", "train"], kind="stable", ignore_index=True)
    return table.gives(in_order[["date", "train", "time_s", "delay_s", "passengers"]])


def _warn_if_cancelled_trains_came(in_doubt: pd.Series, actual: Column) -> None:
    """Warn of cancelled trains with an actual time of their own. A time of 00:00 only fills the cell."""
    says_midnight = actual.cells.str.contains(r"(?<![\d:])0?0:?00(?::00)?$")
    numbers = in_doubt.index[in_doubt & ~says_midnight]
    if len(numbers):
        actual.table.warn(
            f"{count(len(numbers), 'cancelled train')} with a time in {actual.header!r} brought nobody "
            f"(row {some(numbers, 3)}). If only the departure was cancelled, clear that mark."
        )


def _on_schedule(rows: pd.DataFrame, time: Column, day_starts_s: int) -> pd.DataFrame:
    """The rows with their scheduled times, where the log's times turn out to include the delays.

    A train is due at one time day after day. So the schedule is whichever recurs more: the time, or the time less the
    delay. A delay in seconds may stand beside a time that was rounded, or cut, to the minute.
    """
    less_delay_s = rows.time_s - rows.delay_s.fillna(0)
    readings = [less_delay_s.round(), (less_delay_s / 60).round() * 60, np.ceil(less_delay_s / 60) * 60]

    def recurrence(times_s: pd.Series) -> int:
        """On how many dates each row's time occurs, added up."""
        return int(rows.date.groupby(times_s).transform("nunique").sum())

    due_s = max(readings, key=recurrence)
    moved = rows.index[(due_s - rows.time_s).abs() >= 60]
    as_written = max(recurrence(rows.time_s), recurrence(rows.time_s // 60))
    says_actual = time.is_headed(ROLES["actual"])
    if moved.empty or recurrence(due_s) < as_written or (recurrence(due_s) == as_written and not says_actual):
        return rows
    table = time.table
    table.taken["time_s"] = f"{time.header}, less {table.taken['delay_s']}"
    tell = table.note if says_actual else table.warn
    tell(
        f"took {time.header!r} for the actual time, which includes the delay, since the time less the delay is the "
        f"same for a train each day (row {some(moved, 3)}). If {time.header!r} is the schedule, check those rows."
    )
    days_off = (due_s - day_starts_s) // DAY - (rows.time_s - day_starts_s) // DAY  # it came after the next day began
    dates = pd.to_datetime(rows.date) + pd.to_timedelta(days_off, "D")
    due_s = (due_s - days_off * DAY).astype(int)
    return rows.assign(date=dates.dt.strftime("%Y-%m-%d").astype(object), time_s=due_s, end_s=due_s)


def _latest_report_first(rows: pd.DataFrame, outcome: Column) -> pd.DataFrame:
    """Order the rows so that, of a train's several reports, the last one that says anything comes first."""
    table = outcome.table
    order = pd.DataFrame({"says": rows.delay_s.notna() | rows.is_cancelled, "made_s": 0.0, "row": range(len(rows))})
    for column in columns_about(table, "reported_at"):
        if column.position != outcome.position and looks_like_dates(column.sample):
            stamped = column.in_rows(column.cells.str.contains(r"\d"))  # a report without a time counts as the earliest
            made = parse_times(stamped.unnoted)
            order.loc[stamped.cells.index, "made_s"] = made.days * DAY + made.start_s
    return rows.loc[order.sort_values(list(order), ascending=False).index]


def _whole_days(rows: pd.DataFrame, table: Table) -> pd.DataFrame:
    """Drop a date that has only a few trains after midnight, like the day before a log's first date."""
    trains = rows.date.value_counts()
    is_night_only = rows.groupby("date").time_s.min() >= DAY
    fragments = sorted(date for date in trains.index if is_night_only[date] and trains[date] < _FRAGMENT * trains.max())
    if fragments:
        table.note(f"left out {count(len(fragments), 'date')} with only trains after midnight ({some(fragments, 3)}).")
    return rows[~rows.date.isin(fragments)]
