"""A GTFS feed: its tables, from a zip or a folder, and which services run on a date."""

import codecs
import datetime as dt
import io
import re
import shutil
import zipfile
import zlib
from collections.abc import Iterable
from functools import cached_property
from pathlib import Path, PurePosixPath

import numpy as np
import pandas as pd

from urtlib.core.errors import MAX_UNPACKED_BYTES, InputError
from urtlib.core.words import some
from urtlib.readers.lines import Lines

WEEKDAYS = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
_TIME = re.compile(r"\s*(\d{1,2}):([0-5]\d)(?::([0-5]\d))?\s*")


class Feed:
    """Reads each table once, when it is first needed. Every value is text, and a blank is ""."""

    def __init__(self, path: Path):
        self.path, self.name = path, path.name
        sizes = _sizes(path)
        self.files = _feed_files(path, sizes)
        size = sum(sizes.get(member, 0) for member in self.files.values())
        if size > MAX_UNPACKED_BYTES:
            raise InputError(
                f"{path}: unpacks to {size / 1e6:,.0f} MB, over the limit of {MAX_UNPACKED_BYTES / 1e6:,.0f} MB. "
                "Cut the feed down to the routes that serve the hub."
            )

    def read(self, file: str) -> bytes:
        """One of `files`."""
        try:
            if self.path.is_dir():
                return (self.path / self.files[file]).read_bytes()
            with zipfile.ZipFile(self.path) as archive, archive.open(self.files[file]) as stream:
                content = io.BytesIO()
                shutil.copyfileobj(stream, content)  # in pieces: quicker, and half the memory
                return content.getvalue()
        except (OSError, RuntimeError, zipfile.BadZipFile, zlib.error) as error:
            raise InputError(f"{self.name}, {file}: cannot be read ({error}). Get the feed again.") from None

    def lines(self, file: str, needed: str = "") -> Lines:
        """A table that must have some columns. A missing or empty file is a table with no rows."""
        content = self.read(file) if file in self.files else b""
        if not content[:99].strip(codecs.BOM_UTF8 + b"\r\n "):
            content = ",".join(needed.split()).encode()
        lines = Lines(f"{self.name}, {file}", content)
        if missing := [column for column in needed.split() if column not in lines.columns]:
            raise InputError(f"{lines.name}: has no column {some(missing)}, which GTFS requires. Add it.")
        return lines

    def table(self, file: str, needed: str, optional: str = "") -> pd.DataFrame:
        """Some columns of a table, indexed by row."""
        return _with(next(self.lines(file, needed).parts()), f"{needed} {optional}")

    def _required(self, file: str, needed: str, optional: str) -> pd.DataFrame:
        table = self.table(file, needed, optional)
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
    def stop_times(self) -> Lines:
        """stop_times.txt, by far the largest table, of which a hub needs little."""
        return self.lines("stop_times.txt", "trip_id stop_id stop_sequence")

    def times_of(self, trips: Iterable[str]) -> pd.DataFrame:
        """The stop times of these trips."""
        columns = (
            "trip_id stop_id stop_sequence arrival_time departure_time pickup_type drop_off_type shape_dist_traveled"
        )
        return _with(self.stop_times.of_trips(trips), columns)

    @cached_property
    def frequencies(self) -> pd.DataFrame:
        """When each repeat of a trip begins: `trip_id`, `start_s`. `exact_times` makes no difference to a plan."""
        rows = self.table("frequencies.txt", "trip_id start_time end_time headway_secs")
        start, end = (self.seconds("frequencies.txt", rows, column) for column in ("start_time", "end_time"))
        headway = pd.to_numeric(rows.headway_secs, errors="coerce").to_numpy(float)
        if (bad := np.isnan(start + end) | ~(headway >= 1)).any():
            row = rows.index[bad.argmax()]
            raise InputError(f"{self.name}, frequencies.txt, row {row}: needs two times and a headway above 0.")
        repeats = np.maximum(np.ceil((end - start) / headway), 0).astype(int)
        row = np.repeat(np.arange(len(rows)), repeats)  # each row, once for each of its repeats
        earlier_repeats = pd.Series(row).groupby(row).cumcount().to_numpy()
        start_s = start[row] + earlier_repeats * headway[row]
        return pd.DataFrame({"trip_id": rows.trip_id.iloc[row].array, "start_s": start_s}).drop_duplicates()

    @cached_property
    def _calendars(self) -> tuple[pd.DataFrame, pd.DataFrame]:
        weekly = self.table("calendar.txt", f"service_id start_date end_date {' '.join(WEEKDAYS)}")
        dated = self.table("calendar_dates.txt", "service_id date exception_type")
        if weekly.empty and dated.empty:
            raise InputError(f"{self.name}: has neither calendar.txt nor calendar_dates.txt. Get a complete feed.")
        self._check_dates("calendar.txt", weekly.start_date)
        self._check_dates("calendar.txt", weekly.end_date)
        self._check_dates("calendar_dates.txt", dated.date)
        return weekly, dated

    def _check_dates(self, file: str, dates: pd.Series) -> None:
        for row, text in dates.drop_duplicates().items():
            try:
                dt.date.fromisoformat(text if text.isdigit() else "")  # GTFS allows no dashes
            except ValueError:
                raise InputError(f"{self.name}, {file}, row {row}: write the date like 20240301.") from None

    def services_on(self, date: dt.date) -> set[str]:
        """The service ids that run on a date."""
        weekly, dated = self._calendars
        day = f"{date:%Y%m%d}"
        in_season = (weekly.start_date <= day) & (day <= weekly.end_date)
        usual = weekly.service_id[in_season & (weekly[WEEKDAYS[date.weekday()]] == "1")]
        exceptions = dated[dated.date == day]
        added = exceptions.service_id[exceptions.exception_type == "1"]
        removed = exceptions.service_id[exceptions.exception_type == "2"]
        return (set(usual) - set(removed)) | set(added)

    def dates_of(self, service_ids: set[str]) -> list[dt.date]:
        """Every date on which any of these services runs."""
        weekly, dated = (table[table.service_id.isin(service_ids)] for table in self._calendars)
        running = set()
        for row in weekly.itertuples():
            first, last = (dt.date.fromisoformat(day).toordinal() for day in (row.start_date, row.end_date))
            last = min(last, first + 7500)  # some feeds say "for ever" with the year 9999
            days = map(dt.date.fromordinal, range(first, last + 1))
            running |= {(row.service_id, day) for day in days if getattr(row, WEEKDAYS[day.weekday()]) == "1"}
        for row in dated.itertuples():
            change = running.add if row.exception_type == "1" else running.discard
            change((row.service_id, dt.date.fromisoformat(row.date)))
        return sorted({day for _, day in running})

    def seconds(self, file: str, rows: pd.DataFrame, column: str) -> np.ndarray:
        """A column of H:MM:SS as seconds; NaN where blank."""
        codes, texts = pd.factorize(rows[column])
        seconds = np.array([_seconds(text) for text in texts.tolist()], dtype=float)[codes]
        if (seconds < 0).any():
            trip, text = rows[["trip_id", column]].iloc[np.argmax(seconds < 0)]
            raise InputError(f"{self.name}, {file}, trip {trip!r}: {text!r} is not a time. Write it like 07:05:00.")
        return seconds


