"""Notes on today's plan: what the table's capacities did to it, and where a service's values change in a period."""

from collections.abc import Sequence

import numpy as np

from urthub.model import WARNING, Hub, Service, listed, named, number, some, span
from urthub.model.capacities import Measured, notes_on_capacities
from urthub.model.through_the_day import average, changes_inside
from urtlib.hourly.demand_by_period import Period
from urtlib.hourly.todays_plan import capacities_by_period, scheduled_capacity


def capacity_notes(hub: Hub) -> list[str]:
    """If the table of arrivals gives capacities: the headways that yield them, and any that today's trains miss."""
    if not hub.measured:
        return []
    today = capacities_by_period(hub, hub.arrivals.time_s.to_numpy(), hub.arrivals.end_s.to_numpy())
    scaled = {name for measured in hub.measured for name in measured.services} - set(hub.departures)
    notes = notes_on_capacities(hub.arrivals.columns, hub.services)
    notes += _headway_notes(hub, [service for service in hub.services if service.name in scaled], today)
    for measured in hub.measured:
        notes += _notes_on_a_miss(hub, measured, today)
    return notes


def _headway_notes(hub: Hub, services: list[Service], today: dict[str, np.ndarray]) -> list[str]:
    start_s, end_s = hub.arrivals.time_s.to_numpy(), hub.arrivals.end_s.to_numpy()
    ranges, warnings = [], []
    for service in services:
        runs = today[service.name] > 0
        if not runs.any():
            continue
        own_headway_s = 1 / average(service, lambda now: 1 / (now.headway_s or np.inf), start_s, end_s)
        headway_s = (own_headway_s * scheduled_capacity(hub, service, start_s, end_s))[runs] / today[service.name][runs]
        extremes = dict.fromkeys([number(headway_s.min()), number(headway_s.max())])
        ranges.append(f"{' to '.join(extremes)} s for {named([service.name])}")
        if round(headway_s.min()) < service.headway_range_s[0]:
            warnings.append(
                f"{WARNING}{service.name}: the table's capacity would take a train every {number(headway_s.min())} s, "
                "which is below headway_range_s. Check train_capacity, doors, dwell_s and flow_control."
            )
    if not ranges:
        return []
    if any(key.rpartition(".")[2] == "headway_s" for key, _ in hub.changes):
        warnings.append(
            f"{WARNING}The change to headway_s does not alter the capacity of a period for which the table gives one. "
            "To try another headway, give it to urtlib.evaluate, or take the capacities out of the table."
        )
    note = f"Today's headways are those that yield the table's capacity with today's dwell: {some(ranges, 4)}."
    return [*warnings, note]


def _notes_on_a_miss(hub: Hub, measured: Measured, today: dict[str, np.ndarray]) -> list[str]:
    """How far today's trains are from one of the table's capacities, if they could not be scaled to it."""
    given = hub.arrivals[measured.columns].to_numpy().sum(axis=1)
    offered = np.sum([today[name] for name in measured.services], axis=0)
    miss = np.nan_to_num(np.abs(offered - given))
    if miss.max() <= len(today):  # each service's capacity may have been rounded
        return []
    worst = miss.argmax()
    when = span(hub.arrivals.time_s.iloc[worst], hub.arrivals.end_s.iloc[worst], hub.arrivals.date.iloc[worst])
    cause = "Check that each line has a service, that its trains have places, and that the table adds up"
    if any(name in hub.departures for name in measured.services):
        cause = "Listed departures are never scaled"
    return [
        f"Today's trains on {listed(measured.services)} do not give the table's capacity. They miss it most in {when}, "
        f"with {number(offered[worst])} places against the table's {number(given[worst])}. {cause}."
    ]


def split_notes(hub: Hub, periods: Sequence[Period]) -> list[str]:
    """A note on the periods inside which a service's values change, if there are any."""
    split = set()
    for period in periods:
        if any(changes_inside(service, period.start_s, period.end_s) for service in hub.services):
            split.add(span(period.start_s, period.end_s))
    if not split:
        return []
    return [
        f"A service's values change partway through {some(sorted(split))}. In such a period, every plan is scored with "
        "the values that give the fewest usable places, and today's headway is set to yield today's capacity."
    ]
