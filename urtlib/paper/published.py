"""The paper's tables and the numbers in its text, as printed, and its case as a problem to solve."""

from dataclasses import replace

import pandas as pd

from urthub.load_hub import load_hub
from urthub.scenario_file import DATA, EXAMPLES, PAPER
from urtlib.hourly.demand_by_period import Period, tightest_period
from urtlib.results.evaluate import Plan, plan_of

TABLES = (1, 5, 6, 7, 8, 9, 10, 11)
"""The tables that hold numbers."""


def table(number: int, as_text: bool = False) -> pd.DataFrame:
    """A table; `as_text` keeps the printed digits."""
    path = DATA / "paper" / f"table{number:02d}.csv"
    return pd.read_csv(path, dtype=str if as_text else {"chromosome": str})


def text() -> pd.DataFrame:
    """The numbers in the running text, by key: `location`, `value` (as printed), `unit`, `meaning`."""
    return pd.read_csv(DATA / "paper" / "text.csv", dtype=str, index_col="key")


def inputs() -> pd.Series:
    """Tables 8 and 9, by scenario key."""
    return pd.concat([table(8), table(9)]).set_index("key").value


def peak_hour(example: str = PAPER) -> Period:
    """The hour that the paper optimises, in a bundled scenario. Its headway is Table 8's, and not Table 7's."""
    hub = load_hub(EXAMPLES[example])
    return tightest_period(replace(hub, arrivals=hub.arrivals.drop(columns="capacity", errors="ignore")))


def plans(period: Period) -> dict[str, Plan]:
    """Table 10's plans by name, from "initial" to "optimal", scored by the library."""
    return {row.scheme: plan_of(period, [(row.headway_s, row.dwell_s)]) for row in table(10).itertuples()}


def tolerance(printed: str) -> float:
    """Half a unit in the last printed digit."""
    return 0.5 * 10.0 ** -len(printed.partition(".")[2])
