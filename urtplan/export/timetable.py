"""What `urt answer`, `plan`, `stress` and `retime` write with `-o`: CSV files, a workbook and feeds."""

from pathlib import Path

import pandas as pd

from urthub.gtfs.station_timetable import Feeds
from urthub.model import Hub, InputError
from urtlib.display.tables import to_csv
from urtlib.results import FORMAT
from urtplan.export.folder import write_csv
from urtplan.export.gtfs import write_feed
from urtplan.export.meanings import meaning_of
from urtplan.export.workbook import write_workbook
from urtplan.timetables.exportable import Exportable


def write_timetable(hub: Hub, result: Exportable, folder: Path) -> list[str]:
    """Write a result's tables, its workbook and its feeds. Return notes."""
    new_ids, feed_notes = _write_feeds(hub, result, folder)
    tables = result.tables_to_write()
    shifts = result.shifts_to_write()
    if shifts is not None:
        shifts = shifts.assign(new_departure_s=shifts.departure_s + shifts.shift_s)
        trips = zip(shifts.trip_id, shifts.service, shifts.new_departure_s, strict=True)
        tables = {"Shifts": shifts.assign(new_trip_id=[new_ids.get(trip) for trip in trips]), **tables}
    for title, table in tables.items():
        write_csv(to_csv(table), folder / f"{title.lower().replace(' ', '-')}.csv")

    notes = [*result.notes_on_the_files(), *feed_notes]
    assumed = [f"Assumed: {where}, {key} = {value}: {meaning_of(key, hub)}" for where, key, value in hub.assumed]
    all_notes = [hub.scenario.name, result.summary, *result.notes, *notes, *assumed, f"Format {FORMAT}"]
    tables["Notes"] = pd.DataFrame({"notes": all_notes})
    write_workbook(tables, folder / "timetable.xlsx")
    return notes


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
            change = result.change_to(traffic)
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
