"""The answer in words: a conclusion that stays short however many services there are, and its notes."""

from urthub.model import BACKGROUND, WARNING, Hub, count
from urtplan.advice.outcome import Advice, Step
from urtplan.advice.short_hours import not_planned_for
from urtplan.export.meanings import assumed_values
from urtplan.simulation import wording
from urtplan.simulation.judge_a_change import Reason
from urtplan.simulation.wording import during, share
from urtplan.timetables.wording import all_notes, what_it_needs

_CHANGES = {
    "dwell": "a longer dwell",
    "trains": "adding trains",
    "timing": "retiming",
    "lean": "the plan with the fewest trains",
}
_MOST_WORDS = 120
BY_SERVICE = "An arrow leads from today's value to the advised one."
BY_PERIOD = (
    "The advised headway and dwell, by the hourly model. An arrow leads from today's value to the advised one. "
    "The model counts whole headways only, so its trains need not add up to the number that the timetable adds."
)


def judged_on(advice: Advice) -> str:
    """Like "250 sampled days"."""
    return wording.judged_days(advice.hub, len(advice.verdict.balance.saved_s))


def conclusion(day: Hub, advice: Advice) -> str:
    """What to change and when, what that costs and gains, what risk is left, and what all that rests on.

    If a platform still overflows on most days, that comes first. A long conclusion omits the finer points.
    """
    in_full = _conclusion(day, advice, in_full=True)
    return in_full if len(in_full.split()) <= _MOST_WORDS else _conclusion(day, advice, in_full=False)


def _conclusion(day: Hub, advice: Advice, in_full: bool) -> str:
    if advice.changes:
        said = [*_what_to_change(advice, in_full), what_it_needs("This", advice.needs), _gain(day, advice, in_full)]
    else:
        said = [_why_keep_todays(advice)]
    if advice.mostly_overflows:
        said = [_failure(advice, in_full), _at_the_gates(advice), *said]
    else:
        said += [_risk_left(advice), _at_the_gates(advice)]
    return wording.sentences(*said, _not_tried(advice), _left_out(day), wording.unlisted_trains(day), _assumed(day))


def _gain(day: Hub, advice: Advice, in_full: bool) -> str:
    """Where queues stay long, the gain is too rough for an interval to mean much."""
    is_assumed = any(each.key == "line_riders_per_hour" for each in day.assumed)
    riders = "Assumed riders" if is_assumed else "Riders"
    return wording.gain(advice.verdict, judged_on(advice), riders, in_full and not advice.mostly_overflows)


def _left_out(day: Hub) -> str:
    closed, at_the_days_end = (rows.transfers.sum() for rows in not_planned_for(day))
    sentences = []
    if round(closed):
        sentences.append(f"Not counted: {count(closed, 'transfer')} whose line is closed.")
    if round(at_the_days_end):
        sentences.append(f"Not counted: {count(at_the_days_end, 'transfer')} between one day's trains and the next's.")
    return wording.sentences(*sentences)


def _assumed(day: Hub) -> str:
    return f"This rests on {count(len(assumed_values(day)), 'assumed value')}." if day.assumed else ""


def _why_keep_todays(advice: Advice) -> str:
    keep, offer = f"Keep today's timetable. Judged on {judged_on(advice)},", advice.dropped.get("timing")
    if offer and offer.reason is Reason.SMALL_GAIN:
        least = f"--least-gain asks for {advice.options.least_gain_s:g} s"
        return f"{keep} a retiming {wording.fault(offer)}, and {least}. No other workable change is clearly better."
    if advice.feed_error or advice.retiming_error:
        return f"{keep} nothing that could be tried is clearly better."
    if not advice.hub.per_train and not advice.still_short_s:
        return f"Keep today's timetable, since no period is above the target. It was judged on {judged_on(advice)}."
    return f"{keep} no workable change is clearly better."


def _not_tried(advice: Advice) -> str:
    feeds = "No train on a feed could be changed, since a feed has a fault." if advice.feed_error else ""
    return wording.sentences(feeds, "The day is too large to retime." if advice.retiming_error else "")


def _what_to_change(advice: Advice, in_full: bool) -> list[str]:
    draft, sentences = advice.draft, []
    if len(longer := draft[draft.longer_s > 0]):
        low_s, high_s = longer.dwell_s.min(), longer.dwell_s.max()
        dwell = f"{high_s:g} s" if low_s == high_s else f"{low_s:g}–{high_s:g} s"
        most_s = longer.longer_s.max()
        cost = f"{most_s} s" if most_s == longer.longer_s.min() else f"up to {most_s} s"
        sentences.append(f"Lengthen the dwell to {dwell} {during(longer.today_s)}, adding {cost} a trip.")
    if len(added := draft[draft.is_extra]):
        sentences.append(f"Add {count(len(added), 'train')} {during(added.departure_s)}.")
    shifts_s = (draft.departure_s - draft.today_s)[~draft.is_extra].abs()
    if shifts_s.any():
        moves = f"Move {count((shifts_s > 0).sum(), 'train')} by up to {shifts_s.max():,} s"
        if not len(added):
            moves += ", and add none"
        elif in_full and "timing" not in advice.changes:
            moves += " to make room"
        sentences.append(f"{moves}.")
    return sentences


