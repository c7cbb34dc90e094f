"""What `urt plan` returns: today's timetable, an evenly spaced one and the best one, for each service."""

from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
import pandas as pd

from urthub.model import HasServices, Hub, InputError, Service, Window, clock, count, listed, named, number, span
from urthub.model.line_operations import Change, Traffic
from urthub.model.platforms import shared_platforms
from urtlib.results import Result
from urtplan.simulation import current_timetable, wording
from urtplan.simulation.arrival_curve import Curve, transfers_outside
from urtplan.simulation.compare_timetables import Balance, Comparison, Estimate, compare, compare_on_test_days
from urtplan.simulation.judge_a_change import Objection, Proposal, Verdict, objection_to, thinned_hours_s, verdict_on
from urtplan.simulation.platform_crowd import side_by_side, with_platforms_divided
from urtplan.simulation.result import Timetable, departures_table, one_under_another, replay_timetable, timetable_of
from urtplan.simulation.sampled_days import BATCH, is_certain
from urtplan.timetables import figures, timetable_search
from urtplan.timetables.conflicts_and_fleet import Needs, NewTimes, change_for, needs_of
from urtplan.timetables.departure_grid import evenly
from urtplan.timetables.every_train import in_whole_people
from urtplan.timetables.exportable import Exportable
from urtplan.timetables.timetable_search import Search, Trains, WindowPlan
from urtplan.timetables.wording import IN_A_SENTENCE, ONLY_TO_COMPARE, SPREAD_EVENLY, all_notes, what_it_needs

_FITTED = IN_A_SENTENCE["best"]


class WhenLate(NamedTuple):
    """Each timetable's mean wait on the days it was `judged_on`, and what `best` gains over `even` on those days."""

    judged_on: str
    waits_s: dict[str, float]
    gain_s: Estimate
    balance: Balance
    beats_even: bool
    against_today: Verdict


