"""Open a CSV file, a workbook or a DataFrame as a grid of text, with the row numbers that its owner sees."""

import codecs
import csv
import datetime as dt
import io
import re
import zipfile
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cache, lru_cache
from pathlib import Path
from xml.etree.ElementTree import ParseError

import pandas as pd
from python_calamine import CalamineError, CalamineSheet, CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from urthub import MAX_UNPACKED_BYTES
from urthub.model import HOUR, InputError, Source, clock, count, some
from urthub.spreadsheets import WORDS
from urthub.spreadsheets.excel_faults import Cell, Marks, read_marks

MAX_ROWS = 3_000_000
MAX_FILE_BYTES = 250_000_000
_WORKBOOK_STARTS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
_QUOTED = re.compile("(?:['‘“]|=?\")([^'‘’“”\"]*)['’”\"]")
_DAY_ZERO = {1900: dt.datetime(1899, 12, 31), 1904: dt.datetime(1904, 1, 1)}  # of Excel's two date systems

_BYTE_ORDER_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF8: "utf-8-sig",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_KOREAN = set("".join(WORDS["korean"]))
_CODE_PAGES = ["cp1252", "cp1250", "cp1251", "cp1253", "cp1254", "cp1257", "gb18030", "cp950", "cp932", "cp949"]


@dataclass
class Sheet:
    """Cells as trimmed text. `delimiter` is empty unless they come from a text file."""

    name: str
    cells: pd.DataFrame
    delimiter: str = ""
    notes: list[str] = field(default_factory=list)
    marks: Marks = field(default_factory=Marks)
    is_hidden: bool = False
    title: str = ""  # in a workbook


def read_sheets(source: Path | pd.DataFrame, options: Source) -> list[Sheet]:
    """Every sheet that may hold the table. The kind of file is told from its content."""
    if isinstance(source, pd.DataFrame):
        return [_frame(source)]
    raw = read_bytes(source)
    if raw.startswith(_WORKBOOK_STARTS):
        return list(_workbook(raw, source.name, options.sheet)) or [Sheet(source.name, pd.DataFrame())]
    return [_delimited(raw, source.name, options.encoding)]


def _frame(frame: pd.DataFrame) -> Sheet:
    _check_rows("DataFrame", len(frame))
    if any(frame.index.names) or frame.index.dtype.kind == "M":  # an index with a name, or of times, is data
        frame = frame.reset_index()
    if frame.columns.empty:
        raise InputError("DataFrame: has no columns. Give one with the arrival times, and one with the passengers.")
    rows = [frame.columns, *frame.itertuples(index=False)]
    cells = {number: [_cell_text(cell) for cell in row] for number, row in enumerate(rows)}
    return Sheet("DataFrame", _grid(cells, "DataFrame"))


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
    if declared := re.match(r'"?sep=(.)"?[^\r\n]*', text, re.IGNORECASE):  # Excel's first line, like sep=;
        text, delimiter = text[declared.end() :], declared[1]
    else:
        text = text.rstrip("\x1a")  # DOS's end-of-file mark
        delimiter = max("\t;,|", key=lambda mark: _lines_that_split_alike(text[:50_000], mark))
    reader = csv.reader(io.StringIO(text, newline=None), delimiter=delimiter, skipinitialspace=True)
    rows = {}
    trim = cache(_unquoted)  # so that repeated text is trimmed, and stored, once
    line = 1
    try:
        for row in reader:
            if reader.line_num - line > 5:
                raise csv.Error("a quotation mark is never closed")
            cells = list(map(trim, row))
            if any(cells):
                rows[line] = cells
            line = reader.line_num + 1
    except csv.Error as error:
        raise InputError(f"{name}, row {line}: {error}. Correct the row, or save the file again as CSV.") from None
    return Sheet(name, _grid(rows, name), delimiter, notes)


def _unquoted(cell: str) -> str:
    """A cell without the quotes that keep a spreadsheet from changing it: '07:05' or ="07:05"."""
    text = cell.strip()
    if text.endswith(("'", "’", "”", '"')) and (quoted := _QUOTED.fullmatch(text)):
        return quoted[1].strip()
    return text


