"""Every number in the chapters' prose is in the output just above it, which nbval checks, or is pinned here."""

import re
from functools import cache, partial

import nbformat
import pytest

import urtlib
import urtplan
from benchmarks.cases import hongqiao_2016
from urthub.model import parse_time
from urthub.scenario_file import ROOT

CHAPTERS = [path.stem for path in sorted((ROOT / "notebooks").glob("*.py"))]
_NUMBER = r"\d+(?:,\d{3})*(?:\.\d+)?"
_NO_RESULT = (
    r"(?:Tables?|Figures?|Eq\.|[Cc]hapters?|Lines?)\s\d+(?:(?:,| and| to) \d+)*|\[\d\](?=\()"  # a reference
    r"|\$\$[^$]*\$\$|\$[^$]*\$|\(\S+\.(?:md|ipynb)\S*?\)|`[^`]*`"  # mathematics, a link's target, code
    r"|\b\d\d:\d\d\b|95%|(?<!\S)\d\. |:width: \d+px|\(2020\)"  # a time of day, the usual confidence, a list's numbers
)


def assert_pinned(prose, phrases, no_result):
    """Each phrase is in the prose, and no other number is, but for those that `no_result` matches."""
    for phrase in phrases:
        assert phrase in prose
        prose = prose.replace(phrase, "…")
    assert re.findall(r".{0,30}\d+.{0,30}", re.sub(no_result, "…", prose)) == []


def numbers_in(text):
    return [float(number.replace(",", "")) for number in re.findall(_NUMBER, text)]


def printed(cell):
    shown = [output.get("text") or output["data"].get("text/plain", "") for output in cell.outputs]
    return " ".join(text for text in shown if not text.startswith("<Figure"))


def passages(name):
    """Each text and caption of a chapter, with the numbers of the last outputs before it."""
    cells = nbformat.read(ROOT / "notebooks" / f"{name}.ipynb", 4).cells
    above, is_new_run = [], True
    for cell in cells:
        if cell.cell_type == "markdown":
            yield " ".join(cell.source.split()), above
            is_new_run = True
        elif "hub" not in cell.metadata.get("tags", ()):
            if text := printed(cell):
                above = numbers_in(text) + ([] if is_new_run else above)
                is_new_run = False
            yield cell.metadata.get("caption", ""), above


def is_among(number, values):
    decimals = len(number.partition(".")[2])
    return any(round(value, decimals) == numbers_in(number)[0] for value in values)


def runs(plan):
    return f"a train every {plan.headway_s} s with a {plan.dwell_s} s dwell"


def stored_row(name, heading, row):
    """The numbers in a row of a chapter's stored table, which nbval checks. The table has `heading` in its text."""
    cells = nbformat.read(ROOT / "notebooks" / f"{name}.ipynb", 4).cells
    table = next(text for cell in cells if cell.cell_type == "code" and heading in (text := printed(cell)))
    return numbers_in(table.partition(row)[2].splitlines()[0])


def trains_of_the_optimum(**changes):
    """As printed, and as calibrated."""
    hubs = [urtlib.load(example, changes=changes) for example in ("hongqiao-printed", "hongqiao")]
    return [urtlib.optimise(hub, period="18:00").periods[0].best.trains for hub in hubs]


@cache
def findings():
    """The phrases with numbers that the first page and the README share."""
    verdicts = urtlib.verify().independent.loc["model"]
    assert verdicts.calibrated == 1
    promised_s, on_real_trains_s, _ = stored_row("real-trains", "On the real trains", "The paper's")
    with_lighter_loads_s, _ = stored_row("real-trains", "With the mean load", "The paper's")
    hub, request = hongqiao_2016()
    (timed,) = urtplan.plan(hub, **request).services
    (wins,) = stored_row("real-days", "Days with a shorter wait", "Days with a shorter wait")
    (days,) = stored_row("real-days", "Trains that were due", "Later days, to test on")
    (saved_s,) = stored_row("real-days", "Days with a shorter wait", "Mean wait saved (s)")
    (lost_s,) = stored_row("real-days", "comes at random", "comes at random (s)")
    return [
        "optimum runs {} to {} trains an hour".format(*trains_of_the_optimum()),
        f"the paper's plan runs {urtlib.paper_table(11).trains.iloc[-1]}",
        "the optimum runs {} or {}.".format(*trains_of_the_optimum(train_cost=0.025)),
        f"mean wait is {with_lighter_loads_s:.0f} to {on_real_trains_s:.0f} s",
        f"the model promised {promised_s:g} s",
        f"check {verdicts.drop('not checkable').sum()} independent results of the paper's model",
        f"we reproduce {verdicts.reproduced}. Another agrees with fitted inputs, and {verdicts.differs} differ",
        f"saves {1 - timed.best.mean_wait_s / timed.even.mean_wait_s:.0%}",
        f"won on {wins:.0f} of {days:.0f} days, and saved each transfer {saved_s:.0f} s",
        f"lost {lost_s:.0f} s",
    ]


