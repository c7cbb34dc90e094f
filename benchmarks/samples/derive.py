"""Cut the tables of Birmingham New Street and Beijing South from the source files."""

import warnings
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.samples import BEIJING_GATES, BEIJING_TRAINS, BIRMINGHAM_LOG
from benchmarks.samples.download import BEIJING_METRO_ENTRIES, BIRMINGHAM_TRAINS, CHINA_TIMETABLE
from urthub.model import HOUR, clock

FIRST_BIRMINGHAM_DATE = "2017-01-03"
INTERCITY_OPERATORS = ("Virgin Trains", "CrossCountry")
FULL_DAY = 600  # a day of normal service has more arrivals than this, over all operators

# The gate counts name neither stations nor dates. A station's row was inferred from its place in the network and its
# fit to the trains. The dates were inferred from the weekly pattern and the authors' study period.
SOUTH_ROW, WEST_ROW = 64, 136
BEIJING_SOUTH, BEIJING_WEST = "北京南", "北京西"
BEIJING_DATES = pd.bdate_range("2016-02-29", periods=22).strftime("%Y-%m-%d")
PERIOD_S = 600
PERIOD_STARTS_S = np.arange(5 * HOUR, 23 * HOUR, PERIOD_S)


def read_birmingham_trains(folder: Path) -> pd.DataFrame:
    """Every train at Birmingham New Street. Its times are seconds since 1970."""
    import rdata  # an optional dependency, which the readers of the Beijing files do not need

    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Missing constructor for R class")  # so the times stay numbers
        return rdata.read_rda(BIRMINGHAM_TRAINS.saved_in(folder))["bhmtrains"]


def intercity_log(trains: pd.DataFrame) -> pd.DataFrame:
    """The long-distance arrivals that were due from 05:00 to 23:00, on weekdays of normal service."""
    arrivals = trains.dropna(subset="GbttArrival").sort_values(["GbttArrival", "Origin"], kind="stable")
    scheduled = pd.to_datetime(arrivals.GbttArrival, unit="s")
    actual = pd.to_datetime(arrivals.ActualArrival, unit="s")
    date = scheduled.dt.strftime("%Y-%m-%d")

    status = pd.Series("ran", arrivals.index)
    status[actual.isna()] = "not reported"
    status[actual.isna() & (arrivals.Status == "C")] = "cancelled"
    log = pd.DataFrame(
        {
            "date": date,
            "scheduled": scheduled.dt.strftime("%H:%M"),
            "actual": actual.dt.strftime("%H:%M"),
            "status": status,
            "operator": arrivals.TOC,
            "origin": arrivals.Origin,
        }
    )

    is_weekday = scheduled.dt.day_of_week < 5
    is_full_day = date.map(date.value_counts()) > FULL_DAY
    on_a_kept_day = is_weekday & is_full_day & (date >= FIRST_BIRMINGHAM_DATE)
    in_the_daytime = scheduled.dt.hour.between(5, 22)
    return log[on_a_kept_day & in_the_daytime & log.operator.isin(INTERCITY_OPERATORS)]


def read_china_arrivals(folder: Path) -> pd.DataFrame:
    """Every high-speed arrival in China on the Beijing dates: `station`, `date`, `train`, `origin`, `time_s`."""
    sheet = pd.read_excel(CHINA_TIMETABLE.saved_in(folder), "时刻表", header=None, dtype=str, engine="calamine")
    calls = sheet[[0, 1, 13, 8, 9]].set_axis(["train", "origin", "runs", "station", "time"], axis="columns")
    on_first_call_only = ["train", "origin", "runs"]
    calls[on_first_call_only] = calls[on_first_call_only].ffill()
    calls = calls[calls.time.str.contains(":", na=False)]  # where a train starts, its arrival is "----"
    calls = calls.assign(time_s=pd.to_timedelta(calls.time).dt.seconds)

    days = [calls[calls.runs.str.contains(f"ALL|{date}")].assign(date=date) for date in BEIJING_DATES]
    arrivals = pd.concat(days)[["station", "date", "train", "origin", "time_s"]]
    return arrivals.drop_duplicates(["station", "date", "train", "time_s"])


def read_metro_entries(folder: Path) -> np.ndarray:
    """The entries to Beijing's metro, with a row for each station and a column for each ten minutes."""
    return pd.read_csv(BEIJING_METRO_ENTRIES.saved_in(folder), header=None).to_numpy()


def gate_counts(entries: np.ndarray) -> pd.DataFrame:
    """One station's row of entries on the Beijing dates: `date`, `start_s`, `end_s` and `entries`."""
    dates = BEIJING_DATES.repeat(len(PERIOD_STARTS_S))
    starts_s = np.tile(PERIOD_STARTS_S, len(BEIJING_DATES))
    periods = pd.DataFrame({"date": dates, "start_s": starts_s, "end_s": starts_s + PERIOD_S})
    return periods.assign(entries=entries[: len(periods)])


def beijing_south_trains(arrivals: pd.DataFrame) -> pd.DataFrame:
    here = arrivals[arrivals.station == BEIJING_SOUTH].sort_values(["date", "time_s"], kind="stable")
    here = here.assign(time=here.time_s.map(clock))
    return here[["date", "train", "time", "origin"]].rename(columns={"date": "service date"})


def beijing_south_gates(entries: np.ndarray) -> pd.DataFrame:
    counts = gate_counts(entries[SOUTH_ROW])
    period = counts.start_s.map(clock) + "-" + counts.end_s.map(clock)
    return pd.DataFrame({"date": counts.date, "period": period, "entries": counts.entries})


def tables(folder: Path) -> dict[str, bytes]:
    """The three tables as CSV files, by their paths in the folder."""
    derived = {
        BIRMINGHAM_LOG: intercity_log(read_birmingham_trains(folder)),
        BEIJING_TRAINS: beijing_south_trains(read_china_arrivals(folder)),
        BEIJING_GATES: beijing_south_gates(read_metro_entries(folder)),
    }
    return {name: table.to_csv(index=False, lineterminator="\n").encode() for name, table in derived.items()}
