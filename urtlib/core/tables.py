"""Tables for people: one heading and one way of writing for each column, in a terminal and in HTML."""

import html
import math
import re
from collections.abc import Callable, Iterable
from functools import partial
from typing import NamedTuple

import numpy as np
import pandas as pd

from urtlib.core.clock import clock, span
from urtlib.core.words import number


class _Look(NamedTuple):
    heading: str
    write: Callable[..., str]


def _spaced(name: str) -> str:
    return name.replace("_", " ")


def _yes_or_no(value: bool) -> str:
    return "yes" if value else "no"


def _growth(value: float) -> str:
    return "no limit" if math.isinf(value) else f"{value:+z.0%}"


_PEOPLE = ("passengers", "demand", "capacity", "stranded", "waiting", "boarded")

# A column that is not listed is headed by its name.
_MOST_COLUMNS = 10  # that fit the book's page
_LOOKS = {
    "start_s": _Look("Period", clock),
    "time_s": _Look("Time", clock),
    "departure_s": _Look("Departs", partial(clock, seconds=True)),
    "new_departure_s": _Look("Now departs", partial(clock, seconds=True)),
    "headway_s": _Look("Headway (s)", number),
    "dwell_s": _Look("Dwell (s)", number),
    "matching_degree": _Look("Matching degree", partial(number, digits=3)),
    "fitness": _Look("Fitness", partial(number, digits=4)),
    "mean_wait_s": _Look("Mean wait (s)", partial(number, digits=1)),
    "promised_wait_s": _Look("Mean wait on schedule (s)", partial(number, digits=1)),
    "mean_wait_late_s": _Look("Mean wait when trains are late (s)", partial(number, digits=1)),
    "p95_wait_s": _Look("95th-percentile wait (s)", number),
    "timetable": _Look("Timetable", _spaced),
    "against": _Look("Against", _spaced),
    "gain_s": _Look("Gain (s)", partial(number, digits=1)),
    "peak_platform": _Look("Platform peak", number),
    "left_behind": _Look("Left behind", number),
    "minutes_over": _Look("Minutes over capacity", partial(number, digits=1)),
    "space_m2": _Look("m² per person at the peak", partial(number, digits=2)),
    "load_factor": _Look("Load factor", "{:z.0%}".format),
    "share_of_days": _Look("Share of days", "{:z.0%}".format),
    "missed_a_train": _Look("Miss a train", number),
    "missed_two": _Look("Miss two or more", number),
    "riders_wait_h": _Look("Wait elsewhere on the line (h)", partial(number, digits=1)),
    "hub_wait_h": _Look("Wait at the hub (h)", partial(number, digits=1)),
    "line_wait_h": _Look("Wait elsewhere on the line (h)", partial(number, digits=1)),
    "hub_gain_h": _Look("Saved at the hub (h)", partial(number, digits=1)),
    "line_gain_h": _Look("Saved elsewhere (h)", partial(number, digits=1)),
    "net_gain_h": _Look("Saved net (h)", partial(number, digits=1)),
    "trip_id": _Look("Trip", str),
    "shift_s": _Look("Shift (s)", number),
    "break_even": _Look("Break-even (riders an hour elsewhere)", number),
    "vehicles": _Look("Vehicles", number),
    "new_conflicts": _Look("New conflicts", number),
    "chance_left_behind": _Look("Chance anyone is left behind", "{:z.1%}".format),
    "chance_overflow": _Look("Chance the platform overflows", "{:z.1%}".format),
    "held_outside": _Look("Held outside on a bad day", number),
    "mean_dwell_s": _Look("Mean dwell (s)", number),
    "mean_delay_s": _Look("Mean delay (s)", number),
    "growth": _Look("Growth", _growth),
}


def heading(column: str) -> str:
    """A column's name for people, with its unit."""
    if column in _LOOKS:
        return _LOOKS[column].heading
    return column[:1].upper() + _spaced(column[1:])


def readable(table: pd.DataFrame, most_rows: int | None = None) -> pd.DataFrame:
    """The first rows as text under plain headings. Columns that say nothing go; `x_low` and `x_high` follow `x`."""
    first = table.iloc[:most_rows]
    return pd.DataFrame({heading(column): _cells(first, column) for column in table if _is_shown(table, column)})


