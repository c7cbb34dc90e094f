"""Programs that were written against a release keep working. Add to these tables, and never take from them.

The longer lists are in released.json, which surface.py writes.
"""

import importlib
import inspect
import json
import pickle
import pkgutil
import subprocess
import sys

import pytest

import urthub
import urtlib
import urtplan
from tests import surface
from urtlib import released

RECORD = json.loads(surface.RECORD.read_text("utf-8"))
ARGUMENTS = {
    "answer": "(scenario=None, *, extra_trains=None, risk=0.2, seed=0, output=None)",
    "build_book": "(scenario=None, *, output='_build/html', progress=None)",
    "calibrate": "(scenario=None, *, output=None, to_platform_s=0)",
    "canvas": "(scenario=None, *, rows=1, clock=False)",
    "evaluate": "(scenario=None, *, period, headway_s=None, dwell_s=None)",
    "every_plan": "(scenario=None, *, period, service=None)",
    "evolve": "(scenario=None, *, period, runs=30, seed=0)",
    "explore": "(scenario=None)",
    "focus": "(scenario=None, *, period=None, service=None, by_train=False, lesson=False)",
    "init": "(folder, *, arrivals=None, gtfs=(), stations=(), date=None, history=None, gate_counts=None, **keys)",
    "inspect": "(source, **keys)",
    "load": "(scenario=None, *, arrivals=None)",
    "match": "(scenario=None, *, window=None)",
    "optimise": "(scenario=None, *, period=None, method='exact', seed=0, runs=30, max_trains=None, progress=None)",
    "paper_readings": "()",
    "paper_score": "(headway_s, dwell_s, reading='calibrated', **answers)",
    "paper_table": "(number)",
    "plan": "(scenario=None, *, start=None, end=None, trains=None, step=10, output=None)",
    "replay": "(scenario=None, *, departures, start=None, dwell_s=None, service=None)",
    "retime": "(scenario=None, *, start=None, end=None, max_shift=120, step=10, seed=0, output=None)",
    "show": "(table, caption='', *, rows=60, download='')",
    "stress": "(scenario=None, *, start=None, end=None, trains=None, step=10, days=1000, seed=0, output=None)",
    "verify": "()",
}
FIELDS = {  # by import path, and in order
    "Hub": (
        "scenario arrivals departures delays_s assumed notes inputs folder history gate_counts has_counts "
        "generated trip_ids read_traffic headers"
    ),
    "readers.inspection.Inspection": "arrivals notes departures history gate_counts headers",
    "hourly.matching.Matching": "periods target notes",
    "hourly.optimisation.Optimisation": "periods tradeoff notes",
    "hourly.optimisation.Choice": "date start_s end_s current best gap lean fewest_trains ga",
    "hourly.model.Plan": "fitness matching_degree mean_wait_s stranded feasible limits services source notes",
    "hourly.model.ServicePlan": "name headway_s dwell_s trains places limited_by mean_wait_s stranded peak_platform",
    "hourly.ga.Evolution": "plans best_so_far mean found_in winner period max_trains notes",
    "hourly.focus.Focus": "day hub period notes stands_in_because",
    "hourly.period.Period": "start_s end_s passengers transfer_share services objective date labels",
    "trainwise.planning.Planning": "services caveats notes",
    "trainwise.planning.ServiceTimetables": (
        "name window outside current even best gains_s fewest_trains service curve search hub notes needs"
    ),
    "trainwise.queue.Timetable": (
        "departures_s dwells_s mean_wait_s p95_wait_s passengers boarded left_behind missed_a_train missed_two "
        "peak_platform minutes_over space_m2 riders_wait_h trains"
    ),
    "trainwise.stress.Stress": "services days seed planning caveats notes needs",
    "trainwise.stress.ServiceStress": "name timetables days planned seed held notes",
    "trainwise.risk.Risk": "name timetable chance_overflow held_outside hours notes",
    "retiming.result.Retiming": "services gap judged_on feeds notes",
    "retiming.result.ServiceRetiming": (
        "name current retimed balance if_shared more_held needs shifts on_schedule paths flow judged_on notes"
    ),
    "gates.calibration.Calibration": (
        "follows_timetable too_coarse periods notes walk_s walk_spread_s entries_per_train transfer_share loads "
        "obstacle"
    ),
    "book.answer.Answer": "hub matching optimisation stress obstacle notes retiming seed advice",
    "paper.ledger.Ledger": "claims moved",
    "trainwise.balance.Balance": "saved_s passengers lost_s lost_per_rider_s services",
    "trainwise.needs.Needs": "fleet vehicles vehicles_today conflicts notes",
    "retiming.result.Waiting": "departures_s mean_wait_s hub_wait_h line_wait_h left_behind peak_platform vehicles",
}


