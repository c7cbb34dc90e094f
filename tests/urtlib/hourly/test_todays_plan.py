"""A table like the paper's Table 7 is enough, and a period has one matching degree today."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import urtlib
import urtplan
from tests.facts import noted, warned
from tests.hubs import make_hub, write_hub

TWO_LINES = """Hour,Arriving passengers,Line 1 capacity,Line 3 capacity
16:00-17:00,6000,3000,1500
17:00-18:00,16000,4500,1500
18:00-19:00,9000,2500,2000
"""
HALVES = [{"share": 0.5}, {"share": 0.5, "name": "Line 3", "headway_s": 300}]  # they offer 1,500 and 3,000 places


def hub_with(tmp_path, headers, cells, services=HALVES):
    return urtlib.load(write_hub(tmp_path, f"period,passengers,{headers}\n08:00-09:00,6000,{cells}\n", {}, services))


def headways(hub, period="8:00"):
    return [service.headway_s for service in urtlib.evaluate(hub, period=period).services]


def assert_one_degree(hub):
    matching = urtlib.match(hub)
    for row in matching.table.to_dict("records"):
        period, degree = row["start_s"], pytest.approx(row["matching_degree"], rel=1e-6)
        assert urtlib.evaluate(hub, period=period).matching_degree == degree
        assert urtlib.optimise(hub, period=period).periods[0].current.matching_degree == degree
        for service in hub.services:
            alone = urtlib.focus(hub, period=period, service=service.name).hub
            its_own = row.get(f"matching_degree of {service.name}", row["matching_degree"])
            assert urtlib.evaluate(alone, period=period).matching_degree == pytest.approx(its_own, rel=1e-6)


def test_init_makes_a_service_for_each_capacity_column(tmp_path):
    (tmp_path / "hours.csv").write_text(TWO_LINES)
    hub = urtlib.load(urtplan.init(tmp_path / "hub", arrivals=tmp_path / "hours.csv"))
    assert [(service.name, service.share) for service in hub.services] == [("Line 1", 0.667), ("Line 3", 0.333)]
    assert {("Line 1", "share"), ("Line 3", "share")} <= {(each.where, each.key) for each in hub.assumed}

    table = urtlib.match(hub).table
    assert table.capacity.tolist() == [4500, 6000, 4500]
    assert table.matching_degree.tolist() == pytest.approx([3000 / 4500, 8000 / 6000, 1])
    assert table["matching_degree of Line 3"].tolist() == pytest.approx([0.666, 1.776, 0.74925])
    assert headways(hub, "17:00") == pytest.approx([480, 1440])  # with 600 places a train
    assert not any("range" in limit for limit in urtlib.evaluate(hub, period="17:00").limits)
    assert noted(urtlib.match(hub), "480", "864", "Line 1")
    assert_one_degree(hub)


def test_init_assumes_trains_that_can_give_a_large_capacity(tmp_path):
    (tmp_path / "hours.csv").write_text("period,passengers,capacity\n08:00-09:00,60000,36000\n")
    hub = urtlib.load(urtplan.init(tmp_path / "hub", arrivals=tmp_path / "hours.csv"))
    assert headways(hub) == [150]
    assert warned(urtlib.match(urtlib.load(hub, changes={"doors": 10})), "38", "headway_range_s")


@pytest.mark.parametrize(
    ("headers", "cells", "expected"),
    [
        ("capacity", "9000", [300, 150]),
        ("Effective evacuation capacity of URT", "9000", [300, 150]),
        ("Total capacity (pax/h)", "9000", [300, 150]),
        ("地铁运能", "9000", [300, 150]),
        ("地铁容量", "9000", [300, 150]),
        ("Actual capacity", "9000", [300, 150]),
        ("Capacity U", "9000", [300, 150]),
        ("Cap. Line 1,cap_line_3", "3000,1000", [300, 900]),
        ("Airport Rail capacity,Light rail capacity", "4000,5000", [300, 150]),
        ("Red capacity,Blue capacity", "4000,5000", [300, 150]),
        ("Line 3 capacity,Line 1 capacity", "1000,3000", [300, 900]),
        ("Capacity (Line 1),Capacity of Metro Line 3", "3000,1000", [300, 900]),
        ("capacity_line1,Line3Capacity", "3000,1000", [300, 900]),
        ("1号线运能,3号线运能", "3000,1000", [300, 900]),
        ("Line 1 capacity,capacity", "3000,4000", [300, 900]),
        ("Line 1 capacity,Line 3 capacity", "3000,", [300, 300]),
        ("Line 1 capacity,Line 3 capacity", "0,1000", [np.inf, 900]),
        ("Line 1 capacity,Line 30 capacity", "3000,1000", [300, 300]),
        ("Platform capacity,Capacity used (%),Capacity per train", "900,80,1200", [600, 300]),
    ],
)
def test_todays_headways_yield_the_tables_capacity(tmp_path, headers, cells, expected):
    hub = hub_with(tmp_path, headers, cells)
    assert headways(hub) == pytest.approx(expected)
    assert urtlib.match(hub).periods.capacity[0] == pytest.approx(sum(250 * 3600 / np.array(expected)))
    assert_one_degree(hub)


def test_no_capacity_column_is_dropped_in_silence(tmp_path):
    assert noted(hub_with(tmp_path, "Platform capacity", "900"), "'Platform capacity'", "columns.capacity")
    assert warned(urtlib.match(hub_with(tmp_path, "Line 1 capacity,Line 30 capacity", "1,1")), "'Line 30'")
    assert noted(urtlib.match(hub_with(tmp_path, "Red capacity,Blue capacity", "1,1")), "'Red'", "'Blue'")
    assert noted(hub_with(tmp_path, "Line 1,Line 3", "1,1"), "'Line 1', 'Line 3'")
    assert noted(hub_with(tmp_path, "capacity", "1\n09:00-10:00,5,-"), "'capacity'", 3)
    with pytest.raises(urtlib.InputError, match=r"columns\.capacity"):
        hub_with(tmp_path, "Max capacity,Actual capacity", "2,1")
    with pytest.raises(urtlib.InputError, match="is not in people"):
        hub_with(tmp_path, "Capacity (thousands)", "6")
    named = urtlib.load(hub_with(tmp_path, "Platform capacity", "900"), changes={"columns.capacity": "#3"})
    assert urtlib.match(named).periods.capacity[0] == pytest.approx(900)


def test_a_lines_capacity_covers_both_its_directions(tmp_path):
    services = [{"name": name, "share": 0.3} for name in ("Line 2 up", "Line 2 down", "Line 20")]
    assert headways(hub_with(tmp_path, "Line 2 capacity", "6000", services)) == pytest.approx([300, 300, 600])


def test_a_capacity_for_an_hour_is_scaled_to_a_shorter_period(tmp_path):
    path = write_hub(tmp_path, "period,passengers,Capacity per hour\n08:00-08:30,900,3000\n")
    assert urtlib.match(path).periods.capacity[0] == pytest.approx(1500)


def test_listed_departures_are_never_scaled(tmp_path):
    (tmp_path / "metro.csv").write_text("time\n8:00\n8:20\n8:40\n")
    listed = {"share": 0.5, "headway_s": None, "departures": "metro.csv"}
    alone = hub_with(tmp_path, "capacity", "2000", [listed])
    assert (headways(alone), urtlib.match(alone).periods.capacity[0]) == ([1200], 750)
    assert all(noted(result, "750", "2,000") for result in (urtlib.match(alone), urtlib.optimise(alone)))
    assert_one_degree(alone)
    assert headways(hub_with(tmp_path, "capacity", "2250", [listed, {"share": 0.5}])) == pytest.approx([1200, 600])


def test_one_degree_in_each_hour_of_the_papers_case_and_its_own_headway_at_the_peak():
    hub = urtlib.load()
    assert_one_degree(hub)
    assert headways(hub, "18:00") == [440]
    assert warned(urtlib.evaluate(urtlib.load(changes={"headway_s": 300}), period="18:00"), "headway_s")


@pytest.mark.parametrize("is_listed", [False, True])
def test_one_degree_where_the_places_change_inside_a_period(is_listed):
    hub = make_hub([(28_800, 3000)], services=[{"periods": [{"from": "08:30", "to": "09:00", "dwell_s": 55}]}])
    if is_listed:
        hub = replace(hub, departures={"Line 1": np.arange(28_800, 32_400, 600)})
    assert urtlib.match(hub).periods.capacity[0] == pytest.approx(3 * 250 + 3 * 500)
    assert_one_degree(hub)


def test_each_day_and_each_window_has_its_own_capacity(tmp_path):
    rows = ["2024-03-01,08:00-09:00,900,1000", "2024-03-01,09:00-10:00,900,3000", "2024-03-02,08:00-09:00,9000,4500"]
    hub = urtlib.load(write_hub(tmp_path, "\n".join(["date,period,passengers,capacity", *rows]), {"walk_s": 900}))
    today = [choice.current.services[0].headway_s for choice in urtlib.optimise(hub, period="8:00").periods]
    assert today == pytest.approx([900, 200])
    after_the_walk = [0.75 * 1000 + 0.25 * 3000, 3000, 4500]
    assert urtlib.match(hub, window=60).periods.capacity.tolist() == pytest.approx(after_the_walk)


def test_the_toolkit_starts_from_the_same_headways(tmp_path):
    table = "period,passengers,capacity\n08:00-09:00,900,1500\n09:00-10:00,0,0\n10:00-11:00,3000,3000\n"
    answer = urtplan.answer(write_hub(tmp_path, table))
    today_s = pd.Series(answer.to_dict()["services"][0]["today"]["departures_s"])
    in_each_hour = [today_s.between(3600 * hour, 3600 * (hour + 1), "left").sum() for hour in (8, 9, 10)]
    assert in_each_hour == [6, 0, 12]
    assert (answer.changes, answer.table.start_s.tolist()) == (["dwell"], [36_000])


def test_rounding_todays_headway_adds_no_train(tmp_path):
    """The table's headway is 300.9 s, and a longer dwell is enough."""
    table = "period,passengers,capacity\n" + "".join(f"{hour}:00-{hour + 1}:00,3000,2991\n" for hour in range(6, 23))
    assert urtplan.answer(write_hub(tmp_path, table)).changes == ["dwell"]


