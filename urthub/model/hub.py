"""A scenario together with the tables that it names, as read. The models take this and touch no file."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from numbers import Real
from pathlib import Path
from typing import Generic, NamedTuple, Protocol, Self, TypeVar

import numpy as np
import pandas as pd

from urthub.model.capacities import Measured, measured_capacities
from urthub.model.line_operations import Traffic
from urthub.model.messages import InputError, count, refusal, some
from urthub.model.scenario import Scenario, Section, Service

SYNTHETIC_LABELS = {
    "arrivals": "The arrivals are synthetic: generated, not observed.",
    "history": "The rows of history are synthetic: generated, not observed.",
    "gate_counts": "The rows of gate_counts are synthetic: generated, not observed.",
}
FEWEST_DATES = 10  # that a history of observed arrivals must cover

_Section = TypeVar("_Section", bound=Section)


class _HasName(Protocol):
    @property
    def name(self) -> str: ...


ServiceOrResult = TypeVar("ServiceOrResult", bound=_HasName)


class HasServices(Generic[ServiceOrResult]):
    """Anything that holds `services`, or a result for each of them."""

    services: tuple[ServiceOrResult, ...]

    def service(self, name: str) -> ServiceOrResult:
        """The one of `services` that has this name. A name like "10" may be given as a number, as papermill does."""
        names = ", ".join(repr(service.name) for service in self.services)
        if isinstance(name, Real) and not isinstance(name, bool):
            alike = [service.name for service in self.services if _spells(service.name, name)]
            name = alike[0] if len(alike) == 1 else str(name)
        if not isinstance(name, str):
            raise InputError(f"A service is chosen by its name, not by a {type(name).__name__}. Give one of {names}.")
        for service in self.services:
            if service.name == name:
                return service
        raise InputError(f"No service is called {name!r}. Give one of {names}.")


def _spells(text: str, number: Real) -> bool:
    try:
        return float(text) == number
    except ValueError:
        return False


class Halves(NamedTuple):
    """The dates that are learned from, and the later ones that judge what was learned."""

    learned: list[str]
    judged: list[str]


def halves(dates: pd.Series) -> Halves:
    """Split dates into the earlier half, rounded down, and the rest. A single date is learned from."""
    in_order = sorted(dates.unique())
    middle = max(len(in_order) // 2, 1)
    return Halves(in_order[:middle], in_order[middle:])


def check_enough_dates(history: pd.DataFrame, name: str) -> None:
    """Refuse a history that is too short to learn from one half and judge on the other."""
    if (dates := history.date.nunique()) < FEWEST_DATES:
        raise InputError(
            f"{name}: covers {count(dates, 'date')}, and a history needs {FEWEST_DATES}: half to learn from, and half "
            "to judge on. Add dates, or remove history and set mean_delay_s."
        )


class Assumed(NamedTuple):
    """A value that stands in for a measurement. `where` is a service's name, or a table of the scenario file."""

    where: str
    key: str
    value: str


class Change(NamedTuple):
    """A new value for a key of the scenario, like `transfer_share` or `Line 1.doors`."""

    key: str
    value: object


