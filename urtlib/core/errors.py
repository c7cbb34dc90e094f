"""The one error that bad input raises, and the limits past which input is refused."""

from collections.abc import Iterable
from difflib import get_close_matches

MAX_FILE_BYTES = 250_000_000
MAX_ROWS = 3_000_000
MAX_UNPACKED_BYTES = 2_000_000_000
MAX_SERVICES = 24
MAX_PLANS_PER_SERVICE = 1_000_000
MAX_GA_EVALUATIONS = 100_000_000
MAX_GRID_MOVES = 20_000_000
MAX_SEARCH_STEPS = 5_000_000_000
MAX_LABELS = 30_000_000
MAX_DAYS = 200_000


class InputError(ValueError):
    """Something is wrong with a file, a key or an argument. The message says where, why, and what to do."""


def suggest(word: str, choices: Iterable[str]) -> str:
    """Return " Did you mean ...?" with the nearest choice, or nothing if none is near."""
    near = get_close_matches(word.lower(), list(choices), n=1, cutoff=0.5)
    return f" Did you mean {near[0]!r}?" if near else ""


def some(items: Iterable[object], most: int = 6) -> str:
    """List the first few items, and count the rest."""
    words = [str(item) for item in items]
    return ", ".join(words[:most]) + (f" and {len(words) - most:,} more" if len(words) > most else "")


def count(number: float, noun: str) -> str:
    """A number with its noun: "1 train", "1,200 trains"."""
    return f"{number:,.0f} {noun}{'' if round(number) == 1 else 's'}"
