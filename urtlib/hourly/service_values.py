"""What follows from a service's values by the paper's equations: the places in a train, and how full it leaves."""

import numpy as np

from urthub.model.scenario import Service
from urtlib import method
from urtlib.method import Numbers

NOBODY = 1e-6
"""Fewer passengers than this is rounding error."""


def room_and_doors(service: Service, dwell_s: Numbers) -> tuple[Numbers, np.ndarray]:
    """The two sides of Eq. 1: the room in a train, and the passengers who can get through its doors."""
    room = method.room(
        service.train_capacity, service.max_load_factor, service.load_on_arrival, service.alighting_per_train
    )
    flow = method.door_flow(service.doors, service.boarding_per_door_per_s)
    return room, method.through_doors(flow, dwell_s, service.door_time_s)


def places(service: Service, dwell_s: Numbers) -> np.ndarray:
    """The usable places in one of a service's trains, for each dwell."""
    room, through_doors = room_and_doors(service, dwell_s)
    return method.places(room, through_doors, service.flow_control)


def limited_by(service: Service, dwell_s: float) -> str:
    """Which side of Eq. 1 is the smaller: "doors" or "room"."""
    room, through_doors = room_and_doors(service, dwell_s)
    return "doors" if through_doors < room else "room"


def staying_on_board(service: Service) -> float:
    """The passengers who ride through the hub on one train."""
    return max(service.train_capacity * service.load_on_arrival - service.alighting_per_train, 0)


def load_factor(service: Service, boarded: np.ndarray) -> np.ndarray:
    """How full a train leaves, as a fraction of its rated capacity."""
    return (staying_on_board(service) + boarded) / max(service.train_capacity, 1e-12)
