"""The Markdown files and notebooks that a scenario's `[book]` adds to its hub's book."""

import base64
import logging
import re
import shutil
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from urllib.parse import unquote

import jupytext
import nbformat
import papermill
from nbclient.exceptions import DeadKernelError
from nbformat import NotebookNode

from urthub.model import Hub, InputError, some, suggest
from urthub.names_as_text import in_markdown
from urthub.scenario_file import read_text
from urtplan.book.execute import execute

FILES = "owners-files"
"""The book's folder for the pictures and other files that the pages name."""

_KINDS = (".md", ".ipynb", ".py")
_HAS_A_KERNEL = re.compile(r"\A---\n(.*\n)*?(kernelspec|jupytext):")  # a notebook that is written as Markdown
_FRONT_MATTER = re.compile(r"\A---\n(.*\n)*?---\n|\A")
_BEGINS_WITH_A_TITLE = re.compile(r"\s*(\(.+\)=\s*)?(#+ |.+\n=+\s*$)", re.MULTILINE)
# What stands before a path in a link, in a link's definition, in a directive, in a role, and in HTML.
_BEFORE_A_PATH = (
    r"""]\(|^\[[^]]+]: +|\{(?:image|figure|include|literalinclude)} +|\{download}`(?:[^`<]*(?=<))?|(?:src|href)=["']"""
)
_PATH = re.compile(rf"""(?P<before>{_BEFORE_A_PATH})(?P<path><[^>\n]+>|(?<=["'])[^"'#\n]+|[^\s)`#]+)""", re.MULTILINE)


@dataclass(frozen=True)
class OwnersPage:
    """A page as the scenario `lists` it, with its `name` in the book. A Markdown file is a notebook of one cell."""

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
    if kind == ".md" and not _HAS_A_KERNEL.match(text):
        return nbformat.v4.new_notebook(cells=[nbformat.v4.new_markdown_cell(text)]), True
    try:
        notebook = nbformat.reads(text, as_version=4) if kind == ".ipynb" else jupytext.reads(text, kind[1:])
        nbformat.validate(notebook)
    except Exception as error:  # the two libraries raise errors of many kinds for a broken file
        cause = str(error).partition("\n")[0][:200]
        raise InputError(f"{listed_as}: cannot be read as a notebook ({cause}). Save it again from Jupyter.") from None
    return notebook, False


def _add_any_title(notebook: NotebookNode, file_name: str) -> None:
    """The table of contents needs a title, so a page that does not begin with one gets its file's name."""
    title = f"# {in_markdown(re.sub('[-_]', ' ', file_name[:1].upper() + file_name[1:]))}\n\n"
    first = next((cell for cell in notebook.cells if cell.cell_type == "markdown"), None)
    text = first.source if first else ""
    body = _FRONT_MATTER.sub("", text, count=1)
    if _BEGINS_WITH_A_TITLE.match(body):
        return
    if first and first is notebook.cells[0]:
        first.source = text.removesuffix(body) + title + body
    else:
        notebook.cells.insert(0, nbformat.v4.new_markdown_cell(title))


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


def bring_files(page: OwnersPage, pages: Sequence[OwnersPage], chapters: Collection[str], source: Path) -> None:
    """Copy the files that a page names into the book's `source`, and point the page's links there."""
    for number, cell in enumerate(page.notebook.cells):
        if cell.cell_type != "markdown":
            continue
        for name, kinds in cell.pop("attachments", {}).items():  # pictures that were pasted into the cell
            copy = _place_for(f"{number}-{name}", page, source)
            (kind, content), *_ = kinds.items()
            is_text = kind == "image/svg+xml" and content.lstrip().startswith("<")
            (source / copy).write_bytes(content.encode() if is_text else base64.b64decode(content))
            cell.source = re.sub(rf"attachment:{re.escape(name).replace(' ', '(?: |%20)')}", copy, cell.source)
        cell.source = _PATH.sub(partial(_pointed_into_the_book, page, pages, chapters, source), cell.source)


def _pointed_into_the_book(
    page: OwnersPage, pages: Sequence[OwnersPage], chapters: Collection[str], source: Path, link: re.Match[str]
) -> str:
    written = unquote(link["path"].strip("<>"))
    if len(written) > 250 or "\0" in written or ":" in written[2:]:  # an address, or a picture that is written out
        return link[0]
    target = (page.path.parent / written).resolve()
    other = next((each for each in pages if each.path == target), None)
    if other:
        new = f"{other.name}.md" if other.is_markdown else f"{other.name}.ipynb"
    elif target.is_file() and written.removesuffix(".ipynb") not in chapters:
        new = _place_for(target.name, page, source)
        shutil.copyfile(target, source / new)
    else:
        return link[0]
    return f"{link['before']}<{new}>" if link["path"].startswith("<") else f"{link['before']}{new}"


def _place_for(file_name: str, page: OwnersPage, source: Path) -> str:
    """A path for one more of a page's files, from the book's `source`."""
    folder = source / FILES / page.name
    folder.mkdir(parents=True, exist_ok=True)
    stem = free_name(Path(file_name).stem, [file.stem for file in folder.iterdir()])
    return f"{FILES}/{page.name}/{stem}{Path(file_name).suffix}"


def error_in(pages: Sequence[OwnersPage], log: str) -> InputError | None:
    """What Jupyter Book's log finds wrong with the owner's pages, if anything."""
    faults = []
    for page in pages:
        of_the_page = rf"[/\\]{re.escape(page.name)}\.(?:md|ipynb)[^/\\\n]*? (?:WARNING|ERROR|CRITICAL): (.+)"
        faults += [f"{page.listed_as}: {cause}" for cause in re.findall(of_the_page, log)]
    if not faults:
        return None
    remedy = "Mend the page, or take it out of book.pages. A path in a page starts from that page's folder."
    return InputError("\n".join([*faults, remedy]))
