"""The rows of transfers.txt that name a trip, and how much time each connection has to spare."""

from collections.abc import Callable

import numpy as np
import pandas as pd

from urtlib.readers.feed import Feed
from urtlib.readers.trips import stop_times_of

TRANSFER_COLUMNS = "from_trip_id to_trip_id from_stop_id to_stop_id transfer_type min_transfer_time"
_NO_TRANSFER = "3"  # a transfer_type, which stays true whenever the trains run


def spare_time_s(feed: Feed, links: pd.DataFrame) -> list[float]:
    """For each row with the `COLUMNS`, the time beyond what the change of trains needs; NaN if no time can break it."""
    time_at = _timer(feed, {*links.from_trip_id, *links.to_trip_id} - {""})
    spares_s = []
    for link in links.itertuples():
        needed_s = int(link.min_transfer_time) if link.min_transfer_time.isdecimal() else 0
        arrives_s = time_at(link.from_trip_id, link.from_stop_id, "arrival")
        leaves_s = time_at(link.to_trip_id, link.to_stop_id, "departure")
        spares_s.append(np.nan if link.transfer_type == _NO_TRANSFER else leaves_s - arrives_s - needed_s)
    return spares_s


def connections_of(feed: Feed, runs: pd.DataFrame, watched: set[str], running: set[str]) -> pd.DataFrame:
    """`Traffic.connections`, between the watched trips and any that are running."""
    links = feed.aside("transfers.txt", TRANSFER_COLUMNS)
    trip_ids = links[["from_trip_id", "to_trip_id"]]
    is_one_train = trip_ids.isin(running - set(feed.frequencies.trip_id))  # a row cannot name one repeat of a trip
    links = links[is_one_train.all(axis=1) & trip_ids.isin(watched).any(axis=1)]
    run_of = dict(zip(runs.trip_id, runs.index, strict=True))
    table = pd.DataFrame(
        {
            "run": [run_of.get(trip, -1) for trip in links.from_trip_id],
            "next_run": [run_of.get(trip, -1) for trip in links.to_trip_id],
            "spare_s": spare_time_s(feed, links) if len(links) else [],
        }
    )
    return table.dropna().astype(int)


def _timer(feed: Feed, trip_ids: set[str]) -> Callable[[str, str, str], float]:
    """When a trip arrives at, or leaves, a stop or station. Without a stop, that is at its end, or at its start."""
    times = stop_times_of(feed, trip_ids)
    times["station"] = times.stop_id.map(feed.stops.parent_station)
    by_trip = dict(list(times.groupby("trip_id")))

    def time_at(trip: str, stop: str, kind: str) -> float:
        calls = by_trip.get(trip, times.head(0))
        if stop:
            calls = calls[(calls.stop_id == stop) | (calls.station == stop)]
        if calls.empty:
            return np.nan
        return calls.arrival_s.iloc[-1] if kind == "arrival" else calls.departure_s.iloc[0]

    return time_at
