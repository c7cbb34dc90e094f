"""The planner's toolkit: timetables train by train, tested on late trains, and the one timetable to run.

The names in `__all__` are the public interface. They load on first use, so that `urt --help` answers at once.
"""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from urtplan.api import *  # noqa: F403

# No folder may have one of these names, since importing that folder would replace the function.
# ruff: noqa: F405
__all__ = ["answer", "build_book", "calibrate", "init", "inspect", "plan", "replay", "retime", "stress"]


def __getattr__(name: str) -> object:
    if name in __all__:
        return getattr(import_module("urtplan.api"), name)
    raise AttributeError(f"module 'urtplan' has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__
