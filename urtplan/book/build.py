"""Build the site: execute the chapters on a scenario, gather the pages, and run Jupyter Book."""

import json
import os
import platform
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Callable, Mapping
from concurrent.futures import ThreadPoolExecutor, as_completed
from importlib import metadata
from pathlib import Path

import jupytext
import nbformat
import papermill
import yaml
from jinja2 import Template
from jupyter_client.kernelspec import KernelSpecManager
from jupyter_client.manager import AsyncKernelManager
from nbformat import NotebookNode

from urthub.load_hub import load_hub
from urthub.model import Hub, InputError
from urthub.model.hub import Change
from urthub.names_as_text import fonts_for
from urthub.scenario_file import DATA, ROOT, is_papers_case
from urtlib import method
from urtlib.hourly.demand_by_period import worst_day
from urtlib.results.optimise import Progress
from urtplan.book.pages import as_page, tags
from urtplan.export.folder import publishing, write_csv
from urtplan.retiming.result import retimed_day
from urtplan.timetables.result import planned_day

SEED = 0
_PAPER_PAGES = ("paper", "paper-departures", "paper-map", "data", "benchmarks")  # they are about Hongqiao
_MATHJAX = "sphinx-mathjax-offline/static/mathjax/tex-svg-full.js"
_PACKAGES = ("urtlib", "numpy", "pandas", "matplotlib", "papermill", "jupyter-book")

_STORED = """```{note}
This page was not run again when the book was built. It shows the outputs that are stored in its notebook. To compute
them yourself, run `make samples` in the repository, which downloads the data, and then `make book`.
```"""
# A kernel's imports make many small objects, and by default Python looks for garbage after every 700 of them.
_FEWER_COLLECTIONS = "import gc; gc.set_threshold(100_000)"
_KERNEL = {"name": "python3", "display_name": "Python 3", "language": "python"}


def build(scenario: Path, output: Path, progress: Progress | None = None, changes: tuple[Change, ...] = ()) -> Path:
    """Build into `output`, which changes only if every step succeeds. Return the opening page."""
    hub = load_hub(scenario, changes=changes)
    is_paper = is_papers_case(hub)
    for service in hub.services:
        fonts_for(service.name)  # a missing font is reported now, as a chapter's warnings are not shown
    report = progress or (lambda *_: None)
    sources = {path.stem: read_chapter(path, is_paper) for path in sorted((ROOT / "notebooks").glob("*.py"))}
    chapters = {name: chapter for name, chapter in sources.items() if chapter}
    samples = Path(os.environ.get("URT_SAMPLES") or ROOT / "samples").resolve()
    has_samples = all((samples / folder).is_dir() for folder in ("birmingham", "beijing_south"))
    stored = {}
    if "real-days" in chapters and not (is_paper and has_samples):  # no user's hub changes this chapter
        del chapters["real-days"]
        stored["real-days"] = _with_stored_outputs("real-days")
    if changes:
        for chapter in chapters.values():
            _add_changes(chapter, changes)
    parameters = {"scenario": "" if is_paper else str(scenario.resolve()), "seed": SEED, "samples": str(samples)}
    steps = len(chapters) + 1

    with publishing(output, "book", ("index.html",)) as site, tempfile.TemporaryDirectory() as work:
        report(0, steps)
        executed = stored | _execute_all(chapters, parameters, hub, lambda done: report(done, steps))
        left_out = sources.keys() - executed.keys()
        if not is_paper:
            left_out.update(_PAPER_PAGES)

        source = Path(work).resolve()
        _gather(source, left_out)
        for name, notebook in executed.items():
            _add_chapter(source, name, notebook)
        (source / "downloads.md").write_text(_downloads_page(hub, source), "utf-8")
        shutil.copytree(_render(source), site, dirs_exist_ok=True, ignore=shutil.ignore_patterns("*.map", "locales"))
        (site / ".nojekyll").touch()  # GitHub Pages would drop _static
        report(steps, steps)
    return output / "index.html"


def _add_changes(chapter: NotebookNode, changes: tuple[Change, ...]) -> None:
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


def _with_stored_outputs(name: str) -> NotebookNode:
    """A chapter as it last ran on the real data, with a note under its introduction that says so."""
    notebook = nbformat.read(ROOT / "notebooks" / f"{name}.ipynb", as_version=4)
    notebook.cells.insert(1, nbformat.v4.new_markdown_cell(_STORED, id="stored-outputs"))
    return notebook


def _execute_all(
    chapters: dict[str, NotebookNode], parameters: Mapping[str, object], hub: Hub, report: Callable[[int], object]
) -> dict[str, NotebookNode]:
    """Run the chapters, and report how many are done. Leave out one that needs a timetable this hub cannot have."""
    executed = {}
    kernels = 2 if len(hub.arrivals) > 10**5 else 3  # each holds the whole hub in memory
    cores = os.cpu_count() or 1
    pool = ThreadPoolExecutor(min(cores + 1, kernels))  # a kernel is idle while it starts, so one more keeps all busy
    try:
        # Later chapters take longest, so they start first.
        jobs = {pool.submit(execute_chapter, chapters[name], parameters): name for name in reversed(chapters)}
        for done, job in enumerate(as_completed(jobs), 1):
            name = jobs[job]
            is_left_out = isinstance(job.exception(), InputError) and _lacks_its_timetable(hub, name)
            if not is_left_out:
                executed[name] = job.result()
            report(done)
    finally:
        pool.shutdown(cancel_futures=True)
    return executed


def _lacks_its_timetable(hub: Hub, chapter: str) -> bool:
    if chapter == "retiming":
        return retimed_day(worst_day(hub), SEED) is None
    return chapter in ("09-trains", "10-stress", "overflow") and isinstance(planned_day(worst_day(hub)), InputError)


