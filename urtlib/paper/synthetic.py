"""A synthetic day of trains. The paper publishes only hourly totals and six trains, and this day keeps both."""

import numpy as np
import pandas as pd

from urtlib.core.clock import clock, parse_time
from urtlib.paper import published


def synthetic_day(seed: int = 2017) -> pd.DataFrame:
    """`train`, `time` and `passengers` for the paper's number of trains. Generated trains are named SYN001 and on.

    Each hour gets trains in proportion to its passengers, at distinct random minutes outside Table 6's burst.
    Loads vary around the hour's mean with a coefficient of variation of a quarter, which is an assumption.
    """
    rng, said, hours, real = np.random.default_rng(seed), published.text().value, published.table(7), published.table(6)
    real_minutes = real.time.map(parse_time) // 60
    first, last = parse_time(said.first_train) // 60, parse_time(said.last_train) // 60
    rows = list(zip(real_minutes, real.passengers, real.train, strict=True))
    for hour, trains in zip(hours.itertuples(), _apportion(int(said.day_trains), hours.passengers), strict=True):
        minutes = parse_time(hour.period[:5]) // 60 + np.arange(60)
        known = real[real_minutes.isin(minutes)]
        fixed = [minute for minute in (first, last) if minute in minutes]
        free = minutes[
            (minutes > first) & (minutes < last) & ((minutes < min(real_minutes)) | (minutes > max(real_minutes)))
        ]
        times = [*fixed, *rng.choice(free, trains - len(known) - len(fixed), replace=False)]
        loads = _apportion(hour.passengers - known.passengers.sum(), rng.gamma(16, size=len(times)))
        rows += [(time, load, "") for time, load in zip(times, loads, strict=True)]
    return pd.DataFrame(
        {"train": name or f"SYN{n:03d}", "time": clock(minute * 60), "passengers": load}
        for n, (minute, load, name) in enumerate(sorted(rows), 1)
    )


def _apportion(total: int, weights: np.ndarray) -> np.ndarray:
    """Whole numbers in proportion to the weights that add up to the total (largest remainders)."""
    exact = total * np.asarray(weights) / np.sum(weights)
    whole = exact.astype(int)
    whole[np.argsort(whole - exact, kind="stable")[: total - whole.sum()]] += 1
    return whole
