"""How many people one metro train can take away (the paper's Eq. 1 to 3). Both models use it."""

import numpy as np

from urtlib import method
from urtlib.core.clock import DAY
from urtlib.core.errors import InputError
from urtlib.core.scenario import Service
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
    door_flow = method.door_flow(service.doors, service.boarding_per_door_per_s)
    flow = max(door_flow * (1 - service.flow_control), 1e-12)
    needed_s = np.ceil(service.door_time_s + passengers / flow - 1e-9)
    needed_s = np.where(passengers > NOBODY, needed_s, 0)
    return np.clip(needed_s, *service.dwell_range_s)


def check_dwell(service: Service, dwell_s: float, whose: str) -> None:
    """Refuse a dwell that no train can have. Today's own is taken as the scenario gives it."""
    if dwell_s < service.door_time_s and dwell_s != service.dwell_s:
        raise InputError(
            f"dwell_s is {dwell_s:g} s for {whose}, shorter than the door time of {service.door_time_s:g} s, "
            "so nobody could board. Give a longer dwell."
        )
    if dwell_s > DAY:
        raise InputError(f"dwell_s is {dwell_s:g} s for {whose}, which is over a day. Give it in seconds.")


def load_factor(service: Service, boarded: np.ndarray) -> np.ndarray:
    """How full a train leaves, as a fraction of its rated capacity."""
    staying = max(service.train_capacity * service.load_on_arrival - service.alighting_per_train, 0)
    return (staying + boarded) / max(service.train_capacity, 1e-12)
