"""What is left of a plan's gain on days that do not run to schedule."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from urtlib.core.hub import Hub
from urtlib.core.words import number
from urtlib.trainwise.balance import Balance, between, is_worthwhile
from urtlib.trainwise.days import days_to_judge_on, is_certain, judged_days_in_words
from urtlib.trainwise.queue import Queue, Timetable
from urtlib.trainwise.sampling import BATCH, Estimate, estimate


class WhenLate(NamedTuple):
    """Each timetable's mean wait on the days it was `judged_on`, and the gain and `balance` of `best` on `even`."""

    judged_on: str
    waits_s: dict[str, float]
    gain_s: Estimate
    verdict: str
    holds_up: bool
    balance: Balance


def when_late(hub: Hub, timetables: Mapping[str, Timetable]) -> WhenLate:
    """Run a plan's timetables, dwells and all, on the first days that `stress` would judge them on."""
    on_schedule = timetables["best"].source
    service, window = on_schedule.service, on_schedule.curve.window
    days = next(days_to_judge_on(hub, service, window, BATCH, seed=0))
    queues = {name: Queue(days, service, each.departures_s, each.dwells_s) for name, each in timetables.items()}
    waits_s = {name: queue.mean_wait_s for name, queue in queues.items()}
    balance = between(queues["best"], queues["even"])
    means_s = {name: float(np.mean(each)) for name, each in waits_s.items()}
    gain_s = estimate(waits_s["even"] - waits_s["best"])
    judged_on = judged_days_in_words(hub, len(days.totals))
    if is_certain(hub):
        return WhenLate(
            judged_on, means_s, gain_s, "The scenario has no delays, so this gain is untested", True, balance
        )

    promised_s = timetables["even"].mean_wait_s - timetables["best"].mean_wait_s
    best, even, today = (number(means_s[name], 1) for name in ("best", "even", "current"))
    how = "with late trains" if hub.per_train else "with other loads"
    verdict = f"On {judged_on} {how}, those are {best} s, {even} s and {today} s: "
    if is_worthwhile(gain_s):
        verdict += f"the gain on even goes from {number(promised_s, 1)} s to {number(gain_s.mean, 1)} s"
        verdict += f", which {balance.gone_when()}"
        if balance.lost_s > 0:
            verdict += f". Net of the scenario's riders there, it is {number(balance.net_h.mean, 1)} passenger-hours"
        if balance.harms:
            verdict += ", so an even headway does as well"
    else:
        verdict += "no clear gain is left, and an even headway does as well"
        if is_worthwhile(estimate(waits_s["best"] - waits_s["even"])):
            verdict += " or better"
    today_is_better = is_worthwhile(estimate(waits_s["best"] - waits_s["current"]))
    if today_is_better:
        verdict += ". Today's timetable beats it"
    holds_up = is_worthwhile(gain_s) and not balance.harms and not today_is_better
    return WhenLate(judged_on, means_s, gain_s, verdict, holds_up, balance)
