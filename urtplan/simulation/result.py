"""What `urtplan.replay` returns: one timetable, and what it does on one day."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from operator import attrgetter
from typing import TypeVar

import numpy as np
import pandas as pd

from urthub.arguments import check_dwell
from urthub.model import HOUR, Hub, InputError, Service, Window, clock, count, listed, number, span
from urthub.model.platforms import neighbours_of
from urthub.model.through_the_day import in_force, per_train
from urtlib.hourly.service_values import load_factor
from urtlib.results import Result
from urtplan.simulation import figures, wording
from urtplan.simulation.arrival_curve import Curve, arrival_curve, transfers_outside
from urtplan.simulation.current_timetable import service_day, todays_departures, todays_dwells_s
from urtplan.simulation.platform_crowd import Crowd
from urtplan.simulation.platform_simulation import Queue

_Key = TypeVar("_Key")
_WAITING = ("mean_wait_s", "p95_wait_s", "missed_a_train", "missed_two", "left_behind")
_INDICATORS = (*_WAITING, "peak_platform", "minutes_over", "space_m2", "riders_wait_h")


@dataclass(frozen=True, eq=False)
class Timetable(Result):
    """A timetable and what it does on one day.

    `left_behind` is who still waits when the window ends, so `boarded + left_behind` is `passengers`.
    `missed_a_train` and `missed_two` count those who see a train, or two, leave without them. `trains` has a row a
    departure: `departure_s`, `headway_s`, `dwell_s`, `waiting`, `boarded`, `left_behind`, `load_factor`, `space_m2`.
    On a shared platform, `peak_platform`, `minutes_over` and `space_m2` count the passengers of all its services.
    """

    departures_s: np.ndarray
    dwells_s: np.ndarray
    mean_wait_s: float
    p95_wait_s: float
    passengers: float
    boarded: float
    left_behind: float
    missed_a_train: float
    missed_two: float
    peak_platform: float
    minutes_over: float
    space_m2: float | None
    riders_wait_h: float | None
    trains: pd.DataFrame
    source: Queue = field(default=None, repr=False, compare=False)  # type: ignore[assignment]
    notes: tuple[str, ...] = field(default=(), repr=False, compare=False)

    @property
    def limits(self) -> tuple[str, ...]:
        """Each limit that the timetable breaks, in words."""
        queue, broken = self.source, []
        for name in ("headway", "dwell"):
            low_s, high_s = in_force(queue.service, attrgetter(f"{name}_range_s"), self.departures_s).T
            outside = self.departures_s[~self.trains[f"{name}_s"].between(low_s, high_s)]
            if len(outside):
                trains = count(len(outside), "train")
                broken.append(f"the {name} is outside its range for {trains}, the first at {clock(outside[0])}")
        if Crowd(queue).overflows.item():
            broken.append(f"the platform is over its capacity for {number(self.minutes_over, 1)} minutes")
        return tuple(broken)

    @property
    def feasible(self) -> bool:
        """Whether every headway and dwell is in range, and the platform stays within its capacity."""
        return not self.limits

    @property
    def table(self) -> pd.DataFrame:
        """The indicators, in one row."""
        return pd.DataFrame([self.indicators()])

    @property
    def summary(self) -> str:
        """The wait, who is left, and whether the timetable is feasible."""
        verdict = "It is feasible" if self.feasible else f"It is not feasible: {'; '.join(self.limits)}"
        left = count(self.left_behind, "passenger") if round(self.left_behind) else "nobody"
        return (
            f"On {self.source.service.name}, {span(*self.source.curve.window)}, the timetable has a mean wait of "
            f"{number(self.mean_wait_s, 1)} s and leaves {left} waiting at the end. {verdict}."
        )

    def indicators(self) -> dict[str, object]:
        """The figures by which timetables are compared."""
        return {"trains": len(self.departures_s), **{name: getattr(self, name) for name in _INDICATORS}}

    def _draw(self, axes: "figures.Axes") -> None:
        crowd = Crowd(self.source)
        times_s, people = crowd.through_the_day()
        figures.platform(axes, wording.platform_name(self.source), times_s, people, crowd.capacity_at(times_s))


def replay_timetable(
    curve: Curve,
    service: Service,
    departures_s: np.ndarray,
    dwells_s: np.ndarray | None = None,
    beside: Iterable[Queue] = (),
) -> Timetable:
    """Run a timetable on a one-day curve. Without dwells, each is the shortest that boards the train's passengers."""
    if dwells_s is None:
        dwells_s = Queue(curve, service, departures_s).fitted_dwells()
    return timetable_of(Queue(curve, service, departures_s, dwells_s).next_to(beside))


