"""Read CSV files and workbooks as people keep them.

A table passes through `open_file`, `find_header`, `find_columns`, `skip_non_arrivals`, the `parse_` modules,
`service_days`, `running_days`, `one_row_per_train` and `other_columns`. The modules `timetables`, `history`, `delays`
and `gate_counts` run those steps for each kind of table. `missing_keys` gathers their questions into one message.
A header is only a hint, and each reading rests on the values of most rows.
The words that mark a column or a cell, in every language, are in `vocabulary.toml`.
"""

import re
import tomllib
from pathlib import Path

_VOCABULARY = tomllib.loads(Path(__file__).with_name("vocabulary.toml").read_text("utf-8"))


def _patterns(section: str, parts: dict[str, str]) -> dict[str, str]:
    """Each entry of a section of vocabulary.toml as one regular expression, with the parts that it names filled in."""
    patterns: dict[str, str] = {}
    for name, entry in _VOCABULARY[section].items():
        any_of = entry if isinstance(entry, str) else "|".join(entry)
        patterns[name] = f"(?:{any_of})".format_map(parts | patterns)
    return patterns


HEADERS = _patterns("headers", {})
ROLES = _patterns("roles", HEADERS)
"""For each thing that a column may hold, a pattern for its header once that has been through `squash`."""
TOPICS = {name: re.compile(pattern) for name, pattern in _patterns("topics", HEADERS).items()}
CELLS = {name: re.compile(pattern, re.IGNORECASE) for name, pattern in _patterns("cells", HEADERS).items()}
DAYS = _patterns("days", {})
WORDS = {name: set(words) for name, words in _VOCABULARY["words"].items()}
