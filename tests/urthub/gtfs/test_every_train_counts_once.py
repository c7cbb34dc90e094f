"""Every train of the hub counts once, and none is dropped without a note."""

import zipfile

import pandas as pd
import pytest

import urtlib
from tests import feeds
from tests.facts import noted
from tests.feeds import METROS, TRAINS, init, load, metro, notes, trip
from tests.hubs import MONDAY, read_back, trains, write_feed, write_feed_hub

pytestmark = pytest.mark.slow  # each test writes a feed and reads it again

BASE = [*TRAINS, *METROS]
USUAL = [("07:20", 100), ("07:51", 100)]


def departures(hub):
    return {name: len(times) for name, times in hub.departures.items()}


@pytest.mark.parametrize("directions", [(0, 1), ("", ""), (0, 0), (0, "")])
def test_each_direction_keeps_its_platform_and_neighbouring_stations_stay_out(tmp_path, directions):
    stops = {"up": ("Square north side", 90), "down": ("Square south side", 160), "mall": ("Mall", 420)}
    north = [metro(f"n{n}", 420 + 10 * n, "port up mall park", direction_id=directions[0]) for n in range(11)]
    south = [metro(f"s{n}", 420 + 10 * n, "park mall down port", direction_id=directions[1]) for n in range(12)]
    short = metro("short", 500, "mall park", direction_id=directions[0])
    hub = init(tmp_path, [*TRAINS, *north, *south, short], stops=stops)
    assert departures(hub) == {"M towards Mall": 11, "M towards Port": 12}
    assert [times[0] / 60 for times in hub.departures.values()] == [423, 426]
    assert noted(hub, 500, 1, "metro (M)")


def test_a_railways_platforms_with_their_own_names(tmp_path):
    hub = init(tmp_path, [*BASE, trip("low", "coast 8:00, low 8:30")], stops={"low": ("Low level", 120)})
    assert list(trains(hub)) == ["t1", "t2", "low"]


@pytest.mark.parametrize(
    ("rail", "onward"), [(2, 12), (102, 400), (117, 405), (300, 500), (109, 600), (2, 5), (2, 906), (2, 201), (2, 1400)]
)
def test_extended_route_types(tmp_path, rail, onward):
    hub = init(tmp_path, types={"R": rail, "M": onward})
    assert (len(hub.arrivals), departures(hub)) == (2, {"M towards Park": 12})


@pytest.mark.parametrize(
    ("stop", "route", "words"),
    [
        ("hub", "B", "at the same stops, 1 trip by rail replacement bus (B)"),
        ("yard", "B", "within 500 m, 1 trip by rail replacement bus (B)"),
        ("hub", "lost", "1 trip by a route with no valid route_type (lost)"),
    ],
)
def test_what_init_leaves_out_is_named(tmp_path, stop, route, words):
    extra = trip("x", f"town 8:00, {stop} 8:50", route)
    hub = init(tmp_path, [*BASE, extra], types={"B": 714}, stops={"yard": ("Bus yard", 200)})
    assert (len(hub.arrivals), words in notes(hub)) == (2, True)


def test_a_hub_with_more_lines_than_a_scenario_holds(tmp_path):
    lines = {f"B{n}": 3 for n in range(26)}
    buses = [metro(f"{line}-{n}", 420 + n, route=line) for line in lines for n in range(10 + int(line[1:]))]
    hub = init(tmp_path, [*TRAINS, *buses], types=lines)
    assert len(hub.services) == 24
    assert noted(hub, 2, "B1 towards Park, B0 towards Park")


def test_a_direction_that_no_service_takes_is_named(tmp_path):
    runs = [*BASE, metro("back", 430, "park m port", direction_id=1), metro("ends", 440, "park m", direction_id=1)]
    assert "at the same stops, 1 trip by metro (M)" in notes(load(tmp_path, runs, service={"direction": 0}))
    assert "leave out" not in notes(init(tmp_path, runs))


@pytest.mark.parametrize(
    ("first", "second", "count", "words"),
    [
        ("vale 8:00, town 8:10, hub 8:30", "vale 8:00, town 8:10, hub 8:30", 1, "coupled"),
        (
            "far 7:40, vale 8:00, town 8:10, hub 8:30",
            "zoo 7:00, vale 8:00, town 8:10, hub 8:30, coast 9:00",
            1,
            "coupled",
        ),
        ("vale 8:00, town 8:10, hub 8:30", "town 8:10, hub 8:30/8:35, coast 9:00", 1, "coupled"),
        ("vale 8:00, town 8:10, hub 8:30", "far 7:45, town 8:10, hub 8:30", 2, "as separate trains"),
        ("town 8:10, hub 8:30", "coast 8:10, hub 8:30", 2, ""),
    ],
)
def test_duplicate_and_coupled_trips_are_one_train(tmp_path, first, second, count, words):
    hub = load(tmp_path, [*BASE, trip("a", first), trip("b", second)])
    assert read_back(hub) == USUAL + [("08:30", 100)] * count
    assert words in notes(hub)
    assert ("a + b at 08:30" in notes(hub)) == bool(words)


