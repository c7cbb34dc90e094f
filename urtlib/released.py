"""Names and import paths that were released before their code moved. They keep working, in programs and in pickles.

This is the only module of `urtlib` that knows of `urtplan`, and it loads `urtplan` only when a program asks for it.
"""

import sys
from functools import partial
from importlib import import_module
from importlib.machinery import ModuleSpec
from types import ModuleType
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from urtplan.api import *  # noqa: F403

FUNCTIONS = ("answer", "build_book", "calibrate", "init", "inspect", "plan", "replay", "retime", "stress")

# Each old path under `urtlib`, and the module that stands for it now.
MOVED = {
    "book.answer": "urtplan.advice.result",
    "cli": "urtplan.cli",
    "core.errors": "urthub.model.messages",
    "core.hub": "urthub.model.hub",
    "core.scenario": "urthub.model.scenario",
    "core.traffic": "urthub.model.line_operations",
    "gates.calibration": "urtplan.calibration.result",
    "hourly.focus": "urtlib.results.match",
    "hourly.ga": "urtlib.results.optimise",
    "hourly.matching": "urtlib.results.match",
    "hourly.model": "urtlib.results.evaluate",
    "hourly.optimisation": "urtlib.results.optimise",
    "hourly.period": "urtlib.hourly.demand_by_period",
    "readers.inspection": "urtplan.inspection.result",
    "readers.traffic": "urthub.gtfs.whole_line",
    "retiming.result": "urtplan.retiming.result",
    "trainwise.balance": "urtplan.simulation.compare_timetables",
    "trainwise.check": "urtplan.timetables.conflicts_and_fleet",
    "trainwise.demand": "urtplan.simulation.arrival_curve",
    "trainwise.needs": "urtplan.timetables.conflicts_and_fleet",
    "trainwise.planning": "urtplan.timetables.result",
    "trainwise.queue": "urtplan.simulation.result",
    "trainwise.risk": "urtplan.robustness.result",
    "trainwise.sampling": "urtplan.simulation.compare_timetables",
    "trainwise.stress": "urtplan.robustness.result",
    "hub.hub": "urthub.model.hub",
    "hub.line_operations": "urthub.model.line_operations",
    "hub.messages": "urthub.model.messages",
    "hub.scenario": "urthub.model.scenario",
    "hub.time_of_day": "urthub.model.time_of_day",
    "inputs.gtfs.whole_line": "urthub.gtfs.whole_line",
    "planning.answer.advise": "urtplan.advice.advise",
    "planning.hourly.demand_by_period": "urtlib.hourly.demand_by_period",
    "planning.simulation.arrival_curve": "urtplan.simulation.arrival_curve",
    "planning.simulation.compare_timetables": "urtplan.simulation.compare_timetables",
    "planning.simulation.judge_a_change": "urtplan.simulation.judge_a_change",
    "planning.simulation.platform_simulation": "urtplan.simulation.platform_simulation",
    "planning.timetables.conflicts_and_fleet": "urtplan.timetables.conflicts_and_fleet",
    "planning.timetables.departure_grid": "urtplan.timetables.departure_grid",
    "planning.timetables.timetable_search": "urtplan.timetables.timetable_search",
    "results.answer": "urtplan.advice.result",
    "results.calibrate": "urtplan.calibration.result",
    "results.inspect": "urtplan.inspection.result",
    "results.plan": "urtplan.timetables.result",
    "results.replay": "urtplan.simulation.result",
    "results.retime": "urtplan.retiming.result",
    "results.stress": "urtplan.robustness.result",
}


def old_function(name: str) -> object:
    """One of the toolkit's `FUNCTIONS`, as in `urtlib.answer`."""
    return getattr(import_module("urtplan"), name)


def run_urt() -> None:
    """Run the `urt` command, as `python -m urtlib` does."""
    import_module("urtplan.cli").main()


def _is_released(module: str) -> bool:
    """Whether a full name is an old module, or a package that held one."""
    top, _, inside = module.partition(".")
    return top == "urtlib" and any(f"{path}.".startswith(f"{inside}.") for path in MOVED)


def old_module(package: str, name: str) -> ModuleType:
    """A package's attribute that is an old path, as in `urtlib.hourly.model.Plan` with no import but `urtlib`."""
    if not _is_released(f"{package}.{name}"):
        raise AttributeError(f"module {package!r} has no attribute {name!r}")
    return import_module(f"{package}.{name}")


class OldPaths:
    """Python asks this last for a module. An old package is empty, and an old module is the new module itself."""

    def find_spec(self, name: str, path: object = None, target: object = None) -> ModuleSpec | None:
        if not _is_released(name):
            return None
        is_package = name.removeprefix("urtlib.") not in MOVED
        return ModuleSpec(name, self, is_package=is_package)  # type: ignore[arg-type]

    def create_module(self, spec: ModuleSpec) -> None:
        return None  # so Python makes an empty module

    def exec_module(self, module: ModuleType) -> None:
        if new_path := MOVED.get(module.__name__.removeprefix("urtlib.")):
            sys.modules[module.__name__] = import_module(new_path)
        else:
            vars(module)["__getattr__"] = partial(old_module, module.__name__)