def _lines_that_split_alike(text: str, delimiter: str) -> int:
    """How many of the first lines split into the same number of cells, two or more."""
    widths = [len(next(csv.reader([line], delimiter=delimiter))) for line in text.splitlines()[:60] if line]
    return max((widths.count(width) for width in set(widths) - {1}), default=0)


def _workbook(raw: bytes, name: str, wanted: str | None) -> Iterator[Sheet]:
    try:
        if raw.startswith(b"PK"):
            with zipfile.ZipFile(io.BytesIO(raw)) as archive:
                if sum(member.file_size for member in archive.infolist()) > MAX_UNPACKED_BYTES / 4:
                    raise InputError(f"{name}: unpacks to over {MAX_UNPACKED_BYTES / 4e6:,.0f} MB. Save it as CSV.")
        book = CalamineWorkbook.from_filelike(io.BytesIO(raw))
        if wanted is not None and wanted not in book.sheet_names:
            raise InputError(f"{name}: no sheet is called {wanted!r}. Set sheet to one of {book.sheet_names}.")
        for about in book.sheets_metadata:
            if wanted in (None, about.name) and about.typ == SheetTypeEnum.WorkSheet:
                marks = read_marks(raw, name, about.name)
                sheet = _worksheet(book.get_sheet_by_name(about.name), f"{name}, sheet {about.name!r}", marks)
                sheet.is_hidden = about.visible != SheetVisibleEnum.Visible
                sheet.title = about.name
                yield sheet
    except (CalamineError, zipfile.BadZipFile, ParseError) as error:
        raise InputError(
            f"{name}: cannot be opened as a workbook ({error}). Save it again as xlsx or CSV; "
            "a GTFS feed goes in the gtfs key, or after --gtfs."
        ) from None


def _worksheet(values: CalamineSheet, name: str, marks: Marks | None) -> Sheet:
    notes = []
    if marks is None:
        marks = Marks()
        notes.append(f"{name}: hidden rows and error cells cannot be seen in this kind of file. Save it as xlsx.")
    text = lru_cache(maxsize=5000, typed=True)(_cell_text)  # most cells are like a recent one
    texts = (list(map(text, row)) for row in values.to_python(skip_empty_area=False))
    rows = {number: row for number, row in enumerate(texts, 1) if any(row)}
    for number, position in marks.broken:
        row = rows.setdefault(number, [])
        row += [""] * (position + 1 - len(row))
        row[position] = "#ERROR"  # it must not pass for a blank, or for a 0
    cells = _grid(rows, name).sort_index()

    # A merged cell's value is in its first row, and holds for the others. Across columns, it is only a wide cell.
    for (top, position), (bottom, _) in values.merged_cell_ranges or []:
        first = top + 1  # calamine counts from 0
        if first in cells.index and position in cells.columns:
            below = cells.loc[first + 1 : bottom + 1].index
            cells.loc[below, position] = cells.loc[first, position]
            marks.merged.update(Cell(number, position) for number in below)
    if hidden := [number for number in marks.hidden_rows if number in rows]:
        notes.append(
            f"{name}: read {count(len(hidden), 'hidden row')} like any other (row {some(hidden, 3)}). "
            "To leave rows out, set where or exclude."
        )
    return Sheet(name, cells, notes=notes, marks=marks)


def _cell_text(cell: object) -> str:
    """A typed cell, written so that it can be read in only one way."""
    if isinstance(cell, str):
        return _unquoted(cell)
    if pd.isna(cell):
        return ""
    if type(cell) is dt.date and cell.year in _DAY_ZERO:  # exactly 24:00
        cell = dt.datetime.combine(cell, dt.time())
    if isinstance(cell, dt.datetime):
        to_the_second = (cell + dt.timedelta(seconds=0.5)).replace(microsecond=0)
        if to_the_second.year in _DAY_ZERO:  # how Excel holds a time past 24:00
            return _cell_text(to_the_second - _DAY_ZERO[to_the_second.year])
        if to_the_second.year > 1900:
            return to_the_second.isoformat(" ")
        return _cell_text(to_the_second.time())
    if isinstance(cell, dt.time):
        return clock(cell.hour * HOUR + cell.minute * 60 + cell.second + cell.microsecond / 1e6, seconds=True)
    if isinstance(cell, dt.timedelta):
        return clock(cell.total_seconds(), seconds=True)
    if isinstance(cell, float) and cell.is_integer():
        return str(int(cell))
    if isinstance(cell, float) and re.search(r"\.\d{3}$", str(cell)):
        return f"{cell}0"  # 1.234 could be taken for thousands, and 1.2340 cannot
    return str(cell)


