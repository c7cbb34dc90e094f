"""Other ways to read the paper's equations, to see what each does to its results, and whether any yields them."""

import tomllib
from collections.abc import Mapping
from itertools import product
from pathlib import Path
from types import SimpleNamespace
from typing import NamedTuple

import numpy as np
import pandas as pd

from urtlib import method
from urtlib.hub import HOUR
from urtlib.method import Numbers
from urtlib.paper import published

Answers = Mapping[str, str]
"""An answer to each question of `readings.toml`."""

_QUESTIONS = tomllib.loads(Path(__file__).with_name("readings.toml").read_text("utf-8"))
DEVIATIONS: dict[str, list[str]] = _QUESTIONS["deviations"]
CHOICES: dict[str, list[str]] = DEVIATIONS | _QUESTIONS["open_questions"]

_PRINTED = {question: answers[0] for question, answers in CHOICES.items()}
NAMED: dict[str, Answers] = {
    "calibrated": _PRINTED | {"flow_control": "calibrated", "share": "calibrated"},
    "printed": _PRINTED,
    "literal": _PRINTED | {question: answers[1] for question, answers in DEVIATIONS.items()},
}
_INDICATORS = ("matching_degree", "mean_wait_s", "stranded")  # Table 11's
_ONLY_IN_THE_SCORE = ("wait_adds_up", "wait_divided_by", "degree_counts", "trains_in_capacity", "penalty_on")
_ABOUT_THE_QUEUE = [question for question in CHOICES if question not in _ONLY_IN_THE_SCORE]


class Scores(NamedTuple):
    """Each field has an entry a plan."""

    fitness: np.ndarray
    matching_degree: np.ndarray
    mean_wait_s: np.ndarray
    stranded: np.ndarray
    peak_platform: np.ndarray


class _Platform(NamedTuple):
    """The queue under one reading. Each field has an entry a plan."""

    places: np.ndarray  # in one train, before flow control
    transfer_rate: float  # in passengers a second
    newcomers: np.ndarray  # in one headway
    trains: np.ndarray
    gaps: np.ndarray  # the headways in which people gather
    all_left: np.ndarray  # the sum of R_j
    stranded: np.ndarray
    peak: np.ndarray


def calibrated_flow_control() -> float:
    """The flow control under which Eq. 7 yields Table 7's capacity for the peak hour."""
    given, hours = SimpleNamespace(**published.inputs()), published.table(7)
    uncontrolled = method.capacity(_places(given, given.dwell_s, given.alighting_per_train), given.headway_s, HOUR)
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
    weights = method.Weights(target, inputs.matching_weight, inputs.waiting_weight, inputs.stranding_weight)
    return SimpleNamespace(**inputs, weights=weights, flow_controls=flow_controls)


def score_reading(reading: Answers, given: SimpleNamespace, headway_s: np.ndarray, dwell_s: np.ndarray) -> Scores:
    """Score plans for the peak hour under one reading."""
    return _scores(reading, given, headway_s, _platform(reading, given, headway_s, dwell_s))


def _platform(reading: Answers, given: SimpleNamespace, headway_s: np.ndarray, dwell_s: np.ndarray) -> _Platform:
    """Run the queue, which starts empty (Table 9). Only the answers `_ABOUT_THE_QUEUE` matter here."""
    trains = _trains(headway_s, reading["trains_in_queue"])
    gaps = trains - 1 if reading["first_train"] == "at the start" else trains
    alighting = given.alighting_per_train
    if reading["alighting"] == "per hour":
        alighting = alighting / trains
    places = _places(given, dwell_s, alighting)

    passing = 1 - given.flow_controls[reading["flow_control"]]
    usable = places * passing if reading["control_holds_back"] in ("places", "both") else places
    let_in = passing if reading["control_holds_back"] in ("arrivals", "both") else 1
    transfer_rate = _for_this_line(reading, given) / HOUR * let_in
    rate = transfer_rate + given.other_passengers_per_s * let_in

    queue = method.queue_outcome(rate, headway_s, usable, gaps)
    all_left, peak = queue.mean_left_behind * gaps, queue.peak_platform
    if reading["left_behind"] == "once":  # nobody is left twice, so the crowd stops growing after the second train
        all_left = queue.stranded
        peak = method.queue_outcome(rate, headway_s, usable, np.minimum(gaps, 2)).peak_platform
    return _Platform(places, transfer_rate, rate * headway_s, trains, gaps, all_left, queue.stranded, peak)


