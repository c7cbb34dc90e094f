"""What each figure of the paper's book plots. Pixels can hide a change: scale a heat map, and its colours stay."""

import json
from collections import defaultdict
from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np
from matplotlib.collections import Collection
from matplotlib.image import AxesImage
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from matplotlib.text import Text

from tests.book.reader import run_chapter, smallest_label_px
from urthub.scenario_file import ROOT

RECORD = ROOT / "tests" / "book" / "figures.json"
CHAPTERS = [path.stem for path in sorted((ROOT / "notebooks").glob("*.py"))]
CHAPTERS.remove("real-days")  # it needs the samples, and its figures are compared as pictures
CHAPTERS.remove("evidence")  # only a hub's book has it


def _points(artist):
    """Arrays of the x and y that an artist draws, in the units of its axes."""
    match artist:
        case Line2D():
            return [artist.get_xydata()]
        case Patch():
            return [artist.get_patch_transform().transform(artist.get_path().vertices)]
        case Collection():
            return [*(path.vertices for path in artist.get_paths()), artist.get_offsets()]
        case AxesImage():
            return [np.reshape(artist.get_extent(), (2, 2)).T]
        case Text():
            return [[getattr(artist, "xy", artist.get_position())]]
    raise TypeError(f"A {type(artist).__name__} would go unchecked.")


def _digest(values):
    """Six numbers for any amount of data. The last moves if two values swap places."""
    values = np.ma.masked_invalid(np.ma.concatenate([np.ma.ravel(part) for part in values]).astype(float))
    if not values.size:
        return []
    known = values.filled(0)
    by_place = np.average(known, weights=np.arange(1, len(known) + 1))
    numbers = len(known), values.count(), known.min(), known.max(), known.mean(), by_place
    return [float(f"{number:.10g}") for number in numbers]


def plotted(figure):
    """By panel: its words, and a digest of its limits and of the data under each kind and label of artist."""
    found = {}
    for panel, axes in enumerate(figure.axes, 1):
        data = defaultdict(list, limits=[axes.get_xlim(), axes.get_ylim()])
        for artist in (*axes.lines, *axes.patches, *axes.collections, *axes.images, *axes.texts, *axes.artists):
            label = str(artist.get_label() or "_")
            name = type(artist).__name__ if label.startswith("_") else label
            for points in map(np.asarray, _points(artist)):
                data[f"{name}, x"].append(points[:, 0])
                data[f"{name}, y"].append(points[:, 1])
            if isinstance(artist, AxesImage | Collection) and artist.get_array() is not None:
                data[f"{name}, values"].append(artist.get_array())
        found |= {f"panel {panel}, {name}": _digest(values) for name, values in data.items()}
        words = [axes.title, axes.xaxis.label, axes.yaxis.label, *axes.get_yticklabels(), *axes.texts]
        found[f"panel {panel}, words"] = " | ".join(text.get_text() for text in words if text.get_text())
    return found


def same(one, other):
    if not isinstance(other, list):  # words, or an entry that is missing
        return one == other
    return np.shape(one) == np.shape(other) and np.allclose(one, other, rtol=1e-8, atol=1e-9)


def entries(name, figures):
    """A chapter's part of the record, from what each of its figures has `plotted`."""
    return {f"{name}, figure {n}, {key}": data for n, figure in enumerate(figures, 1) for key, data in figure.items()}


def record_figures(path):
    """In a chapter's kernel: keep a file up to date with each figure that is shown."""
    figures, show = [], plt.show

    def show_and_record():
        figure = plt.gcf()
        show()
        figures.append({"smallest_label_px": smallest_label_px(figure), "data": plotted(figure)})
        Path(path).write_text(json.dumps(figures), "utf-8")

    Path(path).write_text("[]", "utf-8")
    plt.show = show_and_record


def of_chapter(name):
    figures = []
    run_chapter(name, skip=("hub",), on_figure=lambda figure: figures.append(plotted(figure)))
    return entries(name, figures)


def record():
    """The text of the file that later runs are compared with, an entry a line."""
    lines = [entry for name in CHAPTERS for entry in of_chapter(name).items()]
    return "{\n" + ",\n".join(f"{json.dumps(key)}: {json.dumps(data)}" for key, data in lines) + "\n}\n"
