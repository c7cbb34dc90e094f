"""Each number that the paper prints, beside ours, and the rule by which the two are judged."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import partial
from typing import Literal

from urtlib import method
from urtlib.hub import HOUR, clock, parse_time
from urtlib.inputs.load_hub import load_hub
from urtlib.inputs.scenario_file import EXAMPLES, PAPER
from urtlib.paper import published
from urtlib.planning.hourly.demand_by_period import Period
from urtlib.planning.hourly.exact_search import exact_optimum
from urtlib.planning.hourly.score_plans import score_every_plan
from urtlib.results.evaluate import plan_of
from urtlib.results.match import matching_of

Evidence = Literal["model", "arithmetic", "input"]
Verdict = Literal["reproduced", "calibrated", "differs", "not checkable"]
Value = float | str | None


@dataclass(frozen=True)
class Claim:
    """A published number and ours. `why` explains a difference, a calibration, or what is missing."""

    id: str
    location: str
    what: str
    evidence: Evidence
    printed: str
    computed: Value
    why: str = ""
    rounded_to: float | None = None  # for a number given as rough: the unit that it is rounded to
    # A result of the model is `computed` as calibrated. It has two more fields:
    as_printed: float | None = None  # its value from Tables 8 and 9 as they stand
    leeway: float = 0  # how far it moves over all the flow controls that fit Table 7 equally well

    @property
    def published(self) -> float | str:
        """The printed number; or its text, for a chromosome, a time, a list or a range."""
        is_one_number = self.printed.replace(".", "").isdecimal() and not isinstance(self.computed, str)
        return float(self.printed) if is_one_number else self.printed

    @property
    def tolerance(self) -> float | None:
        """How far `computed` may be from a printed number."""
        if isinstance(self.published, str):
            return None
        rounding = self.rounded_to / 2 if self.rounded_to else published.tolerance(self.printed)
        return rounding + self.leeway

    @property
    def is_rough(self) -> bool:
        """Whether the paper gives a round number or a range, so that a match is not to the printed digit."""
        is_in_a_range = isinstance(self.published, str) and not isinstance(self.computed, str | None)
        return self.rounded_to is not None or is_in_a_range

    @property
    def verdict(self) -> Verdict:
        """A result of the model is reproduced only if the paper's own inputs give it."""
        if self.computed is None:
            return "not checkable"
        if self.as_printed is None:
            return "reproduced" if self._agrees(self.computed) else "differs"
        if abs(self.as_printed - float(self.printed)) <= published.tolerance(self.printed):
            return "reproduced"
        return "calibrated" if self._agrees(self.computed) else "differs"

    def _agrees(self, value: float | str) -> bool:
        if isinstance(value, str):
            return value == self.printed
        if self.tolerance is None:  # a range, like "14 to 16"
            low, high = map(float, self.printed.split(" to "))
            return low <= value <= high
        return abs(value - float(self.printed)) <= self.tolerance


def _text_claim(key: str, evidence: Evidence, computed: Value, why: str = "", rounded_to: float | None = None) -> Claim:
    """A claim made in the paper's running text."""
    row = published.text().loc[key]
    what = row.meaning
    if row.unit in ("%", "s", "min", "passengers/s"):  # the others go without saying
        what += f" ({row.unit})"
    return Claim(f"text.{key}", row.location, what, evidence, row.value, computed, why, rounded_to)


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
        usable = (1 - service.flow_control) * plan_of(self.calibrated, self.calibrated.today).matching_degree / degree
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
    """The claims that test the paper's model: Tables 10 and 11, and the capacities of Table 7."""
    peak = _Peak()
    yield from _table_10(peak)
    yield from _table_11(peak)
    yield from _capacities(peak)
    why = "Line 10's trains, and both lines' departures in those minutes, are not given."
    yield _text_claim("burst_capacity", "model", None, why)
    for key in ("run_minutes", "converged", "settled", "best_converged", "found_in"):
        yield _text_claim(key, "model", None, "The code, its seeds and its operators are not published.")


def _indicator(name: str, headway_s: str, dwell_s: str, period: Period) -> float:
    return getattr(plan_of(period, [(int(headway_s), int(dwell_s))]), name)


def _of_the_optimum(name: str, period: Period) -> float:
    return getattr(plan_of(period, exact_optimum(period).choices).services[0], name)


def _capacity(period: Period) -> float:
    return period.demand / plan_of(period, period.today).matching_degree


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


def other_claims() -> Iterator[Claim]:
    """The claims that do not test the model: sums on the paper's own results, and facts about its data and settings."""
    peak = published.peak_hour()
    yield from _table_7()
    yield from _burst()
    yield from _chromosomes(peak)
    yield from _sums_on_table_11(peak)
    yield from _arrivals()
    yield from _surges()
    yield from _settings(peak)


