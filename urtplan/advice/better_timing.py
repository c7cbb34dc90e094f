"""The last change: retime the draft, as `urt retime` does today's timetable, but moving fewer trips."""

from dataclasses import replace

import numpy as np

from urthub.model import Hub, Service
from urtplan.advice.draft import Draft, change_of, in_order, is_changed, schedules_of
from urtplan.retiming.costs_and_constraints import Problem, Request, problems_of
from urtplan.retiming.minimum_cut import STAYS
from urtplan.retiming.search import solve

_KEPT = 0.9  # the share of the best retiming's gain, on the days learned from, that must be left under the charge
_MOST_HALVINGS = 5


class Retimings:
    """The ways to retime a draft. Making one raises an `InputError` if the search would be too large."""

    def __init__(self, hub: Hub, draft: Draft, seed: int):
        schedules = schedules_of(draft)

        def dwells_s(service: Service, times_s: np.ndarray) -> np.ndarray:
            own = schedules[service.name]
            return np.interp(times_s, own.departures_s, np.asarray(own.dwells_s))

        has_a_gap = draft.groupby("service").departure_s.nunique().max() > 1
        self._draft = draft
        self._problems = problems_of(_running(hub, draft), Request(seed=seed, dwells_s=dwells_s)) if has_a_gap else []
        self._best = [solve(problem).shifts for problem in self._problems]

    def best(self) -> Draft:
        """The draft with the shifts that give the least waiting."""
        return self._shifted(self._best)

    def that_pay(self, least_gain_s: float) -> Draft:
        """The draft with only the shifts that pay for themselves."""
        shifts = []
        for problem, best in zip(self._problems, self._best, strict=True):
            shifts.append(_that_pay(problem, best, _charge_s(problem, self._draft, least_gain_s)))
        return self._shifted(shifts)

    def _shifted(self, shifts_by_problem: list[np.ndarray]) -> Draft:
        retimed = self._draft.copy()
        for problem, shifts in zip(self._problems, shifts_by_problem, strict=True):
            for platform in problem.platforms:
                retimed.loc[retimed.service == platform.service.name, "departure_s"] = platform.departures_s(shifts)
        return in_order(retimed)


def _that_pay(problem: Problem, best: np.ndarray, charge_s: np.ndarray) -> np.ndarray:
    """The best shifts under a charge for each moved trip. A charge that would give up much of the gain is halved."""
    today_s = problem.wait_s(np.zeros_like(best))
    to_keep_s = _KEPT * (today_s - problem.wait_s(best))
    for halvings in range(_MOST_HALVINGS + 1):
        shifts = solve(problem, charge_s / 2**halvings).shifts
        if today_s - problem.wait_s(shifts) >= to_keep_s:
            break
    return shifts


def _charge_s(problem: Problem, draft: Draft, least_gain_s: float) -> np.ndarray:
    """For each trip, the passenger-seconds that moving it must save: the least gain, for an average train's passengers.

    A trip that the draft has changed already moves for free.
    """
    passengers = sum(platform.expected.totals[0, -1] for platform in problem.platforms)
    trains = sum(len(platform.today_s) - 1 for platform in problem.platforms)
    charge_s = np.full(problem.movable, least_gain_s * passengers / trains)
    for platform in problem.platforms:
        is_free = is_changed(draft[draft.service == platform.service.name]).to_numpy()
        charge_s[platform.trips[is_free & (platform.trips != STAYS)]] = 0
    return charge_s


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
