"""Read the metro's capacity in each period, as the paper's Table 7 gives it: in one column, or in one for each line."""

import re
import unicodedata

import pandas as pd

from urthub.model import HOUR, some
from urthub.model.capacities import TOTAL, column_of
from urthub.spreadsheets import CELLS
from urthub.spreadsheets.find_columns import Column, all_columns, find_column
from urthub.spreadsheets.parse_numbers_dates import parse_numbers
from urthub.spreadsheets.table import Table


def read_capacities(table: Table, lengths_s: pd.Series) -> dict[str, pd.Series]:
    """The places in each period, by the name that their column has in `Hub.arrivals`."""
    mentioned = [column for column in all_columns(table) if column.mentions("about_capacity")]
    if table.options.columns.capacity:
        chosen = {TOTAL: find_column(table, "capacity")}
    else:
        chosen = _by_their_headers(table, mentioned)
    capacities = {name: _places(column, lengths_s) for name, column in chosen.items() if column}

    used = [column.header for column in chosen.values() if column]
    if unused := [repr(column.header) for column in mentioned if column.header not in used]:
        table.note(f"did not take {some(unused)} for the metro's capacity in a period. To do so, set columns.capacity.")
    return capacities


def _by_their_headers(table: Table, columns: list[Column]) -> dict[str, Column | None]:
    positions: dict[str, list[int]] = {}
    for column in columns:
        line = _line_in(column.header)
        table.check_sound(column.position)
        if column.labels and not CELLS["of_no_line"].search(line):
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
    if re.search(r"(?i)%|thousand|\b000|\(k\)|[万千]", column.header):
        column.table.refuse(~column.blank, f"{column.header!r} is not in people. Convert it, and head it capacity")
    places = pd.Series(parse_numbers(column), column.cells.index)
    if CELLS["per_hour"].search(column.header.replace("_", " ")) and (lengths_s != HOUR).any():
        column.table.note(f"{column.header!r} is for an hour, and was scaled to each period's length.")
        return places * lengths_s / HOUR
    return places
