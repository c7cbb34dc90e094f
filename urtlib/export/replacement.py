"""A change to a day's runs, as trips that a feed must stop running on that day, and others that it must gain."""

import datetime as dt
from typing import NamedTuple

import pandas as pd

from urtlib.core.traffic import RUN, Change, Traffic
from urtlib.readers.calendars import Day
from urtlib.readers.feed import Feed
from urtlib.readers.trips import runs_of, stop_times_of


class Replacement(NamedTuple):
    """`retired` has each `trip_id` that no longer runs on a `service_date`, and `copies` has what runs in their place.

    A copy is of a `trip_id`, on a `service_date`, in a `block`. It runs `run_offset_s` after that trip's stop times,
    and `shift_s` later than today's train. The change's own copies come first. The rest are the other repeats of a
    retired trip, at their old times.
    """

    retired: pd.DataFrame
    copies: pd.DataFrame


def replacement_for(feed: Feed, traffic: Traffic, change: Change) -> Replacement:
    """The trips to retire and to add."""
    copies = change.copies.join(traffic.runs[[*RUN, "block"]], on="run").drop(columns="run")
    copies["run_offset_s"] += copies.shift_s
    if not change.keeps_vehicles:
        copies["block"] = ""

    retired_runs = traffic.runs.loc[change.retired, RUN]
    retired = retired_runs[["trip_id", "service_date"]].drop_duplicates()
    times = stop_times_of(feed, {*retired.trip_id, *copies.trip_id})
    all_repeats = retired.merge(runs_of(feed, times), on="trip_id")[RUN].astype({"run_offset_s": int})
    kept = pd.concat([retired_runs, all_repeats]).drop_duplicates(keep=False)
    copies = pd.concat([copies, kept.assign(shift_s=0, is_extra=False, block="")], ignore_index=True)
    return Replacement(retired, _after_midnight(feed, copies, times.groupby("trip_id").arrival_s.min()))


def _after_midnight(feed: Feed, copies: pd.DataFrame, starts_s: pd.Series) -> pd.DataFrame:
    """GTFS has no time before 00:00, so a copy that would start before it moves to the previous service day."""
    for row in copies.index[copies.trip_id.map(starts_s) + copies.run_offset_s < 0]:
        date = copies.service_date[row]
        eve = date - dt.timedelta(days=1)
        copies.loc[row, "service_date"] = eve
        copies.loc[row, "run_offset_s"] += Day(eve).offset_s(feed, date)
    return copies
