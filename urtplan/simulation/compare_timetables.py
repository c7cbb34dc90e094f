"""Run named timetables on the same days, and tell whether one is clearly better than another.

A gain at the hub is set against what uneven gaps cost the riders at the line's other stations.
"""

import math
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from statistics import NormalDist
from typing import NamedTuple

import numpy as np
import pandas as pd

from urthub.model import HOUR, Hub, Service
from urtplan.simulation.arrival_curve import Curve
from urtplan.simulation.platform_crowd import Crowd
from urtplan.simulation.platform_simulation import Elsewhere, Queue, Schedule
from urtplan.simulation.sampled_days import days_to_judge_on

_WORTHWHILE_S = 1  # a smaller gain in mean wait does not pay for an irregular timetable
_NOTHING_S = 0.01  # less waiting than this, in passenger-seconds, is rounding error
_Z = NormalDist().inv_cdf(0.975)  # the standard errors on each side of a 95% interval
_BAD_DAY = 0.95  # the share of days that are no worse than a bad one

MEASURES: dict[str, Callable[[Queue], np.ndarray]] = {
    "mean_wait_s": lambda queue: queue.mean_wait_s,
    "p95_wait_s": lambda queue: queue.wait_percentile_s(0.95),
    "chance_left_behind": lambda queue: queue.leaves_anyone,
    "chance_overflow": lambda queue: Crowd(queue).overflows,
    "hub_wait_h": lambda queue: queue.wait_s / HOUR,
}
"""What can be measured of a timetable on each day."""


class Estimate(NamedTuple):
    """A mean over days, and its 95% confidence interval."""

    mean: float
    low: float
    high: float

    def as_keys(self, name: str) -> dict[str, object]:
        """The mean and the interval, as the JSON holds them."""
        return {name: self.mean, f"{name}_interval": (self.low, self.high)}

    def as_columns(self, name: str) -> dict[str, float]:
        """The mean and the interval, as a table holds them."""
        return {name: self.mean, f"{name}_low": self.low, f"{name}_high": self.high}


def estimate(values: np.ndarray) -> Estimate:
    """Wilson's interval for yes-or-no values, and Student's for any others."""
    from scipy.special import stdtrit  # slow to import, and most commands estimate nothing

    days, mean = len(values), float(values.mean())
    if values.dtype == bool:
        centre = (mean + _Z**2 / (2 * days)) / (1 + _Z**2 / days)
        half = _Z * np.sqrt(mean * (1 - mean) / days + _Z**2 / (4 * days**2)) / (1 + _Z**2 / days)
        return Estimate(mean, float(np.clip(centre - half, 0, mean)), float(np.clip(centre + half, mean, 1)))
    half = float(stdtrit(days - 1, 0.975)) * float(values.std(ddof=1)) / days**0.5 if days > 1 else np.inf
    return Estimate(mean, mean - half, mean + half)


def _is_clear(gain_s: Estimate) -> bool:
    """The test of a gain in mean wait: its whole interval is above zero, and its mean is large enough to matter."""
    return gain_s.low > 0 and gain_s.mean >= _WORTHWHILE_S


