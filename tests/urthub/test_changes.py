"""A change gives the hub that an edit of the scenario file gives."""

import shutil
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import urtlib
import urtplan
from tests.hubs import write_feed, write_feed_hub, write_hub
from urthub.changes import as_written
from urthub.model.scenario import Scenario
from urthub.scenario_file import EXAMPLES

PEAK = {"from": "08:00", "to": "09:00", "load_on_arrival": 0.5}
TABLE = "date,time,passengers,Est. total\n2024-03-01,02:10,900,5\n2024-03-01,08:40,,7\n2024-03-02,08:40,1200,9\n"


def written(folder, arrivals=None, first=None, second=None, **top):
    folder.mkdir()
    (folder / "metro.csv").write_text("time\n8:00\n8:50\n")
    services = [{"name": "St. Paul", "share": 0.5, "periods": [PEAK | {"doors": 5}]}, {"name": "10", "share": 0.5}]
    services = [services[0] | (first or {}), services[1] | (second or {})]
    return write_hub(folder, TABLE, {"passengers_per_train": 100} | (arrivals or {}), services, **top)


@pytest.mark.parametrize("is_loaded", [False, True], ids=["on a file", "on a loaded hub"])
@pytest.mark.parametrize(
    ("changes", "edit"),
    [
        ({"transfer_share": 0.55, "walk_s": None}, {"arrivals": {"transfer_share": 0.55}}),
        ({"transfer_share": np.float32(0.5), "name": 2024}, {"arrivals": {"transfer_share": 0.5}, "name": "2024"}),
        ({"target": "0.8", "population": "100"}, {"objective": {"target": 0.8}, "ga": {"population": 100}}),
        ({"ga": {"population": 9}, "10": {"doors": 3}}, {"ga": {"population": 9}, "second": {"doors": 3}}),
        ({"objective.target": 1}, {"objective": {"target": 1}}),
        ({"doors": np.int64(30)}, {"first": {"doors": 30, "periods": [PEAK]}, "second": {"doors": 30}}),
        ({"10.doors": 20, "doors": 30}, {"first": {"doors": 30, "periods": [PEAK]}, "second": {"doors": 20}}),
        ("St. Paul.flow_control=.4", {"first": {"flow_control": 0.4}}),
        ('{"10.dwell_range_s": [25, 50]}', {"second": {"dwell_range_s": [25, 50]}}),
        (["10.dwell_range_s=[1, 2]", {"10.dwell_range_s": (25, 50)}], {"second": {"dwell_range_s": [25, 50]}}),
        ({"10.name": "01", "01.doors": 3}, {"second": {"name": "01", "doors": 3}}),
        ({"10.departures": Path("metro.csv")}, {"second": {"departures": "metro.csv", "headway_s": None}}),
        ({"passengers_per_train": "450"}, {"arrivals": {"passengers_per_train": 450}}),
        ({"day_starts": "01:00", "date": "2024-03-01"}, {"arrivals": {"day_starts": "01:00", "date": "2024-03-01"}}),
        ({"columns.passengers": "Est. total"}, {"arrivals": {"columns": {"passengers": "Est. total"}}}),
        ({"where.Est. total": '["7", "9"]'}, {"arrivals": {"where": {"Est. total": ["7", "9"]}}}),
        ({"synthetic": "true"}, {"arrivals": {"synthetic": True}}),
    ],
)
def test_a_change_is_an_edit(tmp_path, changes, edit, is_loaded):
    path = written(tmp_path / "a")
    changed = urtlib.load(urtlib.load(path) if is_loaded else path, changes=changes)
    edited = urtlib.load(written(tmp_path / "b", **edit))
    assert changed.scenario.model_dump() == edited.scenario.model_dump() != urtlib.load(path).scenario.model_dump()
    assert urtplan.inspect(changed).to_dict() == urtplan.inspect(edited).to_dict()


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"transfer_shar": 0.5}, "transfer_shar is not a key.*Did you mean 'transfer_share'"),
        ({"mutation rate": 0.5}, "Did you mean 'mutation'"),
        ({"10.door": 3}, "10.door is not a key.*Did you mean 'doors'"),
        ({"Line 9.doors": 3}, "no service is called 'Line 9'. Give one of 'St. Paul', '10'"),
        ({"10.target": 0.8}, "Write target alone"),
        ({"transfer_share": 70}, "transfer_share: should be less than or equal to 1, but is 70"),
        ("transfer_share=70%", "transfer_share: should be a valid number"),
        ("headway_range_s=120-420", r"headway_range_s: should be a list of two numbers, like \[120, 420]"),
        ({"share": 0.6}, r"write St. Paul.share\).*add up to 1.2"),
        ({"columns.tim": "Due"}, "Did you mean 'time'"),
        ("doors 30", "KEY=VALUE"),
        ("{doors: 30", "KEY=VALUE"),
        ([{"periods": 3}, {"doors": 3}], "periods"),
    ],
)
def test_a_wrong_change_is_named_with_its_remedy(tmp_path, changes, message):
    with pytest.raises(urtlib.InputError, match=message):
        urtlib.load(written(tmp_path / "a"), changes=changes)


