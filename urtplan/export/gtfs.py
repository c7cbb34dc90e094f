"""Hand a new timetable back as a GTFS feed.

Each new departure is a copy of one of today's trips, shifted along its whole run. The trips that it replaces move to
a copy of their service that skips the date, so every other date, route and row stays as it was.
"""

import datetime as dt
import hashlib
import io
import zipfile
from collections.abc import Iterable, Iterator
from itertools import count as counting
from pathlib import Path
from typing import NamedTuple

import pandas as pd

from urthub.gtfs.calendar import Day
from urthub.gtfs.connections import with_spare_time
from urthub.gtfs.feed import Feed
from urthub.gtfs.stop_times import runs_of, stop_times_of
from urthub.model import clock, count, some
from urthub.model.line_operations import RUN, Change, Traffic
from urtlib.display.tables import to_csv
from urtplan.export.folder import write_csv
from urtplan.timetables.conflicts_and_fleet import Conflict, check

_ADDED, _REMOVED = "1", "2"  # the values of exception_type

_Tables = dict[str, Iterable[pd.DataFrame]]  # by file name, the parts to write one under another


class Written(NamedTuple):
    """The trip id that each of a change's copies has in the feed that was written, and notes."""

    new_ids: list[str]
    notes: list[str]


def _replacement(feed: Feed, traffic: Traffic, change: Change) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Each retired `trip_id` with the `service_date` on which it no longer runs, and the copies that run in its place.

    A copy is of a `trip_id`, on a `service_date`, in a `block`. It runs `run_offset_s` after that trip's stop times,
    and `shift_s` later than today's train. It stands `longer_s` at the stop that the trip leaves at `hub_s`. The
    change's own copies come first. The rest are the other repeats of a retired trip, at their old times.
    """
    copies = traffic.after(change).head(len(change.copies))
    copies = copies.join(traffic.runs[[*RUN, "block", "later_s"]], on="run").drop(columns="run")
    copies["run_offset_s"] += copies.shift_s
    copies["hub_s"] -= copies.pop("later_s")
    if not change.keeps_vehicles:
        copies["block"] = ""

    retired_runs = traffic.runs.loc[change.retired, RUN]
    retired = retired_runs[["trip_id", "service_date"]].drop_duplicates()
    times = stop_times_of(feed, {*retired.trip_id, *copies.trip_id})
    all_repeats = retired.merge(runs_of(feed, times), on="trip_id")[RUN].astype({"run_offset_s": int})
    kept = pd.concat([retired_runs, all_repeats]).drop_duplicates(keep=False)
    kept = kept.assign(shift_s=0, longer_s=0, hub_s=0, is_extra=False, block="")
    copies = pd.concat([copies, kept], ignore_index=True)

    # GTFS has no time before 00:00, so a copy that would start before it moves to the previous service day.
    starts_s = copies.trip_id.map(times.groupby("trip_id").arrival_s.min()) + copies.run_offset_s - copies.longer_s
    for row, date in copies.service_date[starts_s < 0].items():
        eve = date - dt.timedelta(days=1)
        copies.loc[row, "service_date"] = eve
        copies.loc[row, "run_offset_s"] += Day(eve).offset_s(feed, date)
    return retired, copies


def write_feed(feed: Feed, traffic: Traffic, change: Change, path: Path) -> Written:
    """Write a zip in which a feed's traffic has this change. Without a change, every table is copied as it is."""
    tables, new_ids, notes = _changed_tables(feed, traffic, change) if len(change.copies) else ({}, [], [])
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        for file in sorted({*feed.files, *tables}):
            with archive.open(file, "w", force_zip64=file == "stop_times.txt") as target:
                if file in tables:
                    _write_table(tables[file], io.TextIOWrapper(target, "utf-8", newline=""))
                else:
                    target.write(feed.read(file))
    conflicts = check(traffic, change, new_ids).new_conflicts
    notes = _report_conflicts(conflicts, path.with_name(f"{path.stem}-conflicts.csv")) + notes
    if feed.other_files:
        notes.append(f"left out what is no GTFS table: {some(feed.other_files)}.")
    return Written(new_ids, notes)


