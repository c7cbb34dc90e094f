"""The paper's tables and the numbers in its text, as printed, and its case as a problem to solve."""

from pathlib import Path

import pandas as pd

from urtlib.core.bundle import DATA, EXAMPLES, PAPER
from urtlib.hourly.matching import match
from urtlib.hourly.model import Plan, evaluate
from urtlib.hourly.period import Period, period_of
from urtlib.readers.load import load_hub


def path(number: int) -> Path:
    """The file of one of Tables 1 and 5 to 11."""
    return DATA / "paper" / f"table{number:02d}.csv"


def table(number: int, as_text: bool = False) -> pd.DataFrame:
    """A table; `as_text` keeps the printed digits."""
    return pd.read_csv(path(number), dtype=str if as_text else {"chromosome": str})


def text() -> pd.DataFrame:
    """The numbers in the running text, by key: `location`, `value` (as printed), `unit`, `meaning`."""
    return pd.read_csv(DATA / "paper" / "text.csv", dtype=str, index_col="key")


def inputs() -> pd.Series:
    """Tables 8 and 9, by scenario key."""
    return pd.concat([table(8), table(9)]).set_index("key").value


def peak_hour(example: str = PAPER) -> Period:
    """The hour that the paper optimises, in one of the bundled scenarios."""
    hub = load_hub(EXAMPLES[example])
    return period_of(hub, match(hub).worst)


def plans(period: Period) -> dict[str, Plan]:
    """Table 10's plans by name, from "initial" to "optimal", scored by the library."""
    return {row.scheme: evaluate(period, [(row.headway_s, row.dwell_s)]) for row in table(10).itertuples()}


def beside_ours(period: Period) -> pd.DataFrame:
    """Table 11, with the library's row under each of the paper's."""
    ours, rows = plans(period), []
    for row in table(11).to_dict("records"):
        scheme = row.pop("scheme")
        rows.append({"plan": scheme, "source": "paper"} | row)
        rows.append({"plan": scheme, "source": "ours"} | {key: getattr(ours[scheme], key) for key in row})
    return pd.DataFrame(rows)


def tolerance(printed: str) -> float:
    """Half a unit in the last printed digit."""
    return 0.5 * 10.0 ** -len(printed.partition(".")[2])
