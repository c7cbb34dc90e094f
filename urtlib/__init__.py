"""Which metro timetable carries arriving mainline passengers away?

The names in `__all__` are the public interface. They load on first use, so that `urt --help` answers at once.
"""

import sys
from importlib import import_module
from typing import TYPE_CHECKING

import urtlib.released as released

if TYPE_CHECKING:
    from urtlib.api import *  # noqa: F403

sys.meta_path.append(released.OldPaths())

# ruff: noqa: F405
__all__ = [
    "Hub",
    "InputError",
    "answer",
    "build_book",
    "calibrate",
    "canvas",
    "evaluate",
    "every_plan",
    "evolve",
    "explore",
    "focus",
    "init",
    "inspect",
    "load",
    "match",
    "method",
    "optimise",
    "paper_readings",
    "paper_score",
    "paper_table",
    "plan",
    "replay",
    "retime",
    "show",
    "stress",
    "verify",
]


def __getattr__(name: str) -> object:
    if name == "method":
        return import_module("urtlib.method")
    if name in __all__:
        return getattr(import_module("urtlib.api"), name)
    return released.old_module(__name__, name)


def __dir__() -> list[str]:
    return __all__
