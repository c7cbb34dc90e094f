"""What `urt answer` returns: the one timetable to run. Its sentences are in wording.py."""

from dataclasses import KW_ONLY, dataclass, field
from functools import cached_property

import pandas as pd

from urthub.arguments import Progress
from urthub.model import Hub, InputError, count, is_a_warning
from urthub.model.line_operations import Change, Traffic
from urthub.model.platforms import neighbours_of
from urtlib.display.figure_style import given_or_new, label_synthetic
from urtlib.display.tables import to_html
from urtlib.hourly.demand_by_period import worst_day
from urtlib.results.match import Matching, matching_of
from urtlib.results.optimise import Optimisation, optimisation_of
from urtplan.advice import figures, other_transfers, released, tables, wording
from urtplan.advice.advise import advise
from urtplan.advice.draft import change_of, trip_ids_of
from urtplan.advice.outcome import Advice, Options
from urtplan.advice.short_hours import queues_of
from urtplan.export.meanings import assumed_values
from urtplan.retiming.result import Retiming, retimed_day
from urtplan.robustness.result import Stress, stress_of
from urtplan.simulation.compare_timetables import Balance
from urtplan.simulation.platform_crowd import Crowd
from urtplan.simulation.result import departures_table
from urtplan.simulation.wording import platform_name
from urtplan.timetables.conflicts_and_fleet import new_conflicts
from urtplan.timetables.exportable import Exportable
from urtplan.timetables.result import Planning, planned_day