@pytest.mark.parametrize("blocks", [1, 2])
def test_the_papers_table_7_as_it_is_printed_with_the_periods_across(tmp_path, blocks):
    printed = urtlib.paper_table(7)
    labels = ["Period", "Number of arriving railway passengers", "Effective evacuation capacity of URT"]
    across = printed.set_axis([*labels, "Transportation capacity matching degree"], axis=1).astype(str).T
    parts = [across.iloc[:, part].to_csv(header=False) for part in np.array_split(range(18), blocks)]
    (tmp_path / "table7.csv").write_text("".join(["TABLE 7\n", *parts, "Data source: China Railway\n"]))
    path = urtplan.init(tmp_path / "hub", arrivals=tmp_path / "table7.csv")
    periods = urtlib.match(urtlib.load(path, changes={"transfer_share": 0.7})).periods
    assert periods.matching_degree.round(3).tolist() == printed.matching_degree.tolist()


def test_lines_under_one_wide_heading(tmp_path):
    table = "Period,Passengers,Capacity,\n,,Line 1,Line 3\n08:00-09:00,6000,3000,1000\n"
    assert headways(write_hub(tmp_path, table, {}, HALVES)) == pytest.approx([300, 900])


def test_a_crowded_line_is_named_where_the_hub_is_within_its_target(tmp_path):
    matching = urtlib.match(hub_with(tmp_path, "Line 1 capacity,Line 3 capacity", "2000,6000"))
    assert (matching.short.empty, noted(matching, "Line 1", "1.500")) == (True, True)


