"""What `retime` plans for, what it judges on, and what it reports, writes and refuses."""

import json

import numpy as np
import pandas as pd
import pytest
from typer.testing import CliRunner

import urtlib
import urtplan
from tests.facts import noted
from tests.feeds import notes
from tests.hubs import CERTAIN, make_hub, random_trains, write_hub
from urthub.model import clock
from urtlib import cli
from urtplan.simulation import wording
from urtplan.simulation.judge_a_change import Objection, Reason

WINDOW = {"start": "08:00", "end": "08:30"}
ROOMY = {"headway_range_s": [120, 900], "doors": 100}  # a train every ten minutes
DATES = pd.bdate_range("2025-03-03", periods=12).strftime("%Y-%m-%d")


def one_crowd(arrivals=CERTAIN, **service):
    """600 people come at 08:11, a minute after a train."""
    return make_hub([(29_460, 600)], arrivals, [ROOMY | service])


def test_the_balance_and_its_break_even_by_hand():
    """The crowd saves nine minutes. Gaps of 11, 9.5 and 9.5 minutes have squares that exceed today's by 1.5."""
    result = urtplan.retime(one_crowd(line_riders_per_hour=1200), **WINDOW)
    assert result.shifts.shift_s.tolist() == [0, 60, 30, 0]
    lost_h = 1200 * 1.5 / 60**2 / 2
    balance = result.balance
    assert (balance.hub_h.mean, balance.line_h, balance.net_h.mean) == pytest.approx((90, -lost_h, 90 - lost_h))
    assert balance.break_even == pytest.approx(1200 * 90 / lost_h)
    assert result.advised == "retimed"
    assert result.judged_on == "the scheduled day alone"


def test_with_enough_riders_elsewhere_nothing_moves():
    result = urtplan.retime(one_crowd(line_riders_per_hour=500_000), **WINDOW)
    assert (result.shifts.shift_s.any(), result.advised) == (False, "current")
    assert result.objection == Objection(Reason.NO_CLEAR_GAIN)


def observed(earlier_s, later_s):
    delays_s = np.repeat([earlier_s, later_s], 6)
    history = pd.DataFrame({"date": DATES, "time_s": 29_460, "delay_s": delays_s})
    return urtplan.retime(one_crowd({"load_cv": 0, "transfer_share_cv": 0}).with_history(history), **WINDOW)


def test_it_learns_from_the_earlier_days_and_is_judged_on_the_later():
    same, changed = observed(40, 40), observed(40, -70)
    assert same.shifts.shift_s[1] == changed.shifts.shift_s[1] == 100
    assert (same.judged_on, same.advised) == ("6 observed days", "retimed")
    assert same.balance.hub_h.mean == pytest.approx(600 * 500 / 3600)
    assert changed.balance.hub_h.mean == pytest.approx(-600 * 100 / 3600)
    assert (changed.advised, changed.objection) == ("current", Objection(Reason.MORE_WAITING))
    assert wording.fault(changed.objection) in changed.summary


def test_on_sampled_days_it_allows_for_delays_and_gains_less():
    certain, late = (urtplan.retime(one_crowd(CERTAIN | {"mean_delay_s": s}), **WINDOW) for s in (0, 30))
    assert late.judged_on == "250 sampled days"
    assert late.shifts.shift_s[1] > certain.shifts.shift_s[1]
    assert 0 < late.balance.hub_h.low < late.balance.hub_h.high < certain.balance.hub_h.mean


def test_trips_outside_the_window_stay_and_a_table_keeps_its_names(tmp_path):
    (tmp_path / "metro.csv").write_text("train,time\n" + "".join(f"={n},8:{n}0\n" for n in range(6)))
    service = ROOMY | {"headway_s": None, "departures": "metro.csv"}
    scenario = write_hub(tmp_path, "time,pax\n8:11,500\n8:21,500\n8:41,500\n", CERTAIN, [service])
    result = urtplan.retime(scenario, start="08:05", end="08:45", output=tmp_path / "out")
    assert list(map(clock, result.services[0].retimed.departures_s)) == ["08:10", "08:21", "08:30", "08:40"]
    assert result.services[0].retimed.vehicles is None
    assert noted(result, "Line 1", "cycle_s")
    written = pd.read_csv(tmp_path / "out/shifts.csv")
    assert (written.trip_id.tolist(), written.shift_s.tolist()) == (["'=1", "'=2", "'=3", "'=4"], [0, 60, 0, 0])
    files = {path.name for path in (tmp_path / "out").glob("[!.]*")}
    assert files == {"shifts.csv", "gains.csv", "timetable.csv", "today.csv", "indicators.csv", "timetable.xlsx"}


