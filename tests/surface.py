"""What programs can rely on: flags, JSON keys, scenario keys, notebooks' parameters and documented classes.

`released.json` holds these for every release so far. At a release, add to it with `python -m tests.surface`.
"""

import ast
import inspect
import json
import re
from pathlib import Path

import jupytext
from typer.main import get_command
from typer.testing import CliRunner
from urtlib.cli import app

import urtlib

RECORD = Path(__file__).with_name("released.json")
ROOT = Path(urtlib.__file__).parents[1]
_PEAK = "--from 18:00 --to 19:00 --step 60"
COMMANDS = [
    "answer",
    "answer busy-morning",
    "calibrate hongqiao-synthetic",
    "inspect hongqiao-synthetic",
    "match",
    "match --window 10",
    "optimise --period 18:00 --method ga --runs 1",
    f"plan {_PEAK} --tradeoff",
    f"retime {_PEAK}",
    f"stress {_PEAK} --days 2",
    "verify",
]


def flags():
    """Each command, and each of its flags with its default."""
    found = set()
    for name, command in get_command(app).commands.items():
        options = [each for each in command.params if each.param_type_name == "option"]
        found |= {name, *(f"{name} {flag} = {each.default}" for each in options for flag in each.opts)}
    return found


def key_paths(value, path=""):
    """The path to each key in some JSON, like `periods.best.fitness`."""
    if isinstance(value, list):
        return {found for item in value for found in key_paths(item, path)}
    if not isinstance(value, dict):
        return set()
    return {found for key in value for found in (path + key, *key_paths(value[key], f"{path}{key}."))}


def json_keys():
    found = set()
    for command in COMMANDS:
        run = CliRunner().invoke(app, [*command.split(), "--json"])
        if run.exit_code == 0:  # an early release lacks some commands
            found |= key_paths(json.loads(run.stdout), f"{command.split()[0]}: ")
    return found


def scenario_keys():
    """The keys of each kind of table in a scenario file, like `Service.doors`."""
    schema = type(urtlib.load().scenario).model_json_schema()
    tables = {"Scenario": schema, **schema["$defs"]}
    return {f"{name}.{key}" for name, table in tables.items() for key in table["properties"]}


def notebook_parameters():
    found = set()
    for path in (ROOT / "notebooks").glob("*.py"):
        found.add(path.stem)
        for cell in jupytext.read(path).cells:
            if "parameters" in cell.metadata.get("tags", ()):
                found |= {f"{path.stem}: {line.targets[0].id}" for line in ast.parse(cell.source).body}
    return found


def method_functions():
    """The names in `urtlib.method`, with each one's arguments in order."""
    members = inspect.getmembers(getattr(urtlib, "method", None))
    ours = {name: value for name, value in members if "urtlib" in str(getattr(value, "__module__", ""))}
    return {
        f"{name}: {position} {argument}"
        for name, value in ours.items()
        for position, argument in enumerate(inspect.signature(value).parameters)
    }


def documented_classes():
    """The import path of each class in book/api.md, and of each member that the page lists."""
    found = set()
    page = (ROOT / "book" / "api.md").read_text("utf-8")
    for path, members in re.findall(r"autoclass:: ([\w.]+).*\n(?: +:members: (.+))?", page):
        found |= {path, *(f"{path}.{member}" for member in re.findall(r"\w+", members))}
    return found


PARTS = (flags, json_keys, scenario_keys, notebook_parameters, method_functions, documented_classes)

if __name__ == "__main__":
    record = json.loads(RECORD.read_text("utf-8"))
    for part in PARTS:
        record[part.__name__] = sorted({*record.get(part.__name__, ()), *part()})
    RECORD.write_text(json.dumps(record, indent=0) + "\n", "utf-8")
