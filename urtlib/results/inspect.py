"""What `urt inspect` returns: how an input was read."""

from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from urtlib.display import figures
from urtlib.hub import clock, count, some
from urtlib.results import Result
from urtlib.results.wording import named


@dataclass(frozen=True, repr=False)
class Inspection(Result):
    """The arrivals as read (see `Hub.arrivals`), each service's departures today (s), and what was skipped."""

    arrivals: pd.DataFrame
    notes: tuple[str, ...]
    departures: dict[str, np.ndarray] = field(default_factory=dict)

    @property
    def table(self) -> pd.DataFrame:
        """A row per train or period."""
        periods = (self.arrivals.end_s > self.arrivals.time_s).any()
        return self.arrivals.rename(columns={"time_s": "start_s"}) if periods else self.arrivals

    @property
    def summary(self) -> str:
        """How many trains and passengers, and when."""
        rows = self.arrivals
        arrivals = count(len(rows), "period" if "start_s" in self.table else "train")
        people = count(rows.passengers.sum(), "passenger") if rows.passengers.notna().any() else "no passenger counts"
        when = f"from {clock(rows.time_s.min())} to {clock(rows.end_s.max())}"
        if rows.date.nunique() > 1:
            when += f" on {rows.date.nunique()} days"
        words = f"Read {arrivals} with {people}, {when}."
        services = [f"{named([name])} has {count(len(times), 'departure')}" for name, times in self.departures.items()]
        return f"{words} {some(services, 6)}." if services else words

    def content(self) -> dict[str, object]:
        if not self.departures:
            return {"arrivals": self.arrivals}
        services = [{"name": name, "departures_s": times} for name, times in self.departures.items()]
        return {"arrivals": self.arrivals, "services": services}

    def _draw(self, axes: "figures.Axes") -> None:
        figures.arrivals(axes, self.arrivals)
