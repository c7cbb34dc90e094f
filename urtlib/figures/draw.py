"""Which figure each kind of result has."""

from matplotlib.axes import Axes

from urtlib.core.errors import InputError
from urtlib.core.results import Result
from urtlib.figures import demand, gates, hourly, retiming, style, trainwise
from urtlib.gates.calibration import Calibration
from urtlib.hourly.focus import Focus
from urtlib.hourly.ga import Evolution
from urtlib.hourly.matching import Matching
from urtlib.hourly.model import Plan, ServicePlan
from urtlib.hourly.optimisation import Choice, Optimisation
from urtlib.paper.ledger import Ledger
from urtlib.readers.inspection import Inspection
from urtlib.retiming.result import Retiming, ServiceRetiming
from urtlib.trainwise.planning import Planning, ServiceTimetables
from urtlib.trainwise.queue import Timetable
from urtlib.trainwise.risk import Risk
from urtlib.trainwise.stress import ServiceStress, Stress


def draw(result: Result, axes: Axes | None) -> Axes:
    """Draw a result on the given axes, or on new ones."""
    if axes is None:
        axes = style.panels()[0]
    if not isinstance(axes, Axes):
        raise InputError(f"ax is a {type(axes).__name__}. Give one Matplotlib Axes, or none.")
    match result:
        case Inspection():
            demand.arrivals(axes, result.arrivals)
        case Focus():
            demand.in_focus(axes, result)
        case Matching():
            demand.matching(axes, result)
        case Plan():
            hourly.queues(axes, result.services)
        case ServicePlan():
            hourly.queues(axes, [result])
        case Choice():
            hourly.landscape(axes, result)
        case Optimisation():
            hourly.trains_against_waiting(axes, result)
        case Evolution():
            hourly.convergence(axes, result)
        case Timetable():
            trainwise.platform(axes, result)
        case ServiceTimetables():
            trainwise.connections(axes, result)
        case Planning():
            trainwise.mean_waits(axes, result)
        case ServiceStress():
            trainwise.spread(axes, [result])
        case Stress():
            trainwise.spread(axes, result.services)
        case Risk():
            trainwise.held_outside(axes, result)
        case Retiming():
            retiming.gains(axes, result)
        case ServiceRetiming():
            retiming.time_and_distance(axes, result)
        case Calibration():
            gates.counts(axes, result)
        case Ledger():
            _verdicts(axes, result)
        case _:
            raise TypeError(f"There is no figure for a {type(result).__name__}.")
    style.label_synthetic(axes, result.notes)
    return axes


def _verdicts(axes: Axes, ledger: Ledger) -> None:
    counts = ledger.by_evidence
    looks = [(style.SKY, ""), (style.SKY, "////"), (style.ORANGE, "...."), ("white", "")]
    starts = counts.cumsum(axis=1) - counts
    for verdict, (colour, hatch) in zip(counts, looks, strict=True):
        numbers = counts[verdict]
        bars = axes.barh(range(len(counts)), numbers, 0.5, starts[verdict], color=colour, hatch=hatch, label=verdict)
        for bar, number in zip(bars, numbers, strict=True):
            bar.set(edgecolor=style.GREY, linewidth=0.5)
            if verdict != "not checkable":
                axes.text(bar.get_center()[0], bar.get_y(), str(number or ""), ha="center", va="bottom")
    # The last counts stand beside their bars: above two thin ones, 1 and 1 would read as 11.
    axes.bar_label(bars, counts["not checkable"], padding=3)
    axes.margins(x=0.1)
    style.name_rows(axes, list(counts.index))
    axes.set_xlabel("Claims in the paper")
    style.legend(axes)
