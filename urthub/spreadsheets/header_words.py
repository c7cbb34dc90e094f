"""Match a header against the vocabulary, as a whole or word by word."""

import re
import unicodedata
from functools import lru_cache

from urthub.spreadsheets import HEADERS, ROLES, TOPICS


def squash(header: str) -> str:
    """A header without its case, punctuation, spaces or bracketed unit."""
    return re.sub(r"\(.*?\)|\[.*?]|[\W_]", "", unicodedata.normalize("NFKC", header).lower())


def words_of(text: str) -> list[str]:
    """The words of a header, in lower case. "plannedDep2" has three, and the s of "train's" is none."""
    plain = re.sub(r"['’]s\b", "", unicodedata.normalize("NFKC", text))
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z]{2})", " ", plain)
    return re.findall(r"\d+|[^\W\d_]+", spaced.lower())


@lru_cache(maxsize=10_000)
def mentions(text: str, topic: str) -> bool:
    """Whether a whole word of a text, or a few words run together, fit one of the vocabulary's `TOPICS`."""
    words = words_of(text)
    runs = ("".join(words[first : first + length]) for first in range(len(words)) for length in (1, 2, 3))
    return any(map(TOPICS[topic].fullmatch, runs))


def has_role(header: str, *roles: str) -> bool:
    """Whether a header fits one of these `ROLES` of the vocabulary, like "train"."""
    return any(re.fullmatch(ROLES[role], squash(header)) for role in roles)


def is_a_station_header(header: str) -> bool:
    """Whether a header ends in a word for a station, as "Arrival stop name" does, and "Allocation" does not."""
    words = words_of(re.sub(r"\(.*?\)", "", header))
    return any(re.fullmatch(HEADERS["station"], "".join(words[first:])) for first in range(len(words)))
