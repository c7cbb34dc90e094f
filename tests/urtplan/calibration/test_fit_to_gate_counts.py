"""Known values come back from generated counts, and counts that cannot show them get no values."""

import json

import numpy as np
import pandas as pd
import pytest
from typer.testing import CliRunner

import urtlib
import urtplan
from tests import feeds
from tests.counts import TRUTH, faint, gates, learned_days, timetable, write_gates
from tests.facts import figures, noted, warned
from tests.hubs import make_hub, write_hub
from urthub.model import clock
from urtlib import cli
from urtplan.calibration.follows_timetable import LEVEL, evidence_for


def hub_with(times_s, counts):
    return make_hub([(time_s, 300) for time_s in times_s]).with_gate_counts(counts)


def holds(estimate, value):
    return estimate.low <= value <= estimate.high


@pytest.mark.slow
def test_known_values_come_back_inside_their_intervals():
    inside, widths = [], []
    for seed in range(20):
        habits = np.random.default_rng(seed).gamma(16, 150 / 16, 90) if seed % 2 else 150  # some trains always fuller
        result = urtplan.calibrate(hub_with(timetable(seed), gates(timetable(seed), seed, loads=habits)))
        inside.append([holds(getattr(result, key), value) for key, value in TRUTH.items()])
        widths.append([np.ptp(getattr(result, key)) / value for key, value in TRUTH.items()])
        assert result.transfer_share.mean == pytest.approx(result.entries_per_train.mean / 300)
    assert np.mean(inside, axis=0).min() >= 0.9
    assert np.mean(widths, axis=0).max() < 0.25


def test_a_clock_face_timetable_is_not_mistaken_for_a_moved_one():
    times_s = np.sort(np.add.outer(np.arange(12, 40) * 1800, [120, 300, 1020]).ravel())
    result = urtplan.calibrate(hub_with(times_s, gates(times_s, period_s=120)))
    assert result.walk_s.mean == pytest.approx(TRUTH["walk_s"], abs=10)


@pytest.mark.parametrize("seed", range(12))
def test_another_stations_trains_get_no_values(seed):
    content = urtplan.calibrate(hub_with(timetable(seed + 100), gates(timetable(seed), seed))).to_dict()
    assert (content["follows_timetable"], content["walk_s"], content["entries_per_train_interval"]) == (
        False,
        None,
        None,
    )
    assert not content["too_coarse"]


@pytest.mark.parametrize("made", [{"period_s": 3600}, {"period_s": 1800}, {"period_s": 900, "spread_s": 20}])
def test_counts_that_are_too_coarse_get_no_values(made):
    result = urtplan.calibrate(hub_with(timetable(0), gates(timetable(0), **made)))
    assert (result.too_coarse, result.walk_spread_s) == (True, None)
    assert result.summary == result.obstacle != ""


def test_loads_by_train_and_weekday_are_learned_from_the_earlier_days_alone():
    rng = np.random.default_rng(0)
    loads = rng.gamma(6, 25, 90) * np.tile([1, 1, 1, 1, 1.4], 4)[:, None]
    counts = gates(timetable(0), days=20, period_s=120, loads=loads, load_cv=0.05)
    result = urtplan.calibrate(hub_with(timetable(0), counts))
    fitted = result.loads.pivot_table("entries", "weekday", "time_s")
    assert np.corrcoef(fitted.to_numpy().ravel(), loads[:5].ravel())[0, 1] > 0.95
    rms = result.held_out_rms
    assert rms["model"] < 0.8 * min(rms["one_load"], rms["past_days"]) < rms["smooth"]

    by_period = counts.pivot_table("entries", "date", "start_s")
    assert rms["past_days"] == pytest.approx(np.sqrt(((by_period[10:] - by_period[:10].mean()) ** 2).mean(axis=None)))
    doubled = counts.assign(entries=counts.entries.mask(result.periods.is_judged, 2 * counts.entries))
    again = urtplan.calibrate(hub_with(timetable(0), doubled))
    assert (again.walk_s, again.periods.model.tolist()) == (result.walk_s, result.periods.model.tolist())


def test_one_date_is_fitted_and_nothing_is_held_out():
    result = urtplan.calibrate(hub_with(timetable(0), gates(timetable(0), days=1)))
    assert holds(result.walk_s, TRUTH["walk_s"])
    assert result.held_out_rms is None
    assert result.to_dict()["days"] == {"learned": 1, "judged": 0}


