"""Every number that the paper derives, each beside the library's own value."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial

from urtlib.core.bundle import EXAMPLES, PAPER
from urtlib.core.capacity import door_flow
from urtlib.core.clock import HOUR, parse_time
from urtlib.hourly import exact, ga
from urtlib.hourly.matching import match
from urtlib.hourly.model import today
from urtlib.hourly.outcome import every_plan
from urtlib.hourly.period import Period
from urtlib.paper import published
from urtlib.readers.load import load_hub


@dataclass(frozen=True)
class Claim:
    """A published number and ours. `why` explains a difference, a calibration, or what is missing."""

    id: str
    location: str
    what: str
    printed: str
    computed: float | str | None
    why: str = ""
    rounded_to: float | None = None  # for a number given as rough: the unit that it is rounded to
    calibrated: bool = False


def claims() -> Iterator[Claim]:
    """The claims, under the "as calibrated" scenario unless they say otherwise."""
    period = published.peak_hour()
    yield from _demand(period)
    yield from _hours(period)
    yield from _search(period)
    yield from _results(period)
    yield from _arithmetic(period)


def _said(key: str, computed: float | str | None, why: str = "", rounded_to: float | None = None) -> Claim:
    """A claim made in the paper's running text."""
    row = published.text().loc[key]
    what = row.meaning
    if row.unit in ("%", "s", "min", "passengers/s"):  # the others go without saying
        what += f" ({row.unit})"
    return Claim(f"text.{key}", row.location, what, row.value, computed, why, rounded_to)


def _demand(period: Period) -> Iterator[Claim]:
    said, burst = published.text().value, published.table(6)
    minutes = burst.time.map(parse_time) / 60
    mean = int(said.day_trains) * HOUR / (parse_time(said.last_train) - parse_time(said.first_train))
    yield _said("metro_share", published.table(1).metro_percent.mean(), rounded_to=10)
    yield _said("trains_per_hour", mean)
    for key in ("crest", "trough", "day_trains"):
        yield _said(key, None, "The list of trains is not published, and Figure 2's counts are not in the text.")
    yield _said("door_flow", door_flow(period.services[0]))
    yield _said("day_passengers", published.table(7).passengers.sum(), rounded_to=10_000)
    yield _said("burst_trains", len(burst))
    yield _said("burst_minutes", minutes.max() - minutes.min())
    yield _said("burst_passengers", burst.passengers.sum())
    yield _said("burst_capacity", None, "Line 10's trains, and both lines' departures in those minutes, are not given.")
    yield _said("burst_degree", 100 * float(said.burst_share) * burst.passengers.sum() / float(said.burst_capacity))
    why = "The worked example and the case study use different shares for the same station and day."
    yield _said("burst_share", period.transfer_share, why)


