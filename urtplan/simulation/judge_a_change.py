"""The one test that a timetable must pass to be advised: clearly better than today's, and in no way clearly worse."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from urthub.model import HOUR, Hub, Service, Window
from urthub.model.hub import on_its_platform
from urtplan.simulation.arrival_curve import Curve
from urtplan.simulation.compare_timetables import Balance, Comparison, compare, together
from urtplan.simulation.platform_simulation import Schedule

SMALL_SHIFT_S = 120


class Verdict(NamedTuple):
    """What a change does to one service or to several, on the same days."""

    balance: Balance  # if every rider waits for their own service
    if_shared: Balance | None  # if riders take any train from their platform; None if no services share one
    overflows_more: bool
    overflows_less: bool

    @property
    def harm(self) -> str:
        """How the change is clearly worse, as words that follow "it". Empty if it is not."""
        if self.overflows_more:
            return "makes a platform overflow more"
        if self.balance.is_a_loss:
            return "lengthens the waiting"
        if self.if_shared and self.if_shared.is_a_loss:
            return "lengthens the waiting of riders who board any service"
        return ""

    @property
    def objection(self) -> str:
        """Why the change is not advised, as words that follow "it". Empty if it is advised."""
        kinds_of_rider = [self.balance, self.if_shared or self.balance]
        none_loses = all(kind.net_h.mean >= 0 for kind in kinds_of_rider)
        saves_time = none_loses and any(kind.is_clear for kind in kinds_of_rider)
        is_better = saves_time or self.overflows_less
        return self.harm or ("" if is_better else "brings no clear gain")


def verdict_on(judged: Comparison, timetable: str, rival: str, on_board_s: float = 0) -> Verdict:
    """The test of one service's timetable against its rival. `on_board_s` is what it costs those who ride through."""
    is_shared = f"any {timetable}" in judged.days
    if_shared = judged.balance(f"any {timetable}", f"any {rival}", on_board_s) if is_shared else None
    more, less = judged.overflows_more(timetable, rival), judged.overflows_more(rival, timetable)
    return Verdict(judged.balance(timetable, rival, on_board_s), if_shared, more, less)


def over_all(verdicts: Sequence[Verdict]) -> Verdict:
    """The test of a change to several services, from that of each."""
    is_shared = any(each.if_shared for each in verdicts)
    return Verdict(
        balance=together([each.balance for each in verdicts]),
        if_shared=together([each.if_shared or each.balance for each in verdicts]) if is_shared else None,
        overflows_more=any(each.overflows_more for each in verdicts),
        overflows_less=any(each.overflows_less for each in verdicts),
    )


def compare_on_the_platform(
    hub: Hub, service: Service, days: Curve, timetables: Mapping[str, Mapping[str, Schedule]]
) -> Comparison:
    """Run named timetables, which have a schedule for each service, against one service's riders.

    Where other services share its platform, each timetable has a twin, named "any ...", with the trains of them all.
    """
    schedules = {}
    for name, by_service in timetables.items():
        schedules[name] = _merged([by_service[service.name]], days.window)
        sharing = [by_service[each] for each in on_its_platform(hub, service.name) if each in by_service]
        if len(sharing) > 1:
            schedules[f"any {name}"] = _merged(sharing, days.window)
    return compare([days], service, schedules, with_held=True)


def _merged(schedules: Sequence[Schedule], window: Window) -> Schedule:
    """The trains of some schedules that leave inside a window, in order."""
    departures_s, dwells_s, as_at_s = map(np.concatenate, zip(*schedules, strict=True))
    in_order = np.argsort(departures_s, kind="stable")
    inside = in_order[(departures_s[in_order] > window.start_s) & (departures_s[in_order] <= window.end_s)]
    return Schedule(departures_s[inside], dwells_s[inside], as_at_s[inside])


def thinned_hours_s(today_s: np.ndarray, new_s: np.ndarray) -> np.ndarray:
    """The starts of the hours that have fewer trains than today, beyond those that a small shift moves over an edge."""
    starts_s, trains_today = np.unique(today_s // HOUR * HOUR, return_counts=True)
    first, past_the_last = np.searchsorted(new_s, [starts_s - SMALL_SHIFT_S, starts_s + HOUR + SMALL_SHIFT_S])
    return starts_s[past_the_last - first < trains_today]
