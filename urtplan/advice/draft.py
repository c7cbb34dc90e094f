"""A draft of the advised timetable, and what the draft needs in order to run.

A draft is a table with a row a train, in order of `departure_s`. A train has a `service`, a `dwell_s`, and the `number`
of today's train that it stands for, which leaves at `today_s`. Its dwell is `longer_s` than that train's. An added
train `is_extra`, and copies a neighbour. A train that `is_fixed` may be retimed, but not changed in any other way.

The searches try thousands of drafts, for which pandas is too slow. So they hold the same rows as `Trains`.
"""

from typing import TypeAlias

import numpy as np
import pandas as pd

from urthub.model import Hub, Service
from urthub.model.line_operations import Change, Traffic
from urthub.model.platforms import on_its_track
from urtplan.simulation.current_timetable import departures_around, service_day, todays_dwells_s
from urtplan.simulation.platform_simulation import Schedule
from urtplan.timetables import conflicts_and_fleet as checker

Draft: TypeAlias = pd.DataFrame
Trains: TypeAlias = np.recarray


def todays_draft(hub: Hub) -> Draft:
    """Today's timetable for the whole day."""
    tables = []
    for service in hub.services:
        today_s = departures_around(hub, service, service_day(hub, service))
        dwells_s = todays_dwells_s(service, today_s)
        trains = pd.DataFrame(
            {"service": service.name, "today_s": today_s, "departure_s": today_s, "dwell_s": dwells_s}
        )
        trains = trains.assign(number=trains.index, longer_s=0, is_extra=False, is_fixed=bool(service.gtfs))
        tables.append(trains)
    draft = in_order(pd.concat(tables))
    for traffic in hub.traffic:
        runs = runs_of(traffic, draft)
        leaves_twice = runs.run.duplicated(keep=False)  # on a loop, or as a train of two services
        calls = traffic.calls[traffic.calls.duplicated(["trip_id", "departure_s"])]
        leaves_two_stops_at_once = runs.run.map(traffic.runs.trip_id).isin(calls.trip_id)
        runs["is_fixed"] = leaves_twice | leaves_two_stops_at_once
        draft.update(runs.groupby("row").is_fixed.any())
    return draft


def in_order(trains: pd.DataFrame) -> Draft:
    """Some trains as a draft."""
    return trains.sort_values("departure_s", kind="stable", ignore_index=True)


def is_changed(draft: Draft) -> pd.Series:
    """Which trains are added, moved or given a longer dwell."""
    return draft.is_extra | (draft.departure_s != draft.today_s) | (draft.longer_s > 0)


def trains_of(draft: Draft) -> Trains:
    """A draft as NumPy records, whose columns are read in the same way. `pd.DataFrame` turns them back."""
    return draft.to_records(index=False)


def merged(*parts: np.ndarray) -> Trains:
    """Several sets of trains as one, in order."""
    trains = np.concatenate(parts)
    return trains[np.argsort(trains["departure_s"], kind="stable")].view(np.recarray)


def schedule_of(trains: Draft | Trains) -> Schedule:
    """One service's trains. A train keeps the places of the time at which it runs today."""
    return Schedule(np.asarray(trains.departure_s), np.asarray(trains.dwell_s), np.asarray(trains.today_s))


def schedules_of(draft: Draft) -> dict[str, Schedule]:
    """Each service's trains."""
    return {name: schedule_of(trains) for name, trains in draft.groupby("service")}


def rows_on_its_track(hub: Hub, trains: Trains, service: Service) -> np.ndarray:
    """The rows of a service's trains, and of those that share its track at the hub."""
    return np.flatnonzero(np.isin(trains.service, on_its_track(hub, service.name)))


def numbered_runs(traffic: Traffic) -> pd.DataFrame:
    """The `service` and the `number` of the train that each `run` is. A coupled train has several runs."""
    here = pd.concat(traffic.departures, names=["service"]).reset_index("service")
    here["number"] = here.groupby("service").unit.transform(lambda units: pd.factorize(units)[0])
    return here[["service", "number", "run"]]


def runs_of(traffic: Traffic, draft: Draft) -> pd.DataFrame:
    """The draft's trains on a feed, with each one's `row` and `run`."""
    return draft.reset_index(names="row").merge(numbered_runs(traffic))


def trip_ids_of(hub: Hub, draft: Draft) -> pd.DataFrame:
    """The draft with each train's `trip_id`, or else its number. Each part of a coupled train has a row."""
    trip_ids = (draft.number + 1).astype(str)
    for name, listed in hub.trip_ids.items():
        given = draft.number[draft.service == name].map(pd.Series(listed))
        trip_ids.update(given[given != ""])
    for traffic in hub.traffic:
        runs = runs_of(traffic, draft).join(traffic.runs.trip_id, on="run")
        trip_ids = pd.concat([trip_ids.drop(runs.row), runs.set_index("row").trip_id])
    return draft.join(trip_ids.rename("trip_id")).reset_index(drop=True)


def copies_of(traffic: Traffic, draft: Draft) -> Change:
    """What a draft does to a feed's trips, with no regard to their vehicles."""
    runs = runs_of(traffic, draft[is_changed(draft)])
    copies = runs.assign(shift_s=runs.departure_s - runs.today_s, hub_s=runs.today_s)
    copies = copies.drop_duplicates(["run", "shift_s"], ignore_index=True)
    retired = copies.run[~copies.is_extra].to_numpy()
    return Change(retired, copies[["run", "shift_s", "is_extra", "longer_s", "hub_s"]], keeps_vehicles=False)


def change_of(traffic: Traffic, draft: Draft) -> Change:
    """What a draft does to a feed. Vehicles keep today's trips, unless a train is added or a layover gets too short."""
    change = copies_of(traffic, draft)
    if change.copies.is_extra.any():
        return change
    with_todays_vehicles = change._replace(keeps_vehicles=True)
    return change if checker.check(traffic, with_todays_vehicles).short_layovers.is_new.any() else with_todays_vehicles


def needs_of_draft(hub: Hub, draft: Draft) -> dict[str, checker.Needs]:
    """Each service's vehicles and new conflicts."""
    needs = {}
    for service in hub.services:
        trains = draft[draft.service == service.name]
        today_s = np.sort(trains.today_s[~trains.is_extra])
        new_s, longer_s = trains.departure_s.to_numpy(), trains.longer_s.to_numpy()
        needs[service.name] = checker.needs_from_the_cycle(service, new_s, today_s, longer_s)
    for traffic in hub.traffic:
        needs |= checker.needs_on_the_feed(traffic, change_of(traffic, draft))
    return needs
