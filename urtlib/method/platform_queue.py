"""The queue on one platform, where people come evenly (Eq. 11 to 16).

Before train j, W_j = R_(j-1) + a I people wait (Eq. 14). The train leaves
R_j = max(W_j - c, 0) of them behind (Eq. 15). Every train changes the queue by the
same growth, a I - c. So R_j = max(R_0 + j growth, 0), and no loop is needed.
"""

from typing import NamedTuple

import numpy as np

from .train_capacity import Numbers


class Outcome(NamedTuple):
    """What a period's queue comes to. Each field has a number for each plan."""

    mean_wait_s: np.ndarray
    mean_left_behind: np.ndarray  # the mean of R_j, in passengers
    stranded: np.ndarray  # R_m, the passengers whom the last train leaves behind
    peak_platform: np.ndarray  # the largest W_j, in passengers


def arrival_rate(transfers: float, period_s: float, others_per_s: float) -> float:
    """Return the passengers a second who reach the platform: a = F k_r k_i / T + v.

    The `transfers` (F k_r k_i) come evenly over `period_s` (T; Eq. 11). `others_per_s`
    (v) counts those who do not come by mainline train (Eq. 13).
    """
    return transfers / period_s + others_per_s


def trains(period_s: float, headway_s: Numbers) -> np.ndarray:
    """Return the trains in a period: m = floor(T / I), and at least one.

    `period_s` is T, and `headway_s` is I.
    """
    return np.maximum(np.floor(period_s / headway_s + 1e-9), 1)


def queue_by_train(
    rate: float, headway_s: float, places: float, trains: int, initial_queue: float = 0
) -> tuple[np.ndarray, np.ndarray]:
    """Return W_j and R_j for one plan: who waits for each train, and who is left.

    Passengers come at `rate` (a) a second, and `initial_queue` (R_0) wait at the start.
    Each of the `trains` (m) has `places` (c), and they leave `headway_s` (I) apart.
    """
    newcomers = rate * headway_s
    train = np.arange(1, trains + 1)
    left_behind = np.maximum(initial_queue + train * (newcomers - places), 0)
    waiting = np.append(initial_queue, left_behind)[:-1] + newcomers
    return waiting, left_behind


def queue_outcome(
    rate: float,
    headway_s: Numbers,
    places: Numbers,
    trains: Numbers,
    initial_queue: float = 0,
) -> Outcome:
    """Return the `Outcome` of many plans, with the arguments of `queue_by_train`.

    In a headway, newcomers wait a I^2 / 2 passenger-seconds and those left behind wait
    R_j I (Eq. 16). Over the a I newcomers, the mean wait is I / 2 + mean(R_j) / a.
    """
    newcomers = rate * headway_s
    growth = newcomers - places

    # Trains are full until the queue has cleared. A queue that grows never clears.
    until_clear = np.floor(initial_queue / np.maximum(-growth, 1e-300))
    full = np.where(growth < 0, np.minimum(until_clear, trains), trains)
    all_left = full * initial_queue + growth * full * (full + 1) / 2  # the sum of R_j
    mean_left = all_left / trains

    extra_wait_s = mean_left / rate if rate else np.zeros_like(mean_left)
    before_last_train = initial_queue + (trains - 1) * growth
    return Outcome(
        mean_wait_s=headway_s / 2 + extra_wait_s,
        mean_left_behind=mean_left,
        stranded=np.maximum(initial_queue + trains * growth, 0),
        peak_platform=np.maximum(initial_queue, before_last_train) + newcomers,
    )
