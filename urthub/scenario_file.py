"""Find a scenario file or a bundled example, and read it, with errors that name the key."""

import json
import os
import re
import tomllib
from collections.abc import Mapping, Sequence
from itertools import accumulate
from pathlib import Path
from typing import TypeVar

from pydantic import BaseModel, ValidationError
from pydantic_core import ErrorDetails

from urthub.changes import as_written, is_a_key, make_changes, still_assumed
from urthub.model import Hub, InputError, some, suggest
from urthub.model import scenario as schema
from urthub.model.hub import Assumed, Change
from urthub.spreadsheets.open_file import decode, read_bytes

_PACKAGE = Path(__file__).resolve().parent
ROOT = _PACKAGE / "_bundle" if (_PACKAGE / "_bundle").is_dir() else _PACKAGE.parent
DATA = ROOT / "data"

EXAMPLES = {path.stem: path for path in sorted((DATA / "scenarios").glob("*.toml"))}
PAPER = "hongqiao"
PAPER_BY_TRAIN = "hongqiao-synthetic"
MAX_NESTING = 20  # a scenario needs six levels at the most

Model = TypeVar("Model", bound=BaseModel)

_SECTIONS: dict[str, type[BaseModel]] = {
    "arrivals": schema.Arrivals,
    "services": schema.Service,
    "periods": schema.Override,
    "loads": schema.Load,
    "history": schema.RecordFile,
    "gate_counts": schema.RecordFile,
    "counts": schema.RecordFile,
    "delays": schema.RecordFile,
    "columns": schema.Columns,
    "objective": schema.Objective,
    "ga": schema.Genetic,
    "book": schema.Book,
}
_ASSUMED_DEFAULTS = ("walk_spread_s", "mean_delay_s", "load_cv", "transfer_share_cv")
_TABLE_HEADER = re.compile(r"\s*\[+\s*(?P<table>[a-z]+)\s*]+\s*(#|$)")  # [arrivals] or [[services]]
_MARKED = re.compile(r"\s*(?P<key>\w+)\s*=\s*(?P<value>.+?)\s*#\s*assumed\b", re.IGNORECASE)  # doors = 24  # assumed
_FITTED = re.compile(r"^\s*(\w+ *= *\S+) *# *fitted\b", re.MULTILINE)
_TEXT_OR_COMMENT = re.compile(r'"""(?s:.*?)"""|"(?:\\.|[^"\\\n])*"?|' + r"'''(?s:.*?)'''|'[^'\n]*'|#.*")
_LEFT_BY_INIT = re.compile(r"^# init: (.+)", re.MULTILINE)


def locate(scenario: str | Path) -> Path:
    """The scenario file that a path, a folder or a bundled example's name stands for."""
    path = Path(os.path.expanduser(scenario))
    if os.path.isfile(path / "scenario.toml"):
        return path / "scenario.toml"
    if not os.path.isfile(path) and str(scenario) in EXAMPLES:
        return EXAMPLES[str(scenario)]
    if not os.path.isfile(path):
        hint = "" if path.suffix else suggest(path.name, EXAMPLES)
        raise InputError(
            f"{path}: there is no such scenario file. Write one with `urt init`, or name an example: "
            f"{', '.join(EXAMPLES)}.{hint}"
        )
    return path


def names_a_scenario(name: str | Path) -> bool:
    """Whether a name that could also be a table's is a scenario file, a folder or an example."""
    path = Path(os.path.expanduser(name))
    return path.suffix.lower() == ".toml" or path.is_dir() or (not path.exists() and str(name) in EXAMPLES)


def is_papers_case(scenario: str | Path | Hub | None) -> bool:
    """Whether this is the paper's own case, unchanged. That is also what no scenario at all stands for."""
    return has_the_papers_arrivals(scenario) and not (isinstance(scenario, Hub) and scenario.changes)


def has_the_papers_arrivals(scenario: str | Path | Hub | None) -> bool:
    """Whether this is the paper's own case, or a hub that differs from it only in other keys than its arrivals."""
    if isinstance(scenario, Hub):
        is_replaced = scenario.given_arrivals is not None or any(key == "file" for key, _ in scenario.changes)
        return scenario.file == EXAMPLES[PAPER].resolve() and not is_replaced and not scenario.is_edited
    if not isinstance(scenario, str | Path | None):
        return False
    return not scenario or locate(scenario).resolve() == EXAMPLES[PAPER].resolve()


def read_text(path: Path) -> tuple[str, list[str]]:
    """The file's text, and a note if its encoding was guessed."""
    text, guessed = decode(read_bytes(path), path.name, remedy="save it as UTF-8")
    return text.replace("\r\n", "\n").replace("\r", "\n"), guessed


