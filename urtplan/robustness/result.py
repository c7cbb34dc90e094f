"""What `urt stress` returns: each timetable on the same sampled or observed days, and the risk of overflow."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from numbers import Real

import numpy as np
import pandas as pd

from urthub.arguments import check_choice, check_number, list_of
from urthub.model import DAY, HasServices, Hub, count, named, number, refusal
from urthub.model.line_operations import Change, Traffic
from urthub.model.platforms import neighbours_of
from urtlib.results import Result
from urtplan.robustness import figures, robust_timetable
from urtplan.simulation import wording
from urtplan.simulation.compare_timetables import MEASURES, Balance, Comparison, Estimate, compare_on_test_days
from urtplan.simulation.judge_a_change import Objection, Proposal, objection_to, thinned_hours_s, verdict_on
from urtplan.simulation.observed_days import History
from urtplan.simulation.platform_simulation import Queue
from urtplan.simulation.result import Timetable, departures_table, one_under_another, timetable_of
from urtplan.timetables.conflicts_and_fleet import Needs, NewTimes, change_for, needs_of, new_conflicts
from urtplan.timetables.every_train import in_whole_people
from urtplan.timetables.exportable import Exportable
from urtplan.timetables.result import Planning, ServiceTimetables, first_gap_notes, on_shared_platforms
from urtplan.timetables.wording import IN_A_SENTENCE, ONLY_TO_COMPARE, all_notes, what_it_needs

MAX_DAYS = 200_000
_REPORTED = ("mean_wait_s", "p95_wait_s", "chance_left_behind", "chance_overflow")
_PAIRS = [("best", "even"), *(("robust", rival) for rival in ("current", "even", "best", "even_with_margin"))]
_DAYS_FOR_MORE_TRAINS = 1000


@dataclass(frozen=True, eq=False, repr=False)
class Risk(Result):
    """The crowding of one service's platform under one `timetable`.

    `chance_overflow` is the share of days on which it is ever over its capacity. `held_outside` is the most people
    who must wait outside at one time on a bad day: the 95th percentile. `hours` gives both from `start_s` to `end_s`,
    where `held_outside` is the hour's highest on the days that are no worse than the bad day.
    """

    name: str
    timetable: str
    chance_overflow: float
    held_outside: float
    hours: pd.DataFrame
    notes: tuple[str, ...] = ()
    bad_day: str = "a bad day"

    @property
    def table(self) -> pd.DataFrame:
        """A row an hour."""
        return self.hours

    @property
    def to_staff(self) -> pd.DataFrame:
        """The `hours` in which, on a bad day, someone must be held outside."""
        return self.hours[self.hours.held_outside > 0]

    @property
    def summary(self) -> str:
        """How often the platform overflows, when to staff the gates, and for how many people."""
        platform = f"The platform of {named([self.name])}"
        if not self.chance_overflow:
            return f"{platform} overflows on none of the days tested."
        how_often = f"{platform} overflows at some time on {wording.share(self.chance_overflow)} of days."
        return wording.sentences(how_often, wording.at_the_gates(self.bad_day, self.hours))

    def content(self) -> dict[str, object]:
        return {"chance_overflow": self.chance_overflow, "held_outside": self.held_outside, "by_hour": self.hours}

    def _draw(self, axes: "figures.Axes") -> None:
        figures.held_outside(axes, self.name, self.hours)


@dataclass(frozen=True, eq=False)
class ServiceStress(Result):
    """One service's timetables on sampled days, or on the later days of a history.

    `timetables` holds `current`, `even`, `best`, `robust`, and `even_with_margin`, which is `even` with dwells for a
    busy day. Each is as it runs on the scheduled day. `days` has, for each timetable, a row for each test day.
    `held` has, for each timetable, the people held at the gates, with a row a day and a column an hour.
    """

    name: str
    timetables: dict[str, Timetable]
    days: dict[str, pd.DataFrame] = field(repr=False)
    planned: ServiceTimetables = field(repr=False)
    seed: int = field(default=0, repr=False)
    held: dict[str, np.ndarray] = field(default_factory=dict, repr=False)
    notes: tuple[str, ...] = field(default=(), repr=False)
    conflicts: int = field(default=0, repr=False)  # the new ones that the proposed timetables would have on its feed
    neighbours: tuple["ServiceStress", ...] = field(default=(), repr=False)  # the other services at its platform

    @cached_property
    def comparison(self) -> Comparison:
        """The `days`, ready to be compared."""
        elsewhere = {name: timetable.source.elsewhere for name, timetable in self.timetables.items()}
        return Comparison(self.days, self.held, elsewhere, self.timetables["current"].passengers)

    def estimate(self, timetable: str, measure: str = "mean_wait_s") -> Estimate:
        """A measure's mean over the days, with its 95% interval."""
        self._check(measure, timetable=timetable)
        return self.comparison.estimate(timetable, measure)

    def difference(self, timetable: str, rival: str, measure: str = "mean_wait_s") -> Estimate:
        """One timetable less another, paired day by day."""
        self._check(measure, timetable=timetable, rival=rival)
        return self.comparison.difference(timetable, rival, measure)

    def balance(self, timetable: str = "robust", rival: str = "even_with_margin") -> Balance:
        """One timetable's gain on another, at the hub and elsewhere. By default that is the gain from timing."""
        self._check(timetable=timetable, rival=rival)
        return self.comparison.balance(timetable, rival)

    def _check(self, measure: str = "mean_wait_s", **timetables: str) -> None:
        check_choice(measure, "measure", MEASURES)
        for argument, timetable in timetables.items():
            check_choice(timetable, argument, self.timetables)

    @cached_property
    def proposed(self) -> str:
        """The name of the timetable that is set against today's."""
        return robust_timetable.to_propose(each.comparison for each in (self, *self.neighbours))

    def own_objection_to(self, timetable: str) -> Objection | None:
        """Why a timetable should not replace today's on this service, if there is a reason."""
        today_s, new_s = (self.timetables[name].departures_s for name in ("current", timetable))
        verdict = verdict_on(self.comparison, timetable, "current")
        return objection_to(Proposal(verdict, self.conflicts, thinned_hours_s(today_s, new_s)))

    @cached_property
    def objection(self) -> Objection | None:
        """Why the `proposed` timetable should not replace today's, if there is a reason.

        The services of a platform change together, if one of them gains and none is harmed.
        """
        objections = [each.own_objection_to(self.proposed) for each in (self, *self.neighbours)]
        if harms := [each for each in objections if each and each.is_harm]:
            return harms[0]
        return objections[0] if all(objections) else None

    @property
    def advised(self) -> str:
        """`robust` or `even_with_margin`, if that beats today's timetable and can be run; otherwise `current`."""
        return "current" if self.objection else self.proposed

    @property
    def new_times(self) -> NewTimes:
        """The advised timetable, as a change to today's."""
        return self.planned.new_times(self.timetables[self.advised])

    @property
    def table(self) -> pd.DataFrame:
        """A row for each timetable, with each measure and its interval in `_low` and `_high`."""
        rows = []
        for name, timetable in self.timetables.items():
            row: dict[str, object] = {"service": self.name, "timetable": name}
            for measure in _REPORTED:
                row |= self.estimate(name, measure).as_columns(measure)
            row["held_outside"] = self.risk(name).held_outside
            row["promised_wait_s"] = timetable.mean_wait_s
            row["mean_dwell_s"] = timetable.trains.dwell_s.mean()
            rows.append(row)
        return pd.DataFrame(rows)

    @property
    def differences(self) -> pd.DataFrame:
        """Like `table`, for one `timetable` less another (`against`), paired day by day."""
        rows = []
        for name, rival in _PAIRS:
            row: dict[str, object] = {"service": self.name, "timetable": name, "against": rival}
            for measure in _REPORTED:
                row |= self.difference(name, rival, measure).as_columns(measure)
            rows.append(row)
        return pd.DataFrame(rows)

    def risk(self, timetable: str | None = None) -> Risk:
        """When the platform overflows under a timetable, by default the advised one, and by how many people."""
        name = self.advised if timetable is None else timetable
        self._check(timetable=name)
        edges_s = self.planned.window.hour_edges_s
        by_hour = self.comparison.overflow(name, by_hour=True)
        hours = pd.DataFrame({"start_s": edges_s[:-1], "end_s": edges_s[1:], **by_hour})
        chance, held_outside = map(float, self.comparison.overflow(name).values())
        return Risk(self.name, name, chance, held_outside, hours, self.notes, wording.bad_day(len(self.held[name])))

    @cached_property
    def risk_by_trains(self) -> pd.DataFrame:
        """`chance_overflow` and `held_outside` against the number of `trains`, evenly spaced at the longest dwell."""
        planned, how_many = self.planned, min(len(self.days["current"]), _DAYS_FOR_MORE_TRAINS)
        even = planned.even.source.next_to(self.timetables[self.advised].source.beside)
        return robust_timetable.risk_with_more_trains(planned.hub, planned.search.grid, even, how_many, self.seed)

    @property
    def warning(self) -> str:
        """What to do about the advised timetable's platform; empty if it never overflows."""
        risk = self.risk()
        if not risk.held_outside:
            return risk.summary if risk.chance_overflow else ""
        safest = self.risk_by_trains.loc[self.risk_by_trains.held_outside.idxmin()]
        if safest.held_outside:
            held = count(safest.held_outside, "passenger")
            rest = f"however many run, {held} or more would wait outside."
            whose = " on this service alone" if self.neighbours else ""
            return f"{risk.summary} More trains{whose} cannot cure this: {rest}"
        enough = count(safest.trains, "evenly spaced train")
        return f"{risk.summary} With {enough} at the longest dwell, nobody would wait outside."

    def gain_by_delay(self, mean_delays_s: Sequence[float] = (0, 60, 180, 600, 1200)) -> pd.DataFrame:
        """The mean wait that the timing of `best` and `robust` saves on an even headway, for each mean delay.

        The columns are `mean_delay_s`, `timetable`, and `gain_s` with its interval in `gain_s_low` and `gain_s_high`.
        `break_even` is the boardings an hour elsewhere on the line at which that gain is gone.
        """
        mean_delays_s = list_of(mean_delays_s, "mean_delays_s")
        for delay_s in mean_delays_s:
            check_number(delay_s, "A value of mean_delays_s", 0, DAY, f"seconds from 0 to {DAY:,}")
        hub, best, grid = self.planned.hub, self.planned.best.source, self.planned.search.grid
        return robust_timetable.gain_by_delay(hub, best, grid, mean_delays_s, self.seed)

    def swings(self, by: float = 0.2) -> pd.DataFrame:
        """The change in the advised timetable's mean wait (s) when one `input` is `lower` or `higher` by a share."""
        if not isinstance(by, Real) or not 0 < by < 1:
            raise refusal("by", by, "a share between 0 and 1, like 0.2")
        return robust_timetable.swings(self.planned.hub, self.timetables[self.advised].source, by, self.seed)

    def headroom(self) -> pd.DataFrame:
        """The `growth` in transfers at which the advised timetable first leaves someone behind on the scheduled day.

        There is a row for its own `dwells`, and one for the longest allowed. Below zero, someone is left already.
        """
        as_advised = self.timetables[self.advised].source
        longest = Queue(as_advised.curve, as_advised.service, as_advised.departures_s)
        growth = [robust_timetable.headroom(self.planned.hub, queue) for queue in (as_advised, longest)]
        return pd.DataFrame({"dwells": ["as advised", "longest allowed"], "growth": growth})

    @property
    def summary(self) -> str:
        """Which timetable does best, the mean wait that it gives, and any `warning`."""
        return f"Judged on {self.judged_on}: on {self.name}, {self.advice}. {self.warning}".strip()

    @property
    def judged_on(self) -> str:
        """The days in words, like "250 sampled days"."""
        return wording.judged_days(self.planned.hub, len(self.days["current"]))

    @property
    def advice(self) -> str:
        """Which timetable does best, and why, as part of a sentence."""
        if objection := self.objection:
            return f"keep today's timetable, since {IN_A_SENTENCE[self.proposed]} {wording.fault(objection)}"
        new_s, today_s = (number(self.estimate(name).mean, 1) for name in (self.proposed, "current"))
        words = f"{IN_A_SENTENCE[self.proposed]} does best, with a mean wait of {new_s} s against {today_s} s today"
        if self.proposed == "robust":
            words += f". Its timing beats even spacing, {wording.break_even(self.balance())}"
        return words

    def content(self) -> dict[str, object]:
        content = {"name": self.name, "advised": self.advised, **self.balance().to_dict()}
        for name, timetable in self.timetables.items():
            keys: dict[str, object] = {"departures_s": timetable.departures_s, "dwells_s": timetable.dwells_s}
            for measure in _REPORTED:
                keys |= self.estimate(name, measure).as_keys(measure)
            content[name] = {**keys, "promised_wait_s": timetable.mean_wait_s, **self.risk(name).content()}
        content["risk_by_trains"] = self.risk_by_trains
        return content

    def _draw(self, axes: "figures.Axes") -> None:
        _draw_daily_waits(axes, [self])


