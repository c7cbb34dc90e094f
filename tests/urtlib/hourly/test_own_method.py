"""The method can be changed without editing the library. Each search is held against a plain loop over all plans."""

import pickle
from itertools import cycle, product

import matplotlib.pyplot as plt
import numpy as np
import pytest
from scipy.optimize import brute

import urtlib
from tests.facts import gives
from tests.hubs import make_hub
from urtlib import method
from urtlib.hourly import exact_search

PERIOD = "0:00"


def small_hub(services, **objective):
    """Few plans, with headways so short that they differ in their trains. Some overflow the platform."""
    lines = [
        {"share": 1 / services, "headway_range_s": [40 + n, 54 + n], "dwell_range_s": [8, 9]} for n in range(services)
    ]
    lines[0]["platform_capacity"] = 200
    return make_hub([(0, 3600, 2400 * services)], services=lines, objective=objective, ga={"generations": 40})


def by_loop(hub):
    """Every feasible plan, with its matching degree, mean wait, mean left behind, trains an hour and Eq. 24."""
    options = []
    for service in hub.services:
        rate, its_own = 2400 / 3600, {}
        shortest_s, longest_s = service.headway_range_s
        for headway_s, dwell_s in product(range(shortest_s, longest_s + 1), (8, 9)):
            places, left = 10 * (dwell_s - 5), [0]
            for _ in range(3600 // headway_s):
                left.append(max(left[-1] + rate * headway_s - places, 0))
            if max(left[:-1]) + rate * headway_s <= service.platform_capacity + 1e-6:
                mean_left = sum(left) / len(left[1:])
                its_own[headway_s, dwell_s] = places * 3600 / headway_s, headway_s / 2 + mean_left / rate, mean_left
        options.append(its_own)
    plans = {}
    for plan in product(*options):
        capacity, wait_s, left = (sum(each) / len(plan) for each in zip(*map(dict.get, options, plan), strict=True))
        degree, trains = 2400 / capacity, sum(3600 / headway_s for headway_s, _ in plan)
        plans[plan] = degree, wait_s, left, trains, 0.5 * abs(degree - 0.9) + 0.0015 * wait_s + 0.001 * left
    return plans


def choices(plan):
    return tuple((service.headway_s, service.dwell_s) for service in plan.services)


@pytest.mark.parametrize("services", [1, 2, 3])
@pytest.mark.parametrize("train_cost", [0.002, 0.02])
def test_the_search_is_exact_with_a_cost_of_trains(services, train_cost):
    hub = small_hub(services, train_cost=train_cost)
    fitness = {plan: paper + train_cost * trains for plan, (*_, trains, paper) in by_loop(hub).items()}
    (choice,) = urtlib.optimise(hub, period=PERIOD).periods
    assert (choice.best.fitness, choice.gap) == (pytest.approx(min(fitness.values())), 0)
    assert fitness[choices(choice.best)] == pytest.approx(choice.best.fitness)
    assert choices(choice.best) != choices(urtlib.optimise(small_hub(services), period=PERIOD).periods[0].best)


OWN = {  # each takes the fields of `Plans`, in order
    "dearer trains": lambda degree, wait_s, left, trains, paper: paper + 0.00001 * trains**2,
    "terms that multiply": lambda degree, wait_s, left, trains, paper: abs(degree - 0.95) * wait_s + left,
    "below zero": lambda degree, wait_s, left, trains, paper: -degree / trains,
    "some ruled out": lambda degree, wait_s, left, trains, paper: np.where(degree > 0.8503, np.inf, trains),
}


def by_name(formula):
    return lambda plans: formula(
        plans.matching_degree, plans.mean_wait_s, plans.mean_left_behind, plans.trains_per_hour, plans.paper
    )


@pytest.mark.parametrize("services", [1, 2, 3])
@pytest.mark.parametrize("name", OWN)
def test_every_search_follows_a_fitness_of_your_own(monkeypatch, name, services):
    monkeypatch.setattr(exact_search, "_BATCH", 500)
    hub, own = small_hub(services), {"period": PERIOD, "fitness": by_name(OWN[name])}
    fitness = {plan: float(OWN[name](*values)) for plan, values in by_loop(hub).items()}

    (choice,) = urtlib.optimise(hub, **own).periods
    assert (choice.best.fitness, choice.is_optimum) == (pytest.approx(min(fitness.values())), True)
    assert fitness[choices(choice.best)] == pytest.approx(choice.best.fitness)
    headways_s, dwells_s = zip(*choices(choice.best), strict=True)
    assert urtlib.evaluate(hub, headway_s=headways_s, dwell_s=dwells_s, **own) == choice.best

    table = urtlib.every_plan(hub, service="Line 1", others=choice.best, **own).query("feasible")
    rest = choices(choice.best)[1:]
    expected = [fitness[(row.headway_s, row.dwell_s), *rest] for row in table.itertuples()]
    assert table.fitness.tolist() == pytest.approx(expected)

    evolution = urtlib.evolve(hub, runs=3, **own)
    assert evolution.best_so_far[:, -1] == pytest.approx([fitness[choices(plan)] for plan in evolution.plans])
    assert evolution.optimum == choice.best


@pytest.mark.slow
@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("name", OWN)
def test_a_result_under_a_lambda_can_be_pickled_and_drawn(name):
    own = {"period": PERIOD, "fitness": by_name(OWN[name])}
    for result in urtlib.optimise(small_hub(2), **own).periods[0], urtlib.evolve(small_hub(2), runs=2, **own):
        copy = pickle.loads(pickle.dumps(result))
        assert copy.to_dict() == result.to_dict()
        assert copy.plot().has_data()
    plt.close("all")


def test_paper_includes_the_cost_of_trains_and_a_fitness_cannot_spoil_the_plans():
    def in_place(plans):
        degree = plans.matching_degree
        degree -= 5
        return plans.paper

    hub = small_hub(2, train_cost=0.01)
    assert urtlib.optimise(hub, fitness=in_place).to_dict() == urtlib.optimise(hub).to_dict()


@pytest.mark.parametrize("function", [urtlib.evaluate, urtlib.every_plan, urtlib.evolve, urtlib.optimise])
@pytest.mark.parametrize(
    ("fitness", "message"),
    [
        (lambda plans: plans.paper.sum(), r"the shape \(\), where"),
        (lambda plans: plans.paper[:, None], r"the shape \(\d+, 1\), where"),
        (lambda plans: None, "not numbers"),
        (lambda plans: plans.paper * np.nan, "NaN for a plan with matching_degree = "),
    ],
)
def test_a_fitness_that_returns_no_number_for_each_plan(function, fitness, message):
    with pytest.raises(urtlib.InputError, match=message):
        function(small_hub(1), period=PERIOD, fitness=fitness)


def test_a_fitness_that_looks_across_the_plans_is_refused():
    with pytest.raises(urtlib.InputError, match="two scores"):
        urtlib.optimise(small_hub(2), fitness=lambda plans: plans.mean_wait_s / plans.mean_wait_s.max())


def test_past_the_limit_the_search_points_to_the_ga_which_works_and_claims_no_optimum():
    hub = make_hub([(0, 3600, 9000)], services=[{"share": 0.3}] * 3, ga={"generations": 5})
    own = {"period": PERIOD, "fitness": lambda plans: plans.paper}
    with pytest.raises(urtlib.InputError, match=r'limit of 2,000,000,000.*method="ga"'):
        urtlib.optimise(hub, **own)
    (choice,) = urtlib.optimise(hub, method="ga", runs=2, **own).periods
    evolution = urtlib.evolve(hub, runs=2, **own)
    assert (choice.is_optimum, choice.gap, choice.ga["hits"], evolution.optimum) == (False, np.inf, None, None)
    assert choice.best == evolution.plans[evolution.winner]
    assert gives(evolution.summary, f"{choice.best.fitness:.4f}")


@pytest.mark.parametrize("services", [1, 2])
def test_the_scorer_agrees_with_the_loop_in_any_shape(services):
    hub = small_hub(services)
    score, feasible = urtlib.scorer(hub, period=PERIOD), by_loop(hub)
    plans_s = np.array(list(product(*(range(low, high + 1) for low, high in score.bounds))))
    fitness, breach = score(plans_s)
    assert 0 < len(feasible) < len(plans_s)
    assert plans_s[breach == 0].tolist() == [list(sum(plan, ())) for plan in feasible]
    assert fitness[breach == 0] == pytest.approx([paper for *_, paper in feasible.values()])
    assert score(plans_s.reshape(2, -1, 2 * services))[0].ravel() == pytest.approx(fitness)
    assert score((plans_s[7] + 0.3).tolist()) == (pytest.approx(fitness[7]), breach[7])

    today = urtlib.evaluate(hub, period=PERIOD)
    assert (score(score.today_s)[0], today.feasible) == (pytest.approx(today.fitness), False)
    assert score([39, 9] * services)[1] == 1 + 2 * (services - 1)  # the seconds under the shortest headways
    with pytest.raises(urtlib.InputError, match=f"A plan is {2 * services} numbers"):
        score(plans_s.T)


def test_the_scorer_gives_the_methods_algorithm_the_runs_that_evolve_makes():
    hub = small_hub(2)
    score, settings = urtlib.scorer(hub, period=PERIOD), method.Settings(50, 1, 0.8, 0.1, 40)
    runs = method.evolve(score, *zip(*score.bounds, strict=True), score.today_s, settings, runs=3, seed=4)
    assert runs.best_so_far == pytest.approx(urtlib.evolve(hub, period=PERIOD, runs=3, seed=4).best_so_far)


def test_scipy_finds_the_optimum_of_the_loop_through_the_scorer():
    hub = small_hub(2)
    score = urtlib.scorer(hub, period=PERIOD)
    _, lowest, *_ = brute(
        lambda plan: sum(score(plan)), [slice(a, b + 1) for a, b in score.bounds], full_output=True, finish=None
    )
    assert lowest == pytest.approx(min(paper for *_, paper in by_loop(hub).values()))


def test_breed_takes_the_place_of_the_operators():
    hub, few = small_hub(2), {"period": PERIOD, "runs": 3}
    unchanged = urtlib.evolve(hub, **few, breed=lambda ranked, settings, rng: ranked)
    assert unchanged.found_in.tolist() == [1, 1, 1]
    assert urtlib.evolve(hub, **few, breed=method.breed).to_dict() == urtlib.evolve(hub, **few).to_dict()

    def every_plan_in_turn(ranked, settings, rng):
        """Brute force, as an operator: each generation has the next plans of the list."""
        plans = [next(in_turn) for _ in range(settings.population)]
        return np.array([[list(map(int, method.chromosome(plan, [9, 6, 9, 6]))) for plan in plans]] * len(ranked))

    in_turn = cycle(product(range(40, 55), (8, 9), range(41, 56), (8, 9)))
    listed = urtlib.evolve(hub, **few, breed=every_plan_in_turn)
    assert listed.fitness == pytest.approx([min(paper for *_, paper in by_loop(hub).values())] * 3)


@pytest.mark.parametrize(
    ("breed", "message"),
    [(lambda ranked, *_: ranked[0], r"shape \(50, 15\)"), (lambda ranked, *_: ranked * 2, "not bits")],
)
def test_a_breed_that_returns_no_generation(breed, message):
    with pytest.raises(urtlib.InputError, match=message):
        urtlib.evolve(small_hub(1), period=PERIOD, breed=breed)


def test_a_fitness_that_rules_out_every_plan_has_no_optimum():
    own = {"period": PERIOD, "fitness": lambda plans: plans.paper + np.inf}
    with pytest.raises(urtlib.InputError, match="infinite for every feasible plan"):
        urtlib.optimise(small_hub(2), **own)
    assert not urtlib.optimise(small_hub(2), method="ga", runs=1, **own).periods[0].is_optimum


@pytest.mark.parametrize("seed", range(12))
def test_the_proof_agrees_with_scoring_every_combination_in_quiet_hours_and_busy_ones(seed):
    rng = np.random.default_rng(seed)
    lines = [
        {"share": share, "flow_control": rng.uniform(0, 0.7), "headway_range_s": [30, 130], "dwell_range_s": [8, 9]}
        for share in (0.5, 0.3, 0.2)
    ]
    objective = {"train_cost": rng.choice([0, 0.0002, 0.002]), "waiting_weight": rng.choice([0.0015, 0.006])}
    hub = make_hub([(0, 3600, 10 ** rng.uniform(2.5, 3.8))], services=lines, objective=objective)
    (proven,) = urtlib.optimise(hub, period=PERIOD).periods
    (listed,) = urtlib.optimise(hub, period=PERIOD, fitness=lambda plans: plans.paper).periods
    assert (proven.best.fitness, proven.gap) == (pytest.approx(listed.best.fitness, abs=1e-12), 0)
