"""Tell which column holds what, from its header and the look of its cells. No value is read yet."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np
import pandas as pd

from urthub.model import InputError, some
from urthub.spreadsheets import CELLS, HEADERS, ROLES, WORDS
from urthub.spreadsheets.find_header import key_for
from urthub.spreadsheets.missing_keys import Doubt
from urthub.spreadsheets.table import (
    DOTTED_SECONDS,
    NOTHING,
    Table,
    looks_like_dates,
    looks_like_times,
    mentions,
    mostly,
    squash,
)

HALF_DAY = r"(?i)[ap]\.?m\.?"

_SAMPLE = 500  # rows that are enough to tell what a column holds
_NO_HOUR = r"(?:[5-9]|\d\d+)\d:"  # begins a code like 85:11
_NAME = r"(?=.*(?:[^\W\d]{3}|[一-鿿]{2}))[^\d\s]+(?: [^\d\s]+){0,4}"  # up to five words, and more than a code like IC
_AT_THIS_STATION, _AT_THE_TERMINUS = "到站时间", "到达时间"  # China Railway's timetables have both


@lru_cache(maxsize=10)
def _sampled_rows(rows: int) -> np.ndarray:
    return np.sort(np.random.default_rng(0).choice(rows, _SAMPLE, replace=False))


@dataclass(frozen=True, eq=False)
class Column:
    """One column of a table. Rows that the table skips later leave the column too."""

    table: Table
    position: int

    @property
    def header(self) -> str:
        """The header as it is written."""
        return self.table.header[self.position]

    @property
    def name(self) -> str:
        """How a scenario can name this column."""
        return self.table.name_of(self.position)

    @property
    def cells(self) -> pd.Series:
        """The text of each row."""
        return self.table.rows[self.position]

    @property
    def sample(self) -> pd.Series:
        """Enough cells to tell what the column holds. They come from the whole table, which may be sorted by them."""
        rows = len(self.cells)
        return self.cells if rows <= _SAMPLE else self.cells.iloc[_sampled_rows(rows)]

    @property
    def is_kept_by_where(self) -> bool:
        """Whether the user has said which of its values to keep."""
        return self.position in [self.table.position(name, "where") for name in self.table.options.where]

    @property
    def is_filtered(self) -> bool:
        """Whether the user has said which of its values to keep, or to leave out."""
        excluding = [self.table.position(name, "exclude") for name in self.table.options.exclude]
        return self.is_kept_by_where or self.position in excluding

    @property
    def blank(self) -> pd.Series:
        """Which cells are empty, or say so in some way."""
        says_nothing = re.compile(NOTHING).fullmatch
        return self.cells.isin([text for text in self.cells.unique() if says_nothing(text)])

    @property
    def labels(self) -> list[str]:
        """The distinct values, without blanks."""
        return list(self.cells[~self.blank].unique())

    @property
    def is_a_flag(self) -> bool:
        """Whether most values are a yes or a no."""
        return not mostly(~self.says("yes", "no")[~self.blank])

    def use(self) -> None:
        """Record that the column bears on the reading."""
        self.table.used.add(self.position)

    def skip(self, unwanted: pd.Series, why: str) -> None:
        """Drop the rows that this column rules out, and say so."""
        if unwanted.any():
            self.use()
            self.table.skip(unwanted.index[unwanted], why)

    def in_rows(self, wanted: pd.Series) -> "Column":
        """The column in some of its rows. The table itself keeps them all."""
        return Column(replace(self.table, rows=self.table.rows[wanted]), self.position)

    @property
    def holds_names(self) -> bool:
        """Whether nearly every row has a name, as of a place. Remarks leave blanks, and codes have digits."""
        cells = self.sample
        is_a_name = cells.str.fullmatch(_NAME) & ~cells.str.islower() & ~cells.str.fullmatch(CELLS["ran"])
        return bool(is_a_name.mean() >= 0.75) and not self.is_a_flag

    def says(self, *meanings: str) -> pd.Series:
        """Which cells are one of the vocabulary's `WORDS` for these meanings, like "yes"."""
        words = set().union(*(WORDS[meaning] for meaning in meanings))
        return self.cells.isin([text for text in self.cells.unique() if text.casefold() in words])

    def pick_one(self, why: str, *other_remedies: str) -> InputError:
        """An error that asks which of the column's values is meant."""
        labels = self.cells[~self.blank]
        alone = labels.drop_duplicates(keep=False)
        odd_row = f"; only row {alone.index[0]} has {alone.iloc[0]}" if len(alone) == 1 else ""
        cause = f"the column {self.header!r} {why} ({some(self.labels)}{odd_row})"
        filled_cells = (self.table.rows != "").sum(axis=1)[~self.blank].groupby(self.cells).sum()
        fullest_first = filled_cells.sort_values(ascending=False, kind="stable").index
        sentences = [cause, "Set where to the value meant, or to a list", *other_remedies]
        return self.table.ask(". ".join(sentences), f"where.{self.name}", list(fullest_first))

    def doubt(self, why: str, suspects: Sequence[str] = ()) -> None:
        """Warn that the column may rule out some rows: those with the `suspects`, or else all but one value's."""
        choice: dict[str, str | list[str]] = {f"exclude.{self.name}": list(suspects)}
        if not suspects:
            choice = {f"where.{self.name}": self.cells[~self.blank].mode()[0]}
        self.table.doubts.append(Doubt(f"{self.table.name}: {why}.", [self.name], choice))

    def check_is_in_people(self, better_header: str) -> None:
        """Refuse a column whose header gives it in thousands, or as a percentage."""
        if re.search(r"(?i)%|percent|thousand|(?<!\d)1?000(?!\d)|\(k\)|[万千]", self.header):
            cause = f"the column {self.header!r} is not in people"
            raise InputError(f"{self.table.name}: {cause}. Convert it, and head it {better_header}.")

    def mentions(self, *topics: str) -> bool:
        """Whether the header has a word for one of these topics of the vocabulary, like "exits"."""
        return any(mentions(self.header, topic) for topic in topics)

    def is_headed(self, pattern: str) -> bool:
        """Whether the header fits a pattern, whatever its case and punctuation."""
        return bool(re.fullmatch(pattern, squash(self.header)))


