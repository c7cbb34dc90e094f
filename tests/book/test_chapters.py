"""The chapters on awkward hubs. Every hand calculation asserts that the library agrees, so running it is the test."""

import re

import pytest

import urtlib
import urtplan
from tests.book.reader import run_chapter
from tests.counts import gates, timetable, write_gates
from tests.hubs import write_hub
from urthub.model import clock
from urthub.scenario_file import ROOT
from urtlib.display.tables import readable
from urtplan.book.chapters import tags_to_leave_out
from urtplan.book.contents import HUBS_CHAPTERS, pages_in

OF_THE_PAPER = ["08-ledger", "own-method", "paper-claims", "paper-inputs", "paper-readings", "real-trains"]
CHAPTERS = [path.stem for path in sorted((ROOT / "notebooks").glob("*.py")) if path.stem not in OF_THE_PAPER]
CHAPTERS.remove("real-days")  # no hub changes it
OF_A_HUBS_BOOK = pages_in(HUBS_CHAPTERS)

pytestmark = [
    pytest.mark.slow,
    pytest.mark.filterwarnings("error::UserWarning", "error::RuntimeWarning", "error::FutureWarning"),
]


def read_book(scenario, without=()):
    """The chapters of the hub's book, with the cells that it has; and the other notebooks that take a scenario."""
    left_out = tags_to_leave_out(urtplan.answer(scenario))

    def has_data(figure):
        assert all(axes.has_data() for axes in figure.axes)

    book = {name: run_chapter(name, scenario, left_out, has_data) for name in OF_A_HUBS_BOOK}
    assert not any("nothing to list" in book[name] for name in ("index", "evidence"))
    book |= {name: run_chapter(name, scenario) for name in CHAPTERS if name not in (*book, *without)}
    for name, words in book.items():
        assert not re.search(r"\b(nan|NaN|inf|None|Hongqiao|Line 2 up)\b", words), name
    return book


def test_a_quiet_day_counted_by_period(tmp_path):
    book = read_book(write_hub(tmp_path, "period,passengers\n08:00-09:00,0\n09:00-10:00,0\n"))
    assert "Keep today's timetable" in book["index"]
    assert "no train is late (the arrivals are counts by period)" in book["10-stress"]


def test_no_feasible_plan_on_the_worst_of_several_days(tmp_path):
    table = "date,time,pax\n2024-03-01,8:10,100\n2024-03-02,8:10,9000\n2024-03-02,8:40,9000\n"
    book = read_book(write_hub(tmp_path, table, services=[{"platform_capacity": 100}]))
    assert "on 2024-03-02, the most crowded of its 2 days" in book["index"]
    assert "passengers at the gates during 08:00–" in book["index"]
    assert re.search(r"08:00–09:00 1 \S+ 50%", book["03-matching"])  # short on one day of the two


def test_no_capacity_at_all_and_a_day_that_fits_no_grid(tmp_path):
    (tmp_path / "metro.csv").write_text("time\n5:00\n5:07\n")
    metro = {"headway_s": None, "departures": "metro.csv", "flow_control": 1, "headway_range_s": [125, 125]}
    scenario = write_hub(tmp_path, services=[metro])
    book = read_book(scenario, without=("09-trains", "10-stress", "overflow"))
    assert "find their service closed" in book["index"]
    assert "This lesson uses a made-up hub" in book["06-comparison"]


def test_short_periods_a_standing_queue_and_values_that_change_within_them(tmp_path):
    table = "period,passengers\n23:30-23:45,900\n23:45-24:00,2500\n24:00-24:15,10\n"
    changes = [{"from": "23:50", "to": "00:10", "load_on_arrival": 0.5, "share": 0.5, "initial_queue": 0}]
    services = [
        {"share": 0.6, "headway_s": 800, "initial_queue": 400, "other_passengers_per_s": 0.2, "periods": changes},
        {"share": 0.4, "dwell_range_s": [6, 30]},
    ]
    book = read_book(write_hub(tmp_path, table, {"walk_s": 95.5}, services))
    assert "Line 1, 23:45–24:00" in book["04-model"]


