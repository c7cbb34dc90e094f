"""Fit the walk, its spread and the entries a train to gate counts.

The entries are modelled as a smooth background, plus a crowd from each train. The *bumps* of some counts are what is
left of them once the smooth background is taken away.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from enum import Enum, auto
from functools import cached_property, partial
from itertools import product
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy import sparse
from scipy.optimize import least_squares, minimize_scalar
from scipy.special import stdtrit

from urthub.model import DAY, HOUR, Hub, InputError, halves, some
from urthub.model.observations import FRIDAY, outages, weekdays, with_slots
from urtplan.simulation.compare_timetables import Estimate
from urtplan.simulation.observed_days import History

LONGEST_WALK_S = 1500
WIDEST_SPREAD_S = 1800
_NO_SPREAD_S = 10
_WALKS_AND_SPREADS_S = list(product(range(0, LONGEST_WALK_S + 1, 60), (60, 120, 240, 420, 720, 1200)))
_PERIODS_TO_SEARCH = 5000


class TrainsFrom(Enum):
    """Where the trains' times on the dates of the gate counts came from."""

    TIMETABLE = auto()
    HISTORY = auto()
    ONE_DAY = auto()  # whose trains are taken to run on every date


@dataclass(frozen=True, eq=False)
class Observed:
    """`counts` has a row a period, and `trains` a row a train, with the time at which it came as `came_s`.

    Both have `weekday`, and `offset_s`, which lays the dates end to end. `background` has a row a period too.
    """

    counts: pd.DataFrame
    trains: pd.DataFrame
    background: np.ndarray
    trains_from: TrainsFrom = TrainsFrom.TIMETABLE

    def on(self, dates: Sequence[str]) -> "Observed":
        """The counts and the trains of some dates only."""
        ours = self.counts.date.isin(dates).to_numpy()
        return Observed(self.counts[ours], self.trains[self.trains.date.isin(dates)], self.background[ours])

    @cached_property
    def entries(self) -> np.ndarray:
        """The count of each period."""
        return self.counts.entries.to_numpy(float)

    @cached_property
    def _moments_s(self) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        counts, trains = self.counts, self.trains
        starts_s, ends_s = (counts[edge] + counts.offset_s for edge in ("start_s", "end_s"))
        return starts_s.to_numpy(float), ends_s.to_numpy(float), (trains.came_s + trains.offset_s).to_numpy(float)

    def shares(self, walk_s: float, spread_s: float) -> sparse.csr_array:
        """The share of each train's crowd (a column) that passes the gates in each period (a row)."""
        starts_s, ends_s, came_s = self._moments_s
        first_s = came_s + walk_s - spread_s / 2
        # Trains are in order, so those whose crowds touch a period are a run of neighbours.
        earliest = np.searchsorted(first_s + spread_s, starts_s)
        how_many = np.searchsorted(first_s, ends_s) - earliest
        row_starts = np.append(0, np.cumsum(how_many))
        period = np.repeat(np.arange(len(starts_s)), how_many)
        train = earliest[period] + np.arange(len(period)) - row_starts[period]
        overlap_s = np.minimum(ends_s[period], first_s[train] + spread_s) - np.maximum(starts_s[period], first_s[train])
        return sparse.csr_array((overlap_s / spread_s, train, row_starts), shape=(len(starts_s), len(came_s)))

    @cached_property
    def _onto_background(self) -> np.ndarray:
        return np.linalg.pinv(self.background)

    def background_of(self, values: np.ndarray) -> np.ndarray:
        """The heights of the smooth background that is nearest to these values, by least squares."""
        return self._onto_background @ values

    def bumps(self, values: np.ndarray) -> np.ndarray:
        """The values less their smooth background. Fitting bumps to bumps fits trains and background at once."""
        return values - self.background @ self.background_of(values)


