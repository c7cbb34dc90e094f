"""The answer: its trains against trains added evenly all day, and its time against the studies of the same day."""

import tempfile
from pathlib import Path

import urtlib
import urtplan
from benchmarks.cases import helsinki, luz, millbrae, samples, timed, tutorial
from urthub.model import Hub
from urtplan.advice.advise import USUAL
from urtplan.simulation.current_timetable import service_day, todays_departures
from urtplan.simulation.platform_crowd import Crowd
from urtplan.simulation.platform_simulation import Queue
from urtplan.simulation.sampled_days import days_to_learn_from
from urtplan.timetables.departure_grid import evenly


def evenly_added(hub: Hub) -> int:
    """The fewest trains to add, at one headway all day and the longest dwell, for no hour to overflow too often."""
    (service,) = hub.services
    window = service_day(hub, service)
    days, today = days_to_learn_from(hub, service, window, seed=0), len(todays_departures(hub, service, window))
    trains = today
    while (Crowd(Queue(days, service, evenly(window, trains))).held_by_hour() > 0).mean(axis=0).max() > USUAL.risk:
        trains += 1
    return trains - today


def studies(hub: Hub) -> tuple[object, ...]:
    """What a planner would otherwise run: the hourly plans, a stress test of a new timetable, and a retiming."""
    return urtlib.optimise(hub), urtplan.stress(hub, trains="enough"), urtplan.retime(hub)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        for name, scenario in (
            ("Made-up morning", tutorial(Path(folder))),
            ("Hongqiao, synthetic", "hongqiao-synthetic"),
        ):
            hub = urtlib.load(scenario)
            answer = urtplan.answer(hub)
            worst = answer.risk_by_hour.chance_overflow.max()
            print(f"{name}: {answer.extra_trains} trains added, {evenly_added(hub)} evenly; worst hour {worst:.0%}")
        for case in helsinki, millbrae, luz:
            scenario = case(samples(), Path(folder, case.__name__))
            ours_s, answer = timed(urtplan.answer, urtlib.load(scenario))
            peer_s, _ = timed(studies, urtlib.load(scenario))
            print(
                f"{case.__name__}: {ours_s:.1f} s, the studies {peer_s:.1f} s, {peer_s / ours_s:.1f}x. {answer.summary}"
            )
