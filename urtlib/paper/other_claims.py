"""The claims that do not test the model: sums on the paper's own results, and facts about its data and settings."""

from collections.abc import Iterator

from urtlib import method
from urtlib.core.bundle import EXAMPLES, PAPER
from urtlib.core.clock import HOUR, clock, parse_time
from urtlib.hourly.matching import matching_of
from urtlib.hourly.outcome import score_every_plan
from urtlib.hourly.period import Period
from urtlib.paper import published
from urtlib.paper.claim import Claim, text_claim
from urtlib.readers.load import load_hub


def other_claims() -> Iterator[Claim]:
    """Each with the library's own value."""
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
    yield text_claim("hours_to_adjust", "arithmetic", " ".join(str(start // HOUR) for start in matching.short.start_s))
    yield text_claim("worst_hour", "arithmetic", matching.worst.start_s // HOUR)


def _burst() -> Iterator[Claim]:
    text, burst = published.text().value, published.table(6)
    times_s = burst.time.map(parse_time)
    at_the_metro_s = times_s + 60 * int(text.burst_walk)
    transfers = float(text.burst_share) * burst.passengers.sum()
    yield text_claim("burst_trains", "arithmetic", len(burst))
    yield text_claim("burst_minutes", "arithmetic", (times_s.max() - times_s.min()) / 60)
    yield text_claim("burst_passengers", "arithmetic", burst.passengers.sum())
    yield text_claim("burst_window", "arithmetic", f"{clock(at_the_metro_s.min())}–{clock(at_the_metro_s.max())}")
    yield text_claim("burst_degree", "arithmetic", 100 * transfers / float(text.burst_capacity))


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
    yield Claim(
        id="table11.equation24",
        location="Table 11",
        what="Optimal fitness from its own row",
        evidence="arithmetic",
        printed=published.table(11, as_text=True).fitness.iloc[-1],
        computed=weights.matching_weight * gap + weights.waiting_weight * after.mean_wait_s,
        why="The row's own matching degree and wait do not add up to its fitness under Eq. 24.",
    )
    yield Claim(
        id="table11.equation24.initial",
        location="Table 11",
        what="Initial fitness from its own row",
        evidence="arithmetic",
        printed=published.table(11, as_text=True).fitness.iloc[0],
        computed=None,
        why="Eq. 24 needs the mean left behind. Neither the printed stranded nor their share for each train fits.",
    )
    yield text_claim("fitness_cut", "arithmetic", 100 * (1 - after.fitness / before.fitness), rounded_to=10)
    yield text_claim("added_trains", "arithmetic", after.trains - before.trains)
    yield text_claim("added_dwell", "arithmetic", dwells.iloc[-1] - dwells.iloc[0])
    yield text_claim("degree_cut", "arithmetic", 100 * (1 - after.matching_degree / before.matching_degree))
    yield text_claim("gap_before", "arithmetic", before.matching_degree - weights.target)
    yield text_claim("gap_after", "arithmetic", gap)
    yield text_claim("wait_cut", "arithmetic", 100 * (1 - after.mean_wait_s / before.mean_wait_s))


def _arrivals() -> Iterator[Claim]:
    text, percent = published.text().value, published.table(1).metro_percent
    hours = (parse_time(text.last_train) - parse_time(text.first_train)) / HOUR
    yield text_claim("metro_share", "input", percent.mean(), rounded_to=10)
    yield text_claim("share_range", "input", f"{percent.min() / 100:.1f} to {percent.max() / 100:.1f}", rounded_to=0.1)
    yield text_claim(
        "burst_share", "input", None, "The worked example assumes it, and the case study need not do the same."
    )
    yield text_claim("day_passengers", "input", published.table(7).passengers.sum(), rounded_to=10_000)
    yield text_claim("trains_per_hour", "input", int(text.day_trains) / hours, rounded_to=1)
    for key in ("train_swings", "crest", "trough", "day_trains"):
        yield text_claim(
            key, "input", None, "The list of trains is not published, and Figure 2's counts are not in the text."
        )


def _surges() -> Iterator[Claim]:
    """What Section III says of Figure 3, held against Table 7's counts for the same day."""
    text, rows = published.text().value, published.table(7)
    passengers = rows.passengers.set_axis(rows.period.str[:2].astype(int))
    is_peak = (passengers > passengers.shift(1)) & (passengers > passengers.shift(-1))
    peaks = passengers.index[is_peak] + 0.5  # the middle of the hour
    for key in ("afternoon_peak", "evening_peak", "late_peak"):
        starts = int(text[key].split()[0])
        nearest = min(peaks, key=lambda hour: abs(hour - starts))
        yield text_claim(
            key, "input", nearest, "Table 7 peaks earlier, and falls in these hours. We have not seen Figure 3."
        )

    first, last = parse_time(text.rise_from) // HOUR, parse_time(text.rise_to) // HOUR - 1
    rise = passengers.loc[first:last].diff().max()
    why = "No hour of Table 7 exceeds the one before by so much. The text may mean an hour's whole count, which can."
    yield text_claim("rise", "input", rise, why, rounded_to=1000)
    yield text_claim("rise_transfers", "arithmetic", int(text.rise) * int(text.metro_share) / 100, rounded_to=1000)


def _settings(peak: Period) -> Iterator[Claim]:
    """Values that the paper gives in two places."""
    service = peak.services[0]
    given = published.table(8, as_text=True).set_index("key").value
    minutes, seconds = divmod(int(given.headway_s), 60)
    yield text_claim("door_flow", "input", method.door_flow(service.doors, service.boarding_per_door_per_s))
    yield text_claim("headway", "input", f"{minutes}:{seconds:02d}")
    yield text_claim("headway_limits", "input", f"{given.headway_min_s} to {given.headway_max_s}")
    yield text_claim(
        "dwell_limit", "input", service.dwell_range_s[1], "Table 8 allows longer dwells, and Table 10 uses them."
    )
    yield text_claim("bits", "input", sum(_gene_bits(peak)))
    yield text_claim("plans", "input", score_every_plan(peak, service).cost.size, rounded_to=1000)
