"""Judge each of the paper's numbers, and notice when one moves from the recorded ledger."""

import json
import math
from dataclasses import dataclass

import pandas as pd

from urtlib.core.bundle import DATA
from urtlib.core.results import Result, jsonable
from urtlib.core.words import count, some
from urtlib.paper import published
from urtlib.paper.claims import Claim, claims

RECORD = DATA / "derived" / "ledger.json"
VERDICTS = ("reproduced", "calibrated", "differs", "not checkable")
_RECORDED = ("published", "computed", "verdict")


@dataclass(frozen=True, repr=False)
class Ledger(Result):
    """The paper's numbers against ours.

    `claims` has `id`, `location`, `claim`, `published`, `computed`, `tolerance`, `verdict` and `reason`.
    `moved` names those whose value or verdict is not the recorded one.
    """

    claims: pd.DataFrame
    moved: tuple[str, ...]

    @property
    def score(self) -> dict[str, int]:
        """How many claims have each verdict."""
        return {verdict: int((self.claims.verdict == verdict).sum()) for verdict in VERDICTS}

    @property
    def table(self) -> pd.DataFrame:
        """The claims, with their values as text."""
        values = {column: self.claims[column].map(_written) for column in ("published", "computed", "tolerance")}
        return self.claims.assign(**values).drop(columns=["id", "reason"])

    def with_verdict(self, verdict: str) -> pd.DataFrame:
        """The rows of `table` with one verdict, and their reasons."""
        return self.table.assign(reason=self.claims.reason)[self.claims.verdict == verdict].drop(columns="verdict")

    @property
    def summary(self) -> str:
        """The score, and whether anything moved."""
        score = ", ".join(f"{number} {verdict}" for verdict, number in self.score.items())
        score = score.replace("differs", "differ")
        moved = f"{count(len(self.moved), 'claim')} moved ({some(self.moved)})" if self.moved else "none has moved"
        return f"Of the paper's {len(self.claims)} numbers: {score}; {moved} from the ledger."

    def _content(self) -> dict[str, object]:
        return {"claims": self.claims, "moved": self.moved}

    def record(self) -> str:
        """The text of the file that later runs are compared with."""
        rows = self.claims[["id", *_RECORDED]].to_dict("records")
        return "[\n" + ",\n".join(json.dumps(jsonable(row)) for row in rows) + "\n]\n"


def verify() -> Ledger:
    """Recompute every claim."""
    every_claim = list(claims())
    rows = [_judge(claim) for claim in every_claim]
    recorded = {row["id"]: row for row in json.loads(RECORD.read_text("utf-8"))}
    ids = [claim.id for claim in every_claim]
    moved = [key for key, row in zip(ids, rows, strict=True) if key not in recorded or not _same(row, recorded[key])]
    gone = [key for key in recorded if key not in ids]
    return Ledger(pd.DataFrame(rows, dtype=object), (*moved, *gone))


def _judge(claim: Claim) -> dict[str, object]:
    printed: float | str = claim.printed
    computed, tolerance = claim.computed, None
    is_one_number = not isinstance(computed, str) and " " not in claim.printed  # not a chromosome, or "3 to 5"
    if is_one_number:
        printed = float(claim.printed)
        tolerance = claim.rounded_to / 2 if claim.rounded_to else published.tolerance(claim.printed)
    if tolerance and computed is not None:
        computed = round(float(computed), 9)
        agrees = abs(computed - float(printed)) <= tolerance
    else:
        agrees = computed == printed

    if computed is None:
        verdict = "not checkable"
    elif not agrees:
        verdict = "differs"
    else:
        verdict = "calibrated" if claim.calibrated else "reproduced"
    return {
        "id": claim.id,
        "location": claim.location,
        "claim": claim.what,
        "published": printed,
        "computed": computed,
        "tolerance": tolerance,
        "verdict": verdict,
        "reason": "" if verdict == "reproduced" else claim.why,
    }


def _same(row: dict[str, object], recorded: dict[str, object]) -> bool:
    for key in _RECORDED:
        new, old = row[key], recorded[key]
        is_close = isinstance(new, float) and isinstance(old, float) and math.isclose(new, old, abs_tol=1e-8)
        if not is_close and new != old:
            return False
    return True


def _written(value: float | str | None) -> str:
    if isinstance(value, str):
        return value
    if value is None or math.isnan(value):
        return "–"
    decimals = 4 if value < 10 else 2
    return f"{value:,.{decimals}f}".rstrip("0").rstrip(".")
