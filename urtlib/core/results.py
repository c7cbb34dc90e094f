"""What every result offers: a table, a conclusion, notes, a figure and JSON."""

import copy
import html
import math
from abc import ABC, abstractmethod
from collections.abc import Iterable, Mapping
from dataclasses import asdict, is_dataclass
from typing import TYPE_CHECKING, Generic, Self, TypeVar

import numpy as np
import pandas as pd

from urtlib.core.tables import to_html

if TYPE_CHECKING:
    from matplotlib.axes import Axes

Source = TypeVar("Source")

FORMAT = 1
"""The version of the JSON and of exported files."""


def jsonable(value: object) -> object:
    """Plain lists, dicts and numbers. JSON has no infinity, so what is unbounded or unknown becomes null."""
    if is_dataclass(value) and not isinstance(value, type):
        value = asdict(value)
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
    """What a function of urtlib returns. In Jupyter it shows as its table and conclusion."""

    notes: tuple[str, ...] = ()
    """What the reader should know: skipped rows, synthetic data, adjusted defaults."""

    @property
    @abstractmethod
    def table(self) -> pd.DataFrame:
        """The main figures."""

    @property
    @abstractmethod
    def summary(self) -> str:
        """The conclusion, in one sentence."""

    def _content(self) -> Mapping[str, object]:
        """The keys of the JSON that are this result's own."""
        return {"table": self.table}

    def to_dict(self) -> dict:
        """What `--json` prints."""
        content = {"format": FORMAT, **self._content(), "summary": self.summary, "notes": self.notes}
        return {key: jsonable(value) for key, value in content.items()}

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """Draw the result on Matplotlib axes, new ones by default, and return them."""
        from urtlib.figures.draw import draw  # only here, so that the models load without Matplotlib

        return draw(self, ax)

    def __repr__(self) -> str:
        return f"<{type(self).__name__}: {self.summary}>"

    def _repr_mimebundle_(self, **_: object) -> dict[str, str]:
        return {"text/plain": self.summary}  # rounded, so that it is the same on every machine

    def _repr_html_(self) -> str:
        return to_html(self.table) + self._conclusion_html()

    def _conclusion_html(self) -> str:
        notes = "".join(f'<p class="urt-caption">{html.escape(note)}</p>' for note in self.notes)
        return f'<div class="tex2jax_ignore mathjax_ignore"><p>{html.escape(self.summary)}</p>{notes}</div>'


class Sourced(Result, Generic[Source]):
    """A result that remembers what it was computed from, so that it can draw itself.

    The source is no dataclass field, so it stays out of `asdict`, of comparisons and of the JSON.
    """

    source: Source

    def of(self, source: Source, notes: Iterable[str] = ()) -> Self:
        """The same result, with its source and its notes."""
        result = copy.copy(self)
        object.__setattr__(result, "source", source)  # the dataclass is frozen
        object.__setattr__(result, "notes", tuple(notes))
        return result

    def _content(self) -> Mapping[str, object]:
        return asdict(self) if is_dataclass(self) else super()._content()
