from itertools import product

import pytest

import urtlib
from tests.book.reader import run_cell
from tests.book.test_lessons import code_cells
from urthub.scenario_file import ROOT
from urtlib.paper import published
from urtlib.paper.readings import DEVIATIONS

PLANS = [(plan.headway_s, plan.dwell_s) for plan in published.table(10).itertuples()]


@pytest.mark.parametrize(("reading", "example"), [("calibrated", "hongqiao"), ("printed", "hongqiao-printed")])
def test_two_readings_are_the_librarys_model(reading, example):
    for headway_s, dwell_s in PLANS:
        plan = urtlib.evaluate(example, period="18:00", headway_s=headway_s, dwell_s=dwell_s)
        expected = plan.fitness, plan.matching_degree, plan.mean_wait_s, plan.stranded, plan.services[0].peak_platform
        assert urtlib.paper_score(headway_s, dwell_s, reading).tolist() == pytest.approx(expected, rel=1e-5)


def test_the_other_calibration_fits_as_well_and_has_no_overflow():
    for plan in (440, 30), (355, 40):
        ours, other = urtlib.paper_score(*plan), urtlib.paper_score(*plan, "printed", flow_control="recalibrated")
        assert other.matching_degree == pytest.approx(ours.matching_degree)
    assert other.fitness == pytest.approx(ours.fitness)
    assert other.peak_platform < published.inputs().platform_capacity < ours.peak_platform


@pytest.mark.slow
def test_the_books_loop_over_trains_agrees_whichever_lines_a_reader_changes():
    sources = [cell.source for cell in code_cells(ROOT / "notebooks" / "paper-readings.py")]
    last = next(n for n, source in enumerate(sources) if "assert np.allclose(by_hand" in source)
    names = {}
    run_cell(sources[1], names)  # the imports
    for inputs, *answers in product(("calibrated", "printed"), *(both[:2] for both in DEVIATIONS.values())):
        reading = dict(zip(DEVIATIONS, answers, strict=True))
        names.update(headway_s=398, dwell_s=21, inputs=inputs, reading=reading)
        for source in sources[3 : last + 1]:
            run_cell(source, names)
    assert names["scores"].equals(urtlib.paper_score(398, 21, "literal"))


@pytest.mark.parametrize("example", ["hongqiao", "hongqiao-printed"])
def test_what_the_table_of_deviations_says_in_words(example):
    initial = urtlib.evaluate(example, period="18:00").services[0]
    left_twice = initial.table.left_behind.shift() > initial.places
    assert left_twice.tolist() == [False, False, *[True] * 6]  # from the third train on

    plans = urtlib.every_plan(example, period="18:00")
    best = plans.loc[plans.fitness.idxmin()]
    assert best.feasible  # so the platform's limit does not move the optimum
    for headway_s, dwell_s in [*PLANS, (best.headway_s, best.dwell_s)]:
        assert 3600 % headway_s + dwell_s <= headway_s  # Eq. 22 holds for the last train that we count


@pytest.mark.slow
def test_the_ledgers_reasons_about_readings_are_true():
    sweep, initial = urtlib.paper_readings(), published.table(11).iloc[0]
    assert max(urtlib.paper_score(*plan, "literal").stranded for plan in PLANS) == 0
    assert (sweep.mean_wait_s - initial.mean_wait_s).abs().min() > 0.5
    assert (sweep.stranded - initial.stranded).abs().min() > 0.5
    assert sweep.better_plans.min() > 0
    third = [round(urtlib.paper_score(*PLANS[2], alighting=way).fitness, 3) for way in ("per train", "per hour")]
    assert third[0] == published.table(10).fitness[2] != third[1]


@pytest.mark.parametrize(
    ("arguments", "answers", "words"),
    [
        ((440, 30, "mine"), {}, "reading .*'mine'.*'calibrated'"),
        ((440, 30), {"stranded": "once"}, "question .*'stranded'.*'left_behind'"),
        ((440, 30), {"left_behind": True}, "left_behind .*True.*'once'"),
        ((0, 30), {}, "headway_s"),
        ((3000, 30), {}, "two trains"),
        ((440, 5), {}, "the doors take 5 s"),
    ],
)
def test_a_bad_plan_or_reading_is_refused(arguments, answers, words):
    with pytest.raises(urtlib.InputError, match=words):
        urtlib.paper_score(*arguments, **answers)
