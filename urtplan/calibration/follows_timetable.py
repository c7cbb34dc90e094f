"""Test whether gate counts follow a timetable, or whether chance could make them fit as well.

The *score* of a delay adds up the bumps of the counts that long after each train. If the trains bring the bumps, the
score peaks at the walk. At delays of hours, around the clock, the score shows what chance gives. All dates are moved
alike, so bumps that recur every day count once, and not once a day.
"""

from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.ndimage import uniform_filter1d
from scipy.special import stdtr

from urtplan.calibration.fit_walk_time import LONGEST_WALK_S, Observed, with_one_load_removed

LEVEL = 0.01  # the most often that a wrong timetable should pass
_SPREADS_MIN = (5, 15)  # a narrow crowd and a wide one. Any other is close to one of them
_WALKS_MIN = LONGEST_WALK_S // 60


class Evidence(NamedTuple):
    """The share of the bumps that the timetable `explains`, and the `chance` that a wrong one scores as highly."""

    explains: float
    chance: float


def evidence_for(days: Observed) -> Evidence:
    """Test a timetable with one load for all its trains, since free loads could fit any counts."""
    bumps, left = days.bumps(days.entries), with_one_load_removed(days)
    if left @ left >= bumps @ bumps:
        return Evidence(0, 1)
    scores, by_chance = _scores(days, bumps, left)
    least = min(_chance_of_the_peak(scores, by_chance, spread_min) for spread_min in _SPREADS_MIN)
    return Evidence(1 - (left @ left) / (bumps @ bumps), min(len(_SPREADS_MIN) * least, 1))  # Bonferroni's bound


def _scores(days: Observed, bumps: np.ndarray, left: np.ndarray) -> np.ndarray:
    """For each delay in minutes, the score of the bumps, and that of what the trains leave of them."""
    counts, trains = days.counts, days.trains
    dates = pd.Index(counts.date.unique())
    minutes_s = np.arange(counts.start_s.min(), counts.end_s.max() + 60, 60)
    # Busy hours have larger bumps. Scaling them down makes every hour alike, which moving the trains assumes.
    usual_size = np.sqrt(np.maximum(days.entries - bumps, days.entries.mean() / 10))
    by_minute = np.zeros((3, len(dates), len(minutes_s) - 1))
    for n, date in enumerate(dates):
        ours = (counts.date == date).to_numpy()
        period = pd.IntervalIndex.from_arrays(counts.start_s[ours], counts.end_s[ours]).get_indexer(minutes_s[:-1] + 30)
        for row, values in enumerate((bumps, left)):
            by_minute[row, n] = np.where(period >= 0, (values / usual_size)[ours][period], 0)
        by_minute[2, n] = np.histogram(trains.came_s[trains.date == date], minutes_s)[0]
    # A product of Fourier transforms gives the sum for every delay at once.
    *of_counts, of_trains = np.fft.rfft(by_minute)
    return np.fft.irfft((of_counts * of_trains.conj()).sum(axis=1), len(minutes_s) - 1)


def _chance_of_the_peak(scores: np.ndarray, by_chance: np.ndarray, spread_min: int) -> float:
    """The chance that the best of all walks scores so highly, by Rice's formula for the peaks of a smooth t process."""
    scores, by_chance = (uniform_filter1d(each, spread_min, mode="wrap") for each in (scores, by_chance))
    scatter = by_chance.std()
    height = scores[: _WALKS_MIN + 1].max() / scatter
    if not height > 0:
        return 1
    power = np.abs(np.fft.rfft(by_chance)[1:]) ** 2
    freedom = 2 * power.sum() ** 2 / (power**2).sum()  # how many independent scores the scatter rests on
    peaks = _WALKS_MIN * np.diff(by_chance).std() / scatter / (2 * np.pi)
    return float(stdtr(freedom, -height) + peaks * (1 + height**2 / freedom) ** ((1 - freedom) / 2))
