"""Trains that did not run: by a flag, a status or a remark. Where a label may mean either, the user is asked."""

import re
from dataclasses import replace

import pandas as pd

from urtlib.core.errors import InputError
from urtlib.core.words import some
from urtlib.readers.columns import Column, all_columns, columns_headed
from urtlib.readers.notation import NO, YES
from urtlib.readers.table import Table

_CANCEL = r"cancel|cancl|ausfall|ausgefallen|f(?:ä|ae)lltaus|annul|supprim|peruttu|停运|停開|取消|運休"
_CANCELLED = re.compile(  # a whole cell, perhaps with a reason after it
    r"(?i)(?:(?:train|service|fully|zug|fahrt|halt) |今日|列车|本次列车)?"
    r"(?:cancell?ed|cancell?ation|cancell?ad[oa]|cancellato|canc|canx|cancel|did not run|not run|not running"
    r"|ausfall|ausgefallen|fällt aus|entfällt|annulée?|supprimée?|soppresso|peruttu|已?停运|已?取消|運休)"
    r"(?: today)?(?:\s*[-–:;,.(（].*| due to .*)?"
)
_MENTIONS_IT = re.compile(  # as in "cancelled after Derby"
    r"(?i)(?<!not )\bcancell?ed\b|not running|fällt aus|entfällt|supprimé|停运|運休"
)
_DOUBTFUL = re.compile(rf"(?i)c|x|can|cx|.*(?:{_CANCEL}|divert|skip).*")  # a status that may mean either
_RAN = re.compile(
    r"(?i)ran|ok|on.?time|late|early|delayed|arrived|departed|scheduled|estimated|正点|晚点"
    r"|not reported|not cancell?ed"
)
_STATUS = r"(?:train|trip|service|arrival|running)?(?:status|state)|schedulerelationship|(?:运行|列车)?状态"


def skip_cancelled(table: Table, role: str) -> None:
    """Skip the rows of cancelled trains."""
    _skip_flagged(table, role)
    _skip_called_cancelled(table)
    _check_statuses(table)


def which_were_cancelled(table: Table) -> pd.Series:
    """Whether each row's arrival was cancelled. The rows stay."""
    ran = replace(table, notes=[])
    _skip_flagged(ran, "arrival")
    _skip_called_cancelled(ran)
    _check_statuses(replace(table, rows=ran.rows))
    return pd.Series(~table.rows.index.isin(ran.rows.index), table.rows.index)


def _skip_flagged(table: Table, role: str) -> None:
    """Columns like is_cancelled. One about the other half of the call, or other parts of the run, is not ours."""
    other_half = "depart" if role == "arrival" else "arriv"
    not_ours = rf".*(?:{other_half}|partly|partial).*"
    about_it = [column for column in columns_headed(table, rf".*(?:{_CANCEL}).*") if not column.is_headed(not_ours)]
    flags = [column for column in about_it if column.is_a_flag]
    if any(column.is_filtered for column in about_it if column not in flags):
        about_it = flags
    for column in flags + columns_headed(table, "ran|operated"):
        table.check_sound(column.position)
        says_it_ran = column.is_headed("ran|operated|(?:is)?(?:not|non|un).*")
        if not column.is_kept_by_where:
            cancelled = column.cells.str.casefold().isin(NO if says_it_ran else YES)
            table.skip(table.rows.index[cancelled], f"cancelled, by the column {column.header!r}")
    if not flags:
        for column in about_it:
            unclear = [label for label in column.labels if not _CANCELLED.fullmatch(label)]
            unclear = [label for label in unclear if label.casefold() not in NO]
            if unclear:
                raise _which_ran(column, unclear)


def _skip_called_cancelled(table: Table) -> None:
    """The word may stand in a column of its own, among remarks, or in place of a time or a platform."""
    for column in all_columns(table):
        texts = [text for text in column.cells.unique() if not text[:1].isdigit()]
        words = list(filter(_CANCELLED.fullmatch, texts))
        if words and not column.is_kept_by_where:
            table.skip(table.rows.index[column.cells.isin(words)], f"cancelled, by the column {column.header!r}")
        mentions = [text for text in texts if _MENTIONS_IT.search(text) and text not in words]
        is_a_footnote = (table.rows[column.cells.isin(mentions)] != "").sum(axis=1) == 1
        if not is_a_footnote.all() and not column.is_filtered:
            raise _which_ran(column, mentions)


def _check_statuses(table: Table) -> None:
    for column in columns_headed(table, _STATUS):
        if column.is_filtered:
            continue
        table.check_sound(column.position)
        unknown = [label for label in column.labels if not _RAN.fullmatch(label)]
        if doubtful := list(filter(_DOUBTFUL.fullmatch, unknown)):
            raise _which_ran(column, doubtful)
        if unknown:
            table.note(f"counted trains whose {column.header!r} is {some(unknown)}. If some did not run, set exclude.")


def _which_ran(column: Column, labels: list[str]) -> InputError:
    return column.table.error(
        column.cells.eq(labels[0]).idxmax(),
        f"the column {column.header!r} says {some(map(repr, labels), 3)}, which may mean cancelled. List the values "
        f'of trains that did not call, like exclude = {{ "{column.header}" = ["{labels[0]}"] }}, or [] if all did',
    )
