"""The fitness of a plan, which is better the lower it is (Eq. 17, 18 and 24)."""

from typing import NamedTuple

import numpy as np

from .train_capacity import Numbers


class Weights(NamedTuple):
    """The target and the weights of Eq. 24."""

    target: float  # P_optimal, the matching degree to aim at
    matching_weight: float  # phi
    waiting_weight: float  # delta, for each second of mean wait
    stranding_weight: float  # beta, for each passenger whom the average train leaves


def fitness(
    matching_degree: Numbers,
    mean_wait_s: Numbers,
    mean_left_behind: Numbers,
    weights: Weights,
) -> np.ndarray:
    """Return Eq. 24: phi |P - target| + delta (mean wait) + beta (mean of R_j).

    `matching_degree` is P. With several services, `mean_wait_s` is the mean over all
    their passengers, and `mean_left_behind` (passengers) is the mean over the services.
    """
    mismatch = matching_term(matching_degree, weights)
    return mismatch + queue_terms(mean_wait_s, mean_left_behind, weights)


def matching_term(matching_degree: Numbers, weights: Weights) -> np.ndarray:
    """Return the first term of `fitness`. Only this term ties the services together."""
    distance = np.abs(matching_degree - weights.target)
    if weights.matching_weight == 0:
        return np.zeros_like(distance)  # P may be infinite, and 0 x inf is no number
    return weights.matching_weight * distance


def queue_terms(
    mean_wait_s: Numbers,
    mean_left_behind: Numbers,
    weights: Weights,
    share_of_passengers: float = 1,
    services: int = 1,
) -> Numbers:
    """Return the other two terms of `fitness`, or one service's part of them.

    That service is one of so many `services` (n), and has this `share_of_passengers`.
    """
    waiting = weights.waiting_weight * share_of_passengers * mean_wait_s
    stranding = weights.stranding_weight * mean_left_behind / services
    return waiting + stranding


def trains_term(trains_per_hour: Numbers, train_cost: float) -> Numbers:
    """Return the cost of the trains. This is our addition to Eq. 24, which has none.

    `trains_per_hour` is 3600 / I, summed over the services. Each costs `train_cost`.
    """
    return train_cost * trains_per_hour