@pytest.mark.parametrize(("name", "released"), ARGUMENTS.items())
def test_functions_keep_their_arguments_and_defaults(name, released):
    def bare(function):
        return [(each.name, each.kind, each.default) for each in inspect.signature(function).parameters.values()]

    then, now = bare(eval(f"lambda {released[1:-1]}: None")), bare(getattr(urtlib, name))
    assert name in urtlib.__all__
    assert [argument for argument in now if argument in then] == then


@pytest.mark.parametrize(("path", "fields"), FIELDS.items())
def test_classes_keep_their_fields_in_order(path, fields):
    kind = pkgutil.resolve_name(f"urtlib.{path}")
    found = list(inspect.signature(kind).parameters)
    assert found[: len(fields.split())] == fields.split()


@pytest.mark.parametrize("part", [part for part in surface.PARTS if part is not surface.documented_classes])
def test_nothing_released_is_gone(part):
    assert RECORD[part.__name__]
    assert set(RECORD[part.__name__]) - part() == set()


@pytest.mark.slow
def test_every_class_and_member_in_a_released_manual_is_at_its_path_in_a_fresh_program():
    code = """
import dataclasses, sys, urtlib
for path in sys.argv[1:]:
    owner, _, name = path.rpartition(".")
    owner = eval(owner)  # by attributes, with no import but `urtlib`
    if not hasattr(owner, name):
        assert name in [field.name for field in dataclasses.fields(owner)], path
"""
    subprocess.run([sys.executable, "-c", code, *RECORD["documented_classes"]], check=True)


@pytest.mark.parametrize("path", released.MOVED)
def test_an_old_module_is_the_new_one(path):
    assert importlib.import_module(f"urtlib.{path}") is importlib.import_module(released.MOVED[path])


def test_the_toolkits_functions_are_the_same_under_both_names():
    assert list(released.FUNCTIONS) == [name for name in urtlib.__all__ if name in urtplan.__all__]
    assert all(getattr(urtlib, name) is getattr(urtplan, name) for name in released.FUNCTIONS)
    names = {}
    exec("from urtlib import *", names)
    assert set(ARGUMENTS) <= set(names)


def test_the_old_paths_work_in_a_fresh_program_however_they_are_imported():
    code = """
import urtlib
assert isinstance(urtlib.match(), urtlib.hourly.matching.Matching)
from urtlib.trainwise.queue import Timetable
import urtlib.book.answer
from urtlib.retiming import result
from urtlib.results import plan
from urtlib.planning.timetables.conflicts_and_fleet import Needs
from urtlib import answer
assert isinstance(urtlib.replay(departures=["18:05"]), Timetable)
assert urtlib.book.answer.Answer and result.Waiting and plan.Planning
assert callable(urtlib.answer) and callable(urtlib.plan) and not hasattr(urtlib, "nothing")
"""
    subprocess.run([sys.executable, "-c", code], check=True)
    with pytest.raises(ModuleNotFoundError):
        importlib.import_module("urtlib.hourly.nothing")


def test_a_pickle_that_names_the_old_paths_opens():
    plan = urtlib.evaluate(period="18:00")
    stored = pickle.dumps(plan, protocol=0)  # this protocol holds each path as a line of text
    for new, old in (
        (b"results.evaluate", b"hourly.model"),
        (b"hourly.demand_by_period", b"hourly.period"),
        (b"urthub.model.scenario", b"urtlib.core.scenario"),
    ):
        assert new in stored
        stored = stored.replace(new, old)
    assert pickle.loads(stored).summary == plan.summary


def test_the_public_surface_stays_small():
    assert {"Hub", "InputError", "method"} <= set(urtlib.__all__)
    assert len({*urthub.__all__, *urtlib.__all__, *urtplan.__all__}) <= 28
