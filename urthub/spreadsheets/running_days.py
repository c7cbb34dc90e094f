"""Where a timetable says on which days each train runs, keep the trains of one day."""

import datetime as dt
import re
from typing import NamedTuple

import numpy as np
import pandas as pd

from urthub.model import InputError, count, some
from urthub.spreadsheets.cell_patterns import ISO_DATE, mostly
from urthub.spreadsheets.column import Column, all_columns
from urthub.spreadsheets.header_words import has_role
from urthub.spreadsheets.parse_weekdays import EVERY_DAY, Days, are_british_codes, weekdays_in
from urthub.spreadsheets.table import Table

_DAY_NAMES = ("Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday", "Sunday")
_SATURDAY = 5
_MOST_LABELS = 200  # a column with more different values is not one of running days
# What shows that a text is about days, whatever its header. F, 12 and "all" may be anything.
_ONLY_DAYS = r"^(?!(?i:all)$).*[^\W\d]{3}|[^\W\d]-[^\W\d]|[星周每]|12345|1111|[MTWFSu]X"


class RunningDays(NamedTuple):
    """The `columns` that give them, and the `days` of each row. A row whose text was not understood has None."""

    columns: list[Column]
    days: pd.Series


class OneDay(NamedTuple):
    """The `rows` of one day, and its `weekday` if that is known. Monday is 0."""

    rows: pd.DataFrame
    weekday: int | None


def find_running_days(table: Table) -> RunningDays | None:
    """The running days, from text or from a column of flags for each day. A train runs if all its cells say so."""
    found = list(filter(None, [_from_flags(table), *map(_from_text, all_columns(table))]))
    if not found:
        return None
    columns = [column for each in found for column in each.columns]
    table.used.update(column.position for column in columns)
    by_row = zip(*(each.days for each in found), strict=True)
    days = [None if None in all_given else frozenset.intersection(*all_given) for all_given in by_row]
    return RunningDays(columns, pd.Series(days, table.rows.index, dtype=object))


def _from_text(column: Column) -> RunningDays | None:
    if column.is_filtered or column.sample.nunique() > _MOST_LABELS or not (labels := column.labels):
        return None
    if pd.Series(labels).str.contains(ISO_DATE).mean() >= 0.5:  # the module `running_dates` reads those
        return None
    is_british = are_british_codes(labels)
    are_masks = "1111100" in labels or "1111111" in labels  # then a spreadsheet may have made 0000011 into 11
    in_full = {text: text.zfill(7) if are_masks and text.isdigit() else text for text in labels}
    meanings = {text: weekdays_in(in_full[text], is_british) for text in labels}
    understood = [text for text, days in meanings.items() if days]
    if not mostly(column.cells[~column.blank].isin(understood)):
        return None
    are_short_numbers = all(re.fullmatch(r"\d\d?", text) for text in understood)  # as days of the month are
    by_its_header = column.mentions("days") and not are_short_numbers
    by_its_values = column.cells.nunique() > 1 and any(re.search(_ONLY_DAYS, text) for text in understood)
    are_other_numbers = has_role(column.header, "train", "passengers") and any(map(str.isdigit, understood))
    if not (by_its_header or by_its_values) or are_other_numbers or column.mentions("origin", "destination"):
        return None
    days_of = {text: _under_its_header(column, text, meanings[text] or EVERY_DAY) for text in understood}
    days_of |= dict.fromkeys(column.cells[column.blank].unique(), EVERY_DAY)
    return RunningDays([column], column.cells.map(days_of.get))


def _under_its_header(column: Column, text: str, days: Days) -> Days:
    """A header may say that the week begins on Sunday, or that these are the days on which a train does not run."""
    if "SMTWTFS" in column.header.replace(" ", "") and re.fullmatch("[01YN]+", text):
        days = frozenset((day - 1) % 7 for day in days)
    return EVERY_DAY - days if column.mentions("negating") else days


