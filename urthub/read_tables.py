"""Read every table that a scenario names, each with its own reading keys. One error has the questions about all."""

from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path
from typing import NamedTuple

import pandas as pd

from urthub.model import InputError, Reading, Service, Source
from urthub.model.scenario import FEED_KEYS, RecordFile
from urthub.spreadsheets.delays import read_delays
from urthub.spreadsheets.gate_counts import read_gate_counts
from urthub.spreadsheets.history import read_history
from urthub.spreadsheets.log_columns import is_a_log
from urthub.spreadsheets.missing_keys import read_or_ask
from urthub.spreadsheets.table import Read
from urthub.spreadsheets.timetables import read_arrivals, read_counts, read_departures

Reader = Callable[[Path | pd.DataFrame, Source, Reading], Read]
"""Takes a table, its own reading keys, and those of the arrivals, which say when the day starts."""

RECORDS = {"history": read_history, "gate_counts": read_gate_counts, "counts": read_counts, "delays": read_delays}
"""The keys that name a table with reading keys of its own."""


class Tables(NamedTuple):
    """The `rows` and the `headers` of each table by its key, the `notes` on all, and those on `unused` columns."""

    rows: dict[str, pd.DataFrame]
    notes: list[str]
    headers: dict[str, dict[str, str]]
    unused: list[str]


def keys_of(key: str, options: Reading) -> RecordFile | None:
    """The file and the reading keys of one of the `RECORDS`.

    The keys under [arrivals] also hold for a history that stands in for the timetable, and for counts beside a feed.
    """
    given = getattr(options, key, None)
    if not given:
        return None
    own = {"file": given} if isinstance(given, str) else given.model_dump(exclude_unset=True)
    shares_all = (key == "history" and options.history_stands_in) or (key == "counts" and options.gtfs)
    shared = set(Source.model_fields) - set(FEED_KEYS) if shares_all else {"timezone"}
    return RecordFile.model_validate(options.model_dump(include=shared, exclude_unset=True) | own)


def read_tables(
    options: Reading,
    folder: Path,
    given: Path | pd.DataFrame | None = None,
    services: Sequence[Service] = (),
    by_flags: bool = False,
) -> Tables:
    """The tables by key: "arrivals", each of the `RECORDS`, and "departures of" each service's name.

    A `given` table takes the place of the file of arrivals. With `by_flags`, missing keys are asked for as --set flags.
    """
    tables = Tables({}, [], {}, [])
    faults = []

    def read(key: str, reader: Reader, source: Path | pd.DataFrame, keys: Source) -> int | None:
        """Read one table, and return the weekday whose trains it gave, if that is known."""
        has_own_keys = key in RECORDS and not (by_flags and key == "history" and options.history_stands_in)
        own_key = key if has_own_keys else ""
        try:
            table = read_or_ask(lambda trial: reader(source, trial, options), keys, own_key, by_flags)
        except InputError as error:
            faults.append(str(error))
            return None
        tables.rows[key], tables.headers[key] = table.rows, table.taken
        tables.notes.extend(table.notes)
        if table.unused:
            tables.unused.append(table.unused)
        owner = keys.name if isinstance(keys, Service) else own_key
        tables.notes.extend(doubt.with_flags(owner) for doubt in table.doubts)
        return table.weekday

    weekday = None
    if given is not None:
        weekday = read("arrivals", read_arrivals, given, options)
    elif options.file:
        weekday = read("arrivals", read_arrivals, folder / options.file, options)
    for key, reader in RECORDS.items():
        if record := keys_of(key, options):
            read(key, reader, folder / record.file, record)
    for service in services:
        if service.departures:
            on_that_day = partial(read_departures, weekday=weekday)
            read(f"departures of {service.name}", on_that_day, folder / service.departures, service)
    if faults:
        raise InputError("\n".join(dict.fromkeys(faults)))
    return tables


def read_one_table(source: Path | pd.DataFrame, options: Reading) -> Tables:
    """Read a table that comes without a scenario: as arrivals or, if it is a log and that fails, as a history."""
    if isinstance(source, pd.DataFrame):
        return read_tables(options, Path(), source, by_flags=True)
    try:
        if not options.columns.actual and not options.columns.delay:
            return read_tables(options.model_copy(update={"file": str(source)}), Path(), by_flags=True)
    except InputError:
        if not is_a_log(source, options):
            raise
    return read_tables(options.model_copy(update={"history": str(source)}), Path(), by_flags=True)
