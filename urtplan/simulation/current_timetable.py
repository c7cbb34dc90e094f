"""Today's timetable, whether the scenario lists a service's departures or gives its headway."""

import numpy as np

from urthub.model.hub import Hub
from urthub.model.scenario import Service
from urthub.model.through_the_day import Stretches, in_force
from urthub.model.time_of_day import DAY, HOUR, Window
from urtlib.hourly.todays_plan import scaled_rate

_QUARTER_HOUR = 900


def service_day(hub: Hub, service: Service) -> Window:
    """From today's first departure to its last. If only a headway is given, the day spans all the transfers."""
    listed_s = hub.departures.get(service.name)
    if listed_s is not None and listed_s[-1] > listed_s[0]:
        return Window(int(listed_s[0]), int(listed_s[-1]))
    first_s, last_s = hub.on_the_platform_s
    quarters_before_the_first = int(np.ceil(first_s.min() / _QUARTER_HOUR)) - 1
    opens_s = int(_while_it_runs(hub, service).edges_s[0])
    start_s = max(quarters_before_the_first * _QUARTER_HOUR, opens_s, 0)
    last_transfer_s = max(int(np.ceil(last_s.max())), start_s + 1)
    trains_s = todays_departures(hub, service, Window(start_s, last_transfer_s + DAY))
    late_enough_s = trains_s[trains_s >= last_transfer_s]
    if len(late_enough_s):
        return Window(start_s, int(late_enough_s[0]))
    closes_early = hub.measured and len(trains_s)
    return Window(start_s, int(trains_s[-1]) if closes_early else last_transfer_s)


def _while_it_runs(hub: Hub, service: Service) -> Stretches:
    """A service's trains a second, less any periods at the day's ends to which the table gives no capacity."""
    first_day = hub.on(hub.dates[0]) if hub.measured else hub
    edges_s, rates = scaled_rate(first_day, service, lambda now: 1 / (now.headway_s or np.inf))  # trains a second
    if not rates.any():
        return Stretches(edges_s, rates)
    first, last = np.flatnonzero(rates)[[0, -1]]
    return Stretches(edges_s[first : last + 2], rates[first : last + 1])


def window_or_day(hub: Hub, service: Service, start_s: int | None, end_s: int | None) -> Window:
    """A window with these ends. An end that is None is that of the service day."""
    day = service_day(hub, service)
    return Window(day.start_s if start_s is None else start_s, day.end_s if end_s is None else end_s)


def todays_departures(hub: Hub, service: Service, window: Window) -> np.ndarray:
    """Today's departures after the window's start, up to its end. A headway is counted from the start."""
    if service.name in hub.departures:
        listed_s = hub.departures[service.name]
        return listed_s[(listed_s > window.start_s) & (listed_s <= window.end_s)]
    # The headway may change through the day. So count trains as a running fraction; one leaves at each whole step.
    edges_s, rates = _while_it_runs(hub, service)
    running_count = np.append(0, np.cumsum(np.diff(edges_s) * rates))
    at_start, at_end = np.interp(window, edges_s, running_count)
    trains = np.arange(1, int(at_end - at_start + 1e-9) + 1)
    return np.round(np.interp(at_start + trains, running_count, edges_s)).astype(int)


def all_departures(hub: Hub, service: Service) -> np.ndarray:
    """Today's departures through the whole service day."""
    if service.name in hub.departures:
        return hub.departures[service.name]
    return todays_departures(hub, service, service_day(hub, service))


def departures_around(hub: Hub, service: Service, window: Window) -> np.ndarray:
    """All of today's listed departures. If only a headway is given: one at the window's start, and those inside it."""
    if service.name in hub.departures:
        return hub.departures[service.name]
    return np.append(window.start_s, todays_departures(hub, service, window))


def is_a_break(departures_s: np.ndarray) -> np.ndarray:
    """For each gap, whether a whole clock hour passes in it. The service is then taken to be closed."""
    return np.diff(departures_s // HOUR) > 1


def todays_dwells_s(service: Service, departures_s: np.ndarray) -> np.ndarray:
    """Today's dwell for each of these departures."""
    return in_force(service, lambda now: now.dwell_s, departures_s)


def train_too_soon_after(hub: Hub, service: Service, end_s: int) -> int | None:
    """Today's first listed train after a window, if it is less than the shortest headway after the window's end."""
    listed_s = hub.departures.get(service.name, np.array([]))
    later_s = listed_s[listed_s >= end_s]
    if len(later_s) and 0 < later_s[0] - end_s < service.at(later_s[0]).headway_range_s[0]:
        return int(later_s[0])
    return None


def train_too_long_before(hub: Hub, service: Service, start_s: int, first_s: float) -> int | None:
    """Today's last listed train before a window, if the gap to the plan's first train is over the longest headway.

    A gap that is too long today, like the night's, is left alone.
    """
    listed_s = hub.departures.get(service.name, np.array([]))
    earlier_s, later_s = listed_s[listed_s <= start_s], listed_s[listed_s > start_s]
    if not len(earlier_s) or not len(later_s):
        return None
    longest_s = service.at(first_s).headway_range_s[1]
    is_a_break_today = later_s[0] - earlier_s[-1] > longest_s
    if first_s - earlier_s[-1] > longest_s and not is_a_break_today:
        return int(earlier_s[-1])
    return None
