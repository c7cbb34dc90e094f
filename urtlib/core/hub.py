"""A scenario together with the tables that it names, as read. The models take this and touch no file."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import NamedTuple, Protocol, Self, TypeVar

import numpy as np
import pandas as pd

from urtlib.core.errors import InputError
from urtlib.core.scenario import Scenario, Section, Service
from urtlib.core.words import some

SYNTHETIC = "The arrivals are synthetic: generated, not observed."

_Section = TypeVar("_Section", bound=Section)


class _HasName(Protocol):
    @property
    def name(self) -> str: ...


_Named = TypeVar("_Named", bound=_HasName)


def named(services: Sequence[_Named], name: str) -> _Named:
    """Among services, or their results, the one with this name."""
    for service in services:
        if service.name == name:
            return service
    names = ", ".join(repr(service.name) for service in services)
    if not isinstance(name, str):
        raise InputError(f"A service is chosen by its name, not by a {type(name).__name__}. Give one of {names}.")
    raise InputError(f"No service is called {name!r}. Give one of {names}.")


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

    @property
    def labels(self) -> tuple[str, ...]:
        """The notes that go with even the smallest result: that the arrivals are synthetic, if they are."""
        return (SYNTHETIC,) if self.scenario.arrivals.synthetic else ()

    def service(self, name: str) -> Service:
        """The service with this name."""
        return named(self.services, name)

    def on(self, date: str) -> Self:
        """The same hub on one of its dates."""
        return replace(self, arrivals=self.arrivals[self.arrivals.date == date].reset_index(drop=True))

    def with_arrivals(self, arrivals: pd.DataFrame) -> Self:
        """The same hub with a changed copy of its `arrivals`. To read a new table, use `urtlib.load`."""
        numbers = ["time_s", "end_s", "passengers"]
        if missing := [column for column in ("date", "train", *numbers) if column not in arrivals]:
            raise InputError(f"The arrivals have no column {some(missing)}. Start from a copy of hub.arrivals.")
        if arrivals.empty:
            raise InputError("The arrivals have no rows. Keep at least one.")
        values = arrivals[numbers].apply(pd.to_numeric, errors="coerce").astype(float)
        bad = ~np.isfinite(values).all(axis=1) | (values.end_s < values.time_s)
        if bad.any():
            raise InputError(
                f"The arrivals, row {bad.idxmax()}: time_s, end_s and passengers must be numbers, "
                "and end_s no earlier than time_s."
            )
        is_train = values.end_s == values.time_s
        if is_train.any() != is_train.all() or is_train.all() != self.per_train:
            raise InputError("The arrivals' time_s and end_s no longer agree. Move both by the same amount.")
        rows = arrivals.assign(
            time_s=values.time_s.round().astype(int),
            end_s=values.end_s.round().astype(int),
            passengers=values.passengers,
        )
        return replace(self, arrivals=rows.sort_values(["date", "time_s"], kind="stable", ignore_index=True))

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
