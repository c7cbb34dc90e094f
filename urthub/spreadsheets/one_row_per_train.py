"""Keep one row for each train that really calls: drop repeated rows, and times that only fill a cell."""

from dataclasses import replace

import numpy as np
import pandas as pd

from urthub.model import DAY, HOUR, InputError, count, some
from urthub.spreadsheets import HEADERS, ROLES
from urthub.spreadsheets.cell_patterns import mostly
from urthub.spreadsheets.column import Column, all_columns
from urthub.spreadsheets.find_columns import columns_about, columns_headed, time_columns
from urthub.spreadsheets.find_trains import are_close, column_of_trains
from urthub.spreadsheets.parse_times import parse_times
from urthub.spreadsheets.table import Table

_FEW = 0.1  # a share of the rows that a few odd ones do not reach


def without_placeholder_times(rows: pd.DataFrame, table: Table, role: str) -> pd.DataFrame:
    """Skip the rows whose time only fills the cell: 00:00, or the departure of a train that starts here."""
    time, _ = time_columns(table, role)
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

    suspects = replace(table, rows=table.rows.loc[at_midnight], notes=[])
    stay_s = _stays_s(suspects, time, role)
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


def _stays_s(suspects: Table, time: Column, role: str) -> np.ndarray:
    """How long these trains would stand at the hub, if their time were midnight; NaN where the table does not say."""
    other_role = "departure" if role == "arrival" else "arrival"
    others = [column for column in columns_headed(suspects, ROLES[other_role]) if not column.is_headed(ROLES[role])]
    others = [column for column in others if column.position != time.position]
    stay_s = np.full(len(suspects.rows), np.nan)
    if len(others) == 1:
        known = ~others[0].blank
        try:
            other_s = parse_times(others[0].in_rows(known)).start_s
        except InputError:
            return stay_s  # a column that is not needed stops nothing
        stay_s[known] = (other_s if role == "arrival" else -other_s) % DAY
    return stay_s


def _places_in_run(table: Table) -> pd.Series:
    """Which stop of each train's run this is, from 1; NaN where the table does not say."""
    for column in columns_headed(table, HEADERS["sequence"]):
        places = pd.to_numeric(column.cells, errors="coerce")
        counts_up = (places.diff() == 1).mean() > 0.5 or (places.is_unique and places.is_monotonic_increasing)
        numbers_the_rows = column.is_headed("seq|sequence") and counts_up
        if not numbers_the_rows and not column.is_filtered:
            column.use()
            zeros = places.index[places == 0]
            if len(zeros) == 1:
                table.note(f"only row {zeros[0]} shows that {column.header!r} counts from 0. If not, correct that row.")
            return places + 1 if len(zeros) else places
    return pd.Series(np.nan, table.rows.index)


def each_train_once(rows: pd.DataFrame, table: Table) -> pd.DataFrame:
    """A named train at one time on one date is one train, however many rows it has."""
    if train_id := column_of_trains(rows, table):
        table.note(f"took {train_id.header!r} for the train's name.")
        table.taken["train"] = train_id.header
        train_id.use()
        rows = rows.assign(train=train_id.cells)
    calls = rows[["date", "train", "time_s"]].assign(direction="")
    for column in columns_headed(table, ROLES["direction"]):
        calls["direction"] = column.cells
    is_unnamed = calls.train.isin(["", "-", "--", "?"])
    named = calls[~is_unnamed]
    _note_unnamed_repeats(calls[is_unnamed], table)
    if not named.duplicated(["date", "train"]).any():
        return rows

    again = named[named.duplicated(keep=False)]
    if len(again):
        again = again.assign(particulars=_particulars(again, named, table))
        is_polled = "delay_s" in rows and len(again.join(rows.delay_s).drop_duplicates()) > len(again.drop_duplicates())
        if "passengers" in rows and not is_polled:
            again = _counted_first(again, rows.passengers, table)
        surplus = again.index[again.duplicated()].sort_values()
        table.skip(surplus, "of a train's earlier reports" if is_polled else "repeating the train and time of another")
        rows, named = rows.drop(surplus), named.drop(surplus)
    _check_one_call_each(named, table)
    return rows


