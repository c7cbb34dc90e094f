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
    graph = _Graph(trips, reach)
    pairs, alone = graph.between(costs)
    away_from_today = np.where(graph.levels > 0, 1, -1)

    # Capacities are whole numbers. No flow exceeds the cut that moves nothing, so that cut sets the finest scale.
    todays_cut = np.maximum(-alone * away_from_today, 0).sum()
    scale = _UNCUTTABLE / 2 / max(todays_cut, 1)
    pairs = pairs._replace(capacities=pairs.capacities * scale)
    alone = np.rint(alone * scale) + away_from_today  # of two equal timetables, prefer the one that moves less

    is_true = _source_side(graph.size, [pairs, *graph.to_the_ends(alone), graph.in_order(), graph.keeping(rules)])
    return is_true[2:].reshape(trips, -1).sum(axis=1) - reach


class _Graph:
    """Makes the edges. Arrays of nodes have a row for each trip, and a column for each of the `levels`."""

    def __init__(self, trips: int, reach: int):
        self.reach = reach
        self.levels = np.arange(1 - reach, reach + 1)
        self.size = 2 + trips * len(self.levels)
        self.every = self.nodes(np.arange(trips), self.levels)

    def nodes(self, trips: np.ndarray, levels: np.ndarray) -> np.ndarray:
        """The statements that these trips shift by at least these levels."""
        trips = trips[:, None]
        reach = np.where(trips == STAYS, 0, self.reach)
        own = 2 + trips * len(self.levels) + levels - self.levels[0]
        return np.select([levels <= -reach, levels > reach], [_SOURCE, _SINK], own).astype(np.int32)

    def between(self, costs: Costs) -> tuple[_Edges, np.ndarray]:
        """The edges between pairs of trips, and what is left of the costs for each statement alone, if it is true.

        A table's second differences become edges. Each points from the higher level to the lower, so that none is cut
        while both trips have the same shift. That leaves little flow to be found, which makes the cut fast.
        """
        weights = np.maximum(-np.diff(np.diff(costs.tables, axis=1), axis=2), 0)
        first = self.nodes(costs.first, self.levels)[:, :, None]
        second = self.nodes(costs.second, self.levels)[:, None, :]
        forwards = self.levels[:, None] >= self.levels
        edges = _Edges(np.where(forwards, first, second), np.where(forwards, second, first), weights)

        # Along the table's first column only forward edges are cut, and along its first row only the others.
        of_first = np.diff(costs.tables[:, :, 0]) - (weights * forwards).sum(axis=2)
        of_second = np.diff(costs.tables[:, 0, :]) - (weights * ~forwards).sum(axis=1)
        alone = np.zeros((len(self.every) + 1, len(self.levels)))  # the last row collects those of STAYS
        np.add.at(alone, costs.first, of_first)
        np.add.at(alone, costs.second, of_second)
        return edges, alone[:-1]

    def to_the_ends(self, alone: np.ndarray) -> list[_Edges]:
        """A statement that costs something pays it to the sink if true. One that saves pays the source if false."""
        return [_Edges(self.every, _SINK, np.maximum(alone, 0)), _Edges(_SOURCE, self.every, np.maximum(-alone, 0))]

    def in_order(self) -> _Edges:
        """A trip that shifts by at least k also shifts by at least k - 1."""
        return _Edges(self.every[:, 1:], self.every[:, :-1], _UNCUTTABLE)

    def keeping(self, rules: Rules) -> _Edges:
        """If the first trip shifts by at least k, the second must shift by at least k less the slack."""
        implied = self.nodes(rules.second, self.levels - rules.slack[:, None])
        return _Edges(self.nodes(rules.first, self.levels), implied, _UNCUTTABLE)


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
