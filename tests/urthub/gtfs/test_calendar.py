"""A feed's trains are put on the right day, and on the metro's clock."""

import pytest

import urtlib
from tests import feeds
from tests.facts import noted
from tests.feeds import METROS, TRAINS, load, metro, notes, trip
from tests.hubs import trains
from urthub.model import clock

USUAL = {"t1": "07:20", "t2": "07:51"}


def test_the_day_runs_from_day_starts_whatever_the_service_day(tmp_path):
    night = [
        trip("sleeper", "far 21:00, hub 30:40", service="eve"),
        trip("transcontinental", "far 9:00, hub 81:05, coast 110:00", service="earlier"),
        trip("tomorrow's sleeper", "far 21:00, hub 30:40"),
        trip("last night's", "town 0:10, hub 0:30"),
        trip("yesterday's", "town 24:10, hub 24:35", service="eve"),
        trip("tonight's", "town 0:10, hub 0:40", service="next"),
        trip("first", "town 2:40, hub 3:00"),
        trip("tomorrow's first", "town 2:40, hub 3:00", service="next"),
    ]
    hub = load(tmp_path, [*TRAINS, *METROS, *night])
    ours = {"sleeper": "06:40", "transcontinental": "09:05", "tonight's": "24:40", "first": "03:00"}
    assert trains(hub) == USUAL | ours
    assert noted(hub, 3, "2025-05-31, 2025-06-02, 2025-06-04", 2)
    from_midnight = trains(load(tmp_path, [*TRAINS, *METROS, *night], {"day_starts": "00:00"}))
    assert from_midnight.keys() - trains(hub).keys() == {"last night's", "yesterday's"}


def test_a_metros_night_is_joined_across_dates(tmp_path):
    night = [metro("last night's", 20), metro("tonight's", 25, service="next"), metro("owl", 27 * 60 + 30)]
    hub = load(tmp_path, [*TRAINS, *METROS, *night, metro("tomorrow's", 400, service="next")])
    assert list(map(clock, hub.departures["Line 1"][[0, -3, -2, -1]])) == ["06:40", "08:30", "24:25", "27:30"]
    assert noted(hub, "1 departure", "2025-06-04")


@pytest.mark.parametrize(
    ("calls", "service", "time", "note"),
    [
        ("town 23:45, hub 0:05", "day", "24:05", "start again at midnight"),
        ("town 23:45, vale, hub 0:00/0:02, coast 0:30", "day", "24:00", "start again at midnight"),
        ("town 23:50, hub, coast 0:30", "day", "24:10", "interpolated"),
        ("far 18:00, vale 23:58/0:03, hub 8:15", "eve", "08:15", "start again at midnight"),
        ("far 0:00/9:00, vale 0:00, hub 10:00/0:00", "day", "10:00", ""),
        ("town 9:01, hub 9:00", "day", "09:00", "earlier than at the stop before"),
    ],
)
def test_times_that_wrap_within_a_trip(tmp_path, calls, service, time, note):
    hub = load(tmp_path, [*TRAINS, *METROS, trip("x", calls, service=service)])
    assert (trains(hub), note in notes(hub)) == (USUAL | {"x": time}, True)


@pytest.mark.parametrize(
    ("zone", "date", "hours"),
    [("Europe/London", "20250603", 1), ("Asia/Tokyo", "20250603", -7), ("UTC", "20250603", 2), ("UTC", "20250103", 1)],
)
def test_a_railway_in_another_time_zone(tmp_path, zone, date, hours):
    feeds.write(tmp_path / "rail", [trip("x", "town 11:00, hub 12:00")], zone, dates={"day": date})
    hub = load(tmp_path, METROS, {"gtfs": "rail", "date": f"{date[:4]}-{date[4:6]}-{date[6:]}"}, dates={"day": date})
    assert trains(hub) == {"x": f"{12 + hours:02d}:00"}
    assert noted(hub, f"{hours:+} h", zone, "Europe/Oslo")


def test_a_time_zone_can_move_a_train_to_another_date(tmp_path):
    runs = [trip("x", "town 21:00, hub 22:30", service="eve"), trip("y", "town 21:00, hub 22:40")]
    feeds.write(tmp_path / "rail", runs, "UTC")
    assert trains(load(tmp_path, METROS, {"gtfs": "rail"}, zone="Asia/Tokyo")) == {"x": "07:30"}


def test_a_metro_without_a_feed_keeps_the_time_of_the_hubs_stop_or_of_timezone(tmp_path):
    by_headway = {"gtfs": None, "stops": None, "headway_s": 300}
    assert trains(load(tmp_path, arrivals={"timezone": "Europe/Helsinki"}, service=by_headway))["t1"] == "08:20"
    assert trains(load(tmp_path, service=by_headway)) == USUAL
    (tmp_path / "feed/stops.txt").write_text("stop_id,stop_timezone\nhub,Europe/London\ntown,\n")
    assert trains(urtlib.load(tmp_path))["t1"] == "06:20"


def test_a_sleeper_on_the_night_that_the_clocks_go_forward(tmp_path):
    sleeper, dates = trip("x", "far 21:00, hub 30:00", service="eve"), {"eve": "20250329", "day": "20250330"}
    assert trains(load(tmp_path, [sleeper, *METROS], {"date": "2025-03-30"}, dates=dates)) == {"x": "07:00"}


def test_a_date_whose_trains_all_belong_to_another_day_says_so(tmp_path):
    with pytest.raises(urtlib.InputError, match=r"every arrival of 2025-06-03 is outside .* from 03:00.*day_starts"):
        load(tmp_path, [trip("x", "town 0:10, hub 0:30"), *METROS])


def test_a_train_whose_times_wrap_at_three_midnights(tmp_path):
    sleeper = trip("s", "far 22:00, vale 10:00, zoo 21:00, park 9:00, town 23:00, hub 8:00", service="earlier")
    assert trains(load(tmp_path, [*TRAINS, *METROS, sleeper])) == USUAL | {"s": "08:00"}


def test_an_unknown_exception_type_changes_nothing(tmp_path):
    header = "service_id,start_date,end_date,monday,tuesday,wednesday,thursday,friday,saturday,sunday"
    weekly = [header, "day,20250603,20250603,1,1,1,1,1,1,1"]
    tables = {"calendar": weekly, "calendar_dates": ["service_id,date,exception_type", "day,20250603,3"]}
    assert len(load(tmp_path, **tables).arrivals) == 2
    with pytest.raises(urtlib.InputError, match="Trains call from 2025-06-03 to 2025-06-03"):
        load(tmp_path, arrivals={"date": "2025-06-10"}, **tables)
