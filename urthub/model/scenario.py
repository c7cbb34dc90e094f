"""The scenario: every key of a scenario file, validated and immutable. The paper's symbols are in the comments."""

import datetime as dt
from typing import Annotated, Literal, Self
from zoneinfo import ZoneInfo

import numpy as np
from pydantic import AfterValidator, BaseModel, BeforeValidator, ConfigDict, Field, create_model, model_validator

from urthub.model.time_of_day import DAY, HOUR, parse_time

MAX_SERVICES = 24
FEED_KEYS = ("gtfs", "stops", "routes", "direction")  # those of a `Source` that apply to a feed, and not to a table


def _time(value: object) -> int:
    if not isinstance(value, str | dt.time):
        raise ValueError('write a time of day in quotes, like "07:30"')
    return parse_time(str(value))


def _date(value: object) -> dt.date:
    try:
        return dt.date.fromisoformat(str(value))
    except ValueError:
        raise ValueError(f"{value!r} is not a date; write it like 2024-03-01") from None


def _ordered(pair: tuple[int, int]) -> tuple[int, int]:
    if pair[0] > pair[1]:
        raise ValueError("write the smaller value first")
    return pair


def _zone(name: str) -> str:
    try:
        ZoneInfo(name)
    except (KeyError, ValueError, OSError):
        raise ValueError(f'{name!r} is not a time zone; write one like "Europe/Helsinki"') from None
    return name


def _name(text: str) -> str:
    if not text.strip() or any(ord(letter) < 32 for letter in text):
        raise ValueError("a name is one line of text")
    return text


def _as_a_list(value: object) -> object:
    """One name may be written without its brackets."""
    return [value] if isinstance(value, str | int) else value


def _cell_values(value: object) -> object:
    """One value or a list of them, as text like the cells that they are compared with."""
    if isinstance(value, list | tuple):
        return [_cell_values(item) for item in value]
    if not isinstance(value, str | int | float | dt.date | dt.time):
        raise ValueError('write a value in quotes, or a list like ["A", "B"]')
    return str(value)


CellValues = Annotated[str | tuple[str, ...], BeforeValidator(_cell_values)]
TimeOfDay = Annotated[int, BeforeValidator(_time)]
Name = Annotated[str, AfterValidator(_name)]
Names = Annotated[tuple[str, ...], BeforeValidator(_as_a_list)]
Amount = Annotated[float, Field(ge=0, le=1e9, strict=True)]
Positive = Annotated[float, Field(gt=0, le=1e9, strict=True)]
Fraction = Annotated[float, Field(ge=0, le=1, strict=True)]
Seconds = Annotated[float, Field(ge=0, le=DAY, strict=True)]
WholeSeconds = Annotated[int, Field(ge=1, le=DAY)]
Range = Annotated[tuple[WholeSeconds, WholeSeconds], AfterValidator(_ordered)]


class Section(BaseModel):
    """A table of the scenario file."""

    model_config = ConfigDict(frozen=True, extra="forbid", coerce_numbers_to_str=True)

    def __setstate__(self, state: dict) -> None:
        """A section that an earlier release pickled lacks the later keys, which take their defaults."""
        super().__setstate__(state)
        for key, field in type(self).model_fields.items():
            if key not in vars(self):
                vars(self)[key] = field.get_default(call_default_factory=True)


class Columns(Section):
    """Headers to use, where a table's own are unusual or ambiguous."""

    time: str | None = None
    passengers: str | None = None
    train: str | None = None
    date: str | None = None
    capacity: str | None = None
    actual: str | None = None
    delay: str | None = None


