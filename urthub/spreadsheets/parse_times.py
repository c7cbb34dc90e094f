"""Read a column's text as times, date-times or periods. Only the whole column shows whether 7.30 is 07:30."""

import datetime as dt
import re
from functools import lru_cache
from typing import NamedTuple
from zoneinfo import ZoneInfo

import numpy as np
import pandas as pd

from urthub.model import DAY, HOUR, parse_time, some
from urthub.spreadsheets.cell_patterns import DASH, DATE, DOTTED_SECONDS, EXCEL_DATE, mostly, odd_ones
from urthub.spreadsheets.column import Column
from urthub.spreadsheets.find_columns import HALF_DAY, ends_its_period
from urthub.spreadsheets.parse_numbers_dates import date_order, excel_epoch, parse_date, parse_each

_UNITS_S = {"days": DAY, "hours": HOUR, "minutes": 60, "seconds": 1}
_BARE = re.compile(r"\d{1,6}(?:[.,]\d+)?")  # a number, and nothing else
_EXCEL_TIME = re.compile(rf"[01][.,]\d{{4,}}|{EXCEL_DATE}[.,]\d+")  # without a date, or with one
_DOTTED = re.compile(r"(\d\d?)[.,](\d\d)(?:[.](\d\d))?")
_DIGITS = re.compile(r"(\d\d?)(\d\d)(\d\d)?")
_PART_OF_A_MINUTE = re.compile(r"(?<=\d\d) ?(1⁄4|1⁄2|3⁄4|H)$")  # ½ in its normal form, or a working timetable's H
_SECONDS = {"1⁄4": ":15", "1⁄2": ":30", "H": ":30", "3⁄4": ":45"}
_WHOLE_HOUR = re.compile(r"(\d\d?) ?[h时点時시]?(?:간대)?")
_HOUR_ALONE = r"[0-3]?\d|4[0-7]"
_OFFSET = re.compile(r"\s*(?:Z|UTC|GMT|(?P<sign>[+-])(?P<hours>\d\d)(?::?(?P<minutes>\d\d))?)$")
_LATER_DAY = re.compile(  # 07:20+1, 07:20 (+1d), 07:20 +2 days or 次日07:20
    r"(?P<time>.+?)\s*[(\[]?\+ ?(?P<days>[1-3]) ?(?:d|days?|j|t|tage?|天|日)?[)\]]?|次日\s*(?P<after>.+)", re.IGNORECASE
)
_NAMES_A_UNIT = re.compile(r"(?i)(?<![a-z])(h|hrs?|hours|min|mins|minutes|s|secs?|seconds|decimal)(?![a-z:])")
_ENOUGH_MINUTES = 10  # so many decimal fractions all fall under .60 by chance less than once in a hundred

_Moment = tuple[float, float, float, float]  # the first four values of one row of `Times`


