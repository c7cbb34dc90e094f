"""Build a book: execute its notebooks on a scenario, gather its pages, and make a site of them."""

import os
import shutil
import tempfile
from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path

import nbformat
from nbformat import NotebookNode

from urthub.load_hub import load_hub
from urthub.model import Hub
from urthub.model.hub import Change
from urthub.names_as_text import fonts_for
from urthub.scenario_file import ROOT, is_papers_case
from urtlib.results.optimise import Progress
from urtplan.advice.advise import RISK
from urtplan.advice.result import answer_of
from urtplan.book import contents, owners_pages, site
from urtplan.book.chapters import NOTEBOOKS, add_changes, read_chapter, tags_to_leave_out, with_stored_outputs
from urtplan.book.downloads import Downloads
from urtplan.book.execute import declares, execute_all, execute_chapter
from urtplan.book.owners_links import Links
from urtplan.book.owners_pages import OwnersPage
from urtplan.book.pages import FIGURES, as_page, forget_tables, move_figures, notebook_buttons
from urtplan.book.pdf import PDF, find_browser, write_pdf
from urtplan.export.folder import publishing

SEED = 0

_Runs = dict[str, Callable[[], NotebookNode]]


def build(
    scenario: Path, output: Path, progress: Progress | None = None, changes: tuple[Change, ...] = (), pdf: bool = False
) -> Path:
    """Build into `output`, which changes only if every step succeeds. Return the opening page."""
    browser = find_browser() if pdf else None
    hub = load_hub(scenario, changes=changes)
    is_paper = is_papers_case(hub)
    for service in hub.services:
        fonts_for(service.name)  # a missing font is reported now, as a chapter's warnings are not shown
    all_chapters = [path.stem for path in NOTEBOOKS.glob("*.py")]
    our_names = [*all_chapters, *contents.pages_in(contents.papers_parts()), "search", "genindex"]
    own_pages = owners_pages.read_owners_pages(hub, taken=our_names)
    owners_pages.report_unlisted(hub, own_pages, all_chapters)
    parts = contents.papers_parts() if is_paper else contents.HUBS_CHAPTERS
    names = [page for page in contents.pages_in(parts) if page in all_chapters]

    notebooks = len(names) + sum(not page.is_markdown for page in own_pages)
    steps = notebooks + 1 + pdf
    report = progress or (lambda *_: None)
    expected = ("index.html", PDF) if pdf else ("index.html",)
    with publishing(output, "book", expected) as staging, tempfile.TemporaryDirectory() as work:
        report(0, steps)
        source = Path(work).resolve()
        links = {page.name: Links(page, own_pages, our_names, source) for page in own_pages}
        for of_a_page in links.values():
            of_a_page.mend_the_text()
        downloads = Downloads(source)
        answer = None if is_paper else answer_of(hub, None, RISK, SEED)
        if answer:
            downloads.add_answer(answer)
        left_out = tags_to_leave_out(answer)
        chapters = {name: read_chapter(name, left_out) for name in names}
        if not is_paper:
            texts = _texts([*chapters.values(), *(page.notebook for page in own_pages)])
            parts = contents.hubs_parts([page.name for page in own_pages], texts)

        runs = _papers_runs(chapters, source) if is_paper else _hubs_runs(hub, scenario, chapters, own_pages)
        kernels = 2 if len(hub.arrivals) > 10**5 else 3  # each holds the whole hub in memory
        executed = execute_all(runs, kernels, lambda done: report(done, steps))
        for name, notebook in executed.items():
            if name in links:
                links[name].mend_the_outputs(notebook)
            _add_notebook(source, name, notebook, downloads, is_the_owners=name not in chapters, has_pdf=pdf)
        for page in own_pages:
            if page.is_markdown:
                (source / f"{page.name}.md").write_text(page.notebook.cells[0].source, "utf-8")
        (source / "downloads.md").write_text(downloads.page(hub, SEED, is_paper, pdf), "utf-8")
        site.add_prose(source, parts, is_paper)
        site.render(source, staging, None if is_paper else hub, own_pages)
        report(notebooks + 1, steps)
        if browser:
            write_pdf(browser, staging, parts)
            report(steps, steps)
    return output / "index.html"


def _texts(notebooks: Sequence[NotebookNode]) -> list[str]:
    return [cell.source for notebook in notebooks for cell in notebook.cells if cell.cell_type == "markdown"]


def _papers_runs(chapters: dict[str, NotebookNode], source: Path) -> _Runs:
    """Without its data, the chapter on real days keeps its stored outputs and figures."""
    samples = Path(os.environ.get("URT_SAMPLES") or ROOT / "samples").resolve()
    parameters = {"seed": SEED, "samples": str(samples)}
    runs: _Runs = {name: partial(execute_chapter, name, chapter, parameters) for name, chapter in chapters.items()}
    if not all((samples / folder).is_dir() for folder in ("birmingham", "beijing_south")):
        runs["real-days"] = partial(with_stored_outputs, "real-days")
        shutil.copytree(NOTEBOOKS / FIGURES, source / FIGURES, copy_function=shutil.copyfile)
        (source / FIGURES).chmod(0o700)  # an installed copy may be read-only
    return runs


def _hubs_runs(hub: Hub, scenario: Path, chapters: dict[str, NotebookNode], own_pages: Sequence[OwnersPage]) -> _Runs:
    path = str(scenario.resolve())
    for notebook in (*chapters.values(), *(page.notebook for page in own_pages)):
        if hub.changes and declares(notebook, "scenario"):
            add_changes(notebook, hub.changes)
    parameters = {"scenario": path, "seed": SEED}
    runs: _Runs = {name: partial(execute_chapter, name, chapter, parameters) for name, chapter in chapters.items()}
    return runs | {page.name: partial(owners_pages.run, page, path) for page in own_pages if not page.is_markdown}


def _add_notebook(
    source: Path, name: str, notebook: NotebookNode, downloads: Downloads, is_the_owners: bool, has_pdf: bool
) -> None:
    """Write a notebook's page, figures and tables. A chapter's notebook is offered too, but the owner's is not."""
    move_figures(name, notebook, source)
    downloads.add_tables(name, notebook, is_the_owners)
    buttons = [] if is_the_owners else notebook_buttons(name)
    if name == "index":
        buttons = [*downloads.buttons(has_pdf), *buttons]
    page = as_page(name, notebook, source, buttons)
    if name == "index" and downloads.of_the_answer:
        page.cells[0].source = f"# {site.TITLE}\n" + page.cells[0].source.partition("\n")[2]
    nbformat.write(page, source / f"{name}.ipynb")
    if not is_the_owners:
        forget_tables(notebook)
        downloads.add_notebook(name, notebook)
