"""The services of a first scenario: those found in feeds, or those whose capacities a table gives."""

import math
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Literal, NamedTuple

import numpy as np
import pandas as pd

from urthub.gtfs.feed import BUS, FERRY_OR_CABLEWAY, TRAM
from urthub.gtfs.find_hub import FoundTrains
from urthub.model import DAY, HOUR, clock
from urthub.model.capacities import TOTAL, column_of, lines_in
from urtlib import method
from urtplan.export.folder import path_from
from urtplan.simulation.current_timetable import is_a_break


class Train(NamedTuple):
    """The values that are assumed of a service's vehicles, and of the crowds that go with their size."""

    capacity: int
    doors: int
    boarding_per_door_per_s: float
    max_load_factor: float = 1.0
    load_on_arrival: float = 0.3
    alighting: int = 100
    door_time_s: int = 5
    dwell_s: int = 30
    other_passengers_per_s: float = 0.1
    line_riders_per_hour: int = 2000
    platform_capacity: int = 1000

    @property
    def places(self) -> float:
        """The usable places in one train, with no flow control."""
        room = method.room(self.capacity, self.max_load_factor, self.load_on_arrival, self.alighting)
        flow = method.door_flow(self.doors, self.boarding_per_door_per_s)
        return float(method.places(room, method.through_doors(flow, self.dwell_s, self.door_time_s), 0))


_USUAL_TRAIN = Train(1200, 24, 1.0)
_LARGE_TRAIN = Train(2480, 40, 1.5)  # the paper's
_TRAM = Train(240, 6, 1.0, alighting=20, other_passengers_per_s=0.02, line_riders_per_hour=400, platform_capacity=300)
_BUS = Train(90, 2, 1.0, alighting=8, other_passengers_per_s=0.01, line_riders_per_hour=150, platform_capacity=150)
_SMALL_VEHICLES = {TRAM: _TRAM, BUS: _BUS, FERRY_OR_CABLEWAY: _TRAM}
_LONGEST_S = 2 * HOUR  # a longer range would hold more plans than a search can score


class Line(NamedTuple):
    """One service for the template. `keys` are known, and the other values are assumed.

    `periods` has the keys of each period in which today's trains need a wider range of headways.
    """

    keys: dict[str, object]
    known_from: Literal["feed", "capacities", "nothing"]
    share: float
    headway_range_s: list[int]
    headway_s: int = 360
    train: Train = _USUAL_TRAIN
    periods: Sequence[Mapping[str, object]] = ()


def source_keys(found: FoundTrains, folder: Path) -> dict[str, object]:
    path = path_from(folder, found.feed.path)
    keys = {"gtfs": path, "stops": found.stops, "routes": found.routes, "direction": found.direction}
    return {key: value for key, value in keys.items() if value is not None}


def from_a_feed(line: FoundTrains, lines: Sequence[FoundTrains], folder: Path) -> Line:
    """What the feed tells of one service."""
    departures = sum(len(each.times_s) for each in lines)
    share = math.floor(1000 * len(line.times_s) / departures) / 1000  # rounded down, so the shares stay within 1
    source = {"name": printable(line.name), **source_keys(line, folder)}
    gaps = _gaps(line.times_s)
    usual_s = _headway_range(gaps.headway_s.to_numpy())
    todays = pd.concat([gaps, _hourly_headways(line.times_s)])
    train = _SMALL_VEHICLES.get(line.vehicle, _USUAL_TRAIN)
    return Line(source, "feed", share, usual_s, train=train, periods=_periods_outside(usual_s, todays))


def _gaps(times_s: np.ndarray) -> pd.DataFrame:
    """The gap before each train, with the train's clock hour. A break in the service is left out."""
    hours_s = times_s // HOUR * HOUR
    gaps = pd.DataFrame({"start_s": hours_s[1:], "end_s": hours_s[1:] + HOUR, "headway_s": np.diff(times_s)})
    return gaps[~is_a_break(times_s)]


def _hourly_headways(times_s: np.ndarray) -> pd.DataFrame:
    """Each clock hour's headway in the hourly model. That of the first and last hours can be longer than any gap."""
    hours_s, trains = np.unique(times_s // HOUR * HOUR, return_counts=True)
    return pd.DataFrame({"start_s": hours_s, "end_s": hours_s + HOUR, "headway_s": HOUR / trains})


def _headway_range(gaps_s: np.ndarray) -> list[int]:
    """Round limits that hold today's gaps, and leave room to move.

    The lower limit is also the least separation of any two trains. So a rare gap of under a minute, which may be a slip
    in the feed, does not set it.
    """
    if not len(gaps_s):
        return [120, 780]
    usually_s = np.quantile(gaps_s, 0.05)
    short_s = min(max(gaps_s.min(), 60), usually_s) // 10 * 10
    long_s = max(gaps_s.max(), 1.25 * gaps_s.mean())
    return [int(np.clip(short_s, 30, 120)), max(math.ceil(long_s / 60) * 60, 300)]


def _periods_outside(usual_s: list[int], todays: pd.DataFrame) -> list[dict[str, object]]:
    """A wider range for each period of the day in which some of today's `headway_s` lie outside the usual range."""
    periods: list[dict[str, object]] = []
    of_the_day = [todays.start_s % DAY, todays.end_s - todays.start_s]
    for (start_s, length_s), headways_s in todays.headway_s.groupby(of_the_day):
        shortest_s = min(usual_s[0], max(math.floor(headways_s.min()), 1))
        longest_s = max(usual_s[1], min(math.ceil(headways_s.max()), _LONGEST_S))
        if [shortest_s, longest_s] != usual_s:
            when = {"from": clock(start_s), "to": clock(start_s + length_s)}
            periods.append(when | {"headway_range_s": [shortest_s, longest_s]})
    return periods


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
        periods = pd.DataFrame({"start_s": arrivals.time_s, "end_s": arrivals.end_s, "capacity": capacity})
        if (capacity > 0).any():
            share = round(float(capacity.mean() / in_all), 3)
            lines.append(_line_that_offers(printable(name), share, periods[capacity > 0]))
    if lines:  # the shares are rounded, and the first takes what the others leave of 1
        lines[0] = lines[0]._replace(share=round(1 - sum(line.share for line in lines[1:]), 3))
    return lines or [Line({"name": "Metro"}, "nothing", 1.0, [120, 600])]


def _line_that_offers(name: str, share: float, periods: pd.DataFrame) -> Line:
    """A service with trains that are large enough to give these capacities, and ranges that hold its headways."""
    places_per_s = periods.capacity / (periods.end_s - periods.start_s)
    train = _USUAL_TRAIN if _USUAL_TRAIN.places / places_per_s.max() >= 150 else _LARGE_TRAIN
    headways_s = train.places / places_per_s
    shortest_s = int(np.clip(headways_s.min() // 10 * 10, 60, 120))
    longest_s = int(np.clip(math.ceil(headways_s.max() / 60) * 60, 600, 1800))
    usual_s = int(np.clip(headways_s.median(), shortest_s, longest_s))
    range_s = [shortest_s, longest_s]
    wider = _periods_outside(range_s, periods.assign(headway_s=headways_s))
    return Line({"name": name}, "capacities", share, range_s, usual_s, train, wider)


def printable(text: str) -> str:
    """The text without control characters, which TOML forbids even in a comment."""
    return "".join(letter if letter.isprintable() else " " for letter in text)
