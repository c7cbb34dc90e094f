"""Every number in the README is pinned: to the library, or to a chapter's stored outputs."""

import pytest

import urtplan
from benchmarks import retiming
from benchmarks.cases import hongqiao_2016, south_station
from tests.baselines import README_FIGURE, readme_figure
from tests.book.test_prose import assert_pinned, findings
from urthub.scenario_file import ROOT

BENCHMARKS = (ROOT / "book" / "benchmarks.md").read_text("utf-8")
_NO_RESULT = r"\*IEEE Access\*, 2020|Python 3\.\d+|width=\"\d+\"|papermill .*? ```"


def cells(row_start):
    """The cells of the benchmarks' first row that starts so."""
    row = next(line for line in BENCHMARKS.splitlines() if line.startswith(row_start))
    return [cell.strip() for cell in row.split("|")[1:-1]]


def test_each_number_is_pinned():
    readme = " ".join((ROOT / "README.md").read_text("utf-8").split())
    assert_pinned(readme, findings(), _NO_RESULT)


def test_the_picture_is_the_books():
    assert README_FIGURE.read_bytes() == readme_figure()


@pytest.mark.parametrize("name", ["South Station", "Hongqiao 2016"])
def test_the_benchmarks_waits_are_the_computed_ones(samples, name):
    hub, request = south_station(samples) if name == "South Station" else hongqiao_2016()
    (stressed,) = urtplan.stress(hub, **request, days=1).services
    planned = stressed.planned
    even_s, best_s = planned.even.mean_wait_s, planned.best.mean_wait_s
    assert cells(f"| {name}, 07:00")[2:4] == [f"{even_s:.1f} s", f"{best_s:.1f} s"]

    rows = {
        "best": f"| {name} | fitted to the schedule | {even_s - best_s:.1f} s |",
        "robust": "| | fitted to late trains | |",
    }
    for late in stressed.gain_by_delay([60, 180, 600]).itertuples():
        rows[late.timetable] += f" {late.gain_s:.1f} s ({late.gain_s / (even_s - best_s):.0%}) |"
    assert "\n".join(rows.values()).replace("-", "−") in BENCHMARKS


def test_south_stations_net_gains_are_the_computed_ones(samples):
    assert f"{retiming.red_line_riders_per_hour(samples):,.0f} an hour" in BENCHMARKS
    assert "\n".join(retiming.south_station_rows(samples)) in BENCHMARKS