@dataclass(frozen=True, eq=False)
class Balance:
    """One timetable's gain on another. The properties are in passenger-hours a day, and a loss is below zero."""

    saved_s: np.ndarray  # at the hub, on each day
    passengers: float  # at the hub, on an average day
    lost_s: float  # by the scenario's riders elsewhere
    lost_per_rider_s: float  # by one boarding an hour elsewhere
    services: int = 1

    @property
    def hub_h(self) -> Estimate:
        """The waiting saved at the hub, as its `mean` and its 95% interval from `low` to `high`."""
        return estimate(self.saved_s / HOUR)

    @property
    def line_h(self) -> float:
        """The waiting saved by the scenario's `line_riders_per_hour`."""
        return 0.0 - self.lost_s / HOUR

    @property
    def net_h(self) -> Estimate:
        """The waiting saved at the hub and elsewhere together."""
        return estimate((self.saved_s - self.lost_s) / HOUR)

    @property
    def mean_wait_s(self) -> float:
        """The seconds by which the mean wait of the hub's passengers is shorter."""
        return float(self.saved_s.mean()) / max(self.passengers, 1)

    @property
    def break_even(self) -> float:
        """The boardings an hour elsewhere at which the gain is gone. It is 0 without a gain, and inf without a cost."""
        if self.saved_s.mean() < _NOTHING_S:
            return 0.0
        return float(self.saved_s.mean() / self.lost_per_rider_s) if self.lost_per_rider_s > 0 else math.inf

    @property
    def is_clear(self) -> bool:
        """Whether the net gain is clearly above zero, and at least a second for each passenger at the hub."""
        return _is_clear(estimate((self.saved_s - self.lost_s) / max(self.passengers, 1)))

    @property
    def is_a_loss(self) -> bool:
        """Whether the net gain is clearly below zero."""
        return self.net_h.high * HOUR < -_NOTHING_S

    def as_columns(self) -> dict[str, float]:
        """The balance's columns in a table, with intervals in `_low` and `_high`."""
        hub, net = self.hub_h.as_columns("hub_gain_h"), self.net_h.as_columns("net_gain_h")
        return {**hub, "line_gain_h": self.line_h, **net}

    def to_dict(self) -> dict[str, object]:
        """The balance's keys in the JSON."""
        hub, net = self.hub_h.as_keys("hub_gain_h"), self.net_h.as_keys("net_gain_h")
        return {**hub, "line_gain_h": self.line_h, **net, "break_even_riders_per_hour": self.break_even}


def together(balances: Sequence[Balance]) -> Balance:
    """The balance of several services on the same days. Its break-even is a rate of riders on each service."""
    return Balance(
        saved_s=np.sum([each.saved_s for each in balances], axis=0),
        passengers=sum(each.passengers for each in balances),
        lost_s=sum(each.lost_s for each in balances),
        lost_per_rider_s=sum(each.lost_per_rider_s for each in balances),
        services=len(balances),
    )


@dataclass(frozen=True, eq=False)
class Comparison:
    """One service's named timetables on the same days. Get one from `compare`."""

    days: dict[str, pd.DataFrame]  # a row a day, and a column for each measure
    held: dict[str, np.ndarray]  # as from `Crowd.held_by_hour`, if that was asked for
    elsewhere: dict[str, Elsewhere]
    passengers: float  # at the hub, on an average day

    def estimate(self, timetable: str, measure: str = "mean_wait_s") -> Estimate:
        """A measure's mean over the days."""
        return estimate(self.days[timetable][measure].to_numpy())

    def difference(self, timetable: str, rival: str, measure: str = "mean_wait_s") -> Estimate:
        """A timetable's measure less its rival's, paired day by day."""
        return estimate(self.days[timetable][measure].to_numpy(float) - self.days[rival][measure].to_numpy(float))

    def balance(self, timetable: str, rival: str, on_board_s: float = 0) -> Balance:
        """The waiting that a timetable saves on its rival at the hub and elsewhere, less any time lost on board."""
        saved_h = self.days[rival].hub_wait_h - self.days[timetable].hub_wait_h
        new, old = self.elsewhere[timetable], self.elsewhere[rival]
        lost_s = new.wait_s - old.wait_s + on_board_s
        lost_per_rider_s = (new.squared_gaps - old.squared_gaps) / 2 / HOUR
        return Balance(HOUR * saved_h.to_numpy(), self.passengers, lost_s, lost_per_rider_s)

    def waits_less(self, timetable: str, rival: str) -> bool:
        """Whether the mean wait at the hub is clearly shorter under a timetable than under its rival."""
        return _is_clear(self.difference(rival, timetable))

    def clearly_gains(self, timetable: str, rival: str) -> bool:
        """Whether a timetable `waits_less` than its rival, and the riders elsewhere do not lose that gain again."""
        balance = self.balance(timetable, rival)
        return self.waits_less(timetable, rival) and (balance.lost_s <= 0 or balance.is_clear)

    def more_held(self, timetable: str, rival: str) -> Estimate:
        """How many more people a timetable holds outside than its rival does, at the worst moment of a day."""
        return estimate(self.held[timetable].max(axis=1) - self.held[rival].max(axis=1))

    def overflows_more(self, timetable: str, rival: str) -> bool:
        """Whether a timetable clearly overflows on more days than its rival, in more hours, or by more people."""
        hours, rivals_hours = ((self.held[name] > 0).sum(axis=1) for name in (timetable, rival))
        more_days = estimate(np.sign(hours) - np.sign(rivals_hours))
        more_hours = estimate(hours - rivals_hours)
        more_people = self.more_held(timetable, rival)
        return more_days.low > 0 or more_hours.low > 0 or (more_people.low > 0 and more_people.mean >= 1)

    def overflow(self, timetable: str, by_hour: bool = False) -> dict[str, np.ndarray]:
        """The `chance_overflow`, and the people `held_outside` on a bad day: for the whole window, or by hour."""
        return overflow_of(self.held[timetable], by_hour)