def observe(hub: Hub) -> Observed:
    """A hub's gate counts on the dates for which its trains are known."""
    if hub.gate_counts is None:
        raise InputError('The scenario has no gate counts. Add gate_counts = "gates.csv" under [arrivals].')
    if not hub.per_train:
        raise InputError(
            "The arrivals are counts by period, and a walk can only be timed from trains. List the trains."
        )
    dates = sorted(set(hub.gate_counts.date))
    trains, trains_from = _trains(hub, dates)
    if not trains.date.isin(dates).any():
        raise InputError(
            f"The gate counts ({some(dates, 3) or 'undated'}) share no date with the arrivals "
            f"({some(hub.dates, 3)}). Give both for the same days, or set date to use one day's trains for all."
        )
    is_out, _ = outages(hub.gate_counts, hub.arrivals)
    counts = _on_one_axis(hub.gate_counts[hub.gate_counts.date.isin(trains.date) & ~is_out], dates)
    if counts.empty:
        raise InputError("The gates count no entries on the dates of the trains. Check columns.passengers.")
    trains = _on_one_axis(trains[trains.date.isin(dates)], dates).sort_values(["date", "came_s"], ignore_index=True)
    return Observed(counts, trains, _background(counts), trains_from)


def _trains(hub: Hub, dates: list[str]) -> tuple[pd.DataFrame, TrainsFrom]:
    if hub.history is not None and hub.history.date.isin(dates).any():
        fullest = hub.arrivals.date.mode().iloc[0]
        return History(hub.on(fullest), every_day=True).rows.dropna(subset="delay_s"), TrainsFrom.HISTORY
    trains = with_slots(hub.arrivals).assign(came_s=hub.arrivals.time_s)
    if len(hub.dates) == 1 and dates != hub.dates:
        return trains.drop(columns="date").merge(pd.DataFrame({"date": dates}), how="cross"), TrainsFrom.ONE_DAY
    return trains, TrainsFrom.TIMETABLE


def _on_one_axis(rows: pd.DataFrame, dates: list[str]) -> pd.DataFrame:
    day = pd.Index(dates).get_indexer(rows.date)
    return rows.assign(weekday=weekdays(rows.date), offset_s=day * 4 * DAY).reset_index(drop=True)


