"""What `urtlib.answer` returns: a hub's one-page answer. Its sentences are in answer.html."""

import math
from collections import Counter
from dataclasses import dataclass

import pandas as pd

from urtlib.display import figures
from urtlib.display.tables import to_html
from urtlib.hub import Hub, InputError, count, listed, number, spans
from urtlib.planning.hourly.demand_by_period import worst_date
from urtlib.planning.retiming.costs_and_constraints import Request
from urtlib.planning.simulation.compare_timetables import together
from urtlib.results import Result
from urtlib.results.match import Matching, matching_of, worst_day
from urtlib.results.optimise import Choice, Optimisation, optimisation_of
from urtlib.results.plan import Planning, planning_of
from urtlib.results.retime import Retiming, retiming_of
from urtlib.results.stress import ServiceStress, Stress, stress_of
from urtlib.results.wording import LEFT_OUT, break_even, day_notes, judged_days

_DAYS = 1000
_TIMETABLES = {"robust": "robust", "even_with_margin": "even", "current": "today's"}


@dataclass(frozen=True, eq=False, repr=False)
class Answer(Result):
    """A hub's worst day: its `matching`, the hourly `optimisation`, and the `stress` test of a timetable for it.

    If the day cannot be planned train by train, `stress` is None and `obstacle` says why. Counts by period have no
    trains to plan for, so they have no `stress` either. `retiming` is the change that costs no trains, or None if
    there is none to try. In Jupyter the answer shows as a page.
    """

    hub: Hub
    matching: Matching
    optimisation: Optimisation
    stress: Stress | None
    obstacle: str
    notes: tuple[str, ...] = ()
    retiming: Retiming | None = None

    @property
    def table(self) -> pd.DataFrame:
        """Today against the advice, as text: by service or, without a stress test, by period."""
        return pd.DataFrame(map(_service_row, self.stress.services)) if self.stress else _by_period(self.optimisation)

    @property
    def summary(self) -> str:
        """What to run."""
        return (self.stress or self.optimisation).summary

    def content(self) -> dict[str, object]:
        return {"table": self.table}

    def _draw(self, axes: "figures.Axes") -> None:
        self.matching.plot(axes)

    def _repr_html_(self) -> str:
        from jinja2 import Environment, PackageLoader, StrictUndefined

        templates = Environment(loader=PackageLoader("urtlib.results", "."), autoescape=True, undefined=StrictUndefined)
        templates.filters.update(break_even=break_even)
        templates.filters.update(table=to_html, periods=_in_words, listed=listed, counted=count, number=number)
        services = self.stress.services if self.stress else ()
        timed = [service.balance() for service in services if service.advised == "robust"]
        short = self.matching.short
        return templates.get_template("answer.html").render(
            hub=self.hub,
            date=self.matching.worst.date,
            passed_over=self.hub.history is not None and self.matching.worst.date != worst_date(self.hub),
            target=f"{self.matching.target:.0%}",
            short=short,
            closed=short[short.capacity == 0],
            stress=self.stress,
            judged_on=judged_days(self.hub, self.stress.days) if self.stress else "",
            obstacle=self.obstacle,
            advised={service.advised for service in services},
            table=self.table,
            by_period=_by_period(self.optimisation),
            stuck=[choice for choice in self.optimisation.periods if not choice.best.feasible],
            timing=together(timed) if timed else None,
            retiming=self.retiming,
            risky=[each for each in services if each.risk().held_outside],
            assumptions=_assumptions(self.hub),
            basis=[*self.hub.notes, *(day_notes(services[0].planned.hub) if services else []), LEFT_OUT],
        )


def whole_day(day: Hub) -> Planning:
    """The timetables that the book is about: today's trains, and as few more as are needed, on a 10 s grid."""
    return planning_of(day, None, None, "enough", 10)


def retimed_day(day: Hub, seed: int) -> Retiming | None:
    """The whole day, as `urt retime` does it. None if it has too few trains to move, or too many."""
    try:
        return retiming_of(day, Request(seed=seed))
    except InputError:
        return None


def answer_of(hub: Hub, seed: int) -> Answer:
    """Run both models on the hub's worst day."""
    day = worst_day(hub)
    planning, obstacle = None, ""
    if day.per_train:
        try:
            planning = whole_day(day)
        except InputError as error:
            obstacle = str(error)
    stressed = stress_of(day, planning, _DAYS, seed) if planning else None
    notes = stressed.notes if stressed else day.notes
    retiming = retimed_day(day, seed) if day.per_train else None
    return Answer(hub, matching_of(day), optimisation_of(day), stressed, obstacle, notes, retiming)


def _change(before: float, after: float) -> str:
    return f"{number(before)} → {number(after)}"


def _range(seconds: pd.Series) -> str:
    if seconds.empty:
        return "–"
    low, high = number(seconds.min()), number(seconds.max())
    return low if low == high else f"{low}–{high}"


def _in_words(periods: pd.DataFrame) -> str:
    return spans(periods.start_s, periods.end_s)


def _service_row(service: ServiceStress) -> dict[str, str]:
    def change(measure: str, factor: int = 1) -> str:
        before, after = service.estimate("current", measure), service.estimate(service.advised, measure)
        return _change(factor * before.mean, factor * after.mean)

    today, advised = service.timetables["current"].trains, service.timetables[service.advised].trains
    return {
        "on": service.name,
        "run": _TIMETABLES[service.advised],
        "headway (s)": f"{_range(today.headway_s)} → {_range(advised.headway_s)}",
        "dwell (s)": f"{_range(today.dwell_s)} → {_range(advised.dwell_s)}",
        "trains": _change(len(today), len(advised)),
        "mean wait (s)": change("mean_wait_s"),
        "days overfull (%)": change("chance_overflow", 100),
        "held outside": _change(service.risk("current").held_outside, service.risk().held_outside),
    }


def _by_period(optimisation: Optimisation) -> pd.DataFrame:
    rows = []
    for choice in optimisation.periods:
        for today, advised in zip(choice.current.services, choice.advised.services, strict=True):
            todays_wait_s = today.mean_wait_s if today.trains else math.inf
            row = {
                "start_s": choice.start_s,
                "end_s": choice.end_s,
                "service": advised.name,
                "headway_s": advised.headway_s,
                "dwell_s": advised.dwell_s,
                "trains": _change(today.trains, advised.trains),
                "mean wait (s)": _change(todays_wait_s, advised.mean_wait_s),
                "stranded": _change(today.stranded, advised.stranded),
                "note": _shortcoming(choice),
            }
            rows.append(row)
    return pd.DataFrame(rows)


def _shortcoming(choice: Choice) -> str:
    if choice.lean:
        return ""
    return "misses the target" if choice.best.feasible else "not feasible"


def _assumptions(hub: Hub) -> pd.DataFrame:
    """The assumed values, a row for each part of the scenario. What all services share is listed once."""
    sharing = Counter((key, value) for _, key, value in set(hub.assumed))
    parts: dict[str, list[str]] = {}
    for where, key, value in hub.assumed:
        is_shared = len(hub.services) > 1 and sharing[key, value] == len(hub.services)
        settings = parts.setdefault("every service" if is_shared else where, [])
        setting = f"{key}\xa0=\xa0{value}"
        if setting not in settings:
            settings.append(setting)
    return pd.DataFrame({"part": list(parts), "assumed": ["; ".join(settings) for settings in parts.values()]})
