"""The three packages stand apart: `urthub` needs neither of the others, and the paper does not need the toolkit."""

import pkgutil
import subprocess
import sys

import pytest

import urtlib
import urtplan
from urthub.scenario_file import ROOT

TRAIN_BY_TRAIN = {"09-trains", "10-stress", "answer", "calibration", "evidence", "overflow", "real-days", "retiming"}
TRAIN_BY_TRAIN.add("real-trains")
ON_THE_PAPER = [path.stem for path in sorted((ROOT / "notebooks").glob("*.py")) if path.stem not in TRAIN_BY_TRAIN]


def run_without(packages, code):
    """Run code in a new Python, in which an import of one of these packages fails."""
    blocked = f"import sys; sys.modules.update(dict.fromkeys({packages}))\n"
    return subprocess.run([sys.executable, "-c", blocked + code], cwd=ROOT, capture_output=True, text=True)


@pytest.mark.slow
def test_the_chapters_on_the_paper_run_without_the_toolkit():
    code = """
import matplotlib
matplotlib.use("agg")
from tests.book.reader import run_chapter
for name in {}:
    run_chapter(name, skip=("hub",))
    print(name)
"""
    run = run_without(["urtplan"], code.format([*ON_THE_PAPER, "answer"]))
    assert run.stdout.split() == ON_THE_PAPER
    assert "import of urtplan halted" in run.stderr  # the last chapter does need the toolkit, so the block works


@pytest.mark.slow
@pytest.mark.parametrize(("package", "others"), [("urthub", ["urtlib", "urtplan"]), ("urtlib", ["urtplan"])])
def test_every_module_imports_without_the_packages_above_it(package, others):
    code = f"""
import importlib, pkgutil, {package}
for module in pkgutil.walk_packages({package}.__path__, "{package}."):
    if not module.name.endswith("__main__"):
        importlib.import_module(module.name)
from urthub.load_hub import load_hub
from urthub.scenario_file import EXAMPLES
print(len(load_hub(EXAMPLES["harbour-line"]).traffic))
"""
    run = run_without(others, code)
    assert (run.stderr, run.stdout) == ("", "1\n")


def test_the_paper_stays_within_4500_lines():
    assert sum(len(path.read_text("utf-8").splitlines()) for path in (ROOT / "urtlib").rglob("*.py")) <= 4500


@pytest.mark.parametrize("package", [urtlib, urtplan])
def test_no_module_has_the_name_of_a_public_function_which_its_import_would_replace(package):
    modules = {module.name for module in pkgutil.iter_modules(package.__path__)}
    assert modules & set(package.__all__) <= {"method"}
