"""What every result offers: a table, a conclusion and JSON, and one way to word each column for people."""

import html
import math
import re
from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import asdict, is_dataclass
from typing import Any

import numpy as np
import pandas as pd

from urtlib.core.clock import clock, span

FORMAT = 1
"""The version of the JSON and of exported files."""


def number(value: float, digits: int = 0) -> str:
    """A number for people: grouped thousands, no "-0", and ∞ where nothing bounds it."""
    return "∞" if math.isinf(value) else f"{value:z,.{digits}f}"


def _digits(digits: int) -> Callable[[Any], str]:
    return lambda value: number(value, digits)


def _spaced(name: str) -> str:
    return name.replace("_", " ")


_yes = {True: "yes", False: "no"}.__getitem__

# A column that is not listed is headed by its name, and shown as text or as a whole number.
_COLUMNS: dict[str, tuple[str, Callable[[Any], str]]] = {
    "start_s": ("Period", clock),
    "time_s": ("Time", clock),
    "departure_s": ("Departs", lambda value: clock(value, seconds=True)),
    "headway_s": ("Headway (s)", number),
    "dwell_s": ("Dwell (s)", number),
    "matching_degree": ("Matching degree", _digits(3)),
    "fitness": ("Fitness", _digits(4)),
    "mean_wait_s": ("Mean wait (s)", _digits(1)),
    "p95_wait_s": ("95th-percentile wait (s)", number),
    "timetable": ("Timetable", _spaced),
    "against": ("Against", _spaced),
    "gain_s": ("Gain (s)", _digits(1)),
    "peak_platform": ("Platform peak", number),
    "left_behind": ("Left behind", number),
    "minutes_over": ("Minutes over capacity", _digits(1)),
    "space_m2": ("m² per person at the peak", _digits(2)),
    "load_factor": ("Load factor", "{:z.0%}".format),
    "share_of_days": ("Share of days", "{:z.0%}".format),
    "missed_a_train": ("Miss a train", number),
    "missed_two": ("Miss two or more", number),
    "riders_wait_h": ("Wait elsewhere on the line (h)", _digits(1)),
    "chance_left_behind": ("Chance anyone is left behind", "{:z.1%}".format),
    "chance_overflow": ("Chance the platform overflows", "{:z.1%}".format),
    "mean_delay_s": ("Mean delay (s)", number),
    "growth": ("Growth", lambda value: "no limit" if math.isinf(value) else f"{value:+z.0%}"),
}


def heading(column: str) -> str:
    """A column's name for people, with its unit."""
    return _COLUMNS[column][0] if column in _COLUMNS else column[:1].upper() + column[1:].replace("_", " ")


def readable(table: pd.DataFrame) -> pd.DataFrame:
    """The table as text under plain headings. Columns that say nothing go; `x_low` and `x_high` follow `x`."""
    text = {}
    for column in table:
        values = table[column]
        if column == "end_s" or column.endswith(("_low", "_high")) or not (values.notna() & (values != "")).any():
            continue
        if column == "service" and values.nunique() == 1:
            continue
        plain = _yes if values.dtype == bool else number if values.dtype.kind in "iuf" else str
        write = _COLUMNS[column][1] if column in _COLUMNS else plain
        cells = ["–" if pd.isna(value) else write(value) for value in values]
        if f"{column}_low" in table:
            ends = zip(cells, table[f"{column}_low"], table[f"{column}_high"], strict=True)
            cells = [f"{cell} ({write(low)} to {write(high)})" for cell, low, high in ends]
        text[heading(column)] = list(map(span, values, table.end_s)) if column == "start_s" else cells
    return pd.DataFrame(text)


def is_numeric(cells: pd.Series) -> bool:
    """Whether a column of `readable` text should be aligned to the right."""
    return bool(cells.str.fullmatch(r"[-+–→∞\d.,%: ()to]*").all())


def grouped(text: pd.DataFrame) -> list[tuple[str, pd.DataFrame]]:
    """`readable` rows under the name of their service, where that saves repeating it; else under no name."""
    if "Service" not in text or text.Service.is_unique:
        return [("", text)]
    return [(name, rows.drop(columns="Service")) for name, rows in text.groupby("Service", sort=False)]


def to_html(table: pd.DataFrame, caption: str = "") -> str:
    """The whole table as HTML in which all text stays text."""
    text = readable(table)
    groups = grouped(text)
    numeric = [is_numeric(text[column]) for column in groups[0][1]]

    def row(tag: str, cells: Any) -> str:
        parts = []
        for cell, right in zip(map(html.escape, cells), numeric, strict=True):
            cell = re.sub(r" (\(.* to .*\))", r" <small>\1</small>", cell) if right else cell  # an interval
            parts.append(f'<{tag} class="number">{cell}</{tag}>' if right else f"<{tag}>{cell}</{tag}>")
        return f"<tr>{''.join(parts)}</tr>\n"

    body = ""
    for name, rows in groups:
        body += f'<tr><th colspan="{len(numeric)}">{html.escape(name)}</th></tr>\n' * bool(name)
        body += "".join(row("td", cells) for cells in rows.to_numpy())
    return (
        '<div class="urt-table tex2jax_ignore mathjax_ignore" tabindex="0">'
        + (f'<p class="urt-caption">{html.escape(caption)}</p>' if caption else "")
        + f"<table>\n<thead>{row('th', groups[0][1].columns)}</thead>\n<tbody>\n{body}</tbody></table></div>"
    )


def jsonable(value: Any) -> Any:
    """Plain lists, dicts and numbers. JSON has no infinity, so what is unbounded or unknown becomes null."""
    if is_dataclass(value) and not isinstance(value, type):
        value = asdict(value)
    if isinstance(value, pd.DataFrame):
        value = value.to_dict("records")
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if isinstance(value, dict):
        return {key: jsonable(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [jsonable(item) for item in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value


class Result(ABC):
    """What a command returns. In Jupyter it shows as its table and conclusion."""

    notes: tuple[str, ...] = ()
    """What the reader should know: skipped rows, synthetic data, adjusted defaults."""

    @property
    @abstractmethod
    def table(self) -> pd.DataFrame:
        """The main figures."""

    @property
    @abstractmethod
    def summary(self) -> str:
        """The conclusion, in one sentence."""

    @abstractmethod
    def _content(self) -> dict[str, Any]: ...

    def to_dict(self) -> dict[str, Any]:
        """What `--json` prints."""
        return jsonable({"format": FORMAT, **self._content(), "summary": self.summary, "notes": self.notes})

    def __repr__(self) -> str:
        return f"<{type(self).__name__}: {self.summary}>"

    def _repr_html_(self) -> str:
        lines = "".join(f"<p>{html.escape(line)}</p>" for line in (self.summary, *self.notes))
        return f'{to_html(self.table)}<div class="tex2jax_ignore mathjax_ignore">{lines}</div>'
