"""The paper: when mainline trains unload at a hub, which headway and dwell carry those passengers away?

Read `method` for the paper's equations, `hourly` for their use on a hub, `results` for what that returns, and
`paper` for the check of each published number. The functions that put them together are in `api`.

The names in `__all__` are the public interface. They load on first use, so that `urt --help` answers at once.
"""

import sys
from importlib import import_module
from typing import TYPE_CHECKING

import urtlib.released as released

if TYPE_CHECKING:
    from urtlib.api import *  # noqa: F403
    from urtlib.released import *  # noqa: F403

sys.meta_path.append(released.OldPaths())

# ruff: noqa: F405
__all__ = [
    "Hub",
    "InputError",
    "canvas",
    "evaluate",
    "every_plan",
    "evolve",
    "explore",
    "focus",
    "load",
    "match",
    "method",
    "optimise",
    "paper_readings",
    "paper_score",
    "paper_table",
    "scorer",
    "show",
    "sweep",
    "verify",
]
# These are functions of `urtplan`, which were released under this package's name.
__all__ += ["answer", "build_book", "calibrate", "init", "inspect", "plan", "replay", "retime", "stress"]


def __getattr__(name: str) -> object:
    if name == "method":
        return import_module("urtlib.method")
    if name in released.FUNCTIONS:
        return released.old_function(name)
    if name in __all__:
        return getattr(import_module("urtlib.api"), name)
    return released.old_module(__name__, name)


def __dir__() -> list[str]:
    return __all__
