"""Which services the capacities in a table of arrivals belong to."""

import re
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from urthub.model.messages import WARNING, listed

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


def measured_capacities(columns: Iterable[str], services: Sequence[str]) -> list[Measured]:
    """The capacities among these columns: those of lines, from the one with fewest services up, and then the total."""
    columns = list(columns)
    lines = lines_in(columns)
    found = [Measured([column_of(line)], its_own) for line in lines if (its_own := _services_on(line, services))]
    found.sort(key=lambda measured: len(measured.services))
    if TOTAL in columns:
        return [*found, Measured([TOTAL], list(services))]
    if lines and not found:  # the table is of another metro's lines, so only their sum can be used
        return [Measured([column_of(line) for line in lines], list(services))]
    return found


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


def notes_on_capacities(columns: Iterable[str], services: Sequence[str]) -> list[str]:
    """A note on each line's capacity that names no service."""
    columns = list(columns)
    unknown = [repr(line) for line in lines_in(columns) if not _services_on(line, services)]
    if not unknown:
        return []
    cause = f"The arrivals give a capacity for {listed(unknown)}, but no service has such a name"
    if TOTAL in columns:
        return [f"{cause}. The table's total capacity is used."]
    if len(unknown) == len(lines_in(columns)):
        return [f"{cause}. So the sum of the table's capacities is taken as that of all the services together."]
    return [f"{WARNING}{cause}, so that capacity is not used. Give the column and its service the same name."]
