"""The method can be changed without editing the library. Each search is held against a plain loop over all plans."""

from itertools import product

import pytest

import urtlib
from tests.hubs import make_hub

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
