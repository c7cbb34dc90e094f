import math
import ntpath
import os

import pytest

import urtlib
import urtplan
from benchmarks.cases import helsinki, luz, millbrae
from tests.hubs import write_feed
from urthub.model import clock


def test_a_starter_runs_as_it_is_and_is_never_overwritten(tmp_path):
    path = urtplan.init(tmp_path / 'my "hub"')
    assert "synthetic" in urtlib.optimise(path).notes[0]
    with pytest.raises(urtlib.InputError, match=r"scenario\.toml would be overwritten"):
        urtplan.init(path.parent)


def test_a_table_is_copied_with_its_reading_keys(tmp_path):
    table = tmp_path / "到达.csv"
    table.write_text("planned arrival,actual arrival\n7:05,7:09\n")
    with pytest.raises(urtlib.InputError, match=r"columns\.time"):
        urtplan.init(tmp_path / "hub", arrivals=table)
    assert not (tmp_path / "hub").exists()
    for folder in (tmp_path / "hub", tmp_path):  # in the second, the table is already in place
        hub = urtlib.load(urtplan.init(folder, arrivals=table, columns={"time": "actual arrival"}))
        assert hub.arrivals.time_s.tolist() == [25740]
        assert "passengers_per_train" in [key for _, key, _ in hub.assumed]


def test_a_feed_gives_a_service_for_each_direction(tmp_path):
    feed = write_feed(tmp_path / "feed.zip")
    hub = urtlib.load(urtplan.init(tmp_path / "hub", gtfs=[feed], stations=["Central"], date="2025-03-03"))
    assert len(hub.arrivals) == 3
    assert {name: len(times) for name, times in hub.departures.items()} == {"M1 towards East": 7, "M1 towards West": 2}
    assert len(urtplan.plan(hub).services) == 2
    for station, date, message in ("North", "2025-03-03", "several stations"), ("Central", "2025-03-08", "2025-03-07"):
        with pytest.raises(urtlib.InputError, match=message):
            urtplan.init(tmp_path / "other", gtfs=[feed], stations=[station], date=date)


def test_a_feed_on_another_windows_drive_is_named_by_its_whole_path(tmp_path, monkeypatch):
    feed = write_feed(tmp_path / "feed.zip")
    with monkeypatch.context() as patch:
        patch.setattr(os.path, "relpath", lambda path, start: ntpath.relpath(f"D:{path}", f"C:{start}"))
        scenario = urtplan.init(tmp_path / "hub", gtfs=[feed], stations=["Central"], date="2025-03-03")
    assert urtlib.load(scenario).scenario.arrivals.gtfs == feed.resolve().as_posix()


@pytest.mark.parametrize("name", ["del\x7fete", "two\nlines", "tab\t\x1b", "\udcff", "🚆 \\ '\"", " "])
def test_any_name_gives_valid_toml(tmp_path, name):
    table = tmp_path / f"{name.encode(errors='ignore').decode()}t.csv"  # an old pydantic refuses a path that is no text
    table.write_text("a\x7f,time\nx\x7f,07:05\n")
    hub = urtlib.load(urtplan.init(tmp_path / name, arrivals=table, where={"a\x7f": "x\x7f"}))
    assert hub.arrivals.time_s.tolist() == [25_500]


@pytest.mark.parametrize("stations", [["HUB"], ["01"], ["central"], ["HUB", "01"]])
def test_a_hub_is_named_as_its_feed_names_the_station(tmp_path, stations):
    scenario = urtplan.init(tmp_path, gtfs=[write_feed(tmp_path / "feed.zip")], stations=stations, date="2025-03-03")
    assert urtlib.load(scenario).scenario.name == "Central"


def limits_of_today(hub):
    """Each limit on the headway that today's trains break, hour by hour and train by train."""
    periods = urtlib.match(hub).periods
    broken = []
    for service in hub.services:
        for start_s in periods.start_s:
            today = urtlib.focus(hub, period=clock(start_s), service=service.name).service
            shortest_s, longest_s = today.headway_range_s
            if today.headway_s < math.inf and not shortest_s <= today.headway_s <= longest_s:
                broken.append((service.name, clock(start_s)))
        if service.gtfs:
            broken += urtplan.replay(hub, departures=hub.departures[service.name], service=service.name).limits
    return [limit for limit in broken if "platform" not in limit]


def test_the_ranges_from_a_feed_hold_todays_headways_in_thin_hours_and_after_an_odd_gap(tmp_path):
    often = "trip_id,start_time,end_time,headway_secs\neast,07:00:00,09:10:00,300\neast,08:00:20,08:01:00,600"
    feed = write_feed(tmp_path / "feed.zip", frequencies=f"{often}\nwest,08:50:00,09:00:00,600")
    hub = urtlib.load(urtplan.init(tmp_path / "hub", gtfs=[feed], stations=["Central"], date="2025-03-03"))
    assert limits_of_today(hub) == []
    east = hub.service("M1 towards East")
    assert (east.at(7 * 3600).headway_range_s[0], east.at(8 * 3600).headway_range_s[0]) == (60, 20)


def test_the_ranges_from_a_table_hold_todays_headways(tmp_path):
    table = tmp_path / "hours.csv"
    table.write_text("Hour,Passengers,Capacity\n05:00-06:00,100,1500\n06:00-07:00,9000,8000\n07:00-08:00,900,99000\n")
    assert limits_of_today(urtlib.load(urtplan.init(tmp_path / "hub", arrivals=table))) == []


@pytest.mark.parametrize("case", [helsinki, millbrae, luz])
def test_the_ranges_from_a_real_feed_hold_todays_headways(samples, tmp_path, case):
    assert limits_of_today(urtlib.load(case(samples, tmp_path))) == []
