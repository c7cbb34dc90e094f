"""The paper's own numbers, and other ways to read its equations."""

from collections.abc import Collection
from typing import Literal

import numpy as np
import pandas as pd

from urtlib.core.clock import HOUR
from urtlib.core.errors import InputError
from urtlib.core.words import some
from urtlib.paper import published
from urtlib.paper.readings import CHOICES, NAMED, given_values, score_reading, sweep
from urtlib.readers.arguments import durations


def paper_table(number: int | Literal["text"]) -> pd.DataFrame:
    """One of the paper's Tables 1 and 5 to 11, as printed; or, for "text", the numbers in its running text."""
    if number == "text":
        return published.text()
    if not isinstance(number, int) or number not in published.TABLES:
        raise InputError(
            f'There is no table {number!r} of numbers. Give "text", or one of {some(published.TABLES, 9)}.'
        )
    return published.table(number)


def paper_score(headway_s: float, dwell_s: float, reading: str = "calibrated", **answers: str) -> pd.Series:
    """Score a plan for the paper's peak hour under one reading of its equations.

    The result has `fitness`, `matching_degree`, `mean_wait_s`, `stranded` and `peak_platform`.

    Parameters
    ----------
    reading
        Where to start: the library's model in the "calibrated" or the "printed" scenario, or the "literal" reading.
    answers
        What to change, like `left_behind="once"`. The first columns of `paper_readings` are the questions, and their
        values the answers.
    """
    _check_choice("reading", reading, NAMED)
    for question, answer in answers.items():
        _check_choice("A question", question, CHOICES)
        _check_choice(question, answer, CHOICES[question])
    given = given_values()
    (headway_s,) = durations(headway_s, "headway_s", 1, "plan")
    (dwell_s,) = durations(dwell_s, "dwell_s", 1, "plan")
    if not 1 <= headway_s <= HOUR / 2:
        raise InputError(f"headway_s is {headway_s:g} s. Give 1 to {HOUR // 2} s, so that at least two trains run.")
    if dwell_s <= given.door_time_s:
        raise InputError(f"dwell_s is {dwell_s:g} s, but the doors take {given.door_time_s:g} s. Give a longer dwell.")
    scores = score_reading({**NAMED[reading], **answers}, given, np.array(headway_s), np.array(dwell_s))
    return pd.Series(scores._asdict(), dtype=float)


def _check_choice(name: str, value: object, choices: Collection[str]) -> None:
    if not isinstance(value, str) or value not in choices:
        raise InputError(f"{name} cannot be {value!r}. Give one of {', '.join(map(repr, choices))}.")


def paper_readings() -> pd.DataFrame:
    """Score the paper's plans under every combination of the ways to read its equations.

    There is a row for each reading, and a column for each question. `mean_wait_s` and `stranded` are those of the
    paper's initial plan. `better_plans` counts the plans that fit the platform and have a lower fitness than its
    optimum, and `hits` how many of the `targets`, the scores in Tables 10 and 11, come out as printed.
    """
    return sweep()