def _changed_tables(feed: Feed, traffic: Traffic, change: Change) -> tuple[_Tables, list[str], list[str]]:
    """The tables that a change rewrites, the trip id of each of its copies, and notes."""
    retired, copies = _replacement(feed, traffic, change)
    tag = _unused_tag(feed)
    copies["date"] = [f"{date:%Y%m%d}" for date in copies.service_date]
    copies["service_id"] = f"{tag}-" + copies.date
    copies["new_id"] = copies.trip_id + "-" + copies.service_id + [f"-{n}" for n in range(1, len(copies) + 1)]
    moved = _moved_services(feed, retired, tag)
    rewritten, notes = _rows_for_the_copies(feed, retired, copies)
    rewritten |= {
        "trips.txt": _trips(feed.whole("trips.txt", "trip_id"), moved, copies),
        "stop_times.txt": _stop_times(feed, copies),
        "calendar_dates.txt": _calendar_dates(feed, moved, copies),
    }
    if "calendar.txt" in feed.files:
        weekly = feed.whole("calendar.txt", "service_id")
        rewritten["calendar.txt"] = [weekly, _under_new_ids(weekly, moved)]
    if "feed_info.txt" in feed.files:
        rewritten["feed_info.txt"] = [_with_a_new_version(feed.whole("feed_info.txt"), retired, copies)]
    return rewritten, copies.new_id[: len(change.copies)].tolist(), notes


def _with_a_new_version(info: pd.DataFrame, retired: pd.DataFrame, copies: pd.DataFrame) -> pd.DataFrame:
    """Apps reload a feed when its version changes. The same change gives the same version, and any other a new one."""
    change = hashlib.sha256((retired.to_csv(index=False) + copies.to_csv(index=False)).encode())
    todays = info.get("feed_version", pd.Series("", info.index))
    return info.assign(feed_version=(todays + f"+urt-{change.hexdigest()[:8]}").str.removeprefix("+"))


def _report_conflicts(conflicts: list[Conflict], path: Path) -> list[str]:
    """List any new conflicts in a file. Return a note on the worst."""
    if not conflicts:
        return []
    write_csv(to_csv(pd.DataFrame(conflicts)), path)
    worst = min(conflicts, key=lambda each: (not each.overtakes, each.gap_s))
    return [
        f"{path.name} lists {count(len(conflicts), 'new conflict')}, where trains overtake, come too close or miss a "
        f"connection. The worst is this: {worst}."
    ]


def _unused_tag(feed: Feed) -> str:
    tags = (f"urt{n}" for n in counting(1))
    ids = pd.concat([table.service_id for table in feed.calendars]).unique()
    return next(tag for tag in tags if not any(f"{tag}-" in name for name in ids))


def _moved_services(feed: Feed, retired: pd.DataFrame, tag: str) -> pd.DataFrame:
    """For each retired `trip_id` and `date`, its `old_service` and the `new_service` that skips all its dates."""
    moved = retired[["trip_id"]].assign(date=[f"{date:%Y%m%d}" for date in retired.service_date])
    moved = moved.astype(object).sort_values("date")
    moved["old_service"] = moved.trip_id.map(feed.trips.service_id)
    skipped = moved.groupby("trip_id").date.agg("-".join)
    moved["new_service"] = [f"{row.old_service}-not-{tag}-{skipped[row.trip_id]}" for row in moved.itertuples()]
    return moved.astype(object)


def _trips(today: pd.DataFrame, moved: pd.DataFrame, copies: pd.DataFrame) -> list[pd.DataFrame]:
    """Today's trips, with the retired ones moved to their new services; and the copies."""
    new = today.drop_duplicates("trip_id").set_index("trip_id", drop=False).loc[copies.trip_id]
    new = new.assign(trip_id=copies.new_id.to_numpy(), service_id=copies.service_id.to_numpy())
    if "block_id" in new:
        new["block_id"] = new.block_id.mask(copies.block.to_numpy() == "", "")
    if "trip_short_name" in new:
        # A number names one trip of a day. So an added train has none, and of a trip's repeats only the first has one.
        has_the_number = ~copies.is_extra & ~copies.duplicated(["trip_id", "date", "is_extra"])
        new["trip_short_name"] = new.trip_short_name.where(has_the_number.to_numpy(), "")
    services = today.trip_id.map(dict(zip(moved.trip_id, moved.new_service, strict=True)))
    return [today.assign(service_id=services.where(services.notna(), today.service_id)), new]


def _under_new_ids(calendar: pd.DataFrame, moved: pd.DataFrame) -> pd.DataFrame:
    """A calendar's rows again, for each new service."""
    services = moved[["old_service", "new_service"]].drop_duplicates()
    rows = calendar.merge(services, left_on="service_id", right_on="old_service")
    return rows.assign(service_id=rows.new_service).drop_duplicates()


def _calendar_dates(feed: Feed, moved: pd.DataFrame, copies: pd.DataFrame) -> list[pd.DataFrame]:
    today = feed.whole("calendar_dates.txt", "service_id date exception_type")
    removed = moved[["date"]].assign(service_id=moved.new_service, exception_type=_REMOVED)
    added = copies[["date", "service_id"]].assign(exception_type=_ADDED)
    new = pd.concat([added, removed, _under_new_ids(today, moved)])
    return [today, new.drop_duplicates(["service_id", "date"])]  # a removal overrules the date's own exception


