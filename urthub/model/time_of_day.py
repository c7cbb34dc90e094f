"""Times of day, as seconds after the service day's midnight."""

import math
import re
import unicodedata
from typing import NamedTuple

HOUR = 3600
DAY = 86400

_TIME = re.compile(
    r"(?P<before>上午|下午|am|pm)?\s*"  # the half of the day, written first
    r"(?P<h>\d{1,2})"
    r"(?:\s*[:h时点]\s*(?P<m>\d{2})"  # minutes, which "7 pm" does without
    r"(?:[:分](?P<s>\d{2}(?:[.,]\d+)?)秒?|分)?)?"  # seconds, perhaps with decimals
    r"\s*(?P<after>[ap]\.? ?m\.?)?"  # the half of the day, written last
)


class Window(NamedTuple):
    """A train has just left at `start_s`, and the last of the plan leaves at `end_s`."""

    start_s: int
    end_s: int

    @property
    def hour_edges_s(self) -> list[int]:
        """The window's ends, and the whole hours between them."""
        first_hour_s = (int(self.start_s) // HOUR + 1) * HOUR
        return [self.start_s, *range(first_hour_s, math.ceil(self.end_s), HOUR), self.end_s]


def parse_time(text: str) -> int:
    """Read 7:05, 07:05:00, 7:05 PM, 7h05, 下午7:05 or 25:10. Raise ValueError, with the cause, for anything else."""
    found = _TIME.fullmatch(unicodedata.normalize("NFKC", text).strip().lower())
    half = found and (found["before"] or found["after"])
    if not found or not (found["m"] or half):
        raise ValueError(f"{text!r} is not a time of day; write it like 07:05")
    hours = int(found["h"])
    minutes = int(found["m"] or 0)
    seconds = float((found["s"] or "0").replace(",", "."))
    last_hour = 12 if half else 47
    if minutes > 59 or seconds >= 60 or hours > last_hour:
        raise ValueError(f"{text!r} is an impossible time; hours run to 47 (12 with AM or PM), minutes to 59")
    if half:
        hours %= 12
        if half.startswith(("p", "下")):
            hours += 12
    return round(hours * HOUR + minutes * 60 + seconds)


def in_service_day(time_s: int, day_starts_s: int) -> int:
    """Move a time before the day's start to its end: 00:15 becomes 24:15."""
    return time_s + DAY if time_s < day_starts_s else time_s


def clock(time_s: float, seconds: bool = False) -> str:
    """Write HH:MM, with seconds if there are any or if they are asked for."""
    whole = round(time_s)
    text = f"{whole // HOUR:02d}:{whole % HOUR // 60:02d}"
    return f"{text}:{whole % 60:02d}" if seconds or whole % 60 else text


def span(start_s: float, end_s: float, date: str = "") -> str:
    """Write a period as 18:00–19:00, and its date if one is given."""
    hours = f"{clock(start_s)}–{clock(end_s)}"
    return f"{hours} on {date}" if date else hours
