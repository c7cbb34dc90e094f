"""Turn a timetable with a column for each train, as railways print it, into a table with a row for each call."""

import re
from typing import NamedTuple

import numpy as np
import pandas as pd

from urthub.model import InputError, Source
from urthub.spreadsheets import CELLS
from urthub.spreadsheets.cell_patterns import mostly
from urthub.spreadsheets.grid import Sheet
from urthub.spreadsheets.header_words import has_role, squash
from urthub.spreadsheets.printed_layout import Layout, find_layout, station_in
from urthub.spreadsheets.table import Table

_HOURS_AND_MINUTES = re.compile(r"(\d\d?)\D?(\d\d)")


class _Call(NamedTuple):
    """One train's time at one station. A call that `ends_the_run`, at either end, is no arrival or no departure."""

    row: int
    station: str
    time: str
    ends_the_run: bool


def with_a_row_for_each_train(sheet: Sheet, options: Source, role: str) -> Table | None:
    """The sheet as an ordinary table, if it has a column for each train. A row's number says both, like "3 (IC 11)"."""
    layout = find_layout(sheet.cells)
    if not layout:
        return None
    ends_of_runs: list[str] = []
    if not options.columns.time and layout.has_a_row_for_each_station():
        records, ends_of_runs = _record_of_each_call(layout, role, _station_key(layout, options))
    elif layout.has_a_row_for_each_header(options.columns.time):
        trains = [(block, position) for block in layout.blocks for position in layout.trains]
        records = {f"{block[0]} (#{position + 1})": _facts(layout, block, position) for block, position in trains}
    else:
        return None
    for (row, position), cause in sheet.marks.broken.items():
        if position in layout.trains:
            raise InputError(f"{sheet.name}, row {row}: the cell in column #{position + 1} {cause}.")

    rows = pd.DataFrame.from_dict(records, orient="index").fillna("").astype(object)
    cells = rows.set_axis(range(rows.shape[1]), axis=1)
    table = Table(sheet.name, list(rows), cells, sheet.delimiter, options, sheet.notes)
    table.note("read each column of times as a train.")
    _report_other_columns(layout, table)
    table.apply_filters()
    if 0 in table.used:  # the station has been chosen. Otherwise a later step asks, with every station to choose from
        _skip_ends_of_runs(table, table.rows.index.intersection(ends_of_runs), role)
    return table


def _station_key(layout: Layout, options: Source) -> str:
    """The header for the stations. `where` may call them "station", or use the word that stands over them."""
    corners = [label for label in layout.labels[layout.heading_rows[:1]] if not has_role(label, "train")]
    names = {squash(name) for name in ("station", layout.station_header, *corners)}
    return next((key for key in options.where if squash(key) in names), layout.station_header or "station")


def _record_of_each_call(layout: Layout, role: str, station_key: str) -> tuple[dict[str, dict[str, str]], list[str]]:
    """A record for each train and station, by its row's number; and the numbers of those where a run begins or ends."""
    records: dict[str, dict[str, str]] = {}
    ends_of_runs = []
    for block in layout.blocks:
        untimed_rows = [row for row in block if not layout.is_timed[row]]
        titles = layout.day_titles.loc[: block[-1]]
        for position in layout.trains:
            facts = _facts(layout, untimed_rows, position)
            if len(titles):
                facts["days in the title"] = titles.iloc[-1]
            for call in _calls(layout, block, position, role):
                number = f"{call.row} ({facts.get('train', '')})"
                if number in records or "train" not in facts:
                    number = f"{call.row} (#{position + 1})"
                records[number] = {station_key: call.station, role: call.time} | facts
                if call.ends_the_run:
                    ends_of_runs.append(number)
    return records, ends_of_runs


def _facts(layout: Layout, rows: list[int], position: int) -> dict[str, str]:
    """One train's cells in some rows, by their labels. If no row is labelled like "Train", the top row names it."""
    filled = [row for row in rows if re.search(r"\w", layout.cells.loc[row, position])]
    labelled_train = [row for row in filled if has_role(layout.labels[row], "train")]
    at_the_top = [row for row in filled if layout.labels[row] in set(layout.labels[layout.heading_rows[:1]])]
    train_row = next(iter(labelled_train + at_the_top), None)
    facts: dict[str, str] = {}
    for row in filled:
        header = "train" if row == train_row else layout.labels[row] or f"unlabelled row {filled.index(row) + 1}"
        facts.setdefault(header, layout.cells.loc[row, position])
    return facts


def _report_other_columns(layout: Layout, table: Table) -> None:
    """Name the columns without times. Words between the trains, like "and every hour", may stand for more trains."""
    others = layout.cells[layout.is_timed].drop(columns=[layout.labels.name, *layout.trains])
    for position, cells in others.items():
        texts = [text for text in cells.unique() if text and not CELLS["arrives_or_departs"].fullmatch(text)]
        if layout.trains[0] < position < layout.trains[-1] and re.search(r"[^\W\d]{2}", "".join(texts)):
            table.warn(
                f"column #{position + 1} stands between the trains, and says {' '.join(texts)!r}. If that stands for "
                "more trains, they are missing: give each a column."
            )
        elif texts:
            table.note(f"did not use column #{position + 1}, which has no times.")


def _calls(layout: Layout, block: list[int], position: int, role: str) -> list[_Call]:
    """One train's arrivals, which are its first times at each station; or its departures, which are its last."""
    stations = layout.labels[block].map(station_in)
    stations = stations.groupby((stations != "").cumsum()).transform("first")  # a second row may leave the name out
    times = layout.cells.loc[block, position][layout.is_timed[block]]
    times = times[times.str.contains(r"\d") | times.str.fullmatch(CELLS["cancelled"])]  # at | or "pass", it passes
    minutes = [60 * int(found[1]) + int(found[2]) for time in times if (found := _HOURS_AND_MINUTES.search(time))]
    is_read_upwards = mostly(np.diff(minutes) % (24 * 60) > 12 * 60)
    if is_read_upwards == (role == "arrival"):
        times = times[::-1]
    calls: dict[str, _Call] = {}
    for row, time in times.items():
        ends_the_run = not calls and _event_of(layout, row) != role
        calls.setdefault(stations[row], _Call(row, stations[row], time, ends_the_run))
    return list(calls.values())


def _event_of(layout: Layout, row: int) -> str | None:
    """Whether a mark beside the row's times says "arrival" or "departure"."""
    for text in layout.cells.loc[row].drop(layout.trains):
        if mark := CELLS["arrives_or_departs"].search(text):
            return mark.lastgroup
    return None


def _skip_ends_of_runs(table: Table, ends: pd.Index, role: str) -> None:
    what = "start" if role == "arrival" else "end"
    if len(ends) == len(table.rows):
        mark = role[:3]
        raise InputError(
            f"{table.name}: every train seems to {what} at that station. If its times are {role}s, write {mark} after "
            f"the station's name in row {ends[0].partition(' ')[0]}."
        )
    table.skip(ends, f"of trains that {what} at the station")
