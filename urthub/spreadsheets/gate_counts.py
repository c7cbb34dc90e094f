"""Read the entries at the metro's gates, by date and period. Exits are left out, and turnstiles add up."""

import re
from pathlib import Path

import pandas as pd

from urthub.model import HOUR, InputError, Reading, Source, count, some, span
from urthub.spreadsheets import CELLS, HEADERS, ROLES
from urthub.spreadsheets.cell_patterns import looks_like_counts, mostly
from urthub.spreadsheets.column import Column, all_columns
from urthub.spreadsheets.find_columns import ask_for_column, columns_of_numbers, find_column
from urthub.spreadsheets.find_header import read_table
from urthub.spreadsheets.header_words import is_a_station_header, mentions
from urthub.spreadsheets.service_days import timed_rows
from urthub.spreadsheets.skip_non_arrivals import skip_other_calls
from urthub.spreadsheets.table import Read, Table
from urthub.spreadsheets.timetables import check_overlaps, people_in
from urthub.spreadsheets.totals import skip_totals_of_each_period

_PERIOD = ["date", "time_s", "end_s"]


def read_gate_counts(source: Path | pd.DataFrame, options: Source, day: Reading) -> Read:
    """A table like `Hub.gate_counts`."""
    table = read_table(source, options, "arrival", "start")
    skip_other_calls(table, "arrival")
    _skip_exits(table)
    entries = _entries(table)
    table.skip(table.rows.index[entries.blank], "with no count")
    if table.rows.empty:
        raise InputError(f"{table.name}: there are no counts of entries under the header. Give one a period.")
    rows = timed_rows(table, "arrival", day.day_starts, entries, are_periods=True)[_PERIOD]
    rows["entries"] = people_in(entries)
    table.taken["entries"] = table.taken.pop("passengers")
    table.refuse(rows.end_s == rows.time_s, "gate counts are by period. Write each like 07:00-07:10")
    period = rows.groupby(_PERIOD).ngroup()
    skip_totals_of_each_period(rows.entries, period, _varying_columns(period, entries))
    rows = rows.loc[table.rows.index]
    gates = _turnstile_columns(period[rows.index], entries)
    _check_not_running_totals(rows, entries, gates)
    if gates:
        rows = _added_up(rows, gates)
    rows = rows.sort_values(_PERIOD, kind="stable")
    check_overlaps(rows, table)
    return table.gives(rows.rename(columns={"time_s": "start_s"}).reset_index(drop=True))


def _skip_exits(table: Table) -> None:
    """A table may have a row for entries and one for exits, and a column that says which."""
    for column in all_columns(table):
        exits = list(filter(CELLS["way_out"].fullmatch, column.cells.unique()))
        column.skip(column.cells.isin(exits), f"that {column.header!r} marks as exits")


def _entries(table: Table) -> Column:
    found = find_column(table, "entries", looks_like_counts) or find_column(table, "passengers", looks_like_counts)
    if found and not found.mentions("exits"):
        return found
    cause = "no header names the entries. If they are in several columns, add one with their sum"
    if found:
        cause = f"the column {found.header!r} counts people who leave the metro, and entries are needed"
    others = [column for column in columns_of_numbers(table) if not column.mentions("exits")]
    most_varied_first = sorted(others, key=lambda column: -column.cells.nunique())
    raise ask_for_column(table, "passengers", cause, most_varied_first)


def _varying_columns(period: pd.Series, entries: Column) -> list[Column]:
    """The columns with a few values that differ among the rows of one period."""
    most_rows = period.value_counts().max()
    others = [column for column in all_columns(entries.table) if column.position != entries.position]
    with_few_values = [column for column in others if column.cells.nunique() <= 2 * most_rows]
    unread = [column for column in with_few_values if column.header not in entries.table.taken.values()]
    return [column for column in unread if column.cells.groupby(period).nunique().max() > 1]