def test_the_counts_of_coupled_portions_add_up_and_those_of_duplicates_do_not(tmp_path):
    (tmp_path / "counts.csv").write_text("train,passengers\n11,300\n12,40\n")
    portions = [
        trip(id, "town 8:10, hub 8:30", trip_short_name=name) for id, name in zip("abc", (11, 11, 12), strict=True)
    ]
    portions.append(trip("d", "town 8:11, hub 8:30", trip_short_name=12))
    assert read_back(load(tmp_path, [*BASE, *portions], {"counts": "counts.csv"})) == [*USUAL, ("08:30", 340)]


def test_a_metro_trip_that_is_listed_twice_leaves_once(tmp_path):
    assert departures(load(tmp_path, [*BASE, metro("again", 410)])) == {"Line 1": 12}


@pytest.mark.parametrize("link", ["block", "in seat"])
def test_a_train_that_runs_through_under_a_new_id_counts_once(tmp_path, link):
    block = {"block_id": "7"} if link == "block" else {}
    halves = [trip("in", "town 8:10, hub 8:30", **block), trip("on", "hub 8:30/8:34, coast 9:00", **block)]
    transfers = ["from_trip_id,to_trip_id,transfer_type", f"in,on,{4 if link == 'in seat' else 1}"]
    hub = load(tmp_path, [*BASE, *halves], transfers=transfers)
    assert read_back(hub) == [*USUAL, ("08:30", 100)]
    assert noted(hub, 1, "(in)")


def test_a_feed_whose_integers_were_saved_as_decimals(tmp_path):
    with zipfile.ZipFile(write_feed(tmp_path / "feed.zip")) as archive:
        archive.extractall(tmp_path / "feed")
    for path in (tmp_path / "feed").iterdir():
        table = pd.read_csv(path, dtype=str, keep_default_na=False)
        for column in table:
            if not column.endswith("_id") or column == "direction_id":
                table[column] = table[column].str.replace(r"^([1-9]\d*|0)$", r"\1.0", regex=True)
        table = table.replace({"stop_id": {"HUB": "9"}, "parent_station": {"HUB": "9.0"}})
        table.to_csv(path, index=False)
    hub = urtlib.load(write_feed_hub(tmp_path, {"stops": ["9"]}, feed="feed"))
    assert (trains(hub), departures(hub)) == (MONDAY, {"Line 1": 7})


def test_an_on_demand_trip_is_left_out_with_a_note(tmp_path):
    folder = feeds.write(tmp_path / "rail", [*TRAINS, trip("dial", "town, hub")])
    rows = (folder / "stop_times.txt").read_text().splitlines()
    rows = [row + (",7:00:00,19:00:00" if row.startswith("dial") else ",,") for row in rows]
    rows[0] = rows[0].replace(",,", ",start_pickup_drop_off_window,end_pickup_drop_off_window")
    (folder / "stop_times.txt").write_text("\n".join(rows))
    hub = load(tmp_path, METROS, {"gtfs": "rail"})
    assert (read_back(hub), noted(hub, 1, "(dial)")) == (USUAL, True)


def test_trips_of_which_it_is_unknown_when_they_run(tmp_path):
    load(tmp_path, [*BASE, trip("gone", "town 9:00, hub 9:20"), trip("undated", "town 9:10, hub 9:30", service="?")])
    path = tmp_path / "feed/trips.txt"
    path.write_text(path.read_text().replace("gone,R,day", "t1,R,next"))
    hub = urtlib.load(tmp_path)
    assert read_back(hub) == USUAL
    for words in (
        "1 trip (gone) that trips.txt lacks",
        "1 trip (undated) whose service_id",
        "1 trip (t1) with several",
    ):
        assert words in notes(hub)


FAULTS = {
    "'soon' is not a time": (trip("x", "town soon, hub 9:20"), {}),
    "first and last stop need a time": (trip("x", "town 9:00, hub"), {}),
    "frequencies.txt, row 2": (
        trip("x", "town 9:00, hub 9:20"),
        {"frequencies": ["trip_id,start_time,end_time,headway_secs", "x,9:00:00,10:00:00,0"]},
    ),
}