@dataclass(frozen=True, eq=False)
class ServiceTimetables(Result):
    """One service's `current`, `even` and `best` timetables in a window.

    `outside` transfers reach the platform before or after the window. `gains_s` splits the fall in mean wait from
    `current` to `best` into `dwell`, `trains` and `timing`. `fewest_trains` gives the fewest that leave nobody at
    the window's end (`clear`), that also keep the platform within its capacity (`platform`), and that also let
    everyone board their first train (`first_train`); None where no number does.
    `needs` has each timetable's `vehicles` and new `conflicts`.
    """

    name: str
    window: Window
    outside: float
    current: Timetable
    even: Timetable
    best: Timetable
    gains_s: dict[str, float]
    fewest_trains: dict[str, int | None]
    service: Service = field(repr=False)
    curve: Curve = field(repr=False)
    search: Search = field(repr=False)
    hub: Hub = field(repr=False)
    notes: tuple[str, ...] = field(default=(), repr=False)
    needs: dict[str, Needs] = field(default_factory=dict, repr=False)

    @property
    def timetables(self) -> dict[str, Timetable]:
        """The three timetables by name."""
        return {"current": self.current, "even": self.even, "best": self.best}

    @property
    def balance(self) -> Balance:
        """The gain of `best` on `even` on the scheduled day, at the hub and elsewhere."""
        schedules = {"best": self.best.source.schedule, "even": self.even.source.schedule}
        return compare([self.curve], self.service, schedules).balance("best", "even")

    @cached_property
    def _on_late_days(self) -> Comparison:
        """Each timetable keeps its dwells, and the days are the first that `stress` would judge it on."""
        queues = {name: each.source for name, each in self.timetables.items()}
        return compare_on_test_days(self.hub, queues, BATCH, seed=0)

    @property
    def when_late(self) -> WhenLate:
        """The three timetables' `waits_s` on days with late trains, and the `gain_s` of `best` on `even`."""
        late = self._on_late_days
        return WhenLate(
            judged_on=wording.judged_days(self.hub, len(late.days["best"])),
            waits_s={name: late.estimate(name).mean for name in self.timetables},
            gain_s=late.difference("even", "best"),
            balance=late.balance("best", "even"),
            beats_even=late.clearly_gains("best", "even"),
            against_today=verdict_on(late, "best", "current"),
        )

    @property
    def table(self) -> pd.DataFrame:
        """A row for each timetable."""
        rows, late_s = [], self.when_late.waits_s
        for name, timetable in self.timetables.items():
            indicators = timetable.indicators() | self.needs[name].indicators()
            rows.append({"service": self.name, "timetable": name, **indicators, "mean_wait_late_s": late_s[name]})
        return pd.DataFrame(rows)

    @property
    def summary(self) -> str:
        """The mean wait under the three timetables, and what is left of the gain when trains run late."""
        late = self.when_late
        best, even, today = (number(each.mean_wait_s, 1) for each in (self.best, self.even, self.current))
        late_best, late_even = (number(late.waits_s[name], 1) for name in ("best", "even"))
        varied = "late trains" if self.hub.per_train else "varying loads"
        when_late = (
            f"On {late.judged_on} with {varied}, its mean wait is {late_best} s, against {late_even} s evenly spaced."
        )
        if is_certain(self.hub):
            when_late = "The scenario has no delays to test that with."
        gain = "The fitted timetable is not clearly better than even spacing."
        if late.beats_even:
            gain = f"The fitted timetable beats even spacing, {wording.break_even(late.balance)}."
        elif late.gain_s.low > 0 and late.balance.lost_s > 0:
            gain = "With waiting at other stations counted, it is not clearly better than even spacing."
        return (
            f"On {named([self.name])}, {span(*self.window)}, {_FITTED} has a mean wait of {best} s, "
            f"against {even} s evenly spaced and {today} s today. {when_late} {gain}"
        )

    @property
    def objection(self) -> Objection | None:
        """Why the best timetable should not replace today's, if there is a reason."""
        conflicts = len(self.needs["best"].conflicts or ())
        thinned_s = thinned_hours_s(self.current.departures_s, self.best.departures_s)
        return objection_to(Proposal(self.when_late.against_today, conflicts, thinned_s))

    def new_times(self, timetable: Timetable) -> NewTimes:
        """A timetable for this window, as a change to today's."""
        return NewTimes(self.service, self.window, timetable.departures_s, is_todays=timetable is self.current)

    def tradeoff(self) -> pd.DataFrame:
        """Waiting against trains, around today's number, as `trains`, `timetable` (even or best) and its indicators."""
        rows, planned = [], len(self.best.departures_s)
        for trains in timetable_search.numbers_to_try(self.search.grid, planned, self.fewest_trains.values()):
            for name, departures_s in ("even", evenly(self.window, trains)), ("best", self.search.solve(trains)):
                others = self.timetables[name].source.beside
                timetable = replay_timetable(self.curve, self.service, departures_s, beside=others)
                rows.append({"timetable": name, **timetable.indicators()})
        return pd.DataFrame(rows)

    def content(self) -> dict[str, object]:
        late = self.when_late
        return {
            "name": self.name,
            "from_s": self.window.start_s,
            "to_s": self.window.end_s,
            "outside": self.outside,
            **{name: each.content() | self.needs[name].indicators() for name, each in self.timetables.items()},
            "gains_s": self.gains_s,
            "fewest_trains": self.fewest_trains,
            **self.balance.to_dict(),
            "when_late": {
                "judged_on": late.judged_on,
                "mean_wait_s": late.waits_s,
                **late.gain_s.as_keys("gain_s"),
                "even_does_as_well": not late.beats_even,
                **late.balance.to_dict(),
            },
        }

    def _draw(self, axes: "figures.Axes") -> None:
        edges_s = np.linspace(*self.curve.busiest_hour(), 121)
        departures = {name: timetable.departures_s for name, timetable in self.timetables.items()}
        figures.connections(axes, self.name, edges_s, self.curve.people_a_minute(edges_s), departures)


