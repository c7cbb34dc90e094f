"""Join a built site's pages into one, and have Chromium print that as a PDF."""

import os
import shutil
import subprocess
import tempfile
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple
from urllib.parse import unquote, urlsplit

from bs4 import BeautifulSoup, Tag
from jinja2 import Environment, PackageLoader
from pypdf import PdfReader

from urthub.model import InputError
from urtplan.book.contents import Part, pages_in

PDF = "book.pdf"

_BROWSERS = (
    "chromium",
    "chromium-browser",
    "google-chrome",
    "google-chrome-stable",
    "microsoft-edge",
    "/Applications/Chromium.app/Contents/MacOS/Chromium",
    "/Applications/Google Chrome.app/Contents/MacOS/Google Chrome",
    r"C:\Program Files\Google\Chrome\Application\chrome.exe",
    r"C:\Program Files (x86)\Microsoft\Edge\Application\msedge.exe",
)
_FLAGS = (
    "--headless",
    "--disable-gpu",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    "--no-pdf-header-footer",
    "--generate-pdf-document-outline",
    "--virtual-time-budget=60000",  # wait until the formulas are typeset
)
_LONGEST_S = 900
_IN_EVERY_CHAPTER = ("What we learned", "Exercise")  # so the table of contents leaves them out
_ONLY_ON_A_SCREEN = (
    ".headerlink, .urt-buttons, .urt-save, .urt-only-on-a-screen, picture source, details.hide > summary"
)


class Entry(NamedTuple):
    """A line of the table of contents: the heading of a page or of a section, and that heading's id."""

    words: str
    target: str


class Chapter(NamedTuple):
    """One page of the site. Its `entries` are its title and then its sections."""

    article: str
    entries: list[Entry]


def find_browser() -> str:
    """The program that prints the PDF."""
    for name in _BROWSERS:
        if found := shutil.which(name):
            return found
    raise InputError(
        "--pdf needs Chromium, Chrome or Edge, and none is on the PATH. Install one: `sudo apt install chromium` on "
        "Debian, `sudo snap install chromium` on Ubuntu, or Chrome from google.com/chrome. Or build without --pdf."
    )


def write_pdf(browser: str, site: Path, parts: Sequence[Part]) -> None:
    """Print the whole site into its file `PDF`. A first print finds the page numbers for the table of contents."""
    pages = pages_in(parts)
    soups = {page: BeautifulSoup((site / f"{page}.html").read_text("utf-8"), "html.parser") for page in pages}
    chapters = {page: _chapter(page, soups[page], pages) for page in pages}
    title, author = (soups["index"].select_one(each) for each in (".logo__title", ".component-author"))
    templates = Environment(loader=PackageLoader("urtplan.book", "."), autoescape=True)

    def print_with(page_numbers: dict[str, int]) -> None:
        one_page = templates.get_template("pdf.html").render(
            title=title.get_text(strip=True) if title else "",
            author=author.get_text(strip=True) if author else "",
            parts=parts,
            chapters=chapters,
            page_numbers=page_numbers,
        )
        _print(browser, one_page, site)

    print_with({})
    first_print = PdfReader(site / PDF)
    places = first_print.named_destinations.items()
    print_with(
        {unquote(name.lstrip("/")): (first_print.get_destination_page_number(at) or 0) + 1 for name, at in places}
    )


def _chapter(page: str, soup: BeautifulSoup, pages: Sequence[str]) -> Chapter:
    """A page's text with everything unfolded, and with ids and links that hold among those of all the `pages`."""
    (article,) = soup.select("article.bd-article")
    for node in article.select(_ONLY_ON_A_SCREEN):
        node.decompose()
    for fold in article.select("details"):
        fold.name = "div"
        fold["class"] = "unfolded"
    for link in article.select("a[href]"):
        _point_inside(link, page, pages)

    in_the_explorer = {
        id(node) for node in article.select("#urt-explorer, #urt-explorer *")
    }  # its script needs its ids
    for node in article.select("section[id], span[id], div[id], dt[id], aside[id], a[id], figure[id]"):
        if id(node) not in in_the_explorer:
            node["id"] = _target(page, str(node["id"]), pages)
    article["id"] = _target(page, "", pages)

    entries = []
    for number, heading in enumerate(article.select("h1, h2")):
        heading["id"] = _target(page, f"heading-{number}", pages)
        if heading.get_text() not in _IN_EVERY_CHAPTER:
            entries.append(Entry(heading.get_text(), str(heading["id"])))
    return Chapter(str(article), entries)


def _target(page: str, its_id: str, pages: Sequence[str]) -> str:
    return f"page-{pages.index(page)}-{its_id}"


def _point_inside(link: Tag, page: str, pages: Sequence[str]) -> None:
    """Make a link to a page lead to its place in the PDF. A link to a file keeps only its words."""
    address = urlsplit(str(link["href"]))
    other = unquote(address.path).removesuffix(".html") or page
    if address.scheme or address.netloc:
        return
    if other in pages:
        link["href"] = f"#{_target(other, unquote(address.fragment), pages)}"
    else:
        link.unwrap()


def _print(browser: str, one_page: str, site: Path) -> None:
    """Print in the site's folder, since a browser from a snap cannot read the system's temporary folder."""
    source, pdf = (site / "_print.html").resolve(), (site / PDF).resolve()
    source.write_text(one_page, "utf-8")
    pdf.unlink(missing_ok=True)
    is_root = hasattr(os, "geteuid") and os.geteuid() == 0
    as_root = ["--no-sandbox"] if is_root else []  # Chromium refuses to start as root with its sandbox
    with tempfile.TemporaryDirectory(dir=site.resolve().parent, ignore_cleanup_errors=True) as profile:
        command = [browser, *_FLAGS, *as_root, f"--user-data-dir={profile}", f"--print-to-pdf={pdf}", source.as_uri()]
        try:
            run = subprocess.run(command, capture_output=True, errors="replace", timeout=_LONGEST_S)
            cause = run.stderr.strip()[-500:] or "it gave no reason"
        except subprocess.TimeoutExpired:
            cause = f"it had not finished after {_LONGEST_S} s"
    source.unlink()
    if not pdf.is_file():
        raise InputError(f"{browser} printed no PDF ({cause}). Check that it starts, or build without --pdf.")
