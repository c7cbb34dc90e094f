"""What a hub is: its scenario, its arrivals, and today's metro timetable. Nothing here opens a file.

The names that nearly every module needs can be imported from this package itself.
"""

# ruff: noqa: F401
from urtlib.hub.hub import HasServices, Hub, halves
from urtlib.hub.messages import WARNING, InputError, count, listed, number, some, spans, suggest, warnings_first
from urtlib.hub.scenario import Reading, Service, Source
from urtlib.hub.time_of_day import DAY, HOUR, Window, clock, parse_time, span
