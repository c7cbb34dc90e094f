"""Set each period's arriving passengers (Eq. 5) against today's capacity, and pose one period as a problem."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from urthub.model import HasServices, Hub, InputError, Service, clock, span
from urthub.model.observations import judged_dates
from urthub.model.passenger_counts import count_periods, count_windows, on_one_axis
from urthub.model.scenario import Objective
from urthub.model.through_the_day import average
from urtlib import method
from urtlib.hourly.own_fitness import Fitness
from urtlib.hourly.todays_plan import as_it_runs, capacities_by_period, capacities_in_windows
from urtlib.method.matching import grade_edges


def _bursts(windows: pd.DataFrame) -> np.ndarray:
    """Which windows to report: those above the target, worst first, skipping any that overlaps one already taken."""
    start_s = on_one_axis(windows.date, windows.start_s)
    length_s = (windows.end_s - windows.start_s).iloc[0]
    first_overlap = np.searchsorted(start_s, start_s - length_s, side="right")
    past_overlaps = np.searchsorted(start_s, start_s + length_s)
    available = windows.adjust.to_numpy(copy=True)
    taken = np.zeros(len(windows), dtype=bool)
    for window in np.lexsort((-windows.passengers, -windows.matching_degree)):
        if available[window]:
            taken[window] = True
            available[first_overlap[window] : past_overlaps[window]] = False
    return taken


def match_periods(hub: Hub, window_s: int | None = None) -> pd.DataFrame:
    """`Matching.periods`: for clock hours, the table's own periods, or a window that opens at each arrival.

    With a window, the metro's side is later by the walk. Each service also has columns like `capacity of Line 1`.
    """
    options, target = hub.scenario.arrivals, hub.scenario.objective.target
    rows = count_windows(hub, window_s) if window_s else count_periods(hub)
    start_s, end_s = rows.start_s.to_numpy(), rows.end_s.to_numpy()
    if window_s:
        capacities = capacities_in_windows(hub, rows.date, start_s + options.walk_s, end_s + options.walk_s)
    else:
        capacities = capacities_by_period(hub, start_s, end_s)
    shares = {service.name: average(service, lambda now: now.share, start_s, end_s) for service in hub.services}

    passengers = np.maximum(rows.passengers.to_numpy(), 0)
    demand = method.transfers(passengers, options.transfer_share, sum(shares.values()))
    capacity = sum(capacities.values())
    degree = method.matching_degree(demand, capacity)
    columns = {
        "passengers": passengers,
        "demand": demand,
        "capacity": capacity,
        "matching_degree": degree,
        "grade": method.grade(degree, target),
        "grade_side": _grade_side(degree, target),
        "adjust": degree > target + 1e-12,
    }
    for name, share in shares.items():
        columns[f"demand of {name}"] = method.transfers(passengers, options.transfer_share, share)
        columns[f"capacity of {name}"] = capacities[name]
    rows = pd.DataFrame({**rows, **columns})
    if window_s:
        rows["burst"] = _bursts(rows)
    return rows


def _grade_side(degrees: np.ndarray, target: float) -> np.ndarray:
    """Table 5 has each grade but the best twice. Say on which side of the best a period lies."""
    best = method.GRADES.index("very good")
    low, high = grade_edges(target)[[best - 1, best]]
    sides = [np.isinf(degrees), degrees.round(12) > high, degrees.round(12) <= low]
    return np.select(sides, ["no capacity", "crowded", "room to spare"], "")


def worst_first(periods: pd.DataFrame) -> pd.DataFrame:
    """Periods from the highest matching degree down; among equals, from the most passengers."""
    return periods.sort_values(["matching_degree", "passengers"], ascending=False, kind="stable")


def _worst_date(hub: Hub) -> str:
    """The day with the most demand beyond the target, or else the day of the worst period."""
    rows = match_periods(hub)
    beyond = (rows.demand - hub.scenario.objective.target * rows.capacity).clip(lower=0).groupby(rows.date).sum()
    return str(beyond.idxmax() if beyond.max() > 0 else worst_first(rows).date.iloc[0])


def worst_day(hub: Hub) -> Hub:
    """The hub on one day. Of several days, take the most crowded one that is not kept for judging, and say so."""
    if len(hub.dates) == 1:
        return hub
    candidates, which = hub, "the most crowded"
    if hub.history is not None:
        is_judged = hub.arrivals.date.isin(judged_dates(hub.history))
        if is_judged.any() and not is_judged.all():
            candidates = replace(hub, arrivals=hub.arrivals[~is_judged])
            which = "the most crowded of those that are not kept for testing"
    date = _worst_date(candidates)
    note = f"The arrivals cover {len(hub.dates)} days. We take {which}, {date}. Set date to choose another."
    return replace(hub.on(date), notes=(*hub.notes, note))


@dataclass(frozen=True)
class Period(HasServices[Service]):
    """One period's problem.

    `passengers` leave mainline trains between `start_s` and `end_s`, and `transfer_share` of them go on by metro.
    Each of the `services` holds its values for this period, and today's headway (inf: no trains). `objective` has the
    keys of the scenario's `[objective]`, and `fitness` is the user's own, if one takes the place of Eq. 24.
    """

    start_s: int
    end_s: int
    passengers: float  # F
    transfer_share: float  # k_r
    services: tuple[Service, ...]
    objective: Objective
    date: str = ""
    labels: tuple[str, ...] = ()
    fitness: Fitness | None = None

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

    @property
    def is_closed(self) -> bool:
        """Whether no service runs in the period today."""
        return all(headway_s == np.inf for headway_s, _ in self.today)

    @property
    def weights(self) -> method.Weights:
        """The target and the weights of Eq. 24, as `urtlib.method` takes them."""
        given = self.objective
        return method.Weights(given.target, given.matching_weight, given.waiting_weight, given.stranding_weight)

    def transfers(self, service: Service) -> float:
        """Mainline passengers bound for one service."""
        return float(method.transfers(self.passengers, self.transfer_share, service.share))

    def rate(self, service: Service) -> float:
        """The passengers a second who reach one service's platform, a (Eq. 11 and 13)."""
        return method.arrival_rate(self.transfers(service), self.length_s, service.other_passengers_per_s)

    def weight(self, service: Service) -> float:
        """A service's share of all who reach the platforms, which is its weight in the mean wait."""
        total = sum(map(self.rate, self.services))
        return self.rate(service) / total if total else 1 / len(self.services)


