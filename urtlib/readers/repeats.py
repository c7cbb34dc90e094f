"""Several rows of one train: repeats, which count once, and calls at other stations or on other days."""

import pandas as pd

from urtlib.core.words import count, some
from urtlib.readers.columns import Column, all_columns, columns_headed
from urtlib.readers.headers import DESTINATION, ORIGIN, ROLES
from urtlib.readers.table import Table

_RUN = r".*(?:ride|journey|run)(?:id|no|number)|(?:train)?uid|rid|headcode"


def each_train_once(rows: pd.DataFrame, table: Table) -> pd.DataFrame:
    """A named train at one time on one date is one train, however many rows it has."""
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
        if "passengers" in rows:
            again = _counted_first(again, rows.passengers, table)
        surplus = again.index[again.duplicated()].sort_values()
        table.skip(surplus, "repeating the train and time of another")
        rows, named = rows.drop(surplus), named.drop(surplus)
    _check_one_call_each(named, table)
    return rows


def _particulars(again: pd.DataFrame, named: pd.DataFrame, table: Table) -> pd.Series:
    """What else tells trains apart, where the name is not a train's own: "Intercity", or an S1 that runs all day."""
    times_a_day = named.groupby(["date", "train"]).time_s.transform("nunique")
    is_shared = (times_a_day[again.index] > 1) | ~again.train.str.contains(r"\d")
    particulars = pd.Series("", again.index)
    for column in columns_headed(table, "|".join([ROLES["train"], _RUN, ORIGIN, DESTINATION])):
        particulars += "\n" + column.cells[again.index]
    return particulars.where(is_shared, "")


def _note_unnamed_repeats(unnamed: pd.DataFrame, table: Table) -> None:
    at_one_time = unnamed.index[unnamed.duplicated(keep=False)]
    twins = at_one_time[table.rows.loc[at_one_time].duplicated()]
    if len(twins) and len(table.header) > 1:
        table.note(
            f"{count(len(twins), 'row')} the same as another but with no train's name, all counted "
            f"(row {some(twins, 3)}). Name the trains, and each counts once."
        )


def _counted_first(again: pd.DataFrame, passengers: pd.Series, table: Table) -> pd.DataFrame:
    """A train's rows, those with a count first. Counts that differ could be parts to add up, or corrections."""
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
    """A train that calls several times a day gives away a list of stations or of kinds of day, under any header."""
    recurring = named[named.duplicated(["date", "train"], keep=False)]
    if recurring.empty:
        return
    if 2 * len(recurring) > len(named) and recurring.train.nunique() > 1:
        for column in all_columns(table):
            if not column.is_filtered and _tells_apart(column, recurring):
                raise column.pick_one("has each train several times a day, once for each of its values")
    table.note(
        f"{count(recurring.train.nunique(), 'train')} at several times of one day ({some(recurring.train.unique(), 3)}"
        "), all counted. If some rows are of other stations or earlier forecasts, set where."
    )


def _tells_apart(column: Column, recurring: pd.DataFrame) -> bool:
    """Whether a column of names that trains share has another name in each of a train's rows."""
    labels = column.cells[recurring.index]
    is_words = labels.head(100).str.match(r"[^\W\d]").all()
    is_a_way = column.is_headed(f"{ROLES['direction']}|{ORIGIN}")  # a line's trains come both ways
    if not is_words or is_a_way or labels.is_unique:
        return False
    return not recurring.assign(label=labels).duplicated(["date", "train", "label"]).any()
