"""The public functions. Each loads its input, calls one model or writer, and returns the result."""

import copy
import datetime as dt
import os
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import replace
from numbers import Real
from pathlib import Path
from typing import TYPE_CHECKING, Literal, TypeVar

import numpy as np
import pandas as pd

from urthub.arguments import (
    Durations,
    Time,
    check_whole,
    check_within_a_day,
    departure_times,
    durations,
    time_of_day,
    window_ends,
)
from urthub.load_hub import counted_arrivals, load_hub, with_assumed_loads
from urthub.model import HOUR, Hub, InputError, Reading, Service, some, warnings_first
from urthub.read_tables import read_one_table
from urthub.scenario_file import EXAMPLES, PAPER, PAPER_BY_TRAIN, is_papers_case, locate, validate
from urtlib.display.figure_style import clock_axis, label_synthetic, panels
from urtlib.display.tables import as_list_of_values, as_table, readable, to_csv, to_html
from urtlib.hourly import demand_by_period
from urtlib.hourly.demand_by_period import Period
from urtlib.hourly.score_plans import all_plans
from urtlib.paper import published
from urtlib.paper.ledger import Ledger, compute_ledger
from urtlib.paper.readings import CHOICES, NAMED, given_values, score_reading, sweep
from urtlib.results import Result
from urtlib.results.evaluate import Plan, explorer_html, own_plan, split_notes
from urtlib.results.match import Focus, Matching, focus_of, matching_of, why_no_lesson, worst_day
from urtlib.results.optimise import Evolution, Optimisation, Progress, evolution_of, optimisation_of
from urtplan.advice.advise import RISK
from urtplan.advice.result import Answer, answer_of
from urtplan.export.folder import publishing
from urtplan.export.timetable import Exportable, write_timetable
from urtplan.inspection.result import Inspection
from urtplan.retiming.costs_and_constraints import Request
from urtplan.retiming.result import Retiming, retiming_of
from urtplan.robustness.result import Stress, stress_of
from urtplan.simulation.current_timetable import all_departures
from urtplan.simulation.result import Timetable, own_timetable
from urtplan.timetables.result import Planning, planning_of

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from urtplan.calibration.result import Calibration

When = Time | Period
"""A period, or any time in it."""

_Timetables = TypeVar("_Timetables", bound=Exportable)


def load(scenario: str | Path | None = None, *, arrivals: pd.DataFrame | None = None) -> Hub:
    """Read a scenario and the files that it names.

    :param scenario: A TOML file, a folder with a scenario.toml, or an example's name. The default is the paper's case.
    :param arrivals: A table to use in place of the scenario's arrivals file.
    :returns: The `Hub`, which the other functions take in place of a scenario.
    :raises InputError: If a file is missing, or a key or a row cannot be read.
    """
    if not isinstance(scenario, str | os.PathLike | None):
        remedy = "Give its .hub or its .day" if isinstance(scenario, Focus) else "Give a path or an example's name"
        raise InputError(f"A {type(scenario).__name__} is not a scenario. {remedy}.")
    return load_hub(locate(scenario) if scenario else EXAMPLES[PAPER], arrivals)


def _hub_of(scenario: str | Path | Hub | None, by_train: bool = False) -> Hub:
    """Load a scenario. The default is the paper's case or, where a list of trains is needed, its synthetic day."""
    if isinstance(scenario, Hub):
        return scenario
    if scenario is None or (isinstance(scenario, str) and not scenario):
        return load(EXAMPLES[PAPER_BY_TRAIN if by_train else PAPER])
    return load(scenario)


def _time_in(hub: Hub, period: When, name: str) -> int:
    """A time (s) that lies in the period meant."""
    return period.start_s if isinstance(period, Period) else int(time_of_day(hub, period, name))


def _day_of(scenario: str | Path | Hub | None, period: When | None = None, by_train: bool = False) -> Hub:
    """A scenario's hub on one day: the day of a `Period`, or else the most crowded one."""
    hub = _hub_of(scenario, by_train)
    if isinstance(period, Period) and period.date in hub.dates:
        return hub.on(period.date)
    return worst_day(hub)


def _period_in(day: Hub, period: When) -> Period:
    """The period meant, with this day's own passengers and services."""
    rows = demand_by_period.including(demand_by_period.match_periods(day), _time_in(day, period, "period"))
    return demand_by_period.period_of(day, rows.iloc[0])


def _one_service(hub: Hub, name: str | None) -> Service:
    """The named service. A hub's only service needs no name."""
    if name is not None:
        return hub.service(name)
    if len(hub.services) > 1:
        names = ", ".join(repr(service.name) for service in hub.services)
        raise InputError(f"The hub has several services. Set service to one of {names}.")
    return hub.services[0]