def in_code(name, code, phrase):
    """A phrase whose numbers are constants of the chapter's own code."""
    assert code in (ROOT / "notebooks" / f"{name}.py").read_text("utf-8")
    return phrase


@pytest.fixture(scope="module")
def phrases():
    table, said = urtlib.paper_table, urtlib.paper_table("text").value
    given, indices = table(8).set_index("key").value, table(11).set_index("scheme")
    peak_inputs = table(9).set_index("key").value
    initial, theirs = table(10).iloc[0], table(10).iloc[-1]
    matching, burst = urtlib.match(), table(6)
    minutes = (burst.time.map(parse_time).max() - burst.time.map(parse_time).min()) // 60

    choice, as_printed = (urtlib.optimise(case, period="18:00").periods[0] for case in ("hongqiao", "hongqiao-printed"))
    today, best = choice.current.services[0], choice.best.services[0]
    papers = urtlib.evaluate(period="18:00", headway_s=theirs.headway_s, dwell_s=theirs.dwell_s)
    longest = urtlib.evaluate(period="18:00", dwell_s=given.dwell_max_s).services[0]
    evolution = urtlib.evolve(period="18:00")
    before, after = (partial(urtlib.paper_score, plan.headway_s, plan.dwell_s) for plan in (initial, theirs))
    once, at_the_start = before(left_behind="once"), before(first_train="at the start")
    evening_trains = stored_row("real-trains", "From 18:00", "Mainline trains")
    evening_load = stored_row("real-trains", "From 18:00", "(assumed)")
    holds_at_hongqiao = f"holds {given.platform_capacity:,.0f} people"

    morning = urtlib.load("busy-morning")
    (metro,), walk = morning.services, morning.scenario.arrivals
    (study,) = urtplan.stress(morning, start="07:00", end="09:30", trains=40).services
    as_safe = study.risk_by_trains[study.risk_by_trains.chance_overflow <= study.risk("robust").chance_overflow]
    stands, holds = f"stands for {metro.dwell_s:g} s", f"holds {metro.platform_capacity:,.0f} people"
    return {
        "index": [
            f"In {minutes} minutes, {len(burst)} high-speed trains",
            f"about {round(burst.passengers.sum(), -3):,} people",
            f"more than {given.headway_s // 60:.0f} minutes apart",
            f"is {runs(theirs)}",
            *findings(),
        ],
        "paper-inputs": [
            table(10).scheme[2].replace("best in", "best plan of"),
            f"has {peak_inputs.share:.0%} of that capacity, just as Table 9 gives it {peak_inputs.share:.0%}",
            f"flow control of {1 - peak_inputs.share * (1 - urtlib.load().services[0].flow_control):.2f}",
            holds_at_hongqiao,
        ],
        "01-demand": [
            "of 10 March 2016",
            f"{said.day_trains} trains, more than {said.trains_per_hour} an hour, and about {said.crest} at most",
        ],
        "real-trains": [
            "from 2016",
            holds_at_hongqiao,
            f"has {len(urtlib.load('hongqiao-2016').arrivals)} trains where the paper counts {said.day_trains}",
            "only {:.0f} trains, so that each carries {:.0f} people".format(*evening_trains, *evening_load),
            f"carry {burst.passengers.min()} to {burst.passengers.max()}",
        ],
        "02-capacity": [
            f"rated for {given.train_capacity:,.0f} people",
            f"usable places to {longest.places:,.0f}",
            f"itself prints {urtlib.load('hongqiao-printed').services[0].flow_control}",
            f"{peak_inputs.alighting_per_train:.0f} people get off each train",
            f"the {given.train_capacity * peak_inputs.load_on_arrival:.0f} that it carries",
        ],
        "03-matching": [
            f"take {given.transfer_share:.0%} of its passengers",
            f"All {len(matching.periods)} hours agree",
            f"the same {len(matching.short)} hours",
            f"walk for {said.burst_walk} minutes",
            f"assumes that {float(said.burst_share):.0%} transfer",
        ],
        "05-genetic": [
            in_code("05-genetic", "for _ in range(20)]", "is 20 chromosomes"),
            in_code("05-genetic", "for _ in range(60):", "breed 60 generations"),
            f"It made {said.runs} runs",
            in_code("05-genetic", f"generation=[34, 160, {said.found_in}]", "give three of the points"),
            f"ends at a fitness of {theirs.fitness}",
            table(10).scheme[3].replace("best in", "plan of"),
            f"in generation {said.found_in} of {said.generations}",
            f"the worst of our {len(evolution.plans)} ends at {evolution.fitness.max():.3f}",
        ],
        "06-comparison": [
            runs(theirs),
            f"we get {once.mean_wait_s:.0f} s",
        ],
        "07-optimum": [
            f"where the paper runs {papers.trains}",
            f"calls {runs(theirs)}",
            f"As calibrated, {choice.fewest_trains[best.name]} trains carry everyone",
            f"the optimum's {best.trains}. As printed, {as_printed.fewest_trains[best.name]} trains do",
            f"against the optimum's {as_printed.best.trains}.",
        ],
        "sensitivity": [
            f"worth {0.025 / urtlib.load().scenario.objective.waiting_weight:.0f} s of mean wait",
            f"the calibrated case runs {trains_of_the_optimum(train_cost=0.025)[1]} trains",
        ],
        "08-ledger": [f"A name like {initial.headway_s}/{initial.dwell_s}"],
        "paper-claims": [
            f"matching degree of {indices.matching_degree.initial}",
            f"the published {theirs.fitness}, though our own value, {papers.fitness:.4f},",
        ],
        "paper-readings": [
            f"wait by {said.wait_cut}%",
            f"the limit of {said.dwell_limit} s on the dwell from the paper's text",
            f"allows {given.dwell_max_s:.0f} s",
        ],
        "paper-departures": [
            f"a mean wait of {today.mean_wait_s:,.0f} s and strands {today.stranded:,.0f}",
            f"has {indices.mean_wait_s.initial:.0f} s and {indices.stranded.initial:,}",
            f"own plan is {after(wait_adds_up='passengers').mean_wait_s:.0f} s",
            f"against the published {indices.mean_wait_s.optimal} s",
            f"its plan is {after(wait_divided_by='transfers').mean_wait_s:.0f} s",
            f"or {after('printed', wait_divided_by='transfers').mean_wait_s:.0f} s as printed",
            f"strands {at_the_start.stranded:,.0f}, and its mean wait is {at_the_start.mean_wait_s:.0f} s",
            f"today's plan is {once.mean_wait_s:.0f} s",
            f"falls to {once.fitness:.3f}, against the published {initial.fitness}",
            f"from {before('printed').matching_degree:.3f} to {before('literal').matching_degree:.3f}",
        ],
        "09-trains": [
            stands,
            holds,
            f"half a headway, or {metro.headway_s / 2:.0f} s",
            "a grid of 10 s",
            f"the {urtlib.evaluate(morning, period='08:00', dwell_s=60).services[0].places:.0f} whom",
        ],
        "overflow": [
            holds,
            in_code("overflow", "trains=40", f"run 40 trains in place of {9000 / metro.headway_s:.0f}"),
            "of 1,000 sampled days",
            "the same 40 trains",
            f"about {round(as_safe.trains.min(), -1)} to be as safe as 40",
        ],
        "retiming": [
            "stay (0) or leave a minute later (1)",
            f"{urtlib.load('harbour-line').services[0].line_riders_per_hour:.0f} people an hour board",
        ],
        "calibration": [
            in_code("calibration", "entries_from_trains(transfers, 300, 240)", f"walk of {walk.walk_s:g} s"),
            f"spread of {walk.walk_spread_s:g} s",
        ],
        "answer": [stands],
    }


