"""The days that a timetable is learned from, and the other days that it is judged on.

They are the observed days where a hub has a history, and otherwise they are sampled. The form of the sampled delays
was fitted to 20 days at Birmingham New Street, and `benchmarks/real_days.py` fits it again.
"""

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from urthub.model import Hub, Service, Window
from urtlib.hourly.service_values import NOBODY
from urtplan.simulation.arrival_curve import Crowds, Curve, arrival_curve, crowds, curve_of
from urtplan.simulation.observed_days import History
from urtplan.simulation.platform_simulation import Queue

SKEW, TAIL, WIDTH = 0.72, 0.97, 0.86  # of Johnson's SU distribution, in units of the mean delay
SHARED = 0.15  # the correlation of lateness between two trains that are due together
MEMORY_S = 3600  # for trains this far apart, the correlation has fallen to 1/e of `SHARED`

CHOOSING, JUDGING = 0, 1
"""Two independent streams of random numbers: for the days that choose a timetable, and for those that judge it."""

BATCH = 250  # days that are sampled at once


def luck(times_s: np.ndarray, days: int, rng: np.random.Generator) -> np.ndarray:
    """A standard normal number for each day and train, which is larger the later that train runs.

    Part is the train's own, and part is shared with the trains that are due around the same time.
    """
    own, news = rng.standard_normal((2, len(times_s), days))
    railway = news.copy()
    for n, gap_s in enumerate(np.abs(np.diff(times_s)), 1):
        kept = np.exp(-gap_s / MEMORY_S)
        railway[n] = kept * railway[n - 1] + np.sqrt(1 - kept**2) * news[n]
    return (np.sqrt(SHARED) * railway + np.sqrt(1 - SHARED) * own).T


def relative_delay(luck: np.ndarray) -> np.ndarray:
    """Delays with a mean of 1. The sinh leaves ordinary luck as it is, and stretches bad luck into a long tail."""
    stretched = np.sinh((luck + SKEW) / TAIL)
    mean = np.exp(0.5 / TAIL**2) * np.sinh(SKEW / TAIL)
    return 1 + WIDTH * (stretched - mean)


def _sample_delays(hub: Hub, days: int, rng: np.random.Generator) -> np.ndarray:
    """Delays (s) with a row a day and a column a train: of the fitted form, or drawn from the observed delays."""
    if not hub.per_train:
        return np.zeros((days, len(hub.arrivals)))
    drawn = luck(hub.arrivals.time_s.to_numpy(), days, rng)
    if hub.delays_s is None:
        return relative_delay(drawn) * hub.scenario.arrivals.mean_delay_s
    from scipy.special import ndtr  # slow to import

    rank = np.minimum(ndtr(drawn) * len(hub.delays_s), len(hub.delays_s) - 1).astype(int)
    return np.sort(hub.delays_s)[rank]


class Draws(NamedTuple):
    """Delays, and factors on transfers, with a row a day and a column a mainline train."""

    delays_s: np.ndarray
    scale: np.ndarray


def draw_days(hub: Hub, seed: int, stream: int, batch: int) -> Draws:
    """The chance events of one batch of days."""
    late, loads, shares = np.random.default_rng([seed, stream, batch]).spawn(3)
    shape = (BATCH, len(hub.arrivals))
    return Draws(_sample_delays(hub, BATCH, late), _load_factors(hub, shape, loads, shares))


def _load_factors(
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


def is_certain(hub: Hub) -> bool:
    """Whether every day is the scheduled one."""
    if hub.history is not None:
        return False
    options = hub.scenario.arrivals
    late = options.mean_delay_s if hub.delays_s is None else hub.delays_s.any()
    return not ((late and hub.per_train) or options.load_cv or options.transfer_share_cv)


def days_to_learn_from(hub: Hub, service: Service, window: Window, seed: int) -> Curve:
    """One batch of days to plan on. If a history has no counts, loads are sampled, so that dwells get a margin."""
    if hub.history is None:
        return next(sampled_days(hub, service, window, BATCH, seed, CHOOSING))
    history = History(hub)
    days = history.smoothed(service, BATCH)
    if not history.has_counts:
        days = days.changed(0.0, _load_factors(hub, days.people.shape, *np.random.default_rng(seed).spawn(2)))
    return curve_of(days, service, window, hub.labels)


def expected_day(hub: Hub, service: Service, window: Window, seed: int) -> Curve:
    """The mean of the days to learn from, as one curve. Sampled loads would only average out, so none are drawn."""
    days = crowds(hub, service).changed(0.0, 1.0)
    if hub.history is not None:
        days = History(hub).smoothed(service, BATCH)
    elif (delays_s := draw_days(hub, seed, CHOOSING, 0).delays_s).any():
        days = days.changed(delays_s, 1.0)
    first_s, last_s, people = (part.reshape(1, -1) for part in days)
    return curve_of(Crowds(first_s, last_s, people / len(days.people)), service, window, hub.labels)


def days_to_judge_on(
    hub: Hub, service: Service, window: Window, days: int, seed: int, beside: Queue | None = None
) -> Iterator[Curve]:
    """Batches of days to judge on: so many sampled `days`, or all the later days of a history, as they happened.

    A day of a history without passengers has no mean wait, and is left out. To be added to another queue, a service
    needs the same days as the queue that it is `beside`.
    """
    if hub.history is None:
        yield from sampled_days(hub, service, window, days, seed, JUDGING)
        return
    curve = deciding = common_days_to_judge_on(hub, service, window, seed)
    if beside and beside.service is not service:
        deciding = common_days_to_judge_on(hub, beside.service, beside.curve.window, seed)
    has_a_wait = deciding.totals[:, -1] - deciding.initial_queue > NOBODY
    if has_a_wait.any():
        curve = replace(curve, times_s=curve.times_s[has_a_wait], totals=curve.totals[has_a_wait])
    yield curve


def common_days_to_judge_on(hub: Hub, service: Service, window: Window, seed: int) -> Curve:
    """One batch of days to judge on, with none left out, so that several services can be added up day by day."""
    if hub.history is None:
        return next(sampled_days(hub, service, window, BATCH, seed, JUDGING))
    history = History(hub)
    return curve_of(history.crowds(service, history.judged), service, window, hub.labels)
