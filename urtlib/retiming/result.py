"""What a retiming gains, for whom, and what it takes to run."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
import pandas as pd

from urtlib.core.clock import span
from urtlib.core.hub import named
from urtlib.core.results import Result
from urtlib.core.traffic import Change, Traffic
from urtlib.core.words import count, number, some
from urtlib.figures import figures
from urtlib.trainwise.balance import Balance, Estimate, together
from urtlib.trainwise.days import balance_content, break_even_in_words
from urtlib.trainwise.needs import Needs, needs_in_words
from urtlib.trainwise.planning import departures_table
from urtlib.trainwise.queue import Timetable

if TYPE_CHECKING:
    from matplotlib.axes import Axes


@dataclass(frozen=True, eq=False)
class Waiting:
    """A timetable on the expected day. `departures_s` includes both ends, and waiting is counted between them.

    `hub_wait_h` and `line_wait_h` are passenger-hours, at the hub and elsewhere. `left_behind` still wait at the end,
    and `peak_platform` is the largest crowd.
    """

    departures_s: np.ndarray
    mean_wait_s: float
    hub_wait_h: float
    line_wait_h: float
    left_behind: float
    peak_platform: float
    vehicles: int | None


class FeedChange(NamedTuple):
    """What a retiming does to one feed."""

    traffic: Traffic
    change: Change


@dataclass(frozen=True, eq=False, repr=False)
class ServiceRetiming(Result):
    """One service's `current` and `retimed` timetables, each a `Waiting`; and the `balance` on the days that judge.

    `if_shared` is the balance if its riders take any train from their platform; None if no other service uses that.
    `more_held` is how many more people than today exceed the platform's capacity at a day's worst.

    `shifts` has a row a trip: `trip_id`, today's `departure_s` from the hub, and `shift_s`. `on_schedule` has both
    timetables as they run on the scheduled day. With a feed, `paths` has the `km` from the hub and today's `time_s` of
    each `train` at each arrival and departure, with its `shift_s`. `flow` has the expected `people_a_minute`.
    """

    name: str
    current: Waiting
    retimed: Waiting
    balance: Balance
    if_shared: Balance | None
    more_held: Estimate
    needs: Needs
    shifts: pd.DataFrame
    on_schedule: dict[str, Timetable]
    paths: pd.DataFrame | None
    flow: pd.DataFrame
    judged_on: str
    notes: tuple[str, ...] = ()

    @property
    def table(self) -> pd.DataFrame:
        """A row for each timetable, on the expected day."""
        rows = []
        for name, waiting in ("current", self.current), ("retimed", self.retimed):
            figures = {key: value for key, value in vars(waiting).items() if key != "departures_s"}
            rows.append({"service": self.name, "timetable": name, "trains": len(waiting.departures_s), **figures})
        return pd.DataFrame(rows)

    @property
    def summary(self) -> str:
        """What the shifts gain."""
        window = span(*self.current.departures_s[[0, -1]])
        return f"On {self.name}, {window}: {_gain_in_words(self.shifts, self.balance, self.judged_on)}"

    def content(self) -> dict[str, object]:
        timetables = {"current": self.current, "retimed": self.retimed}
        return {"name": self.name, **timetables, **balance_content(self.balance), "more_held": self.more_held.mean}

    def _draw(self, axes: "Axes") -> None:
        figures.time_and_distance(axes, self.name, self.shifts, self.paths, self.flow)


@dataclass(frozen=True, eq=False, repr=False)
class Retiming(Result):
    """The retiming of each of the `services`, and the days that it was `judged_on`.

    No timetable that keeps the rules saves over `gap` passenger-hours more on the expected day. It is 0 unless trains
    fill.
    """

    services: tuple[ServiceRetiming, ...]
    gap: float
    judged_on: str
    feeds: tuple[FeedChange, ...] = ()
    notes: tuple[str, ...] = ()

    def service(self, name: str) -> ServiceRetiming:
        """The retiming of the service with this name."""
        return named(self.services, name)

    @property
    def table(self) -> pd.DataFrame:
        """A row for each service and timetable, on the expected day."""
        return pd.concat([service.table for service in self.services], ignore_index=True)

    @property
    def shifts(self) -> pd.DataFrame:
        """A row a trip, with its `service`, `trip_id`, today's `departure_s` from the hub, and `shift_s`."""
        tables = [service.shifts.assign(service=service.name) for service in self.services]
        return pd.concat(tables, ignore_index=True)[["service", "trip_id", "departure_s", "shift_s"]]

    @property
    def trains(self) -> pd.DataFrame:
        """A row for each retimed departure after the first, as it runs on the scheduled day."""
        return departures_table(
            {(service.name, "retimed"): service.on_schedule["retimed"] for service in self.services}
        )

    @property
    def balance(self) -> Balance:
        """The gain on today's timetable over all services, on the days that judge."""
        return together([service.balance for service in self.services])

    @property
    def gains(self) -> pd.DataFrame:
        """Each `service`'s balance, with intervals in `_low` and `_high`. Several have a last row for all."""
        balances = [(service.name, service.balance) for service in self.services]
        if len(balances) > 1:
            balances.append(("All services", self.balance))
        return pd.DataFrame(
            {
                "service": name,
                **balance.hub_h.as_columns("hub_gain_h"),
                "line_gain_h": balance.line_h,
                **balance.net_h.as_columns("net_gain_h"),
                "break_even": balance.break_even,
            }
            for name, balance in balances
        )

    @property
    def if_shared(self) -> Balance | None:
        """The same if riders take any train from their platform. None if no services share one."""
        if not any(service.if_shared for service in self.services):
            return None
        return together([service.if_shared or service.balance for service in self.services])

    @property
    def overfilled(self) -> list[str]:
        """The services whose platforms the shifts clearly take further over their capacity."""
        return [each.name for each in self.services if each.more_held.low > 0 and each.more_held.mean >= 1]

    @property
    def advised(self) -> str:
        """What to run, which is `retimed` if the net gain is clear and no platform is overfilled, else `current`."""
        return "retimed" if self.balance.is_clear and not self.overfilled else "current"

    @property
    def verdict(self) -> str:
        """The advice in words, with any condition."""
        if not self.shifts.shift_s.any():
            return "So keep today's timetable."
        if self.balance.net_h.high < 0:
            return "That is a loss, so keep today's timetable."
        if not self.balance.is_clear:
            return "The net gain is not clear, so keep today's timetable."
        if self.overfilled:
            return (
                f"The platform of {some(self.overfilled, 3)} would be further over its capacity than today, so keep "
                "today's timetable, or try a smaller --max-shift."
            )
        if self.if_shared and not self.if_shared.is_clear:
            return (
                "Run it only if riders wait for their own service. If any train from their platform will do, it "
                f"{_saves(self.if_shared.net_h.mean)} passenger-hours net."
            )
        return "The net gain is clear, so run it."

    @property
    def summary(self) -> str:
        """What the shifts gain at the hub, elsewhere and net; what they need; and whether to make them."""
        sentences = [_gain_in_words(self.shifts, self.balance, self.judged_on)]
        if self.shifts.shift_s.any():
            to_run = {service.name: service.needs for service in self.services}
            sentences.append(needs_in_words("The retimed timetable", to_run))
        words = " ".join(filter(None, [*sentences, self.verdict]))
        return words[0].upper() + words[1:]

    def content(self) -> dict[str, object]:
        return {
            "services": [service.content() for service in self.services],
            "shifts": self.shifts,
            "gap": self.gap,
            "advised": self.advised,
            "judged_on": self.judged_on,
            **balance_content(self.balance),
            "if_shared": self.if_shared and balance_content(self.if_shared),
        }

    def _draw(self, axes: "Axes") -> None:
        figures.gains(axes, self.gains.head(len(self.services)))


def _gain_in_words(shifts: pd.DataFrame, balance: Balance, judged_on: str) -> str:
    moved_s = shifts.shift_s[shifts.shift_s != 0].abs()
    if moved_s.empty:
        return "no shift that the rules allow shortens the waiting."
    net = balance.net_h
    words = (
        f"judged on {judged_on}, moving {len(moved_s):,} of {count(len(shifts), 'trip')} by up to {moved_s.max()} s "
        f"{_saves(balance.hub_h.mean)} passenger-hours a day at the hub"
    )
    if balance.line_h:
        words += f", and {_saves(balance.line_h)} elsewhere on the line. That is {number(net.mean, 1)} net"
    low, high = number(net.low, 1), number(net.high, 1)
    words += "." if low == high else f" ({low} to {high})."
    if balance.break_even:
        words += f" The gain {break_even_in_words(balance)}."
    return words


def _saves(hours: float) -> str:
    return f"{'costs' if hours < 0 else 'saves'} {number(abs(hours), 1)}"
