"""`make baselines`: rewrite everything that the regression tests compare with. Review the diff before committing."""

import base64
from concurrent.futures import ThreadPoolExecutor

import jupytext
import matplotlib
import nbformat

import urtlib
from benchmarks.samples import find_samples
from tests.book import figure_data
from tests.synthetic import synthetic_day, synthetic_gates
from urthub.scenario_file import DATA, ROOT
from urtlib.paper import ledger, published
from urtplan.book.build import execute_chapter, take_downloads

README_FIGURE = ROOT / "book" / "_static" / "readme.png"


def derived_tables():
    tables = {
        "synthetic-day.csv": synthetic_day(),
        "synthetic-gates.csv": synthetic_gates(synthetic_day()),
        "hourly-passengers.csv": published.table(7)[["period", "passengers"]],
    }
    return {name: table.to_csv(index=False, lineterminator="\n") for name, table in tables.items()}


def refresh_notebook(source):
    samples = find_samples()
    if source.stem == "real-days" and not samples:
        print("Left real-days.ipynb as it is, since its data are missing")
        return
    notebook = execute_chapter(jupytext.read(source), {"samples": str(samples)})
    take_downloads(notebook)
    nbformat.write(notebook, source.with_suffix(".ipynb"))
    print("Wrote", source.with_suffix(".ipynb").name)


def readme_figure():
    """The README shows one of the book's own figures."""
    chapter = nbformat.read(ROOT / "notebooks" / "07-optimum.ipynb", 4)
    (cell,) = [cell for cell in chapter.cells if cell.metadata.get("alt", "").startswith("Plans that run no more")]
    return base64.b64decode(cell.outputs[0].data["image/png"])


if __name__ == "__main__":
    for name, text in derived_tables().items():
        (DATA / "derived" / name).write_text(text, "utf-8")
    ledger.RECORD.write_text(urtlib.verify().record(), "utf-8")
    matplotlib.use("agg")
    figure_data.RECORD.write_text(figure_data.record(), "utf-8")
    with ThreadPoolExecutor(2) as pool:
        list(pool.map(refresh_notebook, sorted((ROOT / "notebooks").glob("*.py"))))
    README_FIGURE.write_bytes(readme_figure())
