"""What `urt init` writes: a commented scenario that runs as it is."""

import datetime as dt
import json
import math
import os
import shutil
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from urtlib.core.errors import InputError
from urtlib.core.scenario import Reading
from urtlib.export.folder import publishing
from urtlib.readers.feed import Feed
from urtlib.readers.scenario_file import validate
from urtlib.readers.survey import Found, survey
from urtlib.readers.timetables import read_arrivals

_INTRO = """\
# A urtlib scenario. Paths are relative to this file.
# A comment that begins with "assumed" marks a placeholder, which the book lists as an assumption.
# Put in your own value, then delete that word.
"""
_ARRIVALS = {
    "transfer_share": (0.5, "share of arriving passengers who take the metro"),
    "walk_s": (300, "mean time from the mainline train to the metro platform"),
    "walk_spread_s": (240, "time from the first of a trainload reaching the platform to the last"),
    "mean_delay_s": (120, "how late mainline trains are, on average"),
}
_SERVICE: dict[str, tuple[Any, str]] = {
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
    "platform_capacity": (1000, "most people who can safely wait"),
    "headway_s": (360, 'time between trains today; or list them, with departures = "file.csv"'),
    "dwell_s": (30, "time at the platform today"),
    "headway_range_s": ([120, 600], "shortest and longest headway allowed"),
    "dwell_range_s": ([20, 60], "shortest and longest dwell allowed"),
}
_OUTRO = """
# Add a [[services]] table for each other line or direction. Values can change by time of day:
# [[services.periods]]
# from = "07:00"
# to = "09:00"
# load_on_arrival = 0.6
"""


def write_starter(
    folder: Path, arrivals: Path | None, feeds: Sequence[Path], stations: Sequence[str], keys: Mapping[str, Any]
) -> Path:
    """Write scenario.toml, and a copy of the arrivals table beside it. `keys` go under [arrivals]."""
    options = validate(Reading, dict(keys), "--set")
    if bool(feeds) != bool(stations) or (feeds and not options.date):
        raise InputError("--gtfs, --station and --date go together. Give all three.")
    mainline, lines, notes = None, list[Found](), list[str]()
    if feeds:
        found = [Feed(feed.resolve()) for feed in feeds]
        mainline, lines, notes = survey(found, stations, options.date or dt.date.min, mainline=arrivals is None)
    with publishing(folder, None, ("scenario.toml",)) as new:
        given: dict[str, Any] = _source(mainline, folder) if mainline else {}
        counted = mainline is None
        if arrivals:
            counted = bool(read_arrivals(arrivals, options)[0].passengers.notna().any())
            given = {"file": arrivals.name}
            there = folder / arrivals.name
            if not (there.is_file() and there.read_bytes() == arrivals.read_bytes()):
                shutil.copyfile(arrivals, new / arrivals.name)
        elif not mainline:
            (new / "arrivals.csv").write_text(_sample_day(), "utf-8")
            given = {"file": "arrivals.csv", "synthetic": True}
        loads = {} if counted else {"passengers_per_train": (300, "the timetable has no passenger counts")}
        name = " / ".join(stations) or folder.resolve().name or "My hub"
        text = _INTRO + "".join(f"# {' '.join(note.split())}\n" for note in notes) + f"\nname = {_toml(name)}\n"
        text += _section("[arrivals]", given | dict(keys), loads | _ARRIVALS)
        text += "".join(_service(line, lines, folder) for line in lines)
        text += "" if lines else _section("[[services]]", {"name": "Metro"}, _SERVICE)
        (new / "scenario.toml").write_text(text + _OUTRO, "utf-8")
    return folder / "scenario.toml"


def _source(found: Found, folder: Path) -> dict[str, Any]:
    path = Path(os.path.relpath(found.feed.path, folder.resolve())).as_posix()
    keys = {"gtfs": path, "stops": found.stops, "routes": found.routes, "direction": found.direction}
    return {key: value for key, value in keys.items() if value is not None}


def _service(line: Found, lines: Sequence[Found], folder: Path) -> str:
    share = math.floor(1000 * len(line.times_s) / sum(len(each.times_s) for each in lines)) / 1000
    gaps = np.diff(line.times_s) if len(line.times_s) > 1 else np.array([600])
    longest = max(math.ceil(max(np.quantile(gaps, 0.95), 1.25 * gaps.mean()) / 60) * 60, 300)
    assumed = {key: value for key, value in _SERVICE.items() if key != "headway_s"}
    assumed["share"] = (share, "share of transfers, in proportion to departures")
    assumed["headway_range_s"] = (
        [int(np.clip(np.quantile(gaps, 0.05) // 10 * 10, 30, 120)), longest],
        "set around today's headways",
    )
    return _section("[[services]]", {"name": line.name} | _source(line, folder), assumed)


def _section(header: str, given: Mapping[str, Any], assumed: Mapping[str, tuple[Any, str]]) -> str:
    lines = [f"{key} = {_toml(value)}" for key, value in given.items()]
    lines += [
        f"{f'{key} = {_toml(value)}':<31} # assumed: {why}" for key, (value, why) in assumed.items() if key not in given
    ]
    return "\n".join(["", header, *lines, ""])


def _toml(value: Any) -> str:
    if isinstance(value, dict):
        return "{ " + ", ".join(f"{_toml(key)} = {_toml(item)}" for key, item in value.items()) + " }"
    return json.dumps(value, ensure_ascii=False, default=str)


def _sample_day() -> str:
    """A synthetic day with a morning and an evening peak."""
    rng = np.random.default_rng(0)
    minutes = np.concatenate([rng.uniform(360, 1320, 50), rng.normal(495, 30, 20), rng.normal(1065, 40, 24)])
    rows = [
        f"SYN{n:02d},{int(m // 60):02d}:{int(m % 60):02d},{rng.integers(450, 1100)}"
        for n, m in enumerate(np.sort(minutes), 1)
    ]
    return "\n".join(["train,time,passengers", *rows, ""])
