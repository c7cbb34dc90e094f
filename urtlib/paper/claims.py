"""Each number that the paper prints, beside ours, and the rule by which the two are judged.

`claims.csv` lists the claims in the ledger's order, with the fields of `Claim`. In place of the printed number, it
names the `file`, `row` and `column` of `data/paper` that hold it. This module computes our value for each claim's id.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import chain
from pathlib import Path
from typing import Literal

import pandas as pd

from urthub.load_hub import load_hub
from urthub.model import HOUR, clock, parse_time
from urthub.scenario_file import DATA, EXAMPLES, PAPER
from urtlib import method
from urtlib.hourly.demand_by_period import Period
from urtlib.hourly.exact_search import exact_optimum
from urtlib.hourly.score_plans import score_every_plan
from urtlib.paper import published
from urtlib.results.evaluate import plan_of
from urtlib.results.match import matching_of

Evidence = Literal["model", "arithmetic", "input"]
Verdict = Literal["reproduced", "calibrated", "differs", "not checkable"]
Value = float | str | None
_Values = Iterator[tuple[str, Value]]  # each with the id of its claim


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
    depends_on: str = ""  # "our fit" if we chose an input to match it, or the id of the claim that it repeats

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


def every_claim() -> Iterator[Claim]:
    """The claims of `claims.csv`, with our values. A claim for which we compute nothing cannot be checked."""
    listed = pd.read_csv(Path(__file__).with_name("claims.csv"), dtype=str, na_filter=False)
    tables = {file: pd.read_csv(DATA / "paper" / file, dtype=str, index_col=0) for file in set(listed.file)}
    peak = published.peak_hour()
    calibrated, as_printed = _model_results(peak), _model_results(published.peak_hour("hongqiao-printed"))
    extremes = [_model_results(period) for period in _extreme_calibrations(peak)]
    # The rest do not test the model: sums on the paper's own results, and facts about its data and settings.
    sums = chain(_table_7(), _burst(), _chromosomes(peak), _sums_on_table_11(peak))
    facts = chain(_arrivals(), _surges(), _settings(peak))
    ours = calibrated | dict(sums) | dict(facts)
    ours["table7.capacity.printed"] = as_printed[f"table7.capacity.{clock(peak.start_s)}"]
    for row in listed.itertuples():
        printed = tables[row.file].loc[row.row, row.column]
        rounded_to = float(row.rounded_to) if row.rounded_to else None
        claim = Claim(row.id, row.location, row.what, row.evidence, printed, ours.get(row.id), row.why, rounded_to)
        claim = replace(claim, depends_on=row.depends_on)
        if row.id in calibrated:
            leeway = max(abs(extreme[row.id] - calibrated[row.id]) for extreme in extremes)
            claim = replace(claim, as_printed=as_printed[row.id], leeway=leeway)
        yield claim


def _extreme_calibrations(peak: Period) -> Iterator[Period]:
    """Table 7 fixes the flow control only as closely as it prints the matching degree. These are the two extremes."""
    (service,) = peak.services
    printed = published.table(7, as_text=True).matching_degree.max()
    half_digit = published.tolerance(printed)
    for degree in (float(printed) - half_digit, float(printed) + half_digit):
        usable = (1 - service.flow_control) * plan_of(peak, peak.today).matching_degree / degree
        yield replace(peak, services=(service.model_copy(update={"flow_control": 1 - usable}),))


def _model_results(peak: Period) -> dict[str, float]:
    """What tests the paper's model: Tables 10 and 11, and the peak's capacity in Table 7."""
    plans = published.plans(peak)
    results = {}
    for row in published.table(10).itertuples():
        results[f"table10.fitness.{row.headway_s}/{row.dwell_s}"] = plans[row.scheme].fitness
    ((headway_s, dwell_s),) = exact_optimum(peak).choices
    results["table10.best.headway"] = headway_s
    results["table10.best.dwell"] = dwell_s
    for scheme in published.table(11).scheme:
        for indicator in ("matching_degree", "mean_wait_s", "stranded", "trains"):
            results[f"table11.{indicator}.{scheme}"] = getattr(plans[scheme], indicator)
    results[f"table7.capacity.{clock(peak.start_s)}"] = peak.demand / plan_of(peak, peak.today).matching_degree
    return results


def _table_7() -> _Values:
    matching = matching_of(load_hub(EXAMPLES[PAPER]))
    for period in matching.periods.itertuples():
        yield f"table7.degree.{clock(period.start_s)}", period.matching_degree
    yield "text.hours_to_adjust", " ".join(str(start // HOUR) for start in matching.short.start_s)
    yield "text.worst_hour", matching.worst.start_s // HOUR


def _burst() -> _Values:
    text, burst = published.text().value, published.table(6)
    times_s = burst.time.map(parse_time)
    at_the_metro_s = times_s + 60 * int(text.burst_walk)
    transfers = float(text.burst_share) * burst.passengers.sum()
    yield "text.burst_trains", len(burst)
    yield "text.burst_minutes", (times_s.max() - times_s.min()) / 60
    yield "text.burst_passengers", burst.passengers.sum()
    yield "text.burst_window", f"{clock(at_the_metro_s.min())}–{clock(at_the_metro_s.max())}"
    yield "text.burst_degree", 100 * transfers / float(text.burst_capacity)


def _chromosomes(peak: Period) -> _Values:
    (service,) = peak.services
    gene_bits = method.gene_bits([service.headway_range_s[1], service.dwell_range_s[1]])
    yield "text.bits", sum(gene_bits)
    for row in published.table(10).itertuples():
        yield f"table10.code.{row.headway_s}/{row.dwell_s}", method.chromosome([row.headway_s, row.dwell_s], gene_bits)


def _sums_on_table_11(peak: Period) -> _Values:
    """The paper's sums on Table 11, which therefore start from its own entries."""
    before, after = published.table(11).itertuples()
    weights, dwells = peak.weights, published.table(10).dwell_s
    gap = after.matching_degree - weights.target
    yield "table11.equation24", float(method.fitness(after.matching_degree, after.mean_wait_s, after.stranded, weights))
    yield "text.fitness_cut", 100 * (1 - after.fitness / before.fitness)
    yield "text.added_trains", after.trains - before.trains
    yield "text.added_dwell", dwells.iloc[-1] - dwells.iloc[0]
    yield "text.degree_cut", 100 * (1 - after.matching_degree / before.matching_degree)
    yield "text.gap_before", before.matching_degree - weights.target
    yield "text.gap_after", gap
    yield "text.wait_cut", 100 * (1 - after.mean_wait_s / before.mean_wait_s)


