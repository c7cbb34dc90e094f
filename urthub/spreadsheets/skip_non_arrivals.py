"""Skip the rows of other stations, of other events, and of trains that were cancelled.

Where the table shows which rows those are, they are skipped with a note. Where it does not, the user is asked.
"""

from dataclasses import replace

import pandas as pd

from urthub.model import InputError, count, some
from urthub.spreadsheets import CELLS, HEADERS, WORDS
from urthub.spreadsheets.cell_patterns import looks_like_times, mostly
from urthub.spreadsheets.column import Column, all_columns
from urthub.spreadsheets.find_columns import columns_about, columns_headed, other_event, own_event
from urthub.spreadsheets.header_words import is_a_station_header
from urthub.spreadsheets.table import Table


def skip_non_arrivals(table: Table, role: str) -> None:
    """Skip the rows of other stations, other events and cancelled trains, before any value is read."""
    skip_other_calls(table, role)
    _skip_flagged(table, role)
    _skip_called_cancelled(table, role, pd.Series(False, table.rows.index))
    _check_statuses(table)
    if table.rows.empty and table.notes:
        raise InputError(f"{table.notes[-1]} No {role} is left. Check that column, and any where or exclude.")


def skip_other_calls(table: Table, role: str) -> None:
    """Skip the rows of other stations and events. Keep cancelled trains, since they were due at this station."""
    _check_one_station(table, role)
    _skip_other_events(table, role)
    _skip_passing(table)


def station_columns(table: Table, role: str) -> list[Column]:
    """The columns that say where each row's call is, and not where its train comes from or goes."""
    not_here = ["elsewhere_on_the_run", other_event(role)]
    if role == "arrival":
        not_here.append("boarding")
    headed = [each for each in all_columns(table) if is_a_station_header(each.header) and not each.mentions(*not_here)]
    if not headed:  # then names under a header like "Arrival city" are the stations
        about_the_event = [each for each in columns_about(table, own_event(role)) if not each.mentions(*not_here)]
        with_names = [each for each in about_the_event if each.holds_names]
        headed = [each for each in with_names if not each.mentions("days", "beside_the_point")]
    named = [column for column in headed if column.labels and not looks_like_times(column.sample)]
    flags = [column for column in named if (column.blank | column.says("yes", "no")).all()]  # like "non-stop"
    return [column for column in named if column not in flags or column.is_headed(".*(?:id|code)|station|stop")]


def _check_one_station(table: Table, role: str) -> None:
    stations = station_columns(table, role)
    table.used.update(column.position for column in stations)
    if any(column.is_filtered for column in stations):
        return
    varied = [column for column in stations if len({label.casefold() for label in column.labels}) > 1]
    if len(varied) < len(stations):  # beside the name of one station, ids that vary are its platforms'
        varied = [column for column in varied if not column.is_headed(".*(?:id|code|no|nr|number)")]
    for column in varied:
        are_platforms = all(map(CELLS["platform"].fullmatch, column.labels))
        if not column.is_headed("location|stop(?:no|nr|number)") or not are_platforms:
            raise column.pick_one("names several stations, and only one is the hub")
        table.note(f"counted rows whose {column.header!r} is {some(column.labels)}. If those are stations, set where.")


def _skip_other_events(table: Table, role: str) -> None:
    """A log may have a row for each arrival and one for each departure, and a column that says which."""
    for column in all_columns(table):
        if not column.is_filtered and mostly(column.sample.str.casefold().isin(WORDS["arrival"] | WORDS["departure"])):
            _warn_of_other_values(column, "arrival", "departure")
            other = column.says("departure" if role == "arrival" else "arrival")
            column.skip(other, f"that {column.header!r} marks as no {role}")


def _skip_passing(table: Table) -> None:
    """A log of train movements also has those that run through, and a flag that says so."""
    for column in columns_headed(table, f"{HEADERS['stops']}|{HEADERS['passes']}"):
        if column.is_a_flag and not column.is_filtered:
            _warn_of_other_values(column, "yes", "no")
            passing = column.says("yes" if column.is_headed(HEADERS["passes"]) else "no")
            column.skip(passing, f"that {column.header!r} marks as passing without a stop")


def _warn_of_other_values(column: Column, one: str, other: str) -> None:
    column.use()
    odd = column.cells[~column.says(one, other) & ~column.blank]
    if len(odd):
        column.table.warn(
            f"counted {count(len(odd), 'row')} whose {column.header!r} is neither {one} nor {other} "
            f"(row {some(odd.index, 3)}, with {odd.iloc[0]!r}). Correct the value, or delete the row."
        )