class _Spelling:
    """How one column writes the times that are bare numbers: as a `clock` does, or as a count of some unit."""

    def __init__(self, column: Column):
        self.column = column
        self.texts = column.cells.unique()
        self.bare = list(filter(_BARE.fullmatch, self.texts))
        self.is_all_bare = len(self.bare) == len(self.texts)
        # pandas may save a time like 705 as 705.0. A cell of 7.0 could be hours, but one of 705.0 cannot.
        all_whole = self.is_all_bare and all(text.endswith(".0") for text in self.bare)
        self.is_saved_as_floats = all_whole and any(len(text) in (5, 6) for text in self.bare)
        if self.is_saved_as_floats:
            self.bare = [text.removesuffix(".0") for text in self.bare]
        self.has_decimals = any(not text.isdigit() for text in self.bare)
        self.format = column.table.options.time_format or self._inferred()

    def unit_s(self, text: str) -> int | None:
        """The seconds in one unit, if this bare number is a count of units since midnight."""
        if self.format != "clock":
            return _UNITS_S[self.format]
        if _EXCEL_TIME.fullmatch(text):  # one among clock times that has lost its format
            return DAY
        return None

    def on_the_clock(self, text: str) -> str:
        """A bare number with a colon. A spreadsheet drops the zeros of 7.20, 8.00 and 0005, so put them back."""
        if self.is_saved_as_floats:
            text = text.removesuffix(".0")
        if re.fullmatch(r"\d\d?[.,]\d", text):
            return _with_colon(text + "0")
        if len(text) <= 2 and self.has_decimals:
            return f"{text}:00"
        if text == "0" or (len(text) <= 2 and self.is_all_bare):
            return f"0:{text:0>2}"
        return _with_colon(text)

    def _inferred(self) -> str:
        if not self.bare:
            return "clock"
        table = self.column.table
        excels = [text for text in self.bare if _EXCEL_TIME.fullmatch(text)]
        in_days = all(re.fullmatch(rf"([01]|{EXCEL_DATE})([.,]\d+)?", text) for text in self.bare)
        in_a_workbook = not table.delimiter  # in a text file, 0.25 alone is too short to be sure of
        if in_days and (excels or (in_a_workbook and all(map(_is_on_a_quarter_hour, self.bare)))):
            return "days"
        others = [text for text in self.bare if text not in excels]
        example = max(others, key=len)
        if not self._is_surely_clock(others):
            example = _least_like_a_clock(others)
            raise table.error(
                self.column.cells.isin([example, f"{example}.0"]).idxmax(),
                f"in column {self.column.header!r}, {example!r} could be a clock time without its colon, decimal "
                'hours, or a fraction of a day. Set time_format to "clock", "hours" or "days"; or to "minutes" or '
                '"seconds" for those since midnight',
                "time_format",
                ["clock", "hours", "days", "minutes", "seconds"],
            )
        table.note(f"read {example} as {self.on_the_clock(example)}. If that is wrong, set time_format.")
        return "clock"

    def _is_surely_clock(self, texts: list[str]) -> bool:
        if _NAMES_A_UNIT.search(self.column.header.replace("_", " ")):
            return False
        among_clock_times = 2 * len(self.bare) <= len(self.texts)
        has_leading_zero = any(re.match(r"0\d[\d.,]", text) for text in texts)
        if among_clock_times or has_leading_zero:
            return True
        if not self.has_decimals:
            minutes = [int(text[-2:]) for text in texts]
            return max(map(len, texts)) in (3, 4) and max(minutes) < 60
        fractions = [re.split("[.,]", text + ".")[1].ljust(2, "0") for text in texts]
        if any(len(fraction) > 2 or int(fraction) >= 60 for fraction in fractions):
            return False
        return set(fractions) == {"00"} or len(set(fractions)) >= _ENOUGH_MINUTES


def _least_like_a_clock(numbers: list[str]) -> str:
    """The number to show in a question: one that is no clock time, one that is unlike the rest, or the longest."""
    texts = pd.Series(numbers)
    is_no_clock = ~texts.str.fullmatch(r"[0-2]?\d(?:[.,]?[0-5]\d|[.,][0-5])?")
    suspects = [*texts[is_no_clock], *texts[odd_ones(texts.str.isdigit())]]
    return suspects[0] if suspects else max(numbers, key=len)


def _is_on_a_quarter_hour(days: str) -> bool:
    """Whether a fraction of a day is a round time, as 0.25 is 06:00. 0.45 would be 10:48, and may well mean 00:45."""
    return (float(days.replace(",", ".")) * DAY / 900).is_integer()


def _with_colon(time: str) -> str:
    """07.05, 0705, 705 and 07:05½ as `parse_time` reads them. Anything else stays as it is."""
    seconds = half = ""
    if found := re.search(f"{HALF_DAY}$", time):
        time, half = time[: found.start()].rstrip(), found[0]
    if found := _PART_OF_A_MINUTE.search(time):
        time, seconds = time[: found.start()], _SECONDS[found[1]]
    if found := _DOTTED.fullmatch(time) or _DIGITS.fullmatch(time):
        time = ":".join(filter(None, found.groups()))
    return time + seconds + half


def _period_ends(text: str) -> list[str]:
    """The two ends of a period, with colons; or a time alone. 6-7 is from one whole hour to another."""
    ends = DASH.split(text, maxsplit=1)
    if len(ends) == 1 or not ends[0]:
        return [_with_colon(text)]
    hours = [_WHOLE_HOUR.fullmatch(end) for end in ends]
    return [f"{hour[1]}:00" if hour else _with_colon(end) for hour, end in zip(hours, ends, strict=True)]


class Times(NamedTuple):
    """For each row, its date as an ordinal, its start and end, and how far its clock is ahead of UTC.

    The start and the end are equal for a time. The date and the offset are NaN where none is written.
    A mark like +1 says that the time is so many `days_later` than the day on which the train set out.
    """

    days: np.ndarray
    start_s: np.ndarray
    end_s: np.ndarray
    offset_s: np.ndarray
    days_later: np.ndarray


def parse_times(column: Column) -> Times:
    """A column of times, date-times or periods."""
    reader = _TimeReader(column)
    parsed = Times(*parse_each(column, reader.read).T)
    if reader.in_utc and not reader.offsets_seen:
        column.table.note("times in UTC need a date to be converted, so they were taken as written.")
    if reader.offsets_seen and not reader.zone:
        tell = column.table.warn if reader.offsets_seen <= {"Z", "UTC", "+00", "+00:00"} else column.table.note
        tell(
            f"the times are marked {some(sorted(reader.offsets_seen))} and were taken as written. "
            'If that is not local time, set timezone, like "America/New_York".'
        )
    return parsed


