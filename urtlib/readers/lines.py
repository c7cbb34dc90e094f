"""Pick rows out of a large GTFS table without parsing the rest. GTFS allows no line break inside a value."""

import codecs
import csv
import io
import re
from collections.abc import Iterable, Iterator
from functools import cached_property

import pandas as pd

from urtlib.core.errors import InputError

_VALUE = rb' *+(?:"[^"\n]*+")*+[^,\n]*+'


class Lines:
    """A CSV file as bytes. Its rows come back as trimmed text, with "" for a blank."""

    def __init__(self, name: str, content: bytes):
        content = content.removeprefix(codecs.BOM_UTF8)
        self.name, self.content = name, content if content.endswith(b"\n") else content + b"\n"
        self.header = self.content[: self.content.index(b"\n") + 1]
        self.columns = [
            column.strip() for column in next(csv.reader(self.header.decode(errors="replace").splitlines()), [])
        ]

    def parts(self, rows: int | None = None) -> Iterator[pd.DataFrame]:
        """The whole table, indexed by row, so many rows at a time."""
        yield from self._parse(self.content, rows)

    def mentioning(self, column: str, values: Iterable[str]) -> pd.DataFrame:
        """The rows with one of a few values in a column. Only lines that hold such a value somewhere are parsed."""
        values, starts = list(values), set()
        for value in values:
            text, at = value.replace('"', '""').encode(), len(self.header) - 1
            while text and (at := self.content.find(text, at + 1)) > 0:
                if self.content[at - 1] in b',\n" ' and self.content[at + len(text)] in b',\r\n" ':
                    starts.add(self.content.rfind(b"\n", 0, at) + 1)
        table = self._rows((start, self.content.index(b"\n", start) + 1) for start in sorted(starts))
        return table[table[column].isin(values)]

    def of_trips(self, trips: Iterable[str]) -> pd.DataFrame:
        """The rows of these trips."""
        trips, wrapping = list(trips), b' "\r'
        wanted = {trip.replace('"', '""').encode().strip(wrapping) for trip in trips}
        table = self._rows(run.span() for run in self._runs if (run[1] or b"").strip(wrapping) in wanted)
        return table[table.trip_id.isin(trips)]

    @cached_property
    def _runs(self) -> list[re.Match[bytes]]:
        """A trip's lines usually stand together, and one match then takes them all. Its group is the trip's id."""
        before = (_VALUE + b",") * self.columns.index("trip_id")
        run = re.compile(rb"%b(%b).*+\n(?:%b\1(?![^,\n]).*+\n)*+|.*+\n" % (before, _VALUE, before))
        return list(run.finditer(self.content, len(self.header)))

    def _rows(self, spans: Iterable[tuple[int, int]]) -> pd.DataFrame:
        return next(self._parse(b"".join([self.header, *(self.content[start:end] for start, end in spans)])))

    def _parse(self, content: bytes, rows: int | None = None) -> Iterator[pd.DataFrame]:
        padded = b" " in content and re.search(rb' [,\r\n"]|" ', content)
        options = {"dtype": object, "na_filter": False, "index_col": False, "skipinitialspace": True}
        try:
            for table in pd.read_csv(
                io.BytesIO(content), usecols=lambda _: True, chunksize=rows or len(content), **options
            ):
                table = table.rename(columns=str.strip).set_axis(table.index + 2)
                yield table.map(str.strip).astype(object) if padded else table
        except ValueError as error:
            raise InputError(f"{self.name}: cannot be read ({error}). GTFS files are CSV in UTF-8.") from None
