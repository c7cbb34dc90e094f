"""What every result offers: a table, a conclusion, notes and JSON."""

import html
import math
from abc import ABC, abstractmethod
from collections.abc import Mapping
from dataclasses import asdict, is_dataclass

import numpy as np
import pandas as pd

from urtlib.core.tables import to_html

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

    def __repr__(self) -> str:
        return f"<{type(self).__name__}: {self.summary}>"

    def _repr_html_(self) -> str:
        lines = "".join(f"<p>{html.escape(line)}</p>" for line in (self.summary, *self.notes))
        return f'{to_html(self.table)}<div class="tex2jax_ignore mathjax_ignore">{lines}</div>'
