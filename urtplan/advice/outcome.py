"""What the answer was asked for, what it advises, and how that fares on the days that judge."""

import math
from dataclasses import dataclass
from itertools import product
from typing import Literal, NamedTuple

import numpy as np
import pandas as pd

from urthub.model import HOUR, Hub
from urtplan.advice.draft import Draft
from urtplan.simulation.arrival_curve import Curve
from urtplan.simulation.compare_timetables import Comparison
from urtplan.simulation.judge_a_change import (
    Objection,
    Verdict,
)
from urtplan.timetables.conflicts_and_fleet import Needs


class Options(NamedTuple):
    """What the user asks of the answer."""

    most_added: float = math.inf  # trains, over all services
    risk: float = 0.2  # the share of days on which an hour may overflow
    least_gain_s: float = 5  # in the mean wait at the hub, for a retiming to be worth its upheaval
    seed: int = 0


USUAL = Options()

Step = Literal["dwell", "trains", "timing", "lean"]
"""A kind of change that the answer tries. With counts by period, `lean` stands for dwells and trains together."""


@dataclass(frozen=True, eq=False)
class Outcome:
    """One service's whole day under one timetable, on the days that judge."""

    departures_s: np.ndarray
    dwells_s: np.ndarray
    mean_wait_s: float
    worst_hour_overflow: float
    held_outside: float
    vehicles: int | None


@dataclass(frozen=True, eq=False, repr=False)
class Advice:
    """The advised `draft`, which is `today`'s with some `changes`, and how it fares on the `days` that judge.

    `hub` leaves out those who come during a break. `dropped` says why each other step was not taken. A
    `feed_error` kept every train on a feed as it is, and a `retiming_error` kept the retiming from being tried.
    """

    hub: Hub
    today: Draft
    draft: Draft
    changes: list[str]
    dropped: dict[Step, Objection]
    days: dict[str, Curve]
    judged: dict[str, Comparison]
    verdict: Verdict
    needs: dict[str, Needs]
    still_short_s: list[int]  # the starts of the hours, or of the periods
    risk_by_trains: pd.DataFrame
    options: Options = USUAL
    feed_error: str = ""
    retiming_error: str = ""

    @property
    def drafts(self) -> dict[str, Draft]:
        """Both timetables, by the names that they have in `judged`."""
        return {"current": self.today, "advised": self.draft}

    def outcome(self, name: str, timetable: str) -> Outcome:
        """One service under one of the `drafts`."""
        draft, judged, needs = self.drafts[timetable], self.judged[name], self.needs[name]
        trains = draft[draft.service == name]
        return Outcome(
            departures_s=trains.departure_s.to_numpy(),
            dwells_s=trains.dwell_s.to_numpy(),
            mean_wait_s=judged.estimate(timetable).mean,
            worst_hour_overflow=float(judged.overflow(timetable, by_hour=True)["chance_overflow"].max()),
            held_outside=float(judged.overflow(timetable)["held_outside"]),
            vehicles=needs.vehicles if timetable == "advised" else needs.vehicles_today,
        )

    @property
    def indicators(self) -> pd.DataFrame:
        """A row for each service and timetable, with its `outcome` and its number of trains."""
        keys = list(product(self.days, self.drafts))
        outcomes = pd.DataFrame([self.outcome(*key) for key in keys])
        table = pd.DataFrame(keys, columns=["service", "timetable"]).assign(trains=outcomes.departures_s.map(len))
        return table.join(outcomes.drop(columns=["departures_s", "dwells_s"]))

    def worst_hour_overflow(self, timetable: str) -> float:
        """The highest chance of overflow in any hour, on any service."""
        return max(self.outcome(name, timetable).worst_hour_overflow for name in self.days)

    def days_with_overflow(self, timetable: str) -> float:
        """The highest chance of overflow at some time of the day, on any service."""
        return max(float(judged.overflow(timetable)["chance_overflow"]) for judged in self.judged.values())

    @property
    def mostly_overflows(self) -> bool:
        """Whether a platform overflows on most days, even as advised."""
        return self.days_with_overflow("advised") > 0.5

    @property
    def risk_by_hour(self) -> pd.DataFrame:
        """Each service's overflow in each hour in which it runs or has people to hold, under the advised timetable."""
        tables = []
        for name, days in self.days.items():
            edges_s = days.window.hour_edges_s
            hours = pd.DataFrame({"service": name, "start_s": edges_s[:-1], "end_s": edges_s[1:]})
            is_open = (hours.start_s // HOUR).isin(self.today.departure_s[self.today.service == name] // HOUR)
            risks = hours.assign(**self.judged[name].overflow("advised", by_hour=True))
            tables.append(risks[is_open | (risks.held_outside > 0)])
        return pd.concat(tables, ignore_index=True)
