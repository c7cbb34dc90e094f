"""Small made-up feeds, built trip by trip. Trains end or pass at Hub, and the metro leaves from beside it."""

import zipfile

import urtlib
import urtplan
from tests.hubs import write_feed_hub

STOPS = {  # id: name, and metres north of the hub
    "far": ("Far", 60_000),
    "town": ("Town", 30_000),
    "vale": ("Vale", 45_000),
    "hub": ("Hub", 0),
    "coast": ("Coast", -30_000),
    "m": ("Hub", 40),
    "park": ("Park", 2000),
    "zoo": ("Zoo", 4000),
    "port": ("Port", -2000),
}
DATE = "2025-06-03"
DATES = {"eve": "20250602", "day": "20250603", "next": "20250604", "earlier": "20250531"}


def trip(name, calls, route="R", service="day", **columns):
    """`calls` is like "town 7:00, hub 7:20/7:25, coast": a stop with its time, its two times, or none."""
    return {"trip_id": name, "route_id": route, "service_id": service, "direction_id": 0, **columns, "calls": calls}


def metro(name, minute, stops="m park zoo", minutes_a_stop=3, **columns):
    """A metro trip that leaves its first stop so many minutes after midnight."""
    seconds = [round(60 * (minute + n * minutes_a_stop)) for n in range(len(stops.split()))]
    times = [f"{s // 3600}:{s // 60 % 60:02d}:{s % 60:02d}" for s in seconds]
    return trip(name, ", ".join(map(" ".join, zip(stops.split(), times, strict=True))), **{"route": "M", **columns})


TRAINS = [trip("t1", "town 7:00, hub 7:20"), trip("t2", "town 7:31, hub 7:51")]
METROS = [metro(f"m{n}", 400 + 10 * n) for n in range(12)]  # 06:40 to 08:30


def write(folder, trips=(*TRAINS, *METROS), zone="Europe/Oslo", types=None, stops=None, dates=DATES, **tables):
    """Write a feed as a folder. `tables` adds or replaces whole files."""
    columns = list(dict.fromkeys(key for each in trips for key in each if key != "calls"))
    stop_times = []
    for each in trips:
        for number, call in enumerate(each["calls"].split(", "), 1):
            stop, _, written = call.partition(" ")
            times = [time + ":00" if time.count(":") == 1 else time for time in written.split("/")]
            stop_times.append(f"{each['trip_id']},{times[0]},{times[-1]},{stop},{number}")
    files = {
        "agency": ["agency_id,agency_name,agency_url,agency_timezone", f"A,Test,https://example.org,{zone}"],
        "stops": ["stop_id,stop_name,stop_lat,stop_lon"],
        "routes": ["route_id,agency_id,route_short_name,route_type"],
        "calendar_dates": ["service_id,date,exception_type", *(f"{name},{date},1" for name, date in dates.items())],
        "trips": [",".join(columns), *(",".join(str(each.get(key, "")) for key in columns) for each in trips)],
        "stop_times": ["trip_id,arrival_time,departure_time,stop_id,stop_sequence", *stop_times],
    }
    files["stops"] += [
        f"{id},{name},{60 + north / 111_200},10" for id, (name, north) in (STOPS | (stops or {})).items()
    ]
    files["routes"] += [f"{route},A,{route},{kind}" for route, kind in ({"R": 2, "M": 1} | (types or {})).items()]
    folder.mkdir(exist_ok=True)
    for name, rows in (files | tables).items():
        (folder / f"{name}.txt").write_text("\n".join(rows) + "\n", "utf-8")
    return folder


def load(tmp_path, trips=(*TRAINS, *METROS), arrivals=None, service=None, **feed):
    """The hub on such a feed."""
    write(tmp_path / "feed", trips, **feed)
    mainline = {"date": DATE, "stops": ["hub"]} | (arrivals or {})
    return urtlib.load(
        write_feed_hub(tmp_path, mainline, {"stops": ["m"], "direction": None} | (service or {}), "feed")
    )


def init(tmp_path, trips=(*TRAINS, *METROS), **feed):
    """The hub that `init` finds in such a feed."""
    feeds = [write(tmp_path / "feed", trips, **feed)]
    return urtlib.load(urtplan.init(tmp_path / "hub", gtfs=feeds, stations=["Hub"], date=DATE))


def is_unchanged(output, feed):
    """Whether the feed in an output folder has the very bytes of a feed that is a folder."""
    with zipfile.ZipFile(output / "gtfs.zip") as archive:
        written = {name: archive.read(name) for name in archive.namelist()}
    return written == {path.name: path.read_bytes() for path in feed.iterdir()}


def notes(result):
    return " ".join(result.notes)
