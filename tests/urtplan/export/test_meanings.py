import urtlib
import urtplan
from urthub.model.scenario import Objective, Values
from urtplan.export.meanings import MEANINGS, assumed_values


def test_each_value_of_a_service_and_of_the_objective_has_a_meaning():
    assert {*Values.model_fields, *Objective.model_fields} <= set(MEANINGS)


def test_assumed_values_are_listed_by_meaning_with_units_and_a_shared_one_once(tmp_path):
    table = tmp_path / "hours.csv"
    table.write_text("Hour,Passengers,A capacity,B capacity\n16:00-17:00,9800,6000,4000\n")
    hub = urtlib.load(urtplan.init(tmp_path / "hub", arrivals=table), changes={"doors": 20})
    listed = assumed_values(hub).set_index("key")
    assert set(listed.index) == {key for _, key, _ in hub.assumed} <= set(MEANINGS) - {"doors"}
    assert listed.loc["dwell_range_s"].tolist() == [
        "Shortest and longest dwell allowed",
        "20 to 60\xa0s",
        "Every service",
    ]
    assert listed.loc["share", ["value", "applies to"]].to_numpy().tolist() == [["0.6", "A"], ["0.4", "B"]]
    assert (listed.value["walk_s"], listed.value["other_passengers_per_s"]) == ("300\xa0s", "0.1")
    meanings = listed["what is assumed"]
    assert ["used" in meanings[key] for key in ("mean_delay_s", "walk_s")] == [True, False]
