"""Every number in the prose about the paper is pinned here to what the library computes or the paper prints."""

import re
from functools import partial

import jupytext
import pytest

import urtlib
from urtlib.hub import parse_time
from urtlib.inputs.scenario_file import ROOT
from urtlib.paper import published

_NO_RESULT = (
    r"(?:Tables?|Eq\.|[Cc]hapters?|Line)\s\d+(?:(?:,| and| to) \d+)*|[Aa]ssumption \(?\d"  # a reference
    r"|\$[^$]*\$|\]\(.*?\)|\(2020\)"  # mathematics, a link's target, the citation
)


def papers_prose(name):
    cells = jupytext.read(ROOT / "notebooks" / f"{name}.py").cells
    whole_chapter = "paper" in cells[0].metadata.get("tags", ())
    about_the_paper = [cell for cell in cells if whole_chapter or "paper" in cell.metadata.get("tags", ())]
    return " ".join(" ".join(cell.source for cell in about_the_paper if cell.cell_type == "markdown").split())


def assert_pinned(prose, phrases, no_result):
    """Each phrase is in the prose, and no other number is, but for those that `no_result` matches."""
    for phrase in phrases:
        assert phrase in prose
        prose = prose.replace(phrase, "…")
    assert re.findall(r".{0,30}\d+.{0,30}", re.sub(no_result, "…", prose)) == []


def runs(plan):
    return f"a train every {plan.headway_s} s with a {plan.dwell_s} s dwell"


def better_plans(example):
    plans = urtlib.every_plan(example, period="18:00")
    papers = published.plans(published.peak_hour(example))["optimal"]
    return (plans.feasible & (plans.fitness < papers.fitness)).sum()