@dataclass(frozen=True, eq=False, repr=False)
class Hub(HasServices[Service]):
    """A scenario with the tables that it names. Get one from `urtlib.load`.

    :ivar scenario: The validated keys of the scenario file.
    :ivar arrivals: A row for each mainline train or period, in order: `date` (ISO, or empty), `train`, `time_s`,
        `end_s` (equal to `time_s` for a train), and `passengers`. Where a table by period gives the metro's capacity,
        there is also `capacity` for all the services, or a column like `capacity of Line 1` for each line.
    :ivar departures: Today's departure times (s), by name, for the services that list them.
    :ivar delays_s: Observed delays, if the scenario gives any.
    :ivar assumed: The values that are assumptions, each with `where`, `key` and `value`.
    :ivar notes: What was skipped or inferred while reading.
    :ivar inputs: The SHA-256 of each file that was read.
    :ivar folder: Where the scenario's paths start from.
    :ivar history: Observed arrivals, if there are any: `date`, `train`, the scheduled `time_s`, `delay_s` (NaN if the
        train did not come) and `passengers` (NaN if they were not counted).
    :ivar gate_counts: Entries at the metro's gates, if there are any: `date`, `start_s`, `end_s` and `entries`.
    :ivar has_counts: Whether most trains have a count of their own, and not an assumed load.
    :ivar generated: Which of `history` and `gate_counts` are synthetic.
    :ivar trip_ids: The name that a table of departures gives each train; empty if it gives none.
    :ivar headers: For each table, like `history`, the header in its file from which each column was read.
    :ivar unused_columns: A note on each table that has columns which were not used. `inspect` shows these notes.
    :ivar changes: The changes that were made to the scenario file's keys, each with `key` and `value`.
    :ivar given_arrivals: The path or the table that took the place of the scenario's arrivals, if one did.
    :ivar is_edited: Whether its tables or its services were replaced or narrowed after the files were read.
    """

    scenario: Scenario
    arrivals: pd.DataFrame
    departures: dict[str, np.ndarray] = field(default_factory=dict)
    delays_s: np.ndarray | None = None
    assumed: tuple[Assumed, ...] = ()
    notes: tuple[str, ...] = ()
    inputs: dict[str, str] = field(default_factory=dict)
    folder: Path = Path()
    history: pd.DataFrame | None = None
    gate_counts: pd.DataFrame | None = None
    has_counts: bool = True
    generated: tuple[str, ...] = ()
    trip_ids: dict[str, list[str]] = field(default_factory=dict)
    read_traffic: Callable[[], tuple[Traffic, ...]] = tuple  # reads the whole lines from the feeds, when first needed
    headers: dict[str, dict[str, str]] = field(default_factory=dict)
    changes: tuple[Change, ...] = ()
    given_arrivals: Path | pd.DataFrame | None = None
    is_edited: bool = False
    unused_columns: tuple[str, ...] = ()

    def __setstate__(self, state: dict) -> None:
        """A hub that an earlier release pickled lacks the later fields, which take their defaults."""
        vars(self).update(vars(Hub(**state)))

    def __repr__(self) -> str:
        return f"<Hub {self.scenario.name!r}: {len(self.arrivals)} rows of arrivals, {len(self.services)} services>"

    @property
    def services(self) -> tuple[Service, ...]:  # type: ignore[override]
        """The metro services."""
        return self.scenario.services

    @property
    def file(self) -> Path | None:
        """The scenario file, unless the hub was made without one."""
        return self.folder / next(iter(self.inputs)) if self.inputs else None

    @property
    def input_paths(self) -> set[Path]:
        """Where the scenario file, and each file that the scenario names, really is."""
        paths = [self.folder / name for name in (*self.inputs, *self.scenario.book.pages)]
        if isinstance(self.given_arrivals, Path):
            paths.append(self.given_arrivals)
        return {path.resolve() for path in paths}

    @property
    def per_train(self) -> bool:
        """Whether the arrivals are trains, and not counts by period."""
        return bool((self.arrivals.time_s == self.arrivals.end_s).all())

    @property
    def dates(self) -> list[str]:
        """The service days covered; `[""]` if the arrivals have no dates."""
        return list(self.arrivals.date.unique())

    @property
    def measured(self) -> list[Measured]:
        """The capacities that the table of arrivals gives, and their services."""
        return measured_capacities(self.arrivals.columns, self.services)

    @property
    def labels(self) -> tuple[str, ...]:
        """The notes that say which inputs are synthetic. Every result carries them."""
        if self.scenario.arrivals.synthetic:
            return (SYNTHETIC_LABELS["arrivals"],)
        return tuple(SYNTHETIC_LABELS[key] for key in self.generated)

    @property
    def traffic(self) -> list[Traffic]:
        """The services' trains from end to end, for each of their feeds. The feeds are read on first use."""
        of_all_feeds = [each.under(self.services) for each in self.read_traffic()]
        return [each for each in of_all_feeds if each.services]

    @property
    def on_the_platform_s(self) -> tuple[np.ndarray, np.ndarray]:
        """For each row of the arrivals, when its first transfer reaches the platform, and when its last does."""
        options = self.scenario.arrivals
        half_spread_s = options.walk_spread_s / 2 if self.per_train else 0
        first_s = self.arrivals.time_s.to_numpy() + options.walk_s - half_spread_s
        last_s = self.arrivals.end_s.to_numpy() + options.walk_s + half_spread_s
        return first_s, last_s

    def on(self, date: str) -> Self:
        """The same hub on one of its dates."""
        rows = self.arrivals[self.arrivals.date == date].reset_index(drop=True)
        return replace(self, arrivals=rows, is_edited=self.is_edited or len(rows) < len(self.arrivals))

    def with_arrivals(self, arrivals: pd.DataFrame) -> Self:
        """The same hub with a changed copy of its `arrivals`. To read a new table, use `urtlib.load`."""
        _check_is_a_table(arrivals, "arrivals")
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
        in_order = rows.sort_values(["date", "time_s"], kind="stable", ignore_index=True)
        return replace(self, arrivals=in_order, is_edited=True)

    def with_history(self, history: pd.DataFrame, *, synthetic: bool = False) -> "Hub":
        """The same hub with a table like its `history`. If that is `synthetic`, every result says so."""
        _check_is_a_table(history, "history")
        unknown = {"train": "", "passengers": np.nan}
        complete = history.assign(**{key: value for key, value in unknown.items() if key not in history})
        rows = _checked(complete, "history", ["time_s"], ["delay_s", "passengers"])
        check_enough_dates(rows, "history")
        return _labelled(replace(self, history=rows), "history", synthetic)

    def with_gate_counts(self, gate_counts: pd.DataFrame, *, synthetic: bool = False) -> "Hub":
        """The same hub with a table like its `gate_counts`. If that is `synthetic`, every result says so."""
        _check_is_a_table(gate_counts, "gate_counts")
        rows = _checked(gate_counts, "gate_counts", ["start_s", "end_s", "entries"], [])
        if (rows.end_s <= rows.start_s).any():
            raise InputError(f"gate_counts, row {(rows.end_s <= rows.start_s).idxmax()}: end_s must follow start_s.")
        return _labelled(replace(self, gate_counts=rows), "gate_counts", synthetic)

    def varied(self, key: str, change: Callable[[float], float]) -> Self:
        """The same hub with one key changed, in `[arrivals]` or in every service and period. No limit is checked."""

        def vary(section: _Section) -> _Section:
            value = getattr(section, key, None)
            return section if value is None else section.model_copy(update={key: change(value)})

        services = []
        for service in self.services:
            periods = tuple(vary(period) for period in service.periods)
            services.append(vary(service).model_copy(update={"periods": periods}))
        changes = {"arrivals": vary(self.scenario.arrivals), "services": tuple(services)}
        return replace(self, scenario=self.scenario.model_copy(update=changes))


