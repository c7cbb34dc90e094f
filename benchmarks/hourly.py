"""The GA and the exact search against pymoo, and the scorer and the sweep against plain loops."""

from dataclasses import replace
from itertools import product

import numpy as np
from pymoo.algorithms.soo.nonconvex.ga import GA
from pymoo.core.problem import Problem
from pymoo.operators.crossover.pntx import SinglePointCrossover
from pymoo.operators.mutation.bitflip import BitflipMutation
from pymoo.operators.sampling.rnd import BinaryRandomSampling
from pymoo.optimize import minimize

import urtlib
from benchmarks.cases import alone, timed
from urthub.model.scenario import Genetic
from urtlib.hourly.exact_search import exact_optimum
from urtlib.hourly.score_plans import breach_of_limits, part_of, score_every_plan, score_together
from urtlib.paper import published
from urtlib.results.evolve import evolution_of

PERIOD = published.peak_hour()
SERVICE = PERIOD.services[0]


class Peer(Problem):
    """The same chromosome and limits. Like ours, it looks fitness up in a table, a population at a time."""

    def __init__(self) -> None:
        super().__init__(n_var=15, n_obj=1, n_ieq_constr=1, xl=0, xu=1, vtype=bool)
        plans = score_every_plan(PERIOD, SERVICE)
        self.fitness = score_together(PERIOD, [part_of(PERIOD, SERVICE, plans)]).fitness
        self.excess = breach_of_limits(SERVICE, plans)

    def _evaluate(self, x: np.ndarray, out: dict, *_: object, **__: object) -> None:
        code = x @ 2 ** np.arange(14, -1, -1)
        cell = np.clip(code >> 6, 120, 420) - 120, np.clip(code & 63, 20, 60) - 20
        out["F"], out["G"] = self.fitness[cell], self.excess[cell]


def pymoo_run(seed: int) -> float:
    operators = {"crossover": SinglePointCrossover(prob=0.8), "mutation": BitflipMutation(prob=1.0, prob_var=0.1)}
    algorithm = GA(pop_size=50, sampling=BinaryRandomSampling(), eliminate_duplicates=False, **operators)
    return minimize(Peer(), algorithm, ("n_gen", 200), seed=seed).F[0]


def scorer_against_evaluate() -> None:
    hub = urtlib.load("hongqiao-two-lines")
    score = urtlib.scorer(hub, period="18:00")
    shortest_s, longest_s = np.transpose(score.bounds)
    plans_s = np.random.default_rng(0).integers(shortest_s, longest_s + 1, (12_000, 4))

    def by_evaluate(plan_s: np.ndarray) -> float:
        return urtlib.evaluate(hub, period="18:00", headway_s=plan_s[::2], dwell_s=plan_s[1::2]).fitness

    loop_s, expected = timed(lambda: list(map(by_evaluate, plans_s[:200])))
    assert np.allclose(score(plans_s[:200])[0], expected)
    evaluate_s = loop_s / 200
    for batch in (12_000, 1500, 50):  # a large batch, a generation of 30 runs, and a generation of one run
        each_s = timed(score, plans_s[:batch], repeats=21)[0] / batch
        times = f"{each_s * 1e6:.2f} µs a plan, evaluate {evaluate_s * 1000:.1f} ms"
        print(f"scorer, {batch} plans a call: {times}, {evaluate_s / each_s:,.0f}x")


def own_fitness_on_two_lines() -> None:
    """The platforms have no limit, so that all 12,341 plans of each line are scored."""
    hub = urtlib.load("hongqiao-two-lines", changes={"platform_capacity": np.inf})
    urtlib.optimise(hub, period="18:00", fitness=lambda plans: plans.paper + 0.0001 * plans.trains_per_hour**2)


def sweep_against_a_loop(scenario: str) -> None:
    values = {"transfer_share": np.linspace(0.4, 0.85, 10), "flow_control": np.linspace(0.2, 0.65, 10)}

    def load_and_search(pair: tuple[float, ...]) -> float:
        hub = urtlib.load(scenario, changes=dict(zip(values, pair, strict=True)))
        return urtlib.optimise(hub, period="18:00").periods[0].best.fitness

    loop_s, expected = timed(lambda: list(map(load_and_search, product(*values.values()))))
    seconds, swept = timed(lambda: urtlib.sweep(scenario, values, period="18:00", progress=False), repeats=3)
    assert np.allclose(swept.table.drop_duplicates(list(values)).fitness, expected)
    print(f"Sweep of 100, {scenario}: {seconds:.2f} s, a loop {loop_s:.1f} s, {seconds / loop_s:.2f} of its time")


if __name__ == "__main__":
    peer_s, peer = timed(lambda: [pymoo_run(seed) for seed in range(30)])
    ours_s, ours = timed(evolution_of, PERIOD, Genetic(), 30, 0, repeats=5)
    exact_s, _ = timed(exact_optimum, PERIOD, repeats=21)
    print(f"30 GA runs: {ours_s:.3f} s, pymoo {peer_s:.1f} s, {peer_s / ours_s:.0f}x")
    print(f"  median fitness {np.median(ours.fitness):.5f}, pymoo {np.median(peer):.5f}")
    print(f"Exact search: {exact_s * 1000:.2f} ms, {peer_s / 30 / exact_s:.0f}x one pymoo run")
    for count in (2, 4):
        results = []
        for seed in range(20):
            rng = np.random.default_rng(seed)
            values = zip(rng.dirichlet([5] * count), rng.uniform(0.3, 0.7, count), strict=True)
            services = tuple(SERVICE.model_copy(update={"share": share, "flow_control": mu}) for share, mu in values)
            seconds, (_, gap) = timed(
                exact_optimum, replace(PERIOD, passengers=rng.uniform(3e3, 5e4), services=services)
            )
            results.append((seconds, gap))
        (median, _), (slowest, gap) = np.median(results, axis=0), np.max(results, axis=0)
        print(
            f"{count} services, 20 random hours: median {median:.3f} s, slowest {slowest:.2f} s, largest gap {gap:.1g}"
        )

    seconds, megabytes, _ = alone(own_fitness_on_two_lines)
    print(f"Own fitness, two lines: {seconds:.1f} s, ten pymoo runs {peer_s / 3:.1f} s; {megabytes:.0f} MB")
    scorer_against_evaluate()
    for scenario in ("hongqiao", "hongqiao-two-lines"):
        sweep_against_a_loop(scenario)
