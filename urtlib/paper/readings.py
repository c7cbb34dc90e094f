"""Other ways to read the paper's equations, to see what each does to its results, and whether any yields them."""

import tomllib
from collections.abc import Mapping
from itertools import product
from pathlib import Path
from types import SimpleNamespace
from typing import NamedTuple

import numpy as np
import pandas as pd

from urthub.model import HOUR
from urtlib import method
from urtlib.method import Numbers
from urtlib.paper import published

Answers = Mapping[str, str | np.ndarray]
"""An answer to each question of `readings.toml`. A question `_ONLY_IN_THE_SCORE` may have an array of answers."""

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
    """Score plans for the peak hour under one reading. The platform starts empty (Table 9)."""
    trains = _trains(headway_s, reading["trains_in_queue"])
    gaps = trains - 1 if reading["first_train"] == "at the start" else trains  # the headways in which people gather
    alighting = given.alighting_per_train
    if reading["alighting"] == "per hour":
        alighting = alighting / trains
    places = _places(given, dwell_s, alighting)

    all_transfers = method.transfers(given.passengers, given.transfer_share, share=1)
    transfers = all_transfers * given.share if reading["share"] == "printed" else all_transfers
    passing = 1 - given.flow_controls[reading["flow_control"]]
    usable = places * passing if reading["control_holds_back"] in ("places", "both") else places
    let_in = passing if reading["control_holds_back"] in ("arrivals", "both") else 1
    transfer_rate = transfers / HOUR * let_in
    rate = transfer_rate + given.other_passengers_per_s * let_in

    queue = method.queue_outcome(rate, headway_s, usable, gaps)
    all_left, peak = queue.mean_left_behind * gaps, queue.peak_platform  # the sum of R_j, and the largest W_j
    if reading["left_behind"] == "once":  # nobody is left twice, so the crowd stops growing after the second train
        all_left = queue.stranded
        peak = method.queue_outcome(rate, headway_s, usable, np.minimum(gaps, 2)).peak_platform

    capacity = places * (passing * _trains(headway_s, reading["trains_in_capacity"]))
    counted = np.where(reading["degree_counts"] == "this line", transfers, all_transfers)
    degree = method.matching_degree(counted, capacity)

    newcomers = rate * headway_s
    # In Eq. 16 as printed, flow control does not hold back the other passengers.
    as_printed = (transfer_rate + given.other_passengers_per_s) * headway_s
    newcomers_wait = np.where(reading["wait_adds_up"] == "passenger-seconds", newcomers * headway_s / 2, as_printed)
    people = np.where(reading["wait_divided_by"] == "transfers", all_transfers, newcomers * gaps)
    wait_s = (newcomers_wait * gaps + all_left * headway_s) / people

    left_behind = np.where(reading["penalty_on"] == "mean", all_left / trains, queue.stranded)
    fitness = method.fitness(degree, wait_s, left_behind, given.weights)
    return Scores(*np.broadcast_arrays(fitness, degree, wait_s, queue.stranded, peak))


def _places(given: SimpleNamespace, dwell_s: Numbers, alighting: Numbers) -> np.ndarray:
    """A train's places before flow control, since the readings differ in where that applies."""
    room = method.room(given.train_capacity, given.max_load_factor, given.load_on_arrival, alighting)
    flow = method.door_flow(given.doors, given.boarding_per_door_per_s)
    return method.places(room, method.through_doors(flow, dwell_s, given.door_time_s), flow_control=0)


def _trains(headway_s: np.ndarray, rounding: str | np.ndarray) -> np.ndarray:
    fraction = HOUR / headway_s
    return np.select([rounding == "floor", rounding == "ceiling"], [np.floor(fraction), np.ceil(fraction)], fraction)


def every_reading() -> pd.DataFrame:
    """A row for every reading. `urtlib.paper_readings` describes the columns."""
    given = given_values()
    table_10, table_11 = published.table(10, as_text=True), published.table(11, as_text=True)
    printed = np.concatenate([table_10.fitness, *(table_11[indicator] for indicator in _INDICATORS)])
    targets = printed.astype(float)
    tolerances = np.array([published.tolerance(value) for value in printed])
    initial, optimal = 0, -1  # rows of Table 10

    # The last axis is left free for the readings.
    named_plans_s = table_10[["headway_s"]].to_numpy(float), table_10[["dwell_s"]].to_numpy(float)
    all_headways_s = np.arange(given.headway_min_s, given.headway_max_s + 1)[:, None, None]
    all_dwells_s = np.arange(given.dwell_min_s, given.dwell_max_s + 1)[:, None]

    readings = pd.DataFrame(product(*CHOICES.values()), columns=list(CHOICES))
    tables = []
    for _, alike in readings.groupby(_ABOUT_THE_QUEUE):  # the queue is slow to run, and these readings share it
        reading = dict(alike.iloc[0]) | {question: alike[question].to_numpy() for question in _ONLY_IN_THE_SCORE}
        named = score_reading(reading, given, *named_plans_s)
        every = score_reading(reading, given, all_headways_s, all_dwells_s)
        indicators = [getattr(named, indicator)[[initial, optimal]] for indicator in _INDICATORS]
        computed = np.concatenate([named.fitness, *indicators]).T
        fits = every.peak_platform <= given.platform_capacity
        is_better = every.fitness < named.fitness[optimal] - 1e-12
        table = alike.assign(
            mean_wait_s=named.mean_wait_s[initial],
            stranded=named.stranded[initial],
            better_plans=np.count_nonzero(fits & is_better, axis=(0, 1)),
            hits=np.count_nonzero(np.abs(computed - targets) <= tolerances, axis=1),
            targets=len(targets),
        )
        tables.append(table)
    return pd.concat(tables).sort_index(ignore_index=True)
