"""Values that are given as arguments, and not in a file. A bad one is refused by name, with what to give instead."""

import datetime as dt
import math
import os
from collections.abc import Callable, Collection, Iterable, Mapping
from decimal import Decimal
from numbers import Integral, Real
from pathlib import Path
from typing import cast

import numpy as np
import pandas as pd

from urthub.load_hub import load_hub
from urthub.model import DAY, Hub, InputError, Service, count, parse_time, refusal
from urthub.model.time_of_day import in_service_day
from urthub.scenario_file import EXAMPLES, PAPER, PAPER_BY_TRAIN, locate

Time = str | float | dt.time
"""A clock time like "18:05", or seconds after the service day's midnight."""

Durations = float | Iterable[float]
"""Seconds: one number for all, or one each."""

Progress = Callable[[int, int], None]
"""Called with how many steps are done, and how many there are."""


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


def scenario_path(scenario: str | Path | None) -> Path:
    """The file that a path, a folder or an example's name stands for. The default is the paper's case."""
    if not isinstance(scenario, str | os.PathLike | None):
        remedy = "Give its .hub or its .day" if hasattr(scenario, "day") else "Give a path or an example's name"
        raise InputError(f"A {type(scenario).__name__} is not a scenario. {remedy}.")
    return locate(scenario) if scenario else EXAMPLES[PAPER]


def default_scenario(by_train: bool) -> Path:
    """The paper's case or, where a list of trains is needed, its synthetic day."""
    return EXAMPLES[PAPER_BY_TRAIN if by_train else PAPER]


def hub_of(scenario: str | Path | Hub | None, by_train: bool = False) -> Hub:
    """Load a scenario, or else the default one."""
    if isinstance(scenario, Hub):
        return scenario
    if scenario is None or (isinstance(scenario, str) and not scenario):
        return load_hub(default_scenario(by_train))
    return load_hub(scenario_path(scenario))


def one_service(hub: Hub, name: str | None) -> Service:
    """The named service. A hub's only service needs no name."""
    if name is not None:
        return hub.service(name)
    if len(hub.services) > 1:
        names = ", ".join(repr(service.name) for service in hub.services)
        raise InputError(f"The hub has several services. Set service to one of {names}.")
    return hub.services[0]


def check_dwell(service: Service, dwell_s: float, whose: str) -> None:
    """Refuse a dwell that no train can have. Today's dwell is accepted as the scenario gives it."""
    if dwell_s < service.door_time_s and dwell_s != service.dwell_s:
        raise InputError(
            f"dwell_s is {dwell_s:g} s for {whose}, shorter than the door time of {service.door_time_s:g} s, "
            "so nobody could board. Give a longer dwell."
        )
    if dwell_s > DAY:
        raise InputError(f"dwell_s is {dwell_s:g} s for {whose}, which is over a day. Give it in seconds.")


def table_or_path(value: object, name: str) -> Path | pd.DataFrame | None:
    """A table that is given in place of a file's. A DataFrame is copied, since a hub keeps it to read it again."""
    if isinstance(value, pd.DataFrame):
        return value.copy()
    if not isinstance(value, str | os.PathLike | None):
        raise refusal(name, value, "a path or a DataFrame")
    return path_of(value, name) if value else None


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
