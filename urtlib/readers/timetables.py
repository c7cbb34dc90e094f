"""Tables of arrivals, departures, counts and delays."""

import datetime as dt
import re
from pathlib import Path

import numpy as np
import pandas as pd

from urtlib.core.clock import DAY, HOUR, span
from urtlib.core.errors import InputError, count, some
from urtlib.core.scenario import Reading, Source
from urtlib.readers import values
from urtlib.readers.headers import Table, read_table, squash

_SERVICE_DATE = r"(service|operating)(date|day)|运行日期|运营日"


def read_arrivals(source: Path | pd.DataFrame, options: Reading) -> tuple[pd.DataFrame, list[str]]:
    """The arrivals (see `Hub.arrivals`; passengers are NaN where not given), indexed by row, and notes."""
    table = read_table(source, options, "arrival", "start")
    passengers = table.column("passengers", lambda cells: not values.looks_like_times(cells[cells.str.contains(":")]))
    rows = _timed(table, "arrival", options, passengers)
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
    rows = _on_date(rows.sort_values(["date", "time_s", "train"], kind="stable"), table, options.date)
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
    rows = _on_date(_timed(table, "departure", day, None), table, day.date)
    if (periods := rows.end_s > rows.time_s).any():
        raise table.error(periods.idxmax(), "a departure is a time, not a period. List each train")
    if rows.date.nunique() > 1:
        raise InputError(f"{table.name}: the departures cover several dates. Set date under [arrivals], or use where.")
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
    if re.match("average|avg|mean", squash(table.header[column])):
        people = values.numbers(table, column, signed=True)
        if (people < 0).any() and np.nanmin(people) >= -0.01 * np.nanmax(people):
            table.notes.append(
                f"{table.name}, row {some(table.rows.index[people < 0])}: the average is just below zero. "
                "It stays in totals, and the train brings nobody to the platform."
            )
            return people
    return values.numbers(table, column)


def _timed(table: Table, role: str, day: Reading, passengers: int | None) -> pd.DataFrame:
    """Drop the rows that have no time, and return `date`, `time_s` and `end_s` for the others."""
    time, end = table.column(role, values.looks_like_times), None
    if time is None and (time := table.column("start", values.looks_like_times)) is not None:
        end = table.column("end", values.looks_like_times)
    if time is None and (time := table.column(role)) is None:
        raise InputError(f"{table.name}: none of {table.header} holds times. Set columns.time to the right header.")
    if time == passengers:
        raise InputError(f"{table.name}: no column of times was found in {table.header}. Set columns.time.")
    _skip_untimed(table, time, passengers, role)
    if table.rows.empty:
        raise InputError(f"{table.name}: there is no {role} under the header. Give a row for each.")
    if squash(table.header[time]) not in ("time", "period", role) and table.header[time] not in "".join(table.notes):
        table.notes.append(f"{table.name}: times from {table.header[time]!r}.")
    days, start, stop = values.times(table, time).T
    if end is not None:
        stop = values.times(table, end)[:, 1]
        stop = stop + DAY * (stop <= start)
    early, calendar = start < day.day_starts, True
    if np.isnan(days).all() and (date := table.column("date", values.looks_like_dates)) is not None:
        days, calendar = values.dates(table, date), not re.fullmatch(_SERVICE_DATE, squash(table.header[date]))
    elif np.isnan(days).any() and not np.isnan(days).all():
        raise table.error(table.rows.index[np.isnan(days).argmax()], "this time has no date, but others do. Add it")
    shift = DAY * early
    if not np.isnan(days).any():
        moments, days = days * DAY + start, days - (early & calendar)
        usual = pd.Series(days).mode().iloc[-1]
        strays = days != usual
        if strays.any() and np.ptp(moments) < DAY and (start[strays] < day.day_starts + 3 * HOUR).all():
            table.notes.append(
                f"{table.name}: the rows span less than 24 hours, so they were read as one service day, "
                f"with {count(strays.sum(), 'row')} from the small hours of another at its end."
            )
            shift, days = DAY * (early | strays), np.full_like(days, usual)
    names = {day: dt.date.fromordinal(int(day)).isoformat() for day in np.unique(days[~np.isnan(days)])}
    rows = pd.DataFrame({"date": days, "time_s": start + shift, "end_s": stop + shift}, index=table.rows.index)
    return rows.assign(date=rows.date.map(names).fillna("") if names else "").astype({"time_s": int, "end_s": int})


def _skip_untimed(table: Table, time: int, passengers: int | None, role: str) -> None:
    """Skip footnotes, unlabelled totals and trains that do not arrive, but never a count of people."""
    lone = table.rows[(table.rows != "").sum(axis=1) == 1].sum(axis=1)
    prose = lone.index[[bool(re.match(r"\W*[^\W\d]{2}", text)) for text in lone]]
    table.skip(table.rows.index.to_series().isin(prose), "of text")
    blanks = [text for text in table.rows[time].unique() if re.fullmatch(values.NOTHING, text)]
    untimed = table.rows[time].isin(blanks)
    if passengers is not None and untimed.any():
        notes = list(table.notes)
        people = pd.Series(values.numbers(table, passengers, signed=True), index=table.rows.index).fillna(0)
        table.notes = notes  # the column is read again, and noted then
        total = untimed & (people > 0) & np.isclose(people, people[~untimed].sum())
        if (lost := untimed & ~total & (people > 0)).any():
            raise table.error(lost.idxmax(), "there are passengers but no time. Add the time, or delete the row")
        table.skip(total, "of totals")
        untimed = untimed[~total]
    table.skip(untimed, f"with no {role} time")


def _on_date(rows: pd.DataFrame, table: Table, date: dt.date | None) -> pd.DataFrame:
    if date is None or rows.date.iloc[0] == "":
        return rows if date is None else rows.assign(date=date.isoformat())
    keep = rows.date == date.isoformat()
    if not keep.any():
        raise InputError(f"{table.name}: no row is dated {date}. Set date to one of {some(rows.date.unique())}.")
    if not keep.all():
        table.notes.append(f"{table.name}: skipped {count((~keep).sum(), 'row')} of other dates than {date}.")
    return rows[keep]
