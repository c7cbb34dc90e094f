"""Make each change in turn on the days learned from, and keep it only if other days show that it helps."""

from collections.abc import Iterable, Iterator
from dataclasses import replace

import numpy as np
import pandas as pd

from urthub.arguments import Progress
from urthub.model import Hub, InputError, Service
from urthub.model.platforms import joined, platforms
from urthub.model.through_the_day import in_force
from urtlib.hourly.service_values import staying_on_board
from urtplan.advice.added_trains import add_trains
from urtplan.advice.better_timing import Retimings
from urtplan.advice.draft import Draft, Trains, in_order, needs_of_draft, schedules_of, todays_draft, trains_of
from urtplan.advice.free_paths import Tracks
from urtplan.advice.lean_periods import run_lean_plans, still_short_s
from urtplan.advice.longer_dwells import lengthen_dwells
from urtplan.advice.outcome import Advice, Options, Step
from urtplan.advice.short_hours import Demand, queues_of, shortfalls_of, while_open
from urtplan.simulation.arrival_curve import RememberingCurve
from urtplan.simulation.compare_timetables import overflow_of
from urtplan.simulation.current_timetable import service_day
from urtplan.simulation.judge_a_change import (
    Objection,
    OnThePlatform,
    Proposal,
    Reason,
    Verdict,
    compare_on_the_platform,
    objection_to,
    over_all,
    verdict_on,
)
from urtplan.simulation.platform_crowd import Crowd, with_platforms_divided
from urtplan.simulation.sampled_days import common_days_to_judge_on
from urtplan.timetables.conflicts_and_fleet import Needs


class Adviser:
    """Holds the best draft so far, and takes or drops each proposed change on `days` that none was learned from."""

    def __init__(self, hub: Hub, options: Options):
        self.hub, self.options = hub, options
        risk, seed = options.risk, options.seed
        self.days = {s.name: common_days_to_judge_on(hub, s, service_day(hub, s), seed) for s in hub.services}
        self.today = self.draft = todays_draft(hub)
        self.demands = [Demand(hub, names, trains_of(self.today), risk, seed) for names in platforms(hub)]
        self.steps: list[Step] = []
        self.dropped: dict[Step, Objection] = {}

    def consider(self, step: Step, changed: Draft) -> None:
        """Take a step on each group of services, unless there is an objection to it there."""
        for names in self._groups_changed_in(changed):
            new = self._taking(changed, names)
            too_small = self._too_small_a_gain(new, names) if step == "timing" else None
            if objection := too_small or objection_to(self._evidence(step, new, names)):
                self.dropped[step] = objection
            else:
                self.draft = new
                self.steps.append(step)

    def consider_a_retiming(self, retimings: Retimings) -> None:
        """Move the trips that pay. Where even the best retiming gains too little, keep what it had to offer."""
        best = retimings.best()
        worth_it, not_worth_it = [], []
        for names in self._groups_changed_in(best):
            if self._too_small_a_gain(self._taking(best, names), names):
                not_worth_it += names
            else:
                worth_it += names
        if not_worth_it and (offer := self._too_small_a_gain(self._taking(best, not_worth_it), not_worth_it)):
            self.dropped["timing"] = offer
        if worth_it and self.options.least_gain_s:
            best = retimings.that_pay(self.options.least_gain_s)
        self.consider("timing", self._taking(best, worth_it))

    def _groups_changed_in(self, changed: Draft) -> Iterator[list[str]]:
        """The services that differ from the draft, in the groups that a feed or a platform joins."""
        on_feeds = [[service.name for service in traffic.services] for traffic in self.hub.traffic]
        for names in joined(list(self.days), [*on_feeds, *platforms(self.hub)]):
            new, old = (in_order(each[each.service.isin(names)]) for each in (changed, self.draft))
            if not new.equals(old):
                yield names

    def _taking(self, changed: Draft, names: list[str]) -> Draft:
        """The draft, with the changed trains of some services."""
        return in_order(pd.concat([self.draft[~self.draft.service.isin(names)], changed[changed.service.isin(names)]]))

    def _too_small_a_gain(self, retimed: Draft, names: list[str]) -> Objection | None:
        """The objection to a retiming of some services, if their passengers at the hub gain less than is asked for."""
        if not self.options.least_gain_s:
            return None
        gain_s = self.verdict(retimed, self.draft, names).balance.mean_wait_s
        if gain_s >= self.options.least_gain_s:
            return None
        new_s, old_s = (each.sort_values("service", kind="stable").departure_s for each in (retimed, self.draft))
        moved = np.count_nonzero(new_s.to_numpy() != old_s.to_numpy())
        return Objection(Reason.SMALL_GAIN, moved=int(moved), gain_s=gain_s)

    def _evidence(self, step: Step, new: Draft, names: list[str]) -> Proposal:
        """What a step does to some services that are judged together."""
        needs = needs_of_draft(self.hub, new)
        proposal = Proposal(
            against_today=self.verdict(new, self.today, names),
            new_conflicts=max(len(needs[name].conflicts or ()) for name in names),
            against_last_step=None if self.draft is self.today else self.verdict(new, self.draft, names),
            is_needed=step == "lean",
        )
        if step != "timing":
            return proposal
        return self._with_costs_of_retiming(proposal, new, {name: needs[name] for name in names})

    def _with_costs_of_retiming(self, proposal: Proposal, new: Draft, needs: dict[str, Needs]) -> Proposal:
        """Add whether a retiming needs more vehicles, and the hours in which it undoes the earlier steps."""
        needs_before = needs_of_draft(self.hub, self.draft)
        needs_more = any((needs[name].vehicles or 0) > (needs_before[name].vehicles or 0) for name in needs)
        overfull_s, short_again_s = [], []
        stages = (shortfalls_of(self.demands, trains_of(each)).values() for each in (self.today, self.draft, new))
        for today, before, after in zip(*stages, strict=True):
            cured_s = np.setdiff1d(today.short_hours_s, before.short_hours_s)
            overfull_s += np.setdiff1d(after.overfull_hours_s, before.overfull_hours_s).tolist()
            short_again_s += np.intersect1d(cured_s, after.short_hours_s).tolist()
        return proposal._replace(
            needs_another_vehicle=needs_more, newly_overfull_hours_s=overfull_s, short_again_hours_s=short_again_s
        )

    def compare(self, new: Draft, old: Draft, names: list[str]) -> dict[str, OnThePlatform]:
        """Some services under two drafts, which are named "advised" and "current"."""
        hub, timetables = self.hub, {"advised": schedules_of(new), "current": schedules_of(old)}
        return {name: compare_on_the_platform(hub, hub.service(name), self.days, timetables) for name in names}

    def verdict(self, new: Draft, old: Draft, names: list[str]) -> Verdict:
        """The test of a change to some services."""
        return _verdict_from(self.hub, self.compare(new, old, names), new, old)

    def risk_by_trains(self, drafts: Iterable[Trains]) -> pd.DataFrame:
        """For each draft, its added trains, its worst hour's chance of overflow, and the most held on a bad day."""
        days = {name: RememberingCurve.of(curve) for name, curve in self.days.items()}
        rows = []
        for draft in drafts:
            held = [Crowd(queue).held_by_hour() for queue in queues_of(self.hub, days, draft).values()]
            worst_hour = overflow_of(np.hstack(held), by_hour=True)["chance_overflow"].max()
            held_outside = max(float(overflow_of(each)["held_outside"]) for each in held)
            rows.append((draft.is_extra.sum(), worst_hour, held_outside))
        return pd.DataFrame(rows, columns=["extra_trains", "worst_hour_overflow", "held_outside"])


