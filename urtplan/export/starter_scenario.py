"""Write a scenario file: a first one for `urt init`, and a copy with fitted values for `urt calibrate -o`."""

import math
import re
from collections.abc import Mapping, MutableMapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd
import tomlkit
from jinja2 import Environment, PackageLoader

from urthub.gtfs.calendar import Day
from urthub.gtfs.feed import Feed
from urthub.gtfs.find_hub import FoundHub, FoundTrains, find_hub
from urthub.gtfs.large_table_scan import WEEKDAYS
from urthub.load_hub import FITTED_ARRIVALS
from urthub.model import Hub, InputError, Reading, Source, clock
from urthub.model.observations import FRIDAY, SLOT, days_like, usual_timetable, weekdays, with_slots
from urthub.read_tables import RECORDS, read_tables
from urthub.scenario_file import read_text, validate
from urthub.spreadsheets.log_columns import is_a_log
from urthub.spreadsheets.missing_keys import to_toml
from urtlib.display.tables import to_csv
from urtplan.export.folder import path_from, publishing, write_csv

if TYPE_CHECKING:
    from urtplan.calibration.result import Calibration

_SAMPLE_DAY = Path(__file__).with_name("starter-arrivals.csv")  # synthetic, with a morning and an evening peak
_PATH_KEYS = ("file", "gtfs", "counts", "delays", "history", "gate_counts", "departures")


def write_starter(folder: Path, feeds: Sequence[Path], stations: Sequence[str], given: Mapping[str, object]) -> Path:
    """Write scenario.toml, with a copy of each table beside it. The `given` keys go under [arrivals]."""
    keys = {key: _with_paths_as_text(value, key in ("file", *RECORDS)) for key, value in given.items()}
    options = validate(Reading, keys, "--set")
    if options.file and not options.history and is_a_log(Path(options.file), options):
        keys["history"] = keys.pop("file")
    found = FoundHub(None, [], [])
    if feeds and stations and options.date:
        day = Day(options.date, options.day_starts)
        found = find_hub([Feed(feed.resolve()) for feed in feeds], stations, day, mainline=not options.file)
    elif feeds or stations:
        raise InputError("--gtfs, --station and --date go together. Give all three.")
    if found.mainline:
        keys = _source(found.mainline, folder) | keys
    options = validate(Reading, keys, "--set")
    has_no_trains = options.history_stands_in and not options.history
    if has_no_trains and options.gate_counts:
        raise InputError("Gate counts are fitted to trains. Give --arrivals, --history or --gtfs too.")

    with publishing(folder, None, ("scenario.toml",)) as new:
        tables = read_tables(options, Path(), by_flags=True).rows
        if options.history and options.history_stands_in:
            alike, _ = days_like(tables["history"], str(options.date or ""))
            usual_timetable(alike)  # so that a log with no timetable in it is refused before anything is written
        has_counts = any(tables[key].passengers.notna().any() for key in ("arrivals", "history") if key in tables)
        if has_no_trains:
            keys, has_counts = {"file": str(_SAMPLE_DAY), "synthetic": True} | keys, True
        for key in ("file", *RECORDS):
            if isinstance(named := keys.get(key), dict):
                keys[key] = named | {"file": _copy(Path(named["file"]), folder, new)}
            elif named:
                keys[key] = _copy(Path(str(named)), folder, new)

        templates = Environment(loader=PackageLoader("urtplan.export", "."), keep_trailing_newline=True)
        templates.filters["toml"] = to_toml
        text = templates.get_template("starter.toml.jinja").render(
            notes=map(_printable, found.notes),
            name=_printable(" / ".join(stations) or folder.resolve().name).strip() or "My hub",
            arrivals=keys,
            has_counts=has_counts,
            lines=[_service_values(line, found.services, folder) for line in found.services],
        )
        (new / "scenario.toml").write_text(text, "utf-8")
    return folder / "scenario.toml"


