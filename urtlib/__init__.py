"""Which metro timetable carries arriving mainline passengers away?

The names in `__all__` are the public interface. They load on first use, so that `urt --help` answers at once.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from urtlib.core.errors import InputError

if TYPE_CHECKING:
    from urtlib.api import (
        Hub,
        answer,
        build_book,
        calibrate,
        canvas,
        evaluate,
        every_plan,
        evolve,
        explore,
        focus,
        init,
        inspect,
        load,
        match,
        optimise,
        paper_readings,
        paper_score,
        paper_table,
        plan,
        replay,
        retime,
        show,
        stress,
        verify,
    )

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
    if name in __all__:
        return getattr(import_module("urtlib.api"), name)
    raise AttributeError(f"module 'urtlib' has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__
