"""Which of today's runs a new timetable retires, and which it copies to other times."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from urtlib.core.clock import Window
from urtlib.core.errors import InputError
from urtlib.core.scenario import Service
from urtlib.core.traffic import Change, Traffic


class NewTimes(NamedTuple):
    """The departures that a service is to have inside a window."""

    service: Service
    window: Window
    departures_s: np.ndarray


def change_for(traffic: Traffic, plans: Sequence[NewTimes]) -> Change:
    """What it takes for each service of this traffic to leave at its planned times inside its window."""
    on_this_feed = [plan for plan in plans if plan.service in traffic.services]
    changes = [_for_one_service(traffic.departures[plan.service.name], plan) for plan in on_this_feed]
    retired = np.concatenate([change.retired for change in changes])
    if len(set(retired)) < len(retired):
        raise InputError(f"{traffic.feed}: two services share trips, so both cannot be shifted. Part them with routes.")
    return Change(retired, pd.concat([change.copies for change in changes], ignore_index=True), keeps_vehicles=False)


def _for_one_service(today: pd.DataFrame, plan: NewTimes) -> Change:
    service, window, times_s = plan
    if today.run.duplicated().any():
        raise InputError(f"{service.name}: a trip leaves the hub twice, so it cannot be shifted. Narrow its stops.")
    inside = today[(today.time_s > window.start_s) & (today.time_s <= window.end_s)]
    models = (inside if len(inside) else today).drop_duplicates("unit")
    models = models.iloc[_assign(models.time_s.to_numpy(), times_s)]
    moves = pd.DataFrame({"unit": models.unit.to_numpy(), "shift_s": times_s - models.time_s.to_numpy()})
    nearest_first = moves.sort_values("shift_s", key=abs, kind="stable")
    moves["is_extra"] = nearest_first.unit.duplicated() | ~moves.unit.isin(inside.unit)
    copies = moves.merge(today[["unit", "run"]], on="unit").drop(columns="unit")  # coupled runs move together
    return Change(inside.run.to_numpy(), copies, keeps_vehicles=False)


def _assign(old: np.ndarray, new: np.ndarray) -> np.ndarray:
    """For each new time, the old trip to copy. Trips keep their order and move as little as they can in all."""
    if len(new) <= len(old):
        return _partners(new, old)
    taken_over = new[_partners(old, new)]
    return np.abs(new[:, None] - taken_over).argmin(axis=1)  # an added train copies its nearest neighbour


def _partners(few: np.ndarray, many: np.ndarray) -> np.ndarray:
    """For each of a few times, one of many, in order and with the least total distance.

    Taking the nearest each time could use up a partner that a later one needs more. So this is dynamic programming
    over how many of the longer list have been skipped so far, a number that can only grow.
    """
    skips = np.arange(len(many) - len(few) + 1)
    distance = np.zeros(len(skips))
    skipped_before = []
    for n, time in enumerate(few):
        least = np.minimum.accumulate(distance)  # over this many skips or fewer
        skipped_before.append(np.maximum.accumulate(np.where(distance == least, skips, 0)))
        distance = least + np.abs(many[n + skips] - time)
    partners = np.zeros(len(few), dtype=int)
    skipped = int(np.argmin(distance))
    for n in reversed(range(len(few))):
        partners[n] = n + skipped
        skipped = skipped_before[n][skipped]
    return partners
