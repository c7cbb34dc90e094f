"""Score many plans for a period at once, and pick among them by their trains against their waiting."""

from collections.abc import Sequence
from functools import reduce
from typing import NamedTuple

import numpy as np
import pandas as pd

from urthub.model import HOUR, InputError, Service
from urtlib import method
from urtlib.hourly.demand_by_period import Period
from urtlib.hourly.own_fitness import Plans, own_scores
from urtlib.hourly.service_values import NOBODY, places
from urtlib.method import Numbers

MAX_PLANS_PER_SERVICE = 1_000_000

SERVICE_COLUMNS = ("headway_s", "dwell_s", "trains", "mean_wait_s", "stranded", "peak_platform")
"""What a table of plans shows of one service."""

Choices = Sequence[Sequence[float]]
"""A plan for a period: the headway and the dwell of each service, in seconds."""


class ScoredPlans(NamedTuple):
    """One service under many plans; every field is an array with an entry a plan."""

    headway_s: np.ndarray  # I
    dwell_s: np.ndarray  # t
    trains: np.ndarray  # m
    capacity: np.ndarray  # U
    mean_wait_s: np.ndarray
    mean_left_behind: np.ndarray  # the mean of R_j
    stranded: np.ndarray  # R_m
    peak_platform: np.ndarray  # the largest W_j


class Scores(NamedTuple):
    """All of a period's services together, under many plans; every field is an array with an entry a plan."""

    matching_degree: np.ndarray  # P
    mean_wait_s: np.ndarray  # over all who reach the platforms
    mean_left_behind: np.ndarray  # the mean over the services
    fitness: np.ndarray


class Totals(NamedTuple):
    """What one service adds to the period's `Scores`, or the sum of that over several services."""

    capacity: np.ndarray
    mean_wait_s: np.ndarray
    mean_left_behind: np.ndarray
    trains_per_hour: np.ndarray

    def take(self, which: int | np.ndarray) -> "Totals":
        """The totals of some of the plans."""
        return Totals(*(values[which] for values in self))


def score_plans(period: Period, service: Service, headway_s: Numbers, dwell_s: Numbers) -> ScoredPlans:
    """Run one service's queue under each plan.

    An infinite headway means no trains. That is scored as one train without places, at the period's end.
    """
    headway_s, dwell_s = np.asarray(headway_s, dtype=float), np.asarray(dwell_s, dtype=float)
    has_trains = np.isfinite(headway_s)
    gap_s = np.where(has_trains, headway_s, period.length_s)
    usable = np.where(has_trains, places(service, dwell_s), 0)
    trains = method.trains(period.length_s, gap_s)
    queue = method.queue_outcome(period.rate(service), gap_s, usable, trains, service.initial_queue)
    capacity = np.asarray(method.capacity(usable, gap_s, period.length_s))

    # What depends on the headway alone was computed once for all dwells, and is now repeated for each.
    plans = ScoredPlans(headway_s, dwell_s, np.where(has_trains, trains, 0), capacity, **queue._asdict())
    return ScoredPlans(*np.broadcast_arrays(*plans))


def part_of(period: Period, service: Service, plans: ScoredPlans) -> Totals:
    """A service's part of the period's capacity, of its mean wait, of its mean left behind, and of its trains."""
    wait_s = period.weight(service) * plans.mean_wait_s
    return Totals(plans.capacity, wait_s, plans.mean_left_behind / len(period.services), HOUR / plans.headway_s)


def score_together(period: Period, parts: Sequence[Totals]) -> Scores:
    """Score whole plans, from each service's part. Every command and every search gets its fitness here."""
    total = Totals(*(reduce(np.add, terms) for terms in zip(*parts, strict=True)))
    degree = method.matching_degree(period.demand, total.capacity)
    fitness = method.fitness(degree, total.mean_wait_s, total.mean_left_behind, period.weights)
    fitness = fitness + method.trains_term(total.trains_per_hour, period.objective.train_cost)
    if period.fitness:
        plans = Plans(degree, total.mean_wait_s, total.mean_left_behind, total.trains_per_hour, fitness)
        fitness = own_scores(period.fitness, plans)
    return Scores(degree, total.mean_wait_s, total.mean_left_behind, fitness)


def _whole_seconds(limits: tuple[int, int]) -> np.ndarray:
    """Every second of a range, with both its ends."""
    low, high = limits
    return np.arange(low, high + 1)


def score_every_plan(period: Period, service: Service) -> ScoredPlans:
    """All whole-second headways (rows) and dwells (columns) in range (Eq. 20, 21 and 23)."""
    headways, dwells = _whole_seconds(service.headway_range_s), _whole_seconds(service.dwell_range_s)
    if headways.size * dwells.size > MAX_PLANS_PER_SERVICE:
        raise InputError(
            f"{service.name}: its ranges hold {headways.size * dwells.size:,} plans, over the limit of "
            f"{MAX_PLANS_PER_SERVICE:,}. Narrow headway_range_s or dwell_range_s."
        )
    return score_plans(period, service, headways[:, None], dwells)


