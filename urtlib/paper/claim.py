"""A number that the paper prints beside ours, and the rule by which the two are judged."""

from dataclasses import dataclass
from typing import Literal

from urtlib.paper import published

Evidence = Literal["model", "arithmetic", "input"]
Verdict = Literal["reproduced", "calibrated", "differs", "not checkable"]
Value = float | str | None


@dataclass(frozen=True)
class Claim:
    """A published number and ours. `why` explains a difference, a calibration, or what is missing."""

    id: str
    location: str
    what: str
    evidence: Evidence
    printed: str
    computed: Value
    why: str = ""
    rounded_to: float | None = None  # for a number given as rough: the unit that it is rounded to
    # A result of the model is `computed` as calibrated. It has two more fields:
    as_printed: float | None = None  # its value from Tables 8 and 9 as they stand
    leeway: float = 0  # how far it moves over all the flow controls that fit Table 7 equally well

    @property
    def published(self) -> float | str:
        """The printed number; or its text, for a chromosome, a time, a list or a range."""
        is_one_number = self.printed.replace(".", "").isdecimal() and not isinstance(self.computed, str)
        return float(self.printed) if is_one_number else self.printed

    @property
    def tolerance(self) -> float | None:
        """How far `computed` may be from a printed number."""
        if isinstance(self.published, str):
            return None
        rounding = self.rounded_to / 2 if self.rounded_to else published.tolerance(self.printed)
        return rounding + self.leeway

    @property
    def is_rough(self) -> bool:
        """Whether the paper gives a round number or a range, so that a match is not to the printed digit."""
        is_in_a_range = isinstance(self.published, str) and not isinstance(self.computed, str | None)
        return self.rounded_to is not None or is_in_a_range

    @property
    def verdict(self) -> Verdict:
        """A result of the model is reproduced only if the paper's own inputs give it."""
        if self.computed is None:
            return "not checkable"
        if self.as_printed is None:
            return "reproduced" if self._agrees(self.computed) else "differs"
        if abs(self.as_printed - float(self.printed)) <= published.tolerance(self.printed):
            return "reproduced"
        return "calibrated" if self._agrees(self.computed) else "differs"

    def _agrees(self, value: float | str) -> bool:
        if isinstance(value, str):
            return value == self.printed
        if self.tolerance is None:  # a range, like "14 to 16"
            low, high = map(float, self.printed.split(" to "))
            return low <= value <= high
        return abs(value - float(self.printed)) <= self.tolerance


def text_claim(key: str, evidence: Evidence, computed: Value, why: str = "", rounded_to: float | None = None) -> Claim:
    """A claim made in the paper's running text."""
    row = published.text().loc[key]
    what = row.meaning
    if row.unit in ("%", "s", "min", "passengers/s"):  # the others go without saying
        what += f" ({row.unit})"
    return Claim(f"text.{key}", row.location, what, evidence, row.value, computed, why, rounded_to)
