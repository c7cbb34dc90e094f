"""Pick rows out of a large GTFS table without parsing the rest. GTFS allows no line break inside a value."""

import codecs
import csv
import io
import re
import tomllib
from collections.abc import Iterable, Iterator
from functools import cached_property
from pathlib import Path

import pandas as pd

from urthub.model import InputError

WEEKDAYS = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
STANDARD = tomllib.loads(Path(__file__).with_name("standard.toml").read_text("utf-8"))
_VALUE = rb' *+(?:"[^"\n]*+")*+[^,\n]*+'  # one value, perhaps quoted; *+ never backtracks, so it is fast
_PADDING = b' "\r'


class Lines:
    """A CSV file as bytes. Its rows come back as trimmed text, with "" for a blank."""

    def __init__(self, name: str, content: bytes):
        self.name = name
        self.content = content.removeprefix(codecs.BOM_UTF8)
        if not self.content.endswith(b"\n"):
            self.content += b"\n"
        self.header = self.content[: self._line_end(0)]
        first_row = next(csv.reader(self.header.decode(errors="replace").splitlines()), [])
        self.columns = [column.strip() for column in first_row]
        self._mentions: dict[frozenset[str], pd.DataFrame] = {}

    def mentioning(self, column: str, values: Iterable[str]) -> pd.DataFrame:
        """The rows with one of a few values in a column. Only lines that hold such a value somewhere are parsed."""
        wanted = frozenset(values)
        if wanted not in self._mentions:
            starts = {start for value in wanted if value for start in self._lines_with(_as_written(value))}
            self._mentions[wanted] = self._rows((start, self._line_end(start)) for start in sorted(starts))
        table = self._mentions[wanted]
        return table[table[column].isin(wanted)]

    def _lines_with(self, value: bytes) -> Iterator[int]:
        """Where each line starts that has this as a whole value, and not as part of a longer one."""
        at = self.content.find(value, len(self.header))
        while at > 0:
            before, after = self.content[at - 1], self.content[at + len(value)]
            if before in b',\n" ' and after in b',\r\n" ':
                yield self.content.rfind(b"\n", 0, at) + 1
            at = self.content.find(value, at + 1)

    def _line_end(self, start: int) -> int:
        return self.content.index(b"\n", start) + 1

    def of_trips(self, trips: Iterable[str]) -> pd.DataFrame:
        """The rows of these trips."""
        trips = list(trips)
        wanted = {_as_written(trip).strip(_PADDING) for trip in trips}
        ids, stretches = self._stretches
        table = self._rows(stretch.span() for trip, stretch in zip(ids, stretches, strict=True) if trip in wanted)
        return table[table.trip_id.isin(trips)]

    @cached_property
    def _stretches(self) -> tuple[list[bytes], list[re.Match[bytes]]]:
        """The trip ids and, beside them, each stretch of lines of one trip.

        A loop over millions of lines is slow in Python. A trip's lines usually stand together, so one match of a
        regular expression can take them all.
        """
        up_to_the_id = (_VALUE + b",") * self.columns.index("trip_id")
        first_line = up_to_the_id + b"(" + _VALUE + rb").*+\n"
        lines_with_the_same_id = b"(?:" + up_to_the_id + rb"\1(?![^,\n]).*+\n)*+"
        any_other_line = rb".*+\n"
        stretch = re.compile(first_line + lines_with_the_same_id + b"|" + any_other_line)
        stretches = list(stretch.finditer(self.content, len(self.header)))
        return [(found[1] or b"").strip(_PADDING) for found in stretches], stretches

    def _rows(self, spans: Iterable[tuple[int, int]]) -> pd.DataFrame:
        picked = b"".join([self.header, *(self.content[start:end] for start, end in spans)])
        return next(Lines(self.name, picked).parts())

    def parts(self, rows: int | None = None) -> Iterator[pd.DataFrame]:
        """The whole table, indexed by row, so many rows at a time."""
        is_padded = re.search(rb' (?:[,\r\n"]|(?<=" ))', self.content)  # trimming is slow, so look first
        try:
            parts = pd.read_csv(
                io.BytesIO(self.content),
                dtype=object,
                na_filter=False,
                index_col=False,
                skipinitialspace=True,
                usecols=lambda _: True,  # lets a row have more values than the header
                chunksize=rows or len(self.content),
            )
            for table in parts:
                table = table.rename(columns=str.strip).set_axis(table.index + 2)  # the header is row 1
                yield _with_whole_numbers(table.map(str.strip).astype(object) if is_padded else table)
        except ValueError as error:
            raise InputError(f"{self.name}: cannot be read ({error}). GTFS files are CSV in UTF-8.") from None


def _with_whole_numbers(table: pd.DataFrame) -> pd.DataFrame:
    """Undo how pandas saves 1 as 1.0 when its column also has blanks."""
    for column in table.columns.intersection(STANDARD["whole_numbers"]):
        saved = [text for text in table[column].unique() if text.endswith(".0") and text[:-2].isdigit()]
        if saved:
            table[column] = table[column].mask(table[column].isin(saved), table[column].str[:-2])
    return table


def _as_written(value: str) -> bytes:
    return value.replace('"', '""').encode()