def _from_flags(table: Table) -> RunningDays | None:
    flags = [column for column in all_columns(table) if not column.is_filtered and _holds_marks(column)]
    named = {column: weekdays_in(column.header) for column in flags if re.match(r"[^\W\d].", column.header)}
    days_of = {column: days for column, days in named.items() if days}
    week = [column for column in flags if 0 < len(column.header) <= 3]
    if len(week) == 7 and len(days_of) < 7:  # a week in any language, by its initials or its numbers
        first_day = 6 if week[0].header[0].upper() in "SDZ日" else 0  # Sunday, domingo or zondag
        days_of = {column: frozenset({(first_day + n) % 7}) for n, column in enumerate(week)}
    if len(days_of) < 2:
        return None
    runs = np.column_stack([~column.blank & ~column.says("no") for column in days_of])
    days = [frozenset().union(*(days for days, on in zip(days_of.values(), row, strict=True) if on)) for row in runs]
    return RunningDays(list(days_of), pd.Series(days, table.rows.index))


def _holds_marks(column: Column) -> bool:
    """Whether a column holds flags, or signs like ✓."""
    return column.sample.nunique() <= 3 and (column.is_a_flag or not column.sample.str.contains(r"\w").any())


def on_one_day(
    rows: pd.DataFrame, running: RunningDays | None, date: dt.date | None, weekday: int | None = None
) -> OneDay:
    """The rows of the trains that run on a date; or else on a weekday; or else on the busiest from Monday to Friday."""
    dates = rows.date.unique()
    own_weekday = dt.date.fromisoformat(dates[0]).weekday() if len(dates) == 1 and dates[0] else None
    if not running or len(dates) > 1:
        return OneDay(rows, date.weekday() if date else own_weekday)
    table = running.columns[0].table
    days = running.days[rows.index]
    runs = _runs_by_weekday(days, rows.days_later)
    only_name_the_date = all(each is None or len(each) == 1 for each in days.unique())
    if own_weekday is not None and (only_name_the_date or runs[own_weekday].all()):
        return OneDay(rows, own_weekday)

    if date:
        weekday, why = date.weekday(), f"since {date} is one"
    elif weekday is not None:
        why = "as for the arrivals"
    else:
        weekday, why = _busiest(runs, rows)
    headers = some((repr(column.header) for column in running.columns), 3)
    day_name = _DAY_NAMES[weekday]
    if not runs[weekday].any():
        raise InputError(f"{table.name}: by {headers}, no train runs on a {day_name}. Set date to a day with trains.")
    if len(unclear := rows.index[days.isna()]):
        column = running.columns[0]
        table.warn(
            f"counted {count(len(unclear), 'train')} whose running days in {headers} were not understood, like "
            f"{column.cells[unclear[0]]!r} (row {some(unclear, 3)}). Write the days like Mon-Fri."
        )
    if not runs.all(axis=None):
        table.note(f"by the running days in {headers}, took the trains of a {day_name}, {why}.")
        table.skip(rows.index[~runs[weekday]], "of other days")
    return OneDay(rows[runs[weekday]], weekday)


def _runs_by_weekday(days: pd.Series, days_later: pd.Series) -> pd.DataFrame:
    """Whether each row's train comes on each weekday. A night train's running days are those on which it sets out."""
    pairs = zip(days, days_later.astype(int), strict=True)
    runs = [[each is None or (day - later) % 7 in each for day in range(7)] for each, later in pairs]
    return pd.DataFrame(runs, days.index)


def _busiest(runs: pd.DataFrame, rows: pd.DataFrame) -> tuple[int, str]:
    """The weekday with the most passengers or, without counts, the most trains; and the reason in words."""
    people = rows.get("passengers", pd.Series(np.nan, rows.index))
    load = runs.mul(people.fillna(people.mean()).fillna(1), axis=0).sum()
    remedy = "For another day, set date"
    if not runs.iloc[:, :_SATURDAY].any(axis=None):
        return int(load.idxmax()), f"the busiest day. {remedy}"
    weekday = int(load[:_SATURDAY].idxmax())
    busier = f", though {_DAY_NAMES[load.idxmax()]} is busier" if load.max() > load[weekday] else ""
    return weekday, f"the busiest weekday from Monday to Friday{busier}. {remedy}"
