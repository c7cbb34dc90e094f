"""The answer's feed is read back as plain text and checked there, so that nothing rests on the library's checker."""

import re
from itertools import combinations, pairwise

import numpy as np
import pandas as pd
import pytest

import urtlib
import urtplan
from benchmarks.cases import helsinki, luz, millbrae
from tests import feeds
from tests.facts import figures, noted
from tests.feeds import is_unchanged, load, metro, trip
from tests.hubs import CERTAIN, write_hub
from tests.urtplan.export.test_gtfs import errors
from tests.urtplan.retiming.test_constraints_on_feeds import random_line, table
from urtplan.simulation.judge_a_change import thinned_hours_s
from urtplan.timetables.conflicts_and_fleet import check

pytestmark = pytest.mark.slow  # each test writes a feed and reads it again

CROWDS = [trip(f"t{n}", f"town 6:00, hub 7:{n}5") for n in range(6)]
THROUGH = [metro(f"m{n}", 417 + 10 * n, "port m park zoo") for n in range(8)]  # they leave the hub from 07:00 to 08:10


def busy(tmp_path, people, others=(), ours=THROUGH, **service):
    arrivals = CERTAIN | {"walk_spread_s": 600, "passengers_per_train": people}
    return load(tmp_path, [*CROWDS, *ours, *others], arrivals, service, types={"N": 1})


def stays(rows):
    """For each trip, when (s) it arrives at each stop and when it leaves."""
    arrives, leaves = (pd.to_timedelta(rows[f"{kind}_time"]).dt.total_seconds() for kind in ("arrival", "departure"))
    rows = rows.assign(stay=list(zip(arrives, leaves, strict=True)))
    return {name: dict(zip(each.stop_id, each.stay, strict=True)) for name, each in rows.groupby("trip_id")}


def exported(folder):
    """The stays of the trips that run on the date."""
    trips = table(folder, "trips")
    running = set(trips.trip_id[~trips.service_id.str.contains("-not-")])
    return {name: calls for name, calls in stays(table(folder, "stop_times")).items() if name in running}


def test_with_a_longer_dwell_a_train_comes_earlier_and_leaves_as_today(tmp_path):
    answer = urtplan.answer(busy(tmp_path, 400, headway_range_s=[600, 600]), output=tmp_path / "out")
    new_id = pd.read_csv(tmp_path / "out/shifts.csv").set_index("trip_id").new_trip_id["m1"]
    leaves_s = 430 * 60
    assert answer.changes == ["dwell"]
    assert exported(tmp_path / "out")[new_id] == {
        "port": (leaves_s - 195, leaves_s - 195),
        "m": (leaves_s - 15, leaves_s),
        "park": (leaves_s + 180, leaves_s + 180),
        "zoo": (leaves_s + 360, leaves_s + 360),
    }


def test_a_dwell_grows_no_further_than_the_train_ahead_allows(tmp_path):
    ahead = metro("other", 427 - 128 / 60, "port m vale", route="N")  # 8 s more than the shortest headway
    answer = urtplan.answer(busy(tmp_path, 400, [ahead], routes=["M"]), extra_trains=0)
    assert 30 < answer.shifts.dwell_s.max() <= 38


def test_a_train_is_added_at_the_only_time_that_is_free_further_along(tmp_path):
    """Another line's trains follow ours from Park by 2, 4 and 6 minutes."""
    others = [metro(f"n{n}.{lag}", 423 + 10 * n + lag, "park zoo", route="N") for n in range(8) for lag in (2, 4, 6)]
    answer = urtplan.answer(busy(tmp_path, 300, others, train_capacity=250), output=tmp_path / "out")
    added = answer.shifts.query("is_added")
    assert ((added.departure_s + added.shift_s) % 600).tolist() == [480, 480]
    assert len(exported(tmp_path / "out")) == len(CROWDS) + len(THROUGH) + len(others) + 2


def test_with_counts_by_period_trains_take_the_free_places_where_even_gaps_would_conflict(tmp_path):
    others = [metro(f"n{n}.{lag}", 423 + 10 * n + lag, "park zoo", route="N") for n in range(8) for lag in (2, 4, 6)]
    feeds.write(tmp_path / "feed", [*THROUGH, *others], types={"N": 1})
    line = {"headway_s": None, "gtfs": "feed", "stops": ["m"], "train_capacity": 250}
    answer = urtplan.answer(write_hub(tmp_path, "period,pax\n7:00-8:00,4000", CERTAIN | {"date": feeds.DATE}, [line]))
    assert (answer.extra_trains, answer.to_dict()["new_conflicts"]) == (6, 0)
    assert (answer.advice.still_short_s, figures(answer.notes[0])) == ([7 * 3600], ["07:00", "08:00"])