def breach_of_limits(service: Service, plans: ScoredPlans, max_trains: int | None = None) -> np.ndarray:
    """How far each plan breaks the limits; 0 if feasible. A train too many outweighs any crowd (Eq. 19)."""
    crowd = plans.peak_platform - service.platform_capacity
    crowd = np.where(crowd > NOBODY, crowd, 0)
    return crowd if max_trains is None else crowd + 1e9 * np.maximum(plans.trains - max_trains, 0)


def all_plans(period: Period, name: str, held: Choices) -> pd.DataFrame:
    """A row for every plan in one service's ranges, with the other services as they are in `held`.

    `matching_degree` and `fitness` are those of the whole period; the other columns are this service's.
    """
    service = period.service(name)
    plans = score_every_plan(period, service)
    parts = []
    for each, (headway_s, dwell_s) in zip(period.services, held, strict=True):
        its_plans = plans if each is service else score_plans(period, each, headway_s, dwell_s)
        parts.append(part_of(period, each, its_plans))
    scores = score_together(period, parts)
    table = pd.DataFrame({column: getattr(plans, column).ravel() for column in SERVICE_COLUMNS})
    table["matching_degree"] = scores.matching_degree.ravel()
    table["fitness"] = scores.fitness.ravel()
    table["feasible"] = breach_of_limits(service, plans).ravel() == 0
    return table.astype({"trains": int, "headway_s": int, "dwell_s": int})


def _serves(service: Service, plans: ScoredPlans, max_trains: int | None = None) -> np.ndarray:
    return (plans.stranded <= NOBODY) & (breach_of_limits(service, plans, max_trains) == 0)


def tradeoff_curve(period: Period, service: Service) -> pd.DataFrame:
    """A row a headway, longest first, each with the shortest dwell that gives its least wait.

    Columns: `trains`, `headway_s`, `dwell_s`, `mean_wait_s`, `stranded`, `peak_platform`, and `serves`:
    nobody is stranded and the platform stays within its capacity.
    """
    plans = score_every_plan(period, service)
    best_dwell = np.argmin(np.round(plans.mean_wait_s + plans.stranded, 6), axis=1)  # the first among equals
    longest_first = np.arange(len(plans.trains))[::-1]
    cells = longest_first, best_dwell[longest_first]
    columns = ("trains", "headway_s", "dwell_s", "mean_wait_s", "stranded", "peak_platform")
    table = pd.DataFrame({column: getattr(plans, column)[cells] for column in columns})
    table["serves"] = _serves(service, plans)[cells]
    return table.astype({"trains": int, "headway_s": int, "dwell_s": int})


def trains_against_waiting(period: Period) -> pd.DataFrame:
    """A row for each service and number of trains, with the longest headway that serves everyone, if any does."""
    tables = []
    for service in period.services:
        ordered = tradeoff_curve(period, service).sort_values(["trains", "serves"], ascending=[True, False])
        tables.append(ordered.drop_duplicates("trains").assign(service=service.name))
    return pd.concat(tables, ignore_index=True)


def fewest_trains(period: Period, service: Service) -> int | None:
    """The fewest trains that strand nobody and keep the platform within its capacity; None if no number does."""
    longest_dwell_s = service.dwell_range_s[1]
    plans = score_plans(period, service, _whole_seconds(service.headway_range_s), longest_dwell_s)
    trains = plans.trains[_serves(service, plans)]
    return int(trains.min()) if trains.size else None


def is_enough(period: Period, service: Service, plans: ScoredPlans, max_trains: int | None = None) -> np.ndarray:
    """Which of a service's plans serve everyone, and meet the target on that service."""
    degree = method.matching_degree(period.transfers(service) - NOBODY, plans.capacity)
    return _serves(service, plans, max_trains) & (degree <= period.objective.target)


def leanest(period: Period, max_trains: int | None = None) -> Choices | None:
    """The plan that adds fewest trains to today's, serves everyone and meets the target on each service.

    It keeps today's dwell unless a longer one is needed. None if some service has no such plan.
    """
    choices = []
    for service in period.services:
        plans = score_every_plan(period, service)
        enough = is_enough(period, service, plans, max_trains)
        enough &= plans.headway_s <= max(service.headway_s or np.inf, service.headway_range_s[0])
        enough &= plans.dwell_s >= min(service.dwell_s, service.dwell_range_s[1])
        if not enough.any():
            return None
        longest_headway = np.flatnonzero(enough.any(axis=1))[-1]
        shortest_dwell = np.argmax(enough[longest_headway])
        cell = longest_headway, shortest_dwell
        choices.append((plans.headway_s[cell], plans.dwell_s[cell]))
    return choices
