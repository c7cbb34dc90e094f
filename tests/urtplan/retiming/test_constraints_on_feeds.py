"""A retimed feed still runs. Each is exported and read back, so that nothing rests on the solver's own rules."""

import datetime as dt
import re
import zipfile
from itertools import combinations, pairwise

import numpy as np
import pandas as pd
import pytest

import urtlib
import urtplan
from benchmarks.cases import helsinki, luz, millbrae, new_york
from tests import feeds
from tests.facts import noted
from tests.feeds import TRAINS, is_unchanged, load, metro, notes, trip
from tests.hubs import CERTAIN, write_feed, write_feed_hub, write_hub
from tests.urtplan.export.test_gtfs import errors, runs
from urthub.model import clock
from urthub.model.line_operations import Change
from urtplan.simulation.judge_a_change import Objection, Reason
from urtplan.timetables.conflicts_and_fleet import check

pytestmark = pytest.mark.slow  # each test writes a feed and reads it again

CROWD = [trip("t1", "town 7:00, hub 7:20:30")]
FOR_A_MINUTE = CERTAIN | {"walk_spread_s": 60}  # so the metro of 07:20 does best to wait 60 s
THREE = [metro("a", 430), metro("b", 440), metro("c", 450)]


def table(folder, name):
    with zipfile.ZipFile(folder / "gtfs.zip") as archive:
        return pd.read_csv(archive.open(f"{name}.txt"), dtype=str, keep_default_na=False)


def shift_of_b(tmp_path, others=(), service=None, ours=THREE, **feed):
    hub = load(tmp_path, [*CROWD, *ours, *others], FOR_A_MINUTE, service, types={"N": 1}, **feed)
    return urtplan.retime(hub, output=tmp_path / "out").shifts.set_index("trip_id").shift_s["b"]


@pytest.mark.parametrize(
    ("calls", "shift_s"),
    [
        ("port 7:00, park 7:26, zoo 7:29", 60),  # room for all that b wants
        ("port 7:00, park 7:25:30, zoo 7:29", 30),  # it leaves Park 150 s after b
        ("port 7:00, park 7:26, zoo 7:28:25", 20),  # it reaches Zoo 145 s after b, and a step is 10 s
        ("port 7:00, park 7:24, zoo 7:27", 0),  # too close today, which is no error
        ("zoo 7:21, park 7:24, port 7:30", 60),  # the other way
    ],
)
def test_a_trip_keeps_its_distance_from_another_route(tmp_path, calls, shift_s):
    assert shift_of_b(tmp_path, [trip("other", calls, "N")]) == shift_s


@pytest.mark.parametrize(
    ("back", "turnaround_s", "shift_s"), [(450, None, 60), (449.5, None, 30), (448, None, 0), (448, 100, 20)]
)
def test_a_vehicle_keeps_its_layover(tmp_path, back, turnaround_s, shift_s):
    """b reaches Zoo at minute 446. The vehicle of a has left by then."""
    returning = [metro("a back", 440, "zoo park port", route="N"), metro("b back", back, "zoo park port", route="N")]
    assert shift_of_b(tmp_path, returning, {"turnaround_s": turnaround_s}) == shift_s


def test_blocks_say_which_vehicle_runs_on_and_are_kept(tmp_path):
    ours = [{**each, "block_id": each["trip_id"]} for each in THREE]
    returning = [
        metro("a back", 447, "zoo park port", route="N", block_id="a"),
        metro("b back", 449.75, "zoo park port", route="N", block_id="b"),
    ]
    assert shift_of_b(tmp_path, returning, ours=ours) == 40
    trips = table(tmp_path / "out", "trips")
    assert trips.block_id[trips.trip_id.str.startswith("b-urt")].tolist() == ["b"]
    new_ids = pd.read_csv(tmp_path / "out/shifts.csv").set_index("trip_id").new_trip_id.dropna()
    assert new_ids.to_dict() == {"b": trips.trip_id[trips.trip_id.str.startswith("b-urt")].item()}


def test_a_timed_transfer_holds_and_follows_the_trip(tmp_path):
    onward = trip("onward", "zoo 7:28, far 8:00", "R")
    rows = ["from_stop_id,to_stop_id,from_trip_id,to_trip_id,transfer_type,min_transfer_time", "zoo,zoo,b,onward,2,70"]
    assert shift_of_b(tmp_path, [onward], transfers=rows) == 50
    added = table(tmp_path / "out", "transfers").iloc[-1]
    assert (added.from_trip_id[:5], added.to_trip_id) == ("b-urt", "onward")