@dataclass(frozen=True, repr=False)
class Stress(Exportable, HasServices[ServiceStress]):
    """The results of the `services` on the test days. `days` is their number, and `planning` is the result of `plan`.

    `needs` has, by service, the `vehicles` and new `conflicts` of the advised timetables.
    """

    services: tuple[ServiceStress, ...]
    days: int
    seed: int
    planning: Planning
    caveats: tuple[str, ...]
    notes: tuple[str, ...] = ()
    needs: dict[str, Needs] = field(default_factory=dict)

    @property
    def table(self) -> pd.DataFrame:
        """A row for each service and timetable, with each measure and its interval in `_low` and `_high`."""
        return pd.concat([service.table for service in self.services], ignore_index=True)

    @property
    def caption(self) -> str:
        """How to read the `table`."""
        return f"Judged on {self.services[0].judged_on}. Brackets give the 95% interval of each mean."

    @property
    def trains(self) -> pd.DataFrame:
        """A row for each departure of each service's advised timetable, as it runs on the scheduled day."""
        return departures_table({(each.name, each.advised): each.timetables[each.advised] for each in self.services})

    @property
    def differences(self) -> pd.DataFrame:
        """Like `table`, for one `timetable` less another (`against`), paired day by day."""
        return pd.concat([service.differences for service in self.services], ignore_index=True)

    @property
    def risk_by_hour(self) -> pd.DataFrame:
        """The `Risk.hours` of each `service` under its advised `timetable`."""
        return one_under_another({(s.name, s.advised): s.risk().hours for s in self.services}, "service", "timetable")

    @property
    def risk_by_trains(self) -> pd.DataFrame:
        """Each `service`'s `ServiceStress.risk_by_trains`."""
        return one_under_another({s.name: s.risk_by_trains for s in self.services}, "service")

    @property
    def summary(self) -> str:
        """Whether a new timetable beats today's, what it needs, and the risk on the most crowded platform."""
        first, changed = self.services[0], [each.name for each in self.services if each.advised != "current"]
        advice = first.advice
        if len(self.services) > 1:
            advice = f"a new timetable can replace today's on {len(changed) or 'none'} of {len(self.services)} services"
        needs = what_it_needs("The new timetable", self.needs) if changed else ""
        risk = max((each.risk() for each in self.services), key=lambda each: (each.held_outside, each.chance_overflow))
        return wording.sentences(f"Judged on {first.judged_on}, {advice}.", needs, risk.summary, ONLY_TO_COMPARE)

    def tables_to_write(self) -> dict[str, pd.DataFrame]:
        return {
            "Timetable": in_whole_people(self.trains),
            "Indicators": self.table,
            "Differences": self.differences,
            "Today": in_whole_people(self.planning.todays_trains),
            "Risk by hour": self.risk_by_hour,
            "Risk by trains": self.risk_by_trains,
        }

    def change_to(self, traffic: Traffic) -> Change:
        return change_for(traffic, [service.new_times for service in self.services])

    def content(self) -> dict[str, object]:
        services = [service.content() | self.needs[service.name].indicators() for service in self.services]
        content = {"days": self.days, "seed": self.seed, "services": services, "differences": self.differences}
        hub = self.services[0].planned.hub
        if hub.history is not None:
            history = History(hub)
            content["days"] = {"learned": len(history.learned), "judged": self.days}
            content["dates"] = {"learned": history.learned, "judged": history.judged}
        return content

    def _draw(self, axes: "figures.Axes") -> None:
        _draw_daily_waits(axes, self.services)


