"""Change a scenario's keys as an edit of its file would, from Python, from papermill or from the command line."""

import ast
import datetime as dt
import json
import os
import tomllib
from collections.abc import Iterable, Mapping, MutableMapping, Sequence
from contextlib import suppress
from typing import NamedTuple, get_args

import numpy as np
from pydantic.fields import FieldInfo

from urthub.model import InputError, clock, refusal, suggest
from urthub.model.hub import Assumed, Change
from urthub.model.scenario import FEED_KEYS, Arrivals, Book, Genetic, Objective, Scenario, Section, Service

Changes = Mapping[str, object] | str | Sequence[Mapping[str, object] | str | None] | None
"""New values by key; or text like "doors=30"; or a list of those, in which a later one wins."""

# A key that two sections have, like `columns`, is taken to be the first one's.
_FIELDS: dict[str, Mapping[str, FieldInfo]] = {
    "": {"name": Scenario.model_fields["name"]},
    "arrivals": Arrivals.model_fields,
    "objective": Objective.model_fields,
    "ga": Genetic.model_fields,
    "services": Service.model_fields,
    "book": Book.model_fields,
}
_TABLES_OF_TEXT = ("columns", "where", "exclude")
_RECORDS = ("history", "gate_counts", "counts", "delays")
_TIMES = ("start_s", "end_s", "day_starts")

# A scenario may have only one of some keys. So a change to such a key takes out its rivals.
_RIVALS = {
    "file": FEED_KEYS,
    "gtfs": ("file", "headway_s", "departures"),
    "headway_s": ("departures", *FEED_KEYS),
    "departures": ("headway_s", *FEED_KEYS),
    "mean_delay_s": ("delays",),
    "delays": ("mean_delay_s",),
}


class _Place(NamedTuple):
    """Where a change goes. `path` is the key, and then any keys inside it, like `["columns", "time"]`."""

    section: str
    service: str | None  # None for every service
    path: list[str]


def is_a_key(name: str) -> bool:
    """Whether a name is a key of a scenario, perhaps after a service's name."""
    return any(name.rpartition(".")[2] in fields for fields in _FIELDS.values())


def read_changes(given: object) -> tuple[Change, ...]:
    """The `Changes` in the order in which they are to be made. A value of None changes nothing."""
    if given is None:
        return ()
    if isinstance(given, str):
        return read_changes(_from_text(given))
    if isinstance(given, list | tuple):
        return tuple(change for each in given for change in read_changes(each))
    if not isinstance(given, Mapping):
        raise refusal("changes", given, 'new values by key, like {"transfer_share": 0.55}')
    changes: list[Change] = []
    for key, value in given.items():
        if isinstance(value, Mapping) and not is_a_key(str(key)):  # the keys of a service or of a section
            changes += read_changes({f"{key}.{inner}": item for inner, item in value.items()})
        elif value is not None:
            changes.append(Change(str(key).strip(), _plain(value)))
    return tuple(sorted(changes, key=lambda change: "." in change.key))  # so one service's value beats that of all


def _from_text(text: str) -> object:
    """Papermill's -p and the command line give text: KEY=VALUE, or a mapping as JSON or Python writes it."""
    if not text.strip():
        return None
    if text.lstrip().startswith("{"):
        for read in (json.loads, ast.literal_eval):
            with suppress(ValueError, SyntaxError, TypeError, RecursionError):
                return read(text)
    elif "=" in text:
        key, _, value = text.partition("=")
        return {key: value}
    raise InputError(f"The changes hold {text!r}. Write a change as KEY=VALUE, like transfer_share=0.55.")


def _plain(value: object) -> object:
    """A value of a kind that a scenario file can hold."""
    if isinstance(value, np.ndarray | np.generic):
        return value.tolist()
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    if isinstance(value, Mapping):
        return {key: _plain(item) for key, item in value.items()}
    return os.fspath(value) if isinstance(value, os.PathLike) else value


def make_changes(content: MutableMapping, changes: Iterable[Change]) -> None:
    """Edit the content of a valid scenario file. The values are checked later, with all the others."""
    for change in changes:
        place = _place_of(change.key, [str(service["name"]) for service in content["services"]])
        value = _typed(change.value, place)
        for table in _tables_at(place, content):
            _set(table, place.path, value)


