"""Judge each of the paper's numbers, and notice when one moves from the recorded ledger."""

import json
import math
from dataclasses import dataclass
from typing import Any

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
        score = ", ".join(f"{number} {verdict}" for verdict, number in self.score.items()).replace("differs", "differ")
        moved = f"{count(len(self.moved), 'claim')} moved ({some(self.moved)})" if self.moved else "none has moved"
        return f"Of the paper's {len(self.claims)} numbers: {score}; {moved} from the ledger."

    def _content(self) -> dict[str, Any]:
        return {"claims": self.claims, "moved": self.moved}

    def record(self) -> str:
        """The text of the file that later runs are compared with."""
        rows = self.claims[["id", *_RECORDED]].to_dict("records")
        return "[\n" + ",\n".join(json.dumps(jsonable(row)) for row in rows) + "\n]\n"


def verify() -> Ledger:
    """Recompute every claim."""
    rows = [_judge(claim) for claim in claims()]
    recorded = {row["id"]: row for row in json.loads(RECORD.read_text("utf-8"))}
    moved = [row["id"] for row in rows if not _same(row, recorded.pop(row["id"], None))]
    return Ledger(pd.DataFrame(rows, dtype=object), (*moved, *recorded))


def _judge(claim: Claim) -> dict[str, Any]:
    printed: float | str = claim.printed
    computed, tolerance = claim.computed, None
    if not isinstance(computed, str) and " " not in claim.printed:
        printed = float(claim.printed)
        tolerance = claim.rounded_to / 2 if claim.rounded_to else published.tolerance(claim.printed)
    if computed is None:
        verdict = "not checkable"
    else:
        agrees = computed == printed
        if tolerance:
            computed = round(float(computed), 9)
            agrees = abs(computed - float(printed)) <= tolerance
        verdict = "differs" if not agrees else "calibrated" if claim.calibrated else "reproduced"
    values = {"published": printed, "computed": computed, "tolerance": tolerance, "verdict": verdict}
    reason = "" if verdict == "reproduced" else claim.why
    return {"id": claim.id, "location": claim.location, "claim": claim.what, **values, "reason": reason}


def _same(row: dict[str, Any], recorded: dict[str, Any] | None) -> bool:
    pairs = [(row[key], recorded[key]) for key in _RECORDED] if recorded else [(0, 1)]
    return all(
        math.isclose(new, old, abs_tol=1e-8) if isinstance(new, float) and isinstance(old, float) else new == old
        for new, old in pairs
    )


def _written(value: float | str | None) -> str:
    if value is None or isinstance(value, str):
        return value or "–"
    return "–" if math.isnan(value) else f"{value:,.{4 if value < 10 else 2}f}".rstrip("0").rstrip(".")
