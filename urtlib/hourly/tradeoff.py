"""What the paper's objective leaves out: trains cost money. Waiting against trains, and the leanest plan."""

import numpy as np
import pandas as pd

from urtlib.core.capacity import NOBODY
from urtlib.core.scenario import Service
from urtlib.hourly.outcome import Choices, ScoredPlans, breach_of_limits, score_every_plan, score_plans, whole_seconds
from urtlib.hourly.period import Period


def _serves(service: Service, plans: ScoredPlans) -> np.ndarray:
    return (plans.stranded <= NOBODY) & (breach_of_limits(service, plans) == 0)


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


def by_number_of_trains(curve: pd.DataFrame) -> pd.DataFrame:
    """One row of a trade-off for each number of trains: its longest headway that serves, or else its longest."""
    ordered = curve.sort_values(["trains", "serves"], ascending=[True, False], kind="stable")
    return ordered.drop_duplicates("trains", ignore_index=True)


def fewest_trains(period: Period, service: Service) -> int | None:
    """The fewest trains that strand nobody and keep the platform within its capacity; None if no number does."""
    longest_dwell_s = service.dwell_range_s[1]
    plans = score_plans(period, service, whole_seconds(service.headway_range_s), longest_dwell_s)
    trains = plans.trains[_serves(service, plans)]
    return int(trains.min()) if trains.size else None


def leanest(period: Period, max_trains: int | None = None) -> Choices | None:
    """The plan that adds fewest trains to today's, serves everyone and meets the target on each service.

    It keeps today's dwell unless a longer one is needed. None if some service has no such plan.
    """
    choices = []
    for service in period.services:
        plans = score_every_plan(period, service)
        enough = _serves(service, plans) & (breach_of_limits(service, plans, max_trains) == 0)
        enough &= plans.capacity * period.objective.target >= period.transfers(service) - NOBODY
        enough &= plans.headway_s <= max(service.headway_s or np.inf, service.headway_range_s[0])
        enough &= plans.dwell_s >= min(service.dwell_s, service.dwell_range_s[1])
        if not enough.any():
            return None
        longest_headway = np.flatnonzero(enough.any(axis=1))[-1]
        shortest_dwell = np.argmax(enough[longest_headway])
        cell = longest_headway, shortest_dwell
        choices.append((plans.headway_s[cell], plans.dwell_s[cell]))
    return choices
