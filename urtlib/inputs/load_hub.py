"""Read a scenario and every file that it names into a Hub."""

import hashlib
import re
from collections.abc import Callable
from pathlib import Path

import numpy as np
import pandas as pd

from urtlib.hub import Hub, InputError, Reading, Source, count, some
from urtlib.hub.hub import SYNTHETIC
from urtlib.hub.scenario import Arrivals, RecordFile
from urtlib.inputs.gtfs.station_timetable import Feeds, read_feed_arrivals, read_feed_departures
from urtlib.inputs.gtfs.whole_line import TrafficReader
from urtlib.inputs.scenario_file import read_scenario
from urtlib.inputs.spreadsheets.observations import read_gate_counts, read_history, usual_loads, usual_timetable
from urtlib.inputs.spreadsheets.timetables import read_arrivals, read_counts, read_delays, read_departures

FITTED_ARRIVALS = "fitted-arrivals.csv"  # written by `urt calibrate`: its passengers are fitted, not counted


def load_hub(path: Path, frame: pd.DataFrame | None = None) -> Hub:
    """Read a scenario and all its files. A `frame` takes the place of the scenario's arrivals."""
    scenario, assumed, notes = read_scenario(path)
    folder, options = path.parent, scenario.arrivals
    if options.synthetic:
        notes.insert(0, SYNTHETIC)

    feeds = Feeds(scenario, folder, with_arrivals=frame is None)

    history = _read_observations(read_history, "history", options, folder, notes)
    gate_counts = _read_observations(read_gate_counts, "gate_counts", options, folder, notes)

    if frame is not None:
        arrivals, more_notes = read_arrivals(frame, options)
    elif options.file:
        arrivals, more_notes = read_arrivals(folder / options.file, options)
    elif history is not None and not options.gtfs:
        arrivals = usual_timetable(history).assign(date=str(options.date or ""))
        more_notes = [
            f"The timetable is the {count(len(arrivals), 'train')} due on most of the history's earlier days."
        ]
    else:
        arrivals, more_notes = read_feed_arrivals(feeds.of(options), options, feeds.day)
    notes += more_notes
    counted = _with_counts(arrivals, options, folder, notes)
    if history is not None:
        counted["passengers"] = counted.passengers.fillna(usual_loads(history, counted.time_s))
    arrivals = _with_assumed_loads(counted, options, notes)
    _check_counted(arrivals, options)
    if history is not None and (arrivals.end_s > arrivals.time_s).any():
        raise InputError(f"{options.file}: has counts by period, and a history is of trains. Remove file or history.")

    departures, trip_ids, on_feeds = {}, {}, {}
    for service in scenario.services:
        if service.departures:
            listed, more_notes = read_departures(folder / service.departures, service, options)
            departures[service.name], trip_ids[service.name] = listed.time_s.to_numpy(), listed.train.tolist()
            notes += more_notes
        elif service.gtfs:
            calls, more_notes = read_feed_departures(feeds.of(service), service, feeds.day, service.name)
            on_feeds[service.name] = calls
            departures[service.name] = calls.drop_duplicates("unit").time_s.to_numpy()
            notes += more_notes
    notes += feeds.left_out_notes()
    delays_s = None
    if options.delays:
        delays_s, more_notes = read_delays(folder / options.delays)
        notes += more_notes

    files = [path.name, options.file if frame is None else None, options.gtfs, options.counts, options.delays]
    files += [record.file for record in (options.history, options.gate_counts) if record]
    files += [service.departures or service.gtfs for service in scenario.services]
    return Hub(
        scenario=scenario,
        arrivals=arrivals.drop(columns=["route", "route_id", "trip_id"], errors="ignore").reset_index(drop=True),
        departures=departures,
        delays_s=delays_s,
        assumed=assumed,
        notes=tuple(dict.fromkeys(notes)),  # each once, in order
        inputs={name: digest(folder / name) for name in dict.fromkeys(files) if name},
        folder=folder.resolve(),
        history=history,
        gate_counts=gate_counts,
        has_counts=counted.passengers.notna().mean() > 0.5 and options.file != FITTED_ARRIVALS,
        trip_ids=trip_ids,
        read_traffic=TrafficReader(scenario, folder.resolve(), on_feeds),
    )