def _table_7() -> Iterator[Claim]:
    matching = matching_of(load_hub(EXAMPLES[PAPER]))
    rows = published.table(7, as_text=True).assign(ours=matching.periods.matching_degree)
    for row in rows.itertuples():
        hour = row.period[:5]
        what = f"Matching degree from {hour}"
        yield Claim(f"table7.degree.{hour}", "Table 7", what, "arithmetic", row.matching_degree, row.ours)
    yield _text_claim("hours_to_adjust", "arithmetic", " ".join(str(start // HOUR) for start in matching.short.start_s))
    yield _text_claim("worst_hour", "arithmetic", matching.worst.start_s // HOUR)


def _burst() -> Iterator[Claim]:
    text, burst = published.text().value, published.table(6)
    times_s = burst.time.map(parse_time)
    at_the_metro_s = times_s + 60 * int(text.burst_walk)
    transfers = float(text.burst_share) * burst.passengers.sum()
    yield _text_claim("burst_trains", "arithmetic", len(burst))
    yield _text_claim("burst_minutes", "arithmetic", (times_s.max() - times_s.min()) / 60)
    yield _text_claim("burst_passengers", "arithmetic", burst.passengers.sum())
    yield _text_claim("burst_window", "arithmetic", f"{clock(at_the_metro_s.min())}–{clock(at_the_metro_s.max())}")
    yield _text_claim("burst_degree", "arithmetic", 100 * transfers / float(text.burst_capacity))


def _gene_bits(peak: Period) -> list[int]:
    (service,) = peak.services
    return method.gene_bits([service.headway_range_s[1], service.dwell_range_s[1]])


def _chromosomes(peak: Period) -> Iterator[Claim]:
    for row in published.table(10).itertuples():
        name = f"{row.headway_s}/{row.dwell_s}"
        code = method.chromosome([row.headway_s, row.dwell_s], _gene_bits(peak))
        yield Claim(f"table10.code.{name}", "Table 10", f"Chromosome of {name}", "arithmetic", row.chromosome, code)


def _sums_on_table_11(peak: Period) -> Iterator[Claim]:
    """The paper's sums on Table 11, which therefore start from its own entries."""
    before, after = published.table(11).itertuples()
    weights, dwells = peak.objective, published.table(10).dwell_s
    gap = after.matching_degree - weights.target
    initial, optimal = published.table(11, as_text=True).fitness
    ours = weights.matching_weight * gap + weights.waiting_weight * after.mean_wait_s
    what = "Optimal fitness from its own row"
    why = "The row's own matching degree and wait do not add up to its fitness under Eq. 24."
    yield Claim("table11.equation24", "Table 11", what, "arithmetic", optimal, ours, why)
    what = "Initial fitness from its own row"
    why = "Eq. 24 needs the mean left behind. Neither the printed stranded nor their share for each train fits."
    yield Claim("table11.equation24.initial", "Table 11", what, "arithmetic", initial, None, why)
    yield _text_claim("fitness_cut", "arithmetic", 100 * (1 - after.fitness / before.fitness), rounded_to=10)
    yield _text_claim("added_trains", "arithmetic", after.trains - before.trains)
    yield _text_claim("added_dwell", "arithmetic", dwells.iloc[-1] - dwells.iloc[0])
    yield _text_claim("degree_cut", "arithmetic", 100 * (1 - after.matching_degree / before.matching_degree))
    yield _text_claim("gap_before", "arithmetic", before.matching_degree - weights.target)
    yield _text_claim("gap_after", "arithmetic", gap)
    yield _text_claim("wait_cut", "arithmetic", 100 * (1 - after.mean_wait_s / before.mean_wait_s))


def _arrivals() -> Iterator[Claim]:
    text, percent = published.text().value, published.table(1).metro_percent
    hours = (parse_time(text.last_train) - parse_time(text.first_train)) / HOUR
    yield _text_claim("metro_share", "input", percent.mean(), rounded_to=10)
    yield _text_claim("share_range", "input", f"{percent.min() / 100:.1f} to {percent.max() / 100:.1f}", rounded_to=0.1)
    why = "The worked example assumes it, and the case study need not do the same."
    yield _text_claim("burst_share", "input", None, why)
    yield _text_claim("day_passengers", "input", published.table(7).passengers.sum(), rounded_to=10_000)
    yield _text_claim("trains_per_hour", "input", int(text.day_trains) / hours, rounded_to=1)
    for key in ("train_swings", "crest", "trough", "day_trains"):
        why = "The list of trains is not published, and Figure 2's counts are not in the text."
        yield _text_claim(key, "input", None, why)


def _surges() -> Iterator[Claim]:
    """What Section III says of Figure 3, held against Table 7's counts for the same day."""
    text, rows = published.text().value, published.table(7)
    passengers = rows.passengers.set_axis(rows.period.str[:2].astype(int))
    is_peak = (passengers > passengers.shift(1)) & (passengers > passengers.shift(-1))
    peaks = passengers.index[is_peak] + 0.5  # the middle of the hour
    for key in ("afternoon_peak", "evening_peak", "late_peak"):
        starts = int(text[key].split()[0])
        nearest = min(peaks, key=lambda hour: abs(hour - starts))
        why = "Table 7 peaks earlier, and falls in these hours. We have not seen Figure 3."
        yield _text_claim(key, "input", nearest, why)

    first, last = parse_time(text.rise_from) // HOUR, parse_time(text.rise_to) // HOUR - 1
    rise = passengers.loc[first:last].diff().max()
    why = "No hour of Table 7 exceeds the one before by so much. The text may mean an hour's whole count, which can."
    yield _text_claim("rise", "input", rise, why, rounded_to=1000)
    yield _text_claim("rise_transfers", "arithmetic", int(text.rise) * int(text.metro_share) / 100, rounded_to=1000)


def _settings(peak: Period) -> Iterator[Claim]:
    """Values that the paper gives in two places."""
    service = peak.services[0]
    given = published.table(8, as_text=True).set_index("key").value
    minutes, seconds = divmod(int(given.headway_s), 60)
    yield _text_claim("door_flow", "input", method.door_flow(service.doors, service.boarding_per_door_per_s))
    yield _text_claim("headway", "input", f"{minutes}:{seconds:02d}")
    yield _text_claim("headway_limits", "input", f"{given.headway_min_s} to {given.headway_max_s}")
    why = "Table 8 allows longer dwells, and Table 10 uses them."
    yield _text_claim("dwell_limit", "input", service.dwell_range_s[1], why)
    yield _text_claim("bits", "input", sum(_gene_bits(peak)))
    yield _text_claim("plans", "input", score_every_plan(peak, service).cost.size, rounded_to=1000)
