"""The public functions of the toolkit. Each loads its input, calls one model or writer, and returns the result."""

import datetime as dt
import math
from collections.abc import Iterable, Mapping, Sequence
from copy import copy
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Literal, TypeVar

import pandas as pd

from urthub.arguments import (
    Durations,
    Progress,
    Time,
    check_number,
    check_progress,
    check_switch,
    durations,
    hub_of,
    list_of,
    one_service,
    path_of,
    scenario_path,
    time_of_day,
    whole_number,
)
from urthub.changes import Changes, read_changes
from urthub.load_hub import counted_arrivals, with_assumed_loads
from urthub.model import DAY, Hub, InputError, Reading, refusal, warnings_first
from urthub.read_tables import read_one_table
from urthub.scenario_file import names_a_scenario, validate
from urtlib.arguments import day_of
from urtlib.results.todays_notes import capacity_notes
from urtplan.advice.outcome import USUAL, Options
from urtplan.advice.result import Answer, answer_of
from urtplan.arguments import departure_times, window_ends
from urtplan.export.folder import publishing
from urtplan.export.timetable import write_timetable
from urtplan.inspection.result import Inspection
from urtplan.retiming.costs_and_constraints import Request
from urtplan.retiming.result import Retiming, retiming_of
from urtplan.robustness.result import MAX_DAYS, Stress, stress_of
from urtplan.simulation.current_timetable import all_departures
from urtplan.simulation.result import Timetable, own_timetable
from urtplan.timetables.result import Planning, planning_of

if TYPE_CHECKING:
    from urtplan.calibration.result import Calibration

_Timetables = TypeVar("_Timetables", bound=Answer | Planning | Stress | Retiming)


def inspect(source: str | Path | pd.DataFrame | Hub, **keys: object) -> Inspection:
    """Show how a table of arrivals, or a whole scenario, is read.

    :param source: A table's path, a DataFrame, a scenario or a `Hub`.
    :param keys: For a table, the reading keys of `[arrivals]`, such as `timezone` or `columns`.
    :returns: An `Inspection`, with the rows as they were read.
    :raises InputError: If the source cannot be read, or if `keys` come with a scenario.
    """
    if not isinstance(source, Hub | pd.DataFrame):
        path = path_of(source, "source")
        source = hub_of(source) if names_a_scenario(source) else path
    if isinstance(source, Hub):
        if keys:
            raise InputError(
                f"Reading keys apply to a table. For a scenario, give {', '.join(keys)} to urtlib.load as changes."
            )
        today = {service.name: all_departures(source, service) for service in source.services}
        all_notes = (*source.notes, *source.unused_columns, *capacity_notes(source))
        return Inspection(source.arrivals, all_notes, today, source.history, source.gate_counts, source.headers)
    options = validate(Reading, keys, "--set")
    rows, notes, headers, unused = read_one_table(source, options)
    arrivals = with_assumed_loads(counted_arrivals(rows, options, notes), options, notes).reset_index(drop=True)
    all_notes = warnings_first([*notes, *unused])
    return Inspection(arrivals, all_notes, {}, rows.get("history"), rows.get("gate_counts"), headers)


def answer(
    scenario: str | Path | Hub | None = None,
    *,
    extra_trains: int | None = None,
    risk: float = USUAL.risk,
    least_gain_s: float = USUAL.least_gain_s,
    seed: int = 0,
    output: str | Path | None = None,
    progress: Progress | None = None,
) -> Answer:
    """Advise one timetable for the day: today's, with the longer dwells, added trains and shifts that clearly help.

    :param extra_trains: The most trains to add, over all services. The default is as many as are needed.
    :param risk: The share of days on which a platform may overflow in any one hour.
    :param least_gain_s: The seconds by which a retiming must shorten the mean wait at the hub. This also sets the
        charge that keeps trips from moving for a trifle. With 0, any clear gain will do.
    :param seed: The seed of the sampled days.
    :param output: A folder for the advised timetable.
    :param progress: Called with the number of gaps that were tried for an added train, and the number known so far.
    :returns: An `Answer`.
    :raises InputError: If the scenario cannot be read, or an argument is out of range.
    """
    most_added = math.inf if extra_trains is None else whole_number(extra_trains, "--extra-trains", least=0)
    check_number(risk, "--risk", 0, 1, "a share from 0 to 1, such as 0.2 for one day in five")
    check_number(least_gain_s, "--least-gain", 0, 3600, "seconds from 0 to 3,600")
    check_progress(progress)
    seed = whole_number(seed, "--seed", least=0)
    folder = _folder(output)
    result = answer_of(hub_of(scenario), Options(most_added, risk, least_gain_s, seed), progress)
    return _write(result.day, result, folder)


