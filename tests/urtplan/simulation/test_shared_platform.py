"""Two lines whose passengers wait on one platform."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import urtlib
import urtplan
from tests import feeds
from tests.facts import noted, warned
from tests.hubs import CERTAIN, make_hub, random_trains, write_hub
from urthub.model.platforms import on_its_track, platforms

EIGHT = 8 * 3600
TURNS = {"Line 1": EIGHT + 600 * np.arange(13), "Line 2": EIGHT + 300 + 600 * np.arange(12)}


def two_lines(rows, platform="A", arrivals=CERTAIN, **service):
    line = {"share": 0.5, "platform": platform, "platform_capacity": 1000, "doors": 100} | service
    return replace(make_hub(rows, arrivals, [line, line]), departures=TURNS)


def test_the_crowd_against_a_count_by_the_second():
    trains = random_trains(5, 30, EIGHT, EIGHT + 7000)
    hub = two_lines(trains, arrivals={"walk_spread_s": 200}, train_capacity=400, platform_capacity=500)
    timetable = urtplan.replay(hub, departures=TURNS["Line 1"], dwell_s=30, service="Line 1")
    queues, crowds = dict.fromkeys(TURNS, 0.0), []
    for second in range(EIGHT + 1, EIGHT + 7201):
        come = sum(people / 200 for time_s, people in trains if time_s - 100 < second <= time_s + 100)
        for name, times_s in TURNS.items():
            queues[name] = queues[name] + come / 2 if times_s[0] < second <= times_s[-1] else 0
        crowds.append(sum(queues.values()))
        queues = {name: max(people - 400 * (second in TURNS[name]), 0) for name, people in queues.items()}
    assert timetable.peak_platform == pytest.approx(max(crowds))
    assert 60 * timetable.minutes_over == pytest.approx(np.count_nonzero(np.array(crowds) > 500), abs=10)
    assert timetable.peak_platform > timetable.trains.waiting.max()


@pytest.mark.parametrize(("platform", "crowd"), [("A", 1800), (None, 900)])
def test_every_result_adds_up_the_queues_of_a_platform(platform, crowd):
    """1,800 people come at once, so no timetable can keep them within 1,000."""
    hub = two_lines([(EIGHT + 3650, 1800)], platform)
    held = max(crowd - 1000, 0)
    for line in urtplan.plan(hub).services:
        assert [each.peak_platform for each in line.timetables.values()] == pytest.approx([crowd] * 3)
    for line in urtplan.stress(hub, days=2).services:
        assert {line.risk(name).held_outside for name in line.timetables} == {held}
        assert set(line.risk_by_trains.held_outside) == {held}
    assert urtplan.retime(hub).table.peak_platform.tolist() == pytest.approx([crowd] * 4)
    answer = urtplan.answer(hub)
    assert set(answer.indicators.held_outside) == {held}
    assert max(answer.plot_crowd().lines[0].get_ydata()) == pytest.approx(crowd)
    assert ("No platform overflows" in answer.summary) == (not held)
    assert noted(answer, "Line 1 and Line 2", "crowd") == bool(platform)


def test_trains_are_added_for_a_crowd_that_no_line_has_alone():
    """Each line's queue reaches 600, and the two together 900."""
    rows, steady = [(EIGHT + 300 + 600 * n, 1200) for n in range(12)], CERTAIN | {"walk_spread_s": 600, "load_cv": 0.1}
    apart, together = (two_lines(rows, name, steady, platform_capacity=800) for name in (None, "A"))
    assert urtplan.answer(apart).extra_trains == 0
    answer = urtplan.answer(together)
    risk = answer.indicators.groupby("timetable").worst_hour_overflow.max()
    assert (risk["current"], risk["advised"] < 0.3) == (1, True)
    assert np.diff(np.sort(answer.timetable.departure_s)).min() >= 120
    assert not any(line.best.minutes_over for line in urtplan.plan(together, trains="enough").services)


