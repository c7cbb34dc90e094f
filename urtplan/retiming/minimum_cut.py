"""The best shift for every trip at once, by one minimum cut (Ishikawa's construction).

A trip has a node for each statement "its shift is at least k steps". A cut puts the true statements on the source's
side, and pays for each edge that leads from a true one to a false one.
"""

from typing import NamedTuple

import numpy as np

STAYS = -1
"""In place of a trip's number: a train that may not move."""

_SOURCE, _SINK = 0, 1  # a statement that is always true, and one that never is
_UNCUTTABLE = 2**30 - 1  # SciPy's capacities have 32 bits, and must hold an edge together with its reverse


class Rules(NamedTuple):
    """The shift of each `first` trip, less that of its `second`, is at most its `slack`: zero or more steps."""

    first: np.ndarray
    second: np.ndarray
    slack: np.ndarray


class Costs(NamedTuple):
    """For pairs of trips, `tables` with a row for each shift of the `first`, and a column for each of the `second`.

    A table must be submodular: the later the one leaves, the less it costs for the other to leave later too.
    """

    first: np.ndarray
    second: np.ndarray
    tables: np.ndarray


class _Edges(NamedTuple):
    tails: np.ndarray | int
    heads: np.ndarray | int
    capacities: np.ndarray | float


def best_shifts(trips: int, reach: int, costs: Costs, rules: Rules) -> np.ndarray:
    """Each trip's shift, from -reach to reach steps, such that every rule is kept and the costs are least."""
    if not trips or not reach:
        return np.zeros(trips, dtype=int)
    levels = np.arange(1 - reach, reach + 1)
    every = _nodes(np.arange(trips), levels, reach)
    pairs, alone = _between(costs, trips, levels, reach)
    away_from_today = np.where(levels > 0, 1, -1)

    # Capacities are whole numbers. No flow exceeds the cut that moves nothing, so that cut sets the finest scale.
    todays_cut = np.maximum(-alone * away_from_today, 0).sum()
    scale = _UNCUTTABLE / 2 / max(todays_cut, 1)
    pairs = pairs._replace(capacities=pairs.capacities * scale)
    alone = np.rint(alone * scale) + away_from_today  # of two equal timetables, prefer the one that moves less

    # A statement that costs something pays it to the sink if true. One that saves pays the source if false.
    if_true = _Edges(every, _SINK, np.maximum(alone, 0))
    if_false = _Edges(_SOURCE, every, np.maximum(-alone, 0))
    # A trip that shifts by at least k also shifts by at least k - 1.
    in_order = _Edges(every[:, 1:], every[:, :-1], _UNCUTTABLE)
    # If a rule's first trip shifts by at least k, the second must shift by at least k less the slack.
    implied = _nodes(rules.second, levels - rules.slack[:, None], reach)
    keeping_the_rules = _Edges(_nodes(rules.first, levels, reach), implied, _UNCUTTABLE)

    is_true = _source_side(2 + every.size, [pairs, if_true, if_false, in_order, keeping_the_rules])
    return is_true[every].sum(axis=1) - reach


def _nodes(trips: np.ndarray, levels: np.ndarray, reach: int) -> np.ndarray:
    """The statements that these trips shift by at least these levels, with a row a trip and a column a level."""
    trips = trips[:, None]
    own_reach = np.where(trips == STAYS, 0, reach)
    first_node = 2 + trips * 2 * reach  # that of a trip's lowest level, which is 1 - reach
    own = first_node + levels - (1 - reach)
    return np.select([levels <= -own_reach, levels > own_reach], [_SOURCE, _SINK], own).astype(np.int32)


def _between(costs: Costs, trips: int, levels: np.ndarray, reach: int) -> tuple[_Edges, np.ndarray]:
    """The edges between pairs of trips, and what is left of the costs for each statement alone, if it is true.

    A table's second differences become edges. Each points from the higher level to the lower, so that none is cut
    while both trips have the same shift. That leaves little flow to be found, which makes the cut fast.
    """
    weights = np.maximum(-np.diff(np.diff(costs.tables, axis=1), axis=2), 0)
    first = _nodes(costs.first, levels, reach)[:, :, None]
    second = _nodes(costs.second, levels, reach)[:, None, :]
    forwards = levels[:, None] >= levels
    edges = _Edges(np.where(forwards, first, second), np.where(forwards, second, first), weights)

    # Along the table's first column only forward edges are cut, and along its first row only the others.
    of_first = np.diff(costs.tables[:, :, 0]) - (weights * forwards).sum(axis=2)
    of_second = np.diff(costs.tables[:, 0, :]) - (weights * ~forwards).sum(axis=1)
    alone = np.zeros((trips + 1, len(levels)))  # the last row collects those of STAYS
    np.add.at(alone, costs.first, of_first)
    np.add.at(alone, costs.second, of_second)
    return edges, alone[:-1]


def _source_side(size: int, parts: list[_Edges]) -> np.ndarray:
    """Which nodes the source can still reach once the most has flowed to the sink. That is a minimum cut."""
    from scipy.sparse import csgraph, csr_array  # slow to import

    tails, heads, capacities = (np.concatenate(column) for column in zip(*map(_useful, parts), strict=True))
    graph = csr_array((capacities, (tails, heads)), shape=(size, size))  # adds up the edges that come twice
    graph.data = np.minimum(graph.data, _UNCUTTABLE).astype(np.int32)
    unused = graph - csgraph.maximum_flow(graph, _SOURCE, _SINK).flow
    reached = csgraph.breadth_first_order(unused > 0, _SOURCE, return_predecessors=False)
    return np.isin(np.arange(size), reached)


def _useful(edges: _Edges) -> _Edges:
    """As flat arrays of whole numbers, without the edges that no cut can cross."""
    tails, heads, capacities = np.broadcast_arrays(*edges)
    kept = (capacities >= 0.5) & (tails != _SINK) & (heads != _SOURCE) & (tails != heads)
    return _Edges(tails[kept].astype(np.int32), heads[kept].astype(np.int32), np.rint(capacities[kept]))