@dataclass(frozen=True, repr=False)
class Planning(Exportable, HasServices[ServiceTimetables]):
    """The timetables of each of the `services`. `caveats` are the notes on what a plan misses or had to change."""

    services: tuple[ServiceTimetables, ...]
    caveats: tuple[str, ...]
    notes: tuple[str, ...] = ()

    @property
    def table(self) -> pd.DataFrame:
        """A row for each service and timetable."""
        return pd.DataFrame(row for service in self.services for row in service.table.to_dict("records"))

    @property
    def caption(self) -> str:
        """How to read the `table`."""
        return "Only the last column has late trains. The count of trains leaves out the one that departs at the start."

    @property
    def trains(self) -> pd.DataFrame:
        """A row for each departure of each service's best timetable."""
        return departures_table({(service.name, "best"): service.best for service in self.services})

    def tradeoff(self) -> pd.DataFrame:
        """Each service's `ServiceTimetables.tradeoff`, one under another."""
        return one_under_another({s.name: s.tradeoff() for s in self.services}, "service")

    @property
    def summary(self) -> str:
        """The busiest service's mean waits, the vehicles and conflicts of the best timetable, and any `warning`."""
        waits, subject = max(self.services, key=lambda each: each.best.passengers).summary, _FITTED.capitalize()
        if len(self.services) > 1:
            waits, subject = f"Take the busiest of the {len(self.services)} services. {waits}", "The whole plan"
        needs = what_it_needs(subject, {each.name: each.needs["best"] for each in self.services})
        return wording.sentences(waits, needs, self.warning, ONLY_TO_COMPARE)

    @property
    def warning(self) -> str:
        """A sentence on the first harm that a service's best timetable would do. Empty if none would do any."""
        for service in self.services:
            objection = service.objection
            if objection and objection.is_harm:
                return f"Do not run it, since it {wording.fault(objection)}."
        return ""

    @property
    def todays_trains(self) -> pd.DataFrame:
        """Like `trains`, for today's timetable."""
        return departures_table({(service.name, "current"): service.current for service in self.services})

    def tables_to_write(self) -> dict[str, pd.DataFrame]:
        new, today = in_whole_people(self.trains), in_whole_people(self.todays_trains)
        return {"Timetable": new, "Indicators": self.table, "Today": today}

    def change_to(self, traffic: Traffic) -> Change:
        return change_for(traffic, [service.new_times(service.best) for service in self.services])

    def notes_on_the_files(self) -> list[str]:
        return [f"The files hold {_FITTED}. {self.warning}"] if self.warning else []

    def content(self) -> dict[str, object]:
        return {"services": [service.content() for service in self.services]}

    def _draw(self, axes: "figures.Axes") -> None:
        figures.mean_waits(axes, self.table)


def planning_of(hub: Hub, start_s: int | None, end_s: int | None, trains: Trains, step_s: int) -> Planning:
    """Plan every service of a one-day hub."""
    notes, services = [], []
    if not hub.per_train:
        notes.append(SPREAD_EVENLY)
    divided = with_platforms_divided(hub)
    for service in divided.services:
        window = current_timetable.window_or_day(hub, service, start_s, end_s)
        if window.end_s <= window.start_s:
            raise InputError(f"{service.name}: the window {span(*window)} is empty. Put --from before --to.")
        plan = timetable_search.plan_between_todays_trains(divided, service, window, trains, step_s)
        planned = _timetables_of(hub, plan)
        services.append(planned)
        notes += _change_notes(window, plan) + first_gap_notes(hub, planned, planned.best)

    together = on_shared_platforms(hub, {each.name: each.timetables for each in services})
    services = [replace(each, **together[each.name]) for each in services]  # type: ignore[arg-type]
    notes += [f"{each.name}: {note}" for each in services for note in _shortfall_notes(each)]
    for names in shared_platforms(hub):
        notes.append(
            f"{listed(names)} share a platform but are planned apart, so their trains may clash. "
            "To plan them as one, list all their routes in one service."
        )

    even = needs_of(hub, [each.new_times(each.even) for each in services])
    best = needs_of(hub, [each.new_times(each.best) for each in services])
    needs = {name: {"current": best[name].today, "even": even[name], "best": best[name]} for name in best}
    checked = tuple(replace(each, needs=needs[each.name]) for each in services)
    return Planning(checked, tuple(notes), all_notes(hub, notes, best))


