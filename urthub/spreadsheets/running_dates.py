"""Where a timetable says on which dates each train runs, keep the trains of one date."""

import datetime as dt

import pandas as pd

from urthub.model import InputError
from urthub.spreadsheets import ROLES
from urthub.spreadsheets.cell_patterns import DATE, DOTTED_SECONDS, ISO_DATE, mostly
from urthub.spreadsheets.column import all_columns
from urthub.spreadsheets.find_columns import columns_headed
from urthub.spreadsheets.parse_numbers_dates import parse_dates
from urthub.spreadsheets.table import Table

_LONGEST_RUN_DAYS = 3  # two dates that are further apart are not the ends of one journey


def skip_other_dates(table: Table, date: dt.date | None) -> None:
    """Skip the trains whose dates omit a date. A cell may list them all, or two columns may give the first and last."""
    _skip_outside_validity(table, date)
    for column in columns_headed(table, ROLES["date"]) if date else ():
        dates_listed = column.cells.str.count(ISO_DATE)
        if (dates_listed > 2).any() and not column.is_filtered:  # a column of pairs gives the ends of ranges
            column.use()
            is_absent = (dates_listed > 0) & ~column.cells.str.contains(str(date))
            column.skip(is_absent, f"whose {column.header!r} does not list {date}")


def _skip_outside_validity(table: Table, date: dt.date | None) -> None:
    dated = [column for column in all_columns(table) if mostly(column.sample.str.fullmatch(DATE))]
    if len(dated) != 2 or table.options.columns.date or any(column.blank.any() for column in dated):
        return
    are_headed_so = dated[0].mentions("origin") or dated[1].mentions("an_end", "destination")  # like "from" and "to"
    if not are_headed_so or dated[0].sample.str.fullmatch(DOTTED_SECONDS).any():
        return
    first, last = (pd.Series(parse_dates(column), table.rows.index) for column in dated)
    if (first > last).any() or not mostly(last - first > _LONGEST_RUN_DAYS):
        table.used.difference_update(column.position for column in dated)
        return
    headers = " and ".join(repr(column.header) for column in dated)
    if date:
        is_valid = (first <= date.toordinal()) & (date.toordinal() <= last)
        if not is_valid.any():
            raise InputError(f"{table.name}: by {headers}, no train runs on {date}. Set date to one within those.")
        table.skip(table.rows.index[~is_valid], f"not valid on {date}, by {headers}")
    elif first.max() > last.min():
        raise InputError(f"{table.name}: by {headers}, the trains do not all run on one date. Set date to pick one.")
