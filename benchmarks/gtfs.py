"""Reading one station from New York's feed against gtfs-kit, and from a feed ten times its size."""

import datetime as dt
import tempfile
import zipfile
from pathlib import Path

import pandas as pd

from benchmarks.cases import alone, samples, timed
from urthub.gtfs.calendar import Day
from urthub.gtfs.feed import Feed
from urthub.gtfs.station_timetable import select_calls
from urthub.model import Source


def ours(path: Path) -> int:
    return len(select_calls(Feed(path), Source(gtfs="nyc", stops=("128N",)), Day(dt.date(2018, 9, 12)), "departure")[0])


def enlarge(source: Path, target: Path, times: int) -> None:
    with zipfile.ZipFile(source) as old, zipfile.ZipFile(target, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as new:
        for name in old.namelist():
            table = pd.read_csv(old.open(name), dtype=str)
            if "trip_id" in table:
                table = pd.concat(table.assign(trip_id=table.trip_id + str(n)) for n in range(times))
            new.writestr(name, table.to_csv(index=False))


if __name__ == "__main__":
    import gtfs_kit  # here, so that it does not count towards our memory

    feed = samples() / "gtfs/nyc_subway.zip"

    def theirs() -> int:
        return len(gtfs_kit.read_feed(feed, "km").build_stop_timetable("128N", ["20180912"]))

    turns = [(timed(ours, feed), timed(theirs)) for _ in range(15)]
    (ours_s, found), (peer_s, peer) = (sorted(side)[7] for side in zip(*turns, strict=True))
    print(f"{found} departures in {ours_s:.2f} s; gtfs-kit {peer} in {peer_s:.2f} s; {peer_s / ours_s:.1f}x")
    with tempfile.TemporaryDirectory() as folder:
        enlarge(feed, Path(folder, "large.zip"), 10)
        seconds, peak, found = alone(ours, Path(folder, "large.zip"))
    print(f"Ten times the size: {found} departures in {seconds:.1f} s and {peak:.0f} MB")
