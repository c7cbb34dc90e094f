"""Judge each of the paper's numbers, and notice when one moves from the recorded ledger."""

import json
import math
from dataclasses import dataclass
from typing import get_args

import pandas as pd

from urthub.arguments import check_choice
from urthub.model import count, some
from urthub.scenario_file import DATA
from urtlib.display import figures
from urtlib.paper.claims import Claim, Evidence, Value, Verdict, every_claim
from urtlib.results import Result

RECORD = DATA / "derived" / "ledger.json"
VERDICTS, EVIDENCE = get_args(Verdict), get_args(Evidence)
RECORDED = ("evidence", "published", "computed", "as_printed", "verdict")


@dataclass(frozen=True, repr=False)
class Ledger(Result):
    """The paper's numbers against ours.

    `claims` has `id`, `location`, `claim`, `published`, `computed`, `tolerance`, `verdict`, `reason`, `evidence`,
    `as_printed`, `rough` and `independent`. The `evidence` is "model" for what the paper's equations make of its
    inputs, "arithmetic" for what follows from its other results, and "input" for a fact about its data or settings.
    A result of the model for the peak hour is `computed` in the calibrated scenario, and `as_printed` is its value in
    the printed one. A claim is `independent` unless it repeats another claim, or we fitted an input to match it.
    A `rough` claim is a round number or a range, and so cannot agree to the printed digit.
    `moved` names the claims whose value or verdict is not the recorded one.
    """

    claims: pd.DataFrame
    moved: tuple[str, ...]

    @property
    def score(self) -> dict[str, int]:
        """How many claims have each verdict, whatever their evidence."""
        return self.by_evidence.sum().to_dict()

    @property
    def by_evidence(self) -> pd.DataFrame:
        """How many claims have each verdict, a row for each kind of evidence. Only the first row tests the model."""
        return _count_verdicts(self.claims)

    @property
    def independent(self) -> pd.DataFrame:
        """Like `by_evidence`, for the independent claims alone."""
        return _count_verdicts(self.claims[self.claims.independent.astype(bool)])

    @property
    def table(self) -> pd.DataFrame:
        """The claims, with their values as text."""
        values = self.claims[["published", "computed", "tolerance", "as_printed"]].map(_written)
        return self.claims.assign(**values).drop(columns=["id", "reason", "rough", "independent"])

    def with_verdict(self, verdict: str) -> pd.DataFrame:
        """The rows of `table` with one verdict, and their reasons."""
        check_choice(verdict, "verdict", VERDICTS)
        return self.table.assign(reason=self.claims.reason)[self.claims.verdict == verdict].drop(columns="verdict")

    @property
    def summary(self) -> str:
        """The verdicts on the independent claims, those of the model first, and whether any claim has moved."""
        counts = self.independent
        checked = counts.drop(columns="not checkable").sum(axis=1)
        model, agree = counts.loc["model"], counts.reproduced
        moved = "No claim has moved from its recorded value."
        if self.moved:
            moved = f"{count(len(self.moved), 'claim')} moved from the recorded value ({some(self.moved)})."
        return (
            f"We can check {checked.model} independent claims of the paper's model: we reproduce {model.reproduced}, "
            f"match {model.calibrated} only as calibrated, and get another value for {model.differs}. "
            f"Apart from the model, {agree.arithmetic} of {checked.arithmetic} sums and {agree.input} of "
            f"{checked.input} inputs agree. Another {counts['not checkable'].sum()} claims cannot be checked, "
            f"and {model['not checkable']} of those are about the model. {moved}"
        )

    def _draw(self, axes: "figures.Axes") -> None:
        figures.verdicts(axes, self.independent)


def _count_verdicts(claims: pd.DataFrame) -> pd.DataFrame:
    counts = pd.crosstab(claims.evidence, claims.verdict)
    return counts.reindex(index=EVIDENCE, columns=VERDICTS, fill_value=0).rename_axis(columns=None)


def compute_ledger() -> Ledger:
    """Recompute every claim."""
    rows = {claim.id: _row(claim) for claim in every_claim()}
    recorded = {row["id"]: row for row in json.loads(RECORD.read_text("utf-8"))}
    moved = [key for key, row in rows.items() if key not in recorded or not _same(row, recorded[key])]
    gone = [key for key in recorded if key not in rows]
    return Ledger(pd.DataFrame(list(rows.values()), dtype=object), (*moved, *gone))


def _row(claim: Claim) -> dict[str, object]:
    return {
        "id": claim.id,
        "location": claim.location,
        "claim": claim.what,
        "published": claim.published,
        "computed": _rounded(claim.computed),
        "tolerance": _rounded(claim.tolerance),
        "verdict": claim.verdict,
        "reason": "" if claim.verdict == "reproduced" else claim.why,
        "evidence": claim.evidence,
        "as_printed": _rounded(claim.as_printed),
        "rough": claim.is_rough,
        "independent": not claim.depends_on,
    }


def _rounded(value: Value) -> Value:
    """Without the last digits, which differ between machines."""
    return value if value is None or isinstance(value, str) else round(float(value), 9)


def _same(row: dict[str, object], recorded: dict[str, object]) -> bool:
    for key in RECORDED:
        new, old = row[key], recorded[key]
        is_close = isinstance(new, float) and isinstance(old, float) and math.isclose(new, old, abs_tol=1e-8)
        if not is_close and new != old:
            return False
    return True


def _written(value: Value) -> str:
    if isinstance(value, str):
        return value
    if value is None or math.isnan(value):
        return "–"
    decimals = 4 if value < 10 else 2
    return f"{value:,.{decimals}f}".rstrip("0").rstrip(".")
