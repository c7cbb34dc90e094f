"""When each row of a table happens: its service day, and its time or period in that day."""

import datetime as dt
import re

import numpy as np
import pandas as pd

from urtlib.core.clock import DAY, HOUR
from urtlib.core.errors import InputError
from urtlib.core.scenario import Reading
from urtlib.core.words import count, some
from urtlib.readers import values
from urtlib.readers.headers import Table, squash

_SERVICE_DATE = r"(service|operating)(date|day)|运行日期|运营日"
_PERIOD = r"(time)?period|interval|hour|时段|时间段"


def timed(table: Table, role: str, day: Reading, passengers: int | None) -> pd.DataFrame:
    """Drop the rows that have no time, and return `date`, `time_s` and `end_s` for the others."""
    time, end = _time_columns(table, role)
    if time == passengers:
        raise InputError(f"{table.name}: no column of times was found in {table.header}. Set columns.time.")
    _skip_untimed(table, time, passengers, role)
    if table.rows.empty:
        raise InputError(f"{table.name}: there is no {role} under the header. Give a row for each.")
    if squash(table.header[time]) not in ("time", "period", role) and table.header[time] not in "".join(table.notes):
        table.notes.append(f"{table.name}: times from {table.header[time]!r}.")
    for column in table.rows:
        if table.rows[column].head(500).str.fullmatch(r"(?i)[ap]\.?m\.?").all():  # AM and PM, in a column of their own
            table.rows = table.rows.copy()
            table.rows[time] = table.rows[time] + " " + table.rows[column]
    days, start, stop = values.times(table, time).T
    if end is not None:
        stop = values.times(table, end)[:, 1]
        stop = stop + DAY * (stop <= start)
    if role == "arrival":
        stop = _period_ends(table, time, start, stop)
    early, calendar = start < day.day_starts, True
    if np.isnan(days).all() and (date := _date_column(table, time)) is not None:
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


def _time_columns(table: Table, role: str) -> tuple[int, int | None]:
    """The column of times or periods, and the column of the periods' ends if they have their own."""
    time = table.column(role, values.looks_like_times)
    if time is not None and not re.fullmatch(f"time|{_PERIOD}", squash(table.header[time])):
        return time, None
    for found in (time, table.column("start", values.looks_like_times)):
        if found is not None:
            return found, table.column("end", values.looks_like_times)
    if (time := table.column(role)) is None:
        raise InputError(f"{table.name}: none of {table.header} holds times. Set columns.time to the right header.")
    return time, None


def _period_ends(table: Table, time: int, start: np.ndarray, stop: np.ndarray) -> np.ndarray:
    """Complete periods that are given by their start alone, or that end at 07:59 and mean 08:00."""
    steps = np.diff(np.unique(start))
    if (stop == start).all() and table.column("train") is None:
        if re.fullmatch(_PERIOD, squash(table.header[time])) and not (start % 300).any():
            length = steps.min() if len(steps) else HOUR
            table.notes.append(f"{table.name}: read each time as the start of a period of {length / 60:g} minutes.")
            return start + length
        if len(steps) > 1 and np.ptp(steps) == 0:
            table.notes.append(f"{table.name}: read each row as a train. For counts by period, head the times period.")
    for short in (1, 60):
        if (stop > start).all() and ((stop - start + short) % 300 == 0).all():
            table.notes.append(f"{table.name}: took each period to include the time at which it ends.")
            return stop + short
    return stop


def _date_column(table: Table, time: int) -> int | None:
    """The column of dates, whatever its header. Days that cannot be told apart must not pile up into one."""
    if (found := table.column("date", values.looks_like_dates)) is not None:
        return found
    varied = [n for n in table.rows if n != time and table.rows[n].nunique() > 1]
    written = [
        n for n in varied if values.looks_like_dates(table.rows[n].head(500).str.replace(r"^\d+$", "", regex=True))
    ]
    if len(written) == 1:
        table.notes.append(f"{table.name}: dates from {table.header[written[0]]!r}.")
        return written[0]
    if written:
        raise InputError(
            f"{table.name}: {some(table.header[n] for n in written)} all hold dates. Set columns.date to one."
        )
    named = table.column("date")
    if named is not None and named in varied and table.rows[named].str.len().max() < 20:
        raise InputError(
            f"{table.name}: {table.header[named]!r} holds several days ({some(table.rows[named].unique(), 3)}), but "
            "not as dates. Write them like 2024-03-01, or pick one with where."
        )
    if named is not None and named in varied:
        table.notes.append(
            f"{table.name}: {table.header[named]!r} is not one date a row, so all rows count as one day."
        )
    return None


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


def on_date(rows: pd.DataFrame, table: Table, date: dt.date | None) -> pd.DataFrame:
    """The rows of one date, if one is asked for. A table without dates is taken to be of that date."""
    if date is None or rows.date.iloc[0] == "":
        return rows if date is None else rows.assign(date=date.isoformat())
    keep = rows.date == date.isoformat()
    if not keep.any():
        raise InputError(f"{table.name}: no row is dated {date}. Set date to one of {some(rows.date.unique())}.")
    if not keep.all():
        table.notes.append(f"{table.name}: skipped {count((~keep).sum(), 'row')} of other dates than {date}.")
    return rows[keep]
