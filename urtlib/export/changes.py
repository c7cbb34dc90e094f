"""Which of today's trips a new timetable retires, and which it copies to other times."""

import datetime as dt
from typing import NamedTuple

import numpy as np
import pandas as pd

from urtlib.core.errors import InputError
from urtlib.core.scenario import Service
from urtlib.readers import gtfs, trips
from urtlib.readers.calendars import Day
from urtlib.readers.feed import Feed
from urtlib.trainwise.demand import Window

_RUN = ["trip_id", "service_date", "shift_s"]  # one train's journey: a trip, or one repeat of it


class NewTimes(NamedTuple):
    """The departures that a service is to have inside a window."""

    service: Service
    window: Window
    departures_s: np.ndarray


class Change(NamedTuple):
    """`retired` has each `trip_id` that no longer runs on a `service_date`, and `copies` what runs in their place.

    A copy is of a `trip_id`, on a `service_date`, `shift_s` later than its stop times and `moved_s` later than today's
    train. It `is_extra` if another copy stays nearer to that train.
    """

    retired: pd.DataFrame
    copies: pd.DataFrame


def change_for(feed: Feed, day: Day, plans: list[NewTimes]) -> Change:
    """What it takes for each service to leave at its planned times inside its window."""
    changes = [_for_one_service(feed, day, plan) for plan in plans]
    retired = pd.concat([change.retired for change in changes], ignore_index=True)
    if retired.duplicated().any():
        raise InputError(f"{feed.name}: two services share trips, so both cannot be written. Part them with routes.")
    return Change(retired, pd.concat([change.copies for change in changes], ignore_index=True))


def _for_one_service(feed: Feed, day: Day, plan: NewTimes) -> Change:
    service, window, times_s = plan
    today, _ = gtfs.select(feed, service, day, "departure")
    if today.duplicated(_RUN).any():
        raise InputError(f"{service.name}: a trip leaves the hub twice, so it cannot be shifted. Narrow its stops.")
    inside = today[(today.time_s > window.start_s) & (today.time_s <= window.end_s)]
    models = (inside if len(inside) else today).drop_duplicates("unit")
    models = models.iloc[_assign(models.time_s.to_numpy(), times_s)]
    moves = pd.DataFrame({"unit": models.unit.to_numpy(), "moved_s": times_s - models.time_s.to_numpy()})
    nearest_first = moves.sort_values("moved_s", key=abs, kind="stable")
    moves["is_extra"] = nearest_first.unit.duplicated() | ~moves.unit.isin(inside.unit)
    copies = moves.merge(today[["unit", *_RUN]], on="unit").drop(columns="unit")  # coupled trips move together
    copies["shift_s"] += copies.moved_s

    retired = inside[["trip_id", "service_date"]].drop_duplicates()
    times = trips.stop_times(feed, {*retired.trip_id, *copies.trip_id})
    all_repeats = retired.merge(trips.runs(feed, times), on="trip_id")[_RUN].astype({"shift_s": int})
    kept = pd.concat([inside[_RUN], all_repeats]).drop_duplicates(keep=False).assign(moved_s=0, is_extra=False)
    copies = pd.concat([copies, kept], ignore_index=True)
    return Change(retired, _after_midnight(feed, copies, times.groupby("trip_id").arrival_s.min()))


def _after_midnight(feed: Feed, copies: pd.DataFrame, starts_s: pd.Series) -> pd.DataFrame:
    """GTFS has no time before 00:00, so a copy that would start before it moves to the previous service day."""
    for row in copies.index[copies.trip_id.map(starts_s) + copies.shift_s < 0]:
        date = copies.service_date[row]
        eve = date - dt.timedelta(days=1)
        copies.loc[row, "service_date"] = eve
        copies.loc[row, "shift_s"] += Day(eve).offset_s(feed, date)
    return copies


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
