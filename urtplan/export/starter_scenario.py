"""Write a first scenario file, for `urt init`."""

from collections.abc import Mapping, Sequence
from pathlib import Path

from jinja2 import Environment, PackageLoader

from urthub.gtfs.calendar import Day
from urthub.gtfs.feed import Feed
from urthub.gtfs.find_hub import FoundHub, find_hub
from urthub.model import InputError, Reading
from urthub.model.observations import days_like, usual_timetable
from urthub.read_tables import RECORDS, read_tables
from urthub.scenario_file import validate
from urthub.spreadsheets.log_columns import is_a_log
from urthub.spreadsheets.missing_keys import to_toml
from urtplan.export.folder import publishing
from urtplan.export.meanings import MEANINGS
from urtplan.export.starter_services import from_a_feed, from_the_table, printable, source_keys

_SAMPLE_DAY = Path(__file__).with_name("starter-arrivals.csv")  # synthetic, with a morning and an evening peak


def write_starter(
    folder: Path, feeds: Sequence[Path], stations: Sequence[str], metro: Sequence[str], given: Mapping[str, object]
) -> Path:
    """Write scenario.toml, with a copy of each table beside it. The `given` keys go under [arrivals]."""
    keys = {key: _with_paths_as_text(value, key in ("file", *RECORDS)) for key, value in given.items()}
    options = validate(Reading, keys, "--set")
    if options.file and not options.history and is_a_log(Path(options.file), options):
        keys["history"] = keys.pop("file")
    found = FoundHub("", None, [], [])
    if feeds and stations and options.date:
        day = Day(options.date, options.day_starts)
        found = find_hub([Feed(feed.resolve()) for feed in feeds], stations, day, not options.file, metro)
    elif feeds or stations or metro:
        raise InputError("--gtfs, --station and --date go together. Give all three.")
    if found.mainline:
        keys = source_keys(found.mainline, folder) | keys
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
            notes=map(printable, found.notes),
            name=printable(found.name or folder.resolve().name).strip() or "My hub",
            arrivals=keys,
            meanings=MEANINGS,
            has_counts=has_counts,
            lines=[from_a_feed(line, found.services, folder) for line in found.services] or from_the_table(tables),
        )
        (new / "scenario.toml").write_text(text, "utf-8")
    return folder / "scenario.toml"


def _with_paths_as_text(value: object, names_a_table: bool) -> object:
    if names_a_table and isinstance(value, Mapping):
        return {key: _with_paths_as_text(item, key == "file") for key, item in value.items()}
    return str(Path(value).expanduser()) if names_a_table and isinstance(value, str | Path) else value


def _copy(table: Path, folder: Path, new: Path) -> str:
    """Copy a table to the scenario's folder, unless it is there already, and return its name there."""
    name = "arrivals.csv" if table == _SAMPLE_DAY else printable(table.name)
    content = table.read_bytes()
    while (new / name).exists() and (new / name).read_bytes() != content:  # two tables from different folders
        name = f"other-{name}"
    if not ((folder / name).is_file() and (folder / name).read_bytes() == content):
        (new / name).write_bytes(content)
    return name
