"""Read, match and optimise one synthetic day, one year and ten years."""

import tempfile
from pathlib import Path

import numpy as np
import pandas as pd

import urtlib
from benchmarks.cases import alone, timed
from tests.hubs import write_hub


def run(scenario: Path) -> tuple[float, int]:
    seconds, hub = timed(urtlib.load, scenario)
    urtlib.match(hub)
    return seconds, len(urtlib.optimise(hub).periods)


if __name__ == "__main__":
    for days in (1, 365, 3650):
        rng, rows = np.random.default_rng(0), 411 * days
        minutes = np.repeat(np.arange(days), 411) * 1440 + rng.integers(6 * 60, 24 * 60, rows)
        times = pd.Timestamp("2015-01-01") + pd.to_timedelta(minutes, "min")
        table = pd.DataFrame(
            {"train": np.arange(rows) % 411, "time": times, "passengers": rng.integers(100, 900, rows)}
        )
        metro = {"train_capacity": 2000, "doors": 60, "headway_s": 440, "headway_range_s": [120, 420]}
        with tempfile.TemporaryDirectory() as folder:
            scenario = write_hub(Path(folder), table.to_csv(index=False), {"transfer_share": 0.9}, [metro])
            peer_s, _ = timed(pd.read_csv, Path(folder, "arrivals.csv"), parse_dates=["time"])
            seconds, peak, (read_s, periods) = alone(run, scenario)
        print(
            f"{days} days, {rows:,} rows, {periods:,} hours optimised: {seconds:.2f} s, {peak:.0f} MB; "
            f"reading {read_s:.2f} s, {read_s / peer_s:.0f}x a bare read_csv"
        )
