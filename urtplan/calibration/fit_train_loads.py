"""Fit each train's load on each weekday, keeping it near the mean load unless the gate counts show otherwise.

A train's load is the mean, plus parts for the train, the weekday, the weekend, and that train on that weekday. Counts
cannot tell apart two trains that always come together, so every part is held back by a penalty on its square. How
strong a penalty is decided on the days learned from, by leaving some of them out in turn.
"""

from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy import sparse
from scipy.sparse.linalg import cg

from urthub.model.observations import FRIDAY, SLOT
from urtplan.calibration.fit_walk_time import Observed, Walk

_PENALTIES = (0.3, 1, 3, 10, 100)
_FOLDS = 3  # every third day is left out in turn. Weeks have five or seven days, so no weekday is left out wholly
_FREELY = 10  # scales up the parts that many trains share, like a weekday's, so that the penalty hardly affects them


class Refined(NamedTuple):
    """Each train's entries, and the entries that the whole model expects in each period."""

    loads: np.ndarray
    expected: np.ndarray


def with_one_load(days: Observed, earlier: Observed, walk: Walk) -> Refined:
    """The model before any refinement, on all the days, with the background of the earlier ones."""
    loads = walk.entries_per_train.mean * days.trains.weight.to_numpy()
    from_trains = days.shares(walk.walk_s.mean, walk.spread_s.mean) @ loads
    rest = (days.entries - from_trains)[days.counts.date.isin(earlier.counts.date)]
    return Refined(loads, from_trains + days.background @ earlier.background_of(rest))


def refine_loads(days: Observed, learned: list[str], walk: Walk, plain: Refined) -> Refined:
    """Fit the parts to what one load leaves unexplained on the learned days. If that does not help, keep one load."""
    if len(learned) < 2:
        return plain
    trains, counts = days.trains, days.counts
    trains = trains.assign(is_weekend=trains.weekday > FRIDAY)
    of_the_day = [_FREELY * _indicators(trains, [key]) for key in ("weekday", "is_weekend")]
    parts = sparse.hstack([_indicators(trains, SLOT), *of_the_day, _indicators(trains, [*SLOT, "weekday"])], "csr")
    tents = sparse.csr_array(days.background / days.background.max())
    on_each_weekday = [tents * (counts.weekday == day).to_numpy()[:, None] for day in counts.weekday.unique()]
    shares = days.shares(walk.walk_s.mean, walk.spread_s.mean)
    design = sparse.hstack([shares @ parts, _FREELY * tents, *on_each_weekday], "csr")

    unexplained = days.entries - plain.expected
    place = pd.Index(learned).get_indexer(counts.date)  # -1 for a judged date
    is_learned = place >= 0
    folds = [is_learned & (place % _FOLDS == fold) for fold in range(_FOLDS)]

    def solve(rows: np.ndarray, penalty: float) -> np.ndarray:
        ours = design[np.flatnonzero(rows)]
        normal = ours.T @ ours + penalty * sparse.eye_array(design.shape[1])
        solution, _ = cg(normal, ours.T @ unexplained[rows], rtol=1e-8, M=sparse.diags_array(1 / normal.diagonal()))
        return np.asarray(solution)

    def error_when_left_out(penalty: float) -> float:
        misses = [(unexplained - design @ solve(is_learned & ~fold, penalty))[fold] for fold in folds]
        return float(np.sum(np.concatenate(misses) ** 2))

    least_error, penalty = min((error_when_left_out(penalty), penalty) for penalty in _PENALTIES)
    if least_error >= np.sum(unexplained[is_learned] ** 2):
        return plain
    fitted = solve(is_learned, penalty)
    loads = plain.loads + parts @ fitted[: parts.shape[1]]
    below_zero = np.minimum(loads, 0)
    return Refined(loads - below_zero, plain.expected + design @ fitted - shares @ below_zero)


def _indicators(rows: pd.DataFrame, keys: list[str]) -> sparse.csr_array:
    """A column for each group of rows, with a 1 in those rows."""
    group = rows.groupby(keys).ngroup().to_numpy()
    return sparse.csr_array((np.ones(len(rows)), (np.arange(len(rows)), group)))


def forecasts_without_trains(days: Observed, earlier: Observed) -> pd.DataFrame:
    """The counts, with the two forecasts that need no trains."""
    is_judged = ~days.counts.date.isin(earlier.counts.date)
    periods = days.counts[["date", "start_s", "end_s", "entries"]].assign(is_judged=is_judged)
    smooth = pd.Series(days.background @ earlier.background_of(earlier.entries))
    past = periods.entries.mask(periods.is_judged).groupby([periods.start_s, periods.end_s]).transform("mean")
    return periods.assign(model=np.nan, one_load=np.nan, smooth=smooth, past_days=past.fillna(smooth))


def loads_by_weekday(days: Observed, entries: np.ndarray) -> pd.DataFrame:
    """`Calibration.loads`, from the `entries` of every train on every date."""
    trains = days.trains.assign(entries=entries)
    groups = trains.groupby([*SLOT, "weekday"], as_index=False)
    return groups.agg(train=("train", "last"), time_s=("time_s", "last"), entries=("entries", "mean"))
