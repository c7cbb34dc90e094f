"""The tables of a book's opening page: what to run, what it gains and costs, and what was assumed."""

import math
from collections import Counter

import pandas as pd

from urtlib.core.hub import Hub
from urtlib.core.words import number
from urtlib.hourly.optimisation import Optimisation
from urtlib.trainwise.planning import stacked
from urtlib.trainwise.stress import ServiceStress, Stress


def _change(before: float, after: float) -> str:
    return f"{number(before)} → {number(after)}"


def by_period(optimisation: Optimisation) -> pd.DataFrame:
    """For each period to adjust and each service, today's figures and the advised plan's."""
    return pd.DataFrame(
        {"start_s": choice.start_s, "end_s": choice.end_s, "service": new.name * (len(choice.best.services) > 1)}
        | {"headway_s": new.headway_s, "dwell_s": new.dwell_s, "trains": _change(old.trains, new.trains)}
        | {"mean wait (s)": _change(old.mean_wait_s if old.trains else math.inf, new.mean_wait_s)}
        | {"stranded": _change(old.stranded, new.stranded)}
        | {"note": "" if choice.lean else "misses the target" if choice.best.feasible else "not feasible"}
        for choice in optimisation.periods
        for old, new in zip(choice.current.services, choice.advised.services, strict=True)
    )


def by_service(stress: Stress) -> pd.DataFrame:
    """For each service, today's figures on sampled days and the advised timetable's."""
    rows = []
    for s in stress.services:
        pair = ("current", s.advised)
        row = {"service": s.name}
        row["trains"] = _change(*(len(s.timetables[name].departures_s) for name in pair))
        for label, measure, scale in (
            ("mean wait (s)", "mean_wait_s", 1),
            ("days with anyone left behind (%)", "chance_left_behind", 100),
            ("days the platform overflows (%)", "chance_overflow", 100),
        ):
            row[label] = _change(*(scale * s.estimate(name, measure).mean for name in pair))
        rows.append(row)
    return pd.DataFrame(rows)


def rhythm(stressed: ServiceStress) -> str:
    """The advised timetable's headways and dwells in words, against today's."""

    def words(name: str) -> str:
        trains = stressed.timetables[name].trains
        headways, dwells = (
            "–".join(map(number, sorted({*each.agg(["min", "max"])}))) for each in (trains.headway_s, trains.dwell_s)
        )
        return f"headways of {headways} s and dwells of {dwells} s" if len(trains) else "no trains"

    return (
        words("current")
        if stressed.advised == "current"
        else f"{words(stressed.advised)}, where today has {words('current')}"
    )


def advised_trains(stress: Stress) -> pd.DataFrame:
    """Every departure of the advised timetables, as it runs on the scheduled day."""
    return stacked({(s.name, s.advised): s.timetables[s.advised] for s in stress.services})


def assumptions(hub: Hub) -> pd.DataFrame:
    """The assumed values, a row for each part of the scenario. What all services share is listed once."""
    parts: dict[str, list[str]] = {}
    sharing = Counter((key, value) for _, key, value in set(hub.assumed))
    for where, key, value in hub.assumed:
        part = parts.setdefault("every service" if sharing[key, value] == len(hub.services) > 1 else where, [])
        part += {f"{key}\xa0=\xa0{value}"} - set(part)
    return pd.DataFrame({"part": list(parts), "assumed": ["; ".join(values) for values in parts.values()]})
