"""A researcher who edits one of the equations in `urtlib.method` must see that edit in every command."""

import json
import os
import shutil
import subprocess
import sys
from itertools import product

import numpy as np
import pytest

import urtlib
import urtplan
from tests.hubs import make_hub
from urthub.scenario_file import ROOT
from urtlib import method
from urtlib.hourly import exact_search, pruning

EDITS = {  # the function that is replaced, and what replaces it
    "a squared mismatch": ("fitness", lambda degree, wait_s, left, _: (degree - 0.5) ** 2 + 0.0001 * wait_s),
    "a wait to aim at": ("fitness", lambda degree, wait_s, left, _: abs(wait_s - 150) + 0.01 * degree),
    "terms that multiply": ("fitness", lambda degree, wait_s, left, _: abs(degree - 0.7) * wait_s + left),
    "a fitness below zero": ("fitness", lambda degree, wait_s, left, _: -degree * wait_s),
    "another matching degree": ("matching_degree", lambda transfers, capacity: np.sqrt(transfers / capacity) * 1.3),
    "another capacity": ("capacity", lambda places, headway_s, period_s: places * period_s / (headway_s - 100)),
}


def narrow_hub(services, spread_s=3):
    """So few plans that `evaluate` can score them one by one. Headways differ between the services."""
    ranges = [{"headway_range_s": [298 + n, 298 + n + spread_s], "dwell_range_s": [24, 26]} for n in range(services)]
    lines = [each | {"share": 1 / services} for each in ranges]
    return make_hub([(0, 3600, 1500 * services)], services=lines, ga={"generations": 60})


def by_evaluate(hub):
    """The fitness of each whole plan, by its headways and dwells."""
    period, fitness = urtlib.focus(hub).period, {}
    ranges = [product(*(range(a, b + 1) for a, b in (s.headway_range_s, s.dwell_range_s))) for s in hub.services]
    for plan in product(*ranges):
        headways_s, dwells_s = zip(*plan, strict=True)
        fitness[plan] = urtlib.evaluate(hub, period=period, headway_s=headways_s, dwell_s=dwells_s).fitness
    return fitness


def choices(plan):
    return tuple((service.headway_s, service.dwell_s) for service in plan.services)


@pytest.mark.parametrize("services", [1, 2])
@pytest.mark.parametrize("edit", EDITS)
def test_every_search_follows_the_edit(monkeypatch, edit, services):
    hub = narrow_hub(services, spread_s=2)
    before = urtlib.optimise(hub, period="0:00").periods[0].best
    monkeypatch.setattr(method, *EDITS[edit])
    monkeypatch.setattr(exact_search, "_BATCH", 20)
    fitness = by_evaluate(hub)
    assert fitness[choices(before)] != pytest.approx(before.fitness)

    (exact,) = urtlib.optimise(hub, period="0:00").periods
    assert (fitness[choices(exact.best)], exact.gap) == (pytest.approx(min(fitness.values())), 0)
    evolution = urtlib.evolve(hub, period="0:00", runs=3)
    assert evolution.best_so_far[:, -1] == pytest.approx([fitness[choices(plan)] for plan in evolution.plans])

    table = urtlib.every_plan(hub, period="0:00", service="Line 1")
    for row in table.itertuples():
        plan = {"headway_s": [row.headway_s, 600][:services], "dwell_s": [row.dwell_s, 30][:services]}
        assert row.fitness == pytest.approx(urtlib.evaluate(hub, period="0:00", **plan).fitness)


def test_three_services_under_an_edit_and_a_warning_past_the_limit(monkeypatch):
    hub = narrow_hub(3, spread_s=1)
    monkeypatch.setattr(method, *EDITS["terms that multiply"])
    proven = urtlib.optimise(hub, period="0:00")
    assert proven.periods[0].best.fitness == pytest.approx(min(by_evaluate(hub).values()))

    monkeypatch.setattr(exact_search, "MOST_COMBINATIONS", 10)
    unproven = urtlib.optimise(hub, period="0:00")
    assert (proven.periods[0].gap, unproven.periods[0].gap) == (0, np.inf)
    assert [note.startswith("Warning: ") for note in unproven.notes if note not in proven.notes] == [True]


@pytest.mark.parametrize(
    ("passengers", "service", "objective"),
    [(3000, {}, {}), (0, {}, {}), (3000, {"flow_control": 1}, {}), (3000, {"doors": 0}, {"matching_weight": 0})],
)
def test_the_papers_own_fitness_is_always_searched_by_the_quick_proof(monkeypatch, passengers, service, objective):
    proofs, prove = [], pruning.prove
    monkeypatch.setattr(pruning, "prove", lambda *arguments: proofs.append(arguments) or prove(*arguments))
    hub = make_hub([(0, 3600, passengers)], services=[service | {"share": 0.5}] * 2, objective=objective)
    assert (urtlib.optimise(hub, period="0:00").periods[0].gap, len(proofs)) == (0, 1)


@pytest.mark.slow
def test_an_edit_to_the_source_reaches_the_command_line(tmp_path):
    for folder in ("urthub", "urtlib", "urtplan", "data"):
        shutil.copytree(ROOT / folder, tmp_path / folder)
    source = tmp_path / "urtlib/method/objective.py"
    source.write_text(source.read_text().replace("return mismatch + ", "return abs(mean_wait_s - 100) + mismatch + "))

    def urt(*arguments):
        command = [sys.executable, "-m", "urtlib", *arguments, "--json"]
        environment = os.environ | {"PYTHONPATH": str(tmp_path)}
        return json.loads(subprocess.run(command, cwd=tmp_path, env=environment, capture_output=True).stdout)

    for search in ("exact", "ga"):  # a mean wait of 100 s needs a headway of 200 s
        (period,) = urt("optimise", "--period", "18:00", "--method", search)["periods"]
        assert period["best"]["services"][0]["headway_s"] == 200
    assert {"table10.best.headway", "table10.fitness.355/40", "table11.equation24"} <= set(urt("verify")["moved"])


@pytest.mark.parametrize("kind", ["above the target", "at the old optimum alone"])
def test_a_penalty_on_few_plans_is_not_overlooked(monkeypatch, kind):
    ranges = {"headway_range_s": [150, 400], "dwell_range_s": [29, 30]}
    hub = make_hub([(0, 3600, 6100)], services=[ranges | {"share": 0.7}, ranges | {"share": 0.3}])
    before, papers = urtlib.optimise(hub, period="0:00").periods[0].best, method.fitness

    def with_a_penalty(degree, wait_s, left, weights):
        is_hit = degree > 0.89 if kind == "above the target" else abs(degree - before.matching_degree) < 1e-9
        return papers(degree, wait_s, left, weights) + is_hit

    monkeypatch.setattr(method, "fitness", with_a_penalty)
    (after,) = urtlib.optimise(hub, period="0:00").periods
    assert before.matching_degree > 0.89
    assert (before.fitness <= after.best.fitness < 1, after.gap) == (True, 0)


def test_the_toolkits_dwells_follow_an_edit_to_the_doors(monkeypatch):
    hub, train = make_hub([(100, 300)]), {"departures": [600], "start": 0}
    assert urtplan.replay(hub, **train).dwells_s.tolist() == [5 + 30]
    monkeypatch.setattr(method, "through_doors", lambda flow, dwell_s, door_time_s: flow * (dwell_s - 2 * door_time_s))
    assert urtplan.replay(hub, **train).dwells_s.tolist() == [10 + 30]