def _hours(period: Period) -> Iterator[Claim]:
    said, rows = published.text().value, published.table(7, as_text=True)
    matching = match(load_hub(EXAMPLES[PAPER]))
    modelled = period.demand / today(period).matching_degree
    for row, ours in zip(rows.itertuples(), matching.periods.itertuples(), strict=True):
        hour = row.period[:5]
        what = f"Matching degree from {hour}"
        yield Claim(f"table7.degree.{hour}", "Table 7", what, row.matching_degree, ours.matching_degree)
    for row, ours in zip(rows.itertuples(), matching.periods.itertuples(), strict=True):
        hour = row.period[:5]
        capacity = partial(Claim, f"table7.capacity.{hour}", "Table 7", f"Capacity from {hour}", row.capacity)
        if ours.start_s == period.start_s:
            yield capacity(modelled, "Flow control is set so that Eq. 7 gives this value.", calibrated=True)
        elif parse_time(said.peak_from) <= ours.start_s and ours.end_s <= parse_time(said.peak_to):
            yield capacity(modelled, "One plan is said to run all evening, so these hours should match the peak's.")
        else:
            yield capacity(None, "The hour's headway, dwell and flow control are not given.")
    printed = published.peak_hour("hongqiao-printed")
    yield Claim(
        "table7.capacity.printed",
        "Tables 7 and 8",
        "Peak capacity from Table 8's inputs",
        rows.capacity[matching.worst.name],
        printed.demand / today(printed).matching_degree,
        "Eq. 7 with the printed flow control gives less capacity than Table 7 shows.",
    )
    yield _said("hours_to_adjust", " ".join(str(start // HOUR) for start in matching.short.start_s))
    yield _said("worst_hour", period.start_s // HOUR)


def _search(period: Period) -> Iterator[Claim]:
    service, rows = period.services[0], published.table(10, as_text=True)
    yield _said("bits", sum(ga.gene_bits(service)))
    yield _said("dwell_limit", service.dwell_range_s[1], "Table 8 allows longer dwells, and Table 10 uses them.")
    yield _said("plans", every_plan(period, service).cost.size, rounded_to=1000)
    for key in ("run_minutes", "converged", "found_in"):
        yield _said(key, None, "The code, its seeds and its operators are not published.")
    for row, plan in zip(rows.itertuples(), published.plans(period).values(), strict=True):
        name, ours = f"{row.headway_s}/{row.dwell_s}", plan.services[0]
        code = ga.chromosome(service, ours.headway_s, ours.dwell_s)
        why = (
            "The paper's waiting and stranding terms are smaller than the queue behind this plan gives."
            if plan.stranded
            else "Nobody is stranded, so Eq. 24 needs only the matching degree and half the headway; they give this."
        )
        yield Claim(f"table10.code.{name}", "Table 10", f"Chromosome of {name}", row.chromosome, code)
        yield Claim(f"table10.fitness.{name}", "Table 10", f"Fitness of {name}", row.fitness, plan.fitness, why)
    best, last = exact.search(period).plan.services[0], rows.iloc[-1]
    why = "Scoring every plan finds many with a lower fitness."
    yield Claim("table10.best.headway", "Table 10", "Optimal headway (s)", last.headway_s, best.headway_s, why)
    yield Claim("table10.best.dwell", "Table 10", "Optimal dwell (s)", last.dwell_s, best.dwell_s, why)


def _results(period: Period) -> Iterator[Claim]:
    plans = published.plans(period)
    queue = "No reading of Eq. 11 to 16 that we tried gives this; read to the letter, they strand nobody."
    for row in published.table(11, as_text=True).itertuples():
        is_initial = row.scheme == "initial"
        if is_initial:
            degree = "It is Table 7's value, to which flow control is set."
        else:
            degree = "No one flow control gives both of Table 11's matching degrees under Eq. 7."
        for key, what, why in (
            ("matching_degree", "Matching degree", degree),
            ("mean_wait_s", "Mean wait (s)", queue),
            ("stranded", "Stranded", queue),
            ("trains", "Trains", ""),
        ):
            yield Claim(
                id=f"table11.{key}.{row.scheme}",
                location="Table 11",
                what=f"{what}, {row.scheme} plan",
                printed=getattr(row, key),
                computed=getattr(plans[row.scheme], key),
                why=why,
                calibrated=is_initial and key == "matching_degree",
            )


def _arithmetic(period: Period) -> Iterator[Claim]:
    """The paper's sums on its own results, which therefore start from its own entries."""
    before, after = published.table(11).itertuples()
    weights, dwells = period.objective, published.table(10).dwell_s
    gap = after.matching_degree - weights.target
    yield Claim(
        "table11.equation24",
        "Table 11",
        "Optimal fitness from its own row",
        published.table(11, as_text=True).fitness.iloc[-1],
        weights.matching_weight * gap + weights.waiting_weight * after.mean_wait_s,
        "The row's own matching degree and wait do not add up to its fitness under Eq. 24.",
    )
    yield _said("fitness_cut", 100 * (1 - after.fitness / before.fitness), rounded_to=10)
    yield _said("added_trains", after.trains - before.trains)
    yield _said("added_dwell", dwells.iloc[-1] - dwells.iloc[0])
    yield _said("degree_cut", 100 * (1 - after.matching_degree / before.matching_degree))
    yield _said("gap_before", before.matching_degree - weights.target)
    yield _said("gap_after", gap)
    yield _said("wait_cut", 100 * (1 - after.mean_wait_s / before.mean_wait_s))
