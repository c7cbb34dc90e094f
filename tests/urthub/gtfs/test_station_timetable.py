import csv
import datetime as dt
import io
import zipfile

import gtfs_kit
import pandas as pd
import pytest

import urtlib
from tests.facts import noted
from tests.hubs import FEED, MONDAY, trains, write_feed, write_feed_hub
from urthub.gtfs import feed
from urthub.gtfs.calendar import Day
from urthub.gtfs.feed import Feed
from urthub.gtfs.station_timetable import select_calls
from urthub.gtfs.stop_times import calls_at
from urthub.model import Source, clock, parse_time


def load(tmp_path, arrivals=None, service=None, **tables):
    write_feed(tmp_path / "feed.zip", **tables)
    return urtlib.load(write_feed_hub(tmp_path, arrivals, service))


def test_arrivals_and_departures_by_hand(tmp_path):
    hub = load(tmp_path)
    assert trains(hub) == MONDAY
    times = ["08:02:30", "08:12:30", "08:22:30", "08:32:30", "08:47:30", "09:02:30", "09:12:30"]
    assert list(map(clock, hub.departures["Line 1"])) == times


def test_calendars(tmp_path):
    assert trains(load(tmp_path, {"date": "2025-03-04"})) == MONDAY | {"106": "08:40"}  # Monday's 24:15 is not here
    assert trains(load(tmp_path, calendar_dates=None)) == MONDAY
    assert (
        trains(load(tmp_path, calendar=None, calendar_dates="service_id,date,exception_type\nweek,20250303,1"))
        == MONDAY
    )
    with pytest.raises(urtlib.InputError, match=r"no arrival on 2025-03-06.*from 2025-03-03 to 2025-03-14.*2025-03-05"):
        load(tmp_path, {"date": "2025-03-06"})


def test_subfolders_macos_litter_boms_and_folders(tmp_path):
    path = write_feed(tmp_path / "feed.zip", "export/gtfs/", "utf-8-sig")
    with zipfile.ZipFile(path, "a") as archive:
        archive.writestr("__MACOSX/stop_times.txt", b"\0\5")
        archive.extractall(tmp_path / "folder")
    for name in ("feed.zip", "folder"):
        assert trains(urtlib.load(write_feed_hub(tmp_path, feed=name))) == MONDAY


def test_numeric_ids_stay_text(tmp_path):
    rows = (
        "trip_id,arrival_time,departure_time,stop_id,stop_sequence\nends,7:00:00,7:00:00,1,1\nends,7:09:00,7:09:00,01,2"
    )
    source = Feed(write_feed(tmp_path / "feed.zip", stop_times=rows))
    assert calls_at(source, ["01"], ["ends"]).arrival_s.tolist() == [25740]


def test_blank_times_follow_distance(tmp_path):
    rows = """trip_id,arrival_time,departure_time,stop_id,stop_sequence,shape_dist_traveled
        ends,7:00:00,7:00:00,NA,1,0\nends,,,01,2,9\nends,7:10:00,7:10:00,S,3,10"""
    source = Feed(write_feed(tmp_path / "feed.zip", stop_times=rows))
    assert calls_at(source, ["01"], ["ends"]).arrival_s.tolist() == [25740]


def test_names(tmp_path):
    assert trains(load(tmp_path, {"stops": ["central"]})) == MONDAY
    with pytest.raises(urtlib.InputError, match=r"(?s)several stations.*'NA': North \(routes Rail\).*'X'"):
        load(tmp_path, {"stops": ["North"]})
    with pytest.raises(urtlib.InputError, match="Did you mean 'central'"):
        load(tmp_path, {"stops": ["Centrel"]})
    with pytest.raises(urtlib.InputError, match="no route M9"):
        load(tmp_path, service={"routes": ["M9"]})


def test_mixed_directions_are_pointed_out(tmp_path):
    assert "mix directions" not in " ".join(load(tmp_path).notes)
    assert "mix directions" in " ".join(load(tmp_path, service={"direction": None}).notes)
    blank = FEED["trips"].replace(",0\n", ",\n").replace(",1\n", ",\n").removesuffix("0")
    assert "mix directions" in " ".join(load(tmp_path, service={"direction": None}, trips=blank).notes)


