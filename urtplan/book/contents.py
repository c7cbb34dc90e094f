"""Which pages a book has, and in what order."""

import re
from collections.abc import Iterable, Sequence
from typing import NamedTuple

import yaml
from nbformat import NotebookNode

from urthub.scenario_file import ROOT

_STEPS = ["01-demand", "02-capacity", "03-matching", "04-model", "05-genetic", "06-comparison", "07-optimum"]
_ON_HONGQIAO = ("paper", "paper-departures", "paper-map", "benchmarks")
_LINK = re.compile(r"\[(?P<words>[^]]*)]\((?P<page>[\w-]+)\.(?:md|ipynb)(?:#[^)]*)?\)")
_FROM_THE_MANUAL = "*This page is from the manual of urtlib. `urt book` without a scenario builds the whole manual.*"


class Part(NamedTuple):
    """Some pages under one caption in the table of contents."""

    caption: str
    pages: list[str]
    is_numbered: bool = False


HUBS_CHAPTERS = [
    Part("The paper's steps", _STEPS, is_numbered=True),
    Part("Other numbers", ["11-explorer", "sensitivity"]),
    Part("The answer", ["evidence"]),
]


def papers_parts() -> list[Part]:
    """The parts of the paper's book, as _toc.yml lists them."""
    parts = yaml.safe_load((ROOT / "_toc.yml").read_text("utf-8"))["parts"]
    return [Part(part["caption"], [page["file"] for page in part["chapters"]], "numbered" in part) for part in parts]


def hubs_parts(owners_pages: Sequence[str], notebooks: Iterable[NotebookNode]) -> list[Part]:
    """The parts of a hub's book. Of the manual, it has the pages that its `notebooks` link to."""
    texts = [cell.source for notebook in notebooks for cell in notebook.cells if cell.cell_type == "markdown"]
    linked = {link["page"] for text in texts for link in _LINK.finditer(text)}
    manual = [page for page in pages_in(papers_parts()) if page in linked and _is_of_the_manual(page)]
    parts = [
        *HUBS_CHAPTERS,
        Part("More on this hub", list(owners_pages)),
        Part("Files", ["downloads"]),
        Part("From the manual", manual),
    ]
    return [part for part in parts if part.pages]


def _is_of_the_manual(page: str) -> bool:
    return (ROOT / "book" / f"{page}.md").is_file() and page not in _ON_HONGQIAO


def pages_in(parts: Sequence[Part]) -> list[str]:
    """The opening page, and then those of the parts."""
    return ["index", *(page for part in parts for page in part.pages)]


def as_toc(parts: Sequence[Part]) -> str:
    """The text of a _toc.yml."""
    entries = []
    for part in parts:
        numbering = {"numbered": 1} if part.is_numbered else {}
        entries.append({"caption": part.caption, **numbering, "chapters": [{"file": page} for page in part.pages]})
    return yaml.safe_dump({"format": "jb-book", "root": "index", "parts": entries})


def for_a_hubs_book(text: str, pages: Sequence[str]) -> str:
    """A page of the manual, in a book that has only these `pages`. A link to any other page keeps only its words."""
    title, _, rest = text.partition("\n")
    if "{bibliography}" in rest:
        return text.replace(":all:\n", "")  # only the works that this book cites
    rest = _LINK.sub(lambda link: link[0] if link["page"] in pages else link["words"], rest)
    return f"{title}\n\n{_FROM_THE_MANUAL}\n{rest}"
