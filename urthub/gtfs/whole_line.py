"""Read a `Traffic`: the services' trains from end to end, the trains that they meet, and their connections."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from pathlib import Path

import numpy as np
import pandas as pd

from urthub.gtfs.calendar import Calendar, Day
from urthub.gtfs.connections import connections_of
from urthub.gtfs.feed import BUS, FERRY_OR_CABLEWAY, MAINLINE, METRO, REPLACEMENT_BUS, TRAM, Feed
from urthub.gtfs.station_timetable import Feeds, check_trips
from urthub.gtfs.stations import positions_m
from urthub.gtfs.stop_times import runs_of, stop_times_of
from urthub.gtfs.tracks_and_vehicles import fleet_numbers, legs_of, terminals_of, trusted_blocks, turns_of
from urthub.model import WARNING, InputError, Service, count, some
from urthub.model.line_operations import RUN, Traffic
from urthub.model.scenario import Scenario

_MARGIN_S = 5400  # runs further than this from the services' first and last cannot meet them, even when moved


class TrafficReader:
    """Reads the whole lines on its first call. Most commands need only the hub's own stops, and never call it."""

    def __init__(self, scenario: Scenario, folder: Path, at_the_hub: Mapping[str, pd.DataFrame]):
        self.scenario, self.folder = scenario, folder
        self.at_the_hub = {name: rows[[*RUN, "unit", "time_s"]] for name, rows in at_the_hub.items()}
        self._read: tuple[Traffic, ...] | None = None

    def __call__(self) -> tuple[Traffic, ...]:
        if self._read is None:
            feeds = Feeds(self.scenario, self.folder)
            by_feed = defaultdict(list)
            for service in feeds.metros:
                by_feed[feeds.of(service)].append(service)
            traffic = [_traffic(feed, feeds.day, services, self.at_the_hub) for feed, services in by_feed.items()]
            self._read = tuple(traffic)
        return self._read


def _traffic(feed: Feed, day: Day, services: list[Service], departures: Mapping[str, pd.DataFrame]) -> Traffic:
    """The traffic of some services that are on one feed, given their departures from the hub."""
    at_the_hub = {service.name: departures[service.name] for service in services}
    own = pd.concat(at_the_hub.values())
    own_trips = set(own.trip_id)
    running = feed.trips.reset_index().merge(Calendar(feed, feed.trips.service_id).running(day, 1), on="service_id")
    candidates = running[_may_meet(running, running[running.trip_id.isin(own_trips)])]
    times = stop_times_of(feed, candidates.trip_id.unique())
    runs = _runs(feed, candidates, times)
    check_trips(feed, runs[runs.trip_id.isin(own_trips)].assign(time_s=runs.start_s + runs.end_s))

    own_stops = times.stop_id[times.trip_id.isin(own_trips)]
    shares_a_stop = runs.trip_id.isin(times.trip_id[times.stop_id.isin(own_stops)])
    is_sound = (runs.fault == "") & runs.start_s.notna() & runs.end_s.notna()
    faulty = runs.trip_id[shares_a_stop & ~is_sound].unique().tolist()
    runs = runs[is_sound].astype({"run_offset_s": int, "start_s": int, "end_s": int})

    ours = own.merge(runs, on=RUN)
    if len(ours) < len(own):
        raise InputError(f"{feed.name}: its trips have changed since the scenario was loaded. Load it again.")
    runs = runs[(runs.end_s > ours.start_s.min() - _MARGIN_S) & (runs.start_s < ours.end_s.max() + _MARGIN_S)]
    runs = runs.assign(**terminals_of(feed, runs), given_block=runs.block, block=trusted_blocks(runs, times))
    runs["fleet"] = fleet_numbers(runs, [rows.trip_id for rows in at_the_hub.values()])
    in_our_fleets = runs.fleet.isin(runs.fleet[runs.trip_id.isin(own_trips)])
    runs = runs[in_our_fleets | shares_a_stop[runs.index]]
    runs = runs.sort_values(["start_s", "trip_id"], ignore_index=True)

    legs = legs_of(times, runs, own_trips)
    connections = connections_of(feed, running, runs, set(own_stops))
    notes = [f"{feed.name}: {note}" for note in _notes(feed, runs, own_trips, faulty, services)]
    numbered = runs[RUN].assign(run=runs.index)
    return Traffic(
        feed=feed.name,
        runs=runs[[*RUN, "later_s", "block", "origin", "start_s", "terminus", "end_s", "fleet"]],
        legs=legs.assign(stop=_stop_names(feed, legs.stop), next_stop=_stop_names(feed, legs.next_stop)),
        turns=turns_of(runs),
        connections=connections.assign(stop=_stop_names(feed, connections.to_stop_id)),
        departures={name: rows.merge(numbered)[["run", "unit", "time_s"]] for name, rows in at_the_hub.items()},
        calls=_calls(feed, times[times.trip_id.isin(own_trips)]),
        notes=(*_block_warnings(feed, runs), *notes),
        services=tuple(services),
    )


