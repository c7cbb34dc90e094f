"""The prose on real days says what the notebook's stored outputs hold. With the data, nbval checks those outputs."""

import html
import re

import jupytext
import numpy as np
import pytest

import urtlib
import urtplan
from benchmarks import calibration, real_days
from benchmarks.samples import BIRMINGHAM_LOG, derive
from tests.book.reader import run_chapter
from tests.book.test_prose import assert_pinned
from tests.hubs import make_hub
from urthub.model import parse_time
from urthub.scenario_file import ROOT
from urtplan.simulation.sampled_days import MEMORY_S, SHARED, SKEW, TAIL, WIDTH

CELLS = jupytext.read(ROOT / "notebooks" / "real-days.ipynb").cells
CODE = [cell.source for cell in CELLS if cell.cell_type == "code"]
OUTPUTS = [output for cell in CELLS for output in cell.get("outputs", [])]
PROSE = " ".join(" ".join(cell.source for cell in CELLS if cell.cell_type == "markdown").split())
_NO_RESULT = r"\$\$.*?\$\$|[Pp]arse12306"


def stored_rows(heading):
    """The rows of the first stored table that has this text in a cell, each as a list of its cells."""
    pages = [output.data.get("text/html", "") for output in OUTPUTS]
    page = next(page for page in pages if f">{html.escape(heading)}<" in page)
    rows = re.findall(r"(?s)<tr>.*?</tr>", page.partition("<tbody>")[2])
    return [[html.unescape(cell) for cell in re.findall(r"<t[dh][^>]*>(.*?)</t[dh]>", row)] for row in rows]


def stored(heading):
    """The last column of that table, by its first column."""
    return {row[0]: row[-1] for row in stored_rows(heading)}


def assumed():
    """The names that the cells of assumed values define."""
    names = {}
    for source in CODE:
        if source.startswith("assumed_") and "urtlib" not in source and "urtplan" not in source:
            exec(source, names)
    return names


def of_the_assumptions():
    names = assumed()
    transfers, metro, window = names["assumed_transfers"], names["metro"], names["window"]
    trains = (parse_time(window["end"]) - parse_time(window["start"])) // metro["headway_s"]
    assert set(re.findall(r"trains=(\d+)", "".join(CODE))) == {str(trains)}
    riders = int(re.search(r'"line_riders_per_hour": (\d+)', "".join(CODE))[1])
    return [
        f"brings {transfers['passengers_per_train']} transfers, who take {transfers['walk_s']} s on average",
        f"reach it over {transfers['walk_spread_s']} s",
        f"runs {trains} trains from {window['start']} to {window['end']}",
        "headways of {} to {} s".format(*metro["headway_range_s"]),
        f"assume that {riders:,} people an hour board",
    ]


def of_the_timetables():
    log = stored("Trains that were due")
    later_days = log["Later days, to test on"]
    even, best, learned = stored_rows("On real days (s)")
    saved, low, high, wins = stored("Days with a shorter wait").values()
    extra, ratio, longest = stored("Rise in the transfers' 95th-percentile wait (s)").values()
    return [
        f"covers {log['Weekdays']} weekdays, so we learn from the first {log['Earlier days, to learn from']} days",
        f"test on the other {later_days}. The mean delay is {log['Mean delay on all days (s)']} s",
        f"the evenly spaced timetable gives a mean wait of {even[2]} s",
        f"fitted to the schedule promises {best[1]} s, and gives {best[2]} s",
        f"learned from the earlier days gives {learned[2]} s",
        f"saves each transfer {saved} s (95% interval {low} to {high} s)",
        f"beats even spacing on {wins} of the {later_days} days",
        f"at random waits {extra} s longer. So with {ratio} such passengers for each transfer",
        f"one transfer in twenty exceeds is {longest} s longer",
    ]


def of_the_retiming():
    *_, net, low, high, each, _ = stored("Largest move of a metro train (s)").values()
    return [f"net saving is {net} passenger-hours a day (95% interval {low} to {high}), or {each} s for each transfer"]


def of_the_sampled_days():
    log, ours, exponential = stored_rows("Over 15 minutes late")
    assert exponential[1] == "0.0%"
    waits_s = np.array([row[-2:] for row in stored_rows("On sampled days (s)")], float)
    (even_foretold_s, best_foretold_s, *_), (even_s, _, whole_s, earlier_s) = waits_s.T
    assert best_foretold_s > even_foretold_s
    learned_s = float(stored("On real days (s)")["Fitted to late trains"])
    (share_of_gain,) = {round((even_s - wait_s) / (even_s - learned_s), 1) for wait_s in (whole_s, earlier_s)}
    return [
        f"{log[1]} of trains are early, and {log[2]} are over 15 minutes late",
        f"comes close, with {ours[1]} and {ours[2]}",
        f"within {np.ceil(np.ptp(waits_s, axis=1).max()):.0f} s of the real days",
        f"a real wait of {whole_s} s or {earlier_s} s. That is about {share_of_gain:.0%} of the gain",
    ]


