"""A sweep gives what a load and a search for each combination give."""

import time

import matplotlib.pyplot as plt
import numpy as np
import pytest

import urtlib
from tests.hubs import write_hub
from urthub import load_hub
from urtlib.display.tables import readable, to_csv

TABLE = "date,time,pax\n2024-03-01,8:10,100\n2024-03-02,8:10,2600\n2024-03-02,9:10,\n2024-03-02,10:10,10\n"


@pytest.fixture
def scenario(tmp_path):
    services = [{"share": 0.6, "headway_range_s": [300, 400]}, {"share": 0.4, "platform_capacity": 100}]
    return write_hub(tmp_path, TABLE, {"passengers_per_train": 100}, services)


def test_each_row_is_that_of_a_separate_load_and_search(scenario, monkeypatch):
    values = {"passengers_per_train": [100, 9000], "Line 2.doors": np.arange(5, 7), "dwell_s": [30, 40]}
    readings, read = [], load_hub.read_tables
    monkeypatch.setattr(load_hub, "read_tables", lambda *arguments: readings.append(1) or read(*arguments))
    table = urtlib.sweep(scenario, values).table
    assert len(readings) == 2  # once for each number of passengers a train
    assert (len(table), set(table.start_s), set(table.feasible)) == (8 * 2 * 2, {28_800, 32_400}, {True, False})
    for row in table.rename(columns={"dwell_s": "best", "todays_dwell_s": "dwell_s"})[::3].to_dict("records"):
        hub = urtlib.load(scenario, changes={key: row[key] for key in values} | {"date": "2024-03-02"})
        (choice,) = urtlib.optimise(hub, period=row["start_s"]).periods
        best = choice.best.service(row["service"])
        assert (row["headway_s"], row["best"], row["fitness"]) == (best.headway_s, best.dwell_s, choice.best.fitness)
        assert row["matching_degree"] == pytest.approx(choice.current.matching_degree)


def test_a_cost_of_trains_brings_the_optimum_near_the_papers_plan():
    table = urtlib.sweep("hongqiao-printed", {"train_cost": [0, 0.015, 0.025]}, period="18:00").table
    assert table[["headway_s", "dwell_s"]].to_numpy().tolist() == [[158, 20], [274, 31], [348, 38]]
    own = urtlib.sweep(
        "hongqiao-printed",
        {"target": 0.9},
        period="18:00",
        fitness=lambda plans: plans.paper + 0.025 * plans.trains_per_hour,
    )
    assert own.table.headway_s.tolist() == [348]


def test_an_input_is_written_with_all_its_digits():
    table = urtlib.sweep(None, {"waiting_weight": [0.00015, 0.0015], "Line 2 up.doors": [12.5]}, period="18:00").table
    assert readable(table).iloc[:, :2].to_dict("list") == {
        "Waiting weight": ["0.00015", "0.0015"],
        "Line 2 up: doors": ["12.5", "12.5"],
    }
    assert "\n0.00015," in to_csv(table)


def test_with_no_short_period_the_tightest_is_swept(scenario):
    assert set(urtlib.sweep(scenario, {"transfer_share": [0.1, 0.2]}).table.start_s) == {28_800}


@pytest.mark.slow
def test_one_key_is_drawn_as_lines_and_two_as_a_map(scenario):
    one = urtlib.sweep(scenario, {"transfer_share": [0.9, 0.5], "target": [0.8]}, period="8:00")
    drawn = {line.get_label(): list(line.get_ydata()) for line in one.plot().lines}
    assert drawn == {name: rows.headway_s.tolist()[::-1] for name, rows in one.table.groupby("service")}

    two = urtlib.sweep(scenario, {"doors": [12, 8, 10], "dwell_range_s": [[20, 30], [25, 30]]}, period="8:00")
    cells = two.table.query("service == 'Line 2'").pivot(index="dwell_range_s", columns="doors", values="trains")
    assert two.plot(column="trains", service="Line 2").images[0].get_array().tolist() == cells.to_numpy().tolist()
    with pytest.raises(urtlib.InputError, match="two keys"):
        urtlib.sweep(scenario, {key: [0.5, 0.6] for key in ("target", "transfer_share", "flow_control")}).plot()
    plt.close("all")


@pytest.mark.slow
def test_only_long_work_shows_a_bar(capsys):
    values, steps = {"doors": [30, 40, 50]}, []
    urtlib.sweep(None, values, period="18:00", progress=lambda *step: steps.append(step))
    assert (steps, capsys.readouterr().err) == ([(1, 3), (2, 3), (3, 3)], "")
    urtlib.sweep(None, values, period="18:00", fitness=lambda plans: time.sleep(0.25) or plans.paper)
    assert "/3" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("values", "message"),
    [
        ({"doors": range(101), "target": range(100)}, "10,100 combinations, over the limit of 10,000"),
        ({"door": [1]}, "Did you mean 'doors'"),
        ({"flow_control": [0.5, 50]}, "flow_control: should be less than or equal to 1, but is 50"),
        ({"doors": []}, "no value, or None, for doors"),
    ],
)
def test_a_wrong_grid_is_refused_before_any_search(values, message):
    with pytest.raises(urtlib.InputError, match=message):
        urtlib.sweep(None, values, progress=lambda *_: pytest.fail("a search was made"))
