"""How often `urt calibrate`'s test accepts a true timetable and a wrong one, on generated and on real gate counts."""

import numpy as np
import pandas as pd

import urtlib
from benchmarks.cases import samples
from tests.counts import faint, learned_days, timetable
from tests.hubs import make_hub
from urtlib.planning.calibration.follows_timetable import LEVEL, evidence_for

SEEDS = range(1000, 1300)  # none of these was used while the test was designed
CASES = {
    "Few bumps recur daily": {},
    "Most bumps recur daily": {"recurring": 40, "passing": 4.3},
    "Nearly all bumps recur daily": {"recurring": 60, "passing": 1},
    "A spread of 1,400 s, counted by 5 minutes": {"period_s": 300, "spread_s": 1400, "passing": 2.4, "recurring": 25},
}
SOUTH, WEST = 64, 136  # rows of the gate counts. They are not named, but fit these two stations' trains
DATES = pd.bdate_range("2016-02-29", periods=22).strftime("%Y-%m-%d")


def generated(name: str, keys: dict) -> None:
    true, wrong = [], []
    for seed in SEEDS:
        times_s, counts = faint(seed, **keys)
        true.append(evidence_for(learned_days(times_s, counts)))
        wrong += [evidence_for(learned_days(timetable(seed + 1000 * n), counts)) for n in range(1, 4)]
    explains = np.median([each.explains for each in true])
    accepted = [f"{sum(each.chance <= LEVEL for each in kind)} of {len(kind)}" for kind in (true, wrong)]
    print(f"| {name} | {explains:.0%} | {' | '.join(accepted)} |", flush=True)


def real_counts(entries: np.ndarray) -> pd.DataFrame:
    starts_s = np.tile(5 * 3600 + 600 * np.arange(108), len(DATES))
    periods = {"date": DATES.repeat(108), "start_s": starts_s, "end_s": starts_s + 600}
    return pd.DataFrame(periods).assign(entries=entries[: len(starts_s)])


def real_trains() -> dict[str, pd.DataFrame]:
    """The arrivals on each date, by station."""
    path = samples() / "sources/全国高速列车时刻表_20160310.xlsx"
    calls = pd.read_excel(path, "时刻表", header=None, dtype=str, engine="calamine")[[0, 8, 9, 13]]
    calls.columns = ["train", "station", "time", "runs"]
    calls = calls.assign(train=calls.train.ffill(), runs=calls.runs.ffill())[calls.time.str.contains(":", na=False)]
    calls["time_s"] = pd.to_timedelta(calls.time).dt.seconds
    dated = pd.concat(calls[calls.runs.str.contains(f"ALL|{date}")].assign(date=date) for date in DATES)
    dated = dated[["station", "date", "train", "time_s"]].drop_duplicates()
    return dict(list(dated.assign(end_s=dated.time_s, passengers=300).groupby("station")))


def real() -> None:
    trains = real_trains()
    gates = pd.read_csv(samples() / "sources/in_10min.csv", header=None).to_numpy()
    for station in ("北京南", "北京西"):
        for row in (SOUTH, WEST):
            hub = make_hub([(0, 0)]).with_arrivals(trains[station]).with_gate_counts(real_counts(gates[row]))
            result = urtlib.calibrate(hub)
            print(f"{station} on row {row}: {result.summary}", *(note for note in result.notes if "explains" in note))

    days = [day[day.date == DATES[8]] for station, day in trains.items() if not station.startswith("北京")]
    busy = [day.time_s for day in days if len(day) >= 60]
    rng = np.random.default_rng(0)
    pairs = [(busy[n], real_counts(row)) for row in gates if row.any() for n in rng.choice(len(busy), 4, replace=False)]
    accepted = sum(evidence_for(learned_days(*pair)).chance <= LEVEL for pair in pairs)
    print(f"| Real: Beijing's metro stations, with other cities' trains | | | {accepted} of {len(pairs):,} |")


if __name__ == "__main__":
    for name, keys in CASES.items():
        generated(name, keys)
    real()
