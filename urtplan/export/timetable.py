"""What `urt answer`, `plan`, `stress` and `retime` write with `-o`: CSV files, a workbook and feeds."""

import math
from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING

import pandas as pd

from urthub.gtfs.station_timetable import Feeds
from urthub.model import DAY, Hub, InputError
from urthub.model.line_operations import NO_CHANGE, Change, Traffic
from urtlib.display.labels import with_plain_columns
from urtlib.display.tables import EXCEL_TIME, excel_format, heading, to_csv
from urtlib.results import FORMAT
from urtplan.advice.draft import change_of
from urtplan.advice.result import Answer
from urtplan.export.folder import write_csv
from urtplan.export.gtfs import write_feed
from urtplan.retiming.result import Retiming
from urtplan.robustness.result import Stress
from urtplan.simulation.result import departures_table
from urtplan.timetables.conflicts_and_fleet import change_for
from urtplan.timetables.result import Planning
from urtplan.timetables.wording import IN_A_SENTENCE

if TYPE_CHECKING:
    from openpyxl.worksheet.worksheet import Worksheet


Exportable = Answer | Planning | Stress | Retiming


def write_timetable(hub: Hub, result: Exportable, folder: Path) -> list[str]:
    """Write the timetable: `best`, the advised one, or the retimed one. Return notes."""
    new_ids, notes = _write_feeds(hub, result, folder)
    tables = _tables(result)
    if "Shifts" in tables:
        shifts = tables["Shifts"].assign(new_departure_s=lambda rows: rows.departure_s + rows.shift_s)
        trips = zip(shifts.trip_id, shifts.service, shifts.new_departure_s, strict=True)
        tables["Shifts"] = shifts.assign(new_trip_id=[new_ids.get(trip) for trip in trips])
    for title, table in tables.items():
        write_csv(to_csv(table), folder / f"{title.lower().replace(' ', '-')}.csv")

    if isinstance(result, Planning) and result.warning:
        notes.insert(0, f"The files hold {IN_A_SENTENCE['best']}. {result.warning}")
    if isinstance(result, Retiming) and result.advised == "current" and result.shifts.shift_s.any():
        notes.insert(0, "The spreadsheets hold the retimed timetable, which is not advised. Any feed is unchanged.")
    assumed = [f"Assumed: {where}, {key} = {value}" for where, key, value in hub.assumed]
    all_notes = [hub.scenario.name, result.summary, *result.notes, *notes, *assumed, f"Format {FORMAT}"]
    tables["Notes"] = pd.DataFrame({"notes": all_notes})
    write_workbook(tables, folder / "timetable.xlsx")
    return notes


def _tables(result: Exportable) -> dict[str, pd.DataFrame]:
    """By title, in the workbook's order."""
    tables = {"Timetable": result.trains, "Indicators": result.table}
    if isinstance(result, Answer):
        risks = {"Risk by hour": result.risk_by_hour, "Risk by trains": result.risk_by_trains}
        tables["Indicators"] = result.advice.indicators
        return {"Shifts": result.shifts, **tables, "Today": result.on_schedule("current"), **risks}
    if isinstance(result, Retiming):
        today = departures_table({(each.name, "current"): each.on_schedule["current"] for each in result.services})
        return {"Shifts": result.shifts, **tables, "Gains": result.gains, "Today": today}
    planning = result.planning if isinstance(result, Stress) else result
    today = departures_table({(service.name, "current"): service.current for service in planning.services})
    if isinstance(result, Planning):
        return tables | {"Today": today}
    risks = {"Risk by hour": result.risk_by_hour, "Risk by trains": result.risk_by_trains}
    return tables | {"Differences": result.differences, "Today": today} | risks


def _change(result: Exportable, traffic: Traffic) -> Change:
    if isinstance(result, Answer):
        return change_of(traffic, result.advice.draft)
    if isinstance(result, Planning):
        return change_for(traffic, [service.new_times(service.best) for service in result.services])
    if isinstance(result, Stress):
        return change_for(traffic, [service.new_times for service in result.services])
    if result.advised == "current":
        return NO_CHANGE
    return next((change for each, change in result.feeds if each.services == traffic.services), NO_CHANGE)


def _write_feeds(hub: Hub, result: Exportable, folder: Path) -> tuple[dict[tuple, str], list[str]]:
    """Return the new trips' ids, by today's trip id, service and new departure from the hub; and notes."""
    try:
        traffics = hub.traffic
    except InputError as error:
        return {}, [f"No feed was written. {error}"]
    feeds, new_ids, notes = Feeds(hub.scenario, hub.folder), {}, []
    for number, traffic in enumerate(traffics, 1):
        target = folder / ("gtfs.zip" if len(traffics) == 1 else f"gtfs-{number}.zip")
        try:
            change = _change(result, traffic)
            written = write_feed(feeds.of(traffic.services[0]), traffic, change, target)
        except InputError as error:
            target.unlink(missing_ok=True)
            notes.append(f"{target.name} was not written. {error}")
            continue
        notes += [f"{target.name}: {note}" for note in written.notes]
        copies = change.copies.assign(new_id=written.new_ids).join(traffic.runs.trip_id, on="run")
        for name, departures in traffic.departures.items():
            for copy in copies.merge(departures, on="run").itertuples():
                new_ids[copy.trip_id, name, copy.time_s + copy.shift_s] = copy.new_id
    return new_ids, notes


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
        elif value is not None and math.isfinite(value):
            cell = sheet.cell(row, position, value / DAY if number_format == EXCEL_TIME else value)
            cell.number_format = number_format
    sheet.column_dimensions[top.column_letter].width = min(width, 100)