def inspect(source: str | Path | pd.DataFrame | Hub, **keys: object) -> Inspection:
    """Show how a table of arrivals, or a whole scenario, is read.

    :param source: A table's path, a DataFrame, a scenario or a `Hub`.
    :param keys: For a table, the reading keys of `[arrivals]`, such as `timezone` or `columns`.
    :returns: An `Inspection`, with the rows as they were read.
    :raises InputError: If the source cannot be read, or if `keys` come with a scenario.
    """
    if not isinstance(source, Hub | pd.DataFrame):
        path = Path(source).expanduser()
        is_scenario = path.suffix.lower() == ".toml" or path.is_dir() or (not path.exists() and str(source) in EXAMPLES)
        source = load(source) if is_scenario else path
    if isinstance(source, Hub):
        if keys:
            raise InputError(f"--set applies to a table. Put {', '.join(keys)} under [arrivals] in the scenario.")
        today = {service.name: all_departures(source, service) for service in source.services}
        return Inspection(source.arrivals, source.notes, today, source.history, source.gate_counts, source.headers)
    options = validate(Reading, keys, "--set")
    rows, notes, headers = read_one_table(source, options)
    arrivals = with_assumed_loads(counted_arrivals(rows, options, notes), options, notes).reset_index(drop=True)
    return Inspection(arrivals, warnings_first(notes), {}, rows.get("history"), rows.get("gate_counts"), headers)


def answer(
    scenario: str | Path | Hub | None = None,
    *,
    extra_trains: int | None = None,
    risk: float = RISK,
    seed: int = 0,
    output: str | Path | None = None,
) -> Answer:
    """Advise one timetable for the day: today's, with the longer dwells, added trains and shifts that clearly help.

    :param extra_trains: The most trains to add, over all services. The default is as many as are needed.
    :param risk: The share of days on which a platform may overflow in any one hour.
    :param seed: The seed of the sampled days.
    :param output: A folder for the advised timetable.
    :returns: An `Answer`.
    :raises InputError: If the scenario cannot be read, or an argument is out of range.
    """
    if extra_trains is not None:
        check_whole(extra_trains, "--extra-trains", least=0)
    if not isinstance(risk, Real) or not 0 <= risk <= 1:
        raise InputError(f"--risk is {risk!r}. Give a share from 0 to 1, such as 0.2 for one day in five.")
    check_whole(seed, "--seed", least=0)
    result = answer_of(_hub_of(scenario), extra_trains, risk, seed)
    return _write(result.day, result, output)


