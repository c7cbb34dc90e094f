import datetime as dt
from collections import Counter

import gtfs_guru
import numpy as np
import pytest

import urtlib
import urtplan
from tests.hubs import write_feed, write_feed_hub
from urthub.gtfs.calendar import Calendar, Day
from urthub.gtfs.feed import Feed
from urthub.gtfs.station_timetable import select_calls
from urthub.gtfs.stop_times import calls_at
from urtplan.timetables.conflicts_and_fleet import _assign


def runs(path, date):
    """Every run on a date, as (route, direction, stops, times)."""
    feed = Feed(path)
    running = feed.trips.service_id.isin(Calendar(feed, feed.trips.service_id).services_on(date))
    calls = calls_at(feed, list(feed.stops.index), feed.trips.index[running])
    calls = calls.assign(arrives=calls.arrival_s + calls.run_offset_s, time_s=calls.departure_s + calls.run_offset_s)
    calls = calls.sort_values(["time_s", "stop_id"])
    return Counter(
        (run.route_id.iloc[0], run.direction_id.iloc[0], tuple(run.stop_id), (*run.arrives, *run.time_s))
        for _, run in calls.groupby(["trip_id", "run_offset_s"])
    )


def errors(path):
    return {notice.code for notice in gtfs_guru.validate(str(path)).errors()}


def check_reading_back(hub, planning, written):
    for planned in planning.services:
        before = hub.departures[planned.name]
        kept = before[(before <= planned.window.start_s) | (before > planned.window.end_s)]
        after = select_calls(Feed(written), planned.service, Day(hub.scenario.arrivals.date), "departure")[0].time_s
        assert after.tolist() == sorted([*kept, *planned.best.departures_s])


@pytest.mark.slow
@pytest.mark.parametrize(
    ("start", "end", "trains"), [("08:15", "09:15", 3), ("08:15", "08:50", 9), ("10:00", "10:30", 2), (None, None, 6)]
)
def test_trips_are_shifted_added_and_removed_on_that_date_alone(tmp_path, start, end, trains):
    source, written = write_feed(tmp_path / "feed.zip"), tmp_path / "out/gtfs.zip"
    hub = urtlib.load(write_feed_hub(tmp_path))
    check_reading_back(hub, urtplan.plan(hub, start=start, end=end, trains=trains, output=written.parent), written)
    assert errors(written) <= errors(source)
    for day in (4, 6, 8, 10):
        assert runs(written, dt.date(2025, 3, day)) == runs(source, dt.date(2025, 3, day))
    before, after = (runs(path, dt.date(2025, 3, 3)) for path in (source, written))
    changed = (before - after) + (after - before)
    assert {run[:3] for run in changed} == {("M", "0", ("W", "1", "E"))}
    assert {tuple(np.subtract(run[3], run[3][0])) for run in changed} == {(0, 120, 360, 0, 150, 360)}


@pytest.mark.slow
def test_a_written_feed_can_be_planned_again(tmp_path):
    write_feed(tmp_path / "feed.zip")
    urtplan.plan(write_feed_hub(tmp_path), trains=8, output=tmp_path / "one")
    hub = urtlib.load(write_feed_hub(tmp_path, feed="one/gtfs.zip"))
    check_reading_back(hub, urtplan.plan(hub, trains=5, output=tmp_path / "two"), tmp_path / "two/gtfs.zip")
    assert errors(tmp_path / "two/gtfs.zip") <= errors(tmp_path / "feed.zip")


def test_trips_keep_their_order_and_move_little():
    assert _assign(np.array([10, 20, 30, 40]), np.array([11, 22, 44])).tolist() == [0, 1, 3]
    assert _assign(np.array([10, 40]), np.array([8, 12, 33, 41])).tolist() == [0, 0, 1, 1]


@pytest.mark.parametrize(
    ("feeds", "station", "date", "counts"),
    [
        (["caltrain", "bart"], "Millbrae", "2018-09-12", (83, 75)),
        (["hsl"], "Helsinki", "2022-02-22", (516, 566)),
        (["spo_gtfs"], "Luz", "2019-05-15", (384, 1794)),
    ],
)
def test_real_hubs_from_init_to_a_valid_feed(samples, tmp_path, feeds, station, date, counts):
    paths = [samples / "gtfs" / f"{name}.zip" for name in feeds]
    hub = urtlib.load(urtplan.init(tmp_path, gtfs=paths, stations=[station], date=date))
    assert (len(hub.arrivals), sum(map(len, hub.departures.values()))) == counts
    planning = urtplan.plan(hub, start="07:00", end="09:00", output=tmp_path)
    check_reading_back(hub, planning, tmp_path / "gtfs.zip")
    for planned in planning.services:
        today_s, (shortest_s, longest_s) = hub.departures[planned.name], planned.service.headway_range_s
        first_s, last_s = planned.best.departures_s[[0, -1]]
        assert shortest_s <= first_s - today_s[today_s <= planned.window.start_s].max() <= longest_s
        assert today_s[today_s > planned.window.end_s].min() - last_s >= shortest_s
    assert errors(tmp_path / "gtfs.zip") <= errors(paths[-1])