def _draw_daily_waits(axes: "figures.Axes", services: Sequence[ServiceStress]) -> None:
    waits_s = {}
    for service in services:
        shown = service.days if len(services) == 1 else ["current", service.advised]
        waits_s[service.name] = pd.DataFrame({name: service.days[name].mean_wait_s for name in shown})
    figures.spread(axes, waits_s)


def stress_of(hub: Hub, planning: Planning, days: int, seed: int) -> Stress:
    """Add a robust timetable to each service of a planning, and judge all on days not used to choose it."""
    alone = {planned.name: _with_margins(hub, planned, seed) for planned in planning.services}
    timetables = on_shared_platforms(hub, alone)
    services = [_judged(hub, planned, timetables[planned.name], days, seed) for planned in planning.services]
    services = _with_their_neighbours(hub, services)
    to_run = needs_of(hub, [service.new_times for service in services])
    if new_conflicts(to_run):
        services = _with_their_neighbours(hub, [_with_its_conflicts(each, to_run[each.name]) for each in services])
        to_run = needs_of(hub, [service.new_times for service in services])
    caveats = list(planning.caveats)
    for each in services:
        caveats += first_gap_notes(hub, each.planned, each.timetables[each.advised])
    reasons = [f"{each.name}: {each.advice}." for each in services if len(services) > 1 and each.objection]
    notes = all_notes(hub, [*reasons, *caveats], to_run)
    judged = len(services[0].days["current"])
    return Stress(tuple(services), judged, seed, planning, tuple(dict.fromkeys(caveats)), notes, to_run)


