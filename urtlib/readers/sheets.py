"""A CSV file, a workbook or a DataFrame as a grid of text, indexed by the row numbers that its owner sees."""

import csv
import datetime as dt
import io
import re
import zipfile
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import pandas as pd

from urtlib.core.clock import clock
from urtlib.core.errors import MAX_ROWS, MAX_UNPACKED_BYTES, InputError
from urtlib.core.scenario import Source
from urtlib.readers.text import decode, read_bytes

_WORKBOOK_MARKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")


@dataclass
class Sheet:
    """Cells as trimmed text. `delimiter` is empty unless they come from a text file."""

    name: str
    cells: pd.DataFrame
    delimiter: str = ""
    notes: list[str] = field(default_factory=list)


def read_sheets(source: Path | pd.DataFrame, options: Source) -> list[Sheet]:
    """Every sheet that may hold the table. The kind of file is told from its content."""
    if isinstance(source, pd.DataFrame):
        _check_rows("DataFrame", len(source))
        frame = source.reset_index() if any(source.index.names) or source.index.dtype.kind == "M" else source
        rows = [frame.columns, *frame.itertuples(index=False)]
        return [Sheet("DataFrame", _grid({n: list(map(_text, row)) for n, row in enumerate(rows)}, "DataFrame"))]
    raw = read_bytes(source)
    if raw.startswith(_WORKBOOK_MARKS):
        return list(_workbook(raw, source.name, options.sheet))
    return [_delimited(raw, source.name, options.encoding)]


def _check_rows(name: str, rows: int) -> None:
    if rows > MAX_ROWS:
        raise InputError(f"{name}: {rows:,} rows is over the limit of {MAX_ROWS:,}. Split it by year.")


def _grid(rows: dict[int, list[str]], name: str) -> pd.DataFrame:
    width = max(map(len, rows.values()), default=0)
    if len(rows) * width > 40 * MAX_ROWS:
        raise InputError(f"{name}: over the limit of {40 * MAX_ROWS:,} cells. Delete the columns that are not needed.")
    for row in rows.values():
        row += [""] * (width - len(row))
    return pd.DataFrame(list(rows.values()), index=list(rows), dtype=object)


def _delimited(raw: bytes, name: str, encoding: str | None) -> Sheet:
    _check_rows(name, max(raw.count(b"\n"), raw.count(b"\r")))
    text, notes = decode(raw, name, encoding)
    if "\0" in text:
        raise InputError(f"{name}: this is not a table. Give a CSV, TSV, xlsx or xls file.")
    declared = re.match(r'"?sep=(.)"?[^\r\n]*', text, re.IGNORECASE)
    text = text[declared.end() :] if declared else text.rstrip("\x1a")
    delimiter = declared[1] if declared else max("\t;,|", key=lambda mark: _evidence(text[:50_000], mark))
    reader = csv.reader(io.StringIO(text, newline=None), delimiter=delimiter, skipinitialspace=True)
    rows, line, seen = {}, 1, dict[str, str]()
    try:
        for row in reader:
            if reader.line_num - line > 5:
                raise csv.Error("a quotation mark is never closed")
            cells = [seen.setdefault(cell, cell) for cell in map(str.strip, row)]  # repeated text is stored once
            if any(cells):
                rows[line] = cells
            line = reader.line_num + 1
    except csv.Error as error:
        raise InputError(f"{name}, row {line}: {error}. Correct the row, or save the file again as CSV.") from None
    return Sheet(name, _grid(rows, name), delimiter, notes)


def _evidence(text: str, delimiter: str) -> int:
    """How many of the first lines split into the same number of cells, two or more."""
    widths = [len(next(csv.reader([line], delimiter=delimiter))) for line in text.splitlines()[:60] if line]
    return max((widths.count(width) for width in set(widths) - {1}), default=0)


def _workbook(raw: bytes, name: str, wanted: str | None) -> Iterator[Sheet]:
    from python_calamine import CalamineError, CalamineWorkbook

    try:
        if raw.startswith(b"PK"):
            with zipfile.ZipFile(io.BytesIO(raw)) as archive:
                if sum(member.file_size for member in archive.infolist()) > MAX_UNPACKED_BYTES / 4:
                    raise InputError(f"{name}: unpacks to over {MAX_UNPACKED_BYTES / 4e6:,.0f} MB. Save it as CSV.")
        book = CalamineWorkbook.from_filelike(io.BytesIO(raw))
        if wanted is not None and wanted not in book.sheet_names:
            raise InputError(f"{name}: no sheet is called {wanted!r}. Set sheet to one of {book.sheet_names}.")
        for title in book.sheet_names if wanted is None else [wanted]:
            rows = book.get_sheet_by_name(title).to_python(skip_empty_area=False)
            cells = {n: row for n, raw_row in enumerate(rows, 1) if any(row := list(map(_text, raw_row)))}
            yield Sheet(f"{name}, sheet {title!r}", _grid(cells, name))
    except (CalamineError, zipfile.BadZipFile) as error:
        raise InputError(
            f"{name}: cannot be opened as a workbook ({error}). Save it again as xlsx or CSV; "
            "a GTFS feed goes in the gtfs key, or after --gtfs."
        ) from None


def _text(cell: Any) -> str:
    """A typed cell, written so that it can be read in only one way."""
    if isinstance(cell, str):
        return cell.strip()
    if pd.isna(cell):
        return ""
    if isinstance(cell, dt.datetime):
        cell = (cell + dt.timedelta(seconds=0.5)).replace(microsecond=0)
        if cell.year > 1900:
            return cell.isoformat(" ")
        cell = cell - dt.datetime(1899, 12, 31) if cell.year == 1900 else cell.time()  # Excel's times past 24:00
    if isinstance(cell, dt.time):
        cell = dt.timedelta(hours=cell.hour, minutes=cell.minute, seconds=cell.second, microseconds=cell.microsecond)
    if isinstance(cell, dt.timedelta):
        return clock(cell.total_seconds(), seconds=True)
    if isinstance(cell, float):
        return str(int(cell)) if cell.is_integer() else f"{cell}0" if re.search(r"\.\d{3}$", str(cell)) else str(cell)
    return str(cell)
