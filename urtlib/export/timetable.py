"""What `urt plan -o` and `urt stress -o` write."""

import datetime as dt
from pathlib import Path

import pandas as pd

from urtlib.core.errors import InputError
from urtlib.core.hub import Hub
from urtlib.core.results import FORMAT
from urtlib.export.gtfs import write_feed
from urtlib.export.sheets import to_csv, write_csv, write_workbook
from urtlib.readers.feed import Feed
from urtlib.trainwise.planning import Planning, stacked
from urtlib.trainwise.stress import Stress


def write_timetable(hub: Hub, result: Planning | Stress, folder: Path) -> list[str]:
    """Write the timetable to run (`best`, or the advised one after a stress test). Return notes on what was not."""
    planning = result.planning if isinstance(result, Stress) else result
    chosen = {s.name: ("best", s.best) for s in planning.services}
    tables = {"Indicators": result.table}
    if isinstance(result, Stress):
        chosen = {s.name: (s.advised, s.timetables[s.advised]) for s in result.services}
        tables["Differences"] = result.differences
    tables = {"Timetable": stacked({(name, kind): each for name, (kind, each) in chosen.items()}), **tables}
    tables["Today"] = stacked({(s.name, "current"): s.current for s in planning.services})
    for title, table in tables.items():
        write_csv(to_csv(table), folder / f"{title.lower()}.csv")
    notes = [hub.scenario.name, result.summary, *result.notes]
    notes += [f"Assumed: {where}, {key} = {value}" for where, key, value in hub.assumed]
    write_workbook(tables | {"Notes": pd.DataFrame({"notes": [*notes, f"Format {FORMAT}"]})}, folder / "timetable.xlsx")

    feeds, problems = list(dict.fromkeys(service.gtfs for service in hub.services if service.gtfs)), []
    for n, feed in enumerate(feeds, 1):
        plans = [
            (s.service, s.window, chosen[s.name][1].departures_s) for s in planning.services if s.service.gtfs == feed
        ]
        target = folder / ("gtfs.zip" if len(feeds) == 1 else f"gtfs-{n}.zip")
        try:
            write_feed(Feed((hub.folder / feed).resolve()), hub.scenario.arrivals.date or dt.date.min, plans, target)
        except InputError as error:
            problems.append(f"{target.name} was not written. {error}")
    return problems
