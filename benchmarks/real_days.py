"""The speed of `stress` and `calibrate` on real records, and the fit behind the constants of the sampled delays.

The results on those records are in notebooks/real-days.py.
"""

import tempfile
from collections.abc import Callable
from pathlib import Path

import numpy as np
import pandas as pd
from scipy import stats

import urtlib
import urtplan
from benchmarks.cases import alone, downloaded_samples, timed
from benchmarks.samples import BEIJING_GATES, BEIJING_TRAINS, BIRMINGHAM_LOG
from tests.hubs import write_hub
from urthub.model import Hub, halves

WINDOW = {"start": "07:00", "end": "21:00", "trains": 140}
AMPLE = {"train_capacity": 1e6, "doors": 1e5, "headway_s": 360, "headway_range_s": [120, 720]}


def birmingham(log: Path, folder: Path) -> Path:
    arrivals = {"file": None, "history": str(log), "passengers_per_train": 100, "walk_s": 420, "walk_spread_s": 120}
    return write_hub(folder, arrivals=arrivals, services=[AMPLE])


def beijing(samples: Path, folder: Path) -> Path:
    arrivals = {"file": str(samples / BEIJING_TRAINS), "gate_counts": str(samples / BEIJING_GATES)}
    return write_hub(folder, arrivals=arrivals | {"passengers_per_train": 500})


def delay_form(hub: Hub) -> dict[str, float]:
    """The constants of `urtplan.simulation.sampled_days`, from the earlier days alone."""
    rows = hub.history[hub.history.date.isin(halves(hub.history.date).learned)].dropna(subset="delay_s")
    unrounded_s = rows.delay_s + np.random.default_rng(0).uniform(-30, 30, len(rows))
    shape = stats.johnsonsu.fit(unrounded_s / rows.delay_s.mean())
    trains = rows[["date", "time_s"]].assign(luck=stats.norm.ppf(unrounded_s.rank() / (len(rows) + 1))).reset_index()
    pairs = trains.merge(trains, on="date").query("index_x < index_y")
    apart_s, together = (pairs.time_s_x - pairs.time_s_y).abs(), pairs.luck_x * pairs.luck_y
    return {
        "skew": -shape[0],
        "tail": shape[1],
        "width": shape[3] / stats.johnsonsu.mean(*shape),
        "shared within 3 minutes": together[apart_s <= 180].mean(),
        "shared an hour apart": together[apart_s.between(1800, 5400)].mean(),
    }


def a_year(log: Path, folder: Path) -> Path:
    """The log's days over and over, under a year's dates."""
    days = [day for _, day in pd.read_csv(log, dtype=str).groupby("date")]
    dates = pd.date_range("2018-01-01", periods=365).strftime("%Y-%m-%d")
    pd.concat(days[n % len(days)].assign(date=date) for n, date in enumerate(dates)).to_csv(folder / "year.csv")
    return folder / "year.csv"


def stress(scenario: Path) -> None:
    urtplan.stress(scenario, **WINDOW).to_dict()


def calibrate(scenario: Path) -> None:
    urtplan.calibrate(scenario).to_dict()


def report_speed(name: str, command: Callable[[Path], None], scenario: Path, table: Path) -> None:
    seconds, peak, _ = alone(command, scenario)
    peer_s, _ = timed(pd.read_csv, table, repeats=5)
    print(f"{name}: {seconds:.1f} s and {peak:.0f} MB; {seconds / peer_s:,.0f}x a bare read_csv of its table")


if __name__ == "__main__":
    samples = downloaded_samples()
    log = samples / BIRMINGHAM_LOG
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        for constant, value in delay_form(urtlib.load(birmingham(log, folder))).items():
            print(f"Delays, {constant}: {value:.2f}")
        report_speed("stress, 41 days", stress, birmingham(log, folder), log)
        year = a_year(log, folder)
        report_speed("stress, a year", stress, birmingham(year, folder), year)
        report_speed("calibrate", calibrate, beijing(samples, folder), samples / BEIJING_GATES)