@pytest.fixture(scope="module")
def phrases():
    table, said = urtlib.paper_table, urtlib.paper_table("text").value
    given, indices = table(8).set_index("key").value, table(11).set_index("scheme")
    peak_inputs = table(9).set_index("key").value
    initial, theirs = table(10).iloc[0], table(10).iloc[-1]
    matching, burst = urtlib.match(), table(6)
    hours, short = len(matching.periods), len(matching.short)
    minutes = (burst.time.map(parse_time).max() - burst.time.map(parse_time).min()) // 60
    of_its_hour = burst.passengers.sum() / table(7).set_index("period").passengers["17:00-18:00"]

    choice, printed = (urtlib.optimise(case, period="18:00").periods[0] for case in ("hongqiao", "hongqiao-printed"))
    today, best = choice.current.services[0], choice.best.services[0]
    papers = urtlib.evaluate(period="18:00", headway_s=theirs.headway_s, dwell_s=theirs.dwell_s)
    longest = urtlib.evaluate(period="18:00", dwell_s=given.dwell_max_s).services[0]
    enough = (
        f"As calibrated, {choice.fewest_trains[best.name]} trains serve everyone, against the optimum's {best.trains}. "
        f"As printed, {printed.fewest_trains[best.name]} do, against {printed.best.trains}."
    )
    better = f"{better_plans('hongqiao'):,} plans are better as calibrated, and {better_plans('hongqiao-printed'):,} as"
    evolution = urtlib.evolve(period="18:00")

    before, after = (partial(urtlib.paper_score, plan.headway_s, plan.dwell_s) for plan in (initial, theirs))
    once, at_the_start = before(left_behind="once"), before(first_train="at the start")

    line = urtlib.stress(trains="enough").services[0]
    planned = line.planned
    walk = urtlib.load("hongqiao-synthetic").scenario.arrivals
    return {
        "index": [
            urtlib.verify().summary.split(". ")[0],
            f"{short} of {hours} hours short",
            f"advises {runs(theirs)}",
            better,
            enough,
            f"the same {len(planned.best.trains)} departures",
            f"from {planned.even.mean_wait_s:.0f} s to {planned.best.mean_wait_s:.0f} s",
            f"rises to {line.estimate('best').mean:.0f} s",
            f"an even one's to {line.estimate('even').mean:.0f} s",
            f"holds it at {line.estimate('robust').mean:.0f} s",
            f"overflows on {line.estimate('robust', 'chance_overflow').mean:.0%} of days",
        ],
        "calibration": [
            f"a walk of {walk.walk_s:g} s spread over {walk.walk_spread_s:g} s",
            f"a transfer share of {walk.transfer_share}",
        ],
        "01-demand": [
            f"{len(burst)} trains bring {burst.passengers.sum():,} people, or {of_its_hour:.0%}",
            f"in {minutes} minutes",
            f"takes {given.transfer_share:.0%}",
            f"{table(1).set_index('station').metro_percent['Shanghai Hongqiao']}% at Hongqiao",
        ],
        "02-capacity": [
            f"here, {urtlib.load().services[0].flow_control:.1%},",
            f"prints {given.flow_control:.0%}",
            f"{today.places:.0f} usable places to {longest.places:,.0f}",
        ],
        "03-matching": [
            f"take {given.transfer_share:.0%} of its passengers",
            f"by {0.5 * 10**-3} at most",
            f"All {hours} hours agree, and the {short} shown are above the target of {matching.target}",
            f"walk for {said.burst_walk} minutes",
            f"assumes that {float(said.burst_share):.0%} transfer",
            f"the paper's {said.burst_degree}%",
            f"dwell, {said.burst_dwell} s",
            f"{float(said.burst_flow_control_2):.0%} on Line 2 and {float(said.burst_flow_control_10):.0%} on Line 10",
        ],
        "04-model": [f"{today.table.waiting[0]:,.0f} people gather for {today.places:.0f} places"],
        "05-genetic": [
            f"It made {said.runs} runs",
            f"after {said.converged} generations",
            f"in generation {said.found_in},",
            f"a fitness of {theirs.fitness},",
            f"the worst of our {len(evolution.plans)} at {evolution.fitness.max():.3f}",
        ],
        "06-comparison": [
            f"{runs(theirs)}, in place of {initial.headway_s} s and {initial.dwell_s} s",
            f"{today.mean_wait_s:,.0f} s, against its {indices.mean_wait_s.initial:.0f} s",
            f"we get {once.mean_wait_s:.0f} s",
            f"holds {given.platform_capacity:,.0f} people",
            f"it gets {peak_inputs.share:.0%}",
        ],
        "07-optimum": [
            f"advises {runs(theirs)}",
            f"{runs(best)}. That is {best.trains} trains an hour, where the paper runs {papers.trains}",
            enough,
        ],
        "08-ledger": [
            f"our {hours} matches",
            f"its degree, {indices.matching_degree.initial}.",
            f"the published {theirs.fitness}, though our own value, {papers.fitness:.4f},",
            f"{given.headway_s:.0f} s is itself above the limit of {given.headway_max_s:.0f} s",
            f"Table 9's {peak_inputs.alighting_per_train:.0f} alighting",
            f"just {given.train_capacity * peak_inputs.load_on_arrival:.0f} on board",
        ],
        "paper-readings": [
            f"a mean wait of {today.mean_wait_s:,.0f} s and strands {today.stranded:,.0f}",
            f"has {indices.mean_wait_s.initial:.0f} s and {indices.stranded.initial:,}",
            f"strands nobody, and its fitness falls to {before(control_holds_back='arrivals').fitness:.3f}",
            f"wait is {after(wait_adds_up='passengers').mean_wait_s:.0f} s",
            f"against the published {indices.mean_wait_s.optimal} s",
            f"wait is {after(wait_divided_by='transfers').mean_wait_s:.0f} s",
            f"or {after('printed', wait_divided_by='transfers').mean_wait_s:.0f} s as printed",
            f"strands {at_the_start.stranded:,.0f}, and its wait is {at_the_start.mean_wait_s:.0f} s",
            f"wait is {once.mean_wait_s:.0f} s, which is close, but its fitness falls to {once.fitness:.3f}",
            f"against the published {initial.fitness}",
            f"from {before('printed').matching_degree:.3f} to {before('literal').matching_degree:.3f}",
            f"wait by {said.wait_cut}%",
            f"on the dwell, {said.dwell_limit} s",
        ],
        "09-trains": [f"of {said.day_trains} trains"],
    }


@pytest.mark.parametrize("name", [path.stem for path in sorted((ROOT / "notebooks").glob("*.py"))])
def test_each_number_is_pinned(name, phrases):
    assert_pinned(papers_prose(name), phrases.get(name, []), _NO_RESULT)
