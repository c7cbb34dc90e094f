"""A workbook's error cells, unsaved formulas and hidden rows. Calamine, which reads the values, shows none of them."""

import re
import zipfile
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import NamedTuple
from xml.etree import ElementTree

_HIDDEN = re.compile(rb"""hidden=["'][1t]""")
_VALUELESS_FORMULA = re.compile(rb"<f[ />](?![^<]*(?:</f>)?<v>(?:[^0<]|0\.))")  # no value follows it, or 0 does
HOLDS_AN_ERROR = "holds the error {}. Correct it, or clear it if there is no value"
_UNSAVED = "is a formula with no saved value. Open the workbook in a spreadsheet program, and save it"


class Cell(NamedTuple):
    """A row's number as its owner sees it, from 1, and a column's position, from 0."""

    row: int
    position: int


@dataclass
class Marks:
    """What a sheet holds besides values: hidden rows, `broken` cells with the cause, and the `merged` cells."""

    hidden_rows: list[int] = field(default_factory=list)
    broken: dict[Cell, str] = field(default_factory=dict)
    merged: set[Cell] = field(default_factory=set)  # each is joined to the cell above it
    counts_from_1904: bool = False


def read_marks(archive: zipfile.ZipFile, title: str) -> Marks:
    """Read a sheet's marks from the XML. openpyxl finds them too, but takes ten times as long as reading the values."""
    book = ElementTree.fromstring(archive.read("xl/workbook.xml"))
    marks = Marks(counts_from_1904=_is_set(book.find("{*}workbookPr"), "date1904"))
    never_calculated = _is_set(book.find("{*}calcPr"), "fullCalcOnLoad")
    number = 0
    for row in _rows_to_look_at(archive, sheet_path(archive, title)):
        number = int(row.get("r", number + 1))
        if _is_set(row, "hidden"):
            marks.hidden_rows.append(number)
        for place, cell in enumerate(row):
            if cause := _fault(cell, never_calculated):
                marks.broken[Cell(number, _position(cell.get("r"), place))] = cause
        row.clear()
    return marks


def _rows_to_look_at(archive: zipfile.ZipFile, path: str) -> Iterator[ElementTree.Element]:
    """A sheet's rows, less the stretches with nothing suspect in them. Searching is far quicker than parsing."""
    parser: ElementTree.XMLPullParser = ElementTree.XMLPullParser()
    is_first = True  # that stretch opens the document, so the parser needs it
    rest = b""
    with archive.open(path) as stream:
        while piece := stream.read(100_000):
            text = rest + piece
            stretch, last_tag, rest = text.rpartition(b"row>")
            stretch += last_tag
            if is_first or _is_suspect(stretch):
                parser.feed(stretch)
                for *_, element in parser.read_events():
                    if isinstance(element, ElementTree.Element) and element.tag.endswith("}row"):
                        yield element
            is_first = is_first and not stretch


def _is_suspect(rows: bytes) -> bool:
    if b'<row r="' not in rows:  # written in an unusual way, which only the parser can be trusted with
        return True
    has_an_error = b"#" in rows  # as in #REF!
    return has_an_error or bool(_HIDDEN.search(rows) or _VALUELESS_FORMULA.search(rows))


def _is_set(element: ElementTree.Element | None, attribute: str) -> bool:
    return element is not None and element.get(attribute) in ("1", "true")


def sheet_path(archive: zipfile.ZipFile, title: str) -> str:
    """Where in the archive a sheet is. The workbook gives it an id, and another file says where each id leads."""
    book = ElementTree.fromstring(archive.read("xl/workbook.xml"))
    sheet = next(sheet for sheet in book.findall("{*}sheets/{*}sheet") if sheet.get("name") == title)
    wanted = next(value for key, value in sheet.items() if key.endswith("}id"))
    links = ElementTree.fromstring(archive.read("xl/_rels/workbook.xml.rels"))
    target = next(link.attrib["Target"] for link in links if link.get("Id") == wanted)
    path = "xl/" + target.removeprefix("/").removeprefix("xl/")
    return next(member for member in archive.namelist() if member.lower() == path.lower())


def _fault(cell: ElementTree.Element, never_calculated: bool) -> str:
    """Why a cell has no true value, if it has none. A script leaves a formula's value out, or writes 0 for it."""
    parts = {part.tag.rpartition("}")[2]: part.text or "" for part in cell}
    value = parts.get("v", "")
    if cell.get("t") == "e":
        return HOLDS_AN_ERROR.format(value)
    is_empty_text = cell.get("t") == "str"
    is_unsaved = (not value and not is_empty_text) or (value == "0" and never_calculated)
    return _UNSAVED if "f" in parts and is_unsaved else ""


def _position(address: str | None, place_in_row: int) -> int:
    """The column of an address like C7. A cell may also go without one."""
    from openpyxl.utils import coordinate_to_tuple

    return coordinate_to_tuple(address)[1] - 1 if address else place_in_row