@pytest.mark.parametrize("example", EXAMPLES)
def test_a_scenario_can_be_written_out_and_read_back(example):
    scenario = urtlib.load(example).scenario
    assert Scenario.model_validate(as_written(scenario)) == scenario


def test_a_value_is_changed_without_the_files_and_the_first_hub_stays_as_it_was(tmp_path):
    hub = urtlib.load(written(tmp_path / "a", {"where": {"Est. total": "7"}}))
    urtlib.load(hub, changes={"where.Est. total": "9"})
    shutil.rmtree(tmp_path / "a")
    assert urtlib.load(hub, changes={"doors": 3}).services[0].at(30_000).doors == 3
    assert (hub.services[0].at(30_000).doors, hub.scenario.arrivals.where) == (5, {"Est. total": "7"})


def test_arrivals_are_a_path_from_the_working_folder_or_a_table_and_outlast_a_later_change(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    table = pd.DataFrame({"time": ["08:00", "08:30"], "passengers": [500, None]})
    table.to_csv("mine.csv", index=False)
    hubs = [urtlib.load(arrivals=given, changes={"passengers_per_train": 70}) for given in ("mine.csv", table)]
    assert "mine.csv" in hubs[0].inputs
    with pytest.raises(urtlib.InputError, match=r"mine\.csv: there is no passenger count"):
        urtlib.load(arrivals="mine.csv")
    monkeypatch.chdir("/")
    for hub in hubs:
        later = urtlib.load(urtlib.load(hub, changes={"doors": 3}), changes={"passengers_per_train": 80})
        assert (later.arrivals.passengers.tolist(), later.services[0].doors) == ([500, 80], 3)


def test_an_edited_table_is_never_lost_to_a_second_reading():
    hub = urtlib.load("busy-morning")
    doubled = hub.with_arrivals(hub.arrivals.assign(passengers=2 * hub.arrivals.passengers))
    assert urtlib.load(doubled, changes={"doors": 3}).arrivals is doubled.arrivals
    with pytest.raises(urtlib.InputError, match="day_starts need the scenario's files to be read again"):
        urtlib.load(doubled, changes={"day_starts": "01:00"})


def test_a_changed_value_is_no_longer_assumed():
    hub = urtlib.load("hongqiao-two-lines")
    changes = {"Line 10 up.headway_s": 300, "load_cv": 0.1}
    for changed in urtlib.load(hub, changes=changes), urtlib.load("hongqiao-two-lines", changes=changes):
        gone = {(each.where, each.key) for each in set(hub.assumed) - set(changed.assumed)}
        assert gone == {("Line 10 up", "headway_s"), ("arrivals", "load_cv")}


def test_a_headway_takes_the_place_of_a_feeds_departures_and_a_focus_on_a_feed_can_be_changed(tmp_path):
    write_feed(tmp_path / "feed.zip")
    hub = urtlib.load(write_feed_hub(tmp_path))
    assert urtlib.evaluate(urtlib.load(hub, changes={"headway_s": 200}), period="8:00").trains == 18
    alone = urtlib.focus(hub, period="8:00").hub
    assert urtlib.evaluate(urtlib.load(alone, changes={"doors": 2}), period="8:00").services[0].places == 50


@pytest.mark.parametrize(("name", "given"), [("10", 10), ("01", 1), ("1.10", 1.1)])
def test_a_name_that_papermill_made_a_number_finds_its_service(tmp_path, name, given):
    path = written(tmp_path / "a", second={"name": name})
    assert urtlib.focus(path, service=given).service.name == name
    with pytest.raises(urtlib.InputError, match="No service is called '7'"):
        urtlib.focus(path, service=7)


def test_your_own_file_is_not_labelled_synthetic_unless_you_say_so(tmp_path):
    (tmp_path / "mine.csv").write_text("time,passengers\n08:00,500\n")
    for scenario in "hongqiao-two-lines", urtlib.load("hongqiao-two-lines"):
        assert not urtlib.load(scenario, arrivals=tmp_path / "mine.csv").labels
        assert urtlib.load(scenario, arrivals=tmp_path / "mine.csv", changes={"synthetic": True}).labels
    with pytest.raises(urtlib.InputError, match="urt init DIR --arrivals"):
        urtlib.load(tmp_path / "mine.csv")