def _may_meet(running: pd.DataFrame, own: pd.DataFrame) -> pd.Series:
    """Which trips could meet the services' own. Trains never meet buses or ferries, which are most of a feed."""
    is_a_railway = own.vehicle.isin([METRO, MAINLINE, TRAM]).all()
    off_the_rails = running.vehicle.isin([BUS, REPLACEMENT_BUS, FERRY_OR_CABLEWAY])
    in_our_blocks = running.block_id.isin(set(own.block_id) - {""})
    return in_our_blocks | ~(off_the_rails & is_a_railway)


def _runs(feed: Feed, running: pd.DataFrame, times: pd.DataFrame) -> pd.DataFrame:
    """A row for each time that these trips run, with its two ends on the day's clock."""
    first = times.drop_duplicates("trip_id").set_index("trip_id")
    last = times.drop_duplicates("trip_id", keep="last").set_index("trip_id")
    runs = running.merge(runs_of(feed, times), on="trip_id")
    later_s = runs.run_offset_s + runs.offset_s
    return runs.assign(
        later_s=later_s,
        first_stop=runs.trip_id.map(first.stop_id),
        last_stop=runs.trip_id.map(last.stop_id),
        start_s=runs.trip_id.map(first.departure_s) + later_s,
        end_s=runs.trip_id.map(last.arrival_s) + later_s,
        block=runs.block_id.mask(runs.trip_id.isin(feed.frequencies.trip_id), ""),  # repeats are not one vehicle
    )


def _stop_names(feed: Feed, stop_ids: pd.Series) -> pd.Series:
    names = feed.stops.stop_name
    return stop_ids.map(names[names != ""]).fillna(stop_ids)


def _calls(feed: Feed, times: pd.DataFrame) -> pd.DataFrame:
    """`Traffic.calls`. Distances are straight lines from stop to stop, and a stop without a position adds none."""
    times = times[times.stop_id.isin(feed.stops.index)]
    points = positions_m(feed, times.stop_id)
    steps_km = np.nan_to_num(np.linalg.norm(points - np.roll(points, 1, axis=0), axis=1)) / 1000
    steps_km[~times.trip_id.duplicated()] = 0
    calls = times[["trip_id", "arrival_s", "departure_s"]].assign(stop=_stop_names(feed, times.stop_id), km=steps_km)
    return calls.assign(km=calls.groupby("trip_id").km.cumsum())


def _block_warnings(feed: Feed, runs: pd.DataFrame) -> Iterator[str]:
    if impossible := sorted(set(runs.given_block[runs.block == ""]) - {""}):
        yield (
            f"{WARNING}{feed.name}: trips are under way at once in {count(len(impossible), 'block')} "
            f"({some(impossible)}), so they cannot be one vehicle. Their vehicles are inferred as without blocks. "
            "Correct block_id in trips.txt."
        )


def _notes(feed: Feed, runs: pd.DataFrame, own: set[str], faulty: list[str], services: list[Service]) -> Iterator[str]:
    """Notes on what was inferred or could not be read, the most important first. `own` and `faulty` are trip ids."""
    if faulty:
        yield f"could not check against {count(len(faulty), 'trip')} with a missing or faulty time ({some(faulty, 3)})."
    unblocked = runs[runs.trip_id.isin(own) & (runs.block == "")]
    if len(unblocked):
        yield (
            f"no block_id names the vehicle of {count(len(unblocked), 'trip')}, so vehicles are taken to leave each "
            "terminal in the order in which they came."
        )
    stranded = unblocked[~unblocked.terminus.isin(runs.origin)]
    if len(stranded):
        yield (
            f"no trip starts at {some(_stop_names(feed, stranded.last_stop).unique(), 3)}, so the vehicles of "
            f"{count(len(stranded), 'trip')} ending there are not seen again, and the number needed is overstated."
        )
    if "transfers.txt" in feed.files and "transfer_type" not in feed.lines("transfers.txt").columns:
        yield "transfers.txt has no column transfer_type in its first line, so connections may be missed."
    if len(unknown := feed.transfers[~feed.transfers.transfer_type.isin(["", *"012345"])]):
        yield f"transfers.txt, row {some(unknown.index)}: transfer_type is not 0 to 5, so it is not timed."
    if any(service.cycle_s for service in services):
        yield "the feed shows how vehicles go round, so cycle_s is not used."
