"""Look at the columns that were not used, since such a column can change what the whole table means.

A column of kinds may hold freight trains. A column of places or of days may pool several stations or timetables. A
column of times may hold further trains. Naming a column in `where` or `exclude` uses it, and so settles each doubt.
"""

import re
from dataclasses import replace

import numpy as np
import pandas as pd

from urthub.model import DAY, HOUR, InputError, count, some
from urthub.spreadsheets import CELLS, ROLES
from urthub.spreadsheets.cell_patterns import ISO_DATE, mostly
from urthub.spreadsheets.column import Column, all_columns
from urthub.spreadsheets.find_columns import columns_about, columns_of_times, other_event
from urthub.spreadsheets.header_words import has_role, words_of
from urthub.spreadsheets.missing_keys import Doubt, Question
from urthub.spreadsheets.parse_times import parse_times
from urthub.spreadsheets.parse_weekdays import EVERY_DAY, WORKING_DAYS, weekdays_in
from urthub.spreadsheets.skip_non_arrivals import station_columns
from urthub.spreadsheets.table import Table

_MOST_KINDS = 20


def check_other_columns(table: Table, rows: pd.DataFrame, role: str, is_a_timetable: bool = True) -> None:
    """Ask or warn about each unused column that may change the meaning of the `rows` that were read."""
    chosen_places = [each for each in all_columns(table) if each.is_kept_by_where and each.holds_names]
    chosen_places = [each for each in chosen_places if not each.mentions("days", "beside_the_point")]
    names_its_station = bool(chosen_places or station_columns(table, role))
    table = replace(table, rows=table.rows.loc[rows.index.sort_values()])
    unused = [Column(table, position) for position in table.unused]
    for column in unused:
        _check_kinds_of_train(column, rows)
        about_days = _labels_about_days(column)
        if _holds_days(column, about_days):
            if rows.date.nunique() == 1:
                _doubt_the_one_day(column, about_days)
        elif not names_its_station and column.holds_names:
            _check_places(column, rows, role)
        elif _begins_the_day_anew(column, rows):
            why = f"the times start again under each value of {column.header!r} ({_values(column)})"
            column.doubt(f"{why}, so the rows may be of several stations or days")
    if is_a_timetable:
        _check_further_times(table, role)


def _values(column: Column) -> str:
    return some(map(repr, column.labels), 3)


def _check_kinds_of_train(column: Column, rows: pd.DataFrame) -> None:
    """Ask about trains that bring nobody, since each would be given the assumed load."""
    if column.sample.nunique() > _MOST_KINDS:
        return
    people = rows.get("passengers", pd.Series(np.nan, rows.index))[column.cells.index]
    kinds = list(filter(CELLS["no_passengers"].fullmatch, column.labels))
    is_a_varied_flag = column.is_a_flag and column.cells.nunique() > 1
    if is_a_varied_flag and CELLS["no_passengers"].fullmatch(" ".join(words_of(column.header))):
        kinds = list(column.cells[column.says("yes")].unique())
    elif is_a_varied_flag and column.mentions("carrying_people"):
        kinds = list(column.cells[column.says("no")].unique())
    of_those_kinds = column.cells.isin(kinds)
    if people[of_those_kinds].isna().any():
        raise Question(
            f"{column.table.name}, row {of_those_kinds.idxmax()}: {column.header!r} says {some(map(repr, kinds))}, "
            "so such trains may bring no passengers. Set exclude to those values, or to [] if all trains count.",
            f"exclude.{column.name}",
            kinds,
            is_sure=True,
        )
    if kinds:
        column.doubt(f"counted {count(of_those_kinds.sum(), 'train')} whose {column.header!r} is {some(kinds)}", kinds)
    elif people.notna().any() and (uncounted := _kinds_without_counts(column, people)):
        which = some(map(repr, uncounted))
        column.doubt(f"no train whose {column.header!r} is {which} has a count, so such trains may be empty", uncounted)


def _kinds_without_counts(column: Column, people: pd.Series) -> list[str]:
    """The labels, in any language, that mark exactly the trains without a count."""
    labels = column.cells[people.isna()]
    is_clear_cut = not column.cells[people.notna()].isin(labels).any()
    are_kinds = len(labels) >= 2 * labels.nunique() and not column.mentions("origin", "a_platform")
    return list(labels.unique()) if is_clear_cut and are_kinds else []


def _labels_about_days(column: Column) -> list[str]:
    """The labels that name a day in full, or that are nothing but days, like SAT."""
    if column.sample.nunique() > _MOST_KINDS or column.mentions("origin", "destination"):
        return []
    labels = column.labels
    in_words = [label for label in labels if re.search(r"[^\W\d]{3}", label)]
    some_days = [label for label in in_words if weekdays_in(label) and weekdays_in(label) != EVERY_DAY]
    return [label for label in labels if label in some_days or CELLS["mentions_a_day"].search(label)]


