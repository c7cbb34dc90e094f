"""What one service's shifts do on the expected day, and on days that the search has not seen."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from urtlib.core.clock import HOUR
from urtlib.core.hub import Hub
from urtlib.retiming.platform import Platform
from urtlib.retiming.result import ServiceRetiming, Waiting
from urtlib.trainwise.balance import compare
from urtlib.trainwise.days import common_days_to_judge_on, is_certain, judged_days_in_words
from urtlib.trainwise.demand import arrival_curve
from urtlib.trainwise.needs import Needs
from urtlib.trainwise.planning import sharing_a_platform
from urtlib.trainwise.queue import Schedule, timetable_of


class Trips(NamedTuple):
    """The parts of a `ServiceRetiming` that depend on where its timetable came from."""

    shifts: pd.DataFrame
    needs: Needs
    paths: pd.DataFrame | None


def service_retiming(
    hub: Hub, platform: Platform, others: list[Platform], shifts: np.ndarray, trips: Trips, seed: int
) -> ServiceRetiming:
    """`others` are the platforms that were solved with this one."""
    service, window, none = platform.service, platform.expected.window, np.zeros_like(shifts)
    unseen = common_days_to_judge_on(hub, service, window, seed)
    judged = compare(
        [unseen], service, schedules_to_judge(hub, platform, others, shifts), ["hub_wait_h"], with_held=True
    )
    shares_its_platform = "any retimed" in judged.days

    scheduled = arrival_curve(hub, service, window)
    edges_s = np.append(np.arange(*window, 30), window.end_s)
    people_a_minute = platform.expected.people_a_minute(edges_s)
    return ServiceRetiming(
        name=service.name,
        current=waiting_of(platform, none, trips.needs.vehicles_today),
        retimed=waiting_of(platform, shifts, trips.needs.vehicles),
        balance=judged.balance("retimed", "current"),
        if_shared=judged.balance("any retimed", "any current") if shares_its_platform else None,
        more_held=judged.more_held("retimed", "current"),
        needs=trips.needs,
        shifts=trips.shifts,
        on_schedule={
            "current": timetable_of(platform.queue(none, scheduled)),
            "retimed": timetable_of(platform.queue(shifts, scheduled)),
        },
        paths=trips.paths,
        flow=pd.DataFrame({"time_s": (edges_s[:-1] + edges_s[1:]) / 2, "people_a_minute": people_a_minute}),
        judged_on="the scheduled day alone" if is_certain(hub) else judged_days_in_words(hub, len(unseen.totals)),
        notes=hub.labels,
    )


def schedules_to_judge(hub: Hub, platform: Platform, others: list[Platform], shifts: np.ndarray) -> dict[str, Schedule]:
    """A service's `current` and `retimed` trains. Where it shares its platform, also those of `any` service there."""
    partners = {name for pair in sharing_a_platform(hub) if platform.service.name in pair for name in pair}
    sharing = [each for each in others if each.service.name in partners]
    start_s, end_s = platform.expected.window
    schedules = {}
    for name, its_shifts in ("current", np.zeros_like(shifts)), ("retimed", shifts):
        schedules[name] = platform.schedule(its_shifts)
        if len(sharing) > 1:
            every_s = np.unique(np.concatenate([each.departures_s(its_shifts) for each in sharing]))
            schedules[f"any {name}"] = Schedule(every_s[(every_s > start_s) & (every_s <= end_s)])
    return schedules


def waiting_of(platform: Platform, shifts: np.ndarray, vehicles: int | None) -> Waiting:
    queue, departures_s = platform.queue(shifts), platform.departures_s(shifts)
    return Waiting(
        departures_s=departures_s,
        mean_wait_s=queue.mean_wait_s.item(),
        hub_wait_h=queue.wait_s.item() / HOUR,
        line_wait_h=queue.elsewhere.wait_s / HOUR,
        left_behind=float(queue.left[0, -1]),
        peak_platform=float(queue.waiting.max()),
        vehicles=vehicles,
    )
