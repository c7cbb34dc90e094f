"""Tables of arrivals, departures, counts and delays."""

import re
from pathlib import Path

import numpy as np
import pandas as pd

from urtlib.core.clock import DAY, span
from urtlib.core.errors import InputError
from urtlib.core.scenario import Reading, Source
from urtlib.core.words import count, some
from urtlib.readers import values
from urtlib.readers.headers import Table, read_table, squash
from urtlib.readers.moments import on_date, timed


def read_arrivals(source: Path | pd.DataFrame, options: Reading) -> tuple[pd.DataFrame, list[str]]:
    """The arrivals (see `Hub.arrivals`; passengers are NaN where not given), indexed by row, and notes."""
    table = read_table(source, options, "arrival", "start")
    passengers = table.column("passengers", lambda cells: not values.looks_like_times(cells[cells.str.contains(":")]))
    rows = timed(table, "arrival", options, passengers)
    rows["passengers"] = np.nan if passengers is None else _passengers(table, passengers)
    train, capacity = table.column("train"), table.column("capacity")
    rows.insert(1, "train", "" if train is None else table.rows[train])
    periods = rows.end_s > rows.time_s
    if periods.any() and not periods.all():
        odd = (periods != periods.iloc[0]).idxmax()
        raise table.error(odd, "trains and periods are mixed. Give every row a time, or every row a period")
    if capacity is not None and periods.all():
        rows["capacity"] = values.numbers(table, capacity)
    if passengers is None:
        table.notes.append(f"{table.name}: no column of passengers was found. If there is one, set columns.passengers.")
    elif squash(table.header[passengers]) != "passengers":
        table.notes.append(f"{table.name}: passengers from {table.header[passengers]!r}.")
    rows = on_date(rows.sort_values(["date", "time_s", "train"], kind="stable"), table, options.date)
    overlap = (rows.time_s < rows.end_s.shift()) & (rows.date == rows.date.shift())
    if overlap.any():
        row = overlap.idxmax()
        period = span(rows.time_s[row], rows.end_s[row])
        raise table.error(row, f"the period {period} overlaps another. Add a date column, or pick rows with where")
    if train is not None and (twice := rows.duplicated(["date", "train", "time_s"]) & (rows.train != "")).any():
        table.notes.append(
            f"{table.name}: {count(twice.sum(), 'row')} with the train and time of another, all counted "
            f"(row {some(rows.index[twice], 3)})."
        )
    return rows, table.notes


def read_departures(path: Path, options: Source, day: Reading) -> tuple[np.ndarray, list[str]]:
    """One day's departure times (s), in order, and notes."""
    table = read_table(path, options, "departure")
    rows = on_date(timed(table, "departure", day, None), table, day.date)
    if (periods := rows.end_s > rows.time_s).any():
        raise table.error(periods.idxmax(), "a departure is a time, not a period. List each train")
    if rows.date.nunique() > 1:
        raise InputError(f"{table.name}: the departures cover several dates. Set date under [arrivals], or use where.")
    if (twice := rows.time_s.duplicated()).any():
        table.notes.append(f"{table.name}: {count(twice.sum(), 'departure')} at the time of another, all counted.")
    ways = [n for n, header in enumerate(table.header) if re.fullmatch("direction(id)?|方向", squash(header))]
    if any(table.rows[n].nunique() > 1 for n in ways):
        table.notes.append(f"{table.name}: the departures mix directions. Give each its own service, with where.")
    return np.sort(rows.time_s.to_numpy()), table.notes


def read_counts(path: Path, options: Source) -> tuple[pd.Series, list[str]]:
    """Passengers by train number, and notes."""
    table = read_table(path, options, "train")
    train, passengers = table.column("train"), table.column("passengers")
    if passengers is None:
        raise InputError(f"{table.name}: no header names the passengers. Set columns.passengers to its header.")
    table.skip(table.rows[passengers].str.fullmatch(values.NOTHING).astype(bool), "with no count")
    if table.rows.empty:
        raise InputError(f"{table.name}: there are no counts under the header. Give one a train.")
    if (twice := table.rows[train].duplicated()).any():
        raise table.error(twice.idxmax(), "this train is listed twice. Keep one count a train, or pick rows with where")
    return pd.Series(_passengers(table, passengers), index=table.rows[train].to_numpy()), table.notes


def read_delays(path: Path) -> tuple[np.ndarray, list[str]]:
    """Observed delays (s; negative if early), and notes. The header gives the unit."""
    table = read_table(path, Source(), "delay")
    column = table.column("delay")
    assert column is not None  # read_table found it
    header = table.header[column].lower()
    unit = 60 if re.search("min|分", header) else 1 if re.search(r"[_ (]s\)?$|sec|秒", header) else None
    if unit is None:
        raise InputError(f"{table.name}: {header!r} has no unit. Head the column delay_s or delay_min.")
    table.skip(table.rows[column].str.fullmatch(values.NOTHING).astype(bool), "with no delay")
    if table.rows.empty:
        raise InputError(f"{table.name}: there are no delays under the header. Give one a row.")
    delays = values.numbers(table, column, signed=True) * unit
    if (huge := np.abs(delays) > DAY).any():
        raise table.error(table.rows.index[huge.argmax()], "the delay is over a day. Check its unit")
    return delays, table.notes


def _passengers(table: Table, column: int) -> np.ndarray:
    """A count is never negative. A published average can dip just below zero, where ons and offs were balanced."""
    if re.search(r"(?i)%|percent|thousand|000|\(k\)|[万千]", table.header[column]):
        raise InputError(
            f"{table.name}: the column {table.header[column]!r} is not in people. Convert it, and head it passengers."
        )
    if re.match("average|avg|mean", squash(table.header[column])):
        people = values.numbers(table, column, signed=True)
        if (people < 0).any() and np.nanmin(people) >= -0.01 * np.nanmax(people):
            table.notes.append(
                f"{table.name}, row {some(table.rows.index[people < 0])}: the average is just below zero. "
                "It stays in totals, and the train brings nobody to the platform."
            )
            return people
    return values.numbers(table, column)
