"""Turn an executed notebook into a page of the book, with its figures, folded cells and buttons."""

import base64
import copy
import html
import os
from collections.abc import Iterator, Sequence
from pathlib import Path

from nbformat import NotebookNode, v4

from urthub.scenario_file import ROOT
from urtplan.book.chapters import tags
from urtplan.book.kernel import FIGURE_FILES

FIGURES = "figures"
"""The book's folder for the figures. The second figure of a page `name` is in `name-2.svg` and `name-2.pdf`."""

_FILE = "```{{div}} urt-file\nAs a file: {{download}}`{file} <files/{file}>`\n```"
_FIGURE = """<figure class="urt-figure{kind}"><picture>{narrow}<img src="{stem}.svg" alt="{alt}"></picture>
<figcaption class="mathjax_ignore">{caption} <span class="urt-save">Save as <a href="{stem}.svg" download>SVG</a> or
<a href="{stem}.pdf" download>PDF</a>.</span></figcaption></figure>"""
_NARROW = '<source media="(max-width: 600px)" srcset="{stem}-narrow.svg">'


def _pictures(name: str, notebook: NotebookNode) -> Iterator[tuple[str, NotebookNode, NotebookNode]]:
    """Each output that is a picture, with its cell and the stem of its files' names."""
    outputs = [(cell, output) for cell in notebook.cells for output in cell.get("outputs", [])]
    pictures = [(cell, output) for cell, output in outputs if {"image/png", FIGURE_FILES} & set(output.get("data", ()))]
    for number, (cell, output) in enumerate(pictures, 1):
        yield f"{FIGURES}/{name}-{number}", cell, output


def move_figures(name: str, notebook: NotebookNode, folder: Path) -> None:
    """Take the vector files out of a notebook's outputs, and write them under a folder."""
    (folder / FIGURES).mkdir(exist_ok=True)
    for stem, _, output in _pictures(name, notebook):
        for ending, content in output.data.pop(FIGURE_FILES, {}).items():
            (folder / f"{stem}{ending}").write_bytes(base64.b64decode(content))
            output.data.setdefault("image/png", "")  # so it stays a picture if an owner has turned PNG off


def forget_tables(notebook: NotebookNode) -> None:
    """Remove the CSV text that `urtlib.show` attached to outputs."""
    for cell in notebook.cells:
        for output in cell.get("outputs", []):
            output.get("metadata", {}).pop("urt", None)


def as_page(name: str, notebook: NotebookNode, source: Path) -> NotebookNode:
    """The notebook as Jupyter Book should show it, once its figures are in the book's `source`. It is not changed."""
    page = copy.deepcopy(notebook)
    for stem, cell, output in _pictures(name, page):
        if (source / f"{stem}.svg").exists():
            output.data = {"text/html": _figure(stem, cell, (source / f"{stem}-narrow.svg").exists())}
    page.cells = _with_explanations_in_solutions(page.cells)
    for cell in page.cells:
        if cell.cell_type == "code":
            _fold(cell)
            cell.outputs = [each for output in cell.outputs for each in _with_a_link_to_its_file(output)]
    return page


def add_buttons(page: NotebookNode, buttons: Sequence[str], new_title: str | None) -> None:
    """Put a row of links under a chapter's title, and replace that title if there is a new one."""
    opening = next(cell for cell in page.cells if cell.cell_type == "markdown")
    heading, _, introduction = opening.source.partition("\n")
    if new_title:
        heading = f"# {new_title}"
    opening.source = f"{heading}\n\n```{{div}} urt-buttons\n{' '.join(buttons)}\n```\n{introduction}"


def _figure(stem: str, cell: NotebookNode, has_two_widths: bool) -> str:
    caption = str(cell.metadata.get("caption", ""))
    alt = str(cell.metadata.get("alt", caption or "A figure that this page's code draws."))
    return _FIGURE.format(
        stem=html.escape(stem),
        kind=" urt-as-wide-as-the-text" if has_two_widths else "",
        narrow=_NARROW.format(stem=html.escape(stem)) if has_two_widths else "",
        alt=html.escape(alt),
        caption=html.escape(caption),
    )


def _with_explanations_in_solutions(cells: list[NotebookNode]) -> list[NotebookNode]:
    """Make the text that explains a solution an output of the solution's code, so that both are folded together."""
    kept: list[NotebookNode] = []
    for cell in cells:
        follows_code = bool(kept) and kept[-1].cell_type == "code"
        if cell.cell_type == "markdown" and "solution" in tags(cell) and follows_code:
            kept[-1].outputs.append(v4.new_output("display_data", {"text/markdown": cell.source}))
        else:
            kept.append(cell)
    return kept


def _fold(cell: NotebookNode) -> None:
    fold = "Solution" if "solution" in tags(cell) else "Set-up"
    cell.metadata["mystnb"] = {"code_prompt_show": fold, "code_prompt_hide": fold}
    if "solution" in tags(cell):
        cell.metadata["tags"].append("hide-cell")


def _with_a_link_to_its_file(output: NotebookNode) -> list[NotebookNode]:
    table = output.get("metadata", {}).pop("urt", None)
    if not table:
        return [output]
    return [output, v4.new_output("display_data", {"text/markdown": _FILE.format(file=table.file)})]


def notebook_buttons(name: str) -> list[str]:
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
