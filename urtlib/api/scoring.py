"""Score plans of one's own, and look closely at one period."""

from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path

import pandas as pd

from urtlib.api.inputs import When, day_of, hub_of, one_service, period_in
from urtlib.core.bundle import EXAMPLES, PAPER_BY_TRAIN
from urtlib.core.hub import Hub
from urtlib.hourly.focus import Focus, focus_of, tightest_period
from urtlib.hourly.ga import Evolution, evolution_of
from urtlib.hourly.matching import worst_day
from urtlib.hourly.model import Plan, all_plans
from urtlib.hourly.own import own_plan
from urtlib.hourly.period import busiest_service, split_notes
from urtlib.readers.arguments import Durations, Time, check_whole, departure_times, durations, time_of_day
from urtlib.readers.load import is_papers_case
from urtlib.trainwise.own import own_timetable
from urtlib.trainwise.queue import Timetable


def evaluate(
    scenario: str | Path | Hub | None = None,
    *,
    period: When,
    headway_s: Durations | None = None,
    dwell_s: Durations | None = None,
) -> Plan:
    """Score a plan in the hourly model. One that is outside its ranges is scored too, and is not `feasible`.

    Parameters
    ----------
    period
        A time, like "18:00", in the period; or a `Period`.
    headway_s, dwell_s
        One number for all services, or one for each. The default is today's.
    """
    day = day_of(hub_of(scenario), period)
    problem = period_in(day, period)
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
    """Run a timetable train by train. One that is outside its ranges is scored too, and is not `feasible`.

    Parameters
    ----------
    departures
        Clock times, like "18:05", or seconds after midnight, in order. The window ends with the last.
    start
        When a train has just left, and the window opens. The default is the start of the service day, as in `plan`.
    dwell_s
        One number for all trains, or one for each. The default is the shortest in range that boards each train's
        passengers.
    service
        The service's name, if the hub has several.
    """
    day = worst_day(hub_of(scenario, by_train=True))
    line = one_service(day, service)
    departures_s = departure_times(day, line.name, departures)
    start_s = None if start is None else round(time_of_day(day, start, "start"))
    dwells_s = None if dwell_s is None else durations(dwell_s, "dwell_s", len(departures_s), "train")
    return own_timetable(day, line, departures_s, start_s, dwells_s)


def every_plan(scenario: str | Path | Hub | None = None, *, period: When, service: str | None = None) -> pd.DataFrame:
    """Score every whole-second headway and dwell in one service's ranges. Other services keep today's plan.

    A hub with several services needs the name of one. The columns are `headway_s`, `dwell_s`, `trains`, `mean_wait_s`,
    `stranded`, `peak_platform` and `feasible` for the service, and `matching_degree` and `fitness` for the period.
    """
    day = day_of(hub_of(scenario), period)
    problem = period_in(day, period)
    return all_plans(problem, one_service(day, service).name, problem.today)


def evolve(scenario: str | Path | Hub | None = None, *, period: When, runs: int = 30, seed: int = 0) -> Evolution:
    """Run the paper's genetic algorithm on a period `runs` times, and keep the course of each run."""
    check_whole(runs, "runs", least=1)
    check_whole(seed, "seed", least=0)
    day = day_of(hub_of(scenario), period)
    return replace(evolution_of(period_in(day, period), day.scenario.ga, runs, seed), notes=day.notes)


def focus(
    scenario: str | Path | Hub | None = None,
    *,
    period: When | None = None,
    service: str | None = None,
    by_train: bool = False,
) -> Focus:
    """Narrow a hub to its worst day, one period and one service: a problem that can be worked by hand.

    Parameters
    ----------
    period
        The default is the one with the highest matching degree, among those in which the most services run.
    service
        The default is the one with most passengers in that period.
    by_train
        Take the synthetic day in place of the paper's case, which has no list of trains.
    """
    if by_train and is_papers_case(scenario):
        scenario = EXAMPLES[PAPER_BY_TRAIN]
    day = day_of(hub_of(scenario), period)
    problem = tightest_period(day) if period is None else period_in(day, period)
    return focus_of(day, problem, busiest_service(problem).name if service is None else service)
