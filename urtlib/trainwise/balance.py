"""What a change of timetable saves at the hub, set against what its gaps cost the riders elsewhere on the line.

Those riders come at random, so a gap of h seconds costs each who boards in a second h^2 / 2 of waiting.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from urtlib.core.clock import HOUR
from urtlib.core.words import number
from urtlib.trainwise.queue import Queue
from urtlib.trainwise.sampling import Estimate, estimate

_WORTHWHILE_S = 1  # a smaller gain in mean wait does not pay for an irregular timetable
_NOTHING_S = 0.01


def is_worthwhile(gain_s: Estimate) -> bool:
    """Whether a gain in mean wait is clearly above zero, and large enough to matter."""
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
        """The two together."""
        return estimate((self.saved_s - self.lost_s) / HOUR)

    @property
    def break_even(self) -> float:
        """The boardings an hour elsewhere at which the gain is gone. It is 0 without a gain, and inf without a cost."""
        if self.saved_s.mean() < _NOTHING_S:
            return 0.0
        return float(self.saved_s.mean() / self.lost_per_rider_s) if self.lost_per_rider_s > 0 else math.inf

    @property
    def is_clear(self) -> bool:
        """Whether the net gain is clearly above zero, and at least a second for each passenger at the hub."""
        return is_worthwhile(estimate((self.saved_s - self.lost_s) / max(self.passengers, 1)))

    @property
    def harms(self) -> bool:
        """Whether the scenario's riders elsewhere lose so much that no clear gain is left."""
        return self.lost_s > 0 and not self.is_clear

    def gone_when(self) -> str:
        """The break-even, as words that follow "the gain"."""
        if math.isinf(self.break_even):
            return "costs riders elsewhere nothing, as the gaps are no more uneven"
        rounded = float(f"{self.break_even:.2g}")
        where = "the line" if self.services == 1 else "each service"
        return f"is gone if {number(rounded)} an hour board elsewhere on {where}"

    def indicators(self) -> dict[str, float]:
        """Its columns in a table."""
        return {
            **self.hub_h.as_columns("hub_gain_h"),
            "line_gain_h": self.line_h,
            **self.net_h.as_columns("net_gain_h"),
            "break_even": self.break_even,
        }

    def to_dict(self) -> dict[str, object]:
        """Its keys in the JSON."""
        hub, net = self.hub_h, self.net_h
        return {
            "hub_gain_h": hub.mean,
            "hub_gain_h_interval": (hub.low, hub.high),
            "line_gain_h": self.line_h,
            "net_gain_h": net.mean,
            "net_gain_h_interval": (net.low, net.high),
            "break_even_riders_per_hour": self.break_even,
        }


def between(new: Queue, old: Queue) -> Balance:
    """The balance of two timetables that have run on the same days."""
    return Balance(
        saved_s=old.wait_s - new.wait_s,
        passengers=float(new.arrived[:, -1].mean()),
        lost_s=new.line_wait_s - old.line_wait_s,
        lost_per_rider_s=float((new.gaps_s**2).sum() - (old.gaps_s**2).sum()) / 2 / HOUR,
    )


def together(balances: Sequence[Balance]) -> Balance:
    """Several services on the same days. The break-even is then for each of them at once."""
    return Balance(
        saved_s=np.sum([each.saved_s for each in balances], axis=0),
        passengers=sum(each.passengers for each in balances),
        lost_s=sum(each.lost_s for each in balances),
        lost_per_rider_s=sum(each.lost_per_rider_s for each in balances),
        services=len(balances),
    )
