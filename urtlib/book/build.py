"""Build the site: execute the chapters on a scenario, gather the pages, and run Jupyter Book."""

import os
import platform
import shutil
import subprocess
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor, as_completed
from importlib import metadata
from pathlib import Path
from typing import Any

import nbformat
import yaml

from urtlib.book import notebooks
from urtlib.book.case import Case
from urtlib.book.page import text
from urtlib.core.bundle import DATA, ROOT
from urtlib.export.folder import publishing
from urtlib.export.sheets import write_csv
from urtlib.hourly.optimisation import Progress

SEED = 0
_BY_TRAIN = ("09-trains", "10-stress")
_PAPER_PAGES = ("data", "benchmarks")  # they quote results for Hongqiao
_MATHJAX = "sphinx-mathjax-offline/static/mathjax/tex-svg-full.js"
_PACKAGES = ("urtlib", "numpy", "pandas", "matplotlib", "papermill", "jupyter-book")


def build(scenario: Path, output: Path, progress: Progress | None = None) -> Path:
    """Build into `output`, which changes only if every step succeeds. Return the opening page."""
    case, report = Case(scenario), progress or (lambda *_: None)
    with publishing(output, "book", ("index.html",)) as site, tempfile.TemporaryDirectory() as work:
        source = Path(work).resolve()
        sources = {path.stem: notebooks.read(path, case.is_paper) for path in sorted((ROOT / "notebooks").glob("*.py"))}
        left_out = {name for name, chapter in sources.items() if chapter is None}
        left_out |= {*(() if case.is_paper else _PAPER_PAGES), *(_BY_TRAIN if case.obstacle else ())}
        chapters = {name: chapter for name, chapter in sources.items() if chapter and name not in left_out}
        _gather(source, left_out)
        report(0, len(chapters) + 1)
        pool = ThreadPoolExecutor(min(os.cpu_count() or 1, 2 if len(case.hub.arrivals) > 10**5 else 3))
        try:
            parameters = {"scenario": str(scenario.resolve()), "seed": SEED}
            # Later chapters take longest, so they start first.
            jobs = {pool.submit(notebooks.execute, chapters[name], parameters): name for name in reversed(chapters)}
            for done, job in enumerate(as_completed(jobs), 1):
                _add_chapter(source, jobs[job], job.result())
                report(done, len(chapters) + 1)
        finally:
            pool.shutdown(cancel_futures=True)
        (source / "downloads.md").write_text(_record(case, source), "utf-8")
        shutil.copytree(_render(source), site, dirs_exist_ok=True, ignore=shutil.ignore_patterns("*.map", "locales"))
        (site / ".nojekyll").touch()  # GitHub Pages would drop _static
        report(len(chapters) + 1, len(chapters) + 1)
    return output / "index.html"


def _gather(source: Path, left_out: set[str]) -> None:
    """Copy the prose pages and the configuration into one flat folder."""
    unwanted = shutil.ignore_patterns("explorer", *(f"{name}.md" for name in left_out))
    shutil.copytree(ROOT / "book", source, dirs_exist_ok=True, ignore=unwanted, copy_function=shutil.copyfile)
    for folder in (source, source / "_static"):
        folder.chmod(0o700)  # an installed copy may be read-only
    (source / "files").mkdir()
    if "data" not in left_out:
        shutil.copyfile(DATA / "README.md", source / "data.md")
    shutil.copyfile(ROOT / "_config.yml", source / "_config.yml")
    contents = yaml.safe_load((ROOT / "_toc.yml").read_text("utf-8"))
    for part in contents["parts"]:
        part["chapters"] = [chapter for chapter in part["chapters"] if chapter["file"] not in left_out]
    contents["parts"] = [part for part in contents["parts"] if part["chapters"]]
    (source / "_toc.yml").write_text(yaml.safe_dump(contents), "utf-8")


def _add_chapter(source: Path, name: str, notebook: Any) -> None:
    for table, csv in notebooks.take_downloads(notebook).items():
        write_csv(csv, source / "files" / f"{table}.csv")
    nbformat.write(notebook, source / "files" / f"{name}.ipynb")
    nbformat.write(notebooks.as_page(notebook), source / f"{name}.ipynb")


def _record(case: Case, source: Path) -> str:
    """The page of downloads, input hashes, versions and seed."""

    def links(pattern: str) -> str:
        files = sorted((source / "files").glob(pattern))
        return "\n".join(f"- {{download}}`{file.name} <files/{file.name}>`" for file in files)

    hashes = "\n".join(f"- {text(Path(name).name)}: `{digest}`" for name, digest in case.hub.inputs.items())
    versions = ", ".join(f"{name} {metadata.version(name)}" for name in _PACKAGES)
    return (
        f"# Downloads and provenance\n\n## Result tables\n\n{links('*.csv')}\n\n"
        f"## Executed notebooks\n\nTo run one again, set `scenario` in its first cells.\n\n{links('*.ipynb')}\n\n"
        f"## Inputs\n\nThe SHA-256 of each file that was read:\n\n{hashes}\n\n"
        f"## Versions and seed\n\nPython {platform.python_version()}, {versions}.\n\n"
        f"The genetic algorithm and the sampled days use seed {SEED}.\n"
    )


def _render(source: Path) -> Path:
    command = [
        sys.executable,
        "-c",
        "from jupyter_book.cli.main import main; main()",
        "build",
        "-W",
        "--keep-going",
        ".",
    ]
    run = subprocess.run(command, cwd=source, capture_output=True, encoding="utf-8", errors="replace")
    if run.returncode:
        raise RuntimeError(f"Jupyter Book failed:\n{run.stderr[-6000:]}")
    # Copied afterwards: Jupyter Book would load any script in _static on every page.
    mathjax = metadata.distribution("sphinx-mathjax-offline").locate_file(_MATHJAX)
    shutil.copyfile(str(mathjax), source / "_build" / "html" / "_static" / "tex-svg-full.js")
    return source / "_build" / "html"
