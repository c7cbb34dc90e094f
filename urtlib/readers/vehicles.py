"""Which run a vehicle makes next: the next of its block or, without one, first in, first out at each terminal."""

from collections import defaultdict, deque
from collections.abc import Iterable

import numpy as np
import pandas as pd

from urtlib.readers.feed import Feed

_ARRIVES, _LEAVES = 0, 1  # in one second, arrivals come first


def terminals_of(feed: Feed, runs: pd.DataFrame) -> dict[str, pd.Series]:
    """Each run's `origin` and `terminus`, from its `first_stop` and `last_stop`, and apart for each kind of `vehicle`.

    A train often arrives at one platform and leaves from another. So a terminal is the parent station or, failing that,
    all stops of one name; unless trains both end and start at the very stop.
    """
    stops = feed.stops.reindex(pd.concat([runs.first_stop, runs.last_stop]).unique(), fill_value="")
    ids = stops.index.to_series()
    turns_here = ids.isin(runs.first_stop) & ids.isin(runs.last_stop)
    places = stops.stop_name.mask(turns_here | (stops.stop_name == ""), ids)
    places = places.mask(stops.parent_station != "", stops.parent_station)
    kind = runs.vehicle + " at "
    return {"origin": kind + runs.first_stop.map(places), "terminus": kind + runs.last_stop.map(places)}


def fleet_numbers(runs: pd.DataFrame, services: Iterable[pd.Series]) -> np.ndarray:
    """A number for each run: the same for those that a terminal, a block or one of the services' `trip_id`s joins."""
    from scipy.sparse import coo_array, csgraph  # slow to import

    blocked = runs[runs.block != ""]
    links = [runs.origin, runs.terminus, "block " + blocked.block]
    links += [pd.Series(f"service {n}", runs.index[runs.trip_id.isin(ids)]) for n, ids in enumerate(services)]
    joins = pd.concat(links)
    numbers, names = pd.factorize(joins)
    size = len(runs) + len(names)  # the graph's nodes are the runs, and then what joins them
    edges = (runs.index.get_indexer(joins.index), len(runs) + numbers)
    graph = coo_array((np.ones(len(joins)), edges), shape=(size, size))
    return csgraph.connected_components(graph.tocsr(), directed=False)[1][: len(runs)]


def turns_of(runs: pd.DataFrame) -> pd.DataFrame:
    """`Traffic.turns`."""
    pairs = [*_by_block(runs[runs.block != ""]), *_first_in_first_out(runs[runs.block == ""])]
    turns = pd.DataFrame(pairs, columns=["run", "next_run"], dtype=int)
    return turns.assign(layover_s=runs.start_s.to_numpy()[turns.next_run] - runs.end_s.to_numpy()[turns.run])


def _by_block(runs: pd.DataFrame) -> list[tuple[int, int]]:
    in_order = runs.sort_values(["block", "start_s", "end_s"])
    blocks = in_order.block.to_numpy()
    goes_on = blocks[:-1] == blocks[1:]
    return list(zip(in_order.index[:-1][goes_on], in_order.index[1:][goes_on], strict=True))


def _first_in_first_out(runs: pd.DataFrame) -> list[tuple[int, int]]:
    """A run that finds no vehicle waiting brings out a new one, and so has no turn before it."""
    events = [(run.end_s, _ARRIVES, run.Index, run.terminus) for run in runs.itertuples()]
    events += [(run.start_s, _LEAVES, run.Index, run.origin) for run in runs.itertuples()]
    waiting: dict[str, deque[int]] = defaultdict(deque)
    pairs = []
    for _, event, run, terminal in sorted(events):
        if event == _ARRIVES:
            waiting[terminal].append(run)
        elif waiting[terminal]:
            pairs.append((waiting[terminal].popleft(), run))
    return pairs
