"""Small made-up hubs and feeds for the tests and the benchmarks."""

import json
import zipfile

import numpy as np
import pandas as pd

import urtplan
from urthub.model import Hub, clock
from urthub.model.scenario import Scenario

ARRIVALS = {"transfer_share": 1.0, "walk_s": 0, "walk_spread_s": 0}
SERVICE = {  # room for 1,000; ten board a second once the doors are open
    "name": "Metro",
    "share": 1.0,
    "train_capacity": 1000,
    "max_load_factor": 1.0,
    "load_on_arrival": 0.0,
    "alighting_per_train": 0,
    "doors": 10,
    "boarding_per_door_per_s": 1.0,
    "door_time_s": 5,
    "flow_control": 0.0,
    "other_passengers_per_s": 0.0,
    "platform_capacity": 1e9,
    "headway_s": 600,
    "dwell_s": 30,
    "headway_range_s": [120, 600],
    "dwell_range_s": [20, 60],
}
CERTAIN = {"mean_delay_s": 0, "load_cv": 0, "transfer_share_cv": 0}


def content(arrivals=None, services=({},), **top):
    """A scenario's keys: the defaults above with these changes. None removes a key."""

    def merged(defaults, changes):
        return {key: value for key, value in (defaults | changes).items() if value is not None}

    return {
        "name": "Test",
        **top,
        "arrivals": merged({"file": "arrivals.csv"} | ARRIVALS, arrivals or {}),
        "services": [merged(SERVICE | {"name": f"Line {n}"}, service) for n, service in enumerate(services, 1)],
    }


def make_hub(rows, arrivals=None, services=({},), **top):
    """A hub in memory, from (time, passengers) or (start, end, passengers)."""
    table = pd.DataFrame([("", "", row[0], row[-2], float(row[-1])) for row in sorted(rows)])
    table.columns = ["date", "train", "time_s", "end_s", "passengers"]
    return Hub(Scenario.model_validate(content(arrivals, services, **top)), table)


def toml(value):
    if isinstance(value, dict):
        return "{" + ", ".join(f"{json.dumps(key)} = {toml(item)}" for key, item in value.items()) + "}"
    return f"[{', '.join(map(toml, value))}]" if isinstance(value, list | tuple) else json.dumps(value)


def write_hub(folder, table="time,passengers\n08:10,900\n08:40,1200\n", arrivals=None, services=({},), **top):
    """The same on disk; returns the scenario's path."""
    (folder / "arrivals.csv").write_text(table, "utf-8")
    path = folder / "scenario.toml"
    path.write_text("".join(f"{key} = {toml(value)}\n" for key, value in content(arrivals, services, **top).items()))
    return path


def read_text(folder, content, **keys):
    """Inspect a table that is given as text or bytes."""
    path = folder / "in.csv"
    path.write_bytes(content if isinstance(content, bytes) else content.encode())
    return urtplan.inspect(path, **keys)


def read_back(result):
    """The arrivals of a hub or an inspection, as (clock time, passengers)."""
    return list(zip(map(clock, result.arrivals.time_s), result.arrivals.passengers, strict=True))


def trains(hub):
    """Each train's clock time, by name."""
    return dict(zip(hub.arrivals.train, map(clock, hub.arrivals.time_s), strict=True))


def random_trains(seed, trains, start_s, end_s, most=600):
    rng = np.random.default_rng(seed)
    return list(zip(rng.integers(start_s, end_s, trains).tolist(), rng.integers(0, most, trains).tolist(), strict=True))


def lumpy(seed=0, **arrivals):
    """Fourteen trains at random times from 08:00 to 10:00."""
    service = {"other_passengers_per_s": 0.05, "platform_capacity": 700}
    return make_hub(
        random_trains(seed, 14, 8 * 3600, 8 * 3600 + 7000, 450), {"walk_spread_s": 120} | arrivals, [service]
    )


