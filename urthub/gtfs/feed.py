"""A GTFS feed's tables, from a zip or a folder, and the kind of vehicle that each route_type stands for."""

import codecs
import io
import shutil
import zipfile
import zlib
from collections.abc import Iterable
from functools import cached_property
from pathlib import Path, PurePosixPath
from zoneinfo import ZoneInfo

import pandas as pd

from urthub import MAX_UNPACKED_BYTES
from urthub.gtfs.large_table_scan import STANDARD, WEEKDAYS, Lines
from urthub.model import InputError, some

MAINLINE, METRO, TRAM, BUS = "mainline train", "metro", "tram", "bus"
REPLACEMENT_BUS, FERRY_OR_CABLEWAY = "rail replacement bus", "ferry or cableway"


class Feed:
    """Reads each table once, when it is first needed. Every value is text, and a blank is ""."""

    def __init__(self, path: Path):
        self.path, self.name = path, path.name
        sizes = _sizes(path)
        beside = _feed_files(path, sizes)
        self.files = {name: member for name, member in beside.items() if name in STANDARD["files"]}
        self.other_files = sorted(name for name in beside if name not in self.files and not name.startswith("."))
        size = sum(sizes.get(member, 0) for member in self.files.values())
        if size > MAX_UNPACKED_BYTES:
            raise InputError(
                f"{path}: unpacks to {size / 1e6:,.0f} MB, over the limit of {MAX_UNPACKED_BYTES / 1e6:,.0f} MB. "
                "Cut the feed down to the routes that serve the hub."
            )

    def read(self, file: str) -> bytes:
        """The content of one of the feed's `files`."""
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
            content = ",".join(needed.split() or ["none"]).encode()
        lines = Lines(f"{self.name}, {file}", content)
        if missing := [column for column in needed.split() if column not in lines.columns]:
            raise InputError(f"{lines.name}: {_why_missing(missing, lines.header)}")
        return lines

    def whole(self, file: str, needed: str = "") -> pd.DataFrame:
        """All columns of a table, indexed by row."""
        return next(self.lines(file, needed).parts())

    def optional_table(self, file: str, columns: str) -> pd.DataFrame:
        """Some columns of a table that a hub can do without, so that text in the wrong encoding there is no error."""
        content = self.lines(file).content.decode(errors="replace").encode()
        return with_columns(next(Lines(f"{self.name}, {file}", content).parts()), columns)

    def _required(self, file: str, needed: str, optional: str) -> pd.DataFrame:
        table = self.whole(file, needed)
        if table.empty:
            raise InputError(f"{self.name}: {file} is missing or empty, and GTFS requires it. Get a complete feed.")
        return with_columns(table, f"{needed} {optional}")

    @cached_property
    def stops(self) -> pd.DataFrame:
        """stops.txt, by `stop_id`. A stop's `station` is its parent station, or else its name."""
        table = self._required("stops.txt", "stop_id", "stop_name parent_station stop_lat stop_lon stop_timezone")
        parents = table.parent_station  # saved as numbers with blanks among them, they end in .0
        table["parent_station"] = parents.where(parents.isin(table.stop_id), parents.str.removesuffix(".0"))
        table["station"] = table.parent_station.where(table.parent_station != "", table.stop_name)
        return table.drop_duplicates("stop_id").set_index("stop_id")

    @cached_property
    def trips(self) -> pd.DataFrame:
        """trips.txt, by `trip_id`, with the name of each trip's `route` and its `vehicle`, like "metro" or "bus"."""
        routes = self._required("routes.txt", "route_id", "route_short_name route_long_name route_type")
        trips = self._required("trips.txt", "trip_id route_id service_id", "direction_id trip_short_name block_id")
        unlisted = trips.loc[~trips.route_id.isin(routes.route_id), ["route_id"]]
        routes = pd.concat([routes, unlisted]).fillna("").drop_duplicates("route_id")
        names = routes.route_short_name.where(routes.route_short_name != "", routes.route_long_name)
        routes = routes.assign(route=names.where(names != "", routes.route_id), vehicle=routes.route_type.map(_mode_of))

        trips["direction_id"] = trips.direction_id.where(trips.direction_id.isin(["0", "1"]), "")
        trips["is_listed_twice"] = False
        if not trips.trip_id.is_unique:
            trips = trips.drop_duplicates()
            trips = trips.assign(is_listed_twice=trips.trip_id.duplicated(keep=False)).drop_duplicates("trip_id")
        return trips.merge(routes, on="route_id").set_index("trip_id")

    @cached_property
    def stop_times(self) -> Lines:
        """stop_times.txt, by far the largest table, of which a hub needs little."""
        lines = self.lines("stop_times.txt", "trip_id stop_id stop_sequence")
        if not lines.content[len(lines.header) : len(lines.header) + 999].strip():
            raise InputError(f"{lines.name}: has no rows. Get a complete feed.")
        return lines

    @cached_property
    def frequencies(self) -> pd.DataFrame:
        """frequencies.txt."""
        return self.whole("frequencies.txt", "trip_id start_time end_time headway_secs")

    @cached_property
    def transfers(self) -> pd.DataFrame:
        """transfers.txt."""
        ends = "from_trip_id to_trip_id from_stop_id to_stop_id from_route_id to_route_id"
        return self.optional_table("transfers.txt", f"{ends} transfer_type min_transfer_time")

    @cached_property
    def calendars(self) -> tuple[pd.DataFrame, pd.DataFrame]:
        """calendar.txt and calendar_dates.txt."""
        weekly = self.whole("calendar.txt", f"service_id start_date end_date {' '.join(WEEKDAYS)}")
        dated = self.whole("calendar_dates.txt", "service_id date exception_type")
        if weekly.empty and dated.empty:
            raise InputError(f"{self.name}: has neither calendar.txt nor calendar_dates.txt. Get a complete feed.")
        return weekly, dated

    @cached_property
    def zone(self) -> ZoneInfo | None:
        """The time zone of all its times, if agency.txt gives one."""
        names = self.optional_table("agency.txt", "agency_timezone").agency_timezone
        return next(filter(None, map(zone_named, names)), None)


