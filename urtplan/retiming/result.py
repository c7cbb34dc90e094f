"""What `urt retime` returns: what moving today's trips gains, for whom, and what it takes to run."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd

from urthub.model import HOUR, HasServices, Hub, InputError, clock, count, number, some, span
from urthub.model.line_operations import NO_CHANGE, Change, Traffic
from urtlib.results import Result
from urtplan.retiming import figures
from urtplan.retiming.costs_and_constraints import Platform, Request, problems_of
from urtplan.retiming.judge_shifts import Evidence, Solved, judge, trips_on_the_feed, trips_without_a_feed
from urtplan.retiming.search import solve
from urtplan.simulation import wording
from urtplan.simulation.arrival_curve import transfers_outside
from urtplan.simulation.compare_timetables import Balance, Estimate
from urtplan.simulation.current_timetable import todays_dwells_s
from urtplan.simulation.judge_a_change import (
    Objection,
    Proposal,
    Verdict,
    objection_to,
    over_all,
    verdict_on,
)
from urtplan.simulation.platform_crowd import Crowd
from urtplan.simulation.platform_simulation import Queue
from urtplan.simulation.result import Timetable, departures_table, one_under_another, timetable_of
from urtplan.timetables.conflicts_and_fleet import Needs, check, needs_on_the_feed, new_conflicts
from urtplan.timetables.every_train import every_train
from urtplan.timetables.exportable import Exportable
from urtplan.timetables.wording import SPREAD_EVENLY, all_notes, what_it_needs


@dataclass(frozen=True, eq=False)
class Waiting:
    """A timetable on the mean day. `departures_s` includes both ends, and waiting is counted between them.

    `hub_wait_h` and `line_wait_h` are passenger-hours, at the hub and elsewhere. `left_behind` still wait at the end,
    and `peak_platform` is the largest crowd.
    """

    departures_s: np.ndarray
    mean_wait_s: float
    hub_wait_h: float
    line_wait_h: float
    left_behind: float
    peak_platform: float
    vehicles: int | None


class FeedChange(NamedTuple):
    """What a retiming does to one feed."""

    traffic: Traffic
    change: Change


@dataclass(frozen=True, eq=False, repr=False)
class ServiceRetiming(Result):
    """One service's `current` and `retimed` timetables, each a `Waiting`; and the `balance` on the test days.

    `if_shared` is the balance if its riders take any train from their platform; None if no other service uses that.
    `more_held` is how many more people than today exceed the platform's capacity at a day's worst.

    `shifts` has a row a trip: `trip_id`, today's `departure_s` from the hub, and `shift_s`. `on_schedule` has both
    timetables as they run on the scheduled day. With a feed, `paths` has the `km` from the hub and today's `time_s` of
    each `train` at each arrival and departure, with its `shift_s`. `flow` has the expected `people_a_minute`.
    """

    name: str
    current: Waiting
    retimed: Waiting
    balance: Balance
    if_shared: Balance | None
    more_held: Estimate
    needs: Needs
    shifts: pd.DataFrame
    on_schedule: dict[str, Timetable]
    paths: pd.DataFrame | None
    flow: pd.DataFrame
    judged_on: str
    notes: tuple[str, ...] = ()
    overflows_more: bool = False
    overflows_less: bool = False

    @property
    def verdict(self) -> Verdict:
        """The test of this service's shifts."""
        return Verdict(self.balance, self.if_shared, self.overflows_more, self.overflows_less)

    @property
    def table(self) -> pd.DataFrame:
        """A row for each timetable, on the mean day."""
        rows = []
        for name, waiting in ("current", self.current), ("retimed", self.retimed):
            measures = {key: value for key, value in vars(waiting).items() if key != "departures_s"}
            rows.append({"service": self.name, "timetable": name, "trains": len(waiting.departures_s), **measures})
        return pd.DataFrame(rows)

    @property
    def summary(self) -> str:
        """What the shifts gain."""
        window = span(*self.current.departures_s[[0, -1]])
        return f"This is {self.name}, {window}. {_gain_in_words(self.shifts, self.verdict, self.judged_on)}"

    def content(self) -> dict[str, object]:
        timetables = {"current": self.current, "retimed": self.retimed}
        return {"name": self.name, **timetables, **self.balance.to_dict(), "more_held": self.more_held.mean}

    def _draw(self, axes: "figures.Axes") -> None:
        figures.time_and_distance(axes, self.name, self.shifts, self.paths, self.flow)


