"""The model and its searches, against a plain loop over the equations."""

from itertools import product

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import urtlib
from tests.facts import figures
from tests.hubs import make_hub
from urthub.model.scenario import Genetic
from urtlib import method
from urtlib.hourly import pruning
from urtlib.hourly.demand_by_period import period_of
from urtlib.hourly.exact_search import exact_optimum
from urtlib.hourly.score_plans import fewest_trains, leanest, score_every_plan
from urtlib.paper import published
from urtlib.results.evaluate import plan_of
from urtlib.results.evolve import evolution_of


def problem(passengers, services):
    hub = make_hub([(0, 3600, passengers)], services=services)
    return period_of(hub, urtlib.match(hub).worst)


def optimum_and_gap(period):
    choices, gap = exact_optimum(period)
    return plan_of(period, choices), gap


def by_loop(period, plan):
    capacity = waiting = rates = penalty = stranded = 0
    feasible = True
    for s, (headway, dwell) in zip(period.services, plan, strict=True):
        room = s.train_capacity * (s.max_load_factor - s.load_on_arrival) + s.alighting_per_train
        places = min(room, s.doors * s.boarding_per_door_per_s * (dwell - s.door_time_s)) * (1 - s.flow_control)
        rate, trains, left = (
            period.passengers * s.share / 3600 + s.other_passengers_per_s,
            3600 // headway,
            s.initial_queue,
        )
        for _ in range(trains):
            feasible &= left + rate * headway <= s.platform_capacity + 1e-6
            left = max(left + rate * headway - places, 0)
            waiting += (rate * headway**2 / 2 + left * headway) / (headway * trains)
            penalty += left / trains / len(plan)
        capacity, rates, stranded = capacity + places * 3600 / headway, rates + rate, stranded + left
    degree = period.passengers * sum(s.share for s in period.services) / capacity
    return 0.5 * abs(degree - 0.9) + 0.0015 * waiting / rates + 0.001 * penalty, waiting / rates, stranded, feasible


def services(count, headways=3, dwells=2):
    def one(headway, dwell, **values):
        ranges = {"headway_range_s": [headway, headway + headways], "dwell_range_s": [dwell, dwell + dwells]}
        return values | ranges | {"share": 1 / count, "other_passengers_per_s": 0.1}

    values = {"flow_control": st.floats(0, 0.8), "initial_queue": st.sampled_from([0, 30, 900])}
    values["platform_capacity"] = st.sampled_from([300, 1000, 1e9])
    return st.lists(
        st.builds(one, st.integers(60, 600), st.integers(10, 110), **values), min_size=count, max_size=count
    )


problems = st.builds(problem, st.integers(0, 20_000), st.integers(1, 3).flatmap(services))


@pytest.mark.parametrize(
    ("example", "plan", "expected"),
    [
        ("hongqiao", (440, 30), (4.2892, 1.5830, 1010.1, 4324)),
        ("hongqiao", (355, 40), (0.2724, 0.9123, 177.5, 0)),
        ("hongqiao-printed", (440, 30), (3.4167, 1.5033, 972.7, 2944)),
    ],
)
def test_hongqiao_against_an_independent_calculation(example, plan, expected):
    got = plan_of(published.peak_hour(example), [plan])
    assert (got.fitness, got.matching_degree, got.mean_wait_s, got.stranded) == pytest.approx(expected, rel=2e-4)


def test_a_queue_by_hand():
    # 300 arrive a headway for 250 places, so the six trains leave 50, 100, ... 300 behind.
    period = problem(1800, [{}])
    plan = plan_of(period, period.today)
    assert (plan.stranded, plan.mean_wait_s, plan.services[0].peak_platform) == pytest.approx(
        (300, 300 + 175 / 0.5, 550)
    )
    assert plan.fitness == pytest.approx(0.5 * (1.2 - 0.9) + 0.0015 * 650 + 0.001 * 175)


@given(problems)
def test_closed_forms_equal_the_loop_and_conserve_passengers(period):
    choices = [(s.headway_range_s[0], s.dwell_range_s[0]) for s in period.services]
    plan = plan_of(period, choices)
    assert (plan.fitness, plan.mean_wait_s, plan.stranded, plan.feasible) == pytest.approx(
        by_loop(period, choices), abs=1e-6
    )
    for service, part in zip(period.services, plan.services, strict=True):
        came = service.initial_queue + period.rate(service) * part.headway_s * part.trains
        assert part.table.boarded.sum() + part.stranded == pytest.approx(came)


