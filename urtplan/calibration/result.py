"""What `urt calibrate` returns: a fit to the earlier days of the gate counts, judged on the later days."""

from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd

from urthub.model import Hub, count, halves, number, some
from urthub.model.observations import outages
from urtlib.results import Result
from urtplan.calibration import figures, fit_train_loads, fit_walk_time
from urtplan.calibration.fit_walk_time import Observed, TrainsFrom
from urtplan.calibration.follows_timetable import LEVEL, evidence_for
from urtplan.simulation.compare_timetables import Estimate

LONGEST_PERIOD_S = 900  # longer counts cannot show how a trainload spreads
_FITTED = {
    "walk_s": "walk to the gates (s)",
    "walk_spread_s": "time over which a trainload enters (s)",
    "entries_per_train": "gate entries from one train",
    "transfer_share": "transfer share",
}
_FORECASTS = ("model", "one_load", "smooth", "past_days")

_TO_THE_GATES = (
    "The measured walk ends at the gates. When you write a scenario with -o, give the time from the gates to the "
    "platform with --to-platform."
)
_TOO_COARSE = (
    "The counts are too coarse to show how a trainload spreads out, so nothing was fitted. Count in shorter periods."
)
_UNRELATED = (
    "The counts do not follow the timetable, so nothing was fitted. Check that both are of the same station, dates "
    "and clock, and use the gates nearest the railway."
)
_TOO_FAR = (
    f"The counts would need a walk over {fit_walk_time.LONGEST_WALK_S:,} s or a spread over "
    f"{fit_walk_time.WIDEST_SPREAD_S:,} s, so nothing was fitted. "
    "Check that the gates and the railway keep the same clock."
)


@dataclass(frozen=True, eq=False, repr=False)
class Calibration(Result):
    """What gate counts say. Each fitted value has a `mean`, and a 95% interval from `low` to `high`.

    All are None if there is an `obstacle`: see `follows_timetable` and `too_coarse`. `transfer_share` needs passenger
    counts. `periods` has a row for each count: its `entries`, whether it `is_judged`, and what is expected by the
    `model`, by the model with `one_load` for all trains, by the `smooth` background alone, and by the mean of
    `past_days`. `loads` has the `entries` of each train (`minute`, `nth`, `train`) on each `weekday`, 0 being Monday.
    """

    follows_timetable: bool
    too_coarse: bool
    periods: pd.DataFrame
    notes: tuple[str, ...] = ()
    walk_s: Estimate | None = None
    walk_spread_s: Estimate | None = None
    entries_per_train: Estimate | None = None
    transfer_share: Estimate | None = None
    loads: pd.DataFrame = field(default_factory=pd.DataFrame)
    obstacle: str = ""

    @property
    def held_out_rms(self) -> dict[str, float] | None:
        """Each forecast's root-mean-square error on the judged days, in entries a period. None without such days."""
        judged = self.periods[self.periods.is_judged]
        if judged.empty:
            return None
        return {name: float(np.sqrt(((judged[name] - judged.entries) ** 2).mean())) for name in _FORECASTS}

    @property
    def table(self) -> pd.DataFrame:
        """A row for each fitted value, as text."""
        rows = []
        for key, words in _FITTED.items():
            if value := getattr(self, key):
                mean, low, high = (number(each, 3 if key == "transfer_share" else 0) for each in value)
                rows.append((words, mean, f"{low} to {high}"))
        return pd.DataFrame(rows, columns=["fitted", "value", "95% interval"])

    @property
    def summary(self) -> str:
        """The fitted values and how they fare on later days; or why there are none."""
        if not (self.walk_s and self.walk_spread_s and self.entries_per_train):
            return self.obstacle
        days = self._days
        words = (
            f"By the gate counts of {count(days['learned'], 'day')}, a train brings "
            f"{number(self.entries_per_train.mean)} people to the gates. They enter over "
            f"{number(self.walk_spread_s.mean)} s, on average {number(self.walk_s.mean)} s after the train arrives."
        )
        if not (rms := self.held_out_rms):
            return f"{words} The counts cover one date, so no later day is left to test this on."
        return (
            f"{words} On {count(days['judged'], 'later day')}, the forecast from the trains is typically off by "
            f"{number(rms['model'])} entries a period. A smooth curve that ignores the trains is off by "
            f"{number(rms['smooth'])} entries, and the mean of the earlier days by {number(rms['past_days'])}."
        )

    @property
    def _days(self) -> dict[str, int]:
        learned, judged = halves(self.periods.date)
        return {"learned": len(learned), "judged": len(judged)}

    def content(self) -> dict[str, object]:
        content: dict[str, object] = {"follows_timetable": self.follows_timetable, "too_coarse": self.too_coarse}
        for key in _FITTED:
            value = getattr(self, key)
            content[key] = value.mean if value else None
            content[f"{key}_interval"] = (value.low, value.high) if value else None
        return {**content, "days": self._days, "held_out_rms": self.held_out_rms, "loads": self.loads}

    def _draw(self, axes: "figures.Axes") -> None:
        figures.gate_counts(axes, self.periods)


