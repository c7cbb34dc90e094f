"""Numbers and lists as they are written in messages and summaries."""

import math
from collections.abc import Iterable
from difflib import get_close_matches


def number(value: float, digits: int = 0) -> str:
    """A number for people: grouped thousands, no "-0", and ∞ where nothing bounds it."""
    return "∞" if math.isinf(value) else f"{value:z,.{digits}f}"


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


def suggest(word: str, choices: Iterable[str]) -> str:
    """Return " Did you mean ...?" with the nearest choice, or nothing if none is near."""
    near = get_close_matches(word.lower(), list(choices), n=1, cutoff=0.5)
    return f" Did you mean {near[0]!r}?" if near else ""