def _why_missing(columns: list[str], header: bytes) -> str:
    """Why a table lacks these columns. A spreadsheet may have saved it with another encoding or delimiter."""
    first_line = header.decode(errors="replace").strip()
    if "\0" in first_line:
        return "is not in UTF-8, which GTFS requires. Save it as CSV in UTF-8."
    if columns[0] in first_line.lower():
        return f"its first line is {first_line[:60]!r}. GTFS requires names in lower case, between commas. Save it so."
    return f"has no column {some(columns)}, which GTFS requires, in its first line. Add it."


def _sizes(path: Path) -> dict[str, int]:
    """The unpacked size of each file in a zip or a folder."""
    try:
        if path.is_dir():
            files = filter(Path.is_file, path.rglob("*.*"))
            return {file.relative_to(path).as_posix(): file.stat().st_size for file in files}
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


def zone_named(name: str) -> ZoneInfo | None:
    """A time zone, unless the name is blank or unknown."""
    try:
        return ZoneInfo(name)
    except (KeyError, ValueError, OSError):
        return None


def with_columns(table: pd.DataFrame, columns: str) -> pd.DataFrame:
    """A table with exactly these columns, each blank if the file lacks it."""
    blank = pd.Series("", index=table.index, dtype=object)
    return pd.DataFrame({column: table.get(column, blank) for column in columns.split()})


def _mode_of(route_type: str) -> str:
    """The kind of vehicle, like "metro"; or a description of a route_type that is not known."""
    if not route_type.isdecimal():
        return "a route with no valid route_type"
    for mode, ranges in STANDARD["route_types"].items():
        if any(first <= int(route_type) <= last for first, last in ranges):
            return mode
    return f"route_type {route_type}"
