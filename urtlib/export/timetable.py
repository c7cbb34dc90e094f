"""What `urt plan -o` and `urt stress -o` write."""

from pathlib import Path

import pandas as pd

from urtlib.core.errors import InputError
from urtlib.core.hub import Hub
from urtlib.core.results import FORMAT
from urtlib.export.gtfs import write_feed
from urtlib.export.sheets import to_csv, write_csv, write_workbook
from urtlib.readers.feeds import Feeds
from urtlib.trainwise.changes import NewTimes, change_for
from urtlib.trainwise.planning import Planning, stacked
from urtlib.trainwise.stress import Stress


def write_timetable(hub: Hub, result: Planning | Stress, folder: Path) -> list[str]:
    """Write the timetable to run (`best`, or the advised one after a stress test). Return notes on its feeds."""
    planning = result.planning if isinstance(result, Stress) else result
    tables = {"Timetable": result.trains, "Indicators": result.table}
    if isinstance(result, Stress):
        tables["Differences"] = result.differences
    tables["Today"] = stacked({(service.name, "current"): service.current for service in planning.services})
    if isinstance(result, Stress):
        tables |= {"Risk by hour": result.risk_by_hour, "Risk by trains": result.risk_by_trains}
    for title, table in tables.items():
        write_csv(to_csv(table), folder / f"{title.lower().replace(' ', '-')}.csv")

    on_feeds = _write_feeds(hub, planning, tables["Timetable"], folder)
    assumed = [f"Assumed: {where}, {key} = {value}" for where, key, value in hub.assumed]
    notes = [hub.scenario.name, result.summary, *result.notes, *on_feeds, *assumed, f"Format {FORMAT}"]
    tables["Notes"] = pd.DataFrame({"notes": notes})
    write_workbook(tables, folder / "timetable.xlsx")
    return on_feeds


def _write_feeds(hub: Hub, planning: Planning, trains: pd.DataFrame, folder: Path) -> list[str]:
    feeds = Feeds(hub.scenario, hub.folder)
    plans = [
        NewTimes(planned.service, planned.window, trains.departure_s[trains.service == planned.name].to_numpy())
        for planned in planning.services
    ]
    notes = []
    for number, traffic in enumerate(hub.traffic, 1):
        target = folder / ("gtfs.zip" if len(hub.traffic) == 1 else f"gtfs-{number}.zip")
        try:
            remarks = write_feed(feeds.of(traffic.services[0]), traffic, change_for(traffic, plans), target)
        except InputError as error:
            target.unlink(missing_ok=True)
            notes.append(f"{target.name} was not written. {error}")
        else:
            notes += [f"{target.name}: {remark}" for remark in remarks]
    return notes
