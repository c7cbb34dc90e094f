"""The hub that a chapter is about: which day, period and service it looks at closely."""

import logging
from functools import cached_property
from pathlib import Path

import numpy as np
import pandas as pd

from urtlib.core.bundle import EXAMPLES, PAPER, PAPER_BY_TRAIN
from urtlib.core.clock import HOUR, span
from urtlib.core.errors import InputError
from urtlib.core.hub import Hub
from urtlib.core.scenario import Service
from urtlib.figures import style
from urtlib.hourly.matching import Matching, match, worst_day
from urtlib.hourly.model import today
from urtlib.hourly.optimisation import Choice, Optimisation, choose, optimise
from urtlib.hourly.period import Period, period_of
from urtlib.readers.load import load_hub, locate
from urtlib.trainwise.demand import Window, arrival_curve
from urtlib.trainwise.planning import Planning, plan
from urtlib.trainwise.today import service_day

_LABEL = " (synthetic arrivals)"


class Case:
    """A scenario as the chapters see it. Everything is computed when it is first used.

    `hub` has every day and `day` the worst. `is_paper` is true for the paper's own case alone.
    """

    def __init__(self, scenario: str | Path = ""):
        path = locate(scenario) if scenario else EXAMPLES[PAPER]
        self.is_paper = path.resolve() == EXAMPLES[PAPER].resolve()
        self.hub = load_hub(path)
        if not style.use([*(service.name for service in self.hub.services), *self.hub.arrivals.train.unique()]):
            logging.getLogger("urtlib").warning(style.FONT_HELP)

    @cached_property
    def day(self) -> Hub:
        """The worst day."""
        return worst_day(self.hub)

    @cached_property
    def matching(self) -> Matching:
        """That day's matching degrees."""
        return match(self.day)

    @cached_property
    def period(self) -> Period:
        """The worst of the periods in which the most services run."""
        rows = self.matching.ranked
        periods = [period_of(self.day, row) for row in rows.itertuples()]
        running = [sum(service.trains > 0 for service in today(period).services) for period in periods]
        return periods[int(np.argmax(np.where(rows.capacity > 0, running, 0)))]

    @property
    def when(self) -> str:
        """That period, in words."""
        return span(self.period.start_s, self.period.end_s)

    @property
    def which(self) -> int:
        """The position of the service with most passengers in that period."""
        return int(np.argmax([self.period.rate(service) for service in self.period.services]))

    @property
    def service(self) -> Service:
        """That service, with its values for the period."""
        return self.period.services[self.which]

    @cached_property
    def choice(self) -> Choice:
        """The period's plans."""
        return choose(self.period)

    @cached_property
    def optimisation(self) -> Optimisation:
        """The plans for every period to adjust."""
        return optimise(self.day)

    @property
    def adjusted_capacity(self) -> pd.Series:
        """Each period's capacity once those to adjust run their advised plan."""
        rows = self.matching.periods
        degrees = {choice.start_s: choice.advised.matching_degree for choice in self.optimisation.periods}
        return (rows.demand / rows.start_s.map(degrees)).fillna(rows.capacity)

    @cached_property
    def by_train(self) -> Hub:
        """The day for the train-by-train model: for the paper's case, the synthetic one."""
        return load_hub(EXAMPLES[PAPER_BY_TRAIN]) if self.is_paper else self.day

    @property
    def synthetic(self) -> str:
        """A label for captions, if the arrivals are generated."""
        return _LABEL * self.hub.scenario.arrivals.synthetic

    @property
    def synthetic_trains(self) -> str:
        """The same for `by_train`."""
        return _LABEL * self.by_train.scenario.arrivals.synthetic

    @cached_property
    def planning(self) -> Planning:
        """The whole day's timetables, with today's trains and as few more as are needed."""
        return plan(self.by_train, None, None, "enough", 10)

    @cached_property
    def obstacle(self) -> str:
        """Why the day cannot be planned train by train; empty if it can."""
        try:
            _ = self.planning
        except InputError as error:
            return str(error)
        return ""

    @property
    def zoom(self) -> Window:
        """The hour of the busiest service's window in which most passengers reach its platform."""
        service = self.by_train.services[self.which]
        curve = arrival_curve(self.by_train, service, service_day(self.by_train, service))
        starts = np.arange(curve.window.start_s, max(curve.window.end_s - HOUR, curve.window.start_s) + 1, 900)
        start = int(starts[np.argmax(curve.at(starts + HOUR) - curve.at(starts))])
        return Window(start, min(start + HOUR, curve.window.end_s))
