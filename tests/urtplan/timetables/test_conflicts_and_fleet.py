"""The checker on feeds that are small enough to count by hand, and what `plan` makes of it."""

import numpy as np
import pandas as pd
import pytest

import urtplan
from tests import feeds
from tests.facts import gives, noted
from tests.feeds import TRAINS, load, metro, trip
from tests.hubs import CERTAIN, make_hub
from urthub.model.line_operations import Change
from urtplan.timetables.conflicts_and_fleet import check, vehicles_for_cycle


def shuttle(back_after, **columns):
    """A train every 10 minutes, which reaches Zoo in 6, and starts back so many minutes after it set out."""
    out = [metro(f"out{n}", 400 + 10 * n, **columns) for n in range(9)]
    back = [metro(f"back{n}", 400 + 10 * n + back_after, "zoo park m", direction_id=1, **columns) for n in range(9)]
    return [*TRAINS, *out, *back]


def checked(tmp_path, trips, moves_s=None):
    (traffic,) = load(tmp_path, trips, service={"direction": 0}, types={"N": 1}).traffic
    moved_s = traffic.runs.trip_id.map(moves_s or {}).fillna(0).to_numpy(int)
    return check(traffic, Change.moving(moved_s))


@pytest.mark.parametrize(("back_after", "vehicles"), [(10, 2), (15, 3), (30, 4)])
def test_vehicles_are_the_round_trip_over_the_headway(tmp_path, back_after, vehicles):
    found = checked(tmp_path, shuttle(back_after))
    assert (found.vehicles, found.conflicts, len(found.short_layovers)) == ({"Line 1": vehicles}, [], 0)


def test_a_layover_that_becomes_short_is_new_and_takes_another_vehicle(tmp_path):
    found = checked(tmp_path, shuttle(10), {"out3": 90})
    assert found.short_layovers.to_numpy().tolist() == [["out3", "back3", 150, True]]
    assert found.vehicles == {"Line 1": 3}


def test_layovers_that_are_short_today_are_not_new(tmp_path):
    found = checked(tmp_path, shuttle(8))
    assert found.short_layovers[["layover_s", "is_new"]].to_numpy().tolist() == [[120, False]] * 9
    assert found.vehicles == {"Line 1": 2}


def test_each_block_is_a_vehicle(tmp_path):
    trips = [{**each, "block_id": f"v{int(each['trip_id'][-1]) % 3}"} for each in shuttle(10)[len(TRAINS) :]]
    assert checked(tmp_path, [*TRAINS, *trips]).vehicles == {"Line 1": 3}


@pytest.mark.parametrize(("move_s", "gaps_s", "new"), [(0, [60], 0), (30, [30], 1), (-30, [90], 0), (-60, [], 0)])
def test_a_conflict_is_new_only_if_it_is_worse_than_today(tmp_path, move_s, gaps_s, new):
    found = checked(tmp_path, [*shuttle(15), trip("joins", "port 7:00, park 7:14, zoo 7:17", "N")], {"out3": move_s})
    assert [(each.first_trip, each.second_trip, each.gap_s) for each in found.conflicts] == [
        ("out3", "joins", gap_s) for gap_s in gaps_s
    ]
    assert len(found.new_conflicts) == new


def test_a_round_trip_is_half_open():
    assert [vehicles_for_cycle(np.arange(0, 3600, 300), cycle_s) for cycle_s in (899, 900, 901)] == [3, 3, 4]


def test_plan_names_the_vehicles_and_conflicts_of_a_feed(tmp_path):
    trips = [*shuttle(10), trip("joins", "port 7:00, park 7:19, zoo 7:22, far 8:00", "N")]
    hub = load(tmp_path, trips, CERTAIN, {"direction": 0}, types={"N": 1})
    result = urtplan.plan(hub, start="07:00", end="07:40", trains=8)
    rows = result.table.set_index("timetable")
    assert (rows.vehicles["current"], rows.new_conflicts["current"], rows.new_conflicts["even"]) == (2, 0, 1)
    assert rows.vehicles["even"] == 4  # four trains are added, 10 minutes apart, and each is back after 18
    assert gives(result.summary, rows.vehicles["best"], 2)
    assert result.to_dict()["services"][0]["even"]["new_conflicts"] == 1
    first, second = result._repr_html_().split("<table>")[1:]  # one table would not fit the page
    assert "Mean wait (s)" in first
    assert all(word in second for word in ("Timetable", "even", "Vehicles", "New conflicts"))


@pytest.mark.parametrize("command", [urtplan.plan, urtplan.stress])
def test_without_a_feed_the_round_trip_counts_vehicles(command):
    def run(**service):
        return command(make_hub([(29_460, 600)], services=[service]), start="08:00", end="09:00", trains=12)

    assert "vehicles (today 3)." in run(cycle_s=1800).summary
    unchecked = run()
    assert "vehicle" not in unchecked.summary
    assert noted(unchecked, "Line 1", "cycle_s")


def test_at_its_break_even_a_plans_gain_is_gone():
    hub = make_hub([(29_460, 600), (31_000, 400)], CERTAIN, [{"headway_range_s": [120, 900]}])
    (planned,) = urtplan.plan(hub, start="08:00", end="09:00").services
    crowded = hub.varied("line_riders_per_hour", lambda _: planned.balance.break_even)
    totals_h = []
    for timetable in planned.best, planned.even:
        replayed = urtplan.replay(crowded, start="08:00", departures=timetable.departures_s, dwell_s=60)
        totals_h.append(replayed.mean_wait_s * replayed.passengers / 3600 + replayed.riders_wait_h)
    assert totals_h[0] == pytest.approx(totals_h[1])
    assert planned.when_late.beats_even


def test_init_assumes_riders_elsewhere_and_a_stored_scenario_has_none(tmp_path):
    hub = feeds.init(tmp_path)
    assert hub.services[0].line_riders_per_hour > 0
    assert "line_riders_per_hour" in [key for _, key, _ in hub.assumed]
    assert load(tmp_path).services[0].line_riders_per_hour == 0


@pytest.mark.parametrize(("every_min", "vehicles"), [(18, 1), (9, 2), (6, 3)])
def test_an_added_train_returns_empty_and_works_again(tmp_path, every_min, vehicles):
    """A trip takes 6 minutes, so with two turnarounds of 3, a vehicle can leave again after 18."""
    there_and_back = [feeds.metro("out", 400), feeds.metro("back", 409, "zoo park m", direction_id=1)]
    (traffic,) = feeds.load(tmp_path, [*feeds.TRAINS, *there_and_back]).traffic
    run = traffic.departures["Line 1"].run[0]
    copies = pd.DataFrame({"run": run, "shift_s": 60 * every_min * np.arange(10), "is_extra": True})
    copies["shift_s"] += 3600
    found = check(traffic, Change(np.zeros(0, dtype=int), copies, keeps_vehicles=False))
    assert (found.vehicles["Line 1"], found.return_empty) == (vehicles, {"Line 1"})