def all_columns(table: Table) -> list[Column]:
    """All the columns, from the left."""
    return [Column(table, position) for position in table.rows]


def columns_headed(table: Table, pattern: str) -> list[Column]:
    """The columns whose header fits a pattern."""
    return [column for column in all_columns(table) if column.is_headed(pattern)]


def columns_about(table: Table, *topics: str) -> list[Column]:
    """The columns whose header has a word for one of these topics."""
    return [column for column in all_columns(table) if column.mentions(*topics)]


def columns_of_times(table: Table) -> list[Column]:
    """The columns that hold times, whatever their headers."""
    timed = [column for column in all_columns(table) if looks_like_times(column.sample)]
    return [column for column in timed if not mostly(column.sample.str.match(_NO_HOUR))]


def columns_of_numbers(table: Table) -> list[Column]:
    """The columns that hold mostly numbers, whatever their headers."""
    is_a_number = r"[-+]?[\d.,]+"
    return [
        each for each in all_columns(table) if each.sample[each.sample != ""].str.fullmatch(is_a_number).mean() > 0.5
    ]


def ask_for_column(table: Table, key: str, cause: str, choices: list[Column], is_sure: bool = False) -> InputError:
    """An error that asks for a key under `columns`, and shows a value from each column that it could name."""
    examples = [f"{column.name!r} has {column.labels[0]!r}" for column in choices if column.labels]
    seen = f" ({some(examples, 4)})" if examples else f"; the headers are {table.header}"
    return table.ask(f"{cause}{seen}. Set columns.{key}", f"columns.{key}", [each.name for each in choices], is_sure)


def find_column(
    table: Table, role: str, fits: Callable[[pd.Series], bool] = lambda _: True, besides: str | None = None
) -> Column | None:
    """The column for a role: the one that the scenario names, or else the one whose header and content fit.

    A header that also fits the role `besides` is passed over.
    """
    key = key_for(role)
    if name := getattr(table.options.columns, key, None):
        position = table.position(name, f"columns.{key}")
        table.check_sound(position)
        return Column(table, position)
    candidates = columns_headed(table, ROLES[role])
    if besides:
        candidates = [column for column in candidates if not column.is_headed(ROLES[besides])]
    for column in candidates:
        table.check_sound(column.position)
    found = [column for column in candidates if fits(column.sample)]
    if not found:
        return None
    headers = [column.header for column in found]
    if sorted(headers) == sorted([_AT_THIS_STATION, _AT_THE_TERMINUS]):
        table.note(
            f"took {_AT_THIS_STATION} as the arrival here, and {_AT_THE_TERMINUS} as the arrival at the terminus. "
            "Set columns.time if that is wrong."
        )
        table.used.update(column.position for column in found)
        return found[headers.index(_AT_THIS_STATION)]
    if role == "train":  # it is only a label, so any will do
        return found[0]
    return Column(table, table.only([column.position for column in found], f"columns.{key}"))