def on_shared_platforms(hub: Hub, alone: dict[str, dict[str, Timetable]]) -> dict[str, dict[str, Timetable]]:
    """Each service's named timetables, while the others at its platform run their timetables of the same name."""
    together = {service: dict(timetables) for service, timetables in alone.items()}
    for sharing in shared_platforms(hub):
        for name in alone[sharing[0]]:
            queues = side_by_side(hub, {service: alone[service][name].source for service in sharing})
            for service, queue in queues.items():
                together[service][name] = timetable_of(queue)
    return together


def planned_day(day: Hub) -> Planning | InputError:
    """The timetables that the book studies, with as few more trains as are needed; or why there are none."""
    try:
        return planning_of(day, start_s=None, end_s=None, trains="enough", step_s=10)
    except InputError as error:
        return error


def _timetables_of(hub: Hub, plan: WindowPlan) -> ServiceTimetables:
    curve, service, window = plan.curve, hub.service(plan.search.grid.service.name), plan.curve.window
    today_s = current_timetable.todays_departures(hub, service, window)
    current = replay_timetable(curve, service, today_s, current_timetable.todays_dwells_s(service, today_s))
    even = replay_timetable(curve, service, evenly(window, len(plan.departures_s)))
    best = replay_timetable(curve, service, plan.departures_s)
    return ServiceTimetables(
        name=service.name,
        window=window,
        outside=transfers_outside(hub, service, window),
        current=current,
        even=even,
        best=best,
        gains_s=timetable_search.gains_by_cause_s(current.source, even.source, best.source),
        fewest_trains=plan.fewest_trains,
        service=service,
        curve=curve,
        search=plan.search,
        hub=hub,
        notes=hub.labels,
    )


def _change_notes(asked: Window, plan: WindowPlan) -> list[str]:
    """Where a plan's window, or its number of trains, is not the one that was asked for."""
    grid, notes = plan.search.grid, []
    if grid.window != asked:
        notes.append(
            f"{grid.service.name}: the window is now {span(*grid.window)}, since the gap to today's train just "
            "outside it would have broken headway_range_s."
        )
    if len(plan.departures_s) != plan.wanted:
        why = timetable_search.why_trains_do_not_fit(grid, plan.wanted)
        notes.append(f"{why} So the plan has {count(len(plan.departures_s), 'train')}, and not today's number.")
    return notes


def first_gap_notes(hub: Hub, planned: ServiceTimetables, timetable: Timetable) -> list[str]:
    """A note if a timetable's first train comes too long after today's last one before the window."""
    first_s = timetable.departures_s.min(initial=planned.window.end_s)
    before_s = current_timetable.train_too_long_before(hub, planned.service, planned.window.start_s, first_s)
    if before_s is None:
        return []
    return [
        f"{planned.name}: the train at {clock(first_s)} follows today's at {clock(before_s)} by more than the longest "
        f"headway. Start the window at {clock(before_s)}, with enough trains for it."
    ]


def _shortfall_notes(planned: ServiceTimetables) -> list[str]:
    notes, fewest = wording.outside_notes(planned.outside, planned.window), planned.fewest_trains
    if planned.best.left_behind >= 0.5:
        remedy = f"{fewest['clear']} trains would carry them" if fewest["clear"] else "no number of trains carries them"
        notes.append(f"{_FITTED} still leaves {count(planned.best.left_behind, 'passenger')} at the end; {remedy}.")
    if planned.best.minutes_over:
        remedy = "No number of trains prevents that and carries everyone"
        if fewest["platform"]:
            remedy = f"{fewest['platform']} trains would prevent that"
        notes.append(f"with this many trains, the platform overflows even on a punctual day. {remedy}.")
    rival = min(planned.current, planned.even, key=lambda timetable: timetable.mean_wait_s)
    if planned.best.mean_wait_s > rival.mean_wait_s + 0.05:
        why = (
            "it must keep to --step, the limits and its number of trains, and it also weighs waiting at other stations"
        )
        if planned.window.end_s not in rival.departures_s:
            why = f"today's timetable leaves {count(rival.left_behind, 'passenger')} whose further wait is not counted"
        notes.append(f"{_FITTED} does not have the shortest mean wait, since {why}.")
    return notes
