"""Score a plan of the user's own in the hourly model."""

from dataclasses import replace

import numpy as np

from urtlib.core.capacity import check_dwell
from urtlib.core.errors import InputError
from urtlib.hourly.model import Plan, plan_of
from urtlib.hourly.period import Period


def own_plan(period: Period, headways_s: np.ndarray | None, dwells_s: np.ndarray | None) -> Plan:
    """Score a headway and a dwell for each service. What is not given stays as it is today."""
    choices, fractions = [], []
    for n, service in enumerate(period.services):
        headway_s = (service.headway_s or np.inf) if headways_s is None else headways_s[n]
        dwell_s = service.dwell_s if dwells_s is None else dwells_s[n]
        if headway_s < 1:
            raise InputError(f"headway_s is {headway_s:g} s for {service.name}. Give 1 s or more.")
        check_dwell(service, dwell_s, service.name)
        choices.append((headway_s, dwell_s))
        # Today's headway may be a mean of listed departures, so only a new value has to be whole.
        for name, new_s, today_s in ("headway", headway_s, service.headway_s), ("dwell", dwell_s, service.dwell_s):
            if new_s != today_s and new_s != np.floor(new_s):
                fractions.append(f"{service.name} has a {name} that is not a whole number of seconds")
    plan = plan_of(period, choices)
    if fractions:
        return replace(plan, feasible=False, limits=(*plan.limits, *fractions))
    return plan
