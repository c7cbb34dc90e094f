"""Hand a new timetable back as a GTFS feed.

Each new departure is a copy of one of today's trips, shifted along its whole run. The trips that it replaces move to
a copy of their service that skips the date, so every other date, route and row stays as it was.
"""

import datetime as dt
import io
import zipfile
from collections.abc import Iterable, Iterator, Mapping
from itertools import count as counting
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd

from urtlib.core.clock import clock, span
from urtlib.core.errors import InputError
from urtlib.core.scenario import Service
from urtlib.readers import gtfs
from urtlib.readers.feed import Feed
from urtlib.trainwise.demand import Window

_ADDED, _REMOVED = "1", "2"  # the values of exception_type


class NewTimes(NamedTuple):
    """The departures that a service is to have inside a window."""

    service: Service
    window: Window
    departures_s: np.ndarray


class _Change(NamedTuple):
    retired: set[str]  # trips that no longer run on the date
    copies: pd.DataFrame  # what runs in their place: `trip_id` and `shift_s`


def write_feed(feed: Feed, date: dt.date, plans: Iterable[NewTimes], path: Path) -> None:
    """Write a zip in which each service leaves at its planned times inside its window."""
    changes = [_change(feed, date, plan) for plan in plans]
    retired = [trip for change in changes for trip in change.retired]
    if len(set(retired)) < len(retired):
        raise InputError(f"{feed.name}: two services share trips, so both cannot be written. Part them with routes.")
    tag = _unused_tag(feed, date)  # the id of the service on which the copies run
    copies = pd.concat([change.copies for change in changes], ignore_index=True)
    copies["new_id"] = copies.trip_id + [f"-{tag}-{n}" for n in range(1, len(copies) + 1)]
    services = {old: f"{old}-not-{tag}" for old in feed.trips.service_id[retired].unique()}
    day = f"{date:%Y%m%d}"
    exceptions = [(tag, day, _ADDED)] + [(new, day, _REMOVED) for new in services.values()]
    rewritten = {
        "trips.txt": _trips(_whole(feed, "trips.txt", "trip_id"), retired, services, copies, tag),
        "stop_times.txt": _stop_times(feed, copies),
        "calendar_dates.txt": [
            *_with_copies(_whole(feed, "calendar_dates.txt", "service_id date exception_type"), services, day),
            pd.DataFrame(exceptions, columns=["service_id", "date", "exception_type"]),
        ],
    }
    if "calendar.txt" in feed.files:
        rewritten["calendar.txt"] = _with_copies(_whole(feed, "calendar.txt", "service_id"), services, day)
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        for file in sorted({*feed.files, *rewritten}):
            with archive.open(file, "w", force_zip64=file == "stop_times.txt") as target:
                if file in rewritten:
                    _write(rewritten[file], io.TextIOWrapper(target, "utf-8", newline=""))
                else:
                    target.write(feed.read(file))


def _change(feed: Feed, date: dt.date, plan: NewTimes) -> _Change:
    service, window, times = plan
    today, _ = gtfs.select(feed, service, date, "departure")
    if today.duplicated(["trip_id", "shift_s"]).any():
        raise InputError(f"{service.name}: a trip leaves the hub twice, so it cannot be shifted. Narrow its stops.")
    inside = (today.time_s > window.start_s) & (today.time_s <= window.end_s)
    models = today[inside] if inside.any() else today
    models = models.iloc[_assign(models.time_s.to_numpy(), times)]
    copies = pd.DataFrame({"trip_id": models.trip_id, "shift_s": times - models.departure_s.astype(int)})
    if (early := (models.first_s + copies.shift_s < 0).to_numpy()).any():
        raise InputError(
            f"{service.name}: the train at {clock(times[early][0])} would have to start before the service day's "
            f"midnight, which GTFS cannot hold. Start the window {span(*window)} later."
        )
    retired = set(today.trip_id[inside])
    kept = today.loc[~inside & today.trip_id.isin(retired), ["trip_id", "shift_s"]]  # repeats outside the window
    return _Change(retired, pd.concat([copies, kept]))


