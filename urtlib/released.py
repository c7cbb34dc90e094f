"""Names and import paths that were released before their code moved. They keep working, in programs and in pickles.

This is the only module of `urtlib` that knows of `urtplan`, and it loads `urtplan` only when a program asks for it.
"""

import sys
import tomllib
from functools import partial
from importlib import import_module
from importlib.machinery import ModuleSpec
from pathlib import Path
from types import ModuleType
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from urtplan.api import *  # noqa: F403

FUNCTIONS = ("answer", "build_book", "calibrate", "init", "inspect", "plan", "replay", "retime", "stress")

MOVED: dict[str, str] = tomllib.loads(Path(__file__).with_name("released.toml").read_text("utf-8"))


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
