"""The Markdown files and notebooks that a scenario's `[book]` adds to its hub's book."""

import logging
import re
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from pathlib import Path

import jupytext
import nbformat
import papermill
from nbclient.exceptions import DeadKernelError
from nbformat import NotebookNode

from urthub.model import Hub, InputError, some, suggest
from urthub.names_as_text import in_markdown
from urthub.scenario_file import read_text
from urtplan.book.execute import execute

_KINDS = (".md", ".ipynb", ".py")
_FRONT_MATTER = re.compile(r"\A---\n(.*\n)*?---\n|\A")
_HAS_A_KERNEL = re.compile(r"(?m)^ *(kernelspec|jupytext):")  # in the front matter of a notebook written as Markdown
_TITLE_IN_FRONT = re.compile(r"""(?m)^title: *(["']?)(?P<title>.+?)\1 *$""")
_BEFORE_A_TITLE = r"(\s|<!--(?s:.*?)-->|\(.+\)=)*"  # comments, and labels for links
_BEGINS_WITH_A_TITLE = re.compile(rf"(?m){_BEFORE_A_TITLE}(#+ |.+\n=+\s*$)")


@dataclass(frozen=True)
class OwnersPage:
    """A page as the scenario lists it, with its `name` in the book. A Markdown file is a notebook of one cell."""

    listed_as: str
    path: Path
    name: str
    notebook: NotebookNode
    is_markdown: bool


def read_owners_pages(hub: Hub, taken: Collection[str]) -> list[OwnersPage]:
    """The pages that the scenario lists, under names that are not `taken` by the book's own."""
    pages: list[OwnersPage] = []
    for listed_as in hub.scenario.book.pages:
        path = _found(hub, listed_as)
        if path in [page.path for page in pages]:
            raise InputError(f"book.pages lists {listed_as} twice. Remove one of the two.")
        notebook, is_markdown = _read(path, listed_as)
        _add_any_title(notebook, path.stem)
        name = free_name(path.stem, [*taken, *(page.name for page in pages)])
        pages.append(OwnersPage(listed_as, path, name, notebook, is_markdown))
    return pages


def free_name(wanted: str, taken: Collection[str]) -> str:
    """A name that is safe in a link and for a file, and that differs from those `taken` by more than its case."""
    stem = re.sub(r"[^\w-]+", "-", wanted).strip("-_")[:80] or "untitled"
    names = [stem, *(f"{stem}-{n}" for n in range(2, len(taken) + 2))]
    return next(name for name in names if name.casefold() not in map(str.casefold, taken))


def _found(hub: Hub, listed_as: str) -> Path:
    if Path(listed_as).suffix.lower() not in _KINDS or "\0" in listed_as:
        raise InputError(
            f"book.pages lists {listed_as}, which is no Markdown file or notebook. Give a file that ends in .md, "
            ".ipynb or .py. To show a picture, link to it from such a page."
        )
    path = (hub.folder / listed_as).resolve()
    if not path.is_file():
        beside = [file.name for file in hub.folder.iterdir() if file.suffix.lower() in _KINDS]
        raise InputError(
            f"book.pages lists {listed_as}, but there is no file {path}. Put the page there, or take it off the list."
            f"{suggest(listed_as, beside)}"
        )
    return path


def _read(path: Path, listed_as: str) -> tuple[NotebookNode, bool]:
    text, guessed = read_text(path)
    for note in guessed:
        logging.getLogger("urtlib").warning(note)
    kind = path.suffix.lower()
    if not text.strip():
        raise InputError(f"{listed_as}: is empty. Write the page, or take it out of book.pages.")
    if kind == ".md" and not _HAS_A_KERNEL.search(_front_matter(text)):
        return nbformat.v4.new_notebook(cells=[nbformat.v4.new_markdown_cell(text)]), True
    try:
        notebook = nbformat.reads(text, as_version=4) if kind == ".ipynb" else jupytext.reads(text, kind[1:])
        nbformat.validate(notebook)
    except Exception as error:  # the two libraries raise errors of many kinds for a broken file
        cause = str(error).partition("\n")[0][:200]
        raise InputError(f"{listed_as}: cannot be read as a notebook ({cause}). Save it again from Jupyter.") from None
    return notebook, False


def _front_matter(text: str) -> str:
    """The settings between two lines of --- that a Markdown file may begin with."""
    return text.removesuffix(_FRONT_MATTER.sub("", text, count=1))


def _add_any_title(notebook: NotebookNode, file_name: str) -> None:
    """The table of contents needs a heading. A page that begins with none gets its `title`, or its file's name."""
    first = next((cell for cell in notebook.cells if cell.cell_type == "markdown"), None)
    text = first.source if first else ""
    front = _front_matter(text)
    body = text.removeprefix(front)
    if _BEGINS_WITH_A_TITLE.match(body):
        return
    given = _TITLE_IN_FRONT.search(front)
    title = given["title"] if given else re.sub("[-_]", " ", file_name[:1].upper() + file_name[1:])
    heading = f"# {in_markdown(title)}\n\n"
    if first and first is notebook.cells[0]:
        first.source = _TITLE_IN_FRONT.sub("", front) + heading + body
    else:
        notebook.cells.insert(0, nbformat.v4.new_markdown_cell(heading))


def report_unlisted(hub: Hub, pages: Sequence[OwnersPage], chapters: Collection[str]) -> None:
    """Say which pages lie beside the scenario and are not listed. A copy of one of the `chapters` is no such page."""
    beside = sorted([*hub.folder.glob("*.md"), *hub.folder.glob("*.ipynb")])
    listed = [page.path for page in pages]
    unlisted = [path.name for path in beside if path.resolve() not in listed and path.stem not in (*chapters, "README")]
    if unlisted:
        logging.getLogger("urtlib").warning(
            f"The book leaves out {some(unlisted)}. To add a page, list it under [book] in the scenario, like "
            f'pages = ["{unlisted[0]}"].'
        )


def run(page: OwnersPage, scenario: str) -> NotebookNode:
    """Run the owner's notebook in its own folder. A failure is the owner's to mend, so it is reported as bad input."""
    try:
        return execute(page.notebook, {"scenario": scenario}, page.path.parent)
    except papermill.PapermillExecutionError as error:
        first_line = error.source.strip().partition("\n")[0]
        cause = f"the cell that begins with `{first_line}` failed with {error.ename}: {error.evalue}"
    except DeadKernelError:
        cause = "Python stopped while it ran this notebook, perhaps for lack of memory"
    raise InputError(f"{page.listed_as}: {cause}. Mend the notebook, or take it out of book.pages.")


def error_in(pages: Sequence[OwnersPage], log: str) -> InputError | None:
    """What Jupyter Book's log finds wrong with the owner's pages, if anything."""
    faults = []
    for page in pages:
        # The log names the page itself, or a file in the folder of that page's files.
        of_the_page = rf"[/\\]{re.escape(page.name)}(?:\.md|\.ipynb|[/\\])[^/\\\n]*? (?:WARNING|ERROR|CRITICAL): (.+)"
        faults += [f"{page.listed_as}: {cause}" for cause in re.findall(of_the_page, log)]
    if not faults:
        return None
    remedy = "Mend the page, or take it out of book.pages. A path in a page starts from that page's folder."
    return InputError("\n".join([*faults, remedy]))
