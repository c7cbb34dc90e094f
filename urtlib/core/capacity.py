"""How many people one metro train can take away (the paper's Eq. 1 to 3). Both models use it."""

import numpy as np

from urtlib.core.clock import DAY
from urtlib.core.errors import InputError
from urtlib.core.scenario import Service

NOBODY = 1e-6
"""Fewer passengers than this is rounding error."""

Numbers = float | np.ndarray
"""One number, or an array with one for each plan or train."""


def room(service: Service) -> float:
    """Places free once people have got off: C (alpha_max - alpha) + D. At a terminus alpha = D = 0 (Eq. 3)."""
    free = max(service.max_load_factor - service.load_on_arrival, 0)
    return service.train_capacity * free + service.alighting_per_train


def door_flow(service: Service) -> float:
    """Passengers a second through all doors: K = L omega (Eq. 2)."""
    return service.doors * service.boarding_per_door_per_s


def through_doors(service: Service, dwell_s: Numbers) -> np.ndarray:
    """Passengers who can get through the doors in a dwell: K (t - tau)."""
    return door_flow(service) * np.maximum(dwell_s - service.door_time_s, 0)


def places(service: Service, dwell_s: Numbers) -> np.ndarray:
    """Usable places per train, c: Eq. 1, less the share mu that flow control keeps for later stations."""
    return np.minimum(room(service), through_doors(service, dwell_s)) * (1 - service.flow_control)


def limited_by(service: Service, dwell_s: float) -> str:
    """Which side of Eq. 1 is the smaller: "doors" or "room"."""
    return "doors" if through_doors(service, dwell_s) < room(service) else "room"


def dwell_to_board(service: Service, passengers: np.ndarray) -> np.ndarray:
    """The shortest whole-second dwell in range that boards these passengers, or the longest if none does."""
    flow = max(door_flow(service) * (1 - service.flow_control), 1e-12)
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
