"""The error that bad input raises, and how messages write numbers and lists."""

import math
import textwrap
from collections.abc import Iterable
from difflib import get_close_matches
from numbers import Real

from urthub.model.time_of_day import span

WARNING = "Warning: "  # begins a note on input that is probably wrong. Such notes are shown first
BACKGROUND = "Background: "  # begins a note that cannot change the advice. Only such a note may go unprinted


class InputError(ValueError):
    """Something is wrong with a file, a key or an argument. The message says where, why, and what to do."""


def refusal(name: str, value: object, wanted: str) -> InputError:
    """The error for an argument that is not what is `wanted`."""
    shown = f"of the type {type(value).__name__}"
    if isinstance(value, str | None):
        shown = repr(value)
    elif isinstance(value, int) and abs(value) > 10**15:
        shown = "a number of over 15 digits"
    elif isinstance(value, Real):
        shown = str(value)
    return InputError(f"{name} is {shown}. Give {wanted}.")


def number(value: float, digits: int = 0) -> str:
    """A number for people: grouped thousands, no "-0", and ∞ where nothing bounds it."""
    if math.isinf(value):
        return "∞" if value > 0 else "-∞"
    return f"{value:z,.{digits}f}"


def count(amount: float, noun: str) -> str:
    """A number with its noun: "1 train", "1,200 trains"."""
    plural = "" if round(amount) == 1 else "s"
    return f"{amount:,.0f} {noun}{plural}"


def some(items: Iterable[object], most: int = 6) -> str:
    """List the first few items, and count the rest."""
    words = [str(item) for item in items]
    shown = ", ".join(words[:most])
    if len(words) <= most:
        return shown
    return f"{shown} and {len(words) - most:,} more"


def listed(items: Iterable[str]) -> str:
    """Join as "a, b and c"."""
    words = list(items)
    if len(words) < 2:
        return "".join(words)
    return f"{', '.join(words[:-1])} and {words[-1]}"


def spans(starts_s: Iterable[float], ends_s: Iterable[float], most: int = 3) -> str:
    """The first few of some periods as clock times, with neighbours joined: "07:00–09:00 and 17:00–18:00"."""
    runs: list[list[float]] = []
    for start_s, end_s in zip(starts_s, ends_s, strict=True):
        if runs and runs[-1][1] == start_s:
            runs[-1][1] = end_s
        else:
            runs.append([start_s, end_s])
    words = [span(start_s, end_s) for start_s, end_s in runs]
    return listed(words if len(words) <= most else [*words[: most - 1], count(len(words) - most + 1, "later period")])


def is_a_warning(note: str) -> bool:
    """Whether a note is a warning. Notes are plain text in the JSON and in scenario files, so the text has the mark."""
    return note.startswith(WARNING)


def warnings_first(notes: Iterable[str]) -> tuple[str, ...]:
    """Each note once, in order, but with the warnings before the rest."""
    return tuple(sorted(dict.fromkeys(notes), key=lambda note: not is_a_warning(note)))


def suggest(word: str, choices: Iterable[str], cutoff: float = 0.5) -> str:
    """Return " Did you mean ...?" with the nearest choice, or nothing if none is as alike as `cutoff`."""
    near = get_close_matches(word.lower(), list(choices), n=1, cutoff=cutoff)
    return f" Did you mean {near[0]!r}?" if near else ""


def named(names: Iterable[str]) -> str:
    """Services' names, few and short enough for a conclusion."""
    return some((textwrap.shorten(name, 45, placeholder="…") if " " in name else name for name in names), 2)