def is_a_label(note: str) -> bool:
    """Whether a note is one of the `Hub.labels`, which say that some input is synthetic."""
    return note in SYNTHETIC_LABELS.values()


def _labelled(hub: Hub, table: str, synthetic: bool) -> Hub:
    """The hub with one of its tables marked as synthetic, or as observed, and with notes that say so."""
    others = tuple(other for other in hub.generated if other != table)
    marked = replace(hub, generated=(*others, table) if synthetic else others, is_edited=True)
    other_notes = [note for note in hub.notes if note not in hub.labels]
    return replace(marked, notes=(*marked.labels, *other_notes))


def _check_is_a_table(table: object, name: str) -> None:
    if not isinstance(table, pd.DataFrame):
        raise refusal(name, table, "a DataFrame")


def _checked(table: pd.DataFrame, name: str, needed: list[str], may_be_blank: list[str]) -> pd.DataFrame:
    """Check a table of records that a caller gives, and return it in order, with ISO dates and real numbers."""
    numbers = needed + may_be_blank
    if missing := [column for column in ("date", *numbers) if column not in table]:
        raise InputError(f"{name} has no column {some(missing)}. Add it; or name a file in the scenario.")
    if table.empty:
        raise InputError(f"{name} has no rows. Give at least one.")
    table = table.reset_index(drop=True)
    values = table[numbers].apply(pd.to_numeric, errors="coerce").astype(float)
    dates = pd.to_datetime(table.date.astype(str), format="ISO8601", errors="coerce")
    is_given = table[numbers].notna() | values.columns.isin(needed)
    bad = dates.isna() | (is_given & ~np.isfinite(values)).any(axis=1)
    if bad.any():
        raise InputError(f"{name}, row {bad.idxmax()}: needs a date like 2024-03-01, and numbers in {some(numbers)}.")
    rows = table.assign(date=dates.dt.strftime("%Y-%m-%d"), **values)
    return rows.sort_values(["date", needed[0]], kind="stable", ignore_index=True)
