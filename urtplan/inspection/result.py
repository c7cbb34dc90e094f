"""What `urt inspect` returns: how an input was read."""

from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from urthub.model import clock, count, named, number, some
from urtlib.display import figures
from urtlib.display.tables import to_html
from urtlib.results import Result

_ROWS_SHOWN = 5
_WRITERS: dict = {"time_s": clock, "start_s": clock, "delay_s": number, "passengers": number, "entries": number}


@dataclass(frozen=True, repr=False)
class Inspection(Result):
    """The arrivals as read (see `Hub.arrivals`), each service's departures today (s), and what was skipped.

    `history`, `gate_counts` and `headers` are the hub's.
    """

    arrivals: pd.DataFrame
    notes: tuple[str, ...]
    departures: dict[str, np.ndarray] = field(default_factory=dict)
    history: pd.DataFrame | None = None
    gate_counts: pd.DataFrame | None = None
    headers: dict[str, dict[str, str]] = field(default_factory=dict)

    @property
    def table(self) -> pd.DataFrame:
        """A row per train or period."""
        periods = (self.arrivals.end_s > self.arrivals.time_s).any()
        return self.arrivals.rename(columns={"time_s": "start_s"}) if periods else self.arrivals

    @property
    def observations(self) -> dict[str, pd.DataFrame]:
        """Tables on the history and the gate counts, which show where each column came from, and some rows."""
        tables = {}
        for key, rows in self._observed.items():
            name = key.replace("_", " ")
            tables[f"The columns of the {name}"] = self._columns(key)
            tables[f"The start of the {name} ({count(len(rows), 'row')} in all)"] = rows.head(_ROWS_SHOWN)
        return tables

    @property
    def _observed(self) -> dict[str, pd.DataFrame]:
        tables = {"history": self.history, "gate_counts": self.gate_counts}
        return {key: rows for key, rows in tables.items() if rows is not None}

    def _columns(self, key: str) -> pd.DataFrame:
        described = []
        for column, values in self._observed[key].drop(columns="end_s", errors="ignore").items():
            known = values[values != ""].dropna()
            if len(known):
                write = _WRITERS.get(column, str)
                header = self.headers.get(key, {}).get(column, "")
                described.append((column, header, write(known.min()), write(known.max())))
        return pd.DataFrame(described, columns=["column", "read_from", "lowest", "highest"])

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
        services = []
        for name, times_s in self.departures.items():
            between = f" from {clock(times_s[0])} to {clock(times_s[-1])}" if len(times_s) else ""
            services.append(f"{named([name])} has {count(len(times_s), 'departure')}{between}")
        return f"{words} {some(services, 5)}." if services else words

    def content(self) -> dict[str, object]:
        content: dict[str, object] = {"arrivals": self.arrivals}
        if self.departures:
            content["services"] = [{"name": name, "departures_s": times} for name, times in self.departures.items()]
        for key, rows in self._observed.items():
            content[key] = {"rows": len(rows), "columns": self._columns(key), "first_rows": rows.head(_ROWS_SHOWN)}
        return content

    def _repr_html_(self) -> str:
        observations = [to_html(table, title) for title, table in self.observations.items()]
        return to_html(self.table) + "".join(observations) + self.conclusion_html()

    def _draw(self, axes: "figures.Axes") -> None:
        figures.arrivals(axes, self.arrivals)
