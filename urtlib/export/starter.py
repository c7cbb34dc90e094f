"""What `urt init` writes: a commented scenario that runs as it is."""

import json
import math
import shutil
from collections.abc import Mapping, Sequence
from pathlib import Path

import numpy as np

from urtlib.core.clock import clock
from urtlib.core.errors import InputError
from urtlib.core.scenario import Reading
from urtlib.export.folder import path_from, publishing
from urtlib.readers.calendars import Day
from urtlib.readers.feed import Feed
from urtlib.readers.scenario_file import validate
from urtlib.readers.survey import FoundHub, FoundTrains, find_hub
from urtlib.readers.timetables import read_arrivals

_INTRO = """\
# A urtlib scenario. Paths are relative to this file.
# A comment that begins with "assumed" marks a placeholder, which the book lists as an assumption.
# Put in your own value, then delete that word.
# One that begins with "init:" is shown as a note until you delete it.
"""
_Placeholders = dict[str, tuple[object, str]]  # for each key, an assumed value and what it means

_ARRIVALS: _Placeholders = {
    "transfer_share": (0.5, "share of arriving passengers who take the metro"),
    "walk_s": (300, "mean time from the mainline train to the metro platform"),
    "walk_spread_s": (240, "time from the first of a trainload reaching the platform to the last"),
    "mean_delay_s": (120, "how late mainline trains are, on average"),
}
_SERVICE: _Placeholders = {
    "share": (1.0, "share of transfers who want this line and direction"),
    "train_capacity": (1200, "rated passengers per train"),
    "max_load_factor": (1.0, "fullest allowed, as a share of that"),
    "load_on_arrival": (0.3, "how full trains are when they reach the hub"),
    "alighting_per_train": (100, "passengers who get off here"),
    "doors": (24, "doors on the platform side"),
    "boarding_per_door_per_s": (1.0, "passengers a second through one door"),
    "door_time_s": (5, "part of the dwell lost to opening and closing"),
    "flow_control": (0.0, "share of the free places kept for later stations"),
    "other_passengers_per_s": (0.1, "passengers who do not come by mainline train"),
    "line_riders_per_hour": (2000, "boardings at the line's other stations, who suffer from uneven gaps"),
    "platform_capacity": (1000, "most people who can safely wait"),
    "headway_s": (360, 'time between trains today; or list them, with departures = "file.csv"'),
    "dwell_s": (30, "time at the platform today"),
    "headway_range_s": ([120, 600], "shortest and longest headway allowed"),
    "dwell_range_s": ([20, 60], "shortest and longest dwell allowed"),
}
_OUTRO = """
# Without a feed, give a service its cycle_s, a vehicle's shortest round trip, and plans will count their vehicles.
# Add a [[services]] table for each other line or direction. Values can change by time of day:
# [[services.periods]]
# from = "07:00"
# to = "09:00"
# load_on_arrival = 0.6
"""


def write_starter(
    folder: Path, arrivals: Path | None, feeds: Sequence[Path], stations: Sequence[str], keys: Mapping[str, object]
) -> Path:
    """Write scenario.toml, and a copy of the arrivals table beside it. `keys` go under [arrivals]."""
    options = validate(Reading, keys, "--set")
    found = FoundHub(None, [], [])
    if feeds and stations and options.date:
        day = Day(options.date, options.day_starts)
        found = find_hub([Feed(feed.resolve()) for feed in feeds], stations, day, mainline=arrivals is None)
    elif feeds or stations:
        raise InputError("--gtfs, --station and --date go together. Give all three.")

    with publishing(folder, None, ("scenario.toml",)) as new:
        source: dict[str, object]
        if found.mainline:
            source, has_counts = _source(found.mainline, folder), False
        elif arrivals:
            rows, _ = read_arrivals(arrivals, options)
            source, has_counts = {"file": arrivals.name}, rows.passengers.notna().any()
            there = folder / arrivals.name
            if not (there.is_file() and there.read_bytes() == arrivals.read_bytes()):
                shutil.copyfile(arrivals, new / arrivals.name)
        else:
            source, has_counts = {"file": "arrivals.csv", "synthetic": True}, True
            (new / "arrivals.csv").write_text(_sample_day(), "utf-8")
        assumed = _ARRIVALS
        if not has_counts:
            assumed = {"passengers_per_train": (300, "the timetable has no passenger counts"), **_ARRIVALS}

        name = " / ".join(stations) or folder.resolve().name or "My hub"
        services = [_service(line, found.services, folder) for line in found.services]
        parts = [
            _INTRO,
            *(f"# init: {' '.join(note.split())}\n" for note in found.notes),
            f"\nname = {_toml(name)}\n",
            _section("[arrivals]", {**source, **keys}, assumed),
            *(services or [_section("[[services]]", {"name": "Metro"}, _SERVICE)]),
            _OUTRO,
        ]
        (new / "scenario.toml").write_text("".join(parts), "utf-8")
    return folder / "scenario.toml"


def _source(found: FoundTrains, folder: Path) -> dict[str, object]:
    path = path_from(folder, found.feed.path)
    keys = {"gtfs": path, "stops": found.stops, "routes": found.routes, "direction": found.direction}
    return {key: value for key, value in keys.items() if value is not None}


def _service(line: FoundTrains, lines: Sequence[FoundTrains], folder: Path) -> str:
    departures = sum(len(each.times_s) for each in lines)
    share = math.floor(1000 * len(line.times_s) / departures) / 1000  # rounded down, so the shares stay within 1
    assumed = dict(_SERVICE)
    del assumed["headway_s"]  # the feed gives today's timetable
    assumed["turnaround_s"] = (180, "shortest layover at a terminal")
    assumed["share"] = (share, "share of transfers, in proportion to departures")
    assumed["headway_range_s"] = (_headway_range(line.times_s), "set around today's headways")
    return _section("[[services]]", {"name": line.name, **_source(line, folder)}, assumed)


def _headway_range(times_s: np.ndarray) -> list[int]:
    """Round limits that hold nearly all of today's gaps, and leave room to move."""
    gaps_s = np.diff(times_s) if len(times_s) > 1 else np.array([600])
    short_s = np.quantile(gaps_s, 0.05) // 10 * 10
    long_s = max(np.quantile(gaps_s, 0.95), 1.25 * gaps_s.mean())
    return [int(np.clip(short_s, 30, 120)), max(math.ceil(long_s / 60) * 60, 300)]


def _section(header: str, given: Mapping[str, object], assumed: _Placeholders) -> str:
    lines = [f"{key} = {_toml(value)}" for key, value in given.items()]
    for key, (value, meaning) in assumed.items():
        if key not in given:
            setting = f"{key} = {_toml(value)}"
            lines.append(f"{setting:<31} # assumed: {meaning}")
    return "\n".join(["", header, *lines, ""])


def _toml(value: object) -> str:
    if isinstance(value, dict):
        return "{ " + ", ".join(f"{_toml(key)} = {_toml(item)}" for key, item in value.items()) + " }"
    return json.dumps(value, ensure_ascii=False, default=str)


def _sample_day() -> str:
    """A synthetic day with a morning and an evening peak."""
    rng = np.random.default_rng(0)
    minutes = np.concatenate([rng.uniform(360, 1320, 50), rng.normal(495, 30, 20), rng.normal(1065, 40, 24)])
    text = "train,time,passengers\n"
    for number, minute in enumerate(np.sort(minutes), 1):
        text += f"SYN{number:02d},{clock(int(minute) * 60)},{rng.integers(450, 1100)}\n"
    return text
