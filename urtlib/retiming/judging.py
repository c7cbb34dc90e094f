"""What one service's shifts do on the expected day, and on days that the search has not seen."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from urtlib.core.clock import HOUR
from urtlib.core.hub import Hub
from urtlib.retiming.platform import Platform
from urtlib.retiming.result import ServiceRetiming, Waiting
from urtlib.trainwise import days
from urtlib.trainwise.balance import between
from urtlib.trainwise.days import common_days_to_judge_on, judged_days_in_words
from urtlib.trainwise.demand import Curve, arrival_curve
from urtlib.trainwise.needs import Needs
from urtlib.trainwise.planning import sharing_a_platform
from urtlib.trainwise.queue import Queue, timetable_of
from urtlib.trainwise.risk import held_by_hour
from urtlib.trainwise.sampling import estimate


class Trips(NamedTuple):
    """The parts of a `ServiceRetiming` that depend on where its timetable came from."""

    shifts: pd.DataFrame
    needs: Needs
    paths: pd.DataFrame | None


def judge(
    hub: Hub, platform: Platform, others: list[Platform], shifts: np.ndarray, trips: Trips, seed: int
) -> ServiceRetiming:
    """`others` are the platforms that were solved with this one."""
    service, window, none = platform.service, platform.expected.window, np.zeros_like(shifts)
    unseen = common_days_to_judge_on(hub, service, window, seed)
    new, old = platform.queue(shifts, unseen), platform.queue(none, unseen)
    balance = between(new, old)

    partners = {name for pair in sharing_a_platform(hub) if service.name in pair for name in pair}
    sharing = [each for each in others if each.service.name in partners]
    if_shared = None
    if len(sharing) > 1:
        if_shared = between(*(_for_any_train(platform, sharing, each, unseen) for each in (shifts, none)))

    scheduled = arrival_curve(hub, service, window)
    edges_s = np.append(np.arange(*window, 30), window.end_s)
    people_a_minute = 60 * np.diff(platform.expected.at(edges_s)[0]) / np.diff(edges_s)
    return ServiceRetiming(
        name=service.name,
        current=_waiting(platform, none, trips.needs.vehicles_today),
        retimed=_waiting(platform, shifts, trips.needs.vehicles),
        balance=balance,
        if_shared=if_shared,
        more_held=estimate(held_by_hour(new).max(axis=1) - held_by_hour(old).max(axis=1)),
        needs=trips.needs,
        shifts=trips.shifts,
        on_schedule={
            "current": timetable_of(platform.queue(none, scheduled)),
            "retimed": timetable_of(platform.queue(shifts, scheduled)),
        },
        paths=trips.paths,
        flow=pd.DataFrame({"time_s": (edges_s[:-1] + edges_s[1:]) / 2, "people_a_minute": people_a_minute}),
        judged_on="the scheduled day alone" if days.is_certain(hub) else judged_days_in_words(hub, len(unseen.totals)),
        notes=hub.labels,
    )


def _for_any_train(platform: Platform, sharing: list[Platform], shifts: np.ndarray, unseen: Curve) -> Queue:
    """A service's own riders, if the trains of all that share its platform would do for them."""
    start_s, end_s = platform.expected.window
    every_s = np.unique(np.concatenate([each.departures_s(shifts) for each in sharing]))
    return Queue(unseen, platform.service, every_s[(every_s > start_s) & (every_s <= end_s)])


def _waiting(platform: Platform, shifts: np.ndarray, vehicles: int | None) -> Waiting:
    queue, departures_s = platform.queue(shifts), platform.departures_s(shifts)
    return Waiting(
        departures_s=departures_s,
        mean_wait_s=queue.mean_wait_s.item(),
        hub_wait_h=queue.wait_s.item() / HOUR,
        line_wait_h=queue.line_wait_s / HOUR,
        left_behind=float(queue.left[0, -1]),
        peak_platform=float(queue.waiting.max()),
        vehicles=vehicles,
    )
