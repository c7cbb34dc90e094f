"""Replay a timetable of the user's own in the train-by-train model."""

from dataclasses import replace

import numpy as np

from urtlib.core.capacity import check_dwell
from urtlib.core.clock import Window, clock
from urtlib.core.current_timetable import service_day
from urtlib.core.errors import InputError
from urtlib.core.hub import Hub
from urtlib.core.scenario import Service
from urtlib.trainwise.demand import arrival_curve, outside_notes, transfers_outside
from urtlib.trainwise.queue import Timetable, replay_timetable


def own_timetable(
    hub: Hub, service: Service, departures_s: np.ndarray, start_s: int | None, dwells_s: np.ndarray | None
) -> Timetable:
    """Run the departures from `start_s`, or from the start of the service day, up to the last of them."""
    notes = list(hub.notes)
    if dwells_s is not None:
        for time_s, dwell_s in zip(departures_s, dwells_s, strict=True):
            check_dwell(service.at(time_s), dwell_s, f"the train at {clock(time_s)}")
    if start_s is None:
        start_s = service_day(hub, service).start_s
        if departures_s[0] <= start_s and departures_s[0] < departures_s[-1]:
            # A list of the whole day begins with the first train. As in a plan, that one opens the window.
            start_s = departures_s[0].item()
            later = departures_s > start_s
            departures_s = departures_s[later]
            dwells_s = None if dwells_s is None else dwells_s[later]
            notes.append(f"The train at {clock(start_s)} opens the window and is not scored. Set start to change that.")
        elif departures_s[0] - start_s > service.at(departures_s[0]).headway_range_s[1]:
            notes.append(f"People gather from {clock(start_s)}, when the service day starts. Set start to begin later.")
    if departures_s[0] <= start_s:
        raise InputError(
            f"departures: the first, at {clock(departures_s[0])}, is not after start, {clock(start_s)}, when a train "
            "has just left. Set start earlier, or leave that departure out."
        )
    window = Window(start_s, departures_s[-1].item())
    notes += outside_notes(transfers_outside(hub, service, window), window)
    timetable = replay_timetable(arrival_curve(hub, service, window), service, departures_s, dwells_s)
    return replace(timetable, notes=tuple(notes))
