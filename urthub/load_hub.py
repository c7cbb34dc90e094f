"""Read a scenario and every file that it names into a Hub."""

import hashlib
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

from urthub.changes import still_assumed
from urthub.gtfs.station_timetable import Feeds, read_feed_arrivals, read_feed_departures
from urthub.gtfs.whole_line import TrafficReader
from urthub.model import Hub, InputError, Reading, Source, count, some, warnings_first
from urthub.model.hub import SYNTHETIC_LABELS, Change
from urthub.model.observations import days_like, outages, usual_loads, usual_timetable
from urthub.model.scenario import Scenario
from urthub.read_tables import RECORDS, keys_of, read_tables
from urthub.scenario_file import read_scenario, with_changes

FITTED_ARRIVALS = "fitted-arrivals.csv"  # written by `urt calibrate`: its passengers are fitted, not counted


def load_hub(path: Path, given: Path | pd.DataFrame | None = None, changes: tuple[Change, ...] = ()) -> Hub:
    """Read a scenario, with these changes, and all its files. A `given` table takes the place of its arrivals."""
    scenario, assumed, notes = read_scenario(path, changes)
    if isinstance(given, Path) and _only_its_file_is_synthetic(scenario, changes):
        return load_hub(path, given, (Change("synthetic", False), *changes))
    folder, options = path.parent, scenario.arrivals
    feeds = Feeds(scenario, folder, with_arrivals=given is None)
    rows, more_notes, headers, unused = read_tables(options, folder, given, scenario.services)
    notes += more_notes

    if options.gtfs and given is None:
        rows["arrivals"], more_notes = read_feed_arrivals(feeds.of(options), options, feeds.day)
        notes += more_notes
    counted = counted_arrivals(rows, options, notes)
    arrivals = with_assumed_loads(counted, options, notes)
    _check_counted(arrivals, options if given is None else options.model_copy(update={"file": _name_of(given)}))
    if "gate_counts" in rows:
        notes += outages(rows["gate_counts"], arrivals)[1]

    departures, trip_ids, on_feeds = {}, {}, {}
    for service in scenario.services:
        if service.departures:
            listed = rows[f"departures of {service.name}"]
            departures[service.name], trip_ids[service.name] = listed.time_s.to_numpy(), listed.train.tolist()
        elif service.gtfs:
            calls, more_notes = read_feed_departures(feeds.of(service), service, feeds.day, service.name)
            on_feeds[service.name] = calls
            departures[service.name] = calls.drop_duplicates("unit").time_s.to_numpy()
            notes += more_notes
    notes += feeds.left_out_notes()
    labels = [SYNTHETIC_LABELS["arrivals"]] if options.synthetic else []

    files = [path.name, options.file if given is None else None, options.gtfs]
    files += [record.file for key in RECORDS if (record := keys_of(key, options))]
    files += [service.departures or service.gtfs for service in scenario.services]
    inputs = {name: digest(folder / name) for name in dict.fromkeys(files) if name}
    if isinstance(given, Path):
        inputs[str(given)] = digest(given)
    return Hub(
        scenario=scenario,
        arrivals=arrivals.drop(columns=["route", "route_id", "trip_id"], errors="ignore").reset_index(drop=True),
        departures=departures,
        delays_s=rows["delays"].delay_s.to_numpy() if "delays" in rows else None,
        assumed=assumed,
        notes=(*labels, *warnings_first(notes)),
        inputs=inputs,
        folder=folder.resolve(),
        history=rows.get("history"),
        gate_counts=rows.get("gate_counts"),
        has_counts=counted.passengers.notna().mean() > 0.5 and options.file != FITTED_ARRIVALS,
        trip_ids=trip_ids,
        read_traffic=TrafficReader(scenario, folder.resolve(), on_feeds),
        headers=headers,
        unused_columns=tuple(dict.fromkeys(unused)),
        changes=changes,
        given_arrivals=given.resolve() if isinstance(given, Path) else given,
    )


def _only_its_file_is_synthetic(scenario: Scenario, changes: tuple[Change, ...]) -> bool:
    """Whether the label `synthetic` goes with the scenario's file of arrivals, and so is untrue of another file."""
    options = scenario.arrivals
    is_asked_for = any(key.endswith("synthetic") for key, _ in changes)
    return options.synthetic and not is_asked_for and not options.history and not options.gate_counts