def _assign(old: np.ndarray, new: np.ndarray) -> np.ndarray:
    """For each new time, the old trip to copy. Trips keep their order and move as little as they can in all."""
    if len(new) <= len(old):
        return _partners(new, old)
    taken_over = new[_partners(old, new)]
    return np.abs(new[:, None] - taken_over).argmin(axis=1)  # an added train copies its nearest neighbour


def _partners(few: np.ndarray, many: np.ndarray) -> np.ndarray:
    """For each of a few times, one of many, in order and with the least total distance.

    Taking the nearest each time could use up a partner that a later one needs more. So this is dynamic programming
    over how many of the longer list have been skipped so far, a number that can only grow.
    """
    skips = np.arange(len(many) - len(few) + 1)
    distance = np.zeros(len(skips))
    skipped_before = []
    for n, time in enumerate(few):
        least = np.minimum.accumulate(distance)  # over this many skips or fewer
        skipped_before.append(np.maximum.accumulate(np.where(distance == least, skips, 0)))
        distance = least + np.abs(many[n + skips] - time)
    partners = np.zeros(len(few), dtype=int)
    skipped = int(np.argmin(distance))
    for n in reversed(range(len(few))):
        partners[n] = n + skipped
        skipped = skipped_before[n][skipped]
    return partners


def _unused_tag(feed: Feed, date: dt.date) -> str:
    tags = (f"urt{n}-{date:%Y%m%d}" for n in counting(1))
    ids = pd.concat([_whole(feed, file, "service_id").service_id for file in ("calendar.txt", "calendar_dates.txt")])
    return next(tag for tag in tags if not any(tag in name for name in ids))


def _whole(feed: Feed, file: str, needed: str) -> pd.DataFrame:
    return next(feed.lines(file, needed).parts())


def _trips(
    trips: pd.DataFrame, retired: list[str], services: Mapping[str, str], copies: pd.DataFrame, tag: str
) -> list[pd.DataFrame]:
    """Today's trips, with the retired ones moved to their new services; and the copies."""
    new = trips.drop_duplicates("trip_id").set_index("trip_id", drop=False).loc[copies.trip_id]
    new = new.assign(trip_id=copies.new_id.to_numpy(), service_id=tag, block_id="")  # vehicles must be planned anew
    if "trip_short_name" in new:
        new["trip_short_name"] = new.trip_short_name.mask(new.index.duplicated(), "")
    moved = trips.service_id.map(services)
    return [trips.assign(service_id=moved.where(trips.trip_id.isin(retired), trips.service_id)), new]


def _with_copies(table: pd.DataFrame, services: Mapping[str, str], day: str) -> list[pd.DataFrame]:
    """A calendar, and its rows again under the new service ids. The date's own exceptions are not copied."""
    copies = table.assign(service_id=table.service_id.map(services)).dropna().drop_duplicates()
    return [table, copies[copies.date != day] if "date" in copies else copies]


def _stop_times(feed: Feed, copies: pd.DataFrame) -> Iterator[pd.DataFrame]:
    yield from feed.stop_times.parts(250_000)
    rows = copies.merge(feed.stop_times.of_trips(copies.trip_id.unique()), on="trip_id")
    for column in {"arrival_time", "departure_time"} & set(rows):
        times = feed.seconds("stop_times.txt", rows, column) + rows.shift_s
        rows[column] = ["" if np.isnan(time) else clock(time, seconds=True) for time in times]
    yield rows.assign(trip_id=rows.new_id)


def _write(parts: Iterable[pd.DataFrame], stream: io.TextIOWrapper) -> None:
    """Write tables one under another, with the columns of the first."""
    columns = None
    with stream:
        for part in parts:
            is_first = columns is None
            if is_first:
                columns = part.columns
            part.reindex(columns=columns).to_csv(stream, index=False, header=is_first, lineterminator="\n")
