"""A figure as files: SVG for a page, and PDF for a journal."""

import io
from collections.abc import Iterator, Sequence
from contextlib import contextmanager

import matplotlib
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from urtlib.display import truetype

_WIDE_IN = 7.2  # at the width of a page's text, the labels are then about as large as that text
_TALLER_IN = 0.3
_MOST_MARKS = 1000  # in one layer. Each takes about 100 bytes of SVG
_MOST_CORNERS = 5000  # of a line, which take about 25 bytes each
_RASTER_DPI = 250
_SETTINGS: dict = {"pdf.fonttype": 42, "svg.hashsalt": "urtlib"}  # the salt makes the SVG's ids the same in every run
_NO_DATE = {"svg": {"Date": None}, "pdf": {"CreationDate": None}}


def vector_files(figure: Figure, for_a_phone: bool = False) -> dict[str, bytes]:
    """The figure by the end of each file's name: `.svg`, `.pdf` and, if asked for, `-narrow.svg`.

    The library's figures are drawn for a phone, and are widened to a page. A user's own figure keeps its size.
    """
    with matplotlib.rc_context(_SETTINGS), _large_layers_as_pixels(figure):
        if not isinstance(figure, truetype.Figure):
            return {f".{kind}": _saved(figure, kind, "tight") for kind in _NO_DATE}
        width_in, height_in = figure.get_size_inches()
        leaves_a_margin = any(axes.get_aspect() != "auto" for axes in figure.axes)  # such axes keep their shape
        with _laid_out(figure, _WIDE_IN, height_in + _TALLER_IN):
            files = {f".{kind}": _saved(figure, kind, "tight" if leaves_a_margin else None) for kind in _NO_DATE}
        if for_a_phone:
            with _laid_out(figure, width_in, height_in):
                files["-narrow.svg"] = _saved(figure, "svg", "tight")
    return files


def _saved(figure: Figure, kind: str, box: str | None = None) -> bytes:
    file = io.BytesIO()
    figure.savefig(file, format=kind, dpi=_RASTER_DPI, metadata=_NO_DATE[kind], bbox_inches=box)
    return file.getvalue()


@contextmanager
def _laid_out(figure: Figure, width_in: float, height_in: float) -> Iterator[None]:
    """The figure at a size. Its layout is worked out once, since that takes longer than writing a file."""
    own_size_in, engine = tuple(figure.get_size_inches()), figure.get_layout_engine()
    figure.set_size_inches(width_in, height_in, forward=False)
    if engine:
        engine.execute(figure)
    try:
        figure.set_layout_engine(None)
        yield
    finally:
        figure.set_size_inches(own_size_in, forward=False)
        figure.set_layout_engine(engine)


@contextmanager
def _large_layers_as_pixels(figure: Figure) -> Iterator[None]:
    layers = [layer for axes in figure.axes for layer in _large_layers(axes) if not layer.get_rasterized()]
    for layer in layers:
        layer.set_rasterized(True)
    try:
        yield
    finally:
        for layer in layers:
            layer.set_rasterized(False)


def _large_layers(axes: Axes) -> Sequence[Artist]:
    """The lines, scatters and bars that have thousands of points."""
    large: list[Artist] = []
    for line in axes.lines:
        most = _MOST_CORNERS if line.get_marker() in ("None", "none", "", " ") else _MOST_MARKS
        if len(line.get_path()) > most:
            large.append(line)
    for collection in axes.collections:
        paths = collection.get_paths()
        marks = max(len(paths), len(collection.get_offsets()))  # type: ignore[arg-type]
        if marks > _MOST_MARKS or sum(map(len, paths)) > _MOST_CORNERS:
            large.append(collection)
    if len(axes.patches) > _MOST_MARKS:
        large += axes.patches
    return large
