"""The claims that test the paper's model: what its equations and its search make of its inputs."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial

from urtlib.core.clock import parse_time
from urtlib.hourly.exact import exact_optimum
from urtlib.hourly.model import plan_of, todays_plan
from urtlib.hourly.period import Period
from urtlib.paper import published
from urtlib.paper.claim import Claim, text_claim


class _Peak:
    """The peak hour in both scenarios."""

    def __init__(self) -> None:
        self.calibrated = published.peak_hour()
        self.printed = published.peak_hour("hongqiao-printed")
        # Table 7 fixes the flow control only as closely as it prints the matching degree. These are the two extremes.
        degree = published.table(7, as_text=True).matching_degree.max()
        half_digit = published.tolerance(degree)
        self.extremes = [self._calibrated_to(float(degree) + error) for error in (-half_digit, half_digit)]

    def _calibrated_to(self, degree: float) -> Period:
        (service,) = self.calibrated.services
        usable = (1 - service.flow_control) * todays_plan(self.calibrated).matching_degree / degree
        return replace(self.calibrated, services=(service.model_copy(update={"flow_control": 1 - usable}),))

    def claim(
        self, key: str, where: str, what: str, printed: str, result: Callable[[Period], float], why: str
    ) -> Claim:
        """A claim with its `result` in each scenario."""
        computed = result(self.calibrated)
        leeway = max(abs(result(period) - computed) for period in self.extremes)
        as_printed = result(self.printed)
        return Claim(key, where, what, "model", printed, computed, why, as_printed=as_printed, leeway=leeway)


def model_claims() -> Iterator[Claim]:
    """Tables 10 and 11, and the capacities of Table 7."""
    peak = _Peak()
    yield from _table_10(peak)
    yield from _table_11(peak)
    yield from _capacities(peak)
    why = "Line 10's trains, and both lines' departures in those minutes, are not given."
    yield text_claim("burst_capacity", "model", None, why)
    for key in ("run_minutes", "converged", "settled", "best_converged", "found_in"):
        yield text_claim(key, "model", None, "The code, its seeds and its operators are not published.")


def _indicator(name: str, headway_s: str, dwell_s: str, period: Period) -> float:
    return getattr(plan_of(period, [(int(headway_s), int(dwell_s))]), name)


def _of_the_optimum(name: str, period: Period) -> float:
    return getattr(plan_of(period, exact_optimum(period).choices).services[0], name)


def _capacity(period: Period) -> float:
    return period.demand / todays_plan(period).matching_degree


def _table_10(peak: _Peak) -> Iterator[Claim]:
    rows = published.table(10, as_text=True)
    for row in rows.itertuples():
        name = f"{row.headway_s}/{row.dwell_s}"
        fitness = partial(_indicator, "fitness", row.headway_s, row.dwell_s)
        claim = peak.claim(f"table10.fitness.{name}", "Table 10", f"Fitness of {name}", row.fitness, fitness, "")
        if claim.verdict == "calibrated":
            why = "It agrees with a flow control that fits Table 7, but not with the printed one."
        elif _indicator("stranded", row.headway_s, row.dwell_s, peak.calibrated):
            why = "The plan strands people, so its fitness turns on how their waiting is counted."
        else:
            why = "Nobody is stranded, so Eq. 24 needs only the matching degree and half the headway."
        yield replace(claim, why=why)

    optimal = rows.iloc[-1]
    why = "Scoring every plan finds many with a lower fitness."
    for name in ("headway", "dwell"):
        best = partial(_of_the_optimum, f"{name}_s")
        yield peak.claim(f"table10.best.{name}", "Table 10", f"Optimal {name} (s)", optimal[f"{name}_s"], best, why)


def _table_11(peak: _Peak) -> Iterator[Claim]:
    plans = published.table(10, as_text=True).set_index("scheme")
    names = {
        "matching_degree": "Matching degree",
        "mean_wait_s": "Mean wait (s)",
        "stranded": "Stranded",
        "trains": "Trains",
    }
    reasons = {
        "matching_degree.initial": "It is Table 7's value, to which flow control is calibrated.",
        "matching_degree.optimal": "No one flow control gives both of Table 11's matching degrees under Eq. 7.",
        "mean_wait_s.initial": "We leave people behind again and again. Assumption (8) does not, and comes closer.",
        "stranded.initial": "No reading that we tried gives this. To the letter, Eq. 11 to 15 strand nobody.",
    }
    for scheme, row in published.table(11, as_text=True).set_index("scheme").iterrows():
        for column, name in names.items():
            key = f"{column}.{scheme}"
            result = partial(_indicator, column, plans.headway_s[scheme], plans.dwell_s[scheme])
            what = f"{name}, {scheme} plan"
            yield peak.claim(f"table11.{key}", "Table 11", what, row[column], result, reasons.get(key, ""))


def _capacities(peak: _Peak) -> Iterator[Claim]:
    text = published.text().value
    for row in published.table(7, as_text=True).itertuples():
        start, end = row.period.split("-")
        key, what = f"table7.capacity.{start}", f"Capacity from {start}"
        if parse_time(start) == peak.calibrated.start_s:
            why = "Flow control is calibrated so that Eq. 7 gives this value."
            yield peak.claim(key, "Table 7", what, row.capacity, _capacity, why)
            what = "Peak capacity from Table 8's inputs"
            why = "Eq. 7 with the printed flow control gives less capacity than Table 7 shows."
            ours = _capacity(peak.printed)
            yield Claim("table7.capacity.printed", "Tables 7 and 8", what, "model", row.capacity, ours, why)
        elif text.peak_from <= start and end <= text.peak_to:
            why = "The hour runs the peak's plan, but its flow control and its loads are not given."
            yield Claim(key, "Table 7", what, "model", row.capacity, None, why)
        else:
            why = "The hour's headway, dwell and flow control are not given."
            yield Claim(key, "Table 7", what, "model", row.capacity, None, why)
