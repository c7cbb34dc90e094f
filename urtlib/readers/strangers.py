"""Rows that are no call at the hub: other stations, cancelled trains, stand-in times and repeats.

Where the table shows which rows those are, they are skipped with a note. Where it does not, the user is asked.
"""

import re
from dataclasses import replace

import numpy as np
import pandas as pd

from urtlib.core.clock import DAY, HOUR
from urtlib.core.errors import InputError
from urtlib.core.words import count, some
from urtlib.readers import columns, values
from urtlib.readers.columns import Column
from urtlib.readers.headers import ROLES
from urtlib.readers.notation import looks_like_times
from urtlib.readers.table import Table

_STATION = (
    r"(?:arrival|arr|current|event|gtfs)?(?:station|stop|location|stn|loc|tiploc|crs|stanox|eva|bahnhof|haltestelle"
    r"|gare|estaci[oó]n|esta[cç][aã]o|stazione|asema)(?:name|id|(?:short|uic)?code|no|nr|number)?"
    r"|(?:到达|停靠)?(?:车站|車站|站点|站|駅)(?:名|名称|名稱|代码|编号)?|역명"
)
_DESTINATION = r"to|dest|destination(?:station)?(?:name|id|code)?|tostation|终点站?|终到站"
_SEQUENCE = r"(?:stop|station|call)(?:seq|sequence|order|num|index)|seq|sequence|islno|站序"
_STATUS = r"(?:train|trip|service|arrival|running)?(?:status|state)|schedulerelationship|(?:运行|列车)?状态"
_EVENTS = {"arrival": {"arrival", "arr", "到达"}, "departure": {"departure", "dep", "出发"}}

_CANCEL = r"cancel|cancl|ausfall|ausgefallen|annul|supprim|peruttu|停运|停開|取消|運休"
_CANCELLED = re.compile(  # a whole cell, perhaps with a reason after it
    r"(?i)(?:train |service |fully )?(?:cancell?ed|cancell?ation|cancell?ad[oa]|cancellato|canc|cancel|did not run"
    r"|not run|ausfall|ausgefallen|fällt aus|annulée?|supprimée?|soppresso|peruttu|已?停运|已?取消|運休)"
    r"(?:\s*[-–:;,.(（].*| due to .*)?"
)
_MENTIONS_IT = re.compile(r"(?i)(?<!not )\bcancell?ed\b")  # as in "cancelled after Derby"
_DOUBTFUL = re.compile(rf"(?i)c|x|can|cx|.*(?:{_CANCEL}|divert|skip).*")  # a status that may mean either
_RAN = re.compile(
    r"(?i)ran|ok|on.?time|late|early|delayed|arrived|departed|scheduled|estimated|正点|晚点"
    r"|not reported|not cancell?ed"
)
_YES = {"true", "t", "1", "1.0", "yes", "y", "x", "ja", "wahr", "oui", "是"}
_NO = {"false", "f", "0", "0.0", "no", "n", "nein", "falsch", "non", "否"}


def skip_by_labels(table: Table, role: str) -> None:
    """Skip what a row's words mark as no arrival (or departure) here. This comes before any value is read."""
    _check_one_station(table, role)
    _skip_other_events(table, role)
    _skip_flagged(table, role)
    _skip_called_cancelled(table)
    _check_statuses(table)
    if table.rows.empty and table.notes:
        raise InputError(f"{table.notes[-1]} No {role} is left. Check that column, and any where or exclude.")


def _headed(table: Table, pattern: str) -> list[Column]:
    return [column for column in columns.every(table) if column.is_headed(pattern)]


def _labels(column: Column) -> list[str]:
    """A column's distinct values, without blanks."""
    return list(column.cells[~column.blank].unique())


def _pick_one(column: Column, what: str) -> InputError:
    labels = _labels(column)
    return InputError(
        f"{column.table.name}: the column {column.header!r} {what} ({some(labels)}). Set where to the value meant, "
        f'or to a list of them, like where = {{ "{column.header}" = "{labels[0]}" }}.'
    )


def _check_one_station(table: Table, role: str) -> None:
    stations = [column for column in _headed(table, _STATION) if not looks_like_times(column.sample)]
    stations = [column for column in stations if _labels(column)]
    if any(column.is_filtered for column in stations):
        return
    varied = [column for column in stations if len({label.casefold() for label in _labels(column)}) > 1]
    if len(varied) < len(stations):  # beside the name of one station, ids that vary are its platforms'
        varied = [column for column in varied if not column.is_headed(".*(?:id|code|no|nr|number)")]
    if varied:
        raise _pick_one(varied[0], "names several stations, and only one is the hub")
    if stations:
        return
    for column in _headed(table, _DESTINATION):
        varies = not looks_like_times(column.sample) and len(_labels(column)) > 1
        if role == "arrival" and varies and not column.is_filtered:
            table.note(
                f"took every time as an arrival at the hub, although {column.header!r} varies. "
                "If the times are of the arrival there, set where to the hub."
            )


def _skip_other_events(table: Table, role: str) -> None:
    """A log may have a row for each arrival and one for each departure, and a column that says which."""
    either = _EVENTS["arrival"] | _EVENTS["departure"]
    for column in columns.every(table):
        if not column.is_filtered and set(column.sample.str.casefold()) <= either:
            other = column.cells.str.casefold().isin(either - _EVENTS[role])
            table.skip(table.rows.index[other], f"that {column.header!r} marks as no {role}")


