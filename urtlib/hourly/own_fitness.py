"""A user's own fitness, in place of Eq. 24: what it is given, and the checks on what it returns."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from urthub.model import InputError, refusal


class Plans(NamedTuple):
    """The plans that a fitness of your own scores. Each field is an array with an entry for each plan.

    :ivar matching_degree: The hub's matching degree.
    :ivar mean_wait_s: The mean wait of all who reach the platforms.
    :ivar mean_left_behind: The passengers whom the average train leaves behind, as a mean over the services.
    :ivar trains_per_hour: 3600 divided by the headway, summed over the services.
    :ivar paper: The scenario's own fitness: Eq. 24, and any `train_cost`.
    """

    matching_degree: np.ndarray
    mean_wait_s: np.ndarray
    mean_left_behind: np.ndarray
    trains_per_hour: np.ndarray
    paper: np.ndarray


Fitness = Callable[[Plans], ArrayLike]
"""Returns a number for each plan. Lower is better."""


def kept_fitness(fitness: object) -> Fitness | None:
    """The argument `fitness` in a form that a result can keep. Pickle alone cannot store a lambda."""
    if fitness is None:
        return None
    if not callable(fitness) or isinstance(fitness, type):
        raise refusal("fitness", fitness, "a function of the plans, like lambda plans: plans.paper")
    from joblib import wrap_non_picklable_objects

    return wrap_non_picklable_objects(fitness)


def own_scores(fitness: Fitness, plans: Plans) -> np.ndarray:
    """Call a user's fitness on plans in any shape. It gets flat copies, so that it can do no harm to ours."""
    shaped = np.broadcast_arrays(*plans)
    returned = np.asarray(fitness(Plans(*(values.flatten() for values in shaped))))
    wanted = shaped[0].size
    if returned.dtype.kind not in "fiu" or returned.shape != (wanted,):
        found = f"the shape {returned.shape}" if returned.dtype.kind in "fiu" else "something that is not numbers"
        raise InputError(
            f"fitness returned {found}, where the shape ({wanted},) is needed. Return an array with one number for "
            "each plan, as plans.paper is. Do not sum or average over the plans."
        )
    if np.isnan(returned.min(initial=0)):  # the least of some numbers is NaN if any of them is
        first = np.isnan(returned).argmax()
        values = ", ".join(f"{name} = {each.flat[first]:g}" for name, each in zip(Plans._fields, shaped, strict=True))
        raise InputError(
            f"fitness returned NaN for a plan with {values}. Return a number for every plan, or np.inf to rule one out."
        )
    return returned.astype(float, copy=False).reshape(shaped[0].shape)