def _place_of(key: str, names: Sequence[str]) -> _Place:
    for name in sorted(names, key=len, reverse=True):  # a name may have dots of its own
        path = key.removeprefix(f"{name}.").split(".")
        if key.startswith(f"{name}.") and path[0] in _FIELDS["services"]:
            return _Place("services", name, path)
    path = key.split(".")
    for section, fields in _FIELDS.items():
        inside = path[1:] if path[0] == section and len(path) > 1 else path  # the section may be named too
        can_hold_keys = inside[0] in (*_TABLES_OF_TEXT, *_RECORDS)
        if inside[0] in fields and (len(inside) == 1 or can_hold_keys):
            return _Place(section, None, inside)
    raise _unknown(key, names)


def _unknown(key: str, names: Sequence[str]) -> InputError:
    owner, _, last = key.rpartition(".")
    all_keys = [known for fields in _FIELDS.values() for known in fields]
    if owner and last in _FIELDS["services"]:
        choices = ", ".join(map(repr, names))
        return InputError(f"{key} cannot be changed, since no service is called {owner!r}. Give one of {choices}.")
    if owner and last in all_keys:
        return InputError(f"{key} cannot be changed, since {last} holds for the whole hub. Write {last} alone.")
    nearest = suggest(last, _FIELDS["services"] if owner in names else all_keys, cutoff=0)
    return InputError(f"{key} is not a key of a scenario, so it cannot be changed.{nearest}")


def _typed(value: object, place: _Place) -> object:
    """Read text as the number or the list that its key takes. Other text stays as it is, so a stop "01" keeps its 0."""
    if not isinstance(value, str):
        return value
    if value.lstrip().startswith(("[", "{")):
        with suppress(tomllib.TOMLDecodeError, RecursionError):
            return tomllib.loads(f"value = {value}")["value"]
    if _may_be_a_float(_FIELDS[place.section][place.path[0]].annotation):  # pydantic reads whole numbers by itself
        with suppress(ValueError):
            return float(value)
    return value


def _may_be_a_float(annotation: object) -> bool:
    return annotation is float or any(_may_be_a_float(part) for part in get_args(annotation))


def _tables_at(place: _Place, content: MutableMapping) -> list[MutableMapping]:
    if place.section == "services":
        return [service for service in content["services"] if place.service in (None, str(service["name"]))]
    if place.section and place.section not in content:
        content[place.section] = {}
    return [content[place.section] if place.section else content]


def _set(table: MutableMapping, path: list[str], value: object) -> None:
    key, *inner = path
    if not inner:
        for owner in (table, *_periods_of(table)):  # the new value holds all day
            for old_key in (key, *_RIVALS.get(key, ())):
                owner.pop(old_key, None)
        table[key] = value
        return
    if not isinstance(table.get(key), Mapping):  # a path that stands alone becomes its table's `file`
        table[key] = {"file": table[key]} if key in table else {}
    if key in _TABLES_OF_TEXT:
        table[key][".".join(inner)] = value  # a header may have dots of its own
    else:
        _set(table[key], inner, value)


def _periods_of(table: Mapping) -> list[MutableMapping]:
    """A service's periods. An earlier change may have put anything there, which is refused later."""
    periods = table.get("periods")
    return [period for period in periods if isinstance(period, dict)] if isinstance(periods, list) else []


def still_assumed(assumed: Iterable[Assumed], changes: Iterable[Change], names: Sequence[str]) -> tuple[Assumed, ...]:
    """The assumed values that no change has replaced. `names` are those of the services before the changes."""
    left, names = list(assumed), list(names)
    for change in changes:
        place = _place_of(change.key, names)
        owners = [place.section]
        if place.section == "services":
            owners = [name for name in names if place.service in (None, name)]
        replaced = (place.path[0], *_RIVALS.get(place.path[0], ()))
        left = [each for each in left if each.where not in owners or each.key not in replaced]
        if place.service and place.path == ["name"]:
            names[names.index(place.service)] = new_name = str(change.value)
            left = [each._replace(where=new_name) if each.where == place.service else each for each in left]
    return tuple(left)


def as_written(section: Section) -> dict:
    """The content of a file that would give this scenario, or this section of one."""
    content = {}
    for key, field in type(section).model_fields.items():
        value = getattr(section, key)
        if key in section.model_fields_set and value is not None:
            content[field.alias or key] = clock(value) if key in _TIMES else _value_as_written(value)
    if isinstance(section, Service) and (section.departures or section.gtfs):
        content.pop("headway_s", None)  # a service in focus has the mean headway of its departures
    return content


def _value_as_written(value: object) -> object:
    if isinstance(value, Section):
        return as_written(value)
    if isinstance(value, tuple):
        return [_value_as_written(item) for item in value]
    if isinstance(value, dict):
        return dict(value)  # a copy, since changes are made in place
    return value.isoformat() if isinstance(value, dt.date) else value
