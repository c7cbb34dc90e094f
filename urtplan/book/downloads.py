"""The files that a book offers, and the page that lists them."""

import platform
import tomllib
from importlib import metadata
from pathlib import Path
from typing import NamedTuple

from jinja2 import Template
from nbformat import NotebookNode

from urthub.model import Hub
from urthub.names_as_text import in_markdown
from urtplan.advice.result import Answer
from urtplan.book.execute import write_notebook
from urtplan.book.owners_pages import free_name
from urtplan.book.pdf import PDF
from urtplan.export.folder import write_csv
from urtplan.export.timetable import write_timetable

_HOLDS: dict[str, str] = tomllib.loads(Path(__file__).with_name("downloads.toml").read_text("utf-8"))
_BUTTONS = {"timetable.csv": "The timetable (CSV)", "timetable.xlsx": "The timetable (Excel)", "gtfs.zip": "The feed"}
_PACKAGES = ("urtlib", "numpy", "pandas", "matplotlib", "papermill", "jupyter-book")


class Download(NamedTuple):
    """A file, what it holds, and the notebook whose page shows it, if one does."""

    file: str
    holds: str
    page: str = ""


class Downloads:
    """The folder `files` of a book's source. Add the answer first, then the chapters, and last the owner's pages."""

    def __init__(self, source: Path):
        self.folder = source / "files"
        self.folder.mkdir()
        self.of_the_answer: list[Download] = []
        self.notes: list[str] = []
        self.tables: list[Download] = []
        self.notebooks: list[str] = []

    def add_answer(self, answer: Answer) -> None:
        """Write what `urt answer -o` writes."""
        self.notes = write_timetable(answer.day, answer, self.folder)
        for path in self.folder.iterdir():
            is_a_feed = path.match("gtfs*.zip")  # several feeds are numbered
            self.of_the_answer.append(Download(path.name, _HOLDS["gtfs.zip" if is_a_feed else path.name]))
        self.of_the_answer.sort(key=lambda each: (list(_HOLDS.values()).index(each.holds), each.file))

    def add_tables(self, page: str, notebook: NotebookNode, is_the_owners: bool) -> None:
        """Write the tables that `urtlib.show` attached to a notebook's outputs, and leave each output its `file`.

        A chapter's table that is named like a file of the answer stands for that file.
        """
        outputs = [output for cell in notebook.cells for output in cell.get("outputs", [])]
        for table in (output.metadata.urt for output in outputs if "urt" in output.get("metadata", {})):
            taken = [path.stem for path in self.folder.glob("*.csv")]
            table.file = f"{free_name(str(table.name), taken) if is_the_owners else table.name}.csv"
            if not (self.folder / table.file).exists():
                write_csv(table.csv, self.folder / table.file)
                holds = "A table of the author's." if is_the_owners else _HOLDS[table.file]
                self.tables.append(Download(table.file, holds, page))

    def add_notebook(self, name: str, notebook: NotebookNode) -> None:
        """Offer an executed chapter."""
        write_notebook(notebook, self.folder / f"{name}.ipynb")
        self.notebooks.append(name)

    def buttons(self, has_pdf: bool) -> list[str]:
        """The links at the top of the first page."""
        offered = [each.file for each in self.of_the_answer if each.file in _BUTTONS]
        links = [f"{{download}}`{_BUTTONS[file]} <files/{file}>`" for file in offered]
        return [*links, f'<a href="{PDF}">This book as a PDF</a>'] if has_pdf else links

    def page(self, hub: Hub, seed: int, is_paper: bool, has_pdf: bool) -> str:
        """The page of downloads, input hashes, versions and seed."""
        text = Path(__file__).with_name("downloads.md.jinja").read_text("utf-8")
        return Template(text, trim_blocks=True, keep_trailing_newline=True).render(
            downloads=self,
            notes=map(in_markdown, self.notes),
            is_paper=is_paper,
            has_pdf=has_pdf,
            labels=hub.labels,
            hashes=[(" ".join(Path(name).name.split()), digest) for name, digest in hub.inputs.items()],
            changes=[" ".join(f"{key} = {value}".split()) for key, value in hub.changes],
            python=platform.python_version(),
            versions=[f"{name} {metadata.version(name)}" for name in _PACKAGES],
            seed=seed,
        )
