"""Write tables as an Excel workbook."""

import math
from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING

import pandas as pd

from urthub.model import DAY
from urtlib.display.labels import with_plain_columns
from urtlib.display.tables import EXCEL_TIME, excel_format, heading

if TYPE_CHECKING:
    from openpyxl.worksheet.worksheet import Worksheet


def write_workbook(tables: Mapping[str, pd.DataFrame], path: Path) -> None:
    """A sheet a table, with plain headings, real time cells, filters and a frozen header."""
    from openpyxl import Workbook  # slow to import, and most commands write no workbook

    book = Workbook()
    book.remove(book.active)
    for title, table in tables.items():
        sheet = book.create_sheet(title)
        for position, (_, values) in enumerate(with_plain_columns(table).dropna(axis=1, how="all").items(), 1):
            _write_column(sheet, position, values)
        sheet.row_dimensions[1].height = 64
        sheet.freeze_panes = "A2"
        sheet.auto_filter.ref = sheet.dimensions
        sheet.print_title_rows = "1:1"
    book.save(path)


def _write_column(sheet: "Worksheet", position: int, values: pd.Series) -> None:
    from openpyxl.cell.cell import ILLEGAL_CHARACTERS_RE
    from openpyxl.styles import Alignment, Font, PatternFill

    top = sheet.cell(1, position, heading(values.name))
    top.font = Font(bold=True, color="FFFFFF")
    top.fill = PatternFill("solid", fgColor="0072B2")
    top.alignment = Alignment(wrap_text=True, vertical="center")
    width, number_format = 13, excel_format(values.name)
    for row, value in enumerate(values.tolist(), 2):
        if isinstance(value, str):
            cell = sheet.cell(row, position, ILLEGAL_CHARACTERS_RE.sub(" ", value))
            cell.data_type = "s"  # text, even if it begins with =
            if len(value) > 100:
                cell.alignment = Alignment(wrap_text=True)
            width = max(width, len(value.encode()) + 2)
        elif not pd.isna(value) and math.isfinite(value):
            cell = sheet.cell(row, position, value / DAY if number_format == EXCEL_TIME else value)
            cell.number_format = number_format
    sheet.column_dimensions[top.column_letter].width = min(width, 100)