@pytest.mark.parametrize("read", [load, init])
@pytest.mark.parametrize("message", FAULTS)
def test_a_fault_stops_only_a_trip_that_is_needed(tmp_path, read, message):
    faulty, tables = FAULTS[message]
    with pytest.raises(urtlib.InputError, match=message):
        read(tmp_path, [*BASE, faulty], **tables)
    spare = [{"service_id": "next"}, {"service_id": "eve"}, {"calls": faulty["calls"].replace("hub", "vale")}]
    for n, change in enumerate(spare):
        (tmp_path / str(n)).mkdir()
        assert len(read(tmp_path / str(n), [*BASE, faulty | change], **tables).arrivals) == 2


def test_a_bad_date_stops_only_a_service_that_is_needed(tmp_path):
    assert read_back(load(tmp_path, dates={"day": "20250603", "other": "someday"})) == USUAL
    with pytest.raises(urtlib.InputError, match=r"calendar_dates\.txt, row 2: '2025-06-03' is not a GTFS date"):
        load(tmp_path, dates={"day": "2025-06-03"})


@pytest.mark.parametrize(
    ("file", "resave", "cause"),
    [
        ("trips", lambda text: text.encode("utf-16"), "is not in UTF-8"),
        ("stops", lambda text: text.replace(",", ";").encode(), "its first line is 'stop_id;stop_name.*commas"),
        ("routes", lambda text: text.upper().encode(), "its first line is 'ROUTE_ID,.*lower case"),
        ("stop_times", lambda text: b"", "has no rows"),
        ("agency", lambda text: text.replace("Test", "Société").encode("cp1252"), None),
    ],
)
def test_a_table_that_was_saved_in_another_form(tmp_path, file, resave, cause):
    load(tmp_path)
    path = tmp_path / f"feed/{file}.txt"
    path.write_bytes(resave(path.read_text()))
    if cause:
        with pytest.raises(urtlib.InputError, match=f"feed, {file}.txt: {cause}"):
            urtlib.load(tmp_path / "scenario.toml")
    else:
        assert read_back(urtlib.load(tmp_path / "scenario.toml")) == USUAL


def test_a_trip_whose_first_stop_has_no_number_is_not_lost(tmp_path):
    load(tmp_path)
    path = tmp_path / "feed/stop_times.txt"
    path.write_text(path.read_text().replace("7:31:00,town,1", "7:31:00,town,"))
    with pytest.raises(urtlib.InputError, match="trip 't2': stop_sequence is no number"):
        urtlib.load(tmp_path / "scenario.toml")


@pytest.mark.parametrize(
    ("second", "name", "count"),
    [
        ("vale 8:00, hub 8:30", 11, 1),
        ("vale 8:00, town 8:10, hub-b 8:30", 12, 1),
        ("town 8:10, hub-b 8:30", 12, 2),
        ("coast 8:10, hub 8:30", 11, 2),
    ],
)
def test_copies_and_portions_that_differ_a_little(tmp_path, second, name, count):
    pair = [trip("a", "vale 8:00, town 8:10, hub 8:30", trip_short_name=11), trip("b", second, trip_short_name=name)]
    hub = load(tmp_path, [*BASE, *pair], {"stops": ["hub", "hub-b"]}, stops={"hub-b": ("Hub", 20)})
    assert read_back(hub) == USUAL + [("08:30", 100)] * count


def test_init_leaves_out_the_next_station_even_where_one_line_ends_there(tmp_path):
    both = trip("both", "coast 8:00, east 8:18, hub 8:20")
    short = trip("short", "coast 8:10, east 8:28", route="S")
    hub = init(tmp_path, [*BASE, both, short], stops={"east": ("East", -300)}, types={"S": 2})
    assert trains(hub) == {"t1": "07:20", "t2": "07:51", "both": "08:20"}
    assert noted(hub, 500, 1, "mainline")


def test_init_keeps_a_platform_that_one_train_reaches_from_the_other(tmp_path):
    south = [metro(f"s{n}", 405 + 10 * n, "park m2 port", direction_id=1) for n in range(12)]
    turning = metro("turns", 600, "port m m2 port", direction_id=1)
    hub = init(tmp_path, [*BASE, *south, turning], stops={"m2": ("Hub South", -110)})
    assert departures(hub)["M towards Park"] == 12
    assert departures(hub)["M towards Port"] == 13


def test_init_finds_where_trains_start_if_they_only_end_at_the_nearest_stop(tmp_path):
    leaving = [metro(f"out{n}", 400 + 10 * n, "m2 park zoo") for n in range(12)]
    ending = [metro(f"in{n}", 405 + 10 * n, "park m2 m", direction_id=1) for n in range(12)]
    hub = init(tmp_path, [*TRAINS, *leaving, *ending], stops={"m2": ("Square", 110)})
    assert departures(hub) == {"M towards Park": 12}
