"""A few rows of frequencies.txt can stand for millions of trains. They are refused before they fill the memory."""

import tracemalloc

import pytest

import urtlib
import urtplan
from tests.feeds import METROS, TRAINS, init, load, metro, notes
from urthub.gtfs import stop_times
from urthub.gtfs.feed import Feed

BASE = [*TRAINS, *METROS]
HEADER = "trip_id,start_time,end_time,headway_secs"
REFUSAL = r"feed, frequencies\.txt: .* row 3 makes the most\. The limit is 200,000 repeats and 2,000,000 .* Correct"


@pytest.mark.slow
@pytest.mark.filterwarnings("error::RuntimeWarning")
@pytest.mark.parametrize("read", [load, init])
@pytest.mark.parametrize(
    "rows",
    [
        ["m0,6:00:00,7:00:00,600", *(f"m{n},0:00:00,999:00:00,1" for n in range(1, 12))],
        ["t1,6:00:00,7:00:00,600", "t2,0:00:00,999:00:00,1"],
        ["m0,6:00:00,7:00:00,600", *["m1,0:00:00,1:00:00,1"] * 60],  # each row is far under the limit
        ["m0,6:00:00,7:00:00,600", "long,0:00:00,10:00:00,1"],  # few repeats, but of 200 stops
    ],
)
def test_too_many_repeats_at_the_hub_are_refused_in_little_memory(tmp_path, read, rows):
    long = metro("long", 420, "m " + "park zoo " * 100)
    tracemalloc.start()
    try:
        with pytest.raises(urtlib.InputError, match=REFUSAL):
            read(tmp_path, [*BASE, long], frequencies=[HEADER, *rows])
        peak_bytes = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert peak_bytes < 20e6


def test_repeats_on_another_route_stop_only_what_needs_the_whole_line(tmp_path):
    other = metro("x", 0, "far vale", route="X")
    rows = [HEADER, "m0,6:00:00,6:30:00,600", "x,0:00:00,999:00:00,1"]
    hub = load(tmp_path, [*BASE, other], types={"X": 1}, frequencies=rows)
    assert len(urtplan.inspect(hub).arrivals) == 2
    with pytest.raises(urtlib.InputError, match=REFUSAL):
        urtplan.retime(hub)
    for command in (urtplan.plan, urtplan.answer):
        output = tmp_path / command.__name__
        assert "row 3 makes the most" in notes(command(hub, output=output))
        assert not (output / "gtfs.zip").exists()


def test_the_limit_itself_is_allowed(tmp_path, monkeypatch):
    monkeypatch.setattr(stop_times, "MAX_REPEATS", 3)
    monkeypatch.setattr(stop_times, "MAX_REPEATED_STOP_TIMES", 9)
    assert len(load(tmp_path, frequencies=[HEADER, "m0,6:00:00,6:30:00,600"]).departures["Line 1"]) == 14
    with pytest.raises(urtlib.InputError, match="makes 4 repeats with 12 stop times"):
        load(tmp_path, frequencies=[HEADER, "m0,6:00:00,6:30:01,600"])


@pytest.mark.filterwarnings("error::RuntimeWarning")
@pytest.mark.parametrize(
    "row",
    [
        *(f"6:00:00,7:00:00,{headway}" for headway in ("inf", "-inf", "nan", "1e999", "1e-308", "-1e308")),
        *(f"6:00:00,{end},600" for end in ("inf", "1e308", "99999999999:00:00")),
    ],
)
def test_an_absurd_number_is_a_fault_of_its_row(tmp_path, row):
    with pytest.raises(urtlib.InputError, match=r"frequencies\.txt, row 2: needs two times"):
        load(tmp_path, frequencies=[HEADER, f"m0,{row}"])


@pytest.mark.filterwarnings("error::RuntimeWarning")
def test_a_huge_headway_leaves_one_run(tmp_path):
    assert len(load(tmp_path, frequencies=[HEADER, "m0,6:00:00,7:00:00,1e308"]).departures["Line 1"]) == 12


@pytest.mark.parametrize("name", ["spo_gtfs", "hsl"])
def test_whole_real_feeds_are_under_a_tenth_of_the_limit(samples, monkeypatch, name):
    for limit in ("MAX_REPEATS", "MAX_REPEATED_STOP_TIMES"):
        monkeypatch.setattr(stop_times, limit, getattr(stop_times, limit) // 10)
    feed = Feed(samples / f"gtfs/{name}.zip")
    assert len(stop_times.runs_of(feed, stop_times.stop_times_of(feed, feed.trips.index))) > 7000


@pytest.mark.parametrize("kind", [1, 0], ids=["metro", "tram"])
@pytest.mark.parametrize("stop", ["m", "yard"])
def test_buses_that_are_left_out_are_counted_without_being_listed(tmp_path, stop, kind):
    buses = [metro(f"b{n}", 0, f"{stop} vale", route="B") for n in range(4)]
    rows = [HEADER, *(f"b{n},0:00:00,20:00:00,1" for n in range(4))]
    stops = {"yard": ("Forecourt", 90)}
    hub = init(tmp_path, [*BASE, *buses], types={"B": 3, "M": kind}, stops=stops, frequencies=rows)
    assert [len(times) for times in hub.departures.values()] == [12]
    assert "288,000 trips by bus (B)" in notes(hub)
    assert "makes the most" not in notes(urtplan.answer(hub))
