"""A scenario together with the tables that it names, as read. The models take this and touch no file."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import NamedTuple, Self, TypeVar

import numpy as np
import pandas as pd

from urtlib.core.errors import InputError
from urtlib.core.scenario import Scenario, Section, Service
from urtlib.core.words import some

_Section = TypeVar("_Section", bound=Section)


class Assumed(NamedTuple):
    """A value that stands in for a measurement. `where` is a service's name, or a table of the scenario file."""

    where: str
    key: str
    value: str


@dataclass(frozen=True, eq=False, repr=False)
class Hub:
    """A loaded scenario. Get one from `urtlib.load`.

    Attributes
    ----------
    scenario
        The validated keys of the scenario file.
    arrivals
        A row per mainline train or per period, in order: `date` (ISO, or empty), `train`, `time_s`,
        `end_s` (equal to `time_s` for a train), `passengers`, and `capacity` where it was measured.
    departures
        Today's departure times (s), by name, for the services that list them.
    delays_s
        Observed delays, if the scenario gives any.
    assumed
        The values that are assumptions: `where`, `key`, `value`.
    notes
        What was skipped or inferred while reading.
    inputs
        The SHA-256 of each file read.
    folder
        Where the scenario's paths start from.
    """

    scenario: Scenario
    arrivals: pd.DataFrame
    departures: dict[str, np.ndarray] = field(default_factory=dict)
    delays_s: np.ndarray | None = None
    assumed: tuple[Assumed, ...] = ()
    notes: tuple[str, ...] = ()
    inputs: dict[str, str] = field(default_factory=dict)
    folder: Path = Path()

    def __repr__(self) -> str:
        return f"<Hub {self.scenario.name!r}: {len(self.arrivals)} rows of arrivals, {len(self.services)} services>"

    @property
    def services(self) -> tuple[Service, ...]:
        """The metro services."""
        return self.scenario.services

    @property
    def per_train(self) -> bool:
        """Whether the arrivals are trains, and not counts by period."""
        return bool((self.arrivals.time_s == self.arrivals.end_s).all())

    @property
    def dates(self) -> list[str]:
        """The service days covered; `[""]` if the arrivals have no dates."""
        return list(self.arrivals.date.unique())

    def service(self, name: str) -> Service:
        """The service with this name."""
        by_name = {service.name: service for service in self.services}
        if name not in by_name:
            raise InputError(f"No service is called {name!r}. Set service to one of {some(map(repr, by_name), 24)}.")
        return by_name[name]

    def on(self, date: str) -> Self:
        """The same hub on one of its dates."""
        return replace(self, arrivals=self.arrivals[self.arrivals.date == date].reset_index(drop=True))

    def varied(self, key: str, change: Callable[[float], float]) -> Self:
        """The same hub with one value changed, in `[arrivals]` or in every service and period. Not validated."""

        def vary(section: _Section) -> _Section:
            value = getattr(section, key, None)
            return section if value is None else section.model_copy(update={key: change(value)})

        services = []
        for service in self.services:
            periods = tuple(vary(period) for period in service.periods)
            services.append(vary(service).model_copy(update={"periods": periods}))
        changes = {"arrivals": vary(self.scenario.arrivals), "services": tuple(services)}
        return replace(self, scenario=self.scenario.model_copy(update=changes))
