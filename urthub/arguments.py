"""Times and plans that are given as arguments, and not in a file. A bad one is refused by name."""

import datetime as dt
import math
from collections.abc import Iterable, Mapping
from itertools import pairwise
from numbers import Integral, Real

import numpy as np

from urthub.model import DAY, Hub, InputError, clock, count, parse_time
from urthub.model.time_of_day import in_service_day

Time = str | float | dt.time
"""A clock time like "18:05", or seconds after the service day's midnight."""

Durations = float | Iterable[float]
"""Seconds: one number for all, or one each."""


def time_of_day(hub: Hub, time: Time, name: str) -> float:
    """Seconds after the midnight of the hub's service day."""
    if not isinstance(time, str | dt.time):
        if not _is_number(time) or not 0 <= time < 3 * DAY:
            raise InputError(f'{name}: {time} is not a time of day. Write it like "07:05", or as seconds.')
        return int(time) if time == int(time) else float(time)
    try:
        time_s = parse_time(str(time))
    except ValueError as error:
        raise InputError(f"{name}: {error}.") from None
    # A feed's day may have trains both at 00:30 and at 24:30, and then times are taken as written.
    day_starts_s = hub.scenario.arrivals.day_starts
    return time_s if hub.arrivals.time_s.min() < day_starts_s else in_service_day(time_s, day_starts_s)


def window_ends(hub: Hub, start: str | None, end: str | None) -> tuple[int | None, int | None]:
    """A window's ends. 22:00 to 03:00 runs into the night, and 02:00 to 08:00 out of it."""
    start_s = None if start is None else round(time_of_day(hub, start, "--from"))
    end_s = None if end is None else round(time_of_day(hub, end, "--to"))
    if start_s is None or end_s is None or start_s < end_s:
        return start_s, end_s
    if start_s % DAY < end_s:
        return start_s % DAY, end_s
    if end_s < DAY / 2 <= start_s:  # from one afternoon or evening to the next morning
        return start_s, end_s + DAY
    return start_s, end_s


def departure_times(hub: Hub, service: str, times: Iterable[Time]) -> np.ndarray:
    """Departure times (s), which must be in order. Two may be at one time only where today's timetable has that."""
    if isinstance(times, str) or not isinstance(times, Iterable):
        raise InputError(f'departures is {times!r}. Give a list of times, like ["18:05", "18:10"].')
    times_s = np.array([time_of_day(hub, time, f"departures, train {n}") for n, time in enumerate(times, 1)])
    if not len(times_s):
        raise InputError("departures is empty. Give at least one time.")
    today_s = hub.departures.get(service, np.array([]))
    doubled_today_s = today_s[1:][np.diff(today_s) == 0]
    for train, (before_s, time_s) in enumerate(pairwise(times_s), 2):
        if time_s < before_s or (time_s == before_s and time_s not in doubled_today_s):
            raise InputError(
                f"departures are out of order: train {train} at {clock(time_s)} does not come after train "
                f"{train - 1} at {clock(before_s)}. List each train once, from the earliest to the latest."
            )
    return times_s


def durations(values: Durations, name: str, wanted: int, each: str) -> np.ndarray:
    """One duration (s) for each of so many services or trains."""
    if isinstance(values, Mapping):
        raise InputError(f"{name} is a mapping. Give one number, or a list with one for each {each}, in order.")
    if isinstance(values, np.ndarray):
        values = values.tolist()
    listed = list(values) if isinstance(values, Iterable) and not isinstance(values, str) else [values] * wanted
    if len(listed) != wanted:
        raise InputError(
            f"{name} has {count(len(listed), 'value')} for {count(wanted, each)}. "
            f"Give one number, or one for each {each}."
        )
    for value in listed:
        if not _is_number(value) or value < 0:
            raise InputError(f"{name} holds {value!r}. Give a number of seconds, zero or more.")
    return np.array(listed, dtype=float)


def check_whole(value: int, name: str, least: int) -> None:
    """Refuse a count that is no whole number, or too small."""
    if not isinstance(value, Integral) or value < least:
        raise InputError(f"{name} is {value!r}. Give a whole number, {least} or more.")


def check_within_a_day(seconds: float, name: str) -> None:
    """Refuse a step that is longer than any timetable could use."""
    if isinstance(seconds, Real) and not seconds <= DAY:
        raise InputError(f"{name} is over the limit of {DAY:,} s. Give a smaller number of seconds.")


def _is_number(value: object) -> bool:
    return isinstance(value, Real) and not isinstance(value, bool) and not math.isnan(value)
