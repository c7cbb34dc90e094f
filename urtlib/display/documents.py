"""A table for a thesis or a report, in LaTeX or Markdown, with the headings and the rounding of the book's pages."""

from collections.abc import Sequence

import pandas as pd

from urthub.names_as_text import in_latex, in_markdown
from urtlib.display.tables import is_numeric, readable

_EM_A_LETTER = 0.55


def to_markdown(table: pd.DataFrame, remarks: Sequence[str]) -> str:
    """A pipe table, with each of the `remarks` as a paragraph under it."""
    text = readable(table)
    alignments = ["---:" if is_numeric(text[column]) else ":---" for column in text]
    rows = [map(in_markdown, text), alignments, *text.map(in_markdown).to_numpy()]
    lines = "\n".join(f"| {' | '.join(row)} |" for row in rows)
    return "\n\n".join([lines, *map(in_markdown, remarks)]) + "\n"


def to_latex(table: pd.DataFrame, remarks: Sequence[str]) -> str:
    """A `tabular` with the rules of the package booktabs, and each of the `remarks` as a paragraph under it."""
    text = readable(table)
    alignments = "".join("r" if is_numeric(text[column]) else "l" for column in text)
    rows = [[_wrapped_heading(text[column]) for column in text], *text.map(in_latex).to_numpy()]
    headings, *body = (" & ".join(row) + r" \\" for row in rows)
    lines = [rf"\begin{{tabular}}{{{alignments}}}", r"\toprule", headings, r"\midrule", *body, r"\bottomrule"]
    return "\n\n".join(["\n".join([*lines, r"\end{tabular}"]), *map(in_latex, remarks)]) + "\n"


def _wrapped_heading(cells: pd.Series) -> str:
    """A column's heading. One that is wider than the cells takes several lines, as on a page."""
    letters = max(map(len, [*cells, *cells.name.split()]))
    if len(cells.name) <= letters:
        return in_latex(cells.name)
    side = r"\raggedleft" if is_numeric(cells) else r"\raggedright"
    return rf"\parbox[b]{{{_EM_A_LETTER * letters:.1f}em}}{{{side} {in_latex(cells.name)}}}"
