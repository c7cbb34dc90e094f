"""What the answer's conclusion says of its guesses, its failures and the people whom it leaves out."""

import pickle
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import urtlib
import urtplan
from benchmarks.cases import tutorial
from tests.facts import figures, gives
from tests.hubs import CERTAIN, make_hub
from urtplan.simulation import wording
from urtplan.simulation.compare_timetables import Balance
from urtplan.simulation.judge_a_change import Verdict

EIGHT = 8 * 3600


@pytest.fixture(scope="module")
def myhub(tmp_path_factory):
    return urtlib.load(tutorial(tmp_path_factory.mktemp("tutorial")))


@pytest.mark.parametrize(
    ("value", "words"), [(634.6, "630"), (48_981.4, "49,000"), (18.49, "18"), (2.34, "2.3"), (0.26, "0.3"), (0, "0.0")]
)
def test_a_number_in_a_sentence_has_two_digits(value, words):
    assert wording.roughly(value) == words


@pytest.mark.parametrize(
    ("elsewhere_h", "told"),
    [(86, ["54", "95%", "41", "67", "86"]), (0, ["54", "95%", "41", "67"]), (-20, ["34", "95%", "21", "47"])],
)
def test_a_gain_elsewhere_is_counted_apart_and_a_loss_is_taken_off(elsewhere_h, told):
    """Two days save 53 and 55 hours, so Student's interval is 54 ± 12.7, which is rounded outwards."""
    balance = Balance(3600 * np.array([53.0, 55.0]), 1000, -3600 * elsewhere_h, 0)
    assert figures(wording.gain(Verdict(balance, None, False, False), "two days")) == told


@pytest.mark.slow
def test_the_table_of_transfers_is_the_answer_with_another_transfer_share(myhub, tmp_path):
    answer = urtplan.answer(myhub, risk=0.3, seed=2, output=tmp_path)
    for row, share in zip(answer.by_transfers.itertuples(), (0.4, 0.5, 0.6), strict=True):
        other = urtplan.answer(urtlib.load(myhub, changes={"transfer_share": share}), risk=0.3, seed=2)
        assert (row.extra_trains, row.changes) == (other.extra_trains, ", ".join(other.changes))
        assert row.net_gain_h == pytest.approx(other.balance.net_h.mean)
    assert pd.read_csv(tmp_path / "by-transfers.csv").extra_trains.equals(answer.by_transfers.extra_trains)
    assert pickle.loads(pickle.dumps(answer)).to_dict() == answer.to_dict()


@pytest.mark.slow
def test_the_table_is_the_same_from_other_processes(myhub, monkeypatch):
    in_turn = urtplan.answer(myhub).by_transfers
    monkeypatch.setattr("urtplan.advice.other_transfers._SLOW_TO_ADD", 0)
    assert urtplan.answer(myhub).by_transfers.equals(in_turn)


def test_the_counts_of_a_history_grow_too():
    hub = make_hub([(EIGHT, 1000)], CERTAIN, [{"platform_capacity": 500}])
    days = pd.DataFrame({"date": pd.bdate_range("2025-01-01", periods=10), "time_s": EIGHT, "delay_s": 0})
    answer = urtplan.answer(hub.with_history(days.assign(passengers=1000)))
    assert answer.by_transfers.held_outside.tolist() == [300, 500, 700]


def test_assumed_values_are_named_only_while_some_are_left(myhub):
    assert "assumed values" in urtplan.answer(myhub).summary
    assert "ssumed" not in urtplan.answer(replace(myhub, assumed=())).summary


def test_one_number_is_held_at_the_gates(myhub):
    answer = urtplan.answer(myhub)
    held = answer.to_dict()["services"][0]["advised"]["held_outside"]
    assert held == answer.risk_by_hour.held_outside.max() == answer.by_transfers.held_outside[1] > 0
    assert gives(answer.summary, f"{held:.0f}")
    assert answer.table["held outside"][0].endswith(f"→ {held:.0f}")


def test_a_timetable_that_overflows_on_most_days_is_not_one_to_run(myhub):
    failing, coping = urtplan.answer(), urtplan.answer(myhub)
    first, second, *_ = failing.summary.split(". ")
    assert ("overflows" in first, "gates" in second, "What to run" in failing._repr_html_()) == (True, True, False)
    assert (coping.summary.startswith("Lengthen"), "What to run" in coping._repr_html_()) == (True, True)


def test_closed_hours_and_a_log_of_late_trains_are_in_the_conclusion():
    hub = make_hub([(EIGHT + 600 * n, 100) for n in range(1, 5)] + [(12 * 3600, 77)], CERTAIN)
    hub = replace(hub, departures={"Line 1": EIGHT + 600 * np.arange(7)})
    late = pd.DataFrame({"date": pd.bdate_range("2025-01-01", periods=10), "time_s": EIGHT + 600, "delay_s": 300})
    assert gives(urtplan.answer(hub).summary, "closed", 77)
    assert "log" not in urtplan.answer(hub).summary
    assert "log" in urtplan.answer(hub.with_history(late)).summary


def test_progress_counts_the_gaps_until_all_are_tried(myhub):
    calls = []
    answer = urtplan.answer(myhub, progress=lambda done, total: calls.append((done, total)))
    assert [done for done, _ in calls] == list(range(len(calls)))
    assert calls[-1][0] == calls[-1][1] >= answer.extra_trains