def _skip_flagged(table: Table, role: str) -> None:
    """Columns like is_cancelled. One about the other half of the call, or other parts of the run, is not ours."""
    other_half = "depart" if role == "arrival" else "arriv"
    not_ours = rf".*(?:{other_half}|partly|partial).*"
    about_it = [column for column in _headed(table, rf".*(?:{_CANCEL}).*") if not column.is_headed(not_ours)]
    flags = [column for column in about_it if {label.casefold() for label in _labels(column)} <= _YES | _NO]
    if any(column.is_filtered for column in about_it if column not in flags):
        about_it = flags
    for column in flags + _headed(table, "ran|operated"):
        table.check_sound(column.position)
        says_it_ran = column.is_headed("ran|operated|(?:is)?(?:not|non|un).*")
        if not column.is_kept_by_where:
            cancelled = column.cells.str.casefold().isin(_NO if says_it_ran else _YES)
            table.skip(table.rows.index[cancelled], f"cancelled, by the column {column.header!r}")
    if not flags:
        for column in about_it:
            unclear = [label for label in _labels(column) if not _CANCELLED.fullmatch(label)]
            if unclear:
                raise _which_ran(column, unclear)


def _skip_called_cancelled(table: Table) -> None:
    """The word may stand in a column of its own, among remarks, or in place of a time or a platform."""
    for column in columns.every(table):
        texts = [text for text in column.cells.unique() if not text[:1].isdigit()]
        words = list(filter(_CANCELLED.fullmatch, texts))
        if words and not column.is_kept_by_where:
            table.skip(table.rows.index[column.cells.isin(words)], f"cancelled, by the column {column.header!r}")
        mentions = [text for text in texts if _MENTIONS_IT.search(text) and text not in words]
        is_a_footnote = (table.rows[column.cells.isin(mentions)] != "").sum(axis=1) == 1
        if not is_a_footnote.all() and not column.is_filtered:
            raise _which_ran(column, mentions)


def _check_statuses(table: Table) -> None:
    for column in _headed(table, _STATUS):
        if column.is_filtered:
            continue
        table.check_sound(column.position)
        unknown = [label for label in _labels(column) if not _RAN.fullmatch(label)]
        if doubtful := list(filter(_DOUBTFUL.fullmatch, unknown)):
            raise _which_ran(column, doubtful)
        if unknown:
            table.note(f"counted trains whose {column.header!r} is {some(unknown)}. If some did not run, set exclude.")


def _which_ran(column: Column, labels: list[str]) -> InputError:
    return column.table.error(
        column.cells.eq(labels[0]).idxmax(),
        f"the column {column.header!r} says {some(map(repr, labels), 3)}, which may mean cancelled. List the values "
        f'of trains that did not call, like exclude = {{ "{column.header}" = ["{labels[0]}"] }}, or [] if all did',
    )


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
    others = [column for column in _headed(few, ROLES[other_role]) if not column.is_headed(ROLES[role])]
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
    for column in _headed(table, _SEQUENCE):
        return pd.to_numeric(column.cells, errors="coerce").to_numpy(float)
    return np.full(len(table.rows), np.nan)


def each_train_once(rows: pd.DataFrame, table: Table) -> pd.DataFrame:
    """A named train at one time on one date is one train, however many rows it has."""
    calls = rows[["date", "train", "time_s"]].assign(direction="")
    for column in _headed(table, ROLES["direction"]):
        calls["direction"] = column.cells
    is_unnamed = calls.train.isin(["", "-", "--", "?"])
    named = calls[~is_unnamed]
    _note_unnamed_repeats(calls[is_unnamed], table)
    if not named.duplicated(["date", "train"]).any():
        return rows

    repeated = named.duplicated(keep=False)
    if repeated.any():
        again = named[repeated]
        if "passengers" in rows:
            again = _counted_first(again, rows.passengers, table)
        surplus = again.index[again.duplicated()].sort_values()
        table.skip(surplus, "repeating the train and time of another")
        rows, named = rows.drop(surplus), named.drop(surplus)
    _check_one_call_each(named, table)
    return rows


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
        differing = [column.header for column in columns.every(table) if column.cells[row] != column.cells[first]]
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
        for column in columns.every(table):
            if not column.is_filtered and _tells_apart(column, recurring):
                raise _pick_one(column, "has each train several times a day, once for each of its values")
    table.note(
        f"{count(recurring.train.nunique(), 'train')} at several times of one day ({some(recurring.train.unique(), 3)}"
        "), all counted. If some rows are of other stations or earlier forecasts, set where."
    )


def _tells_apart(column: Column, recurring: pd.DataFrame) -> bool:
    """Whether a column of names that trains share has another name in each of a train's rows."""
    labels = column.cells[recurring.index]
    is_words = labels.head(100).str.match(r"[^\W\d]").all()
    is_a_way = column.is_headed(ROLES["direction"] + "|origin|from")  # a line's trains come both ways
    if not is_words or is_a_way or labels.is_unique:
        return False
    return not recurring.assign(label=labels).duplicated(["date", "train", "label"]).any()
