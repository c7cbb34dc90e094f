"""The advice again, with fewer and with more transfers. Their number is seldom known well, and matters most."""

from dataclasses import replace

import pandas as pd

from urthub.model import Hub
from urtplan.advice.advise import advise
from urtplan.advice.outcome import Advice, Options

GROWTH = (-0.2, 0.2)
_SLOW_TO_ADD, _SLOW_TO_RETIME = 30, 1000  # with so many trains, a run takes longer than starting another process


def by_transfers(day: Hub, advice: Advice) -> pd.DataFrame:
    """A row for the advice as it is, between a row for each `GROWTH`."""
    from joblib import Parallel, delayed

    is_slow = advice.draft.is_extra.sum() >= _SLOW_TO_ADD or len(advice.draft) >= _SLOW_TO_RETIME
    runs = (delayed(_row_with)(day, growth, advice.options) for growth in GROWTH)
    fewer, more = Parallel(n_jobs=len(GROWTH) if is_slow else 1)(runs)
    return pd.DataFrame([fewer, _row(0.0, advice), more])


def _row_with(day: Hub, growth: float, options: Options) -> dict[str, object]:
    """The passengers are scaled, and not `transfer_share`, since a share cannot grow beyond 1."""

    def scaled(rows: pd.DataFrame) -> pd.DataFrame:
        return rows.assign(passengers=(1 + growth) * rows.passengers)

    history = None if day.history is None else scaled(day.history)
    return _row(growth, advise(replace(day, arrivals=scaled(day.arrivals), history=history), options))


def _row(growth: float, advice: Advice) -> dict[str, object]:
    balance = advice.verdict.balance
    return {
        "more_transfers": growth,
        "changes": ", ".join(advice.changes) or "none",
        "extra_trains": int(advice.draft.is_extra.sum()),
        "hub_gain_h": balance.hub_h.mean,
        "net_gain_h": balance.net_h.mean,
        "worst_hour_overflow": advice.worst_hour_overflow("advised"),
        "held_outside": advice.indicators.query("timetable == 'advised'").held_outside.max(),
    }
