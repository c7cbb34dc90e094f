"""What every result offers."""

import dataclasses
import json
import pickle
import re

import matplotlib as mpl
import matplotlib.pyplot as plt
import pandas as pd
import pytest

import urtlib
import urtplan
from tests.book.reader import smallest_label_px
from tests.counts import gates, timetable
from tests.hubs import make_hub, random_trains
from urthub.scenario_file import ROOT

NAME = "<b>$x^$ & a very long name for a metro line that goes towards the airport"
PARTS = ("Period", "Balance", "Needs", "Waiting", "Plans", "Scorer")  # documented, but not results of their own
DOCUMENTED = re.findall(r"autoclass:: urt\w+\.(\w+\.[\w.]+)", (ROOT / "book" / "api.md").read_text("utf-8"))
KINDS = [path.rpartition(".")[2] for path in DOCUMENTED if not path.endswith(PARTS)]


@pytest.fixture(scope="module", params=[1, 2], ids=["one service", "two services"])
def results(request):
    services = [{"name": NAME, "share": 0.6}, {"share": 0.4}][: request.param]
    hub = make_hub(random_trains(1, 12, 28_800, 32_400), {"synthetic": True}, services, ga={"generations": 5})
    hub = dataclasses.replace(hub, notes=hub.labels)
    optimisation, stress = urtlib.optimise(hub), urtplan.stress(hub, days=20)
    choice, planned = optimisation.periods[0], stress.planning.services[0]
    found = [urtplan.inspect(hub), urtlib.match(hub), urtlib.focus(hub), urtplan.answer(hub), urtlib.verify()]
    found += [optimisation, choice, choice.best, choice.best.services[0], urtlib.evolve(hub, period="8:00", runs=2)]
    counted = make_hub([(time_s, 300) for time_s in timetable(0)]).with_gate_counts(gates(timetable(0)), synthetic=True)
    found += [urtlib.sweep(hub, {"transfer_share": [0.8, 1], f"{NAME}.doors": [8, 10]})]
    found += [urtplan.calibrate(counted), stress.services[0].risk()]
    found += [stress, stress.services[0], stress.planning, planned, planned.best]
    retiming = urtplan.retime(hub.varied("headway_range_s", lambda _: (120, 900)))
    found += [retiming, retiming.services[0]]
    return {type(result).__name__: result for result in found}


@pytest.mark.slow
@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("kind", KINDS)
def test_every_result_has_a_table_json_and_a_figure(results, kind):
    result, settings = results[kind], dict(mpl.rcParams)
    assert "<table>" in result._repr_html_()
    assert "<b>$" not in result._repr_html_()
    assert json.loads(json.dumps(result.to_dict(), allow_nan=False))["summary"] == result.summary

    assert len(result.to_markdown().splitlines()) >= len(result.table) + 2
    assert "_" not in result.to_latex().replace(r"\_", "")

    drawn = result.plot()
    assert drawn.has_data()
    assert smallest_label_px(drawn.figure) >= 10
    assert ("Synthetic data" in [text.get_text() for text in drawn.texts]) == (kind != "Ledger")
    _, (left, right) = plt.subplots(1, 2)
    assert result.plot(ax=right) is right
    assert (left.has_data(), right.has_data()) == (False, True)
    assert {key for key, value in mpl.rcParams.items() if settings[key] != value} <= {"backend"}
    plt.close("all")


@pytest.mark.slow
@pytest.mark.parametrize("kind", KINDS)
def test_a_result_is_whole_after_replace_and_after_pickling(results, kind):
    result = results[kind]
    for copy in dataclasses.replace(result), pickle.loads(pickle.dumps(result)):
        assert (copy.to_dict(), copy.notes) == (result.to_dict(), result.notes)
        assert copy.table.equals(result.table)
    assert dataclasses.replace(result).plot().has_data()
    plt.close("all")


def test_notes_are_folded_except_warnings_and_the_one_on_synthetic_data(results):
    (synthetic,) = results["Matching"].notes
    noted = dataclasses.replace(results["Matching"], notes=(synthetic, "First <i>.", "Warning: odd.", "Second."))
    in_view, folded = noted._repr_html_().split("<details")
    assert all(words in in_view for words in ("<table>", noted.summary, synthetic, "Warning: odd."))
    assert "<summary>2 notes</summary><ul><li>First &lt;i&gt;.</li><li>Second.</li></ul>" in folded
    assert "<details" not in results["Matching"]._repr_html_()


def test_what_a_result_was_computed_from_stays_out_of_comparisons_and_the_json(results):
    plan = results["Plan"]
    assert plan == dataclasses.replace(plan, source=None, notes=())
    assert "source" not in json.dumps(results["Optimisation"].to_dict())
    assert dataclasses.replace(results["Timetable"]).feasible == results["Timetable"].feasible


def test_the_platform_that_is_drawn_is_the_one_that_was_scored(results):
    plan, timetable = results["ServicePlan"], results["Timetable"]
    assert plan.plot().dataLim.ymax == pytest.approx(plan.peak_platform)
    assert timetable.plot().dataLim.ymax == pytest.approx(timetable.peak_platform)


@pytest.mark.parametrize(
    ("mistake", "message"),
    [
        (lambda: urtlib.match(urtlib.focus()), "A Focus is not a scenario. Give its .hub"),
        (lambda: urtlib.evaluate(pd.DataFrame(), period="8:00"), "A DataFrame is not a scenario"),
        (lambda: urtlib.focus(service=urtlib.focus().service), "by its name, not by a Service"),
        (lambda: urtlib.evolve(period="18:00", runs=2.5), "runs is 2.5"),
        (lambda: urtlib.show({"a": 1}), "table is of the type dict"),
        (lambda: urtlib.canvas(rows=0), "rows is 0"),
        (lambda: urtlib.match().plot(plt.figure()), "ax is a Figure"),
    ],
)
def test_a_wrong_kind_of_argument_is_named(mistake, message):
    with pytest.raises(urtlib.InputError, match=message):
        mistake()
