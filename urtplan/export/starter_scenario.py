"""Write a first scenario file, for `urt init`."""

import math
from collections.abc import Mapping, Sequence
from pathlib import Path

import numpy as np
from jinja2 import Environment, PackageLoader

from urthub.gtfs.calendar import Day
from urthub.gtfs.feed import Feed
from urthub.gtfs.find_hub import FoundHub, FoundTrains, find_hub
from urthub.model import InputError, Reading
from urthub.model.observations import days_like, usual_timetable
from urthub.read_tables import RECORDS, read_tables
from urthub.scenario_file import validate
from urthub.spreadsheets.log_columns import is_a_log
from urthub.spreadsheets.missing_keys import to_toml
from urtplan.export.folder import path_from, publishing

_SAMPLE_DAY = Path(__file__).with_name("starter-arrivals.csv")  # synthetic, with a morning and an evening peak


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
