"""Find a table's header row, and tell from it which column holds what."""

import re
import unicodedata
from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path

import pandas as pd

from urtlib.core.errors import InputError
from urtlib.core.scenario import Source
from urtlib.core.words import count, some, suggest
from urtlib.readers.sheets import Sheet, read_sheets

# Patterns for headers in lower case, without spaces, punctuation or a unit in brackets.
_WHEN = r"(?:scheduled|sched|planned|actual|expected|estimated|timetabled|train|metro|local|timeof)?"
_TIME = r"(?:date|stop|local)?times?|timestamp|(?:time)?period|interval|hour|zeit|时间|时刻|时段|时间段"
_ROLES = {
    "arrival": rf"{_WHEN}(?:arrivals?|arrives?|arrived|arr|eta)(?:date)?(?:time|at)?{_WHEN}\d?|{_TIME}"
    r"|(?:计划|实际|图定)?(?:到站|到达|抵达|到點|到達)(?:时间|时刻|時間)?|到点|ankunft(?:szeit)?",
    "departure": rf"{_WHEN}(?:departures?|departs?|dep)(?:date)?(?:time|at)?{_WHEN}|{_TIME}"
    r"|(?:发车|出发|离站|开车)(?:时间|时刻)?|abfahrt(?:szeit)?",
    "start": r"from|start|starttime|periodstart|开始时间",
    "end": r"to|end|endtime|periodend|结束时间",
    "passengers": r"(?:numberof|noof|num|n|average|avg|mean|total)?(?:arriving|alighting)?(?:railway|rail)?"
    r"(?:passengers?|pax|alightings?|alighters|offs|riders|people|persons)(?:count|number|alighting|off)?"
    r"|count|load|ridership|arrivals|(?:下车|到达|到站|出站|旅客|乘客)?(?:人数|客流|客流量)|旅客数|乘客数|fahrgäste",
    "train": r"train(?:no|nr|number|id|name|code)?|trip(?:id|shortname)?|service|车次|车次号|列车|列车号|車次|zug",
    "date": r"(?:service|operating|arrival|travel)?(?:date|day)|日期|运行日期|运营日|到达日期|datum",
    "capacity": r"(?:measured|metro|effective|evacuation)*capacity|运能|运力",
    "delay": r"(?:arrival)?(?:delay|lateness|late)(?:s|secs?|seconds|mins?|minutes)?|晚点(?:时间|分钟|秒)?",
}
_KEYS = {"arrival": "time", "departure": "time"}
_OWN_STATION = "到站时间"  # China Railway's timetables set it beside 到达时间, the arrival at the terminus
_TOTAL = re.compile(r"(?i)(grand |sub-? ?)?(total|totals|sum|summe|gesamt)\b.*|(合\s*计|总\s*计|小\s*计|共计|总和).*")


def squash(header: str) -> str:
    """A header without its case, punctuation, spaces or bracketed unit."""
    return re.sub(r"\(.*?\)|\[.*?]|[\W_]", "", unicodedata.normalize("NFKC", header).lower())


@dataclass
class Table:
    """The rows under a header. Columns are numbered, since two may have the same header."""

    name: str
    header: list[str]
    rows: pd.DataFrame
    delimiter: str
    options: Source
    notes: list[str] = field(default_factory=list)

    def error(self, row: int, cause: str) -> InputError:
        """An error about one row."""
        return InputError(f"{self.name}, row {row}: {cause}.")

    def skip(self, unwanted: pd.Series, why: str) -> None:
        """Drop rows, and say so."""
        if unwanted.any():
            numbers = self.rows.index[unwanted]
            self.notes.append(f"{self.name}: skipped {count(len(numbers), 'row')} {why} (row {some(numbers, 3)}).")
            self.rows = self.rows[~unwanted]

    def named(self, name: str, key: str) -> int:
        """The column with this header, or "#3" for the third."""
        if re.fullmatch(r"#[1-9]\d*", name) and int(name[1:]) <= len(self.header):
            return int(name[1:]) - 1
        found = [n for n, header in enumerate(self.header) if header == name]
        found = found or [n for n, header in enumerate(self.header) if header and squash(header) == squash(name)]
        if not found:
            raise InputError(
                f"{self.name}: {key} names the column {name!r}, but the headers are {self.header}."
                + suggest(name, self.header)
            )
        return self._only(found, key)

    def column(self, role: str, fits: Callable[[pd.Series], bool] = lambda _: True) -> int | None:
        """The column for a role: the one that the scenario names, or else the one whose header and content fit."""
        key = _KEYS.get(role, role)
        if name := getattr(self.options.columns, key, None):
            return self.named(name, f"columns.{key}")
        found = [n for n, header in enumerate(self.header) if re.fullmatch(_ROLES[role], squash(header))]
        found = [n for n in found if fits(self.rows[n].head(500))]
        names = [self.header[n] for n in found]
        if sorted(names) == sorted([_OWN_STATION, "到达时间"]):
            self.notes.append(
                f"{self.name}: took {_OWN_STATION} as the arrival here, and 到达时间 as the arrival at the terminus. "
                "Set columns.time if that is wrong."
            )
            return found[names.index(_OWN_STATION)]
        if not found:
            return None
        return found[0] if role == "train" else self._only(found, f"columns.{key}")

    def _only(self, found: list[int], key: str) -> int:
        if any(not self.rows[n].equals(self.rows[found[0]]) for n in found[1:]):
            listed = " and ".join(f"{self.header[n]!r} (#{n + 1})" for n in found)
            raise InputError(
                f"{self.name}: the columns {listed} could each be the one meant, and they differ. "
                f'Set {key} to the right header, or to its number, like "#{found[0] + 1}".'
            )
        return found[0]


