"""Values that are given as arguments, and not in a file. A bad one is refused by name, with what to give instead."""

import datetime as dt
import math
import os
from collections.abc import Collection, Iterable, Mapping
from decimal import Decimal
from numbers import Integral, Real
from pathlib import Path
from typing import cast

import numpy as np

from urthub.model import DAY, Hub, InputError, count, parse_time, refusal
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


def whole_number(value: object, name: str, least: int, most: float = math.inf) -> int:
    """A count as an int. A float like 3.0 is taken too."""
    wanted = f"a whole number, {least} or more"
    if most < math.inf:
        wanted = f"a whole number from {least} to {most:,}"
    number = _as_a_number(value)
    if not least <= number <= most or not number.is_integer():
        raise refusal(name, value, wanted)
    return int(cast(int, value))  # not from the float, which would round a long seed


def check_number(value: object, name: str, least: float, most: float, wanted: str) -> None:
    """Refuse anything but a number from `least` to `most`."""
    if not least <= _as_a_number(value) <= most:
        raise refusal(name, value, wanted)


def check_choice(value: object, name: str, choices: Collection[str]) -> None:
    """Refuse anything but one of some words."""
    if not isinstance(value, str) or value not in choices:
        raise refusal(name, value, f"one of {', '.join(map(repr, choices))}")


def check_switch(value: object, name: str) -> None:
    """Refuse what is neither true nor false. Any text would count as true, even "no"."""
    if not isinstance(value, Integral | np.bool_ | None):
        raise refusal(name, value, "True or False")


def check_progress(progress: object) -> None:
    """Refuse a `progress` that cannot be called."""
    is_off = progress is None or progress is False
    if not is_off and not callable(progress):
        raise refusal("progress", progress, "a function that takes the steps done and their total, or None")


def path_of(value: object, name: str) -> Path:
    """The path of a file or a folder, in which ~ stands for the home folder."""
    if not isinstance(value, str | os.PathLike) or "\0" in str(value):
        raise refusal(name, value, "a path")
    return Path(os.path.expanduser(value))


def list_of(values: object, name: str) -> list:
    """Several values as a list. A single text or path may be given without one."""
    if isinstance(values, str | os.PathLike):
        return [values]
    if not np.iterable(values):
        raise refusal(name, values, "a list")
    return list(values)


def _as_a_number(value: object) -> float:
    """The value as a float, or NaN if it is no number that a float can hold."""
    if isinstance(value, np.ndarray) and value.ndim == 0:
        value = value.item()
    if not isinstance(value, Real | Decimal) or isinstance(value, np.timedelta64):  # NumPy calls a duration a number
        return math.nan
    try:
        return float(value)
    except OverflowError:
        return math.nan


def _is_number(value: object) -> bool:
    return not isinstance(value, bool) and not math.isnan(_as_a_number(value))
