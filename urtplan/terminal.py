"""Tables, notes and progress in a terminal. Heavy imports wait until there is something to show."""

import io
import re
import shutil
import sys
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from itertools import takewhile
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    import pandas as pd

_MOST_ROWS = 100
_MANY_NOTES = 5
_WIDEST = 120
_EDGES = 2  # older versions of rich pad the two edges of a table
_WRAPPED_LABEL = 14  # letters a line, at which each label of a timetable takes two lines


def prepare() -> None:
    """Make a console show the code of a character that it cannot print, in place of failing."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")


def print_conclusion(words: str, notes: Sequence[str] = (), all_notes: bool = False) -> None:
    """Print the notes, then every warning, and then the conclusion. Among many notes, the background is left out."""
    from urthub.model import BACKGROUND, count, is_a_warning

    warnings = [note for note in dict.fromkeys(notes) if is_a_warning(note)]
    background = [note for note in dict.fromkeys(notes) if note.startswith(BACKGROUND)]
    others = _each_once([note for note in notes if note not in (*warnings, *background)])
    for note in others:
        print(_plain(f"Note: {note}"))
    if background and not all_notes and len(others) + len(background) > _MANY_NOTES:
        print(f"Add --all-notes to see {count(len(background), 'note')} of background, with no effect on the advice.")
    else:
        for note in background:
            print(_plain(note))
    for line in (*warnings, words):
        print(_plain(line))


def _each_once(notes: Sequence[str]) -> list[str]:
    """Join notes like "A: the same words" and "B: the same words", at the place of the first."""
    subjects: dict[str, list[str]] = {}
    for note in notes:
        subject, colon, words = note.partition(": ")
        subjects.setdefault(colon + words if colon else note, []).append(subject if colon else "")
    return ["; ".join(dict.fromkeys(names)) + words for words, names in subjects.items()]


def _plain(text: str) -> str:
    """The text without control characters, through which a name in a file could command the terminal."""
    return re.sub(r"[\x00-\x09\x0b-\x1f\x7f-\x9f]", " ", text)


def print_table(table: "pd.DataFrame", title: str = "") -> None:
    """Print the first rows of a table, unless it has none."""
    from rich import box
    from rich.cells import cell_len
    from rich.console import Console
    from rich.table import Table

    from urtlib.display.tables import grouped, heading, is_numeric, readable

    if table.empty:
        return
    if title:
        print(title)
    text = readable(table.head(_MOST_ROWS)).map(_plain)
    widths = {column: max(map(cell_len, [*text[column], *column.split()])) for column in text}
    numeric = {column: is_numeric(text[column]) for column in text}
    room = min(shutil.get_terminal_size(fallback=(_WIDEST, 24)).columns, _WIDEST)
    if heading("against") in text and room < _WIDEST:  # two labels side by side would leave no room for a number
        widths |= {heading("timetable"): _WRAPPED_LABEL, heading("against"): _WRAPPED_LABEL}
    for name, rows in grouped(text).items():
        if name:
            print(name)
        for columns in _side_by_side({column: widths[column] for column in rows}, numeric, room):
            view = Table(box=box.SIMPLE_HEAD, collapse_padding=True, pad_edge=False)
            for column in columns:
                view.add_column(column, justify="right" if numeric[column] else "left", width=widths[column])
            for row in rows[columns].to_numpy():
                view.add_row(*row)
            Console(markup=False, emoji=False, highlight=False, width=1000).print(view)  # never cut a number short
    if len(table) > _MOST_ROWS:
        print(f"These are the first {_MOST_ROWS} of {len(table):,} rows; --json gives them all.")


def _side_by_side(widths: Mapping[str, int], numeric: Mapping[str, bool], room: int) -> list[list[str]]:
    """The columns in parts that fit a terminal's width. Each part repeats the columns that name the rows."""
    from urtlib.display.tables import heading

    when = heading("date"), heading("start_s")
    naming = list(takewhile(lambda column: column in when or not numeric[column], widths))
    parts = [list(naming)]
    for column in list(widths)[len(naming) :]:
        is_too_wide = sum(widths[each] + 2 for each in [*parts[-1], column]) + _EDGES > room
        if naming and parts[-1] != naming and is_too_wide:
            parts.append(list(naming))
        parts[-1].append(column)
    return parts


@contextmanager
def progress(label: str, log: bool = False) -> Iterator[Callable[[int, int], None]]:
    """A progress bar on standard error. Where that is no terminal: a line a step if `log`, else nothing."""
    from rich.console import Console
    from rich.progress import MofNCompleteColumn, Progress

    console = Console(stderr=True)
    columns = (*Progress.get_default_columns()[:2], MofNCompleteColumn())
    with Progress(*columns, console=console, transient=True, disable=not console.is_terminal) as bar:
        task = bar.add_task(label, total=None)

        def step(completed: int, total: int) -> None:
            bar.update(task, completed=completed, total=total)
            if log and not console.is_terminal:
                print(f"{label}: {completed} of {total}", file=sys.stderr)

        yield step