def _stop_times(feed: Feed, copies: pd.DataFrame) -> Iterator[pd.DataFrame]:
    yield from feed.stop_times.parts(250_000)
    models = copies.trip_id.unique()
    keys = ["trip_id", "stop_sequence", "stop_id"]
    timed = stop_times_of(feed, models)[[*keys, "arrival_s", "departure_s", "interpolated"]]
    rows = timed.merge(feed.stop_times.of_trips(models).drop_duplicates(keys), on=keys)
    rows = copies[["trip_id", "new_id", "run_offset_s", "longer_s", "hub_s"]].merge(rows, on="trip_id")
    stays_blank = rows.interpolated & (rows.longer_s == 0)  # a reader would spread a longer dwell over blank stops
    is_before_the_hub = {"arrival": rows.departure_s <= rows.hub_s, "departure": rows.departure_s < rows.hub_s}
    for kind, is_earlier in is_before_the_hub.items():
        times_s = (rows[f"{kind}_s"] + rows.run_offset_s - rows.longer_s.where(is_earlier, 0)).mask(stays_blank)
        rows[f"{kind}_time"] = ["" if pd.isna(time_s) else clock(time_s, seconds=True) for time_s in times_s]
    yield rows.assign(trip_id=rows.new_id)


def _write_table(parts: Iterable[pd.DataFrame], stream: io.TextIOWrapper) -> None:
    """Write tables one under another, with the columns of the first."""
    with stream:
        for number, part in enumerate(parts):
            if number == 0:
                columns = part.columns
            part.reindex(columns=columns).to_csv(stream, index=False, header=number == 0, lineterminator="\n")


def _rows_for_the_copies(feed: Feed, retired: pd.DataFrame, copies: pd.DataFrame) -> tuple[_Tables, list[str]]:
    """Repeat for the copies the rows that name a replaced trip. Return each table's old and new rows, and notes."""
    new_ids = copies[["trip_id", "new_id"]]
    tables: dict[str, list[pd.DataFrame]] = {}
    notes = []
    for file in ("attributions.txt", "timepoints.txt"):
        rows = feed.whole(file)
        if "trip_id" in rows:
            new = rows.merge(new_ids, on="trip_id")
            tables[file] = [rows, new.assign(trip_id=new.new_id, attribution_id="")]  # an id may not be used twice
    rows = feed.whole("translations.txt")
    if {"table_name", "record_id"} <= set(rows):
        of_trips = rows[rows.table_name.isin(["trips", "stop_times"])]
        new = of_trips.merge(new_ids, left_on="record_id", right_on="trip_id")
        tables["translations.txt"] = [rows, new.assign(record_id=new.new_id)]
    tables["transfers.txt"], lost = _transfers(feed, set(retired.trip_id), copies)
    if lost:
        notes.append(
            f"{count(len(lost), 'row')} of transfers.txt lost on the date, since a train was removed or "
            f"now leaves before its connection arrives (row {some(lost)})."
        )
    without_a_block = set(retired.trip_id) - set(copies.trip_id[copies.block != ""])
    blocks = feed.trips.block_id[sorted(without_a_block)]
    if in_blocks := (blocks != "").sum():
        notes.append(
            f"{count(in_blocks, 'replaced trip')} had a block_id, and the copies have none. Plan the vehicles anew, "
            "and any running through from one trip to the next."
        )
    return {file: parts for file, parts in tables.items() if len(parts[1])}, notes


def _transfers(feed: Feed, retired: set[str], copies: pd.DataFrame) -> tuple[list[pd.DataFrame], list[int]]:
    """The old and new rows of transfers.txt, and the numbers of the rows that could not follow."""
    rows = feed.whole("transfers.txt")
    links = feed.transfers[feed.transfers.from_trip_id.isin(retired) | feed.transfers.to_trip_id.isin(retired)]
    successors: dict[str, list[tuple[str, int]]] = {trip: [] for trip in retired}
    for copy in copies[~copies.is_extra].itertuples():
        successors[copy.trip_id].append((copy.new_id, copy.shift_s))

    new, lost = [], []
    for link in with_spare_time(feed, links).itertuples():
        still_connect = [
            {**rows.loc[link.Index], "from_trip_id": from_id, "to_trip_id": to_id}
            for from_id, from_shift_s in successors.get(link.from_trip_id, [(link.from_trip_id, 0)])
            for to_id, to_shift_s in successors.get(link.to_trip_id, [(link.to_trip_id, 0)])
            if not link.spare_s + to_shift_s - from_shift_s < min(link.spare_s, 0)
        ]
        new += still_connect
        if not still_connect:
            lost.append(link.Index)
    return [rows, pd.DataFrame(new)], lost