def plan(
    scenario: str | Path | Hub | None = None,
    *,
    start: str | None = None,
    end: str | None = None,
    trains: int | Literal["enough"] | None = None,
    step: int = 10,
    output: str | Path | None = None,
) -> Planning:
    """Fit each service's timetable to the mainline schedule, train by train.

    :param start: The start of the window, like "17:00". The default is the start of today's service.
    :param end: The end of the window. The default is the end of today's service.
    :param trains: The trains of each service in the window. The default is today's number. "enough" adds as few as
        carry everyone within the platform's capacity.
    :param step: The seconds between possible departure times.
    :param output: A folder for the timetable as CSV, as a workbook and, if it came from a feed, as GTFS.
    :returns: A `Planning`.
    :raises InputError: If the trains do not fit the window, the search is too large, or `output` cannot be written.
    """
    step = whole_number(step, "--step", least=1, most=DAY)
    if isinstance(trains, str) and trains != "enough":
        raise refusal("--trains", trains, "a whole number, or enough")
    if not isinstance(trains, str | None):
        trains = whole_number(trains, "--trains", least=0)  # the search says which numbers fit
    folder = _folder(output)
    hub = day_of(scenario, by_train=True)
    return _write(hub, planning_of(hub, *window_ends(hub, start, end), trains, step), folder)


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
    """Run `plan`'s timetables, and one fitted to late trains, on days with delays and uncertain loads.

    With a history, the delays are learned from its earlier days, and all timetables are tested on the later ones.
    `scenario`, `start`, `end`, `trains` and `step` mean the same as in `plan`. `output` gets the advised timetable.

    :param days: How many days to sample, if the hub has no history.
    :param seed: The seed of the sampled days.
    :returns: A `Stress`.
    :raises InputError: Where `plan` does, and if the history does not fit the timetable.
    """
    days = whole_number(days, "--days", least=1, most=MAX_DAYS)
    seed = whole_number(seed, "--seed", least=0)
    folder = _folder(output)
    hub = day_of(scenario, by_train=True)
    planned = plan(hub, start=start, end=end, trains=trains, step=step)
    return _write(hub, stress_of(hub, planned, days, seed), folder)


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
    """Move each of today's trips a little, for the least waiting that today's trains allow.

    :param start: The first departure from this time on stays as it is. The default is the day's first.
    :param end: The last departure up to this time stays as it is. The default is the day's last.
    :param max_shift: The most seconds that a trip may move, earlier or later.
    :param step: A trip moves by a multiple of so many seconds.
    :param seed: The seed of the sampled days, where the hub has no history.
    :param output: A folder for the shifts, and for the retimed timetable as `plan` writes it.
    :returns: A `Retiming`.
    :raises InputError: If no service has two departures in the window, or the search is too large.
    """
    max_shift = whole_number(max_shift, "--max-shift", least=0)
    step = whole_number(step, "--step", least=1, most=DAY)
    seed = whole_number(seed, "--seed", least=0)
    folder = _folder(output)
    hub = day_of(scenario, by_train=True)
    request = Request(*window_ends(hub, start, end), max_shift, step, seed)
    return _write(hub, retiming_of(hub, request), folder)


def calibrate(
    scenario: str | Path | Hub | None = None, *, output: str | Path | None = None, to_platform_s: float = 0
) -> "Calibration":
    """Fit the walk, its spread and the loads to a hub's `gate_counts`, and judge the fit on their later days.

    :param output: A folder for a copy of the scenario with the fitted values.
    :param to_platform_s: The time from the gates to the platform, which that copy adds to the walk.
    :returns: A `Calibration`. If the counts allow no fit, its `obstacle` says why.
    :raises InputError: If the hub has no gate counts, or no trains on their dates.
    """
    from urtplan.calibration.fitted_scenario import write_fitted
    from urtplan.calibration.result import calibration_of  # SciPy's solvers are slow to import

    check_number(to_platform_s, "--to-platform", 0, 3600, "seconds from 0 to 3,600")
    folder = _folder(output)
    hub = hub_of(scenario, by_train=True)
    result = calibration_of(hub)
    if folder is None:
        return result
    return replace(result, notes=(*write_fitted(hub, result, folder, to_platform_s), *result.notes))