def calibration_of(hub: Hub) -> Calibration:
    """Fit a hub's gate counts to its trains."""
    days = fit_walk_time.observe(hub)
    learned = halves(days.counts.date).learned
    mean_load = days.trains.passengers[days.trains.date.isin(learned)].mean()
    has_counts = hub.has_counts and mean_load > 0
    weights = days.trains.passengers.clip(lower=0) / mean_load if has_counts else 1.0
    days = replace(days, trains=days.trains.assign(weight=weights))
    earlier = days.on(learned)
    periods, notes = fit_train_loads.forecasts_without_trains(days, earlier), [*hub.notes, *_train_notes(hub, days)]

    period_s = (periods.end_s - periods.start_s).median()
    if period_s > LONGEST_PERIOD_S:
        notes.append(f"The periods last {period_s / 60:g} minutes; a fit needs {LONGEST_PERIOD_S // 60} or less.")
        return Calibration(False, True, periods, tuple(notes), obstacle=_TOO_COARSE)
    evidence = evidence_for(earlier)
    chance = f"{evidence.chance:.1%}" if evidence.chance >= 0.001 else "under 0.1%"
    notes.append(
        f"If all trains bring the same load, their times explain {evidence.explains:.1%} of the counts' variation "
        f"around a smooth curve. The chance that a wrong timetable does as well is {chance}, and we fit the counts "
        f"only if that chance is {LEVEL:.0%} or less."
    )
    if evidence.chance > LEVEL:
        return Calibration(False, False, periods, tuple(notes), obstacle=_UNRELATED)
    fitted = fit_walk_time.fit_walk(earlier)
    if fit_walk_time.is_out_of_range(fitted):
        return Calibration(True, False, periods, tuple(notes), obstacle=_TOO_FAR)
    if not fit_walk_time.shows_the_spread(earlier, fitted):
        return Calibration(True, True, periods, tuple(notes), obstacle=_TOO_COARSE)
    plain = fit_train_loads.with_one_load(days, earlier, fitted)
    judged = periods.assign(one_load=plain.expected)[periods.is_judged]
    if ((judged.one_load - judged.entries) ** 2).sum() > ((judged.smooth - judged.entries) ** 2).sum():
        notes.append("On the later days, a smooth curve that ignores the trains forecasts the counts better.")
        return Calibration(False, False, periods, tuple(notes), obstacle=_UNRELATED)

    refined = fit_train_loads.refine_loads(days, learned, fitted, plain)
    periods = periods.assign(model=refined.expected, one_load=plain.expected)
    share = Estimate(*(each / mean_load for each in fitted.entries_per_train)) if has_counts else None
    if share and share.mean > 1:
        notes.append("More people enter than the trains' counts allow. Check those counts, and for missing trains.")
    loads = fit_train_loads.loads_by_weekday(days, refined.loads)
    return Calibration(True, False, periods, (*notes, _TO_THE_GATES), *fitted, share, loads)


def _train_notes(hub: Hub, days: Observed) -> list[str]:
    """Where the trains' times came from, and the dates of gate counts that had no trains."""
    notes = ["If the trains' times are scheduled ones, the walk and its spread include their usual delays."]
    if days.trains_from is TrainsFrom.HISTORY:
        notes = ["The trains' arrival times come from the history."]
    elif days.trains_from is TrainsFrom.ONE_DAY:
        notes.append("One day's trains were assumed to run on every date of the gate counts.")
    assert hub.gate_counts is not None
    notes += [note for note in outages(hub.gate_counts, hub.arrivals)[1] if note not in hub.notes]
    if left_out := sorted(set(hub.gate_counts.date) - set(days.counts.date)):
        notes.append(f"Left out {count(len(left_out), 'date')} with no trains or no entries ({some(left_out, 3)}).")
    return notes