def test_loads_by_count_route_and_period(tmp_path):
    (tmp_path / "counts.csv").write_text("train,passengers\n002,55\n999,1\n")
    loads = [{"routes": ["Rail"], "from": "08:00", "to": "09:00", "passengers_per_train": 400}]
    hub = load(tmp_path, {"counts": "counts.csv", "loads": loads})
    assert hub.arrivals.passengers.tolist() == [400, 55, 100]
    assert noted(hub, 1, "999")


@pytest.mark.parametrize(
    ("tables", "message"),
    [
        ({"stop_times": None}, "no stop_times.txt"),
        ({"trips": None}, "trips.txt is missing"),
        ({"calendar": None, "calendar_dates": None}, "neither calendar"),
        ({"stop_times": FEED["stop_times"].replace("7:50:00,7", "soon,7")}, "trip 'ends': 'soon' is not a time"),
        ({"frequencies": FEED["frequencies"].replace("600", "0")}, "row 2: .*headway"),
    ],
)
def test_broken_feeds(tmp_path, tables, message):
    with pytest.raises(urtlib.InputError, match=message):
        load(tmp_path, **tables)


def test_an_archive_past_the_limit_is_refused(tmp_path, monkeypatch):
    monkeypatch.setattr(feed, "MAX_UNPACKED_BYTES", 100)
    with pytest.raises(urtlib.InputError, match="over the limit"):
        load(tmp_path)


@pytest.mark.parametrize(
    ("name", "date", "stops", "kind", "expected"),
    [
        ("caltrain", "2018-09-12", ["70061", "70062"], "arrival", 83),
        ("bart", "2018-09-12", ["MLBR"], "departure", 75),
        ("spo_gtfs", "2019-05-15", ["18940", "910777"], "arrival", 384),
        ("spo_gtfs", "2019-05-15", ["18872"], "departure", 1420),
        ("hsl", "2022-02-22", ["1000201"], "arrival", 516),
        ("hsl", "2022-02-22", ["1000103"], "departure", 566),
        ("nyc_subway", "2018-09-12", ["128N"], "departure", 527),
        ("poa_gtfs", "2019-03-13", ["6133"], "departure", 88),
    ],
)
def test_sample_feeds_against_gtfs_kit(samples, name, date, stops, kind, expected):
    path = samples / "gtfs" / f"{name}.zip"
    ours = select_calls(Feed(path), Source(gtfs=name, stops=stops), Day(dt.date.fromisoformat(date)), kind)[0]
    assert len(ours) == expected
    if name == "hsl":  # gtfs-kit cannot read its long headways
        return
    peer = gtfs_kit.read_feed(path, dist_units="km").expand_frequencies()

    def peers_times(days_later):
        day = dt.date.fromisoformat(date) + dt.timedelta(days_later)
        calls = peer.stop_times[peer.stop_times.trip_id.isin(peer.get_trips(f"{day:%Y%m%d}").trip_id)]
        end = calls.groupby("trip_id").stop_sequence.transform("min" if kind == "arrival" else "max")
        return calls[calls.stop_id.isin(stops) & (calls.stop_sequence != end)][f"{kind}_time"]

    assert len(peers_times(0)) == expected
    own, next_days = (list(map(parse_time, peers_times(days).dropna())) for days in (0, 1))
    from_three = [time for time in own if time >= 3 * 3600] + [time + 86400 for time in next_days if time < 3 * 3600]
    assert sorted(from_three) == ours.time_s[~ours.interpolated].tolist()


@pytest.mark.parametrize("quoting", [csv.QUOTE_MINIMAL, csv.QUOTE_ALL])
@pytest.mark.parametrize("seed", range(6))
def test_any_order_of_rows_and_columns_with_quotes_padding_and_blank_lines(tmp_path, quoting, seed):
    table = pd.read_csv(io.StringIO(FEED["stop_times"]), dtype=str, na_filter=False, skipinitialspace=True)
    table = table.assign(stop_headsign='To "01", or 1', stop_id=table.stop_id + " ").replace("ends", 'ends, "late"')
    table = table.replace("night", " night ")
    rows = table.sample(frac=1, random_state=seed).sample(frac=1, axis=1, random_state=seed)
    path = write_feed(tmp_path / "feed.zip", stop_times=None, trips=FEED["trips"].replace("ends", '"ends, ""late"""'))
    with zipfile.ZipFile(path, "a") as archive:
        archive.writestr("stop_times.txt", rows.to_csv(index=False, quoting=quoting, lineterminator="\r\n") + "\r\n")
    assert trains(urtlib.load(write_feed_hub(tmp_path))) == MONDAY
