"""How often `urt calibrate`'s test accepts a true timetable and a wrong one, on generated and on real gate counts."""

from pathlib import Path

import numpy as np
import pandas as pd

import urtplan
from benchmarks.cases import downloaded_samples
from benchmarks.samples import derive
from tests.counts import faint, learned_days, timetable
from tests.hubs import make_hub
from urtplan.calibration.follows_timetable import LEVEL, evidence_for

SEEDS = range(1000, 1300)  # none of these was used while the test was designed
CASES = {
    "Few bumps recur daily": {},
    "Most bumps recur daily": {"recurring": 40, "passing": 4.3},
    "Nearly all bumps recur daily": {"recurring": 60, "passing": 1},
    "A spread of 1,400 s, counted by 5 minutes": {"period_s": 300, "spread_s": 1400, "passing": 2.4, "recurring": 25},
}


def generated(name: str, keys: dict) -> None:
    true, wrong = [], []
    for seed in SEEDS:
        times_s, counts = faint(seed, **keys)
        true.append(evidence_for(learned_days(times_s, counts)))
        wrong += [evidence_for(learned_days(timetable(seed + 1000 * n), counts)) for n in range(1, 4)]
    explains = np.median([each.explains for each in true])
    accepted = [f"{sum(each.chance <= LEVEL for each in kind)} of {len(kind)}" for kind in (true, wrong)]
    print(f"| {name} | {explains:.0%} | {' | '.join(accepted)} |", flush=True)


def real_trains(samples: Path) -> dict[str, pd.DataFrame]:
    """The arrivals on each date, by station."""
    arrivals = derive.read_china_arrivals(samples)
    return dict(list(arrivals.assign(end_s=arrivals.time_s, passengers=300).groupby("station")))


def real(samples: Path) -> None:
    trains = real_trains(samples)
    gates = derive.read_metro_entries(samples)
    for station in (derive.BEIJING_SOUTH, derive.BEIJING_WEST):
        for row in (derive.SOUTH_ROW, derive.WEST_ROW):
            hub = make_hub([(0, 0)]).with_arrivals(trains[station]).with_gate_counts(derive.gate_counts(gates[row]))
            result = urtplan.calibrate(hub)
            print(f"{station} on row {row}: {result.summary}", *(note for note in result.notes if "explains" in note))

    date = derive.BEIJING_DATES[8]
    days = [day[day.date == date] for station, day in trains.items() if not station.startswith("北京")]
    busy = [day.time_s for day in days if len(day) >= 60]
    rng = np.random.default_rng(0)
    counts = [derive.gate_counts(row) for row in gates if row.any()]
    pairs = [(busy[n], each) for each in counts for n in rng.choice(len(busy), 4, replace=False)]
    accepted = sum(evidence_for(learned_days(*pair)).chance <= LEVEL for pair in pairs)
    print(f"| Real: Beijing's metro stations, with other cities' trains | | | {accepted} of {len(pairs):,} |")


if __name__ == "__main__":
    for name, keys in CASES.items():
        generated(name, keys)
    real(downloaded_samples())
