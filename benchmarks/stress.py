"""Sampled days against the SimPy model, and the gain that is left when trains run late."""

import urtplan
from benchmarks.cases import Request, alone, hongqiao_2016, samples, south_station, timed
from tests import simulation
from urthub.model import Hub
from urtlib.display.labels import TIMETABLES
from urtplan.simulation.arrival_curve import crowds
from urtplan.simulation.compare_timetables import MEASURES, compare
from urtplan.simulation.platform_simulation import Queue, Schedule
from urtplan.simulation.sampled_days import draw_days, sampled_days


def whole_command(hub: Hub, request: Request, days: int) -> None:
    urtplan.stress(hub, **request, days=days)


if __name__ == "__main__":
    hub, request = hongqiao_2016()
    for days in (1000, 10_000):
        seconds, peak, _ = alone(whole_command, hub, request, days)
        print(f"{days:,} whole days, five timetables, planning included: {seconds:.1f} s and {peak:.0f} MB")

    planned = urtplan.plan(hub, **request).services[0]
    best, service = Schedule(planned.best.departures_s, planned.best.dwells_s), planned.service
    sample = sampled_days(hub, service, planned.window, 1000, 0, 1)
    ours_s, ours = timed(compare, sample, service, {"best": best}, MEASURES, with_held=True)
    (start, end, people), (delays, scale) = crowds(hub, service), draw_days(hub, 0, 1, 0)

    def simpy_day(day: int) -> float:
        trains = zip((start + end) / 2 + delays[day], (people * scale[day]).round().astype(int), strict=True)
        times = simulation.arrival_times(trains, 300, service.other_passengers_per_s, *planned.window)
        places = Queue(planned.curve, service, *best).places
        return simulation.simulate(times, best.departures_s, places, *planned.window)["waits"].mean()

    peer_s, peer = timed(lambda: [simpy_day(day) for day in range(5)])
    print(f"One timetable: {1000 / ours_s:,.0f} days a second, SimPy {5 / peer_s:.1f}, {200 * peer_s / ours_s:,.0f}x")
    our_wait_s = ours.days["best"].mean_wait_s[:5].mean()
    print(f"  mean wait on the same five days: {our_wait_s:.1f} s, SimPy {sum(peer) / 5:.1f} s")

    for name, (hub, request) in ("south_station", south_station(samples())), ("hongqiao_2016", hongqiao_2016()):
        (stressed,) = urtplan.stress(hub, **request, days=1).services
        planned = stressed.planned
        promised = planned.even.mean_wait_s - planned.best.mean_wait_s
        print(f"{name}: {promised:.1f} s gained on schedule")
        for row in stressed.gain_by_delay([60, 180, 600]).itertuples():
            minutes, label = row.mean_delay_s // 60, TIMETABLES[row.timetable]
            print(f"  {minutes} min late, {label}: {row.gain_s:.1f} s, {row.gain_s / promised:.0%}")
