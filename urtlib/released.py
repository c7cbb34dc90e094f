"""Import paths that were released before their modules moved. They keep working, in programs and in pickles."""

import sys
from importlib import import_module
from importlib.machinery import ModuleSpec
from types import ModuleType

MOVED = {
    "book.answer": "results.answer",
    "core.errors": "hub.messages",
    "core.hub": "hub.hub",
    "core.scenario": "hub.scenario",
    "core.traffic": "hub.line_operations",
    "gates.calibration": "results.calibrate",
    "hourly.focus": "results.match",
    "hourly.ga": "results.optimise",
    "hourly.matching": "results.match",
    "hourly.model": "results.evaluate",
    "hourly.optimisation": "results.optimise",
    "hourly.period": "planning.hourly.demand_by_period",
    "readers.inspection": "results.inspect",
    "readers.traffic": "inputs.gtfs.whole_line",
    "retiming.result": "results.retime",
    "trainwise.balance": "planning.simulation.compare_timetables",
    "trainwise.check": "planning.timetables.conflicts_and_fleet",
    "trainwise.demand": "planning.simulation.arrival_curve",
    "trainwise.needs": "planning.timetables.conflicts_and_fleet",
    "trainwise.planning": "results.plan",
    "trainwise.queue": "results.replay",
    "trainwise.risk": "results.stress",
    "trainwise.sampling": "planning.simulation.compare_timetables",
    "trainwise.stress": "results.stress",
}


def modules_of(package: str) -> list[str]:
    """The old paths in one of the old packages, like `hourly`."""
    return [path for path in MOVED if path.startswith(f"{package}.")]


class OldPaths:
    """Python asks this last for a module. An old package is empty, and an old module is the new module itself."""

    def find_spec(self, name: str, path: object = None, target: object = None) -> ModuleSpec | None:
        top, _, inside = name.partition(".")
        if top == "urtlib" and (inside in MOVED or modules_of(inside)):
            return ModuleSpec(name, self, is_package=inside not in MOVED)  # type: ignore[arg-type]
        return None

    def create_module(self, spec: ModuleSpec) -> None:
        return None  # so Python makes an empty module

    def exec_module(self, module: ModuleType) -> None:
        if new_path := MOVED.get(module.__name__.removeprefix("urtlib.")):
            sys.modules[module.__name__] = import_module(f"urtlib.{new_path}")
