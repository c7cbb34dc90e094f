"""Which of a feed's services run on which dates, and where one service day's times lie on another's clock."""

import datetime as dt
from collections.abc import Iterable
from typing import NamedTuple
from zoneinfo import ZoneInfo

import pandas as pd

from urthub.gtfs.feed import Feed
from urthub.gtfs.large_table_scan import WEEKDAYS
from urthub.model import DAY, HOUR, InputError


class Day(NamedTuple):
    """From `starts_s` on `date` to the same time on the next. Without a `zone`, each feed keeps its own clock."""

    date: dt.date
    starts_s: int = 3 * HOUR
    zone: ZoneInfo | None = None

    def offset_s(self, feed: Feed, service_date: dt.date) -> int:
        """What to add to the times of one of a feed's service days, to put them on this day's clock.

        GTFS counts from twelve hours before noon, so on the night that the clocks change, a day is not 24 hours.
        """
        if feed.zone is None:
            return (service_date - self.date).days * DAY
        their_noon = dt.datetime.combine(service_date, dt.time(12), feed.zone)
        our_noon = dt.datetime.combine(self.date, dt.time(12), self.zone or feed.zone)
        return round(their_noon.timestamp() - our_noon.timestamp())


class Calendar:
    """The rows of calendar.txt and calendar_dates.txt for some services. A fault in any other row stops nothing."""

    def __init__(self, feed: Feed, service_ids: Iterable[str]):
        self.feed, wanted = feed, set(service_ids)
        self.weekly, self.dated = (list(table[table.service_id.isin(wanted)].itertuples()) for table in feed.calendars)

    def check(self) -> None:
        """Refuse a date that is not written as GTFS requires."""
        written = [("calendar.txt", row.Index, text) for row in self.weekly for text in (row.start_date, row.end_date)]
        written += [("calendar_dates.txt", row.Index, row.date) for row in self.dated]
        for file, row, text in written:
            try:
                dt.date.fromisoformat(text if text.isdigit() else "")  # GTFS allows no dashes
            except ValueError:
                raise InputError(
                    f"{self.feed.name}, {file}, row {row}: {text!r} is not a GTFS date. Write it like 20240301."
                ) from None

    def services_on(self, date: dt.date) -> set[str]:
        """The service ids that run on a date. An exception_type other than 1 or 2 changes nothing."""
        day, weekday = f"{date:%Y%m%d}", WEEKDAYS[date.weekday()]
        in_season = (row for row in self.weekly if row.start_date <= day <= row.end_date)
        usual = {row.service_id for row in in_season if getattr(row, weekday) == "1"}
        exceptions = [row for row in self.dated if row.date == day]
        added = {row.service_id for row in exceptions if row.exception_type == "1"}
        removed = {row.service_id for row in exceptions if row.exception_type == "2"}
        return (usual - removed) | added

    def running(self, day: Day, days_before: int) -> pd.DataFrame:
        """Each `service_id` and `service_date` that runs, with its `offset_s`, from `days_before` to the next day."""
        rows = []
        for days in range(-days_before, 2):
            date = day.date + dt.timedelta(days)
            rows += [(service_id, date, day.offset_s(self.feed, date)) for service_id in sorted(self.services_on(date))]
        table = pd.DataFrame(rows, columns=["service_id", "service_date", "offset_s"])
        return table.astype({"service_id": object, "offset_s": int})

    def dates(self) -> list[dt.date]:
        """Every date on which any of the services runs."""
        days = {dt.date.fromisoformat(row.date) for row in self.dated}
        for row in self.weekly:
            first, last = (dt.date.fromisoformat(day).toordinal() for day in (row.start_date, row.end_date))
            last = min(last, first + 7500)  # some feeds say "for ever" with the year 9999
            days.update(map(dt.date.fromordinal, range(first, last + 1)))
        return sorted(filter(self.services_on, days))