def change_hub(hub: Hub, given: Path | pd.DataFrame | None, changes: tuple[Change, ...]) -> Hub:
    """A loaded hub with more changes. Its files are read again only if the changes bear on how they are read."""
    scenario, all_changes = with_changes(hub.scenario, changes), (*hub.changes, *changes)
    if given is None and reading_keys(scenario) == reading_keys(hub.scenario):
        assumed = still_assumed(hub.assumed, changes, [service.name for service in hub.services])
        return replace(hub, scenario=scenario, assumed=assumed, changes=all_changes)
    if hub.is_edited or not hub.file:
        what = "New arrivals" if given is not None else f"The changes to {some(key for key, _ in changes)}"
        raise InputError(
            f"{what} need the scenario's files to be read again, but this hub is no longer as its files give it. "
            "Load the scenario itself with them, and edit or narrow the hub afterwards."
        )
    if given is None and scenario.arrivals.file == hub.scenario.arrivals.file:
        given = hub.given_arrivals
    return load_hub(hub.file, given, all_changes)


def reading_keys(scenario: Scenario) -> str:
    """The keys that bear on how a scenario's files are read, as text that can be compared."""
    of_arrivals = {*Reading.model_fields, "delays", "synthetic"}
    of_a_service = {*Source.model_fields, "name", "departures"}
    return scenario.model_dump_json(include={"arrivals": of_arrivals, "services": {"__all__": of_a_service}})


def counted_arrivals(rows: dict[str, pd.DataFrame], options: Reading, notes: list[str]) -> pd.DataFrame:
    """The timetable, or else the history's usual one. A train takes its own count, or `counts`, or the history's."""
    arrivals, history = rows.get("arrivals"), rows.get("history")
    if arrivals is None:
        date = str(options.date or "")
        arrivals = usual_timetable(days_like(history, date)[0]).assign(date=date)
        notes.append(f"The timetable is the {count(len(arrivals), 'train')} due on most of the history's earlier days.")
    if record := keys_of("counts", options):
        arrivals = _with_counts(arrivals, rows["counts"].passengers, record.file, notes)
    if "unit" in arrivals:
        arrivals = _join_coupled_trips(arrivals)
    if history is None:
        return arrivals
    if (arrivals.end_s > arrivals.time_s).any():
        raise InputError(f"{options.file}: has counts by period, and a history is of trains. Remove file or history.")
    if arrivals.date.nunique() == 1:
        notes += days_like(history, arrivals.date.iloc[0])[1]
    return arrivals.assign(passengers=arrivals.passengers.fillna(usual_loads(history, arrivals)))


def _name_of(table: Path | pd.DataFrame) -> str:
    return table.name if isinstance(table, Path) else "The table of arrivals"


def _check_counted(arrivals: pd.DataFrame, options: Reading) -> None:
    unknown = arrivals[arrivals.passengers.isna()]
    if len(unknown):
        which = f"row {some(unknown.index)}" if options.file else f"train {some(unknown.train)}"
        if not options.file and not options.gtfs:
            which = "any train"
        raise InputError(
            f"{options.file or options.gtfs or 'history'}: there is no passenger count for {which}. "
            "Fill in the counts, or name their column with columns.passengers. For a row per train, you can also set "
            "passengers_per_train under [arrivals]."
        )


def _with_counts(arrivals: pd.DataFrame, counts: pd.Series, file: str, notes: list[str]) -> pd.DataFrame:
    people = arrivals.passengers
    numbers = [arrivals[column] for column in ("train", "trip_id") if column in arrivals]
    for number in numbers:
        people = people.fillna(number.map(counts))
    unused = counts.index.difference(pd.concat(numbers))
    if len(unused) == len(counts):
        raise InputError(
            f"{file}: none of its trains ({some(unused, 3)}) arrives; those that do are "
            f"{some(arrivals.train, 3)}. Write the numbers in the same way, or set columns.train."
        )
    if len(unused):
        notes.append(f"{file}: no arrival for {count(len(unused), 'train')} ({some(unused)}).")
    return arrivals.assign(passengers=people)


def with_assumed_loads(arrivals: pd.DataFrame, options: Reading, notes: list[str]) -> pd.DataFrame:
    """Give each train that has no count the last of `loads` that fits it, or else `passengers_per_train`."""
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
        trains = count(filled.sum(), "train")
        notes.append(f"Assumed loads: the scenario's passengers_per_train is used for {trains} with no count.")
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