def overflow_of(held: np.ndarray, by_hour: bool = False) -> dict[str, np.ndarray]:
    """The `chance_overflow`, and the people `held_outside` on a bad day. `held` has a row a day and a column an hour.

    An hour's figure is its highest on the days that are no worse than the bad day. So the hours' figures together
    cover all those days, and the largest of them is the whole day's.
    """
    at_the_worst = held.max(axis=1)
    on_the_bad_day = np.quantile(at_the_worst, _BAD_DAY, method="inverted_cdf")
    if not by_hour:
        held = at_the_worst
    to_plan_for = held[at_the_worst <= on_the_bad_day].max(axis=0)
    return {"chance_overflow": (held > 0).mean(axis=0), "held_outside": np.ceil(to_plan_for).astype(float)}


class Neighbour(NamedTuple):
    """Another service at a platform, with the same batches of days, and its trains under each of the timetables."""

    service: Service
    days: Iterable[Curve]
    schedules: Mapping[str, Schedule]


def compare(
    days: Iterable[Curve],
    service: Service,
    schedules: Mapping[str, Schedule],
    measures: Iterable[str] = ("mean_wait_s", "hub_wait_h"),
    with_held: bool = False,
    beside: Sequence[Neighbour] = (),
) -> Comparison:
    """Run each timetable on batches of days, and keep some of the `MEASURES` of each day."""
    measured, held, elsewhere, passengers = defaultdict(list), defaultdict(list), {}, []
    for batch, *their_batches in zip(days, *(each.days for each in beside), strict=True):
        passengers.append(batch.at(batch.window.end_s))
        for name, schedule in schedules.items():
            theirs = zip(their_batches, beside, strict=True)
            others = [Queue(curve, other.service, *other.schedules[name]) for curve, other in theirs]
            queue = Queue(batch, service, *schedule).next_to(others)
            measured[name].append(pd.DataFrame({measure: MEASURES[measure](queue) for measure in measures}))
            if with_held:
                held[name].append(Crowd(queue).held_by_hour())
            if name not in elsewhere:  # it is the same on every day
                elsewhere[name] = queue.elsewhere
    return Comparison(
        days={name: pd.concat(batches, ignore_index=True) for name, batches in measured.items()},
        held={name: np.vstack(batches) for name, batches in held.items()},
        elsewhere=elsewhere,
        passengers=float(np.vstack(passengers).mean()),
    )


def compare_on_test_days(
    hub: Hub,
    timetables: Mapping[str, Queue],
    days: int,
    seed: int,
    measures: Iterable[str] = ("mean_wait_s", "hub_wait_h"),
) -> Comparison:
    """Run one service's timetables again on days that they were not made for, and also those `beside` them."""
    own = next(iter(timetables.values()))

    def test_days(queue: Queue) -> Iterator[Curve]:
        return days_to_judge_on(hub, queue.service, queue.curve.window, days, seed, beside=own)

    beside = []
    for n, other in enumerate(own.beside):
        their_schedules = {name: queue.beside[n].schedule for name, queue in timetables.items()}
        beside.append(Neighbour(other.service, test_days(other), their_schedules))
    schedules = {name: queue.schedule for name, queue in timetables.items()}
    return compare(test_days(own), own.service, schedules, measures, with_held=True, beside=beside)