def test_on_a_full_line_the_feed_is_unchanged_and_the_gates_are_named(tmp_path):
    others = [metro(f"n{n}.{lag}", 423 + 10 * n + lag, "park zoo", route="N") for n in range(8) for lag in (2, 4, 6, 8)]
    hub = busy(tmp_path, 400, others, train_capacity=250, platform_capacity=500)
    answer = urtplan.answer(hub, output=tmp_path / "out")
    assert (answer.changes, is_unchanged(tmp_path / "out", tmp_path / "feed")) == ([], True)
    assert "650 passengers at the gates during 07:00–08:10" in answer.summary
    assert 7 * 3600 in answer.advice.still_short_s
    assert not noted(answer, "--extra-trains")


def test_coupled_trips_are_changed_and_copied_together(tmp_path):
    twins = [{**each, "trip_id": f"{each['trip_id']}b"} for each in THROUGH]
    answer = urtplan.answer(busy(tmp_path, 700, ours=[*THROUGH, *twins]), output=tmp_path / "out")
    at_the_hub = pd.Series([calls["m"] for calls in exported(tmp_path / "out").values() if "m" in calls])
    assert answer.extra_trains > 0
    assert at_the_hub.value_counts().tolist() == [2] * (len(THROUGH) + answer.extra_trains)


def too_close(trips):
    """The pairs of trips on one track that are under 120 s apart, pass, or stand at one stop together."""
    pairs = set()
    for one, other in combinations(trips, 2):
        for start, end in set(pairwise(trips[one])) & set(pairwise(trips[other])):
            ahead, behind = sorted([trips[one], trips[other]], key=lambda calls: calls[start][1])
            gaps_s = behind[start][1] - ahead[start][1], behind[end][0] - ahead[end][0]
            if min(gaps_s) < 120 or any(behind[stop][0] < ahead[stop][1] for stop in (start, end)):
                pairs.add(frozenset([one, other]))
    return pairs


@pytest.mark.parametrize("seed", range(10))
def test_on_random_lines_there_is_no_new_conflict_no_train_is_dropped_and_nothing_is_clearly_worse(tmp_path, seed):
    scenario = random_line(tmp_path, seed, [300, 900, 1800][seed % 3], platform_capacity=400)
    answer = urtplan.answer(scenario, output=tmp_path / "out")
    shifts = pd.read_csv(tmp_path / "out/shifts.csv", dtype={"trip_id": str}).query("not is_added").dropna()
    old_ids = dict(zip(shifts.new_trip_id, shifts.trip_id, strict=True))
    new = {old_ids.get(name, name): calls for name, calls in exported(tmp_path / "out").items()}
    today = stays(pd.read_csv(tmp_path / "feed/stop_times.txt", dtype=str))

    assert (set(today) <= set(new), len(new)) == (True, len(today) + answer.extra_trains)
    assert too_close(new) <= too_close(today)
    assert answer.balance.net_h.mean >= 0
    content = answer.to_dict()
    assert (content["new_conflicts"], content["if_shared"]["net_gain_h"] >= 0) == (0, True)
    for service in content["services"]:
        longest_s, todays_s = (np.diff(service[name]["departures_s"]).max() for name in ("advised", "today"))
        assert longest_s <= max(900, todays_s)
    advised_s = [time_s for service in content["services"] for time_s in service["advised"]["departures_s"]]
    assert sorted(advised_s) == sorted(calls["m"][1] for calls in new.values())
    if not {"dwell", "trains"} & set(answer.changes):
        assert all(each["advised"]["vehicles"] <= each["today"]["vehicles"] for each in content["services"])


@pytest.mark.parametrize(
    ("case", "file", "load_factor"),
    [(helsinki, "hsl", 1), (millbrae, "bart", 1), (luz, "spo_gtfs", 1), (helsinki, "hsl", 3), (millbrae, "bart", 2)],
)
def test_real_feeds_get_no_new_conflict_and_no_thinner_hour(samples, tmp_path, monkeypatch, case, file, load_factor):
    monkeypatch.setattr("urtplan.export.timetable.write_workbook", lambda *_: None)  # slow, and only the feed is read
    scenario = case(samples, tmp_path)
    hub = urtlib.load(scenario)
    hub = hub.with_arrivals(hub.arrivals.assign(passengers=load_factor * hub.arrivals.passengers))
    answer = urtplan.answer(hub, output=tmp_path / "out")
    scenario.write_text(re.sub(rf'"[^"\n]*{file}\.zip"', '"out/gtfs.zip"', scenario.read_text("utf-8")), "utf-8")
    again = urtlib.load(scenario)

    assert (answer.extra_trains > 0, len(answer.summary.split()) <= 120) == (load_factor > 1, True)
    for service in answer.to_dict()["services"]:
        new_s = again.departures[service["name"]]
        assert new_s.tolist() == service["advised"]["departures_s"]
        assert not len(thinned_hours_s(np.array(service["today"]["departures_s"]), new_s))
    assert len(check(*again.traffic).conflicts) <= len(check(*hub.traffic).conflicts)
    assert errors(tmp_path / "out/gtfs.zip") <= errors(samples / f"gtfs/{file}.zip")
    if case is not millbrae and load_factor == 1:
        assert answer.changes == []  # the best retiming saves a second or two
    if case is helsinki and load_factor > 1:
        assert min(answer.balance.net_h.low, answer.advice.verdict.if_shared.net_h.low) >= 90
