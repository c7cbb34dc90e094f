"""Skip the notebook on real days without its data, and mark notebooks and tests on real files as slow."""

import os
from pathlib import Path

import pytest

from benchmarks.samples import HOW_TO_GET_THEM, find_samples

REAL_DAYS = Path(__file__).parent / "notebooks" / "real-days.ipynb"


def pytest_configure() -> None:
    """A notebook's kernel starts in another folder, where a relative URT_SAMPLES would name something else."""
    if folder := os.environ.get("URT_SAMPLES"):
        os.environ["URT_SAMPLES"] = str(Path(folder).resolve())


def pytest_collection_modifyitems(items: list[pytest.Item]) -> None:
    lacks_the_samples = find_samples() is None
    for item in items:
        if item.path == REAL_DAYS and lacks_the_samples:
            item.add_marker(pytest.mark.skip(reason=HOW_TO_GET_THEM))
        reads_samples = {"samples", "downloaded_samples"} & set(getattr(item, "fixturenames", ()))
        if item.path.suffix == ".ipynb" or reads_samples:
            item.add_marker(pytest.mark.slow)
