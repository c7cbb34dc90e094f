"""Have Jupyter Book make a site of a folder of pages."""

import html
import json
import re
import shutil
import subprocess
import sys
from collections.abc import Sequence
from importlib import metadata
from pathlib import Path

import yaml

from urthub.model import Hub
from urthub.scenario_file import DATA, ROOT
from urtlib import method
from urtplan.book import owners_pages
from urtplan.book.contents import Part, as_toc, for_a_hubs_book, pages_in
from urtplan.book.owners_links import FILES
from urtplan.book.pages import FIGURES

# Sphinx and its themes take a title or an author as markup in some places, and as text in others. So the site is built
# with these words in their place, and then gets the owner's words as plain text.
TITLE = "UrtTitleOfTheBook"
_AUTHOR = "UrtAuthorOfTheBook"
_COLOURS = re.compile(r"\x1b\[[\d;]*m")
_MATHJAX = "sphinx-mathjax-offline/static/mathjax/tex-svg-full.js"


def add_prose(source: Path, parts: Sequence[Part], is_paper: bool) -> None:
    """Put the prose pages of these parts beside the notebooks, with the table of contents and the files they need."""
    pages = pages_in(parts)
    for page in pages:
        path = DATA / "README.md" if page == "data" else ROOT / "book" / f"{page}.md"
        if path.is_file():
            text = path.read_text("utf-8")
            (source / f"{page}.md").write_text(text if is_paper else for_a_hubs_book(text, pages), "utf-8")
    static = ROOT / "book" / "_static"
    diagrams = sorted(static.glob("*.svg")) if is_paper else [static / "hub.svg"]
    copy_files([static / "urt.css", *diagrams], source / "_static")
    copy_files(sorted(Path(method.__file__).parent.glob("*.py")), source / "method")  # a page shows their source
    copy_files([ROOT / "book" / "references.bib"], source)
    (source / "_toc.yml").write_text(as_toc(parts), "utf-8")


def copy_files(files: Sequence[Path], folder: Path) -> None:
    """Copy files without their permissions, since an installed copy may be read-only."""
    folder.mkdir(exist_ok=True)
    for file in files:
        shutil.copyfile(file, folder / file.name)


def render(source: Path, site: Path, owner: Hub | None, pages: Sequence[owners_pages.OwnersPage]) -> None:
    """Build the `source` into `site`. A hub's book has its `owner`'s title and author, and nobody else's."""
    settings = yaml.safe_load((ROOT / "_config.yml").read_text("utf-8"))
    if owner:
        settings |= {"title": TITLE, "author": _AUTHOR}
        footer = ["author.html"] if owner.scenario.book.author else []
        settings["sphinx"]["config"]["html_theme_options"]["footer_content_items"] = footer
    (source / "_config.yml").write_text(yaml.safe_dump(settings), "utf-8")

    jupyter_book = [sys.executable, "-P", "-c", "from jupyter_book.cli.main import main; main()"]
    command = [*jupyter_book, "build", "-W", "--keep-going", "."]
    run = subprocess.run(command, cwd=source, capture_output=True, encoding="utf-8", errors="replace")
    if run.returncode:
        log = _COLOURS.sub("", run.stderr)
        raise owners_pages.error_in(pages, log) or RuntimeError(f"Jupyter Book failed:\n{log[-6000:]}")

    unwanted = shutil.ignore_patterns("*.map", "locales", "objects.inv")
    shutil.copytree(source / "_build" / "html", site, dirs_exist_ok=True, ignore=unwanted)
    for folder in (FIGURES, FILES):
        if (source / folder).is_dir():
            shutil.copytree(source / folder, site / folder)
    # Copied afterwards: Jupyter Book would load any script in _static on every page.
    mathjax = metadata.distribution("sphinx-mathjax-offline").locate_file(_MATHJAX)
    shutil.copyfile(str(mathjax), site / "_static" / "tex-svg-full.js")
    (site / ".nojekyll").touch()  # GitHub Pages would drop _static
    if owner:
        _sign(site, owner.scenario.book.title or owner.scenario.name, owner.scenario.book.author or "")


def _sign(site: Path, title: str, author: str) -> None:
    for page in site.glob("*.html"):
        text = page.read_text("utf-8").replace(_AUTHOR, html.escape(author))
        page.write_text(text.replace(TITLE, html.escape(title)), "utf-8")
    index = site / "searchindex.js"  # the search shows its titles as HTML
    index.write_text(index.read_text("utf-8").replace(TITLE, json.dumps(html.escape(title))[1:-1]), "utf-8")
