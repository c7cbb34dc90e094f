"""The services of a first scenario: those found in feeds, or those whose capacities a table gives."""

import math
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Literal, NamedTuple

import numpy as np
import pandas as pd

from urthub.gtfs.find_hub import FoundTrains
from urthub.model.capacities import TOTAL, column_of, lines_in
from urtlib import method
from urtplan.export.folder import path_from


class Train(NamedTuple):
    """The values that are assumed of a service's trains."""

    capacity: int
    doors: int
    boarding_per_door_per_s: float
    max_load_factor: float = 1.0
    load_on_arrival: float = 0.3
    alighting: int = 100
    door_time_s: int = 5
    dwell_s: int = 30

    @property
    def places(self) -> float:
        """The usable places in one train, with no flow control."""
        room = method.room(self.capacity, self.max_load_factor, self.load_on_arrival, self.alighting)
        flow = method.door_flow(self.doors, self.boarding_per_door_per_s)
        return float(method.places(room, method.through_doors(flow, self.dwell_s, self.door_time_s), 0))


_USUAL_TRAIN = Train(1200, 24, 1.0)
_LARGE_TRAIN = Train(2480, 40, 1.5)  # the paper's


class Line(NamedTuple):
    """One service for the template. `keys` are known, and the other values are assumed."""

    keys: dict[str, object]
    known_from: Literal["feed", "capacities", "nothing"]
    share: float
    headway_range_s: list[int]
    headway_s: int = 360
    train: Train = _USUAL_TRAIN


def source_keys(found: FoundTrains, folder: Path) -> dict[str, object]:
    path = path_from(folder, found.feed.path)
    keys = {"gtfs": path, "stops": found.stops, "routes": found.routes, "direction": found.direction}
    return {key: value for key, value in keys.items() if value is not None}


def from_a_feed(line: FoundTrains, lines: Sequence[FoundTrains], folder: Path) -> Line:
    """What the feed tells of one service."""
    departures = sum(len(each.times_s) for each in lines)
    share = math.floor(1000 * len(line.times_s) / departures) / 1000  # rounded down, so the shares stay within 1
    source = {"name": printable(line.name), **source_keys(line, folder)}
    return Line(source, "feed", share, _headway_range(line.times_s))


def _headway_range(times_s: np.ndarray) -> list[int]:
    """Round limits that hold nearly all of today's gaps, and leave room to move."""
    gaps_s = np.diff(times_s) if len(times_s) > 1 else np.array([600])
    short_s = np.quantile(gaps_s, 0.05) // 10 * 10
    long_s = max(np.quantile(gaps_s, 0.95), 1.25 * gaps_s.mean())
    return [int(np.clip(short_s, 30, 120)), max(math.ceil(long_s / 60) * 60, 300)]


def from_the_table(tables: Mapping[str, pd.DataFrame]) -> list[Line]:
    """A service for each line whose capacity the arrivals give, or else one service. Shares follow the capacities."""
    arrivals = tables.get("arrivals", pd.DataFrame())
    capacities = {line: arrivals[column_of(line)] for line in lines_in(arrivals.columns)}
    if TOTAL in arrivals:
        the_rest = (arrivals[TOTAL] - sum(capacities.values())).clip(lower=0)
        if the_rest.sum() > 0.01 * arrivals[TOTAL].sum():  # more than rounding
            capacities["Other lines" if capacities else "Metro"] = the_rest
    in_all = sum(capacity.mean() for capacity in capacities.values())  # a mean, since a cell may be blank
    lines = []
    for name, capacity in capacities.items():
        places_per_s = (capacity / (arrivals.end_s - arrivals.time_s))[capacity > 0]
        if not places_per_s.empty:
            share = round(float(capacity.mean() / in_all), 3)
            lines.append(_line_that_offers(printable(name), share, places_per_s))
    if lines:  # the shares are rounded, and the first takes what the others leave of 1
        lines[0] = lines[0]._replace(share=round(1 - sum(line.share for line in lines[1:]), 3))
    return lines or [Line({"name": "Metro"}, "nothing", 1.0, [120, 600])]


def _line_that_offers(name: str, share: float, places_per_s: pd.Series) -> Line:
    """A service with trains that are large enough to give these capacities, and ranges that hold its headways."""
    train = _USUAL_TRAIN if _USUAL_TRAIN.places / places_per_s.max() >= 150 else _LARGE_TRAIN
    headways_s = train.places / places_per_s
    shortest_s = int(np.clip(headways_s.min() // 10 * 10, 60, 120))
    longest_s = int(np.clip(math.ceil(headways_s.max() / 60) * 60, 600, 1800))
    usual_s = int(np.clip(headways_s.median(), shortest_s, longest_s))
    return Line({"name": name}, "capacities", share, [shortest_s, longest_s], usual_s, train)


def printable(text: str) -> str:
    """The text without control characters, which TOML forbids even in a comment."""
    return "".join(letter if letter.isprintable() else " " for letter in text)