def read_scenario(path: Path, changes: Sequence[Change] = ()) -> tuple[schema.Scenario, tuple[Assumed, ...], list[str]]:
    """The scenario with these changes, its assumed values, and notes."""
    if path.suffix.lower() in (".csv", ".tsv", ".xlsx", ".xls"):
        raise InputError(f"{path}: this is a table, and not a scenario. Write one with `urt init DIR --arrivals FILE`.")
    text, guessed = read_text(path)
    _check_nesting(text, path)
    try:
        content = tomllib.loads(text)
    except tomllib.TOMLDecodeError as error:
        raise InputError(
            f"{path}: not a valid scenario file: {error}. It is TOML: put text and times in straight quotes, "
            "write decimals with a point and paths with /. `urt init` writes one to start from."
        ) from None
    scenario = validate(schema.Scenario, content, str(path))
    notes = guessed + _LEFT_BY_INIT.findall(text)
    changed_keys = [key for key, _ in changes]
    if fitted := [line for line in _FITTED.findall(text) if line.partition("=")[0].strip() not in changed_keys]:
        notes.append(f"Fitted to gate counts: {'; '.join(fitted)}.")
    assumed = still_assumed(_assumed(text, scenario), changes, [service.name for service in scenario.services])
    return with_changes(scenario, changes), assumed, notes


def with_changes(scenario: schema.Scenario, changes: Sequence[Change]) -> schema.Scenario:
    """The scenario that its file would give after these changes."""
    if not changes:
        return scenario
    content = as_written(scenario)
    make_changes(content, changes)
    keys = [key for key, _ in changes]
    if "share" in keys and len(scenario.services) > 1:
        keys[keys.index("share")] = f"every service's share (for one alone, write {scenario.services[0].name}.share)"
    return validate(schema.Scenario, content, f"With the changes to {some(keys)}")


def _check_nesting(text: str, path: Path) -> None:
    """Refuse lists and tables that lie too deep inside one another, before the TOML parser runs out of stack."""
    structure = _TEXT_OR_COMMENT.sub("", text)
    depth = max(accumulate(1 if bracket in "[{" else -1 for bracket in re.findall(r"[][{}]", structure)), default=0)
    dots_in_a_key = max(key.count(".") for key in re.split(r"[\n=,]", structure))
    if max(depth, dots_in_a_key) > MAX_NESTING:
        raise InputError(f"{path}: lists or tables are nested past the limit of {MAX_NESTING} levels. Flatten them.")


def validate(model: type[Model], content: Mapping[str, object], name: str) -> Model:
    """Check keys against a section of the scenario, and word what is wrong."""
    try:
        return model.model_validate(content)
    except ValidationError as error:
        # A list whose only item is wrong is also reported as too short.
        problems = [p for p in error.errors() if p["type"] != "too_short" or not p["input"]]
        problems.sort(key=lambda problem: problem["type"] != "extra_forbidden")
        raise InputError("\n".join(f"{name}: {_explain(problem, model)}" for problem in problems)) from None


def _explain(problem: ErrorDetails, model: type[BaseModel]) -> str:
    """One of pydantic's findings, in the words of the scenario file."""
    steps = [f"[{part + 1}]" if isinstance(part, int) else f".{part}" for part in problem["loc"]]
    key = "".join(steps).lstrip(".")  # like services[1].doors
    if problem["type"] == "extra_forbidden":
        return f"{key} is not a known key.{_hint(problem['loc'], model)}"
    if problem["type"] == "missing":
        return f"{key} is missing. Add it."
    if problem["type"] == "tuple_type" and isinstance(problem["input"], dict):
        return f"{key} is a list of tables. Head each with double brackets, like [[services]]."
    cause = problem["msg"].removeprefix("Value error, ").replace("Input should", "should").replace("tuple", "list")
    if problem["type"] == "tuple_type" and key.endswith("range_s"):
        cause = "should be a list of two numbers, like [120, 420]"
    if not key:
        return f"{cause}."
    if problem["type"] == "value_error":
        return f"{key}: {cause}."
    return f"{key}: {cause}, but is {json.dumps(problem['input'], default=str)[:60]}."


def _hint(path: tuple[int | str, ...], model: type[BaseModel]) -> str:
    """What an unknown key may have been meant as."""
    *tables, key = map(str, path)
    if model is schema.Reading and not tables and is_a_key(key):
        return " Here, only a key that says how to read the table can be set. Set this one in the scenario."
    for home in ("arrivals", "services", "book"):
        if key in _SECTIONS[home].model_fields:
            return f" It belongs under {home}."
    section = next((_SECTIONS[table] for table in reversed(tables) if table in _SECTIONS), model)
    known = [field.alias or name for name, field in section.model_fields.items()]
    return suggest(key, known) or f" The keys here are {', '.join(known)}."


def _assumed(text: str, scenario: schema.Scenario) -> tuple[Assumed, ...]:
    """The lines whose comment begins with "assumed", and the defaults that stand in for an estimate.

    A TOML parser drops comments, so these are found in the text.
    """
    found, where = [], ""
    names = (service.name for service in scenario.services)
    for line in text.splitlines():
        if header := _TABLE_HEADER.match(line):
            where = next(names, where) if header["table"] == "services" else header["table"]
        elif marked := _MARKED.match(line):
            found.append(Assumed(where, marked["key"], marked["value"]))
    given = set(scenario.arrivals.model_fields_set)
    if scenario.arrivals.delays or scenario.arrivals.history:
        given.add("mean_delay_s")
    for key in _ASSUMED_DEFAULTS:
        if key not in given:
            found.append(Assumed("arrivals", key, f"{getattr(scenario.arrivals, key):g}"))
    return tuple(found)