@pytest.mark.parametrize("name", [name for name in CHAPTERS if name != "real-days"])  # that one has its own test
def test_each_number_is_in_the_output_above_or_pinned(name, phrases):
    pinned, unexplained = phrases.get(name, []), []
    all_prose = " ".join(prose for prose, _ in passages(name))
    assert [phrase for phrase in pinned if phrase not in all_prose] == []
    for prose, above in passages(name):
        for phrase in pinned:
            prose = prose.replace(phrase, "…")
        prose = re.sub(_NO_RESULT, "…", prose)
        for found in re.finditer(_NUMBER, prose):
            if not is_among(found[0], above):
                unexplained.append(prose[max(found.start() - 30, 0) : found.end() + 20])
    assert unexplained == []


def test_the_numbers_on_the_page_of_departures(phrases):
    page = " ".join((ROOT / "book" / "paper-departures.md").read_text("utf-8").split())
    assert_pinned(page, phrases["paper-departures"], _NO_RESULT)
    assert urtlib.paper_score(440, 30, control_holds_back="arrivals").stranded == 0


def test_one_more_second_of_dwell_meets_the_target_from_14_00():
    today = urtlib.evaluate(period="14:00")
    longer = urtlib.evaluate(period="14:00", dwell_s=today.services[0].dwell_s + 1)
    assert today.matching_degree > 0.9 >= longer.matching_degree


def test_as_calibrated_no_plan_with_the_papers_trains_is_feasible():
    plans = urtlib.every_plan("hongqiao", period="18:00")
    assert plans.trains[plans.feasible].min() > urtlib.evaluate(period="18:00", headway_s=355, dwell_s=40).trains


def test_the_terms_in_bold_are_the_glossarys_and_each_is_defined_once():
    pages = [*(ROOT / "notebooks").glob("*.py"), *(ROOT / "book").glob("*.md"), ROOT / "data" / "README.md"]
    bold = [term.lower() for page in pages for term in re.findall(r"\*\*(\w[\w ]*\w)\*\*", page.read_text("utf-8"))]
    glossary = re.findall(r"^(.+)\n: ", (ROOT / "book" / "glossary.md").read_text("utf-8"), re.MULTILINE)
    assert sorted(bold) == sorted(term.lower() for term in glossary)
    assert len(glossary) <= 25