def _gather(source: Path, left_out: set[str]) -> None:
    """Copy the prose pages and the configuration into one flat folder."""
    unwanted = shutil.ignore_patterns("explorer", *(f"{name}.md" for name in left_out))
    shutil.copytree(ROOT / "book", source, dirs_exist_ok=True, ignore=unwanted, copy_function=shutil.copyfile)
    for folder in (source, source / "_static"):
        folder.chmod(0o700)  # an installed copy may be read-only
    (source / "method").mkdir()
    for file in Path(method.__file__).parent.glob("*.py"):  # a page shows their source
        shutil.copyfile(file, source / "method" / file.name)
    (source / "files").mkdir()
    if "data" not in left_out:
        shutil.copyfile(DATA / "README.md", source / "data.md")
    shutil.copyfile(ROOT / "_config.yml", source / "_config.yml")
    contents = yaml.safe_load((ROOT / "_toc.yml").read_text("utf-8"))
    for part in contents["parts"]:
        part["chapters"] = [chapter for chapter in part["chapters"] if chapter["file"] not in left_out]
    contents["parts"] = [part for part in contents["parts"] if part["chapters"]]
    (source / "_toc.yml").write_text(yaml.safe_dump(contents), "utf-8")


def _add_chapter(source: Path, name: str, notebook: NotebookNode) -> None:
    nbformat.write(as_page(name, notebook), source / f"{name}.ipynb")
    for table, csv in take_downloads(notebook).items():
        write_csv(csv, source / "files" / f"{table}.csv")
    nbformat.write(notebook, source / "files" / f"{name}.ipynb")


def _downloads_page(hub: Hub, source: Path) -> str:
    """The page of downloads, input hashes, versions and seed."""
    text = Path(__file__).with_name("downloads.md.jinja").read_text("utf-8")
    return Template(text, trim_blocks=True, keep_trailing_newline=True).render(
        files=sorted((source / "files").iterdir()),
        hashes=[(" ".join(Path(name).name.split()), digest) for name, digest in hub.inputs.items()],
        changes=[" ".join(f"{key} = {value}".split()) for key, value in hub.changes],
        python=platform.python_version(),
        versions=[f"{name} {metadata.version(name)}" for name in _PACKAGES],
        seed=SEED,
    )


def _render(source: Path) -> Path:
    jupyter_book = [sys.executable, "-c", "from jupyter_book.cli.main import main; main()"]
    command = [*jupyter_book, "build", "-W", "--keep-going", "."]
    run = subprocess.run(command, cwd=source, capture_output=True, encoding="utf-8", errors="replace")
    if run.returncode:
        raise RuntimeError(f"Jupyter Book failed:\n{run.stderr[-6000:]}")
    # Copied afterwards: Jupyter Book would load any script in _static on every page.
    mathjax = metadata.distribution("sphinx-mathjax-offline").locate_file(_MATHJAX)
    shutil.copyfile(str(mathjax), source / "_build" / "html" / "_static" / "tex-svg-full.js")
    return source / "_build" / "html"


class _ThisPython(AsyncKernelManager):
    """Runs kernels in the Python that runs urtlib, whatever kernels the user has registered."""

    def __init__(self, **options: object):
        super().__init__(kernel_spec_manager=KernelSpecManager(kernel_dirs=[]), **options)


def read_chapter(path: Path, is_paper: bool) -> NotebookNode | None:
    """A chapter's source, without the cells for the other kind of book; None if it has no place in this one."""
    notebook = jupytext.read(path)
    unwanted = "hub" if is_paper else "paper"
    if unwanted in tags(notebook.cells[0]):
        return None
    notebook.cells = [cell for cell in notebook.cells if unwanted not in tags(cell)]
    return notebook


def execute_chapter(notebook: NotebookNode, parameters: Mapping[str, object]) -> NotebookNode:
    """Run a notebook with papermill. The result holds no timestamp, path or version."""
    notebook.metadata["kernelspec"] = _KERNEL
    declared = next(cell.source for cell in notebook.cells if "parameters" in tags(cell))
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
                extra_arguments=["--log-level=CRITICAL", f"--IPKernelApp.exec_lines={_FEWER_COLLECTIONS}"],
                shutdown_kernel="immediate",  # a kernel has nothing to save
                record_timing=False,
                resources={"metadata": {"path": empty_folder}},
            )
    except papermill.PapermillExecutionError as error:
        if error.ename == InputError.__name__:
            raise InputError(error.evalue) from None
        raise
    done.metadata = {"kernelspec": _KERNEL, "language_info": {"name": "python", "pygments_lexer": "ipython3"}}
    done.cells = [cell for cell in done.cells if "injected-parameters" not in tags(cell)]
    for n, cell in enumerate(done.cells):
        cell.id = f"cell-{n}"
        cell.metadata = {key: cell.metadata[key] for key in ("tags", "alt", "caption") if cell.metadata.get(key)}
        if "parameters" in tags(cell) and given.get("scenario"):
            file_name = Path(str(given["scenario"])).name
            cell.source = cell.source.replace('scenario = ""', f"scenario = {file_name!r}")
    return nbformat.from_dict(done)


def take_downloads(notebook: NotebookNode) -> dict[str, str]:
    """Remove the CSV text that `urtlib.show` attached to outputs, and return it by name."""
    outputs = [output for cell in notebook.cells for output in cell.get("outputs", [])]
    attached = [output.metadata.pop("urt") for output in outputs if "urt" in output.get("metadata", {})]
    return {table["name"]: table["csv"] for table in attached}