def _read_observations(
    read: Callable[[Path, Source, int], tuple[pd.DataFrame, list[str]]],
    key: str,
    options: Arrivals,
    folder: Path,
    notes: list[str],
) -> pd.DataFrame | None:
    """The history or the gate counts, if the scenario names them."""
    record: RecordFile | None = getattr(options, key)
    if record is None:
        return None
    keys: Source = record.model_copy(update={"timezone": record.timezone or options.timezone})
    takes_the_timetables_keys = key == "history" and options.history_stands_in
    if takes_the_timetables_keys:
        keys = options.model_copy(update={name: getattr(record, name) for name in record.model_fields_set})
    try:
        rows, more_notes = read(folder / record.file, keys, options.day_starts)
    except InputError as error:
        if takes_the_timetables_keys or not re.search(r"\b[Ss]et |where|exclude", str(error)):
            raise
        raise InputError(f'{error} This table\'s keys go in {key} = {{ file = "{record.file}", ... }}.') from None
    notes += more_notes
    return rows


def _check_counted(arrivals: pd.DataFrame, options: Reading) -> None:
    unknown = arrivals[arrivals.passengers.isna()]
    if len(unknown):
        which = f"row {some(unknown.index)}" if options.file else f"train {some(unknown.train)}"
        if not options.file and not options.gtfs:
            which = "any train"
        raise InputError(
            f"{options.file or options.gtfs or 'history'}: there is no passenger count for {which}. "
            "Fill in the counts or, for a row per train, set passengers_per_train under [arrivals]."
        )


def add_loads(arrivals: pd.DataFrame, options: Reading, folder: Path, notes: list[str]) -> pd.DataFrame:
    """Give trains without a count one from `counts`, else from the last fitting `loads`, else the flat figure."""
    return _with_assumed_loads(_with_counts(arrivals, options, folder, notes), options, notes)


def _with_counts(arrivals: pd.DataFrame, options: Reading, folder: Path, notes: list[str]) -> pd.DataFrame:
    people = arrivals.passengers
    if options.counts:
        counts, more_notes = read_counts(folder / options.counts, options if options.gtfs else Source())
        numbers = [arrivals[column] for column in ("train", "trip_id") if column in arrivals]
        for number in numbers:
            people = people.fillna(number.map(counts))
        unused = counts.index.difference(pd.concat(numbers))
        notes += more_notes
        if len(unused) == len(counts):
            raise InputError(
                f"{options.counts}: none of its trains ({some(unused, 3)}) arrives; those that do are "
                f"{some(arrivals.train, 3)}. Write the numbers in the same way, or set columns.train."
            )
        if len(unused):
            notes.append(f"{options.counts}: no arrival for {count(len(unused), 'train')} ({some(unused)}).")
    counted = arrivals.assign(passengers=people)
    return _join_coupled_trips(counted) if "unit" in arrivals else counted


def _with_assumed_loads(arrivals: pd.DataFrame, options: Reading, notes: list[str]) -> pd.DataFrame:
    people = arrivals.passengers
    guess = np.full(len(arrivals), options.passengers_per_train, dtype=float)
    for n, load in enumerate(options.loads, 1):
        fits = np.asarray(load.covers(arrivals.time_s.to_numpy()))
        if load.routes and "route" in arrivals:
            fits &= arrivals.route.isin(load.routes) | arrivals.route_id.isin(load.routes)
        guess[fits] = load.passengers_per_train
        if not fits.any():
            notes.append(f"arrivals.loads[{n}] fits no train. Check its routes and times.")
    filled = people.isna() & ~np.isnan(guess) & (arrivals.time_s == arrivals.end_s)
    if filled.any():
        notes.append(f"Assumed loads: {count(filled.sum(), 'train')} with no count took passengers_per_train.")
    return arrivals.assign(passengers=people.mask(filled, guess))


def _join_coupled_trips(trips: pd.DataFrame) -> pd.DataFrame:
    """Join the trips of one train. The counts of coupled portions add up, and a trip listed twice counts once."""
    counts = trips.drop_duplicates(["unit", "train"]).groupby("unit").passengers.sum(min_count=1)
    trains = trips.drop_duplicates("unit")
    return trains.assign(passengers=trains.unit.map(counts)).drop(columns="unit")


def digest(path: Path) -> str:
    """The SHA-256 of a file or, for a feed in a folder, of its tables' digests."""
    if path.is_dir():
        return hashlib.sha256("".join(map(digest, sorted(path.rglob("*.txt")))).encode()).hexdigest()
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()