def _background(counts: pd.DataFrame) -> np.ndarray:
    """A column for each whole hour, of entries that rise to it and fall after it. Their sum can be any smooth day.

    Saturdays and Sundays get columns of their own, if some are among the days learned from.
    """
    middles_s = ((counts.start_s + counts.end_s) / 2).to_numpy()
    hours_s = np.arange(middles_s.min() // HOUR, middles_s.max() // HOUR + 2) * HOUR
    lengths_s = (counts.end_s - counts.start_s).to_numpy()
    tents = np.maximum(1 - np.abs(middles_s[:, None] - hours_s) / HOUR, 0) * (lengths_s / HOUR)[:, None]
    kind = counts.weekday.clip(lower=FRIDAY)
    learned_kinds = kind[counts.date.isin(halves(counts.date).learned)]
    kind = kind.where(kind.isin(learned_kinds), learned_kinds.min()).to_numpy()
    return np.hstack([tents * (kind == each)[:, None] for each in np.unique(kind)])


class Walk(NamedTuple):
    """The fitted values, each with its 95% interval."""

    walk_s: Estimate
    spread_s: Estimate
    entries_per_train: Estimate


def _bumps_of_one_entry(days: Observed, weights: np.ndarray, walk_s: float, spread_s: float) -> np.ndarray:
    """The bumps that one entry a train would make."""
    return days.bumps(days.shares(walk_s, spread_s) @ weights)


def _correlation(one: np.ndarray, other: np.ndarray) -> float:
    size = np.linalg.norm(one) * np.linalg.norm(other)
    return float(one @ other / size) if size > 1e-6 else 0.0


def _first_dates(days: Observed) -> Observed:
    """The first dates, as many as a search over a grid needs."""
    return days.on(days.counts.date.head(_PERIODS_TO_SEARCH).unique())


def _best_on_the_grid(days: Observed, weights: np.ndarray) -> tuple[float, float]:
    """The best walk and spread on a coarse grid, and then on a fine one. Least squares must start close by."""
    bumps = days.bumps(days.entries)

    def likeness(point: tuple[float, float]) -> float:
        return _correlation(_bumps_of_one_entry(days, weights, *point), bumps)

    walk_s, spread_s = max(_WALKS_AND_SPREADS_S, key=likeness)
    walks_s = np.clip(walk_s + np.arange(-45, 46, 10), 1, LONGEST_WALK_S - 1)
    spreads_s = np.minimum(spread_s * np.geomspace(0.55, 2.9, 10), WIDEST_SPREAD_S - 1)
    return max(product(walks_s.tolist(), spreads_s.tolist()), key=likeness)


def with_one_load_removed(days: Observed) -> np.ndarray:
    """The bumps that are left once the best fit on the grid, with one load for all trains, is taken away."""
    equal, bumps = np.ones(len(days.trains)), days.bumps(days.entries)
    few = _first_dates(days)
    pattern = _bumps_of_one_entry(days, equal, *_best_on_the_grid(few, np.ones(len(few.trains))))
    if _correlation(pattern, bumps) <= 0:
        return bumps
    return bumps - pattern * (pattern @ bumps) / (pattern @ pattern)


def fit_walk(days: Observed) -> Walk:
    """Fit the walk, its spread and the entries a train by least squares."""
    weights, bumps = days.trains.weight.to_numpy(), days.bumps(days.entries)

    def errors(values: np.ndarray) -> np.ndarray:
        walk_s, spread_s, entries = values
        return bumps - entries * _bumps_of_one_entry(days, weights, walk_s, spread_s)

    few = _first_dates(days)
    walk_s, spread_s = _best_on_the_grid(few, few.trains.weight.to_numpy())
    pattern = _bumps_of_one_entry(days, weights, walk_s, spread_s)
    entries = max(pattern @ bumps / (pattern @ pattern), 1e-3)
    bounds = ([0, _NO_SPREAD_S, 0], [LONGEST_WALK_S, WIDEST_SPREAD_S, np.inf])
    start = [walk_s, spread_s, entries]
    found = least_squares(errors, start, jac="3-point", bounds=bounds, diff_step=1e-3, x_scale="jac")

    is_determined = np.linalg.matrix_rank(found.jac) == 3
    margins = _half_widths(days.counts, found.jac, found.fun) if is_determined else np.full(3, np.inf)
    intervals = np.column_stack([found.x, found.x - margins, found.x + margins])
    return Walk(*(Estimate(*each) for each in intervals.tolist()))


def is_out_of_range(walk: Walk) -> bool:
    """Whether the fit ended at the longest walk or the widest spread that it may try."""
    return walk.walk_s.mean > LONGEST_WALK_S - 30 or walk.spread_s.mean > WIDEST_SPREAD_S - 30


def shows_the_spread(days: Observed, walk: Walk) -> bool:
    """Whether the counts fit clearly worse with a spread of zero, and with spreads well outside the interval.

    The interval sees only the slopes at the fit. With long periods and regular trains, equal fits may lie further off.
    """
    spread = walk.spread_s
    if not spread.low > 0:
        return False
    weights, bumps = days.trains.weight.to_numpy(), days.bumps(days.entries)

    def unexplained(walk_s: float, spread_s: float) -> float:
        return 1 - _correlation(_bumps_of_one_entry(days, weights, walk_s, spread_s), bumps) ** 2

    beyond_noise = max(10 / len(bumps), 0.01)  # ten periods' worth of error, and at least 1% of all
    clearly_worse = unexplained(walk.walk_s.mean, spread.mean) * (1 + beyond_noise)
    walks_s = walk.walk_s.mean + np.linspace(-0.5, 0.5, 21) * spread.mean
    off_s = max(spread.high - spread.low, spread.mean / 5)
    for spread_s in (_NO_SPREAD_S, max(spread.mean - off_s, _NO_SPREAD_S), spread.mean + off_s):
        near_s = min(walks_s, key=partial(unexplained, spread_s=spread_s))
        around = (near_s - spread.mean / 20, near_s + spread.mean / 20)
        if minimize_scalar(unexplained, bounds=around, args=(spread_s,)).fun < clearly_worse:
            return False
    return True


def _half_widths(counts: pd.DataFrame, slopes: np.ndarray, errors: np.ndarray) -> np.ndarray:
    """Half of each 95% interval, from how hard each period's error pulls on each value.

    Errors are not independent: a full train is full every day, and a busy day is busy all day. So pulls are added up
    by time of day, and again by date, and the scatter of both sums counts.
    """
    pulls = pd.DataFrame(slopes * errors[:, None] @ np.linalg.inv(slopes.T @ slopes))
    block_s = min(HOUR, (counts.end_s.max() - counts.start_s.min()) / 12)
    squared = np.zeros(3)
    for groups in (counts.start_s // block_s, counts.date):
        sums = pulls.groupby(groups.to_numpy()).sum().to_numpy()
        if (size := len(sums)) >= 4:
            squared += stdtrit(size - 1, 0.975) ** 2 * size / (size - 1) * (sums**2).sum(axis=0)
    return np.sqrt(squared) if squared.any() else np.full(3, np.inf)