def _with_paths_as_text(value: object, names_a_table: bool) -> object:
    if names_a_table and isinstance(value, Mapping):
        return {key: _with_paths_as_text(item, key == "file") for key, item in value.items()}
    return str(Path(value).expanduser()) if names_a_table and isinstance(value, str | Path) else value


def _copy(table: Path, folder: Path, new: Path) -> str:
    """Copy a table to the scenario's folder, unless it is there already, and return its name there."""
    name = "arrivals.csv" if table == _SAMPLE_DAY else _printable(table.name)
    content = table.read_bytes()
    while (new / name).exists() and (new / name).read_bytes() != content:  # two tables from different folders
        name = f"other-{name}"
    if not ((folder / name).is_file() and (folder / name).read_bytes() == content):
        (new / name).write_bytes(content)
    return name


def _printable(text: str) -> str:
    """The text without control characters, which TOML forbids even in a comment."""
    return "".join(letter if letter.isprintable() else " " for letter in text)


def _source(found: FoundTrains, folder: Path) -> dict[str, object]:
    path = path_from(folder, found.feed.path)
    keys = {"gtfs": path, "stops": found.stops, "routes": found.routes, "direction": found.direction}
    return {key: value for key, value in keys.items() if value is not None}


def _service_values(line: FoundTrains, lines: Sequence[FoundTrains], folder: Path) -> dict[str, object]:
    """What the feed tells of one service, for the template."""
    departures = sum(len(each.times_s) for each in lines)
    share = math.floor(1000 * len(line.times_s) / departures) / 1000  # rounded down, so the shares stay within 1
    source = {"name": _printable(line.name), **_source(line, folder)}
    return {"source": source, "share": share, "headway_range_s": _headway_range(line.times_s)}


def _headway_range(times_s: np.ndarray) -> list[int]:
    """Round limits that hold nearly all of today's gaps, and leave room to move."""
    gaps_s = np.diff(times_s) if len(times_s) > 1 else np.array([600])
    short_s = np.quantile(gaps_s, 0.05) // 10 * 10
    long_s = max(np.quantile(gaps_s, 0.95), 1.25 * gaps_s.mean())
    return [int(np.clip(short_s, 30, 120)), max(math.ceil(long_s / 60) * 60, 300)]


def write_fitted(hub: Hub, result: "Calibration", folder: Path, to_platform_s: float) -> list[str]:
    """Write scenario.toml and loads.csv, and the trains with their fitted loads if they had no counts. Return notes."""
    if not hub.inputs or hub.generated:
        raise InputError("Only a hub as read from its files can be written again. Name its tables in the scenario.")
    if folder.resolve() == hub.folder:
        raise InputError(f"{folder}: holds the scenario that is being fitted, which stays as it is. Choose another.")
    if not (result.walk_s and result.walk_spread_s):
        return [f"Nothing was written to {folder}, as nothing was fitted."]
    text, _ = read_text(hub.folder / next(iter(hub.inputs)))
    document = _with_arrivals_as_a_section(tomlkit.parse(text))
    arrivals = document["arrivals"]
    for table in [arrivals, *document["services"]]:
        _repoint(table, hub.folder, folder)

    rest = f"plus {to_platform_s:g} s to the platform" if to_platform_s else "so add the time to the platform"
    walk, spread, share = result.walk_s, result.walk_spread_s, result.transfer_share
    interval = f"{walk.low:.0f} to {walk.high:.0f} s to the gates"
    _set_fitted(arrivals, "walk_s", round(walk.mean + to_platform_s), f"{interval}, {rest}")
    _set_fitted(arrivals, "walk_spread_s", round(spread.mean), f"{spread.low:.0f} to {spread.high:.0f} s")
    with publishing(folder, "calibration") as new:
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


def _fitted_arrivals(hub: Hub, result: "Calibration") -> pd.DataFrame:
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
