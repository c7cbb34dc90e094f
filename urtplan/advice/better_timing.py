"""The last change: retime the draft, as `urt retime` does today's timetable."""

from dataclasses import replace

import numpy as np

from urthub.model import Hub, InputError, Service
from urtplan.advice.draft import Draft, change_of, in_order, schedules_of
from urtplan.retiming.costs_and_constraints import Request, problems_of
from urtplan.retiming.search import solve


def retime(hub: Hub, draft: Draft, seed: int) -> Draft:
    """The draft with the shifts that give the least waiting. If there is no train to move, it is unchanged."""
    schedules = schedules_of(draft)

    def dwells_s(service: Service, times_s: np.ndarray) -> np.ndarray:
        own = schedules[service.name]
        return np.interp(times_s, own.departures_s, np.asarray(own.dwells_s))

    request = Request(seed=seed, dwells_s=dwells_s)
    try:
        problems = problems_of(_running(hub, draft), request)
    except InputError:  # the day has too few trains to move, or too many
        return draft
    retimed = draft.copy()
    for problem in problems:
        shifts = solve(problem).shifts
        for platform in problem.platforms:
            retimed.loc[draft.service == platform.service.name, "departure_s"] = platform.departures_s(shifts)
    return in_order(retimed)


def _running(hub: Hub, draft: Draft) -> Hub:
    """The hub as it would be if the draft were today's timetable."""
    services = []
    for service in hub.services:
        longer_s = draft.longer_s[draft.service == service.name].max()
        services.append(service.model_copy(update={"cycle_s": service.cycle_s and service.cycle_s + longer_s}))
    traffic = tuple(each.changed(change_of(each, draft)) for each in hub.traffic)
    return replace(
        hub,
        scenario=hub.scenario.model_copy(update={"services": tuple(services)}),
        departures={name: schedule.departures_s for name, schedule in schedules_of(draft).items()},
        read_traffic=lambda: traffic,
    )