def _particulars(again: pd.DataFrame, named: pd.DataFrame, table: Table) -> pd.Series:
    """Other cells that tell trains apart where several have one name, like "Intercity" or an S1 that runs all day."""
    times_a_day = named.groupby(["date", "train"]).time_s.transform("nunique")
    is_shared = (times_a_day[again.index] > 1) | ~again.train.str.contains(r"\d")
    particulars = pd.Series("", again.index)
    for column in columns_headed(table, ROLES["train"]) + columns_about(table, "run_id", "origin", "destination"):
        particulars += "\n" + column.cells[again.index]
    return particulars.where(is_shared, "")


def _note_unnamed_repeats(unnamed: pd.DataFrame, table: Table) -> None:
    at_one_time = unnamed.index[unnamed.duplicated(keep=False)].sort_values()
    if len(at_one_time) > max(0.8 * len(table.rows), 10):
        table.warn("nearly every time is repeated, and all rows count. If they are the same trains, set columns.train.")
    twins = at_one_time[table.rows.loc[at_one_time].duplicated()]
    if len(twins) and len(table.header) > 1:
        table.note(
            f"{count(len(twins), 'row')} the same as another but with no train's name, all counted "
            f"(row {some(twins, 3)}). Name the trains, and each counts once."
        )


def _counted_first(again: pd.DataFrame, passengers: pd.Series, table: Table) -> pd.DataFrame:
    """Put a train's rows with a count first. Refuse counts that differ, which could be parts or corrections."""
    counted = again.assign(passengers=passengers).dropna().drop_duplicates()
    clashes = counted.duplicated(list(again.columns))
    if clashes.any():
        row = clashes.idxmax()
        first = again.eq(again.loc[row]).all(axis=1).idxmax()
        differing = [column.header for column in all_columns(table) if column.cells[row] != column.cells[first]]
        raise table.error(
            row,
            f"train {again.train[row]!r} is repeated from row {first} with another count; the rows differ in "
            f"{some(map(repr, differing))}. Keep one row with the whole count, or pick rows with where or exclude",
        )
    return again.loc[passengers[again.index].isna().sort_values(kind="stable").index]


def _check_one_call_each(named: pd.DataFrame, table: Table) -> None:
    """Ask or warn if trains call several times a day, since the table may then pool stations or kinds of day."""
    recurring = named[named.duplicated(["date", "train"], keep=False)]
    if recurring.empty:
        return
    most_recur = 2 * len(recurring) > len(named)
    if most_recur and recurring.train.nunique() > 1:
        for column in all_columns(table):
            if not column.is_filtered and _tells_apart(column, recurring):
                raise column.pick_one("has each train several times a day, once for each of its values")
    seem_pooled = most_recur and are_close(recurring.time_s, [recurring.date, recurring.train], 2)
    tell = table.warn if seem_pooled else table.note
    tell(
        f"{count(recurring.train.nunique(), 'train')} at several times of one day ({some(recurring.train.unique(), 3)}"
        "), all counted. If some rows are of other stations or earlier forecasts, set where."
    )


def _tells_apart(column: Column, recurring: pd.DataFrame) -> bool:
    """Whether a column holds names, like those of stations, that differ in each of one train's rows."""
    labels = column.cells[recurring.index]
    is_words = mostly(labels.head(100).str.match(r"[^\W\d]"))
    is_a_way = column.is_headed(ROLES["direction"]) or column.mentions("origin")  # a line's trains come both ways
    if not is_words or is_a_way or labels.is_unique:
        return False
    repeats = recurring.assign(label=labels).duplicated(["date", "train", "label"])
    return bool(repeats.mean() < _FEW)
