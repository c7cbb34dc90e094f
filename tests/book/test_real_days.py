"""The page on real days says what its benchmark computes, and our promises hold there."""

import numpy as np
import pytest

import urtlib
from benchmarks import calibration, real_days
from tests.hubs import make_hub
from urtlib.inputs.scenario_file import ROOT
from urtlib.planning.simulation.sampled_days import MEMORY_S, SHARED, SKEW, TAIL, WIDTH

PAGE = (ROOT / "book" / "real-days.md").read_text("utf-8")


@pytest.fixture(scope="module")
def birmingham(samples, tmp_path_factory):
    return urtlib.load(
        real_days.birmingham(samples / "birmingham/intercity.csv", tmp_path_factory.mktemp("birmingham"))
    )


@pytest.fixture(scope="module")
def beijing(samples, tmp_path_factory):
    return urtlib.load(real_days.beijing(samples / "beijing_south", tmp_path_factory.mktemp("beijing")))


def test_birminghams_figures(birmingham):
    assert real_days.waits_table(birmingham) in PAGE
    assert real_days.delays_table(birmingham) in PAGE
    phrases = [*real_days.gain_and_losers(birmingham), *real_days.retimed(birmingham)]
    assert [words for words in phrases if words not in " ".join(PAGE.split())] == []


def test_sampled_days_foretell_the_real_ones_and_a_history_does_better(birmingham):
    waits = real_days.waits(birmingham)
    assert (waits["On sampled days"] / waits["On the real days"] - 1).abs().max() < 0.03
    assert waits["On the real days"].idxmin() == "Robust, learned from the earlier days"


def test_the_delays_form_is_the_one_fitted_to_the_earlier_days(birmingham):
    ours = [SKEW, TAIL, WIDTH, SHARED, SHARED * np.exp(-3600 / MEMORY_S)]
    assert list(real_days.delay_form(birmingham).values()) == pytest.approx(ours, abs=0.015)


def test_beijings_figures(beijing):
    assert [table for table in real_days.gate_tables(beijing) if table not in PAGE] == []


def test_beijings_gates_do_not_follow_another_stations_trains(samples, beijing):
    hongqiao = urtlib.inspect(samples / "tables/hongqiao_arrivals_2016-03-10.csv", passengers_per_train=500).arrivals
    result = urtlib.calibrate(beijing.with_arrivals(hongqiao))
    assert (result.follows_timetable, result.walk_s) == (False, None)


def test_a_second_stations_faint_trains_are_found_and_the_firsts_are_refused(samples):
    trains = calibration.real_trains()
    entries = np.loadtxt(samples / "sources/in_10min.csv", delimiter=",")[calibration.WEST]
    gates = make_hub([(0, 0)]).with_gate_counts(calibration.real_counts(entries))
    own, other = (urtlib.calibrate(gates.with_arrivals(trains[station])) for station in ("北京西", "北京南"))
    assert (own.follows_timetable, other.follows_timetable) == (True, False)
    fitted = f"13.6%, with {own.entries_per_train.mean:.0f} entries a train over {own.walk_spread_s.mean:.0f} s"
    assert "explains 13.6%" in " ".join(own.notes)
    assert fitted in (ROOT / "book/benchmarks.md").read_text("utf-8")
