"""`make mutations`: make one wrong line at a time in a copy of the project, and report which check catches it."""

import os
import re
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import NamedTuple

from urthub.scenario_file import ROOT


class Mutation(NamedTuple):
    name: str
    file: str
    old: str
    new: str


MUTATIONS = [
    Mutation("Input: Table 1's share", "data/paper/table01.csv", "Beijing South,50,", "Beijing South,51,"),
    Mutation("Input: a share that nothing uses", "data/paper/table01.csv", "42.5,15.1,", "42.5,16.1,"),
    Mutation("Input: the paper's runs", "data/paper/text.csv", "runs,Section VI.B,30,", "runs,Section VI.B,31,"),
    Mutation("Input: a scenario's doors", "data/scenarios/hongqiao.toml", "doors = 40", "doors = 41"),
    Mutation("Input: an assumed train", "data/scenarios/hongqiao-two-lines.toml", "= 1860", "= 1960"),
    Mutation(
        "Input: a default of the GA",
        "urthub/model/scenario.py",
        "crossover: Fraction = 0.8",
        "crossover: Fraction = 0.7",
    ),
    Mutation(
        "Formula: room in a train",
        "urtlib/method/train_capacity.py",
        "free_share + alighting",
        "free_share - alighting",
    ),
    Mutation("Formula: the mean wait", "urtlib/method/platform_queue.py", "headway_s / 2 +", "headway_s / 2.01 +"),
    Mutation(
        "Formula: assumption (8)",
        "urtlib/paper/readings.py",
        "all_left = queue.stranded\n",
        "all_left = queue.stranded / gaps\n",
    ),
    Mutation("Formula: a grade's edge", "urtlib/method/matching.py", "0.53, 0.69,", "0.53, 0.68,"),
    Mutation(
        "Rule: separation on a track",
        "urtplan/retiming/costs_and_constraints.py",
        "gaps_s - needed_s",
        "gaps_s",
    ),
    Mutation(
        "Rule: a vehicle's layover",
        "urtplan/retiming/costs_and_constraints.py",
        "layovers_s - needed_s",
        "layovers_s",
    ),
    Mutation(
        "Figure: the heat map times 1.5",
        "urtlib/display/figures.py",
        "fitness = np.maximum(_finite(",
        "fitness = 1.5 * np.maximum(_finite(",
    ),
    Mutation(
        "Figure: the median run", "urtlib/display/figures.py", "np.median(so_far, axis=0)", "np.mean(so_far, axis=0)"
    ),
    Mutation("Prose: the README's count", "README.md", "we reproduce 3", "we reproduce 4"),
    Mutation("Prose: the README's gain", "README.md", "transfer 14 s", "transfer 24 s"),
    Mutation(
        "Prose: a wait in the benchmarks", "book/benchmarks.md", "208.5 s | 128.2 s | 0.05", "208.5 s | 118.2 s | 0.05"
    ),
    Mutation("Prose: a grade in the glossary", "book/glossary.md", "$0.53 < P \\le 0.69$", "$0.53 < P \\le 0.79$"),
    Mutation("Prose: a number in a chapter", "notebooks/06-comparison.py", "we get 396 s", "we get 406 s"),
]

# The quick checks come first, since a run stops at the first that fails. Together they are all of `make test`.
FIRST = [
    "tests/urtlib/paper",
    "tests/book/test_readme.py",
    "tests/book/test_manual.py",
    "tests/book/test_prose.py",
    "tests/book/test_papers_book.py",
]


def first_failure(copy):
    """The test that fails first in the copy, or None if all pass."""
    # Python could take a file that changes within a second, at the same size, for its compiled version.
    environment = os.environ | {"PYTHONPATH": str(copy), "PYTHONDONTWRITEBYTECODE": "1"}
    the_rest = ["-n", "2", "--dist", "loadscope", *(f"--ignore={path}" for path in FIRST)]
    for arguments in (FIRST, the_rest):
        command = [sys.executable, "-m", "pytest", "-q", "-x", *arguments]
        run = subprocess.run(command, cwd=copy, env=environment, capture_output=True, text=True)
        if failed := re.search(r"^FAILED (.+?)(?: - .*)?$", run.stdout, re.MULTILINE):
            return failed[1]
        if run.returncode:
            sys.exit(f"The tests did not run:\n{run.stdout[-2000:]}{run.stderr[-2000:]}")
    return None


def catcher(copy, mutation):
    path = copy / mutation.file
    original = path.read_text("utf-8")
    if original.count(mutation.old) != 1:
        sys.exit(f"{mutation.file} no longer has {mutation.old!r} exactly once. Update this mutation.")
    path.write_text(original.replace(mutation.old, mutation.new), "utf-8")
    failure = first_failure(copy)
    path.write_text(original, "utf-8")
    return failure


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        copy = shutil.copytree(ROOT, Path(folder, "copy"), ignore=shutil.ignore_patterns(".*", "_build", "__pycache__"))
        if failure := first_failure(copy):
            sys.exit(f"{failure} fails with no mutation, so a failure would prove nothing.")
        print("With no mutation, every check passes.", flush=True)
        missed = 0
        for mutation in MUTATIONS:
            failure = catcher(copy, mutation)
            missed += failure is None
            print(f"{mutation.name:34} {failure or 'NOT CAUGHT'}", flush=True)
    sys.exit(f"{missed} of {len(MUTATIONS)} were not caught." if missed else 0)
