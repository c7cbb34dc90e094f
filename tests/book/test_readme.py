"""Every number in the README is pinned: to the library, or to the page on real days."""

import re

import pytest

import urtlib
from benchmarks import retiming
from benchmarks.cases import hongqiao_2016, south_station
from tests.baselines import README_FIGURE, readme_figure
from tests.book.test_prose import assert_pinned, better_plans, runs
from urtlib.inputs.scenario_file import ROOT

BENCHMARKS = (ROOT / "book" / "benchmarks.md").read_text("utf-8")
REAL_DAYS = (ROOT / "book" / "real-days.md").read_text("utf-8")
_NO_RESULT = r"\*IEEE Access\*, 2020|Python 3\.\d+|width=\"\d+\""


def of_the_paper():
    ledger = urtlib.verify()
    better = min(better_plans("hongqiao"), better_plans("hongqiao-printed"))
    calibrated, printed = (
        urtlib.optimise(case, period="18:00").periods[0] for case in ("hongqiao", "hongqiao-printed")
    )
    return [
        runs(urtlib.paper_table(10).iloc[-1]),
        ledger.summary.split(". ")[0],
        f"over {better // 100 * 100:,} plans score better",
        f"at least {urtlib.paper_readings().better_plans.min()} plans are better",
        f"{ledger.score['not checkable']} claims cannot be checked",
        f"As calibrated, its optimum runs {calibrated.best.trains} an hour",
        f"where {calibrated.fewest_trains['Line 2 up']} serve everyone",
        f"As printed, it runs {printed.best.trains}, where {printed.fewest_trains['Line 2 up']} do",
    ]


def cells(row_start, page=BENCHMARKS):
    """The cells of a page's first row that starts so."""
    row = next(line for line in page.splitlines() if line.startswith(row_start))
    return [cell.strip() for cell in row.split("|")[1:-1]]


def of_real_days():
    even, best, learned = (cells(start, REAL_DAYS) for start in ("| Even", "| Best", "| Robust, learned"))
    rivals = ("| The trains, with loads", "| A smooth", "| That period")
    model, smooth, past = (cells(start, REAL_DAYS)[1] for start in rivals)
    return [
        f"An even headway gives a mean wait of {even[-1]}",
        f"promises {best[1]}, and gives {best[-1]}",
        f"from earlier days gives {learned[-1]}",
        re.search(r"with [\d.]+ such riders for each transfer", REAL_DAYS)[0],
        re.search(r"no train by more than \d+ s", REAL_DAYS)[0],
        re.search(r"[\d.]+ s for each transfer", REAL_DAYS)[0],
        re.search(r"an assumed [\d,]+ boardings an hour elsewhere", REAL_DAYS)[0],
        f"by {model} entries a period",
        f"misses by {smooth}, and past days of the same weekday by {past}",
    ]


def test_each_number_is_pinned():
    readme = " ".join((ROOT / "README.md").read_text("utf-8").split())
    assert_pinned(readme, [*of_the_paper(), *of_real_days()], _NO_RESULT)


def test_the_picture_is_the_books():
    assert README_FIGURE.read_bytes() == readme_figure()


@pytest.mark.parametrize(("case", "name"), [(south_station, "South Station"), (hongqiao_2016, "Hongqiao 2016")])
def test_the_benchmarks_waits_are_the_computed_ones(samples, case, name):
    hub, request = case(samples)
    (stressed,) = urtlib.stress(hub, **request, days=1).services
    planned = stressed.planned
    even_s, best_s = planned.even.mean_wait_s, planned.best.mean_wait_s
    assert cells(f"| {name}, 07:00")[2:4] == [f"{even_s:.1f} s", f"{best_s:.1f} s"]

    rows = {"best": f"| {name} | best | {even_s - best_s:.1f} s |", "robust": "| | robust | |"}
    for late in stressed.gain_by_delay([60, 180, 600]).itertuples():
        rows[late.timetable] += f" {late.gain_s:.1f} s ({late.gain_s / (even_s - best_s):.0%}) |"
    assert "\n".join(rows.values()).replace("-", "−") in BENCHMARKS


def test_south_stations_net_gains_are_the_computed_ones(samples):
    assert f"{retiming.red_line_riders_per_hour(samples):,.0f} an hour" in BENCHMARKS
    assert "\n".join(retiming.south_station_rows(samples)) in BENCHMARKS
