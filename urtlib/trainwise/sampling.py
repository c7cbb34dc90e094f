"""Days as they might turn out, and estimates from them."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from urtlib.core.clock import Window
from urtlib.core.hub import Hub
from urtlib.core.scenario import Service
from urtlib.trainwise.delays import sample_delays
from urtlib.trainwise.demand import Curve, arrival_curve

CHOOSING, JUDGING = 0, 1
"""Two streams of draws that share nothing."""

BATCH = 250


class Draws(NamedTuple):
    """Delays, and factors on transfers, with a row a day and a column a mainline train."""

    delays_s: np.ndarray
    scale: np.ndarray


def draw_days(hub: Hub, seed: int, stream: int, batch: int) -> Draws:
    """The chance events of one batch of days."""
    late, loads, shares = np.random.default_rng([seed, stream, batch]).spawn(3)
    shape = (BATCH, len(hub.arrivals))
    return Draws(sample_delays(hub, BATCH, late), load_factors(hub, shape, loads, shares))


def load_factors(
    hub: Hub, shape: tuple[int, ...], loads: np.random.Generator, shares: np.random.Generator
) -> np.ndarray:
    """A train's load is gamma, with a mean of 1. The day's transfer share is normal, cut off at 0 and 1."""
    options = hub.scenario.arrivals
    on_load = loads.gamma(options.load_cv**-2, options.load_cv**2, shape) if options.load_cv else np.ones(shape)
    everyone_transfers = 1 / (options.transfer_share or 1)
    on_share = np.clip(shares.normal(1, options.transfer_share_cv, (shape[0], 1)), 0, everyone_transfers)
    return on_load * on_share


def sampled_days(hub: Hub, service: Service, window: Window, days: int, seed: int, stream: int) -> Iterator[Curve]:
    """Arrival curves in batches. A day's draws depend on the seed, the stream and its number, and on nothing else."""
    for batch, first in enumerate(range(0, days, BATCH)):
        delays_s, scale = draw_days(hub, seed, stream, batch)
        yield arrival_curve(hub, service, window, delays_s[: days - first], scale[: days - first])