def _holds_days(column: Column, about_days: list[str]) -> bool:
    """Whether a column that was not understood as running days still seems to give them."""
    if column.sample.nunique() < 2 or column.sample.str.contains(ISO_DATE).any():  # dates have a note of their own
        return False
    return column.mentions("days") or bool(about_days)


def _doubt_the_one_day(column: Column, about_days: list[str]) -> None:
    """Warn that trains of several days may have been added up, and offer to leave out all but the working days."""
    values = some(map(repr, about_days or column.labels), 3)
    other_days = [label for label in about_days if not WORKING_DAYS.issubset(weekdays_in(label) or ())]
    column.doubt(f"read all rows as one day, although {column.header!r} has {values}", other_days)


def _begins_the_day_anew(column: Column, rows: pd.DataFrame) -> bool:
    """Whether each of a few values heads a run of rows in order of time, as where timetables were pasted together."""
    is_harmless = column.mentions("origin", "destination", "beside_the_point") or column.blank.any()
    if is_harmless or not 1 < column.sample.nunique() <= _MOST_KINDS:
        return False
    first_day = column.cells[rows.date[column.cells.index] == rows.date.iloc[0]]
    is_new = (first_day != first_day.shift()).iloc[1:]
    goes_back = (rows.time_s[first_day.index].diff() < 0).iloc[1:]
    are_runs = is_new.sum() == first_day.nunique() - 1 and not first_day.is_unique
    return bool(are_runs and is_new.any() and is_new.equals(goes_back))


def _check_places(column: Column, rows: pd.DataFrame, role: str) -> None:
    """Names that split the rows may be stations, unless the header or the trains' other times show otherwise."""
    if column.cells.groupby(rows.date).nunique().max() < 2:  # a day's weather splits no day's rows
        return
    far_end, near_end = ("origin", "destination") if role == "arrival" else ("destination", "origin")
    if column.mentions(far_end, other_event(role)):
        return
    if column.mentions(near_end):
        stay_s = _stay_s(column.table, rows, role)
        if mostly(stay_s > DAY / 2):  # the train leaves before it arrives, so each row is a whole journey
            raise column.pick_one(f"says where each journey's {role} is, and only one place is the hub")
        if not mostly(stay_s <= HOUR) and role == "arrival":
            column.doubt(f"took every time as an arrival at the hub, although {column.header!r} varies")
    elif not column.mentions("beside_the_point", "elsewhere_on_the_run") and not column.cells.is_unique:
        column.doubt(f"counted all rows as the hub's, although {column.header!r} may name stations ({_values(column)})")


def _stay_s(table: Table, rows: pd.DataFrame, role: str) -> np.ndarray:
    """From each train's arrival to its departure, by the clock; nothing if the table does not have both."""
    timed = {column.position for column in columns_of_times(table)}
    for column in columns_about(table, other_event(role)):
        if column.position in timed:
            known = column.in_rows(column.cells.str.contains(r"\d"))
            try:
                other_s = parse_times(Column(replace(known.table, notes=[], used=set()), column.position)).start_s
            except InputError:
                continue  # a column that is not needed stops nothing
            later_s = other_s - rows.time_s[known.cells.index].to_numpy()
            return (later_s if role == "arrival" else -later_s) % DAY
    return np.array([])


def _check_further_times(table: Table, role: str) -> None:
    """Warn of times that are neither the other event's, nor the actual ones, nor those at another place on the run."""
    has_named_trains = any(column.is_headed(ROLES["train"]) for column in all_columns(table))
    if table.options.columns.time and has_named_trains:  # each row is a train, and the user chose among its times
        return
    unused = table.unused
    further = [
        column
        for column in columns_of_times(table)
        if column.position in unused
        and mostly(column.sample[column.sample != ""].str.match(r"\W*(?:\S+[ T])?\d\d?[:h]\d\d"))
        and not has_role(column.header, "scheduled", "actual")
        and not column.mentions(other_event(role), "elsewhere_on_the_run", "reported_at", "delay", "a_duration")
    ]
    if further:
        headers = some(repr(column.header) for column in further)
        remedy = "give each train a row of its own"
        if table.options.columns.time:
            remedy = "remove columns.time, and name the station with where"
        why = f"did not read the times in {headers}. If there is a column for each train, {remedy}"
        table.doubts.append(Doubt(f"{table.name}: {why}.", [column.name for column in further], {}))
