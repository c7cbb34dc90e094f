"""What a user is told about the calls that were read from a feed, and about those that were not."""

import pandas as pd

from urtlib.core.clock import HOUR, clock
from urtlib.core.words import count, some
from urtlib.readers.calendars import Day
from urtlib.readers.feed import Feed


def trips_by_mode(rows: pd.DataFrame) -> str:
    """Trips in words, like "12 trips by bus (7, 9)"."""
    modes = rows.groupby("vehicle")
    return "; ".join(
        f"{count(len(each), 'trip')} by {mode} ({some(sorted(set(each.route)), 4)})" for mode, each in modes
    )


def clock_notes(feed: Feed, day: Day, ours: pd.DataFrame, others: pd.DataFrame, kind: str) -> list[str]:
    """Times that were moved to another time zone, and calls that were moved to another day."""
    notes = []
    if ahead_s := day.offset_s(feed, day.date):
        notes.append(
            f"moved its times by {ahead_s / HOUR:+g} h, from the time zone {feed.zone} to the metro's, {day.zone}."
        )
    if day.zone and not feed.zone:
        notes.append(f"agency.txt gives no valid time zone, so its times were taken to be in {day.zone}.")
    moves = []
    borrowed = ours.service_date[ours.service_date != day.date]
    if len(borrowed):
        moves.append(f"took {count(len(borrowed), kind)} that the feed files under {some(sorted(set(borrowed)))}")
    if lent := (others[f"is_{kind}"] & (others.service_date == day.date)).sum():
        moves.append(f"left {count(lent, kind)} filed under {day.date} to another day")
    if moves:
        notes.append(f"{' and '.join(moves)}, since one night runs past midnight to {clock(day.starts_s)}.")
    return notes


def repair_notes(calls: pd.DataFrame) -> list[str]:
    """Times that were not taken just as they stand, or that look wrong."""
    notes = []
    if guessed := calls.interpolated.sum():
        notes.append(f"interpolated {count(guessed, 'blank time')}.")
    if wrapped := _trips_in_words(calls, calls.wrapped):
        notes.append(f"the times of {wrapped} start again at midnight, and were read as running on past 24:00.")
    if backwards := _trips_in_words(calls, calls.runs_backwards):
        notes.append(f"the time here of {backwards} is earlier than at the stop before, and was taken as written.")
    return notes


def idle_call_notes(today: pd.DataFrame, kind: str) -> list[str]:
    """Calls that bring or take nobody at a known time."""
    notes = []
    if on_demand := _trips_in_words(today, today.is_on_demand):
        notes.append(f"left out {on_demand} on demand, with a window in place of a time.")
    if idle := (~today[f"is_{kind}"] & ~today.is_on_demand).sum():
        why = "start here or set nobody down" if kind == "arrival" else "end here or pick nobody up"
        notes.append(f"left out {count(idle, 'call')} by trips that {why}.")
    return notes


def unknown_trip_notes(feed: Feed, stops: list[str], picked: pd.DataFrame) -> list[str]:
    """Trips of which it cannot be told when they run."""
    notes = []
    calls = feed.stop_times.mentioning("stop_id", stops)
    if missing := _trips_in_words(calls, feed.trips.index.get_indexer(calls.trip_id) < 0):
        notes.append(f"left out {missing} that trips.txt lacks. Add a row there for each that runs.")
    weekly, dated = feed.calendars
    if undated := _trips_in_words(
        picked, ~picked.service_id.isin({*weekly.service_id.unique(), *dated.service_id.unique()})
    ):
        notes.append(f"left out {undated} whose service_id is in no calendar. Add it to one, if it runs.")
    if doubled := _trips_in_words(picked, picked.is_listed_twice):
        notes.append(f"took the first row of trips.txt for {doubled} with several that differ.")
    return notes


def _trips_in_words(rows: pd.DataFrame, which: pd.Series) -> str:
    """Like "2 trips (a, b)"; nothing if there are none."""
    ids = pd.unique(rows.trip_id.to_numpy()[which])
    return f"{count(len(ids), 'trip')} ({some(ids, 3)})" if len(ids) else ""