def replay(
    scenario: str | Path | Hub | None = None,
    *,
    departures: Iterable[Time],
    start: Time | None = None,
    dwell_s: Durations | None = None,
    service: str | None = None,
) -> Timetable:
    """Run a timetable train by train.

    :param departures: Clock times, like "18:05", or seconds after midnight. The window ends with the last.
    :param start: When a train has just left, and the window opens. The default is the start of the service day.
    :param dwell_s: One number for all trains, or one each. The default is the shortest in range that boards everyone.
    :param service: The service's name, if the hub has several.
    :returns: A `Timetable`. A timetable that is outside its ranges is scored too, and is not `feasible`.
    :raises InputError: If the departures are out of order, or a dwell is shorter than the door time.
    """
    day = day_of(scenario, by_train=True)
    line = one_service(day, service)
    departures_s = departure_times(day, line.name, departures)
    start_s = None if start is None else round(time_of_day(day, start, "start"))
    dwells_s = None if dwell_s is None else durations(dwell_s, "dwell_s", len(departures_s), "train")
    return own_timetable(day, line, departures_s, start_s, dwells_s)


def init(
    folder: str | Path,
    *,
    arrivals: str | Path | None = None,
    gtfs: Sequence[str | Path] = (),
    stations: Sequence[str] = (),
    date: str | dt.date | None = None,
    history: str | Path | Mapping[str, object] | None = None,
    gate_counts: str | Path | Mapping[str, object] | None = None,
    metro: Sequence[str] = (),
    **keys: object,
) -> Path:
    """Write a commented scenario.toml that runs as it is.

    :param folder: Where to write the scenario.
    :param arrivals: A table of arrivals, which is copied there. A log of actual arrivals becomes the `history`.
        Without arrivals, a history or `gtfs`, a synthetic table is written.
    :param gtfs: GTFS feeds, as zip files or folders.
    :param stations: The names or ids of the hub's stops in those feeds.
    :param date: The day to read.
    :param history: A log of actual arrivals, which is copied there; or its `file` with reading keys of its own.
    :param gate_counts: A table of entries at the metro's gates, in the same way.
    :param metro: The names or ids of routes that are metro lines, although the feed gives them another `route_type`.
    :param keys: Reading keys for `[arrivals]`, such as `timezone` or `columns`.
    :returns: The scenario's path.
    :raises InputError: If an input cannot be read, the station is not found, or a file would be overwritten.
    """
    from urtplan.export.starter_scenario import write_starter

    feeds = [path_of(feed, "A feed in gtfs") for feed in list_of(gtfs, "gtfs")]
    stations = _names_of(stations, "station", "stations")
    metro = _names_of(metro, "route", "metro")
    if _is_given(arrivals):
        path_of(arrivals, "arrivals")  # the other tables are checked as keys of the scenario
    given = {"file": arrivals, "date": date, "history": history, "gate_counts": gate_counts}
    keys = {key: value for key, value in given.items() if _is_given(value)} | keys
    return write_starter(path_of(folder, "folder"), feeds, stations, metro, keys)


def _names_of(given: Sequence[str], thing: str, argument: str) -> list[str]:
    names = list_of(given, argument)
    for name in names:
        if not isinstance(name, str):
            raise refusal(f"A {thing} in {argument}", name, "its name or its id, as text")
    return names


def build_book(
    scenario: str | Path | None = None,
    *,
    output: str | Path = "_build/html",
    progress: Progress | None = None,
    changes: Changes = None,
    pdf: bool = False,
) -> Path:
    """Execute the notebooks on a scenario, and build the site.

    :param scenario: A scenario's path, or an example's name.
    :param output: The site's folder, which changes only if every step succeeds.
    :param progress: Called with the number of steps done, and their total.
    :param changes: New values for the scenario's keys, as `urtlib.load` takes them.
    :param pdf: Also write the whole book as `book.pdf`, beside the opening page. This needs Chromium or Chrome.
    :returns: The path of the opening page.
    :raises InputError: If the scenario or one of its pages cannot be read, one of its notebooks fails, or a file that
        urt did not write would be overwritten.
    """
    from urtplan.book.build import build

    check_progress(progress)
    check_switch(pdf, "pdf")
    return build(scenario_path(scenario), path_of(output, "output"), progress, read_changes(changes), pdf)


def _is_given(value: object) -> bool:
    is_empty = isinstance(value, str | Mapping) and not value
    return value is not None and value is not False and not is_empty


def _folder(output: str | Path | None) -> Path | None:
    return None if output is None else path_of(output, "output")


def _write(hub: Hub, result: _Timetables, folder: Path | None) -> _Timetables:
    if folder is None:
        return result
    with publishing(folder, "timetable", inputs=hub.input_paths) as staging:
        notes = [*hub.labels, *write_timetable(hub, result, staging), *result.notes]
    noted = copy(result)  # unlike `replace`, this keeps the tables that were computed for the files
    vars(noted)["notes"] = tuple(dict.fromkeys(notes))
    return noted
