"""The tables of `urt answer`."""

import numpy as np
import pandas as pd

from urthub.model import Hub, number
from urtlib.results.evaluate import plan_of
from urtplan.advice.draft import Draft
from urtplan.advice.lean_periods import as_run, short_periods
from urtplan.advice.outcome import Advice
from urtplan.advice.short_hours import queues_of
from urtplan.simulation.arrival_curve import arrival_curve
from urtplan.simulation.result import Timetable, one_under_another, timetable_of
from urtplan.timetables.every_train import every_train


def on_schedule(advice: Advice, timetable: str) -> dict[str, Timetable]:
    """Each service under the `advised` or the `current` timetable, on the scheduled day."""
    hub = advice.hub
    scheduled = {name: arrival_curve(hub, hub.service(name), days.window) for name, days in advice.days.items()}
    return {name: timetable_of(queue) for name, queue in queues_of(hub, scheduled, advice.drafts[timetable]).items()}


def whole_day(advice: Advice, timetable: str) -> pd.DataFrame:
    """Every train of the `advised` or the `current` timetable."""
    draft, simulated, tables = advice.drafts[timetable], on_schedule(advice, timetable), {}
    for service in advice.hub.services:
        own = draft[draft.service == service.name]
        trains = own[["departure_s", "dwell_s"]].copy()
        if timetable == "advised":
            trains["todays_departure_s"] = own.today_s.mask(own.is_extra)
            trains["todays_dwell_s"] = (own.dwell_s - own.longer_s).mask(own.is_extra)
        is_simulated = own.departure_s.between(*advice.days[service.name].window, inclusive="right").to_numpy()
        tables[service.name, timetable] = every_train(trains, simulated[service.name], is_simulated)
    return one_under_another(tables, "service", "timetable")


def gains(advice: Advice) -> pd.DataFrame:
    """The passenger-hours saved a day, for each way in which riders may choose their train."""
    balances = {"wait for their own service": advice.verdict.balance, "take any train": advice.verdict.if_shared}
    rows = [{"if riders": choice, **gain.as_columns()} for choice, gain in balances.items() if gain]
    return pd.DataFrame(rows).drop(columns=[] if advice.verdict.if_shared else "if riders")


def _change(before: float, after: float) -> str:
    return f"{number(before)} → {number(after)}"


def _range(seconds: np.ndarray) -> str:
    if not len(seconds):
        return "–"
    low, high = number(seconds.min()), number(seconds.max())
    return low if low == high else f"{low}–{high}"


def by_service(advice: Advice) -> pd.DataFrame:
    """Today against the advice, as text, with a row for each service."""
    return pd.DataFrame([_service_row(advice, name) for name in advice.days])


def _service_row(advice: Advice, name: str) -> dict[str, str]:
    today, advised = advice.outcome(name, "current"), advice.outcome(name, "advised")
    days_overfull = [100 * advice.judged[name].overflow(each)["chance_overflow"].item() for each in advice.drafts]
    is_todays = np.array_equal([today.departures_s, today.dwells_s], [advised.departures_s, advised.dwells_s])
    return {
        "on": name,
        "run": "today's" if is_todays else "advised",
        "headway (s)": f"{_range(np.diff(today.departures_s))} → {_range(np.diff(advised.departures_s))}",
        "dwell (s)": f"{_range(today.dwells_s)} → {_range(advised.dwells_s)}",
        "trains": _change(len(today.departures_s), len(advised.departures_s)),
        "mean wait (s)": _change(today.mean_wait_s, advised.mean_wait_s),
        "days overfull (%)": _change(*days_overfull),
        "held outside": _change(today.held_outside, advised.held_outside),
    }


def by_period(day: Hub, draft: Draft) -> pd.DataFrame:
    """The short periods, scored by the hourly model."""
    rows = []
    for period in sorted(short_periods(day), key=lambda period: period.start_s):
        plan = plan_of(period, as_run(draft, period))
        shortcoming = "misses the target" if plan.matching_degree > period.objective.target else ""
        for today, advised in zip(plan_of(period, period.today).services, plan.services, strict=True):
            row = {
                "start_s": period.start_s,
                "end_s": period.end_s,
                "service": advised.name,
                "headway_s": advised.headway_s,
                "dwell_s": advised.dwell_s,
                "trains": _change(today.trains, advised.trains),
                "mean wait (s)": _change(today.mean_wait_s, advised.mean_wait_s) if today.trains else "closed",
                "stranded": _change(today.stranded, advised.stranded),
                "note": shortcoming if plan.feasible else "not feasible",
            }
            rows.append(row)
    return pd.DataFrame(rows)