class Source(Section):
    """How to read a timetable: from a table, or from a GTFS feed."""

    sheet: str | None = None
    columns: Columns = Columns()
    where: dict[str, CellValues] = Field(default_factory=dict)
    exclude: dict[str, CellValues] = Field(default_factory=dict)
    encoding: str | None = None
    decimal: Literal[".", ","] | None = None
    date_order: Literal["dmy", "mdy"] | None = None
    time_format: Literal["clock", "days", "hours", "minutes", "seconds"] | None = None
    delay_unit: Literal["seconds", "minutes"] | None = None
    period_ending: bool | None = None
    timezone: Annotated[str, AfterValidator(_zone)] | None = None
    gtfs: str | None = None
    stops: Names = ()
    routes: Names = ()
    direction: Annotated[int, Field(ge=0, le=1)] | None = None

    @model_validator(mode="after")
    def _stops_go_with_a_feed(self) -> Self:
        if self.gtfs and not self.stops:
            raise ValueError('gtfs needs stops = ["id or name"]')
        if not self.gtfs and (self.stops or self.routes or self.direction is not None):
            raise ValueError("stops, routes and direction apply to a gtfs feed; filter a table with where")
        return self


def _as_a_table(value: object) -> object:
    return {"file": value} if isinstance(value, str) else value


class RecordFile(Source):
    """A table of observations, with reading keys of its own. A path alone will do."""

    file: str


def _with_keys_checked(value: object) -> object:
    return value if isinstance(value, str | None) else RecordFile.model_validate(value)


Record = Annotated[RecordFile, BeforeValidator(_as_a_table)]
PathOrRecord = Annotated[str | RecordFile | None, BeforeValidator(_with_keys_checked)]


class Daily(Section):
    """A setting that holds from one time of day up to, but not including, another."""

    start_s: TimeOfDay = Field(alias="from")
    end_s: TimeOfDay = Field(alias="to")

    def covers(self, time_s: float | np.ndarray) -> bool | np.ndarray:
        """Whether the setting holds at these times. Its span may cross midnight, and equal ends mean all day."""
        length_s = (self.end_s - self.start_s) % DAY or DAY
        return (time_s - self.start_s) % DAY < length_s


class Load(Daily):
    """Passengers per train for some routes or some hours."""

    start_s: TimeOfDay = Field(0, alias="from")
    end_s: TimeOfDay = Field(DAY, alias="to")
    routes: Names = ()
    passengers_per_train: Amount


class Reading(Source):
    """The keys that are needed to read the arrivals."""

    file: str | None = None
    date: Annotated[dt.date, BeforeValidator(_date)] | None = None
    day_starts: Annotated[TimeOfDay, Field(lt=DAY)] = 3 * HOUR
    passengers_per_train: Amount | None = None
    loads: tuple[Load, ...] = ()
    counts: PathOrRecord = None
    history: Record | None = None
    gate_counts: Record | None = None

    @property
    def history_stands_in(self) -> bool:
        """Whether the scenario names no timetable, so that one must be made from the history."""
        return not self.file and not self.gtfs


class Arrivals(Reading):
    """The mainline side of the hub."""

    transfer_share: Fraction  # k_r
    walk_s: Seconds
    walk_spread_s: Seconds = 300
    synthetic: bool = False
    mean_delay_s: Seconds = 180
    delays: PathOrRecord = None
    load_cv: Fraction = 0.15
    transfer_share_cv: Fraction = 0.05

    @model_validator(mode="after")
    def _one_source(self) -> Self:
        if (self.file and self.gtfs) or (self.history_stands_in and not self.history):
            raise ValueError("give either file or gtfs, or a history to stand in for them")
        if self.delays and "mean_delay_s" in self.model_fields_set:
            raise ValueError("give either mean_delay_s or delays")
        if not self.gtfs and any(load.routes for load in self.loads):
            raise ValueError("loads by routes need a gtfs feed; give a table a passengers column instead")
        return self


class Values(Section):
    """A service's values at one time of day."""

    share: Fraction  # k_i
    train_capacity: Amount  # C
    max_load_factor: Annotated[float, Field(gt=0, le=5, strict=True)]  # alpha_max
    load_on_arrival: Amount  # alpha
    alighting_per_train: Amount  # D
    doors: Amount  # L
    boarding_per_door_per_s: Positive  # omega
    door_time_s: Seconds  # tau
    flow_control: Fraction  # mu
    other_passengers_per_s: Amount  # v
    platform_capacity: Annotated[float, Field(gt=0, strict=True)]  # E; inf for no limit
    headway_s: Annotated[float, Field(ge=1, le=DAY, strict=True)] | None = None  # today's I
    dwell_s: Seconds  # today's t
    headway_range_s: Range
    dwell_range_s: Range
    initial_queue: Amount = 0  # R_0
    line_riders_per_hour: Amount = 0
    platform_area_m2: Positive | None = None


