"""The one rule on whether to run a timetable: it must be workable, clearly better, and in no way clearly worse."""

from collections.abc import Mapping, Sequence
from enum import Enum, auto
from typing import NamedTuple

import numpy as np

from urthub.model import HOUR, Hub, Service, Window
from urthub.model.platforms import neighbours_of, on_its_track
from urtlib.hourly.service_values import NOBODY
from urtplan.simulation.arrival_curve import Curve
from urtplan.simulation.compare_timetables import Balance, Comparison, Neighbour, compare, together
from urtplan.simulation.platform_simulation import Schedule

SMALL_SHIFT_S = 120  # a train that moves this little over the edge of an hour still counts for that hour


class Verdict(NamedTuple):
    """What a change does to one service or to several, on the same days."""

    balance: Balance  # if every rider waits for their own service
    if_shared: Balance | None  # if riders take any train from their platform; None if no services share one
    overflows_more: bool
    overflows_less: bool


class Proposal(NamedTuple):
    """What is known of a timetable that might replace today's."""

    against_today: Verdict
    new_conflicts: int = 0
    thinned_hours_s: Sequence[int] = ()  # of a wholly new timetable, which need not keep today's trips
    # The answer makes its changes in steps, and so knows more:
    against_last_step: Verdict | None = None
    needs_another_vehicle: bool = False
    newly_overfull_hours_s: Sequence[int] = ()
    short_again_hours_s: Sequence[int] = ()  # an earlier step had given them enough places
    is_needed: bool = False  # the hourly model has shown that places are lacking, so no clear gain is asked for


class Reason(Enum):
    """Why a proposal is not advised."""

    NEW_CONFLICTS = auto()
    FEWER_TRAINS = auto()
    MORE_OVERFLOW = auto()
    MORE_WAITING = auto()
    MORE_WAITING_IF_SHARED = auto()
    ANOTHER_VEHICLE = auto()
    NEWLY_OVERFULL = auto()
    SHORT_AGAIN = auto()
    NO_CLEAR_GAIN = auto()
    SMALL_GAIN = auto()


class Objection(NamedTuple):
    """A `reason`, with the number of `conflicts` or the first hour that it is about.

    A retiming with too small a gain would have `moved` so many trains, to shorten the mean wait by `gain_s`.
    """

    reason: Reason
    conflicts: int = 0
    hour_s: int = 0
    moved: int = 0
    gain_s: float = 0

    @property
    def is_harm(self) -> bool:
        """Whether the timetable would do harm, and does not merely fail to help."""
        return self.reason not in (Reason.NO_CLEAR_GAIN, Reason.SMALL_GAIN)


def objection_to(proposal: Proposal) -> Objection | None:
    """The first reason not to run a timetable, or None if the timetable should be run. All advice comes from here."""
    if proposal.new_conflicts:
        return Objection(Reason.NEW_CONFLICTS, conflicts=proposal.new_conflicts)
    if proposal.thinned_hours_s:
        return Objection(Reason.FEWER_TRAINS, hour_s=proposal.thinned_hours_s[0])
    if harm := _harm(proposal.against_today):
        return harm
    if proposal.needs_another_vehicle:
        return Objection(Reason.ANOTHER_VEHICLE)
    if proposal.newly_overfull_hours_s:
        return Objection(Reason.NEWLY_OVERFULL, hour_s=proposal.newly_overfull_hours_s[0])
    if proposal.short_again_hours_s:
        return Objection(Reason.SHORT_AGAIN, hour_s=proposal.short_again_hours_s[0])

    step = proposal.against_last_step or proposal.against_today
    if harm := _harm(step):
        return harm
    if _is_clearly_better(step) or (proposal.is_needed and step.balance.net_h.mean >= 0):
        return None
    return Objection(Reason.NO_CLEAR_GAIN)


def _harm(verdict: Verdict) -> Objection | None:
    """How a change is clearly worse, if it is."""
    if verdict.overflows_more:
        return Objection(Reason.MORE_OVERFLOW)
    if verdict.balance.is_a_loss:
        return Objection(Reason.MORE_WAITING)
    if verdict.if_shared and verdict.if_shared.is_a_loss:
        return Objection(Reason.MORE_WAITING_IF_SHARED)
    return None


def _is_clearly_better(verdict: Verdict) -> bool:
    """Whether a platform overflows less, or one kind of rider clearly saves time while the other kind loses none."""
    kinds_of_rider = [verdict.balance, verdict.if_shared or verdict.balance]
    none_loses = all(kind.net_h.mean >= 0 for kind in kinds_of_rider)
    saves_time = none_loses and any(kind.is_clear for kind in kinds_of_rider)
    return saves_time or verdict.overflows_less


def verdict_on(
    judged: Comparison, timetable: str, rival: str, on_board_s: float = 0, any_train: Comparison | None = None
) -> Verdict:
    """The test of one service's timetable against its rival. `on_board_s` is what it costs those who ride through.

    Where services share a platform, `any_train` is the comparison for riders who board whichever train comes first.
    """
    if_shared = any_train.balance(timetable, rival, on_board_s) if any_train else None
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


class OnThePlatform(NamedTuple):
    """Timetables compared for the riders of one service."""

    own_trains: Comparison  # if they wait for that service
    any_train: Comparison | None  # if they board the first train of any service; None if no other uses the platform


def compare_on_the_platform(
    hub: Hub, service: Service, days: Mapping[str, Curve], timetables: Mapping[str, Mapping[str, Schedule]]
) -> OnThePlatform:
    """Run named timetables against one service's riders. The `days`, and each timetable's schedules, are by service."""

    def trains_of(names: Sequence[str], window: Window) -> dict[str, Schedule]:
        return {title: _merged([each[name] for name in names], window) for title, each in timetables.items()}

    own = days[service.name]
    neighbours = [name for name in neighbours_of(hub, service.name) if name in days]
    beside = [Neighbour(hub.service(name), [days[name]], trains_of([name], days[name].window)) for name in neighbours]
    own_trains = compare([own], service, trains_of([service.name], own.window), with_held=True, beside=beside)
    sharing = [name for name in on_its_track(hub, service.name) if name in days]
    if len(sharing) == 1:
        return OnThePlatform(own_trains, None)

    # If all board the first train, this service's riders get only their part of each train's places.
    passengers = {name: max(days[name].totals[:, -1].mean(), NOBODY) for name in sharing}
    part = passengers[service.name] / sum(passengers.values())
    with_their_part = hub.varied("flow_control", lambda kept: 1 - part * (1 - kept)).service(service.name)
    return OnThePlatform(own_trains, compare([own], with_their_part, trains_of(sharing, own.window)))


def _merged(schedules: Sequence[Schedule], window: Window) -> Schedule:
    """The trains of some schedules that leave inside a window, in order."""
    departures_s, dwells_s, as_at_s = map(np.concatenate, zip(*schedules, strict=True))
    in_order = np.argsort(departures_s, kind="stable")
    inside = in_order[(departures_s[in_order] > window.start_s) & (departures_s[in_order] <= window.end_s)]
    return Schedule(departures_s[inside], dwells_s[inside], as_at_s[inside])


def thinned_hours_s(today_s: np.ndarray, new_s: np.ndarray) -> list[int]:
    """The starts of the hours that have fewer trains than today, beyond those that a small shift moves over an edge."""
    starts_s, trains_today = np.unique(today_s // HOUR * HOUR, return_counts=True)
    first, past_the_last = np.searchsorted(new_s, [starts_s - SMALL_SHIFT_S, starts_s + HOUR + SMALL_SHIFT_S])
    return starts_s[past_the_last - first < trains_today].tolist()