def _verdict_from(hub: Hub, compared: dict[str, OnThePlatform], new: Draft, old: Draft) -> Verdict:
    """The time that longer dwells cost riders on board counts against a change."""
    verdicts = []
    for name, (judged, any_train) in compared.items():
        service = hub.service(name)
        on_board_s = _delay_on_board_s(new, service) - _delay_on_board_s(old, service)
        verdicts.append(verdict_on(judged, "advised", "current", on_board_s, any_train))
    return over_all(verdicts)


def _delay_on_board_s(draft: Draft, service: Service) -> float:
    """The passenger-seconds that longer dwells cost those who stay on a service's trains."""
    trains = draft[(draft.service == service.name) & ~draft.is_extra]
    return float(in_force(service, staying_on_board, trains.today_s.to_numpy()) @ trains.longer_s)


def _error_in_the_feeds(hub: Hub) -> str:
    """What keeps the feeds' whole lines from being read. Empty if nothing does."""
    try:
        hub.read_traffic()
    except InputError as error:
        return str(error)
    return ""


def advise(day: Hub, options: Options, progress: Progress | None = None) -> Advice:
    """The one timetable for a one-day hub."""
    hub, feed_error, retiming_error = while_open(day), _error_in_the_feeds(day), ""
    if feed_error:  # without the whole lines, a feed's trains are never changed
        hub = replace(hub, read_traffic=tuple)
    adviser, tracks, names = Adviser(hub, options), Tracks(hub), [service.name for service in hub.services]
    if hub.per_train:
        longer = lengthen_dwells(hub, tracks, trains_of(adviser.draft), adviser.demands)
        adviser.consider("dwell", pd.DataFrame(longer))
        drafts = [trains_of(adviser.draft)]
        drafts += add_trains(hub, tracks, drafts[0], adviser.demands, options.most_added, progress)
        adviser.consider("trains", pd.DataFrame(drafts[-1]))
        shortfalls = shortfalls_of(adviser.demands, trains_of(adviser.draft)).values()
        short_s = [hour_s for each in shortfalls for hour_s in each.short_hours_s]
        try:
            retimings = Retimings(hub, adviser.draft, options.seed)
        except InputError as error:
            retiming_error = str(error)
        else:
            adviser.consider_a_retiming(retimings)
    else:
        drafts = [trains_of(adviser.draft)]
        drafts += run_lean_plans(with_platforms_divided(day), tracks, drafts[0], options.most_added)
        adviser.consider("lean", pd.DataFrame(drafts[-1]))
        short_s = still_short_s(day, adviser.draft)

    draft, today = adviser.draft, adviser.today
    compared = adviser.compare(draft, today, names)
    by_added_trains = {each.is_extra.sum(): each for each in drafts}  # a period's plan may add none, so the last counts
    is_made = {"dwell": draft.longer_s.any(), "trains": draft.is_extra.any(), "timing": "timing" in adviser.steps}
    return Advice(
        hub=hub,
        today=today,
        draft=draft,
        changes=[change for change in is_made if is_made[change]],
        dropped=adviser.dropped,
        days=adviser.days,
        verdict=_verdict_from(hub, compared, draft, today),
        judged={name: each.own_trains for name, each in compared.items()},
        needs=needs_of_draft(hub, draft),
        still_short_s=short_s,
        risk_by_trains=adviser.risk_by_trains(by_added_trains.values()),
        options=options,
        feed_error=feed_error,
        retiming_error=retiming_error,
    )