def _is_shown(table: pd.DataFrame, column: str) -> bool:
    measure, _, end = column.rpartition("_")
    ends_an_interval = end in ("low", "high") and _has_interval(table, measure)
    ends_a_period = column == "end_s" and ("start_s" in table or "time_s" in table)
    if ends_an_interval or ends_a_period:
        return False  # written into another column's cells
    values = table[column]
    if column == "service" and values.nunique() == 1:
        return False
    return bool((values.notna() & (values != "")).any())


def _has_interval(table: pd.DataFrame, column: str) -> bool:
    return all(name in table for name in (column, f"{column}_low", f"{column}_high"))


def _cells(table: pd.DataFrame, column: str) -> list[str]:
    if column == "start_s" and "end_s" in table:
        return list(map(span, table.start_s, table.end_s))
    write = _writer(table[column])
    cells = ["–" if pd.isna(value) else write(value) for value in table[column]]
    if not _has_interval(table, column):
        return cells
    intervals = zip(cells, table[f"{column}_low"], table[f"{column}_high"], strict=True)
    return [f"{cell} ({write(low)} to {write(high)})" for cell, low, high in intervals]


def _writer(values: pd.Series) -> Callable[..., str]:
    if values.name in _LOOKS:
        return _LOOKS[values.name].write
    if values.dtype == bool:
        return _yes_or_no
    if not pd.api.types.is_numeric_dtype(values):
        return str
    # A column of small numbers, like a share or a ratio, would say nothing if it were rounded to whole ones.
    finite = values[np.isfinite(values)]
    is_small = values.name not in _PEOPLE and finite.abs().max() < 10 and (finite % 1 != 0).any()
    return partial(number, digits=3) if is_small else number


def is_numeric(cells: pd.Series) -> bool:
    """Whether a column of `readable` text holds only numbers, times and intervals, and so is aligned to the right."""
    return bool(cells.str.fullmatch(r"[-+–→∞\d.,%: ()to]*").all())


def grouped(text: pd.DataFrame) -> dict[str, pd.DataFrame]:
    """`readable` rows under the name of their service, where that saves repeating it; else under no name."""
    if "Service" not in text or text.Service.is_unique:
        return {"": text}
    return {name: rows.drop(columns="Service") for name, rows in text.groupby("Service", sort=False)}


def to_html(table: pd.DataFrame, caption: str = "", most_rows: int | None = None) -> str:
    """The table as HTML in which all text stays text. If rows are left out, a line under it says so."""
    groups = grouped(readable(table, most_rows))
    headings = list(next(iter(groups.values())).columns)
    tables = "".join(_table(groups, part) for part in _to_fit_a_page(headings))
    above = f'<p class="urt-caption">{html.escape(caption)}</p>' if caption else ""
    below = ""
    if most_rows is not None and len(table) > most_rows:
        below = f'<p class="urt-caption">The first {most_rows:,} of {len(table):,} rows.</p>'
    return f'<div class="urt-table tex2jax_ignore mathjax_ignore" tabindex="0">{above}{tables}{below}</div>'


def _to_fit_a_page(headings: list[str]) -> list[list[str]]:
    """A comparison of timetables that is too wide goes on in a second table, which names them again."""
    if len(headings) <= _MOST_COLUMNS or headings[0] != "Timetable":
        return [headings]
    return [headings[: _MOST_COLUMNS - 1], ["Timetable", *headings[_MOST_COLUMNS - 1 :]]]


def _table(groups: dict[str, pd.DataFrame], headings: list[str]) -> str:
    text = pd.concat(groups.values())
    numeric = [is_numeric(text[column]) for column in headings]
    body = ""
    for name, rows in groups.items():
        if name:
            body += f'<tr><th colspan="{len(headings)}">{html.escape(name)}</th></tr>\n'
        body += "".join(_row("td", cells, numeric) for cells in rows[headings].to_numpy())
    return f"<table>\n<thead>{_row('th', headings, numeric)}</thead>\n<tbody>\n{body}</tbody></table>"


def _row(tag: str, cells: Iterable[str], numeric: list[bool]) -> str:
    parts = []
    for cell, is_number in zip(map(html.escape, cells), numeric, strict=True):
        if is_number:
            with_small_interval = re.sub(r" (\(.* to .*\))", r" <small>\1</small>", cell)
            parts.append(f'<{tag} class="number">{with_small_interval}</{tag}>')
        else:
            parts.append(f"<{tag}>{cell}</{tag}>")
    return f"<tr>{''.join(parts)}</tr>\n"
