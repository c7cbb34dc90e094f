"""Count the arriving passengers: by period, or in a window that slides from train to train."""

import numpy as np
import pandas as pd

from urtlib.core.clock import DAY, HOUR
from urtlib.core.hub import Hub


def count_periods(hub: Hub) -> pd.DataFrame:
    """Passengers by `date`, `start_s` and `end_s` (Eq. 5): every clock hour from a day's first train to its last."""
    rows = hub.arrivals
    if not hub.per_train:
        return rows.drop(columns="train").rename(columns={"time_s": "start_s"})
    hours = (rows.time_s // HOUR * HOUR).rename("start_s")
    ends = hours.groupby(rows.date).agg(["min", "max"])
    every_hour = [(date, hour) for date, first, last in ends.itertuples() for hour in range(first, last + 1, HOUR)]
    totals = rows.passengers.groupby([rows.date, hours]).sum()
    table = totals.reindex(every_hour, fill_value=0).reset_index()
    table.insert(2, "end_s", table.start_s + HOUR)
    return table


def count_windows(hub: Hub, length_s: int) -> pd.DataFrame:
    """The same for a window that opens at each arrival."""
    arrivals = hub.arrivals
    start_s = _on_one_axis(arrivals.date, arrivals.time_s)
    end_s = _on_one_axis(arrivals.date, arrivals.end_s)
    total = np.append(0, np.cumsum(arrivals.passengers))

    def arrived_before(times_s: np.ndarray) -> np.ndarray:
        if hub.per_train:
            return total[np.searchsorted(start_s, times_s)]
        # The total rises evenly from each period's start to its end.
        edges_s = np.column_stack([start_s, end_s]).ravel()
        totals = np.column_stack([total[:-1], total[1:]]).ravel()
        return np.interp(times_s, edges_s, totals)

    rows = pd.DataFrame({"date": arrivals.date, "start_s": arrivals.time_s, "end_s": arrivals.time_s + length_s})
    rows["passengers"] = np.round(arrived_before(start_s + length_s) - arrived_before(start_s), 6)
    return rows.drop_duplicates(["date", "start_s"], ignore_index=True)


def bursts(windows: pd.DataFrame) -> np.ndarray:
    """Which windows to report: those to adjust, from the worst down, less any that overlaps one already taken."""
    start_s = _on_one_axis(windows.date, windows.start_s)
    length_s = (windows.end_s - windows.start_s).iloc[0]
    first_overlap = np.searchsorted(start_s, start_s - length_s, side="right")
    past_overlaps = np.searchsorted(start_s, start_s + length_s)
    available = windows.adjust.to_numpy(copy=True)
    taken = np.zeros(len(windows), dtype=bool)
    for window in np.lexsort((-windows.passengers, -windows.matching_degree)):
        if available[window]:
            taken[window] = True
            available[first_overlap[window] : past_overlaps[window]] = False
    return taken


def _on_one_axis(dates: pd.Series, times_s: pd.Series) -> np.ndarray:
    """Lay the days end to end, too far apart for a window to span two, so that one search covers them all."""
    day_number, _ = pd.factorize(dates)
    return times_s.to_numpy() + day_number * 4 * DAY
