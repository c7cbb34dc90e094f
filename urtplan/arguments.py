"""Turn the arguments `start`, `end` and `departures` into times on a hub's service day."""

from collections.abc import Iterable
from itertools import pairwise

import numpy as np

from urthub.arguments import Time, time_of_day
from urthub.model import DAY, Hub, InputError, clock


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
    if isinstance(times, str) or not np.iterable(times):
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
