"""The published numbers are as they were transcribed, and the library's defaults are those numbers."""

import inspect

import urtlib
from urtlib.core.scenario import Genetic, Objective
from urtlib.paper import published


def test_the_default_settings_are_the_papers():
    printed = published.text().value.to_dict() | published.inputs().to_dict()
    defaults = Genetic().model_dump() | Objective().model_dump()
    assert defaults == {key: float(printed[key]) for key in defaults}
    for search in (urtlib.evolve, urtlib.optimise):
        assert inspect.signature(search).parameters["runs"].default == int(printed["runs"])
