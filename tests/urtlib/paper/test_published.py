"""The published numbers are as they were transcribed, and the library's defaults are those numbers."""

import hashlib
import inspect

import pytest

import urtlib
from urthub.model.scenario import Genetic, Objective
from urthub.scenario_file import DATA
from urtlib.paper import published


def test_the_default_settings_are_the_papers():
    printed = published.text().value.to_dict() | published.inputs().to_dict()
    defaults = Genetic().model_dump() | Objective().model_dump()
    assert defaults.pop("train_cost") == 0  # the paper has no such term
    assert defaults == {key: float(printed[key]) for key in defaults}
    for search in (urtlib.evolve, urtlib.optimise):
        assert inspect.signature(search).parameters["runs"].default == int(printed["runs"])


def test_no_published_value_has_changed():
    """Some are only quoted, so no result would move with them. `make baselines` leaves this list alone."""
    folder = DATA / "paper"
    recorded = {name: digest for digest, name in map(str.split, (folder / "SHA256SUMS").read_text().splitlines())}
    texts = {path.name: path.read_text("utf-8") for path in folder.glob("*.csv")}  # whatever their line endings
    assert {name: hashlib.sha256(text.encode()).hexdigest() for name, text in texts.items()} == recorded


def test_the_two_lines_are_what_their_comments_say():
    line_2, line_10 = urtlib.load("hongqiao-two-lines").services
    assert line_2 == urtlib.load("hongqiao-printed").services[0]
    assert line_10.share == pytest.approx(1 - line_2.share)
    assert line_10.flow_control == float(published.text().value.burst_flow_control_10)
    assert (line_10.train_capacity, line_10.doors) == (line_2.train_capacity * 6 / 8, line_2.doors * 6 / 8)


def test_the_papers_tables():
    assert urtlib.paper_table(6).passengers.sum() == int(urtlib.paper_table("text").value["burst_passengers"])
    with pytest.raises(urtlib.InputError, match="no table 2 of numbers"):
        urtlib.paper_table(2)
