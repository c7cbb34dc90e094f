"""Open a CSV file, a workbook or a DataFrame as a grid of text, with the row numbers that its owner sees."""

import codecs
import csv
import io
import re
from functools import cache
from pathlib import Path

import pandas as pd

from urthub.model import InputError, Source
from urthub.spreadsheets import WORDS
from urthub.spreadsheets.grid import Sheet, cell_text, check_rows, grid_of, unquoted
from urthub.spreadsheets.workbooks import read_workbook

MAX_FILE_BYTES = 250_000_000
_WIDE = 50  # columns. Up to here, an empty column keeps its number
_WORKBOOK_STARTS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")

_BYTE_ORDER_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF8: "utf-8-sig",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_KOREAN = set("".join(WORDS["korean"]))
_CODE_PAGES = ["cp1252", "cp1250", "cp1251", "cp1253", "cp1254", "cp1257", "gb18030", "cp950", "cp932", "cp949"]


def read_sheets(source: Path | pd.DataFrame, options: Source) -> list[Sheet]:
    """Every sheet that may hold the table. The kind of file is told from its content."""
    if isinstance(source, pd.DataFrame):
        return [_frame(source)]
    raw = read_bytes(source)
    if raw.startswith(_WORKBOOK_STARTS):
        return read_workbook(raw, source.name, options.sheet) or [Sheet(source.name, pd.DataFrame())]
    return [_delimited(raw, source.name, options.encoding)]


def _frame(frame: pd.DataFrame) -> Sheet:
    check_rows("DataFrame", len(frame))
    if any(frame.index.names) or frame.index.dtype.kind == "M":  # an index with a name, or of times, is data
        frame = frame.reset_index()
    if frame.columns.empty:
        raise InputError("DataFrame: has no columns. Give one with the arrival times, and one with the passengers.")
    rows = [frame.columns, *frame.itertuples(index=False)]
    cells = {number: [cell_text(cell) for cell in row] for number, row in enumerate(rows)}
    return Sheet("DataFrame", grid_of(cells, "DataFrame"))


def _delimited(raw: bytes, name: str, encoding: str | None) -> Sheet:
    check_rows(name, max(raw.count(b"\n"), raw.count(b"\r")))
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
    trim = cache(unquoted)  # so that repeated text is trimmed, and stored, once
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
    if max(map(len, rows.values()), default=0) > _WIDE:
        rows = _without_empty_columns(rows)
    return Sheet(name, grid_of(rows, name), delimiter, notes)


def _without_empty_columns(rows: dict[int, list[str]]) -> dict[int, list[str]]:
    """Drop the empty columns that a stray cell, far to the right of a table, brings with it."""
    filled = {position for row in rows.values() for position, cell in enumerate(row) if cell}
    kept = filled | set(range(_WIDE))
    return {number: [cell for position, cell in enumerate(row) if position in kept] for number, row in rows.items()}


def _lines_that_split_alike(text: str, delimiter: str) -> int:
    """How many of the first lines split into the same number of cells, two or more."""
    widths = [len(next(csv.reader([line], delimiter=delimiter))) for line in text.splitlines()[:60] if line]
    return max((widths.count(width) for width in set(widths) - {1}), default=0)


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
