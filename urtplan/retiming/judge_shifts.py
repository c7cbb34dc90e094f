"""What a set of shifts means for one service: its trips, their paths, and the vehicles that they need."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from urthub.model import Hub
from urthub.model.line_operations import Traffic
from urtplan.retiming.costs_and_constraints import Platform, Problem, Request, in_the_window, todays_day
from urtplan.timetables.conflicts_and_fleet import Needs, needs_from_the_cycle


class Trips(NamedTuple):
    """The parts of a `ServiceRetiming` that depend on where its timetable came from."""

    shifts: pd.DataFrame
    needs: Needs
    paths: pd.DataFrame | None


def trips_without_a_feed(hub: Hub, problem: Problem, shifts_s: np.ndarray, request: Request) -> Trips:
    """The trips of a service that has no feed. A trip without a name of its own is numbered."""
    service = problem.platforms[0].service
    day_s = todays_day(hub, service, request)
    names = hub.trip_ids.get(service.name, [])
    if len(names) != len(day_s):
        names = [""] * len(day_s)
    trip_ids = [name or str(number) for number, name in enumerate(names, 1)]
    shifts = pd.DataFrame({"trip_id": trip_ids, "departure_s": day_s, "shift_s": shifts_s})
    to_run = needs_from_the_cycle(service, day_s + shifts_s, day_s)
    return Trips(shifts.iloc[in_the_window(day_s, request)].reset_index(drop=True), to_run, None)


def trips_on_the_feed(traffic: Traffic, platform: Platform, shifts_s: np.ndarray, to_run: dict[str, Needs]) -> Trips:
    """The trips of a service that is on a feed, with their paths along the line."""
    here = traffic.departures[platform.service.name]
    here = here[here.time_s.between(*platform.expected.window)].reset_index(drop=True)
    here = here.join(traffic.runs[["trip_id", "later_s"]], on="run").assign(shift_s=shifts_s[here.run])
    shifts = here.rename(columns={"time_s": "departure_s"})[["trip_id", "departure_s", "shift_s"]]

    calls = here.reset_index(names="train").merge(traffic.calls, on="trip_id")
    is_the_hub = calls.departure_s + calls.later_s == calls.time_s
    km = calls.km - calls.km.where(is_the_hub).groupby(calls.train).transform("first")
    twice = calls[["train", "shift_s"]].assign(km=km).loc[calls.index.repeat(2)]  # arriving, and leaving
    times_s = calls[["arrival_s", "departure_s"]].add(calls.later_s, axis=0).to_numpy().ravel()
    return Trips(shifts, to_run[platform.service.name], twice.assign(time_s=times_s).reset_index(drop=True))
