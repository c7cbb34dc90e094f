import re
from dataclasses import replace

import numpy as np
import pytest

import urtlib
import urtplan
from tests.facts import noted
from tests.hubs import make_hub, write_hub
from urtlib.paper import published


def test_two_services_by_hand():
    services = [{"share": 0.5}, {"share": 0.25, "headway_s": 300, "flow_control": 0.5}]
    periods = urtlib.match(
        make_hub([(3600, 5000), (7199, 3000), (10800, 40)], {"transfer_share": 0.5}, services)
    ).periods
    assert periods.capacity.tolist() == [6 * 250 + 12 * 125] * 3
    assert periods.matching_degree.tolist() == pytest.approx([1, 0, 0.005])
    assert periods.adjust.tolist() == [True, False, False]


def test_listed_departures_and_an_hour_without_any(tmp_path):
    (tmp_path / "metro.csv").write_text("departure\n8:00\n8:30\n10:00\n")
    path = write_hub(
        tmp_path, "time,pax\n8:10,100\n9:10,100\n", services=[{"headway_s": None, "departures": "metro.csv"}]
    )
    periods = urtlib.match(path).to_dict()["periods"]
    assert [(p["capacity"], p["matching_degree"], p["adjust"]) for p in periods] == [(500, 0.2, False), (0, None, True)]
    (choice,) = urtlib.optimise(path, period="09:00").periods
    assert (choice.current.trains, choice.current.stranded, choice.best.stranded) == (0, 100, 0)


def test_the_papers_burst_is_found_against_the_metro_after_the_walk(tmp_path):
    (tmp_path / "metro.csv").write_text("time\n17:13\n17:15\n17:25\n17:31\n17:32\n")
    metro = [{"headway_s": None, "departures": "metro.csv", "doors": 100}]
    path = write_hub(tmp_path, published.table(6).to_csv(index=False), {"walk_s": 600}, metro)
    assert not urtlib.match(path).periods.adjust.any()
    (burst,) = urtlib.match(path, window=10).short.itertuples()
    assert (burst.start_s, burst.passengers, burst.capacity) == (17 * 3600 + 12 * 60, 3032, 2000)


def test_many_days(tmp_path):
    table = "date,time,pax\n2024-03-01,8:10,1400\n2024-03-02,8:10,2000\n2024-03-02,9:10,1400\n2024-03-03,8:10,5\n"
    path = write_hub(tmp_path, table)
    assert urtlib.match(path).how_often.days_short.tolist() == [2, 1]
    assert [choice.date for choice in urtlib.optimise(path).periods] == ["2024-03-01", "2024-03-02", "2024-03-02"]
    assert urtplan.plan(path).services[0].hub.dates == ["2024-03-02"]


def test_a_grade_says_on_which_side_it_is_poor():
    """Six trains an hour have 250 places each."""
    matching = urtlib.match(make_hub([(28_800, 100), (32_400, 1320), (36_000, 3000)]))
    assert matching.periods.grade.tolist() == ["very poor", "very good", "very poor"]
    shown = re.findall(r"<td[^>]*>(very.*?)</td>", matching._repr_html_())
    assert shown == ["very poor, room to spare", "very good", "very poor, crowded"]


def test_optimise_leaves_out_the_hours_in_which_no_service_runs():
    hub = make_hub([(28_800, 3000), (36_000, 100)])
    hub = replace(hub, departures={"Line 1": np.arange(28_800, 32_400, 600)})
    result = urtlib.optimise(hub)
    assert [choice.start_s for choice in result.periods] == [28_800]
    assert noted(result, "10:00–11:00", "--period")
    assert [choice.start_s for choice in urtlib.optimise(hub, period="10:00").periods] == [36_000]


@pytest.mark.parametrize("target", [0.5, 0.75, 1.2])
def test_the_grades_follow_the_target(target):
    """The capacity is 1,500, so these hours lie on Table 5's edges, and just above them."""
    of_the_target = np.repeat([0.37, 0.53, 0.69, 0.85, 0.90, 0.95, 1.00, 1.10], 2) / 0.9 + [0, 0.001] * 8
    hours = [(3600 * n, 1500 * target * share) for n, share in enumerate(of_the_target)]
    periods = urtlib.match(make_hub(hours, objective={"target": target})).periods
    on_each_side = ["very poor", "poor", "poor", "even", "even", "good", "good", "very good"]
    assert periods.grade.tolist() == [
        *on_each_side,
        "very good",
        "good",
        "good",
        "even",
        "even",
        "poor",
        "poor",
        "very poor",
    ]
    assert periods.grade_side.tolist() == ["room to spare"] * 7 + [""] * 2 + ["crowded"] * 7
    assert periods.adjust.tolist() == [False] * 9 + [True] * 7
