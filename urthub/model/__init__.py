"""What a hub is: its scenario, its arrivals, and today's metro timetable. Nothing here opens a file.

The names that nearly every module needs can be imported from this package itself.
"""

# ruff: noqa: F401
from urthub.model.hub import HasServices, Hub, halves
from urthub.model.messages import (
    BACKGROUND,
    WARNING,
    InputError,
    count,
    is_a_warning,
    listed,
    named,
    number,
    refusal,
    some,
    spans,
    suggest,
    warnings_first,
)
from urthub.model.platforms import hourly_platform_notes
from urthub.model.scenario import Reading, Service, Source
from urthub.model.time_of_day import DAY, HOUR, Window, clock, parse_time, span
