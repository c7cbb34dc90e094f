"""The tables of a timetable that a scenario can name: arrivals, departures and counts by train."""

from pathlib import Path

import numpy as np
import pandas as pd

from urthub.model import InputError, Reading, Source, count, some, span
from urthub.spreadsheets import ROLES
from urthub.spreadsheets.capacities import read_capacities, unused_numbers
from urthub.spreadsheets.cell_patterns import looks_like_counts, mostly
from urthub.spreadsheets.column import Column, all_columns
from urthub.spreadsheets.find_columns import ask_for_column, columns_headed, columns_of_numbers, find_column
from urthub.spreadsheets.find_header import read_table
from urthub.spreadsheets.one_row_per_train import each_train_once, without_placeholder_times
from urthub.spreadsheets.other_columns import check_other_columns
from urthub.spreadsheets.parse_numbers_dates import parse_numbers
from urthub.spreadsheets.running_dates import skip_other_dates
from urthub.spreadsheets.running_days import find_running_days, on_one_day
from urthub.spreadsheets.service_days import on_date, timed_rows
from urthub.spreadsheets.skip_non_arrivals import skip_non_arrivals
from urthub.spreadsheets.table import Read, Table


def read_arrivals(source: Path | pd.DataFrame, options: Source, day: Reading) -> Read:
    """The arrivals (see `Hub.arrivals`; passengers are NaN where not given), indexed by row."""
    table = read_table(source, options, "arrival", "start", is_a_timetable=True)
    skip_non_arrivals(table, "arrival")
    passengers = find_column(table, "passengers", looks_like_counts)
    named = options.columns.time
    if passengers and named and passengers.position == table.position(named, "columns.time"):
        passengers = None  # times like 705 under the header "arrivals"
    skip_other_dates(table, day.date)
    running = find_running_days(table)
    rows = timed_rows(table, "arrival", day.day_starts, passengers)
    rows["passengers"] = people_in(passengers) if passengers else np.nan
    rows.insert(1, "train", names_in(table))
    is_period = rows.end_s > rows.time_s
    if is_period.all():
        if not passengers and (numbers := unused_numbers(table)):  # a period has no load that could be assumed
            raise ask_for_column(table, "passengers", "no header names all who arrive by mainline train", numbers)
        rows = rows.assign(**read_capacities(table, rows.end_s - rows.time_s))

    if not passengers:
        table.note("no column of passengers was found. If there is one, set columns.passengers.")
    elif not passengers.is_headed("passengers"):
        table.note(f"passengers from {passengers.header!r}.")
    rows = without_placeholder_times(rows, table, "arrival")
    rows, weekday = on_one_day(rows, running, day.date)
    rows = each_train_once(on_date(rows, table, day.date), table).drop(columns=["offset_s", "days_later"])
    check_other_columns(table, rows, "arrival")
    rows = rows.sort_values(["date", "time_s", "train"], kind="stable")
    check_overlaps(rows, table)
    return table.gives(rows, weekday)


def names_in(table: Table) -> pd.Series | str:
    """Each row's train, if a column names it; without the .0 that pandas adds to numbers in a column with blanks."""
    train = find_column(table, "train")
    if not train:
        return ""
    table.taken["train"] = train.header
    train.use()
    if mostly(train.sample.str.fullmatch(r"(?:\d+\.0)?")):
        return train.cells.str.removesuffix(".0")
    return train.cells


def check_overlaps(rows: pd.DataFrame, table: Table) -> None:
    """Refuse periods, given in order, of which one begins before the last has ended."""
    overlaps = (rows.time_s < rows.end_s.shift()) & (rows.date == rows.date.shift())
    if overlaps.any():
        row = overlaps.idxmax()
        period, other_row = span(rows.time_s[row], rows.end_s[row]), rows.index[np.argmax(overlaps) - 1]
        remedy = "Delete repeated rows, give each row its date, or set where"
        raise table.error(row, f"the period {period} overlaps that of row {other_row}. {remedy}")


def read_departures(source: Path | pd.DataFrame, options: Source, day: Reading, weekday: int | None = None) -> Read:
    """One day's departures, as `time_s` and `train` in order. `weekday` is that of the arrivals, if it is known."""
    table = read_table(source, options, "departure", is_a_timetable=True)
    skip_non_arrivals(table, "departure")
    skip_other_dates(table, day.date)
    running = find_running_days(table)
    rows = timed_rows(table, "departure", day.day_starts).assign(train=names_in(table))
    rows = without_placeholder_times(rows, table, "departure")
    rows, _ = on_one_day(rows, running, day.date, weekday)
    rows = each_train_once(on_date(rows, table, day.date), table)
    table.refuse(rows.end_s > rows.time_s, "a departure is a time, not a period. List each train")
    if rows.date.nunique() > 1:
        raise InputError(f"{table.name}: the departures cover several dates. Set date under [arrivals], or use where.")
    check_other_columns(table, rows, "departure")
    if twice := rows.time_s.duplicated().sum():
        table.note(f"{count(twice, 'departure')} at the time of another, all counted.")
    directions = columns_headed(table, ROLES["direction"])
    if any(column.cells.nunique() > 1 for column in directions):
        table.note("the departures mix directions. Give each its own service, with where.")
    return table.gives(rows.sort_values("time_s", kind="stable")[["time_s", "train"]])


def read_counts(source: Path | pd.DataFrame, options: Source, _day: Reading) -> Read:
    """The `passengers`, indexed by train number."""
    table = read_table(source, options, "train")
    train = find_column(table, "train")
    if not train:
        raise ask_for_column(table, "train", "no header names the trains", all_columns(table))
    passengers = find_column(table, "passengers", looks_like_counts)
    if not passengers:
        raise ask_for_column(table, "passengers", "no header names the passengers", columns_of_numbers(table))
    table.skip(table.rows.index[passengers.blank], "with no count")
    if table.rows.empty:
        raise InputError(f"{table.name}: there are no counts under the header. Give one a train.")
    twice = train.cells.duplicated()
    table.refuse(twice, "this train is listed twice. Keep one count a train, or pick rows with where")
    return table.gives(pd.DataFrame({"passengers": people_in(passengers)}, index=np.asarray(names_in(table))))


def people_in(column: Column) -> np.ndarray:
    """A column's counts. None may be negative, but a published average can dip just below zero, and is accepted."""
    table = column.table
    table.taken["passengers"] = column.header
    column.check_is_in_people("passengers")
    for row, position in sorted(table.marks.merged):
        if position == column.position and row in table.rows.index and not column.blank[row]:
            raise table.error(row, f"{column.header!r} is merged with the row above. Give each row its own count")
    if column.is_headed("(average|avg|mean).*"):
        people = parse_numbers(column, signed=True)
        if (people < 0).any() and np.nanmin(people) >= -0.01 * np.nanmax(people):
            table.notes.append(
                f"{table.name}, row {some(table.rows.index[people < 0])}: the average is just below zero. "
                "It stays in totals, and the train brings nobody to the platform."
            )
            return people
    return parse_numbers(column)
