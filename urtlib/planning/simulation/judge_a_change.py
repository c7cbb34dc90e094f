"""The one test that a timetable must pass to be advised: clearly better than today's, and in no way clearly worse."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from urtlib.hub import HOUR, Hub, Service, Window
from urtlib.hub.hub import on_its_platform
from urtlib.planning.simulation.arrival_curve import Curve
from urtlib.planning.simulation.compare_timetables import Balance, Comparison, compare, together
from urtlib.planning.simulation.platform_simulation import Schedule

SMALL_SHIFT_S = 120


class Effect(NamedTuple):
    """What a change does to one service. `if_shared` is the `balance` for riders who take any train."""

    name: str
    balance: Balance
    if_shared: Balance | None
    overflows_more: bool
    overflows_less: bool


def effect_of(name: str, judged: Comparison, timetable: str, rival: str) -> Effect:
    """The effect of running a timetable in place of its rival."""
    is_shared = f"any {timetable}" in judged.days
    if_shared = judged.balance(f"any {timetable}", f"any {rival}") if is_shared else None
    more, less = judged.overflows_more(timetable, rival), judged.overflows_more(rival, timetable)
    return Effect(name, judged.balance(timetable, rival), if_shared, more, less)


@dataclass(frozen=True, eq=False)
class Verdict:
    """The test of a change to some services, from its `effects` on the same days."""

    effects: Sequence[Effect]

    @property
    def balance(self) -> Balance:
        """The gain over all the services, if every rider waits for their own."""
        return together([each.balance for each in self.effects])

    @property
    def if_shared(self) -> Balance | None:
        """The gain if riders take any train from their platform. None if no services share a platform."""
        if not any(each.if_shared for each in self.effects):
            return None
        return together([each.if_shared or each.balance for each in self.effects])

    @property
    def overfilled(self) -> list[str]:
        """The services whose platforms clearly overflow more."""
        return [each.name for each in self.effects if each.overflows_more]

    @property
    def harm(self) -> str:
        """How the change is clearly worse, as words that follow "it". Empty if it is not."""
        if self.overfilled:
            return "makes a platform overflow more"
        if self.balance.is_a_loss:
            return "lengthens the waiting"
        if self.if_shared and self.if_shared.is_a_loss:
            return "lengthens the waiting of riders who take any train"
        return ""

    @property
    def objection(self) -> str:
        """Why the change is not advised, as words that follow "it". Empty if it is advised."""
        kinds_of_rider = [self.balance, self.if_shared or self.balance]
        none_loses = all(kind.net_h.mean >= 0 for kind in kinds_of_rider)
        saves_time = none_loses and any(kind.is_clear for kind in kinds_of_rider)
        is_better = saves_time or any(each.overflows_less for each in self.effects)
        return self.harm or ("" if is_better else "brings no clear gain")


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
