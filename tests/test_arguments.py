"""Every argument of every public function is checked alike: a wrong one ends in an `InputError` that names it."""

import inspect
from contextlib import suppress
from functools import partial
from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest

import urtlib
import urtplan
from tests.hubs import make_hub

HUB = make_hub([(28_900, 900), (29_500, 1200)], ga={"generations": 2})
QUICK = {  # the arguments that a function needs, and those that make it quick
    "build_book": {"scenario": "three-trips"},
    "evaluate": {"period": "8:00"},
    "every_plan": {"period": "8:00"},
    "evolve": {"period": "8:00", "runs": 1},
    "init": {"folder": "new"},
    "inspect": {"source": HUB},
    "load": {"scenario": "three-trips"},
    "optimise": {"method": "ga", "runs": 1},
    "paper_score": {"headway_s": 355, "dwell_s": 40},
    "paper_table": {"number": 7},
    "plan": {"step": 60},
    "replay": {"departures": ["8:10", "8:20"]},
    "retime": {"step": 3, "max_shift": 6},
    "scorer": {"period": "8:00"},
    "sweep": {"values": {"doors": [5]}},
    "show": {"table": pd.DataFrame({"trains": [1]})},
    "stress": {"step": 60, "days": 2},
}
ODD_VALUES = [2.5, -1, np.nan, np.inf, "text", "", None, [2.5], {"key": 1}, 10**30, 10**400]
ODD_VALUES += [np.array([1, 2]), np.array(5), np.timedelta64(300, "s"), pd.DataFrame(), False, "a\0b"]
FUNCTIONS = [name for name in urtlib.__all__ if inspect.isfunction(getattr(urtlib, name))]
ARGUMENTS = [
    (function, argument.name)
    for function in FUNCTIONS
    for argument in inspect.signature(getattr(urtlib, function)).parameters.values()
    if argument.kind != argument.VAR_KEYWORD and argument.name != "caption"  # anything can be a caption
]
FLAGS = {
    "least_gain_s": "--least-gain",
    "start": "--from",
    "end": "--to",
    "to_platform_s": "--to-platform",
}  # a command's messages name its flags


@pytest.fixture(autouse=True)
def in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr("urtplan.book.build.build", lambda *_: Path("index.html"))
    yield
    plt.close("all")


def call(function, **arguments):
    function, quick = getattr(urtlib, function), QUICK.get(function, {})
    on_the_hub = {"scenario": HUB} if "scenario" in inspect.signature(function).parameters else {}
    return function(**on_the_hub | quick | arguments)


def assert_checked(function, argument):
    with pytest.raises(urtlib.InputError) as refusal:
        function(**{argument: object()})
    names = (argument, f"--{argument}".replace("_", "-"), FLAGS.get(argument, argument))
    assert any(name in str(refusal.value) for name in names)
    for value in ODD_VALUES:
        with suppress(urtlib.InputError):  # some of these values suit some arguments, but none may end in another error
            function(**{argument: value})


@pytest.mark.slow
@pytest.mark.parametrize(("function", "argument"), ARGUMENTS)
def test_a_functions_argument(function, argument):
    assert_checked(partial(call, function), argument)


@pytest.fixture(scope="module")
def owners():
    stress = urtplan.stress(HUB, step=60, days=2)
    return {"hub": HUB, "stress": stress.services[0], "ledger": urtlib.verify()}


@pytest.mark.parametrize(
    ("owner", "method", "arguments"),
    [
        ("hub", "service", {"name": "Line 1"}),
        ("hub", "with_arrivals", {"arrivals": None}),
        ("hub", "with_history", {"history": None}),
        ("hub", "with_gate_counts", {"gate_counts": None}),
        ("ledger", "with_verdict", {"verdict": "differs"}),
        ("ledger", "plot", {"ax": None}),
        ("stress", "estimate", {"timetable": "best", "measure": "mean_wait_s"}),
        ("stress", "difference", {"timetable": "best", "rival": "even", "measure": "mean_wait_s"}),
        ("stress", "balance", {"timetable": "best", "rival": "even"}),
        ("stress", "risk", {"timetable": "best"}),
        ("stress", "gain_by_delay", {"mean_delays_s": [60]}),
        ("stress", "swings", {"by": 0.2}),
    ],
)
def test_a_methods_arguments(owners, owner, method, arguments):
    for argument in arguments:
        assert_checked(partial(getattr(owners[owner], method), **arguments), argument)


@pytest.mark.parametrize(
    ("function", "argument"),
    [
        ("answer", "extra_trains"),
        ("evolve", "runs"),
        ("optimise", "runs"),
        ("optimise", "seed"),
        ("plan", "trains"),
        ("retime", "max_shift"),
        ("stress", "days"),
        ("stress", "seed"),
    ],
)
def test_a_count_may_be_a_whole_float_and_never_a_fraction(function, argument):
    results = [call(function, **{argument: value}).to_dict() for value in (3, 3.0, np.int64(3))]
    assert results == [results[0]] * 3
    with pytest.raises(urtlib.InputError, match=r"is 2\.5"):
        call(function, **{argument: 2.5})


def test_init_takes_false_and_empty_text_for_an_input_that_is_not_given():
    plain = urtplan.init("a/hub").read_text()
    assert urtplan.init("b/hub", arrivals=False, history=False, gate_counts="", date="").read_text() == plain
