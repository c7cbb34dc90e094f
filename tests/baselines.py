"""`make baselines`: rewrite everything that the regression tests compare with. Review the diff before committing."""

import base64
import json
import shutil
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import jupytext
import matplotlib
import nbformat
import pandas as pd

import urtlib
from benchmarks.samples import find_samples
from tests.book import figure_data
from tests.synthetic import synthetic_day, synthetic_gates
from urthub.scenario_file import DATA, ROOT
from urtlib.paper import ledger, published
from urtlib.results import jsonable
from urtplan.book.execute import execute, write_notebook
from urtplan.book.pages import FIGURES, forget_tables, move_figures

README_FIGURE = ROOT / "book" / "_static" / "readme.png"


def real_trains_with_loads():
    """The trains of 2016. Each hour's trains share that hour's passengers in Table 7 equally."""
    trains = pd.read_csv(DATA / "hongqiao-2016" / "arrivals.csv", usecols=["train", "time"])
    hour, table_7 = trains.time.str[:2], published.table(7)
    in_table_7 = table_7.passengers.set_axis(table_7.period.str[:2])
    loads = in_table_7 / hour.value_counts()
    return trains.assign(passengers=hour.map(loads).round(4))


def derived_tables():
    tables = {
        "hongqiao-2016.csv": real_trains_with_loads(),
        "synthetic-day.csv": synthetic_day(),
        "synthetic-gates.csv": synthetic_gates(synthetic_day()),
        "hourly-passengers.csv": published.table(7)[["period", "passengers"]],
    }
    return {name: table.to_csv(index=False, lineterminator="\n") for name, table in tables.items()}


def ledger_record():
    """The text of the file that `urt verify` compares with."""
    rows = urtlib.verify().claims[["id", *ledger.RECORDED]].to_dict("records")
    return "[\n" + ",\n".join(json.dumps(jsonable(row)) for row in rows) + "\n]\n"


def refresh_notebook(source):
    samples = find_samples()
    if source.stem == "real-days" and not samples:
        print("Left real-days.ipynb as it is, since its data are missing")
        return
    notebook = execute(jupytext.read(source), {"samples": str(samples)})
    with tempfile.TemporaryDirectory() as folder:
        move_figures(source.stem, notebook, Path(folder))
        if source.stem == "real-days":  # a book that is built without the samples shows these
            shutil.rmtree(source.parent / FIGURES, ignore_errors=True)
            shutil.copytree(Path(folder, FIGURES), source.parent / FIGURES)
    forget_tables(notebook)
    write_notebook(notebook, source.with_suffix(".ipynb"))
    print("Wrote", source.with_suffix(".ipynb").name)


def readme_figure():
    """The README shows one of the book's own figures."""
    chapter = nbformat.read(ROOT / "notebooks" / "index.ipynb", 4)
    (cell,) = [cell for cell in chapter.cells if cell.metadata.get("alt", "").startswith("People on the platform")]
    return base64.b64decode(cell.outputs[0].data["image/png"])


if __name__ == "__main__":
    for name, text in derived_tables().items():
        (DATA / "derived" / name).write_text(text, "utf-8")
    ledger.RECORD.write_text(ledger_record(), "utf-8")
    matplotlib.use("agg")
    figure_data.RECORD.write_text(figure_data.record(), "utf-8")
    with ThreadPoolExecutor(2) as pool:
        list(pool.map(refresh_notebook, sorted((ROOT / "notebooks").glob("*.py"))))
    README_FIGURE.write_bytes(readme_figure())
