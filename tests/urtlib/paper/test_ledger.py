import os
import shutil
import subprocess
import sys
from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd
import pytest

import urtlib
from tests.baselines import derived_tables
from urthub.scenario_file import DATA, ROOT
from urtlib.paper import published
from urtlib.paper.claims import Claim, every_claim
from urtlib.paper.readings import calibrated_flow_control
from urtlib.results.evaluate import plan_of


def test_nothing_has_moved_and_every_gap_has_a_reason():
    ledger = urtlib.verify()
    assert ledger.moved == ()
    assert ledger.claims.id.tolist() == [claim.id for claim in every_claim()]  # so no id is listed twice
    assert ((ledger.claims.verdict == "reproduced") == (ledger.claims.reason == "")).all()


def test_the_count_leaves_out_what_we_fitted_and_counts_the_peaks_capacity_once():
    ledger = urtlib.verify()
    claims = ledger.claims.set_index("id")
    counted = claims[claims.independent.astype(bool) & (claims.evidence == "model")]
    assert counted.published.isin([6660, 1.583]).sum() == 1
    assert (counted.verdict != "not checkable").sum() == int(ledger.summary.split()[3])

    # The fitness of 177/57 is why we take Table 9's alighters for each train, so its match tests nothing.
    per_train, per_hour = (urtlib.paper_score(177, 57, alighting=how).fitness for how in ("per train", "per hour"))
    assert round(per_train, 3) == claims.published["table10.fitness.177/57"] != round(per_hour, 3)
    assert "table10.fitness.177/57" not in counted.index


def test_the_count_leaves_out_what_the_papers_other_results_already_say():
    claims = urtlib.verify().claims.set_index("id")
    given, (initial, optimal) = published.inputs(), published.table(11).itertuples()

    assert optimal.mean_wait_s == claims.published["table10.best.headway"] / 2  # so no train leaves anyone behind
    off_target = (optimal.fitness - given.waiting_weight * optimal.mean_wait_s) / given.matching_weight
    assert 0.9 + off_target == pytest.approx(claims.computed["table11.matching_degree.optimal"], abs=0.002)
    assert given.matching_weight * (initial.matching_degree - 0.9) < initial.fitness / 5  # the rest is the queue

    repeats = ["table11.stranded.optimal", "table11.matching_degree.optimal", "table10.fitness.440/30"]
    assert not claims.independent[[*repeats, "table10.best.dwell"]].any()


def test_half_of_a_figure_that_differs_differs_too():
    claims = urtlib.verify().claims.set_index("id")
    assert claims.computed["text.rise_transfers"] == claims.computed["text.rise"] / 2
    assert claims.verdict["text.rise_transfers"] == claims.verdict["text.rise"] == "differs"


def test_new_columns_follow_the_released_ones():
    assert " ".join(urtlib.verify().table.columns[:6]) == "location claim published computed tolerance verdict"


def test_a_claim_of_the_model_is_reproduced_only_from_the_printed_inputs():
    claim = partial(Claim, "id", "Table 10", "Fitness", "model", "0.273")
    assert claim(0.2731, as_printed=0.2734).verdict == "reproduced"
    assert claim(0.2731, as_printed=0.2736).verdict == "calibrated"
    assert claim(0.2724, as_printed=0.2831).verdict == "differs"
    assert claim(0.2724, as_printed=0.2831, leeway=0.00015).verdict == "calibrated"
    assert claim(None).verdict == "not checkable"
    in_range = partial(Claim, "id", "Section III", "Peak", "input", "21 to 23")
    assert [in_range(hour).verdict for hour in (20.5, 21.5, 23.5)] == ["differs", "reproduced", "differs"]


def test_no_rough_match_is_the_models_and_each_other_is_to_the_printed_digit():
    claims = urtlib.verify().claims
    assert not claims[claims.evidence == "model"].rough.any()
    exact = claims[(claims.verdict == "reproduced") & ~claims.rough.astype(bool)]
    for claim in exact.itertuples():
        decimals = len(str(claim.published).removesuffix(".0").partition(".")[2])
        ours = claim.computed if isinstance(claim.computed, str) else round(claim.computed, decimals)
        assert ours == claim.published, claim.id


def test_the_ledgers_reasons_about_flow_control_are_true():
    peak = published.peak_hour()

    def under(flow_control, headway_s, dwell_s):
        service = peak.services[0].model_copy(update={"flow_control": flow_control})
        return plan_of(replace(peak, services=(service,)), [(headway_s, dwell_s)])

    fit_table_7 = [mu for mu in np.arange(0.456, 0.459, 1e-5) if round(under(mu, 440, 30).matching_degree, 3) == 1.583]
    final_plans = [under(mu, 355, 40) for mu in fit_table_7]
    assert {round(plan.fitness, 3) for plan in final_plans} == {0.272, 0.273}
    assert 0.923 not in {round(plan.matching_degree, 3) for plan in final_plans}

    claim = urtlib.verify().claims.set_index("id").loc["table10.fitness.355/40"]
    leeway = max(abs(plan.fitness - claim.computed) for plan in final_plans)
    assert claim.tolerance == pytest.approx(0.0005 + leeway, abs=1e-5)


