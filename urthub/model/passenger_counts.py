"""Add up a hub's arriving passengers by period, or in sliding windows."""

import numpy as np
import pandas as pd

from urthub.model.capacities import capacity_columns
from urthub.model.hub import Hub
from urthub.model.time_of_day import DAY, HOUR


def count_periods(hub: Hub) -> pd.DataFrame:
    """Passengers by `date`, `start_s` and `end_s`: every clock hour from a day's first train to its last."""
    rows = hub.arrivals
    if not hub.per_train:
        return rows.drop(columns=["train", *capacity_columns(rows)]).rename(columns={"time_s": "start_s"})
    hours = (rows.time_s // HOUR * HOUR).rename("start_s")
    ends = hours.groupby(rows.date).agg(["min", "max"])
    every_hour = [(date, hour) for date, first, last in ends.itertuples() for hour in range(first, last + 1, HOUR)]
    totals = rows.passengers.groupby([rows.date, hours]).sum()
    table = totals.reindex(every_hour, fill_value=0).reset_index()
    table.insert(2, "end_s", table.start_s + HOUR)
    return table


def count_windows(hub: Hub, length_s: int) -> pd.DataFrame:
    """Passengers by `date`, `start_s` and `end_s`, in a window of this length that opens at each arrival."""
    arrivals = hub.arrivals
    start_s = on_one_axis(arrivals.date, arrivals.time_s)
    end_s = on_one_axis(arrivals.date, arrivals.end_s)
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


def on_one_axis(dates: pd.Series, times_s: pd.Series) -> np.ndarray:
    """Lay the days end to end, too far apart for a window to span two, so that one search covers them all."""
    day_number, _ = pd.factorize(dates)
    return times_s.to_numpy() + day_number * 4 * DAY