@given(problems, st.floats(1, 3))
def test_more_capacity_never_strands_more(period, factor):
    service = period.services[0]
    roomier = service.model_copy(update={"train_capacity": 1000 * factor, "doors": 10 * factor})
    before, after = (score_every_plan(period, each).stranded for each in (service, roomier))
    assert (after <= before + 1e-9).all()
    assert (np.diff(before, axis=1) <= 1e-9).all()


@given(problems)
def test_the_search_equals_brute_force_and_no_ga_run_beats_it(period):
    ranges = [
        product(*(range(low, high + 1) for low, high in (s.headway_range_s, s.dwell_range_s))) for s in period.services
    ]
    feasible = [score[0] for plan in product(*ranges) if (score := by_loop(period, plan))[3]]
    best, gap = optimum_and_gap(period)
    assert (best.feasible, gap) == (bool(feasible), 0)
    if feasible:
        assert best.fitness == pytest.approx(min(feasible), abs=1e-9)
        runs = evolution_of(period, Genetic(population=9, generations=8, generation_gap=0.8), 3, 0).plans
        assert all(run.fitness >= best.fitness - 1e-9 for run in runs if run.feasible)


@pytest.mark.parametrize("passengers", [500, 3000, 6000, 12_000])
def test_wide_ranges_against_every_combination_and_the_gap_when_thinned(passengers, monkeypatch):
    ranges = {"headway_range_s": [200, 260], "dwell_range_s": [28, 31]}
    period = problem(passengers, [ranges | {"share": share, "doors": 7 + 9 * share} for share in (0.2, 0.3, 0.5)])
    plans = [score_every_plan(period, service) for service in period.services]
    capacity = sum(np.ix_(*(each.capacity.ravel() for each in plans)))
    costs = [
        0.0015 * service.share * each.mean_wait_s + 0.001 * each.mean_left_behind / 3
        for service, each in zip(period.services, plans, strict=True)
    ]
    optimum = (0.5 * abs(passengers / capacity - 0.9) + sum(np.ix_(*map(np.ravel, costs)))).min()
    assert optimum_and_gap(period)[0].fitness == pytest.approx(optimum, abs=1e-12)
    monkeypatch.setattr(pruning, "_MOST_PAIRS", 10)
    rough, gap = optimum_and_gap(period)
    assert rough.fitness - gap <= optimum + 1e-12


@pytest.mark.parametrize(("example", "optimum"), [("hongqiao", (150, 20)), ("hongqiao-printed", (158, 20))])
def test_the_optimum_by_both_methods(example, optimum):
    for search in ("exact", "ga"):
        (best,) = urtlib.optimise(example, period="18:30", method=search).periods[0].best.services
        assert (best.headway_s, best.dwell_s) == optimum


def test_limits_that_cannot_be_met_are_named():
    def best(max_trains):
        return urtlib.optimise(period="18:00", max_trains=max_trains).periods[0].best

    assert (best(11).feasible, best(11).trains) == (True, 11)
    assert (best(10).feasible, best(10).services[0].headway_s) == (False, 328)  # the shortest headway with ten trains
    assert figures(best(10).limits[0])[-2:] == [f"{best(10).services[0].peak_platform:,.0f}", "1,000"]
    assert figures(best(5).limits[0])[-2:] == ["8", "5"]  # the longest headway, 420 s, gives 8 trains


def test_fewest_trains_and_the_lean_plan_by_hand():
    period = published.peak_hour()  # 3.0785 people a second fill the platform's 1,000 places in 324.8 s
    assert fewest_trains(period, period.services[0]) == 3600 // 324
    assert leanest(period) == [(324, 38)]  # 10,543 / 0.9 places an hour need 32.4 s of boarding


def test_the_ga_repeats_with_its_seed_and_widens_its_genes():
    period = problem(900, [{"headway_range_s": [600, 1100], "dwell_range_s": [20, 70]}])
    assert method.chromosome([1025, 65], method.gene_bits([1100, 70])) == "10000000001" + "1000001"
    first, again, other = (evolution_of(period, Genetic(generations=20), 2, seed) for seed in (1, 1, 2))
    assert first.mean.tolist() == again.mean.tolist() != other.mean.tolist()
    assert first.fitness == pytest.approx(first.best_so_far[:, -1])


def test_selection_improves_the_population():
    mean = evolution_of(published.peak_hour(), Genetic(mutation=0.001, generations=40), 10, 0).mean.mean(axis=0)
    assert mean[-1] < mean[0] / 3
