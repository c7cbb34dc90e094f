"""One period as a problem to solve: who comes, and which services can take them (the paper's Eq. 10 to 13)."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from urtlib import method
from urtlib.core.clock import DAY, clock, span
from urtlib.core.current_timetable import as_it_runs
from urtlib.core.errors import InputError
from urtlib.core.hub import Hub, named
from urtlib.core.scenario import Objective, Service
from urtlib.core.words import some
from urtlib.method import Numbers


@dataclass(frozen=True)
class Period:
    """One period's problem.

    `passengers` leave mainline trains between `start_s` and `end_s`, and `transfer_share` of them go on by metro.
    Each of the `services` holds its values for this period, and today's headway (inf: no trains). `objective` has the
    keys of the scenario's `[objective]`.
    """

    start_s: int
    end_s: int
    passengers: float  # F
    transfer_share: float  # k_r
    services: tuple[Service, ...]
    objective: Objective
    date: str = ""
    labels: tuple[str, ...] = ()

    @property
    def length_s(self) -> int:
        """The length in seconds, T."""
        return self.end_s - self.start_s

    @property
    def demand(self) -> float:
        """Mainline passengers bound for the services, F k_r sum(k_i) (Eq. 10)."""
        return sum(map(self.transfers, self.services))

    @property
    def when(self) -> str:
        """The period, in words."""
        return span(self.start_s, self.end_s, self.date)

    @property
    def today(self) -> list[tuple[float, float]]:
        """Each service's headway and dwell today."""
        return [(service.headway_s or np.inf, service.dwell_s) for service in self.services]

    def service(self, name: str) -> Service:
        """The service with this name."""
        return named(self.services, name)

    def transfers(self, service: Service) -> float:
        """Mainline passengers bound for one service."""
        return float(method.transfers(self.passengers, self.transfer_share, service.share))

    def rate(self, service: Service) -> float:
        """a: passengers a second reaching one service's platform (Eq. 11 and 13)."""
        return method.arrival_rate(self.transfers(service), self.length_s, service.other_passengers_per_s)

    def weight(self, service: Service) -> float:
        """A service's part in the mean wait."""
        total = sum(map(self.rate, self.services))
        return self.rate(service) / total if total else 1 / len(self.services)

    def mismatch(self, capacity: Numbers) -> np.ndarray:
        """The first term of the fitness, if all the services together have this capacity."""
        return method.matching_term(method.matching_degree(self.demand, capacity), self.objective.weights)


def period_of(hub: Hub, row: pd.Series) -> Period:
    """The problem for a row of `Matching.periods`."""
    start_s, end_s = int(row.start_s), int(row.end_s)
    return Period(
        start_s=start_s,
        end_s=end_s,
        passengers=float(row.passengers),
        transfer_share=hub.scenario.arrivals.transfer_share,
        services=tuple(as_it_runs(hub, service, start_s, end_s) for service in hub.services),
        objective=hub.scenario.objective,
        date=row.date,
        labels=hub.labels,
    )


def busiest_service(period: Period) -> Service:
    """The service whose platform most people reach."""
    return max(period.services, key=period.rate)


def including(rows: pd.DataFrame, time_s: int) -> pd.DataFrame:
    """The rows of `Matching.periods` that include a time of day: one for each date that has it."""
    found = rows[(rows.start_s <= time_s) & (time_s < rows.end_s)]
    if found.empty:
        covered = span(rows.start_s.min(), rows.end_s.max())
        raise InputError(f"No period of the arrivals includes {clock(time_s)}. Choose a time in {covered}.")
    return found


def split_notes(hub: Hub, periods: Sequence[Period]) -> list[str]:
    """A note on the periods inside which a service's values change, if there are any."""
    changes_s = {time_s for service in hub.services if service.periods for time_s in service.changes_s}
    split = set()
    for period in periods:
        if any(0 < (time_s - period.start_s) % DAY < period.length_s for time_s in changes_s):
            split.add(span(period.start_s, period.end_s))
    if not split:
        return []
    return [f"Values change inside {some(sorted(split))}. There, all plans are scored with the period's fewest places."]
