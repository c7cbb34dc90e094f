"""Today's timetable, an even one and the best one, for each service; and what more trains would buy."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass, field
from itertools import combinations
from typing import Any

import numpy as np
import pandas as pd

from urtlib.core.clock import DAY, span
from urtlib.core.errors import InputError
from urtlib.core.hub import Hub
from urtlib.core.results import Result
from urtlib.core.scenario import Service
from urtlib.core.timeofday import in_force, pieces
from urtlib.core.words import count, number
from urtlib.trainwise.demand import Curve, Window, arrival_curve, crowds, outside
from urtlib.trainwise.grid import Grid
from urtlib.trainwise.queue import Queue, Timetable, replay
from urtlib.trainwise.search import Search, impossible

LEFT_OUT = (
    "The model sees one platform. It leaves out fleet circulation, crews, the other stations of the line, "
    "and conflicts between lines that share track."
)
_QUARTER_HOUR = 900


def service_day(hub: Hub, service: Service) -> Window:
    """From today's first departure to its last or, under a headway, to the train that takes the last transfer."""
    times = hub.departures.get(service.name)
    if times is not None and times[-1] > times[0]:
        return Window(int(times[0]), int(times[-1]))
    start, end, _ = crowds(hub, service)
    first = max(int(np.ceil(start.min() / _QUARTER_HOUR)) - 1, 0) * _QUARTER_HOUR
    last = max(int(np.ceil(end.max())), first + 1)
    trains = todays_departures(hub, service, Window(first, last + DAY))
    return Window(first, int(next(iter(trains[trains >= last]), last)))


def todays_departures(hub: Hub, service: Service, window: Window) -> np.ndarray:
    """Today's departures after the window's start, up to its end. A headway is counted from the start."""
    if (times := hub.departures.get(service.name)) is not None:
        return times[(times > window.start_s) & (times <= window.end_s)]
    edges, headways = pieces(service, lambda now: now.headway_s)
    trains = np.append(0, np.cumsum(np.diff(edges) / headways))
    first, last = np.interp(window, edges, trains)
    return np.round(np.interp(first + np.arange(1, int(last - first + 1e-9) + 1), trains, edges)).astype(int)


def all_departures(hub: Hub, service: Service) -> np.ndarray:
    """Today's departures through the whole service day."""
    if service.name in hub.departures:
        return hub.departures[service.name]
    return todays_departures(hub, service, service_day(hub, service))


def evenly(window: Window, trains: int) -> np.ndarray:
    """Evenly spaced departures, to the second."""
    return np.round(np.linspace(*window, trains + 1)[1:]).astype(int)


