"""The four tables that a scenario can name: arrivals, departures, counts and delays."""

import re
from pathlib import Path

import numpy as np
import pandas as pd

from urtlib.hub import DAY, InputError, Reading, Source, count, some, span
from urtlib.inputs.spreadsheets import ROLES
from urtlib.inputs.spreadsheets.find_columns import Column, columns_headed, find_column
from urtlib.inputs.spreadsheets.find_header import read_table
from urtlib.inputs.spreadsheets.one_row_per_train import each_train_once, without_placeholder_times
from urtlib.inputs.spreadsheets.parse_numbers_dates import parse_numbers
from urtlib.inputs.spreadsheets.service_days import on_date, timed_rows
from urtlib.inputs.spreadsheets.skip_non_arrivals import skip_non_arrivals
from urtlib.inputs.spreadsheets.table import Table, looks_like_counts


def read_arrivals(source: Path | pd.DataFrame, options: Reading) -> tuple[pd.DataFrame, list[str]]:
    """The arrivals (see `Hub.arrivals`; passengers are NaN where not given), indexed by row, and notes."""
    table = read_table(source, options, "arrival", "start")
    skip_non_arrivals(table, "arrival")
    passengers = find_column(table, "passengers", looks_like_counts)
    named = options.columns.time
    if passengers and named and passengers.position == table.position(named, "columns.time"):
        passengers = None  # times like 705 under the header "arrivals"
    rows = timed_rows(table, "arrival", options.day_starts, passengers)
    rows["passengers"] = people_in(passengers) if passengers else np.nan
    rows.insert(1, "train", names_in(table))
    capacity = find_column(table, "capacity")
    is_period = rows.end_s > rows.time_s
    is_odd = is_period != is_period.iloc[0]
    table.refuse(is_odd, "trains and periods are mixed. Give every row a time, or every row a period")
    if is_period.all() and capacity:
        rows["capacity"] = parse_numbers(capacity)

    if not passengers:
        table.note("no column of passengers was found. If there is one, set columns.passengers.")
    elif not passengers.is_headed("passengers"):
        table.note(f"passengers from {passengers.header!r}.")
    rows = without_placeholder_times(rows, table, "arrival")
    rows = each_train_once(on_date(rows, table, options.date), table)
    rows = rows.sort_values(["date", "time_s", "train"], kind="stable")
    check_overlaps(rows, table)
    return rows, table.notes


def names_in(table: Table) -> pd.Series | str:
    """Each row's train, if a column names it; without the .0 that pandas adds to numbers in a column with blanks."""
    train = find_column(table, "train")
    if not train:
        return ""
    if train.sample.str.fullmatch(r"(?:\d+\.0)?").all():
        return train.cells.str.removesuffix(".0")
    return train.cells


def check_overlaps(rows: pd.DataFrame, table: Table) -> None:
    """Refuse periods, given in order, of which one begins before the last has ended."""
    overlaps = (rows.time_s < rows.end_s.shift()) & (rows.date == rows.date.shift())
    if overlaps.any():
        row = overlaps.idxmax()
        period = span(rows.time_s[row], rows.end_s[row])
        raise table.error(row, f"the period {period} overlaps another. Add a date column, or pick rows with where")


def read_departures(path: Path, options: Source, day: Reading) -> tuple[pd.DataFrame, list[str]]:
    """One day's departures, as `time_s` and `train` in order; and notes."""
    table = read_table(path, options, "departure")
    skip_non_arrivals(table, "departure")
    rows = timed_rows(table, "departure", day.day_starts).assign(train=names_in(table))
    rows = without_placeholder_times(rows, table, "departure")
    rows = each_train_once(on_date(rows, table, day.date), table)
    table.refuse(rows.end_s > rows.time_s, "a departure is a time, not a period. List each train")
    if rows.date.nunique() > 1:
        raise InputError(f"{table.name}: the departures cover several dates. Set date under [arrivals], or use where.")
    if twice := rows.time_s.duplicated().sum():
        table.note(f"{count(twice, 'departure')} at the time of another, all counted.")
    directions = columns_headed(table, ROLES["direction"])
    if any(column.cells.nunique() > 1 for column in directions):
        table.note("the departures mix directions. Give each its own service, with where.")
    return rows.sort_values("time_s", kind="stable")[["time_s", "train"]], table.notes


def read_counts(path: Path, options: Source) -> tuple[pd.Series, list[str]]:
    """Passengers by train number, and notes."""
    table = read_table(path, options, "train")
    train = find_column(table, "train")
    assert train  # read_table found its header
    passengers = find_column(table, "passengers")
    if not passengers:
        raise InputError(f"{table.name}: no header names the passengers. Set columns.passengers to its header.")
    table.skip(table.rows.index[passengers.blank], "with no count")
    if table.rows.empty:
        raise InputError(f"{table.name}: there are no counts under the header. Give one a train.")
    twice = train.cells.duplicated()
    table.refuse(twice, "this train is listed twice. Keep one count a train, or pick rows with where")
    return pd.Series(people_in(passengers), index=np.asarray(names_in(table))), table.notes


def read_delays(path: Path) -> tuple[np.ndarray, list[str]]:
    """Observed delays (s; negative if early), and notes."""
    table = read_table(path, Source(), "delay")
    delay = find_column(table, "delay")
    assert delay  # read_table found its header
    table.skip(table.rows.index[delay.blank], "with no delay")
    if table.rows.empty:
        raise InputError(f"{table.name}: there are no delays under the header. Give one a row.")
    return delays_in(delay), table.notes


def delays_in(column: Column) -> np.ndarray:
    """A column of delays, in seconds. The header gives the unit."""
    table, header = column.table, column.header.lower()
    if re.search("min|分", header):
        unit_s = 60
    elif re.search(r"[_ (]s\)?$|sec|秒", header):  # delay_s, delay (s) or seconds
        unit_s = 1
    else:
        raise InputError(f"{table.name}: {header!r} has no unit. Head the column delay_s or delay_min.")
    delays_s = parse_numbers(column, signed=True) * unit_s
    too_long = pd.Series(np.abs(delays_s) > DAY, table.rows.index)
    table.refuse(too_long, "the delay is over a day. Check its unit")
    return delays_s


def people_in(column: Column) -> np.ndarray:
    """A column's counts. None may be negative, but a published average can dip just below zero, and is accepted."""
    table = column.table
    if re.search(r"(?i)%|percent|thousand|000|\(k\)|[万千]", column.header):
        raise InputError(
            f"{table.name}: the column {column.header!r} is not in people. Convert it, and head it passengers."
        )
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
