"""Hand a new timetable back as a GTFS feed.

Each new departure is a copy of one of today's trips, shifted along its whole run. The trips that it replaces move to
a copy of their service that skips the date, so every other date, route and row stays as it was.
"""

import io
import zipfile
from collections.abc import Iterable, Iterator
from itertools import count as counting
from pathlib import Path

import pandas as pd

from urtlib.core.clock import clock
from urtlib.core.traffic import Change, Traffic
from urtlib.core.words import some
from urtlib.export.followers import rows_for_the_copies
from urtlib.export.replacement import replacement_for
from urtlib.export.sheets import to_csv, write_csv
from urtlib.readers.feed import Feed
from urtlib.readers.trips import stop_times_of
from urtlib.trainwise.check import Conflict, check, conflict_notes

_ADDED, _REMOVED = "1", "2"  # the values of exception_type


def write_feed(feed: Feed, traffic: Traffic, change: Change, path: Path) -> list[str]:
    """Write a zip in which a feed's traffic has this change. Return notes."""
    replacement = replacement_for(feed, traffic, change)
    retired, copies = replacement
    tag = _unused_tag(feed)
    copies["service_id"] = [f"{tag}-{date:%Y%m%d}" for date in copies.service_date]
    copies["new_id"] = copies.trip_id + "-" + copies.service_id + [f"-{n}" for n in range(1, len(copies) + 1)]
    moved = _moved_services(feed, retired, tag)
    following, notes = rows_for_the_copies(feed, replacement)
    rewritten = {
        **following,
        "trips.txt": _trips(feed.whole("trips.txt", "trip_id"), moved, copies),
        "stop_times.txt": _stop_times(feed, copies),
        "calendar_dates.txt": _calendar_dates(feed, moved, copies),
    }
    if "calendar.txt" in feed.files:
        weekly = feed.whole("calendar.txt", "service_id")
        rewritten["calendar.txt"] = [weekly, _under_new_ids(weekly, moved)]
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        for file in sorted({*feed.files, *rewritten}):
            with archive.open(file, "w", force_zip64=file == "stop_times.txt") as target:
                if file in rewritten:
                    _write_table(rewritten[file], io.TextIOWrapper(target, "utf-8", newline=""))
                else:
                    target.write(feed.read(file))
    conflicts = check(traffic, change, copies.new_id[: len(change.copies)].tolist()).new_conflicts
    notes += _report(conflicts, path.with_name(f"{path.stem}-conflicts.csv"))
    if feed.other_files:
        notes.append(f"left out what is no GTFS table: {some(feed.other_files)}.")
    return notes


def _report(conflicts: list[Conflict], path: Path) -> list[str]:
    if not conflicts:
        return []
    write_csv(to_csv(pd.DataFrame(conflicts)), path)
    remedy = (
        f"a plan spaces each service at the hub alone, so check {path.name} against the track. Plan lines that share "
        "it as one service, or raise the shortest headway."
    )
    return [*conflict_notes(conflicts), remedy]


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
    new["block_id"] = copies.block.to_numpy()
    if "trip_short_name" in new:
        new["trip_short_name"] = new.trip_short_name.mask(new.index.duplicated() | copies.is_extra.to_numpy(), "")
    services = today.trip_id.map(dict(zip(moved.trip_id, moved.new_service, strict=True)))
    return [today.assign(service_id=services.where(services.notna(), today.service_id)), new]


def _under_new_ids(calendar: pd.DataFrame, moved: pd.DataFrame) -> pd.DataFrame:
    """A calendar's rows again, for each new service."""
    services = moved[["old_service", "new_service"]].drop_duplicates()
    rows = calendar.merge(services, left_on="service_id", right_on="old_service")
    return rows.assign(service_id=rows.new_service).drop_duplicates()


def _calendar_dates(feed: Feed, moved: pd.DataFrame, copies: pd.DataFrame) -> list[pd.DataFrame]:
    today = feed.whole("calendar_dates.txt", "service_id date exception_type")
    removed = pd.DataFrame({"service_id": moved.new_service, "date": moved.date, "exception_type": _REMOVED})
    dates = [f"{date:%Y%m%d}" for date in copies.service_date]
    added = pd.DataFrame({"service_id": copies.service_id, "date": dates, "exception_type": _ADDED})
    new = pd.concat([added, removed, _under_new_ids(today, moved)])
    return [today, new.drop_duplicates(["service_id", "date"])]  # a removal overrules the date's own exception


def _stop_times(feed: Feed, copies: pd.DataFrame) -> Iterator[pd.DataFrame]:
    yield from feed.stop_times.parts(250_000)
    models = copies.trip_id.unique()
    keys = ["trip_id", "stop_sequence", "stop_id"]
    timed = stop_times_of(feed, models)[[*keys, "arrival_s", "departure_s", "interpolated"]]
    rows = timed.merge(feed.stop_times.of_trips(models).drop_duplicates(keys), on=keys)
    rows = copies[["trip_id", "new_id", "run_offset_s"]].merge(rows, on="trip_id")
    for kind in ("arrival", "departure"):
        times_s = (rows[f"{kind}_s"] + rows.run_offset_s).mask(rows.interpolated)
        rows[f"{kind}_time"] = ["" if pd.isna(time_s) else clock(time_s, seconds=True) for time_s in times_s]
    yield rows.assign(trip_id=rows.new_id)


def _write_table(parts: Iterable[pd.DataFrame], stream: io.TextIOWrapper) -> None:
    """Write tables one under another, with the columns of the first."""
    columns = None
    with stream:
        for part in parts:
            is_first = columns is None
            if is_first:
                columns = part.columns
            part.reindex(columns=columns).to_csv(stream, index=False, header=is_first, lineterminator="\n")
