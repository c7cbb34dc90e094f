"""Read a log of arrivals as they happened: each train's date, scheduled time and delay."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

from urtlib.hub import DAY, InputError, Reading, Source, count, some
from urtlib.hub.hub import FEWEST_DATES, check_enough_dates
from urtlib.inputs.spreadsheets import HEADERS, ROLES
from urtlib.inputs.spreadsheets.delays import actual_less_scheduled, delays_in, plausible
from urtlib.inputs.spreadsheets.find_columns import (
    Column,
    ask_for_column,
    columns_headed,
    columns_of_numbers,
    columns_of_times,
    find_column,
)
from urtlib.inputs.spreadsheets.find_header import read_table
from urtlib.inputs.spreadsheets.missing_keys import with_key
from urtlib.inputs.spreadsheets.one_row_per_train import each_train_once, without_placeholder_times
from urtlib.inputs.spreadsheets.parse_times import parse_times
from urtlib.inputs.spreadsheets.service_days import timed_rows
from urtlib.inputs.spreadsheets.skip_non_arrivals import skip_other_calls, which_were_cancelled
from urtlib.inputs.spreadsheets.table import DATE, Read, Table, looks_like_counts, looks_like_dates, looks_like_times
from urtlib.inputs.spreadsheets.timetables import names_in, people_in

_FRAGMENT = 0.25  # of the fullest date's trains. A date with fewer may be only the end of a night


def read_history(source: Path | pd.DataFrame, options: Source, day: Reading) -> Read:
    """A table like `Hub.history`."""
    table = read_table(source, options, "scheduled", "arrival")
    scheduled = _scheduled(table)
    table.options = with_key(options, "columns.time", scheduled.name)  # for the later steps
    outcome = _outcome(scheduled)
    skip_other_calls(table, "arrival")
    is_cancelled = which_were_cancelled(table)
    table.skip(table.rows.index[is_cancelled & ~scheduled.cells.str.contains(r"\d")], "cancelled, with no time")

    passengers = find_column(table, "passengers", looks_like_counts)
    rows = timed_rows(table, "arrival", day.day_starts)
    if (rows.end_s > rows.time_s).any() or rows.date.iloc[0] == "":
        raise InputError(f"{table.name}: a history has a row for each train and date. Give it a column of each.")
    rows["passengers"] = people_in(passengers) if passengers else np.nan
    rows["train"] = names_in(table)
    rows = without_placeholder_times(rows, table, "arrival")

    rows["is_cancelled"] = is_cancelled
    ran = Column(replace(table, rows=table.rows[~rows.is_cancelled]), outcome.position)
    is_a_delay = options.columns.delay or outcome.is_headed(ROLES["delay"])
    delays_s = delays_in(ran) if is_a_delay else actual_less_scheduled(ran, rows)
    rows["delay_s"] = plausible(delays_s, outcome)
    table.taken["delay_s"] = outcome.header if is_a_delay else f"{outcome.header}, less {scheduled.header}"
    if not outcome.is_headed("actual|delay(?:s|min)?"):
        table.note(f"delays from {outcome.header!r}.")
    rows = each_train_once(_latest_report_first(rows, outcome), table)

    no_report = rows.delay_s.isna() & ~rows.is_cancelled
    for absent, why in (rows.is_cancelled, "cancelled"), (no_report, "with no report"):
        if absent.any():
            numbers = rows.index[absent].sort_values()
            table.note(f"{count(len(numbers), 'train')} {why} brought nobody (row {some(numbers, 3)}).")
    if no_report.mean() > 0.2:
        table.warn(f"{no_report.mean():.0%} of trains have no report. If a blank means on time, write 'on time' there.")
    rows = _whole_days(rows.sort_index(), table)
    check_enough_dates(rows, table.name)
    in_order = rows.sort_values(["date", "time_s", "train"], kind="stable", ignore_index=True)
    return table.gives(in_order[["date", "train", "time_s", "delay_s", "passengers"]])


def is_a_log(path: Path, options: Source) -> bool:
    """Whether a table says when trains were due and when they came, on enough dates to be a history."""
    try:
        table = read_table(path, options, "scheduled", "arrival")
    except InputError:
        return False  # reading it as a timetable will say what is wrong
    dated = [cells.drop_duplicates() for _, cells in table.rows.items() if looks_like_dates(cells.head(50))]
    dates = [cells.str.extract(DATE).date.fillna(cells).nunique() for cells in dated]
    if max(dates, default=0) < FEWEST_DATES:
        return False
    times = list(map(_different_times, _times_of_arrival(table)))
    try:
        scheduled = _scheduled(table)
        times.insert(0, _different_times(scheduled))
        _outcome(scheduled)
    except InputError:  # the headers do not say, but actual times vary from day to day
        says_how_late = columns_headed(table, f"{ROLES['actual']}|{ROLES['delay']}") and not options.columns.time
        return len(times) > 1 and (times[-1] >= 2 * times[0] or bool(says_how_late))
    return True


def _different_times(column: Column) -> int:
    """How many times of day a column holds. A schedule has the same ones every day, and actual times vary."""
    return int(column.cells.drop_duplicates().str.replace(DATE, "", regex=True).nunique())


def _of_the_arrival(columns: list[Column]) -> list[Column]:
    """The columns whose header says nothing of a departure, or of when the row was written."""
    of_the_report = f"(?!{ROLES['arrival']}$){HEADERS['reported_at']}"  # a "timestamp" may be either
    return [each for each in columns if not each.mentions("about_departing") and not each.is_headed(of_the_report)]


def _times_of_arrival(table: Table) -> list[Column]:
    """The columns that could say when trains were due or came, with the most regular first."""
    return sorted(_of_the_arrival(columns_of_times(table)), key=_different_times)


def _varies_more(column: Column, than: Column) -> bool:
    return _different_times(column) >= 2 * _different_times(than)


def _scheduled(table: Table) -> Column:
    if found := find_column(table, "scheduled"):
        return found
    candidates = [column for column in _times_of_arrival(table) if not column.is_headed(ROLES["actual"])]
    is_sure = len(candidates) == 1 or (len(candidates) == 2 and _varies_more(candidates[1], candidates[0]))
    found = find_column(table, "arrival", besides="actual")
    if found and (not is_sure or found.position == candidates[0].position):
        return found
    choices = candidates if columns_of_times(table) else columns_of_numbers(table)  # like 705
    raise ask_for_column(table, "time", "no header names the scheduled time", choices, is_sure)


def _are_not_dates(cells: pd.Series) -> bool:
    return looks_like_times(cells) or not looks_like_dates(cells)


def _outcome(scheduled: Column) -> Column:
    """The column of actual times, or else of delays."""
    table = scheduled.table
    others = [column for column in _times_of_arrival(table) if column.position != scheduled.position]
    found = find_column(table, "delay") if table.options.columns.delay else find_column(table, "actual", _are_not_dates)
    if not found:  # beside the schedule, an arrival that varies is the actual one. A delay could be the departure's
        arrivals = [each for each in others if each.mentions("about_arriving") and _varies_more(each, scheduled)]
        found = arrivals[0] if len(arrivals) == 1 else find_column(table, "delay")
    found = found or next((column for column in others if column.is_headed("arrival(?:time)?")), None)
    if found and found.position == scheduled.position:
        raise InputError(f"{table.name}: {found.header!r} cannot say both when trains were due and when they came.")
    if found:
        return found

    cause = "no header names the actual time or the delay"
    is_sure = len(others) == 1 and _varies_more(others[0], scheduled)
    numbers = _of_the_arrival(columns_of_numbers(table))
    delays = [column for column in numbers if column.mentions("about_a_delay")]
    delays = [column for column in delays if column.mentions("about_arriving")] or delays
    if is_sure or (others and not delays):
        raise ask_for_column(table, "actual", cause, [*others, scheduled], is_sure)
    raise ask_for_column(table, "delay", cause, delays or numbers, is_sure=len(delays) == 1)


def _latest_report_first(rows: pd.DataFrame, outcome: Column) -> pd.DataFrame:
    """Order the rows so that, of a train's several reports, the last one that says anything comes first."""
    table = outcome.table
    order = pd.DataFrame({"says": rows.delay_s.notna() | rows.is_cancelled, "made_s": 0.0, "row": range(len(rows))})
    for column in columns_headed(table, HEADERS["reported_at"]):
        if column.position != outcome.position and looks_like_dates(column.sample) and not column.blank.any():
            made = parse_times(Column(replace(table, notes=[]), column.position))
            order["made_s"] = made.days * DAY + made.start_s
    return rows.loc[order.sort_values(list(order), ascending=False).index]


def _whole_days(rows: pd.DataFrame, table: Table) -> pd.DataFrame:
    """Drop a date that has only a few trains after midnight, like the day before a log's first date."""
    trains = rows.date.value_counts()
    is_night_only = rows.groupby("date").time_s.min() >= DAY
    fragments = sorted(date for date in trains.index if is_night_only[date] and trains[date] < _FRAGMENT * trains.max())
    if fragments:
        table.note(f"left out {count(len(fragments), 'date')} with only trains after midnight ({some(fragments, 3)}).")
    return rows[~rows.date.isin(fragments)]
