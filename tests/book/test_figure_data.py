import matplotlib.pyplot as plt

import urtlib
from tests.book import figure_data


def test_one_cell_of_the_heat_map_counts_as_a_change():
    axes = urtlib.optimise(period="18:00").periods[0].plot()
    before = figure_data.plotted(axes.figure)
    axes.images[0].get_array()[20, 100] *= 1.01
    after = figure_data.plotted(axes.figure)
    plt.close(axes.figure)
    assert [key for key in before if not figure_data.same(after[key], before[key])] == ["panel 1, AxesImage, values"]
