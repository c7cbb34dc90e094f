"""What `urt match` and `urt optimise` write with `-o`: each table in three formats, and each figure in two."""

from collections.abc import Callable, Mapping
from pathlib import Path

import matplotlib.pyplot as plt
import pandas as pd
from matplotlib.axes import Axes

from urthub.model import Hub
from urtlib.display.tables import to_csv
from urtlib.results import Result
from urtlib.results.match import Matching
from urtlib.results.optimise import Optimisation, worst_of
from urtplan.export.figures import vector_files
from urtplan.export.folder import publishing, write_csv


def write_matching(hub: Hub, result: Matching, folder: Path) -> None:
    """Write Table 7; or the bursts, for a window. Over several days, also write how often each period falls short."""
    if "burst" in result.periods:
        _write(hub, result, {"bursts": result.table}, {"bursts": result.plot}, folder, "bursts")
        return
    tables = {"matching": result.by_period}
    if result.periods.date.nunique() > 1:
        tables["how-often"] = result.how_often
    _write(hub, result, tables, {"matching": result.plot}, folder, "matching")


def write_optimisation(hub: Hub, result: Optimisation, folder: Path) -> None:
    """Write the plans and Table 11 for each period, and Table 10, the trade-off and the figures for the worst."""
    tables = {
        "plans": result.table,
        "table-10": result.records,
        "table-11": result.comparison,
        "trains-against-waiting": result.tradeoff,
    }
    figures: dict[str, Callable[[], Axes]] = {}
    if result.periods:
        figures = {"trains-against-waiting": result.plot, "fitness": worst_of(result.periods).plot}
    _write(hub, result, tables, figures, folder, "optimisation")


def _write(
    hub: Hub,
    result: Result,
    tables: Mapping[str, pd.DataFrame],
    figures: Mapping[str, Callable[[], Axes]],
    folder: Path,
    kind: str,
) -> None:
    """Write the tables that have rows, the figures, and a file with the conclusion and the notes."""
    with publishing(folder, kind, inputs=hub.input_paths) as new:
        (new / f"{kind}.txt").write_text("\n\n".join([result.summary, *result.notes]) + "\n", "utf-8")
        for name, table in tables.items():
            if not table.empty:
                write_csv(to_csv(table), new / f"{name}.csv")
                (new / f"{name}.md").write_text(result.to_markdown(table), "utf-8")
                (new / f"{name}.tex").write_text(result.to_latex(table), "utf-8")
        for name, draw in figures.items():
            draw()
            for ending, content in vector_files(plt.gcf()).items():
                (new / f"{name}{ending}").write_bytes(content)
            plt.close()
