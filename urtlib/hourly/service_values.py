"""What follows from a service's values by the paper's equations: the places in a train, and how full it leaves."""

import numpy as np

from urthub.model.messages import InputError
from urthub.model.scenario import Service, Values
from urthub.model.through_the_day import pieces
from urthub.model.time_of_day import DAY
from urtlib import method
from urtlib.method import Numbers

NOBODY = 1e-6
"""Fewer passengers than this is rounding error."""


def _room_and_doors(service: Service, dwell_s: Numbers) -> tuple[Numbers, np.ndarray]:
    """The two sides of Eq. 1: the room in a train, and the passengers who can get through its doors."""
    room = method.room(
        service.train_capacity, service.max_load_factor, service.load_on_arrival, service.alighting_per_train
    )
    flow = method.door_flow(service.doors, service.boarding_per_door_per_s)
    return room, method.through_doors(flow, dwell_s, service.door_time_s)


def places(service: Service, dwell_s: Numbers) -> np.ndarray:
    """The usable places in one of a service's trains, for each dwell."""
    room, through_doors = _room_and_doors(service, dwell_s)
    return method.places(room, through_doors, service.flow_control)


def limited_by(service: Service, dwell_s: float) -> str:
    """Which side of Eq. 1 is the smaller: "doors" or "room"."""
    room, through_doors = _room_and_doors(service, dwell_s)
    return "doors" if through_doors < room else "room"


def dwell_to_board(service: Service, passengers: np.ndarray) -> np.ndarray:
    """The shortest whole-second dwell in range that boards these passengers, or the longest if none does."""
    shortest_s, longest_s = service.dwell_range_s
    _, through_doors = _room_and_doors(service, np.arange(shortest_s, longest_s + 1))
    let_in = method.places(np.inf, through_doors, service.flow_control)  # by each dwell, if there is room
    seconds_more = np.searchsorted(let_in, passengers - 1e-8)
    needed_s = np.where(passengers > NOBODY, shortest_s + seconds_more, shortest_s)
    return np.minimum(needed_s, longest_s).astype(float)


def check_dwell(service: Service, dwell_s: float, whose: str) -> None:
    """Refuse a dwell that no train can have. Today's dwell is accepted as the scenario gives it."""
    if dwell_s < service.door_time_s and dwell_s != service.dwell_s:
        raise InputError(
            f"dwell_s is {dwell_s:g} s for {whose}, shorter than the door time of {service.door_time_s:g} s, "
            "so nobody could board. Give a longer dwell."
        )
    if dwell_s > DAY:
        raise InputError(f"dwell_s is {dwell_s:g} s for {whose}, which is over a day. Give it in seconds.")


def staying_on_board(service: Service) -> float:
    """The passengers who ride through the hub on one train."""
    return max(service.train_capacity * service.load_on_arrival - service.alighting_per_train, 0)


def load_factor(service: Service, boarded: np.ndarray) -> np.ndarray:
    """How full a train leaves, as a fraction of its rated capacity."""
    return (staying_on_board(service) + boarded) / max(service.train_capacity, 1e-12)


def during(service: Service, start_s: int, end_s: int) -> Service:
    """One set of values for a period in which they may change, such that a plan for it holds throughout.

    The trains are those of the stretch with the fewest places, limits are the tightest, and rates are means over time.
    """
    edges = pieces(service, lambda _: 0).edges_s
    inside = edges[(edges > start_s) & (edges < end_s)]
    parts = [service.at(time) for time in (start_s, *inside)]
    lengths_s = np.diff([start_s, *inside, end_s])

    merged: dict[str, object] = {}
    for key in Values.model_fields:
        values = [getattr(part, key) for part in parts]
        if len(set(values)) == 1 or None in values:
            continue
        if key.endswith("range_s"):
            low = max(low for low, _ in values)
            high = min(high for _, high in values)
            merged[key] = (low, max(low, high))
        elif key == "headway_s":  # frequencies add up; headways do not
            merged[key] = float(1 / np.average(1 / np.array(values), weights=lengths_s))
        elif key == "platform_capacity":
            merged[key] = min(values)
        elif key == "initial_queue":
            merged[key] = values[0]
        elif key in ("share", "other_passengers_per_s"):
            merged[key] = float(np.average(values, weights=lengths_s))
    tightest = min(parts, key=lambda part: (places(part, part.dwell_s), places(part, part.dwell_range_s[1])))
    return tightest.model_copy(update=merged)