@dataclass(frozen=True, eq=False, repr=False)
class Retiming(Exportable, HasServices[ServiceRetiming]):
    """The retiming of each of the `services`, and the days that it was `judged_on`.

    `gap` is the most passenger-hours that a better retiming could still save on the mean day. It is 0 unless trains
    fill.
    """

    services: tuple[ServiceRetiming, ...]
    gap: float
    judged_on: str
    feeds: tuple[FeedChange, ...] = ()
    notes: tuple[str, ...] = ()

    @property
    def table(self) -> pd.DataFrame:
        """A row for each service and timetable, on the mean day."""
        return pd.concat([service.table for service in self.services], ignore_index=True)

    @property
    def caption(self) -> str:
        """How to read the `table`."""
        return "Both timetables with the passengers of an average day. Trains include the first and the last."

    @property
    def shifts(self) -> pd.DataFrame:
        """A row a trip, with its `service`, `trip_id`, today's `departure_s` from the hub, and `shift_s`."""
        tables = [service.shifts.assign(service=service.name) for service in self.services]
        return pd.concat(tables, ignore_index=True)[["service", "trip_id", "departure_s", "shift_s"]]

    @property
    def trains(self) -> pd.DataFrame:
        """A row for each retimed departure after the first, as it runs on the scheduled day."""
        return departures_table({(each.name, "retimed"): each.on_schedule["retimed"] for each in self.services})

    @property
    def _verdict(self) -> Verdict:
        return over_all([service.verdict for service in self.services])

    @property
    def balance(self) -> Balance:
        """The gain on today's timetable over all services, on the test days."""
        return self._verdict.balance

    @property
    def gains(self) -> pd.DataFrame:
        """Each `service`'s balance, with intervals in `_low` and `_high`. Several have a last row for all."""
        balances = [(service.name, service.balance) for service in self.services]
        if len(balances) > 1:
            balances.append(("All services", self.balance))
        rows = [{"service": name, **gain.as_columns(), "break_even": gain.break_even} for name, gain in balances]
        return pd.DataFrame(rows)

    @property
    def if_shared(self) -> Balance | None:
        """The `balance` if riders take any train from their platform. None if no services share a platform."""
        return self._verdict.if_shared

    @property
    def overfilled(self) -> list[str]:
        """The services whose platforms the shifts clearly take further over their capacity."""
        return [service.name for service in self.services if service.overflows_more]

    @property
    def objection(self) -> Objection | None:
        """Why the retimed timetable should not replace today's, if there is a reason."""
        conflicts = new_conflicts({each.name: each.needs for each in self.services})
        return objection_to(Proposal(self._verdict, len(conflicts or ())))

    @property
    def advised(self) -> str:
        """What to run, which is `retimed` if that is clearly better and in no way clearly worse, else `current`."""
        return "current" if self.objection else "retimed"

    @property
    def summary(self) -> str:
        """What the shifts gain, what they need, and whether to make them."""
        gain = _gain_in_words(self.shifts, self._verdict, self.judged_on)
        if not self.shifts.shift_s.any():
            return f"{gain} So keep today's timetable."
        needs = what_it_needs("The retimed timetable", {each.name: each.needs for each in self.services})
        advice = "It is clearly better than today's timetable. To relieve any crowding as well, run urt answer."
        if objection := self.objection:
            advice = f"Keep today's timetable, since the retimed one {wording.fault(objection)}."
        return wording.sentences(gain, needs, advice)

    def tables_to_write(self) -> dict[str, pd.DataFrame]:
        new, today = (self._every_train(timetable) for timetable in ("retimed", "current"))
        return {"Timetable": new, "Indicators": self.table, "Gains": self.gains, "Today": today}

    def _every_train(self, timetable: str) -> pd.DataFrame:
        tables = {}
        for each in self.services:
            today_s, run = each.current.departures_s, each.on_schedule[timetable]
            dwells_s = todays_dwells_s(run.source.service, today_s)
            trains = pd.DataFrame({"departure_s": getattr(each, timetable).departures_s, "dwell_s": dwells_s})
            if timetable == "retimed":
                trains["todays_departure_s"] = today_s
            is_simulated = trains.index >= len(trains) - len(run.trains)
            tables[each.name, timetable] = every_train(trains, run, is_simulated)
        return one_under_another(tables, "service", "timetable")

    def shifts_to_write(self) -> pd.DataFrame:
        return self.shifts

    def change_to(self, traffic: Traffic) -> Change:
        if self.objection:
            return NO_CHANGE
        return next((change for each, change in self.feeds if each.services == traffic.services), NO_CHANGE)

    def notes_on_the_files(self) -> list[str]:
        if self.objection and self.shifts.shift_s.any():
            return ["The spreadsheets hold the retimed timetable, which is not advised. Any feed is unchanged."]
        return []

    def content(self) -> dict[str, object]:
        return {
            "services": [service.content() for service in self.services],
            "shifts": self.shifts,
            "gap": self.gap,
            "advised": self.advised,
            "judged_on": self.judged_on,
            **self.balance.to_dict(),
            "if_shared": self.if_shared and self.if_shared.to_dict(),
        }

    def _draw(self, axes: "figures.Axes") -> None:
        figures.gains(axes, self.gains.head(len(self.services)))


