"""How the transfers match the metro's capacity (Eq. 4 and 10, and Table 5)."""

import numpy as np

from .train_capacity import Numbers

PAPERS_TARGET = 0.9

# Table 5 leaves gaps between its bands. Here a band starts just above the one before.
GRADE_EDGES = (0.37, 0.53, 0.69, 0.85, 0.90, 0.95, 1.00, 1.10)
GRADES = (
    "very poor",  # far too much capacity
    "poor",
    "even",
    "good",
    "very good",
    "good",
    "even",
    "poor",
    "very poor",  # far too little
)


def transfers(passengers: Numbers, transfer_share: float, share: Numbers) -> Numbers:
    """Return the mainline passengers who want a metro service: F k_r k_i (Eq. 10).

    Of the `passengers` (F) who leave mainline trains, `transfer_share` (k_r) go on by
    metro. Of those, `share` (k_i) want this line and direction.
    """
    return passengers * transfer_share * share


def matching_degree(transfers: Numbers, capacity: Numbers) -> np.ndarray:
    """Return the matching degree: P = transfers / U (Eq. 4).

    `transfers` and `capacity` (U) are passengers in one period, over all services.
    P is 0 without transfers, and infinite with transfers but no capacity.
    """
    with np.errstate(divide="ignore", invalid="ignore"):
        return np.where(np.asarray(transfers) > 0, np.divide(transfers, capacity), 0.0)


def grade_edges(target: float = PAPERS_TARGET) -> np.ndarray:
    """Return Table 5's edges, scaled so that the best grade ends at the `target`."""
    return np.round(np.multiply(GRADE_EDGES, target / PAPERS_TARGET), 12)


def grade(matching_degree: Numbers, target: float = PAPERS_TARGET) -> np.ndarray:
    """Return Table 5's word for each `matching_degree` (P), under this `target`."""
    band = np.searchsorted(grade_edges(target), np.round(matching_degree, 12))
    return np.array(GRADES)[band]
