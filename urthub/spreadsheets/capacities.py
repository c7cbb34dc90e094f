"""Read the metro's capacity in each period, as the paper's Table 7 gives it: in one column, or in one for each line."""

import re
import unicodedata

import pandas as pd

from urthub.model import HOUR, some
from urthub.model.capacities import TOTAL, column_of
from urthub.spreadsheets import CELLS, ROLES
from urthub.spreadsheets.cell_patterns import looks_like_counts
from urthub.spreadsheets.column import Column, all_columns
from urthub.spreadsheets.find_columns import columns_of_numbers, find_column
from urthub.spreadsheets.header_words import words_of
from urthub.spreadsheets.parse_numbers_dates import parse_numbers
from urthub.spreadsheets.table import Table


def read_capacities(table: Table, lengths_s: pd.Series) -> dict[str, pd.Series]:
    """The places in each period, by the name that their column has in `Hub.arrivals`."""
    mentioned = [column for column in all_columns(table) if _is_about_capacity(column)]
    if table.options.columns.capacity:
        chosen = {TOTAL: find_column(table, "capacity")}
    else:
        chosen = _by_their_headers(table, mentioned)
    capacities = {name: _places(column, lengths_s) for name, column in chosen.items() if column}

    used = [column.header for column in chosen.values() if column]
    if unused := [repr(column.header) for column in mentioned if column.header not in used]:
        table.note(
            f"did not take {some(unused)} for the metro's capacity in a period. If it is a line's, head it like "
            "'Line 1 capacity'. If it is the total, set columns.capacity."
        )
    elif not used and (others := [repr(column.header) for column in unused_numbers(table)]):
        table.note(
            f"found no capacity, and did not use {some(others)}. If such a column has a line's places in each period, "
            "head it like 'Line 1 capacity'."
        )
    return capacities


def unused_numbers(table: Table) -> list[Column]:
    """The columns of numbers that have not been read, and whose headers say nothing that we know."""
    known = "|".join(ROLES.values())
    unread = [column for column in columns_of_numbers(table) if column.header not in table.taken.values()]
    return [column for column in unread if not column.is_headed(known) and not _is_about_capacity(column)]


def _is_about_capacity(column: Column) -> bool:
    return bool(CELLS["about_capacity"].search(" ".join(words_of(column.header))))


def _by_their_headers(table: Table, columns: list[Column]) -> dict[str, Column | None]:
    positions: dict[str, list[int]] = {}
    for column in columns:
        line = _line_in(column.header)
        table.check_sound(column.position)
        if column.labels and looks_like_counts(column.sample) and not CELLS["of_no_line"].search(line):
            positions.setdefault(column_of(line) if line else TOTAL, []).append(column.position)
    return {name: Column(table, table.only(rivals, "columns.capacity")) for name, rivals in positions.items()}


def _line_in(header: str) -> str:
    """What a header says besides "capacity" and its unit: "Line 1", for "Capacity of Line 1 (pax/h)"."""
    words = unicodedata.normalize("NFKC", header).replace("_", " ")
    words = re.sub(r"(?<=[a-z\d])(?=[A-Z][a-z])", " ", words)  # Line1Capacity
    for besides in ("about_capacity", "per_hour", "of_any_line"):
        words = CELLS[besides].sub(" ", words)
    words = re.sub(r"[][()]|['’]s\b", " ", words)
    return " ".join(words.split()).strip(" -–:,/")


def _places(column: Column, lengths_s: pd.Series) -> pd.Series:
    column.check_is_in_people("capacity")
    places = pd.Series(parse_numbers(column), column.cells.index)
    if places.isna().any():
        column.table.note(
            f"{column.header!r} is blank in row {some(places.index[places.isna()], 3)}, so the scenario's timetable "
            "is used there. Write 0 where no train runs."
        )
    if CELLS["per_hour"].search(column.header.replace("_", " ")) and (lengths_s != HOUR).any():
        column.table.note(f"{column.header!r} is for an hour, and was scaled to each period's length.")
        return places * lengths_s / HOUR
    return places
