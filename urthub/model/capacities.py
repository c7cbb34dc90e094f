"""Which services the capacities in a table of arrivals belong to."""

import re
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from urthub.model.messages import WARNING, listed
from urthub.model.scenario import Service

TOTAL = "capacity"
"""The column with the capacity of all the services together."""

_OF_A_LINE = "capacity of "


class Measured(NamedTuple):
    """Some `columns` of the arrivals, whose sum is the capacity of some `services` together."""

    columns: list[str]
    services: list[str]


def column_of(line: str) -> str:
    """The column that holds a line's capacity."""
    return _OF_A_LINE + line


def lines_in(columns: Iterable[str]) -> list[str]:
    """The lines that have a capacity among these columns."""
    return [column.removeprefix(_OF_A_LINE) for column in map(str, columns) if column.startswith(_OF_A_LINE)]


def capacity_columns(columns: Iterable[str]) -> list[str]:
    """Those of these columns that hold a capacity."""
    return [column for column in columns if column == TOTAL or lines_in([column])]


def measured_capacities(columns: Iterable[str], services: Sequence[Service]) -> list[Measured]:
    """The capacities among these columns: those of lines, from the one with fewest services up, and then the total."""
    columns, names = list(columns), [service.name for service in services]
    lines = lines_in(columns)
    if TOTAL not in columns and _are_summed(lines, services):
        return [Measured([column_of(line) for line in lines], names)]
    found = [Measured([column_of(line)], its_own) for line in lines if (its_own := _services_on(line, names))]
    found.sort(key=lambda measured: len(measured.services))
    return [*found, Measured([TOTAL], names)] if TOTAL in columns else found


def _are_summed(lines: list[str], services: Sequence[Service]) -> bool:
    """Whether the services stand for all the table's lines together, though they lack some of those names.

    That is so if no line names a service, or if the services that are named take all the transfers between them.
    """
    on_each_line = [_services_on(line, [service.name for service in services]) for line in lines]
    named = {name for names in on_each_line for name in names}
    takes_everyone = sum(service.share for service in services if service.name in named) > 0.99
    return not all(on_each_line) and (not named or takes_everyone)


def _services_on(line: str, services: Sequence[str]) -> list[str]:
    """The service with a line's name; or else those whose names begin with it, as "Line 2 up" does with "Line 2"."""
    if line in services:
        return [line]
    words = _words(line)
    if same := [name for name in services if _words(name) == words]:
        return same
    return [name for name in services if words and _words(name)[: len(words)] == words]


def _words(name: str) -> list[str]:
    """A name's words and numbers, so that "Metro line 10", "line_10" and "10" are alike."""
    return re.findall(r"\d+|[^\W\d_]+", re.sub(r"\b(?:line|metro)(?![a-z])|号线", " ", name.casefold()))


def notes_on_capacities(columns: Iterable[str], services: Sequence[Service]) -> list[str]:
    """A note on the lines' capacities that name no service."""
    columns, names = list(columns), [service.name for service in services]
    unknown = [repr(line) for line in lines_in(columns) if not _services_on(line, names)]
    if not unknown:
        return []
    cause = f"The arrivals give a capacity for {listed(unknown)}, but no service has such a name"
    if TOTAL in columns:
        return [f"{cause}. The table's total capacity is used."]
    if _are_summed(lines_in(columns), services):
        return [f"{cause}. So the table's capacities are added up. `urt init --arrivals` makes a service for each."]
    return [f"{WARNING}{cause}, so that capacity is not used. Rename the column, or add a service with its name."]
