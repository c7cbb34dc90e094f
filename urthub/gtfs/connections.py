"""The changes of train that transfers.txt promises: from one trip to another, and at timed transfer points."""

import numpy as np
import pandas as pd

from urthub.gtfs.feed import Feed
from urthub.gtfs.stations import trips_calling_at
from urthub.gtfs.stop_times import calls_at, stop_times_of
from urthub.model import DAY
from urthub.model.line_operations import NO_RUN, RUN

_TIMED, _NO_TRANSFER = "1", "3"  # values of transfer_type. The second stays true whenever the trains run
_LONGEST_CHANGE_S = 1800  # at a timed point, a train that leaves later than this is no connection
_COLUMNS = ["run", "next_run", "from_trip_id", "to_trip_id", "to_stop_id", "leaves_s", "spare_s"]


def connections_of(feed: Feed, running: pd.DataFrame, runs: pd.DataFrame, stops: set[str]) -> pd.DataFrame:
    """`Traffic.connections` for `runs` that call at these `stops`. `running` has every trip, on each of its dates."""
    links = feed.transfers
    trip_ids = links[["from_trip_id", "to_trip_id"]]
    names_both = (trip_ids != "").all(axis=1)
    names_a_repeat = trip_ids.isin(set(feed.frequencies.trip_id)).any(axis=1)  # a row cannot say which repeat
    of_trips = links[names_both & ~names_a_repeat & trip_ids.isin(set(runs.trip_id)).any(axis=1)]
    found = [_between_trips(feed, of_trips, running, runs)] if len(of_trips) else []
    places = stops | set(feed.stops.parent_station[feed.stops.index.isin(stops)])
    is_on_the_line = links.from_stop_id.isin(places) | links.to_stop_id.isin(places)
    for link in links[~names_both & is_on_the_line & (links.transfer_type == _TIMED)].to_dict("records"):
        found += _at_timed_point(feed, link, running, runs)
    table = pd.concat([each[_COLUMNS] for each in found]) if found else pd.DataFrame(columns=_COLUMNS)
    table = table.dropna().astype(dict.fromkeys(["run", "next_run", "leaves_s", "spare_s"], int))
    return table[table.run != table.next_run].reset_index(drop=True)


def with_spare_time(feed: Feed, links: pd.DataFrame) -> pd.DataFrame:
    """Add to rows of transfers.txt when the second trip `leaves_s`, and the `spare_s` beyond what the change needs.

    The spare time is NaN if no shift can break the row.
    """
    times = stop_times_of(feed, {*links.from_trip_id, *links.to_trip_id} - {""})
    times["station"] = times.stop_id.map(feed.stops.parent_station)
    by_trip = dict(list(times.groupby("trip_id")))

    def time_at(trip: str, stop: str, kind: str) -> float:
        """When a trip arrives at, or leaves, a stop or station. Without a stop, that is at its end or its start."""
        calls = by_trip.get(trip, times.head(0))
        if stop:
            calls = calls[(calls.stop_id == stop) | (calls.station == stop)]
        if calls.empty:
            return np.nan
        return calls.arrival_s.iloc[-1] if kind == "arrival" else calls.departure_s.iloc[0]

    arrives_s = np.array([time_at(link.from_trip_id, link.from_stop_id, "arrival") for link in links.itertuples()])
    leaves_s = np.array([time_at(link.to_trip_id, link.to_stop_id, "departure") for link in links.itertuples()])
    spare_s = leaves_s - arrives_s - links.min_transfer_time.map(_needed_s)
    return links.assign(leaves_s=leaves_s, spare_s=spare_s.mask(links.transfer_type == _NO_TRANSFER))


def _needed_s(min_transfer_time: str) -> int:
    return int(min_transfer_time) if min_transfer_time.isdecimal() else 0


def _with_run_numbers(rows: pd.DataFrame, runs: pd.DataFrame) -> pd.DataFrame:
    numbered = rows.merge(runs[RUN].assign(run=runs.index), on=RUN, how="left")
    return numbered.assign(run=numbered.run.fillna(NO_RUN))


def _between_trips(feed: Feed, links: pd.DataFrame, running: pd.DataFrame, runs: pd.DataFrame) -> pd.DataFrame:
    """Around midnight a trip can run on two of the dates. Each run connects with the one that is nearest in time."""
    dated = _with_run_numbers(running.assign(run_offset_s=0), runs)[["trip_id", "offset_s", "run"]]
    pairs = with_spare_time(feed, links).merge(dated.set_axis(["from_trip_id", "offset_s", "run"], axis=1))
    pairs = pairs.merge(dated.set_axis(["to_trip_id", "next_offset_s", "next_run"], axis=1))
    pairs["leaves_s"] += pairs.next_offset_s
    pairs["spare_s"] += pairs.next_offset_s - pairs.offset_s
    return pairs[pairs.spare_s.abs() < DAY / 2]


def _at_timed_point(feed: Feed, link: dict[str, str], running: pd.DataFrame, runs: pd.DataFrame) -> list[pd.DataFrame]:
    """Each arrival connects with each route's first departure in each direction, except the one that it came from."""
    sides = []
    for side, kind in ("from", "arrival"), ("to", "departure"):
        place = link[f"{side}_stop_id"]
        stops = [place, *feed.stops.index[feed.stops.parent_station == place]] if place else []
        calls = calls_at(feed, stops, set(trips_calling_at(feed, stops).trip_id) & set(running.trip_id))
        for column in ("trip_id", "route_id"):
            if wanted := link[f"{side}_{column}"]:
                calls = calls[calls[column] == wanted]
        calls = calls[calls[f"is_{kind}"]].merge(running[["trip_id", "service_date", "offset_s"]], on="trip_id")
        calls["time_s"] = calls[f"{kind}_s"] + calls.run_offset_s + calls.offset_s
        if calls.time_s.isna().all():
            return []
        sides.append(_with_run_numbers(calls.dropna(subset="time_s"), runs).sort_values("time_s"))
    arrivals, departures = sides
    arrivals["time_s"] += _needed_s(link["min_transfer_time"])
    arrivals = arrivals.rename(columns={"trip_id": "from_trip_id"})[["run", "from_trip_id", "previous_stop", "time_s"]]
    departures = departures.rename(columns={"run": "next_run", "trip_id": "to_trip_id", "stop_id": "to_stop_id"})

    found = []
    for (_, next_stop), leaving in departures.groupby(["route_id", "next_stop"]):
        onward = leaving[["next_run", "to_trip_id", "to_stop_id", "time_s"]].assign(leaves_s=leaving.time_s)
        pairs = pd.merge_asof(arrivals[arrivals.previous_stop != next_stop], onward, on="time_s", direction="forward")
        pairs["spare_s"] = pairs.leaves_s - pairs.time_s
        found.append(pairs[pairs.spare_s <= _LONGEST_CHANGE_S])
    return found