@released.with_the_released_arguments
@dataclass(frozen=True, eq=False, repr=False)
class Answer(Exportable):
    """The one timetable to run on a hub's worst day. In Jupyter it shows as a page.

    The studies of that day, from `matching` to `retiming`, take time, and so are computed when they are first read.
    """

    hub: Hub
    _: KW_ONLY
    advice: Advice
    notes: tuple[str, ...] = ()
    seed: int = 0
    given_studies: dict[str, object] = field(default_factory=dict)  # from a caller or a pickle; see released.py

    @cached_property
    def day(self) -> Hub:
        """The hub on the day that the answer is for."""
        return worst_day(self.hub)

    @cached_property
    def matching(self) -> Matching:
        """The day's matching degrees."""
        return matching_of(self.day)

    @cached_property
    def optimisation(self) -> Optimisation:
        """The hourly model's plans for the day."""
        return optimisation_of(self.day)

    @cached_property
    def _planned(self) -> Planning | InputError | None:
        return planned_day(self.day) if self.day.per_train else None

    @cached_property
    def stress(self) -> Stress | None:
        """The stress test of a wholly new timetable. None with counts by period, or if there is an `obstacle`."""
        if isinstance(self._planned, Planning):
            return stress_of(self.day, self._planned, days=1000, seed=self.seed)
        return None

    @cached_property
    def obstacle(self) -> str:
        """Why no wholly new timetable can be planned for the day's trains. Empty if nothing prevents that."""
        return str(self._planned) if isinstance(self._planned, InputError) else ""

    @cached_property
    def retiming(self) -> Retiming | None:
        """The retiming of today's trips. None with counts by period, or with too few trains to move, or too many."""
        return retimed_day(self.day, self.seed) if self.day.per_train else None

    @property
    def changes(self) -> list[str]:
        """Which of `dwell`, `trains` and `timing` to change. With none, keep today's timetable."""
        return self.advice.changes

    @property
    def extra_trains(self) -> int:
        """The number of trains added."""
        return int(self.advice.draft.is_extra.sum())

    @property
    def balance(self) -> Balance:
        """The gain on today's timetable, on the test days. Its `line_h` includes the delay to riders on board."""
        return self.advice.verdict.balance

    @property
    def trains(self) -> pd.DataFrame:
        """A row for each advised departure after the first, as it runs on the scheduled day."""
        return self.on_schedule("advised")

    def on_schedule(self, timetable: str) -> pd.DataFrame:
        """The `advised` or the `current` timetable's departures after the first, as they run on the scheduled day."""
        by_service = tables.on_schedule(self.advice, timetable)
        return departures_table({(name, timetable): each for name, each in by_service.items()})

    @property
    def timetable(self) -> pd.DataFrame:
        """Every advised train, as `timetable.csv` has it, with whole people on the scheduled day.

        `change` is `kept`, `moved` or `added`. An added train has no `todays_departure_s` or `todays_dwell_s`.
        """
        return tables.whole_day(self.advice, "advised")

    @property
    def shifts(self) -> pd.DataFrame:
        """A row for each train, with `service`, today's `trip_id` and `departure_s`, `shift_s`, `dwell_s`, `is_added`.

        An added train is a copy of the trip that its row names.
        """
        trains = trip_ids_of(self.advice.hub, self.advice.draft)
        trains = trains.assign(shift_s=trains.departure_s - trains.today_s, departure_s=trains.today_s)
        columns = ["service", "trip_id", "departure_s", "shift_s", "dwell_s", "is_added"]
        return trains.rename(columns={"is_extra": "is_added"})[columns]

    @property
    def judged_on(self) -> str:
        """The days that judged the timetable, like "250 sampled days"."""
        return wording.judged_on(self.advice)

    @property
    def steps(self) -> pd.DataFrame:
        """A row for each kind of `change` that the answer may make, with its `outcome` in words."""
        return pd.DataFrame(wording.outcomes(self.advice).items(), columns=["change", "outcome"])

    @property
    def indicators(self) -> pd.DataFrame:
        """For each `service` and `timetable`, the trains, the waiting and the overflow on the test days."""
        return self.advice.indicators

    @property
    def gains(self) -> pd.DataFrame:
        """The `balance` as a table. Where services share a platform, a second row is for riders who take any train."""
        return tables.gains(self.advice)

    @property
    def risk_by_hour(self) -> pd.DataFrame:
        """For each `service`, `start_s` and `end_s`, the advised timetable's `chance_overflow` and `held_outside`."""
        return self.advice.risk_by_hour

    @property
    def risk_by_trains(self) -> pd.DataFrame:
        """The `worst_hour_overflow` and `held_outside` with each number of `extra_trains`, before any retiming."""
        return self.advice.risk_by_trains

    @cached_property
    def by_transfers(self) -> pd.DataFrame:
        """The advice with a fifth fewer and a fifth more transfers, which takes two more runs when it is first read.

        A row has `more_transfers` as a share, the `changes`, `extra_trains`, the gains, and the risk that is left.
        """
        return other_transfers.by_transfers(self.day, self.advice)

    @property
    def table(self) -> pd.DataFrame:
        """Today against the advice, as text: by service or, with counts by period, by period."""
        if self.day.per_train:
            return tables.by_service(self.advice)
        return tables.by_period(self.day, self.advice.draft)

    @property
    def caption(self) -> str:
        """How to read the `table`."""
        return wording.BY_SERVICE if self.day.per_train else wording.BY_PERIOD

    @property
    def summary(self) -> str:
        """What to change and when, what that costs and gains, what risk is left, and what that rests on."""
        return wording.conclusion(self.day, self.advice)

    def tables_to_write(self) -> dict[str, pd.DataFrame]:
        return {
            "Timetable": self.timetable,
            "Indicators": self.indicators,
            "Today": tables.whole_day(self.advice, "current"),
            "Risk by hour": self.risk_by_hour,
            "Risk by trains": self.risk_by_trains,
            "By transfers": self.by_transfers,
        }

    def shifts_to_write(self) -> pd.DataFrame:
        return self.shifts

    def change_to(self, traffic: Traffic) -> Change:
        return change_of(traffic, self.advice.draft)

    def content(self) -> dict[str, object]:
        advice, if_shared = self.advice, self.advice.verdict.if_shared
        services = [
            {"name": name, "today": advice.outcome(name, "current"), "advised": advice.outcome(name, "advised")}
            for name in advice.days
        ]
        return {
            "changes": self.changes,
            "extra_trains": self.extra_trains,
            "new_conflicts": len(new_conflicts(advice.needs) or ()),
            **self.balance.to_dict(),
            "if_shared": if_shared and if_shared.to_dict(),
            "judged_on": self.judged_on,
            "services": services,
            "risk_by_hour": self.risk_by_hour,
            "risk_by_trains": self.risk_by_trains,
            "by_transfers": self.by_transfers,
            "table": self.table,
        }

    def _draw(self, axes: "figures.Axes") -> None:
        self.matching.plot(axes)

    def plot_crowd(self, ax: "figures.Axes | None" = None) -> "figures.Axes":
        """Draw the crowd on today's most crowded platform, today and as advised, with the added trains marked."""
        advice, axes = self.advice, given_or_new(ax)
        today, advised = (queues_of(advice.hub, advice.days, draft) for draft in (advice.today, advice.draft))
        crowds = {name: Crowd(queue) for name, queue in today.items()}
        name = max(crowds, key=lambda name: (crowds[name].people.mean(axis=0) / crowds[name].capacity).max())
        there = [name, *neighbours_of(advice.hub, name)]
        added_s = advice.draft.departure_s[advice.draft.is_extra & advice.draft.service.isin(there)]
        figures.crowd_today_and_advised(axes, platform_name(today[name]), crowds[name], Crowd(advised[name]), added_s)
        label_synthetic(axes, self.notes)
        return axes

    def plot_risk(self, ax: "figures.Axes | None" = None) -> "figures.Axes":
        """Draw `risk_by_trains`."""
        axes = given_or_new(ax)
        figures.risk_against_trains(axes, self.risk_by_trains)
        if ax is None and not axes.has_data():
            axes.figure.set(figheight=0.5)  # it holds one line of text
        elif self.hub.labels:
            axes.set_title("Synthetic data", fontsize=10)  # the right side has an axis of its own
        return axes

    def _repr_html_(self) -> str:
        from jinja2 import Environment, PackageLoader, StrictUndefined

        templates = Environment(loader=PackageLoader("urtplan.advice", "."), autoescape=True, undefined=StrictUndefined)
        templates.filters.update(table=to_html, counted=count)
        templates.globals.update(is_a_warning=is_a_warning)
        return templates.get_template("answer.html").render(answer=self, assumptions=assumed_values(self.hub))


def answer_of(hub: Hub, options: Options, progress: Progress | None = None) -> Answer:
    """The answer for the hub's worst day."""
    day = worst_day(hub)
    advice = advise(day, options, progress)
    return Answer(hub=hub, advice=advice, notes=wording.notes(day, advice), seed=options.seed)
