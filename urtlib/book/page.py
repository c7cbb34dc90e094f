"""A table as a notebook's output."""

from typing import NamedTuple

import pandas as pd

from urtlib.core.results import Result
from urtlib.core.tables import readable, to_html
from urtlib.export.sheets import to_csv


class Output(NamedTuple):
    """What Jupyter displays, and what travels with it for the book's builder."""

    data: dict[str, str]
    metadata: dict[str, dict[str, str]]


def table_output(shown: pd.DataFrame | pd.Series | Result, caption: str, rows: int, download: str) -> Output:
    """The first rows as HTML. With a `download` name, all of them go along as CSV."""
    table = shown.table if isinstance(shown, Result) else shown
    if isinstance(table, pd.Series):
        table = table.to_frame(table.name or "value")
    if any(table.index.names) or table.index.dtype.kind != "i":  # an index is data, unless it only numbers the rows
        table = table.reset_index()
    table = table.rename(columns=str)
    page = to_html(table, caption, rows)
    if isinstance(shown, Result):
        page += shown.conclusion_html()
    metadata = {"urt": {"name": download, "csv": to_csv(table)}} if download else {}
    text = readable(table, rows).to_string(index=False)  # for a terminal
    return Output({"text/html": page, "text/plain": text}, metadata)