def time_columns(table: Table, role: str) -> tuple[Column, Column | None]:
    """The column of times or periods, and the column of the periods' ends if they have their own."""
    time = find_column(table, role, looks_like_times)
    if time and not time.is_headed(f"time|{HEADERS['period']}|{ROLES['start']}"):
        return time, None  # headed like "arrival", so each row is a train, and has no end
    start = find_column(table, "start", looks_like_times)
    if first := time or start:
        end = find_column(table, "end", looks_like_times)
        return first, end if end and end.position != first.position else None
    if by_header_alone := find_column(table, role, besides="passengers") or find_column(table, role):
        return by_header_alone, None
    if start := find_column(table, "start", _are_numbers):
        return start, find_column(table, "end", _are_numbers)
    candidates = columns_of_times(table)
    end = find_column(table, "end", looks_like_times if candidates else _are_numbers)
    if role == "arrival" and end and len(candidates) <= 1:
        return end, None
    is_sure = len(candidates) == 1 and not candidates[0].mentions(other_event(role))
    cause = f"no header names the {role} times"
    if role == "arrival" and columns_headed(table, ROLES["actual"]):
        cause = f"a log can be a history if it covers ten dates. For a timetable, {cause}"
    raise ask_for_column(table, "time", cause, candidates or columns_of_numbers(table) or all_columns(table), is_sure)


def own_event(role: str) -> str:
    """The topic of the vocabulary for the event that is being read."""
    return "arriving" if role == "arrival" else "departing"


def other_event(role: str) -> str:
    """The topic of the vocabulary for the event that is not being read."""
    return "departing" if role == "arrival" else "arriving"


def ends_its_period(time: Column) -> bool:
    """Whether a single time marks the end of its period, and not the start."""
    given = time.table.options.period_ending
    return (time.mentions("an_end") or time.is_headed("to")) if given is None else given


def _are_numbers(cells: pd.Series) -> bool:
    return bool(cells.str.fullmatch(r"[\d.,]+").any())


def join_am_pm(time: Column) -> None:
    """Where AM and PM stand in a column of their own, write them after the times."""
    table = time.table
    for column in all_columns(table):
        if mostly(column.sample.str.fullmatch(HALF_DAY)):
            table.refuse(~column.cells.str.fullmatch(HALF_DAY), f"{column.header!r} says neither AM nor PM. Write one")
            column.use()
            table.rows = table.rows.copy()
            table.rows[time.position] = time.cells + " " + column.cells


def _has_written_dates(column: Column) -> bool:
    """Only dates with separators count. Digits alone, under an unknown header, are more likely an id."""
    written = column.sample[~column.sample.str.fullmatch(r"\d*")]
    return len(written) > 1 and looks_like_dates(written)


def date_column(time: Column) -> Column | None:
    """The column of dates beside the times, whatever its header: days must never pile up into one unnoticed."""
    table = time.table
    if by_header := find_column(table, "date", looks_like_dates):
        return by_header
    others = [column for column in all_columns(table) if column.position != time.position]
    varied = [column for column in others if column.cells.nunique() > 1]
    unread = [column for column in varied if column.is_filtered or column.position not in table.used]
    written = list(filter(_has_written_dates, unread))
    if mostly(time.sample.str.fullmatch(DOTTED_SECONDS.pattern)):  # then other columns like it are times too
        written = [column for column in written if not column.sample.str.fullmatch(DOTTED_SECONDS.pattern).any()]
    if len(written) > 1:
        raise ask_for_column(table, "date", "several columns hold dates", written)
    if written:
        table.note(f"dates from {written[0].header!r}.")
        return written[0]
    days = find_column(table, "date")
    if days and days.position in [column.position for column in varied] and days.position not in table.used:
        if days.cells.str.len().max() < 20:
            raise InputError(
                f"{table.name}: {days.header!r} holds several days ({some(days.cells.unique(), 3)}), but "
                "not as dates. Write them like 2024-03-01, or pick one with where."
            )
        table.note(f"{days.header!r} is not one date a row, so all rows count as one day. Set date to pick one.")
    return None