def _with_its_conflicts(service: ServiceStress, needs: Needs) -> ServiceStress:
    """A service that keeps today's timetable anyway has no part in its feed's new conflicts."""
    return service if service.objection else replace(service, conflicts=len(needs.conflicts or ()))


def _with_their_neighbours(hub: Hub, services: list[ServiceStress]) -> list[ServiceStress]:
    alone = {each.name: replace(each, neighbours=()) for each in services}
    return [replace(each, neighbours=tuple(alone[name] for name in neighbours_of(hub, each.name))) for each in services]


def _with_margins(hub: Hub, planned: ServiceTimetables, seed: int) -> dict[str, Timetable]:
    """A service's planned timetables, and the two that allow for a busy day."""
    margins = robust_timetable.with_margins(hub, planned.best.source, planned.search.grid, seed)
    robust = timetable_of(Queue(planned.curve, planned.service, *margins["robust"]))
    even = timetable_of(Queue(planned.curve, planned.service, *margins["even"]))
    return planned.timetables | {"robust": robust, "even_with_margin": even}


def _judged(
    hub: Hub, planned: ServiceTimetables, timetables: dict[str, Timetable], days: int, seed: int
) -> ServiceStress:
    queues = {name: each.source for name, each in timetables.items()}
    judged = compare_on_test_days(hub, queues, days, seed, MEASURES)
    return ServiceStress(planned.name, timetables, judged.days, planned, seed, judged.held, hub.labels)
