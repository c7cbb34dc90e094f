"""Execute a chapter, and turn the result into a page. CONTRIBUTING.md lists the cell tags."""

import copy
import tempfile
from collections.abc import Mapping
from pathlib import Path

import jupytext
import nbformat
import papermill
from jupyter_client.kernelspec import KernelSpecManager
from jupyter_client.manager import AsyncKernelManager
from nbformat import NotebookNode

from urtlib.core.errors import InputError

_KERNEL = {"name": "python3", "display_name": "Python 3", "language": "python"}
_LINK = '<p class="urt-caption">As a file: <code>{name}.csv</code>, under <a href="downloads.html">Downloads</a>.</p>'


class _ThisPython(AsyncKernelManager):
    """Runs kernels in the Python that runs urtlib, whatever kernels the user has registered."""

    def __init__(self, **options: object):
        super().__init__(kernel_spec_manager=KernelSpecManager(kernel_dirs=[]), **options)


def read_chapter(path: Path, is_paper: bool) -> NotebookNode | None:
    """A chapter's source, without the cells for the other kind of book; None if it has no place in this one."""
    notebook = jupytext.read(path)
    unwanted = "hub" if is_paper else "paper"
    if unwanted in _tags(notebook.cells[0]):
        return None
    notebook.cells = [cell for cell in notebook.cells if unwanted not in _tags(cell)]
    return notebook


def execute_chapter(notebook: NotebookNode, parameters: Mapping[str, object]) -> NotebookNode:
    """Run a notebook with papermill. The result holds no timestamp, path or version."""
    notebook.metadata["kernelspec"] = _KERNEL
    declared = next(cell.source for cell in notebook.cells if "parameters" in _tags(cell))
    given = {name: value for name, value in parameters.items() if f"{name} =" in declared}
    try:
        # A kernel imports from the folder that it starts in, where the user may keep a pandas.py or a matplotlibrc.
        with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as empty_folder:
            done = papermill.execute_notebook(
                notebook,
                None,
                given,
                progress_bar=False,
                kernel_manager_class=_ThisPython,
                extra_arguments=["--log-level=CRITICAL"],
                record_timing=False,
                resources={"metadata": {"path": empty_folder}},
            )
    except papermill.PapermillExecutionError as error:
        if error.ename == InputError.__name__:
            raise InputError(error.evalue) from None
        raise
    done.metadata = {"kernelspec": _KERNEL, "language_info": {"name": "python", "pygments_lexer": "ipython3"}}
    done.cells = [cell for cell in done.cells if "injected-parameters" not in _tags(cell)]
    for n, cell in enumerate(done.cells):
        cell.id = f"cell-{n}"
        cell.metadata = {key: cell.metadata[key] for key in ("tags", "alt") if cell.metadata.get(key)}
        if "parameters" in _tags(cell) and given.get("scenario"):
            file_name = Path(str(given["scenario"])).name
            cell.source = cell.source.replace('scenario = ""', f"scenario = {file_name!r}")
    return nbformat.from_dict(done)


def take_downloads(notebook: NotebookNode) -> dict[str, str]:
    """Remove the CSV text that `urtlib.show` attached to outputs, and return it by name."""
    outputs = [output for cell in notebook.cells for output in cell.get("outputs", [])]
    attached = [output.metadata.pop("urt") for output in outputs if "urt" in output.get("metadata", {})]
    return {table["name"]: table["csv"] for table in attached}


def as_page(notebook: NotebookNode) -> NotebookNode:
    """Fold imports and solutions, give each figure its alt text, and link each table to its CSV file."""
    page = copy.deepcopy(notebook)
    for cell in page.cells:
        if cell.cell_type != "code":
            continue
        fold = "Solution" if "solution" in _tags(cell) else "Imports"
        cell.metadata["mystnb"] = {"code_prompt_show": fold, "code_prompt_hide": fold}
        if "solution" in _tags(cell):
            cell.metadata["tags"].append("hide-cell")
        if "alt" in cell.metadata:
            cell.metadata["mystnb"]["image"] = {"alt": cell.metadata["alt"]}
        for output in cell.outputs:
            if download := output.get("metadata", {}).pop("urt", None):
                output.data["text/html"] += _LINK.format(name=download["name"])
    return page


def _tags(cell: NotebookNode) -> list[str]:
    return list(cell.metadata.get("tags", []))