def test_listed_departures_and_observed_delays(tmp_path):
    (tmp_path / "metro.csv").write_text("time\n7:50\n8:01\n8:09\n8:09\n8:20\n8:30\n8:41\n8:50\n8:59\n9:10\n")
    (tmp_path / "late.csv").write_text("delay_s\n-30\n0\n45.5\n600\n")
    table = "time,pax\n8:00,700\n8:00,650\n8:31:20,1500\n"
    arrivals = {"walk_s": 60, "walk_spread_s": 45, "delays": "late.csv", "load_cv": 0}
    book = read_book(write_hub(tmp_path, table, arrivals, [{"headway_s": None, "departures": "metro.csv"}]))
    assert "delays are drawn from 4 observed ones" in book["10-stress"]
    assert re.search(r"Move \d trains by up to", book["index"])


@pytest.mark.parametrize("station", [0, 1], ids=["its own gates", "another station's"])
def test_a_hub_with_a_history_and_gate_counts(tmp_path, station):
    counts = gates(timetable(station))
    write_gates(tmp_path, counts)
    rows = [f"{date},{clock(due_s)},{due_s % 7}" for date in counts.date.unique() for due_s in timetable(0)]
    arrivals = {"file": None, "history": "arrivals.csv", "gate_counts": "gates.csv", "passengers_per_train": 150}
    book = read_book(write_hub(tmp_path, "\n".join(["date,scheduled,delay_s", *rows]), arrivals))
    assert all("5 observed days" in book[name] for name in ("index", "evidence", "09-trains", "10-stress"))
    assert "synthetic" not in book["index"]
    for name in "calibration", "evidence":
        assert ("do not follow the timetable" in book[name]) == bool(station)


def test_a_log_that_is_both_the_timetable_and_the_history(tmp_path):
    days = [(f"2025-03-{day:02d}", 2000 + 100 * day) for day in range(1, 11)]
    rows = [f"{date},{time},{time}:40,{people}" for date, people in days for time in ("08:10", "08:30", "09:15")]
    arrivals = {"history": "arrivals.csv", "columns": {"time": "scheduled"}}
    book = read_book(write_hub(tmp_path, "\n".join(["date,scheduled,actual,pax", *rows]), arrivals))
    assert "on 2025-03-05, the most crowded of its earlier days" in book["index"]


@pytest.mark.parametrize(
    ("name", "of_the_paper"),
    [
        ("01-demand", "G7585"),
        ("03-matching", "1.583"),
        ("05-genetic", "355 40 0.273 0.272"),
        ("06-comparison", "3733"),
        ("07-optimum", "1,507"),
        ("08-ledger", "2.326"),
        ("paper-claims", "3.4167"),
        ("paper-inputs", "6,660"),
        ("paper-readings", "4.289"),
    ],
)
def test_the_papers_cells_show_the_papers_figures_whatever_the_scenario(tmp_path, name, of_the_paper):
    scenario = write_hub(tmp_path, services=[{"headway_range_s": [300, 1100], "dwell_range_s": [20, 70]}])
    assert of_the_paper in run_chapter(name, scenario, skip=())


def test_a_day_with_one_departure_has_no_retiming(tmp_path):
    (tmp_path / "metro.csv").write_text("time\n8:20\n")
    scenario = write_hub(tmp_path, services=[{"headway_s": None, "departures": "metro.csv"}])
    assert "Move" not in read_book(scenario, without=["retiming"])["index"]


def test_with_counts_by_period_the_first_page_leads_with_table_11_and_no_lesson_is_on_a_made_up_hub(tmp_path):
    scenario = write_hub(tmp_path, "period,passengers\n07:00-08:00,900\n08:00-09:00,2500\n09:00-10:00,1900\n")
    book = read_book(scenario, without=CHAPTERS)
    before_the_advice = book["index"].partition("What to run")[0]
    assert "07:00" not in before_the_advice
    for row in readable(urtlib.optimise(scenario).comparison).to_numpy():
        assert " ".join(row) in before_the_advice
    assert not any("made-up" in words for words in book.values())


@pytest.mark.parametrize("name", ["index", "01-demand", "03-matching", "07-optimum", "evidence"])
def test_a_notebook_runs_whole_on_a_hub_whose_book_leaves_out_some_of_its_cells(tmp_path, name):
    assert run_chapter(name, write_hub(tmp_path, "period,passengers\n08:00-09:00,10\n"))


def test_where_nobody_is_left_behind_the_figure_has_a_scale_of_people(tmp_path):
    limits = []
    scenario = write_hub(tmp_path, "time,passengers\n08:10,90\n")
    run_chapter("06-comparison", scenario, on_figure=lambda figure: limits.append(figure.axes[-1].viewLim.frozen()))
    assert (limits[0].y1 >= 100, limits[0].x0 > 7 * 3600) == (True, True)
