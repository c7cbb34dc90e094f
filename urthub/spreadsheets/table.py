"""The rows under a header, a record of each row that is skipped, and the patterns that recognise a cell's value."""

import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import lru_cache
from typing import NamedTuple

import numpy as np
import pandas as pd

from urthub.model import WARNING, InputError, Source, count, some, suggest
from urthub.model.scenario import CellValues
from urthub.spreadsheets import CELLS, HEADERS, ROLES, TOPICS
from urthub.spreadsheets.excel_faults import Marks
from urthub.spreadsheets.missing_keys import YOUR_CHOICE, Doubt, Question

NOTHING = r"(?i)[-–—−_/.:\s]*|n/?a|#n/a|null|none|nan"
EXCEL_DATE = r"[3-6]\d{4}"  # days since 1899, in a cell that has lost its date format
NUMERIC_DATE = r"(\d{1,4})[-/.年] ?(\d{1,2})[-/.月] ?(\d{1,4})日?"

DATE = re.compile(
    r"(?:[A-Za-z]{3,9},? )?"  # a weekday
    rf"(?P<date>{NUMERIC_DATE}"  # 2024-03-01 or 1/3/24
    r"|\d{8}|\d\d[A-Za-z]{3}20\d\d"  # 20240301 or 01MAR2024
    r"|\d{1,2}[- ][A-Za-z]{3,9}\.?[- ,]+\d{2,4}"  # 1 Mar 2024
    r"|[A-Za-z]{3,9}\.? \d{1,2},? \d{4})"  # March 1, 2024
    r"(?![\d:]),?[ T]*"  # what parts it from a time
)
DASH = re.compile(r"\s*(?:[-‐‑‒–—―−~〜至到]+|to)\s*")  # between the two ends of a period
DOTTED_SECONDS = re.compile(r"[0-2]?\d\.[0-5]\d\.[0-5]\d")  # 7.05.30, which could also be a date


def squash(header: str) -> str:
    """A header without its case, punctuation, spaces or bracketed unit."""
    return re.sub(r"\(.*?\)|\[.*?]|[\W_]", "", unicodedata.normalize("NFKC", header).lower())


def words_of(text: str) -> list[str]:
    """The words of a header, in lower case. "plannedDep2" has three, and the s of "train's" is none."""
    plain = re.sub(r"['’]s\b", "", unicodedata.normalize("NFKC", text))
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z]{2})", " ", plain)
    return re.findall(r"\d+|[^\W\d_]+", spaced.lower())


@lru_cache(maxsize=10_000)
def mentions(text: str, topic: str) -> bool:
    """Whether a whole word of a text, or a few words run together, fit one of the vocabulary's `TOPICS`."""
    words = words_of(text)
    runs = ("".join(words[first : first + length]) for first in range(len(words)) for length in (1, 2, 3))
    return any(map(TOPICS[topic].fullmatch, runs))


def has_role(header: str, *roles: str) -> bool:
    """Whether a header fits one of these `ROLES` of the vocabulary, like "train"."""
    return any(re.fullmatch(ROLES[role], squash(header)) for role in roles)


def is_a_station_header(header: str) -> bool:
    """Whether a header ends in a word for a station, as "Arrival stop name" does, and "Allocation" does not."""
    words = words_of(re.sub(r"\(.*?\)", "", header))
    return any(re.fullmatch(HEADERS["station"], "".join(words[first:])) for first in range(len(words)))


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


def mostly(fits: pd.Series | np.ndarray) -> bool:
    """Whether over half of the rows fit. A reading rests on most rows, so that one odd row cannot change it."""
    return bool(2 * np.count_nonzero(fits) > len(fits))


def odd_ones(fits: pd.Series) -> pd.Series:
    """Which rows are in the minority, whether they are those that fit or those that do not."""
    return fits if mostly(~fits) else ~fits


def looks_like_times(cells: pd.Series) -> bool:
    """Whether these cells are times of day. Words like "cancelled" may stand among them."""
    with_digits = cells[cells.str.contains(r"\d")]
    is_a_time = with_digits.str.contains(CELLS["time_like"])
    if not is_a_time.any():
        return False
    could_be = is_a_time | with_digits.str.fullmatch(r"[0-2]\d\.?[0-5]\d")  # 1705 is a time only beside 0705
    is_one_among_words = could_be.sum() == 1 and (cells != "").sum() > 2
    return not is_one_among_words and (is_a_time.mean() >= 0.5 or could_be.mean() > 0.8)


def looks_like_counts(cells: pd.Series) -> bool:
    """Whether these cells are neither words nor clock times. A column headed "arrivals" may hold times or people."""
    filled = cells[~cells.str.fullmatch(NOTHING)]
    are_words = mostly(~filled.str.contains(r"\d|^[#=]"))
    without_fractions = filled.str.replace(r"^[01][.,]\d+$", "1", regex=True)  # 1.200 is people, and no part of a day
    return not are_words and not looks_like_times(without_fractions)


def looks_like_delays(cells: pd.Series) -> bool:
    """Whether some cells begin with a number, or all are blank. Under "late", a yes or a no is no delay."""
    return bool(cells.str.match(r"\W*(?:\d|PT)").any() or not cells.any())


def looks_like_dates(cells: pd.Series) -> bool:
    """Whether most of these cells are one date each. A long cell is a range or a list of dates."""
    single = [cell for cell in cells if (DATE.match(cell) and len(cell) < 30) or re.fullmatch(EXCEL_DATE, cell)]
    return 2 * len(single) > (cells != "").sum()
