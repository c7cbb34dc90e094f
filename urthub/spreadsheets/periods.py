"""Complete the periods that a table gives by one end alone, or that end at 07:59 and mean 08:00."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from urthub.model import HOUR, clock, count, some
from urthub.spreadsheets import HEADERS
from urthub.spreadsheets.cell_patterns import mostly, odd_ones
from urthub.spreadsheets.column import Column
from urthub.spreadsheets.find_columns import ends_its_period, find_column

_ON_THE_STEP = 0.8  # the share of the rows that a table's step must fit
_NEAR = 0.25  # of a step. A time that is off by no more was logged early or late


class _Step(NamedTuple):
    """The usual time from one row to the next, and how far each row is `off_s` the nearest whole step."""

    length_s: float
    off_s: np.ndarray

    @property
    def fits(self) -> bool:
        is_off = self.off_s != 0
        has_one_slip = is_off.sum() == 1 and len(is_off) > 3 and abs(self.off_s).max() <= _NEAR * self.length_s
        return bool(has_one_slip or (~is_off).mean() >= _ON_THE_STEP)


def whole_periods(
    time: Column, start_s: np.ndarray, end_s: np.ndarray, are_periods: bool
) -> tuple[np.ndarray, np.ndarray]:
    """The start and the end of each row. A train's are equal. With `are_periods`, single times are never trains."""
    table = time.table
    is_a_period = end_s > start_s
    is_odd = odd_ones(pd.Series(is_a_period, table.rows.index))
    table.refuse(is_odd, "trains and periods are mixed. Give every row a time, or every row a period")
    if is_a_period.all():
        for missing_s in (1, 60):
            stops_short = _on_five_minutes(end_s + missing_s - start_s)
            if mostly(stops_short):
                table.note("took each period to include the time at which it ends.")
                return start_s, np.where(stops_short, end_s + missing_s, end_s)
        return start_s, end_s
    if find_column(table, "train"):
        return start_s, end_s

    gaps_s = np.diff(np.unique(start_s))
    says_periods = time.is_headed(HEADERS["period"]) or table.options.period_ending is not None
    if (says_periods and _on_five_minutes(start_s).mean() >= 0.75) or (are_periods and len(gaps_s)):
        step = _usual_step(start_s)
        marks_s = _on_the_step(time, start_s, step)
        is_ending = ends_its_period(time)
        which = "end" if is_ending else "start"
        table.note(f"read each time as the {which} of a period of {step.length_s / 60:g} minutes (see period_ending).")
        return (marks_s - step.length_s, marks_s) if is_ending else (marks_s, marks_s + step.length_s)
    if len(gaps_s) > 1 and np.ptp(gaps_s) == 0:
        table.note("read each row as a train. For counts by period, head the times period.")
    return start_s, end_s


def _on_five_minutes(seconds: np.ndarray) -> np.ndarray:
    return seconds % 300 == 0


def _usual_step(times_s: np.ndarray) -> _Step:
    """The commonest gap between times that fits most rows. Times that few dates or gates have are ignored."""
    distinct_s, which, rows = np.unique(times_s, return_inverse=True, return_counts=True)
    usual_s = distinct_s[2 * rows >= np.median(rows[which])]
    gaps_s = pd.Series(np.diff(usual_s)).value_counts().sort_index().sort_values(ascending=False, kind="stable")
    steps = []
    for length_s in list(gaps_s.index[:5]) or [HOUR]:
        phase_s = pd.Series(times_s % length_s).mode()[0]
        steps.append(_Step(length_s, (times_s - phase_s + length_s / 2) % length_s - length_s / 2))
    return next((step for step in steps if step.fits), steps[0])


def _on_the_step(time: Column, times_s: np.ndarray, step: _Step) -> np.ndarray:
    """The times, with the few that were logged early or late moved to their step."""
    table, every = time.table, f"the usual step of {step.length_s / 60:g} minutes"
    is_off = step.off_s != 0
    is_far = abs(step.off_s) > _NEAR * step.length_s
    if is_far.any() or not step.fits:
        row = table.rows.index[np.argmax(abs(step.off_s))]
        cause = f"{time.cells[row]!r} in column {time.header!r} is not on {every}"
        raise table.error(row, f"{cause}. Correct it, or give each period both its ends, like 07:00-07:10")
    moved_s = times_s - step.off_s
    if is_off.any():
        first = np.argmax(is_off)
        table.warn(
            f"moved {count(is_off.sum(), 'time')} to {every}, like {clock(times_s[first])} to {clock(moved_s[first])} "
            f"(row {some(table.rows.index[is_off], 3)}). If that is wrong, give each period both its ends."
        )
    return moved_s
