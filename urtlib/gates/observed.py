"""Gate counts beside the trains of the same dates, and the two parts of the model: background and trains."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd
from scipy import sparse

from urtlib.core.clock import DAY, HOUR
from urtlib.core.errors import InputError
from urtlib.core.hub import Hub, halves
from urtlib.core.words import some
from urtlib.trainwise.history import History, with_slots

FRIDAY = 4


@dataclass(frozen=True, eq=False)
class Observed:
    """`counts` has a row a period, and `trains` a row a train, with the time at which it came as `came_s`.

    Both have `weekday`, and `offset_s`, which lays the dates end to end. `background` has a row a period too.
    """

    counts: pd.DataFrame
    trains: pd.DataFrame
    background: np.ndarray
    trains_from: str = "timetable"  # or "history", or "one day" whose trains run on every date

    def on(self, dates: Sequence[str]) -> "Observed":
        """The same on some dates."""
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
        """What no smooth background can explain. Fitting bumps to bumps is the same as fitting both parts at once."""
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
    counts = _placed(hub.gate_counts[hub.gate_counts.date.isin(trains.date)], dates)
    trains = _placed(trains[trains.date.isin(dates)], dates).sort_values(["date", "came_s"], ignore_index=True)
    return Observed(counts, trains, _background(counts), trains_from)


def _trains(hub: Hub, dates: list[str]) -> tuple[pd.DataFrame, str]:
    if hub.history is not None and hub.history.date.isin(dates).any():
        fullest = hub.arrivals.date.mode().iloc[0]
        rows = History(hub.on(fullest)).rows.dropna(subset="delay_s")
        return rows.assign(came_s=rows.time_s + rows.delay_s), "history"
    trains = with_slots(hub.arrivals).assign(came_s=hub.arrivals.time_s)
    if len(hub.dates) == 1 and dates != hub.dates:
        return trains.drop(columns="date").merge(pd.DataFrame({"date": dates}), how="cross"), "one day"
    return trains, "timetable"


def weekdays(dates: pd.Series) -> pd.Series:
    """0 for Monday; -1 where there is no date."""
    return pd.to_datetime(dates, format="%Y-%m-%d").dt.day_of_week.fillna(-1).astype(int)


def _placed(rows: pd.DataFrame, dates: list[str]) -> pd.DataFrame:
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
