"""The retiming problem for HiGHS: a 0-1 variable for each trip and shift, and one for each pair of shifts of a gap."""

import numpy as np
from scipy import sparse
from scipy.optimize import Bounds, LinearConstraint, milp

from urtplan.retiming.minimum_cut import STAYS


def highs(problem):
    """The best shifts while no train is full. Its relaxation is whole, so HiGHS need not branch."""
    trips, levels = problem.movable + 1, 2 * problem.reach + 1  # the last trip is STAYS
    first, second, tables = map(np.concatenate, zip(*(each.costs() for each in problem.weighed), strict=True))
    tables = tables - tables[:, problem.reach, problem.reach, None, None]
    gaps = len(tables)
    one = sparse.eye_array(levels)
    all_of = np.ones((1, levels))

    def picking(numbers):
        return sparse.eye_array(trips, format="csr")[numbers % trips]

    # A gap's pairs of shifts add up to the choice of either of its trips.
    by_row, by_column = (
        sparse.kron(sparse.eye_array(gaps), sparse.kron(*parts)) for parts in ((one, all_of), (all_of, one))
    )
    agree = sparse.block_array(
        [[-sparse.kron(picking(first), one), by_row], [-sparse.kron(picking(second), one), by_column]]
    )

    # If a rule's first trip shifts by k or more, its second does by k less the slack, or more.
    rules = problem.rules
    at_least = sparse.kron(sparse.eye_array(trips), np.triu(np.ones((levels, levels))), format="csr")
    rule, k = np.nonzero(np.arange(levels) > rules.slack[:, None])
    kept = (
        at_least[rules.first[rule] % trips * levels + k]
        - at_least[rules.second[rule] % trips * levels + k - rules.slack[rule]]
    )

    def on_choices(matrix):
        return sparse.hstack([matrix, sparse.csr_array((matrix.shape[0], tables.size))])

    lowest = np.zeros((trips, levels))
    lowest[STAYS, problem.reach] = 1
    result = milp(
        np.append(np.zeros(lowest.size), tables),
        constraints=[
            LinearConstraint(agree, 0, 0),
            LinearConstraint(on_choices(sparse.kron(sparse.eye_array(trips), all_of)), 1, 1),
            LinearConstraint(on_choices(kept), ub=0),
        ],
        integrality=np.append(np.ones(lowest.size), np.zeros(tables.size)),
        bounds=Bounds(np.append(lowest, np.zeros(tables.size)), 1),
        options={"mip_rel_gap": 0},
    )
    assert result.success
    return result.x[: lowest.size].reshape(trips, levels).argmax(axis=1) - problem.reach
