"""What a calibration found."""

from dataclasses import dataclass, field
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from urtlib.core.hub import halves
from urtlib.core.results import Result
from urtlib.core.words import count, number
from urtlib.figures import figures
from urtlib.trainwise.balance import Estimate

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_FITTED = {
    "walk_s": "walk to the gates (s)",
    "walk_spread_s": "its spread (s)",
    "entries_per_train": "entries a train",
    "transfer_share": "transfer share",
}
_FORECASTS = ("model", "one_load", "smooth", "past_days")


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
            f"Fitted to {count(days['learned'], 'day')}: a train brings {number(self.entries_per_train.mean)} entries, "
            f"{number(self.walk_s.mean)} s after it arrives, spread over {number(self.walk_spread_s.mean)} s."
        )
        if not (rms := self.held_out_rms):
            return f"{words} With one date, nothing was held out to judge that on."
        return (
            f"{words} On {count(days['judged'], 'later day')} the error is {number(rms['model'])} entries a period, "
            f"against {number(rms['smooth'])} for a smooth profile and {number(rms['past_days'])} for past days."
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

    def _draw(self, axes: "Axes") -> None:
        figures.gate_counts(axes, self.periods)