@pytest.mark.parametrize(
    ("row", "onward", "shift_s"),
    [
        ("park,park,1,,", "park 7:23:30, far 8:00", 30),
        ("park,park,1,20,", "park 7:23:30, far 8:00", 10),
        ("park,park,1,,R", "park 7:23:30, far 8:00", 30),
        ("park,park,1,,N", "park 7:23:30, far 8:00", 60),  # timed for another route
        ("park,park,0,,", "park 7:23:30, far 8:00", 60),  # only recommended
        ("park,park,1,,", "park 7:22:50, far 8:00", 60),  # it has left today too
        ("park,park,1,,", "park 7:23:30, m 7:27", 60),  # it goes back
        ("nowhere,park,1,,", "park 7:23:30, far 8:00", 60),
    ],
)
def test_a_timed_transfer_point_keeps_its_connections(tmp_path, row, onward, shift_s):
    rows = ["from_stop_id,to_stop_id,transfer_type,min_transfer_time,to_route_id", row]
    assert shift_of_b(tmp_path, [trip("onward", onward, "R")], transfers=rows) == shift_s

    (traffic,) = urtlib.load(tmp_path).traffic
    lost = check(traffic, Change.moving((traffic.runs.trip_id == "b").to_numpy() * 60)).new_conflicts
    assert list(map(str, lost)) == ["b misses its connection with onward at Park at 07:23:30"] * (shift_s < 60)


@pytest.mark.parametrize(("between", "kind", "note"), [(";", "1", "no column transfer_type"), (",", "yes", "row 2: ")])
def test_transfers_that_cannot_be_read_get_a_note(tmp_path, between, kind, note):
    rows = [between.join(row) for row in (["from_stop_id", "to_stop_id", "transfer_type"], ["park", "park", kind])]
    assert note in notes(urtplan.retime(load(tmp_path, [*CROWD, *THREE], transfers=rows)))


def test_a_connection_holds_on_a_line_that_runs_all_night(tmp_path):
    """The trip of 04:00 runs on two of the dates that are read, and the connection is today's."""
    night = [metro(f"m{minute}", minute) for minute in range(180, 1620, 10)]
    trips = [trip("t1", "town 3:40, hub 4:00:30"), *night, trip("onward", "zoo 4:07:20, far 5:00")]
    rows = ["from_stop_id,to_stop_id,from_trip_id,to_trip_id,transfer_type,min_transfer_time"]
    daily = ["service_id,date,exception_type", *(f"day,2025060{day},1" for day in (2, 3, 4))]
    hub = load(tmp_path, trips, FOR_A_MINUTE, transfers=[*rows, "zoo,zoo,m240,onward,2,60"], calendar_dates=daily)
    assert urtplan.retime(hub).shifts.set_index("trip_id").shift_s["m240"] == 20


@pytest.mark.parametrize(("until", "shift_s"), [("7:32", 60), ("7:32:40", 20), ("7:34", 0)])
def test_no_train_arrives_while_the_one_ahead_still_stands_at_the_stop(tmp_path, until, shift_s):
    """c reaches Park at 07:33, and leaves it well over a headway after b."""
    ours = [THREE[0], trip("b", f"m 7:20, park 7:23/{until}, zoo 7:37", "M")]
    ours.append(trip("c", "m 7:30, park 7:33/7:43, zoo 7:47", "M"))
    assert shift_of_b(tmp_path, ours=ours) == shift_s

    (traffic,) = urtlib.load(tmp_path).traffic
    is_b = (traffic.runs.trip_id == "b").to_numpy()
    assert check(traffic, Change.moving(is_b * shift_s)).new_conflicts == []
    (conflict,) = check(traffic, Change.moving(is_b * (shift_s + 1))).new_conflicts
    assert str(conflict) == "c arrives while b still stands at Park at 07:33"


def test_a_train_that_stands_through_anothers_whole_stay_today_is_no_new_conflict(tmp_path):
    ours = [trip("a", "m 7:20, park 7:23/7:29", "M"), trip("b", "m 7:22, park 7:25", "M"), metro("c", 460)]
    (traffic,) = load(tmp_path, [*CROWD, *ours]).traffic
    assert (len(check(traffic).conflicts), check(traffic).new_conflicts) == (1, [])


