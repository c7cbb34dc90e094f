"""What a retimed timetable must keep. Every rule says how far one trip may gain on another.

A rule that today's timetable already breaks allows no gain, so it is not made worse.
"""

import numpy as np
import pandas as pd

from urtlib.core.traffic import Traffic
from urtlib.retiming.cut import STAYS, Rules
from urtlib.retiming.platform import Platform
from urtlib.trainwise.check import vehicles_for_cycle


def headway_rules(platform: Platform) -> list[pd.DataFrame]:
    """Each gap stays within the headway range."""
    ahead, behind, gaps_s = platform.trips[:-1], platform.trips[1:], np.diff(platform.today_s)
    shortest_s, longest_s = platform.range_s
    return [_may_gain(ahead, behind, gaps_s - shortest_s), _may_gain(behind, ahead, longest_s - gaps_s)]


def fleet_rule(departures_s: np.ndarray, trips: np.ndarray, cycle_s: float) -> pd.DataFrame:
    """With n vehicles, each departure is a round trip or more after the nth before it."""
    n = vehicles_for_cycle(departures_s, cycle_s)
    return _may_gain(trips[:-n], trips[n:], departures_s[n:] - departures_s[:-n] - cycle_s)


def line_rules(traffic: Traffic, trips: np.ndarray) -> list[pd.DataFrame]:
    """Order and separation on every track, layovers and connections. `trips` has each run's number in the cut."""
    shortest_s, turnaround_s = traffic.limits.to_numpy().T
    rules = []
    for here, there in ("leaves_s", "reaches_s"), ("reaches_s", "leaves_s"):
        legs = traffic.legs.sort_values(["track", here, there])
        on_one_track = np.diff(legs.track) == 0
        ahead, behind = legs.run.to_numpy()[:-1][on_one_track], legs.run.to_numpy()[1:][on_one_track]
        gaps_s, other_gaps_s = np.diff(legs[here])[on_one_track], np.diff(legs[there])[on_one_track]
        needed_s = np.maximum(shortest_s[ahead], shortest_s[behind])
        rules.append(_may_gain(trips[ahead], trips[behind], gaps_s - needed_s))
        are_coupled = (gaps_s == 0) & (other_gaps_s == 0)
        rules.append(_may_gain(trips[behind[are_coupled]], trips[ahead[are_coupled]], 0))

    ending, starting, layovers_s = traffic.turns[["run", "next_run", "layover_s"]].to_numpy().T
    needed_s = np.maximum(turnaround_s[ending], turnaround_s[starting])
    rules.append(_may_gain(trips[ending], trips[starting], layovers_s - needed_s))

    feeder, onward, spare_s = traffic.connections[["run", "next_run", "spare_s"]].to_numpy().T
    or_no_run = np.append(trips, STAYS)
    return [*rules, _may_gain(or_no_run[feeder], or_no_run[onward], spare_s)]


def tightest_rules(rules: list[pd.DataFrame], step_s: int, reach: int) -> Rules:
    """The tightest rule for each pair of trips, if any shift can break it."""
    table = pd.concat(rules)
    table["slack"] = (table.slack_s.clip(lower=0) // step_s).astype(int)
    can_break = (table.slack < 2 * reach) & (table.ahead != table.behind)
    tightest = table[can_break].groupby(["ahead", "behind"], as_index=False).slack.min()
    return Rules(*tightest.to_numpy(int).T)


def _may_gain(ahead: np.ndarray, behind: np.ndarray, slack_s: np.ndarray | float) -> pd.DataFrame:
    """The trips `ahead` may shift later than those `behind` by no more than this."""
    return pd.DataFrame({"ahead": ahead, "behind": behind, "slack_s": slack_s})