class _TimeReader:
    """Reads one cell at a time, in the light of its column's header and the scenario's keys."""

    def __init__(self, column: Column):
        timezone = column.table.options.timezone
        self.zone = ZoneInfo(timezone) if timezone else None
        self.order = date_order(column)
        self.epoch = excel_epoch(column)
        self.in_workbook = not column.table.delimiter
        self.ends_its_period = ends_its_period(column)
        whole_hours = column.is_headed("hour(?:end(?:ing)?)?") and mostly(column.sample.str.fullmatch(_HOUR_ALONE))
        self.in_utc = column.mentions("utc")
        self.offsets_seen: set[str] = set()
        self.spelling = None if whole_hours else _Spelling(column)

    def read(self, text: str) -> tuple[float, ...]:
        marked = _LATER_DAY.fullmatch(text) if "+" in text or "次" in text else None
        if not marked:
            return *self._moment(text), 0
        day, start_s, end_s, offset_s = self._moment(marked["time"] or marked["after"])
        is_a_period = end_s > start_s  # then the mark belongs to its end
        return day, start_s, end_s, offset_s, 0 if is_a_period else int(marked["days"] or 1)

    def _moment(self, text: str) -> _Moment:
        if not self.spelling:
            if not re.fullmatch(_HOUR_ALONE, text):
                raise ValueError(f"{text!r} is not a whole hour, as the other rows are. Correct it")
            hour = int(text) - 1 if self.ends_its_period else int(text)
            return np.nan, hour * HOUR, (hour + 1) * HOUR, np.nan
        if _BARE.fullmatch(text):
            if unit_s := self.spelling.unit_s(text):
                return _since_midnight(float(text.replace(",", ".")) * unit_s, self.epoch)
            return np.nan, *_start_and_end(self.spelling.on_the_clock(text)), np.nan
        date = DATE.match(text)
        if not date or DOTTED_SECONDS.fullmatch(text):
            return np.nan, *_start_and_end(text), np.nan

        day, time = parse_date(date["date"], self.order), text[date.end() :]
        if not time and self.in_workbook:  # a workbook gives midnight as the date alone
            time = "00:00"
        if self.in_utc and not _OFFSET.search(time):
            time += "Z"
        offset = _OFFSET.search(time)
        # 07:00-08:00 is a period, unless a T before it or seconds in it show that -08:00 is an offset.
        if not offset or (offset["sign"] == "-" and not date[0].endswith("T") and not re.match(r"\d+:\d\d:", time)):
            return day, *_start_and_end(time), np.nan
        return self._local(day, _start_and_end(time[: offset.start()])[0], offset)

    def _local(self, day: int, time_s: int, offset: re.Match[str]) -> _Moment:
        self.offsets_seen.add(offset[0].strip())
        ahead_s = int(offset["hours"] or 0) * HOUR + int(offset["minutes"] or 0) * 60
        if offset["sign"] == "-":
            ahead_s = -ahead_s
        if not self.zone:
            return day, time_s, time_s, ahead_s
        midnight = dt.datetime.fromordinal(day).replace(tzinfo=dt.UTC)
        local = (midnight + dt.timedelta(seconds=time_s - ahead_s)).astimezone(self.zone)
        local_s = local.hour * HOUR + local.minute * 60 + local.second
        return local.toordinal(), local_s, local_s, (local.utcoffset() or dt.timedelta()).total_seconds()


def _since_midnight(seconds: float, epoch: int) -> _Moment:
    whole_s = round(seconds)
    if whole_s <= 2 * DAY:  # a time alone, perhaps past 24:00
        return np.nan, whole_s, whole_s, np.nan
    days, time_s = divmod(whole_s, DAY)
    if not re.fullmatch(EXCEL_DATE, str(days)):
        raise ValueError("the time is over 48 hours after midnight. Check time_format")
    return epoch + days, time_s, time_s, np.nan


@lru_cache(maxsize=100_000)
def _start_and_end(text: str) -> tuple[int, int]:
    first, *rest = _period_ends(text)
    start_s = parse_time(first)
    if not rest:
        return start_s, start_s
    end_s = parse_time(rest[0])
    half_is_shared = re.search(f"{HALF_DAY}$", rest[0]) and first[-1].isdigit()
    if half_is_shared and start_s + 12 * HOUR < (end_s or DAY):  # 6:00-7:00 PM
        start_s += 12 * HOUR
    if start_s == end_s:
        raise ValueError(f"the period {text!r} has no length; correct its end")
    if end_s < start_s:  # it runs past midnight
        end_s += DAY
    return start_s, end_s