def test_coupled_trips_move_together(tmp_path):
    hub = load(tmp_path, [*CROWD, *THREE, metro("b2", 440)], FOR_A_MINUTE)
    result = urtplan.retime(hub)
    assert dict(zip(result.shifts.trip_id, result.shifts.shift_s, strict=True)) == {"a": 0, "b": 60, "b2": 60, "c": 0}
    assert list(map(clock, result.services[0].retimed.departures_s)) == ["07:10", "07:21", "07:30"]


def test_what_is_broken_today_is_named(tmp_path):
    hub = load(tmp_path, [*TRAINS, *THREE, trip("other", "port 7:00, park 7:24, zoo 7:27", "N")], types={"N": 1})
    said = notes(urtplan.retime(hub))
    assert "today's timetable has 1 pair of trains that overtake or run too close" in said
    assert "no block_id names the vehicle of 3 trips" in said


def test_on_a_shared_platform_both_kinds_of_rider_count_and_neither_may_lose(tmp_path):
    """Together, M and N leave every five minutes. M's own gaps are ragged, and evening them out bunches the two."""
    trips = [metro(f"t{n}", 420 + 5 * n, route=route) for n, route in enumerate("MMNM")] + [metro("n", 415, route="N")]
    feeds.write(tmp_path / "feed", trips, types={"N": 1})
    line = {"headway_s": None, "gtfs": "feed", "stops": ["m"], "share": 0.5, "line_riders_per_hour": 3600}
    services = [line | {"routes": [route], "headway_range_s": [120, 900]} for route in "MN"]
    scenario = write_hub(tmp_path, "time,pax\n7:20,0", CERTAIN | {"date": feeds.DATE}, services)
    result = urtplan.retime(scenario, output=tmp_path / "out")
    # A shift of s saves 300 s - s² for those who need M, and costs 2 s² for those who take either.
    assert result.service("Line 1").shifts.shift_s.tolist() == [0, 50, 0]
    assert result.balance.net_h.mean == pytest.approx((300 * 50 - 50**2) / 3600)
    assert result.if_shared.net_h.mean == pytest.approx(-2 * 50**2 / 3600)
    assert result.objection == Objection(Reason.MORE_WAITING_IF_SHARED)
    assert noted(result, "costs", f"{-result.if_shared.net_h.mean:,.1f}")
    assert result.notes_on_the_files() == [result.notes[0]]
    assert is_unchanged(tmp_path / "out", tmp_path / "feed")


def random_line(folder, seed, people=300, **service):
    """Two routes that share a trunk in both directions, with vehicles in blocks; and a hub with a service for each."""
    rng, trips = np.random.default_rng(seed), []
    for vehicle in range(6):
        route, stops = [("M", "port m park zoo"), ("N", "coast m park vale")][vehicle % 2]
        minute = 400 + 4 * vehicle + rng.integers(0, 4) / 2
        for leg in range(6):
            way = " ".join(stops.split()[:: (-1) ** leg])
            trips.append(metro(f"{vehicle}.{leg}", minute, way, route=route, direction_id=leg % 2, block_id=vehicle))
            minute += 9 + rng.integers(4, 10) / 2
    feeds.write(folder / "feed", trips, types={"N": 1})
    crowds = "\n".join(
        f"{clock(time_s)},{people}" for time_s in sorted(60 * rng.choice(range(405, 490), 12, replace=False))
    )
    on_the_feed = {"headway_s": None, "gtfs": "feed", "stops": ["m"], "headway_range_s": [120, 900], "share": 0.25}
    services = [on_the_feed | service | {"routes": [route], "direction": way} for route in "MN" for way in (0, 1)]
    return write_hub(folder, f"time,passengers\n{crowds}", CERTAIN | {"date": feeds.DATE}, services)


def calls_by_trip(rows):
    """For each trip, its time (s) at each stop. A copy takes its original's place."""
    rows = rows.assign(time_s=pd.to_timedelta(rows.departure_time).dt.total_seconds())
    by_id = {name: dict(zip(each.stop_id, each.time_s, strict=True)) for name, each in rows.groupby("trip_id")}
    return {name.split("-urt")[0]: by_id[name] for name in sorted(by_id)}