def which_were_cancelled(table: Table, is_reported: pd.Series) -> pd.Series:
    """Whether each row's arrival was cancelled. The rows stay. A row `is_reported` if it has an actual time."""
    ran = replace(table, notes=[])
    _skip_flagged(ran, "arrival")
    _skip_called_cancelled(ran, "arrival", is_reported)
    _check_statuses(replace(table, rows=ran.rows))
    return pd.Series(~table.rows.index.isin(ran.rows.index), table.rows.index)


def _skip_flagged(table: Table, role: str) -> None:
    """Follow columns like is_cancelled. For arrivals, ignore a column about departures or a partial cancellation."""
    cancelling = columns_headed(table, HEADERS["cancelling"])
    about_it = [column for column in cancelling if not column.mentions("partly")]
    about_it = [column for column in about_it if not _is_of_the_other_event(column, role)]
    flags = [column for column in about_it if column.is_a_flag]
    for column in flags + columns_headed(table, "ran|operated"):
        table.check_sound(column.position)
        column.use()
        says_it_ran = column.is_headed("ran|operated|(?:is)?(?:not|non|un)cancel.*")
        if not column.is_kept_by_where:
            cancelled = column.says("no" if says_it_ran else "yes")
            column.skip(cancelled, f"cancelled, by the column {column.header!r}")
    if any(column.is_filtered for column in about_it):
        return
    for column in flags or about_it:  # beside a flag, another column gives only the reason
        others = column.cells[~column.says("yes", "no") & ~column.blank].unique()
        unclear = [label for label in others if not CELLS["cancelled"].fullmatch(label)]
        if unclear:
            raise _which_ran(column, unclear)


def _skip_called_cancelled(table: Table, role: str, is_reported: pd.Series) -> None:
    """Skip rows that say "cancelled": in a column of its own, among remarks, or in place of a time or a platform.

    A train that `is_reported` did arrive, even if another of its times or a part of its run was cancelled.
    """
    for column in all_columns(table):
        texts = column.words
        words = list(filter(CELLS["cancelled"].fullmatch, texts))
        if words and not column.is_kept_by_where:
            is_cancelled = column.cells.isin(words)
            if _is_of_the_other_event(column, role):
                rows = some(table.rows.index[is_cancelled], 3)
                table.note(f"counted each {role} although {column.header!r} says {words[0]!r} (row {rows}).")
                continue
            if column.cells.str.contains(r"\d:\d\d").any():
                is_cancelled &= ~is_reported[table.rows.index]
            column.skip(is_cancelled, f"cancelled, by the column {column.header!r}")
        mentions = [text for text in texts if CELLS["mentions_cancelling"].search(text) and text not in words]
        in_doubt = table.rows[column.cells.isin(mentions) & ~is_reported[table.rows.index]]
        is_a_footnote = (in_doubt != "").sum(axis=1) == 1
        if not is_a_footnote.all() and not column.is_filtered and not _is_of_the_other_event(column, role):
            raise _which_ran(column, list(in_doubt[column.position].unique()))


def _is_of_the_other_event(column: Column, role: str) -> bool:
    """Whether a column is about departures alone while arrivals are read, or the reverse."""
    is_read_as_the_time = column.name == column.table.options.columns.time
    return column.mentions(other_event(role)) and not column.mentions(own_event(role)) and not is_read_as_the_time


def _check_statuses(table: Table) -> None:
    for column in columns_headed(table, HEADERS["status"]):
        if column.is_filtered:
            continue
        table.check_sound(column.position)
        column.use()
        unknown = [label for label in column.labels if not CELLS["ran"].fullmatch(label)]
        if doubtful := list(filter(CELLS["doubtful"].fullmatch, unknown)):
            raise _which_ran(column, doubtful)
        if unknown:
            table.note(f"counted trains whose {column.header!r} is {some(unknown)}. If some did not run, set exclude.")


def _which_ran(column: Column, labels: list[str]) -> InputError:
    return column.table.error(
        column.cells.eq(labels[0]).idxmax(),
        f"the column {column.header!r} says {some(map(repr, labels), 3)}, which may mean cancelled. Set exclude to "
        "a list of the values of trains that did not call, or to [] if all did",
        f"exclude.{column.name}",
        labels,
    )
