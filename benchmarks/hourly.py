"""The GA and the exact search against pymoo, and the exact search for several services."""

from dataclasses import replace

import numpy as np
from pymoo.algorithms.soo.nonconvex.ga import GA
from pymoo.core.problem import Problem
from pymoo.operators.crossover.pntx import SinglePointCrossover
from pymoo.operators.mutation.bitflip import BitflipMutation
from pymoo.operators.sampling.rnd import BinaryRandomSampling
from pymoo.optimize import minimize

from benchmarks.cases import timed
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
