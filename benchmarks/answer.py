"""The answer: its trains against trains added evenly, what its charge on moved trips does, and its time."""

import json
import subprocess
import sys
import tempfile
from pathlib import Path

import urtlib
import urtplan
from benchmarks.cases import helsinki, luz, millbrae, samples, timed, tutorial
from benchmarks.real_days import birmingham
from benchmarks.samples import BIRMINGHAM_LOG
from urthub.model import Hub
from urtplan.advice.outcome import USUAL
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


def report_trains(name: str, hub: Hub) -> None:
    answer = urtplan.answer(hub)
    worst = answer.risk_by_hour.chance_overflow.max()
    print(f"{name}: {answer.extra_trains} trains added, {evenly_added(hub)} evenly; worst hour {worst:.0%}")


def report_the_charge(name: str, scenario: Path) -> None:
    for least_gain_s in 0, USUAL.least_gain_s:
        answer = urtplan.answer(scenario, least_gain_s=least_gain_s)
        moved, gain = answer.shifts.shift_s != 0, answer.balance
        print(
            f"{name}, --least-gain {least_gain_s}: {moved.sum()} of {len(moved)} trips move, for "
            f"{gain.mean_wait_s:.1f} s at the hub; {gain.hub_h.mean:.1f} h at the hub, {gain.net_h.mean:.1f} h in all"
        )


def report_against_the_studies(name: str, scenario: Path) -> None:
    ours_s, _ = timed(urtplan.answer, urtlib.load(scenario))
    peer_s, _ = timed(studies, urtlib.load(scenario))
    print(f"{name}: {ours_s:.1f} s, the studies {peer_s:.1f} s, {peer_s / ours_s:.1f}x")


def report_more_demand(scenario: Path) -> None:
    """The whole command, with its two further runs, as the passengers of each mainline train grow."""
    usual_load, times_s = urtlib.load(scenario).scenario.arrivals.passengers_per_train, []
    for factor in 1, 3, 8:
        more = f"passengers_per_train={factor * usual_load}"
        command = [sys.executable, "-m", "urtlib", "answer", str(scenario), "--set", more, "--json"]
        seconds, printed = timed(subprocess.check_output, command, repeats=3)
        times_s.append(seconds)
        added = json.loads(printed)["extra_trains"]
        print(f"Millbrae x{factor}: {added} trains added in {seconds:.1f} s, {seconds / times_s[0]:.1f}x the first")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        report_trains("Made-up morning", urtlib.load(tutorial(folder)))
        report_trains("Hongqiao, synthetic", urtlib.load("hongqiao-synthetic"))
        log = samples() / BIRMINGHAM_LOG
        report_the_charge("Birmingham", birmingham(log, folder))
        report_the_charge("Birmingham, from init", urtplan.init(folder / "birmingham", history=log))
        scenarios = {case.__name__: case(samples(), folder / case.__name__) for case in (helsinki, millbrae, luz)}
        for case, scenario in scenarios.items():
            report_the_charge(case, scenario)
            report_against_the_studies(case, scenario)
        report_more_demand(scenarios["millbrae"])