def match(scenario: str | Path | Hub | None = None, *, window: float | None = None) -> Matching:
    """Compare transfer demand with metro capacity in each period (the paper's Eq. 4 to 7).

    :param window: Look for bursts in sliding windows of so many minutes. Capacity is counted `walk_s` later.
    :returns: A `Matching`.
    :raises InputError: If the scenario cannot be read, or the window is not 1 to 1,440 minutes.
    """
    return matching_of(_hub_of(scenario, by_train=window is not None), window)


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

    :param period: A time in the period, like "18:00"; or a `Period`. The default is every period to adjust.
    :param method: "exact" for the exact search, or "ga" for the paper's genetic algorithm.
    :param runs: How many times to run the genetic algorithm.
    :param seed: The seed of the genetic algorithm's random numbers.
    :param max_trains: The most trains that each service may run in a period.
    :param progress: Called with the number of periods done, and their total.
    :returns: An `Optimisation`. Where no plan is feasible, it holds the plan that breaks the limits least.
    :raises InputError: If no period includes that time, a number is out of range, or the search is too large.
    """
    hub = _hub_of(scenario)
    time_s = None if period is None else _time_in(hub, period, "--period")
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
    check_within_a_day(step, "--step")
    hub = _day_of(scenario, by_train=True)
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
    """Run `plan`'s timetables, and one fitted to late trains, on days with delays and uncertain loads.

    With a history, the delays are learned from its earlier days, and all timetables are tested on the later ones.
    `scenario`, `start`, `end`, `trains` and `step` mean the same as in `plan`. `output` gets the advised timetable.

    :param days: How many days to sample, if the hub has no history.
    :param seed: The seed of the sampled days.
    :returns: A `Stress`.
    :raises InputError: Where `plan` does, and if the history does not fit the timetable.
    """
    hub = _day_of(scenario, by_train=True)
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
    check_whole(max_shift, "--max-shift", least=0)
    check_whole(step, "--step", least=1)
    check_within_a_day(step, "--step")
    check_whole(seed, "--seed", least=0)
    hub = _day_of(scenario, by_train=True)
    request = Request(*window_ends(hub, start, end), max_shift, step, seed)
    return _write(hub, retiming_of(hub, request), output)


def calibrate(
    scenario: str | Path | Hub | None = None, *, output: str | Path | None = None, to_platform_s: float = 0
) -> "Calibration":
    """Fit the walk, its spread and the loads to a hub's `gate_counts`, and judge the fit on their later days.

    :param output: A folder for a copy of the scenario with the fitted values.
    :param to_platform_s: The time from the gates to the platform, which that copy adds to the walk.
    :returns: A `Calibration`. If the counts allow no fit, its `obstacle` says why.
    :raises InputError: If the hub has no gate counts, or no trains on their dates.
    """
    from urtplan.calibration.result import calibration_of  # SciPy's solvers are slow to import
    from urtplan.export.starter_scenario import write_fitted

    if not 0 <= to_platform_s <= 3600:
        raise InputError(f"--to-platform is {to_platform_s}. Give seconds from 0 to 3,600.")
    hub = _hub_of(scenario, by_train=True)
    result = calibration_of(hub)
    if output is None:
        return result
    return replace(result, notes=(*write_fitted(hub, result, Path(output).expanduser(), to_platform_s), *result.notes))


def verify() -> Ledger:
    """Recompute the paper's numbers, and compare them with the published ones and with the recorded ledger.

    :returns: A `Ledger`. A number that has moved raises no error, and is listed in `moved`.
    """
    return compute_ledger()


def init(
    folder: str | Path,
    *,
    arrivals: str | Path | None = None,
    gtfs: Sequence[str | Path] = (),
    stations: Sequence[str] = (),
    date: str | dt.date | None = None,
    history: str | Path | Mapping[str, object] | None = None,
    gate_counts: str | Path | Mapping[str, object] | None = None,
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
    :param keys: Reading keys for `[arrivals]`, such as `timezone` or `columns`.
    :returns: The scenario's path.
    :raises InputError: If an input cannot be read, the station is not found, or a file would be overwritten.
    """
    from urtplan.export.starter_scenario import write_starter

    if isinstance(gtfs, str | Path):
        gtfs = [gtfs]
    if isinstance(stations, str):
        stations = [stations]
    given = {"file": arrivals, "date": date, "history": history, "gate_counts": gate_counts}
    keys = {key: value for key, value in given.items() if value} | keys
    feeds = [Path(feed).expanduser() for feed in gtfs]
    return write_starter(Path(folder).expanduser(), feeds, stations, keys)


def build_book(
    scenario: str | Path | None = None, *, output: str | Path = "_build/html", progress: Progress | None = None
) -> Path:
    """Execute the notebooks on a scenario, and build the site.

    :param scenario: A scenario's path, or an example's name.
    :param output: The site's folder, which changes only if every step succeeds.
    :param progress: Called with the number of steps done, and their total.
    :returns: The path of the opening page.
    :raises InputError: If the scenario cannot be read, or a file that urt did not write would be overwritten.
    """
    from urtplan.book.build import build

    return build(locate(scenario) if scenario else EXAMPLES[PAPER], Path(output).expanduser(), progress)


def _write(hub: Hub, result: _Timetables, output: str | Path | None) -> _Timetables:
    if output is None:
        return result
    with publishing(Path(output).expanduser(), "timetable") as staging:
        notes = [*hub.labels, *write_timetable(hub, result, staging), *result.notes]
    written = copy.copy(result)  # dataclasses.replace would compute the studies that an Answer holds on demand
    vars(written)["notes"] = tuple(dict.fromkeys(notes))
    return written


def evaluate(
    scenario: str | Path | Hub | None = None,
    *,
    period: When,
    headway_s: Durations | None = None,
    dwell_s: Durations | None = None,
) -> Plan:
    """Score a plan in the hourly model.

    :param period: A time in the period, like "18:00"; or a `Period`.
    :param headway_s: One headway for all services, or one for each. The default is today's.
    :param dwell_s: One dwell for all services, or one for each. The default is today's.
    :returns: A `Plan`. A plan that is outside its ranges is scored too, and is not `feasible`.
    :raises InputError: If there are too few or too many values, or a dwell is shorter than the door time.
    """
    day = _day_of(scenario, period)
    problem = _period_in(day, period)
    services = len(day.services)
    headways_s = None if headway_s is None else durations(headway_s, "headway_s", services, "service")
    dwells_s = None if dwell_s is None else durations(dwell_s, "dwell_s", services, "service")
    plan = own_plan(problem, headways_s, dwells_s)
    return replace(plan, notes=(*day.notes, *split_notes(day, [problem])))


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
    day = _day_of(scenario, by_train=True)
    line = _one_service(day, service)
    departures_s = departure_times(day, line.name, departures)
    start_s = None if start is None else round(time_of_day(day, start, "start"))
    dwells_s = None if dwell_s is None else durations(dwell_s, "dwell_s", len(departures_s), "train")
    return own_timetable(day, line, departures_s, start_s, dwells_s)


