"""What was observed at the hub: a history of arrivals, and counts at the metro's gates."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

from urtlib.hub import DAY, HOUR, InputError, Source, count, halves, some
from urtlib.hub.hub import check_enough_dates
from urtlib.inputs.spreadsheets import ROLES
from urtlib.inputs.spreadsheets.find_columns import Column, columns_headed, find_column
from urtlib.inputs.spreadsheets.find_header import read_table
from urtlib.inputs.spreadsheets.one_row_per_train import each_train_once, without_placeholder_times
from urtlib.inputs.spreadsheets.parse_times import parse_times
from urtlib.inputs.spreadsheets.service_days import timed_rows
from urtlib.inputs.spreadsheets.skip_non_arrivals import skip_other_calls, which_were_cancelled
from urtlib.inputs.spreadsheets.table import Table, looks_like_counts
from urtlib.inputs.spreadsheets.timetables import check_overlaps, delays_in, names_in, people_in

_EARLIEST_S = 3 * HOUR  # a train that seems over 3 hours early really came on the next day
_FRAGMENT = 0.25  # of the fullest date's trains. A date with fewer may be only the end of a night


def read_history(path: Path, options: Source, day_starts_s: int) -> tuple[pd.DataFrame, list[str]]:
    """A table like `Hub.history`, and notes."""
    table = read_table(path, options, "scheduled", "arrival")
    skip_other_calls(table, "arrival")
    scheduled = _scheduled(table)
    _take_as_the_time(scheduled)
    is_cancelled = which_were_cancelled(table)
    table.skip(table.rows.index[is_cancelled & ~scheduled.cells.str.contains(r"\d")], "cancelled, with no time")

    passengers = find_column(table, "passengers", looks_like_counts)
    rows = timed_rows(table, "arrival", day_starts_s)
    if (rows.end_s > rows.time_s).any() or rows.date.iloc[0] == "":
        raise InputError(f"{table.name}: a history has a row for each train and date. Give it a column of each.")
    rows["passengers"] = people_in(passengers) if passengers else np.nan
    rows["train"] = names_in(table)
    rows = each_train_once(without_placeholder_times(rows, table, "arrival"), table)

    is_cancelled = is_cancelled[rows.index]
    rows["delay_s"] = _delays_s(replace(table, rows=table.rows[~is_cancelled]), rows.time_s)
    for absent, why in (is_cancelled, "cancelled"), (rows.delay_s.isna() & ~is_cancelled, "with no actual time"):
        if absent.any():
            table.note(f"{count(absent.sum(), 'train')} {why} brought nobody (row {some(rows.index[absent], 3)}).")
    rows = _whole_days(rows, table)
    check_enough_dates(rows, table.name)
    in_order = rows.sort_values(["date", "time_s", "train"], kind="stable", ignore_index=True)
    return in_order[["date", "train", "time_s", "delay_s", "passengers"]], table.notes


def _scheduled(table: Table) -> Column:
    found = find_column(table, "scheduled") or find_column(table, "arrival", besides="actual")
    if not found:
        raise InputError(f"{table.name}: no header names the scheduled time. Head it scheduled, or set columns.time.")
    return found


def _take_as_the_time(column: Column) -> None:
    """Make the later steps read their times from this column, as if the scenario had set columns.time."""
    options = column.table.options
    named = options.columns.model_copy(update={"time": f"#{column.position + 1}"})
    column.table.options = options.model_copy(update={"columns": named})


def _delays_s(table: Table, scheduled_s: pd.Series) -> pd.Series:
    """From the actual times, or else from a column of delays. Rows with neither are left out."""
    column = find_column(table, "actual") or find_column(table, "delay")
    if not column:  # beside the scheduled time, a column headed "arrival" is the actual one
        arrivals = columns_headed(table, "arrival(?:time)?")
        column = next((each for each in arrivals if each.position != _scheduled(table).position), None)
    if not column:
        raise InputError(
            f"{table.name}: none of {table.header} says when trains came. Head a column actual, delay_s or "
            "delay_min, or set columns.actual."
        )
    table.rows = table.rows[~column.blank]
    if table.rows.empty:
        raise InputError(f"{table.name}: the column {column.header!r} is empty. Give each train that came its time.")
    if column.is_headed(ROLES["delay"]):
        return pd.Series(delays_in(column), table.rows.index)
    apart_s = parse_times(column).start_s - scheduled_s[table.rows.index]
    return (apart_s + _EARLIEST_S) % DAY - _EARLIEST_S  # 00:05 is ten minutes after 23:55


def _whole_days(rows: pd.DataFrame, table: Table) -> pd.DataFrame:
    """Drop a date that has only a few trains after midnight, like the day before a log's first date."""
    trains = rows.date.value_counts()
    is_night_only = rows.groupby("date").time_s.min() >= DAY
    fragments = sorted(date for date in trains.index if is_night_only[date] and trains[date] < _FRAGMENT * trains.max())
    if fragments:
        table.note(f"left out {count(len(fragments), 'date')} with only trains after midnight ({some(fragments, 3)}).")
    return rows[~rows.date.isin(fragments)]


def usual_timetable(history: pd.DataFrame) -> pd.DataFrame:
    """The trains that are scheduled on most of the days learned from, like `Hub.arrivals`, with their mean counts."""
    dates = halves(history.date).learned
    learned = history[history.date.isin(dates)]
    learned = learned.assign(
        nth=learned.groupby(["date", "time_s"]).cumcount(),  # several may be due at one time
        passengers=learned.passengers.where(learned.delay_s.notna()),
    )
    trains = learned.groupby(["time_s", "nth"], as_index=False).agg(
        train=("train", "last"), passengers=("passengers", "mean"), days=("date", "size")
    )
    usual = trains[2 * trains.days > len(dates)]
    if usual.empty:
        raise InputError(
            f"history: no train is scheduled at one time on most of the first {len(dates)} dates. "
            "Check that columns.time holds the scheduled times, or give the timetable as file."
        )
    usual = usual.assign(date="", end_s=usual.time_s)
    return usual[["date", "train", "time_s", "end_s", "passengers"]].reset_index(drop=True)


def usual_loads(history: pd.DataFrame, times_s: pd.Series) -> pd.Series:
    """For trains due at these times, their mean counts on the days learned from; or else that of all trains."""
    came = history[history.date.isin(halves(history.date).learned) & history.delay_s.notna()]
    by_minute = came.groupby(came.time_s // 60).passengers.mean()
    return (times_s // 60).map(by_minute).fillna(came.passengers.mean())


def read_gate_counts(path: Path, options: Source, day_starts_s: int) -> tuple[pd.DataFrame, list[str]]:
    """A table like `Hub.gate_counts`, and notes."""
    table = read_table(path, options, "arrival", "start")
    skip_other_calls(table, "arrival")
    entries = find_column(table, "entries") or find_column(table, "passengers", looks_like_counts)
    if not entries:
        raise InputError(f"{table.name}: no header names the counts. Head them entries, or set columns.passengers.")
    table.skip(table.rows.index[entries.blank], "with no count")
    if table.rows.empty:
        raise InputError(f"{table.name}: there are no counts under the header. Give one a period.")
    rows = timed_rows(table, "arrival", day_starts_s, entries, are_periods=True)
    rows = rows.assign(entries=people_in(entries)).sort_values(["date", "time_s"], kind="stable")
    table.refuse(rows.end_s == rows.time_s, "gate counts are by period. Write each like 07:00-07:10")
    check_overlaps(rows, table)
    return rows.rename(columns={"time_s": "start_s"}).reset_index(drop=True), table.notes
