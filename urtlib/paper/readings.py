"""Other ways to read the paper's equations, to see whether any of them yields its results."""

from dataclasses import asdict, dataclass, fields
from itertools import product
from typing import Any

import numpy as np
import pandas as pd

from urtlib.core.clock import HOUR
from urtlib.paper import published


def calibrated_flow_control() -> float:
    """The flow control under which Eq. 7 yields Table 7's capacity for the peak hour."""
    given, hours = published.inputs().to_dict(), published.table(7)
    uncontrolled = _places(given, given["dwell_s"], given["alighting_per_train"]) * HOUR / given["headway_s"]
    return float(1 - hours.capacity[hours.matching_degree.idxmax()] / uncontrolled)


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


CHOICES: dict[str, tuple[Any, ...]] = {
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
_COUNT: dict[str, Any] = {"fraction": lambda trains: trains, "floor": np.floor, "ceiling": np.ceil}


def _given() -> dict[str, float]:
    target = published.peak_hour().objective.target
    return published.inputs().to_dict() | {"calibrated": calibrated_flow_control(), "target": target}


def _places(given: dict[str, float], dwell: Any, alighting: Any) -> Any:
    room = given["train_capacity"] * (given["max_load_factor"] - given["load_on_arrival"]) + alighting
    return np.minimum(room, given["doors"] * given["boarding_per_door_per_s"] * (dwell - given["door_time_s"]))


def _score(reading: Reading, given: dict[str, float], headway: Any, dwell: Any) -> dict[str, Any]:
    passing = 1 - given["flow_control" if reading.flow_control == "printed" else "calibrated"]
    transfers = given["passengers"] * given["transfer_share"]
    share = {"all lines": 1, "this line": given["share"]}
    trains = _COUNT[reading.trains_in_queue](HOUR / headway)
    places = _places(given, dwell, given["alighting_per_train"] / (trains if reading.alighting == "per hour" else 1))
    capacity = places * (passing * _COUNT[reading.trains_in_capacity](HOUR / headway))
    degree = transfers * share[reading.degree_counts] / capacity
    rate = transfers * share[reading.platform_gets] / HOUR + given["other_passengers_per_s"]
    arriving = rate * headway * (passing if reading.control_thins_arrivals else 1)
    places = places * (passing if reading.control_shrinks_trains else 1)
    growth = np.maximum(arriving - places, 0)  # the platform starts empty (Table 9), so R_j = j * growth
    mean_stranded = growth * ((trains + 1) / 2)
    own_wait = arriving * (headway / 2 if reading.wait_integral == "passenger-seconds" else 1)
    people = transfers if reading.wait_divided_by == "all transfers" else arriving * trains
    wait, stranded = (own_wait + mean_stranded * headway) * (trains / people), growth * trains
    fitness = given["matching_weight"] * np.abs(degree - given["target"]) + given["waiting_weight"] * wait
    fitness += given["stranding_weight"] * (mean_stranded if reading.penalty == "mean" else stranded)
    queue = {"mean_wait_s": wait, "stranded": stranded, "arriving": arriving, "places": places}
    return {"fitness": fitness, "matching_degree": degree, **queue}


def score(reading: Reading) -> pd.DataFrame:
    """Table 10's plans under one reading; `arriving` and `places` are per train."""
    plans = published.table(10).set_index("scheme")[["headway_s", "dwell_s"]]
    return plans.assign(**_score(reading, _given(), plans.headway_s.to_numpy(), plans.dwell_s.to_numpy()))


def sweep() -> pd.DataFrame:
    """A row for every reading, with the `mean_wait_s` and `stranded` of the initial plan.

    `better_plans` is how many plans have a lower fitness than the paper's optimum, and `hits` how many of the
    `targets` (the fitness, matching degree, wait and stranded of Tables 10 and 11) it meets to the printed digit.
    """
    given, plans, indices = _given(), published.table(10, as_text=True), published.table(11, as_text=True)
    headways = np.arange(given["headway_min_s"], given["headway_max_s"] + 1)[:, None]
    dwells = np.arange(given["dwell_min_s"], given["dwell_max_s"] + 1)
    named = plans.headway_s.to_numpy(float), plans.dwell_s.to_numpy(float)
    keys = ("matching_degree", "mean_wait_s", "stranded")
    printed = [*plans.fitness, *(value for key in keys for value in indices[key])]
    values, slack = np.array(printed, dtype=float), np.array([published.tolerance(value) for value in printed])
    rows = []
    for answers in product(*(CHOICES[field.name] for field in fields(Reading))):
        reading = Reading(*answers)
        got = _score(reading, given, *named)
        computed = np.concatenate([got["fitness"], *(got[key][[0, -1]] for key in keys)])
        better = _score(reading, given, headways, dwells)["fitness"] < got["fitness"][-1] - 1e-12
        hits = int((np.abs(computed - values) <= slack).sum())
        initial = {"mean_wait_s": got["mean_wait_s"][0], "stranded": got["stranded"][0]}
        counts = {"better_plans": int(better.sum()), "hits": hits, "targets": len(printed)}
        rows.append(asdict(reading) | initial | counts)
    return pd.DataFrame(rows)
