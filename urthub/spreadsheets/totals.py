"""Skip the rows of totals. A total is a row that equals the sum of the others, and its label is only a hint."""

import re

import numpy as np
import pandas as pd

from urthub.model import some
from urthub.spreadsheets import CELLS
from urthub.spreadsheets.cell_patterns import mostly
from urthub.spreadsheets.column import Column, all_columns
from urthub.spreadsheets.find_columns import find_column
from urthub.spreadsheets.parse_numbers_dates import parse_numbers

_ROUNDING = 0.001  # by which a total may differ from the sum
_IF_LABELLED = 0.05  # by which a row that is called a total may differ from it
_NEARLY_ALL = 0.8
_MOST_GATES = 200
_MANY = 8  # no train or period brings as many people as so many others together


def _are_equal(people: pd.Series, sums: pd.Series | float, is_labelled: pd.Series | bool) -> pd.Series:
    return (people > 0) & ((people - sums).abs() <= np.where(is_labelled, _IF_LABELLED, _ROUNDING) * people)


def skip_totals_of_the_table(time: Column, passengers: Column) -> None:
    """Skip each row that adds up the whole table, or the rows just above or below it."""
    table = time.table
    counts = parse_numbers(passengers.unnoted, signed=True)  # the column is read again later, and noted then
    people = pd.Series(counts, table.rows.index).fillna(0)
    is_labelled = pd.concat([_says_total(column) for column in all_columns(table)], axis=1).any(axis=1)
    has_a_time = ~time.cells.isin([text for text in time.words if not re.search(r"\d", text)])
    could_be = is_labelled | ~has_a_time
    parts = people.mask(could_be, 0)

    is_a_total = could_be & _are_equal(people, parts.sum(), is_labelled)
    stretch = (~has_a_time).cumsum()  # each begins with a row that has no time
    by_stretch = parts.groupby(stretch).sum()
    for neighbours in (stretch - 1, stretch):
        is_a_total |= ~has_a_time & _are_equal(people, neighbours.map(by_stretch), is_labelled)
    if (parts > 0).sum() > _MANY:  # then even a row with a time can be told, as under "06:00-23:00"
        is_a_total |= _are_equal(parts, parts.sum() - parts, False)
    totals = table.rows.index[is_a_total]
    if train := find_column(table, "train"):  # a row with a train's number is that train
        totals = totals[is_labelled[totals] | ~train.cells[totals].str.contains(r"\d")]
    table.skip(totals, "of totals")


def _says_total(column: Column) -> pd.Series:
    return column.cells.isin(list(filter(CELLS["total"].fullmatch, column.words)))


def skip_totals_of_each_period(people: pd.Series, period: pd.Series, parts: list[Column]) -> None:
    """Where the columns of `parts` tell a period's rows apart, skip the rows under a label that adds up the others."""
    all_rows = len(people)
    for column in parts:
        if column.is_kept_by_where:
            continue
        others = [each for each in parts if each is not column]
        for within in (others, []) if others else ([],):  # subtotals, as of each gate's tickets; then the grand total
            rows = column.cells.index
            groups = period[rows].groupby([period[rows], *(each.cells for each in within)]).ngroup()
            _skip_totals_in(column, people[rows], groups)
    for column in parts:
        if not column.is_filtered:
            _ask_about_false_totals(column, period)
            by_label = _by_label(column, people, period)
            _ask_about_subtotals(column, by_label)
            if len(column.cells) == all_rows:  # a table with a true total has no doubtful one
                _warn_of_a_likely_total(column, by_label)


