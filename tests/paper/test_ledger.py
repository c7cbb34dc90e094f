import os
import shutil
import subprocess
import sys

import pytest

import urtlib
from tests.baselines import derived_tables
from urtlib.core.bundle import DATA, ROOT
from urtlib.paper import published, readings


def test_nothing_has_moved_and_every_gap_has_a_reason():
    ledger = urtlib.verify()
    assert ledger.moved == ()
    assert ledger.claims.id.is_unique
    assert ((ledger.claims.verdict == "reproduced") == (ledger.claims.reason == "")).all()


def test_changing_one_published_input_fails_verify_and_nbval(tmp_path):
    for folder in ("urtlib", "data", "notebooks"):
        shutil.copytree(ROOT / folder, tmp_path / folder)
    table = tmp_path / "data/paper/table07.csv"
    table.write_text(table.read_text().replace("9721", "9821"))

    def run(*arguments):
        environment = os.environ | {"PYTHONPATH": str(tmp_path)}
        return subprocess.run(
            [sys.executable, "-m", *arguments], cwd=tmp_path, env=environment, capture_output=True, text=True
        )

    verify = run("urtlib", "verify")
    assert (verify.returncode, "table7.degree.14:00" in verify.stdout) == (1, True)
    nbval = run("pytest", "--nbval", "--nbval-current-env", "notebooks/01-demand.ipynb")
    assert (nbval.returncode, "mismatch 'text/html'" in nbval.stdout) == (1, True)


def test_the_printed_scenario_is_tables_8_and_9_and_the_calibrated_one_differs_in_two_values():
    def values(example):
        scenario = urtlib.load(example).scenario
        found = scenario.arrivals.model_dump() | scenario.objective.model_dump() | scenario.services[0].model_dump()
        for name in ("headway", "dwell"):
            found[f"{name}_min_s"], found[f"{name}_max_s"] = found[f"{name}_range_s"]
        return {key: found[key] for key in published.inputs().drop("passengers").index}

    printed = published.inputs().drop("passengers").to_dict()
    assert values("hongqiao-printed") == printed
    calibrated = printed | {"share": 1, "flow_control": round(readings.calibrated_flow_control(), 6)}
    assert values("hongqiao") == values("hongqiao-synthetic") == calibrated


def test_one_reading_of_the_sweep_is_the_librarys_model():
    ours = readings.Reading(
        flow_control="calibrated",
        platform_gets="all lines",
        control_thins_arrivals=False,
        control_shrinks_trains=True,
        wait_integral="passenger-seconds",
        wait_divided_by="platform arrivals",
    )
    expected = [plan.fitness for plan in published.plans(published.peak_hour()).values()]
    assert readings.score(ours).fitness.tolist() == pytest.approx(expected, rel=1e-5)


def test_the_ledgers_reasons_about_readings_are_true():
    sweep, initial = readings.sweep(), published.table(11).iloc[0]
    assert readings.score(readings.Reading()).stranded.max() == 0
    assert (sweep.mean_wait_s - initial.mean_wait_s).abs().min() > 0.5
    assert (sweep.stranded - initial.stranded).abs().min() > 0.5
    assert sweep.better_plans.min() > 0


def test_derived_files_are_what_their_generators_write():
    for name, text in derived_tables().items():
        assert (DATA / "derived" / name).read_text() == text


def test_the_synthetic_day_keeps_what_is_published():
    day = urtlib.load("hongqiao-synthetic")
    assert len(day.arrivals) == 268
    assert urtlib.match(day).periods.passengers.tolist() == published.table(7).passengers.tolist()
    burst = day.arrivals[day.arrivals.time_s.between(17 * 3600 + 12 * 60, 17 * 3600 + 21 * 60)]
    assert (
        burst[["train", "passengers"]].to_numpy().tolist()
        == published.table(6)[["train", "passengers"]].to_numpy().tolist()
    )
    assert "synthetic" in urtlib.match(window=10).notes[0]
