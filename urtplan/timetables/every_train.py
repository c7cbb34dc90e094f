"""A timetable as a scheduler reads it: every train, what became of today's, and whole people."""

import numpy as np
import pandas as pd

from urthub.model.through_the_day import per_train
from urtlib.hourly.service_values import load_factor
from urtplan.simulation.result import Timetable

_PEOPLE = ["waiting", "boarded", "left_behind"]


def every_train(trains: pd.DataFrame, on_schedule: Timetable, is_simulated: np.ndarray) -> pd.DataFrame:
    """One service's `trains`, with the people of the scheduled day.

    The trains have `departure_s` and `dwell_s`. Those of a new timetable also have `todays_departure_s` and
    `todays_dwell_s`, which an added train lacks. The first train is not simulated, since people gather only after it.
    """
    table = trains.reset_index(drop=True)
    table.insert(1, "headway_s", table.departure_s.diff().round().astype("Int64"))
    if "todays_departure_s" in table:
        is_added, is_kept = table.todays_departure_s.isna(), table.todays_departure_s == table.departure_s
        table.insert(0, "change", np.select([is_added, is_kept], ["added", "kept"], "moved"))
        table["todays_departure_s"] = table.todays_departure_s.round().astype("Int64")

    simulated = on_schedule.trains[[*_PEOPLE, "load_factor", "space_m2"]].set_axis(table.index[is_simulated])
    table = table.join(simulated).fillna(dict.fromkeys(_PEOPLE, 0))
    with_nobody = per_train(on_schedule.source.service, load_factor, table.departure_s.to_numpy(), np.zeros(len(table)))
    table["load_factor"] = table.load_factor.where(is_simulated, with_nobody)
    return in_whole_people(table)


def in_whole_people(trains: pd.DataFrame) -> pd.DataFrame:
    """Round the people at each train, so that those who board and those left behind still add up to those waiting."""
    waiting, left_behind = (np.floor(trains[column] + 0.5).astype(int) for column in ("waiting", "left_behind"))
    return trains.assign(waiting=waiting, boarded=waiting - left_behind, left_behind=left_behind)
