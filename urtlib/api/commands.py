"""One function for each `urt` command."""

import datetime as dt
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Literal, TypeVar

import pandas as pd

from urtlib.api.inputs import When, hub_of, load, time_in
from urtlib.core.bundle import EXAMPLES, PAPER
from urtlib.core.current_timetable import all_departures
from urtlib.core.errors import InputError
from urtlib.core.hub import Hub
from urtlib.core.scenario import Reading
from urtlib.export.folder import publishing
from urtlib.export.starter import write_starter
from urtlib.export.timetable import write_timetable
from urtlib.gates.calibration import Calibration
from urtlib.gates.fitting import calibration_of
from urtlib.hourly.matching import Matching, matching_of, worst_day
from urtlib.hourly.optimisation import Optimisation, Progress, optimisation_of
from urtlib.paper.ledger import Ledger, compute_ledger
from urtlib.readers.arguments import check_whole, window_ends
from urtlib.readers.inspection import Inspection
from urtlib.readers.load import add_loads, locate
from urtlib.readers.scenario_file import validate
from urtlib.readers.timetables import read_arrivals
from urtlib.retiming.problem import Request
from urtlib.retiming.result import Retiming
from urtlib.retiming.retime import retiming_of
from urtlib.trainwise.planning import Planning, planning_of
from urtlib.trainwise.stress import Stress, stress_of

_Timetables = TypeVar("_Timetables", bound=Planning | Stress | Retiming)


def inspect(source: str | Path | pd.DataFrame | Hub, **keys: object) -> Inspection:
    """Show how a table of arrivals, or a whole scenario, is read.

    For a table, `keys` are the reading keys of `[arrivals]`, such as `timezone` or `columns`.
    """
    if not isinstance(source, Hub | pd.DataFrame):
        path = Path(source).expanduser()
        is_scenario = path.suffix.lower() == ".toml" or path.is_dir() or (not path.exists() and str(source) in EXAMPLES)
        source = load(source) if is_scenario else path
    if isinstance(source, Hub):
        if keys:
            raise InputError(f"--set applies to a table. Put {', '.join(keys)} under [arrivals] in the scenario.")
        today = {service.name: all_departures(source, service) for service in source.services}
        return Inspection(source.arrivals, source.notes, today)
    options = validate(Reading, keys, "--set")
    rows, notes = read_arrivals(source, options)
    return Inspection(add_loads(rows, options, Path(), notes).reset_index(drop=True), tuple(notes))


def match(scenario: str | Path | Hub | None = None, *, window: float | None = None) -> Matching:
    """Compare transfer demand with metro capacity in each period (the paper's Eq. 4 to 7).

    With `window` (minutes), look for bursts in sliding windows, the metro's shifted by the walk.
    """
    return matching_of(hub_of(scenario, by_train=window is not None), window)


def optimise(
    scenario: str | Path | Hub | None = None,
    *,
    period: When | None = None,
    method: Literal["exact", "ga"] = "exact",
    seed: int = 0,
    runs: int = 30,
    max_trains: int | None = None,
    progress: Progress | None = None,
) -> Optimisation:
    """Choose a headway and a dwell for each service, by the paper's fitness (Eq. 24).

    Parameters
    ----------
    period
        A time, like "18:00", in the period to optimise; or a `Period`. The default is every period to adjust.
    method
        The exact search, or the paper's genetic algorithm with `runs` runs from `seed`.
    max_trains
        The most trains that each service may run in a period.
    progress
        Called with the number of periods done, and their total.
    """
    hub = hub_of(scenario)
    time_s = None if period is None else time_in(hub, period, "--period")
    return optimisation_of(hub, time_s, method, seed, runs, max_trains, progress)


def plan(
    scenario: str | Path | Hub | None = None,
    *,
    start: str | None = None,
    end: str | None = None,
    trains: int | Literal["enough"] | None = None,
    step: int = 10,
    output: str | Path | None = None,
) -> Planning:
    """Find each service's best timetable, train by train.

    Parameters
    ----------
    start, end
        The window, like "17:00" and "19:00". The default is the whole service day.
    trains
        Trains in the window, on each service. The default is today's number; "enough" adds as few as carry everyone
        within the platform's capacity.
    step
        Seconds between possible departure times.
    output
        A folder for the timetable as CSV, as a workbook and, if it came from a feed, as GTFS.
    """
    hub = worst_day(hub_of(scenario, by_train=True))
    return _write(hub, planning_of(hub, *window_ends(hub, start, end), trains, step), output)


