"""The public functions on the paper. Each loads its input, calls one model, and returns the result."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import replace
from numbers import Integral
from pathlib import Path
from typing import TYPE_CHECKING, Literal

import numpy as np
import pandas as pd

from urthub.arguments import (
    Durations,
    Progress,
    check_choice,
    check_number,
    check_progress,
    check_switch,
    default_scenario,
    durations,
    hub_of,
    one_service,
    scenario_path,
    table_or_path,
    whole_number,
)
from urthub.changes import Changes, read_changes
from urthub.input_grid import combinations_of
from urthub.load_hub import change_hub, load_hub
from urthub.model import HOUR, Hub, InputError, hourly_platform_notes, refusal, some
from urthub.scenario_file import has_the_papers_arrivals, is_papers_case
from urtlib.arguments import When, day_of, period_in, time_in
from urtlib.display.figure_style import clock_axis, label_synthetic, panels
from urtlib.display.tables import as_list_of_values, as_table, to_csv, to_html, to_text
from urtlib.explorer import explorer_html
from urtlib.hourly import demand_by_period
from urtlib.hourly.genetic_search import Scorer
from urtlib.hourly.own_fitness import Fitness, kept_fitness
from urtlib.hourly.score_plans import all_plans
from urtlib.method.genetic_algorithm import Breed
from urtlib.paper import published
from urtlib.paper.ledger import Ledger, compute_ledger
from urtlib.paper.readings import CHOICES, NAMED, every_reading, given_values, score_reading
from urtlib.results import Result
from urtlib.results.evaluate import Plan, own_plan
from urtlib.results.evolve import Evolution, evolution_of
from urtlib.results.match import Focus, Matching, focus_of, matching_of, why_no_lesson
from urtlib.results.optimise import Optimisation, optimisation_of
from urtlib.results.sweep import Sweep, sweep_of
from urtlib.results.todays_notes import capacity_notes, split_notes

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def load(
    scenario: str | Path | Hub | None = None,
    *,
    arrivals: str | Path | pd.DataFrame | None = None,
    changes: Changes = None,
) -> Hub:
    """Read a scenario and the files that it names. With `changes`, give the hub that editing the scenario would give.

    :param scenario: A TOML file, a folder with a scenario.toml, an example's name, or a loaded hub. The default is the
        paper's case.
    :param arrivals: A table, or its path, to use in place of the scenario's arrivals.
    :param changes: New values by key, like `{"transfer_share": 0.55, "Line 1.doors": 30}`. A service's key changes
        every service all day, unless a service's name comes before it. A value of None changes nothing. Text like
        `"doors=30"` will do too, and so will a list of changes.
    :returns: The `Hub`, which the other functions take in place of a scenario.
    :raises InputError: If a file is missing, or a key, a value or a row cannot be read.
    """
    given = table_or_path(arrivals, "arrivals")
    if isinstance(scenario, Hub):
        return change_hub(scenario, given, read_changes(changes))
    return load_hub(scenario_path(scenario), given, read_changes(changes))


def match(scenario: str | Path | Hub | None = None, *, window: float | None = None) -> Matching:
    """Compare transfer demand with metro capacity in each period (the paper's Eq. 4 to 7).

    :param window: Look for bursts in sliding windows of so many minutes. Capacity is counted `walk_s` later.
    :returns: A `Matching`.
    :raises InputError: If the scenario cannot be read, or the window is not 1 to 1,440 minutes.
    """
    if window is not None:
        check_number(window, "--window", 1, 1440, "1 to 1440 minutes")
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
    fitness: Fitness | None = None,
) -> Optimisation:
    """Choose a headway and a dwell for each service, by the paper's fitness (Eq. 24).

    :param period: A time in the period, like "18:00"; or a `Period`. The default is every period to adjust.
    :param method: "exact" for the exact search, or "ga" for the paper's genetic algorithm.
    :param runs: How many times to run the genetic algorithm.
    :param seed: The seed of the genetic algorithm's random numbers.
    :param max_trains: The most trains that each service may run in a period.
    :param progress: Called with the number of periods done, and their total.
    :param fitness: A function of the `Plans` that takes the place of Eq. 24. The exact search then scores
        every plan.
    :returns: An `Optimisation`. Where no plan is feasible, it holds the plan that breaks the limits least.
    :raises InputError: If no period includes that time, a number is out of range, or the search is too large.
    """
    check_choice(method, "--method", ("exact", "ga"))
    seed = whole_number(seed, "--seed", least=0)
    runs = whole_number(runs, "--runs", least=1)
    if max_trains is not None:
        check_number(max_trains, "--max-trains", 1, math.inf, "a number of trains, 1 or more")
    check_progress(progress)
    hub = hub_of(scenario)
    time_s = None if period is None else time_in(hub, period, "--period")
    return optimisation_of(hub, time_s, method, seed, runs, max_trains, progress, kept_fitness(fitness))


def sweep(
    scenario: str | Path | Hub | None,
    values: Mapping[str, Iterable[object]],
    *,
    period: When | None = None,
    fitness: Fitness | None = None,
    progress: Progress | Literal[False] | None = None,
) -> Sweep:
    """Find the best plan for every combination of some changed inputs, on the hub's most crowded day.

    :param values: The values to try, by key, like `{"transfer_share": [0.5, 0.6]}`. The keys are those of `load`.
    :param period: A time in the period, like "18:00"; or a `Period`. The default is each period that is above the
        target under any combination, or else the tightest.
    :param fitness: A function of the `Plans` that takes the place of Eq. 24.
    :param progress: Called with the number of combinations done, and their total. By default a bar appears after two
        seconds. False shows nothing.
    :returns: A `Sweep`.
    :raises InputError: If a key or a value is wrong, or there are over 10,000 combinations.
    """
    from tqdm import tqdm

    combinations = combinations_of(values)
    check_progress(progress)
    hub = hub_of(scenario)
    day = day_of(hub, period)
    time_s = None if period is None else time_in(day, period, "period")
    with tqdm(total=len(combinations), desc="Sweep", delay=2, leave=False, disable=progress is not None) as bar:
        step = progress or (lambda *_: bar.update())
        return sweep_of(hub, day, combinations, time_s, kept_fitness(fitness), step)


def verify() -> Ledger:
    """Recompute the paper's numbers, and compare them with the published ones and with the recorded ledger.

    :returns: A `Ledger`. A number that has moved raises no error, and is listed in `moved`.
    """
    return compute_ledger()


def evaluate(
    scenario: str | Path | Hub | None = None,
    *,
    period: When,
    headway_s: Durations | None = None,
    dwell_s: Durations | None = None,
    fitness: Fitness | None = None,
) -> Plan:
    """Score a plan in the hourly model.

    :param period: A time in the period, like "18:00"; or a `Period`.
    :param headway_s: One headway for all services, or one for each. The default is today's.
    :param dwell_s: One dwell for all services, or one for each. The default is today's.
    :param fitness: A function of the `Plans` that takes the place of Eq. 24.
    :returns: A `Plan`. A plan that is outside its ranges is scored too, and is not `feasible`.
    :raises InputError: If there are too few or too many values, or a dwell is shorter than the door time.
    """
    day = day_of(scenario, period)
    problem = period_in(day, period, fitness)
    services = len(day.services)
    headways_s = None if headway_s is None else durations(headway_s, "headway_s", services, "service")
    dwells_s = None if dwell_s is None else durations(dwell_s, "dwell_s", services, "service")
    plan = own_plan(problem, headways_s, dwells_s)
    notes = (*day.notes, *capacity_notes(day), *split_notes(day, [problem]), *hourly_platform_notes(day))
    return replace(plan, notes=notes)


def every_plan(
    scenario: str | Path | Hub | None = None,
    *,
    period: When,
    service: str | None = None,
    others: Plan | None = None,
    fitness: Fitness | None = None,
) -> pd.DataFrame:
    """Score every whole-second headway and dwell in one service's ranges.

    :param period: A time in the period, like "18:00"; or a `Period`.
    :param service: The service's name, if the hub has several.
    :param others: The plan that the other services run, such as the hub's optimum. The default is today's.
    :param fitness: A function of the `Plans` that takes the place of Eq. 24.
    :returns: A row a plan, with `headway_s`, `dwell_s`, `trains`, `mean_wait_s`, `stranded`, `peak_platform` and
        `feasible` for the service, and `matching_degree` and `fitness` for the period.
    :raises InputError: If the period or the service is unknown, or the ranges hold over a million plans.
    """
    day = day_of(scenario, period)
    problem = period_in(day, period, fitness)
    if not isinstance(others, Plan | None):
        raise refusal("others", others, "a Plan, as urtlib.evaluate returns")
    held = problem.today
    if others:
        held = [(others.service(each.name).headway_s, others.service(each.name).dwell_s) for each in day.services]
    return all_plans(problem, one_service(day, service).name, held)


def evolve(
    scenario: str | Path | Hub | None = None,
    *,
    period: When,
    runs: int = 30,
    seed: int = 0,
    fitness: Fitness | None = None,
    breed: Breed | None = None,
) -> Evolution:
    """Run the paper's genetic algorithm on a period, and keep the course of each run.

    :param period: A time in the period, like "18:00"; or a `Period`.
    :param runs: How many runs to make.
    :param seed: The seed of their random numbers.
    :param fitness: A function of the `Plans` that takes the place of Eq. 24.
    :param breed: A function that makes the next generation, in place of `method.breed` and with its arguments.
    :returns: An `Evolution`.
    :raises InputError: If the period is unknown, or the runs would score too many plans.
    """
    runs = whole_number(runs, "runs", least=1)
    seed = whole_number(seed, "seed", least=0)
    if breed is not None and not callable(breed):
        raise refusal("breed", breed, "a function like urtlib.method.breed")
    day = day_of(scenario, period)
    evolution = evolution_of(period_in(day, period, fitness), day.scenario.ga, runs, seed, breed=breed)
    return replace(evolution, notes=(*day.notes, *capacity_notes(day), *hourly_platform_notes(day)))


def scorer(scenario: str | Path | Hub | None = None, *, period: When, fitness: Fitness | None = None) -> Scorer:
    """Pose a period as a problem for any search, such as `method.evolve`, SciPy's or pymoo's.

    :param period: A time in the period, like "18:00"; or a `Period`.
    :param fitness: A function of the `Plans` that takes the place of Eq. 24.
    :returns: A `Scorer`, which is a function of many plans at once.
    :raises InputError: If the period is unknown.
    """
    return Scorer(period_in(day_of(scenario, period), period, fitness))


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
    check_switch(by_train, "by_train")
    check_switch(lesson, "lesson")
    if by_train and has_the_papers_arrivals(scenario):
        scenario = load_hub(default_scenario(by_train), changes=scenario.changes if isinstance(scenario, Hub) else ())
    day = day_of(scenario, period)
    if lesson:
        day = replace(day, arrivals=day.arrivals.assign(passengers=day.arrivals.passengers.clip(lower=0)))
    problem = demand_by_period.tightest_period(day) if period is None else period_in(day, period)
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
    if isinstance(number, str) and number == "text":
        return published.text()
    if not isinstance(number, Integral) or number not in published.TABLES:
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
    check_choice(reading, "reading", NAMED)
    for question, answer in answers.items():
        check_choice(question, "A question", CHOICES)
        check_choice(answer, question, CHOICES[question])
    given = given_values()
    (headway_s,) = durations(headway_s, "headway_s", 1, "plan")
    (dwell_s,) = durations(dwell_s, "dwell_s", 1, "plan")
    if not 1 <= headway_s <= HOUR / 2:
        raise InputError(f"headway_s is {headway_s:g} s. Give 1 to {HOUR // 2} s, so that at least two trains run.")
    if dwell_s <= given.door_time_s:
        raise InputError(f"dwell_s is {dwell_s:g} s, but the doors take {given.door_time_s:g} s. Give a longer dwell.")
    scores = score_reading({**NAMED[reading], **answers}, given, np.array(headway_s), np.array(dwell_s))
    return pd.Series(scores._asdict(), dtype=float)


def paper_readings() -> pd.DataFrame:
    """Score the paper's plans under every combination of the ways to read its equations.

    :returns: A row for each reading, and a column for each question. `mean_wait_s` and `stranded` are those of the
        paper's initial plan. `better_plans` counts the plans that fit the platform and beat the paper's optimum.
        `hits` counts how many of the `targets`, the scores in Tables 10 and 11, come out as printed.
    """
    return every_reading()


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
        raise refusal("table", table, "a DataFrame, a Series or a result")
    rows = whole_number(rows, "rows", least=1)
    if not isinstance(download, str | Path | bool | None):
        raise refusal("download", download, "a name for the file, as text")
    shown = as_table(table.table if isinstance(table, Result) else table)
    for_the_book = {"urt": {"name": download, "csv": to_csv(shown)}} if download and len(shown) else {}
    is_a_list = isinstance(table, pd.Series) and table.name is None and table.index.inferred_type == "string"
    if is_a_list:
        shown = as_list_of_values(table)
    if isinstance(table, Result) and not caption:
        caption = table.caption
    page = to_html(shown, str(caption), rows, headed=not is_a_list)
    text = to_text(shown, str(caption), rows)
    if isinstance(table, Result):
        page += table.conclusion_html()
        text = "\n".join([text, table.summary, *table.notes])
    display({"text/plain": text, "text/html": page}, metadata=for_the_book, raw=True)


def canvas(scenario: str | Path | Hub | None = None, *, rows: int = 1, clock: bool = False) -> "Axes | np.ndarray":
    """Make Matplotlib axes in the book's style, which can be read on a phone.

    :param scenario: The hub whose results will be drawn. If its arrivals are synthetic, the axes say so.
    :param rows: How many axes stand one above another. They share their x axis.
    :param clock: Show seconds on the x axis as times of day.
    :returns: The axes or, for several rows, an array of them.
    :raises InputError: If `rows` is not a whole number from 1 to 100.
    """
    rows = whole_number(rows, "rows", least=1, most=100)
    check_switch(clock, "clock")
    labels = () if scenario is None else hub_of(scenario).labels
    all_axes = panels(rows)
    for axes in all_axes:
        label_synthetic(axes, labels)
    if clock:
        clock_axis(all_axes[-1])
    return all_axes[0] if rows == 1 else all_axes


def explore(
    scenario: str | Path | Hub | None = None, *, period: When | None = None, service: str | None = None
) -> None:
    """Show sliders for the hourly model in a notebook, with today's plan and the hub's optimum marked.

    :raises InputError: If the period or the service is unknown. They mean the same as in `focus`.
    """
    from IPython.display import display

    hubs = {"As calibrated": scenario, "As printed": "hongqiao-printed"} if is_papers_case(scenario) else {"": scenario}
    versions = {}
    for name, hub in hubs.items():
        chosen = focus(hub, period=period, service=service)
        versions[name] = optimise(chosen.day, period=chosen.period).periods[0]
    text = "\n".join(to_text(choice.table, name) for name, choice in versions.items())
    display({"text/plain": text, "text/html": explorer_html(versions, chosen.service.name)}, raw=True)
