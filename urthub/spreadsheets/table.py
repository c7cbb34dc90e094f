"""The rows under a header, with a record of each row that is skipped and each column that is used."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import pandas as pd

from urthub.model import WARNING, InputError, Source, count, some, suggest
from urthub.model.scenario import CellValues
from urthub.spreadsheets.excel_faults import Marks
from urthub.spreadsheets.header_words import squash
from urthub.spreadsheets.missing_keys import YOUR_CHOICE, Doubt, Question


class Read(NamedTuple):
    """What a table gave: its `rows`, the `notes` on it, and the header from which each column was `taken`.

    `unused` is a note on the columns that were not read, if there are any. `weekday` is the day of the week whose
    trains were taken, if the table or its date shows that.
    """

    rows: pd.DataFrame
    notes: list[str]
    taken: dict[str, str]
    doubts: list[Doubt]
    unused: str
    weekday: int | None


@dataclass
class Table:
    """The rows under a header. Columns go by position, since two may have the same header."""

    name: str
    header: list[str]
    rows: pd.DataFrame
    delimiter: str
    options: Source
    notes: list[str] = field(default_factory=list)
    marks: Marks = field(default_factory=Marks)
    has_a_row_a_day: bool = False  # as it was written, with the periods across
    taken: dict[str, str] = field(default_factory=dict)  # the header from which each column of the result was read
    doubts: list[Doubt] = field(default_factory=list)
    used: set[int] = field(default_factory=set)  # the positions of the columns that were read, or that chose rows

    def gives(self, rows: pd.DataFrame, weekday: int | None = None) -> Read:
        """The result of reading this table."""
        names = [repr(self.header[position] or self.name_of(position)) for position in self.unused]
        unused = f"{self.name}: did not use {count(len(names), 'column')} ({some(names, 30)})." if names else ""
        return Read(rows, self.notes, self.taken, self.doubts, unused, weekday)

    @property
    def unused(self) -> list[int]:
        """The positions of the columns that hold something, and have not been used so far."""
        return [position for position, cells in self.rows.items() if position not in self.used and cells.any()]

    def error(self, row: int | str, cause: str, key: str = "", choices: Sequence[str] = ()) -> Question:
        """An error about one row, with the reading key that settles it if there is one."""
        return Question(f"{self.name}, row {row}: {cause}.", key, choices)

    def ask(self, cause: str, key: str, choices: Sequence[str], is_sure: bool = False) -> Question:
        """An error about the whole table, which a reading key settles."""
        return Question(f"{self.name}: {cause}.", key, choices, is_sure)

    def refuse(self, is_wrong: pd.Series, cause: str) -> None:
        """Raise an error about the first row that is wrong, if there is one."""
        if is_wrong.any():
            raise self.error(is_wrong.idxmax(), cause)

    def note(self, note: str) -> None:
        """Tell the user of something that was skipped or inferred."""
        self.notes.append(f"{self.name}: {note}")

    def warn(self, doubt: str) -> None:
        """Tell the user, before any other note, that some values are probably wrong."""
        self.notes.append(f"{WARNING}{self.name}: {doubt}")

    def skip(self, row_numbers: pd.Index | list[int], why: str) -> None:
        """Drop rows, and say so."""
        if len(row_numbers):
            self.note(f"skipped {count(len(row_numbers), 'row')} {why} (row {some(row_numbers, 3)}).")
            self.rows = self.rows.drop(row_numbers)

    def check_sound(self, position: int) -> None:
        """Refuse a column that has an error cell, or a formula without a value, in a row that is still here."""
        for cell, cause in self.marks.broken.items():
            if cell.position == position and cell.row in self.rows.index:
                raise self.error(cell.row, f"the cell in column {self.header[position]!r} {cause}")

    def position(self, name: str, key: str) -> int:
        """The position of the column that a scenario's key names: by its header, or as "#3" for the third."""
        if re.fullmatch(r"#[1-9]\d*", name) and int(name[1:]) <= len(self.header):
            return int(name[1:]) - 1
        exact = [n for n, header in enumerate(self.header) if header == name]
        loose = [n for n, header in enumerate(self.header) if header and squash(header) == squash(name)]
        if not exact and not loose:
            hint = suggest(name, self.header)
            raise InputError(f"{self.name}: {key} names the column {name!r}, but the headers are {self.header}.{hint}")
        return self.only(exact or loose, key)

    def name_of(self, position: int) -> str:
        """How a scenario can name a column: by its header if no other column has it, or else by its number."""
        header = self.header[position]
        return header if header and self.header.count(header) == 1 else f"#{position + 1}"

    def only(self, positions: list[int], key: str) -> int:
        """The first of several columns that could be meant, provided that all hold the same."""
        first, *others = positions
        if any(not self.rows[other].equals(self.rows[first]) for other in others):
            listed = " and ".join(f"{self.header[n]!r} (#{n + 1})" for n in positions)
            cause = f"the columns {listed} could each be the one meant, and they differ. Set {key} to the right one"
            raise self.ask(cause, key if key.startswith("columns.") else "", list(map(self.name_of, positions)))
        return first

    def apply_filters(self) -> None:
        """Keep the rows that `where` asks for, less those that `exclude` names."""
        for name, wanted in self.options.where.items():
            keep = self._with_values(name, wanted, "where")
            if not keep.any():
                held = some(filter(None, self.rows[self.position(name, "where")].unique()))
                remedy = f"Set where to one of {held}" if held else "That column is empty, so check the file"
                raise InputError(f"{self.name}: no row has {name} = {_either(wanted)}. {remedy}.")
            self.skip(keep.index[~keep], f"where {name} is not {_either(wanted)}")
        for name, unwanted in self.options.exclude.items():
            drop = self._with_values(name, unwanted, "exclude")
            if drop.all():
                raise InputError(f"{self.name}: every row has {name} = {_either(unwanted)}. Shorten exclude.")
            self.skip(drop.index[drop], f"where {name} is {_either(unwanted)}")

    def _with_values(self, name: str, values: CellValues, key: str) -> pd.Series:
        position = self.position(name, key)
        self.check_sound(position)
        self.used.add(position)
        cells = self.rows[position].str.casefold()
        folded = {value.strip().casefold(): value for value in _listed(values)}
        present = set(cells.unique())
        if absent := [value for word, value in folded.items() if word not in present]:
            if YOUR_CHOICE in absent:
                raise InputError(f"{self.name}: {key} has a ? for {name}. Put one of {some(present)} in its place.")
            self.note(f"{key} names {_either(tuple(absent))}, but no row has that for {name}.")
        return cells.isin(list(folded))


def _listed(values: CellValues) -> tuple[str, ...]:
    return (values,) if isinstance(values, str) else values


def _either(values: CellValues) -> str:
    return " or ".join(map(repr, _listed(values))) or "[]"