def _gain_in_words(shifts: pd.DataFrame, verdict: Verdict, judged_on: str) -> str:
    sizes_s = shifts.shift_s[shifts.shift_s != 0].abs()
    if sizes_s.empty:
        return "No shift that the rules allow shortens the waiting."
    moves = f"The retiming moves {len(sizes_s):,} of {count(len(shifts), 'trip')} by up to {sizes_s.max()} s."
    break_even = f"The retiming would save time overall, {wording.break_even(verdict.balance)}."
    return wording.sentences(moves, wording.gain(verdict, judged_on), break_even if verdict.balance.break_even else "")


def retiming_of(hub: Hub, request: Request) -> Retiming:
    """Retime every service of a one-day hub."""
    solved, feeds, notes, gap_h = {}, [], [], 0.0
    for problem in problems_of(hub, request):
        solution = solve(problem)
        gap_h += solution.gap_s / HOUR
        shifts_s = solution.shifts[problem.trips] * request.step_s
        if traffic := problem.traffic:
            change = Change.moving(shifts_s)
            feeds.append(FeedChange(traffic, change))
            to_run = needs_on_the_feed(traffic, change)
            trips = [trips_on_the_feed(traffic, each, shifts_s, to_run) for each in problem.platforms]
            notes += _already_broken(traffic)
        else:
            trips = trips_without_a_feed(hub, problem, shifts_s, request)
        for platform, its_trips in zip(problem.platforms, trips, strict=True):
            solved[platform.service.name] = Solved(platform, solution.shifts, its_trips)

    evidence = judge(hub, solved, request.seed)
    retimed = {name: _service_retiming(hub, solved[name], evidence[name]) for name in solved}
    for name, result in retimed.items():
        notes += [f"{name}: {note}" for note in _service_notes(hub, solved[name].platform, result)]
    services = tuple(retimed[service.name] for service in hub.services if service.name in retimed)
    if idle := [service.name for service in hub.services if service.name not in retimed]:
        notes.append(f"Services with fewer than two departures in the window are left as they are: {some(idle)}.")
    if not hub.per_train:
        notes.append(SPREAD_EVENLY)
    if gap_h:
        notes.append(
            "Some trains run full on an average day, so these shifts are not proven best. Other shifts could save at "
            f"most {number(gap_h, 1)} passenger-hours more, and part of that waiting would need more places to end."
        )
    if uncounted := [service.name for service in services if not service.current.line_wait_h]:
        notes.append(f"Waiting at other stations is not counted on {some(uncounted)}. Set line_riders_per_hour.")
    if any(service.shifts.shift_s.any() for service in services):
        notes = wording.shared_platform_notes(over_all([service.verdict for service in services])) + notes
    every_note = all_notes(hub, notes, {service.name: service.needs for service in services})
    return Retiming(services, gap_h, services[0].judged_on, tuple(feeds), every_note)


