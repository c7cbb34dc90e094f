"""One service's trains at the hub, and how long everyone waits on the expected day when they move."""

import numpy as np

from urtlib.core.capacity import places
from urtlib.core.current_timetable import todays_dwells_s
from urtlib.core.scenario import Service
from urtlib.core.timeofday import average, in_force, per_train
from urtlib.retiming.cut import Costs
from urtlib.trainwise.demand import Curve
from urtlib.trainwise.queue import Queue, Schedule, carried_away, line_riders_per_s, line_wait_s


class Platform:
    """Today's departures in the window, both ends included, with the `expected` arrivals between them.

    `trips` has each one's number in the cut. A train keeps the places and dwell of its time today. Methods take
    the `shifts` of all the cut's trips, in steps, and one more 0 for `STAYS`; or several such, a row each.
    """

    def __init__(
        self, service: Service, today_s: np.ndarray, trips: np.ndarray, expected: Curve, offsets_s: np.ndarray
    ):
        self.service, self.today_s, self.trips, self.expected = service, today_s, trips, expected
        self.dwells_s = todays_dwells_s(service, today_s[1:])
        self.places = per_train(service, places, today_s[1:], self.dwells_s)

        # How many have come, at the hub and elsewhere: a row for each train, and a column for each shift.
        self.times_s = today_s[:, None] + offsets_s
        self.arrived = expected.at(self.times_s.ravel()).reshape(self.times_s.shape)
        self.arrived[0] = 0  # the train that opens the window takes none of ours
        origin_s = self.times_s.min() - 1
        self.elsewhere = average(service, line_riders_per_s, origin_s, self.times_s) * (self.times_s - origin_s)
        self._no_shift = len(offsets_s) // 2

        # The area under both arrival curves, from which each train takes away.
        saved_elsewhere_s = self.elsewhere[:-1, self._no_shift] @ np.diff(today_s)
        waited_elsewhere_s = line_wait_s(service, today_s[:-1], today_s[1:]).sum()
        self._with_no_trains_s = expected.area(today_s[-1]).item() + waited_elsewhere_s + saved_elsewhere_s

    @property
    def range_s(self) -> tuple[np.ndarray, np.ndarray]:
        """The least and the most that each gap may be: the tightest of any period that its train can move into."""
        ranges_s = in_force(self.service, lambda now: now.headway_range_s, self.times_s[1:])
        return ranges_s[..., 0].max(axis=1), ranges_s[..., 1].min(axis=1)

    def costs(self) -> Costs:
        """Everyone's waiting in each gap, less a constant, as long as every train takes all who have come.

        Waiting is the area under the arrivals, which is constant, less that under the boardings. A train at s raises
        the boardings to A(s) until the next leaves at t, and so saves A(s) (t - s).
        """
        gaps_s = self.times_s[1:, None, :] - self.times_s[:-1, :, None]
        saved = (self.arrived + self.elsewhere)[:-1, :, None] * gaps_s
        return Costs(self.trips[:-1], self.trips[1:], -saved)

    def departures_s(self, shifts: np.ndarray) -> np.ndarray:
        """When the trains leave."""
        return self._at(self.times_s, shifts)

    def schedule(self, shifts: np.ndarray) -> Schedule:
        """The trains after the one that opens the window."""
        return Schedule(self.departures_s(shifts)[1:], self.dwells_s, self.today_s[1:])

    def queue(self, shifts: np.ndarray, days: Curve | None = None) -> Queue:
        """The platform on the expected day, or on other days."""
        return Queue(days or self.expected, self.service, *self.schedule(shifts))

    def wait_s(self, shifts: np.ndarray, with_room_for_all: bool = False) -> np.ndarray:
        """Passenger-seconds waited at the hub and elsewhere: what `queue` gives, but quick enough for a search."""
        gaps_s = np.diff(np.atleast_2d(self.departures_s(shifts)))
        boarded = np.atleast_2d(self._at(self.arrived, shifts))[:, 1:]
        if not with_room_for_all:
            boarded = carried_away(boarded, self.places)
        saved_s = (boarded[:, :-1] * gaps_s[:, 1:]).sum(axis=1)
        saved_elsewhere_s = (self._at(self.elsewhere, shifts)[..., :-1] * gaps_s).sum(axis=1)
        return self._with_no_trains_s - saved_s - saved_elsewhere_s

    def _at(self, table: np.ndarray, shifts: np.ndarray) -> np.ndarray:
        return table[np.arange(len(table)), self._no_shift + shifts[..., self.trips]]
