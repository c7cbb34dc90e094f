"""Turn an executed notebook into a page of the book, with its captions, folded cells and buttons."""

import copy
import os
from pathlib import Path

from nbformat import NotebookNode, v4

from urthub.scenario_file import ROOT

_LINK = '<p class="urt-caption">As a file: <code>{name}.csv</code>, under <a href="downloads.html">Downloads</a>.</p>'


def tags(cell: NotebookNode) -> list[str]:
    """A cell's tags, such as `paper` or `solution`."""
    return list(cell.metadata.get("tags", []))


def as_page(name: str, notebook: NotebookNode) -> NotebookNode:
    """The notebook of this name as Jupyter Book should show it. The notebook itself is not changed."""
    page = copy.deepcopy(notebook)
    page.cells = _with_explanations_in_solutions(page.cells)
    for cell in page.cells:
        if cell.cell_type == "code":
            _style_code_cell(cell)
    opening = next(cell for cell in page.cells if cell.cell_type == "markdown")
    title, _, introduction = opening.source.partition("\n")
    opening.source = f"{title}\n\n```{{div}} urt-buttons\n{' '.join(_buttons(name))}\n```\n{introduction}"
    return page


def _with_explanations_in_solutions(cells: list[NotebookNode]) -> list[NotebookNode]:
    """Make the text that explains a solution an output of the solution's code, so that both are folded together."""
    kept: list[NotebookNode] = []
    for cell in cells:
        if cell.cell_type == "markdown" and "solution" in tags(cell):
            kept[-1].outputs.append(v4.new_output("display_data", {"text/markdown": cell.source}))
        else:
            kept.append(cell)
    return kept


def _style_code_cell(cell: NotebookNode) -> None:
    """Fold the set-up and solutions, give a figure its alt text and its caption, and link a table to its CSV file."""
    fold = "Solution" if "solution" in tags(cell) else "Set-up"
    cell.metadata["mystnb"] = {"code_prompt_show": fold, "code_prompt_hide": fold}
    if "solution" in tags(cell):
        cell.metadata["tags"].append("hide-cell")
    if "alt" in cell.metadata:
        cell.metadata["mystnb"]["image"] = {"alt": cell.metadata["alt"]}
    if "caption" in cell.metadata:
        cell.metadata["mystnb"]["figure"] = {"caption": cell.metadata["caption"]}
    for output in cell.outputs:
        if download := output.get("metadata", {}).pop("urt", None):
            output.data["text/html"] += _LINK.format(name=download["name"])


def _buttons(name: str) -> list[str]:
    """Links to a chapter's notebook. GitHub Actions tells us the repository's address, which Binder needs too."""
    buttons = [f"{{download}}`Download the notebook <files/{name}.ipynb>`"]
    repository, commit = os.environ.get("GITHUB_REPOSITORY"), os.environ.get("GITHUB_SHA")
    workspace = os.environ.get("GITHUB_WORKSPACE")
    holds_the_notebooks = workspace and Path(workspace).resolve() == ROOT.resolve()
    if repository and commit and holds_the_notebooks:
        path = f"notebooks/{name}.ipynb"
        buttons.append(f"[Run on Binder](https://mybinder.org/v2/gh/{repository}/{commit}?urlpath=lab/tree/{path})")
        buttons.append(f"[Source on GitHub](https://github.com/{repository}/blob/{commit}/{path})")
    return buttons
