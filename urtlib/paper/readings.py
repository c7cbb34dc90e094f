"""Other ways to read the paper's equations, to see whether any of them yields its results."""

from dataclasses import asdict, dataclass
from itertools import product
from types import SimpleNamespace
from typing import NamedTuple

import numpy as np
import pandas as pd

from urtlib.core.capacity import Numbers
from urtlib.core.clock import HOUR
from urtlib.paper import published


def calibrated_flow_control() -> float:
    """The flow control under which Eq. 7 yields Table 7's capacity for the peak hour."""
    given, hours = SimpleNamespace(**published.inputs()), published.table(7)
    uncontrolled = _places(given, given.dwell_s, given.alighting_per_train) * HOUR / given.headway_s
    printed = hours.capacity[hours.matching_degree.idxmax()]
    return float(1 - printed / uncontrolled)


@dataclass(frozen=True)
class Reading:
    """One answer to each question that the paper leaves open. The defaults follow its equations to the letter."""

    flow_control: str = "printed"
    degree_counts: str = "all lines"
    platform_gets: str = "this line"
    trains_in_capacity: str = "fraction"
    trains_in_queue: str = "floor"
    control_thins_arrivals: bool = True
    control_shrinks_trains: bool = False
    alighting: str = "per train"
    wait_integral: str = "passengers"
    wait_divided_by: str = "all transfers"
    penalty: str = "mean"


CHOICES: dict[str, tuple] = {
    "flow_control": ("printed", "calibrated"),
    "degree_counts": ("all lines", "this line"),
    "platform_gets": ("this line", "all lines"),
    "trains_in_capacity": ("fraction", "floor", "ceiling"),
    "trains_in_queue": ("floor", "ceiling"),
    "control_thins_arrivals": (True, False),
    "control_shrinks_trains": (False, True),
    "alighting": ("per train", "per hour"),
    "wait_integral": ("passengers", "passenger-seconds"),
    "wait_divided_by": ("all transfers", "platform arrivals"),
    "penalty": ("mean", "last train"),
}
_INDICATORS = ("matching_degree", "mean_wait_s", "stranded")  # Table 11's


class _Scores(NamedTuple):
    fitness: np.ndarray
    matching_degree: np.ndarray
    mean_wait_s: np.ndarray
    stranded: np.ndarray


def _given() -> SimpleNamespace:
    """Tables 8 and 9 under their scenario keys, with the target and the calibrated flow control."""
    target = float(published.text().value["target"])
    return SimpleNamespace(**published.inputs(), target=target, calibrated=calibrated_flow_control())


def _places(given: SimpleNamespace, dwell_s: Numbers, alighting: Numbers) -> np.ndarray:
    room = given.train_capacity * (given.max_load_factor - given.load_on_arrival) + alighting
    through_doors = given.doors * given.boarding_per_door_per_s * (dwell_s - given.door_time_s)
    return np.minimum(room, through_doors)


def _trains(headway_s: np.ndarray, rounding: str) -> np.ndarray:
    exact = HOUR / headway_s
    if rounding == "fraction":
        return exact
    return np.floor(exact) if rounding == "floor" else np.ceil(exact)


def _score(reading: Reading, given: SimpleNamespace, headway_s: np.ndarray, dwell_s: np.ndarray) -> _Scores:
    passing = 1 - (given.flow_control if reading.flow_control == "printed" else given.calibrated)
    transfers = given.passengers * given.transfer_share
    share = {"all lines": 1, "this line": given.share}
    trains = _trains(headway_s, reading.trains_in_queue)
    alighting = given.alighting_per_train
    if reading.alighting == "per hour":
        alighting = alighting / trains
    places = _places(given, dwell_s, alighting)
    capacity = places * (passing * _trains(headway_s, reading.trains_in_capacity))
    degree = transfers * share[reading.degree_counts] / capacity

    rate = transfers * share[reading.platform_gets] / HOUR + given.other_passengers_per_s
    arriving = rate * headway_s
    if reading.control_thins_arrivals:
        arriving = arriving * passing
    if reading.control_shrinks_trains:
        places = places * passing
    growth = np.maximum(arriving - places, 0)  # the platform starts empty (Table 9), so R_j = j * growth
    stranded = growth * trains
    mean_left = growth * ((trains + 1) / 2)

    newcomers_wait = arriving * (headway_s / 2) if reading.wait_integral == "passenger-seconds" else arriving
    people = transfers if reading.wait_divided_by == "all transfers" else arriving * trains
    wait_s = (newcomers_wait + mean_left * headway_s) * (trains / people)
    penalty = mean_left if reading.penalty == "mean" else stranded
    fitness = given.matching_weight * np.abs(degree - given.target) + given.waiting_weight * wait_s
    fitness += given.stranding_weight * penalty
    return _Scores(fitness, degree, wait_s, stranded)


def score(reading: Reading) -> pd.DataFrame:
    """Table 10's plans under one reading."""
    plans = published.table(10).set_index("scheme")[["headway_s", "dwell_s"]]
    scores = _score(reading, _given(), plans.headway_s.to_numpy(), plans.dwell_s.to_numpy())
    return plans.assign(**scores._asdict())


def sweep() -> pd.DataFrame:
    """A row for every reading, the literal one first, with the `mean_wait_s` and `stranded` of the initial plan.

    `better_plans` is how many plans have a lower fitness than the paper's optimum, and `hits` how many of the
    `targets` (the fitness, matching degree, wait and stranded of Tables 10 and 11) it meets to the printed digit.
    """
    given = _given()
    table_10, table_11 = published.table(10, as_text=True), published.table(11, as_text=True)
    named_headways_s, named_dwells_s = table_10.headway_s.to_numpy(float), table_10.dwell_s.to_numpy(float)
    all_headways_s = np.arange(given.headway_min_s, given.headway_max_s + 1)[:, None]
    all_dwells_s = np.arange(given.dwell_min_s, given.dwell_max_s + 1)
    printed = np.concatenate([table_10.fitness, *(table_11[indicator] for indicator in _INDICATORS)])
    targets = printed.astype(float)
    tolerances = np.array([published.tolerance(value) for value in printed])
    initial, optimal = 0, -1  # rows of Table 10

    rows = []
    for answers in product(*CHOICES.values()):
        reading = Reading(**dict(zip(CHOICES, answers, strict=True)))
        named = _score(reading, given, named_headways_s, named_dwells_s)
        every = _score(reading, given, all_headways_s, all_dwells_s)
        indicators = [getattr(named, indicator)[[initial, optimal]] for indicator in _INDICATORS]
        computed = np.concatenate([named.fitness, *indicators])
        rows.append(
            {
                **asdict(reading),
                "mean_wait_s": named.mean_wait_s[initial],
                "stranded": named.stranded[initial],
                "better_plans": int((every.fitness < named.fitness[optimal] - 1e-12).sum()),
                "hits": int((np.abs(computed - targets) <= tolerances).sum()),
                "targets": len(targets),
            }
        )
    return pd.DataFrame(rows)
