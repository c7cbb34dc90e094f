"""Set what was observed beside the timetable: which days are alike, which train is which, and when gates were out."""

import numpy as np
import pandas as pd

from urthub.model.hub import halves
from urthub.model.messages import WARNING, InputError, count, some
from urthub.model.time_of_day import HOUR, span

FRIDAY = 4
SLOT = ["minute", "nth"]  # the columns that identify one train of a day
LEAST_SEEN = 0.8  # the share of a timetable's trains that a full history lists
NEARLY_ALL = 0.95  # a share that leaves room for a few odd rows
_FEWEST_ALIKE = 4  # two days to learn from, and two to judge on
_MOVES_MIN = range(-5, 6)  # by which a train's time may have changed
_WORKING_DAYS = {"working days": [0, 1, 2, 3, 4]}
_WEEKENDS = {"weekend days": [5, 6]}
_ALIKE = {5: {"Saturdays": [5]} | _WEEKENDS, 6: {"Sundays": [6]} | _WEEKENDS}  # by weekday, the closest kind first
_LATE_TRAINS_ALONE = (
    "history: hardly a train in it is on time, and its trains differ from day to day. So it seems to list the late "
    "trains alone, and cannot stand in for the timetable. Give the timetable too, as file or as --arrivals. If the log "
    "does list every train, check that columns.time holds the scheduled times."
)


def weekdays(dates: pd.Series) -> pd.Series:
    """0 for Monday; -1 where there is no date."""
    return pd.to_datetime(dates, format="%Y-%m-%d").dt.day_of_week.fillna(-1).astype(int)


