"""An exported feed gives nothing away, loses nothing in silence, and says where its trains conflict."""

import zipfile

import pandas as pd
import pytest

import urtlib
import urtplan
from tests import feeds
from tests.facts import figures, noted
from tests.feeds import METROS, TRAINS, load, metro, trip
from urthub.gtfs.station_timetable import Feeds
from urthub.model import Window, clock, parse_time
from urtplan.export.gtfs import write_feed
from urtplan.timetables.conflicts_and_fleet import NewTimes, change_for

pytestmark = pytest.mark.slow  # each test writes a feed and reads it again


def table(tmp_path, name):
    with zipfile.ZipFile(tmp_path / "out/gtfs.zip") as archive:
        return pd.read_csv(archive.open(f"{name}.txt"), dtype=str, keep_default_na=False)


def export(hub, start, *times):
    """Write these departures in place of today's, and return the notes."""
    times_s = pd.Series(map(parse_time, times)).to_numpy()
    plan = NewTimes(hub.services[0], Window(parse_time(start), times_s[-1]), times_s)
    feed, (traffic,) = Feeds(hub.scenario, hub.folder).of(plan.service), hub.traffic
    (hub.folder / "out").mkdir(exist_ok=True)
    return " ".join(write_feed(feed, traffic, change_for(traffic, [plan]), hub.folder / "out/gtfs.zip").notes)


def read_again(tmp_path, date=feeds.DATE):
    """The metro's departures in the exported feed."""
    text = (tmp_path / "scenario.toml").read_text().replace('"feed"', '"out/gtfs.zip"').replace(feeds.DATE, date)
    (tmp_path / "again.toml").write_text(text)
    return list(map(clock, urtlib.load(tmp_path / "again.toml").departures["Line 1"]))


def test_only_the_feeds_own_tables_are_packed(tmp_path):
    hub = load(tmp_path, directions=["route_id,direction_id,direction", "M,0,North"], rota=["trip_id,driver", "m1,17"])
    (tmp_path / "feed/budget.xlsx").write_text("private")
    (tmp_path / "feed/drafts.old").mkdir()
    result = urtplan.plan(hub, output=tmp_path / "out")
    names = {name.removesuffix(".txt") for name in zipfile.ZipFile(tmp_path / "out/gtfs.zip").namelist()}
    assert names == {"agency", "stops", "routes", "trips", "stop_times", "calendar_dates", "directions"}
    assert noted(result, "gtfs.zip", "budget.xlsx, rota.txt")


def test_a_night_that_is_split_across_dates_is_replaced_on_both(tmp_path):
    night = [metro("late", 1430), metro("later", 5, service="next"), metro("last", 20, service="next")]
    tomorrow = [metro("morning", 400, service="next"), trip("t3", "town 7:00, hub 7:20", service="next")]
    export(load(tmp_path, [*TRAINS, *METROS, *night, *tomorrow]), "23:50", "23:57", "24:20")
    assert read_again(tmp_path)[-4:] == ["08:30", "23:50", "23:57", "24:20"]
    assert read_again(tmp_path, "2025-06-04") == ["06:40"]


def test_coupled_trips_move_together_and_wrapped_times_are_written_running_on(tmp_path):
    portions = [trip(name, "port 23:55, m 0:01, park 0:04, zoo 0:07", "M") for name in "ab"]
    export(load(tmp_path, [*TRAINS, *METROS, *portions]), "23:00", "24:02")
    calls = table(tmp_path, "stop_times")
    assert (
        calls.departure_time[calls.trip_id.str.contains("urt")].tolist()
        == ["23:56:00", "24:02:00", "24:05:00", "24:08:00"] * 2
    )
    assert read_again(tmp_path)[-2:] == ["08:30", "24:02"]


SLOW_AND_FAST = [
    *TRAINS,
    metro("first", 400),
    metro("slow", 420, minutes_a_stop=6),
    trip("fast", "m 7:12, zoo 7:18", "M"),  # it does not stop at Park
    metro("last", 460),
    metro("other way", 420, "zoo park m", route="N"),
]


@pytest.mark.parametrize(
    ("fast", "words"),
    [
        ("07:12", ""),
        ("07:08", ""),
        ("07:07", "gtfs-conflicts.csv lists 1 new conflict"),
        ("07:07", "60 s apart at Zoo at 07:13"),
        ("07:03", "The worst is this: fast-"),
        ("07:03", "by Zoo at 07:09"),
    ],
)
def test_overtaking_is_reported_with_its_place_and_time(tmp_path, fast, words):
    said = export(load(tmp_path, SLOW_AND_FAST, types={"N": 1}), "06:40", "07:00", fast, "07:40")
    assert words in said
    assert bool(said) == bool(words)


def test_a_line_that_joins_further_on_is_checked_too(tmp_path):
    joining = trip("joins", "port 7:00, park 7:17, zoo 7:18", "N")
    hub = load(tmp_path, [*TRAINS, *METROS, joining], types={"N": 1})
    assert "joins passes m3-" in export(hub, "07:00", "07:13", "07:20")
    (row,) = pd.read_csv(tmp_path / "out/gtfs-conflicts.csv").itertuples()
    assert (clock(row.time_s), row.stop, row.second_trip, row.overtakes) == ("07:18", "Zoo", "joins", True)


