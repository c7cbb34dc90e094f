"""Other ways to read the paper's equations, to see what each does to its results, and whether any yields them."""

from collections.abc import Mapping
from itertools import product
from types import SimpleNamespace
from typing import NamedTuple

import numpy as np
import pandas as pd

from urtlib.core.capacity import Numbers
from urtlib.core.clock import HOUR
from urtlib.paper import published

Reading = Mapping[str, str]
"""An answer to each question in `CHOICES`."""

# Where the library leaves the paper. Its own answer is the first, and the paper's the second.
DEVIATIONS = {
    "control_holds_back": ("places", "arrivals", "both", "neither"),  # Eq. 11 to 15
    "wait_adds_up": ("passenger-seconds", "passengers"),  # Eq. 16
    "wait_divided_by": ("arrivals", "transfers"),  # Eq. 24
    "first_train": ("after a headway", "at the start"),  # Eq. 8 and 14
    "left_behind": ("again and again", "once"),  # assumption (8)
    "degree_counts": ("this line", "all lines"),  # Eq. 4
}
# Where the paper is silent, or says two things. The first answer is that of the printed scenario.
OPEN_QUESTIONS = {
    "flow_control": ("printed", "calibrated", "recalibrated"),
    "share": ("printed", "calibrated"),
    "trains_in_capacity": ("fraction", "floor", "ceiling"),
    "trains_in_queue": ("floor", "ceiling"),
    "alighting": ("per train", "per hour"),
    "penalty_on": ("mean", "stranded"),
}
CHOICES = DEVIATIONS | OPEN_QUESTIONS

_PRINTED = {question: answers[0] for question, answers in CHOICES.items()}
NAMED: dict[str, Reading] = {
    "calibrated": _PRINTED | {"flow_control": "calibrated", "share": "calibrated"},
    "printed": _PRINTED,
    "literal": _PRINTED | {question: answers[1] for question, answers in DEVIATIONS.items()},
}
_INDICATORS = ("matching_degree", "mean_wait_s", "stranded")  # Table 11's


class Scores(NamedTuple):
    """Each field has an entry a plan."""

    fitness: np.ndarray
    matching_degree: np.ndarray
    mean_wait_s: np.ndarray
    stranded: np.ndarray
    peak_platform: np.ndarray


class _Queue(NamedTuple):
    mean_left: np.ndarray  # by the average train
    all_left: np.ndarray  # the sum of R_j
    stranded: np.ndarray
    peak: np.ndarray


def calibrated_flow_control() -> float:
    """The flow control under which Eq. 7 yields Table 7's capacity for the peak hour."""
    given, hours = SimpleNamespace(**published.inputs()), published.table(7)
    uncontrolled = _places(given, given.dwell_s, given.alighting_per_train) * HOUR / given.headway_s
    printed = hours.capacity[hours.matching_degree.idxmax()]
    return float(1 - printed / uncontrolled)


def given_values() -> SimpleNamespace:
    """Tables 8 and 9 under their scenario keys, with the target and each answer's flow control."""
    inputs, calibrated = published.inputs(), calibrated_flow_control()
    flow_controls = {
        "printed": inputs.flow_control,
        "calibrated": calibrated,
        "recalibrated": 1 - inputs.share * (1 - calibrated),  # Table 7's matching degree, with Table 9's share
    }
    target = float(published.text().value["target"])
    return SimpleNamespace(**inputs, target=target, flow_controls=flow_controls)


