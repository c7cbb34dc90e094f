"""Prose, tables and figures as notebook outputs. Names from a user's files pass through `text` and stay text."""

import base64
import html
import io
import re
import warnings
from collections.abc import Iterable

import pandas as pd
from IPython.display import display
from matplotlib.figure import Figure

from urtlib.core.clock import span
from urtlib.core.tables import to_html
from urtlib.core.words import number
from urtlib.export.sheets import to_csv
from urtlib.hourly.model import Plan

_DOWNLOADS = '<a href="downloads.html">Downloads</a>'


def text(words: str) -> str:
    """Escape whatever Markdown, MyST or HTML would act on."""
    return re.sub(r"([!-/:-@\[-`{-~])", r"\\\1", " ".join(words.split()))


def say(*sentences: str) -> None:
    """Show a paragraph of Markdown. Empty sentences are left out."""
    _markdown(" ".join(" ".join(sentences).split()))


def bullets(items: Iterable[str]) -> None:
    """Show a list of Markdown items. Empty ones are left out."""
    _markdown("\n".join(f"- {' '.join(item.split())}" for item in items if item))


def _markdown(source: str) -> None:
    if source:
        display({"text/markdown": re.sub(r"(?<=\d) (?=s\b)", "\xa0", source)}, raw=True)  # "20 s" stays on one line


def table(rows: pd.DataFrame, caption: str, download: str = "", most: int = 60) -> None:
    """Show a table. With a `download` name, the book offers all of it as CSV, and shows `most` rows.

    With `most` at 0, one sentence points to the file, and the caption is its subject.
    """
    shown = to_html(rows.head(most) if download else rows, caption)
    if download and not most:
        shown = f"<p>{html.escape(caption)} is in <code>{download}.csv</code>, under {_DOWNLOADS}.</p>"
    elif download and len(rows) > most:
        shown += f'<p class="urt-caption">All {len(rows):,} rows are in {download}.csv, under {_DOWNLOADS}.</p>'
    attached = {"urt": {"name": download, "csv": to_csv(rows)}} if download else {}
    display({"text/html": shown}, metadata=attached, raw=True)


def figure(drawing: Figure, caption: str) -> None:
    """Show a figure above its caption, which is also its alt text."""
    png = io.BytesIO()
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")  # Case says once how to get a font
        drawing.savefig(png, format="png", metadata={"Software": None})
    data = {"image/png": base64.b64encode(png.getvalue()).decode(), "text/plain": caption}
    display(data, metadata={"image/png": {"alt": caption, "width": 720}}, raw=True)
    display({"text/html": f'<p class="urt-caption mathjax_ignore">{html.escape(caption)}</p>'}, raw=True)


def listed(items: Iterable[str]) -> str:
    """Join as "a, b and c"."""
    *rest, last = [*items] or [""]
    return f"{', '.join(rest)} and {last}" if rest else last


def periods(rows: pd.DataFrame) -> str:
    """Periods in words, with neighbours joined."""
    runs = rows.groupby((rows.start_s != rows.end_s.shift()).cumsum())
    return listed(span(run.start_s.min(), run.end_s.max()) for _, run in runs)


def runs(plan: Plan) -> str:
    """A plan in words."""
    words = [
        f"a train every {number(s.headway_s)} s with a {number(s.dwell_s)} s dwell" if s.trains else "no trains"
        for s in plan.services
    ]
    if len(set(words)) == 1:
        return words[0] + " on every service" * (len(words) > 1)
    return listed(f"{each} on {text(s.name)}" for each, s in zip(words, plan.services, strict=True))
