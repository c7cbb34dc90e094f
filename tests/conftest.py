import os
from pathlib import Path

import matplotlib
import pytest
from hypothesis import settings

matplotlib.use("agg")
settings.register_profile("seeded", derandomize=True, deadline=None, database=None, max_examples=60)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def samples():
    """Public files that the project may not redistribute."""
    if not Path(os.environ.get("URT_SAMPLES", ""), "gtfs").is_dir():
        pytest.skip("URT_SAMPLES does not name a folder of sample files")
    return Path(os.environ["URT_SAMPLES"]).resolve()