def _sizes(path: Path) -> dict[str, int]:
    """The unpacked size of each file in a zip or a folder."""
    try:
        if path.is_dir():
            return {file.relative_to(path).as_posix(): file.stat().st_size for file in path.rglob("*.*")}
        with zipfile.ZipFile(path) as archive:
            return {member.filename: member.file_size for member in archive.infolist() if not member.is_dir()}
    except (OSError, zipfile.BadZipFile) as error:
        cause = getattr(error, "strerror", None) or error
        raise InputError(f"{path}: cannot be opened ({cause}). Give a GTFS feed as a zip or a folder.") from None


def _feed_files(path: Path, names: Iterable[str]) -> dict[str, str]:
    """Where each table is. The feed may lie in a subfolder: the topmost one with a stop_times.txt."""
    members = [member for member in map(PurePosixPath, names) if "__MACOSX" not in member.parts]
    homes = [member.parent for member in members if member.name == "stop_times.txt"]
    top = min((len(home.parts) for home in homes), default=0)
    homes = [home for home in homes if len(home.parts) == top]
    if len(homes) != 1:
        found = f"several feeds ({some(homes)})" if homes else "no stop_times.txt"
        raise InputError(f"{path}: holds {found}. Give exactly one GTFS feed.")
    return {member.name: str(member) for member in members if member.parent == homes[0]}


def _seconds(text: str) -> float:
    """NaN for a blank, and -1 for what is no time."""
    if found := _TIME.fullmatch(text):
        return int(found[1]) * 3600 + int(found[2]) * 60 + int(found[3] or 0)
    return -1 if text.strip() else np.nan


def _with(table: pd.DataFrame, columns: str) -> pd.DataFrame:
    """Exactly these columns; blank where the file lacks one."""
    blank = pd.Series("", index=table.index, dtype=object)
    return pd.DataFrame({column: table.get(column, blank) for column in columns.split()})