def test_a_round_trip_with_no_slack_lets_no_train_fall_behind():
    """With two vehicles, the train of 08:10 must be back for that of 08:30, which stays."""
    shifts_s = [urtplan.retime(one_crowd(cycle_s=cycle_s), **WINDOW).shifts.shift_s[1] for cycle_s in (1140, 1200)]
    assert shifts_s == [60, 0]


def test_the_json(tmp_path):
    scenario = write_hub(tmp_path, "time,pax\n8:11,600\n", CERTAIN, [ROOMY | {"cycle_s": 1500}])
    words = ["retime", str(scenario), "--from", "08:00", "--to", "08:30", "--max-shift", "90", "--step", "45"]
    content = json.loads(CliRunner().invoke(cli.app, [*words, "--json"]).stdout)
    (service,) = content["services"]
    assert content["shifts"][1] == {"service": "Line 1", "trip_id": "2", "departure_s": 29_400, "shift_s": 90}
    assert (content["gap"], service["name"]) == (0, "Line 1")
    assert service["retimed"] == {
        "departures_s": [28_800, 29_490, 30_000, 30_600],
        "mean_wait_s": pytest.approx(30),
        "hub_wait_h": pytest.approx(5),
        "line_wait_h": 0,
        "left_behind": 0,
        "peak_platform": pytest.approx(600),
        "vehicles": 3,
    }
    assert service["current"]["mean_wait_s"] == pytest.approx(540)
    assert "3 vehicles (today 3)" in " ".join(CliRunner().invoke(cli.app, words).stdout.split())


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"max_shift": 600, "step": 1}, r"over the limit of 8,000,000\. Keep --max-shift within \d+ times --step"),
        ({"max_shift": 10**12, "step": 10**4}, "over the limit of 3,600 s"),
        ({"max_shift": -1}, "--max-shift"),
        ({"step": 0}, "--step"),
        ({"start": "08:00", "end": "08:00"}, "--from"),
    ],
)
def test_a_request_that_cannot_be_met_is_refused(options, message):
    with pytest.raises(urtlib.InputError, match=message):
        urtplan.retime(make_hub(random_trains(0, 50, 21_600, 80_000)), **options)


def test_it_says_why_no_train_can_move():
    assert "no gap may grow" in notes(urtplan.retime(one_crowd(headway_range_s=[120, 600]), **WINDOW))


@pytest.mark.parametrize(("capacity", "more_held", "advised"), [(500, 200, "current"), (700, 0, "retimed")])
def test_shifts_that_overfill_the_platform_are_not_advised(capacity, more_held, advised):
    """Waiting for the second crowd puts it on the platform with the first."""
    hub = make_hub([(29_380, 300), (29_460, 400)], CERTAIN, [ROOMY | {"platform_capacity": capacity}])
    result = urtplan.retime(hub, **WINDOW)
    (service,) = result.services
    assert (service.current.peak_platform, service.retimed.peak_platform) == pytest.approx((400, 700))
    assert (service.more_held.mean, result.advised) == (more_held, advised)
    assert result.objection == (Objection(Reason.MORE_OVERFLOW) if more_held else None)
    assert noted(result, "headway_s", "08:00")


def test_a_gain_within_the_luck_of_the_days_is_not_advised():
    history = pd.DataFrame({"date": DATES, "time_s": 29_460, "delay_s": [40] * 7 + [-70] * 4 + [40]})
    result = urtplan.retime(one_crowd({"load_cv": 0, "transfer_share_cv": 0}).with_history(history), **WINDOW)
    assert result.balance.net_h.low < 0 < result.balance.net_h.mean
    assert (result.advised, result.objection) == ("current", Objection(Reason.NO_CLEAR_GAIN))