def test_a_history_takes_the_delays_out_of_the_walk():
    times_s, delays_s = timetable(0), np.random.default_rng(0).exponential(200, (10, 90))
    counts = gates(times_s, delays_s=delays_s)
    log = {"date": np.repeat(counts.date.unique(), 90), "time_s": np.tile(times_s, 10), "delay_s": delays_s.ravel()}
    assert urtplan.calibrate(hub_with(times_s, counts)).walk_s.low > TRUTH["walk_s"] + 100
    assert holds(urtplan.calibrate(hub_with(times_s, counts).with_history(pd.DataFrame(log))).walk_s, TRUTH["walk_s"])


def run(*words):
    return CliRunner().invoke(cli.app, list(map(str, words)), catch_exceptions=False).output


@pytest.mark.slow
@pytest.mark.parametrize("source", ["counted", "uncounted", "history", "feed"])
def test_the_fitted_scenario_runs_and_the_users_own_stays(tmp_path, source):
    times_s = timetable(0)
    counts = gates(times_s)
    write_gates(tmp_path, counts)
    arrivals = {"gate_counts": "gates.csv", "transfer_share": 0.25, "passengers_per_train": 10}
    table = "station,time,pax\n" + "".join(f"Hub,{clock(time_s)},300\n" for time_s in times_s)
    if source == "uncounted":
        table, arrivals["where"] = table.replace(",300", ","), {"station": "Hub"}
    if source == "history":
        rows = [f"{date},{clock(time_s)},{clock(time_s)}" for date in counts.date.unique() for time_s in times_s]
        table = "\n".join(["date,due,actual", *rows])
        arrivals |= {"file": None, "history": "arrivals.csv", "columns": {"time": "due"}}
    if source == "feed":
        feeds.write(tmp_path / "feed", [feeds.trip(f"t{s}", f"town 5:00, hub {clock(s)}") for s in times_s])
        arrivals |= {"file": None, "gtfs": "feed", "stops": ["hub"], "date": feeds.DATE}
    scenario = write_hub(tmp_path, table, arrivals)
    before = scenario.read_text()

    content = json.loads(run("calibrate", scenario, "-o", tmp_path / "fit", "--to-platform", 60, "--json"))
    assert (content["transfer_share"] is None) == (source != "counted")
    assert scenario.read_text() == before
    fitted = urtlib.load(tmp_path / "fit")
    options = fitted.scenario.arrivals
    assert options.walk_s == round(content["walk_s"] + 60)
    assert fitted.arrivals.time_s.tolist() == times_s.tolist()
    assert fitted.arrivals.passengers.mean() * options.transfer_share == pytest.approx(150, rel=0.05)
    assert noted(fitted, f"walk_s = {options.walk_s:.0f}")
    assert fitted.has_counts == (source == "counted")
    assert urtplan.stress(fitted, start="08:00", end="09:00", days=5).days == 5


@pytest.mark.slow
@pytest.mark.parametrize("at_the_end", ["", "[[arrivals.loads]]\npassengers_per_train = 3\n", "[arrivals.columns]\n"])
def test_comments_stay_and_assumed_becomes_fitted(tmp_path, at_the_end):
    write_gates(tmp_path, gates(timetable(0)))
    (tmp_path / "trains.csv").write_text("time\n" + "\n".join(map(clock, timetable(0))))
    scenario = urtplan.init(tmp_path, arrivals=tmp_path / "trains.csv")
    scenario.write_text(
        scenario.read_text().replace("[arrivals]\n", '[arrivals]\ngate_counts = "gates.csv"\n') + at_the_end
    )
    urtplan.calibrate(scenario, output=tmp_path / "fit")
    assumed = [{each.key for each in urtlib.load(folder).assumed} for folder in (tmp_path, tmp_path / "fit")]
    assert assumed[0] - assumed[1] == {"walk_s", "walk_spread_s", "passengers_per_train"}
    with pytest.raises(urtlib.InputError, match="holds the scenario that is being fitted"):
        urtplan.calibrate(scenario, output=tmp_path)

    write_gates(tmp_path, gates(timetable(1)))
    assert noted(urtplan.calibrate(scenario, output=tmp_path / "none"), tmp_path / "none")
    assert not (tmp_path / "none").exists()


