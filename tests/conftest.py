import gc
import os

# The tests run side by side, so a second thread in the linear algebra would only spin. This must precede NumPy.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

from functools import cache
from pathlib import Path
from unittest.mock import patch

import matplotlib
import pytest
from hypothesis import settings

import urtlib.api
from benchmarks.samples import HOW_TO_GET_THEM, find_samples

gc.set_threshold(100_000)  # at the default of 700, looking for garbage takes a fifteenth of the time
matplotlib.use("agg")
settings.register_profile("seeded", derandomize=True, deadline=None, database=None, max_examples=60)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def samples():
    """Public files that the project may not redistribute."""
    if not Path(os.environ.get("URT_SAMPLES", ""), "gtfs").is_dir():
        pytest.skip("URT_SAMPLES does not name a folder of sample files")
    return Path(os.environ["URT_SAMPLES"]).resolve()


@pytest.fixture(scope="session")
def downloaded_samples():
    """Those of the public files that `make samples` provides."""
    return find_samples() or pytest.skip(HOW_TO_GET_THEM)


@pytest.fixture(scope="session", autouse=True)
def one_table_of_readings():
    """Several tests need the table of all the paper's readings, which takes seconds. Each gets a copy."""
    computed_once = cache(urtlib.api.every_reading)
    with patch("urtlib.api.every_reading", lambda: computed_once().copy()):
        yield