def _skip_totals_in(column: Column, people: pd.Series, groups: pd.Series) -> None:
    table, labels = column.table, column.cells
    is_labelled = _says_total(column)
    rest = people.groupby(groups).transform("sum") - people
    other_rows = (people > 0).groupby(groups).transform("sum") - (people > 0)
    can_tell = other_rows >= np.where(is_labelled | column.blank, 1, 2)  # two equal gates are no total
    sizes = groups.groupby(groups).transform("size")
    can_tell &= sizes >= sizes[can_tell].mode().max()  # where a gate has no count, the others fall short of the total
    adds_up = _are_equal(people, rest, is_labelled)
    for label, fits in adds_up[can_tell].groupby(labels):
        if fits.mean() == 0.5:
            table.warn(
                f"counted {label!r} in {column.header!r}, which is the sum of the other rows in half the periods, but "
                f"not in row {some(fits.index[~fits], 3)}. If it is a total, set exclude to that label."
            )
        if mostly(fits):
            if len(odd := fits.index[~fits]):
                table.warn(f"{label!r} in {column.header!r} is not the sum of the other rows in row {some(odd, 3)}.")
            are_totals = labels == label
            has_parts = (~are_totals).groupby(groups).transform("any")
            column.skip(are_totals & has_parts, f"of totals, where {column.header!r} is {label!r}")
            return


def _ask_about_false_totals(column: Column, period: pd.Series) -> None:
    """A row that is called a total, but is not the sum of the others, may be the total of some of them."""
    is_labelled = _says_total(column)
    in_doubt = is_labelled & (~is_labelled).groupby(period[column.cells.index]).transform("any")
    if in_doubt.any():
        labels = list(column.cells[in_doubt].unique())
        cause = (
            f"{some(map(repr, labels), 3)} in {column.header!r} is called a total, but is not the sum of its period's "
            "other rows. Set exclude to the labels of the totals, or to [] if every row counts"
        )
        raise column.table.error(in_doubt.idxmax(), cause, f"exclude.{column.name}", labels)


def _by_label(column: Column, people: pd.Series, period: pd.Series) -> pd.DataFrame:
    """The people in each period, with a column for each label in the table's order."""
    rows = column.cells.index
    by_label = people[rows].groupby([period[rows], column.cells]).sum().unstack(fill_value=0)
    return by_label[list(column.cells.unique())]


def _ask_about_subtotals(column: Column, by_label: pd.DataFrame) -> None:
    """Ask about labels that add up only their neighbours, as a hall adds up its gates."""
    if by_label.shape[1] > _MOST_GATES:
        return
    subtotals = [label for label in by_label if _adds_up_neighbours(by_label, label)]
    if subtotals:
        cause = (
            f"{some(map(repr, subtotals), 3)} in {column.header!r} is the sum of the rows beside it in nearly every "
            "period, like a subtotal. Set exclude to the labels of the totals, or to [] if every row counts"
        )
        raise column.table.ask(cause, f"exclude.{column.name}", subtotals, is_sure=True)


def _warn_of_a_likely_total(column: Column, by_label: pd.DataFrame) -> None:
    """Warn of a label that always equals the one other gate that counts, or that says "all" and is large enough."""
    in_all = by_label.sum(axis=1)
    for label, own in by_label.iloc[:, ::-1].items():
        rest = in_all - own
        is_a_twin = len(own) > _MANY and own.nunique() > 1 and own.equals(rest)
        if is_a_twin or (CELLS["all_of_them"].match(label) and rest.any() and (own >= rest).all()):
            column.doubt(f"counted {label!r} in {column.header!r}, although it may be a total of the others", [label])
            return


def _adds_up_neighbours(by_label: pd.DataFrame, label: str) -> bool:
    """Whether a label's counts are the sum of those of two or more labels just before it, or just after it."""
    counts, place = by_label.to_numpy(), by_label.columns.get_loc(label)
    counts = counts[counts[:, place] > 0]
    own = counts[:, [place]]
    for neighbours in (counts[:, :place][:, ::-1], counts[:, place + 1 :]):
        is_the_sum = (neighbours.cumsum(axis=1) == own) & ((neighbours > 0).cumsum(axis=1) > 1)
        if len(counts) > 1 and (is_the_sum.mean(axis=0) > _NEARLY_ALL).any():
            return True
    return False
