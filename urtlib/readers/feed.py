"""A GTFS feed: its tables, from a zip or a folder, and which services run on a date."""

import datetime as dt
import zipfile
import zlib
from collections.abc import Iterator
from functools import cached_property
from pathlib import Path, PurePosixPath
from typing import IO

import numpy as np
import pandas as pd
from pandas.api.types import union_categoricals

from urtlib.core.errors import MAX_UNPACKED_BYTES, InputError, some

WEEKDAYS = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")


class Feed:
    """Reads each table once, when it is first needed. Every value is text, and a blank is ""."""

    def __init__(self, path: Path):
        self.path, self.name = path, path.name
        try:
            if path.is_dir():
                sizes = {file.relative_to(path).as_posix(): file.stat().st_size for file in path.rglob("*.*")}
            else:
                with zipfile.ZipFile(path) as archive:
                    sizes = {member.filename: member.file_size for member in archive.infolist() if not member.is_dir()}
        except (OSError, zipfile.BadZipFile) as error:
            cause = getattr(error, "strerror", None) or error
            raise InputError(f"{path}: cannot be opened ({cause}). Give a GTFS feed as a zip or a folder.") from None
        members = [member for member in map(PurePosixPath, sizes) if "__MACOSX" not in member.parts]
        homes = [member.parent for member in members if member.name == "stop_times.txt"]
        homes = [home for home in homes if len(home.parts) == min(len(other.parts) for other in homes)]
        if len(homes) != 1:
            found = f"several feeds ({some(homes)})" if homes else "no stop_times.txt"
            raise InputError(f"{path}: holds {found}. Give exactly one GTFS feed.")
        self.files = {member.name: str(member) for member in members if member.parent == homes[0]}
        if (size := sum(sizes.get(member, 0) for member in self.files.values())) > MAX_UNPACKED_BYTES:
            raise InputError(
                f"{path}: unpacks to {size / 1e6:,.0f} MB, over the limit of {MAX_UNPACKED_BYTES / 1e6:,.0f} MB. "
                "Cut the feed down to the routes that serve the hub."
            )

    def open(self, file: str) -> IO[bytes]:
        """One of `files`, as bytes."""
        if self.path.is_dir():
            return (self.path / self.files[file]).open("rb")
        with zipfile.ZipFile(self.path) as archive:
            return archive.open(self.files[file])  # stays readable once the archive is closed

    def chunks(self, file: str, wanted: list[str] | None = None) -> Iterator[pd.DataFrame]:
        """A table, or some of its columns, a part at a time."""
        try:
            with self.open(file) as stream:
                options = {"dtype": object, "na_filter": False, "index_col": False, "skipinitialspace": True}
                columns = (lambda column: column.strip() in wanted) if wanted else (lambda _: True)
                for chunk in pd.read_csv(stream, usecols=columns, chunksize=250_000, encoding="utf-8-sig", **options):
                    yield chunk.rename(columns=str.strip)
        except pd.errors.EmptyDataError:
            return
        except (ValueError, OSError, RuntimeError, zipfile.BadZipFile, zlib.error) as error:
            raise InputError(f"{self.name}, {file}: cannot be read ({error}). GTFS files are CSV in UTF-8.") from None

    def table(self, file: str, needed: str, optional: str = "", compact: bool = False) -> pd.DataFrame:
        """Some columns of a table, indexed by row; as categories if `compact`. A missing file is an empty table."""
        wanted, parts = f"{needed} {optional}".split(), []
        for chunk in self.chunks(file, wanted) if file in self.files else ():
            if missing := [column for column in needed.split() if column not in chunk]:
                raise InputError(f"{self.name}, {file}: has no column {some(missing)}, which GTFS requires. Add it.")
            parts.append([_categories(chunk.get(column), len(chunk)) for column in wanted])
        if not parts:
            return pd.DataFrame(columns=wanted, dtype=str)
        table = pd.DataFrame(dict(zip(wanted, map(union_categoricals, zip(*parts, strict=True)), strict=True)))
        table.index += 2
        return table if compact else table.astype(str)

    def _required(self, file: str, needed: str, optional: str, compact: bool = False) -> pd.DataFrame:
        table = self.table(file, needed, optional, compact)
        if table.empty:
            raise InputError(f"{self.name}: {file} is missing or empty, and GTFS requires it. Get a complete feed.")
        return table

    @cached_property
    def stops(self) -> pd.DataFrame:
        """stops.txt, by `stop_id`."""
        table = self._required("stops.txt", "stop_id", "stop_name parent_station stop_lat stop_lon")
        return table.drop_duplicates("stop_id").set_index("stop_id")

    @cached_property
    def trips(self) -> pd.DataFrame:
        """trips.txt, by `trip_id`, with each trip's `route` (its name) and `route_type`."""
        routes = self._required("routes.txt", "route_id", "route_short_name route_long_name route_type")
        names = routes.route_short_name.where(routes.route_short_name != "", routes.route_long_name)
        routes = routes.assign(route=names.where(names != "", routes.route_id)).drop_duplicates("route_id")
        trips = self._required("trips.txt", "trip_id route_id service_id", "direction_id trip_short_name trip_headsign")
        return trips.drop_duplicates("trip_id").merge(routes, on="route_id", how="left").fillna("").set_index("trip_id")

    @cached_property
    def stop_times(self) -> pd.DataFrame:
        """stop_times.txt. Its values repeat a great deal, so as categories they take little memory."""
        optional = "arrival_time departure_time pickup_type drop_off_type shape_dist_traveled"
        return self._required("stop_times.txt", "trip_id stop_id stop_sequence", optional, compact=True)

    @cached_property
    def frequencies(self) -> pd.DataFrame:
        """When each repeat of a trip begins: `trip_id`, `start_s`. `exact_times` makes no difference to a plan."""
        rows = self.table("frequencies.txt", "trip_id start_time end_time headway_secs")
        start, end = (self.seconds("frequencies.txt", rows[column]) for column in ("start_time", "end_time"))
        headway = pd.to_numeric(rows.headway_secs, errors="coerce").to_numpy(float)
        if (bad := np.isnan(start + end) | ~(headway >= 1)).any():
            row = rows.index[bad.argmax()]
            raise InputError(f"{self.name}, frequencies.txt, row {row}: needs two times and a headway above 0.")
        repeats = np.maximum(np.ceil((end - start) / headway), 0).astype(int)
        which = np.repeat(np.arange(len(rows)), repeats)
        nth = np.arange(len(which)) - (np.cumsum(repeats) - repeats)[which]
        starts = pd.DataFrame(
            {"trip_id": rows.trip_id.iloc[which].array, "start_s": start[which] + nth * headway[which]}
        )
        return starts.drop_duplicates()

    @cached_property
    def _calendars(self) -> tuple[pd.DataFrame, pd.DataFrame]:
        weekly = self.table("calendar.txt", f"service_id start_date end_date {' '.join(WEEKDAYS)}")
        dated = self.table("calendar_dates.txt", "service_id date exception_type")
        if weekly.empty and dated.empty:
            raise InputError(f"{self.name}: has neither calendar.txt nor calendar_dates.txt. Get a complete feed.")
        for file, dates in (
            ("calendar", weekly.start_date),
            ("calendar", weekly.end_date),
            ("calendar_dates", dated.date),
        ):
            if (bad := pd.to_datetime(dates, format="%Y%m%d", errors="coerce").isna() | (dates.str.len() != 8)).any():
                raise InputError(f"{self.name}, {file}.txt, row {bad.idxmax()}: write the date like 20240301.")
        return weekly, dated

    def services_on(self, date: dt.date) -> set[str]:
        """The service ids that run on a date."""
        (weekly, dated), day = self._calendars, f"{date:%Y%m%d}"
        usual = weekly[
            (weekly.start_date <= day) & (day <= weekly.end_date) & (weekly[WEEKDAYS[date.weekday()]] == "1")
        ]
        added, removed = (set(dated.service_id[(dated.date == day) & (dated.exception_type == kind)]) for kind in "12")
        return (set(usual.service_id) - removed) | added

    def dates_of(self, service_ids: set[str]) -> list[dt.date]:
        """Every date on which any of these services runs."""
        weekly, dated = (table[table.service_id.isin(service_ids)] for table in self._calendars)
        running = set()
        for row in weekly.itertuples():
            first, last = (dt.date.fromisoformat(day).toordinal() for day in (row.start_date, row.end_date))
            days = map(dt.date.fromordinal, range(first, min(last, first + 7500) + 1))
            running |= {(row.service_id, day) for day in days if getattr(row, WEEKDAYS[day.weekday()]) == "1"}
        for row in dated.itertuples():
            change = running.add if row.exception_type == "1" else running.discard
            change((row.service_id, dt.date.fromisoformat(row.date)))
        return sorted({day for _, day in running})

    def seconds(self, file: str, times: pd.Series) -> np.ndarray:
        """A column of H:MM:SS as seconds; NaN where blank."""
        codes, texts = pd.factorize(times)
        texts = pd.Series(texts, dtype=str).str.strip()
        parts = texts.str.extract(r"^(\d{1,2}):([0-5]\d)(?::([0-5]\d))?$").astype(float).fillna({2: 0})
        if (bad := (parts[0].isna() & (texts != "")).to_numpy()[codes]).any():
            row = times.index[bad.argmax()]
            raise InputError(f"{self.name}, {file}, row {row}: {times[row]!r} is not a time. Write it like 07:05:00.")
        return (parts.to_numpy() @ [3600, 60, 1])[codes]


def _categories(column: pd.Series | None, rows: int) -> pd.Categorical:
    """Trimmed text as categories. (Left to make them itself, read_csv turns the ids "01" and "1" into one.)"""
    codes, texts = (np.zeros(rows, dtype=int), [""]) if column is None else pd.factorize(column.to_numpy())
    merged, trimmed = pd.factorize(np.array([text.strip() for text in texts], dtype=object))
    return pd.Categorical.from_codes(merged[codes], pd.Index(trimmed, dtype=object))
