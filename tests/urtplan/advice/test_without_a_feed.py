"""The answer on hubs that give a headway or a list of departures."""

import dataclasses
import pickle
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import urtlib
import urtplan
from benchmarks.answer import evenly_added
from benchmarks.cases import tutorial
from tests.facts import figures, gives, noted
from tests.hubs import CERTAIN, make_hub, random_trains, write_hub
from urtplan.simulation import wording
from urtplan.simulation.judge_a_change import Objection, Reason, thinned_hours_s

EIGHT = 8 * 3600
STEADY = CERTAIN | {"walk_spread_s": 600}


def timetables(answer, service=0):
    found = answer.to_dict()["services"][service]
    return ({key: np.array(value) for key, value in found[name].items()} for name in ("today", "advised"))


def steady(people_a_gap, service=None, **arrivals):
    """An even flow from 08:00 to 09:00, and a train with 250 places every ten minutes."""
    hub = make_hub([(EIGHT + 300 + 600 * n, people_a_gap) for n in range(6)], STEADY | arrivals, [service or {}])
    return replace(hub, departures={"Line 1": EIGHT + 600 * np.arange(-1, 9)})


def test_a_metro_that_copes_is_left_alone():
    answer = urtplan.answer(steady(100))
    today, advised = timetables(answer)
    assert (answer.changes, answer.extra_trains, answer.balance.net_h.mean) == ([], 0, 0)
    assert answer.table.run.tolist() == ["today's"]
    assert advised["departures_s"].tolist() == today["departures_s"].tolist()


def test_a_longer_dwell_comes_first_and_is_counted_in_the_trip_the_vehicles_and_the_gain():
    """400 board in 45 s. Each train's queue was 150 longer than the last one's, and 100 riders stay on board."""
    answer = urtplan.answer(steady(400, {"cycle_s": 3600, "load_on_arrival": 0.1}), extra_trains=0)
    today, advised = timetables(answer)
    assert answer.changes == ["dwell"]
    assert advised["dwells_s"].tolist() == [30, *[45] * 6, 30, 30, 30]
    assert answer.advice.draft.longer_s.max() == 15
    assert figures(answer.summary)[:4] == ["45", "08:00", "09:00", "15"]
    assert (today["vehicles"], advised["vehicles"]) == (6, 7)
    left_today, left_as_advised = 150 * (1 + 2 + 3 + 4 + 5 + 6) + 650, 150  # the train of 09:00 keeps its dwell
    assert answer.balance.hub_h.mean == pytest.approx((left_today - left_as_advised) * 600 / 3600)
    assert answer.balance.line_h == pytest.approx(-6 * 100 * 15 / 3600)