def _scores(reading: Answers, given: SimpleNamespace, headway_s: np.ndarray, platform: _Platform) -> Scores:
    passing = 1 - given.flow_controls[reading["flow_control"]]
    capacity = platform.places * (passing * _trains(headway_s, reading["trains_in_capacity"]))
    all_transfers = method.transfers(given.passengers, given.transfer_share, share=1)
    counted = _for_this_line(reading, given) if reading["degree_counts"] == "this line" else all_transfers
    degree = method.matching_degree(counted, capacity)

    if reading["wait_adds_up"] == "passenger-seconds":
        newcomers_wait = platform.newcomers * headway_s / 2
    else:  # Eq. 16 as printed, in which flow control does not hold back the other passengers
        newcomers_wait = (platform.transfer_rate + given.other_passengers_per_s) * headway_s
    people = all_transfers if reading["wait_divided_by"] == "transfers" else platform.newcomers * platform.gaps
    wait_s = (newcomers_wait * platform.gaps + platform.all_left * headway_s) / people

    left_behind = platform.all_left / platform.trains if reading["penalty_on"] == "mean" else platform.stranded
    fitness = method.fitness(degree, wait_s, left_behind, given.weights)
    return Scores(fitness, degree, wait_s, platform.stranded, platform.peak)


def _for_this_line(reading: Answers, given: SimpleNamespace) -> float:
    share = given.share if reading["share"] == "printed" else 1
    return float(method.transfers(given.passengers, given.transfer_share, share))


def _places(given: SimpleNamespace, dwell_s: Numbers, alighting: Numbers) -> np.ndarray:
    """A train's places before flow control, since the readings differ in where that applies."""
    room = method.room(given.train_capacity, given.max_load_factor, given.load_on_arrival, alighting)
    flow = method.door_flow(given.doors, given.boarding_per_door_per_s)
    return method.places(room, method.through_doors(flow, dwell_s, given.door_time_s), flow_control=0)


def _trains(headway_s: np.ndarray, rounding: str) -> np.ndarray:
    exact = HOUR / headway_s
    if rounding == "fraction":
        return exact
    return np.floor(exact) if rounding == "floor" else np.ceil(exact)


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

    readings = pd.DataFrame(product(*CHOICES.values()), columns=list(CHOICES))
    rows = {}
    for _, alike in readings.groupby(_ABOUT_THE_QUEUE):  # the queue is slow to run, and these readings share it
        named_platform = _platform(alike.iloc[0], given, named_headways_s, named_dwells_s)
        every_platform = _platform(alike.iloc[0], given, all_headways_s, all_dwells_s)
        fits = every_platform.peak <= given.platform_capacity
        for row, reading in alike.to_dict("index").items():
            named = _scores(reading, given, named_headways_s, named_platform)
            every = _scores(reading, given, all_headways_s, every_platform)
            indicators = [getattr(named, indicator)[[initial, optimal]] for indicator in _INDICATORS]
            computed = np.concatenate([named.fitness, *indicators])
            is_better = every.fitness < named.fitness[optimal] - 1e-12
            rows[row] = {
                "mean_wait_s": named.mean_wait_s[initial],
                "stranded": named.stranded[initial],
                "better_plans": np.count_nonzero(fits & is_better),
                "hits": np.count_nonzero(np.abs(computed - targets) <= tolerances),
                "targets": len(targets),
            }
    return readings.join(pd.DataFrame.from_dict(rows, orient="index"))
