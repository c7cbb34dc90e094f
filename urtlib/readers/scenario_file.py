"""The scenario's TOML file, with errors that name the key."""

import json
import re
import tomllib
from pathlib import Path
from typing import Any, TypeVar

from pydantic import BaseModel, ValidationError

from urtlib.core import scenario as schema
from urtlib.core.errors import InputError, suggest
from urtlib.readers.text import decode, read_bytes

Model = TypeVar("Model", bound=BaseModel)

_SECTIONS: dict[str, type[BaseModel]] = {
    "arrivals": schema.Arrivals,
    "services": schema.Service,
    "periods": schema.Override,
    "loads": schema.Load,
    "columns": schema.Columns,
    "objective": schema.Objective,
    "ga": schema.Genetic,
}
_ASSUMED_DEFAULTS = ("walk_spread_s", "mean_delay_s", "load_cv", "transfer_share_cv")


def read_scenario(path: Path) -> tuple[schema.Scenario, tuple[tuple[str, str, str], ...], list[str]]:
    """The scenario, its assumed values as (where, key, value), and notes."""
    text, guessed = decode(read_bytes(path), path.name, remedy="save it as UTF-8")
    text = text.replace("\r\n", "\n").replace("\r", "\n")
    try:
        content = tomllib.loads(text)
    except tomllib.TOMLDecodeError as error:
        raise InputError(
            f"{path}: not a valid scenario file: {error}. It is TOML: put text and times in straight quotes, "
            "write decimals with a point and paths with /. `urt init` writes one to start from."
        ) from None
    scenario = validate(schema.Scenario, content, str(path))
    return scenario, _assumed(text, scenario), guessed


def validate(model: type[Model], content: dict[str, Any], name: str) -> Model:
    """Check keys against a section of the scenario, and word what is wrong."""
    try:
        return model.model_validate(content)
    except ValidationError as error:
        # A list whose only item is wrong is also reported as too short.
        problems = [p for p in error.errors() if p["type"] != "too_short" or not p["input"]]
        problems.sort(key=lambda problem: problem["type"] != "extra_forbidden")
        raise InputError("\n".join(f"{name}: {_explain(problem, model)}" for problem in problems)) from None


def _explain(problem: Any, model: type[BaseModel]) -> str:
    path = problem["loc"]
    key = "".join(f"[{part + 1}]" if isinstance(part, int) else f".{part}" for part in path).lstrip(".")
    if problem["type"] == "extra_forbidden":
        section = next((_SECTIONS[part] for part in reversed(path[:-1]) if part in _SECTIONS), model)
        keys = [field.alias or name for name, field in section.model_fields.items()]
        home = [name for name in ("arrivals", "services") if path[-1] in _SECTIONS[name].model_fields]
        hint = f" It belongs under {home[0]}." if home else suggest(path[-1], keys)
        return f"{key} is not a known key.{hint or ' The keys here are ' + ', '.join(keys) + '.'}"
    if problem["type"] == "missing":
        return f"{key} is missing. Add it."
    if problem["type"] == "tuple_type" and isinstance(problem["input"], dict):
        return f"{key} is a list of tables. Head each with double brackets, like [[services]]."
    cause = problem["msg"].removeprefix("Value error, ").replace("Input should", "should").replace("tuple", "list")
    found = "" if problem["type"] == "value_error" else f", but is {json.dumps(problem['input'], default=str)[:60]}"
    return f"{key}: {cause}{found}." if key else f"{cause}."


def _assumed(text: str, scenario: schema.Scenario) -> tuple[tuple[str, str, str], ...]:
    """The lines whose comment begins with "assumed", and the defaults that stand in for an estimate."""
    found, where, names = [], "", iter(service.name for service in scenario.services)
    for line in text.splitlines():
        if header := re.match(r"\s*\[+\s*([a-z]+)\s*]+\s*(#|$)", line):
            where = next(names, where) if header[1] == "services" else header[1]
        elif marked := re.match(r"\s*(\w+)\s*=\s*(.+?)\s*#\s*assumed\b", line, re.IGNORECASE):
            found.append((where, marked[1], marked[2]))
    given = scenario.arrivals.model_fields_set | ({"mean_delay_s"} if scenario.arrivals.delays else set())
    defaults = [
        ("arrivals", key, f"{getattr(scenario.arrivals, key):g}") for key in _ASSUMED_DEFAULTS if key not in given
    ]
    return (*found, *defaults)