def test_the_ledgers_reasons_about_table_10_are_true():
    claims = urtlib.verify().claims.set_index("id")
    for plan in published.plans(published.peak_hour()).values():
        (service,) = plan.services
        claim = claims.loc[f"table10.fitness.{service.headway_s}/{service.dwell_s}"]
        assert claim.reason.startswith("It agrees with a flow control") == (claim.verdict == "calibrated")
        if claim.verdict == "differs":
            assert claim.reason.startswith("The plan strands people" if plan.stranded else "Nobody is stranded")


def test_a_claim_from_the_running_text_is_worded_as_it_was_transcribed():
    claims = urtlib.verify().claims.set_index("id")
    for said in published.text().itertuples():
        if f"text.{said.Index}" in claims.index:
            claim = claims.loc[f"text.{said.Index}"]
            assert claim.location == said.location
            assert claim.claim in (said.meaning, f"{said.meaning} ({said.unit})")


def test_the_ledgers_reason_about_the_initial_fitness_is_true():
    row, given = published.table(11).iloc[0], published.inputs()
    objectives = given.matching_weight * (row.matching_degree - 0.9) + given.waiting_weight * row.mean_wait_s
    for left_behind in (row.stranded, row.stranded / row.trains):
        assert abs(objectives + given.stranding_weight * left_behind - row.fitness) > 0.5


@pytest.mark.slow
def test_changing_one_published_input_fails_verify_and_nbval(tmp_path):
    for folder in ("urthub", "urtlib", "urtplan", "data", "notebooks"):
        shutil.copytree(ROOT / folder, tmp_path / folder)
    table = tmp_path / "data/paper/table07.csv"
    table.write_text(table.read_text().replace(",335,", ",235,"))

    def run(*arguments):
        environment = os.environ | {"PYTHONPATH": str(tmp_path)}
        return subprocess.run(
            [sys.executable, "-m", *arguments], cwd=tmp_path, env=environment, capture_output=True, text=True
        )

    verify = run("urtlib", "verify")
    assert (verify.returncode, "table7.degree.07:00" in verify.stdout) == (1, True)
    nbval = run("pytest", "--nbval", "--nbval-current-env", "notebooks/01-demand.ipynb")
    assert nbval.returncode == 1
    quoted = (ROOT / "book" / "checking.md").read_text("utf-8").split("```text")[1].split("```")[0]
    report = " ".join(nbval.stdout.split())
    assert [line for line in quoted.splitlines() if " ".join(line.split()) not in report] == []


def test_the_printed_scenario_is_tables_8_and_9_and_the_calibrated_one_differs_in_two_values():
    def values(example):
        scenario = urtlib.load(example).scenario
        found = scenario.arrivals.model_dump() | scenario.objective.model_dump() | scenario.services[0].model_dump()
        for name in ("headway", "dwell"):
            found[f"{name}_min_s"], found[f"{name}_max_s"] = found[f"{name}_range_s"]
        return {key: found[key] for key in published.inputs().drop("passengers").index}

    printed = published.inputs().drop("passengers").to_dict()
    assert values("hongqiao-printed") == printed
    calibrated = printed | {"share": 1, "flow_control": round(calibrated_flow_control(), 6)}
    assert values("hongqiao") == values("hongqiao-synthetic") == values("hongqiao-2016") == calibrated


def test_derived_files_are_what_their_generators_write():
    for name, text in derived_tables().items():
        assert (DATA / "derived" / name).read_text() == text


def test_the_trains_of_2016_carry_table_7s_passengers_from_the_first_hour_that_has_a_train():
    day = urtlib.load("hongqiao-2016")
    assert len(day.arrivals) == 247
    assert urtlib.match(day).periods.passengers.round().tolist() == published.table(7).passengers[1:].tolist()


def test_the_trains_of_2016_are_those_of_their_source(samples):
    source = pd.read_csv(samples / "tables/hongqiao_arrivals_2016-03-10.csv")
    shipped = pd.read_csv(DATA / "hongqiao-2016" / "arrivals.csv")
    with_seconds = shipped.assign(time=shipped.time + ":00")
    assert with_seconds.to_numpy().tolist() == source[["车次", "起点", "到站时间"]].to_numpy().tolist()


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