# A period may set any of a service's values, so its keys are made from those of `Values`, each optional.
_optional: dict = {key: (field.rebuild_annotation(), None) for key, field in Values.model_fields.items()}
Override = create_model("Override", __base__=Daily, __doc__="Values that differ for part of the day.", **_optional)


class Service(Values, Source):
    """One metro line in one direction."""

    name: Name
    departures: str | None = None
    platform: Name | None = None  # services with the same name here share a platform
    turnaround_s: Seconds = 180
    cycle_s: Annotated[float, Field(gt=0, le=DAY, strict=True)] | None = None
    periods: tuple[Override, ...] = ()  # type: ignore[valid-type]

    def at(self, time_s: float) -> Self:
        """The service as it is at a time of day. Where periods overlap, the later one in the file wins."""
        changes: dict[str, object] = {"periods": ()}
        period: Daily
        for period in self.periods:
            if period.covers(time_s):
                for key in period.model_fields_set.intersection(_optional):
                    changes[key] = getattr(period, key)
        return self.model_copy(update=changes)

    @property
    def changes_s(self) -> list[int]:
        """The times within a day at which a value may change, from midnight."""
        periods: tuple[Daily, ...] = self.periods
        ends_s = [time_s % DAY for period in periods for time_s in (period.start_s, period.end_s)]
        return sorted({0, *ends_s})

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        timetables = [given for given in (self.headway_s, self.departures, self.gtfs) if given is not None]
        if len(timetables) != 1:
            raise ValueError("give today's timetable as exactly one of headway_s, departures and gtfs")
        for now in map(self.at, self.changes_s):
            if now.load_on_arrival > now.max_load_factor:
                raise ValueError("load_on_arrival exceeds max_load_factor; both are fractions, so write 10% as 0.1")
            if self.headway_s is None and now.headway_s is not None:
                raise ValueError("a period sets headway_s, but today's departures come from a file; remove one")
        return self


class Objective(Section):
    """The target and weights of the paper's Eq. 24."""

    target: Positive = 0.9
    matching_weight: Amount = 0.5  # phi
    waiting_weight: Amount = 0.0015  # delta
    stranding_weight: Amount = 0.001  # beta
    train_cost: Amount = 0  # for each train an hour; the paper has no such term


class Genetic(Section):
    """The settings of the paper's genetic algorithm."""

    population: Annotated[int, Field(ge=2, le=10_000)] = 50
    generation_gap: Annotated[float, Field(gt=0, le=1)] = 1.0
    crossover: Fraction = 0.8
    mutation: Fraction = 0.1
    generations: Annotated[int, Field(ge=1, le=100_000)] = 200


class Book(Section):
    """What the owner adds to the hub's book. `pages` are the paths of Markdown files and notebooks."""

    title: Name | None = None
    author: Name | None = None
    pages: Names = ()


class Scenario(Section):
    """A hub: who arrives, and which metro services carry them away."""

    name: Name
    format: Literal[1] = 1
    arrivals: Arrivals
    services: Annotated[tuple[Service, ...], Field(min_length=1, max_length=MAX_SERVICES)]
    objective: Objective = Objective()
    ga: Genetic = Genetic()
    book: Book = Book()

    @model_validator(mode="after")
    def _services_agree(self) -> Self:
        if len({service.name for service in self.services}) < len(self.services):
            raise ValueError("two services have the same name; give each its own")
        changes_s = {time for service in self.services for time in service.changes_s}
        for time_s in changes_s:
            total = sum(service.at(time_s).share for service in self.services)
            if total > 1 + 1e-9:
                raise ValueError(f"the services' share values add up to {total:g}; lower them to 1 or less")
        if not self.arrivals.date and any(source.gtfs for source in (self.arrivals, *self.services)):
            raise ValueError("a gtfs feed needs a date; add one like date = 2024-03-01 under [arrivals]")
        return self