@pytest.mark.parametrize("seed", range(12))
def test_random_lines_keep_every_rule(tmp_path, seed):
    result = urtplan.retime(random_line(tmp_path, seed), output=tmp_path / "out")
    today = calls_by_trip(pd.read_csv(tmp_path / "feed/stop_times.txt", dtype=str))
    new = calls_by_trip(table(tmp_path / "out", "stop_times"))
    shifts_s = dict(zip(result.shifts.trip_id, result.shifts.shift_s, strict=True))
    assert new == {name: {stop: s + shifts_s[name] for stop, s in calls.items()} for name, calls in today.items()}
    assert result.balance.net_h.mean > 0

    for one, other in combinations(today, 2):
        for track in set(pairwise(today[one])) & set(pairwise(today[other])):
            for stop in track:
                before_s, after_s = (day[other][stop] - day[one][stop] for day in (today, new))
                assert abs(after_s) >= min(120, abs(before_s))
                assert before_s * after_s >= 0
    for vehicle in range(6):
        for one, other in pairwise(f"{vehicle}.{leg}" for leg in range(6)):
            before_s, after_s = (min(day[other].values()) - max(day[one].values()) for day in (today, new))
            assert after_s >= min(180, before_s)


def test_repeats_of_a_frequency_move_one_by_one_on_that_date_alone(tmp_path):
    source, written = write_feed(tmp_path / "feed.zip"), tmp_path / "out/gtfs.zip"
    scenario = write_feed_hub(tmp_path, CERTAIN | {"walk_s": 200})
    result = urtplan.retime(scenario, output=written.parent)
    assert result.shifts.trip_id.tolist() == ["east"] * 6 + ["last"]
    assert 0 < np.count_nonzero(result.shifts.shift_s) < 5
    assert errors(written) <= errors(source)
    assert runs(written, dt.date(2025, 3, 4)) == runs(source, dt.date(2025, 3, 4))
    assert runs(written, dt.date(2025, 3, 3)).total() == runs(source, dt.date(2025, 3, 3)).total()
    again = urtlib.load(write_feed_hub(tmp_path, feed="out/gtfs.zip"))
    assert again.departures["Line 1"].tolist() == result.services[0].retimed.departures_s.tolist()


def as_read_back(today, exported):
    """The exported feed's times, on today's tracks and with today's vehicles.

    Both are inferred from a timetable. Inferred afresh, a vehicle that is spare today could be given a tighter turn,
    and two lines would be taken for one where the only train that passed another no longer does.
    """
    runs = exported.runs.assign(trip_id=exported.runs.trip_id.str.split("-urt").str[0])
    old, new = (each.sort_values(["trip_id", "start_s"]) for each in (today.runs, runs))
    assert old.trip_id.tolist() == new.trip_id.tolist()
    assert (old.end_s - old.start_s).tolist() == (new.end_s - new.start_s).tolist()
    return Change.moving((new.start_s.to_numpy() - old.start_s).sort_index().to_numpy())


@pytest.mark.parametrize(
    ("case", "file"), [(helsinki, "hsl"), (millbrae, "bart"), (luz, "spo_gtfs"), (new_york, "nyc_subway")]
)
def test_real_feeds_have_no_new_conflict_and_need_no_more_vehicles(samples, tmp_path, monkeypatch, case, file):
    monkeypatch.setattr("urtplan.export.timetable.write_workbook", lambda *_: None)  # slow, and only the feed is read
    scenario = case(samples, tmp_path)
    hub = urtlib.load(scenario)
    result = urtplan.retime(hub, output=tmp_path / "out")
    scenario.write_text(re.sub(rf'"[^"\n]*{file}\.zip"', '"out/gtfs.zip"', scenario.read_text("utf-8")), "utf-8")
    again = urtlib.load(scenario)
    assert result.shifts.shift_s.any()
    for service in result.services:
        assert again.departures[service.name].tolist() == service.retimed.departures_s.tolist()

    before, afresh = check(*hub.traffic), check(*again.traffic)
    after = check(*hub.traffic, as_read_back(*hub.traffic, *again.traffic))
    assert (after.new_conflicts, after.short_layovers.is_new.any()) == ([], False)
    assert len(afresh.conflicts) <= len(before.conflicts)
    for name, vehicles in before.vehicles.items():
        assert max(after.vehicles[name], afresh.vehicles[name]) <= vehicles
    assert errors(tmp_path / "out/gtfs.zip") <= errors(samples / f"gtfs/{file}.zip")