def outcomes(advice: Advice) -> dict[str, str]:
    """What became of each kind of change."""
    draft = advice.draft
    moved = (draft.departure_s != draft.today_s) & ~draft.is_extra
    advised: dict[Step, str] = {
        "dwell": f"Advised for {((draft.longer_s > 0) & ~draft.is_extra).sum():,} of today's trains.",
        "trains": f"Advised, with {count(draft.is_extra.sum(), 'train')} added.",
        "timing": f"Advised, with {count(moved.sum(), 'train')} moved.",
    }
    if moved.any() and "timing" not in advice.changes:
        advised["trains"] += f" Making room for them moves {moved.sum():,} of today's trains."
    return {_CHANGES[step].capitalize(): _outcome(advice, step, words) for step, words in advised.items()}


def _outcome(advice: Advice, step: Step, if_advised: str) -> str:
    has_trains = advice.hub.per_train
    objection = advice.dropped.get(step if has_trains else "lean")
    if step == "timing" and not has_trains:
        return "Not tried, since counts by period have no crowds to time the trains to."
    if step == "timing" and advice.retiming_error:
        return "Not tried, since the search would be too large."
    if advice.feed_error and step not in advice.changes and not objection:
        return "Not tried on a feed, since conflicts cannot be checked."
    if step in advice.changes and objection:
        return f"{if_advised} On some services it was dropped, since it {wording.fault(objection)}."
    if step in advice.changes:
        return if_advised
    if objection:
        return f"Tried and dropped, since it {wording.fault(objection)}."
    if step == "timing" or advice.still_short_s or "trains" in advice.changes:
        return "No such change was found that helps and can run."
    if has_trains:
        return "Not needed, since no hour is left short."
    return "Not tried. With counts by period, only a period that is above the target gets a change."


def _failure(advice: Advice, in_full: bool) -> str:
    days, today = (share(advice.days_with_overflow(each)) for each in ("advised", "current"))
    if not advice.changes:
        return f"A platform overflows on {days} of days."
    words = f"Even with the changes below, a platform overflows on {days} of days (today {today})"
    worst_hour = share(advice.worst_hour_overflow("advised"))
    return f"{words}, and its worst hour on {worst_hour}." if in_full and worst_hour != days else f"{words}."


def _risk_left(advice: Advice) -> str:
    risk, today = advice.worst_hour_overflow("advised"), advice.worst_hour_overflow("current")
    if not risk and not today:
        return "No platform overflows on any of those days."
    words = f"In its worst hour, a platform overflows on {share(risk)} of days"
    return f"{words} (today {share(today)})." if advice.changes else f"{words}."


def _at_the_gates(advice: Advice) -> str:
    return wording.at_the_gates(wording.bad_day(len(advice.verdict.balance.saved_s)), advice.risk_by_hour)


def _why_no_more_trains(advice: Advice) -> str:
    if advice.draft.is_extra.sum() >= advice.options.most_added:
        return "--extra-trains allows no more trains"
    if advice.draft.is_fixed.any():
        return "no further train that would help fits in, and a trip that leaves the hub twice is never copied"
    return "no further train that would help fits in"


def notes(day: Hub, advice: Advice) -> tuple[str, ...]:
    """The answer's notes, the most important first."""
    found, risk = [], advice.options.risk
    if advice.feed_error:
        found.append(f"{WARNING}No train on a feed was changed, since conflicts cannot be checked. {advice.feed_error}")
    if advice.retiming_error:
        found.append(f"{WARNING}No retiming was tried. Run urt retime for that. {advice.retiming_error}")
    if advice.still_short_s:
        found.append(
            f"The metro still lacks places or overflows too often {during(advice.still_short_s)}, since "
            f"{_why_no_more_trains(advice)}."
        )
    elif day.per_train and advice.mostly_overflows:
        found.append("--risk limits each hour by itself. For fewer days with an overflow at any hour, lower --risk.")
    elif day.per_train and advice.worst_hour_overflow("advised") > risk:
        found.append(
            f"{BACKGROUND}On the days used to choose this timetable, no hour overflows on more than {share(risk)} of "
            "them. The figures shown are from other days, which can be worse."
        )
    closed, at_the_days_end = not_planned_for(day)
    if len(closed):
        found.append(
            f"{count(closed.transfers.sum(), 'transfer')} from "
            f"{count(len(closed), 'train' if day.per_train else 'period')} find their service closed "
            f"{during(closed.time_s)}. Nothing is planned for them."
        )
    if len(at_the_days_end):
        found.append(
            f"The metro runs all night. {count(at_the_days_end.transfers.sum(), 'transfer')} between the day's last "
            "train and the next day's first are not in these figures. Set day_starts to a quieter time to count them."
        )
    found += wording.shared_platform_notes(advice.verdict) if advice.changes else []
    for change, objection in advice.dropped.items():
        where = " on some services" if change in advice.changes else ""
        found.append(
            f"{_CHANGES[change].capitalize()} was tried and dropped{where}, since it {wording.fault(objection)}."
        )
    if advice.changes and advice.worst_hour_overflow("current") > 0.5:
        found.append(f"{BACKGROUND}We assume that nobody leaves a long queue. If people give up, the gain is smaller.")
    if not day.per_train:
        found.append(
            "The arrivals are counts by period, so --risk has no effect. Only the periods above the target get a "
            "plan, which is for their average load. To plan for more periods or for busier days, lower the target."
        )
    return all_notes(day, found, advice.needs)
