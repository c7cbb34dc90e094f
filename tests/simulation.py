"""An independent model of one platform, passenger by passenger, in SimPy. It shares no code with urtlib."""

from collections import deque

import numpy as np
import simpy


def arrival_times(trains, spread_s, others_per_s, start_s, end_s):
    """Whole people, evenly spaced: each train's (centre, number) over the spread, and the others over the window."""
    times = [centre + spread_s * ((np.arange(people) + 0.5) / people - 0.5) for centre, people in trains if people]
    if others_per_s:
        times.append(np.arange(start_s + 0.5 / others_per_s, end_s, 1 / others_per_s))
    times = np.sort(np.concatenate(times))
    return times[(times > start_s) & (times <= end_s)]


def simulate(times, departures_s, places, start_s, end_s):
    """Each passenger's wait and trains missed, and the number waiting for and boarding each train."""
    env, platform, waits, missed, waiting, boarded = simpy.Environment(start_s), deque(), [], [], [], []

    def passenger():
        since, trains_before, ticket = env.now, len(waiting), env.event()
        platform.append(ticket)
        trains_after = yield ticket
        waits.append(env.now - since)
        missed.append(trains_after - trains_before)

    def corridor():
        for time in times:
            yield env.timeout(time - env.now)
            env.process(passenger())

    def metro():
        for time, room in zip(departures_s, places, strict=True):
            yield env.timeout(time + 1e-6 - env.now)
            boarded.append(min(len(platform), int(room)))
            waiting.append(len(platform))
            for _ in range(boarded[-1]):
                platform.popleft().succeed(len(waiting) - 1)
        yield env.timeout(max(end_s - env.now, 0))
        for ticket in platform:  # the window closes on those still waiting
            ticket.succeed(len(waiting))

    env.process(corridor())
    env.process(metro())
    env.run()
    return {"waits": np.array(waits), "missed": np.array(missed), "waiting": waiting, "boarded": boarded}