def stress(
    scenario: str | Path | Hub | None = None,
    *,
    start: str | None = None,
    end: str | None = None,
    trains: int | Literal["enough"] | None = None,
    step: int = 10,
    days: int = 1000,
    seed: int = 0,
    output: str | Path | None = None,
) -> Stress:
    """Run `plan`'s timetables, and a robust one, on `days` days sampled from `seed`. Other arguments are `plan`'s.

    If the hub has a history, the robust timetable is learned from its earlier days, and all are run on the later ones.
    """
    hub = worst_day(hub_of(scenario, by_train=True))
    planned = plan(hub, start=start, end=end, trains=trains, step=step)
    return _write(hub, stress_of(hub, planned, days, seed), output)


def retime(
    scenario: str | Path | Hub | None = None,
    *,
    start: str | None = None,
    end: str | None = None,
    max_shift: int = 120,
    step: int = 10,
    seed: int = 0,
    output: str | Path | None = None,
) -> Retiming:
    """Move each of today's trips a little, for the least waiting that the same trains and vehicles allow.

    Parameters
    ----------
    start, end
        The window, whose first and last departures stay. The default is the whole service day.
    max_shift, step
        A trip moves by a multiple of `step` seconds, and by at most `max_shift` either way.
    seed
        For the sampled days, where the hub has no history.
    output
        A folder for the shifts, and for the retimed timetable as `plan` writes it.
    """
    check_whole(max_shift, "--max-shift", least=0)
    check_whole(step, "--step", least=1)
    check_whole(seed, "--seed", least=0)
    hub = worst_day(hub_of(scenario, by_train=True))
    request = Request(*window_ends(hub, start, end), max_shift, step, seed)
    return _write(hub, retiming_of(hub, request), output)


def calibrate(
    scenario: str | Path | Hub | None = None, *, output: str | Path | None = None, to_platform_s: float = 0
) -> Calibration:
    """Fit the walk, its spread and the loads to a hub's `gate_counts`, and judge the fit on their later days.

    Parameters
    ----------
    output
        A folder for a copy of the scenario with the fitted values.
    to_platform_s
        The time from the gates to the platform, which that copy adds to the walk.
    """
    from urtlib.export.fitted import write_fitted  # SciPy's solvers are slow to import

    if not 0 <= to_platform_s <= 3600:
        raise InputError(f"--to-platform is {to_platform_s}. Give seconds from 0 to 3,600.")
    hub = hub_of(scenario, by_train=True)
    result = calibration_of(hub)
    if output is None:
        return result
    return replace(result, notes=(*result.notes, *write_fitted(hub, result, Path(output).expanduser(), to_platform_s)))


def verify() -> Ledger:
    """Recompute the paper's numbers, and compare them with the published ones and with the recorded ledger."""
    return compute_ledger()


def init(
    folder: str | Path,
    *,
    arrivals: str | Path | None = None,
    gtfs: Sequence[str | Path] = (),
    stations: Sequence[str] = (),
    date: str | dt.date | None = None,
    **keys: object,
) -> Path:
    """Write a commented scenario.toml that runs as it is, and return its path.

    Parameters
    ----------
    arrivals
        A table of arrivals, which is copied into the folder. Without it or `gtfs`, a synthetic one is written.
    gtfs, stations, date
        Feeds, the names or ids of the hub's stops, and the day to read.
    keys
        Reading keys for `[arrivals]`, such as `timezone` or `columns`.
    """
    table = Path(arrivals).expanduser() if arrivals else None
    if isinstance(gtfs, str | Path):
        gtfs = [gtfs]
    if isinstance(stations, str):
        stations = [stations]
    if date:
        keys = {"date": date, **keys}
    feeds = [Path(feed).expanduser() for feed in gtfs]
    return write_starter(Path(folder).expanduser(), table, feeds, stations, keys)


def build_book(
    scenario: str | Path | None = None, *, output: str | Path = "_build/html", progress: Progress | None = None
) -> Path:
    """Execute the notebooks on a scenario, build the site in `output`, and return its opening page."""
    from urtlib.book.build import build

    return build(locate(scenario) if scenario else EXAMPLES[PAPER], Path(output).expanduser(), progress)


def _write(hub: Hub, result: _Timetables, output: str | Path | None) -> _Timetables:
    if output is None:
        return result
    with publishing(Path(output).expanduser(), "timetable") as staging:
        return replace(result, notes=(*result.notes, *write_timetable(hub, result, staging)))
