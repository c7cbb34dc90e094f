"""How does one draft fare against another, on days that neither was learned from?"""

from dataclasses import replace

import numpy as np
import pandas as pd

from urtlib.hub import Hub, Service
from urtlib.hub.current_timetable import service_day
from urtlib.hub.service_values import in_force, staying_on_board
from urtlib.planning.answer.draft import Draft, schedules_of
from urtlib.planning.answer.short_hours import queue_of
from urtlib.planning.simulation.compare_timetables import Comparison, overflow_of
from urtlib.planning.simulation.judge_a_change import Verdict, compare_on_the_platform, effect_of
from urtlib.planning.simulation.sampled_days import common_days_to_judge_on


class Judge:
    """Compares drafts on the days that no change was learned from."""

    def __init__(self, hub: Hub, seed: int):
        self.hub, self.days = hub, {}
        for service in hub.services:
            self.days[service.name] = common_days_to_judge_on(hub, service, service_day(hub, service), seed)

    def compare(self, new: Draft, old: Draft, name: str) -> Comparison:
        """One service under two drafts, which are named "advised" and "current"."""
        timetables = {"advised": schedules_of(new), "current": schedules_of(old)}
        return compare_on_the_platform(self.hub, self.hub.service(name), self.days[name], timetables)

    def verdict(self, new: Draft, old: Draft, names: list[str]) -> Verdict:
        """The test of a change to some services. The time that longer dwells cost riders on board counts against it."""
        effects = []
        for name in names:
            effect = effect_of(name, self.compare(new, old, name), "advised", "current")
            service = self.hub.service(name)
            lost_s = _delay_on_board_s(new, service) - _delay_on_board_s(old, service)
            balance, if_shared = effect.balance, effect.if_shared
            balance = replace(balance, lost_s=balance.lost_s + lost_s)
            if_shared = if_shared and replace(if_shared, lost_s=if_shared.lost_s + lost_s)
            effects.append(effect._replace(balance=balance, if_shared=if_shared))
        return Verdict(effects)

    def risk_by_trains(self, drafts: list[Draft]) -> pd.DataFrame:
        """For each draft, the worst hour's chance of overflow, and the most held outside on a bad day."""
        rows = []
        for draft in drafts:
            held = [queue_of(self.days[each.name], each, draft).held_by_hour() for each in self.hub.services]
            worst_hour = overflow_of(np.hstack(held))["chance_overflow"].max()
            held_outside = max(overflow_of(each.max(axis=1))["held_outside"] for each in held)
            rows.append((int(draft.is_extra.sum()), worst_hour, float(held_outside)))
        return pd.DataFrame(rows, columns=["extra_trains", "worst_hour_overflow", "held_outside"])


def _delay_on_board_s(draft: Draft, service: Service) -> float:
    """The passenger-seconds that longer dwells cost those who stay on a service's trains."""
    trains = draft[(draft.service == service.name) & ~draft.is_extra]
    return float(in_force(service, staying_on_board, trains.today_s.to_numpy()) @ trains.longer_s)