def read_bytes(path: Path) -> bytes:
    """The file's content, if it exists and is within the size limit."""
    try:
        if (size := path.stat().st_size) > MAX_FILE_BYTES:
            raise InputError(
                f"{path}: {size / 1e6:,.0f} MB is over the limit of {MAX_FILE_BYTES / 1e6:,.0f} MB. "
                "Keep only the hub's rows, or split the file by year."
            )
        return path.read_bytes()
    except OSError as error:
        raise InputError(
            f"{path}: cannot be read ({error.strerror}). Check the path; in a scenario it is relative to that file."
        ) from None


def decode(raw: bytes, name: str, encoding: str | None = None, remedy: str = "set encoding") -> tuple[str, list[str]]:
    """The text, and a note if its encoding had to be guessed."""
    notes = []
    marked = next((known for mark, known in _BYTE_ORDER_MARKS.items() if raw.startswith(mark)), None)
    encoding = marked or encoding or _unmarked_utf16(raw[:200])
    if not encoding:
        try:
            return raw.decode("utf-8"), []
        except UnicodeDecodeError:
            encoding = _guess_encoding(raw)
            notes.append(f"{name} is not UTF-8; read as {encoding}. If names look wrong, {remedy}.")
    try:
        return raw.decode(encoding).lstrip("\ufeff"), notes
    except (UnicodeError, LookupError) as error:
        raise InputError(f"{name}: cannot be read as {encoding} ({error}). Save it as UTF-8.") from None


def _unmarked_utf16(start: bytes) -> str | None:
    """In UTF-16, every digit and Latin letter has a zero byte: after it if little-endian, and before it if big."""
    if start.count(0) <= len(start) // 8:
        return None
    return "utf-16-le" if start[1::2].count(0) > start[::2].count(0) else "utf-16-be"


def _is_korean(raw: bytes) -> bool:
    """Korean and Chinese use the same byte pairs, but Chinese read as Korean gives letters that few words have."""
    letters = {letter for letter in set(raw.decode("cp949", errors="replace")) if not letter.isascii()}
    return len(letters & _KOREAN) >= max(3, 0.8 * len(letters))


def _guess_encoding(raw: bytes) -> str:
    """Guess an encoding. Statistical detectors fail on a few words among digits, so common cases are tried first."""
    runs = re.findall(rb"[\x80-\xff]+", raw[:1_000_000]) or [b"\x80"]  # the stretches that are not ASCII

    def mostly(pattern: bytes) -> bool:
        fitting = [run for run in runs if re.fullmatch(pattern, run)]
        return sum(map(len, fitting)) > 0.6 * sum(map(len, runs))

    if _is_korean(raw[:1_000_000]):
        return "cp949"
    if mostly(rb"(?:[\xa1-\xa3\xb0-\xd7][\xa1-\xfe])+"):  # the byte pairs of common Chinese characters
        return "gb18030"
    unused_in_cp1252 = rb"[\x81\x8d\x8f\x90\x9d]"
    if max(map(len, runs)) <= 2 and not re.search(unused_in_cp1252, raw):  # lone accents among Latin letters
        return "cp1252"
    if mostly(rb"[\xc0-\xff][\xe0-\xff]{2,}"):  # whole words in Cyrillic
        return "cp1251"
    from charset_normalizer import from_bytes

    best = from_bytes(raw, cp_isolation=_CODE_PAGES).best()
    return best.encoding if best else "gb18030"