def test_periods_across_with_a_column_of_units_and_a_row_for_each_line(tmp_path):
    rows = [
        "Item,Unit,8,9,10",
        "Passengers,people,6000,0,0",
        "Line 1 capacity,places,3000,1,1",
        "Total capacity,places,4000,2,2",
    ]
    assert headways(write_hub(tmp_path, "\n".join(rows), {}, HALVES)) == pytest.approx([300, 900])


def test_the_papers_one_line_takes_all_the_capacity_while_it_takes_all_the_transfers():
    table = pd.DataFrame({"period": ["18:00-19:00"], "passengers": 9000, "2号线运能": 6000, "10号线运能": 3600})
    hub = urtlib.load(arrivals=table)
    assert urtlib.match(hub).periods.capacity[0] == pytest.approx(9600)
    assert urtlib.match(urtlib.load(hub, changes={"share": 0.7})).periods.capacity[0] == pytest.approx(6000)


def test_init_gives_the_rest_of_a_total_a_service_and_asks_before_it_writes(tmp_path):
    table = tmp_path / "hours.csv"
    table.write_text("Hour,Demand,Line 1 capacity,Total capacity\n8,9000,6000,8000\n9,9000,6000,8000\n")
    with pytest.raises(urtlib.InputError, match="choose from 'Demand'"):
        urtplan.init(tmp_path / "hub", arrivals=table)
    hub = urtlib.load(urtplan.init(tmp_path / "hub", arrivals=table, columns={"passengers": "Demand"}))
    assert urtlib.match(hub).services.groupby("service").capacity.mean().to_dict() == {
        "Line 1": 6000,
        "Other lines": 2000,
    }


def test_a_metro_that_the_table_closes_stays_closed(tmp_path):
    table = "period,passengers,capacity\n21-22,500,0\n22-23,3000,3000\n23-24,100,1500\n24-25,2000,0\n"
    answer = urtplan.answer(write_hub(tmp_path, table, services=[{"platform_capacity": 500}]))
    assert max(answer.to_dict()["services"][0]["advised"]["departures_s"]) <= 24 * 3600
    assert answer.risk_by_hour.query("start_s >= 24 * 3600 and held_outside > 0").empty
    assert noted(answer, "2,500", "closed")


def test_the_scorer_gives_todays_plan_its_one_fitness():
    score = urtlib.scorer(period="17:00")
    assert score.today_s[0] % 1
    assert score(score.today_s)[0] == urtlib.evaluate(period="17:00").fitness
