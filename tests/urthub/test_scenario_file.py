import pytest

import urtlib
import urtplan
from tests.hubs import write_hub
from urthub.scenario_file import EXAMPLES


@pytest.mark.parametrize(
    ("arrivals", "services", "message"),
    [
        ({"walk": 5}, [{}], r"arrivals\.walk is not a known key\. Did you mean 'walk_s'"),
        ({}, [{"flow_contrl": 0}], r"services\[1\]\.flow_contrl .* 'flow_control'"),
        ({}, [{"walk_s": 0}], "It belongs under arrivals"),
        ({}, [{"periods": [{"from": "07:00", "to": "08:00", "dors": 1}]}], r"periods\[1\]\.dors .* 'doors'"),
        ({}, [{"periods": [{"from": "07:00", "to": "08:00", "share": 2}]}], "share: should be less than or equal to 1"),
        ({}, [{"periods": [{"from": "7:70", "to": "08:00"}]}], "impossible time"),
        ({"transfer_share": 70}, [{}], "transfer_share: should be less than or equal to 1, but is 70"),
        ({}, [{"doors": None}], "doors is missing"),
        ({}, [{"doors": True}], "doors: should be a valid number"),
        ({}, [{"headway_range_s": [600, 120]}], "smaller value first"),
        ({}, [{"departures": "x.csv"}], "exactly one of headway_s"),
        ({}, [{"share": 0.6}, {"share": 0.6}], "add up to 1.2"),
        ({}, [{"name": "A", "share": 0.1}] * 2, "same name"),
        ({}, [{"load_on_arrival": 10}], "write 10% as 0.1"),
        ({"timezone": "Boston"}, [{}], "not a time zone"),
        ({"file": "nowhere.csv"}, [{}], "nowhere.csv: cannot be read"),
        ({"file": None, "gtfs": "x.zip", "stops": ["a"]}, [{}], "needs a date"),
    ],
)
def test_errors_name_the_key_and_the_remedy(tmp_path, arrivals, services, message):
    with pytest.raises(urtlib.InputError, match=message):
        urtlib.load(write_hub(tmp_path, arrivals=arrivals, services=services))


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_scenario_saved_on_windows(tmp_path, encoding):
    path = write_hub(tmp_path)
    clean = urtlib.load(path).scenario
    path.write_bytes(path.read_text().replace("\n", "\r\n").encode(encoding))
    assert urtlib.load(path).scenario == clean


def test_assumed_values_are_found_by_their_comments_and_defaults():
    assumed = urtlib.load("hongqiao-two-lines").assumed
    assert {("Line 10 up", "doors", "30"), ("Line 10 up", "headway_s", "360"), ("arrivals", "load_cv", "0.15")} <= {
        *assumed
    }
    assert ("Line 10 up", "flow_control", "0.46") not in assumed


@pytest.mark.parametrize("example", [name for name in EXAMPLES if name.startswith("hongqiao")])
def test_every_hongqiao_example_has_the_papers_passengers(example):
    before_the_first_train = 347 if example == "hongqiao-2016" else 0
    assert urtlib.load(example).arrivals.passengers.sum() == pytest.approx(131_826 - before_the_first_train, abs=0.1)


@pytest.mark.parametrize(
    "line", ["a = " + "[" * 5000 + "]" * 5000, "a = " + "{b = " * 900, "a." * 50_000 + "a = 1"], ids=len
)
def test_deep_nesting_is_refused(tmp_path, line):
    path = write_hub(tmp_path, name="[" * 99 + "." * 99)
    assert urtlib.load(path).scenario.name.startswith("[[[")
    path.write_text(path.read_text() + line)
    with pytest.raises(urtlib.InputError, match=r"scenario\.toml: .* limit of 20 levels"):
        urtlib.load(path)


@pytest.mark.parametrize("study", [urtplan.plan, urtplan.stress, urtplan.retime])
def test_a_huge_step_is_refused(study):
    with pytest.raises(urtlib.InputError, match=r"--step .* 86,400"):
        study("busy-morning", step=10**400)
