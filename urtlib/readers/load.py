"""Read a scenario and every file that it names into a Hub."""

import datetime as dt
import hashlib
from functools import cache
from pathlib import Path

import numpy as np
import pandas as pd

from urtlib.core.bundle import EXAMPLES
from urtlib.core.errors import InputError
from urtlib.core.hub import Hub
from urtlib.core.scenario import Reading, Source
from urtlib.core.words import count, some, suggest
from urtlib.readers import gtfs, timetables
from urtlib.readers.feed import Feed
from urtlib.readers.scenario_file import read_scenario

SYNTHETIC = "The arrivals are synthetic: generated, not observed."


def locate(scenario: str | Path) -> Path:
    """The scenario file that a path, a folder or a bundled example's name stands for."""
    path = Path(scenario).expanduser()
    if (path / "scenario.toml").is_file():
        return path / "scenario.toml"
    if not path.is_file() and str(scenario) in EXAMPLES:
        return EXAMPLES[str(scenario)]
    if not path.is_file():
        raise InputError(
            f"{path}: there is no such scenario file. Write one with `urt init`, or name an example: "
            f"{', '.join(EXAMPLES)}.{suggest(path.name, EXAMPLES) if not path.suffix else ''}"
        )
    return path


def load_hub(path: Path, frame: pd.DataFrame | None = None) -> Hub:
    """Read everything. A DataFrame takes the place of the scenario's arrivals."""
    scenario, assumed, guessed = read_scenario(path)
    folder, options = path.parent, scenario.arrivals
    feed, date = cache(lambda name: Feed((folder / name).resolve())), options.date or dt.date.min
    if frame is not None or options.file:
        arrivals, notes = timetables.read_arrivals(folder / str(options.file) if frame is None else frame, options)
    else:
        arrivals, notes = gtfs.read_arrivals(feed(options.gtfs), options, date)
    arrivals = add_loads(arrivals, options, folder, notes)
    if (unknown := arrivals.passengers.isna()).any():
        which = f"row {some(arrivals.index[unknown])}" if options.file else f"train {some(arrivals.train[unknown])}"
        raise InputError(
            f"{options.file or options.gtfs}: there is no passenger count for {which}. "
            "Fill in the counts or, for a row per train, set passengers_per_train under [arrivals]."
        )
    departures, delays = {}, None
    for service in scenario.services:
        if service.departures:
            departures[service.name], more = timetables.read_departures(folder / service.departures, service, options)
            notes += more
        elif service.gtfs:
            departures[service.name], more = gtfs.read_departures(feed(service.gtfs), service, date, service.name)
            notes += more
    if options.delays:
        delays, more = timetables.read_delays(folder / options.delays)
        notes += more
    named = [path.name, options.file if frame is None else None, options.gtfs, options.counts, options.delays]
    named += [service.departures or service.gtfs for service in scenario.services]
    inputs = {name: digest(folder / name) for name in dict.fromkeys(named) if name}
    notes = [SYNTHETIC] * options.synthetic + list(dict.fromkeys(guessed + notes))
    arrivals = arrivals.drop(columns=["route", "route_id", "trip_id"], errors="ignore").reset_index(drop=True)
    return Hub(scenario, arrivals, departures, delays, assumed, tuple(notes), inputs, folder.resolve())


def add_loads(arrivals: pd.DataFrame, options: Reading, folder: Path, notes: list[str]) -> pd.DataFrame:
    """Give trains without a count one from `counts`, else from the last fitting `loads`, else the flat figure."""
    people = arrivals.passengers
    if options.counts:
        counts, more = timetables.read_counts(folder / options.counts, options if options.gtfs else Source())
        numbers = [arrivals[column] for column in ("train", "trip_id") if column in arrivals]
        for number in numbers:
            people = people.fillna(number.map(counts))
        unused = counts.index.difference(pd.concat(numbers))
        notes += more
        if len(unused) == len(counts):
            raise InputError(
                f"{options.counts}: none of its trains ({some(unused, 3)}) arrives; those that do are "
                f"{some(arrivals.train, 3)}. Write the numbers in the same way, or set columns.train."
            )
        if len(unused):
            notes.append(f"{options.counts}: no arrival for {count(len(unused), 'train')} ({some(unused)}).")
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


def digest(path: Path) -> str:
    """The SHA-256 of a file or, for a feed in a folder, of its tables' digests."""
    if path.is_dir():
        return hashlib.sha256("".join(map(digest, sorted(path.rglob("*.txt")))).encode()).hexdigest()
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()
