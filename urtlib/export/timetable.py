"""What `urt plan`, `urt stress` and `urt retime` write with `-o`: CSV files, a workbook and feeds."""

import math
from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING

import pandas as pd

from urtlib.display.tables import EXCEL_TIME, excel_format, heading, to_csv
from urtlib.export.folder import write_csv
from urtlib.export.gtfs import write_feed
from urtlib.hub import DAY, Hub, InputError
from urtlib.hub.line_operations import NO_CHANGE, Change, Traffic
from urtlib.inputs.gtfs.station_timetable import Feeds
from urtlib.planning.timetables.conflicts_and_fleet import change_for
from urtlib.results import FORMAT
from urtlib.results.plan import Planning
from urtlib.results.replay import departures_table
from urtlib.results.retime import Retiming
from urtlib.results.stress import Stress

if TYPE_CHECKING:
    from openpyxl.worksheet.worksheet import Worksheet


def write_timetable(hub: Hub, result: Planning | Stress | Retiming, folder: Path) -> list[str]:
    """Write the timetable: `best`, the advised one after a stress test, or the retimed one. Return notes."""
    tables = _tables(result)
    for title, table in tables.items():
        write_csv(to_csv(table), folder / f"{title.lower().replace(' ', '-')}.csv")

    notes = _write_feeds(hub, result, folder)
    if isinstance(result, Retiming) and result.advised == "current" and result.shifts.shift_s.any():
        notes.append("The files hold the retimed timetable, for you to look at. The advice is still today's.")
    assumed = [f"Assumed: {where}, {key} = {value}" for where, key, value in hub.assumed]
    all_notes = [hub.scenario.name, result.summary, *result.notes, *notes, *assumed, f"Format {FORMAT}"]
    tables["Notes"] = pd.DataFrame({"notes": all_notes})
    write_workbook(tables, folder / "timetable.xlsx")
    return notes


def _tables(result: Planning | Stress | Retiming) -> dict[str, pd.DataFrame]:
    """By title, in the workbook's order."""
    tables = {"Timetable": result.trains, "Indicators": result.table}
    if isinstance(result, Retiming):
        today = departures_table({(each.name, "current"): each.on_schedule["current"] for each in result.services})
        shifts = result.shifts.assign(new_departure_s=lambda rows: rows.departure_s + rows.shift_s)
        return {"Shifts": shifts, **tables, "Gains": result.gains, "Today": today}
    planning = result.planning if isinstance(result, Stress) else result
    today = departures_table({(service.name, "current"): service.current for service in planning.services})
    if isinstance(result, Planning):
        return tables | {"Today": today}
    risks = {"Risk by hour": result.risk_by_hour, "Risk by trains": result.risk_by_trains}
    return tables | {"Differences": result.differences, "Today": today} | risks


def _change(result: Planning | Stress | Retiming, traffic: Traffic) -> Change:
    if isinstance(result, Retiming):
        return next((change for each, change in result.feeds if each.services == traffic.services), NO_CHANGE)
    if isinstance(result, Stress):
        return change_for(traffic, [service.new_times for service in result.services])
    return change_for(traffic, [service.new_times(service.best) for service in result.services])


def _write_feeds(hub: Hub, result: Planning | Stress | Retiming, folder: Path) -> list[str]:
    try:
        traffics = hub.traffic
    except InputError as error:
        return [f"No feed was written. {error}"]
    feeds, notes = Feeds(hub.scenario, hub.folder), []
    for number, traffic in enumerate(traffics, 1):
        target = folder / ("gtfs.zip" if len(traffics) == 1 else f"gtfs-{number}.zip")
        try:
            feed_notes = write_feed(feeds.of(traffic.services[0]), traffic, _change(result, traffic), target)
        except InputError as error:
            target.unlink(missing_ok=True)
            notes.append(f"{target.name} was not written. {error}")
        else:
            notes += [f"{target.name}: {note}" for note in feed_notes]
    return notes


def write_workbook(tables: Mapping[str, pd.DataFrame], path: Path) -> None:
    """A sheet a table, with plain headings, real time cells, filters and a frozen header."""
    from openpyxl import Workbook  # slow to import, and most commands write no workbook

    book = Workbook()
    book.remove(book.active)
    for title, table in tables.items():
        sheet = book.create_sheet(title)
        for position, column in enumerate(table.dropna(axis=1, how="all"), 1):
            _write_column(sheet, position, table[column])
        sheet.row_dimensions[1].height = 48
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
        elif value is not None and math.isfinite(value):
            cell = sheet.cell(row, position, value / DAY if number_format == EXCEL_TIME else value)
            cell.number_format = number_format
    sheet.column_dimensions[top.column_letter].width = min(width, 100)
