"""One column of a table: its header, its cells, and the questions and warnings that concern it."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np
import pandas as pd

from urthub.model import InputError, some
from urthub.spreadsheets import CELLS, WORDS
from urthub.spreadsheets.cell_patterns import NOTHING, mostly
from urthub.spreadsheets.header_words import mentions, squash
from urthub.spreadsheets.missing_keys import Doubt
from urthub.spreadsheets.table import Table

_SAMPLE = 500  # rows that are enough to tell what a column holds
_NAME = r"(?=.*(?:[^\W\d]{3}|[一-鿿]{2}))[^\d\s]+(?: [^\d\s]+){0,4}"  # up to five words, and more than a code like IC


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
        return self.cells.isin([text for text in self.words if re.fullmatch(NOTHING, text)])

    @property
    def words(self) -> list[str]:
        """The distinct values that do not begin with a digit. In a long column of times or counts, they are few."""
        cells = self.cells.to_numpy()
        begins_with_a_digit = (cells >= "0") & (cells < ":")
        return list(pd.unique(cells[~begins_with_a_digit]))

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
    def unnoted(self) -> "Column":
        """The same column, to be read without leaving notes."""
        return Column(replace(self.table, notes=[]), self.position)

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
        """Warn that some rows may not belong. The hint leaves out the `suspects`, or else keeps the commonest value."""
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