def period_of(hub: Hub, row: pd.Series, fitness: Fitness | None = None) -> Period:
    """The problem for a row of `Matching.periods`."""
    start_s, end_s = int(row.start_s), int(row.end_s)
    if hub.measured:  # then only this period's row of the table counts
        at_that_time = hub.arrivals[hub.arrivals.time_s.to_numpy() == start_s]
        hub = replace(hub, arrivals=at_that_time[at_that_time.date == row.date])
    capacities = capacities_by_period(hub, np.array([start_s]), np.array([end_s]))
    return Period(
        start_s=start_s,
        end_s=end_s,
        passengers=float(row.passengers),
        transfer_share=hub.scenario.arrivals.transfer_share,
        services=tuple(as_it_runs(hub, each, start_s, end_s, capacities[each.name][0]) for each in hub.services),
        objective=hub.scenario.objective,
        date=row.date,
        labels=hub.labels,
        fitness=fitness,
    )


def busiest_service(period: Period) -> Service:
    """The service whose platform most people reach."""
    return max(period.services, key=period.rate)


def including(rows: pd.DataFrame, time_s: int) -> pd.DataFrame:
    """The rows of `Matching.periods` that include a time of day: one for each date that has it."""
    found = rows[(rows.start_s <= time_s) & (time_s < rows.end_s)]
    if found.empty:
        covered = span(rows.start_s.min(), rows.end_s.max())
        raise InputError(f"No period of the arrivals includes {clock(time_s)}. Choose a time in {covered}, as HH:MM.")
    return found


def tightest_period(day: Hub) -> Period:
    """The period with the highest matching degree, among those in which the most services run."""
    rows = worst_first(match_periods(day))
    periods = [period_of(day, row) for _, row in rows.iterrows()]
    running = [sum(service.headway_s != np.inf for service in period.services) for period in periods]
    return periods[np.argmax(np.where(rows.capacity > 0, running, 0))]