def read_table(source: Path | pd.DataFrame, options: Source, *roles: str) -> Table:
    """The table whose header has a column for one of these roles, less title, total and filtered-out rows."""
    sheets = read_sheets(source, options)
    tables = [table for sheet in sheets if (table := _under_header(sheet, options, roles))]
    if len(tables) > 1:
        raise InputError(f"Several sheets hold such a table: {'; '.join(t.name for t in tables)}. Set sheet to one.")
    if not tables:
        key = _KEYS.get(roles[0], roles[0])
        sheet = next((sheet for sheet in sheets if len(sheet.cells)), None)
        if sheet is None:
            raise InputError(f"{sheets[0].name}: there are no rows. Give a table with a header and a row per train.")
        named = getattr(options.columns, key, None)
        remedy = f", or set columns.{key} to its header" if hasattr(options.columns, key) else ""
        raise InputError(
            f"{sheet.name}: no header names the {named or key!r} column; the first row is "
            f"{[cell for cell in sheet.cells.iloc[0][:20] if cell]}. Head the column {key!r}{remedy}."
        )
    table = tables[0]
    table.skip(table.rows.eq(table.header).all(axis=1), "repeating the header")
    totals = table.rows.isin([cell for cell in pd.unique(table.rows.to_numpy().ravel()) if _TOTAL.fullmatch(cell)])
    labelled = table.rows[totals.any(axis=1)]
    timeless = [n for n, row in labelled.iterrows() if not re.search(r"\d[:：]\d\d", " ".join(row))]
    table.skip(table.rows.index.to_series().isin(timeless), "of totals")
    for name, value in options.where.items():
        column = table.rows[table.named(name, "where")]
        if not (keep := column.str.casefold() == value.strip().casefold()).any():
            raise InputError(
                f"{table.name}: no row has {name} = {value!r}. Set where to one of {some(column.unique())}."
            )
        table.skip(~keep, f"where {name} is not {value!r}")
    return table


def _under_header(sheet: Sheet, options: Source, roles: tuple[str, ...]) -> Table | None:
    named = getattr(options.columns, _KEYS.get(roles[0], roles[0]), None)
    wanted = re.escape(squash(named)) if named else "|".join(_ROLES[role] for role in roles)
    if named and named.startswith("#"):
        wanted = r".*[^\W\d].*"
    known = "|".join(_ROLES.values())
    scores = {}
    for row, cells in sheet.cells.head(50).iterrows():
        words = [squash(cell) for cell in cells if cell]
        if any(re.fullmatch(wanted, word) for word in words):
            scores[row] = (sum(bool(re.fullmatch(known, word)) for word in words), len(words))
    if not scores:
        return None
    top = max(scores, key=scores.__getitem__)
    table = Table(sheet.name, list(sheet.cells.loc[top]), sheet.cells.drop(top), sheet.delimiter, options, sheet.notes)
    table.skip(table.rows.index.to_series() < top, "above the header")
    if sheet.delimiter == ",":
        width = max(n for n, header in enumerate(table.header) if header) + 1
        spilled = table.rows.iloc[:, width : width + 1].map(str.isdigit).any(axis=1)
        if spilled.any():
            raise table.error(spilled.idxmax(), "there are more cells than headers. Put numbers like 1,200 in quotes")
    return table
