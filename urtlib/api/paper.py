"""The paper's own numbers, and other ways to read its equations."""

from typing import Literal

import pandas as pd

from urtlib.core.errors import InputError
from urtlib.core.words import some
from urtlib.paper import published, readings


def paper_table(number: int | Literal["text"]) -> pd.DataFrame:
    """One of the paper's Tables 1 and 5 to 11, as printed; or, for "text", the numbers in its running text."""
    if number == "text":
        return published.text()
    if not isinstance(number, int) or number not in published.TABLES:
        raise InputError(
            f'There is no table {number!r} of numbers. Give "text", or one of {some(published.TABLES, 9)}.'
        )
    return published.table(number)


def paper_readings() -> pd.DataFrame:
    """Score the paper's plans under every combination of the choices that its equations leave open.

    There is a row for each reading, the literal one first, and a column for each choice. `mean_wait_s` and `stranded`
    are those of the paper's initial plan. `better_plans` counts the plans with a lower fitness than its optimum, and
    `hits` how many of the `targets`, the model's results in Tables 10 and 11, come out as printed.
    """
    return readings.sweep()
