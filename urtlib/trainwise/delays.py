"""How late trains run where nobody has kept a history.

The numbers were fitted to 20 days at Birmingham New Street; `benchmarks/real_days.py` fits them again.
"""

import numpy as np

from urtlib.core.hub import Hub

SKEW, TAIL, WIDTH = 0.72, 0.97, 0.86  # of Johnson's SU distribution, in units of the mean delay
SHARED = 0.15  # the correlation of luck between two trains that are due together
MEMORY_S = 3600  # with this much time between them, it has fallen to 1/e of that


def luck(times_s: np.ndarray, days: int, rng: np.random.Generator) -> np.ndarray:
    """A standard normal number for each day and train. Part is the train's own, and part the railway's at that time."""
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


def sample_delays(hub: Hub, days: int, rng: np.random.Generator) -> np.ndarray:
    """Delays (s) with a row a day and a column a train: of that form, or from those observed. Periods have none."""
    if not hub.per_train:
        return np.zeros((days, len(hub.arrivals)))
    drawn = luck(hub.arrivals.time_s.to_numpy(), days, rng)
    if hub.delays_s is None:
        return relative_delay(drawn) * hub.scenario.arrivals.mean_delay_s
    from scipy.special import ndtr  # slow to import

    rank = np.minimum(ndtr(drawn) * len(hub.delays_s), len(hub.delays_s) - 1).astype(int)
    return np.sort(hub.delays_s)[rank]
