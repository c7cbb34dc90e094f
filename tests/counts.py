"""Made-up trains, and gate counts that are generated from them with known values."""

import numpy as np
import pandas as pd

from tests.hubs import make_hub
from urthub.model import halves, span
from urtplan.calibration.fit_walk_time import observe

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


def faint(seed, spread_s=950, period_s=600, days=22, trains=90, recurring=20, passing=5):
    """A timetable and the counts of a busy station, where trains of 100 entries explain about 14% of the bumps.

    Some bumps recur daily without any train: they come from 300 crowds at fixed times, of mean size `recurring`.
    Others differ each day, with a size that `passing` sets. Trains run a little late, and some are always fuller.
    """
    rng = np.random.default_rng([seed, 1])
    times_s = timetable(seed, trains)
    loads = rng.gamma(6, 100 / 6, trains)
    counts = gates(times_s, seed, days, period_s, loads, spread_s, delays_s=rng.exponential(90, (days, trains)))
    middles_s = ((counts.start_s + counts.end_s) / 2).to_numpy()
    busy = 1 + 0.6 * np.cos((middles_s - 8 * 3600) / 5200)
    crowds_s, widths_s = rng.uniform(6 * 3600, 21 * 3600, 300), rng.uniform(120, 1500, 300)
    before = [np.clip((counts[[edge]].to_numpy() - crowds_s) / widths_s, 0, 1) for edge in ("start_s", "end_s")]
    daily = (before[1] - before[0]) @ rng.exponential(recurring, 300)
    by_chance = rng.normal(0, passing * period_s**0.5, len(counts))
    others = busy * (period_s + daily) + busy**0.5 * by_chance
    return times_s, counts.assign(entries=counts.entries + others.round())


def learned_days(times_s, counts):
    """The earlier half of the counts with these trains, as the test for a timetable gets them."""
    days = observe(make_hub([(time_s, 300) for time_s in times_s]).with_gate_counts(counts))
    return days.on(halves(days.counts.date).learned)