def of_beijing():
    walk, spread, entries = (row[1] for row in stored_rows("Walk to the gates (s)"))
    smooth, _, _, same_weekday, model = stored("Error (entries in ten minutes)").values()
    return [
        f"brings about {entries} people",
        f"{walk} s after the scheduled arrival, spread over {spread} s",
        f"misses by {model} entries in ten minutes, where a smooth profile misses by {smooth}",
        f"same weekday misses by {same_weekday}",
    ]


def of_the_exercise():
    waits_s = {minutes: float(wait_s) for minutes, wait_s in stored("Departures later by (min)").items()}
    even_s = float(stored("On real days (s)")["Evenly spaced"])
    assert even_s < waits_s["1"] == min(waits_s.values())
    return [f"from {waits_s['0']} s to {waits_s['1']} s. That is still worse than the {even_s} s"]


def test_each_number_is_pinned():
    birmingham = [*of_the_assumptions(), *of_the_timetables(), *of_the_retiming(), *of_the_sampled_days()]
    assert_pinned(PROSE, [*birmingham, *of_beijing(), *of_the_exercise()], _NO_RESULT)


def test_the_stored_outputs_are_small_tables_and_figures_with_no_path():
    for output in OUTPUTS:
        assert output.output_type == "display_data"
        text = output.data["text/plain"]
        assert len(text.splitlines()) <= 10  # with its caption
        assert not re.search(r"[/\\]|\d\d:\d\d|dtype", text)


def test_the_delays_that_are_drawn_have_the_librarys_constants():
    code = "".join(CODE)
    assert f"np.sinh((stats.norm.ppf(shares) + {SKEW}) / {TAIL})" in code
    assert f"np.exp(0.5 / {TAIL}**2) * np.sinh({SKEW} / {TAIL})" in code
    assert f"(1 + {WIDTH} * (stretched - on_average))" in code


def test_without_the_data_the_notebook_says_how_to_get_them(tmp_path, monkeypatch):
    monkeypatch.setenv("URT_SAMPLES", str(tmp_path))
    with pytest.raises(FileNotFoundError, match=r"intercity\.csv is missing\. Run `make samples`"):
        run_chapter("real-days")


def test_the_delays_form_is_the_one_fitted_to_the_earlier_days(downloaded_samples, tmp_path):
    birmingham = urtlib.load(real_days.birmingham(downloaded_samples / BIRMINGHAM_LOG, tmp_path))
    ours = [SKEW, TAIL, WIDTH, SHARED, SHARED * np.exp(-3600 / MEMORY_S)]
    assert list(real_days.delay_form(birmingham).values()) == pytest.approx(ours, abs=0.015)


def test_beijings_gates_do_not_follow_another_stations_trains(samples, tmp_path):
    beijing = urtlib.load(real_days.beijing(samples, tmp_path))
    hongqiao = urtplan.inspect(samples / "tables/hongqiao_arrivals_2016-03-10.csv", passengers_per_train=500).arrivals
    result = urtplan.calibrate(beijing.with_arrivals(hongqiao))
    assert (result.follows_timetable, result.walk_s) == (False, None)


def test_a_second_stations_faint_trains_are_found_and_the_firsts_are_refused(downloaded_samples):
    trains = calibration.real_trains(downloaded_samples)
    entries = derive.read_metro_entries(downloaded_samples)[derive.WEST_ROW]
    gates = make_hub([(0, 0)]).with_gate_counts(derive.gate_counts(entries))
    own = urtplan.calibrate(gates.with_arrivals(trains[derive.BEIJING_WEST]))
    other = urtplan.calibrate(gates.with_arrivals(trains[derive.BEIJING_SOUTH]))
    assert (own.follows_timetable, other.follows_timetable) == (True, False)
    fitted = f"13.6%, with {own.entries_per_train.mean:.0f} entries a train over {own.walk_spread_s.mean:.0f} s"
    assert "explain 13.6%" in " ".join(own.notes)
    assert fitted in (ROOT / "book/benchmarks.md").read_text("utf-8")
