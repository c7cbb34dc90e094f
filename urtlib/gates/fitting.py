"""Fit on the earlier days of the gate counts, and judge on the later ones."""

from dataclasses import replace

import numpy as np
import pandas as pd

from urtlib.core.hub import Hub, halves
from urtlib.core.words import count, some
from urtlib.gates.calibration import Calibration
from urtlib.gates.loads import refine_loads, with_one_load
from urtlib.gates.observed import Observed, observe
from urtlib.gates.walk import (
    LONGEST_WALK_S,
    WIDEST_SPREAD_S,
    fit_walk,
    is_out_of_range,
    shows_the_spread,
    timetable_evidence,
)
from urtlib.trainwise.balance import Estimate
from urtlib.trainwise.history import SLOT

LONGEST_PERIOD_S = 900
_TO_THE_GATES = "The walk ends at the gates. --to-platform adds the rest of the way to the scenario that -o writes."
_TOO_COARSE = "The counts are too coarse to show a trainload's spread, so nothing was fitted. Use finer ones."
_NOT_THEIRS = (
    "The counts do not follow the timetable, so nothing was fitted. Check that both are of the same station, dates "
    "and clock, and use the gates nearest the railway."
)
_TOO_FAR = (
    f"The counts would need a walk over {LONGEST_WALK_S:,} s or a spread over {WIDEST_SPREAD_S:,} s, so "
    "nothing was fitted. Check that the gates and the railway keep the same clock."
)


def calibration_of(hub: Hub) -> Calibration:
    """Fit a hub's gate counts to its trains."""
    days = observe(hub)
    learned = halves(days.counts.date).learned
    mean_load = days.trains.passengers[days.trains.date.isin(learned)].mean()
    has_counts = hub.has_counts and mean_load > 0
    weights = days.trains.passengers.clip(lower=0) / mean_load if has_counts else 1.0
    days = replace(days, trains=days.trains.assign(weight=weights))
    earlier = days.on(learned)
    periods, notes = forecasts_without_trains(days, earlier), [*hub.notes, *_train_notes(hub, days)]

    period_s = (periods.end_s - periods.start_s).median()
    if period_s > LONGEST_PERIOD_S:
        notes.append(f"The periods last {period_s / 60:g} minutes; a fit needs {LONGEST_PERIOD_S // 60} or less.")
        return Calibration(False, True, periods, tuple(notes), obstacle=_TOO_COARSE)
    evidence = timetable_evidence(earlier)
    notes.append(
        f"With one load for all trains, the timetable explains {evidence.explains:.1%} of what a smooth profile "
        f"leaves. Moved by half an hour or more, it adds at most {evidence.moved_at_best:.1%}."
    )
    if not evidence.is_clear:
        return Calibration(False, False, periods, tuple(notes), obstacle=_NOT_THEIRS)
    fitted = fit_walk(earlier)
    if is_out_of_range(fitted):
        return Calibration(True, False, periods, tuple(notes), obstacle=_TOO_FAR)
    if not shows_the_spread(earlier, fitted):
        return Calibration(True, True, periods, tuple(notes), obstacle=_TOO_COARSE)
    plain = with_one_load(days, earlier, fitted)
    judged = periods.assign(one_load=plain.expected)[periods.is_judged]
    if ((judged.one_load - judged.entries) ** 2).sum() > ((judged.smooth - judged.entries) ** 2).sum():
        notes.append("On the later days, a smooth profile does better than the trains.")
        return Calibration(False, False, periods, tuple(notes), obstacle=_NOT_THEIRS)

    refined = refine_loads(days, learned, fitted, plain)
    periods = periods.assign(model=refined.expected, one_load=plain.expected)
    share = Estimate(*(each / mean_load for each in fitted.entries_per_train)) if has_counts else None
    if share and share.mean > 1:
        notes.append("More people enter than the trains' counts allow. Check those counts, and for missing trains.")
    return Calibration(
        True, False, periods, (*notes, _TO_THE_GATES), *fitted, share, loads_by_weekday(days, refined.loads)
    )


def _train_notes(hub: Hub, days: Observed) -> list[str]:
    """Where the trains' times came from, and the dates of gate counts that had no trains."""
    notes = ["If the trains' times are scheduled ones, the walk and its spread include their usual delays."]
    if days.trains_from == "history":
        notes = ["The trains' times are the history's."]
    elif days.trains_from == "one day":
        notes.append("One day's trains were taken to run on every date of the gate counts.")
    assert hub.gate_counts is not None
    if left_out := sorted(set(hub.gate_counts.date) - set(days.counts.date)):
        notes.append(f"Left out {count(len(left_out), 'date')} with no trains ({some(left_out, 3)}).")
    return notes


def forecasts_without_trains(days: Observed, earlier: Observed) -> pd.DataFrame:
    """The counts, with the two forecasts that need no trains."""
    is_judged = ~days.counts.date.isin(earlier.counts.date)
    periods = days.counts[["date", "start_s", "end_s", "entries"]].assign(is_judged=is_judged)
    smooth = pd.Series(days.background @ earlier.background_of(earlier.entries))
    past = periods.entries.mask(periods.is_judged).groupby([periods.start_s, periods.end_s]).transform("mean")
    return periods.assign(model=np.nan, one_load=np.nan, smooth=smooth, past_days=past.fillna(smooth))


def loads_by_weekday(days: Observed, entries: np.ndarray) -> pd.DataFrame:
    """`Calibration.loads`, from the `entries` of every train on every date."""
    trains = days.trains.assign(entries=entries)
    groups = trains.groupby([*SLOT, "weekday"], as_index=False)
    return groups.agg(train=("train", "last"), time_s=("time_s", "last"), entries=("entries", "mean"))
