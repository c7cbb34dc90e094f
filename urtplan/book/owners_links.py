"""Bring the pictures and files that an owner's page names into the book, and point the page's links there."""

import base64
import re
import shutil
from collections.abc import Collection, Sequence
from pathlib import Path
from urllib.parse import unquote

from markdown_it import MarkdownIt
from nbformat import NotebookNode
from pygments.lexers import find_lexer_class_by_name
from pygments.util import ClassNotFound

from urthub.model import InputError
from urtplan.book.owners_pages import OwnersPage, free_name

FILES = "owners-files"
"""The book's folder for those files. Each page has a folder in it."""

_IN_HTML = r"""(?P<in_html>\b(?:src|href)=["']?)"""
_BEFORE_A_PATH = (
    r"]\(",  # a link or a picture
    r"^\[[^]^][^]]*]: +",  # a link's definition
    r"\{(?:image|figure|include|literalinclude)} +",
    r"^:file: +",
    r"\{download}`(?:[^`<]*(?=<))?",
    _IN_HTML,
)
_PATHS = (
    r"<[^>\n]+>",  # in angle brackets
    r"""(?<=["'])[^"'#\n]+""",  # in quotes
    r"(?:[^\s()`#>]|\([^\s()]*\))+",  # bare, like photo(1).png
)
_INLINE_CODE = r"(?P<ticks>`+)[^`\n]+(?P=ticks)"  # it is matched only so that no path is found inside it
_LINK = re.compile(rf"(?m){_INLINE_CODE}|(?P<before>{'|'.join(_BEFORE_A_PATH)})(?P<path>{'|'.join(_PATHS)})(?P<end>`?)")
_LINK_IN_HTML = re.compile(rf"(?P<before>{_IN_HTML})(?P<path>{'|'.join(_PATHS)})(?P<end>)")


class Links:
    """The links of one of the owner's `pages`. `our_pages` are the names that the book's own pages have."""

    def __init__(self, page: OwnersPage, pages: Sequence[OwnersPage], our_pages: Collection[str], source: Path):
        self.page, self.pages, self.our_pages, self.source = page, pages, our_pages, source

    def mend_the_text(self) -> None:
        """Point the links in the page's Markdown into the book."""
        for cell in self.page.notebook.cells:
            if cell.cell_type == "markdown":
                cell.source = self._outside_code(cell.source)
                self._unpack_pasted_pictures(cell)

    def mend_the_outputs(self, executed: NotebookNode) -> None:
        """Do the same for the HTML and the Markdown that the page's code displayed."""
        for forms in (output.get("data", {}) for cell in executed.cells for output in cell.get("outputs", [])):
            if "text/markdown" in forms:
                forms["text/markdown"] = self._outside_code(forms["text/markdown"])
            if "text/html" in forms:
                forms["text/html"] = _LINK_IN_HTML.sub(self._with_any_file_copied, forms["text/html"])

    def _outside_code(self, text: str) -> str:
        """The text with its links mended. Code that is only shown stays as it is written."""
        lines = text.split("\n")
        is_code = [False] * len(lines)
        for block in MarkdownIt().parse(text):
            is_a_directive = block.info.startswith("{") and not block.info.startswith("{code")
            if block.type == "fence" and block.map and not is_a_directive:
                first, end = block.map
                is_code[first:end] = [True] * (end - first)
                lines[first] = _with_a_known_language(lines[first], block.info.strip())
        return "\n".join(
            line if code else _LINK.sub(self._checked, line) for line, code in zip(lines, is_code, strict=True)
        )

    def _checked(self, link: re.Match[str]) -> str:
        """A link of the owner's own writing. Jupyter Book reports a broken one in Markdown, but does not read HTML."""
        written = _local_path(link)
        if not written:
            return link[0]
        target = self.page.path.parent / written
        is_a_page = target.suffix in (".md", ".ipynb") and not re.search("include|download", link["before"])
        is_ours = Path(written).with_suffix("").as_posix() in self.our_pages
        if listed := next((each for each in self.pages if each.path == target.resolve()), None):
            kind = ".md" if listed.is_markdown else ".ipynb"
            return _pointed_to(link, listed.name + (".html" if link["in_html"] else kind))
        if is_a_page and is_ours:
            return link[0]
        if is_a_page and target.is_file():
            raise InputError(
                f"{self.page.listed_as}: links to {written}, which is not in the book. Add it to book.pages."
            )
        if link["in_html"] and not target.is_file() and target.suffix != ".html":
            raise InputError(
                f"{self.page.listed_as}: names {written}, but there is no such file. A path in a page starts from that "
                "page's folder."
            )
        return self._with_any_file_copied(link)

    def _with_any_file_copied(self, link: re.Match[str]) -> str:
        target = self.page.path.parent / _local_path(link)
        if not target.is_file():
            return link[0]
        copy = self._place_for(target.name)
        shutil.copyfile(target, self.source / copy)
        return _pointed_to(link, copy)

    def _unpack_pasted_pictures(self, cell: NotebookNode) -> None:
        for name, kinds in cell.pop("attachments", {}).items():
            copy, content = self._place_for(name), next(iter(kinds.values()))
            is_svg_text = content.lstrip().startswith("<")
            (self.source / copy).write_bytes(content.encode() if is_svg_text else base64.b64decode(content))
            for written in (name, name.replace(" ", "%20")):
                cell.source = cell.source.replace(f"attachment:{written}", copy)

    def _place_for(self, file_name: str) -> str:
        """A path for one more of the page's files, from the book's source."""
        folder = self.source / FILES / self.page.name
        folder.mkdir(parents=True, exist_ok=True)
        stem = free_name(Path(file_name).stem, [file.stem for file in folder.iterdir()])
        return f"{FILES}/{self.page.name}/{stem}{Path(file_name).suffix}"


def _local_path(link: re.Match[str]) -> str:
    """The path that a link gives. It is empty for inline code, an address, and a picture that is written out."""
    written = unquote((link["path"] or "").strip("<>"))
    is_a_path = len(written) < 250 and "\0" not in written and ":" not in written[2:] and not written.startswith("//")
    return written if is_a_path and Path(written).name else ""


def _pointed_to(link: re.Match[str], path: str) -> str:
    written = f"<{path}>" if link["path"].startswith("<") else path
    return link["before"] + written + link["end"]


def _with_a_known_language(fence: str, language: str) -> str:
    """The line that opens a block of code. A language that has no colours, like csv, is shown as plain text."""
    if not language or language.startswith("{"):
        return fence
    try:
        find_lexer_class_by_name(language.split()[0])
    except ClassNotFound:
        return fence.replace(language, "text")
    return fence