def timetable_of(queue: Queue) -> Timetable:
    """What a queue on a one-day curve comes to."""
    curve, service, departures_s, dwells_s = queue.curve, queue.service, queue.departures_s, queue.dwells_s
    crowd, gaps_s, waiting = Crowd(queue), queue.gaps_s, queue.waiting[0]
    space = crowd.space_m2(crowd.times_s)
    trains = pd.DataFrame({"departure_s": departures_s, "headway_s": gaps_s[:-1], "dwell_s": dwells_s}).assign(
        waiting=waiting[:-1],
        boarded=queue.boarded[0],
        left_behind=queue.left[0, :-1],
        load_factor=per_train(service, load_factor, queue.as_at_s, queue.boarded[0]),
        space_m2=crowd.space_m2(departures_s),
    )
    return Timetable(
        departures_s=departures_s,
        dwells_s=dwells_s if (dwells_s % 1).any() else dwells_s.astype(int),
        mean_wait_s=queue.mean_wait_s.item(),
        p95_wait_s=queue.wait_percentile_s(0.95).item(),
        passengers=float(queue.arrived[0, -1]),
        boarded=float(queue.carried[0, -1]),
        left_behind=float(queue.left[0, -1]),
        missed_a_train=queue.missed(1).item(),
        missed_two=queue.missed(2).item(),
        peak_platform=float(crowd.people.max()),
        minutes_over=crowd.minutes_over(),
        space_m2=None if np.isnan(space).all() else float(np.nanmin(space)),
        riders_wait_h=queue.elsewhere.wait_s / HOUR or None,
        trains=trains,
        source=queue,
        notes=curve.labels,
    )


def departures_table(timetables: Mapping[tuple[str, str], Timetable]) -> pd.DataFrame:
    """The `trains` of timetables keyed by (service, timetable), one under another."""
    return one_under_another({key: each.trains for key, each in timetables.items()}, "service", "timetable")


def one_under_another(tables: Mapping[_Key, pd.DataFrame], *names: str) -> pd.DataFrame:
    """Tables as one, with their keys in its first columns."""
    return pd.concat(tables, names=list(names)).reset_index(list(names)).reset_index(drop=True)


def own_timetable(
    hub: Hub, service: Service, departures_s: np.ndarray, start_s: int | None, dwells_s: np.ndarray | None
) -> Timetable:
    """Run the departures from `start_s`, or from the start of the service day, up to the last of them."""
    notes = list(hub.notes)
    if dwells_s is not None:
        for time_s, dwell_s in zip(departures_s, dwells_s, strict=True):
            check_dwell(service.at(time_s), dwell_s, f"the train at {clock(time_s)}")
    if start_s is None:
        start_s = service_day(hub, service).start_s
        if departures_s[0] <= start_s and departures_s[0] < departures_s[-1]:
            # A list of the whole day begins with the first train. As in a plan, that one opens the window.
            start_s = departures_s[0].item()
            later = departures_s > start_s
            departures_s = departures_s[later]
            dwells_s = None if dwells_s is None else dwells_s[later]
            notes.append(
                f"The train at {clock(start_s)} opens the window and is not counted. Set start to change that."
            )
        elif departures_s[0] - start_s > service.at(departures_s[0]).headway_range_s[1]:
            notes.append(f"People gather from {clock(start_s)}, when the service day starts. Set start to begin later.")
    if departures_s[0] <= start_s:
        raise InputError(
            f"departures: the first, at {clock(departures_s[0])}, is not after start, {clock(start_s)}, when a train "
            "has just left. Set start earlier, or leave that departure out."
        )
    window = Window(start_s, departures_s[-1].item())
    notes += wording.outside_notes(transfers_outside(hub, service, window), window)
    if others := _todays_queues_beside(hub, service, window):
        names = listed(queue.service.name for queue in others)
        notes.append(f"The crowd on the platform includes those who wait for today's trains on {names}.")
    timetable = replay_timetable(arrival_curve(hub, service, window), service, departures_s, dwells_s, others)
    return replace(timetable, notes=tuple(notes))


def _todays_queues_beside(hub: Hub, service: Service, window: Window) -> list[Queue]:
    """The other services at a service's platform, under today's timetable, for as much of a window as they run."""
    queues = []
    for other in map(hub.service, neighbours_of(hub, service.name)):
        day = service_day(hub, other) if other.name in hub.departures else window
        running = Window(max(day.start_s, window.start_s), min(day.end_s, window.end_s))
        if running.start_s < running.end_s:
            today_s = todays_departures(hub, other, running)
            queues.append(Queue(arrival_curve(hub, other, running), other, today_s, todays_dwells_s(other, today_s)))
    return queues
