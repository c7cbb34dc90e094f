"""A block is one vehicle, unless its trips are under way at once."""

import zipfile

import pandas as pd
import pytest

import urtplan
from tests.facts import gives, warned
from tests.feeds import TRAINS, load, metro, notes, trip
from tests.hubs import CERTAIN
from urtplan.timetables.conflicts_and_fleet import check


def shuttle(**block):
    """A trip takes 6 minutes, and one leaves each end every 4."""
    out = [metro(f"out{n}", 420 + 4 * n, **block) for n in range(12)]
    return out + [metro(f"back{n}", 428 + 4 * n, "zoo park m", direction_id=1, **block) for n in range(12)]


def traffic_of(folder, trips, **feed):
    folder.mkdir(exist_ok=True)
    (traffic,) = load(folder, [*TRAINS, *trips], **feed).traffic
    return traffic


def vehicles(traffic):
    return check(traffic).vehicles["Line 1"]


def test_an_impossible_block_is_read_as_no_block(tmp_path):
    wrong, without = traffic_of(tmp_path / "a", shuttle(block_id="b0")), traffic_of(tmp_path / "b", shuttle())
    assert vehicles(wrong) == vehicles(without) == 4
    assert wrong.turns.equals(without.turns)
    assert warned(wrong, 1, "b0")


@pytest.mark.slow
@pytest.mark.parametrize("command", [urtplan.retime, urtplan.answer, urtplan.plan])
def test_the_note_comes_first(tmp_path, command):
    result = command(load(tmp_path, [*TRAINS, *shuttle(block_id="b0")]))
    assert gives(result.notes[0], "Warning", 1, "b0")


def test_the_other_blocks_are_still_trusted(tmp_path):
    sound = [metro("a", 500, block_id="sound"), metro("b", 520, block_id="sound")]
    traffic = traffic_of(tmp_path, [*shuttle(block_id="b0"), *sound])
    assert set(traffic.runs.block) == {"", "sound"}
    assert "sound" not in notes(traffic)


@pytest.mark.parametrize(
    ("calls", "is_one_vehicle"),
    [
        ("zoo 7:06, park 7:09, m 7:12", True),  # it starts in the second in which the first ends
        ("zoo 7:05:59, park 7:09, m 7:12", False),
        ("m 7:00, park 7:03, zoo 7:06", True),  # listed twice
        ("m 7:00, park 7:03", True),  # a portion that is left at Park
        ("port 6:55, m 7:00, park 7:03, vale 7:09", True),  # portions that join and part
        ("m 7:01, park 7:02", False),  # wholly within the first
        ("zoo 7:00, park 7:03, m 7:06", False),  # the two only meet at Park
    ],
)
def test_two_trips_of_one_block(tmp_path, calls, is_one_vehicle):
    traffic = traffic_of(tmp_path, [metro("first", 420, block_id="b"), trip("second", calls, "M", block_id="b")])
    assert (vehicles(traffic) == 1) == is_one_vehicle
    assert warned(traffic) != is_one_vehicle


def test_a_trip_that_is_listed_twice_hides_no_overlap(tmp_path):
    trips = [metro(name, minute, block_id="b") for name, minute in (("a", 420), ("again", 420), ("c", 424))]
    assert warned(traffic_of(tmp_path, trips), "(b)")


def test_repeats_have_no_block_and_do_not_spoil_one(tmp_path):
    trips = [metro("repeated", 420, block_id="b"), metro("single", 421, block_id="b")]
    frequencies = ["trip_id,start_time,end_time,headway_secs", "repeated,7:00:00,8:00:00,240"]
    traffic = traffic_of(tmp_path, trips, frequencies=frequencies)
    assert traffic.runs.trip_id[traffic.runs.block != ""].tolist() == ["single"]
    assert not warned(traffic)


@pytest.mark.parametrize(("minute", "needed"), [(3, 2), (30, 1)])
def test_a_block_that_runs_into_its_next_service_day_is_a_vehicle_for_each(tmp_path, minute, needed):
    trips = [metro("late", 1440, block_id="b"), metro("early", minute, service="next", block_id="b")]
    traffic = traffic_of(tmp_path, trips)
    assert vehicles(traffic) == needed
    assert (traffic.turns.layover_s >= 0).all()
    assert not warned(traffic)


@pytest.mark.parametrize(("service", "minute", "block_id"), [("next", 2, "b"), ("day", 1442, "")])
def test_a_copy_keeps_only_a_block_id_that_is_trusted(tmp_path, service, minute, block_id):
    ours = [metro("a", 1430), metro("b", 1440, block_id="b"), metro("c", 1450)]
    other = metro("other", minute, "zoo park port", route="N", service=service, block_id="b")
    crowd = trip("t1", "town 23:40, hub 24:00:30")
    hub = load(tmp_path, [crowd, *ours, other], CERTAIN | {"walk_spread_s": 60}, types={"N": 1})
    urtplan.retime(hub, output=tmp_path / "out")
    with zipfile.ZipFile(tmp_path / "out/gtfs.zip") as archive:
        trips = pd.read_csv(archive.open("trips.txt"), dtype=str, keep_default_na=False)
    assert trips.block_id[trips.trip_id.str.startswith("b-urt")].tolist() == [block_id]