def test_what_calibration_needs(tmp_path):
    counts = gates(timetable(0), days=2)
    with pytest.raises(urtlib.InputError, match="has no gate counts"):
        urtplan.calibrate(make_hub([(30_000, 1)]))
    with pytest.raises(urtlib.InputError, match="can only be timed from trains"):
        urtplan.calibrate(make_hub([(30_000, 33_600, 1)]).with_gate_counts(counts))
    other_days = urtlib.load(write_hub(tmp_path, "date,time,pax\n2020-01-01,8:00,5\n2020-01-02,8:00,5\n"))
    with pytest.raises(urtlib.InputError, match="share no date with the arrivals"):
        urtplan.calibrate(other_days.with_gate_counts(counts))


def test_the_bundled_counts_give_back_their_scenarios_values():
    result, given = urtplan.calibrate(), urtlib.load("hongqiao-synthetic").scenario.arrivals
    assert all(
        holds(getattr(result, key), getattr(given, key)) for key in ("walk_s", "walk_spread_s", "transfer_share")
    )
    assert "synthetic" in result.notes[0]


def test_weekends_stay_out_of_a_working_days_loads(tmp_path):
    counts = gates(timetable(0), days=14, loads=np.tile([150] * 5 + [50] * 2, 2)[:, None])
    every_day = dict(zip(counts.date.unique(), pd.date_range("2025-03-03", periods=14).astype(str), strict=True))
    write_gates(tmp_path, counts.assign(date=counts.date.map(every_day)))
    keys = {"gate_counts": "gates.csv", "passengers_per_train": 1}
    urtplan.calibrate(
        write_hub(tmp_path, "time\n" + "\n".join(map(clock, timetable(0))), keys), output=tmp_path / "fit"
    )
    assert urtlib.load(tmp_path / "fit").arrivals.passengers.mean() == pytest.approx(150, rel=0.05)


@pytest.mark.parametrize("seed", range(8))
def test_regular_trains_under_regular_periods_give_no_confident_wrong_spread(seed):
    times_s = np.arange(6 * 3600, 20 * 3600, 900) + 65
    result = urtplan.calibrate(hub_with(times_s, gates(times_s, seed, spread_s=300)))
    assert result.too_coarse or holds(result.walk_spread_s, 300)


def test_a_walk_beyond_the_search_is_named():
    result = urtplan.calibrate(hub_with(timetable(0), gates(timetable(0), delays_s=1300)))
    assert (result.walk_s, figures(result.obstacle)) == (None, ["1,500", "1,800"])


@pytest.mark.parametrize("seed", range(3))
def test_counts_by_the_minute_show_a_short_spread(seed):
    result = urtplan.calibrate(hub_with(timetable(seed), gates(timetable(seed), seed, period_s=60, spread_s=120)))
    assert (result.walk_s.mean, result.walk_spread_s.mean) == pytest.approx((TRUTH["walk_s"], 120), abs=5)


def test_an_outage_of_the_gates_is_left_out():
    counts = gates(timetable(0))
    is_out = (counts.date == "2025-03-04") & counts.start_s.between(8 * 3600, 14 * 3600)
    result = urtplan.calibrate(hub_with(timetable(0), counts.assign(entries=counts.entries.mask(is_out, 0))))
    assert result.entries_per_train == urtplan.calibrate(hub_with(timetable(0), counts[~is_out])).entries_per_train
    assert warned(result, "2025-03-04", "08:00")


@pytest.mark.slow
def test_the_error_rates_of_the_test_for_a_timetable():
    """A seeded part of `benchmarks.calibration`: faint trains with a wide spread, among bumps that recur daily."""
    true, wrong = [], []
    for seed in range(20):
        times_s, counts = faint(seed, recurring=30, passing=4.5)
        true.append(evidence_for(learned_days(times_s, counts)))
        wrong += [evidence_for(learned_days(timetable(seed + 1000 * n), counts)) for n in range(1, 6)]
    assert 0.12 < np.median([each.explains for each in true]) < 0.16
    assert sum(each.chance <= LEVEL for each in true) >= 18
    assert sum(each.chance <= LEVEL for each in wrong) <= 1
