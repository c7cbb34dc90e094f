"""Ask for all the reading keys that a table needs in one message, in a form to paste.

A reader stops at the first thing that it cannot decide. So the table is read again with a trial value for that key,
and again, until no question is left. A value is filled in only where the table itself shows that it is right.
"""

import json
import re
import shlex
from collections.abc import Callable, Mapping, Sequence
from typing import NamedTuple, TypeVar

from urthub.model import WARNING, InputError, Source, some

Read = TypeVar("Read")

YOUR_CHOICE = "?"


class Question(InputError):
    """A fault in a table. If a `key` like `columns.time` settles it, `choices` are its values, the likeliest first."""

    def __init__(self, message: str, key: str = "", choices: Sequence[str] = (), is_sure: bool = False):
        super().__init__(message)
        self.key, self.choices, self.is_sure = key, list(choices), is_sure

    @property
    def likeliest(self) -> str | list[str]:
        """The likeliest answer. That is every one of the values which the table shows to need leaving out."""
        takes_all = self.is_sure and self.key.startswith("exclude.") and len(self.choices) > 1
        return self.choices if takes_all else self.choices[0]


class Doubt(NamedTuple):
    """A warning on `columns` that may change a table's meaning. Keys like `choice` would take only some of the rows."""

    words: str
    columns: list[str]
    choice: Mapping[str, str | list[str]]

    def with_flags(self, own_key: str) -> str:
        """The warning, with the flags that settle it. `own_key` holds the table's reading keys, like "history"."""
        keep_all = _flags({f"exclude.{column}": "[]" for column in self.columns}, own_key)
        if not self.choice:
            return f"{WARNING}{self.words} If the table was read correctly, add {keep_all}."
        keep_some = _flags(self.choice, own_key)
        return f"{WARNING}{self.words} To keep some rows, add a flag like {keep_some}. To keep all, add {keep_all}."


def _set_key(keys: dict, dotted_key: str, value: object) -> dict:
    """A copy of some keys, with one more. Only the first dot counts, since a header may have its own."""
    table, _, inner = dotted_key.partition(".")
    if inner:
        return keys | {table: keys.get(table, {}) | {inner: value}}
    return keys | {table: value}


def read_or_ask(read: Callable[[Source], Read], options: Source, own_key: str, by_flags: bool) -> Read:
    """Read a table, or raise one error with every question about it.

    `own_key` is the key that holds this table's reading keys, like "history". With `by_flags`, the answers are given
    on the command line.
    """
    asked: dict[str, Question] = {}
    trial = options
    while True:
        try:
            result = read(trial)
        except InputError as error:
            if isinstance(error, Question) and error.choices and error.key not in asked:
                asked[error.key] = error
                trial = with_key(trial, error.key, error.likeliest)
                continue
            if not asked:  # otherwise a trial value may have caused the error
                raise
        break
    if not asked:
        return result
    answers = {key: question.likeliest if question.is_sure else YOUR_CHOICE for key, question in asked.items()}
    lines = [str(question) for question in asked.values()]
    if by_flags:
        lines.append(f"Add this to the command:\n  {_flags(answers, own_key)}")
    else:
        lines.append(_as_toml(answers, options, own_key))
    for question in asked.values():
        if not question.is_sure:
            lines.append(f"In place of the ? of {question.key}, choose from {some(map(repr, question.choices), 12)}.")
    raise InputError("\n".join(lines))


def with_key(options: Source, dotted_key: str, value: str | list[str]) -> Source:
    """A copy of a table's reading keys, with one more."""
    keys = _set_key(options.model_dump(include=set(Source.model_fields)), dotted_key, value)
    return Source.model_validate(keys)


def _flags(answers: Mapping[str, str | list[str]], own_key: str) -> str:
    """Keys as --set flags. A key with several values is repeated."""
    prefix = f"{own_key}." if own_key else ""
    flags = []
    for key, answer in answers.items():
        for value in [answer] if isinstance(answer, str) else answer:
            flags.append(f"--set {shlex.quote(f'{prefix}{key}={value}')}")
    return " ".join(flags)


def _as_toml(answers: Mapping[str, str | list[str]], options: Source, own_key: str) -> str:
    """The lines of the scenario file. They repeat the keys that are there already, so that they can replace them."""
    keys = options.model_dump(exclude_unset=True, exclude_none=True)
    for key, value in answers.items():
        keys = _set_key(keys, key, value)
    if own_key:
        changed = {own_key: {"file": keys.pop("file"), **keys}}
    else:
        changed = {name: keys[name] for name in (key.partition(".")[0] for key in answers)}
    lines = [f"  {name} = {to_toml(value)}" for name, value in changed.items()]
    return "\n".join(["Put this in the scenario where the file is named, in place of any such keys there:", *lines])


def to_toml(value: object) -> str:
    """A value as TOML, on one line."""
    if isinstance(value, dict):
        names = [key if re.fullmatch("[A-Za-z_]+", key) else to_toml(key) for key in value]
        pairs = [f"{name} = {to_toml(item)}" for name, item in zip(names, value.values(), strict=True)]
        return "{ " + ", ".join(pairs) + " }"
    as_json = json.dumps(value, ensure_ascii=False, default=str)
    return as_json.replace("\x7f", r"\u007f")  # the one character that JSON allows in text and TOML does not
