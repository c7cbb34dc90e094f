"""Made-up trains, and gate counts that are generated from them with known values."""

import numpy as np
import pandas as pd

from urtlib.hub import span

TRUTH = {"walk_s": 335, "walk_spread_s": 410, "entries_per_train": 150}


def timetable(seed, trains=90):
    return np.sort(np.random.default_rng(seed).choice(np.arange(6 * 60, 20 * 60), trains, replace=False)) * 60


def gates(times_s, seed=0, days=10, period_s=300, loads=150, spread_s=410, delays_s=0, load_cv=0.2):
    """Counts made passenger by passenger, on a background with two peaks."""
    rng = np.random.default_rng(seed)
    edges_s = np.arange(6 * 3600, 21 * 3600 + 1, period_s)
    others = period_s * (0.2 + 0.15 * np.cos((edges_s[:-1] - 8 * 3600) / 5200))
    tables = []
    for n, date in enumerate(pd.bdate_range("2025-03-03", periods=days).strftime("%Y-%m-%d")):
        usual = np.broadcast_to(loads, (days, len(times_s)))[n]
        people = rng.poisson(usual * rng.gamma(load_cv**-2, load_cv**2, len(times_s)))
        came_s = np.repeat(np.broadcast_to(times_s + delays_s, (days, len(times_s)))[n], people)
        at_the_gates_s = came_s + TRUTH["walk_s"] + rng.uniform(-spread_s / 2, spread_s / 2, len(came_s))
        entries = np.histogram(at_the_gates_s, edges_s)[0] + rng.poisson(others)
        tables.append(pd.DataFrame({"date": date, "start_s": edges_s[:-1], "end_s": edges_s[1:], "entries": entries}))
    return pd.concat(tables, ignore_index=True)


def write_gates(folder, counts):
    table = counts.assign(period=list(map(span, counts.start_s, counts.end_s)))
    table[["date", "period", "entries"]].to_csv(folder / "gates.csv", index=False)
