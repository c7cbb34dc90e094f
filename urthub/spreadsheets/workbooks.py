"""Read the sheets of a workbook: an xlsx file with calamine, and an xls file with xlrd."""

import io
import zipfile
from collections.abc import Iterable, Iterator
from functools import lru_cache
from typing import TYPE_CHECKING, NamedTuple

from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from urthub import MAX_UNPACKED_BYTES
from urthub.model import InputError, count, some
from urthub.spreadsheets.excel_faults import HOLDS_AN_ERROR, Cell, Marks, read_marks, sheet_path
from urthub.spreadsheets.excel_gaps import check_has_no_stray_cell, close_gaps
from urthub.spreadsheets.grid import Sheet, cell_text, grid_of

if TYPE_CHECKING:
    import xlrd


class _Merge(NamedTuple):
    """A merged cell's first and last row, from 1, and the position of its first column."""

    top: int
    bottom: int
    position: int


def read_workbook(raw: bytes, name: str, wanted: str | None) -> list[Sheet]:
    """The `wanted` sheet, or else every sheet."""
    read = _zipped_sheets if raw.startswith(b"PK") else _xls_sheets
    try:
        return list(read(raw, name, wanted))
    except (InputError, KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:  # a damaged file brings every kind, and a panic in calamine is no Exception
        cause = str(error) or type(error).__name__
        raise InputError(
            f"{name}: cannot be opened as a workbook ({cause}). Save it again as xlsx or CSV; "
            "a GTFS feed goes in the gtfs key, or after --gtfs."
        ) from None


def _check_has_sheet(titles: list[str], wanted: str | None, name: str) -> None:
    if wanted is not None and wanted not in titles:
        raise InputError(f"{name}: no sheet is called {wanted!r}. Set sheet to one of {titles}.")


def _zipped_sheets(raw: bytes, name: str, wanted: str | None) -> Iterator[Sheet]:
    with zipfile.ZipFile(io.BytesIO(raw)) as archive:
        if sum(member.file_size for member in archive.infolist()) > MAX_UNPACKED_BYTES / 4:
            raise InputError(f"{name}: unpacks to over {MAX_UNPACKED_BYTES / 4e6:,.0f} MB. Save it as CSV.")
        is_xlsx = "xl/workbook.xml" in archive.namelist()
        if "content.xml" in archive.namelist():
            check_has_no_stray_cell(archive.read("content.xml"), name)
    book = CalamineWorkbook.from_filelike(io.BytesIO(raw))
    _check_has_sheet(book.sheet_names, wanted, name)
    for about in book.sheets_metadata:
        if wanted not in (None, about.name) or about.typ != SheetTypeEnum.WorkSheet:
            continue
        place = f"{name}, sheet {about.name!r}"
        if is_xlsx:
            sheet = _xlsx_sheet(raw, book, about.name, place)
        else:
            sheet = _calamine_sheet(book, about.name, place, Marks())
            sheet.notes.append(f"{place}: hidden rows and error cells cannot be seen in such a file. Save it as xlsx.")
        sheet.title, sheet.is_hidden = about.name, about.visible != SheetVisibleEnum.Visible
        yield sheet


def _xlsx_sheet(raw: bytes, book: CalamineWorkbook, title: str, place: str) -> Sheet:
    with zipfile.ZipFile(io.BytesIO(raw)) as archive:
        closed = close_gaps(raw, sheet_path(archive, title), place)
    with zipfile.ZipFile(io.BytesIO(closed.workbook)) as archive:
        marks = read_marks(archive, title)
    if not closed.row_numbers:
        return _calamine_sheet(book, title, place, marks)

    original = dict(enumerate(closed.row_numbers, 1))
    marks.hidden_rows = [original[row] for row in marks.hidden_rows if row in original]
    marks.broken = {Cell(original[row], position): cause for (row, position), cause in marks.broken.items()}
    return _calamine_sheet(CalamineWorkbook.from_filelike(io.BytesIO(closed.workbook)), title, place, marks, original)


def _calamine_sheet(
    book: CalamineWorkbook, title: str, place: str, marks: Marks, original: dict[int, int] | None = None
) -> Sheet:
    """If rows were moved together, `original` gives each row the number that its owner sees."""
    values = book.get_sheet_by_name(title)

    def number_of(place_from_0: int) -> int:
        return original[min(place_from_0 + 1, len(original))] if original else place_from_0 + 1

    rows = ((number_of(n), row) for n, row in enumerate(values.to_python(skip_empty_area=False)))
    ranges = values.merged_cell_ranges or []
    merges = [_Merge(number_of(top), number_of(bottom), position) for (top, position), (bottom, _) in ranges]
    return _sheet(place, rows, merges, marks)


def _xls_sheets(raw: bytes, name: str, wanted: str | None) -> Iterator[Sheet]:
    import xlrd

    # With ragged rows, a stray cell makes only its own row long.
    book = xlrd.open_workbook(file_contents=raw, formatting_info=True, ragged_rows=True, logfile=io.StringIO())
    _check_has_sheet(book.sheet_names(), wanted, name)
    for values in book.sheets():
        if wanted not in (None, values.name):
            continue
        marks = Marks(counts_from_1904=bool(book.datemode))
        marks.hidden_rows = [n + 1 for n, row in values.rowinfo_map.items() if row.hidden]
        rows = {}
        for number, row in enumerate(values.get_rows(), 1):
            rows[number] = [_xls_value(cell, book.datemode) for cell in row]
            for position, cell in enumerate(row):
                if cell.ctype == xlrd.XL_CELL_ERROR:
                    marks.broken[Cell(number, position)] = HOLDS_AN_ERROR.format(xlrd.error_text_from_code[cell.value])
        merges = [_Merge(top + 1, bottom, position) for top, bottom, position, _ in values.merged_cells]
        sheet = _sheet(f"{name}, sheet {values.name!r}", rows.items(), merges, marks)
        sheet.title, sheet.is_hidden = values.name, bool(values.visibility)
        yield sheet


def _xls_value(cell: "xlrd.sheet.Cell", date_system: int) -> object:
    import xlrd

    if cell.ctype == xlrd.XL_CELL_DATE:
        moment = xlrd.xldate_as_datetime(cell.value, date_system)
        is_a_date_alone = cell.value > 1 and float(cell.value).is_integer()
        return moment.date() if is_a_date_alone else moment
    return bool(cell.value) if cell.ctype == xlrd.XL_CELL_BOOLEAN else cell.value


def _sheet(name: str, values: Iterable[tuple[int, list]], merges: list[_Merge], marks: Marks) -> Sheet:
    """A sheet from the values of each numbered row."""
    text = lru_cache(maxsize=5000, typed=True)(cell_text)  # most cells are like a recent one
    texts = ((number, list(map(text, row))) for number, row in values)
    rows = {number: row for number, row in texts if any(row)}
    for number, position in marks.broken:
        row = rows.setdefault(number, [])
        row += [""] * (position + 1 - len(row))
        row[position] = "#ERROR"  # it must not pass for a blank, or for a 0
    cells = grid_of(rows, name).sort_index()

    # A merged cell's value is in its first row, and holds for the others. Across columns, it is only a wide cell.
    for top, bottom, position in merges:
        if top in cells.index and position in cells.columns:
            below = cells.loc[top + 1 : bottom].index
            cells.loc[below, position] = cells.loc[top, position]
            marks.merged.update(Cell(number, position) for number in below)
    notes = []
    if hidden := [number for number in marks.hidden_rows if number in rows]:
        notes.append(
            f"{name}: read {count(len(hidden), 'hidden row')} like any other (row {some(hidden, 3)}). "
            "To leave rows out, set where or exclude."
        )
    return Sheet(name, cells, notes=notes, marks=marks)