def test_riders_who_take_any_train_wait_as_on_one_line_with_all_the_trains():
    """Every train is full, so a longer dwell helps, and each place can be taken only once."""
    rows, arrivals = [(EIGHT + 600 * n, 700) for n in range(1, 10)], CERTAIN | {"walk_spread_s": 600}
    two = two_lines(rows, arrivals=arrivals, doors=10, platform_capacity=1e9)
    answer = urtplan.answer(two, extra_trains=0, least_gain_s=3600)
    one, trains = make_hub(rows, arrivals), answer.timetable.sort_values("departure_s")
    today, advised = (
        urtplan.replay(one, departures=trains.departure_s[1:], start=EIGHT, dwell_s=dwells_s)
        for dwells_s in (30, trains.dwell_s[1:])
    )
    assert answer.changes == ["dwell"]
    saved_h = (today.mean_wait_s - advised.mean_wait_s) * today.passengers / 3600
    assert answer.advice.verdict.if_shared.hub_h.mean == pytest.approx(saved_h, rel=0.02)


def test_a_retiming_keeps_apart_the_trains_that_take_turns_at_a_platform():
    rows = [(EIGHT + 500 + 1200 * n, 600) for n in range(5)]
    arrivals = CERTAIN | {"walk_spread_s": 20}
    gaps_s = {}
    for platform in "A", None:
        shifts = urtplan.retime(two_lines(rows, platform, arrivals, headway_range_s=[120, 900]), max_shift=300).shifts
        gaps_s[platform] = np.diff(np.sort(shifts.departure_s + shifts.shift_s)).min()
    assert gaps_s[None] < 120 <= gaps_s["A"]


def test_the_days_of_a_history_are_added_date_by_date():
    """Line 2 has nobody on one date, and that date must not slip the others out of step."""
    dates = pd.bdate_range("2025-01-01", periods=12)
    early = pd.DataFrame({"date": dates, "time_s": EIGHT + 100, "delay_s": 0, "passengers": 2400})
    late = early.assign(time_s=EIGHT + 3650, passengers=[*[1200] * 6, 0, 1200, 1400, 0, 800, 600])
    hub = two_lines([(EIGHT + 100, 2400), (EIGHT + 3650, 1200)], platform_capacity=1300, train_capacity=1500)
    one, other = urtplan.stress(hub.with_history(pd.concat([early, late]))).services
    assert one.held["current"].max(axis=1).tolist() == [0, 0, 100, 0, 0, 0]
    assert other.held["current"].max(axis=1).tolist() == [0, 100, 0, 0]
    assert one.advised == other.advised


def test_the_hourly_model_says_that_it_cannot_add_the_queues_up():
    for platform in "A", None:
        hub = two_lines([(EIGHT + 600, 9000)], platform, headway_range_s=[290, 300], dwell_range_s=[28, 30])
        results = [
            urtlib.optimise(hub, period="08:00"),
            urtlib.evaluate(hub, period="08:00", headway_s=300, dwell_s=30),
            urtlib.sweep(hub, {"doors": [90]}),
        ]
        assert [warned(each, "Line 1", "Line 2", "platform_capacity") for each in results] == [bool(platform)] * 3


@pytest.mark.parametrize(
    ("first", "second", "has_one_crowd", "has_one_track"),
    [
        ({"direction": 0}, {"direction": 0}, True, True),
        ({"direction": 0}, {"direction": 1}, False, False),
        ({"direction": 0, "platform": 1}, {"direction": 1, "platform": "1"}, True, False),
        ({"direction": 0, "platform": 1}, {"direction": 0, "platform": 2}, False, False),
        ({"direction": 0, "platform": "Island 1"}, {"direction": 1, "platform": "island  1"}, True, False),
        ({"direction": 0}, {}, True, False),
    ],
)
def test_who_shares_on_a_feed(tmp_path, first, second, has_one_crowd, has_one_track):
    back = [feeds.metro(f"b{n}", 405 + 10 * n, "m port", direction_id=1) for n in range(3)]
    feeds.write(tmp_path / "feed", [*feeds.METROS, *back])
    line = {"headway_s": None, "gtfs": "feed", "stops": ["m"], "share": 0.5}
    hub = urtlib.load(write_hub(tmp_path, arrivals={"date": feeds.DATE}, services=[line | first, line | second]))
    assert (len(platforms(hub)) == 1, len(on_its_track(hub, "Line 1")) == 2) == (has_one_crowd, has_one_track)
