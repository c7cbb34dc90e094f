"""`Answer` was released with its studies as arguments, and at first without `advice`. Both still work."""

from inspect import Parameter, Signature
from typing import TypeVar

from urtlib.hourly.demand_by_period import worst_day
from urtplan.advice.advise import advise
from urtplan.advice.outcome import Options

_STUDIES = ("matching", "optimisation", "stress", "obstacle", "retiming")
_OPTIONAL = ("matching", "optimisation", "stress", "obstacle", "notes", "retiming", "seed", "advice", "given_studies")
_ARGUMENTS = Signature(
    [
        Parameter("hub", Parameter.POSITIONAL_OR_KEYWORD),
        *(Parameter(name, Parameter.POSITIONAL_OR_KEYWORD, default=None) for name in _OPTIONAL),
    ]
)

_Class = TypeVar("_Class", bound=type)


def _fill(answer: object, given: dict) -> None:
    """Store the given values. A study that is given takes the place of the one that would be computed."""
    studies = given.get("given_studies", {}) | {name: given[name] for name in _STUDIES if name in given}
    vars(answer).update(given | studies, given_studies=studies)
    if "advice" not in given:
        vars(answer)["advice"] = advise(worst_day(given["hub"]), Options(seed=given.get("seed", 0)))


def _construct(answer: object, *by_position: object, **by_name: object) -> None:
    _fill(answer, _ARGUMENTS.bind(*by_position, **by_name).arguments)


def with_the_released_arguments(kind: _Class) -> _Class:
    """Let the class take the released arguments, in their order, and the state of a released pickle."""
    kind.__init__ = _construct  # type: ignore[misc]
    kind.__signature__ = _ARGUMENTS  # type: ignore[attr-defined]
    kind.__setstate__ = _fill  # type: ignore[attr-defined]
    return kind
