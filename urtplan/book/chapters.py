"""Read a chapter, with only the cells that belong in one book."""

import json
from collections.abc import Collection

import jupytext
import nbformat
from nbformat import NotebookNode

from urthub.model.hub import Change
from urthub.model.platforms import shared_platforms
from urthub.scenario_file import ROOT
from urtplan.advice.lean_periods import short_periods
from urtplan.advice.result import Answer

NOTEBOOKS = ROOT / "notebooks"

_STORED = """```{note}
This page was not run again when the book was built. It shows the outputs that are stored in its notebook. To compute
them yourself, run `make samples` in the repository, which downloads the data, and then `make book`.
```"""


def tags(cell: NotebookNode) -> list[str]:
    """A cell's tags, such as `paper` or `solution`."""
    return list(cell.metadata.get("tags", []))


def tags_to_leave_out(answer: Answer | None) -> set[str]:
    """The tags of the cells that have no place in the book of this answer's hub or, without one, in the paper's book.

    A cell tagged `if-history` needs a hub with a history, and one tagged `unless-history` needs a hub without.
    """
    if answer is None:
        return {"hub"}
    hub = answer.hub
    facts = {
        "trains": hub.per_train,
        "several-days": len(hub.dates) > 1,
        "several-services": len(hub.services) > 1,
        "shared-platform": bool(shared_platforms(hub)),
        "history": hub.history is not None,
        "gate-counts": hub.gate_counts is not None and hub.per_train,
        "assumed": bool(hub.assumed),
        "short-periods": bool(short_periods(answer.day)),
        "changes": bool(answer.changes),
        "added-trains": answer.extra_trains > 0,
        "overflow": answer.risk_by_hour.chance_overflow.any(),
    }
    return {"paper", *(f"unless-{fact}" if holds else f"if-{fact}" for fact, holds in facts.items())}


def read_chapter(name: str, left_out: Collection[str]) -> NotebookNode:
    """A chapter's source, without the cells that have one of these tags."""
    notebook = jupytext.read(NOTEBOOKS / f"{name}.py")
    notebook.cells = [cell for cell in notebook.cells if not any(tag in left_out for tag in tags(cell))]
    return notebook


def with_stored_outputs(name: str) -> NotebookNode:
    """A chapter as it last ran on the real data, with a note under its introduction that says so."""
    notebook = nbformat.read(NOTEBOOKS / f"{name}.ipynb", as_version=4)
    notebook.cells.insert(1, nbformat.v4.new_markdown_cell(_STORED, id="stored-outputs"))
    return notebook


def add_changes(chapter: NotebookNode, changes: tuple[Change, ...]) -> None:
    """Change the scenario in an open cell after the parameters, so that the page and its notebook show the changes."""
    lines = "".join(f"    {{{key!r}: {_as_code(value)}}},\n" for key, value in changes)
    code = f"import urtlib\n\nedits = [\n{lines}]\nscenario = urtlib.load(scenario, changes=edits)"
    position = next(n for n, cell in enumerate(chapter.cells) if "parameters" in tags(cell))
    is_hidden = "remove-cell" in tags(chapter.cells[position])
    cell = nbformat.v4.new_code_cell(code, metadata={"tags": ["remove-cell"] if is_hidden else []})
    chapter.cells.insert(position + 1, cell)


def _as_code(value: object) -> str:
    """A value as a Python literal. A date or an infinite number has none, so it is written as text."""
    as_json = json.dumps(value, default=str)
    return repr(json.loads(as_json, parse_constant=lambda _: "inf"))
