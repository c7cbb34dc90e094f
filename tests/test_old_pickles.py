"""Results that a release pickled still open. The release itself writes them, from the repository's history."""

import os
import pickle
import shutil
import subprocess
import sys
import zipfile

import matplotlib.pyplot as plt
import pytest

from tests.surface import key_paths
from urthub.scenario_file import ROOT

pytestmark = pytest.mark.slow

_PEAK = "start='18:00', end='19:00', step=60"
_FIRST = ["inspect('hongqiao')", "match()", "optimise(period='18:00')"]
_SECOND = [
    *_FIRST,
    "calibrate()",
    "evaluate(period='18:00')",
    "evolve(period='18:00', runs=2)",
    "focus()",
    "replay(departures=['18:05', '18:10'], start='18:00')",
    "retime('harbour-line')",
]
CALLS = {  # the earlier releases could not pickle their other results
    "0b74160": _FIRST,
    "a69f6d6": _SECOND,
    "22d3ea5": [*_SECOND, "answer('harbour-line')", f"plan({_PEAK})", f"stress({_PEAK}, days=20)", "verify()"],
}
_WRITE = """
import os, pickle, sys, urtlib
assert os.path.samefile(urtlib.__path__[0], "urtlib")
results = [eval(f"urtlib.{call}") for call in sys.argv[1:]]
pickle.dump([(result.to_dict(), result) for result in results], open("results.pickle", "wb"))
"""


def pickled_by(release, calls, folder):
    """For each call, the JSON that the release gave, and its result as today's code reads it."""
    archive = ["git", "archive", "--output", folder / "release.zip", release]
    if not shutil.which("git") or subprocess.run(archive, cwd=ROOT, capture_output=True).returncode:
        pytest.skip(f"The repository's history does not go back to {release}")
    zipfile.ZipFile(folder / "release.zip").extractall(folder)
    environment = os.environ | {"PYTHONPATH": str(folder)}
    subprocess.run([sys.executable, "-c", _WRITE, *calls], cwd=folder, env=environment, check=True)
    return pickle.loads((folder / "results.pickle").read_bytes())


def without_later_keys(now, then):
    if isinstance(then, dict):
        return {key: without_later_keys(now[key], value) for key, value in then.items()}
    if isinstance(then, list):
        return [without_later_keys(*pair) for pair in zip(now, then, strict=True)]
    return now


@pytest.mark.parametrize("release", CALLS)
def test_a_result_opens_with_all_its_keys_and_its_table(tmp_path, release):
    for then, result in pickled_by(release, CALLS[release], tmp_path):
        now = result.to_dict()
        assert key_paths(then) <= key_paths(now)
        assert "<table>" in result._repr_html_()
        if release == "22d3ea5":
            assert without_later_keys(now, then) | {"summary": ""} == then | {"summary": ""}
            assert result.plot().has_data()
            plt.close("all")


def test_an_answer_from_before_there_was_advice_keeps_its_studies_and_gains_advice(tmp_path):
    ((_, answer),) = pickled_by("a69f6d6", ["answer()"], tmp_path)
    assert len(vars(answer)["matching"].short) == 5
    assert answer.to_dict()["extra_trains"] == answer.shifts.is_added.sum() > 0
