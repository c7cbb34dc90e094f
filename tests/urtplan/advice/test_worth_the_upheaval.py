"""The answer retimes only for a gain that matters, moves only the trips that pay, and says what it could not try."""

from dataclasses import replace

import numpy as np

import urtlib
import urtplan
from benchmarks.real_days import birmingham
from benchmarks.samples import BIRMINGHAM_LOG
from tests import feeds
from tests.facts import gives, warned
from tests.hubs import CERTAIN, make_hub

EIGHT = 8 * 3600
TODAY_S = EIGHT + 600 * np.arange(13)


def with_crowds(crowds):
    """A train every ten minutes, and crowds that each come at once, so many seconds before one of the trains."""
    rows = [(TODAY_S[train] - before_s, people) for train, before_s, people in crowds]
    return replace(
        make_hub(rows, CERTAIN, [{"headway_range_s": [120, 900], "doors": 100}]), departures={"Line 1": TODAY_S}
    )


def moved(answer):
    return answer.shifts.shift_s[answer.shifts.shift_s != 0].to_dict()


def test_a_gain_under_the_least_is_not_advised_but_is_named():
    """Of 1,000 people, 400 could wait 10 s less."""
    hub = with_crowds([(2, 10, 200), (4, 10, 200), (6, 0, 600)])
    answer = urtplan.answer(hub)
    assert (answer.changes, moved(answer)) == ([], {})
    assert gives(answer.summary, "Keep today's", 2, 4, "--least-gain", 5)
    assert moved(urtplan.answer(hub, least_gain_s=3.9)) == {2: -10, 4: -10}


def test_a_trip_moves_only_if_it_pays_for_itself():
    """An average train has 50 passengers, so a move must save 250 s. Moving train 8 would save 200 s."""
    hub = with_crowds([(2, 100, 550), (5, 10, 30), (8, 10, 20)])
    assert moved(urtplan.answer(hub)) == {2: -100, 5: -10}
    assert moved(urtplan.answer(hub, least_gain_s=0)) == moved(urtplan.retime(hub)) == {2: -100, 5: -10, 8: -10}


def test_the_charge_never_takes_more_than_a_tenth_of_the_gain():
    """At a least gain of 9 s, a move must save 825 s. Each of the nine small crowds would save 500 s."""
    hub = with_crowds([(1, 10, 650), *((train, 10, 50) for train in range(2, 11))])
    assert len(moved(urtplan.answer(hub, least_gain_s=9))) == 10


def test_at_birmingham_far_fewer_trips_move_for_nine_tenths_of_the_gain(samples, tmp_path):
    log = samples / BIRMINGHAM_LOG
    for scenario in birmingham(log, tmp_path), urtplan.init(tmp_path / "hub", history=log):
        charged, free = urtplan.answer(scenario), urtplan.answer(scenario, least_gain_s=0)
        assert len(moved(charged)) < 0.7 * len(moved(free))
        assert charged.balance.net_h.mean > 0.9 * free.balance.net_h.mean


def test_a_search_that_is_too_large_is_reported(monkeypatch):
    monkeypatch.setattr("urtplan.retiming.costs_and_constraints.MAX_CUT_EDGES", 1000)
    answer = urtplan.answer(with_crowds([(2, 100, 550)]))
    assert ("too large" in answer.summary, "workable" in answer.summary) == (True, False)
    assert warned(answer, "1,000", "urt retime")
    assert "too large" in answer.steps.outcome.iloc[-1]


def test_a_feed_that_cannot_be_checked_is_reported(tmp_path):
    def read_the_whole_lines():
        raise urtlib.InputError("stop_times.txt, row 9: 7:xx is no time.")

    answer = urtplan.answer(replace(feeds.load(tmp_path), read_traffic=read_the_whole_lines))
    assert ("fault" in answer.summary, "workable" in answer.summary) == (True, False)
    assert warned(answer, "7:xx")