def test_rows_that_name_a_replaced_trip_follow_it_or_are_reported(tmp_path):
    tables = {
        "transfers": [
            "from_stop_id,to_stop_id,from_trip_id,to_trip_id,transfer_type,min_transfer_time",
            "hub,m,t1,m5,2,300",  # 07:20 to 07:30, which becomes 07:27
            "hub,m,t2,m8,2,480",  # 07:51 to 08:00, which becomes 07:57
            "park,park,m6,,1,",
            "hub,m,t1,m11,1,",
        ],
        "attributions": ["attribution_id,trip_id,organization_name,is_operator", "a,m5,Contractor,1", "b,,Agency,1"],
        "translations": [
            "table_name,field_name,language,translation,record_id,record_sub_id",
            "trips,trip_headsign,nb,Dyreparken,m5,",
            "stops,stop_name,nb,Samme id,m5,",
        ],
    }
    hub = load(tmp_path, [*TRAINS, *({**each, "block_id": "1"} for each in METROS)], **tables)
    said = export(hub, "07:20", "07:27", "07:41", "07:50", "07:57", "08:10")
    new = {name.split("-")[0]: name for name in table(tmp_path, "trips").trip_id if "urt" in name}
    transfers = table(tmp_path, "transfers")[["from_trip_id", "to_trip_id"]].to_numpy().tolist()
    assert transfers[4:] == [["t1", new["m5"]], [new["m6"], ""]]
    assert "1 row of transfers.txt" in said
    assert "(row 3)" in said
    assert "5 replaced trips had a block_id" in said
    assert table(tmp_path, "attributions").to_numpy().tolist()[2:] == [["", new["m5"], "Contractor", "1"]]
    assert table(tmp_path, "translations").to_numpy().tolist()[2:] == [
        ["trips", "trip_headsign", "nb", "Dyreparken", new["m5"], ""]
    ]
    assert "(row 2" in export(hub, "07:20", "07:41", "07:50", "08:00", "08:10")  # m5 is removed


@pytest.mark.parametrize("command", [urtplan.plan, urtplan.stress])
@pytest.mark.parametrize(
    ("end", "moved_to"), [("07:59:50", "08:00"), ("07:58:01", "08:00"), ("07:58", ""), ("08:00", "")]
)
def test_the_last_planned_train_keeps_its_distance_from_the_next(tmp_path, command, end, moved_to):
    result = command(load(tmp_path), start="07:00", end=end, output=tmp_path / "out")
    times_s = pd.Series(map(parse_time, read_again(tmp_path)))
    assert (len(times_s), times_s.diff().min() >= 120) == (12, True)
    assert noted(result, "07:00", "headway_range_s") == bool(moved_to)
    assert getattr(result, "planning", result).services[0].window.end_s == parse_time(moved_to or end)


def test_the_first_planned_train_keeps_within_the_longest_headway_of_the_one_before(tmp_path):
    hub = load(tmp_path, service={"headway_range_s": [120, 720]})
    result = urtplan.plan(hub, start="07:09", end="08:00", trains=5, output=tmp_path / "out")
    assert list(map(clock, result.services[0].window)) == ["07:00", "08:00"]
    assert noted(result, "07:00–08:00", "headway_range_s")
    assert pd.Series(map(parse_time, read_again(tmp_path))).diff().max() <= 720
    assert urtplan.plan(hub, start="07:19", end="08:00").services[0].window.start_s == parse_time("07:19")


def test_a_number_of_trains_that_fits_no_wider_window(tmp_path):
    hub = load(tmp_path, service={"headway_range_s": [120, 600]})
    result = urtplan.plan(hub, start="07:09", end="07:59", trains=5)
    assert list(map(clock, result.services[0].window)) == ["07:09", "07:58"]
    assert ["07:00", "07:00"] in [figures(note)[-2:] for note in result.caveats]  # the train before, and where to start


def test_a_moved_train_keeps_its_number_though_a_copy_of_it_runs_earlier(tmp_path):
    numbered = [each | {"trip_short_name": 100 + n} for n, each in enumerate(METROS)]
    export(load(tmp_path, [*TRAINS, *numbered]), "06:50", "06:57", "07:01", "07:10")
    copies = table(tmp_path, "trips").query("service_id.str.startswith('urt')")
    assert copies.trip_short_name.tolist() == ["", "102", "103"]


@pytest.mark.parametrize(("column", "todays"), [("feed_version", "2025-1"), ("feed_contact_email", "")])
def test_each_change_gives_the_feed_a_version_of_its_own(tmp_path, column, todays):
    hub = load(tmp_path, feed_info=[f"feed_publisher_name,feed_lang,{column}", f"Test,en,{todays}"])
    versions = []
    for time in "07:01", "07:02", "07:01":
        export(hub, "06:50", time, "07:10")
        (info,) = table(tmp_path, "feed_info").itertuples()
        versions.append(info.feed_version)
    assert todays != versions[0] == versions[2] != versions[1]
    assert (info.feed_publisher_name, info.feed_version.startswith(todays)) == ("Test", True)
