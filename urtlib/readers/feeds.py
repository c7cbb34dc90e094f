"""What a scenario's feeds share: one day on one clock, and the trips that no part of the scenario takes."""

from functools import cached_property
from pathlib import Path
from zoneinfo import ZoneInfo

import pandas as pd

from urtlib.core.scenario import Scenario, Source
from urtlib.readers.calendars import Calendar, Day
from urtlib.readers.feed import Feed, zone_named
from urtlib.readers.gtfs import is_picked
from urtlib.readers.remarks import trips_by_mode
from urtlib.readers.stations import find_stops, trips_calling_at
from urtlib.readers.trips import calls_at


class Feeds:
    """The feeds that a scenario names, each opened once, and the day on which they are all read."""

    def __init__(self, scenario: Scenario, folder: Path, with_arrivals: bool = True):
        self.options, self.folder = scenario.arrivals, folder
        self.mainline: list[Source] = [self.options] if self.options.gtfs and with_arrivals else []
        self.metros = [service for service in scenario.services if service.gtfs]
        self._opened: dict[Path, Feed] = {}

    def of(self, source: Source) -> Feed:
        """The feed of the arrivals, or of a service."""
        path = (self.folder / str(source.gtfs)).resolve()
        if path not in self._opened:
            self._opened[path] = Feed(path)
        return self._opened[path]

    @cached_property
    def day(self) -> Day:
        """The scenario's date, on the metro's clock: that of its feed, or of `timezone`, or of the hub's stops."""
        options = self.options
        assert options.date  # a scenario with a feed always has one
        zones = [self.of(service).zone for service in self.metros]
        if options.timezone:
            zones.append(ZoneInfo(options.timezone))
        if self.mainline and not any(zones):
            stops = self.of(options).stops
            platforms = stops.loc[find_stops(self.of(options), options.stops, options.routes)]
            parents = stops[stops.index.isin(platforms.parent_station)]
            zones += map(zone_named, [*parents.stop_timezone, *platforms.stop_timezone])
        return Day(options.date, options.day_starts, next(filter(None, zones), None))

    def passed_over(self) -> list[str]:
        """Notes on the trips at the scenario's stops that its routes and directions all leave out."""
        notes = []
        for feed in self._opened.values():
            sources = [source for source in (*self.mainline, *self.metros) if self.of(source) is feed]
            any_filter = any(source.routes or source.direction is not None for source in sources)
            if any_filter and len(missed := self._missed(feed, sources)):
                notes.append(f"{feed.name}: routes or direction leave out, at the same stops, {trips_by_mode(missed)}.")
        return notes

    def _missed(self, feed: Feed, sources: list[Source]) -> pd.DataFrame:
        stops = [find_stops(feed, source.stops, source.routes) for source in sources]
        calling = [trips_calling_at(feed, ids) for ids in stops]
        taken: set[str] = set()
        for source, here in zip(sources, calling, strict=True):
            taken.update(here.trip_id[is_picked(source, here)])
        missed = []
        for source, ids, here in zip(sources, stops, calling, strict=True):
            others = here[~here.trip_id.isin(taken)]
            if len(others):
                running = Calendar(feed, others.service_id).services_on(self.day.date)
                calls = calls_at(feed, ids, others.trip_id[others.service_id.isin(running)])
                missed.append(calls[calls.is_arrival if source is self.options else calls.is_departure])
        return pd.concat(missed).drop_duplicates(["trip_id", "run_offset_s"]) if missed else pd.DataFrame()