def every_plan(scenario: str | Path | Hub | None = None, *, period: When, service: str | None = None) -> pd.DataFrame:
    """Score every whole-second headway and dwell in one service's ranges. Other services keep today's plan.

    :param period: A time in the period, like "18:00"; or a `Period`.
    :param service: The service's name, if the hub has several.
    :returns: A row a plan, with `headway_s`, `dwell_s`, `trains`, `mean_wait_s`, `stranded`, `peak_platform` and
        `feasible` for the service, and `matching_degree` and `fitness` for the period.
    :raises InputError: If the period or the service is unknown, or the ranges hold over a million plans.
    """
    day = _day_of(scenario, period)
    problem = _period_in(day, period)
    return all_plans(problem, _one_service(day, service).name, problem.today)


def evolve(scenario: str | Path | Hub | None = None, *, period: When, runs: int = 30, seed: int = 0) -> Evolution:
    """Run the paper's genetic algorithm on a period, and keep the course of each run.

    :param period: A time in the period, like "18:00"; or a `Period`.
    :param runs: How many runs to make.
    :param seed: The seed of their random numbers.
    :returns: An `Evolution`.
    :raises InputError: If the period is unknown, or the runs would score too many plans.
    """
    check_whole(runs, "runs", least=1)
    check_whole(seed, "seed", least=0)
    day = _day_of(scenario, period)
    return replace(evolution_of(_period_in(day, period), day.scenario.ga, runs, seed), notes=day.notes)


def focus(
    scenario: str | Path | Hub | None = None,
    *,
    period: When | None = None,
    service: str | None = None,
    by_train: bool = False,
    lesson: bool = False,
) -> Focus:
    """Narrow a hub to its worst day, one period and one service: a problem that can be worked by hand.

    :param period: The default has the highest matching degree, among the periods in which the most services run.
    :param service: The default is the service with most passengers in that period.
    :param by_train: Take the synthetic day in place of the paper's case, which has no list of trains.
    :param lesson: Give values that the chapters' plain formulas can take. A count below zero becomes zero. If the
        period has no passengers, say, or no trains, a made-up hub takes this hub's place, and the summary says so.
    :returns: A `Focus`.
    :raises InputError: If the period or the service is unknown.
    """
    if by_train and is_papers_case(scenario):
        scenario = EXAMPLES[PAPER_BY_TRAIN]
    day = _day_of(scenario, period)
    if lesson:
        day = replace(day, arrivals=day.arrivals.assign(passengers=day.arrivals.passengers.clip(lower=0)))
    problem = demand_by_period.tightest_period(day) if period is None else _period_in(day, period)
    narrowed = focus_of(day, problem, demand_by_period.busiest_service(problem).name if service is None else service)
    if lesson and (reason := why_no_lesson(narrowed, by_train)):
        return replace(focus("busy-morning"), stands_in_because=reason)
    return narrowed


def paper_table(number: int | Literal["text"]) -> pd.DataFrame:
    """Give one of the paper's tables, as printed.

    :param number: 1, or 5 to 11; or "text", for the numbers in the paper's running text.
    :returns: The table, as a DataFrame.
    :raises InputError: For any other number.
    """
    if number == "text":
        return published.text()
    if not isinstance(number, int) or number not in published.TABLES:
        raise InputError(
            f'There is no table {number!r} of numbers. Give "text", or one of {some(published.TABLES, 9)}.'
        )
    return published.table(number)


