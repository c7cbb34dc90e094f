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


def test_a_map_draws_an_infinite_fitness_in_black():
    no_places = urtlib.load(changes={"flow_control": 1})
    (image,) = urtlib.optimise(no_places, period="18:00").periods[0].plot().images
    assert image.to_rgba(image.get_array()).reshape(-1, 4).max(axis=0).tolist() == [0, 0, 0, 1]
