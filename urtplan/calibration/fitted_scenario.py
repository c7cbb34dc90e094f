"""Write a copy of a scenario with the fitted values, for `urt calibrate -o`."""

import re
from collections.abc import MutableMapping
from pathlib import Path

import pandas as pd
import tomlkit

from urthub.changes import make_changes
from urthub.gtfs.large_table_scan import WEEKDAYS
from urthub.load_hub import FITTED_ARRIVALS
from urthub.model import Hub, InputError, Source, clock
from urthub.model.hub import Change
from urthub.model.observations import FRIDAY, SLOT, weekdays, with_slots
from urthub.scenario_file import read_text
from urtlib.display.tables import to_csv
from urtplan.calibration.result import Calibration
from urtplan.export.folder import path_from, publishing, write_csv

_PATH_KEYS = ("file", "gtfs", "counts", "delays", "history", "gate_counts", "departures")


def write_fitted(hub: Hub, result: Calibration, folder: Path, to_platform_s: float) -> list[str]:
    """Write scenario.toml and loads.csv, and the trains with their fitted loads if they had no counts. Return notes."""
    if not hub.file or hub.generated:
        raise InputError("Only a hub as read from its files can be written again. Name its tables in the scenario.")
    if folder.resolve() == hub.folder:
        raise InputError(f"{folder}: holds the scenario that is being fitted, which stays as it is. Choose another.")
    if not (result.walk_s and result.walk_spread_s):
        return [f"Nothing was written to {folder}, as nothing was fitted."]
    text, _ = read_text(hub.file)
    document = _with_arrivals_as_a_section(tomlkit.parse(text))
    make_changes(document, hub.changes)
    if isinstance(hub.given_arrivals, Path):
        make_changes(document, [Change("file", str(hub.given_arrivals))])
    arrivals = document["arrivals"]
    for table in [arrivals, *document["services"]]:
        _repoint(table, hub.folder, folder)
    if pages := hub.scenario.book.pages:
        document["book"]["pages"] = [path_from(folder, hub.folder / page) for page in pages]

    rest = f"plus {to_platform_s:g} s to the platform" if to_platform_s else "so add the time to the platform"
    walk, spread, share = result.walk_s, result.walk_spread_s, result.transfer_share
    interval = f"{walk.low:.0f} to {walk.high:.0f} s to the gates"
    _set_fitted(arrivals, "walk_s", round(walk.mean + to_platform_s), f"{interval}, {rest}")
    _set_fitted(arrivals, "walk_spread_s", round(spread.mean), f"{spread.low:.0f} to {spread.high:.0f} s")
    with publishing(folder, "calibration", inputs=hub.input_paths) as new:
        if share and share.mean <= 1:
            _set_fitted(arrivals, "transfer_share", round(share.mean, 3), f"{share.low:.3f} to {share.high:.3f}")
        else:
            write_csv(to_csv(_fitted_arrivals(hub, result)), new / FITTED_ARRIVALS)
            _use_fitted_arrivals(arrivals, hub)
        write_csv(to_csv(_readable_loads(result.loads)), new / "loads.csv")
        (new / "scenario.toml").write_text(tomlkit.dumps(document), "utf-8")
    return [f"Wrote {folder / 'scenario.toml'}."]


def _with_arrivals_as_a_section(document: tomlkit.TOMLDocument) -> MutableMapping:
    """Make `[arrivals]` a section of its own, since only there can each key have a comment."""
    if not re.search(r"(?m)^\s*\[\W*arrivals\W?\s*]", document.as_string()):
        arrivals = document.unwrap()["arrivals"]
        del document["arrivals"]
        document["arrivals"] = arrivals
    return document


def _repoint(table: MutableMapping, old: Path, new: Path) -> None:
    """Make a table's paths lead to the same files from the new folder."""
    for key in _PATH_KEYS:
        if isinstance(table.get(key), str):
            table[key] = path_from(new, old / table[key])
        elif key in table:
            _repoint(table[key], old, new)


def _set_fitted(table: MutableMapping, key: str, value: float | str, comment: str) -> None:
    item = tomlkit.item(value)  # where [arrivals] is split over the file, table[key] would give only a copy
    table[key] = item
    item.trivia.comment_ws, item.trivia.comment = "  ", f"# fitted: {comment}"


def _readable_loads(loads: pd.DataFrame) -> pd.DataFrame:
    names = [WEEKDAYS[day].title() if day >= 0 else "" for day in loads.weekday]
    named = loads.assign(time=loads.time_s.map(clock), weekday=names)
    return named[["train", "time", "weekday", "entries"]].round(1)


def _fitted_arrivals(hub: Hub, result: Calibration) -> pd.DataFrame:
    """The trains, each with its weekday's fitted load, or else its mean on working days, or else all trains' mean."""
    trains = with_slots(hub.arrivals).assign(weekday=weekdays(hub.arrivals.date))
    on_its_weekday = trains.merge(result.loads[[*SLOT, "weekday", "entries"]], "left").entries
    working_days = result.loads[result.loads.weekday <= FRIDAY]
    usual = working_days if len(working_days) else result.loads
    as_usual = trains.join(usual.groupby(SLOT).entries.mean(), on=SLOT).entries
    entries = on_its_weekday.fillna(as_usual).fillna(usual.entries.mean())
    passengers = (entries / (hub.scenario.arrivals.transfer_share or 1)).round()
    table = {"service date": trains.date, "train": trains.train, "time": trains.time_s.map(clock)}
    given = {header: cells for header, cells in table.items() if (cells != "").any()}
    return pd.DataFrame(given).assign(passengers=passengers.astype(int))


def _use_fitted_arrivals(arrivals: MutableMapping, hub: Hub) -> None:
    """Name the fitted file in place of the old one, and drop the old file's reading keys and assumed loads."""
    options = hub.scenario.arrivals
    reading = [key for key in Source.model_fields if key in arrivals and key != "timezone"]
    if options.history_stands_in:  # then those keys were the history's
        history = arrivals["history"].unwrap()
        own_keys = history if isinstance(history, dict) else {"file": history}
        inline = tomlkit.inline_table()
        inline.update({key: arrivals[key].unwrap() for key in reading} | own_keys)
        del arrivals["history"]
        arrivals["history"] = inline
    for key in [*reading, "counts", "loads", "passengers_per_train"]:
        arrivals.pop(key, None)
    _set_fitted(arrivals, "file", FITTED_ARRIVALS, "its passengers are entries at the gates, over transfer_share")
    if not options.transfer_share:
        arrivals["transfer_share"] = 1
