"""A train that starts at the hub has no arrival, and one that ends there no departure. Tables still give a time."""

from dataclasses import replace

import numpy as np
import pandas as pd

from urtlib.core.clock import DAY, HOUR
from urtlib.core.errors import InputError
from urtlib.core.words import some
from urtlib.readers.columns import Column, columns_headed, time_columns
from urtlib.readers.headers import ROLES
from urtlib.readers.table import Table
from urtlib.readers.values import parse_times

_SEQUENCE = r"(?:stop|station|call)(?:seq|sequence|order|num|index)|seq|sequence|islno|站序"


def without_placeholder_times(rows: pd.DataFrame, table: Table, role: str) -> pd.DataFrame:
    """Skip the rows whose time only fills the cell: 00:00, or the departure of a train that starts here."""
    time = time_columns(table, role).start
    if (rows.end_s > rows.time_s).any():
        return rows
    places = _places_in_run(table) if role == "arrival" else pd.Series(np.nan, rows.index)
    has_people = rows.passengers > 0 if "passengers" in rows else pd.Series(False, rows.index)
    if not time.is_filtered:
        table.skip(_false_midnights(rows, time, role, places, has_people), f"where 00:00 stands for no {role}")
    starts_here = ((places == 1) & ~has_people)[table.rows.index]
    table.skip(table.rows.index[starts_here], "at the first stop of a train's run")
    if table.rows.empty:
        raise InputError(f"{table.notes[-1]} No {role} is left. Check columns.time, and any where.")
    return rows if len(rows) == len(table.rows) else rows.loc[table.rows.index]


def _false_midnights(rows: pd.DataFrame, time: Column, role: str, places: pd.Series, has_people: pd.Series) -> pd.Index:
    """The rows where 00:00 stands for a blank."""
    table = time.table
    at_midnight = rows.index[rows.time_s % DAY == 0]
    at_midnight = at_midnight[~time.cells[at_midnight].str.match(r"\W*24")]  # nobody writes 24:00 for a blank
    if at_midnight.empty:
        return at_midnight

    few = replace(table, rows=table.rows.loc[at_midnight], notes=[])
    stay_s = _stays_s(few, time, role)
    place, is_loaded = places[at_midnight].to_numpy(), has_people[at_midnight].to_numpy()
    is_suspect = np.where(np.isnan(place), stay_s > HOUR, place == 1)
    is_real = np.where(np.isnan(place), stay_s <= HOUR, place > 1)
    is_stand_in = is_suspect & ~is_loaded
    in_doubt = ~is_real & ~is_stand_in
    if in_doubt.any():
        doubtful = at_midnight[in_doubt]
        written = time.cells[doubtful[0]]
        to_skip = f'To skip such rows, set exclude = {{ "{time.header}" = "{written}" }}'
        most_at_another_time = rows.time_s.drop(at_midnight).value_counts().max()
        is_a_crowd = len(doubtful) > max(1, most_at_another_time, rows.date.nunique())
        if is_a_crowd or (in_doubt & is_suspect).any():
            doubt = f"{written!r} in column {time.header!r} could be midnight, or stand for no {role}"
            raise table.error(doubtful[0], f"{doubt}. {to_skip}; to keep them, write 24:00")
        if not is_loaded[in_doubt].all():
            table.note(f"took 00:00 for midnight, and not for a blank (row {some(doubtful, 3)}). {to_skip}.")
    return at_midnight[is_stand_in]


def _stays_s(few: Table, time: Column, role: str) -> np.ndarray:
    """How long these trains would stand at the hub, if their time were midnight; NaN where the table does not say."""
    other_role = "departure" if role == "arrival" else "arrival"
    others = [column for column in columns_headed(few, ROLES[other_role]) if not column.is_headed(ROLES[role])]
    others = [column for column in others if column.position != time.position]
    stay_s = np.full(len(few.rows), np.nan)
    if len(others) == 1:
        known = ~others[0].blank.to_numpy()
        try:
            other_s = parse_times(Column(replace(few, rows=few.rows[known]), others[0].position)).start_s
        except InputError:
            return stay_s  # a column that is not needed stops nothing
        stay_s[known] = (other_s if role == "arrival" else -other_s) % DAY
    return stay_s


def _places_in_run(table: Table) -> pd.Series:
    """Which stop of each train's run this is, from 1; NaN where the table does not say."""
    for column in columns_headed(table, _SEQUENCE):
        places = pd.to_numeric(column.cells, errors="coerce")
        counts_up = (places.diff() == 1).mean() > 0.5 or (places.is_unique and places.is_monotonic_increasing)
        numbers_the_rows = column.is_headed("seq|sequence") and counts_up
        if not numbers_the_rows and not column.is_filtered:
            return places + 1 if (places == 0).any() else places
    return pd.Series(np.nan, table.rows.index)
