"""How many people the metro can carry away (Eq. 1 to 3, 6 and 7)."""

import numpy as np

Numbers = float | np.ndarray
"""One number, or an array with a number for each plan or train."""


def room(
    train_capacity: float,
    max_load_factor: float,
    load_on_arrival: float,
    alighting_per_train: Numbers,
) -> Numbers:
    """Return the places free once people have got off: C (alpha_max - alpha) + D.

    `train_capacity` (C) and `alighting_per_train` (D) are passengers.
    `max_load_factor` (alpha_max) and `load_on_arrival` (alpha) are shares of C.
    At a terminus, alpha and D are 0 (Eq. 3).
    """
    free_share = max(max_load_factor - load_on_arrival, 0)
    return train_capacity * free_share + alighting_per_train


def door_flow(doors: float, boarding_per_door_per_s: float) -> float:
    """Return the passengers a second through all doors: K = L omega (Eq. 2).

    `doors` is L, and `boarding_per_door_per_s` is omega.
    """
    return doors * boarding_per_door_per_s


def through_doors(door_flow: float, dwell_s: Numbers, door_time_s: float) -> np.ndarray:
    """Return the passengers who can get through the doors: K (t - tau).

    `door_flow` (K) is in passengers a second. Of the dwell `dwell_s` (t), opening and
    closing the doors takes `door_time_s` (tau).
    """
    return door_flow * np.maximum(dwell_s - door_time_s, 0)


def places(room: Numbers, through_doors: Numbers, flow_control: float) -> np.ndarray:
    """Return a train's usable places: c = min(room, through doors) (1 - mu).

    The minimum is Eq. 1, in passengers. `flow_control` (mu) is the share of those
    places that is kept for later stations (Eq. 6).
    """
    return np.minimum(room, through_doors) * (1 - flow_control)


def capacity(places: Numbers, headway_s: Numbers, period_s: float) -> Numbers:
    """Return the passengers that a period's trains can carry: U = c T / I (Eq. 7).

    A train with `places` (c) leaves every `headway_s` (I), for `period_s` (T).
    """
    return places * period_s / headway_s