def paper_score(headway_s: float, dwell_s: float, reading: str = "calibrated", **answers: str) -> pd.Series:
    """Score a plan for the paper's peak hour under one reading of its equations.

    :param headway_s: The plan's headway.
    :param dwell_s: The plan's dwell.
    :param reading: The library's model in the "calibrated" or the "printed" scenario, or the "literal" reading.
    :param answers: Changes to that reading, like `left_behind="once"`. `paper_readings` has a column for each.
    :returns: The `fitness`, `matching_degree`, `mean_wait_s`, `stranded` and `peak_platform`.
    :raises InputError: If a reading or an answer is unknown, or the plan runs under two trains or boards nobody.
    """
    _check_choice("reading", reading, NAMED)
    for question, answer in answers.items():
        _check_choice("A question", question, CHOICES)
        _check_choice(question, answer, CHOICES[question])
    given = given_values()
    (headway_s,) = durations(headway_s, "headway_s", 1, "plan")
    (dwell_s,) = durations(dwell_s, "dwell_s", 1, "plan")
    if not 1 <= headway_s <= HOUR / 2:
        raise InputError(f"headway_s is {headway_s:g} s. Give 1 to {HOUR // 2} s, so that at least two trains run.")
    if dwell_s <= given.door_time_s:
        raise InputError(f"dwell_s is {dwell_s:g} s, but the doors take {given.door_time_s:g} s. Give a longer dwell.")
    scores = score_reading({**NAMED[reading], **answers}, given, np.array(headway_s), np.array(dwell_s))
    return pd.Series(scores._asdict(), dtype=float)


def _check_choice(name: str, value: object, choices: Collection[str]) -> None:
    if not isinstance(value, str) or value not in choices:
        raise InputError(f"{name} cannot be {value!r}. Give one of {', '.join(map(repr, choices))}.")


def paper_readings() -> pd.DataFrame:
    """Score the paper's plans under every combination of the ways to read its equations.

    :returns: A row for each reading, and a column for each question. `mean_wait_s` and `stranded` are those of the
        paper's initial plan. `better_plans` counts the plans that fit the platform and beat the paper's optimum.
        `hits` counts how many of the `targets`, the scores in Tables 10 and 11, come out as printed.
    """
    return sweep()


def show(table: pd.DataFrame | pd.Series | Result, caption: str = "", *, rows: int = 60, download: str = "") -> None:
    """Show a table or a result in a notebook, with plain headings, clock times and rounded numbers.

    :param table: What to show. A Series with no name and with text for its index is shown as a list of values.
    :param caption: A line to put above the table.
    :param rows: The most rows to show. A line under the table says if there are more.
    :param download: A name under which a built book offers the whole table as CSV.
    :raises InputError: If `table` is no DataFrame, Series or result.
    """
    from IPython.display import display

    if not isinstance(table, pd.DataFrame | pd.Series | Result):
        raise InputError(f"A {type(table).__name__} cannot be shown. Give a DataFrame, a Series or a result.")
    check_whole(rows, "rows", least=1)
    shown = as_table(table.table if isinstance(table, Result) else table)
    for_the_book = {"urt": {"name": download, "csv": to_csv(shown)}} if download else {}
    is_a_list = isinstance(table, pd.Series) and table.name is None and table.index.inferred_type == "string"
    if is_a_list:
        shown = as_list_of_values(table)
    if isinstance(table, Result) and not caption:
        caption = table.caption
    page = to_html(shown, str(caption), rows, headed=not is_a_list)
    if isinstance(table, Result):
        page += table.conclusion_html()
    text = readable(shown, rows).to_string(index=False)  # for a terminal
    display({"text/html": page, "text/plain": text}, metadata=for_the_book, raw=True)


def canvas(scenario: str | Path | Hub | None = None, *, rows: int = 1, clock: bool = False) -> "Axes | np.ndarray":
    """Make Matplotlib axes in the book's style, which can be read on a phone.

    :param scenario: The hub whose results will be drawn. If its arrivals are synthetic, the axes say so.
    :param rows: How many axes stand one above another. They share their x axis.
    :param clock: Show seconds on the x axis as times of day.
    :returns: The axes or, for several rows, an array of them.
    :raises InputError: If `rows` is not a whole number of 1 or more.
    """
    check_whole(rows, "rows", least=1)
    labels = () if scenario is None else _hub_of(scenario).labels
    all_axes = panels(rows)
    for axes in all_axes:
        label_synthetic(axes, labels)
    if clock:
        clock_axis(all_axes[-1])
    return all_axes[0] if rows == 1 else all_axes


def explore(scenario: str | Path | Hub | None = None) -> None:
    """Show sliders for the hourly model in a notebook, starting from today's plan for the most crowded period.

    :raises InputError: If the scenario cannot be read.
    """
    from IPython.display import display

    period = demand_by_period.tightest_period(_day_of(scenario))
    papers_plan = published.plans(period)["optimal"] if is_papers_case(scenario) else None
    display({"text/html": explorer_html(period, demand_by_period.busiest_service(period), papers_plan)}, raw=True)