def score(reading: Reading, given: SimpleNamespace, headway_s: np.ndarray, dwell_s: np.ndarray) -> Scores:
    """Score plans for the peak hour under one reading."""
    passing = 1 - given.flow_controls[reading["flow_control"]]
    transfers = given.passengers * given.transfer_share
    for_this_line = transfers * (given.share if reading["share"] == "printed" else 1)
    trains = _trains(headway_s, reading["trains_in_queue"])
    alighting = given.alighting_per_train
    if reading["alighting"] == "per hour":
        alighting = alighting / trains
    places = _places(given, dwell_s, alighting)
    capacity = places * (passing * _trains(headway_s, reading["trains_in_capacity"]))
    degree = (for_this_line if reading["degree_counts"] == "this line" else transfers) / capacity

    transfer_rate = for_this_line / HOUR
    other_rate = given.other_passengers_per_s
    if reading["control_holds_back"] in ("arrivals", "both"):
        transfer_rate, other_rate = transfer_rate * passing, other_rate * passing
    if reading["control_holds_back"] in ("places", "both"):
        places = places * passing
    gathering = (transfer_rate + other_rate) * headway_s
    gaps = trains - 1 if reading["first_train"] == "at the start" else trains
    queue = _queue(reading, gathering, places, trains, gaps)

    if reading["wait_adds_up"] == "passenger-seconds":
        newcomers_wait = gathering * headway_s / 2
    else:  # Eq. 16 as printed, which also leaves the other passengers unthinned
        newcomers_wait = (transfer_rate + given.other_passengers_per_s) * headway_s
    people = transfers if reading["wait_divided_by"] == "transfers" else gathering * gaps
    wait_s = (newcomers_wait * gaps + queue.all_left * headway_s) / people

    penalty = queue.mean_left if reading["penalty_on"] == "mean" else queue.stranded
    fitness = given.matching_weight * np.abs(degree - given.target) + given.waiting_weight * wait_s
    fitness += given.stranding_weight * penalty
    return Scores(fitness, degree, wait_s, queue.stranded, queue.peak)


def _places(given: SimpleNamespace, dwell_s: Numbers, alighting: Numbers) -> np.ndarray:
    room = given.train_capacity * (given.max_load_factor - given.load_on_arrival) + alighting
    through_doors = given.doors * given.boarding_per_door_per_s * (dwell_s - given.door_time_s)
    return np.minimum(room, through_doors)


def _trains(headway_s: np.ndarray, rounding: str) -> np.ndarray:
    exact = HOUR / headway_s
    if rounding == "fraction":
        return exact
    return np.floor(exact) if rounding == "floor" else np.ceil(exact)


def _queue(reading: Reading, gathering: np.ndarray, places: np.ndarray, trains: np.ndarray, gaps: np.ndarray) -> _Queue:
    """The platform starts empty (Table 9), and in each gap `excess` more people come than the next train takes."""
    excess = np.maximum(gathering - places, 0)
    stranded = excess * gaps
    if reading["left_behind"] == "once":  # each train leaves only its own excess, and all of those count as stranded
        all_left = stranded
        before_the_last = excess * np.minimum(gaps - 1, 1)
    else:  # the queue grows: R_j = j * excess
        all_left = stranded * ((gaps + 1) / 2)
        before_the_last = stranded - excess
    return _Queue(all_left / trains, all_left, stranded, before_the_last + gathering)


def sweep() -> pd.DataFrame:
    """A row for every reading. `urtlib.paper_readings` describes the columns."""
    given = given_values()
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
        reading = dict(zip(CHOICES, answers, strict=True))
        named = score(reading, given, named_headways_s, named_dwells_s)
        every = score(reading, given, all_headways_s, all_dwells_s)
        indicators = [getattr(named, indicator)[[initial, optimal]] for indicator in _INDICATORS]
        computed = np.concatenate([named.fitness, *indicators])
        fits = every.peak_platform <= given.platform_capacity
        is_better = every.fitness < named.fitness[optimal] - 1e-12
        rows.append(
            {
                **reading,
                "mean_wait_s": named.mean_wait_s[initial],
                "stranded": named.stranded[initial],
                "better_plans": np.count_nonzero(fits & is_better),
                "hits": np.count_nonzero(np.abs(computed - targets) <= tolerances),
                "targets": len(targets),
            }
        )
    return pd.DataFrame(rows)
