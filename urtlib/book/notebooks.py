"""Execute a chapter, and turn the result into a page.

Cell tags: `paper` cells appear only in the paper's book and `hub` cells only in others; a chapter whose first cell is
tagged `paper` is left out whole. `teach` keeps a cell's code open, and `solution` folds its output away.
"""

import copy
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import jupytext
import nbformat
import papermill
from jupyter_client.kernelspec import KernelSpecManager
from jupyter_client.manager import AsyncKernelManager
from nbformat import NotebookNode

from urtlib.core.errors import InputError

_KERNEL = {"name": "python3", "display_name": "Python 3", "language": "python"}


class _ThisPython(AsyncKernelManager):
    """Runs kernels in the Python that runs urtlib, whatever kernels the user has registered."""

    def __init__(self, **options: Any):
        super().__init__(kernel_spec_manager=KernelSpecManager(kernel_dirs=[]), **options)


def read(path: Path, is_paper: bool) -> NotebookNode | None:
    """A chapter's source, without the cells for the other kind of book; None if it has no place in this one."""
    notebook, unwanted = jupytext.read(path), "hub" if is_paper else "paper"
    if unwanted in _tags(notebook.cells[0]):
        return None
    notebook.cells = [cell for cell in notebook.cells if unwanted not in _tags(cell)]
    return notebook


def execute(notebook: NotebookNode, parameters: Mapping[str, Any]) -> NotebookNode:
    """Run a notebook with papermill. The result holds no timestamp, path or version."""
    notebook.metadata["kernelspec"] = _KERNEL
    declared = next(cell.source for cell in notebook.cells if "parameters" in _tags(cell))
    given = {name: value for name, value in parameters.items() if f"{name} =" in declared}
    options = {"kernel_manager_class": _ThisPython, "extra_arguments": ["--log-level=CRITICAL"], "record_timing": False}
    try:
        done = papermill.execute_notebook(notebook, None, given, progress_bar=False, **options)
    except papermill.PapermillExecutionError as error:
        if error.ename == InputError.__name__:
            raise InputError(error.evalue) from None
        raise
    done.metadata = {"kernelspec": _KERNEL, "language_info": {"name": "python", "pygments_lexer": "ipython3"}}
    for n, cell in enumerate(done.cells):
        cell.id, cell.metadata = f"cell-{n}", {"tags": tags} if (tags := _tags(cell)) else {}
        if "injected-parameters" in tags:
            shown = given | {"scenario": Path(given["scenario"]).name}
            cell.source = "\n".join(f"{name} = {value!r}" for name, value in shown.items())
    return nbformat.from_dict(done)


def take_downloads(notebook: NotebookNode) -> dict[str, str]:
    """Remove the CSV text that `page.table` attached to outputs, and return it by name."""
    outputs = [output for cell in notebook.cells for output in cell.get("outputs", [])]
    attached = [output.metadata.pop("urt") for output in outputs if "urt" in output.get("metadata", {})]
    return {table["name"]: table["csv"] for table in attached}


def as_page(notebook: NotebookNode) -> NotebookNode:
    """Fold or hide code, and give each figure its alt text."""
    page = copy.deepcopy(notebook)
    for cell in page.cells:
        if cell.cell_type != "code":
            continue
        tags, shown = _tags(cell), [output for output in cell.outputs if "data" in output]
        cell.metadata["mystnb"] = {"code_prompt_show": "Code", "code_prompt_hide": "Code"}
        if "solution" in tags:
            cell.metadata["mystnb"] = {"code_prompt_show": "Solution", "code_prompt_hide": "Solution"}
            tags += ["remove-input", "hide-output"]
        elif "teach" not in tags:
            prose = all("text/markdown" in output.data for output in shown)
            tags.append("remove-cell" if not shown else "remove-input" if prose else "hide-input")
        if images := [output.metadata["image/png"]["alt"] for output in shown if "image/png" in output.data]:
            (cell.metadata["mystnb"]["image"],) = [{"alt": alt} for alt in images]  # one figure a cell
        cell.metadata["tags"] = tags
    return page


def _tags(cell: NotebookNode) -> list[str]:
    return list(cell.metadata.get("tags", []))