def retimed_day(day: Hub, seed: int) -> Retiming | None:
    """The whole day, as `urt retime` does it. None if it has too few trains to move, or too many."""
    try:
        return retiming_of(day, Request(seed=seed))
    except InputError:
        return None


def _service_notes(hub: Hub, platform: Platform, result: ServiceRetiming) -> list[str]:
    window = platform.expected.window
    notes = wording.outside_notes(transfers_outside(hub, platform.service, window), window)
    if platform.service.name not in hub.departures:
        notes.append(
            f"today's trains are assumed to leave every headway_s from {clock(window.start_s)}. If they leave at other "
            "times, list them as departures."
        )
    shortest_s, longest_s = platform.range_s
    gaps_s = np.diff(platform.today_s)
    if len(gaps_s) > 1 and (gaps_s >= longest_s).all():
        notes.append("no gap may grow, so no train can move. Raise the upper limit of headway_range_s.")
    elif len(gaps_s) > 1 and (gaps_s <= shortest_s).all():
        notes.append("no gap may shrink, so no train can move. Reduce the lower limit of headway_range_s.")
    elif broken := ((gaps_s < shortest_s) | (gaps_s > longest_s)).sum():
        notes.append(
            f"today's timetable has {count(broken, 'gap')} outside headway_range_s. No shift makes that worse."
        )
    if result.retimed.left_behind >= 0.5:
        left, today = count(result.retimed.left_behind, "passenger"), number(result.current.left_behind)
        notes.append(f"the last train leaves {left} behind (today {today}), whose further wait is not counted.")
    return notes


def _already_broken(traffic: Traffic) -> list[str]:
    today, faults = check(traffic), []
    if today.conflicts:
        faults.append(f"{count(len(today.conflicts), 'pair')} of trains that overtake or run too close")
    if len(today.short_layovers):
        layovers_s = today.short_layovers.layover_s
        faults.append(f"{count(len(layovers_s), 'layover')} shorter than turnaround_s, down to {layovers_s.min()} s")
    words = f"{traffic.feed}: today's timetable has {', and '.join(faults)}. No shift makes that worse."
    return [words] if faults else []


def _service_retiming(hub: Hub, solved: Solved, evidence: Evidence) -> ServiceRetiming:
    platform, shifts, trips = solved
    service, window, mean_day = platform.service, platform.expected.window, evidence.mean_day
    judged, any_train = evidence.unseen_days
    verdict = verdict_on(judged, "retimed", "current", any_train=any_train)
    edges_s = np.append(np.arange(*window, 30), window.end_s)
    people_a_minute = platform.expected.people_a_minute(edges_s)
    return ServiceRetiming(
        name=service.name,
        current=_waiting(mean_day["current"], platform.today_s, trips.needs.vehicles_today),
        retimed=_waiting(mean_day["retimed"], platform.departures_s(shifts), trips.needs.vehicles),
        balance=verdict.balance,
        if_shared=verdict.if_shared,
        more_held=judged.more_held("retimed", "current"),
        needs=trips.needs,
        shifts=trips.shifts,
        on_schedule={name: timetable_of(queue) for name, queue in evidence.scheduled_day.items()},
        paths=trips.paths,
        flow=pd.DataFrame({"time_s": (edges_s[:-1] + edges_s[1:]) / 2, "people_a_minute": people_a_minute}),
        judged_on=wording.judged_days(hub, len(judged.days["current"])),
        notes=hub.labels,
        overflows_more=verdict.overflows_more,
        overflows_less=verdict.overflows_less,
    )


def _waiting(queue: Queue, departures_s: np.ndarray, vehicles: int | None) -> Waiting:
    return Waiting(
        departures_s=departures_s,
        mean_wait_s=queue.mean_wait_s.item(),
        hub_wait_h=queue.wait_s.item() / HOUR,
        line_wait_h=queue.elsewhere.wait_s / HOUR,
        left_behind=float(queue.left[0, -1]),
        peak_platform=float(Crowd(queue).people.max()),
        vehicles=vehicles,
    )