@dataclass(frozen=True, eq=False)
class ServiceTimetables:
    """One service's `current`, `even` and `best` timetables in a window.

    `outside` transfers reach the platform before or after the window. `gains_s` splits the fall in mean wait from
    `current` to `best` into `dwell`, `trains` and `timing`. `fewest_trains` gives the fewest that leave nobody at
    the window's end (`clear`), that also keep the platform within its capacity (`platform`), and that also let
    everyone board their first train (`first_train`); None where no number does.
    """

    name: str
    window: Window
    outside: float
    current: Timetable
    even: Timetable
    best: Timetable
    gains_s: dict[str, float]
    fewest_trains: dict[str, int | None]
    service: Service = field(repr=False)
    curve: Curve = field(repr=False)
    search: Search = field(repr=False)

    @property
    def timetables(self) -> dict[str, Timetable]:
        """The three timetables by name."""
        return {"current": self.current, "even": self.even, "best": self.best}

    def tradeoff(self) -> pd.DataFrame:
        """Waiting against trains, around today's number: `trains`, `timetable` (even or best) and its indicators."""
        marks = [len(self.best.departures_s), *filter(None, self.fewest_trains.values())]
        fits = np.array(list(self.search.grid.fitting(max(marks[0] * 3 // 2 + 1, *marks))))
        wanted = np.linspace(max(0.85 * min(marks), fits[0]), fits[-1], 6)
        rows = []
        for trains in sorted({marks[0], *fits[np.abs(fits - wanted[:, None]).argmin(axis=1)].tolist()}):
            both = {"even": evenly(self.window, trains), "best": self.search.solve(trains)}
            rows += indicators({name: replay(self.curve, self.service, times) for name, times in both.items()})
        return pd.DataFrame(rows)


def indicators(timetables: Mapping[str, Timetable]) -> list[dict[str, Any]]:
    """A row for each named timetable."""
    columns = ["mean_wait_s", "p95_wait_s", "missed_a_train", "missed_two", "left_behind", "peak_platform"]
    columns += ["minutes_over", "space_m2", "riders_wait_h"]
    return [
        {"timetable": name, "trains": len(each.departures_s)} | {column: getattr(each, column) for column in columns}
        for name, each in timetables.items()
    ]


def stacked(timetables: Mapping[tuple[str, str], Timetable]) -> pd.DataFrame:
    """The `trains` of timetables keyed by (service, timetable), one under another."""
    tables = {key: each.trains for key, each in timetables.items()}
    return pd.concat(tables, names=["service", "timetable"]).reset_index([0, 1]).reset_index(drop=True)


@dataclass(frozen=True, repr=False)
class Planning(Result):
    """The timetables of each of the `services`. `caveats` are the notes on what a plan misses or had to change."""

    services: tuple[ServiceTimetables, ...]
    caveats: tuple[str, ...]
    notes: tuple[str, ...] = ()

    @property
    def table(self) -> pd.DataFrame:
        """A row for each service and timetable."""
        return pd.DataFrame({"service": s.name} | row for s in self.services for row in indicators(s.timetables))

    @property
    def trains(self) -> pd.DataFrame:
        """A row for each departure of each service's best timetable."""
        return stacked({(service.name, "best"): service.best for service in self.services})

    def tradeoff(self) -> pd.DataFrame:
        """Each service's `ServiceTimetables.tradeoff`, one under another."""
        tables = {s.name: s.tradeoff() for s in self.services}
        return pd.concat(tables, names=["service"]).reset_index(0).reset_index(drop=True)

    @property
    def summary(self) -> str:
        """Each service's mean wait under the three timetables."""
        parts = [
            f"{s.name}, {span(*s.window)}, the best timetable of {count(len(s.best.departures_s), 'train')} has a mean "
            f"wait of {number(s.best.mean_wait_s, 1)} s, against {number(s.even.mean_wait_s, 1)} s evenly spaced and "
            f"{number(s.current.mean_wait_s, 1)} s today"
            for s in self.services
        ]
        return f"On {'; on '.join(parts)}."

    def _content(self) -> dict[str, Any]:
        services = [
            {"name": s.name, "from_s": s.window.start_s, "to_s": s.window.end_s, "outside": s.outside}
            | {name: asdict(each) for name, each in s.timetables.items()}
            | {"gains_s": s.gains_s, "fewest_trains": s.fewest_trains}
            for s in self.services
        ]
        return {"services": services}


def plan(hub: Hub, start_s: int | None, end_s: int | None, trains: int | str | None, step_s: int) -> Planning:
    """Plan every service of a one-day hub. `trains` is a number, None for today's, or "enough"."""
    if step_s < 1 or step_s != int(step_s):
        raise InputError(f"A step of {step_s} s cannot be used. Give a whole number of seconds, 1 or more.")
    if isinstance(trains, str) and trains != "enough":
        raise InputError(f"--trains is {trains!r}. Give a whole number, or enough.")
    notes, services = [], []
    if not hub.per_train:
        notes.append("The counts are by period and were spread evenly, so timing has little to gain.")
    for service in hub.services:
        day = service_day(hub, service)
        window = Window(day.start_s if start_s is None else start_s, day.end_s if end_s is None else end_s)
        if window.end_s <= window.start_s:
            raise InputError(f"{service.name}: the window {span(*window)} is empty. Put --from before --to.")
        services.append(plan_service(hub, service, window, trains, int(step_s), notes))
        notes += [f"{service.name}: {remark}" for remark in _remarks(services[-1])]
    for first, second in combinations(hub.services, 2):
        same_way = (first.gtfs, first.direction) == (second.gtfs, second.direction)
        if first.gtfs and same_way and set(first.stops) & set(second.stops):
            notes.append(
                f"{first.name} and {second.name} share a platform but are planned apart, so their trains may clash. "
                "To plan them as one, list the routes of both in one service."
            )
    return Planning(tuple(services), tuple(notes), (*hub.notes, *notes, *map(_gains, services), LEFT_OUT))


def plan_service(
    hub: Hub, service: Service, window: Window, trains: int | str | None, step_s: int, notes: list[str]
) -> ServiceTimetables:
    """Plan one service. If today's number of trains does not fit, say so in `notes`."""
    curve, today = arrival_curve(hub, service, window), todays_departures(hub, service, window)
    grid = Grid(curve, service, step_s)
    grid.check_size(len(today) if trains is None or isinstance(trains, str) else trains)
    fewest = {"clear": grid.fewest(), "platform": grid.fewest(True), "first_train": grid.fewest(True, True)}
    if trains is None or isinstance(trains, str):
        wanted = max(len(today), (fewest["platform"] or fewest["clear"] or 0) * (trains == "enough"))
        trains = (
            wanted if wanted in grid.fitting(wanted) else int(np.clip(wanted, *grid.train_range or (wanted, wanted)))
        )
        if trains != wanted:
            notes.append(f"{impossible(grid, wanted)} So the plan has {trains} and not today's number.")
    search = Search(grid)
    best = replay(curve, service, search.solve(trains))
    even = replay(curve, service, evenly(window, trains))
    current = replay(curve, service, today, in_force(service, lambda now: now.dwell_s, today))
    free_dwell, same_trains = (
        Queue(curve, service, times).mean_wait_s.item() for times in (today, evenly(window, len(today)))
    )
    gains = {"dwell": current.mean_wait_s - free_dwell, "trains": same_trains - even.mean_wait_s}
    gains["timing"] = current.mean_wait_s - best.mean_wait_s - sum(gains.values())
    missed = outside(hub, service, window)
    return ServiceTimetables(service.name, window, missed, current, even, best, gains, fewest, service, curve, search)


def _remarks(s: ServiceTimetables) -> list[str]:
    remarks, fewest = [], s.fewest_trains
    if s.outside >= 0.5:
        remarks.append(f"{count(s.outside, 'transfer')} outside {span(*s.window)} went uncounted.")
    if s.best.left_behind >= 0.5:
        remedy = f"{fewest['clear']} trains would clear it" if fewest["clear"] else "no number of trains clears it"
        remarks.append(f"even the best timetable leaves {number(s.best.left_behind)} on the platform; {remedy}.")
    if s.best.minutes_over:
        remedy = f"{fewest['platform']} can" if fewest["platform"] else "no number can while carrying everyone"
        remarks.append(f"this many trains cannot keep the platform within platform_capacity; {remedy}.")
    if s.best.mean_wait_s > s.current.mean_wait_s + 0.05:
        why = "best must keep to the grid and the limits, and has its own number of trains"
        if s.window.end_s not in s.current.departures_s:
            why = f"the window ends between today's trains, and {number(s.current.left_behind)} wait on uncounted"
        remarks.append(f"today's mean wait is shorter than the best timetable's; {why}.")
    if s.best.mean_wait_s > s.even.mean_wait_s + 0.05:
        remarks.append("best waits longer than even, which ignores the grid, the limits and riders elsewhere.")
    return remarks


def _gains(s: ServiceTimetables) -> str:
    gains = ", ".join(f"{number(gain, 1)} s from {cause}" for cause, gain in s.gains_s.items())
    fewest = s.fewest_trains["first_train"]
    enough = (
        f"; in the headway range, {fewest} trains are the fewest with which everyone can board their first"
        if fewest
        else ""
    )
    return f"{s.name}: the gain on today is {gains}{enough}."
