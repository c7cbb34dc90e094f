"""Run notebooks with papermill, and write them so that nbval can check them."""

import json
import os
import re
import tempfile
from collections.abc import Callable, Mapping
from concurrent.futures import ThreadPoolExecutor, as_completed
from pathlib import Path

import nbformat
import papermill
from jupyter_client.kernelspec import KernelSpecManager
from jupyter_client.manager import AsyncKernelManager
from nbformat import NotebookNode

from urthub.model import InputError
from urtplan.book.chapters import tags

# A kernel's imports make many small objects, and by default Python looks for garbage after every 700 of them.
_FEWER_COLLECTIONS = "import gc; gc.set_threshold(100_000)"
_KEEP_FIGURES = "__import__('urtplan.book.kernel').book.kernel.keep_figure_files()"
_KERNEL = {"name": "python3", "display_name": "Python 3", "language": "python"}
_ADDED_TO_RUN = {"injected-parameters", "urt-start"}


class _ThisPython(AsyncKernelManager):
    """Runs kernels in the Python that runs urtlib, whatever kernels the user has registered."""

    def __init__(self, **options: object):
        super().__init__(kernel_spec_manager=KernelSpecManager(kernel_dirs=[]), **options)


def execute_all(
    runs: Mapping[str, Callable[[], NotebookNode]], kernels: int, report: Callable[[], object]
) -> dict[str, NotebookNode]:
    """Make these runs, in at most so many kernels at a time, and report each that ends."""
    cores = os.cpu_count() or 1
    pool = ThreadPoolExecutor(min(cores + 1, kernels))  # a kernel is idle while it starts, so one more keeps all busy
    try:
        # The owner's pages are likeliest to fail, and later chapters take longest, so the last start first.
        jobs = {name: pool.submit(runs[name]) for name in reversed(list(runs))}
        for job in as_completed(jobs.values()):
            job.result()
            report()
    finally:
        pool.shutdown(cancel_futures=True)
    return {name: jobs[name].result() for name in runs}


def declares(notebook: NotebookNode, parameter: str) -> bool:
    """Whether a notebook's cell tagged `parameters` sets this name."""
    sources = [cell.source for cell in notebook.cells if "parameters" in tags(cell)]
    return any(re.search(rf"(?m)^{parameter}\s*[:=]", source) for source in sources)


def execute_chapter(name: str, notebook: NotebookNode, parameters: Mapping[str, object]) -> NotebookNode:
    """Run one of the book's own chapters. Bad input is reported as it is, and any other error names the chapter."""
    try:
        return execute(notebook, parameters)
    except papermill.PapermillExecutionError as error:
        if error.ename == InputError.__name__:
            raise InputError(f"{error.evalue} The book stopped at its chapter {name}.") from None
        error.add_note(f"The book stopped at its chapter {name}.")
        raise


def execute(notebook: NotebookNode, parameters: Mapping[str, object], folder: Path | None = None) -> NotebookNode:
    """Run a notebook, in a `folder` if it reads files of its own. The result holds no timestamp, path or version."""
    given = {name: value for name, value in parameters.items() if declares(notebook, name)}
    start = [_KEEP_FIGURES]
    if folder:
        start += [f"__import__('os').chdir({str(folder)!r})", f"__import__('sys').path.append({str(folder)!r})"]
    first_cell = nbformat.v4.new_code_cell("\n".join(start), metadata={"tags": ["urt-start"]})
    # Papermill would put the new parameters where an earlier run left its own, which may be after the book's changes.
    cells = [cell for cell in notebook.cells if "injected-parameters" not in tags(cell) or not given]
    # A kernel imports from the folder that it starts in, where the user may keep a pandas.py or a matplotlibrc.
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as empty_folder:
        done = papermill.execute_notebook(
            nbformat.v4.new_notebook(cells=_with_ids([first_cell, *cells]), metadata={"kernelspec": _KERNEL}),
            None,
            given,
            progress_bar=False,
            kernel_manager_class=_ThisPython,
            extra_arguments=["--log-level=CRITICAL", f"--IPKernelApp.exec_lines={_FEWER_COLLECTIONS}"],
            shutdown_kernel="immediate",  # a kernel has nothing to save
            record_timing=False,
            resources={"metadata": {"path": empty_folder}},
        )
    done.metadata = {"kernelspec": _KERNEL, "language_info": {"name": "python", "pygments_lexer": "ipython3"}}
    done.cells = _with_ids([cell for cell in done.cells if not _ADDED_TO_RUN.intersection(tags(cell))])
    for cell in done.cells:
        cell.metadata = {key: cell.metadata[key] for key in ("tags", "alt", "caption") if cell.metadata.get(key)}
        if "parameters" in tags(cell) and given.get("scenario"):
            file_name = Path(str(given["scenario"])).name
            cell.source = cell.source.replace('scenario = ""', f"scenario = {file_name!r}")
    return nbformat.from_dict(done)


def _with_ids(cells: list[NotebookNode]) -> list[NotebookNode]:
    for n, cell in enumerate(cells):
        cell.id = f"cell-{n}"
    return cells


def write_notebook(notebook: NotebookNode, path: Path) -> None:
    """Write a notebook with each output's plain text before its HTML, since nbval reports the first that differs."""
    content = json.loads(nbformat.writes(notebook))
    for cell in content["cells"]:
        for output in cell.get("outputs", []):
            if "text/plain" in output.get("data", {}):
                output["data"] = {"text/plain": output["data"]["text/plain"], **output["data"]}
    path.write_text(json.dumps(content, indent=1, ensure_ascii=False) + "\n", "utf-8")
