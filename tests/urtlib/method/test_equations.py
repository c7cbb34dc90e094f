"""`urtlib.method` against sums done by hand, a plain loop over trains, and the paper's tables."""

import subprocess
import sys

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from urthub.scenario_file import ROOT
from urtlib import method
from urtlib.paper import published


def test_grades_agree_with_table_5_and_leave_no_gap():
    for band in published.table(5).itertuples():
        assert list(method.grade([band.low + 0.001, band.high])) == [band.grade] * 2
    assert list(method.grade([0.855, 0.905, 0.375])) == ["very good", "good", "poor"]


def test_the_method_is_small_and_loads_numpy_alone():
    code = "import sys; old = set(sys.modules); import urtlib.method; print(*set(sys.modules) - old)"
    loaded = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True).stdout.split()
    packages = {name.partition(".")[0] for name in loaded if not name.startswith(("_", "cython"))}
    assert packages - sys.stdlib_module_names == {"numpy", "urtlib"}
    ours = {name for name in loaded if name.startswith("urtlib.") and not name.startswith("urtlib.method")}
    assert ours == {"urtlib.released"}
    assert sum(len(path.read_text("utf-8").splitlines()) for path in (ROOT / "urtlib/method").glob("*.py")) <= 450


def test_a_train_by_hand():
    room = method.room(train_capacity=1000, max_load_factor=1.2, load_on_arrival=0.5, alighting_per_train=100)
    through_doors = method.through_doors(method.door_flow(20, 1.5), dwell_s=np.array([3, 25, 45]), door_time_s=5)
    places = method.places(room, through_doors, flow_control=0.25)
    assert places == pytest.approx([0, 450, 600])
    assert method.capacity(places, headway_s=300, period_s=3600) == pytest.approx([0, 5400, 7200])


def test_the_matching_degree_without_transfers_or_without_capacity():
    assert method.matching_degree(np.array([0, 0, 5, 5]), np.array([0, 10, 0, 10])).tolist() == [0, 0, np.inf, 0.5]


def test_the_fitness_by_hand_and_as_the_sum_of_the_services_parts():
    weights = method.Weights(target=0.9, matching_weight=0.5, waiting_weight=0.002, stranding_weight=0.001)
    assert method.fitness(0.7, 200, 30, weights) == pytest.approx(0.1 + 0.4 + 0.03)
    parts = method.queue_terms(100, 60, weights, 0.75, 2) + method.queue_terms(500, 0, weights, 0.25, 2)
    assert parts == pytest.approx(0.4 + 0.03)
    assert method.fitness(np.inf, 200, 30, weights._replace(matching_weight=0)) == pytest.approx(0.43)


@given(st.floats(0.01, 5), st.integers(60, 4000), st.floats(0, 2000), st.sampled_from([0, 30, 5000]))
def test_the_queue_against_a_loop_over_trains(rate, headway_s, places, initial_queue):
    trains, waiting, left = max(3600 // headway_s, 1), [], [initial_queue]
    for _ in range(trains):
        waiting.append(left[-1] + rate * headway_s)
        left.append(max(waiting[-1] - places, 0))
    waited_s = sum(rate * headway_s**2 / 2 + people * headway_s for people in left[1:])
    expected = waited_s / (rate * headway_s * trains), np.mean(left[1:]), left[-1], max(waiting)

    assert method.trains(3600, headway_s) == trains
    assert method.queue_outcome(rate, headway_s, places, trains, initial_queue) == pytest.approx(expected, abs=1e-6)
    by_train = method.queue_by_train(rate, headway_s, places, trains, initial_queue)
    assert np.allclose(by_train, [waiting, left[1:]])


def test_the_chromosomes_of_table_10():
    for row in published.table(10).itertuples():
        assert method.chromosome([row.headway_s, row.dwell_s], method.gene_bits([420, 60])) == row.chromosome


def test_the_genetic_algorithm_keeps_a_limit_before_it_lowers_the_fitness():
    def score(plans_s):
        headway_s, dwell_s = plans_s[..., 0], plans_s[..., 1]
        return abs(headway_s - 300) + abs(dwell_s - 41), np.maximum(headway_s - 250, 0)

    runs = method.evolve(score, [120, 20], [420, 60], [440, 30], method.Settings(50, 1, 0.8, 0.1, 200), runs=5)
    assert runs.answers[runs.winner].tolist() == [250, 41]
    assert (runs.answers[:, 0] <= 250).all()