def _turnstile_columns(period: pd.Series, entries: Column) -> list[Column]:
    """The columns that tell a period's rows apart. Ask about any that may be a station or a direction."""
    table = entries.table
    varying = _varying_columns(period, entries)

    def keys(columns: list[Column]) -> pd.DataFrame:
        return pd.concat([period, *(column.cells for column in columns)], axis=1)

    def repeats(columns: list[Column]) -> int:
        return int(keys(columns).duplicated().sum())

    gates = [column for column in varying if column.mentions("gate") or column.is_filtered]
    for column in gates:
        _check_is_no_direction(column, entries)
    for column in varying:
        has_names = not mostly(column.cells.str.contains(r"\d")) or is_a_station_header(column.header)
        if column in gates or not (has_names or repeats([*gates, column]) < repeats(gates)):
            continue
        if gates or has_names or _has_two_sides(column):
            raise _which_rows(column)
        table.warn(f"took {column.header!r} for the turnstile. If it is a station or a direction, set where.")
        gates.append(column)
    if gates and repeats(gates):
        twice = keys(gates).duplicated(keep=False)
        cause = f"a gate has several counts for one period (row {some(twice.index[twice], 4)})"
        raise InputError(f"{table.name}: {cause}. Delete repeated rows, give each row its date, or set where.")
    return gates


def _which_rows(column: Column) -> InputError:
    to_add_all = f"To add up all its rows, set exclude.{column.name} to []"
    return column.pick_one("may be a station or a direction, and not a gate", to_add_all)


def _has_two_sides(column: Column) -> bool:
    """Whether a column has just two values, as a direction has. Numbered names, like T01 and T02, are gates."""
    labels = column.labels
    are_numbered = all(re.fullmatch(r"\D+\d+", label) for label in labels)
    return len(labels) == 2 and not are_numbered


def _check_is_no_direction(gate: Column, entries: Column) -> None:
    """Two values under a header like "gate" may be the way in and the way out. Ask, unless more speaks for gates."""
    exits_stand_apart = any(column.mentions("exits") for column in columns_of_numbers(gate.table))
    if gate.is_filtered or exits_stand_apart:
        return
    is_plainly_headed = gate.is_headed(HEADERS["gate"])  # unlike "gate direction"
    ways_out = [label for label in gate.labels if mentions(label, "exits")]
    if 0 < len(ways_out) < len(gate.labels):  # where all are like "Exit A", they are the station's entrances
        if 2 * len(ways_out) == len(gate.labels) or not is_plainly_headed:
            raise _which_rows(gate)
        gate.doubt(f"counted {some(map(repr, ways_out), 3)} in {gate.header!r}, although they may be exits", ways_out)
    elif _has_two_sides(gate):
        are_codes = all(map(str.isdigit, gate.labels)) and not entries.is_headed(ROLES["entries"])
        are_tickets = gate.mentions("tickets") and not gate.mentions("direction") and "gate" not in gate.header.lower()
        if are_tickets and not gate.says("out").any():
            return
        if gate.says("out").any() or are_codes or not is_plainly_headed:
            raise _which_rows(gate)
        both = " and ".join(map(repr, gate.labels))
        gate.doubt(f"added up {both} in {gate.header!r}, although two values may be the two directions")


def _added_up(rows: pd.DataFrame, gates: list[Column]) -> pd.DataFrame:
    table = gates[0].table
    table.used.update(column.position for column in gates)
    by_period = rows.groupby(_PERIOD).entries
    table.note(f"added up each period's rows, one for each {some(repr(column.header) for column in gates)}.")
    sizes = by_period.transform("size")
    usual = sizes.mode().max()
    for odd, what in (rows[sizes < usual], "some turnstile has no count"), (rows[sizes > usual], "there are more rows"):
        if periods := len(odd.drop_duplicates(_PERIOD)):
            example = span(odd.time_s.iloc[0], odd.end_s.iloc[0], odd.date.iloc[0])
            table.warn(f"{what} in {count(periods, 'period')}, like {example} (row {some(odd.index)}).")
    return rows.assign(entries=by_period.transform("sum")).drop_duplicates(_PERIOD)


def _check_not_running_totals(rows: pd.DataFrame, entries: Column, gates: list[Column]) -> None:
    """A turnstile's meter only ever rises, but for a rare reset. So may true counts, though only for a few hours."""
    in_order = rows.sort_values(_PERIOD)
    changes = in_order.groupby([in_order.date, *(column.cells for column in gates)]).entries.diff()
    rises, falls = (changes > 0).sum(), (changes < 0).sum()
    if rises < 4 or falls > rises / 20:
        return
    cause = (
        f"the counts in {entries.header!r} only ever rise, like a running total. If they are cumulative, subtract "
        "from each reading the one before it, and set period_ending = true"
    )
    if rows.end_s.max() - rows.time_s.min() > 5 * HOUR:
        raise InputError(f"{entries.table.name}: {cause}.")
    entries.table.warn(f"{cause}.")