def test_where_room_is_the_limit_trains_are_added_and_no_dwell_changes():
    """Six trains of 250 places carry 1,800 at a matching degree of 1.2, and it takes eight to reach 0.9."""
    answer = urtplan.answer(steady(300, {"train_capacity": 250}))
    _, advised = timetables(answer)
    assert ("dwell" in answer.changes, answer.extra_trains) == (False, 2)
    assert np.count_nonzero(advised["departures_s"] // 3600 == 8) == 8


def test_a_dwell_that_costs_riders_on_board_more_than_it_saves_is_dropped():
    crowded_trains = {"train_capacity": 1e6, "load_on_arrival": 0.9}
    answer = urtplan.answer(steady(260, crowded_trains), extra_trains=0)
    assert "dwell" not in answer.changes
    assert answer.advice.dropped["dwell"] == Objection(Reason.MORE_WAITING)
    assert noted(answer, "dwell", wording.fault(answer.advice.dropped["dwell"]))


def test_trains_that_find_the_metro_closed_are_reported_and_not_planned_for():
    hub = make_hub([(3600 * hour + 900, 5000) for hour in (5, 10, 14)], STEADY, [{"platform_capacity": 300}])
    morning_and_noon_s = np.concatenate([np.arange(EIGHT, 9 * 3600, 600), np.arange(12 * 3600, 13 * 3600, 600)])
    answer = urtplan.answer(replace(hub, departures={"Line 1": morning_and_noon_s}))
    assert answer.changes == []
    assert figures(answer.notes[0])[:2] == ["15,000", "3"]
    assert pickle.loads(pickle.dumps(answer)).summary == answer.summary


def test_a_line_that_runs_all_night_is_never_closed():
    """The day's last train leaves at 02:50, and the next day's first at 03:10."""
    hub = make_hub([(3 * 3600 + 300, 40), (EIGHT, 100), (27 * 3600 - 300, 60)], CERTAIN)
    answer = urtplan.answer(replace(hub, departures={"Line 1": np.arange(3 * 3600 + 600, 27 * 3600, 1200)}))
    assert "closed" not in " ".join([answer.summary, *answer.notes])
    assert noted(answer, "all night", 100)
    assert gives(answer.summary, "Not counted", 100)


@pytest.fixture(scope="module")
def myhub(tmp_path_factory):
    return urtlib.load(tutorial(tmp_path_factory.mktemp("tutorial")))


@pytest.mark.slow
@pytest.mark.parametrize(("name", "most"), [("tutorial", 12), ("hongqiao-synthetic", 125)])
def test_trains_added_where_needed_are_at_most_half_of_those_added_evenly(myhub, name, most):
    hub = myhub if name == "tutorial" else urtlib.load(name)
    answer = urtplan.answer(hub)
    assert answer.extra_trains <= min(most, evenly_added(hub) / 2)
    assert answer.advice.still_short_s == []
    assert answer.risk_by_hour.chance_overflow.mean() < 0.2


@pytest.mark.slow
def test_a_limit_on_trains_is_kept_and_the_gates_do_the_rest(myhub):
    limited, free = urtplan.answer(myhub, extra_trains=3), urtplan.answer(myhub)
    assert limited.extra_trains == 3
    assert limited.risk_by_trains.equals(free.risk_by_trains.head(4))
    assert limited.advice.still_short_s == [EIGHT]
    assert gives(limited.notes[0], "08:00", "09:00", "--extra-trains")
    assert limited.risk_by_hour.query("held_outside > 0").start_s.min() == EIGHT
    assert (
        urtplan.answer(myhub, risk=0.6).extra_trains < free.extra_trains < urtplan.answer(myhub, risk=0.05).extra_trains
    )


def test_counts_by_period_get_the_lean_plan_in_each_short_period_and_no_other_change():
    answer = urtplan.answer()
    today, advised = timetables(answer)
    short = urtlib.optimise().periods
    for choice in short:
        (lean,) = choice.lean.services
        inside = (advised["departures_s"] >= choice.start_s) & (advised["departures_s"] < choice.end_s)
        assert np.diff(advised["departures_s"][inside]).max() <= lean.headway_s + 1  # today's need not be whole
        assert set(advised["dwells_s"][inside]) == {lean.dwell_s}
    before_s = short[0].start_s
    assert [s for s in advised["departures_s"] if s < before_s] == [s for s in today["departures_s"] if s < before_s]
    assert (len(answer.table), answer.table.stranded.str.endswith("→ 0").all()) == (len(short), True)
    assert urtplan.answer(extra_trains=2).extra_trains == 2


def test_those_who_come_before_the_first_train_of_a_period_are_reported():
    hub = make_hub([(EIGHT, EIGHT + 3600, 6000)], CERTAIN)
    answer = urtplan.answer(replace(hub, departures={"Line 1": EIGHT + np.arange(2400, 7201, 600)}))
    assert noted(answer, "4,000", 1)


def test_todays_trains_stay_nearest_to_their_times():
    hub = make_hub([(EIGHT + 600 * n, 900) for n in range(1, 11)], STEADY, [{"platform_capacity": 500}])
    answer = urtplan.answer(replace(hub, departures={"Line 1": EIGHT + np.arange(0, 7201, 1800)}))
    assert answer.extra_trains > 8
    assert answer.shifts.query("not is_added").shift_s.abs().max() < 450


@pytest.mark.slow
def test_the_released_studies_are_computed_only_on_demand(myhub, tmp_path):
    answer = urtplan.answer(myhub, seed=1, output=tmp_path)
    copy = dataclasses.replace(answer, notes=())
    assert not {"stress", "optimisation", "retiming"} & {*vars(answer), *vars(copy)}
    assert answer.stress.summary == urtplan.stress(myhub, trains="enough", seed=1).summary
    assert answer.retiming.summary == urtplan.retime(myhub, seed=1).summary
    assert (answer.obstacle, answer.matching.summary) == ("", urtlib.match(myhub).summary)
    assert dataclasses.replace(dataclasses.replace(answer, stress=None), notes=()).stress is None
    by_position = type(answer)(answer.hub, answer.matching, answer.optimisation, None, "No room.", seed=1)
    assert (by_position.matching, by_position.stress, by_position.obstacle) == (answer.matching, None, "No room.")
    assert by_position.trains.equals(answer.trains)


def test_the_files_hold_the_advised_timetable(tmp_path):
    (tmp_path / "metro.csv").write_text("train,time\n" + "\n".join(f"=m{n},8:{n}0" for n in range(6)))
    scenario = write_hub(tmp_path, "time,pax\n8:25,3000", STEADY, [{"headway_s": None, "departures": "metro.csv"}])
    answer = urtplan.answer(scenario, output=tmp_path / "out")
    _, advised = timetables(answer)
    timetable, shifts = (pd.read_csv(tmp_path / f"out/{name}.csv") for name in ("timetable", "shifts"))
    assert timetable.departure_s.tolist() == advised["departures_s"].tolist()
    assert shifts.new_departure_s.tolist() == advised["departures_s"].tolist()
    assert shifts.is_added.sum() == answer.extra_trains > 0
    assert shifts.trip_id[~shifts.is_added].tolist() == [f"'=m{n}" for n in range(6)]


def random_hub(seed):
    rng = np.random.default_rng(seed)
    services = [
        {
            "share": 0.5,
            "train_capacity": int(rng.choice([300, 1000])),
            "load_on_arrival": rng.choice([0, 0.3]).item(),
            "platform_capacity": int(rng.choice([300, 600, 2000])),
            "line_riders_per_hour": int(rng.choice([0, 2000, 20_000])),
            "other_passengers_per_s": rng.uniform(0, 0.2),
            "headway_s": int(rng.choice([150, 300, 600])),
            "headway_range_s": [int(rng.choice([90, 180])), 900],
            "cycle_s": 2400,
            "periods": [{"from": "09:00", "to": "10:00", "dwell_s": 70, "doors": 6}],
        }
        for _ in range(rng.integers(1, 3))
    ]
    rows = random_trains(seed, 14, EIGHT, EIGHT + 9000, int(rng.choice([300, 1500])))
    hub = make_hub(rows, {"walk_spread_s": 240, "mean_delay_s": 90}, services)
    if seed % 2:
        return replace(hub, departures={"Line 1": EIGHT + np.cumsum(rng.integers(100, 700, 25))})
    return hub


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(20))
def test_on_random_hubs_no_train_is_dropped_and_nothing_is_clearly_worse(seed):
    hub = random_hub(seed)
    answer = urtplan.answer(hub, seed=seed)
    assert answer.balance.net_h.high >= 0
    for number, service in enumerate(hub.services):
        today, advised = timetables(answer, number)
        today_s, new_s = today["departures_s"], advised["departures_s"]
        assert (len(new_s) >= len(today_s), new_s[0], new_s[-1]) == (True, today_s[0], today_s[-1])
        assert not len(thinned_hours_s(today_s, new_s))
        assert np.diff(new_s).min() >= min(service.headway_range_s[0], np.diff(today_s).min())
        kept = answer.shifts.query("service == @service.name and not is_added")
        assert (kept.dwell_s.to_numpy() >= today["dwells_s"]).all()
        if not {"dwell", "trains"} & set(answer.changes):
            assert advised["vehicles"] <= today["vehicles"]
        assert advised["worst_hour_overflow"] <= today["worst_hour_overflow"] + 0.05

        # The scheduled day is not among those that chose or judged the changes.
        def replayed(timetable, name=service.name):
            return urtplan.replay(
                hub, departures=timetable["departures_s"], dwell_s=timetable["dwells_s"], service=name
            )

        if today["worst_hour_overflow"] > 0.5 and answer.extra_trains:
            assert replayed(advised).peak_platform <= replayed(today).peak_platform
