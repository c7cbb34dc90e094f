"""Close the empty rows and columns of an xlsx sheet that has a stray cell far from its table.

Calamine keeps every cell from the first value to the last in memory. One space in XFD5000 makes that 80 million cells.
An ods file with such a cell is refused instead.
"""

import io
import re
import zipfile
from bisect import bisect_left
from typing import NamedTuple

from urthub.model import InputError
from urthub.spreadsheets.grid import check_is_a_table, is_nearly_empty

_TAG = rb"<(?:\w+:)?"  # some programs put a prefix before each tag's name
_WITH_ADDRESS = rb"""(?:[^>]*? )?r=["']([A-Z]+)(\d+)["'][^>]*"""
_FILLED_CELL = re.compile(_TAG + b"c " + _WITH_ADDRESS + b"(?<!/)>")
_EMPTY_CELL = re.compile(_TAG + b"c [^>]*/>")
_ROW_NUMBER = re.compile(b"(" + _TAG + rb"""row (?:[^>]*? )?r=["'])(\d+)""")
_CELL_OR_MERGE = re.compile(_TAG + b"(?:c|mergeCell) [^>]*>")
_ADDRESS = re.compile(rb"""(?<=["':])([A-Z]+)(\d+)(?=["':])""")
_FAR_COLUMN = re.compile(rb"""r=["'][A-Z][A-Z]""")
_ODS_TAG = re.compile(rb"<table:(?:covered-)?table(|-row|-cell)(?: [^>]*)?/?>")
_ODS_REPEATS = re.compile(rb'number-(?:rows|columns)-repeated="(\d+)"')
_LAST_COLUMN = 16_384
_NEAR = 26  # the columns A to Z keep their places, even if they are empty


class Closed(NamedTuple):
    """A `workbook` in which one sheet has no gaps, and that sheet's original `row_numbers`, if its rows moved."""

    workbook: bytes
    row_numbers: list[int]


def close_gaps(raw: bytes, path: str, name: str) -> Closed:
    """Move the cells of the sheet at a path in the archive together, if they are far apart. No value is lost."""
    from openpyxl.utils import column_index_from_string, get_column_letter

    with zipfile.ZipFile(io.BytesIO(raw)) as archive:
        sheet = archive.read(path)
    if _is_surely_compact(sheet):
        return Closed(raw, [])
    letters, numbers, values = set(), set(), 0
    for cell in _FILLED_CELL.finditer(sheet):
        letters.add(cell[1])
        numbers.add(int(cell[2]))
        values += 1
    filled_columns = {column_index_from_string(each.decode()) for each in letters}
    if not values or not is_nearly_empty(max(numbers), max(filled_columns), values):
        return Closed(raw, [])
    rows = sorted(numbers)
    columns = sorted(filled_columns | set(range(1, _NEAR + 1)))
    check_is_a_table(name, len(rows), len(columns), values, f"column {get_column_letter(columns[-1])}")

    def moved_address(address: re.Match[bytes]) -> bytes:
        column = bisect_left(columns, column_index_from_string(address[1].decode())) + 1
        return f"{get_column_letter(column)}{bisect_left(rows, int(address[2])) + 1}".encode()

    def moved_row(row: re.Match[bytes]) -> bytes:
        place = bisect_left(rows, int(row[2])) if int(row[2]) in numbers else len(rows)  # an empty row goes last
        return row[1] + str(place + 1).encode()

    sheet = _EMPTY_CELL.sub(b"", sheet)
    sheet = _CELL_OR_MERGE.sub(lambda tag: _ADDRESS.sub(moved_address, tag[0]), sheet)
    return Closed(_with_member(raw, path, _ROW_NUMBER.sub(moved_row, sheet)), rows)


def _is_surely_compact(sheet: bytes) -> bool:
    """A quick test that most sheets pass: no cell lies beyond column Z, and the last row is not far down."""
    last_row = _ROW_NUMBER.match(sheet, max(sheet.rfind(b"<row "), 0))
    if not last_row or _FAR_COLUMN.search(sheet):
        return False
    return not is_nearly_empty(int(last_row[2]), _NEAR, sheet.count(b"</c>"))


def _with_member(raw: bytes, path: str, content: bytes) -> bytes:
    """A copy of an archive, with new content for one member."""
    copy = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(raw)) as old, zipfile.ZipFile(copy, "w") as new:
        for member in old.namelist():
            new.writestr(member, content if member == path else old.read(member))
    return copy.getvalue()


def check_has_no_stray_cell(content: bytes, name: str) -> None:
    """Refuse an ods file in which a value lies far from the rest. Its XML writes empty cells as one that repeats."""
    from openpyxl.utils import get_column_letter

    row = column = widest = values = 0
    for tag in _ODS_TAG.finditer(content):
        repeats = int(found[1]) if (found := _ODS_REPEATS.search(tag[0])) else 1
        if tag[1] == b"":
            row = widest = values = 0
        elif tag[1] == b"-row":
            row, column = row + repeats, 0
        else:
            column += repeats
            if b"value-type=" in tag[0]:
                widest, values = max(widest, column), values + repeats
                if is_nearly_empty(row, widest, values):
                    address = f"{get_column_letter(min(column, _LAST_COLUMN))}{row}"
                    raise InputError(f"{name}: the cell {address} lies far from the table. Clear it, or save as xlsx.")
