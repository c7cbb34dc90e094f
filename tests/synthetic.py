"""A synthetic day of trains. The paper publishes only hourly totals and six trains, and this day keeps both."""

from itertools import pairwise

import numpy as np
import pandas as pd

from urthub.model import HOUR, clock, parse_time
from urtlib.paper import published


def synthetic_day(seed: int = 2017) -> pd.DataFrame:
    """`train`, `time` and `passengers` for the paper's number of trains. Generated trains are named SYN001 and on.

    Each hour gets trains in proportion to its passengers, at distinct random minutes outside Table 6's burst.
    Loads vary around the hour's mean with a coefficient of variation of a quarter, which is an assumption.
    """
    rng = np.random.default_rng(seed)
    said, hours, burst = published.text().value, published.table(7), published.table(6)
    burst_minutes = burst.time.map(parse_time) // 60
    first, last = parse_time(said.first_train) // 60, parse_time(said.last_train) // 60
    trains = list(zip(burst_minutes, burst.passengers, burst.train, strict=True))

    trains_by_hour = _apportion(int(said.day_trains), hours.passengers)
    for hour, wanted in zip(hours.itertuples(), trains_by_hour, strict=True):
        minutes = parse_time(hour.period[:5]) // 60 + np.arange(60)
        known = burst[burst_minutes.isin(minutes)]
        fixed = [minute for minute in (first, last) if minute in minutes]
        in_the_day = (minutes > first) & (minutes < last)
        in_the_burst = (minutes >= burst_minutes.min()) & (minutes <= burst_minutes.max())
        drawn = rng.choice(minutes[in_the_day & ~in_the_burst], wanted - len(known) - len(fixed), replace=False)
        times = [*fixed, *drawn]
        loads = _apportion(hour.passengers - known.passengers.sum(), rng.gamma(16, size=len(times)))
        trains += [(time, load, "") for time, load in zip(times, loads, strict=True)]
    return pd.DataFrame(
        {"train": name or f"SYN{n:03d}", "time": clock(minute * 60), "passengers": load}
        for n, (minute, load, name) in enumerate(sorted(trains), 1)
    )


def synthetic_gates(day: pd.DataFrame, seed: int = 2017) -> pd.DataFrame:
    """Ten weekdays of five-minute gate counts for that day, made with its scenario's values.

    Each passenger walks alone, so the counts share no code with the model that is fitted to them.
    """
    rng = np.random.default_rng(seed)
    edges_s = np.arange(6 * HOUR, 24 * HOUR + 1, 300)
    periods = [f"{clock(start_s)}-{clock(end_s)}" for start_s, end_s in pairwise(edges_s.tolist())]
    days = []
    for date in pd.bdate_range("2017-03-01", periods=10).strftime("%Y-%m-%d"):
        transfers = rng.poisson(day.passengers * 0.7 * rng.gamma(1 / 0.15**2, 0.15**2, len(day)))
        came_s = np.repeat(day.time.map(parse_time), transfers)
        from_trains, _ = np.histogram(came_s + rng.uniform(450, 750, len(came_s)), edges_s)
        others = rng.poisson(0.15 * 300, len(periods))
        days.append(pd.DataFrame({"date": date, "period": periods, "entries": from_trains + others}))
    return pd.concat(days, ignore_index=True)


def _apportion(total: int, weights: np.ndarray) -> np.ndarray:
    """Whole numbers in proportion to the weights that add up to the total (largest remainders)."""
    exact = total * np.asarray(weights) / np.sum(weights)
    whole = exact.astype(int)
    by_remainder = np.argsort(whole - exact, kind="stable")
    whole[by_remainder[: total - whole.sum()]] += 1
    return whole
