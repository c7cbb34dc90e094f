"""The public functions. Each loads its input, calls one model or writer, and returns the result."""

# ruff: noqa: F401  (urtlib.__all__ lists these names)
from urtlib.api.commands import build_book, calibrate, init, inspect, match, optimise, plan, retime, stress, verify
from urtlib.api.display import answer, canvas, explore, show
from urtlib.api.inputs import load
from urtlib.api.paper import paper_readings, paper_score, paper_table
from urtlib.api.scoring import evaluate, every_plan, evolve, focus, replay
from urtlib.core.hub import Hub
