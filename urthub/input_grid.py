"""The hubs that every combination of some changed inputs gives."""

import math
from collections.abc import Iterator, Mapping
from itertools import product

import numpy as np

from urthub.changes import read_changes
from urthub.load_hub import change_hub, reading_keys
from urthub.model import Hub, InputError, refusal
from urthub.model.hub import Change
from urthub.scenario_file import with_changes

MOST_COMBINATIONS = 10_000

Combination = tuple[Change, ...]


def combinations_of(values: object) -> list[Combination]:
    """Every combination of the values that are listed by key. The last key changes fastest."""
    if not isinstance(values, Mapping) or not values:
        raise refusal("values", values, 'a list of values for each key, like {"transfer_share": [0.5, 0.6]}')
    choices = []
    for key, listed in values.items():
        is_one_value = isinstance(listed, str | Mapping) or not np.iterable(listed)
        listed = [listed] if is_one_value else list(listed)
        if not listed or any(value is None for value in listed):
            raise InputError(f"values has no value, or None, for {key}. List each value to try.")
        choices.append(listed)
    if (size := math.prod(map(len, choices))) > MOST_COMBINATIONS:
        raise InputError(
            f"values has {size:,} combinations, over the limit of {MOST_COMBINATIONS:,}. List fewer values or keys."
        )
    return [read_changes(dict(zip(values, each, strict=True))) for each in product(*choices)]


def changed_days(hub: Hub, day: Hub, combinations: list[Combination]) -> Iterator[Hub]:
    """A hub's `day` under each combination. Files are read again only once for each new way to read them."""
    days = {reading_keys(hub.scenario): day}
    for changes in combinations:
        how_read = reading_keys(with_changes(hub.scenario, changes))
        if how_read not in days:
            again = change_hub(hub, None, changes)
            days[how_read] = again.on(day.dates[0]) if day.dates[0] in again.dates else again
        yield change_hub(days[how_read], None, changes)
