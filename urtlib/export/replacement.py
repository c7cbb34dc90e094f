"""A change to a day's runs, as trips that a feed must stop running on that day, and others that it must gain."""

import datetime as dt
from typing import NamedTuple

import pandas as pd

from urtlib.core.traffic import RUN, Change, Traffic
from urtlib.readers import trips
from urtlib.readers.calendars import Day
from urtlib.readers.feed import Feed


class Replacement(NamedTuple):
    """`retired` has each `trip_id` that no longer runs on a `service_date`, and `copies` what runs in their place.

    A copy is of a `trip_id`, on a `service_date`, `shift_s` later than its stop times and `moved_s` later than today's
    train, in a `block`. Those of the change come first. The rest are a retired trip's other repeats, as they were.
    """

    retired: pd.DataFrame
    copies: pd.DataFrame


def replacement_for(feed: Feed, traffic: Traffic, change: Change) -> Replacement:
    """The trips to retire and to add."""
    copies = change.copies.join(traffic.runs[[*RUN, "block"]], on="run").drop(columns="run")
    copies["shift_s"] += copies.moved_s
    if not change.keeps_vehicles:
        copies["block"] = ""

    retired_runs = traffic.runs.loc[change.retired, RUN]
    retired = retired_runs[["trip_id", "service_date"]].drop_duplicates()
    times = trips.stop_times(feed, {*retired.trip_id, *copies.trip_id})
    all_repeats = retired.merge(trips.runs(feed, times), on="trip_id")[RUN].astype({"shift_s": int})
    kept = pd.concat([retired_runs, all_repeats]).drop_duplicates(keep=False)
    copies = pd.concat([copies, kept.assign(moved_s=0, is_extra=False, block="")], ignore_index=True)
    return Replacement(retired, _after_midnight(feed, copies, times.groupby("trip_id").arrival_s.min()))


def _after_midnight(feed: Feed, copies: pd.DataFrame, starts_s: pd.Series) -> pd.DataFrame:
    """GTFS has no time before 00:00, so a copy that would start before it moves to the previous service day."""
    for row in copies.index[copies.trip_id.map(starts_s) + copies.shift_s < 0]:
        date = copies.service_date[row]
        eve = date - dt.timedelta(days=1)
        copies.loc[row, "service_date"] = eve
        copies.loc[row, "shift_s"] += Day(eve).offset_s(feed, date)
    return copies