def with_slots(rows: pd.DataFrame) -> pd.DataFrame:
    """Add the `minute` at which each train is due, and which `nth` of that date's trains it is then."""
    slotted = rows.assign(minute=(rows.time_s // 60).astype(int))
    return slotted.assign(nth=slotted.groupby(["date", "minute"]).cumcount())


def days_like(history: pd.DataFrame, date: str) -> tuple[pd.DataFrame, list[str]]:
    """The history on days of the same kind as a date, and a note. With no date, the plan is for a working day."""
    dates = history.date.drop_duplicates()
    for kind, days in _ALIKE.get(weekdays(pd.Series([date]))[0], _WORKING_DAYS).items():
        alike = dates[weekdays(dates).isin(days)]
        if len(alike) == len(dates):
            return history, []
        if len(alike) >= _FEWEST_ALIKE:
            why = f"since {date} is one" if date else "since no date is set"
            note = f"Of the history's {len(dates)} dates, only its {len(alike)} {kind} are used, {why}."
            return history[history.date.isin(alike)], [note]
    return history, [f"{WARNING}The history has too few {kind} to plan for one, so all its days are used."]


def judged_dates(history: pd.DataFrame) -> list[str]:
    """The dates that are kept for judging: the later half of each kind of day."""
    dates = history[["date"]].drop_duplicates()
    judged = []
    for _, ours in dates.date.groupby(weekdays(dates.date)):
        alike, _ = days_like(dates, ours.iloc[0])
        judged += list(ours[ours.isin(halves(alike.date).judged)])
    return judged


def same_trains(rows: pd.DataFrame, timetable: pd.DataFrame) -> np.ndarray:
    """For each dated row, the position of its train in one day's timetable; or -1.

    A train is known by its name, if no other has it that day. The others are paired by the nearest time.
    """
    rows = rows[["date", "train", "time_s"]].astype({"train": str}).assign(row=range(len(rows)))
    trains = timetable[["train", "time_s"]].astype({"train": str}).assign(position=range(len(timetable)))
    found = np.full(len(rows), -1)

    named = rows[rows.train != ""].drop_duplicates(["date", "train"], keep=False)
    pairs = named.merge(trains.drop_duplicates("train", keep=False), on="train")
    pairs = pairs[(pairs.time_s_x - pairs.time_s_y).abs() < HOUR]
    found[pairs.row] = pairs.position

    if found.min() >= 0:
        return found

    free = rows[["date"]].drop_duplicates().merge(trains, how="cross")
    free = without(free, pairs, ["date", "position"])
    pairs = with_slots(rows[found < 0]).merge(with_slots(free), on=["date", *SLOT])
    found[pairs.row] = pairs.position

    left = with_slots(rows[found < 0]).merge(pd.DataFrame({"move": _MOVES_MIN}), how="cross")
    left["minute"] += left.move
    near = left.merge(with_slots(without(free, pairs, ["date", "position"])), on=["date", "minute"])
    taken = set()
    for pair in near.sort_values("move", key=abs, kind="stable").itertuples():
        if found[pair.row] < 0 and (pair.date, pair.position) not in taken:
            found[pair.row] = pair.position
            taken.add((pair.date, pair.position))
    return found


def without(rows: pd.DataFrame, others: pd.DataFrame, key: list[str]) -> pd.DataFrame:
    """The rows whose key is not among the others'."""
    return rows[~pd.MultiIndex.from_frame(rows[key]).isin(pd.MultiIndex.from_frame(others[key]))]


def _learned(history: pd.DataFrame) -> pd.DataFrame:
    """The days learned from, where only a train that came has a count."""
    learned = history[history.date.isin(halves(history.date).learned)]
    return learned.assign(passengers=learned.passengers.where(learned.delay_s.notna()))


def has_only_late_trains(delays_s: pd.Series) -> bool:
    """Whether most of a log's trains have a report, and nearly every report is of a late train."""
    return bool(delays_s.notna().mean() >= LEAST_SEEN and (delays_s.dropna() > 0).mean() > NEARLY_ALL)


def usual_timetable(history: pd.DataFrame) -> pd.DataFrame:
    """The trains that are due on most of the days learned from, like `Hub.arrivals`, with their mean counts."""
    learned = _learned(history)
    half_the_days = learned.date.nunique() / 2
    by_time = learned.groupby(["time_s", learned.groupby(["date", "time_s"]).cumcount().rename("nth")])
    slots = by_time.agg(train=("train", "last"), days=("date", "size")).reset_index()
    steady = slots[slots.days > half_the_days]
    lists_late_trains = has_only_late_trains(history.delay_s)
    if steady.empty and lists_late_trains:
        raise InputError(_LATE_TRAINS_ALONE)
    if steady.empty:
        raise InputError(
            f"history: no train is scheduled at one time on most of the first {learned.date.nunique()} dates. "
            "Check that columns.time holds the scheduled times, or give the timetable as file."
        )
    last_day = learned[learned.date == learned.date.max()]
    retimed = last_day[same_trains(last_day, steady) < 0]  # these may have run on most days, but at several times
    trains = pd.concat([steady, retimed])[["train", "time_s"]].sort_values("time_s", kind="stable", ignore_index=True)
    seen = learned.groupby(same_trains(learned, trains))
    trains = trains.assign(date="", end_s=trains.time_s, passengers=seen.passengers.mean(), days=seen.size())
    usual = trains[trains.days > half_the_days]
    has_other_trains = usual.days.sum() < LEAST_SEEN * len(learned)
    lacks_usual_trains = usual.days.mean() < NEARLY_ALL * learned.date.nunique()
    if lists_late_trains and (has_other_trains or lacks_usual_trains):
        raise InputError(_LATE_TRAINS_ALONE)
    return usual[["date", "train", "time_s", "end_s", "passengers"]].reset_index(drop=True)


def usual_loads(history: pd.DataFrame, arrivals: pd.DataFrame) -> pd.Series:
    """Each train's mean count on the days learned from that are like its own; or else the mean of all trains."""
    loads = pd.Series(np.nan, arrivals.index)
    if history.passengers.isna().all():
        return loads
    for _, ours in arrivals.groupby(weekdays(arrivals.date).clip(lower=FRIDAY)):
        learned = _learned(days_like(history, ours.date.iloc[0])[0])
        fullest_day = ours[ours.date == ours.date.mode()[0]]
        by_train = learned.passengers.groupby(same_trains(learned, fullest_day)).mean().drop(-1, errors="ignore")
        by_minute = learned.passengers.groupby(learned.time_s // 60).mean()
        matched = pd.Series(same_trains(ours, fullest_day), ours.index).map(by_train)
        loads[ours.index] = matched.fillna((ours.time_s // 60).map(by_minute)).fillna(learned.passengers.mean())
    return loads


def outages(counts: pd.DataFrame, arrivals: pd.DataFrame) -> tuple[pd.Series, list[str]]:
    """Which gate counts are part of an hour or more of zeros, in which several trains come; and a warning."""
    is_zero = counts.entries == 0
    stretch = ((is_zero != is_zero.shift()) | (counts.date != counts.date.shift())).cumsum()
    zeros = counts[is_zero].groupby(stretch).agg({"date": "first", "start_s": "min", "end_s": "max"})
    times_s = np.unique(arrivals.time_s)
    trains = np.searchsorted(times_s, zeros.end_s) - np.searchsorted(times_s, zeros.start_s)
    out = zeros[(zeros.end_s - zeros.start_s >= HOUR) & (trains >= 2)]
    when = some(map(span, out.start_s, out.end_s, out.date), 3)
    warning = (
        f"{WARNING}The gates count zero entries while trains come, in {count(len(out), 'spell')} ({when}). "
        "They were taken to be closed or out of order, and calibrate leaves those periods out."
    )
    return stretch.isin(out.index), [warning] if len(out) else []