FEED = {
    "agency": "agency_id,agency_name,agency_url,agency_timezone\nA,Test,https://example.org,Europe/Helsinki",
    "stops": """stop_id,stop_name,stop_lat,stop_lon,location_type,parent_station
        HUB,Central,60.2,25,1,
        01,Central,60.2,25,0,HUB
        1,Central metro,60.2005,25,0,
        NA,North,60.4,25,0,
        S,South,60.0,25,0,
        E,East,60.2,25.04,0,
        W,West,60.2,24.98,0,
        X,North,61,26,0,""",
    "routes": """route_id,agency_id,route_short_name,route_type
        R,A,Rail,109
        M,A,M1,401""",
    "calendar": """service_id,monday,tuesday,wednesday,thursday,friday,saturday,sunday,start_date,end_date
        week,1,1,1,1,1,0,0,20250303,20250314""",
    "calendar_dates": """service_id,date,exception_type
        week,20250306,2
        event,20250304,1""",
    "trips": """route_id,service_id,trip_id,trip_short_name,direction_id
        R,week,ends,101,0
        R,week,through,002,0
        R,week,starts,103,0
        R,week,no-drop,104,0
        R,week,night,105,
        R,event,extra,106,0
        M,week,east,,0
        M,week,west,,1
        M,week,last,,0
        M,week,no-pick,,0""",
    "frequencies": """trip_id,start_time,end_time,headway_secs,exact_times
        east,08:00:00,08:30:00,600,1
        east,08:30:00,09:01:00,900,1
        west,08:05:00,09:00:00,1800,""",
    "stop_times": """trip_id,arrival_time,departure_time,stop_id,stop_sequence,pickup_type,drop_off_type
        ends,08:10:00,08:10:00,01,10,,
        ends,7:50:00,7:50:00,NA,9,,
        through,08:10:00,08:10:00,NA,1,,
        through,,,01,2,,
        through,08:50:00,08:50:00,S,3,,
        starts,08:15:00,08:15:00,01,1,,
        starts,09:35:00,09:35:00,X,2,,
        no-drop,08:00:00,08:00:00,NA,1,,
        no-drop,08:20:00,08:22:00,01,2,,1
        no-drop,08:40:00,08:40:00,S,3,,
        night,23:55:00,23:55:00,NA,1,,
        night,24:15:00,24:15:00,01,2,,
        extra,08:20:00,08:20:00,NA,1,,
        extra,08:40:00,08:40:00,01,2,,
        east,05:00:00,05:00:00,W,1,,
        east,05:02:00,05:02:30,1,2,,
        east,05:06:00,05:06:00,E,3,,
        west,05:00:00,05:00:00,E,1,,
        west,05:04:00,05:04:00,1,2,,
        west,05:06:00,05:06:00,W,3,,
        last,09:10:00,09:10:00,W,1,,
        last,09:12:00,09:12:30,1,2,,
        last,09:16:00,09:16:00,E,3,,
        no-pick,09:20:00,09:20:00,W,1,,
        no-pick,09:22:00,09:22:00,1,2,1,
        no-pick,09:26:00,09:26:00,E,3,,""",
}


MONDAY = {"101": "08:10", "002": "08:30", "105": "24:15"}  # its arrivals on 2025-03-03


def write_feed(path, inside="", encoding="utf-8", **changes):
    """FEED as a zip, with some tables replaced or (None) removed."""
    with zipfile.ZipFile(path, "w") as archive:
        for name, text in (FEED | changes).items():
            if text is not None:
                archive.writestr(f"{inside}{name}.txt", "\n".join(map(str.strip, text.splitlines())).encode(encoding))
    return path


def write_feed_hub(folder, arrivals=None, service=None, feed="feed.zip"):
    """A scenario on that feed: trains at Central, and the eastbound metro."""
    mainline = {"file": None, "gtfs": feed, "date": "2025-03-03", "stops": ["HUB"], "passengers_per_train": 100}
    metro = {"headway_s": None, "gtfs": feed, "stops": ["1"], "direction": 0, "headway_range_s": [120, 1800]}
    return write_hub(folder, "", mainline | (arrivals or {}), [metro | (service or {})])
