"""Build a book: execute its notebooks on a scenario, gather its pages, and make a site of them."""

import os
import tempfile
from collections.abc import Callable, Mapping, Sequence
from functools import partial
from pathlib import Path

import nbformat
from nbformat import NotebookNode

from urthub.arguments import Progress
from urthub.load_hub import load_hub
from urthub.model import Hub
from urthub.model.hub import Change
from urthub.names_as_text import fonts_for
from urthub.scenario_file import ROOT, is_papers_case
from urtplan.advice.outcome import Options
from urtplan.advice.result import answer_of
from urtplan.book import owners_pages, site
from urtplan.book.chapters import NOTEBOOKS, add_changes, read_chapter, tags_to_leave_out, with_stored_outputs
from urtplan.book.contents import HUBS_CHAPTERS, Part, hubs_parts, pages_in, papers_parts
from urtplan.book.downloads import Downloads
from urtplan.book.execute import declares, execute_all, execute_chapter
from urtplan.book.owners_links import Links
from urtplan.book.owners_pages import OwnersPage
from urtplan.book.pages import FIGURES, add_buttons, as_page, forget_tables, move_figures, notebook_buttons
from urtplan.book.pdf import PDF, find_browser, write_pdf
from urtplan.export.folder import publishing

SEED = 0

_CHAPTERS = [path.stem for path in NOTEBOOKS.glob("*.py")]
_OUR_PAGES = [*_CHAPTERS, *pages_in(papers_parts()), "search", "genindex"]

_Runs = dict[str, Callable[[], NotebookNode]]


class _Book:
    """One build. It writes the pages into the folder `source`, of which Jupyter Book then makes the site."""

    def __init__(self, hub: Hub, source: Path, has_pdf: bool, progress: Progress | None):
        self.hub, self.source, self.has_pdf = hub, source, has_pdf
        self.downloads = Downloads(source)
        self._progress = progress or (lambda *_: None)
        self._done = self._steps = 0

    def write_the_papers_pages(self) -> list[Part]:
        """Run every chapter. Without its data, the one on real days keeps its stored outputs and figures."""
        names = [page for page in pages_in(papers_parts()) if page in _CHAPTERS]
        self._start(len(names))
        samples = Path(os.environ.get("URT_SAMPLES") or ROOT / "samples").resolve()
        chapters = {name: read_chapter(name, tags_to_leave_out(None)) for name in names}
        runs = _runs_of(chapters, {"seed": SEED, "samples": str(samples)})
        if not all((samples / folder).is_dir() for folder in ("birmingham", "beijing_south")):
            runs["real-days"] = partial(with_stored_outputs, "real-days")
            site.copy_files(sorted((NOTEBOOKS / FIGURES).iterdir()), self.source / FIGURES)
        for name, notebook in self._execute(runs).items():
            self._write_chapter(name, notebook)
        return papers_parts()

    def write_the_hubs_pages(self, scenario: str, own_pages: Sequence[OwnersPage]) -> list[Part]:
        """Find the answer, since that decides which cells the chapters have. Then run those and the owner's."""
        names = pages_in(HUBS_CHAPTERS)
        own_notebooks = [page for page in own_pages if not page.is_markdown]
        self._start(len(names) + len(own_notebooks))
        links = {page.name: Links(page, own_pages, _OUR_PAGES, self.source) for page in own_pages}
        for of_a_page in links.values():
            of_a_page.mend_the_text()

        answer = answer_of(self.hub, Options(seed=SEED))
        self.downloads.add_answer(answer)
        left_out = tags_to_leave_out(answer)
        chapters = {name: read_chapter(name, left_out) for name in names}
        sources = [*chapters.values(), *(page.notebook for page in own_pages)]
        for notebook in sources:
            if self.hub.changes and declares(notebook, "scenario"):
                add_changes(notebook, self.hub.changes)

        runs = _runs_of(chapters, {"scenario": scenario, "seed": SEED})
        executed = self._execute(
            runs | {page.name: partial(owners_pages.run, page, scenario) for page in own_notebooks}
        )
        for name in names:
            self._write_chapter(name, executed[name], site.TITLE if name == "index" else None)
        for page in own_pages:
            if page.is_markdown:
                (self.source / f"{page.name}.md").write_text(page.notebook.cells[0].source, "utf-8")
            else:
                links[page.name].mend_the_outputs(executed[page.name])
                self._write_owners_notebook(page.name, executed[page.name])
        return hubs_parts([page.name for page in own_pages], sources)

    def _start(self, notebooks: int) -> None:
        self._steps = notebooks + (2 if self.has_pdf else 1)  # the site is one more step, and so is the PDF
        self._progress(0, self._steps)

    def report_a_step(self) -> None:
        self._done += 1
        self._progress(self._done, self._steps)

    def _execute(self, runs: _Runs) -> dict[str, NotebookNode]:
        kernels = 2 if len(self.hub.arrivals) > 10**5 else 3  # each holds the whole hub in memory
        return execute_all(runs, kernels, self.report_a_step)

    def _write_chapter(self, name: str, notebook: NotebookNode, title: str | None = None) -> None:
        move_figures(name, notebook, self.source)
        self.downloads.add_tables(name, notebook, is_the_owners=False)
        buttons = self.downloads.buttons(self.has_pdf) if name == "index" else []
        page = as_page(name, notebook, self.source)
        add_buttons(page, [*buttons, *notebook_buttons(name)], title)
        nbformat.write(page, self.source / f"{name}.ipynb")
        forget_tables(notebook)
        self.downloads.add_notebook(name, notebook)

    def _write_owners_notebook(self, name: str, notebook: NotebookNode) -> None:
        """The notebook itself is not offered, since it may have cells that the page leaves out."""
        move_figures(name, notebook, self.source)
        self.downloads.add_tables(name, notebook, is_the_owners=True)
        nbformat.write(as_page(name, notebook, self.source), self.source / f"{name}.ipynb")


def _runs_of(chapters: Mapping[str, NotebookNode], parameters: Mapping[str, object]) -> _Runs:
    return {name: partial(execute_chapter, name, chapter, parameters) for name, chapter in chapters.items()}


def build(
    scenario: Path, output: Path, progress: Progress | None = None, changes: tuple[Change, ...] = (), pdf: bool = False
) -> Path:
    """Build into `output`, which changes only if every step succeeds. Return the opening page."""
    browser = find_browser() if pdf else None
    hub = load_hub(scenario, changes=changes)
    is_paper = is_papers_case(hub)
    for service in hub.services:
        fonts_for(service.name)  # a missing font is reported now, as a chapter's warnings are not shown
    own_pages = owners_pages.read_owners_pages(hub, taken=_OUR_PAGES)
    owners_pages.report_unlisted(hub, own_pages, _CHAPTERS)

    expected = ("index.html", PDF) if pdf else ("index.html",)
    with publishing(output, "book", expected, hub.input_paths) as staging, tempfile.TemporaryDirectory() as work:
        source = Path(work).resolve()
        book = _Book(hub, source, pdf, progress)
        if is_paper:
            parts = book.write_the_papers_pages()
        else:
            parts = book.write_the_hubs_pages(str(scenario.resolve()), own_pages)
        (source / "downloads.md").write_text(book.downloads.page(hub, SEED, is_paper, pdf), "utf-8")
        site.add_prose(source, parts, is_paper)
        site.render(source, staging, None if is_paper else hub, own_pages)
        book.report_a_step()
        if browser:
            write_pdf(browser, staging, parts)
            book.report_a_step()
    return output / "index.html"
