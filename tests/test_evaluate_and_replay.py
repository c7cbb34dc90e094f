"""`evaluate`, `replay`, `every_plan` and `focus`, against sums done by hand."""

import datetime as dt

import numpy as np
import pandas as pd
import pytest

import urtlib
import urtplan
from tests.facts import figures, noted
from tests.hubs import make_hub, write_hub

EIGHT = 8 * 3600
ONE = make_hub([(EIGHT, EIGHT + 3600, 3600)])  # one a second; ten board a second after the first five
TWO = make_hub([(EIGHT, EIGHT + 3600, 3600)], services=[{"share": 0.25}, {"share": 0.75, "doors": 20}])
BURST = make_hub([(EIGHT + 60, 300)])


def test_evaluate_by_hand():
    plan = urtlib.evaluate(ONE, period="08:30", headway_s=300, dwell_s=30)  # 300 come for 250 places
    assert (plan.trains, plan.stranded, plan.feasible) == (12, pytest.approx(600), True)
    assert plan.matching_degree == pytest.approx(300 / 250)
    assert plan.mean_wait_s == pytest.approx(150 + 50 * 6.5)


def test_the_default_is_today_and_a_value_is_for_all_or_for_each():
    assert urtlib.evaluate(TWO, period="08:00") == urtlib.optimise(TWO, period="08:00").periods[0].current
    for headway_s, expected in (200, [200, 200]), (np.array([200, 300]), [200, 300]), (pd.Series([9, 8]), [9, 8]):
        plan = urtlib.evaluate(TWO, period=EIGHT, headway_s=headway_s)
        assert [(each.headway_s, each.dwell_s) for each in plan.services] == [(each, 30) for each in expected]


@pytest.mark.parametrize(
    ("plan", "limit"),
    [
        ({"headway_s": 700}, "headway outside its range of 120 to 600 s"),
        ({"dwell_s": 5}, "dwell outside its range of 20 to 60 s"),
        ({"headway_s": 200.5}, "not a whole number"),
    ],
)
def test_a_plan_out_of_range_is_scored_and_marked(plan, limit):
    scored = urtlib.evaluate(ONE, period="08:00", **plan)
    assert (scored.feasible, scored.mean_wait_s > 0) == (False, True)
    assert limit in scored.limits[0]
    assert limit in scored.summary


@pytest.mark.parametrize(
    ("plan", "message"),
    [
        ({"headway_s": [200, 300, 400]}, "headway_s has 3 values for 2 services"),
        ({"dwell_s": [30]}, "dwell_s has 1 value for 2 services"),
        ({"dwell_s": [30, 4]}, "4 s for Line 2, shorter than the door time of 5 s"),
        ({"headway_s": 0}, "headway_s is 0 s for Line 1"),
        ({"headway_s": -5}, "headway_s holds -5"),
        ({"headway_s": np.nan}, "headway_s holds nan"),
        ({"dwell_s": np.inf}, "over a day"),
        ({"dwell_s": "30"}, "dwell_s holds '30'"),
        ({"dwell_s": {"Line 1": 30}}, "dwell_s is a mapping"),
        ({"period": "11:00"}, "No period of the arrivals includes 11:00"),
        ({"period": "soon"}, "period: 'soon' is not a time of day"),
    ],
)
def test_a_bad_plan_is_refused_by_name(plan, message):
    with pytest.raises(urtlib.InputError, match=message):
        urtlib.evaluate(TWO, **{"period": "08:00", **plan})


def test_replay_by_hand():
    # 300 come at 08:01. The first train takes 250 after 120 s, and the second the rest after 420 s.
    for departures in ["8:03", "08:08"], [EIGHT + 180, EIGHT + 480], (dt.time(8, 3), "8:08 AM"):
        timetable = urtplan.replay(BURST, departures=departures, start="08:00", dwell_s=30)
        assert timetable.trains.boarded.tolist() == [250, 50]
        assert timetable.mean_wait_s == pytest.approx((250 * 120 + 50 * 420) / 300)
        assert timetable.feasible
    assert urtplan.replay(BURST, departures=["8:03", "8:08"], start=EIGHT).dwells_s.tolist() == [35, 20]


def test_replay_gives_back_what_plan_found():
    planned = urtplan.plan(trains="enough").services[0]
    for name, dwell_s in ("best", None), ("even", None), ("current", 30):
        timetable = planned.timetables[name]
        again = urtplan.replay(departures=timetable.departures_s, dwell_s=dwell_s)
        assert again.indicators() == timetable.indicators()
    assert (planned.best.feasible, planned.current.feasible) == (True, False)


def test_todays_own_list_replays_and_what_is_not_counted_is_said(tmp_path):
    (tmp_path / "metro.csv").write_text("time\n8:00\n8:15\n8:15\n8:30\n")
    hub = urtlib.load(write_hub(tmp_path, services=[{"headway_s": None, "departures": "metro.csv"}]))
    timetable = urtplan.replay(hub, departures=hub.departures["Line 1"], dwell_s=[30, 30, 30, 30])
    assert timetable.mean_wait_s == urtplan.plan(hub).services[0].current.mean_wait_s
    assert figures(timetable.notes[-2]) == ["08:00"]  # the train that opens the window
    assert figures(timetable.notes[-1]) == ["1,200", "08:00", "08:30"]  # the transfers outside the window
    assert figures(urtplan.replay(hub, departures=["8:45"]).notes[-1]) == ["08:00"]  # when people start to gather