def _arrivals() -> _Values:
    text, percent = published.text().value, published.table(1).metro_percent
    hours = (parse_time(text.last_train) - parse_time(text.first_train)) / HOUR
    yield "text.metro_share", percent.mean()
    yield "text.share_range", f"{percent.min() / 100:.1f} to {percent.max() / 100:.1f}"
    yield "text.day_passengers", published.table(7).passengers.sum()
    yield "text.trains_per_hour", int(text.day_trains) / hours


def _surges() -> _Values:
    """What Section III says of Figure 3, held against Table 7's counts for the same day."""
    text, rows = published.text().value, published.table(7)
    passengers = rows.passengers.set_axis(rows.period.str[:2].astype(int))
    is_peak = (passengers > passengers.shift(1)) & (passengers > passengers.shift(-1))
    peaks = passengers.index[is_peak] + 0.5  # the middle of the hour
    for key in ("afternoon_peak", "evening_peak", "late_peak"):
        starts = int(text[key].split()[0])
        nearest = min(peaks, key=lambda hour: abs(hour - starts))
        yield f"text.{key}", nearest

    first, last = parse_time(text.rise_from) // HOUR, parse_time(text.rise_to) // HOUR - 1
    largest_rise = passengers.loc[first:last].diff().max()
    yield "text.rise", largest_rise
    yield "text.rise_transfers", largest_rise * int(text.metro_share) / 100


def _settings(peak: Period) -> _Values:
    """Values that the paper gives in two places."""
    service = peak.services[0]
    given = published.table(8, as_text=True).set_index("key").value
    minutes, seconds = divmod(int(given.headway_s), 60)
    yield "text.door_flow", method.door_flow(service.doors, service.boarding_per_door_per_s)
    yield "text.headway", f"{minutes}:{seconds:02d}"
    yield "text.headway_limits", f"{given.headway_min_s} to {given.headway_max_s}"
    yield "text.dwell_limit", service.dwell_range_s[1]
    yield "text.plans", score_every_plan(peak, service).trains.size
