import json

import matplotlib.pyplot as plt
import pytest

import urtlib
from tests.book import figure_data


def same(one, other):
    if not isinstance(other, list):  # words, or an entry that is missing
        return one == other
    return one == pytest.approx(other, rel=1e-8, abs=1e-9)


@pytest.mark.parametrize("name", figure_data.CHAPTERS)
def test_each_figure_plots_the_recorded_data(name):
    recorded = json.loads(figure_data.RECORD.read_text("utf-8"))
    expected = {key: data for key, data in recorded.items() if key.startswith(f"{name},")}
    found = figure_data.of_chapter(name)
    changed = [key for key in expected | found if not same(found.get(key), expected.get(key))]
    assert changed == [], "if that is meant, run `make baselines`"


def test_one_cell_of_the_heat_map_counts_as_a_change():
    axes = urtlib.optimise(period="18:00").periods[0].plot()
    before = figure_data.plotted(axes.figure)
    axes.images[0].get_array()[20, 100] *= 1.01
    after = figure_data.plotted(axes.figure)
    plt.close(axes.figure)
    assert [key for key in before if not same(after[key], before[key])] == ["panel 1, AxesImage, values"]
