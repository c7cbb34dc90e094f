"""What the commands return. A result puts the numbers from a model into a table, a conclusion and a figure."""

import html
import math
from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import fields, is_dataclass
from functools import partial
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from urthub.model import count, is_a_warning, refusal
from urthub.model.hub import is_a_label
from urthub.names_as_text import in_latex, in_markdown
from urtlib.display import documents
from urtlib.display.figure_style import given_or_new, label_synthetic
from urtlib.display.tables import as_table, to_html, to_text
from urtlib.released import old_module

if TYPE_CHECKING:
    from matplotlib.axes import Axes

__getattr__ = partial(old_module, __name__)

FORMAT = 1
"""The version of the JSON and of exported files."""


def _reported_fields(value: object) -> dict[str, object]:
    """A dataclass's fields, less its notes and those that are kept out of its repr, like what it was computed from."""
    assert is_dataclass(value)
    return {each.name: getattr(value, each.name) for each in fields(value) if each.repr and each.name != "notes"}


def jsonable(value: object) -> object:
    """Plain lists, dicts and numbers. JSON has no infinity, so what is unbounded or unknown becomes null."""
    if is_dataclass(value):
        value = _reported_fields(value)
    if isinstance(value, pd.DataFrame):
        value = value.to_dict("records")
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if isinstance(value, dict):
        return {key: jsonable(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [jsonable(item) for item in value]
    if isinstance(value, float) and not math.isfinite(value):
        return None
    return value


class Result(ABC):
    """What a function of urtlib or urtplan returns. In Jupyter it shows as its table and conclusion."""

    notes: tuple[str, ...] = ()
    """What the reader should know: skipped rows, synthetic data, adjusted defaults."""

    @property
    @abstractmethod
    def table(self) -> pd.DataFrame:
        """The main figures."""

    @property
    def caption(self) -> str:
        """How to read the `table`, where its headings do not say."""
        return ""

    @property
    @abstractmethod
    def summary(self) -> str:
        """The conclusion, in a few sentences."""

    def content(self) -> dict[str, object]:
        """The keys of the JSON that are this result's own. By default they are its fields."""
        return _reported_fields(self)

    def to_dict(self) -> dict:
        """What `--json` prints."""
        content = {"format": FORMAT, **self.content(), "summary": self.summary, "notes": self.notes}
        return {key: jsonable(value) for key, value in content.items()}

    def to_latex(self, table: pd.DataFrame | None = None) -> str:
        """The result's `table`, or another of its tables, as LaTeX that needs the package booktabs."""
        return self._written(table, documents.to_latex, in_latex)

    def to_markdown(self, table: pd.DataFrame | None = None) -> str:
        """The result's `table`, or another of its tables, as Markdown."""
        return self._written(table, documents.to_markdown, in_markdown)

    def _written(self, table: pd.DataFrame | None, write: Callable[..., str], as_text: Callable[[str], str]) -> str:
        """A table with the caption that explains it, and any label of synthetic data. Without rows, the summary."""
        if not isinstance(table, pd.DataFrame | None):
            raise refusal("table", table, "a DataFrame, or none")
        shown, caption = (self.table, self.caption) if table is None else (as_table(table), "")
        remarks = [remark for remark in (caption, *filter(is_a_label, self.notes)) if remark]
        return f"{as_text(self.summary)}\n" if shown.empty else write(shown, remarks)

    @abstractmethod
    def _draw(self, axes: "Axes") -> None:
        """Draw this kind of result's own figure."""

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """Draw the result on Matplotlib axes, new ones by default, and return them."""
        return self._plot_with(ax, self._draw)

    def _plot_with(self, ax: "Axes | None", draw: "Callable[[Axes], None]") -> "Axes":
        axes = given_or_new(ax)
        draw(axes)
        label_synthetic(axes, self.notes)
        return axes

    def __repr__(self) -> str:
        return f"<{type(self).__name__}: {self.summary}>"

    def _repr_mimebundle_(self, **_: object) -> dict[str, str]:
        return {"text/plain": "\n".join([to_text(self.table, self.caption), self.summary, *self.notes])}

    def _repr_html_(self) -> str:
        return to_html(self.table, self.caption) + self.conclusion_html()

    def conclusion_html(self) -> str:
        """The summary and the notes, as HTML. The notes are folded, except warnings and those on synthetic data."""
        in_view = [note for note in self.notes if is_a_warning(note) or is_a_label(note)]
        notes = "".join(f'<p class="urt-caption">{html.escape(note)}</p>' for note in in_view)
        if folded := [f"<li>{html.escape(note)}</li>" for note in self.notes if note not in in_view]:
            how_many = count(len(folded), "note")
            notes += f'<details class="urt-notes"><summary>{how_many}</summary><ul>{"".join(folded)}</ul></details>'
        return f'<div class="tex2jax_ignore mathjax_ignore"><p>{html.escape(self.summary)}</p>{notes}</div>'
