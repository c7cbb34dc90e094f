"""What `urt plan`, `urt stress` and `urt retime` write with `-o`."""

from collections.abc import Callable
from functools import partial
from pathlib import Path

import pandas as pd

from urtlib.core.errors import InputError
from urtlib.core.hub import Hub
from urtlib.core.results import FORMAT
from urtlib.core.traffic import NO_CHANGE, Change, Traffic
from urtlib.export.gtfs import write_feed
from urtlib.export.sheets import to_csv, write_csv, write_workbook
from urtlib.readers.feeds import Feeds
from urtlib.retiming.result import Retiming
from urtlib.trainwise.changes import change_for
from urtlib.trainwise.planning import Planning, departures_table
from urtlib.trainwise.stress import Stress


def write_timetable(hub: Hub, result: Planning | Stress | Retiming, folder: Path) -> list[str]:
    """Write the timetable: `best`, the advised one after a stress test, or the retimed one. Return notes."""
    tables = _tables(result)
    for title, table in tables.items():
        write_csv(to_csv(table), folder / f"{title.lower().replace(' ', '-')}.csv")

    more_notes = _write_feeds(hub, partial(_change, result), folder)
    if isinstance(result, Retiming) and result.advised == "current" and result.shifts.shift_s.any():
        more_notes.append("The files hold the retimed timetable, for you to look at. The advice is still today's.")
    assumed = [f"Assumed: {where}, {key} = {value}" for where, key, value in hub.assumed]
    notes = [hub.scenario.name, result.summary, *result.notes, *more_notes, *assumed, f"Format {FORMAT}"]
    tables["Notes"] = pd.DataFrame({"notes": notes})
    write_workbook(tables, folder / "timetable.xlsx")
    return more_notes


def _tables(result: Planning | Stress | Retiming) -> dict[str, pd.DataFrame]:
    """By title, in the workbook's order."""
    tables = {"Timetable": result.trains, "Indicators": result.table}
    if isinstance(result, Retiming):
        today = departures_table(
            {(service.name, "current"): service.on_schedule["current"] for service in result.services}
        )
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


def _write_feeds(hub: Hub, change_to: Callable[[Traffic], Change], folder: Path) -> list[str]:
    try:
        traffics = hub.traffic
    except InputError as error:
        return [f"No feed was written. {error}"]
    feeds, notes = Feeds(hub.scenario, hub.folder), []
    for number, traffic in enumerate(traffics, 1):
        target = folder / ("gtfs.zip" if len(traffics) == 1 else f"gtfs-{number}.zip")
        try:
            more_notes = write_feed(feeds.of(traffic.services[0]), traffic, change_to(traffic), target)
        except InputError as error:
            target.unlink(missing_ok=True)
            notes.append(f"{target.name} was not written. {error}")
        else:
            notes += [f"{target.name}: {note}" for note in more_notes]
    return notes
