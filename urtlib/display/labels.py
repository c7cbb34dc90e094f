"""What people see in place of the keys that programs read."""

import tomllib
from pathlib import Path

import pandas as pd

_LABELS: dict[str, dict[str, str]] = tomllib.loads(Path(__file__).with_name("labels.toml").read_text("utf-8"))
TIMETABLES, PLANS, _IN_THE_ANSWER = _LABELS["timetable"], _LABELS["plan"], _LABELS["column_of_the_answer"]
BY_COLUMN = {"timetable": TIMETABLES, "against": TIMETABLES, "grade": _LABELS["grade"]}


def plan_label(key: str, is_optimum: bool = True) -> str:
    """A plan's label. The best plan that a search found is called the optimum only if it is proven to be."""
    return "best found" if key == "best" and not is_optimum else PLANS.get(key, key)


def with_plain_columns(table: pd.DataFrame) -> pd.DataFrame:
    """Rename the columns whose meaning depends on the table that they are in, so that their headings say it."""
    if set(_IN_THE_ANSWER) <= set(table):
        return table.rename(columns=_IN_THE_ANSWER)
    if {"service", "fitness"} <= set(table) and table.service.nunique() > 1:  # a row is one service of a whole plan
        table = table.rename(columns={"matching_degree": "hubs_matching_degree", "fitness": "hubs_fitness"})
    if "peak_platform" in table:  # a row is a whole timetable, and not one train
        return table.rename(columns={"left_behind": "left_at_the_end"})
    return table
