"""A train that starts at the hub has no arrival, and one that ends there no departure. Tables still give a time."""

from dataclasses import replace

import numpy as np
import pandas as pd

from urtlib.core.clock import DAY, HOUR
from urtlib.core.errors import InputError
from urtlib.readers import columns, values
from urtlib.readers.columns import Column
from urtlib.readers.headers import ROLES
from urtlib.readers.table import Table

_SEQUENCE = r"(?:stop|station|call)(?:seq|sequence|order|num|index)|seq|sequence|islno|站序"


def without_stand_ins(rows: pd.DataFrame, table: Table, role: str) -> pd.DataFrame:
    """A train that starts here has no arrival, and one that ends here no departure. Some tables write 00:00 for it."""
    time = columns.times(table, role).start
    if time.is_filtered or (rows.end_s > rows.time_s).any():
        return rows
    at_midnight = rows.index[rows.time_s % DAY == 0]
    at_midnight = at_midnight[~time.cells[at_midnight].str.match(r"\W*24")]  # nobody writes 24:00 for a blank
    if at_midnight.empty:
        return rows

    few = replace(table, rows=table.rows.loc[at_midnight], notes=[])
    stay_s = _stays_s(few, time, role)
    place = _places_in_run(few) if role == "arrival" else np.full(len(at_midnight), np.nan)
    people = rows.passengers[at_midnight].to_numpy() if "passengers" in rows else np.zeros(len(at_midnight))
    is_suspect = np.where(np.isnan(place), stay_s > HOUR, place <= 1)
    is_real = np.where(np.isnan(place), stay_s <= HOUR, place > 1)
    is_stand_in = is_suspect & ~(people > 0)
    in_doubt = ~is_real & ~is_stand_in
    most_at_another_time = rows.time_s.drop(at_midnight).value_counts().max()
    is_a_crowd = in_doubt.sum() > max(1, most_at_another_time, rows.date.nunique())
    if is_a_crowd or (in_doubt & is_suspect).any():
        written = time.cells[at_midnight[in_doubt][0]]
        raise table.error(
            at_midnight[in_doubt][0],
            f"{written!r} in column {time.header!r} could be midnight, or stand for no {role}. To skip such rows, "
            f'set exclude = {{ "{time.header}" = "{written}" }}; to keep them, write 24:00',
        )
    table.skip(at_midnight[is_stand_in], f"where 00:00 stands for no {role}")
    if table.rows.empty:
        raise InputError(f"{table.name}: every {role} is 00:00, which stands for none. Check columns.time.")
    return rows.drop(at_midnight[is_stand_in])


def _stays_s(few: Table, time: Column, role: str) -> np.ndarray:
    """How long these trains would stand at the hub, if their time were midnight; NaN where the table does not say."""
    other_role = "departure" if role == "arrival" else "arrival"
    others = [column for column in columns.headed(few, ROLES[other_role]) if not column.is_headed(ROLES[role])]
    others = [column for column in others if column.position != time.position]
    stay_s = np.full(len(few.rows), np.nan)
    if len(others) == 1:
        known = ~others[0].blank.to_numpy()
        try:
            other_s = values.times(Column(replace(few, rows=few.rows[known]), others[0].position)).start_s
        except InputError:
            return stay_s  # a column that is not needed stops nothing
        stay_s[known] = (other_s if role == "arrival" else -other_s) % DAY
    return stay_s


def _places_in_run(table: Table) -> np.ndarray:
    """Which stop of each train's run this is; NaN where the table does not say."""
    for column in columns.headed(table, _SEQUENCE):
        return pd.to_numeric(column.cells, errors="coerce").to_numpy(float)
    return np.full(len(table.rows), np.nan)