def test_a_timetable_out_of_range_is_scored_and_marked():
    hub = make_hub([(EIGHT + 60, 300)], services=[{"platform_capacity": 200}])
    timetable = urtplan.replay(hub, departures=["8:03", "8:04"], start="8:00", dwell_s=[90, 30])
    assert (timetable.boarded, timetable.feasible) == (300, False)
    assert timetable.limits == (
        "the headway is outside its range for 1 train, the first at 08:04",
        "the dwell is outside its range for 1 train, the first at 08:03",
        "the platform is over its capacity for 2.0 minutes",
    )


def test_departures_after_midnight_belong_to_the_service_day():
    timetable = urtplan.replay(make_hub([(86_340, 100)]), departures=["23:58", "00:02"], start="23:55")
    assert timetable.mean_wait_s == pytest.approx(180)


@pytest.mark.parametrize(
    ("plan", "message"),
    [
        ({"departures": ["8:10", "8:05"]}, "out of order: train 2 at 08:05 does not come after train 1 at 08:10"),
        ({"departures": ["8:10", "8:10"]}, "out of order"),
        ({"departures": []}, "departures is empty"),
        ({"departures": "8:10"}, "Give a list of times"),
        ({"departures": ["8:10", "later"]}, "train 2: 'later' is not a time"),
        ({"departures": [np.nan]}, "train 1: nan is not a time"),
        ({"start": "8:05"}, "the first, at 08:05, is not after start"),
        ({"dwell_s": [30, 30, 30]}, "dwell_s has 3 values for 2 trains"),
        ({"dwell_s": [30, 2]}, "2 s for the train at 08:10, shorter than the door time"),
        ({"service": None}, "Set service to one of 'Line 1', 'Line 2'"),
        ({"service": "Tram"}, "No service is called 'Tram'"),
    ],
)
def test_a_bad_timetable_is_refused_by_name(plan, message):
    with pytest.raises(urtlib.InputError, match=message):
        urtplan.replay(TWO, **{"departures": ["8:05", "8:10"], "start": "8:00", "service": "Line 1", **plan})


def test_every_plan_holds_the_other_services_at_today():
    plans = urtlib.every_plan(TWO, period="08:00", service="Line 2")
    assert len(plans) == 481 * 41
    for row in plans.sample(10, random_state=0).itertuples():
        plan = urtlib.evaluate(TWO, period="08:00", headway_s=[600, row.headway_s], dwell_s=[30, row.dwell_s])
        assert (row.fitness, row.stranded) == pytest.approx((plan.fitness, plan.services[1].stranded))


def test_focus_takes_the_busiest_service_unless_told():
    assert [urtlib.focus(TWO, service=name).period.demand for name in (None, "Line 1")] == [2700, 900]
    focus = urtlib.focus(TWO)
    alone, together = (urtlib.evaluate(hub, period=focus.period) for hub in (focus.hub, focus.day))
    assert alone.services == together.services[1:]


def test_a_period_keeps_its_day_and_a_time_takes_the_worst(tmp_path):
    hub = urtlib.load(write_hub(tmp_path, "date,time,pax\n2024-03-01,8:10,150\n2024-03-02,8:10,3000\n"))
    quiet = urtlib.focus(hub.on("2024-03-01")).period
    assert urtlib.evaluate(hub, period=quiet).matching_degree == pytest.approx(0.1)
    worst = urtlib.evaluate(hub, period="08:00")
    assert (worst.matching_degree, worst.source.date) == (pytest.approx(2), "2024-03-02")
    assert noted(worst, "2024-03-02")


def test_changed_arrivals_are_checked():
    rows = BURST.arrivals
    later = BURST.with_arrivals(rows.assign(time_s=rows.time_s + 60.0, end_s=rows.end_s + 60.0))
    assert urtplan.replay(later, departures=["8:03"], start="8:00").mean_wait_s == pytest.approx(60)
    for changed, message in (
        (rows.drop(columns="end_s"), "no column end_s"),
        (rows.assign(passengers=np.nan), "row 0"),
        (rows.assign(end_s=rows.end_s + 60), "Move both"),
        (rows.iloc[:0], "no rows"),
    ):
        with pytest.raises(urtlib.InputError, match=message):
            BURST.with_arrivals(changed)


@pytest.mark.parametrize(
    ("rows", "service", "reason"),
    [
        ([(28_800, 0)], {}, "nobody changes to the metro"),
        ([(28_800, 29_100, 500)], {}, "less than one train"),
        ([(28_800, 500)], {"dwell_range_s": [3, 30]}, "no time to board"),
        ([(28_800, 500)], {"flow_control": 1}, "no places"),
    ],
)
def test_a_lesson_takes_a_made_up_hub_where_its_formulas_would_fail(rows, service, reason):
    hub = make_hub(rows, services=[service])
    assert urtlib.focus(hub).day.scenario.name == "Test"
    lesson = urtlib.focus(hub, lesson=True)
    assert reason in lesson.summary
    assert lesson.day.scenario.name == "A busy morning"


def test_a_lesson_keeps_an_ordinary_hub_and_has_no_count_below_zero():
    lesson = urtlib.focus(make_hub([(28_800, 500), (29_000, -2)]), by_train=True, lesson=True)
    assert lesson.hub.arrivals.passengers.tolist() == [500, 0]
    assert "made-up" not in lesson.summary
